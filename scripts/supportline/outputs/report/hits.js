// The table of hits: search, sort, pages and download. Users' text is only ever set as text.
"use strict";
const byId = (id) => document.getElementById(id);

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// Calls back with a column's position and 1 or -1 when its heading is clicked.
function sortOnClick(headings, sort) {
  headings.forEach((heading, index) => heading.addEventListener("click", () => {
    const ascending = heading.getAttribute("aria-sort") !== "ascending";
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    sort(index, ascending ? 1 : -1);
  }));
}

function compare(a, b) {
  return typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b;
}

const hitTable = (() => {
  const PAGE = 15;
  const COLUMNS = [
    { key: "rank", title: "Rank", name: "rank" },
    { key: "id", title: "Id", name: "feature_id", text: true },
    { key: "symbol", title: "Symbol", name: "symbol", text: true },
    { key: "effect", title: "Effect", name: "test_effect" },
    { key: "p", title: "p-value", name: "test_p" },
    ...Object.entries(DATA.procedures).map(([key, { rule, label, column }]) =>
      ({ key, title: rule === "sl" ? `lfdr (${label})` : `Adjusted (${label})`, name: column })),
  ];
  let family, call, columns, shownColumns, held, rows, order, page;

  function format(column, value) {
    return column.text ? value : column.key === "rank" ? whole(value) : shortNumber(value);
  }

  function select() {
    const { id, symbol } = family.points;
    const wanted = byId("search").value.trim().toLowerCase();
    rows = held.filter((row) => `${id[row]}\n${symbol[row]}`.toLowerCase().includes(wanted));
    const values = family.points[order.key];
    rows.sort((a, b) => (values[a] === null) - (values[b] === null) || order.sign * compare(values[a], values[b]));
    turnTo(0);
  }

  function turnTo(next) {
    page = next;
    const shown = rows.slice(page * PAGE, (page + 1) * PAGE);
    byId("hits").tBodies[0].replaceChildren(...shown.map((row) => {
      const line = element("tr");
      line.append(...shownColumns.map((c) => element("td", format(c, family.points[c.key][row]), c.text ? "text" : "")));
      return line;
    }));
    const last = page * PAGE + shown.length;
    byId("showing").textContent = rows.length
      ? `${whole(page * PAGE + 1)} to ${whole(last)} of ${whole(rows.length)}`
      : held.length ? "No hit matches the search." : "No hits at this level.";
    byId("previous").disabled = page === 0;
    byId("next").disabled = last >= rows.length;
    byId("download").disabled = !rows.length;
    byId("download").textContent = `Download ${whole(rows.length)} row${rows.length === 1 ? "" : "s"}`;
  }

  function download() {
    const cell = (value) => (/[\t\r\n"]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
    const written = (value) => (typeof value === "number" && Math.abs(value) >= 1e308 ? shortNumber(value) : String(value ?? "NA"));
    const lines = rows.map((row) => columns.map((c) => cell(written(family.points[c.key][row]))));
    const text = [columns.map((c) => c.name), ...lines].map((line) => `${line.join("\t")}\n`).join("");
    const total = at(family, call);
    const part = rows.length < total ? `_${rows.length}_of_${total}` : "";
    const link = element("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "text/tab-separated-values" }));
    link.download = `${family.title.replace(/[^\w-]+/g, "_")}_${call.join("_")}${part}.tsv`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  function showFamily(next) {
    family = next;
    call = undefined;
    const { symbol, id } = family.points;
    const absent = { symbol: symbol.every((s, row) => !s || s === id[row]), effect: !family.has_effect, sl_robust: family.spread === null, p: family.n_tests === null };
    columns = COLUMNS.filter(({ key }) => !absent[key]);
  }

  // The download has every procedure's values; the page only those that most readers compare.
  function showHeadings() {
    order = { key: "rank", sign: 1 };
    shownColumns = columns.filter(({ key }) => !DATA.procedures[key] || ["sl", "sl_robust", "bh", call[0]].includes(key));
    const headings = shownColumns.map(({ title, text }) => {
      const heading = element("th", "", text ? "text" : "");
      heading.append(element("button", title));
      return heading;
    });
    sortOnClick(headings, (index, sign) => { order = { key: shownColumns[index].key, sign }; select(); });
    byId("hits").tHead.replaceChildren(element("tr"));
    byId("hits").tHead.firstChild.append(...headings);
  }

  function showLevel(next) {
    const changed = call?.[0] !== next[0];
    call = next;
    if (changed) showHeadings();
    const { rank, [call[0]]: adjusted } = family.points;
    // Further down the page holds only a sample, for the plots.
    held = [...rank.keys()].filter((row) => (rank[row] ?? Infinity) <= family.unbroken && (adjusted[row] ?? 1) <= call[1]);
    const total = at(family, call);
    byId("cut").hidden = held.length === total;
    byId("cut").textContent = `To stay small, this page lists only the first ${whole(held.length)} of ` +
      `${whole(total)} hits. The count is exact; all hits are in annotated.tsv and the hits folder.`;
    select();
  }

  byId("search").addEventListener("input", select);
  byId("download").addEventListener("click", download);
  byId("previous").addEventListener("click", () => turnTo(page - 1));
  byId("next").addEventListener("click", () => turnTo(page + 1));
  return { showFamily, showLevel };
})();
