// A family's list of hits, for the procedure, level and smallest change that the reader chose.
"use strict";
const LOGARITHMS = { log2: Math.log2, log10: Math.log10, ln: Math.log };

// The reader's smallest effect on the family's scale; null unless it is above the run's own.
function chosenEffect(family, { fold, size }) {
  if (!family.effect) return null;
  const effect = family.effect.scale ? fold && LOGARITHMS[family.effect.scale](fold) : size;
  return effect > (family.minEffect ?? 0) ? effect : null;
}

// Each row's risk when only effects of at least `least` may be hits. The other rows still count
// as tests. Risks below `exactBelow` are exact; on a thinned page the others may be too high.
function risksWithEffect(family, least, fold) {
  const p = family.columns.stand_in ?? family.columns.p;
  const rows = rowsUpTo(family.nRows).filter((row) => Math.abs(family.columns.effect[row]) >= least);
  const points = rows.filter((row) => row < family.nUnbroken).map((row, at) => ({ rank: at + 1, p: p[row] }));
  const further = family.corners.find((corners) => corners.fold === fold);
  const nHeld = points.length;
  further?.ranks.forEach((rank, at) => rank > nHeld && points.push({ rank, p: further.p[at] }));

  const corners = supportLine(points, family.nTests ?? 1);
  const risks = new Float64Array(family.nRows).fill(1);
  let at = 0;
  for (const row of rows) {
    while (at < corners.length && corners[at].p < p[row]) at++;
    if (at < corners.length) risks[row] = corners[at].risk;
  }
  const exactBelow = further ? DATA.levels.at(-1) + Number.EPSILON : family.completeBelow;
  return { least, risks, corners, exactBelow };
}

function listOf(family, choice) {
  const { level } = choice;
  const least = chosenEffect(family, choice);
  if (least !== null && family.recomputed?.least !== least) family.recomputed = risksWithEffect(family, least, choice.fold);
  const recomputed = least === null ? null : family.recomputed;
  // A stable list that was chosen in one family may not exist in the next.
  const procedure = recomputed || (choice.procedure === "sl_stable" && !family.isChecked) ? "sl" : choice.procedure;
  const risks = recomputed?.risks ?? family.columns.sl;
  const adjusted = recomputed?.risks ?? family.columns[procedure];
  const { effect, sl_stable: stable } = family.columns;
  const minEffect = least ?? family.minEffect;

  const list = {
    family, procedure, level, risks, minEffect,
    isRecomputed: recomputed !== null,
    exactBelow: recomputed?.exactBelow ?? Infinity,
    isHit: (row) => adjusted[row] <= level,
    // Stability was worked out for the run's own smallest effect, and is not recomputed.
    isStable: (row) => family.isChecked && adjusted[row] <= level && stable[row] <= level,
    isTooSmall: (row) => minEffect !== null && !(Math.abs(effect[row]) >= minEffect),
  };
  // Beyond the unbroken rows, a thinned page has only a sample, for the plot.
  list.rows = rowsUpTo(family.nUnbroken).filter(list.isHit);
  list.isCountExact = level < list.exactBelow;
  list.nHits = recomputed
    ? recomputed.corners.findLast(({ risk }) => risk <= level)?.rank ?? 0
    : curveAt(family, procedure, level).hits;
  list.isWhole = list.isCountExact && list.rows.length === list.nHits;
  return Object.assign(list, subtotals(list));
}

// How many hits are up, down and stable; null for what the page cannot know.
function subtotals({ family, procedure, level, rows, isWhole, isRecomputed, isStable }) {
  const { effect } = family.columns;
  const count = (fits) => (isWhole ? rows.filter(fits).length : null);
  const stored = isRecomputed ? null : curveAt(family, procedure, level);
  const isStableStored = stored && family.isChecked && ["sl", "sl_stable"].includes(procedure);
  return {
    nUp: stored?.up ?? count((row) => effect[row] > 0),
    nDown: stored?.down ?? count((row) => effect[row] < 0),
    nStable: isStableStored ? curveAt(family, "sl_stable", level).hits : count(isStable),
  };
}

// The exact counts that Python stored, for the run's own smallest effect.
function curveAt(family, procedure, level) {
  const at = DATA.levels.indexOf(level);
  const { hits, up, down, lastRisk } = family.curves[procedure];
  return { hits: hits[at], up: up[at], down: down[at], lastRisk: lastRisk[at] };
}

// A row's one risk, in the same words wherever it is shown.
function riskText(list, row) {
  const risk = list.risks[row];
  if (list.isTooSmall(row)) return NO_VALUE;
  if (risk < list.exactBelow || risk < TINY_RISK) return riskPercent(risk);
  return risk < 0.99 ? `at most ${riskPercent(risk)}` : NO_VALUE;
}
