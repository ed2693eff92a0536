// Building the page's elements. Users' text is only ever set as text.
"use strict";
const byId = (id) => document.getElementById(id);

// `content` is text, an element, or a list of those.
function element(tag, content = [], className = "") {
  const made = document.createElement(tag);
  made.append(...[content].flat());
  if (className) made.className = className;
  return made;
}

// A table row that can be chosen by a click anywhere on it, or by keyboard through its name.
function choosableRow(cells, choose) {
  const row = element("tr", cells, "choosable");
  row.addEventListener("click", (event) => event.target.closest(".tick") || choose());
  return row;
}

function nameCell(name) {
  const cell = element("td", element("button", name, "bare"), "name");
  cell.title = name;
  return cell;
}

// A heading that sorts by `key`. `order` is the present {key, sign}, or null.
function sortingHeading({ key, title, className = "", firstSign = -1 }, order, sort) {
  const button = element("button", title, "bare");
  const heading = element("th", button, className);
  const isSorted = order?.key === key;
  if (isSorted) heading.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
  button.addEventListener("click", () => sort({ key, sign: isSorted ? -order.sign : firstSign }));
  return heading;
}

const COLLATOR = new Intl.Collator("en", { numeric: true });

// A sorted copy, with missing values last whichever way it runs.
function sortedBy(items, valueOf, sign) {
  const compare = (a, b) => (typeof a === "string" ? COLLATOR.compare(a, b) : (a > b) - (a < b));
  return items
    .map((item) => ({ item, value: valueOf(item) }))
    .sort((a, b) => Number.isNaN(a.value) - Number.isNaN(b.value) || sign * compare(a.value, b.value))
    .map(({ item }) => item);
}

// Fills a table's part anew. The keyboard's focus stays on the control in the same place.
function replaceRows(part, rows) {
  const controls = () => [...part.querySelectorAll("button, input")];
  const focused = part.contains(document.activeElement) ? controls().indexOf(document.activeElement) : -1;
  part.replaceChildren(...rows);
  if (focused >= 0) controls()[focused]?.focus({ preventScroll: true });
}

// Fills a <dl> from [term, description, class] lists.
function describe(list, entries) {
  list.replaceChildren(...entries.flatMap(([term, words, className]) => [element("dt", term, className), element("dd", words, className)]));
}

function download(address, name) {
  const link = element("a");
  link.href = address;
  link.download = name;
  link.click();
}

const fileName = (...parts) => parts.map((part) => part.slice(0, 60)).join("_").replace(/[^\p{L}\p{N}-]+/gu, "_");
