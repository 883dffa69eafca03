// The probability as a map: a grid of cells round each datum, at the slider's time.
const CELLS = 96, CELLS_TO_NINE_IN_TEN = 20;  // Across the grid; and from its middle to the error's circle.
const SMOOTHINGS = 4;  // Each spreads a cell over its neighbours, or single particles would show.
const SHADES = 7;  // Each is half as likely as the one before.

function density(strays, weights, size) {
  let cells = new Float32Array(CELLS * CELLS), spare = new Float32Array(CELLS * CELLS);
  for (let n = 0; n < weights.length; n++) {
    const column = Math.floor(strays[2 * n] / size + CELLS / 2), row = Math.floor(strays[2 * n + 1] / size + CELLS / 2);
    if (Math.min(column, row) > SMOOTHINGS && Math.max(column, row) < CELLS - 1 - SMOOTHINGS) cells[row * CELLS + column] += weights[n];
  }
  for (let pass = 0; pass < 2 * SMOOTHINGS; pass++) {
    const step = pass % 2 ? CELLS : 1;
    for (let n = step; n < cells.length - step; n++) spare[n] = (cells[n - step] + cells[n] + cells[n + step]) / 3;
    [cells, spare] = [spare, cells];
  }
  return cells;
}

// The cells above `least`, as a rectangle for each run of them in a row. The grid's rim is empty, so every run ends.
function cellsAbove(cells, least) {
  let outline = "", run = 0;
  for (let n = 0; n < cells.length; n++) {
    if (cells[n] > least) run++;
    else if (run) {
      outline += `M${((n - run) % CELLS) - CELLS / 2} ${Math.floor(n / CELLS) - CELLS / 2}h${run}v1h${-run}z`;
      run = 0;
    }
  }
  return outline;
}

const cellSize = (cloud, time) => error(cloud.vessel, time) / CELLS_TO_NINE_IN_TEN;

// The most weight on a square km, had the plan not flown.
const peakDensity = (cloud, time) => Math.max(...density(straysAt(cloud, time), cloud.weights, cellSize(cloud, time))) / cellSize(cloud, time) ** 2;

// One scale serves all times, so water fades as it is swept, and as the cloud spreads. `place` turns map pixels into those of `svg`.
function drawHeat(svg, { cloud, unseen, peak }, time, place, zoom) {
  const size = cellSize(cloud, time);
  if (!size) return;
  const cells = density(straysAt(cloud, time), atSlice(unseen, time), size);
  const matrix = [...cloud.axes.map((pixels) => pixels * size * zoom), ...place(datum(cloud.vessel, time))];
  const group = add(svg, "g", { class: "heat", transform: `matrix(${matrix})` });
  for (let shade = 1; shade <= SHADES; shade++) add(group, "path", { d: cellsAbove(cells, (peak * size ** 2) / 2 ** shade) });
}
