// Where a vessel may be, and how the chosen plan thins that out. The law of sighting is that of model/sighting.py.
const SLICES = 100;  // Of the plan's time. The chances are worked out at the end of each.
const RIGHT_OVERHEAD = 1e-18;

const unpacked = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

// By the index of the vessel. A frame has the km east and north of each particle from the datum.
const clouds = new Map(facts.clouds.map(([index, cloud]) => [index, {
  ...cloud,
  vessel: facts.vessels[index],
  frames: cloud.frames.map((text) => Float32Array.from(new Int16Array(unpacked(text).buffer), (part) => part * cloud.unit)),
  weights: Float32Array.from(unpacked(cloud.weights), (weight) => weight * cloud.weightUnit),
}]));

function straysAt(cloud, time) {
  const [row] = between(cloud.times, (n) => [n], time), share = row % 1;
  const before = cloud.frames[Math.floor(row)], after = cloud.frames[Math.ceil(row)], strays = new Float32Array(before.length);
  for (let n = 0; n < strays.length; n++) strays[n] = before[n] + share * (after[n] - before[n]);
  return strays;
}

// `axes` has the pixels of a km east, and of a km north.
function fromDatum(cloud, [x, y], time) {
  const [a, b, c, d] = cloud.axes, [datumX, datumY] = datum(cloud.vessel, time), dx = x - datumX, dy = y - datumY;
  return [(d * dx - c * dy) / (a * d - b * c), (a * dy - b * dx) / (a * d - b * c)];
}

// Adds each particle's expected sightings on a straight leg.
function addPass(sums, cloud, route, begin, end) {
  const [[x0, y0], [x1, y1]] = [begin, end].map((time) => fromDatum(cloud, along(route.times, route.track, time), time));
  if (Math.hypot(x0, y0) + Math.hypot(x1, y1) - Math.hypot(x1 - x0, y1 - y0) > 2 * cloud.sight) return;
  const before = straysAt(cloud, begin), after = straysAt(cloud, end), factor = cloud.sweepWidth ** 2 / (8 * Math.PI);
  for (let n = 0; n < sums.length; n++) {
    const ax = x0 - before[2 * n], ay = y0 - before[2 * n + 1], bx = x1 - after[2 * n], by = y1 - after[2 * n + 1];
    const near = Math.sqrt(ax * ax + ay * ay), far = Math.sqrt(bx * bx + by * by);
    const length = Math.sqrt((bx - ax) * (bx - ax) + (by - ay) * (by - ay));
    sums[n] += (factor * length * (near + far)) / Math.max(near * far * (near * far + ax * bx + ay * by), RIGHT_OVERHEAD);
  }
}

// For time 0 and each slice: every particle's chance of being unseen still.
function sweep(cloud, plan) {
  const step = lastLanding(plan) / SLICES, rows = [cloud.weights];
  for (let slice = 0; slice < SLICES; slice++) {
    const sums = new Float32Array(cloud.weights.length);
    for (const route of plan.routes) {
      const begin = Math.max(slice * step, route.times[0]), end = Math.min((slice + 1) * step, route.times.at(-1));
      const times = begin < end ? [begin, ...route.times.filter((time) => time > begin && time < end), end] : [];
      for (let n = 1; n < times.length; n++) addPass(sums, cloud, route, times[n - 1], times[n]);
    }
    rows.push(sums.some(Boolean) ? rows.at(-1).map((weight, n) => weight * Math.exp(-sums[n])) : rows.at(-1));
  }
  return rows;
}

// Each search of the chosen plan, with its cloud, and what is unseen and the chance after each slice.
let swept = [];

function sweepAll(plan) {
  swept = plan.searches.map((search) => {
    const cloud = clouds.get(search.vessel), unseen = sweep(cloud, plan);
    const found = unseen.map((row) => 1 - row.reduce((sum, weight) => sum + weight) / row.length);
    // The page's particles are rounded, and may be fewer, so the curve is stretched a hair to end on the plan's own figure.
    const stretch = found.at(-1) > found[0] ? (search.chance - found[0]) / (found.at(-1) - found[0]) : 0;
    return { ...search, cloud, unseen, stretch, chances: found.map((chance) => found[0] + stretch * (chance - found[0])) };
  });
}

// `rows` has an array for time 0 and for each slice.
function atSlice(rows, time) {
  const row = Math.min(SLICES, (SLICES * time) / lastLanding(view.plan)), after = rows[Math.ceil(row)];
  return rows[Math.floor(row)].map((value, n) => value + (row % 1) * (after[n] - value));
}
