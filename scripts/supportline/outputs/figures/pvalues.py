"""Plots of a family's p-values and of what the procedures make of them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ...analysis.view import IN_USE, FamilyView
from ...settings.procedures import POOLED, PROCEDURES
from ..phrases import one_line
from .style import COLOURS, GREY, INK, LABELS, call_label, counted, powers_of_ten

THOUSANDS = "{x:,.0f}"


def histogram(axes: Axes, view: FamilyView) -> None:
    counts = view.histogram
    assert view.n_tests is not None
    axes.stairs(counts, np.linspace(0, 1, len(counts) + 1), fill=True, color=GREY)
    height = view.pi0 * view.n_tests / len(counts)
    label = f"expected from null tests (pi0 = {view.pi0:.3f})"
    axes.axhline(height, color=COLOURS["sl_adaptive"], label=label)
    if view.lam is not None:
        axes.axvline(view.lam, color=INK, linestyle=":", label=f"lambda = {view.lam:.3g}")
    if view.n_listed < view.n_tests:
        axes.plot([], [], " ", label=f"only {view.n_listed:,} of {view.n_tests:,} tests are listed")
    axes.set(xlim=(0, 1), xlabel="p-value", ylabel="Number of tests")
    # A tall first bar would flatten the part that shows whether the p-values are sound.
    ceiling = 5 * max(height, *counts[2:], 1)
    if max(counts) > ceiling:
        axes.set_ylim(0, ceiling)
        note = f"first bar: {counts[0]:,}"
        axes.annotate(note, (1.4 / len(counts), 0.96), xycoords="axes fraction", color=INK)
    else:
        axes.set_ylim(bottom=0)
    _whole_ticks(axes.yaxis)


def support_line(axes: Axes, view: FamilyView) -> None:
    ranks, p = view.numbers("rank"), view.numbers("p")
    calls = (view.support, view.baseline)
    last = max(min(max(1.2 * max(map(view.at, calls)) + 2, 20), view.n_listed), 1)
    shown = ranks <= last
    size = 4 if last < 100 else 1.5
    axes.plot(ranks[shown], p[shown], "o", ms=size, color=INK, label="p-values", rasterized=True)
    ends = np.array([0, 1.03 * last])
    top = max(p[shown].max(initial=0), view.slope(view.baseline) * last)
    for call, marker in zip(calls, "oD", strict=True):
        n_hits, threshold = view.at(call), view.at(call, "p") or 0.0
        start = threshold - view.slope(call) * n_hits if call is view.support else 0.0
        colour = COLOURS[call[0]]
        label = f"{call_label(call)}: {counted(n_hits)}"
        axes.plot(ends, start + view.slope(call) * ends, color=colour, label=label)
        if n_hits:
            axes.plot(n_hits, threshold, marker, ms=9, mfc="none", mew=1.5, color=colour)
            axes.vlines(n_hits, -top, threshold, color=colour, linestyle=":")
    axes.set(xlim=ends, ylim=(-0.08 * top, 1.06 * top))
    among = "" if view.min_effect is None else ", among large enough effects"
    axes.set(xlabel=f"Rank, from the smallest p-value{among}", ylabel="p-value")
    _whole_ticks(axes.xaxis)


def lfdr(axes: Axes, view: FamilyView) -> None:
    ranked = ~np.isnan(view.numbers("rank"))
    p = view.numbers("p")[ranked]
    # A stratified value is no function of p, so it has a plot of its own.
    calls = [call for call in view.calls if PROCEDURES[call[0]].variant != "stratified"]
    names = {"sl": "lfdr for SL", "sl_adaptive": "lfdr for adaptive SL", "bh": "BH-adjusted value"}
    names |= {name: LABELS[name] for name, _ in calls if name not in names}
    # Start where the curves leave zero; p = 0 has no place on a log axis, so it joins the edge.
    visible = np.any([view.numbers(name)[ranked] >= 0.002 for name in names], axis=0)
    rising = p[(p > 0) & visible]
    start = rising.min(initial=0.01) / 3
    if p.size and not rising.size:
        axes.text(0.5, 0.6, "Every value is below 0.002.", transform=axes.transAxes, ha="center")
    for procedure, label in names.items():
        axes.step(
            np.maximum(p, start),
            view.numbers(procedure)[ranked],
            marker="." if p.size < 50 else "",
            color=COLOURS[procedure],
            label=label,
        )
    for level in sorted({level for _, level in view.calls}):
        axes.axhline(level, color=GREY, linewidth=0.8, zorder=0)
        axes.text(1.005, level, f"{level:g}", transform=axes.get_yaxis_transform(), va="center")
    for call in calls:
        if view.at(call):
            axes.plot(max(view.at(call, "p"), start), call[1], "o", ms=5, color=COLOURS[call[0]])
    axes.plot([], [], "o", ms=5, color=GREY, label="where a list ends")
    powers_of_ten(axes)
    axes.set(xlim=(start, 1), ylim=(-0.02, 1.02))
    axes.set(xlabel="p-value", ylabel="Estimated lfdr or adjusted value")


def hits_by_level(axes: Axes, view: FamilyView) -> None:
    for procedure in dict.fromkeys([*POOLED, *(name for name, _ in view.calls)]):
        curve, style = (
            view.curves[procedure],
            "-" if PROCEDURES[procedure].variant == "plain" else "--",
        )
        axes.plot(
            view.levels, curve["n_hits"], style, color=COLOURS[procedure], label=LABELS[procedure]
        )
    for call in view.calls:
        axes.plot(call[1], view.at(call), "o", ms=5, color=COLOURS[call[0]])
    axes.plot([], [], "o", ms=5, color=GREY, label="configured level")
    most = max(1, *(curve["n_hits"][-1] for curve in view.curves.values()))
    axes.set(xlim=(0, 1.01 * view.levels[-1]), ylim=(-0.03 * most, 1.05 * most))
    axes.set(xlabel="Level", ylabel="Number of hits")
    _whole_ticks(axes.yaxis)


def pi0_by_lambda(axes: Axes, view: FamilyView) -> None:
    curve = view.pi0_curve
    if curve["lambda"]:
        axes.plot(curve["lambda"], curve["pi0"], ".-", color=GREY, label="Storey's, at each lambda")
    estimates = dict(view.estimates)
    if view.pi0_method not in estimates:
        estimates[IN_USE[view.pi0_method]] = view.pi0
    for (method, value), dashes in zip(
        estimates.items(), ("-", "--", "-.", ":", "-"), strict=False
    ):
        used = method in (view.pi0_method, IN_USE.get(view.pi0_method))
        if value is not None:
            axes.axhline(
                value,
                linestyle=dashes,
                color=COLOURS["sl_adaptive"] if used else INK,
                linewidth=2 if used else 0.8,
                label=f"{method}: {value:.3f}" + (" (in use)" if used else ""),
            )
    if view.lam is not None:
        axes.plot(view.lam, view.pi0, "o", color=COLOURS["sl_adaptive"])
    values = [view.pi0, *curve["pi0"], *filter(None, estimates.values())]
    axes.set(xlim=(0, 1), ylim=(max(min(values) - 0.1, 0), max(values) + 0.05))
    axes.set(xlabel="lambda", ylabel="Estimated share of null tests (pi0)")


def strata(axes: Axes, view: FamilyView) -> None:
    places, level = np.arange(len(view.strata["label"])), view.marked[1]
    for name, shift in (("sl", -0.2), ("sl_stratified", 0.2)):
        counts = view.strata[name]
        label = f"{call_label((name, level))} ({sum(counts):,})"
        axes.bar(places + shift, counts, 0.4, color=COLOURS[name], label=label)
    axes.set_xticks(places, view.strata["label"])
    covariate = one_line(view.covariate or "", 30)
    axes.set_xlabel(f"Stratum, by its median {covariate}", parse_math=False)
    axes.set(ylabel="Number of hits", ylim=(0, max(axes.get_ylim()[1], 1)))
    _whole_ticks(axes.yaxis)
    axes.set_position(axes.get_position().shrunk(0.94, 1))
    right = axes.twinx()
    estimates = np.array(view.strata["lfdr"], dtype=float)
    right.plot(places, estimates, "o-", color=INK, mfc="white", label="lfdr at SL's threshold")
    right.set(ylim=(0, 1.03), ylabel="Estimated chance of being false")
    right.spines["right"].set_visible(True)


def _whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(StrMethodFormatter(THOUSANDS))
