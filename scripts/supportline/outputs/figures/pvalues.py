"""Plots of a family's p-values and of what the procedures make of them."""

import numpy as np
from matplotlib.axes import Axes

from ...analysis.view import IN_USE, FamilyView
from ...settings.procedures import POOLED, PROCEDURES
from ..phrases import one_line
from .placement import explain_absence, footnote
from .style import (
    COLOURS,
    GREY,
    INK,
    LABELS,
    MOST_VECTOR_POINTS,
    call_label,
    counted,
    powers_of_ten,
    whole_ticks,
)

CUT_TABLE_BINS = 30
VISIBLE_LFDR = 0.002  # smaller values cannot be told from the floor of the plot
FEW_STEPS = 50  # a curve with fewer shows each as a dot
NO_FUNCTION_OF_P = ("sl_stratified", "sl_stable")  # so these make no curve against it
LFDR_CURVES = {
    "sl": "lfdr for SL",
    "sl_adaptive": "lfdr for adaptive SL",
    "bh": "BH-adjusted value",
}


def histogram(axes: Axes, view: FamilyView) -> None:
    assert view.n_tests is not None
    if view.n_listed < view.n_tests:
        _listed_pvalues(axes, view)
        return
    counts = view.histogram
    axes.stairs(counts, np.linspace(0, 1, len(counts) + 1), fill=True, color=GREY)
    null_height = view.pi0 * view.n_tests / len(counts)
    label = f"expected from null tests (pi0 = {view.pi0:.3f})"
    axes.axhline(null_height, color=COLOURS["sl_adaptive"], label=label)
    if view.lam is not None:
        axes.axvline(view.lam, color=INK, linestyle=":", label=f"lambda = {view.lam:.3g}")
    axes.set(xlim=(0, 1), xlabel="p-value", ylabel="Number of tests")
    # A tall first bar would flatten the part that shows whether the p-values are sound.
    ceiling = 5 * max(null_height, *counts[2:], 1)
    if max(counts) > ceiling:
        axes.set_ylim(0, ceiling)
        note = f"first bar: {counts[0]:,}"
        axes.text(1.4 / len(counts), 0.96, note, transform=axes.transAxes, color=INK)
    else:
        axes.set_ylim(0, 1.05 * max(null_height, *counts, 1))
    whole_ticks(axes.yaxis)


def _listed_pvalues(axes: Axes, view: FamilyView) -> None:
    """A cut table's p-values on a log scale. From 0 to 1, nearly all would be in the first bar."""
    listed = f"The table lists only {view.n_listed:,} of {view.n_tests:,} tests"
    p = view.numbers("p")
    if not p.any() or p.size < view.n_listed:  # nothing above 0, or a thinned view
        explain_absence(axes, f"{listed},\nso their histogram would mislead.")
        return
    heights, n_zeros = -np.log10(p[p > 0]), int(np.sum(p == 0))
    counts, edges = np.histogram(heights, CUT_TABLE_BINS)
    axes.stairs(counts, edges, fill=True, color=GREY)
    if n_zeros:
        width = edges[1] - edges[0]
        bar = axes.bar(edges[-1] + 2.5 * width, n_zeros, width, color=INK)
        axes.bar_label(bar, ["p = 0"], size=8, padding=2)
    axes.set_xlim(left=0)
    axes.set_yscale("log")
    axes.set_ylim(0.6, max(2 * counts.max(), 2 * n_zeros, 10))
    powers_of_ten(axes.yaxis)
    axes.set_xlabel("-log10 p-value (stronger evidence to the right)")
    axes.set_ylabel("Number of listed tests (log scale)")
    caveat = f"{listed},\nso this cannot show whether the p-values are sound."
    axes.text(0.5, -0.18, caveat, transform=axes.transAxes, ha="center", va="top", size=8.5)


def support_line(axes: Axes, view: FamilyView) -> None:
    ranks, p = view.numbers("rank"), view.numbers("p")
    longest_list = max(view.at(view.support), view.at(view.baseline))
    last_rank = np.clip(max(1.2 * longest_list + 2, 20), 1, max(view.n_listed, 1))
    shown = ranks <= last_rank
    if shown.any():
        size = 4 if last_rank < 100 else 1.5
        as_image = shown.sum() > MOST_VECTOR_POINTS
        axes.plot(
            ranks[shown], p[shown], "o", ms=size, color=INK, label="p-values", rasterized=as_image
        )
    ends = np.array([0, 1.03 * last_rank])
    top = max(p[shown].max(initial=0), view.slope(view.baseline) * last_rank)
    for call, marker in ((view.support, "o"), (view.baseline, "D")):
        n_hits, threshold = view.at(call), view.at(call, "p") or 0.0
        slope, colour = view.slope(call), COLOURS[call[0]]
        # SL's line is lowered until it touches the last hit. BH's starts at the origin.
        intercept = threshold - slope * n_hits if call is view.support else 0.0
        label = f"{call_label(call)}: {counted(n_hits)}"
        axes.plot(ends, intercept + slope * ends, color=colour, label=label)
        if n_hits:
            axes.plot(n_hits, threshold, marker, ms=9, mfc="none", mew=1.5, color=colour)
            axes.plot([n_hits, n_hits], [-top, threshold], ":", color=colour)
    axes.set(xlim=ends, ylim=(-0.08 * top, 1.06 * top))
    among = "" if view.min_effect is None else ", among large enough effects"
    axes.set(xlabel=f"Rank, from the smallest p-value{among}", ylabel="p-value")
    whole_ticks(axes.xaxis)


def lfdr(axes: Axes, view: FamilyView) -> None:
    if not view.states_risk:
        explain_absence(axes, "No risk can be stated: the test took single cells as replicates.")
        return
    is_ranked = ~np.isnan(view.numbers("rank"))
    p = view.numbers("p")[is_ranked]
    calls = [call for call in _known_calls(view) if call[0] not in NO_FUNCTION_OF_P]
    procedures = dict.fromkeys([*LFDR_CURVES, *(procedure for procedure, _ in calls)])
    curves = {procedure: view.numbers(procedure)[is_ranked] for procedure in procedures}

    # Start where the curves leave zero; p = 0 has no place on a log axis, so it joins the edge.
    is_visible = np.any([values >= VISIBLE_LFDR for values in curves.values()], axis=0)
    rising = p[(p > 0) & is_visible]
    start = rising.min(initial=0.01) / 3
    if p.size and not rising.size:
        explain_absence(axes, f"There is no curve to draw: every value is below {VISIBLE_LFDR}.")
        return

    if p.size:
        x = np.maximum(p, start)
        marker = "." if p.size < FEW_STEPS else ""
        for procedure, values in curves.items():
            label = LFDR_CURVES.get(procedure, LABELS[procedure])
            axes.step(x, values, marker=marker, color=COLOURS[procedure], label=label)
    _mark_levels(axes, view)
    _mark_ends_of_lists(axes, view, calls, start)
    axes.set_xscale("log")
    powers_of_ten(axes.xaxis)
    axes.set(xlim=(start, 1), ylim=(-0.02, 1.02))
    axes.set(xlabel="p-value", ylabel="Estimated lfdr or adjusted value")


def _mark_levels(axes: Axes, view: FamilyView) -> None:
    for level in sorted({level for _, level in view.calls}):
        axes.axhline(level, color=GREY, linewidth=0.8, zorder=0)
        axes.text(1.005, level, f"{level:g}", transform=axes.get_yaxis_transform(), va="center")


def _mark_ends_of_lists(
    axes: Axes, view: FamilyView, calls: list[tuple[str, float]], smallest_p: float
) -> None:
    """A dot at each list's level and last p-value."""
    with_hits = [call for call in calls if view.at(call)]
    for call in with_hits:
        procedure, level = call
        last_p = max(view.at(call, "p"), smallest_p)
        axes.plot(last_p, level, "o", ms=5, color=COLOURS[procedure])
    if with_hits:
        axes.plot([], [], "o", ms=5, color=GREY, label="where a list ends")


def hits_by_level(axes: Axes, view: FamilyView) -> None:
    calls = _known_calls(view)
    most = 1
    for procedure in dict.fromkeys([*POOLED, *(name for name, _ in calls)]):
        n_hits = view.curves[procedure]["n_hits"]
        dashes = "-" if PROCEDURES[procedure].variant == "plain" else "--"
        axes.plot(view.levels, n_hits, dashes, color=COLOURS[procedure], label=LABELS[procedure])
        most = max(most, n_hits[-1])
    for call in calls:
        axes.plot(call[1], view.at(call), "o", ms=5, color=COLOURS[call[0]])
    if calls:
        axes.plot([], [], "o", ms=5, color=GREY, label="configured level")
    axes.set(xlim=(0, 1.01 * view.levels[-1]), ylim=(-0.03 * most, 1.05 * most))
    axes.set(xlabel="Level", ylabel="Number of hits")
    whole_ticks(axes.yaxis)
    unknown = dict.fromkeys(LABELS[call[0]] for call in view.calls if call not in calls)
    footnote(axes, [f"For this family, {name} could not be computed." for name in unknown])


def _known_calls(view: FamilyView) -> list[tuple[str, float]]:
    """The configured lists, without those that have no values, which must not pass for empty."""
    if not view.n_listed:
        return view.calls
    return [call for call in view.calls if not np.isnan(view.numbers(call[0])).all()]


def pi0_by_lambda(axes: Axes, view: FamilyView) -> None:
    if view.pi0_method == "incomplete":
        explain_absence(axes, "A cut table allows no estimate, so pi0 is taken to be 1.")
        return
    curve = view.pi0_curve
    if curve["lambda"]:
        axes.plot(curve["lambda"], curve["pi0"], ".-", color=GREY, label="Storey's, at each lambda")
    estimates = {method: value for method, value in view.estimates.items() if value is not None}
    in_use = IN_USE.get(view.pi0_method, view.pi0_method)
    estimates[in_use] = view.pi0
    other_dashes = iter(("--", "-.", ":", "-"))
    for method, value in estimates.items():
        label = f"{method}: {value:.3f}"
        if method == in_use:
            colour = COLOURS["sl_adaptive"]
            axes.axhline(value, color=colour, linewidth=2, label=f"{label} (in use)")
        else:
            axes.axhline(value, color=INK, linewidth=0.8, ls=next(other_dashes), label=label)
    if view.lam is not None:
        axes.plot(view.lam, view.pi0, "o", color=COLOURS["sl_adaptive"])
    values = [*curve["pi0"], *estimates.values()]
    axes.set(xlim=(0, 1), ylim=(max(min(values) - 0.1, 0), max(values) + 0.05))
    axes.set(xlabel="lambda", ylabel="Estimated share of null tests (pi0)")


def strata(axes: Axes, view: FamilyView) -> None:
    places, level = np.arange(len(view.strata["label"])), view.marked[1]
    for name, shift in (("sl", -0.2), ("sl_stratified", 0.2)):
        counts = view.strata[name]
        if any(counts):
            label = f"{call_label((name, level))} ({sum(counts):,})"
            axes.bar(places + shift, counts, 0.4, color=COLOURS[name], label=label)
    if not axes.patches:
        explain_absence(axes, f"No stratum has a hit at {level:g}.")
        return
    axes.set_xticks(places, view.strata["label"])
    covariate = one_line(view.covariate or "", 30)
    axes.set_xlabel(f"Stratum, by its median {covariate}", parse_math=False)
    axes.set_ylabel("Number of hits")
    whole_ticks(axes.yaxis)
    estimates = np.array(view.strata["lfdr"], dtype=float)
    if np.isnan(estimates).all():
        return
    axes.set_position(axes.get_position().shrunk(0.94, 1))
    right = axes.twinx()
    right.plot(places, estimates, "o-", color=INK, mfc="white", label="lfdr at SL's threshold")
    right.set(ylim=(0, 1.03), ylabel="Estimated chance of being false")
    right.spines["right"].set_visible(True)
