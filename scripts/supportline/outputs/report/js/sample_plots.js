// The samples: one gene's values, the PCA, and the heatmap. They stay readable up to 500 samples.
"use strict";
// Okabe and Ito's colours, less those that would be taken for up and down.
const GROUP_COLOURS = ["#009e73", "#555c66", "#e69f00", "#cc79a7", "#56b4e9", "#d55e00", "#0072b2", "#000000"];
const GROUP_SHAPES = ["circle", "triangle", "rect", "rectRot"];
const MOST_NAMED_SAMPLES = 24;
const LEAST_VALUE_RANGE = 2; // of a gene's axis, in logs, so that a trifle does not look large
const HEATMAP_GENES = 24;
const HEATMAP_LIMIT = 2; // standard deviations, at which the colours are strongest

function setUpSamplePlots() {
  byId("colour-by").addEventListener("input", showPca);
  watch(["family"], () => {
    const { samples } = state.family;
    byId("samples").hidden = !samples;
    const choices = samples ? colourings(samples) : [];
    byId("colour-by").replaceChildren(...choices.map(({ name }) => element("option", name)));
    byId("colour-label").hidden = !samples?.colourings.length;
    showPca();
  });
  watch(ENTRY_KEYS, showHeatmap);
}

const groupNames = (samples) => samples.groups.map((group) => group ?? "All samples");
const dotRadius = (nSamples) => (nSamples <= MOST_NAMED_SAMPLES ? 5 : nSamples <= 100 ? 3.5 : 2.2);

// Each distinct value with the positions that have it, in order of first appearance.
function positionsByValue(values) {
  const positions = new Map();
  values.forEach((value, at) => addTo(positions, value, at));
  return [...positions];
}

// The groups, and those columns of the sample sheet that are worth a picture.
function colourings(samples) {
  const traits = samples.colourings.map(({ name, numbers, values }) => ({ name, values: numbers ? inThirds(numbers) : values }));
  return samples.levels || !traits.length ? [{ name: "group", values: groupNames(samples) }, ...traits] : traits;
}

// Numbers, such as ages, become low, middle and high.
function inThirds(numbers) {
  const known = numbers.filter((number) => number !== null).sort((a, b) => a - b);
  const [low, high] = [1, 2].map((third) => known[Math.floor((third * known.length) / 3)]);
  return numbers.map((number) => {
    if (number === null) return "unknown";
    return number < low ? `under ${low}` : number < high ? `${low} to under ${high}` : `${high} or more`;
  });
}

function showPca() {
  const { samples } = state.family;
  showPlot("pca", samples && (() => {
    const { names, pc1, pc2, explained } = samples;
    const { values } = colourings(samples)[byId("colour-by").selectedIndex];
    const points = names.map((name, at) => ({ name, x: pc1[at], y: pc2[at] }));
    const datasets = positionsByValue(values).map(([value, positions], at) =>
      dots(shortened(value || "unknown", 24), GROUP_COLOURS[at % GROUP_COLOURS.length], positions.map((sample) => points[sample]), dotRadius(names.length) + 1, {
        pointStyle: GROUP_SHAPES[(at + Math.floor(at / GROUP_COLOURS.length)) % GROUP_SHAPES.length],
      }));
    const sampleNames = {
      id: "sampleNames",
      afterDatasetsDraw(chart) {
        const placed = points.map(({ name, x, y }) => ({ name, x: chart.scales.x.getPixelForValue(x), y: chart.scales.y.getPixelForValue(y) }));
        drawLabels(chart.ctx, placeLabels(chart, placed, new Set()));
      },
    };
    const [x, y] = explained.map((share, at) => axis(`Component ${at + 1} (${Math.round(100 * share)}% of the variation)`, { grace: "10%" }));
    return { datasets, x, y, plugins: names.length <= MOST_NAMED_SAMPLES ? [sampleNames] : [] };
  }));
}

const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function showGeneValues(family, entry) {
  const isExpected = Boolean(family.samples) && entry.row !== undefined;
  const values = isExpected ? sampleValues(family, entry.row) : null;
  const hasValues = values?.some(Number.isFinite);
  const excuse = values ? "The samples have no values for this gene." : "To stay small, this page has the samples' values for the strongest genes only.";
  byId("gene-no-values").textContent = isExpected && !hasValues ? excuse : "";
  showPlot("gene-values", hasValues ? (isForPrint) => geneValuesPlot(family, entry, values, isForPrint) : null);
}

function geneValuesPlot(family, entry, values, isForPrint) {
  const { names, unit } = family.samples;
  const groups = positionsByValue(groupNames(family.samples));
  // The group that changes are measured from stands on the left.
  const placeOf = (at) => groups.length - 1 - at;
  const datasets = groups.flatMap(([, positions], at) => {
    const known = positions.filter((sample) => Number.isFinite(values[sample]));
    const spread = (order) => 0.5 * ((order + 0.5) / known.length - 0.5);
    const points = known.map((sample, order) => ({ name: `${names[sample]}: ${values[sample]}`, x: placeOf(at) + spread(order), y: values[sample] }));
    const mean = meanOf(points.map(({ y }) => y));
    return [
      line("", COLOURS.ink, pairs([placeOf(at) - 0.32, placeOf(at) + 0.32], [mean, mean]), { borderWidth: 1.2 }),
      dots("", GROUP_COLOURS[at], points, 0.8 * dotRadius(names.length)),
    ];
  });
  const x = axis("", {
    min: -0.5, max: groups.length - 0.5, grid: { display: false },
    afterBuildTicks: (scale) => { scale.ticks = groups.map((_, value) => ({ value })); },
    ticks: { maxRotation: 0, autoSkip: false, callback: (place) => shortened(groups[placeOf(place)][0], 16) },
  });
  const title = entryTitle(family, entry);
  const middle = meanOf(values.filter(Number.isFinite));
  const range = { suggestedMin: middle - LEAST_VALUE_RANGE / 2, suggestedMax: middle + LEAST_VALUE_RANGE / 2 };
  // In the page the plot is low, so the last word of the unit gets a line of its own.
  const unitLines = isForPrint ? unit : unit.split(/ (?=\S+$)/);
  return { name: title, title, datasets, x, y: axis(unitLines, { ...range, grace: "5%", ticks: { maxTicksLimit: 6 } }) };
}

function showHeatmap() {
  const { family } = state;
  const candidates = family.samples && !isShowingRunnersUp() ? shown.entries.filter(({ row }) => row !== undefined).slice(0, 10 * HEATMAP_GENES) : [];
  const genes = candidates
    .map((entry) => ({ name: entryTitle(family, entry), effect: family.columns.effect[entry.row], values: sampleValues(family, entry.row) }))
    .filter(({ values }) => values?.some(Number.isFinite))
    .slice(0, HEATMAP_GENES);
  const upFirst = sortedBy(genes, ({ effect }) => Math.sign(effect), -1);
  showPlot("hit-heatmap", genes.length ? () => heatmapPlot(family.samples, upFirst) : null);
}

// In standard deviations from the gene's own mean.
function standardised(values) {
  const known = values.filter(Number.isFinite);
  const mean = meanOf(known);
  const deviation = Math.sqrt(meanOf(known.map((value) => (value - mean) ** 2))) || 1;
  return values.map((value) => (value - mean) / deviation);
}

function heatColour(score) {
  if (Number.isNaN(score)) return COLOURS.rest;
  const strength = Math.min(Math.abs(score) / HEATMAP_LIMIT, 1);
  const strongest = score > 0 ? [165, 15, 45] : [0, 114, 178];
  return `rgb(${strongest.map((channel) => Math.round(255 + strength * (channel - 255)))})`;
}

function heatmapPlot(samples, genes) {
  const BAND = 9; // pixels, for the strip of group colours above the cells
  const groups = positionsByValue(groupNames(samples));
  const columns = groups.map(([, positions], group) => positions.map((sample) => ({ sample, group }))).reverse().flat();
  const cells = {
    id: "cells",
    beforeDatasetsDraw({ ctx, currentDevicePixelRatio: ratio, chartArea: { left, top, width, height } }) {
      // Edges on the device's pixels leave no seams between the cells.
      const snap = (value) => Math.round(value * ratio) / ratio;
      const xAt = (at) => snap(left + (at * width) / columns.length);
      const yAt = (at) => snap(top + (at * height) / genes.length);
      const paint = (colour, column, y, cellHeight) => {
        ctx.fillStyle = colour;
        ctx.fillRect(xAt(column), y, xAt(column + 1) - xAt(column), cellHeight);
      };
      columns.forEach(({ group }, column) => paint(GROUP_COLOURS[group], column, top - BAND - 2, BAND));
      genes.forEach(({ values }, at) => {
        const scores = standardised(values);
        columns.forEach(({ sample }, column) => paint(heatColour(scores[sample]), column, yAt(at), yAt(at + 1) - yAt(at)));
      });
    },
  };
  const namesAxis = (labels, ticks) => ({
    type: "category", labels: labels.map((label) => shortened(label, 18)), offset: true,
    grid: { display: false }, border: { display: false }, ticks: { autoSkip: false, font: { size: 10 }, ...ticks },
  });
  const square = (label, colour) => dots(label, colour, [], 4, { pointStyle: "rect" });
  return {
    name: "heatmap",
    datasets: [
      ...groups.map(([group], at) => square(shortened(group, 24), GROUP_COLOURS[at])).reverse(),
      square(`${HEATMAP_LIMIT} SD below`, heatColour(-HEATMAP_LIMIT)), square(`${HEATMAP_LIMIT} SD above`, heatColour(HEATMAP_LIMIT)),
    ],
    x: namesAxis(columns.map(({ sample }) => samples.names[sample]), { display: columns.length <= MOST_NAMED_SAMPLES, minRotation: 45, maxRotation: 90 }),
    y: namesAxis(genes.map(({ name }) => name)),
    padding: { top: BAND + 6, right: 4 },
    plugins: [cells],
  };
}
