// Choosing a plan updates every part.
function listUnserved(plan) {
  const [heading, list] = byId("unserved").children, count = plan.unserved.length;
  byId("unserved").hidden = !count;
  heading.textContent = count ? `UNSERVED: ${count} vessel${count > 1 ? "s" : ""}` : "";
  list.replaceChildren();
  for (const [index, reason] of [...plan.unserved].sort(([a], [b]) => facts.vessels[b].urgent - facts.vessels[a].urgent)) {
    const vessel = facts.vessels[index], item = add(list, "li");
    add(item, "strong", {}, fullName(vessel) + (vessel.notes.length ? ` (${vessel.notes.join(", ")})` : ""));
    item.append(` ${vessel.whereabouts}: ${facts.texts[reason]}.`);
  }
}

function fillList(section, list, lines) {
  section.hidden = !lines.length;
  list.replaceChildren();
  for (const line of lines) add(list, "li", {}, line);
}

let chosen, tradeoff;

function choose(index) {
  chosen = index;
  const plan = facts.plans[index], scroller = byId("scroller"), row = rows[index];
  byId("chosen").textContent = planTitle(index);
  byId("figures").textContent = figures(plan);
  byId("waits").textContent = plan.waits;
  byId("strongest-wind").textContent = plan.strongestWind;
  byId("sortie-key").hidden = !plan.routes.some((route) => route.sortie);
  for (const choice of document.querySelectorAll("[data-plan]")) choice.classList.toggle("chosen", choice.dataset.plan == index + 1);
  for (const axis of ["cx", "cy"]) tradeoff.ring.setAttribute(axis, tradeoff.dots[index].getAttribute(axis));
  const top = row.offsetTop - scroller.scrollTop;
  if (top < row.offsetHeight || top > scroller.clientHeight - row.offsetHeight) scroller.scrollTop = row.offsetTop - scroller.clientHeight / 2;
  listUnserved(plan);
  fillList(byId("notices"), byId("notices"), plan.notices);
  view.plan = plan;
  showSearches(plan);
  drawTimeline(plan);
  drawSheets(plan);
  showTime();
}

for (const line of facts.understood) add(byId("understood"), "li", {}, line);
// On a phone, that list would fill the first screen and push the warnings off it.
byId("scenario").open = !matchMedia("screen and (max-width: 600px)").matches;
addEventListener("beforeprint", () => { byId("scenario").open = true; });
for (const note of [...facts.notes, `Found by ${facts.run}.${facts.shores.length ? " Shorelines: GSHHG." : ""}`]) add(byId("notes"), "p", {}, note);
fillList(byId("changes"), byId("changes").lastChild, facts.changes);
byId("made").textContent = `Made ${facts.made}`;
drawShortList();
byId("hint").textContent = facts.hint;
offerAxes(() => {
  tradeoff = drawTradeoff();
  choose(chosen);
});
tradeoff = drawTradeoff();
const rows = drawTable();
addEventListener("resize", () => {
  drawTimeline(view.plan);
  drawChances(view.plan);
});
choose(facts.recommended - 1);
