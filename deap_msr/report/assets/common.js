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

const SHEET_COLUMNS = 4;
// A row of a route's timed path: its position, course, length and time, as they are shown.
const sheetRow = (route, row) => route.sheet.slice(SHEET_COLUMNS * row, SHEET_COLUMNS * (row + 1)).map((text) => facts.texts[text]);
const arrivalText = (route, stop) => sheetRow(route, route.stopRows[stop]).at(-1);

// Each flying UAV's index in the fleet, and its routes in the order flown.
function routesByUav(plan) {
  const grouped = new Map();
  for (const route of plan.routes) grouped.set(route.uav, [...(grouped.get(route.uav) ?? []), route]);
  return grouped;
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
