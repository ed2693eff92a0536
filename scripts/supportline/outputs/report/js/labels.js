// Names beside points. None covers another name or a named point, and each avoids the other points.
"use strict";
const LABEL_FONT = "11px Helvetica, Arial, sans-serif";
const LABEL_HALF_HEIGHT = 7;
const LONGEST_LABEL = 20;
const CELL = 4; // pixels: the grain of the map of where points lie
const LABEL_DISTANCES = [5, 10, 18, 28, 42, 60, 85, 120];
const LABEL_DIRECTIONS = 24;
const COST_OF_COVERING = 25; // pixels of distance that are worth one covered cell
const COST_OF_CROSSING = 120; // and a line through a name, which makes it seem another point's

const cellAt = (x, y) => 4096 * Math.round(x / CELL) + Math.round(y / CELL);
const overlap = (a, b) => Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth && Math.abs(a.y - b.y) < a.halfHeight + b.halfHeight;

function coveredCells(box, filledCells) {
  let count = 0;
  for (let x = box.x - box.halfWidth; x <= box.x + box.halfWidth; x += CELL) {
    for (let y = box.y - box.halfHeight; y <= box.y + box.halfHeight; y += CELL) count += filledCells.has(cellAt(x, y));
  }
  return count;
}

// Boxes on rings around the point, nearest first.
function* boxesAround(point, halfWidth) {
  for (const distance of LABEL_DISTANCES) {
    for (let step = 0; step < LABEL_DIRECTIONS; step++) {
      const angle = (2 * Math.PI * step) / LABEL_DIRECTIONS;
      const x = point.x + Math.cos(angle) * (distance + halfWidth);
      const y = point.y - Math.sin(angle) * (distance + LABEL_HALF_HEIGHT);
      yield { x, y, halfWidth, halfHeight: LABEL_HALF_HEIGHT, distance };
    }
  }
}

// Whether the line from a label to its point runs through a box.
function crosses({ x, y, point }, box) {
  const steps = Math.ceil(Math.hypot(x - point.x, y - point.y) / CELL);
  for (let step = 0; step <= steps; step++) {
    const spot = { x: point.x + ((x - point.x) * step) / steps, y: point.y + ((y - point.y) * step) / steps };
    if (overlap(box, { ...spot, halfWidth: 0, halfHeight: 0 })) return true;
  }
  return false;
}

// `points` are {name, x, y} in pixels. One that finds no room gets no label.
function placeLabels({ ctx, chartArea: area }, points, filledCells) {
  const taken = points.map(({ x, y }) => ({ x, y, halfWidth: 3, halfHeight: 3 }));
  const isInside = ({ x, y, halfWidth, halfHeight }) =>
    x - halfWidth >= area.left && x + halfWidth <= area.right && y - halfHeight >= area.top && y + halfHeight <= area.bottom;
  const labels = [];
  ctx.save();
  ctx.font = LABEL_FONT;
  for (const point of points) {
    const text = shortened(point.name, LONGEST_LABEL);
    let best = null;
    for (const box of boxesAround(point, ctx.measureText(text).width / 2 + 2)) {
      if (best && box.distance >= best.cost) break;
      if (!isInside(box) || taken.some((other) => overlap(box, other))) continue;
      const nCrossings = labels.filter((other) => crosses({ ...box, point }, other) || crosses(other, box)).length;
      const cost = box.distance + COST_OF_COVERING * coveredCells(box, filledCells) + COST_OF_CROSSING * nCrossings;
      if (!best || cost < best.cost) best = { ...box, cost, text, point };
    }
    if (best) {
      taken.push(best);
      labels.push(best);
    }
  }
  ctx.restore();
  return labels;
}

function drawLabels(ctx, labels) {
  const within = (value, centre, half) => Math.max(centre - half, Math.min(value, centre + half));
  ctx.save();
  Object.assign(ctx, { font: LABEL_FONT, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  Object.assign(ctx, { lineWidth: 0.6, strokeStyle: "#555555" });
  for (const { x, y, halfWidth, halfHeight, point } of labels) {
    ctx.beginPath();
    ctx.moveTo(point.x, point.y);
    ctx.lineTo(within(point.x, x, halfWidth), within(point.y, y, halfHeight - 1));
    ctx.stroke();
  }
  Object.assign(ctx, { lineWidth: 3, strokeStyle: "#ffffff", fillStyle: "#000000" });
  for (const { x, y, text } of labels) {
    ctx.strokeText(text, x, y);
    ctx.fillText(text, x, y);
  }
  ctx.restore();
}
