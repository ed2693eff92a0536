// What all plots share: drawing with Chart.js, and saving. Text on a canvas is never markup.
"use strict";
// Up, down and usual are as in figures/style.py.
const COLOURS = { up: "#a50f2d", down: "#0072b2", usual: "#f0a050", rest: "#bfc3c8", ink: "#222222", grid: "#eef0f2" };
// A saved plot is laid out at this size in CSS pixels, and drawn four times as fine:
// 2,400 pixels across are 300 dots an inch at a width of 20 cm.
const PRINT = { width: 600, height: 480, scale: 4 };
const plotMakers = {};

const axis = (text, more) => ({ title: { display: Boolean(text), text }, grid: { color: COLOURS.grid }, ...more });
const pairs = (xs, ys) => xs.map((x, at) => ({ x, y: ys[at] }));
const largest = (values, start = -Infinity) => values.reduce((a, b) => (b > a ? b : a), start);
const smallest = (values, start = Infinity) => values.reduce((a, b) => (b < a ? b : a), start);
const dots = (label, colour, data, radius, more) => ({ label, data, backgroundColor: colour, borderWidth: 0, pointRadius: radius, ...more });
const line = (label, colour, data, more) => ({
  label, data, borderColor: colour, backgroundColor: colour, showLine: true,
  pointRadius: 0, pointHitRadius: 0, borderWidth: 2, pointStyle: "line", ...more,
});

const whiteBackground = {
  id: "whiteBackground",
  beforeDraw({ ctx, width, height }) {
    ctx.save();
    ctx.fillStyle = "#ffffff";
    ctx.fillRect(0, 0, width, height);
    ctx.restore();
  },
};

// Only datasets with a label are in the legend, and only points with a `name` have a tooltip.
function chartConfig({ datasets, x, y, plugins = [], title, padding }, isForPrint) {
  const legend = {
    display: datasets.some(({ label }) => label),
    position: "bottom",
    onClick: null,
    labels: { usePointStyle: true, boxHeight: 7, padding: 9, filter: ({ text }) => text },
  };
  const tooltip = { filter: ({ raw }, at) => raw.name && at < 5, displayColors: false, callbacks: { title: () => "", label: ({ raw }) => raw.name } };
  return {
    type: "scatter",
    data: { datasets },
    plugins: [whiteBackground, ...plugins],
    options: {
      animation: false, locale: "en-US", maintainAspectRatio: false, color: COLOURS.ink, scales: { x, y },
      layout: { padding: padding ?? 4 },
      plugins: { legend, tooltip, title: { display: isForPrint && Boolean(title), text: title } },
      ...(isForPrint && { responsive: false, devicePixelRatio: PRINT.scale }),
    },
  };
}

// `make(isForPrint)` describes the plot. Without it the figure is hidden.
function showPlot(id, make) {
  Chart.getChart(id)?.destroy();
  plotMakers[id] = make;
  byId(`figure-${id}`).hidden = !make;
  if (make) new Chart(id, chartConfig(make(false), false));
}

function savePlot(id) {
  const plot = plotMakers[id](true);
  const canvas = Object.assign(element("canvas"), { width: PRINT.width, height: PRINT.height });
  const chart = new Chart(canvas, chartConfig(plot, true));
  download(canvas.toDataURL("image/png"), `${fileName(state.family.heading, plot.name ?? id)}.png`);
  chart.destroy();
}

function setUpPlots() {
  Chart.defaults.color = COLOURS.ink;
  for (const button of document.querySelectorAll("[data-save]")) {
    button.addEventListener("click", () => savePlot(button.dataset.save));
  }
  for (const button of document.querySelectorAll("[data-save-picture]")) {
    const id = button.dataset.savePicture;
    button.addEventListener("click", () => download(byId(id).src, `shared_hits_${id}.png`));
  }
}

// Fills a closed section only once it is opened.
function watchWhileOpen(id, keys, redraw) {
  const redrawIfOpen = () => byId(id).open && redraw();
  byId(id).addEventListener("toggle", redrawIfOpen);
  watch(keys, redrawIfOpen);
}
