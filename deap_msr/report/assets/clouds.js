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

// As `between`, for a fractional row of arrays that are too long for it to be quick.
function blended(rows, row) {
  const before = rows[Math.floor(row)], after = rows[Math.ceil(row)], share = row % 1, values = new Float32Array(before.length);
  for (let n = 0; n < values.length; n++) values[n] = before[n] + share * (after[n] - before[n]);
  return values;
}

const straysAt = (cloud, time) => blended(cloud.frames, ...between(cloud.times, (n) => [n], time));

// `axes` has the pixels of a km east, and of a km north.
function fromDatum(cloud, [x, y], time) {
  const [a, b, c, d] = cloud.axes, [datumX, datumY] = datum(cloud.vessel, time), dx = x - datumX, dy = y - datumY;
  return [(d * dx - c * dy) / (a * d - b * c), (a * dy - b * dx) / (a * d - b * c)];
}

// The straight legs between two times that come within sight. Each end has its km from the datum, and its share of the time.
function legsInSight(cloud, plan, from, to) {
  return plan.routes.flatMap((route) => {
    const begin = Math.max(from, route.times[0]), end = Math.min(to, route.times.at(-1));
    const times = begin < end ? [begin, ...route.times.filter((time) => time > begin && time < end), end] : [];
    const points = times.map((time) => [...fromDatum(cloud, along(route.times, route.track, time), time), (time - from) / (to - from)]);
    const isNear = ([[x0, y0], [x1, y1]]) => Math.hypot(x0, y0) + Math.hypot(x1, y1) - Math.hypot(x1 - x0, y1 - y0) < 2 * cloud.sight;
    return points.slice(1).map((point, n) => [points[n], point]).filter(isNear);
  });
}

// Adds the integral of 1 / distance cubed along a leg, for particles that go from `before` to `after`.
function addPass(sums, before, after, x0, y0, share0, x1, y1, share1) {
  for (let n = 0; n < sums.length; n++) {
    const x = before[2 * n], y = before[2 * n + 1], dx = after[2 * n] - x, dy = after[2 * n + 1] - y;
    const ax = x0 - x - share0 * dx, ay = y0 - y - share0 * dy, bx = x1 - x - share1 * dx, by = y1 - y - share1 * dy;
    const near = Math.sqrt(ax * ax + ay * ay), far = Math.sqrt(bx * bx + by * by);
    const length = Math.sqrt((bx - ax) * (bx - ax) + (by - ay) * (by - ay));
    sums[n] += (length * (near + far)) / (near * far * Math.abs(near * far + ax * bx + ay * by) + RIGHT_OVERHEAD);
  }
}

function afterLegs(cloud, unseen, legs, from, to) {
  const before = straysAt(cloud, from), after = straysAt(cloud, to), factor = cloud.sweepWidth ** 2 / (8 * Math.PI);
  const sums = new Float64Array(unseen.length), left = new Float32Array(unseen.length);
  for (const [start, end] of legs) addPass(sums, before, after, ...start, ...end);
  for (let n = 0; n < left.length; n++) left[n] = unseen[n] * Math.exp(-factor * sums[n]);
  return left;
}

// For time 0 and each slice: every particle's chance of being unseen still.
function sweep(cloud, plan) {
  const step = lastLanding(plan) / SLICES, rows = [cloud.weights];
  for (let slice = 0; slice < SLICES; slice++) {
    const from = slice * step, to = from + step, legs = legsInSight(cloud, plan, from, to);
    rows.push(legs.length ? afterLegs(cloud, rows.at(-1), legs, from, to) : rows.at(-1));
  }
  return rows;
}

function mean(values) {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += values[n];
  return sum / values.length;
}

// Each search of the chosen plan, with its cloud, and what is unseen and the chance after each slice.
let swept = [];

function sweepAll(plan) {
  swept = plan.searches.map((search) => {
    const cloud = clouds.get(search.vessel), unseen = sweep(cloud, plan);
    const found = unseen.map((row) => 1 - mean(row));
    // The page's particles are rounded, and may be fewer, so the curve is stretched a hair to end on the plan's own figure.
    const stretch = found.at(-1) > found[0] ? (search.chance - found[0]) / (found.at(-1) - found[0]) : 0;
    const chances = found.map((chance) => found[0] + stretch * (chance - found[0]));
    return { ...search, cloud, unseen, stretch, chances, peak: peakDensity(cloud, search.begins) };
  });
}

// `rows` has an array for time 0 and for each slice.
const atSlice = (rows, time) => blended(rows, Math.min(SLICES, (SLICES * time) / lastLanding(view.plan)));
