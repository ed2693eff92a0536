"""All the plots of one family."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from ...analysis.view import FamilyView
from . import effects, pvalues
from .style import one_line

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


def draw_family(table: str, view: FamilyView) -> Iterator[tuple[str, Figure]]:
    """Each plot that the family's columns allow. Call within `styled()`."""
    subject = table if view.name == "all" else f"{table}, {view.name}"
    possible = {"volcano": view.has_effect, "ma": view.has_effect and view.has_mean}
    possible["strata"] = bool(view.strata)
    possible |= dict.fromkeys(FROM_RAW, view.n_tests is not None)
    for name, (draw, title) in PLOTS.items():
        if possible.get(name, True):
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
