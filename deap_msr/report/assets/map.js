// The map. Zooming draws it again, so that marks and names keep their size and clusters come apart.
const [WIDTH, HEIGHT] = facts.size, ROUTE_WIDTH = 2.2, PATTERN_WIDTH = 0.9;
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
  const stations = facts.stations.map((station) => ({ ...station, at: placed(datum(station, view.time)) }));
  const named = vessels.filter((vessel) => isInView(vessel.at)).length <= MOST_LABELLED;
  const taken = [...vessels, ...stations].map((place) => place.at).filter(isInView);
  view.plan = plan;
  byId("whole-map").hidden = view.zoom == 1;
  svg.replaceChildren();
  svg.style.setProperty("--text", `${textSize()}px`);
  drawSea(svg);
  for (const search of swept) drawHeat(svg, search, view.time, placed, view.zoom);
  drawWind(svg);
  drawAreas(svg);
  drawWindKey(svg);
  drawWakes(svg, plan, named);
  drawShips(svg, plan);
  for (const route of plan.routes) drawRoute(svg, route);
  for (const vessel of vessels) addMarker(svg, ...vessel.at, named ? 4 : 2, vessel, "#333", `${fullName(vessel)}, ${vessel.whereabouts}`);
  for (const { id, at: [x, y] } of stations) {
    add(add(svg, "text", { class: "station", x, y: y + 10, "text-anchor": "middle", style: "font-size:30px;fill:black" }, "★"), "title", {}, id);
  }
  if (named) for (const route of plan.routes) addNumbers(svg, route, taken);
  const missed = new Set(plan.unserved.map(([index]) => index)), names = [], late = lateVessels(plan);
  if (stations.length > 1) for (const station of stations) names.push([0, short(station.id, 20), station.at, ""]);
  vessels.forEach((vessel, index) => {
    const [x, y] = vessel.at, arm = named ? 8 : 4, lost = missed.has(index), flag = lost ? " UNSERVED" : late.has(index) ? " LATE" : "";
    const cross = `M${x - arm} ${y - arm}L${x + arm} ${y + arm}M${x - arm} ${y + arm}L${x + arm} ${y - arm}`;
    if (lost) add(svg, "path", { d: cross, stroke: "red", "stroke-width": arm / 2 });
    if (named && isInView(vessel.at)) names.push([flag ? 1 : 3 - vessel.urgent, short(vessel.id, 20) + flag, vessel.at, flag && "missed"]);
    if (!lost || !vessel.pointer || view.zoom > 1) return;
    const [edgeX, edgeY, angle, away] = vessel.pointer, transform = `translate(${edgeX} ${edgeY}) rotate(${-angle})`;
    add(add(svg, "path", { class: "pointer", d: "M-11 -8L13 0L-11 8L-5 0z", transform }), "title", {}, `${fullName(vessel)}, ${away}`);
    names.push([0, `${short(vessel.id, 20)} UNSERVED, ${away}`, [edgeX, edgeY], "missed"]);
  });
  const boxes = [];
  for (const [, ...name] of names.sort(([a], [b]) => a - b)) addName(svg, ...name, taken, boxes);
  drawUavs(svg, plan);
  drawScaleBar(svg);
}

const trackBetween = (route, begin, end) => route.track.filter((_, n) => route.times[n >> 1] >= begin && route.times[n >> 1] <= end);

// Its legs and its patterns take turns. A pattern is thin, or its tracks would run together.
function drawRoute(svg, route) {
  const dashes = route.dashes.map((size) => size * ROUTE_WIDTH).join(" ") || "none";
  const legs = { class: "route", "stroke-dasharray": dashes, "stroke-width": ROUTE_WIDTH };
  const pattern = { class: "pattern", "stroke-width": PATTERN_WIDTH };
  const edges = [-Infinity, ...route.patterns.flatMap(([, begin, end]) => [begin, end]), Infinity];
  edges.slice(1).forEach((end, n) => {
    const line = { ...(n % 2 ? pattern : legs), points: placed(trackBetween(route, edges[n], end)), stroke: facts.fleet[route.uav].colour };
    add(add(svg, "polyline", line), "title", {}, route.title);
  });
}

const lateVessels = (plan) => new Set(plan.routes.flatMap((route) => route.vessels.filter((_, n) => route.notes[route.stopRows[n]]?.startsWith("LATE"))));

// On a narrow screen the whole map shrinks, so its text is drawn larger.
const textSize = () => Math.max(14, (9.5 * WIDTH) / (byId("map").clientWidth || WIDTH));

function drawScaleBar(svg) {
  const across = facts.kmAcross / facts.units.km / view.zoom, size = ticks(0, 0.8 * across)[1], pixels = (WIDTH * size) / across;
  add(svg, "path", { class: "scale", d: `M${WIDTH - 20 - pixels} ${HEIGHT - 48}v7h${pixels}v-7` });
  add(svg, "text", { class: "name", x: WIDTH - 20 - pixels / 2, y: HEIGHT - 50, "text-anchor": "middle" }, `${size} ${facts.units.length_name}`);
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
  for (const [points, text] of facts.graticule) {
    const [x, y] = placed(points);
    add(svg, "polyline", { class: "grid", fill: "none", points: placed(points) });
    add(svg, "text", { x, y, "text-anchor": "middle" }, text);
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
    const text = (route.sortie ? `${route.sortie}.` : "") + (to ? `${from}–${to}` : from), half = 4 + 3.4 * text.length;
    add(svg, "rect", { x: x - half, y: y - 7.5, width: 2 * half, height: 15, rx: 7, fill: facts.fleet[route.uav].colour });
    add(svg, "text", { class: "number", x, y: y + 4 }, text);
    taken.push([x, y]);
  }
}

// Writes a name where it covers no other, and fewest marks. Without such a place it waits for a closer zoom.
function addName(svg, text, [x, y], kind, marks, boxes) {
  const size = textSize(), width = size * [...text].reduce((sum, letter) => sum + (letter > "\u2e80" ? 1 : letter < "a" ? 0.72 : 0.6), 0);
  const places = [-8 - size, 7, -size / 2, -10 - 2 * size, 9 + size].flatMap((dy) => [[x + 12, y + dy], [x - 12 - width, y + dy]]);
  const isFree = ([left, top]) => isInView([left, top]) && isInView([left + width, top + size])
    && !boxes.some(([l, t, w]) => left < l + w + 2 && l < left + width + 2 && Math.abs(top - t) < 1.2 * size);
  const crowding = ([left, top]) => marks.filter(([px, py]) => px > left - 8 && px < left + width + 8 && py > top - 8 && py < top + size + 8).length;
  const [best] = places.filter(isFree).sort((a, b) => crowding(a) - crowding(b));
  if (!best) return;
  boxes.push([...best, width]);
  add(svg, "text", { class: `name ${kind}`, x: best[0], y: best[1] + 0.85 * size }, text);
}

byId("map").setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
byId("map").addEventListener("click", (event) => {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(byId("map").getScreenCTM().inverse());
  zoomTo(Math.min(facts.closestZoom, 2 * view.zoom), view.left + x / view.zoom, view.top + y / view.zoom);
});
byId("whole-map").addEventListener("click", () => zoomTo(1, 0, 0));
