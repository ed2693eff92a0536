// The short table that chooses among several families.
"use strict";

function setUpChooser() {
  if (!byId("chooser")) return;
  const { tHead, tBodies: [body] } = byId("chooser").querySelector("table");
  const hasAny = (fits) => DATA.families.some(fits);
  const countColumn = (key, title, isKnown) => ({ key, title, value: (list) => (isKnown(list.family) ? list[key] ?? NaN : NaN) });
  const counts = [
    countColumn("nHits", "Hits", () => true),
    hasAny(({ effect }) => effect) && countColumn("nUp", "Up", ({ effect }) => effect),
    hasAny(({ effect }) => effect) && countColumn("nDown", "Down", ({ effect }) => effect),
  ].filter(Boolean);
  const columns = [{ key: "name", title: "Comparison", className: "text", firstSign: 1, value: (list) => list.family.heading }, ...counts];
  // A warning that every family has tells none of them apart.
  const isEverywhere = (code) => DATA.families.every(({ cautions }) => cautions.some((caution) => caution.code === code));
  const codes = new Set(DATA.families.flatMap(({ cautions }) => cautions.map(({ code }) => code)));
  const telling = new Set([...codes].filter((code) => !isEverywhere(code)));
  let order = null;

  function familyRow(list) {
    const { family } = list;
    const hasWarning = family.cautions.some(({ code, isWarning }) => isWarning && telling.has(code));
    const cells = counts.map(({ key, value }) => {
      const bound = key === "nHits" && !list.isCountExact ? "≥ " : "";
      return element("td", Number.isNaN(value(list)) || isUnavailable(list) ? NO_VALUE : bound + whole(value(list)));
    });
    const mark = element("td", hasWarning ? "⚠" : "", "warning");
    if (hasWarning) mark.title = "Has a warning";
    const row = choosableRow([nameCell(family.heading), ...cells, mark], () => showFamily(family));
    row.dataset.family = family.index;
    return row;
  }

  function markChosen() {
    for (const row of body.rows) row.setAttribute("aria-current", +row.dataset.family === state.family.index);
  }

  function fill() {
    const wanted = keyOf(byId("chooser-filter").value);
    const lists = DATA.families.filter(({ heading }) => keyOf(heading).includes(wanted)).map((family) => listOf(family, state));
    const sort = (next) => { order = next; fill(); };
    const sorted = order ? sortedBy(lists, columns.find(({ key }) => key === order.key).value, order.sign) : lists;
    replaceRows(tHead, [element("tr", [...columns.map((column) => sortingHeading(column, order, sort)), element("th")])]);
    replaceRows(body, sorted.map(familyRow));
    markChosen();
  }

  byId("chooser-filter").addEventListener("input", fill);
  watch(LIST_KEYS.filter((key) => key !== "family"), fill);
  watch(["family"], markChosen);
}
