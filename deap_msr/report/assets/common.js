// The facts, and what every part of the page draws with.
"use strict";
const facts = JSON.parse(document.getElementById("facts").textContent);
const byId = (id) => document.getElementById(id);
const MOST_LABELLED = 60;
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

for (const route of facts.plans.flatMap((plan) => plan.routes)) route.arrivals = route.stopRows.map((row) => route.legs[5 * row + 2]);

const padded = (value, digits) => String(value).padStart(digits, "0");
const length = (km) => `${(km / facts.units.km).toFixed(km < facts.units.km ? 2 : 1)} ${facts.units.length_name}`;

function clock(time) {
  if (!facts.hasSpeed) return length(time);
  const minutes = Math.round(Math.abs(time) * 60), span = `${time < 0 ? "-" : ""}${Math.floor(minutes / 60)} h ${padded(minutes % 60, 2)} min`;
  if (facts.start === null) return span;
  const then = new Date(1000 * (facts.start + 3600 * time + 30)).toISOString();
  return `${then.slice(Math.abs(time) < 24 ? 11 : 0, 16).replace("T", " ")} UTC (${span})`;
}

function position(first, second) {
  if (!facts.geographic) return `(${first.toFixed(2)}, ${second.toFixed(2)})`;
  return [[first, "NS", 2], [second, "EW", 3]].map(([angle, sides, digits]) => {
    const hundredths = Math.round(Math.abs(angle) * 6000);
    const nautical = `${padded(Math.floor(hundredths / 6000), digits)}-${padded(((hundredths % 6000) / 100).toFixed(2), 5)}`;
    return (facts.units.name == "nautical" ? nautical : Math.abs(angle).toFixed(4)) + sides[Number(angle < 0)];
  }).join(" ");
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
