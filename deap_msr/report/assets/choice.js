// The trade-off chart and the table of plans.

const objectiveNamed = (name) => facts.objectives.find((objective) => objective.name === name);

// An objective's value for each plan, in the unit of its axis, and the range that the axis spans.
function scaleOf(name) {
  const { factor, axisTitle, marks } = objectiveNamed(name);
  const values = facts.plans.map((plan) => plan.values[name] * factor);
  const spanned = [...values, ...marks.map(([value]) => value)], least = Math.min(...spanned), most = Math.max(...spanned);
  const pad = 0.05 * (most - least || most || 1);
  const low = least - pad, high = most + pad;
  const labels = marks.length ? marks : ticks(low, high).map((value) => [value, value]);
  return { values, labels, title: axisTitle, share: (value) => (value - low) / (high - low) };
}

// The first two aims are the axes, until others are picked. A third shades the dots.
function drawTradeoff() {
  const svg = byId("tradeoff"), axes = [byId("across").value, byId("up").value];
  const [xs, ys] = axes.map(scaleOf), third = facts.plotted.find((name) => !axes.includes(name)), shades = third && scaleOf(third);
  svg.replaceChildren();
  const x = (value) => 68 + 382 * xs.share(value), y = (value) => 250 - 242 * ys.share(value);
  for (const [value, text] of xs.labels) {
    add(svg, "path", { class: "grid", d: `M${x(value)} 8V250` });
    add(svg, "text", { x: x(value), y: 264, "text-anchor": "middle" }, text);
  }
  for (const [value, text] of ys.labels) {
    add(svg, "path", { class: "grid", d: `M68 ${y(value)}H450` });
    add(svg, "text", { x: 64, y: y(value) + 4, "text-anchor": "end" }, text);
  }
  add(svg, "text", { x: 254, y: 284, "text-anchor": "middle" }, xs.title);
  add(svg, "text", { transform: "translate(11 129) rotate(-90)", "text-anchor": "middle" }, ys.title);
  const dots = facts.plans.map((plan, index) => {
    const fill = `hsl(207 70% ${shades ? 18 + 60 * shades.share(shades.values[index]) : 40}%)`;
    const dot = add(svg, "circle", { cx: x(xs.values[index]), cy: y(ys.values[index]), r: 5, fill, "data-plan": index + 1 });
    add(dot, "title", {}, `${planTitle(index)}: ${plan.shown.join(", ")}`);
    dot.addEventListener("click", () => choose(index));
    return dot;
  });
  const shading = shades ? ` Darker is better on: ${objectiveNamed(third).title}.` : "";
  byId("tradeoff-key").textContent = `Lower and further left is better.${shading} Click a dot or a row.`;
  return { dots, ring: add(svg, "circle", { class: "ring", r: 9 }) };
}

function offerAxes(onChange) {
  ["across", "up"].forEach((id, place) => {
    for (const name of facts.plotted) add(byId(id), "option", { value: name }, objectiveNamed(name).title);
    byId(id).selectedIndex = place;
    byId(id).addEventListener("change", onChange);
  });
  byId("axes").hidden = facts.plotted.length < 3;
}

function drawShortList() {
  for (const [number, trade] of facts.shortList) {
    const plan = facts.plans[number - 1], button = add(byId("roles"), "button", { "data-plan": number });
    add(button, "strong", {}, planTitle(number - 1));
    add(button, "span", {}, trade ? `It ${trade}.` : figures(plan));
    button.addEventListener("click", () => choose(number - 1));
  }
}

const objectiveTitles = facts.objectives.map((objective) => objective.title);
const figures = (plan) => plan.shown.map((value, column) => `${objectiveTitles[column]}: ${value}`).join(" · ");

function drawTable() {
  addRow(byId("plans").tHead, "th", ["Plan", ...objectiveTitles, ...facts.countTitles]);
  return facts.plans.map((plan, index) => {
    const row = addRow(byId("plans").tBodies[0], "td", [index + 1, ...plan.shown, ...plan.counts]);
    add(row.firstChild, "small", {}, ` ${plan.role.split(",")[0]}`);
    row.tabIndex = 0;
    row.dataset.plan = index + 1;
    row.addEventListener("click", () => choose(index));
    row.addEventListener("keydown", (event) => {
      const next = index + { Enter: 0, ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!facts.plans[next]) return;
      event.preventDefault();
      choose(next);
      rows[next].focus();
    });
    row.classList.toggle("highlight", Boolean(plan.role));
    return row;
  });
}
