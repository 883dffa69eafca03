// Each UAV's timeline and list of stops.
const labelled = facts.vessels.length <= MOST_LABELLED;

function drawTimeline(parent, route, end) {
  const uav = facts.fleet[route.uav], width = Math.max(340, Math.min(1000, parent.clientWidth));
  const svg = add(parent, "svg", { viewBox: `0 0 ${width} 62` });
  const x = (time) => 16 + 0.93 * (width - 16) * Math.min(time / end, 1.03), free = [0, 0];
  const bar = (from, to, thickness, more) => add(svg, "path", { d: `M${x(from)} 24H${x(to)}`, "stroke-width": thickness, ...more });
  const [factor, unit] = !facts.hasSpeed ? [1 / facts.units.km, facts.units.length_name] : end < 2 ? [60, "min"] : [1, "h"];
  for (const value of ticks(0, end * factor)) {
    add(svg, "path", { class: "grid", d: `M${x(value / factor)} 4V50` });
    add(svg, "text", { x: x(value / factor), y: 60, "text-anchor": "middle" }, `${value} ${unit}`);
  }
  if (uav.latest !== null) bar(uav.ready, uav.latest, 10, { class: "endurance" });
  bar(uav.ready, route.landing, 3, { stroke: uav.colour });
  route.vessels.forEach((index, n) => {
    const vessel = facts.vessels[index], time = route.arrivals[n], name = short(vessel.id, 12);
    if (vessel.onScene) bar(time, time + vessel.onScene, 10, { stroke: uav.colour });
    if (vessel.deadline !== null) add(svg, "path", { class: "deadline", d: `M${x(time)} 24V46H${x(vessel.deadline)}v-5` });
    addMarker(svg, x(time), 24, labelled ? 4.5 : 2.5, vessel, uav.colour, `${fullName(vessel)} at ${clock(time)}`);
    const side = free.findIndex((edge) => edge < x(time));
    if (!labelled || side < 0) return;
    free[side] = x(time) + 6.5 * name.length + 3;
    add(svg, "text", { x: x(time) - 5, y: [13, 41][side] }, name);
  });
}

// A long sheet is folded on the screen, and never on paper.
function drawSheet(flight, route) {
  const sheet = add(flight, "div", { class: labelled ? "sheet" : "sheet folded" }), last = route.legs.length / 5 - 1;
  if (!labelled) add(sheet, "button", {}, `Legs (${last})`).addEventListener("click", () => sheet.classList.toggle("folded"));
  const table = add(sheet, "table", { class: "stops" }), stops = new Map(route.stopRows.map((row, n) => [row, n]));
  addRow(add(table, "thead"), "th", [`${facts.fleet[route.uav].id}`, "Vessel", "Fly to", "Course", "Distance", "Arrival", "Notes"]);
  const body = add(table, "tbody");
  for (let row = 1; row <= last; row++) {
    const [first, second, time, km, course] = route.legs.slice(5 * row, 5 * row + 5), n = stops.get(row), vessel = facts.vessels[route.vessels[n]];
    const notes = vessel ? [...vessel.notes, vessel.deadline !== null && `deadline ${clock(vessel.deadline)}`, route.notes[n]] : [];
    const leg = [position(first, second), km ? `${padded(course % 360, 3)}°` : "", length(km), clock(time), notes.filter(Boolean).join(", ")];
    const line = addRow(body, "td", [vessel ? n + 1 : row == last ? "Land" : "Turn", vessel ? fullName(vessel) : "", ...leg]);
    line.className = vessel ? `stop${vessel.urgent ? " urgent" : ""}` : "";
  }
}

function drawFlights(plan) {
  const holder = byId("timelines"), last = lastLanding(plan) || 1;
  const limits = plan.routes.flatMap((route) => [facts.fleet[route.uav].latest, ...route.vessels.map((n) => facts.vessels[n].deadline)]);
  const end = Math.max(last, ...limits.filter((limit) => limit < 2.5 * last));
  holder.replaceChildren();
  for (const route of plan.routes) {
    const uav = facts.fleet[route.uav], flight = add(holder, "div", { class: "flight" });
    const heading = add(flight, "h3", { style: `border-left:12px solid ${uav.colour};padding-left:6px` }, uav.id);
    add(heading, "span", {}, ` of ${uav.station}: ${route.summary}`);
    drawTimeline(flight, route, end);
    drawSheet(flight, route);
  }
  const flying = new Set(plan.routes.map((route) => route.uav));
  const idle = facts.fleet.filter((_, index) => !flying.has(index)).map((uav) => uav.id);
  if (idle.length) add(holder, "p", {}, `Staying home: ${idle.join(", ")}`);
}
