"""The figures of `snakemake calibration`: simulation as points, theory as lines."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...simulation.models import PI0
from .style import COLOURS, GREY, INK, LABELS

Rows = list[dict[str, Any]]
MEASURES = {
    "fdr": "False discovery rate",
    "last_hit_null": "Chance that the last hit is null",
    "max_lfdr": "Expected largest lfdr among the hits",
}
_X_LABELS = {"level": "Level", "rho": "Correlation (rho)"}
_THEORY: dict[str, Any] = {"color": INK, "lw": 1}  # the look of a line that theory predicts
_ABOVE_POINTS = 3  # as a zorder
# In inches.
_PANEL_WIDTH, _PANEL_HEIGHT = 3.5, 2.9
_LEGEND_HEIGHT, _LEGEND_ENTRY_WIDTH = 0.6, 1.7
_MIN_WIDTH = 5.5  # leaves room for three legend entries under a single panel


def _panels(rows: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    """A figure and its rows of panels."""
    width = max(_PANEL_WIDTH * columns, _MIN_WIDTH)
    height = _PANEL_HEIGHT * rows + _LEGEND_HEIGHT
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).tolist()


def _finish(figure: Figure) -> Figure:
    """Add one legend for all panels."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    columns = int(figure.get_figwidth() / _LEGEND_ENTRY_WIDTH)
    place: Any = "outside lower center"  # which matplotlib's annotations do not list
    figure.legend(entries.values(), entries.keys(), loc=place, ncols=columns)
    return figure


def _points(axes: Axes, table: pd.DataFrame, x: str, y: str, colour: str, label: str) -> None:
    """Draw points with bars of two standard errors, which are often smaller than the point."""
    size = 6 if colour == GREY else 3.5  # so that grey shows behind a colour
    errors = 2 * table[f"{y}_se"]
    axes.errorbar(table[x], table[y], errors, fmt="o", ms=size, color=colour, label=label)


def _setting(table: pd.DataFrame) -> str:
    """A panel's title: the model, its correlation if it has just one, and the number of tests."""
    first = table.iloc[0]
    rho = f" {first.rho:g}" if table["rho"].nunique() == 1 else ""
    return f"{first.setting.replace('_', '-')}{rho}, m = {first.m:,}"


def model(rows: Rows) -> Figure:
    table = pd.DataFrame(rows)
    figure, (panels,) = _panels(1, 2)
    titles = {"density": "Density", "lfdr": "True lfdr"}
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        _points(axes, table, "p", name, GREY, "simulated")
        predicted = table[f"{name}_theory"]
        axes.plot(table["p"], predicted, label="theory", zorder=_ABOVE_POINTS, **_THEORY)
        for procedure in ("sl", "bh"):
            label = f"{LABELS[procedure]} threshold at {rows[0]['level']:g}"
            axes.axvline(rows[0][f"{procedure}_threshold"], color=COLOURS[procedure], label=label)
        axes.set(xscale="log", xlabel="p-value", ylabel=title)
    panels[0].set_yscale("log")
    return _finish(figure)


def _rates(rows: Rows, x: str) -> Figure:
    """The error rates against `x`: a row of panels for each model, and a column for each rate."""
    parts = list(pd.DataFrame(rows).groupby(["setting", "m"], sort=False))
    figure, panels = _panels(len(parts), len(MEASURES))
    for (_, part), row in zip(parts, panels, strict=True):
        for axes, measure in zip(row, MEASURES, strict=True):
            _rate_panel(axes, part, x, measure)
    return _finish(figure)


def _rate_panel(axes: Axes, table: pd.DataFrame, x: str, measure: str) -> None:
    for procedure, series in table.groupby("procedure", sort=False):
        _points(axes, series, x, measure, COLOURS[str(procedure)], LABELS[str(procedure)])
    places, level = series[x], series["level"]  # which are the same for every procedure
    axes.plot(places, level, label="the level", zorder=_ABOVE_POINTS, **_THEORY)
    axes.plot(places, PI0 * level, "--", label="pi0 x level", zorder=_ABOVE_POINTS, **_THEORY)
    axes.set(xlabel=_X_LABELS[x], ylabel=MEASURES[measure])
    axes.set(title=_setting(table), ylim=(0, None))


def spread(rows: Rows) -> Figure:
    table = pd.DataFrame(rows)
    figure, _ = _panels(table["setting"].nunique(), 2)
    parts = table.groupby(["setting", "m"], sort=False)
    for axes, (_, part) in zip(figure.axes, parts, strict=True):
        for procedure, series in part.groupby("procedure", sort=False):
            _quartiles(axes, series, str(procedure))
        axes.set(xlabel="Level", ylabel="Largest lfdr among the hits")
        axes.set(ylim=(0, 1), title=_setting(part))
    return _finish(figure)


def _quartiles(axes: Axes, series: pd.DataFrame, procedure: str) -> None:
    """Draw one procedure's median and middle half, and the predicted quartiles if it has any."""
    colour, name = COLOURS[procedure], LABELS[procedure]
    level = series["level"]
    label = f"{name}, middle half"
    axes.fill_between(
        level, series["q25"], series["q75"], color=colour, alpha=0.3, lw=0, label=label
    )
    _points(axes, series, "level", "q50", colour, f"{name}, median")
    for quartile in ("q25_theory", "q75_theory"):
        if series[quartile].notna().all():
            axes.plot(level, series[quartile], "--", label="Chernoff's quartiles", **_THEORY)


def regret(rows: Rows) -> Figure:
    ways = {
        "uncorrected": ("SL, uncorrected", COLOURS["sl"]),
        "known": ("pi0 known", GREY),
        "estimated": ("pi0 estimated", COLOURS["sl_adaptive"]),
    }
    limits = {"known": ("limit, m^(-2/3)", "-"), "uncorrected": ("limit, uncorrected", ":")}
    figure, (panels,) = _panels(1, 2)
    for axes, (level, part) in zip(panels, pd.DataFrame(rows).groupby("level"), strict=True):
        for way, (label, colour) in ways.items():
            _points(axes, part[part["pi0"] == way], "m", "regret", colour, label)
        for way, (label, style) in limits.items():
            series = part[part["pi0"] == way]
            axes.plot(series["m"], series["regret_theory"], style, label=label, **_THEORY)
        axes.set(xscale="log", yscale="log")
        axes.set(xlabel="Number of tests", ylabel="Regret", title=f"level {level}")
    return _finish(figure)


def global_null(rows: Rows) -> Figure:
    figure, panels = _panels(2, 2)
    titles = {"hits": "Expected hits", "m_regret": "m x regret"}
    for row, (level, part) in zip(panels, pd.DataFrame(rows).groupby("level"), strict=True):
        for axes, (name, title) in zip(row, titles.items(), strict=True):
            limit = part[f"{name}_theory"]
            _points(axes, part, "m", name, COLOURS["sl"], "SL")
            axes.plot(part["m"], limit, label="limit", **_THEORY)
            axes.set(xscale="log", xlabel="Number of tests", ylabel=title)
            axes.set(title=f"all null, level {level}", ylim=(0, 1.5 * limit.max()))
    return _finish(figure)


def coverage(rows: Rows) -> Figure:
    figure, (panels,) = _panels(1, 2)
    for axes, (level, part) in zip(panels, pd.DataFrame(rows).groupby("level"), strict=True):
        for procedure, series in part.groupby("procedure"):
            _points(axes, series, "m", "coverage", COLOURS[str(procedure)], LABELS[str(procedure)])
        axes.axhline(0.9, label="intended", **_THEORY)
        axes.set(xscale="log", xlabel="Number of tests", ylabel="Coverage of the 90% interval")
        axes.set(ylim=(0.75, 1), title=f"level {level}")
    return _finish(figure)


def misuse(rows: Rows) -> Figure:
    table = pd.DataFrame(rows)
    figure, ((axes,),) = _panels(1, 1)
    errors = 2 * table["last_hit_null_se"]
    axes.barh(table["case"], table["last_hit_null"], xerr=errors, color=COLOURS["sl"], label="SL")
    axes.axvline(rows[0]["level"], label="the level", **_THEORY)
    axes.axvline(PI0 * rows[0]["level"], linestyle="--", label="pi0 x level", **_THEORY)
    axes.invert_yaxis()
    axes.set_xlabel(MEASURES["last_hit_null"])
    return _finish(figure)


def _last_hit_null(rows: Rows, x: str, xlabel: str, second_colour: str) -> Figure:
    """Compare two lists by the chance that their last hit is null, in a panel for each case."""
    parts = pd.DataFrame(rows).groupby("case", sort=False)
    colours = (COLOURS["sl"], second_colour)
    figure, (panels,) = _panels(1, parts.ngroups)
    for axes, (title, part) in zip(panels, parts, strict=True):
        for (way, series), colour in zip(part.groupby("list", sort=False), colours, strict=True):
            _points(axes, series, x, "last_hit_null", colour, str(way))
        axes.axhline(rows[0]["level"], label="the level", **_THEORY)
        axes.set(xlabel=xlabel, ylabel=MEASURES["last_hit_null"], title=str(title))
        axes.set(xticks=part[x].unique(), ylim=(0, 0.7))
    return _finish(figure)


def min_effect(rows: Rows) -> Figure:
    return _last_hit_null(rows, "min_effect", "Smallest effect", COLOURS["bh"])


def strata(rows: Rows) -> Figure:
    return _last_hit_null(rows, "stratum", "Stratum of the covariate", COLOURS["sl_stratified"])


FIGURES: dict[str, Callable[[Rows], Figure]] = {
    "model": model,
    "levels": lambda rows: _rates(rows, "level"),
    "spread": spread,
    "regret": regret,
    "dependence": lambda rows: _rates(rows, "rho"),
    "non_monotone": lambda rows: _rates(rows, "level"),
    "spread_violations": spread,
    "global_null": global_null,
    "coverage": coverage,
    "misuse": misuse,
    "min_effect": min_effect,
    "strata": strata,
}
