// A table of legs for each sortie.
function drawSheets(plan) {
  byId("sheets").replaceChildren();
  for (const route of plan.routes) {
    const uav = facts.fleet[route.uav], flight = add(byId("sheets"), "div", { class: "flight" });
    const heading = add(flight, "h3", { style: `border-left:12px solid ${uav.colour};padding-left:6px` }, route.title);
    add(heading, "span", {}, `${facts.stations.length > 1 ? ` of ${facts.stations[uav.station].id}` : ""}: ${route.summary}`);
    if (route.margin) add(flight, "p", { class: route.isSlim ? "margin slim" : "margin" }, `Tightest margin: ${route.margin}`);
    if (route.windMargin) add(flight, "p", { class: route.isWindSlim ? "bears slim" : "bears" }, `Wind margin: ${route.windMargin}`);
    drawSheet(flight, route);
  }
}

// A long sheet is folded on the screen, and never on paper.
function drawSheet(flight, route) {
  const sheet = add(flight, "div", { class: labelled ? "sheet" : "sheet folded" }), last = route.sheet.length / SHEET_COLUMNS - 1;
  if (!labelled) add(sheet, "button", {}, `Legs (${last})`).addEventListener("click", () => sheet.classList.toggle("folded"));
  const table = add(sheet, "table", { class: route.patterns.length ? "stops searched" : "stops" }), stops = new Map(route.stopRows.map((row, n) => [row, n]));
  const windTitles = facts.hasWind ? ["Wind", "Ground speed"] : [];
  addRow(add(table, "thead"), "th", [route.title, "Vessel", "Position", "Course", "Distance", "Time", ...windTitles, "Notes"]);
  const body = add(table, "tbody"), ends = { 0: route.isAirborne ? "Airborne" : "Take off", [last]: "Land" };
  for (const [, , , row] of route.patterns) ends[row] = "Search ends";
  for (let row = 0; row <= last; row++) {
    const n = stops.get(row), vessel = facts.vessels[route.vessels[n]];
    const notes = [...(vessel?.notes ?? []), route.notes[row]].filter(Boolean).join(", ");
    const what = vessel ? [n + 1, fullName(vessel)] : [ends[row] ?? "Turn", ""];
    const wind = route.winds.slice(2 * row, 2 * row + 2).map((text) => facts.texts[text]);
    addRow(body, "td", [...what, ...sheetRow(route, row), ...wind, notes]).className = vessel ? `stop${vessel.urgent ? " urgent" : ""}` : "";
  }
}
