"use strict";
const facts = JSON.parse(document.getElementById("facts").textContent);
const byId = (id) => document.getElementById(id);
const labelled = facts.vessels.length <= 60;
const URGENT = "#c0392b";

// All text enters the page here, as a text node, so a name can never become markup.
function add(parent, tag, attributes = {}, text = null) {
  const element = document.createElementNS(tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== null) element.textContent = text;
  return parent.appendChild(element);
}

function addRow(parent, tag, cells) {
  const row = add(parent, "tr");
  for (const cell of cells) add(row, tag, {}, cell);
  return row;
}

function clock(time) {
  if (!facts.hasSpeed) return `${time.toFixed(1)} km`;
  const minutes = Math.round(time * 60);
  return `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")} min`;
}

const short = (name, most) => (name.length > most ? `${name.slice(0, most - 1)}…` : name);
const fullName = (vessel) => (vessel.name ? `${vessel.id} (${vessel.name})` : vessel.id);
const planTitle = (index) => `Plan ${index + 1}${facts.plans[index].role ? ` (${facts.plans[index].role})` : ""}`;

function ticks(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 7));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= (high - low) / 7);
  const values = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) values.push(Number((n * step).toPrecision(10)));
  return values;
}

function addMarker(parent, x, y, size, vessel, colour, tip) {
  const marker = vessel.urgent
    ? add(parent, "path", { d: `M${x} ${y - 1.5 * size}l${1.4 * size} ${2.5 * size}h${-2.8 * size}z`, fill: URGENT })
    : add(parent, "circle", { cx: x, cy: y, r: size, fill: colour });
  add(marker, "title", {}, tip);
}

function drawTradeoff() {
  const svg = byId("tradeoff");
  const [xs, ys, urgent] = [0, 1, 2].map((axis) => {
    const values = facts.plans.map((plan) => plan.values[axis]);
    const low = Math.min(...values), high = Math.max(...values), pad = 0.05 * (high - low || high || 1);
    return { low: low - pad, high: high + pad, share: (value) => (value - low + pad) / (high - low + 2 * pad) };
  });
  const x = (value) => 58 + 392 * xs.share(value), y = (value) => 250 - 242 * ys.share(value);
  for (const value of ticks(xs.low, xs.high)) {
    add(svg, "path", { class: "grid", d: `M${x(value)} 8V250` });
    add(svg, "text", { x: x(value), y: 264, "text-anchor": "middle" }, value);
  }
  for (const value of ticks(ys.low, ys.high)) {
    add(svg, "path", { class: "grid", d: `M58 ${y(value)}H450` });
    add(svg, "text", { x: 54, y: y(value) + 4, "text-anchor": "end" }, value);
  }
  add(svg, "text", { x: 254, y: 284, "text-anchor": "middle" }, facts.axes[0]);
  add(svg, "text", { transform: "translate(11 129) rotate(-90)", "text-anchor": "middle" }, facts.axes[1]);
  const dots = facts.plans.map((plan, index) => {
    const fill = `hsl(207 70% ${18 + 60 * urgent.share(plan.values[2])}%)`;
    const dot = add(svg, "circle", { cx: x(plan.values[0]), cy: y(plan.values[1]), r: 5, fill, "data-plan": index + 1 });
    add(dot, "title", {}, `${planTitle(index)}: ${plan.shown.join(", ")}`);
    dot.addEventListener("click", () => choose(index));
    return dot;
  });
  const shading = facts.vessels.some((vessel) => vessel.urgent) ? " Darker plans reach the urgent vessels sooner." : "";
  byId("tradeoff-key").textContent = `Lower and further left is better.${shading} Click a dot or a row.`;
  return { dots, ring: add(svg, "circle", { class: "ring", r: 9 }) };
}

function drawTable() {
  addRow(byId("plans").tHead, "th", ["Plan", ...facts.objectives, "UAVs"]);
  return facts.plans.map((plan, index) => {
    const row = addRow(byId("plans").tBodies[0], "td", [`${index + 1} ${plan.role}`, ...plan.shown, plan.routes.length]);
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
    if (plan.role) {
      row.classList.add("highlight");
      add(byId("roles"), "button", { "data-plan": index + 1 }, plan.role).addEventListener("click", () => choose(index));
    }
    return row;
  });
}

function drawSea() {
  const svg = byId("map"), [width, height] = facts.size;
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  for (const [land, points] of facts.shores) add(svg, "polygon", { class: land ? "land" : "lake", points });
  for (const [x, text] of facts.meridians) {
    add(svg, "path", { class: "grid", d: `M${x} 0V${height}` });
    if (x < width - 50) add(svg, "text", { x: x + 3, y: height - 5 }, text);
  }
  for (const [y, text] of facts.parallels) {
    add(svg, "path", { class: "grid", d: `M0 ${y}H${width}` });
    if (y < height - 20) add(svg, "text", { x: 4, y: y - 3 }, text);
  }
  for (const points of facts.storms) add(svg, "polygon", { class: "storm", points });
  for (const points of facts.ranges) add(svg, "polygon", { class: "range", points });
  const routes = add(svg, "g");
  for (const vessel of facts.vessels) {
    addMarker(svg, ...vessel.at, labelled ? 4 : 2, vessel, "#333", `${fullName(vessel)}, ${vessel.position}`);
  }
  for (const { id, at: [x, y] } of facts.stations) {
    add(add(svg, "text", { x, y: y + 10, "text-anchor": "middle", style: "font-size:30px;fill:black" }, "★"), "title", {}, id);
  }
  return { routes, labels: add(svg, "g") };
}

// Writes a name beside a point, on the side where it covers least.
function addName(text, [x, y], taken, kind) {
  const width = 8.5 * text.length;
  const boxes = [[10, -22], [10, 7], [-10 - width, -22], [-10 - width, 7], [18, -8], [-18 - width, -8]];
  const crowding = boxes.map(([dx, dy]) =>
    taken.filter(([px, py]) => px > x + dx - 8 && px < x + dx + width + 8 && Math.abs(py - y - dy - 7) < 15).length);
  const [dx, dy] = boxes[crowding.indexOf(Math.min(...crowding))];
  for (let along = 4; along < width; along += 10) taken.push([x + dx + along, y + dy + 7]);
  add(layers.labels, "text", { class: `name ${kind}`, x: x + dx, y: y + dy + 12 }, text);
}

function drawRoutes(plan) {
  layers.routes.replaceChildren();
  layers.labels.replaceChildren();
  const taken = [...facts.vessels, ...facts.stations].map((place) => place.at);
  for (const route of plan.routes) {
    const uav = facts.fleet[route.uav], badges = [];
    add(add(layers.routes, "polyline", { class: "route", points: route.track, stroke: uav.colour }), "title", {}, uav.id);
    for (let n = 0; labelled && n < route.vessels.length; n++) {
      const [x, y] = route.stops.slice(2 * n), last = badges.at(-1);
      if (last && Math.hypot(x - last.x, y - last.y) < 20) last.to = n + 1;
      else badges.push({ x, y, from: n + 1 });
    }
    for (const { x, y, from, to } of badges) {
      const text = to ? `${from}–${to}` : `${from}`, half = 4 + 3.4 * text.length;
      add(layers.labels, "rect", { x: x - half, y: y - 7.5, width: 2 * half, height: 15, rx: 7, fill: uav.colour });
      add(layers.labels, "text", { class: "number", x, y: y + 4 }, text);
      taken.push([x, y]);
    }
  }
  const missed = new Set(plan.unserved.map(([index]) => index));
  facts.vessels.forEach((vessel, index) => {
    const [x, y] = vessel.at, arm = labelled ? 8 : 4, lost = missed.has(index);
    const cross = `M${x - arm} ${y - arm}L${x + arm} ${y + arm}M${x - arm} ${y + arm}L${x + arm} ${y - arm}`;
    if (lost) add(layers.labels, "path", { d: cross, stroke: "red", "stroke-width": arm / 2 });
    if (labelled) addName(short(vessel.id, 20) + (lost ? " UNSERVED" : ""), vessel.at, taken, lost ? "missed" : "");
  });
  if (facts.stations.length > 1) for (const station of facts.stations) addName(short(station.id, 20), station.at, taken, "");
}

function drawTimeline(parent, route, end) {
  const uav = facts.fleet[route.uav], svg = add(parent, "svg", { viewBox: "0 0 1000 62" });
  const x = (time) => 12 + 960 * Math.min(time / end, 1.03), free = [0, 0];
  const bar = (from, to, thickness, more) => add(svg, "path", { d: `M${x(from)} 24H${x(to)}`, "stroke-width": thickness, ...more });
  for (const value of ticks(0, end)) {
    add(svg, "path", { class: "grid", d: `M${x(value)} 4V50` });
    add(svg, "text", { x: x(value), y: 60, "text-anchor": "middle" }, `${value} ${facts.hasSpeed ? "h" : "km"}`);
  }
  if (uav.endurance !== null) bar(0, uav.endurance, 10, { class: "endurance" });
  bar(0, route.landing, 3, { stroke: uav.colour });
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
  const limits = plan.routes.flatMap((route) => [facts.fleet[route.uav].endurance, ...route.vessels.map((n) => facts.vessels[n].deadline)]);
  const end = Math.max(last, ...limits.filter((limit) => limit < 2.5 * last));
  holder.replaceChildren();
  for (const route of plan.routes) {
    const uav = facts.fleet[route.uav], flight = add(holder, "div", { class: "flight" });
    const heading = add(flight, "h3", { style: `border-left:12px solid ${uav.colour};padding-left:6px` }, uav.id);
    add(heading, "span", {}, ` from ${uav.station}: ${route.summary}`);
    drawTimeline(flight, route, end);
    const details = add(flight, "details", labelled ? { open: "" } : {});
    add(details, "summary", {}, `Stops (${route.vessels.length})`);
    const table = add(details, "table", { class: "stops" });
    addRow(table, "th", ["Stop", "Vessel", "Vessel's position", "Arrival", "Deadline", ""]);
    route.vessels.forEach((index, n) => {
      const vessel = facts.vessels[index], deadline = vessel.deadline === null ? "" : clock(vessel.deadline);
      const cells = [n + 1, fullName(vessel), vessel.position, clock(route.arrivals[n]), deadline, vessel.urgent ? "urgent" : ""];
      addRow(table, "td", cells).classList.toggle("urgent", vessel.urgent);
    });
  }
  const flying = new Set(plan.routes.map((route) => route.uav));
  const idle = facts.fleet.filter((_, index) => !flying.has(index)).map((uav) => uav.id);
  if (idle.length) add(holder, "p", {}, `Staying home: ${idle.join(", ")}`);
}

function listUnserved(plan) {
  const [heading, list] = byId("unserved").children, count = plan.unserved.length;
  byId("unserved").hidden = !count;
  heading.textContent = count ? `UNSERVED: ${count} vessel${count > 1 ? "s" : ""}` : "";
  list.replaceChildren();
  for (const [index, reason] of [...plan.unserved].sort(([a], [b]) => facts.vessels[b].urgent - facts.vessels[a].urgent)) {
    const vessel = facts.vessels[index], item = add(list, "li");
    add(item, "strong", {}, fullName(vessel) + (vessel.urgent ? " (urgent)" : ""));
    item.append(` at ${vessel.position}: ${facts.reasons[reason]}.`);
  }
}

function choose(index) {
  const plan = facts.plans[index], scroller = byId("scroller"), row = rows[index];
  byId("chosen").textContent = planTitle(index);
  byId("figures").textContent = plan.shown.map((value, axis) => `${facts.objectives[axis]} ${value}`).join(" · ");
  for (const choice of document.querySelectorAll("[data-plan]")) choice.classList.toggle("chosen", choice.dataset.plan == index + 1);
  for (const axis of ["cx", "cy"]) tradeoff.ring.setAttribute(axis, tradeoff.dots[index].getAttribute(axis));
  const top = row.offsetTop - scroller.scrollTop;
  if (top < row.offsetHeight || top > scroller.clientHeight - row.offsetHeight) scroller.scrollTop = row.offsetTop - scroller.clientHeight / 2;
  listUnserved(plan);
  drawRoutes(plan);
  drawFlights(plan);
}

for (const line of facts.understood) add(byId("understood"), "li", {}, line);
for (const note of [...facts.notes, `Found by ${facts.run}.${facts.shores.length ? " Shorelines: GSHHG." : ""}`]) add(byId("notes"), "p", {}, note);
const tradeoff = drawTradeoff(), rows = drawTable(), layers = drawSea();
choose(facts.recommended - 1);
