// Where the volcano and the MA plot put each row, and their axes.
"use strict";
// The volcano's axis is plain unless all but a few genes would lie in its lowest fifth.
const FLAT_SHARE = 0.2;
const ALWAYS_PLAIN = 20; // up to this height, as in figures/effects.py
const MOST_TICKS = 10;
const TICK_STEPS = [0.5, 1, 2, 5, 10, 20, 50];
const ROOT_TICKS = [0, 2, 5, 10, 20, 50, 100, 150, 200, 250, 300];

// Effects beyond the edge are drawn at it, as arrows.
function drawnEffects(family) {
  const edge = family.effect.edge ?? Infinity;
  return family.columns.effect.map((effect) => Math.max(-edge, Math.min(effect, edge)));
}

function effectAxis(family, effects) {
  const title = [family.effect.name];
  if (family.groups) title[0] += `, ${shortened(family.groups[0], 16)} over ${shortened(family.groups[1], 16)}`;
  const [low, high] = [smallest(effects, 0), largest(effects, 0)];
  const margin = 0.08 * (high - low || 1);
  return axis(title, { min: low - margin, max: high + margin, ticks: { includeBounds: false, maxRotation: 0 } });
}

// Round numbers from 0 to near the top.
function evenMarks(highest) {
  const step = TICK_STEPS.find((size) => highest / size <= MOST_TICKS);
  return Array.from({ length: Math.floor(highest / step) + 1 }, (_, at) => at * step);
}

function rootMarks(highest) {
  const last = 10 * Math.floor(highest / 10);
  return [...ROOT_TICKS.filter((mark) => mark < 0.8 * last), last];
}

function volcanoLayout(family) {
  const xs = drawnEffects(family);
  const logs = family.columns.p.map((p) => -Math.log10(p));
  const highest = largest(logs.filter(Number.isFinite), 2);
  // A p-value of 0 has no logarithm, so those genes stand in a row above the rest.
  const hasZeros = logs[0] === Infinity;
  const top = hasZeros ? 1.12 * highest : highest;
  // A few is a tenth of the hits, or ten genes, but at most half of all.
  const few = Math.min(Math.max(curveAt(family, "sl", DATA.main[1]).hits / 10, 10), logs.length / 2);
  const isRoot = top > ALWAYS_PLAIN && logs[Math.floor(few)] < FLAT_SHARE * top;
  const scaled = (value) => (isRoot ? Math.sqrt(value) : value);
  const marks = [...(isRoot ? rootMarks(highest) : evenMarks(highest)), ...(hasZeros ? [top] : [])];
  const y = axis(`-log10 ${pName(family)}${isRoot ? " (square-root scale)" : ""}`, {
    min: 0, max: 1.07 * scaled(top),
    afterBuildTicks: (scale) => { scale.ticks = marks.map((mark) => ({ value: scaled(mark) })); },
    ticks: { autoSkip: false, callback: (_, at) => (hasZeros && marks[at] === top ? "p = 0" : marks[at]) },
  });
  // `arrowAngle` is where the arrow of a positive effect points.
  return { xs, ys: logs.map((value) => scaled(Math.min(value, top))), x: effectAxis(family, xs), y, arrowAngle: 0 };
}

function maLayout(family) {
  const { mean } = family.columns;
  const ys = drawnEffects(family);
  const xs = Float64Array.from(mean, (value) => (family.meanIsCount ? Math.log10(value || NaN) : value));
  const [low, high] = [smallest(xs), largest(xs)];
  const margin = 0.04 * (high - low || 1);
  const x = axis(family.meanName, { min: low - margin, max: high + margin, ticks: { includeBounds: false, maxRotation: 0 } });
  if (family.meanIsCount) {
    x.ticks = { ...x.ticks, precision: 0, callback: (power) => (power < 0 ? `1e${power}` : whole(10 ** power)) };
  }
  return { xs, ys, x, y: effectAxis(family, ys), arrowAngle: -Math.PI / 2 };
}
