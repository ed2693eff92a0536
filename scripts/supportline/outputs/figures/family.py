"""All the plots of each family."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from ...analysis.view import FamilyView
from ...settings.names import folder_names
from ..phrases import one_line
from ..publish import Stage
from ..small_tables import write_records
from . import effects, pvalues
from .style import save, styled
from .workers import in_processes

PLOTS = {
    "pvalue_histogram": (pvalues.histogram, "Histogram of p-values"),
    "support_line": (pvalues.support_line, "Where SL and BH stop"),
    "lfdr": (pvalues.lfdr, "Chance of being false, by p-value"),
    "hits_by_level": (pvalues.hits_by_level, "Hits at each level"),
    "pi0": (pvalues.pi0_by_lambda, "Estimates of pi0"),
    "volcano": (effects.volcano, "Volcano plot"),
    "ma": (effects.ma, "MA plot"),
    "strata": (pvalues.strata, "Hits and risk by stratum"),
}
FROM_RAW = ("pvalue_histogram", "support_line", "lfdr", "pi0")
INDEX = "families.tsv"


def write_plots(table: str, views: list[FamilyView], formats: list[str], stage: Stage) -> None:
    folders = folder_names([*(view.name for view in views), INDEX])
    paths = {
        (view.name, plot): {
            f: stage.path(f"plots/{folders[view.name]}/{plot}.{f}") for f in formats
        }
        for view in views
        for plot in _possible(view)
    }

    def write(view: FamilyView) -> None:
        for plot, figure in draw_family(table, view):
            for suffix, path in paths[view.name, plot].items():
                save(figure, path, suffix)

    with styled():
        in_processes(write, views)
    rows = [{"family": view.name, "folder": folders[view.name]} for view in views]
    write_records(stage.path(f"plots/{INDEX}"), rows)


def _possible(view: FamilyView) -> list[str]:
    """The plots that the family's columns allow."""
    possible = {"volcano": view.has_effect, "ma": view.has_effect and view.has_mean}
    possible["strata"] = bool(view.strata)
    possible |= dict.fromkeys(FROM_RAW, view.n_tests is not None)
    return [name for name in PLOTS if possible.get(name, True)]


def draw_family(table: str, view: FamilyView) -> Iterator[tuple[str, Figure]]:
    """Call within `styled()`."""
    subject = table if view.name == "all" else f"{table}, {view.name}"
    for name in _possible(view):
        draw, title = PLOTS[name]
        figure = Figure(figsize=(6, 4.4))
        # Fixed margins: automatic layout would draw every figure twice.
        axes = figure.add_axes((0.14, 0.22, 0.79, 0.7))
        draw(axes, view)
        axes.set_title(f"{title}: {one_line(subject, 40)}", parse_math=False)
        columns = {"pvalue_histogram": 2, "hits_by_level": 4}.get(name, 3)
        figure.legend(
            loc="upper center", bbox_to_anchor=(0.52, 0.115), ncols=columns, columnspacing=1.2
        )
        yield name, figure
