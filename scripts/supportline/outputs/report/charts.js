// The plots. They draw what Python computed; text on a canvas is never markup.
"use strict";
const DATA = JSON.parse(document.getElementById("data").textContent);
const GREY = "#b4b4b4";
const INK = "#333333";
const whole = (number) => number.toLocaleString("en-US");
const shortNumber = (value) => {
  if (value === null || value === 0) return String(value ?? "NA");
  if (Math.abs(value) >= 1e308) return value > 0 ? "Inf" : "-Inf";
  return Math.abs(value) < 0.001 ? value.toExponential(2) : value.toPrecision(3);
};
const callName = ([procedure, level]) => `${DATA.procedures[procedure].label} at ${level}`;
const colourOf = (procedure) => DATA.procedures[procedure].colour;
const isSupport = ([procedure]) => DATA.procedures[procedure].rule === "sl";
// The SL list that a BH list is compared with.
const marked = (family) => (isSupport(family.main) ? family.main : family.support);
const at = (family, [procedure, level], measure = "n_hits") =>
  family.curves[procedure][measure][family.levels.indexOf(level)];

const charts = (() => {
  Chart.defaults.animation = false;
  Chart.defaults.locale = "en-US";
  Chart.defaults.color = INK;
  const drawn = {};
  const pairs = (xs, ys) => xs.map((x, i) => ({ x, y: ys[i] }));
  const largest = (values, start) => values.reduce((a, b) => Math.max(a, b), start);
  const line = (label, colour, data, more) => ({
    label, data, borderColor: colour, backgroundColor: colour, showLine: true,
    pointRadius: 0, pointHitRadius: 0, borderWidth: 2, pointStyle: "line", ...more,
  });
  const dots = (label, colour, data, radius) => ({
    label, data, backgroundColor: colour, borderWidth: 0, pointRadius: radius,
  });
  const kind = (family) => (family.n_tests === null ? "adjusted p" : "p");
  const across = (y) => pairs([0, 1], [y, y]);
  const axis = (text, more) => ({ title: { display: true, text }, grid: { color: "#eef0f2" }, ...more });
  const powers = {
    maxRotation: 0,
    callback: (value) => (Math.abs(Math.log10(value) % 1) < 1e-9 ? String(value) : null),
  };

  function draw(id, datasets, x, y, family, more = {}, named = []) {
    const describe = ({ raw }) => {
      if (typeof raw === "number") return whole(raw);
      if (raw.row === undefined) return `${+raw.x.toPrecision(4)}, ${+raw.y.toPrecision(4)}`;
      const { id: ids, symbol, p, effect } = family.points;
      const size = family.has_effect ? `, effect ${shortNumber(effect[raw.row])}` : "";
      return `${symbol[raw.row] || ids[raw.row]}: ${kind(family)} = ${shortNumber(p[raw.row])}${size}`;
    };
    const options = {
      maintainAspectRatio: false,
      scales: { x, y, ...more },
      plugins: {
        legend: {
          position: "bottom",
          onClick: null,
          labels: { usePointStyle: true, boxHeight: 8, filter: (item) => item.text },
        },
        tooltip: { filter: (_, index) => index < 3, callbacks: { label: describe } },
      },
    };
    if (drawn[id]) {
      Object.assign(drawn[id].data, { datasets, named });
      drawn[id].options = options;
      drawn[id].update();
    } else {
      drawn[id] = new Chart(id, { type: "scatter", data: { datasets, named }, options, plugins: [pointLabels] });
    }
  }

  function slope(family, [procedure, level]) {
    return level / Math.max(family.n_tests, 1) / (DATA.procedures[procedure].variant === "adaptive" ? family.pi0 : 1);
  }

  function support(family, [sl, bh]) {
    // Only a pooled procedure is one line through these p-values.
    const calls = [DATA.pooled.includes(sl[0]) ? sl : ["sl", sl[1]], bh];
    const { rank, p } = family.points;
    const most = largest(calls.map((call) => at(family, call)), 0);
    const last = Math.max(Math.min(Math.max(Math.ceil(1.2 * most) + 2, 20), family.n_listed), 1);
    const points = rank.map((x, row) => ({ x, y: p[row], row })).filter(({ x }) => x && x <= last);
    const top = largest(points.map(({ y }) => y), slope(family, calls[1]) * last);
    const datasets = calls.flatMap((call, index) => {
      const hits = at(family, call);
      const threshold = at(family, call, "p") ?? 0;
      const start = index ? 0 : threshold - slope(family, call) * hits;
      const colour = colourOf(call[0]);
      const ends = pairs([0, last], [start, start + slope(family, call) * last]);
      return [
        line(`${callName(call)}: ${whole(hits)}`, colour, ends),
        dots("", colour, hits ? [{ x: hits, y: threshold }] : [], 7 - 2 * index),
      ];
    });
    const stride = Math.ceil(points.length / 1500);
    datasets.push(dots("p-values", INK, points.filter((_, i) => i % stride === 0), last < 100 ? 3 : 1.2));
    const ticks = { includeBounds: false, callback: (value) => (value < 0 ? null : +value.toPrecision(3)) };
    draw("support", datasets,
      axis(`Rank, from the smallest p-value${family.min_effect === null ? "" : ", among large enough effects"}`, { min: 0, max: last, ticks: { precision: 0, includeBounds: false } }),
      axis("p-value", { min: -0.06 * top, max: 1.05 * top, ticks }), family);
  }

  const clipped = ({ edge }, effects) => effects.map((value) => (value && edge ? Math.max(-edge, Math.min(value, edge)) : value));
  const namesAt = ({ labels }, [xs, ys]) =>
    labels.name.map((name, i) => ({ name, x: xs[i], y: ys[i] })).filter(({ x, y }) => x !== null && y !== null);

  // Where arrows stand for larger effects, the axis ends at them.
  function effectAxis({ edge, points, effect_label: label }) {
    const end = (sign) => (edge && points.effect.some((value) => sign * value > edge) ? sign * 1.05 * edge : undefined);
    return axis(label, { min: end(-1), max: end(1), ticks: { includeBounds: false } });
  }

  // `turn` is the angle of the arrow for a positive effect beyond the axis.
  function layers(family, [sl, bh], [xs, ys], turn) {
    const within = ([procedure, level], row) => (family.points[procedure][row] ?? 1) <= level;
    const hasRobust = family.spread !== null && sl[0] !== "sl_robust";
    const groups = { added: [], kept: [], robust: [], neither: [] };
    xs.forEach((x, row) => {
      if (x === null || ys[row] === null) return;
      const inSl = hasRobust && within(["sl_robust", sl[1]], row) ? "robust" : "kept";
      groups[within(sl, row) ? inSl : within(bh, row) ? "added" : "neither"].push({ x, y: ys[row], row });
    });
    const shared = at(family, String(bh) === String(family.baseline) ? sl : bh, "n_shared");
    const radius = xs.length < 200 ? 4 : 1.8;
    const beyond = ({ row }) => family.edge !== null && Math.abs(family.points.effect[row]) > family.edge;
    const kinds = [
      [`${callName(sl)} (${whole(at(family, sl))})`, colourOf(sl[0]), groups.kept],
      [hasRobust ? `of those, robust (${whole(at(family, sl, "n_robust"))})` : "", colourOf("sl_robust"), groups.robust],
      [`only ${callName(bh)} (${whole(at(family, bh) - shared)})`, colourOf(bh[0]), groups.added],
      ["neither", GREY, groups.neither],
    ];
    const far = kinds.flatMap(([, colour, points]) => points.filter(beyond).map((point) => ({ ...point, colour })));
    return [
      ...kinds.map(([label, colour, points]) => dots(label, colour, points.filter((point) => !beyond(point)), radius)),
      {
        ...dots(far.length ? "effect beyond the axis" : "", far.map(({ colour }) => colour), far, 5), order: -1,
        pointStyle: "triangle", pointRotation: far.map(({ row }) => turn + (family.points.effect[row] > 0 ? 0 : 180)),
      },
    ];
  }

  function limits(family, top) {
    if (family.min_effect === null) return [];
    return [1, -1].map((sign) => line(sign > 0 ? `smallest effect: ±${family.min_effect}` : "", INK,
      pairs([sign * family.min_effect, sign * family.min_effect], [0, top]), { borderWidth: 1, borderDash: [5, 4] }));
  }

  function volcano(family, calls) {
    const { p } = family.points;
    const edge = 1.1 * largest(p.map((value) => -Math.log10(value || 1)), 0) + 1;
    const place = (points) => [clipped(family, points.effect), points.p.map((value) => Math.sqrt(Math.min(-Math.log10(value), edge)))];
    const marks = [0, 2, 5, 10, 20, 50, 100, 200, 300].filter((mark) => mark <= Math.max(edge, 2));
    const top = 1.05 * Math.sqrt(Math.max(edge, 2));
    draw("volcano", [...layers(family, calls, place(family.points), 90), ...limits(family, top)], effectAxis(family),
      axis(`-log10 ${kind(family)} (root scale${p[0] === 0 ? "; 0 at the top" : ""})`, {
        min: 0,
        max: top,
        afterBuildTicks: (scale) => { scale.ticks = marks.map((mark) => ({ value: Math.sqrt(mark) })); },
        ticks: { callback: (value) => Math.round(value * value) },
      }), family, {}, namesAt(family, place(family.labels)));
  }

  function ma(family) {
    const place = ({ mean, effect }) => [family.mean_is_count ? mean.map((value) => value || null) : mean, clipped(family, effect)];
    const scale = family.mean_is_count ? { type: "logarithmic", ticks: powers } : {};
    draw("ma", layers(family, [marked(family), family.baseline], place(family.points), 0),
      axis("Mean expression", scale), effectAxis(family), family, {}, namesAt(family, place(family.labels)));
  }

  function histogram(family) {
    const counts = family.histogram;
    const height = (family.pi0 * family.n_tests) / counts.length;
    const ceiling = 5 * Math.max(height, ...counts.slice(2), 1);
    const cut = Math.max(...counts) > ceiling;
    const top = cut ? ceiling : 1.05 * Math.max(...counts, height, 1);
    const bars = counts.flatMap((y, i) => pairs([i / counts.length, (i + 1) / counts.length], [y, y]));
    const datasets = [
      line(`expected from null tests (pi0 = ${family.pi0.toFixed(3)})`, colourOf("sl_adaptive"), across(height)),
      line(cut ? `first bar: ${whole(counts[0])}` : "", GREY, bars, { fill: true, borderWidth: 0, pointStyle: "rect" }),
    ];
    if (family.lam !== null) {
      const upright = pairs([family.lam, family.lam], [0, top]);
      datasets.unshift(line(`lambda = ${+family.lam.toFixed(3)}`, INK, upright, { borderDash: [2, 3], borderWidth: 1 }));
    }
    draw("histogram", datasets, axis("p-value", { min: 0, max: 1 }),
      axis("Number of tests", { min: 0, max: top, ticks: { precision: 0, includeBounds: false } }));
  }

  function pi0(family) {
    const used = DATA.inUse[family.pi0_method] ?? family.pi0_method;
    const estimates = Object.entries({ ...family.estimates, [used]: family.pi0 }).filter(([, v]) => v !== null);
    const dashes = [[1, 0], [6, 3], [2, 2], [8, 3, 2, 3], [1, 0]];
    const datasets = estimates.map(([method, value], index) => method === used
      ? line(`${method}: ${value.toFixed(3)} (in use)`, colourOf("sl_adaptive"), across(value), { borderWidth: 3 })
      : line(`${method}: ${value.toFixed(3)}`, INK, across(value), { borderWidth: 1, borderDash: dashes[index] }));
    const curve = pairs(family.pi0_curve.lambda, family.pi0_curve.pi0);
    datasets.push(line(curve.length ? "Storey's, at each lambda" : "", GREY, curve, { pointRadius: 2.5, pointStyle: "circle" }));
    draw("pi0", datasets, axis("lambda", { min: 0, max: 1 }),
      axis("Estimated pi0", { suggestedMin: Math.max(family.pi0 - 0.1, 0), suggestedMax: family.pi0 + 0.05 }));
  }

  function lfdr(family) {
    const ranked = (name) => family.points[name].filter((_, row) => family.points.rank[row]);
    const [p, sl] = [ranked("p"), ranked("sl")];
    const start = Math.min(p.find((value, row) => value > 0 && sl[row] >= 0.002) ?? 0.001, 0.01) / 3;
    const xs = p.map((value) => Math.max(value, start));
    const names = { sl: "lfdr for SL", sl_adaptive: "lfdr for adaptive SL", bh: "BH-adjusted value" };
    const datasets = Object.entries(names).map(([procedure, label]) =>
      line(label, colourOf(procedure), pairs(xs, ranked(procedure)), { stepped: "after" }));
    for (const level of new Set(family.calls.map((call) => call[1]))) {
      datasets.push(line("", GREY, pairs([start, 1], [level, level]), { borderWidth: 1 }));
    }
    if (sl.length && sl.at(-1) < 0.002) datasets.push(dots("every value is below 0.002", "#fff", [], 0));
    draw("lfdr", datasets, axis("p-value", { type: "logarithmic", min: start, max: 1, ticks: powers }),
      axis("Estimated lfdr or adjusted value", { min: 0, max: 1 }));
  }

  function levels(family) {
    const shown = new Set([...DATA.pooled, ...family.calls.map((call) => call[0])]);
    const curves = [...shown].map((procedure) =>
      line(DATA.procedures[procedure].label, colourOf(procedure), pairs(family.levels, family.curves[procedure].n_hits), {
        borderDash: DATA.procedures[procedure].variant === "plain" ? [] : [6, 4],
      }));
    const marks = family.calls.map((call) => dots("", colourOf(call[0]), [{ x: call[1], y: at(family, call) }], 4));
    draw("levels", [...marks, ...curves], axis("Level", { min: 0 }),
      axis("Number of hits", { min: 0, suggestedMax: 1, ticks: { precision: 0 } }));
  }

  function strata(family) {
    const { label, lfdr: estimates } = family.strata;
    const bars = ["sl", "sl_stratified"].map((procedure) => ({
      type: "bar", label: callName([procedure, marked(family)[1]]), data: family.strata[procedure],
      backgroundColor: colourOf(procedure), pointStyle: "rect",
    }));
    const risk = line("lfdr at SL's threshold", INK, estimates, { type: "line", yAxisID: "risk", pointRadius: 4, pointHitRadius: 4 });
    draw("strata", [risk, ...bars], axis(`Stratum, by its median ${family.covariate}`, { type: "category", labels: label, offset: true }),
      axis("Number of hits", { min: 0, ticks: { precision: 0 } }), family,
      { risk: axis("Estimated chance of being false", { position: "right", min: 0, max: 1, grid: { display: false } }) });
  }

  function show(plots, family, calls) {
    for (const [plot, possible] of plots) {
      document.getElementById(`figure-${plot.name}`).hidden = !possible;
      if (possible) plot(family, calls);
    }
  }

  return {
    showLevel: (family, calls) => show([[support, family.n_tests !== null], [volcano, family.has_effect]], family, calls),
    showFamily: (family) => show([
      ...[histogram, pi0, lfdr].map((plot) => [plot, family.n_tests !== null]), [levels, true],
      [strata, family.strata.label], [ma, family.has_effect && family.has_mean],
    ], family),
  };
})();
