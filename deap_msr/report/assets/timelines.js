// Each UAV's timeline and list of stops.
const labelled = facts.vessels.length <= MOST_LABELLED;

function drawTimeline(parent, route, end) {
  const uav = facts.fleet[route.uav], svg = add(parent, "svg", { viewBox: "0 0 1000 62" });
  const x = (time) => 12 + 960 * Math.min(time / end, 1.03), free = [0, 0];
  const bar = (from, to, thickness, more) => add(svg, "path", { d: `M${x(from)} 24H${x(to)}`, "stroke-width": thickness, ...more });
  for (const value of ticks(0, end)) {
    add(svg, "path", { class: "grid", d: `M${x(value)} 4V50` });
    add(svg, "text", { x: x(value), y: 60, "text-anchor": "middle" }, `${value} ${facts.hasSpeed ? "h" : "km"}`);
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

function drawFlights(plan) {
  const holder = byId("timelines"), last = plan.values[1] || 1;
  const limits = plan.routes.flatMap((route) => [facts.fleet[route.uav].latest, ...route.vessels.map((n) => facts.vessels[n].deadline)]);
  const end = Math.max(last, ...limits.filter((limit) => limit < 2.5 * last));
  holder.replaceChildren();
  for (const route of plan.routes) {
    const uav = facts.fleet[route.uav], flight = add(holder, "div", { class: "flight" });
    const heading = add(flight, "h3", { style: `border-left:12px solid ${uav.colour};padding-left:6px` }, uav.id);
    add(heading, "span", {}, ` of ${uav.station}: ${route.summary}`);
    drawTimeline(flight, route, end);
    const details = add(flight, "details", labelled ? { open: "" } : {});
    add(details, "summary", {}, `Stops (${route.vessels.length})`);
    const table = add(details, "table", { class: "stops" });
    addRow(table, "th", ["Stop", "Vessel", "Vessel seen at", "Arrival", "Deadline", ""]);
    route.vessels.forEach((index, n) => {
      const vessel = facts.vessels[index], deadline = vessel.deadline === null ? "" : clock(vessel.deadline);
      const cells = [n + 1, fullName(vessel), vessel.position, clock(route.arrivals[n]), deadline, route.notes[n] ?? ""];
      addRow(table, "td", cells).classList.toggle("urgent", vessel.urgent);
    });
  }
  const flying = new Set(plan.routes.map((route) => route.uav));
  const idle = facts.fleet.filter((_, index) => !flying.has(index)).map((uav) => uav.id);
  if (idle.length) add(holder, "p", {}, `Staying home: ${idle.join(", ")}`);
}
