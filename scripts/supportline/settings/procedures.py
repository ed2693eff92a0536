"""Every procedure. The keys, options, columns, lists and plots all follow from this table.

The Snakefile runs this file on its own, so it imports nothing from the package.
"""

from typing import NamedTuple


class Procedure(NamedTuple):
    """`rule` is sl or bh. `variant` names what `stats.adjustment` does around that rule.

    Colours are from the Okabe-Ito palette, which colour-blind readers can tell apart. `manner`
    completes "it was applied ..." in the methods paragraph.
    """

    rule: str
    variant: str
    column: str
    label: str
    colour: str
    purpose: str
    manner: str = ""


PROCEDURES = {
    "sl": Procedure(
        "sl",
        "plain",
        "lfdr_sl",
        "SL",
        "#0072B2",
        "the support line, which bounds the chance that the last hit is false",
    ),
    "sl_adaptive": Procedure(
        "sl",
        "adaptive",
        "lfdr_sl_adaptive",
        "adaptive SL",
        "#009E73",
        "the support line with estimated pi0",
        "in its adaptive form",
    ),
    "bh": Procedure(
        "bh",
        "plain",
        "padj_bh",
        "BH",
        "#D55E00",
        "Benjamini-Hochberg, which bounds the expected share of false hits",
    ),
    "bh_adaptive": Procedure(
        "bh",
        "adaptive",
        "padj_bh_adaptive",
        "adaptive BH",
        "#CC79A7",
        "Benjamini-Hochberg with estimated pi0",
        "in its adaptive form",
    ),
    "sl_robust": Procedure(
        "sl",
        "robust",
        "lfdr_sl_robust",
        "robust SL",
        "#000000",
        "the support line, with the typical gene's deviation taken as noise",
        "after genomic control (Devlin and Roeder 1999)",
    ),
    "sl_stratified": Procedure(
        "sl",
        "stratified",
        "lfdr_sl_stratified",
        "stratified SL",
        "#E69F00",
        "the support line within strata of a covariate, such as mean expression",
        "within strata of a covariate",
    ),
}

# These draw one line through all of a family's p-values as they stand.
POOLED = tuple(name for name, entry in PROCEDURES.items() if entry.variant in ("plain", "adaptive"))


def main_list(calls: list[tuple[str, float]]) -> tuple[str, float]:
    """The list that is shown first: the highest level of the first SL procedure, else of BH."""
    order = sorted(PROCEDURES, key=lambda name: PROCEDURES[name].rule != "sl")
    return min(calls, key=lambda call: (order.index(call[0]), -call[1]))
