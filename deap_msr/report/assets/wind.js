// The wind aloft at the slider's time, as arrows on a lattice that stays put while the map zooms.
const ARROW_SPACING = 5, LONGEST_ARROW = 0.85, ARROW_HEAD = 0.4;  // In sizes of the text; of the spacing; of the text.

// In km/h to the right and up, at a point of the whole map. Null beyond the grid's edge.
function windAt(frame, x, y) {
  const { columns, rows, known, unit } = facts.wind, across = (x / WIDTH) * (columns - 1), down = (y / HEIGHT) * (rows - 1);
  if (known[Math.round(down) * columns + Math.round(across)] === "0") return null;
  const left = Math.min(columns - 2, Math.floor(across)), top = Math.min(rows - 2, Math.floor(down));
  const blend = (one, two, share) => one + share * (two - one);
  const inRow = (row, part) => blend(...[left, left + 1].map((column) => frame[2 * (row * columns + column) + part]), across - left);
  return [0, 1].map((part) => unit * blend(inRow(top, part), inRow(top + 1, part), down - top));
}

function addArrow(svg, kind, x, y, right, up) {
  const length = Math.hypot(right, up), head = Math.min(length / 2, ARROW_HEAD * textSize());
  const d = `M${-length / 2} 0H${length / 2}m${-head} ${-head / 2}l${head} ${head / 2}l${-head} ${head / 2}`;
  const transform = `translate(${x} ${y}) rotate(${(-Math.atan2(up, right) * 180) / Math.PI})`;
  return add(svg, "path", { class: kind, d, transform, "stroke-width": textSize() / 11 });
}

const pixelsPerKmh = () => (LONGEST_ARROW * ARROW_SPACING * textSize()) / facts.wind.strongest;

function drawWind(svg) {
  if (!facts.wind) return;
  const frame = between(facts.wind.times, (n) => facts.wind.frames[n], view.time);
  const spacing = ARROW_SPACING * textSize(), scale = pixelsPerKmh();
  for (let y = spacing / 2; y < HEIGHT; y += spacing) {
    for (let x = spacing / 2; x < WIDTH; x += spacing) {
      const wind = windAt(frame, view.left + x / view.zoom, view.top + y / view.zoom);
      if (!wind) continue;
      const speed = `${Math.round(Math.hypot(...wind) / facts.units.km)} ${facts.units.speed_name}`;
      add(addArrow(svg, "wind", x, y, wind[0] * scale, wind[1] * scale), "title", {}, `Wind aloft: about ${speed}`);
    }
  }
}

function drawWindKey(svg) {
  if (!facts.wind) return;
  const [speed, words] = facts.wind.key, text = `Wind aloft, ${words}`, size = textSize(), length = speed * pixelsPerKmh();
  const left = 5 * size, top = 6;  // Clear of the parallels' labels.
  add(svg, "rect", { class: "wind-box", x: left, y: top, width: length + (1.5 + 0.56 * text.length) * size, height: 1.7 * size });
  addArrow(svg, "wind-sample", left + size / 2 + length / 2, top + 0.85 * size, length, 0);
  add(svg, "text", { x: left + size + length, y: top + 1.2 * size }, text);
}

byId("wind-key").hidden = !facts.wind;
