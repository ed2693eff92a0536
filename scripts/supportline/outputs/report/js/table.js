// The table of genes: its search, columns, ticks and pages.
"use strict";

function setUpTable() {
  const box = byId("search");
  box.addEventListener("input", () => update({ query: box.value, order: null }));
  // A one-line box would run a pasted column together.
  box.addEventListener("paste", (event) => {
    event.preventDefault();
    const text = event.clipboardData.getData("text").trim().replace(/\s*[\t\r\n]\s*/g, ", ");
    box.setRangeText(text, box.selectionStart, box.selectionEnd, "end");
    box.dispatchEvent(new Event("input"));
  });
  byId("previous").addEventListener("click", () => update({ page: state.page - 1 }));
  byId("next").addEventListener("click", () => update({ page: state.page + 1 }));
  byId("untick").addEventListener("click", () => update({ ticked: new Set() }));
  watch([...ENTRY_KEYS, "page", "chosen", "ticked"], showTable);
}

// Where the table may hold other genes than hits, it says which is which.
const hasVerdicts = () => isSearching() || isShowingRunnersUp();

// `value` sorts, and `text` is shown. Columns of the class "optional" give way on a phone.
function tableColumns() {
  const { list } = shown;
  const { family } = list;
  const { effect, mean, p } = family.columns;
  return [
    { key: "name", title: capitalised(rowNoun(family)), className: "text", firstSign: 1, value: (entry) => entryTitle(family, entry) },
    family.effect && {
      key: "effect", title: family.effect.scale ? "Fold change" : shortened(family.effect.name, 16),
      value: ({ row }) => Math.abs(effect[row]), text: (row) => changeText(family, effect[row]), style: (row) => directionClass(effect[row]),
    },
    family.meanName && {
      key: "mean", title: family.meanName, className: "optional",
      value: ({ row }) => mean[row], text: (row) => shortNumber(mean[row]),
    },
    (!family.statesRisk || !family.effect) && {
      key: "p", title: pName(family), firstSign: 1, value: ({ row }) => row, text: (row) => pText(p[row]),
    },
    family.statesRisk && {
      key: "risk", title: "Risk of being false", firstSign: 1, value: ({ row }) => list.risks[row], text: (row) => riskText(list, row),
    },
    family.isChecked && !hasVerdicts() && {
      key: "stable", title: "Stable", value: ({ row }) => +list.isStable(row),
      text: (row) => (list.isHit(row) ? (list.isStable(row) ? "yes" : "no") : NO_VALUE),
    },
  ].filter(Boolean);
}

function tickBox(tag, rows, label) {
  const box = element("input");
  box.type = "checkbox";
  box.checked = rows.length > 0 && rows.every((row) => state.ticked.has(row));
  box.setAttribute("aria-label", label);
  box.title = label;
  box.addEventListener("change", () => {
    const ticked = new Set(state.ticked);
    for (const row of rows) ticked[box.checked ? "add" : "delete"](row);
    update({ ticked });
  });
  return element(tag, rows.length ? box : [], "tick");
}

function geneRow(entry, columns) {
  const { list } = shown;
  const { row } = entry;
  const title = entryTitle(list.family, entry);
  const cells = [tickBox("td", row === undefined ? [] : [row], `Tick ${title}`), nameCell(title)];
  if (row !== undefined) {
    cells.push(...columns.slice(1).map(({ text, style, className = "" }) => element("td", text(row), `${className} ${style?.(row) ?? ""}`)));
  }
  if (hasVerdicts() || row === undefined) {
    const { word, className } = verdictOf(list, entry);
    const isUnstable = word === "hit" && list.family.isChecked && !list.isStable(row);
    const verdict = element("td", isUnstable ? "hit, not stable" : word, `verdict ${className}`);
    if (row === undefined) verdict.colSpan = columns.length;
    cells.push(verdict);
  }
  const line = choosableRow(cells, () => {
    choose(entry);
    // On a narrow screen the gene is below the table.
    if (getComputedStyle(byId("gene")).position !== "sticky") byId("gene").scrollIntoView({ block: "nearest" });
  });
  line.setAttribute("aria-current", isSameEntry(entry, state.chosen));
  return line;
}

function showTable() {
  const { entries } = shown;
  const columns = tableColumns();
  const start = state.page * PAGE_ROWS;
  const onPage = entries.slice(start, start + PAGE_ROWS);
  const lines = onPage.map((entry) => geneRow(entry, columns));
  // A point that was chosen in the plot gets a row even if the table does not list it.
  if (state.chosen && pageOf(state.chosen) === null) {
    lines.unshift(geneRow(state.chosen, columns));
    lines[0].classList.add("outside");
  }
  const rows = onPage.map(({ row }) => row).filter((row) => row !== undefined);
  const headings = columns.map((column) => sortingHeading(column, state.order, (order) => update({ order })));
  if (hasVerdicts()) headings.push(element("th", "Verdict"));
  const table = byId("gene-table");
  replaceRows(table.tHead, [element("tr", [tickBox("th", rows, `Tick these ${rows.length}`), ...headings])]);
  replaceRows(table.tBodies[0], lines);
  table.hidden = !lines.length;

  byId("search").hidden = !state.family.hasIds;
  byId("table-note").textContent = isSearching() ? searchNote() : listNote();
  byId("showing").textContent = entries.length ? `${whole(start + 1)} to ${whole(start + onPage.length)} of ${whole(entries.length)}` : "";
  byId("previous").hidden = byId("next").hidden = entries.length <= PAGE_ROWS;
  byId("previous").disabled = start === 0;
  byId("next").disabled = start + PAGE_ROWS >= entries.length;
  byId("untick").hidden = !state.ticked.size;
  byId("untick").textContent = `Untick ${whole(state.ticked.size)}`;
}

function searchNote() {
  const exact = shown.entries.filter(({ isSimilar }) => !isSimilar);
  const nSimilar = shown.entries.length - exact.length;
  if (exact.length === 1 || nSimilar) {
    const more = nSimilar === MOST_SIMILAR ? `The first ${nSimilar} similar names follow.` : nSimilar ? "Similar names follow." : "";
    return `Searched all genes, whatever the filters. ${more}`;
  }
  const tally = new Map();
  for (const entry of exact) addTo(tally, verdictOf(shown.list, entry).word, entry);
  return capitalised([...tally].map(([word, entries]) => `${word}: ${whole(entries.length)}`).join("; "));
}

function listNote() {
  const { list, entries } = shown;
  if (!list.nHits) return entries.length ? "There are no hits. These came closest." : "There are no hits.";
  const notes = [];
  if (list.rows.length < list.nHits) {
    notes.push(`To stay small, this page lists only the first ${whole(list.rows.length)} of ${whole(list.nHits)} hits. Ask for the full results.`);
  }
  if (isNarrowed()) notes.push(`Showing ${whole(entries.length)} of ${list.isWhole ? `the ${counted(list.nHits, "hit")}` : "them"}.`);
  return notes.join(" ");
}
