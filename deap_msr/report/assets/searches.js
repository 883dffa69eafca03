// The searches of the chosen plan: their chances, a way to zoom to each, and the action plan.
const SEARCH_FILLS = 0.8;  // Of the map, when zoomed to it.
const CHANCE_COLOURS = ["#d55e00", "#1c2630", "#6a3d9a", "#8c6d31", "#17a2a8", "#7a8b00"], CHANCE_DASHES = ["none", "6 3", "2 2"];
const CHART = { left: 40, right: 18, top: 8, height: 130 };
const SKETCH = 300, SKETCH_FILLS = 0.84;
let chanceX;

// As report/search_wording.py has it.
const showChance = (chance) => (chance > 0.99 ? "over 99%" : chance < 0.01 ? "under 1%" : `${Math.round(100 * chance)}%`);

// The middle, width and height of a search's area, in pixels of the whole map.
function boundsOf({ corners }) {
  const [xs, ys] = [0, 1].map((axis) => corners.filter((_, n) => n % 2 == axis));
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  return [(left + right) / 2, (top + bottom) / 2, right - left, bottom - top];
}

function zoomToSearch(search) {
  const [x, y, width, height] = boundsOf(search), vessel = facts.vessels[search.vessel];
  const across = 2 * error(vessel, search.begins) * Math.hypot(...clouds.get(search.vessel).axes.slice(0, 2));
  const zoom = SEARCH_FILLS * Math.min(WIDTH / Math.max(width, across), HEIGHT / Math.max(height, across));
  zoomTo(Math.max(1, Math.min(facts.closestZoom, zoom)), x, y);
}

function showSearches(plan) {
  sweepAll(plan);
  fillList(byId("chances"), byId("chances"), plan.searches.map((search) => search.line));
  for (const id of ["chance", "action-plan", "search-key", "zooms"]) byId(id).hidden = !swept.length;
  byId("time-filled").textContent = plan.timeFilled;
  byId("zooms").replaceChildren();
  byId("areas").replaceChildren();
  for (const search of swept) {
    const button = add(byId("zooms"), "button", {}, `Zoom to ${short(search.cloud.vessel.id, 20)}`);
    button.addEventListener("click", () => zoomToSearch(search));
    drawActionPlan(add(byId("areas"), "div", { class: "search-area" }), plan, search);
  }
  drawChances(plan);
}

function drawChances(plan) {
  const svg = byId("chance-chart"), width = Math.max(300, byId("chance").clientWidth), bottom = CHART.top + CHART.height;
  const end = lastLanding(plan), y = (chance) => bottom - CHART.height * chance;
  chanceX = (time) => CHART.left + ((width - CHART.left - CHART.right) * time) / end;
  svg.replaceChildren();
  byId("chance-key").replaceChildren();
  if (!swept.length) return;
  svg.setAttribute("viewBox", `0 0 ${width} ${bottom + AXIS_HEIGHT}`);
  drawTimeAxis(svg, plan.ticks.filter(([time]) => time <= end), chanceX, width, bottom);
  for (const chance of [0, 0.25, 0.5, 0.75, 1]) {
    add(svg, "path", { class: "grid", d: `M${CHART.left} ${y(chance)}H${chanceX(end)}` });
    add(svg, "text", { x: CHART.left - 4, y: y(chance) + 4, "text-anchor": "end" }, `${100 * chance}%`);
  }
  swept.forEach((search, n) => {
    const dashes = CHANCE_DASHES[Math.floor(n / CHANCE_COLOURS.length) % CHANCE_DASHES.length];
    const style = { stroke: CHANCE_COLOURS[n % CHANCE_COLOURS.length], "stroke-dasharray": dashes, "stroke-width": 2, fill: "none" };
    const points = search.chances.flatMap((chance, slice) => [chanceX((end * slice) / SLICES), y(chance)]);
    add(add(svg, "polyline", { class: "curve", points, ...style }), "title", {}, search.line);
    const entry = add(byId("chance-key"), "span");
    add(add(entry, "svg", { viewBox: "0 0 24 10" }), "path", { d: "M0 5H24", ...style });
    entry.append(short(search.cloud.vessel.id, 20));
    add(entry, "output");
  });
  add(svg, "path", { id: "chance-cursor", class: "cursor", d: `M0 0V${bottom}` });
  showChancesAt(view.time);
}

function showChancesAt(time) {
  byId("chance-cursor")?.setAttribute("transform", `translate(${chanceX(time)})`);
  byId("chance-key").querySelectorAll("output").forEach((output, n) => {
    const [chance] = atSlice(swept[n].chances.map((value) => Float32Array.of(value)), time);
    output.textContent = `: ${showChance(chance)} so far`;
  });
}

function drawActionPlan(parent, plan, search) {
  add(parent, "h3", {}, `Search for ${fullName(search.cloud.vessel)}`);
  add(parent, "p", {}, search.line);
  const top = add(parent, "div", { class: "situation" }), list = add(top, "dl");
  for (const [title, words] of search.situation) {
    add(list, "dt", {}, facts.texts[title]);
    add(list, "dd", {}, facts.texts[words]);
  }
  drawSketch(add(top, "svg", { viewBox: `0 0 ${SKETCH} ${SKETCH}`, role: "img", "aria-label": "The search's area" }), plan, search);
  const table = add(add(parent, "div", { class: "sheet" }), "table", { class: "tasks" });
  addRow(add(table, "thead"), "th", facts.taskTitles);
  const body = add(table, "tbody");
  for (const [uav, cells] of search.tasks) {
    const row = addRow(body, "td", cells.map((text) => facts.texts[text]));
    row.firstChild.style.borderLeft = `8px solid ${facts.fleet[uav].colour}`;
    [...row.children].forEach((cell, n) => (cell.dataset.title = facts.taskTitles[n]));
  }
}

// The area with its corners, the probability when the search begins, and each pattern with a dot at its start.
function drawSketch(svg, plan, search) {
  const [x, y, width, height] = boundsOf(search), zoom = (SKETCH_FILLS * SKETCH) / (Math.max(width, height) || 1);
  const place = (points) => points.map((value, n) => SKETCH / 2 + (value - (n % 2 ? y : x)) * zoom);
  for (const [land, points] of facts.shores) add(svg, "polygon", { class: land ? "land" : "lake", points: place(points) });
  drawHeat(svg, search, search.begins, place, zoom);
  for (const area of facts.areas) add(svg, "polygon", { class: "closed", points: place(between(area.times, (n) => area.outlines[n], search.begins)) });
  add(svg, "polygon", { class: "bounds", points: place(search.corners) });
  for (const route of plan.routes) {
    for (const [, begin, end] of route.patterns.filter(([stop]) => route.vessels[stop] == search.vessel)) {
      const points = place(trackBetween(route, begin, end)), colour = facts.fleet[route.uav].colour;
      add(svg, "polyline", { class: "pattern", points, stroke: colour, "stroke-width": 0.7 });
      add(svg, "circle", { cx: points[0], cy: points[1], r: 3.5, fill: colour, stroke: "white" });
    }
  }
  [..."ABCD"].forEach((letter, n) => {
    const [left, top] = place(search.corners.slice(2 * n, 2 * n + 2)).map((value) => value + 9 * Math.sign(value - SKETCH / 2));
    add(svg, "text", { x: left, y: top + 4, "text-anchor": "middle" }, letter);
  });
}
