// The workbook of the genes that the reader takes away.
"use strict";

// The format "@" keeps Excel from making a date of SEPT2, even when the cell is edited.
const textCell = (text) => (text ? { value: text, type: String, format: "@" } : null);

function numberCell(value, format) {
  if (value === undefined || Number.isNaN(value)) return null;
  return Number.isFinite(value) ? { value, type: Number, format } : textCell(value > 0 ? "Inf" : "-Inf");
}

function workbookColumns(list) {
  const { family } = list;
  const { effect, mean, p } = family.columns;
  const ofRow = (cell) => ({ row }) => (row === undefined ? null : cell(row));
  const risk = (row) => {
    if (list.isTooSmall(row)) return null;
    return list.risks[row] < list.exactBelow ? numberCell(list.risks[row], "0.0%") : textCell(riskText(list, row));
  };
  return [
    family.hasIds && ["Gene", (entry) => textCell(labelOf(family, entry))],
    [family.hasIds ? "Id" : "Row of the table", ({ name }) => textCell(DATA.ids[name])],
    family.effect && [family.effect.name, ofRow((row) => numberCell(effect[row], "0.00"))],
    // Means travel with seven digits; any more would be noise.
    family.meanName && [family.meanName, ofRow((row) => numberCell(+mean[row].toPrecision(6), "0.0"))],
    family.statesRisk && ["Risk of being false", ofRow(risk)],
    family.isChecked && ["Stable", ofRow((row) => (list.isHit(row) ? textCell(list.isStable(row) ? "yes" : "no") : null))],
    [pName(family), ofRow((row) => numberCell(p[row], "0.0E+00"))],
    ["Verdict", (entry) => textCell(verdictOf(list, entry).word)],
  ].filter(Boolean);
}

// So that the file still says what it is after it has been passed on.
function aboutRows(list, count) {
  const { family } = list;
  const narrowing = [
    state.direction !== 0 && (state.direction > 0 ? "up only" : "down only"),
    state.stableOnly && "stable only",
    state.leastMean !== null && `${family.meanName.toLowerCase()} at least ${state.leastMean}`,
  ].filter(Boolean);
  const source = state.ticked.size ? "ticked by hand" : isSearching() ? "found by a search" : narrowing.join(", ") || "the hits";
  const rows = [
    ["Report", document.title],
    ["Comparison", comparedText(family) || family.heading],
    ["List", headline(list).map((part) => part.textContent).join("; ")],
    ["Method", `${capitalised(methodName(list.procedure))} at level ${list.level}`],
    ["In this file", `${counted(count, "row")}: ${source}`],
    ...statements(list),
    ["Note", [...filterNotes(list), isSearching() ? "" : listNote()].join(" ").trim()],
  ];
  return rows.filter(([, words]) => words).map(([term, words]) => [{ ...textCell(term), fontWeight: "bold" }, { value: words, type: String, wrap: true }]);
}

// The library writes no default style, and openpyxl and pandas warn of a workbook without one.
const NORMAL_STYLE = {
  files: {
    transform: {
      "xl/styles.xml": {
        transform: (xml) => xml
          .replace("<cellXfs", '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs><cellXfs')
          .replace("</cellXfs>", '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'),
      },
    },
  },
};

async function saveWorkbook(list, entries) {
  const columns = workbookColumns(list);
  const headings = columns.map(([title]) => ({ ...textCell(title), fontWeight: "bold" }));
  const rows = entries.map((entry) => columns.map(([, cell]) => cell(entry)));
  const sheets = [
    { sheet: "genes", data: [headings, ...rows], columns: columns.map(() => ({ width: 20 })), stickyRowsCount: 1 },
    { sheet: "about", data: aboutRows(list, entries.length), columns: [{ width: 14 }, { width: 110 }] },
  ];
  await writeXlsxFile(sheets, { features: [NORMAL_STYLE] }).toFile(`${fileName(list.family.heading, `${entries.length} genes`)}.xlsx`);
}
