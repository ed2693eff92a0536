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


def _panels(rows: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    figure = Figure(figsize=(max(3.5 * columns, 5.5), 2.9 * rows + 0.6), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).tolist()


def _finish(figure: Figure) -> Figure:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    columns = int(figure.get_figwidth() / 1.7)
    place: Any = "outside lower center"  # which matplotlib's annotations do not list
    figure.legend(entries.values(), entries.keys(), loc=place, ncols=columns)
    return figure


def _points(axes: Axes, table: pd.DataFrame, x: str, y: str, colour: str, label: str) -> None:
    """With bars of two standard errors, which are often smaller than the point."""
    size = 6 if colour == GREY else 3.5  # so that grey shows behind a colour
    axes.errorbar(
        table[x], table[y], 2 * table[f"{y}_se"], fmt="o", ms=size, color=colour, label=label
    )


def _setting(table: pd.DataFrame) -> str:
    first = table.iloc[0]
    rho = f" {first.rho:g}" if table["rho"].nunique() == 1 else ""
    return f"{first.setting.replace('_', '-')}{rho}, m = {first.m:,}"


def model(rows: Rows) -> Figure:
    table = pd.DataFrame(rows)
    figure, (panels,) = _panels(1, 2)
    for axes, name, title in zip(
        panels, ("density", "lfdr"), ("Density", "True lfdr"), strict=True
    ):
        _points(axes, table, "p", name, GREY, "simulated")
        axes.plot(table["p"], table[f"{name}_theory"], color=INK, label="theory", zorder=3, lw=1)
        for procedure in ("sl", "bh"):
            label = f"{LABELS[procedure]} threshold at {rows[0]['level']:g}"
            axes.axvline(rows[0][f"{procedure}_threshold"], color=COLOURS[procedure], label=label)
        axes.set(xscale="log", xlabel="p-value", ylabel=title)
    panels[0].set_yscale("log")
    return _finish(figure)


def _rates(rows: Rows, x: str) -> Figure:
    parts = list(pd.DataFrame(rows).groupby(["setting", "m"], sort=False))
    figure, panels = _panels(len(parts), len(MEASURES))
    for (_, part), row in zip(parts, panels, strict=True):
        for axes, (measure, title) in zip(row, MEASURES.items(), strict=True):
            for procedure, series in part.groupby("procedure", sort=False):
                _points(axes, series, x, measure, COLOURS[str(procedure)], LABELS[str(procedure)])
            axes.plot(series[x], series["level"], color=INK, lw=1, zorder=3, label="the level")
            axes.plot(
                series[x],
                PI0 * series["level"],
                "--",
                color=INK,
                lw=1,
                zorder=3,
                label="pi0 x level",
            )
            axes.set(xlabel={"level": "Level", "rho": "Correlation (rho)"}[x], ylabel=title)
            axes.set(title=_setting(part), ylim=(0, None))
    return _finish(figure)


def spread(rows: Rows) -> Figure:
    table = pd.DataFrame(rows)
    figure, panels = _panels(table["setting"].nunique(), 2)
    parts = table.groupby(["setting", "m"], sort=False)
    for axes, (_, part) in zip((axes for row in panels for axes in row), parts, strict=True):
        for procedure, series in part.groupby("procedure", sort=False):
            colour, name = COLOURS[str(procedure)], LABELS[str(procedure)]
            axes.fill_between(
                series["level"],
                series["q25"],
                series["q75"],
                color=colour,
                alpha=0.3,
                lw=0,
                label=f"{name}, middle half",
            )
            _points(axes, series, "level", "q50", colour, f"{name}, median")
            for quartile in ("q25_theory", "q75_theory"):
                if series[quartile].notna().all():
                    axes.plot(
                        series["level"],
                        series[quartile],
                        "--",
                        color=INK,
                        lw=1,
                        label="Chernoff's quartiles",
                    )
        axes.set(
            xlabel="Level", ylabel="Largest lfdr among the hits", ylim=(0, 1), title=_setting(part)
        )
    return _finish(figure)


def regret(rows: Rows) -> Figure:
    ways = {"uncorrected": ("SL, uncorrected", COLOURS["sl"]), "known": ("pi0 known", GREY)}
    ways["estimated"] = ("pi0 estimated", COLOURS["sl_adaptive"])
    figure, (panels,) = _panels(1, 2)
    for axes, (level, part) in zip(panels, pd.DataFrame(rows).groupby("level"), strict=True):
        for way, (label, colour) in ways.items():
            _points(axes, part[part["pi0"] == way], "m", "regret", colour, label)
        for way, style, label in (
            ("known", "-", "limit, m^(-2/3)"),
            ("uncorrected", ":", "limit, uncorrected"),
        ):
            series = part[part["pi0"] == way]
            axes.plot(series["m"], series["regret_theory"], style, color=INK, lw=1, label=label)
        axes.set(
            xscale="log",
            yscale="log",
            xlabel="Number of tests",
            ylabel="Regret",
            title=f"level {level}",
        )
    return _finish(figure)


def global_null(rows: Rows) -> Figure:
    figure, panels = _panels(2, 2)
    for row, (level, part) in zip(panels, pd.DataFrame(rows).groupby("level"), strict=True):
        for axes, name, title in zip(
            row, ("hits", "m_regret"), ("Expected hits", "m x regret"), strict=True
        ):
            _points(axes, part, "m", name, COLOURS["sl"], "SL")
            axes.plot(part["m"], part[f"{name}_theory"], color=INK, lw=1, label="limit")
            axes.set(
                xscale="log",
                xlabel="Number of tests",
                ylabel=title,
                title=f"all null, level {level}",
            )
            axes.set_ylim(0, 1.5 * part[f"{name}_theory"].max())
    return _finish(figure)


def coverage(rows: Rows) -> Figure:
    figure, (panels,) = _panels(1, 2)
    for axes, (level, part) in zip(panels, pd.DataFrame(rows).groupby("level"), strict=True):
        for procedure, series in part.groupby("procedure"):
            _points(axes, series, "m", "coverage", COLOURS[str(procedure)], LABELS[str(procedure)])
        axes.axhline(0.9, color=INK, lw=1, label="intended")
        axes.set(xscale="log", xlabel="Number of tests", ylabel="Coverage of the 90% interval")
        axes.set(ylim=(0.75, 1), title=f"level {level}")
    return _finish(figure)


def misuse(rows: Rows) -> Figure:
    table = pd.DataFrame(rows)
    figure, ((axes,),) = _panels(1, 1)
    errors = 2 * table["last_hit_null_se"]
    axes.barh(table["case"], table["last_hit_null"], xerr=errors, color=COLOURS["sl"], label="SL")
    axes.axvline(rows[0]["level"], color=INK, lw=1, label="the level")
    axes.axvline(PI0 * rows[0]["level"], color=INK, lw=1, linestyle="--", label="pi0 x level")
    axes.invert_yaxis()
    axes.set_xlabel(MEASURES["last_hit_null"])
    return _finish(figure)


def _last_hit_null(rows: Rows, panel: str, x: str, xlabel: str) -> Figure:
    parts = pd.DataFrame(rows).groupby(panel, sort=False)
    figure, (panels,) = _panels(1, parts.ngroups)
    for axes, (title, part) in zip(panels, parts, strict=True):
        colours = (COLOURS["sl"], COLOURS["sl_stratified"] if x == "stratum" else COLOURS["bh"])
        for (way, series), colour in zip(part.groupby("list", sort=False), colours, strict=True):
            _points(axes, series, x, "last_hit_null", colour, str(way))
        axes.axhline(rows[0]["level"], color=INK, lw=1, label="the level")
        axes.set(xlabel=xlabel, ylabel=MEASURES["last_hit_null"], title=str(title))
        axes.set(xticks=part[x].unique(), ylim=(0, 0.7))
    return _finish(figure)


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
    "min_effect": lambda rows: _last_hit_null(rows, "case", "min_effect", "Smallest effect"),
    "strata": lambda rows: _last_hit_null(rows, "case", "stratum", "Stratum of the covariate"),
}
