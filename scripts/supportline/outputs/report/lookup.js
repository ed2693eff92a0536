// One gene across all families.
"use strict";
(() => {
  if (!byId("lookup")) return;
  const { titles, n_features: total, n_hit: hits, lookup: held } = DATA.comparison;
  let start = 0;
  const starts = held.n_cells.map((count) => (start += count) - count);
  const names = held.id.map((id, row) => [id, held.symbol[row], id.split(".")[0]].map((name) => name.toLowerCase()));
  const called = (row) => (held.symbol[row] && held.symbol[row] !== held.id[row] ? `${held.symbol[row]} (${held.id[row]})` : held.id[row]);

  function line(title, family, cell) {
    const absent = held.is_complete[family] ? "not tested" : "not listed";
    const texts = cell === undefined ? [absent, "", ""] : [
      held.hit[cell] ? "hit" : "not a hit",
      shortNumber(held.effect[cell]),
      held.lfdr[cell] === 0 ? "under 0.0001" : shortNumber(held.lfdr[cell]),
    ];
    const row = element("tr", "", held.hit[cell] ? "hit" : cell === undefined ? "absent" : "");
    row.append(...[title, ...texts].map((text, index) => element("td", text, index < 2 ? "text" : "")));
    return row;
  }

  function show(row) {
    const cells = new Map();
    for (let cell = starts[row]; cell < starts[row] + held.n_cells[row]; cell++) cells.set(held.family[cell], cell);
    const count = [...cells.values()].filter((cell) => held.hit[cell]).length;
    byId("lookup-words").textContent = `${called(row)} is a hit in ${count} of the ${cells.size} families that list it.`;
    byId("lookup-table").tBodies[0].replaceChildren(...titles.map((title, family) => line(title, family, cells.get(family))));
  }

  function search() {
    const wanted = byId("lookup").value.trim().toLowerCase();
    const matching = (fits) => [...names.keys()].filter((row) => names[row].some(fits));
    const found = [...new Set([...matching((name) => name && name === wanted), ...matching((name) => name.includes(wanted))])];
    byId("lookup-table").hidden = !found.length;
    byId("lookup-others").replaceChildren(...found.slice(1, wanted ? 7 : 1).map((row) => {
      const button = element("button", called(row));
      button.addEventListener("click", () => show(row));
      return button;
    }));
    if (found.length) return show(found[0]);
    byId("lookup-words").textContent = names.length === total
      ? "No family lists a tested gene of that name."
      : `Not found. To stay small, this page holds ${whole(names.length)} of ${whole(total)} genes` +
        (names.length < hits ? "; look in comparison/features.tsv." : ", every hit among them; look in each annotated.tsv.");
  }

  byId("lookup").addEventListener("input", search);
  search();
})();
