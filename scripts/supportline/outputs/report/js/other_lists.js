// The other procedures and levels of the run, and the plots of where a list ends.
"use strict";
const METHOD_NAMES = { sl: "support line", bh: "adjusted p-value" };
const VARIANT_MEANINGS = {
  adaptive: "It allows for the share of genes that do change, which the cautious risk of each gene does not.",
  robust: "It keeps only what stands if the typical gene's change is noise.",
  stratified: "Genes of similar expression get a cut-off of their own.",
  stable: "It keeps only what holds up against the differences among the replicates.",
};
const MOST_DRAWN_RANKS = 1500;

function methodName(procedure) {
  const { rule, variant } = DATA.procedures[procedure];
  return variant === "plain" ? METHOD_NAMES[rule] : `${variant} ${METHOD_NAMES[rule]}`;
}

function setUpOtherLists() {
  watchWhileOpen("lists", LIST_KEYS, () => {
    const { list } = shown;
    byId("lists-words").hidden = !list.family.statesRisk;
    showListsTable(list);
    const hasLine = list.family.nTests !== null && list.nHits > 0 && list.isWhole && DATA.procedures[list.procedure].variant === "plain";
    showPlot("list-end", hasLine ? () => listEndPlot(list) : null);
    const hasHits = Object.values(list.family.curves).some(({ hits }) => hits.at(-1) > 0);
    showPlot("by-level", hasHits ? () => byLevelPlot(list.family) : null);
  });
  watch(LIST_KEYS, () => { byId("methods-change").textContent = methodsChange(shown.list); });
}

const appliedCalls = (family) => family.calls.filter(([procedure]) => !isUnavailable({ family, procedure }));

function promiseOf(procedure, level) {
  const { rule, variant } = DATA.procedures[procedure];
  const bound = `${rule === "sl" ? "The weakest hit is false" : "Hits are false"} at most ${howOften(level)}${rule === "sl" ? "" : " on average"}.`;
  return [!["robust", "stable"].includes(variant) && bound, VARIANT_MEANINGS[variant]].filter(Boolean).join(" ");
}

function showListsTable(list) {
  const { family } = list;
  const columns = [
    ["Method", ({ procedure }) => capitalised(methodName(procedure)), "text"],
    ["Level", ({ level }) => String(level)],
    ["Hits", ({ hits }) => whole(hits)],
    family.effect && ["Up", ({ up }) => whole(up)],
    family.effect && ["Down", ({ down }) => whole(down)],
    family.statesRisk && ["Risk of its last gene", ({ lastRisk }) => (lastRisk === null ? NO_VALUE : riskPercent(lastRisk))],
    family.statesRisk && ["What it promises", ({ procedure, level }) => promiseOf(procedure, level), "text"],
  ].filter(Boolean);
  const rows = appliedCalls(family).map(([procedure, level]) => {
    const facts = { procedure, level, ...curveAt(family, procedure, level) };
    const cells = columns.map(([, text, className]) => element("td", text(facts), className));
    const row = choosableRow([...cells, element("td", element("button", "Show", "small"))], () => {
      update({ ...originalList(), procedure, level });
      scrollTo(0, 0);
    });
    row.setAttribute("aria-current", !list.isRecomputed && procedure === list.procedure && level === list.level);
    return row;
  });
  const table = byId("lists-table");
  replaceRows(table.tHead, [element("tr", [...columns.map(([title, , className]) => element("th", title, className)), element("th")])]);
  replaceRows(table.tBodies[0], rows);
}

function listEndPlot(list) {
  const { family, level, nHits, procedure } = list;
  const { p } = family.columns;
  const ranked = rowsUpTo(family.nUnbroken).filter((row) => !list.isTooSmall(row)).slice(0, Math.ceil(1.5 * nHits) + 20);
  const stride = Math.ceil(ranked.length / MOST_DRAWN_RANKS);
  const points = ranked.map((row, at) => ({ x: at + 1, y: p[row] })).filter((_, at) => at % stride === 0);
  const end = { x: nHits, y: p[ranked[nHits - 1]] };
  // The support line touches the p-values at the end of the list. BH's line starts from zero.
  const slope = level / family.nTests;
  const heightAt = (rank) => (procedure === "sl" ? end.y + slope * (rank - end.x) : slope * rank);
  const ends = [0, ranked.length];
  const top = Math.max(p[ranked.at(-1)], slope * ranked.length);
  const { colour } = DATA.procedures[procedure];
  return {
    datasets: [
      dots(`Last hit: number ${whole(nHits)}`, colour, [end], 6),
      line(`${capitalised(methodName(procedure))} at ${level}`, colour, pairs(ends, ends.map(heightAt))),
      dots("Genes", COLOURS.ink, points, ranked.length < 100 ? 3 : 1.2),
    ],
    x: axis("Place, from the smallest p-value", { min: 0, max: ranked.length + 1, ticks: { precision: 0, includeBounds: false } }),
    y: axis("p-value", { min: -0.06 * top, max: 1.05 * top, ticks: { includeBounds: false, callback: (value) => (value < 0 ? null : +value.toPrecision(3)) } }),
  };
}

function byLevelPlot(family) {
  const procedures = new Set(appliedCalls(family).map(([procedure]) => procedure));
  const datasets = [...procedures].map((procedure) => {
    const { colour, variant } = DATA.procedures[procedure];
    const points = pairs(DATA.levels, family.curves[procedure].hits);
    return line(capitalised(methodName(procedure)), colour, points, { borderDash: variant === "plain" ? [] : [6, 4] });
  });
  return { datasets, x: axis("Level", { min: 0 }), y: axis("Number of hits", { min: 0, ticks: { precision: 0 } }) };
}

// The paragraph describes the run. This sentence names the list on the page, unless it is the only one.
function methodsChange(list) {
  const isConfigured = list.family.calls.some(([procedure, level]) => procedure === list.procedure && level === list.level);
  if (isConfigured && !list.isRecomputed && list.family.calls.length === 1) return "";
  const size = list.isRecomputed ? `, and only features with a change of at least ${sizeText(list.family, list.minEffect)} could be called` : "";
  return `For the reported list, the ${methodName(list.procedure)} was applied at level ${list.level}${size}.`;
}
