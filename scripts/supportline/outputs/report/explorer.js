// The controls, and the overview's sorting and search.
"use strict";
(() => {
  const first = DATA.families[0];
  const family = () => DATA.families[byId("family").value];
  const percent = (share) => (share < 0.001 ? "under 0.1%" : `${(100 * share).toFixed(share < 0.095 ? 1 : 0)}%`);

  function showLevel() {
    const current = family();
    const call = [byId("procedure").value, current.levels[byId("level").value]];
    const hits = at(current, call);
    byId("level-value").textContent = call[1];
    byId("level").setAttribute("aria-valuetext", call[1]);
    byId("cost-label").hidden = !isSupport(call);
    byId("cost").value = +(1 / call[1] - 1).toPrecision(3);
    const unavailable = call[0] === "sl_robust" && current.spread === null;
    byId("hit-count").textContent = unavailable ? "" : whole(hits);
    byId("hit-words").textContent = unavailable
      ? `Robust SL needs all the p-values of 100 or more tests, which ${current.title} does not have.`
      : `hit${hits === 1 ? "" : "s"} in ${current.title} by ${callName(call)}.` + (hits && DATA.pooled.includes(call[0])
        ? ` If the tests are independent, the last is false with an estimated chance of ${percent(at(current, call, "lfdr"))}.` : "");
    charts.showLevel(current, isSupport(call) ? [call, current.baseline] : [marked(current), call]);
    hitTable.showLevel(call);
  }

  function showFamily() {
    const current = family();
    const held = current.points.rank.length;
    byId("checks-name").textContent = current.title;
    byId("thinned").textContent = held < current.n_listed
      ? `The scatter plots are thinned to ${whole(held)} of ${whole(current.n_listed)} rows: the strongest, and a sample of the rest. All counts are exact.`
      : "";
    charts.showFamily(current);
    hitTable.showFamily(current);
    showLevel();
  }

  function moveToCost() {
    const cost = byId("cost").valueAsNumber;
    const distances = first.levels.map((level) => Math.abs(level - 1 / (1 + cost)));
    if (cost >= 0) byId("level").value = distances.indexOf(Math.min(...distances));
    showLevel();
  }

  function wireOverview(table) {
    const rows = [...table.tBodies[0].rows];
    sortOnClick([...table.tHead.rows[0].cells], (index, sign) => {
      const value = ({ cells: { [index]: cell } }) =>
        (cell.classList.contains("text") ? cell.textContent : Number(cell.textContent.replaceAll(",", "")) || 0);
      table.tBodies[0].append(...rows.sort((a, b) => sign * compare(value(a), value(b))));
    });
    byId("family-search")?.addEventListener("input", ({ target }) => {
      for (const row of rows) row.hidden = !row.textContent.toLowerCase().includes(target.value.toLowerCase());
    });
  }

  function showMain() {
    byId("procedure").value = first.main[0];
    byId("level").value = first.levels.indexOf(first.main[1]);
    showFamily();
  }

  document.addEventListener("click", ({ target }) => {
    if (target.dataset.family === undefined) return;
    byId("family").value = target.dataset.family;
    showMain();
  });
  byId("family").append(...DATA.families.map(({ title }, index) => new Option(title, index)));
  byId("procedure").append(...Object.entries(DATA.procedures).map(([value, { label }]) => new Option(label, value)));
  byId("level").max = first.levels.length - 1;
  byId("family").addEventListener("change", showFamily);
  byId("procedure").addEventListener("change", showLevel);
  byId("level").addEventListener("input", showLevel);
  byId("cost").addEventListener("change", moveToCost);
  if (byId("overview-table")) wireOverview(byId("overview-table"));
  showMain();
})();
