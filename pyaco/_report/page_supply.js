// What to buy, what is short, what to release, and the stock of each scarce material over time.

const STOCK_CHART = { width: 300, height: 90 };

function addShape(parent, tag, attributes) {
  const shape = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return shape;
}

function addStockChart(parent, { name, times, levels }) {
  const { width, height } = STOCK_CHART;
  const [first, last] = plan.limits;
  const most = levels.reduce((one, other) => Math.max(one, other));
  const corners = times.map((time, k) => [
    (width * (time - first)) / (last - first || 1),
    height - 1 - ((height - 2) * levels[k]) / (most || 1),
  ]);
  const figure = add(parent, "figure");
  add(figure, "figcaption", `${name}: 0 to ${most}`);
  const drawing = addShape(figure, "svg", { width, height, role: "img", "aria-label": `The stock of ${name}` });
  addShape(drawing, "polygon", { points: [[0, height], ...corners, [width, height]].join(" ") });
  addShape(drawing, "polyline", { points: corners.join(" ") });
  const ends = add(figure, "div", "", "ends");
  for (const time of plan.limits) add(ends, "span", plan.isDated ? momentText(time).slice(0, 14) : time);
}

function fillSupply() {
  const section = byId("supply");
  for (const { heading, header, rows } of plan.listings) {
    add(section, "h2", heading);
    const box = add(section, "div", "", "scroll");
    const table = add(box, "table");
    addRow(table, header, "th");
    let shown = 0;
    fillAsScrolled(box, () => rows.slice(shown, (shown += ROWS_AT_A_TIME)).forEach((row) => addRow(table, row)));
  }
  if (!plan.stocks.length) return;
  add(section, "h2", "The stock of scarce material");
  const charts = add(section, "div", "", "stocks");
  for (const stock of plan.stocks) addStockChart(charts, stock);
}
