// A Chart.js plugin: names beside points, none on top of another.
"use strict";
const pointLabels = {
  id: "pointLabels",
  afterUpdate({ ctx, chartArea: area, scales, data }) {
    const points = (data.named ?? []).map(({ name, x, y }) =>
      ({ name: name.length > 24 ? `${name.slice(0, 23)}…` : name, x: scales.x.getPixelForValue(x), y: scales.y.getPixelForValue(y) }));
    // Boxes as their centres, and half of their width and height.
    const taken = points.map(({ x, y }) => ({ x, y, wide: 4, high: 4 }));
    const spot = (x, y) => 4096 * Math.round(x / 4) + Math.round(y / 4);
    const drawn = points.length ? data.datasets.flatMap((set) => set.data) : [];
    const filled = new Set(drawn.map(({ x, y }) => spot(scales.x.getPixelForValue(x), scales.y.getPixelForValue(y))));
    const covered = (x, y, wide, high) => {
      let count = 0;
      for (let i = x - wide; i <= x + wide; i += 4) for (let j = y - high; j <= y + high; j += 4) count += filled.has(spot(i, j));
      return count;
    };
    const size = points.length > 40 ? 8 : 11;
    ctx.save();
    ctx.font = data.font = `${size}px sans-serif`;
    data.placed = points.flatMap((point) => {
      const [wide, high] = [ctx.measureText(point.name).width / 2 + 2, 0.6 * size];
      let best = null;
      for (let x = area.left + wide; x < area.right - wide; x += 4) {
        for (let y = area.top + high; y < area.bottom - high; y += 4) {
          let cost = Math.hypot(Math.max(Math.abs(x - point.x) - wide, 0), y - point.y);
          if (best && cost >= best.cost) continue;
          cost += 4 * covered(x, y, wide, high);
          if (best && cost >= best.cost) continue;
          if (taken.every((box) => Math.abs(box.x - x) >= box.wide + wide || Math.abs(box.y - y) >= box.high + high)) {
            best = { x, y, wide, high, cost, point };
          }
        }
      }
      if (best) taken.push(best);
      return best ?? [];
    });
    ctx.restore();
  },
  afterDatasetsDraw({ ctx, data }) {
    ctx.save();
    Object.assign(ctx, { font: data.font, textAlign: "center", textBaseline: "middle", lineWidth: 0.6, strokeStyle: "#333" });
    for (const { x, y, point } of data.placed) {
      ctx.beginPath();
      ctx.arc(point.x, point.y, 3.5, 0, 2 * Math.PI);
      ctx.moveTo(point.x, point.y);
      ctx.lineTo(x, y);
      ctx.stroke();
    }
    for (const { x, y, wide, high, point } of data.placed) {
      ctx.fillStyle = "#ffffffd0";
      ctx.fillRect(x - wide, y - high, 2 * wide, 2 * high);
      ctx.fillStyle = "#000";
      ctx.fillText(point.name, x, y);
    }
    ctx.restore();
  },
};
