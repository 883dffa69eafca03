// The map. Zooming draws it again, so that marks and names keep their size and clusters come apart.
const [WIDTH, HEIGHT] = facts.size, CLOSEST_ZOOM = 8;
const view = { left: 0, top: 0, zoom: 1, plan: null, time: 0 };
const placed = (points) => points.map((value, n) => (value - (n % 2 ? view.top : view.left)) * view.zoom);
const isInView = ([x, y]) => x >= 0 && x <= WIDTH && y >= 0 && y <= HEIGHT;

function zoomTo(zoom, x, y) {
  const start = (centre, size) => Math.max(0, Math.min(size - size / zoom, centre - size / zoom / 2));
  Object.assign(view, { zoom, left: start(x, WIDTH), top: start(y, HEIGHT) });
  drawMap(view.plan);
}

function drawMap(plan) {
  const svg = byId("map"), vessels = facts.vessels.map((vessel) => ({ ...vessel, at: placed(datum(vessel, view.time)) }));
  const stations = facts.stations.map((station) => ({ ...station, at: placed(station.at) }));
  const named = vessels.filter((vessel) => isInView(vessel.at)).length <= MOST_LABELLED;
  const taken = [...vessels, ...stations].map((place) => place.at).filter(isInView);
  view.plan = plan;
  byId("whole-map").hidden = view.zoom == 1;
  svg.replaceChildren();
  drawSea(svg);
  drawAreas(svg);
  drawWakes(svg, plan, named);
  for (const route of plan.routes) {
    const uav = facts.fleet[route.uav];
    add(add(svg, "polyline", { class: "route", points: placed(route.track), stroke: uav.colour }), "title", {}, uav.id);
  }
  for (const vessel of vessels) addMarker(svg, ...vessel.at, named ? 4 : 2, vessel, "#333", `${fullName(vessel)}, seen at ${vessel.position}`);
  for (const { id, at: [x, y] } of stations) {
    add(add(svg, "text", { x, y: y + 10, "text-anchor": "middle", style: "font-size:30px;fill:black" }, "★"), "title", {}, id);
  }
  if (named) for (const route of plan.routes) addNumbers(svg, route, taken);
  const missed = new Set(plan.unserved.map(([index]) => index));
  vessels.forEach((vessel, index) => {
    const [x, y] = vessel.at, arm = named ? 8 : 4, lost = missed.has(index);
    const cross = `M${x - arm} ${y - arm}L${x + arm} ${y + arm}M${x - arm} ${y + arm}L${x + arm} ${y - arm}`;
    if (lost) add(svg, "path", { d: cross, stroke: "red", "stroke-width": arm / 2 });
    if (named && isInView(vessel.at)) addName(svg, short(vessel.id, 20) + (lost ? " UNSERVED" : ""), vessel.at, taken, lost ? "missed" : "");
  });
  if (stations.length > 1) for (const station of stations) addName(svg, short(station.id, 20), station.at, taken, "");
  drawUavs(svg, plan);
}

function drawSea(svg) {
  for (const [land, points] of facts.shores) add(svg, "polygon", { class: land ? "land" : "lake", points: placed(points) });
  for (const [place, text] of facts.meridians) {
    const [x] = placed([place]);
    add(svg, "path", { class: "grid", d: `M${x} 0V${HEIGHT}` });
    if (x < WIDTH - 50) add(svg, "text", { x: x + 3, y: HEIGHT - 5 }, text);
  }
  for (const [place, text] of facts.parallels) {
    const [, y] = placed([0, place]);
    add(svg, "path", { class: "grid", d: `M0 ${y}H${WIDTH}` });
    if (y < HEIGHT - 20) add(svg, "text", { x: 4, y: y - 3 }, text);
  }
  for (const points of facts.ranges) add(svg, "polygon", { class: "range", points: placed(points) });
}

// Stops that lie together share a badge.
function addNumbers(svg, route, taken) {
  const stops = placed(route.stops), badges = [];
  for (let n = 0; n < route.vessels.length; n++) {
    const x = stops[2 * n], y = stops[2 * n + 1], last = badges.at(-1);
    if (last && Math.hypot(x - last.x, y - last.y) < 20) last.to = n + 1;
    else badges.push({ x, y, from: n + 1 });
  }
  for (const { x, y, from, to } of badges.filter(({ x, y }) => isInView([x, y]))) {
    const text = to ? `${from}–${to}` : `${from}`, half = 4 + 3.4 * text.length;
    add(svg, "rect", { x: x - half, y: y - 7.5, width: 2 * half, height: 15, rx: 7, fill: facts.fleet[route.uav].colour });
    add(svg, "text", { class: "number", x, y: y + 4 }, text);
    taken.push([x, y]);
  }
}

// Writes a name beside a point, on the side where it covers least.
function addName(svg, text, [x, y], taken, kind) {
  const width = 8.5 * text.length;
  const boxes = [[10, -22], [10, 7], [-10 - width, -22], [-10 - width, 7], [18, -8], [-18 - width, -8]];
  const crowding = boxes.map(([dx, dy]) =>
    taken.filter(([px, py]) => px > x + dx - 8 && px < x + dx + width + 8 && Math.abs(py - y - dy - 7) < 15).length);
  const [dx, dy] = boxes[crowding.indexOf(Math.min(...crowding))];
  for (let along = 4; along < width; along += 10) taken.push([x + dx + along, y + dy + 7]);
  add(svg, "text", { class: `name ${kind}`, x: x + dx, y: y + dy + 12 }, text);
}

byId("map").setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
byId("map").addEventListener("click", (event) => {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(byId("map").getScreenCTM().inverse());
  zoomTo(Math.min(CLOSEST_ZOOM, 2 * view.zoom), view.left + x / view.zoom, view.top + y / view.zoom);
});
byId("whole-map").addEventListener("click", () => zoomTo(1, 0, 0));
