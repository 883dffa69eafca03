// The trade-off chart and the table of plans.
function drawTradeoff() {
  const svg = byId("tradeoff");
  const [xs, ys, urgent] = [0, 1, 2].map((axis) => {
    const values = facts.plans.map((plan) => plan.values[axis] * facts.axes[axis][0]);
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
  add(svg, "text", { x: 254, y: 284, "text-anchor": "middle" }, facts.axes[0][1]);
  add(svg, "text", { transform: "translate(11 129) rotate(-90)", "text-anchor": "middle" }, facts.axes[1][1]);
  const dots = facts.plans.map((plan, index) => {
    const values = plan.values.map((value, axis) => value * facts.axes[axis][0]), fill = `hsl(207 70% ${18 + 60 * urgent.share(values[2])}%)`;
    const dot = add(svg, "circle", { cx: x(values[0]), cy: y(values[1]), r: 5, fill, "data-plan": index + 1 });
    add(dot, "title", {}, `${planTitle(index)}: ${plan.shown.join(", ")}`);
    dot.addEventListener("click", () => choose(index));
    return dot;
  });
  const shading = facts.plans.some((plan) => plan.values[2]) ? " Darker plans reach the urgent vessels sooner." : "";
  byId("tradeoff-key").textContent = `Lower and further left is better.${shading} Click a dot or a row.`;
  return { dots, ring: add(svg, "circle", { class: "ring", r: 9 }) };
}

function drawShortList() {
  for (const [number, trade] of facts.shortList) {
    const plan = facts.plans[number - 1], button = add(byId("roles"), "button", { "data-plan": number });
    add(button, "strong", {}, planTitle(number - 1));
    add(button, "span", {}, trade ? `It ${trade}.` : figures(plan));
    button.addEventListener("click", () => choose(number - 1));
  }
}

const figures = (plan) => plan.shown.map((value, axis) => `${facts.objectives[axis]}: ${value}`).join(" · ");

function drawTable() {
  addRow(byId("plans").tHead, "th", ["Plan", ...facts.objectives, "UAVs"]);
  return facts.plans.map((plan, index) => {
    const row = addRow(byId("plans").tBodies[0], "td", [`${index + 1} ${plan.role.split(",")[0]}`, ...plan.shown, plan.routes.length]);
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
    row.classList.toggle("highlight", Boolean(plan.role));
    return row;
  });
}
