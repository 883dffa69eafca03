// The timeline of the fleet: a row for each UAV, with all its sorties.
const labelled = facts.vessels.length <= MOST_LABELLED;
const BAR_TITLES = {
  search: "Search", scene: "On scene", climb: "Climb", descent: "Descent", hold: "Hold in the air", turnaround: "Turnaround",
  wait: "Wait on the ground", endurance: "Usable endurance", deadline: "Time to a deadline",
};
// In pixels from the top of a row. Sorties' endurances take turns, as one may outlast the next take-off.
const ROW = { name: 13, line: 35, stopNames: [26, 51], endurances: [57, 61], deadline: 66, height: 72 };
const EDGE = 18, AXIS_HEIGHT = 30, LETTER_WIDTH = 6;
let timelineX;

function drawTimeline(plan) {
  const svg = byId("timeline"), uavs = routesByUav(plan), width = Math.max(300, byId("fleet").clientWidth);
  const height = uavs.size * ROW.height, inner = width - 2 * EDGE;
  timelineX = (time) => EDGE + Math.min((inner * time) / plan.timelineEnd, inner + EDGE);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height + AXIS_HEIGHT}`);
  drawTimeAxis(svg, plan.ticks, timelineX, width, height);
  [...uavs].forEach(([index, routes], place) => {
    const row = add(svg, "g", { class: "uav-row", transform: `translate(0 ${place * ROW.height})` }), uav = facts.fleet[index];
    add(row, "text", { class: "uav-name", x: 0, y: ROW.name }, uav.id);
    for (const route of routes) drawBars(row, route, uav.colour);
    drawStops(row, routes, uav.colour, width);
  });
  add(svg, "path", { id: "cursor", class: "cursor", d: `M0 0V${height}` });
  moveCursor(view.time);
  drawTimelineKey(svg);
  const idle = facts.fleet.filter((_, index) => !uavs.has(index)).map((uav) => uav.id);
  byId("idle").textContent = idle.length ? `Staying home: ${idle.join(", ")}` : "";
}

const moveCursor = (time) => byId("cursor").setAttribute("transform", `translate(${timelineX(time)})`);

function drawTimeAxis(svg, marks, x, width, height) {
  const widest = Math.max(0, ...marks.map(([, text]) => text.length + 2)) * LETTER_WIDTH;
  const stride = Math.ceil((widest * marks.length) / width);
  marks.forEach(([time, text], n) => {
    add(svg, "path", { class: "grid", d: `M${x(time)} 0V${height}` });
    if (n % stride == 0) add(svg, "text", { x: x(time), y: height + 11, "text-anchor": "middle" }, text);
  });
  add(svg, "text", { x: width / 2, y: height + 25, "text-anchor": "middle" }, facts.timeAxis);
}

// The style sheet overrules the colour of the kinds that have their own.
function drawBars(row, route, colour) {
  const bar = (kind, from, to, tip, y = ROW.line) =>
    add(add(row, "path", { class: kind, stroke: colour, d: `M${timelineX(from)} ${y}H${timelineX(to)}` }), "title", {}, tip);
  const lane = ROW.endurances[((route.sortie ?? 1) - 1) % ROW.endurances.length];
  if (route.latest !== null) bar("endurance", route.launch, route.latest, `${BAR_TITLES.endurance} of ${route.title}`, lane);
  bar("flying", route.launch, route.landing, `${route.title}: ${route.summary}`);
  for (const [kind, from, to, span] of route.phases) bar(kind, from, to, `${BAR_TITLES[kind]}: ${span}`);
  route.vessels.forEach((index, n) => {
    const { onScene, deadline } = facts.vessels[index], time = route.arrivals[n];
    if (onScene && !route.patterns.some(([stop]) => stop == n)) bar("scene", time, time + onScene, BAR_TITLES.scene);
    if (deadline !== null && !route.returns.includes(n)) add(row, "path", { class: "deadline", d: `M${timelineX(time)} ${ROW.line}V${ROW.deadline}H${timelineX(deadline)}v-5` });
  });
  if (!route.sortie) return;
  const x = timelineX(route.launch);
  add(row, "rect", { x: x - 6, y: ROW.line - 6.5, width: 12, height: 13, fill: "white", stroke: colour });
  add(row, "text", { x, y: ROW.line + 3.5, "text-anchor": "middle" }, route.sortie);
}

// A name goes above or below the line, wherever there is room.
function drawStops(row, routes, colour, width) {
  const freeFrom = ROW.stopNames.map(() => 0);
  for (const route of routes) {
    route.vessels.forEach((index, n) => {
      const vessel = facts.vessels[index], x = timelineX(route.arrivals[n]), name = short(vessel.id, 12);
      addMarker(row, x, ROW.line, labelled ? 4.5 : 2.5, vessel, colour, `${fullName(vessel)} at ${arrivalText(route, n)}`);
      const side = freeFrom.findIndex((edge) => edge < x), right = x + LETTER_WIDTH * name.length;
      if (!labelled || side < 0 || right > width) return;
      freeFrom[side] = right + 3;
      add(row, "text", { x: x - 5, y: ROW.stopNames[side] }, name);
    });
  }
}

function drawTimelineKey(svg) {
  const key = byId("timeline-key");
  key.replaceChildren();
  for (const [kind, title] of Object.entries(BAR_TITLES).filter(([kind]) => svg.querySelector(`.${kind}`))) {
    const entry = add(key, "span");
    add(add(entry, "svg", { viewBox: "0 0 24 10" }), "path", { class: kind, stroke: "#555555", d: "M0 5H24" });
    entry.append(title);
  }
}
