// The support line, as in stats/adjustment.py. Tests hold the two to the same lists.
"use strict";

// `points` are {rank, p}, ascending. Gives the corners of their greatest convex minorant, each
// with its `risk`: the smallest level at which the list reaches that corner.
function supportLine(points, nTests) {
  const slope = (from, to) => (to.p - from.p) / (to.rank - from.rank);
  const hull = [{ rank: 0, p: 0 }];
  for (const point of points) {
    while (hull.length > 1 && slope(hull.at(-2), hull.at(-1)) >= slope(hull.at(-1), point)) hull.pop();
    hull.push(point);
  }
  const corners = hull.slice(1).map((corner, at) => ({ ...corner, risk: roundedRisk(hull[at], corner, nTests) }));
  for (let at = corners.length - 2; at >= 0; at--) corners[at].risk = Math.min(corners[at].risk, corners[at + 1].risk);
  return corners;
}

// Rounding noise must not decide a tie with a level, so a risk that is a short decimal up to
// that noise is that decimal.
function roundedRisk(from, to, nTests) {
  const scale = nTests / (to.rank - from.rank);
  const risk = Math.min((to.p - from.p) * scale, 1);
  const short = +risk.toPrecision(6);
  const noise = 4 * Number.EPSILON * to.p * scale;
  return Math.abs(risk - short) <= noise ? short : +risk.toPrecision(12);
}
