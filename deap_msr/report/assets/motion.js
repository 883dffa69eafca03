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

const datum = (vessel, time) => (vessel.wake ? along(vessel.times, vessel.wake, time) : vessel.at);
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

function drawWakes(svg, plan, detailed) {
  const arrivals = new Map(plan.routes.flatMap((route) => route.vessels.map((index, n) => [index, route.arrivals[n]])));
  facts.vessels.forEach((vessel, index) => {
    if (!vessel.wake) return;
    const ring = (kind, time, km) => {
      const [cx, cy] = placed(datum(vessel, time)), [rx, ry] = vessel.km.map((size) => size * km * view.zoom);
      if (km) add(svg, "ellipse", { class: kind, cx, cy, rx, ry });
    };
    const met = arrivals.get(index), end = met ?? lastLanding(plan);
    const times = [...vessel.times.filter((time) => time < end), end];
    add(svg, "polyline", { class: "wake", points: placed([...vessel.at, ...times.flatMap((time) => datum(vessel, time))]) });
    if (!detailed) return;
    ring("range", view.time, vessel.range);
    ring("error", met ?? view.time, error(vessel, met ?? view.time));
    const [cx, cy] = placed(datum(vessel, end));
    if (met !== undefined) add(add(svg, "circle", { class: "met", cx, cy, r: 3 }), "title", {}, `${fullName(vessel)} is met here at ${clock(met)}`);
  });
}

function drawUavs(svg, plan) {
  for (const route of plan.routes) {
    const [x, y] = placed(along(route.times, route.track, view.time)), uav = facts.fleet[route.uav];
    add(add(svg, "path", { class: "uav", d: `M${x} ${y - 9}l9 9l-9 9l-9 -9z`, fill: uav.colour }), "title", {}, uav.id);
  }
}

const lastLanding = (plan) => Math.max(0, ...plan.routes.map((route) => route.landing));

function showTime() {
  view.time = (byId("time").value / byId("time").max) * lastLanding(view.plan);
  byId("now").textContent = clock(view.time);
  drawMap(view.plan);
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
byId("area-key").hidden = !facts.areas.length;
