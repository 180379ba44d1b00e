// The page's data, its text and its tables. All text goes in through textContent, and never as markup.
"use strict";

const plan = JSON.parse(document.getElementById("data").textContent);
const { lanes, orders, steps } = plan;
const byId = (id) => document.getElementById(id);
const textOf = (column, row) => column.texts[column.codes[row]];
const isLate = (order) => order in orders.lateBy;

const ROWS_AT_A_TIME = 200;
const MOST_ROWS_UNFOLDED = 2000; // of all the lists. Beyond that, each is filled when it is opened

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

// A load is drawn as the bar of its first step.
const rowsInBar = (row) => steps.loads[row]?.[0] ?? [row];
const ordersInBar = (row) => [...new Set(rowsInBar(row).map((each) => steps.order[each]))];

function factsOf(row) {
  const order = steps.order[row];
  const others = ordersInBar(row).slice(1);
  return [
    ["order", orders.id[order]],
    ["with", others.map((each) => orders.id[each]).join(", ")],
    ["this load is", steps.loads[row]?.[1] ?? ""],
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
  for (const text of plan.news) add(byId("news"), "li", text);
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
  const [table, button] = [byId("late"), byId("more-late")];
  const cellsOf = (row) => plan.lateTable.map((column) => textOf(column, row));
  byId("late-section").hidden = !plan.late.length;
  addRow(table, cellsOf(0), "th");
  let shown = 0;
  const more = () => {
    for (const order of plan.late.slice(shown, shown + ROWS_AT_A_TIME)) addOrderRow(table, cellsOf(++shown), order);
    button.hidden = shown === plan.late.length;
    button.textContent = `Show more of the other ${plan.late.length - shown}`;
  };
  button.addEventListener("click", more);
  more();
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

function fillList(details, list) {
  if (details.querySelector("table") || !list.rows.length) return;
  const table = add(details, "table");
  const head = add(table, "thead");
  add(add(head, "tr", "", "heading"), "th", list.heading).colSpan = list.header.length; // on each printed page
  addRow(head, list.header, "th");
  const body = add(table, "tbody");
  list.rows.forEach((cells, k) => {
    const row = addOrderRow(body, cells, list.orders[k]);
    row.classList.toggle("is-late", isLate(list.orders[k]));
    cells.forEach((text, column) => row.cells[column].classList.toggle("short", text.length <= shortest(list)));
  });
}

// A cell of up to so many characters stays on one line, and all the columns still fit a page.
const shortest = (list) => (list.header.length <= 11 ? 16 : 8);

function fillLists() {
  const isShort = plan.lists.reduce((sum, list) => sum + list.rows.length, 0) <= MOST_ROWS_UNFOLDED;
  const all = plan.lists.map((list) => {
    const details = add(byId("lists"), "details", "", list.rows.length ? "" : "empty");
    add(details, "summary", list.heading);
    details.addEventListener("toggle", () => fillList(details, list));
    return details;
  });
  const unfold = () =>
    all.forEach((details, place) => {
      fillList(details, plan.lists[place]);
      details.open = true;
    });
  if (isShort) unfold();
  addEventListener("beforeprint", unfold);
  byId("print").addEventListener("click", () => print());
}
