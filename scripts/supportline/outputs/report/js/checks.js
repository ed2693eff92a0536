// The checks, each with a word on whether it looks sound, and their plots.
"use strict";
const FEWEST_FOR_SHAPE = 100; // tests, as in stats/diagnostics.py
const CHECK_WORDS = { good: "Looks sound", warning: "Take care", miss: "Not checked" };

function setUpChecks() {
  watch(["family"], () => {
    const { family } = state;
    const checks = [shapeCheck(family), unchangedCheck(family), samplesCheck(family)];
    const count = (outcome) => checks.filter((check) => check.outcome === outcome).length;
    const tally = [["good", "sound"], ["warning", "in doubt"], ["miss", "not checked"]].filter(([outcome]) => count(outcome));
    byId("checks-verdict").textContent = tally.map(([outcome, word]) => `${count(outcome)} ${word}`).join(", ");
    byId("checks-table").tBodies[0].replaceChildren(...checks.map(({ title, outcome, words }) =>
      element("tr", [element("td", title), element("td", element("b", CHECK_WORDS[outcome]), outcome), element("td", words)])));
    byId("reading-notes").replaceChildren(...cautionsOn(family, "table").map(({ words }) => element("li", words)));
  });
  watchWhileOpen("checks", ["family"], () => {
    const { family } = state;
    const hasShape = !whyNoShape(family);
    showPlot("histogram", hasShape ? () => histogramPlot(family) : null);
    showPlot("unchanged", hasShape && family.pi0Curve.pi0.length ? () => unchangedPlot(family) : null);
    const hasStrata = family.statesRisk && family.strata.lfdr?.some((risk) => risk !== null);
    showPlot("strata", hasStrata ? () => strataPlot(family) : null);
  });
}

function whyNoShape(family) {
  if (family.nTests === null) return "The table has only adjusted p-values.";
  if (family.isCut) return "The table holds only some of the tested genes, so a histogram of its p-values would mislead.";
  return family.nTests < FEWEST_FOR_SHAPE ? "There are too few genes to tell." : "";
}

// A check is in doubt if the run left a warning or a note on its topic.
function check(title, cautions, whyUnchecked, soundWords) {
  if (cautions.length) return { title, outcome: "warning", words: cautions.map(({ words }) => words).join(" ") };
  return whyUnchecked ? { title, outcome: "miss", words: whyUnchecked } : { title, outcome: "good", words: soundWords };
}

function shapeCheck(family) {
  return check("The p-values", cautionsOn(family, "shape"), whyNoShape(family), "They have the shape that a fitting test gives.");
}

function unchangedCheck(family) {
  const why = whyNoShape(family) ? "Estimating it needs the p-values of all tested genes, and at least 100 of them." : family.isPi0Estimated ? "" : "It was set, and not estimated.";
  const words = `About ${Math.round(100 * Math.min(family.pi0, 1))}% of the genes seem unchanged.`;
  return check("The share of unchanged genes", cautionsOn(family, "pi0"), why, words);
}

function samplesCheck(family) {
  const warnings = [...cautionsOn(family, "risk"), ...cautionsOn(family, "samples")].filter(({ isWarning }) => isWarning);
  const why = family.isChecked ? "" : family.samples ? `${capitalised(uncheckedReason(family))}.` : "The report was made without the count table.";
  const words = "They match the table, and no pattern among the replicates explains much of the list. A batch that coincides with the groups cannot be ruled out by any check.";
  return check("The samples", warnings, why, words);
}

function histogramPlot({ histogram: counts, pi0, nTests }) {
  const expected = (pi0 * nTests) / counts.length;
  // A very tall first bar is cut, or it would flatten the shape that matters.
  const ceiling = 5 * Math.max(expected, ...counts.slice(2), 1);
  const isCut = Math.max(...counts) > ceiling;
  const outline = counts.flatMap((count, bar) => pairs([bar / counts.length, (bar + 1) / counts.length], [count, count]));
  return {
    datasets: [
      line("Expected from unchanged genes", COLOURS.ink, pairs([0, 1], [expected, expected])),
      line(isCut ? `Genes (the first bar has ${whole(counts[0])})` : "Genes", COLOURS.rest, outline, { fill: true, borderWidth: 0, pointStyle: "rect" }),
    ],
    x: axis("p-value", { min: 0, max: 1 }),
    y: axis("Number of genes", { min: 0, max: isCut ? ceiling : undefined, ticks: { precision: 0, includeBounds: false } }),
  };
}

const PERCENT_TICKS = { callback: (share) => `${+(100 * share).toFixed(1)}%` };

function unchangedPlot({ pi0, pi0Curve }) {
  return {
    datasets: [
      line("In use", COLOURS.ink, pairs([0, 1], [pi0, pi0])),
      line("At each cut-off", "#7d858f", pairs(pi0Curve.lambda, pi0Curve.pi0), { pointRadius: 2.5, pointStyle: "circle" }),
    ],
    x: axis("Cut-off on the p-value", { min: 0, max: 1 }),
    y: axis("Estimated share", { suggestedMin: Math.max(pi0 - 0.1, 0), suggestedMax: pi0 + 0.05, ticks: PERCENT_TICKS }),
  };
}

function strataPlot({ strata, covariate }) {
  return {
    datasets: [line("", COLOURS.ink, strata.lfdr, { type: "line", pointRadius: 4, pointStyle: "circle" })],
    x: axis(`Groups of genes, by median ${shortened(covariate, 30)}`, { type: "category", labels: strata.label, offset: true }),
    y: axis("Estimated false share at the list's end", { min: 0, suggestedMax: 0.5, ticks: PERCENT_TICKS }),
  };
}
