// Fills the page from its data. All text goes in through textContent, and never as markup.
"use strict";

const plan = JSON.parse(document.getElementById("data").textContent);
const { lanes, orders, steps } = plan;
const byId = (id) => document.getElementById(id);
const textOf = (column, row) => column.texts[column.codes[row]];
const isLate = (order) => order in orders.lateBy;

const REACH = { closed: 0.5, changeovers: 0.14, onTime: 0.28, late: 0.42 }; // in lanes
const MARK_HEIGHT = 0.16;
const LETTER_PIXELS = 6.6;
const LEAST_EDGED_PIXELS = 5;
const ROWS_AT_A_TIME = 200;

// ---- Text ----

function add(parent, tag, text = "", className = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  if (className) child.className = className;
  return child;
}

function addRow(parent, cells, tag = "td") {
  const row = add(parent, "tr");
  for (const cell of cells) add(row, tag, cell);
  return row;
}

function addOrderRow(parent, cells, order) {
  const row = addRow(parent, cells);
  row.dataset.order = order;
  row.tabIndex = 0;
  return row;
}

function momentText(moment) {
  if (!plan.isDated) return String(moment);
  if (moment in plan.repeated) return plan.repeated[moment];
  const date = new Date(moment);
  return `${date.toUTCString().slice(0, 3)} ${date.toISOString().slice(0, 16).replace("T", " ")}`;
}

const laneOfRow = new Int32Array(steps.order.length);
lanes.forEach((lane, place) => laneOfRow.fill(place, ...lane.rows));

function rowsOf(order) {
  const rows = [];
  steps.order.forEach((its, row) => its === order && rows.push(row));
  return rows.sort((one, other) => steps.start[one] - steps.start[other]);
}

function factsOf(row) {
  const order = steps.order[row];
  return [
    ["order", orders.id[order]],
    ["step", textOf(steps.name, row)],
    ["start", momentText(steps.start[row])],
    ["end", momentText(steps.end[row])],
    ["work", textOf(steps.work, row)],
    ["changeover", textOf(steps.changeover, row)],
    ["due", textOf(orders.dueText, order)],
    ["late by", orders.lateBy[order] ?? ""],
    ...plan.headers.map((header, column) => [header, textOf(plan.cells[column], row)]),
  ];
}

function fillHeader() {
  document.title = byId("verdict").textContent = plan.verdict;
  byId("opening").textContent = plan.opening;
  for (const doubt of plan.doubts) add(byId("doubts"), "li", doubt);
  const notes = [[plan.proofsLabel, plan.proofs], ["What would help", plan.advice], ["Notes", plan.notes]];
  for (const [title, texts] of notes.filter(([, texts]) => texts.length)) {
    add(byId("notes"), "h2", title);
    const list = add(byId("notes"), "ul");
    for (const text of texts) add(list, "li", text);
  }
}

// Calls `more` whenever `box` is scrolled to near its end, so that a long table costs little.
function fillAsScrolled(box, more) {
  more();
  box.addEventListener("scroll", () => {
    if (box.scrollTop + 3 * box.clientHeight > box.scrollHeight) more();
  });
}

function fillLateOrders() {
  const table = byId("late");
  byId("late-section").hidden = !plan.late.length;
  addRow(table, ["order", "due", "late by", "mainly"], "th");
  let shown = 0;
  fillAsScrolled(byId("late-scroll"), () => {
    for (const order of plan.late.slice(shown, (shown += ROWS_AT_A_TIME))) {
      const due = textOf(orders.dueText, order);
      addOrderRow(table, [orders.id[order], due, orders.lateBy[order], orders.cause[order]], order);
    }
  });
}

function addLoadRow(table, place) {
  const { busy, working } = plan.days;
  const load = lanes[place]?.load ?? null; // the resources come after the lanes
  const row = addRow(table, [plan.days.rows[place], ...(plan.hasDues ? [load === null ? "" : `${load} %`] : [])]);
  working[place].forEach((hours, day) => {
    const cell = add(row, "td", hours ? `${busy[place][day]} / ${hours}` : "", hours ? "" : "shut");
    if (hours) cell.style.setProperty("--share", `${(100 * busy[place][day]) / hours}%`);
  });
}

function fillLoads() {
  const table = byId("load");
  const days = plan.days.names.map((name) => `${name.slice(0, 3)} ${name.slice(-5)}`);
  addRow(table, ["", ...(plan.hasDues ? ["to last due"] : []), ...days], "th");
  let shown = 0;
  fillAsScrolled(byId("load-scroll"), () => {
    for (const last = Math.min(shown + 40, plan.days.rows.length); shown < last; shown++) addLoadRow(table, shown);
  });
}

function fillList(details, lane) {
  if (details.querySelector("table")) return;
  const rows = Array.from({ length: lane.rows[1] - lane.rows[0] }, (_, k) => factsOf(lane.rows[0] + k));
  const isUsed = rows[0].map((_, column) => rows.some((facts) => facts[column][1]));
  const used = (facts, side) => facts.filter((_, column) => isUsed[column]).map((fact) => fact[side]);
  const table = add(details, "table");
  addRow(add(table, "thead"), used(rows[0], 0), "th");
  const body = add(table, "tbody");
  rows.forEach((facts, k) => {
    const order = steps.order[lane.rows[0] + k];
    addOrderRow(body, used(facts, 1), order).classList.toggle("is-late", isLate(order));
  });
}

function fillLists() {
  const all = lanes.map((lane) => {
    const details = add(byId("lists"), "details");
    const count = lane.rows[1] - lane.rows[0];
    const next = orders.id[steps.order[lane.rows[0]]];
    add(details, "summary", `${lane.name}: ${count} step${count > 1 ? "s" : ""}, first ${next}`);
    details.addEventListener("toggle", () => fillList(details, lane));
    return details;
  });
  addEventListener("beforeprint", () => {
    all.forEach((details, place) => {
      fillList(details, lanes[place]);
      details.open = true;
    });
  });
  byId("print").addEventListener("click", () => print());
}

// ---- The chart ----

const noBoxes = () => ({ left: [], right: [], top: [], bottom: [] });

function addBox(boxes, left, right, top, bottom) {
  boxes.left.push(left);
  boxes.right.push(right);
  boxes.top.push(top);
  boxes.bottom.push(bottom);
}

// The first index of a rising list whose value is not below `value`.
function firstFrom(list, value) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Chart {
  constructor(view) {
    this.view = view;
    this.part = (name) => view.model.document.get_model_by_name(name);
    this.lit = new Set();
    const range = view.model.x_range;
    const names = lanes.map((lane) => (lane.group && !lane.name.includes(lane.group) ? `${lane.group}: ${lane.name}` : lane.name));
    // A label between dollar signs would be set as mathematics.
    const labels = names.map((name, place) => [place, `\u200b${name.slice(0, 40)}`]);
    view.model.left[0].major_label_overrides = new Map(labels);
    const firsts = lanes.flatMap((lane, place) => (place && lane.group !== lanes[place - 1].group ? [place - 0.5] : []));
    this.part("rules").data = { y: firsts };
    this.draw();
    range.change.connect(() => this.drawSoon());
    addEventListener("resize", () => this.drawSoon());
    byId("chart").addEventListener("mousemove", (event) => this.hover(event));
    byId("chart").addEventListener("mouseleave", () => (byId("tip").hidden = true));
    byId("chart").addEventListener("pointerdown", (event) => (this.pressedAt = event.clientX));
    byId("chart").addEventListener("click", (event) => this.click(event));
  }

  drawSoon() {
    if (!this.isDue) queueMicrotask(() => this.draw());
    this.isDue = true;
  }

  // Only what is in view is drawn, and bars that share a pixel are drawn as one.
  draw() {
    this.isDue = false;
    const { start, end } = this.view.model.x_range;
    const pixel = (end - start) / (this.view.frame.bbox.width || 1000);
    const layers = Object.fromEntries([...Object.keys(REACH), "lateMarks", "lit"].map((name) => [name, noBoxes()]));
    const edges = { x: [], top: [], bottom: [] };
    const labels = { x: [], y: [], text: [], ink: [] };

    const addSpan = (name, left, right, top, bottom) => {
      const boxes = layers[name];
      const last = boxes.left.length - 1;
      right = Math.max(right, left + pixel / 2);
      if (last >= 0 && boxes.top[last] === top && left - boxes.right[last] < pixel / 2) boxes.right[last] = right;
      else addBox(boxes, left, right, top, bottom);
    };
    const inView = ([begins, ends], visit) => {
      for (let k = firstFrom(ends, start); k < begins.length && begins[k] <= end; k++) visit(k, begins[k], ends[k]);
    };

    lanes.forEach((lane, place) => {
      for (const name of ["closed", "changeovers"]) {
        inView(lane[name], (_, left, right) => addSpan(name, left, right, place - REACH[name], place + REACH[name]));
      }
      inView(lane.work, (k, left, right) => {
        const order = steps.order[lane.rows[0] + lane.work[2][k]];
        const name = isLate(order) ? "late" : "onTime";
        const [top, bottom] = [place - REACH[name], place + REACH[name]];
        addSpan(name, left, right, top, bottom);
        if (isLate(order)) addSpan("lateMarks", left, right, top, top + MARK_HEIGHT);
        if (this.lit.has(order)) addBox(layers.lit, left, right, top, bottom);
        const [from, to] = [Math.max(left, start), Math.min(right, end)];
        if (to - from > LEAST_EDGED_PIXELS * pixel) {
          edges.x.push(right);
          edges.top.push(top);
          edges.bottom.push(bottom);
        }
        if (to - from > (LETTER_PIXELS * orders.id[order].length + 4) * pixel) {
          labels.x.push((from + to) / 2);
          labels.y.push(place + 0.04);
          labels.text.push(orders.id[order]);
          labels.ink.push(isLate(order) || this.lit.size ? "black" : "white");
        }
      });
    });
    for (const [name, data] of Object.entries({ ...layers, edges, labels })) this.part(name).data = data;
  }

  // The row of the step under the pointer, or null.
  rowAt(event) {
    const { frame, canvas_view: canvas } = this.view;
    const box = canvas.el.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const lane = frame.bbox.contains(x, y) && lanes[Math.round(frame.y_scale.invert(y))];
    if (!lane) return null;
    for (const slack of [0, 2]) {
      const [begins, ends, places] = lane.work;
      const k = firstFrom(ends, frame.x_scale.invert(x - slack));
      if (begins[k] <= frame.x_scale.invert(x + slack)) return lane.rows[0] + places[k];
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
    choose(row === null ? [] : [steps.order[row]]);
  }

  light(chosen) {
    this.lit = new Set(chosen);
    const due = chosen.length === 1 ? orders.due[chosen[0]] : null;
    this.part("due").setv({ visible: due !== null, location: due ?? 0 });
    for (const name of ["onTime", "late", "lateMarks", "changeovers"]) {
      this.part(`${name}Bars`).glyph.fill_alpha = { value: chosen.length ? 0.35 : 1 };
    }
    this.part("litBars").glyph.setv({ fill_color: { value: "#d55e00" }, fill_alpha: { value: 1 } });
    if (chosen.length === 1) this.bringIntoView(rowsOf(chosen[0]), due);
    this.draw();
  }

  bringIntoView(rows, due) {
    const range = this.view.model.x_range;
    let [first, last] = [steps.start[rows[0]], Math.max(...rows.map((row) => steps.end[row]))];
    const whole = range.reset_end - range.reset_start || range.end - range.start;
    if (due !== null && due > first - whole && due < last + whole) [first, last] = [Math.min(first, due), Math.max(last, due)];
    const margin = Math.max(last - first, whole / 100) / 10;
    if (first < range.start || last > range.end) range.setv({ start: first - margin, end: last + margin });
  }
}

// ---- Choosing orders ----

let chart = null;

function describe(chosen, sought) {
  const detail = byId("detail");
  detail.replaceChildren();
  if (chosen.length === 1) {
    const [order] = chosen;
    const rows = rowsOf(order);
    const due = textOf(orders.dueText, order);
    const state = isLate(order) ? `is ${orders.lateBy[order]} late` : due ? "is on time" : "has no due time";
    add(detail, "b", `${orders.id[order]} ${state}. `);
    const end = momentText(Math.max(...rows.map((row) => steps.end[row])));
    const route = rows.slice(0, 12).map((row) => lanes[laneOfRow[row]].name).join(" → ");
    add(detail, "span", `${due ? `Due ${due}, ends` : "Ends"} ${end}. ${route}${rows.length > 12 ? " → …" : ""}`);
    if (isLate(order)) add(detail, "div", orders.reason[order]);
  } else if (chosen.length) {
    add(detail, "b", `${chosen.length} orders, of which ${chosen.filter(isLate).length} late: `);
    add(detail, "span", chosen.slice(0, 30).map((order) => orders.id[order]).join(", ") + (chosen.length > 30 ? ", …" : ""));
  } else {
    const help = "Click a bar or a row to follow its order. Drag to pan; zoom with the buttons, or Ctrl and the wheel.";
    add(detail, "span", sought ? "No order has that." : help);
  }
}

function choose(chosen, sought = "") {
  describe(chosen, sought);
  const lit = new Set(chosen.map(String));
  for (const row of document.querySelectorAll("tr[data-order]")) row.classList.toggle("lit", lit.has(row.dataset.order));
  chart?.light(chosen);
}

// An order's own id outranks a part of any text.
function ordersWith(text) {
  const ids = orders.id.map((id) => id.toLowerCase());
  const found = new Set(ids.flatMap((id, order) => (id === text ? [order] : [])));
  if (found.size) return [...found];
  ids.forEach((id, order) => id.includes(text) && found.add(order));
  for (const { texts, codes } of plan.cells) {
    const fits = texts.map((each) => each.toLowerCase().includes(text));
    codes.forEach((code, row) => fits[code] && found.add(steps.order[row]));
  }
  return [...found].sort((one, other) => one - other);
}

function chooseRow(event) {
  const row = event.target.closest?.("tr[data-order]");
  if (!row || (event.type === "keydown" && event.key !== "Enter")) return;
  choose([Number(row.dataset.order)]);
  if (byId("lists").contains(row)) byId("chart-section").scrollIntoView();
}

fillHeader();
fillLateOrders();
fillLists();
describe([]);
byId("load-section").hidden = !plan.days;
document.addEventListener("click", chooseRow);
document.addEventListener("keydown", chooseRow);
byId("search").addEventListener("input", (event) => {
  const text = event.target.value.trim().toLowerCase();
  choose(text ? ordersWith(text) : [], text);
});
Bokeh.embed.embed_item(plan.figure, "chart").then((views) => {
  chart = new Chart([...views][0]);
  document.body.dataset.ready = "yes";
  if (plan.days) setTimeout(fillLoads);
});
