// The volcano and the MA plot. Chart.js draws the axes and the legend; the points are too many
// for it, and are painted here.
"use strict";
const MOST_EXTRA_LABELS = 40;
const PICK_RADIUS = 12; // pixels
const CAPTIONS = {
  volcano: "Higher points have stronger evidence, and those further out a larger change.",
  ma: "Changes should centre on zero at every level of expression.",
};

function setUpEffectPlot() {
  const canvas = byId("effects");
  canvas.addEventListener("click", (event) => {
    const point = pointNear(event);
    if (point) choose(rowEntry(state.family, point.row));
  });
  canvas.addEventListener("mousemove", (event) => showHover(pointNear(event)));
  canvas.addEventListener("mouseleave", () => showHover(null));
  for (const plot of Object.keys(CAPTIONS)) byId(`show-${plot}`).addEventListener("click", () => update({ plot }));
  watch([...ENTRY_KEYS, "plot", "ticked", "chosen"], showEffectPlot);
}

function showEffectPlot() {
  const { family } = state;
  const kind = family.meanName ? state.plot : "volcano";
  const canDraw = family.effect && family.nRows > 0;
  byId("workspace").classList.toggle("without-plot", !canDraw);
  byId("show-ma").hidden = !family.meanName;
  for (const plot of Object.keys(CAPTIONS)) byId(`show-${plot}`).setAttribute("aria-pressed", plot === kind);
  byId("effects-caption").textContent = effectCaption(family, kind);
  showHover(null);
  showPlot("effects", canDraw ? (isForPrint) => effectPlot(kind, isForPrint) : null);
}

function effectCaption(family, kind) {
  const nUndrawn = family.columns.effect.filter(Number.isNaN).length;
  return [
    CAPTIONS[kind],
    "Click a point to see it.",
    family.hasIds && "Ticked genes are labelled.",
    nUndrawn && `Not drawn: ${counted(nUndrawn, rowNoun(family))} with no change given.`,
    family.isThinned && `It shows ${whole(family.nRows)} of ${whole(family.nListed)} genes: the strongest, and a sample of the rest.`,
  ].filter(Boolean).join(" ");
}

// The rows of each colour, in the order of the legend. Empty layers are dropped.
function effectLayers(list, { xs, ys }) {
  const { family } = list;
  const { effect, bh } = family.columns;
  const usualLevel = family.usualList[1];
  const hasUsual = !list.isRecomputed && family.statesRisk;
  const layers = {
    up: { label: "Up", colour: COLOURS.up },
    down: { label: "Down", colour: COLOURS.down },
    flat: { label: "Hit with a change of zero", colour: COLOURS.ink },
    hidden: { label: "Hidden hit", colour: "#7d858f" },
    usual: { label: `Only by adjusted p < ${usualLevel}`, colour: COLOURS.usual },
    rest: { label: "Not a hit", colour: COLOURS.rest },
  };
  for (const layer of Object.values(layers)) layer.rows = [];
  for (let row = 0; row < family.nRows; row++) {
    if (Number.isNaN(xs[row] + ys[row])) continue;
    if (list.isHit(row)) layers[isInView(row) ? directionClass(effect[row]) || "flat" : "hidden"].rows.push(row);
    else layers[hasUsual && bh[row] <= usualLevel ? "usual" : "rest"].rows.push(row);
  }
  return Object.values(layers).filter(({ rows }) => rows.length);
}

// The rows that the reader ticked or looked for; failing those, the run's own labels.
function labelledRows(list, isForPrint) {
  const { family } = list;
  const sought = isSearching() ? shown.entries.filter(({ isSimilar }) => !isSimilar).map(({ row }) => row) : [];
  const wanted = [...state.ticked, ...sought].slice(0, MOST_EXTRA_LABELS);
  const wasHit = (row) => family.columns[DATA.main[0]][row] <= DATA.main[1];
  const isStillShown = (row) => (list.isHit(row) ? isInView(row) : !wasHit(row));
  const usual = state.ticked.size ? [] : rowsUpTo(family.nRows).filter((row) => family.columns.is_labelled[row] && isStillShown(row));
  const chosen = !isForPrint || state.chosen?.isPicked ? [state.chosen?.row] : [];
  return [...new Set([...chosen, ...wanted, ...usual])].filter((row) => row !== undefined);
}

function effectPlot(kind, isForPrint) {
  const { list } = shown;
  const { family } = list;
  const layout = kind === "ma" ? maLayout(family) : volcanoLayout(family);
  const layers = effectLayers(list, layout);
  const isBeyond = (row) => Math.abs(family.columns.effect[row]) > (family.effect.edge ?? Infinity);
  const datasets = layers.map(({ label, colour }) => dots(label, colour, [], 4));
  if (layers.some(({ rows }) => rows.some(isBeyond))) datasets.push(dots("Beyond the axis", COLOURS.ink, [], 4, { pointStyle: "triangle" }));
  if (list.minEffect !== null) datasets.push(...limitLines(list, layout, kind));

  const painter = {
    id: "genes",
    afterUpdate(chart) {
      const pointOf = (row) => ({ row, x: chart.scales.x.getPixelForValue(layout.xs[row]), y: chart.scales.y.getPixelForValue(layout.ys[row]) });
      const isDrawn = (row) => !Number.isNaN(layout.xs[row] + layout.ys[row]);
      const painted = layers.map(({ colour, rows }) => ({ colour, points: distinctPoints(rows, pointOf, isForPrint) }));
      const points = painted.flatMap((layer) => layer.points);
      const named = labelledRows(list, isForPrint).filter(isDrawn).map((row) => ({ ...pointOf(row), name: labelOf(family, rowEntry(family, row)) }));
      const labels = placeLabels(chart, named.filter(({ name }) => name), new Set(points.map(({ x, y }) => cellAt(x, y))));
      const marked = !isForPrint && named.find(({ row }) => row === state.chosen?.row);
      chart.genes = { painted, points, labels, marked };
    },
    beforeDatasetsDraw({ ctx, genes }) {
      const radius = family.nRows < 300 ? 3.5 : family.nRows < 3000 ? 2.2 : 1.7;
      for (const { colour, points } of [...genes.painted].reverse()) {
        ctx.fillStyle = colour;
        for (const point of points) {
          if (isBeyond(point.row)) paintArrow(ctx, point, layout.arrowAngle + (family.columns.effect[point.row] > 0 ? 0 : Math.PI));
          else paintDot(ctx, point, radius);
        }
      }
    },
    afterDatasetsDraw({ ctx, genes }) {
      drawLabels(ctx, genes.labels);
      if (genes.marked) paintRing(ctx, genes.marked);
    },
  };
  return { name: kind, datasets, x: layout.x, y: layout.y, plugins: [painter] };
}

// One point for each pixel, the strongest, since the others would be hidden under it.
function distinctPoints(rows, pointOf, isForPrint) {
  const grain = isForPrint ? PRINT.scale : 1;
  const byPixel = new Map();
  for (const row of rows) {
    const point = pointOf(row);
    const pixel = 8192 * Math.round(grain * point.x) + Math.round(grain * point.y);
    if (!byPixel.has(pixel)) byPixel.set(pixel, point);
  }
  return [...byPixel.values()];
}

function limitLines({ family, minEffect }, { x, y }, kind) {
  const [effectRange, otherRange] = kind === "ma" ? [y, x] : [x, y];
  const ends = [otherRange.min, otherRange.max];
  const limits = [minEffect, -minEffect].filter((limit) => limit > effectRange.min && limit < effectRange.max);
  return limits.map((limit, at) => {
    const data = kind === "ma" ? pairs(ends, [limit, limit]) : pairs([limit, limit], ends);
    return line(at ? "" : sizeText(family, minEffect), COLOURS.ink, data, { borderWidth: 1, borderDash: [5, 4] });
  });
}

function paintDot(ctx, { x, y }, radius) {
  ctx.beginPath();
  ctx.arc(x, y, radius, 0, 2 * Math.PI);
  ctx.fill();
}

function paintArrow(ctx, { x, y }, angle) {
  const SIZE = 5;
  ctx.beginPath();
  for (const turn of [0, 2, 4]) ctx.lineTo(x + SIZE * Math.cos(angle + (turn * Math.PI) / 3), y + SIZE * Math.sin(angle + (turn * Math.PI) / 3));
  ctx.fill();
}

function paintRing(ctx, { x, y }) {
  ctx.save();
  Object.assign(ctx, { strokeStyle: "#000000", lineWidth: 2 });
  ctx.beginPath();
  ctx.arc(x, y, 5.5, 0, 2 * Math.PI);
  ctx.stroke();
  ctx.restore();
}

// The gene under the mouse, or under whose label the mouse is.
function pointNear({ offsetX: x, offsetY: y }) {
  const { points, labels } = Chart.getChart("effects").genes;
  const distance = (point) => Math.hypot(point.x - x, point.y - y);
  const nearest = points.reduce((best, point) => (distance(point) < distance(best) ? point : best), { x: Infinity, y });
  const label = labels.find((box) => overlap(box, { x, y, halfWidth: 0, halfHeight: 0 }));
  if (label && distance(nearest) > 2) return label.point;
  return distance(nearest) <= PICK_RADIUS ? nearest : null;
}

function showHover(point) {
  const hover = byId("hover");
  hover.hidden = !point;
  byId("effects").style.cursor = point ? "pointer" : "";
  if (!point) return;
  hover.textContent = shortened(entryTitle(state.family, rowEntry(state.family, point.row)), 30);
  Object.assign(hover.style, { left: `${point.x}px`, top: `${point.y}px` });
}
