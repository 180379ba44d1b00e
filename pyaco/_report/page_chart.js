// The chart: a lane for each machine, and a legend of what is drawn.

const REACH = { closed: 0.5, down: 0.5, changeovers: 0.14, work: 0.36, waits: 0.46 }; // in lanes
const MARK_HEIGHT = 0.13;
const [LETTER_PIXELS, LINE_PIXELS] = [6.6, 10];
const LEAST_EDGED_PIXELS = 5;
const GOLDEN_ANGLE = 137.508;
const KEYS = {
  "on time": "#0072b2", work: "#0072b2", late: "#e69f00", none: "#aab0b8", changeover: "#009e73",
  closed: "#e4e6ea", down: "#fde0e0", waiting: "#111111", changed: "#c000c0", "of a late order": "#8a3b00",
}; // prettier-ignore

const changedRows = new Set(steps.changed);

// What all the orders' ids start with is left off a bar that is too short for it.
const commonLength = (() => {
  const sorted = [...orders.id].sort();
  let length = 0;
  while (length < sorted[0].length && sorted[0][length] === sorted.at(-1)[length]) length++;
  return sorted[0].slice(0, length).replace(/\d+$/, "").length % sorted[0].length;
})();

// Returns what the legend calls a row's colour, that colour, and the ink that can be read on it.
function lookOf(row, colouring) {
  if (colouring === "lateness") {
    const name = ordersInBar(row).some(isLate) ? "late" : plan.hasDues ? "on time" : "work";
    return [name, KEYS[name], name === "late" ? "black" : "white"];
  }
  const [name, code] = [textOf(steps[colouring], row), steps[colouring].codes[row]];
  if (!name) return [`no ${colouring}`, KEYS.none, "black"];
  return [name, `hsl(${Math.round(code * GOLDEN_ANGLE) % 360}, 65%, ${62 + 9 * (code % 3)}%)`, "black"];
}

// A vendor has many steps at once, so its lane is cut into tracks. Returns each step's, and their count.
function tracksOf(lane) {
  const [tracks, free] = [[], []];
  for (let row = lane.rows[0]; lane.isOutside && row < lane.rows[1]; row++) {
    const track = free.findIndex((end) => end <= steps.start[row]);
    tracks.push(track < 0 ? free.length : track);
    free[tracks.at(-1)] = steps.end[row];
  }
  return [tracks, free.length || 1];
}

const noColumns = (...names) => Object.fromEntries(names.map((name) => [name, []]));
const append = (columns, ...values) => Object.values(columns).forEach((column, k) => column.push(values[k]));

// One drawing of what is in view. Boxes of one colour that share a pixel are drawn as one.
class Drawing {
  constructor(chart) {
    const { x_range: range } = chart.view.model;
    const { width, height } = chart.view.frame.bbox;
    Object.assign(this, { chart, axis: chart.axis, start: range.start, end: range.end });
    [this.pixel, this.lanePixels] = [(this.end - this.start) / (width || 1000), height / lanes.length];
    [this.first, this.last] = [this.axis.momentAt(this.start), this.axis.momentAt(this.end)];
    this.sources = { edges: noColumns("x", "top", "bottom"), labels: noColumns("x", "y", "text", "ink", "angle") };
    for (const name of [...Object.keys(REACH), "marks", "lit"]) {
      this.sources[name] = noColumns("left", "right", "top", "bottom", "colour");
    }
    this.keys = new Map(); // of the legend: each colour's name
    lanes.forEach((lane, place) => this.addLane(lane, place));
    if (chart.lit.size === 1) rowsOf([...chart.lit][0]).forEach((row) => this.addWait(row));
  }

  addBox(layer, left, right, top, bottom, name, colour = KEYS[name]) {
    const boxes = this.sources[layer];
    const last = boxes.left.length - 1;
    right = Math.max(right, left + this.pixel / 2);
    const isAlike = last >= 0 && boxes.top[last] === top && boxes.colour[last] === colour;
    if (isAlike && left >= boxes.left[last] && left - boxes.right[last] < this.pixel / 2) {
      boxes.right[last] = Math.max(right, boxes.right[last]);
    } else {
      append(boxes, left, right, top, bottom, colour);
    }
    this.keys.set(colour, name);
  }

  // Visits the spans that are in view. Those of a vendor overlap, and so are in no order.
  visit([begins, ends], isSorted, visitor) {
    for (let k = isSorted ? firstFrom(ends, this.first) : 0; k < begins.length; k++) {
      if (begins[k] > this.last && isSorted) return;
      if (begins[k] > this.last || ends[k] < this.first) continue;
      visitor(k, this.axis.placeOf(begins[k]), this.axis.placeOf(ends[k]));
    }
  }

  addLane(lane, place) {
    for (const [layer, name] of [["closed", "closed"], ["down", "down"], ["changeovers", "changeover"]]) {
      const [top, bottom] = [place - REACH[layer], place + REACH[layer]];
      this.visit(lane[layer], true, (_, left, right) => this.addBox(layer, left, right, top, bottom, name));
    }
    this.visit(lane.work, !lane.isOutside, (k, left, right) => this.addWork(lane.rows[0] + lane.work[2][k], left, right));
  }

  addWork(row, left, right) {
    const [own, [top, bottom]] = [ordersInBar(row), this.chart.bandOf(row)];
    const [name, colour, ink] = lookOf(row, this.chart.colouring);
    const [isLit, mark] = [own.some((order) => this.chart.lit.has(order)), MARK_HEIGHT * (bottom - top)];
    this.addBox(isLit ? "lit" : "work", left, right, top, bottom, name, colour);
    if (own.some(isLate)) this.addBox("marks", left, right, top - mark, top, "of a late order");
    if (rowsInBar(row).some((each) => changedRows.has(each))) this.addBox("marks", left, right, bottom, bottom + mark, "changed");
    const [from, to] = [Math.max(left, this.start), Math.min(right, this.end)];
    const [width, height] = [(to - from) / this.pixel, (bottom - top) * this.lanePixels];
    if (width > LEAST_EDGED_PIXELS && !isLit) append(this.sources.edges, right, top, bottom);
    const label = labelFor(own, width, height);
    const isFaded = this.chart.lit.size && !isLit;
    if (label) append(this.sources.labels, (from + to) / 2, (top + bottom) / 2, label.text, isFaded ? "#555" : ink, label.angle);
  }

  // From when a step is ready until it starts, on the lane at which it waits.
  addWait(row) {
    const [left, right] = [steps.ready[row], steps.start[row]].map((moment) => this.axis.placeOf(moment));
    const place = laneOfRow[row];
    if (left < right && left < this.end && right > this.start) {
      this.addBox("waits", left, right, place + REACH.work, place + REACH.waits, "waiting");
    }
  }
}

// The ids, or their own ends, across a bar of so many pixels or else upright. Null if they do not fit.
function labelFor(own, width, height) {
  const joined = (from) => own.map((order) => orders.id[order].slice(from)).join(" + ");
  for (const text of [joined(0), joined(commonLength), ...(own[1] === undefined ? [] : [`×${own.length}`])]) {
    const length = LETTER_PIXELS * text.length + 3;
    if (length < width && LINE_PIXELS < height) return { text, angle: 0 };
    if (length < height && LINE_PIXELS < width) return { text, angle: Math.PI / 2 };
  }
  return null;
}

class Chart {
  constructor(view) {
    this.view = view;
    this.part = (name) => view.model.document.get_model_by_name(name);
    this.lit = new Set();
    this.colouring = "lateness";
    this.tracks = lanes.map(tracksOf);
    this.nameLanes();
    this.showTheComingWeek();
    view.model.x_range.change.connect(() => this.drawSoon());
    addEventListener("resize", () => this.drawSoon());
    byId("chart").addEventListener("mousemove", (event) => this.hover(event));
    byId("chart").addEventListener("mouseleave", () => (byId("tip").hidden = true));
    byId("chart").addEventListener("pointerdown", (event) => (this.pressedAt = event.clientX));
    byId("chart").addEventListener("click", (event) => this.click(event));
  }

  nameLanes() {
    const names = lanes.map(({ name, group, isOutside }) => {
      return isOutside ? `${name} (outside)` : group && !name.includes(group) ? `${group}: ${name}` : name;
    });
    // A label between dollar signs would be set as mathematics.
    const labels = names.map((name, place) => [place, `\u200b${name.slice(0, 40)}`]);
    this.view.model.left[0].major_label_overrides = new Map(labels);
    const firsts = lanes.flatMap((lane, place) => (place && lane.group !== lanes[place - 1].group ? [place - 0.5] : []));
    this.part("rules").data = { y: firsts };
  }

  showTheComingWeek() {
    this.axis = new Axis(true);
    const firstWork = steps.start.reduce((one, other) => Math.min(one, other));
    const first = plan.isDated && firstWork > plan.limits[0] + 3 * DAY ? firstWork : plan.limits[0];
    const last = plan.isDated ? (Math.floor(first / DAY) + 7) * DAY : Infinity;
    this.show(first, Math.min(last, plan.limits[1]), 0.005);
  }

  showAll() {
    this.axis = new Axis(false);
    this.show(...plan.limits, 0.005);
  }

  // Shows the time between two moments, and a share of it more on each side.
  show(first, last, margin) {
    const [start, end] = [this.axis.placeOf(first), this.axis.placeOf(last)];
    const room = margin * (end - start) || 1;
    this.view.model.x_range.setv({ start: start - room, end: end + room });
    this.draw();
  }

  // The top and the bottom of a row's bar.
  bandOf(row) {
    const place = laneOfRow[row];
    const [tracks, count] = this.tracks[place];
    const height = (2 * REACH.work) / count;
    const top = place - REACH.work + height * (tracks[row - lanes[place].rows[0]] ?? 0);
    return [top, top + height * (count > 1 ? 0.8 : 1)];
  }

  drawSoon() {
    if (!this.isDue) queueMicrotask(() => this.isDue && this.draw());
    this.isDue = true;
  }

  draw() {
    this.isDue = false;
    const { sources, keys, start, end, pixel } = new Drawing(this);
    for (const [name, data] of Object.entries(sources)) this.part(name).data = data;
    const ticks = this.axis.ticks(start, end, pixel);
    this.part("ticks").ticks = [...ticks.keys()];
    this.view.model.above.find((each) => each.ticker).major_label_overrides = ticks;
    const due = this.lit.size === 1 ? orders.due[[...this.lit][0]] : null;
    this.part("due").setv({ visible: due !== null, location: this.axis.placeOf(due ?? plan.limits[0]) });
    fillLegend(keys, due !== null);
  }

  // The row of the step under the pointer, or null.
  rowAt(event) {
    const { frame, canvas_view: canvas } = this.view;
    const box = canvas.el.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const height = frame.y_scale.invert(y);
    const lane = frame.bbox.contains(x, y) && lanes[Math.round(height)];
    if (!lane) return null;
    const [begins, ends, places] = lane.work;
    const isOnItsTrack = (row) => !lane.isOutside || (this.bandOf(row)[0] <= height && height <= this.bandOf(row)[1]);
    for (const slack of [0, 2]) {
      const [first, last] = [x - slack, x + slack].map((each) => this.axis.momentAt(frame.x_scale.invert(each)));
      const k = begins.findIndex((begin, k) => begin <= last && ends[k] >= first && isOnItsTrack(lane.rows[0] + places[k]));
      if (k >= 0) return lane.rows[0] + places[k];
    }
    return null;
  }

  hover(event) {
    const row = event.buttons ? null : this.rowAt(event);
    const tip = byId("tip");
    tip.hidden = row === null;
    if (row === null) return;
    tip.replaceChildren();
    const table = add(tip, "table");
    addRow(table, ["machine", lanes[laneOfRow[row]].name]);
    for (const [name, text] of factsOf(row)) if (text) addRow(table, [name, text.slice(0, 200)]);
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4))}px`;
  }

  click(event) {
    const box = this.view.canvas_view.el.getBoundingClientRect();
    const isInside = this.view.frame.bbox.contains(event.clientX - box.left, event.clientY - box.top);
    if (!isInside || Math.abs(event.clientX - this.pressedAt) > 3) return; // a button, or a drag
    const row = this.rowAt(event);
    choose(row === null ? [] : ordersInBar(row));
  }

  light(chosen) {
    this.lit = new Set(chosen);
    for (const name of ["work", "marks", "changeovers"]) {
      this.part(`${name}Bars`).glyph.fill_alpha = { value: chosen.length ? 0.3 : 1 };
    }
    if (chosen.length === 1) this.bringIntoView(rowsOf(chosen[0]), orders.due[chosen[0]]);
    this.draw();
  }

  bringIntoView(rows, due) {
    const range = this.view.model.x_range;
    let [first, last] = [steps.ready[rows[0]], Math.max(...rows.map((row) => steps.end[row]))];
    if (due !== null && due > plan.limits[0] && due < last) first = Math.min(first, due);
    if (this.axis.placeOf(first) < range.start || this.axis.placeOf(last) > range.end) this.show(first, last, 0.05);
  }
}

function fillLegend(keys, hasDue) {
  const legend = byId("legend");
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  const rank = (colour) => Object.values(KEYS).indexOf(colour);
  legend.replaceChildren();
  for (const [colour, name] of [...keys].sort((a, b) => rank(a[0]) - rank(b[0]) || byName(a[1], b[1]))) {
    const key = add(legend, "span", "", "key");
    const kind = Object.keys(KEYS).find((each) => KEYS[each] === colour) ?? "";
    add(key, "span", "", `swatch ${kind.replaceAll(" ", "-")}`).style.backgroundColor = colour;
    add(key, "span", name);
  }
  if (hasDue) add(add(legend, "span", "", "key due"), "span", "due");
}
