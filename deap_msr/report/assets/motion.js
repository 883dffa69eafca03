// All that moves with the time slider.
const PLAY_STEPS = 5, PLAY_MILLISECONDS = 50;

// The value at `time` of frames of equal length, one for each of the rising `times`.
function between(times, frame, time) {
  const next = times.findIndex((later) => later > time);
  if (next <= 0) return frame(next ? times.length - 1 : 0);
  const share = (time - times[next - 1]) / (times[next] - times[next - 1]), after = frame(next);
  return frame(next - 1).map((value, n) => value + share * (after[n] - value));
}

const along = (times, points, time) => between(times, (n) => points.slice(2 * n, 2 * n + 2), time);

// Of a vessel or a station.
const datum = (thing, time) => (thing.wake ? along(thing.times, thing.wake, time) : thing.at);
const error = (vessel, time) => between(vessel.times, (n) => [vessel.errors[n]], time)[0];

function drawAreas(svg) {
  for (const [kind, areas] of [["storm", facts.storms], ["closed", facts.areas]]) {
    for (const area of areas) {
      const points = placed(between(area.times, (n) => area.outlines[n], view.time));
      add(add(svg, "polygon", { class: kind, points }), "title", {}, area.name);
      if (area.course.length) add(svg, "polyline", { class: "course", points: placed(area.course) });
    }
  }
}

function wakeUntil(thing, end) {
  const times = [...thing.times.filter((time) => time < end), end];
  return placed([...thing.at, ...times.flatMap((time) => datum(thing, time))]);
}

function drawWakes(svg, plan, detailed) {
  const arrivals = new Map(plan.routes.flatMap((route) => route.vessels.map((index, n) => [index, [route.arrivals[n], arrivalText(route, n)]])));
  facts.vessels.forEach((vessel, index) => {
    if (!vessel.wake) return;
    const ring = (kind, time, km) => {
      const [cx, cy] = placed(datum(vessel, time)), [rx, ry] = vessel.km.map((size) => size * km * view.zoom);
      if (km) add(svg, "ellipse", { class: kind, cx, cy, rx, ry });
    };
    // One that is searched for is met at no known place, so its error goes with the slider.
    const isSought = plan.searches.some((search) => search.vessel == index);
    const [met, metAt] = (!isSought && arrivals.get(index)) || [], end = met ?? lastLanding(plan);
    add(svg, "polyline", { class: "wake", points: wakeUntil(vessel, end) });
    if (!detailed) return;
    ring("range", view.time, vessel.range);
    ring("error", met ?? view.time, error(vessel, met ?? view.time));
    const [cx, cy] = placed(datum(vessel, end));
    if (met !== undefined) add(add(svg, "circle", { class: "met", cx, cy, r: 3 }), "title", {}, `${fullName(vessel)} is met here at ${metAt}`);
  });
}

function drawShips(svg, plan) {
  for (const ship of facts.stations.filter((station) => station.wake)) {
    add(add(svg, "polyline", { class: "voyage", points: wakeUntil(ship, lastLanding(plan)) }), "title", {}, ship.id);
  }
  for (const route of plan.routes) {
    const uav = facts.fleet[route.uav], [x, y] = placed(route.track.slice(-2));
    if (!facts.stations[uav.station].wake) continue;
    const mark = add(svg, "rect", { class: "rendezvous", x: x - 5, y: y - 5, width: 10, height: 10, fill: uav.colour });
    add(mark, "title", {}, `${route.title} lands here`);
  }
}

// Between its sorties a UAV is at its station, and sails with it.
function drawUavs(svg, plan) {
  for (const [index, routes] of routesByUav(plan)) {
    const uav = facts.fleet[index], route = routes.find(({ launch, landing }) => launch <= view.time && view.time <= landing);
    const [x, y] = placed(route ? along(route.times, route.track, view.time) : datum(facts.stations[uav.station], view.time));
    add(add(svg, "path", { class: "uav", d: `M${x} ${y - 9}l9 9l-9 9l-9 -9z`, fill: uav.colour }), "title", {}, route?.title ?? uav.id);
  }
}

// The slider's time, worded as model/clock.py words all others.
function clock(time) {
  if (!facts.hasSpeed) return `${(time / facts.units.km).toFixed(1)} ${facts.units.length_name}`;
  const total = Math.round(60 * time), hours = Math.floor(total / 60), minutes = total % 60;
  const span = !hours ? `${minutes} min` : minutes ? `${hours} h ${String(minutes).padStart(2, "0")} min` : `${hours} h`;
  if (facts.start === null) return span;
  const then = new Date(1000 * (facts.start + 3600 * time + 30)).toISOString();
  return `${then.slice(time < 24 ? 11 : 0, 16).replace("T", " ")} UTC (${span})`;
}

const lastLanding = (plan) => Math.max(0, ...plan.routes.map((route) => route.landing));

function showTime() {
  view.time = (byId("time").value / byId("time").max) * lastLanding(view.plan);
  byId("now").textContent = clock(view.time);
  drawMap(view.plan);
  moveCursor(view.time);
  showChancesAt(view.time);
}

let playing = null;

function togglePlay() {
  const slider = byId("time"), atEnd = () => Number(slider.value) >= Number(slider.max);
  if (!playing && atEnd()) slider.value = 0;
  playing = playing ? clearInterval(playing) : setInterval(() => {
    slider.value = Number(slider.value) + PLAY_STEPS;
    showTime();
    if (atEnd()) togglePlay();
  }, PLAY_MILLISECONDS);
  byId("play").textContent = playing ? "Pause" : "Play";
}

byId("time").addEventListener("input", showTime);
byId("play").addEventListener("click", togglePlay);
byId("wake-key").hidden = !facts.vessels.some((vessel) => vessel.wake);
byId("ship-key").hidden = !facts.stations.some((station) => station.wake);
byId("area-key").hidden = !facts.areas.length;
