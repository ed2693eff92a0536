"""All the plots of each family."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.view import FamilyView
from ...settings.names import folder_names
from ..phrases import both_ends
from ..publish import Stage
from ..small_tables import write_records
from . import effects, pvalues, samples
from .placement import HEIGHT, WIDTH, legend_below, main_panel
from .style import save, styled
from .workers import in_processes


class Plot(NamedTuple):
    """A plot with one panel. `is_possible` says whether a family has the columns that it needs."""

    draw: Callable[[Axes, FamilyView], None]
    title: str
    is_possible: Callable[[FamilyView], bool]
    legend_columns: int = 3


def _has_raw_p(view: FamilyView) -> bool:
    return view.n_tests is not None


PLOTS = {
    "pvalue_histogram": Plot(pvalues.histogram, "Histogram of p-values", _has_raw_p),
    "support_line": Plot(pvalues.support_line, "Where SL and BH stop", _has_raw_p),
    "lfdr": Plot(pvalues.lfdr, "Chance of being false, by p-value", _has_raw_p),
    "hits_by_level": Plot(pvalues.hits_by_level, "Hits at each level", lambda view: True, 4),
    "pi0": Plot(pvalues.pi0_by_lambda, "Estimates of pi0", _has_raw_p),
    "volcano": Plot(effects.volcano, "Volcano plot", lambda view: view.has_effect, 4),
    "ma": Plot(effects.ma, "MA plot", lambda view: view.has_effect and view.has_mean, 4),
    "strata": Plot(pvalues.strata, "Hits and risk by stratum", lambda view: bool(view.strata)),
}
# These need counts. Each makes its own figure, since its size depends on the samples.
SAMPLE_PLOTS = {
    "samples_pca": (samples.pca, "Samples"),
    "hit_heatmap": (samples.heatmap, "Strongest hits"),
}
INDEX = "families.tsv"


def write_plots(table: str, views: list[FamilyView], formats: list[str], stage: Stage) -> None:
    folders = folder_names([*(view.name for view in views), INDEX])
    # The stage must learn of every file here: what a forked process tells it is lost.
    paths = {
        (view.name, plot, suffix): stage.path(f"plots/{folders[view.name]}/{plot}.{suffix}")
        for view in views
        for plot in _possible(view)
        for suffix in formats
    }

    def write(view: FamilyView) -> None:
        for plot, figure in draw_family(table, view):
            for suffix in dict.fromkeys(formats):
                save(figure, paths[view.name, plot, suffix], suffix)

    with styled():
        in_processes(write, views)
    rows = [{"family": view.name, "folder": folders[view.name]} for view in views]
    write_records(stage.path(f"plots/{INDEX}"), rows)


def _possible(view: FamilyView) -> list[str]:
    names = [name for name, plot in PLOTS.items() if plot.is_possible(view)]
    return names if view.samples is None else [*names, *SAMPLE_PLOTS]


def draw_family(table: str, view: FamilyView) -> Iterator[tuple[str, Figure]]:
    """Each possible plot, with its name. Call within `styled()`."""
    subject = both_ends(table if view.name == "all" else f"{table}, {view.name}", 36)
    for name in _possible(view):
        if name in PLOTS:
            yield name, _one_panel(PLOTS[name], view, subject)
        else:
            assert view.samples is not None
            draw, title = SAMPLE_PLOTS[name]
            yield name, draw(view.samples, f"{title}: {subject}")


def _one_panel(plot: Plot, view: FamilyView, subject: str) -> Figure:
    figure = Figure(figsize=(WIDTH, HEIGHT))
    axes = main_panel(figure)
    plot.draw(axes, view)
    axes.set_title(f"{plot.title}: {subject}", parse_math=False)
    legend_below(axes, plot.legend_columns)
    return figure
