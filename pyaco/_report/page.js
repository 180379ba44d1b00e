// Choosing orders, and starting the page.

let chart = null;

// A length of clock time, roughly.
function lengthText(length) {
  if (!plan.isDated) return String(Number(length.toPrecision(6)));
  if (length >= 2 * DAY) return `${Math.round(length / DAY)} days`;
  return length >= 2 * HOUR ? `${Math.round(length / HOUR)} h` : `${Math.ceil(length / MINUTE)} min`;
}

function stayAt(row) {
  const [lane, wait] = [lanes[laneOfRow[row]], steps.start[row] - steps.ready[row]];
  if (lane.isOutside) return `${lane.name} (away for ${lengthText(steps.end[row] - steps.ready[row])})`;
  return wait > 0 ? `${lane.name} (waits ${lengthText(wait)})` : lane.name;
}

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
    const route = rows.slice(0, 12).map(stayAt).join(" → ");
    add(detail, "span", `${due ? `Due ${due}, ends` : "Ends"} ${end}. ${route}${rows.length > 12 ? " → …" : ""}`);
    if (order in orders.reason) add(detail, "div", orders.reason[order]);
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
  byId("chart-section").scrollIntoView();
}

function addControls() {
  const [button, choice] = [byId("extent"), byId("colouring")];
  button.hidden = !plan.isDated;
  button.addEventListener("click", () => {
    if (chart.axis.isFolded) chart.showAll();
    else chart.showTheComingWeek();
    button.textContent = chart.axis.isFolded ? "Show all" : "Show the coming week";
  });
  for (const name of ["family", "tool"].filter((each) => steps[each].texts.some(Boolean))) {
    add(choice, "option", name);
  }
  choice.parentElement.hidden = choice.options.length < 2;
  choice.addEventListener("change", () => {
    chart.colouring = choice.value;
    chart.draw();
  });
}

fillHeader();
fillLateOrders();
fillSupply();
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
  addControls();
  document.body.dataset.ready = "yes";
  if (plan.days) setTimeout(fillLoads);
});
