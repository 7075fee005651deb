"use strict";
// Every figure and name is read from the markup, and written back only as text.
document.documentElement.classList.add("scripted");
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const firstRows = Number(document.body.dataset.firstRows);

function makeSortable(table) {
  const grid = table.closest(".grid");
  const search = grid.querySelector("input");
  const more = grid.querySelector(".more");
  const body = table.tBodies[0];
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = [...body.rows];
  let order = rows;
  let most = firstRows;

  function show() {
    const sought = folded(search ? search.value.trim() : "");
    const found = sought ? order.filter((row) => folded(row.cells[0].textContent).includes(sought)) : order;
    body.replaceChildren(...found.slice(0, most));
    if (!more) return;
    const count = more.querySelector("span");
    more.hidden = body.rows.length === rows.length;
    count.textContent = count.dataset.text.replace("#", body.rows.length);
    more.querySelector("button").hidden = found.length <= most;
  }

  all("th", table).forEach((head, column) => head.addEventListener("click", () => {
    const isNumber = head.classList.contains("number");
    const before = head.getAttribute("aria-sort");
    const sign = (before ? before === "ascending" : isNumber) ? -1 : 1;
    const keyOf = (cell) => (isNumber ? Number(cell.dataset.value ?? NaN) : cell.textContent);
    const keyed = rows.map((row) => [keyOf(row.cells[column]), row]);
    const lacks = (key) => key === "" || Number.isNaN(key);  // These come last, either way.
    keyed.sort(([a], [b]) => lacks(a) - lacks(b) || sign * (isNumber ? a - b : collator.compare(a, b)) || 0);
    order = keyed.map(([, row]) => row);
    all("th", table).forEach((each) => each.removeAttribute("aria-sort"));
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    show();
  }));
  search?.addEventListener("input", show);
  more?.querySelector("button").addEventListener("click", () => { most = Infinity; show(); });
  show();
}

// A table holds only the rows that it shows, so the map keeps them all.
const rowOf = new Map(all("tr[id]").map((row) => [row.id, [row, row.closest("table")]]));
all("table.sortable").forEach(makeSortable);

const map = document.querySelector(".map");
const figure = map.parentElement;
const tip = document.getElementById("tip");
const whole = map.getAttribute("viewBox").split(" ").map(Number);
const shapes = all("[data-id]", map).map((element) => ({
  element,
  id: element.dataset.id,
  line: element.getAttribute("d").slice(1).split("h")[0].split(" ").map((pair) => pair.split(",").map(Number)),
}));
let view = { x: whole[2] / 2, y: whole[3] / 2, zoom: 1 };
let pointed = null;
let drag = null;

function distance([x, y], line) {
  let least = Math.hypot(x - line[0][0], y - line[0][1]);
  for (let i = 1; i < line.length; i++) {
    const [[ax, ay], [bx, by]] = [line[i - 1], line[i]];
    const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2) || 0;
    const share = Math.max(0, Math.min(1, along));
    least = Math.min(least, Math.hypot(x - ax - share * (bx - ax), y - ay - share * (by - ay)));
  }
  return least;
}

// Within some pixels. A site wins over the links that meet there.
function nearest(event) {
  const inverse = map.getScreenCTM().inverse();
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(inverse);
  const handicaps = { s: map.classList.contains("dense") ? -2 : -7, l: 0 };
  let [found, least] = [null, event.pointerType === "touch" ? 20 : 10];
  for (const shape of shapes) {
    const pixels = distance([x, y], shape.line) / inverse.a + handicaps[shape.id[0]];
    if (pixels < least) [found, least] = [shape, pixels];
  }
  return found;
}

function element(tag, text, parent) {
  const made = parent.appendChild(document.createElement(tag));
  made.textContent = text;
  return made;
}

function describe(shape) {
  tip.replaceChildren();
  const ids = shape.id[0] === "s" ? [shape.id, "n" + shape.id.slice(1)] : [shape.id];
  if (!rowOf.has(shape.id)) element("b", shape.element.dataset.name ?? "", tip);
  for (const [row, table] of ids.filter((id) => rowOf.has(id)).map((id) => rowOf.get(id))) {
    const [name, ...cells] = row.cells;
    element("b", name.textContent, tip);
    const list = element("dl", "", tip);
    list.className = "facts";
    for (const cell of cells.filter((each) => each.textContent)) {
      element("dt", table.tHead.rows[0].cells[cell.cellIndex].textContent, list);
      element("dd", cell.textContent, list);
    }
  }
}

function point(shape, event) {
  if (shape !== pointed) {
    pointed?.element.classList.remove("pointed");
    shape?.element.classList.add("pointed");
    if (shape) describe(shape);
    pointed = shape;
  }
  tip.hidden = !shape || !tip.textContent;
  if (tip.hidden) return;
  const frame = figure.getBoundingClientRect();
  const fitsBelow = event.clientY + 16 + tip.offsetHeight < innerHeight;
  const left = Math.min(event.clientX - frame.left + 12, frame.width - tip.offsetWidth);
  tip.style.left = `${Math.max(0, left)}px`;
  tip.style.top = `${event.clientY - frame.top + (fitsBelow ? 16 : -12 - tip.offsetHeight)}px`;
}

function look({ x = view.x, y = view.y, zoom = view.zoom }) {
  zoom = Math.max(1, Math.min(64, zoom));
  const [width, height] = [whole[2] / zoom, whole[3] / zoom];
  const within = (value, span, most) => Math.max(span / 2, Math.min(most - span / 2, value));
  view = { x: within(x, width, whole[2]), y: within(y, height, whole[3]), zoom };
  map.setAttribute("viewBox", [view.x - width / 2, view.y - height / 2, width, height].join(" "));
  map.style.setProperty("--zoom", zoom);
  map.classList.toggle("zoomed", zoom > 1);
}

map.addEventListener("pointerdown", (event) => {
  drag = view.zoom > 1 ? { ...view, left: event.clientX, top: event.clientY } : null;
  point(nearest(event), event);
});
map.addEventListener("pointermove", (event) => {
  if (!drag || !event.buttons) return point(nearest(event), event);
  const scale = map.getScreenCTM().a;
  look({ x: drag.x - (event.clientX - drag.left) / scale, y: drag.y - (event.clientY - drag.top) / scale });
  point(null);
});
map.addEventListener("pointerleave", (event) => event.pointerType === "touch" || point(null));
all("[data-zoom]").forEach((button) =>
  button.addEventListener("click", () => { point(null); look({ zoom: view.zoom * button.dataset.zoom }); }));

const cuts = all(".cuts button");

function choose(cut) {
  const marked = (kind) => new Set(cut ? cut.dataset[kind].split(" ") : []);
  const [down, lost] = [marked("down"), marked("lost")];
  for (const { element, id } of shapes) {
    element.classList.toggle("down", down.has(id));
    element.classList.toggle("lost", lost.has(id));
  }
  cuts.forEach((each) => each.setAttribute("aria-pressed", each === cut));
  figure.classList.toggle("cutting", Boolean(cut));
  document.getElementById("outcome").textContent = cut ? cut.dataset.outcome : "";
  const first = shapes.find(({ id }) => down.has(id));
  if (first) look({ x: first.line[0][0], y: first.line[0][1] });
  if (cut) figure.scrollIntoView({ block: "nearest" });
}

cuts.forEach((cut) =>
  cut.addEventListener("click", () => choose(cut.getAttribute("aria-pressed") === "true" ? null : cut)));
all("[data-cut]").forEach((link) => link.addEventListener("click", () => choose(cuts[link.dataset.cut])));
