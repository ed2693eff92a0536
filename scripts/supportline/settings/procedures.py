"""Every procedure. The keys, options, columns, lists and plots all follow from this table.

The Snakefile runs this file on its own, so it imports nothing from the package.
"""

from typing import NamedTuple


class Procedure(NamedTuple):
    """`rule` is sl or bh. `variant` names what `stats` does around that rule.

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
    "sl_stable": Procedure(
        "sl",
        "stable",
        "lfdr_sl_stable",
        "stable SL",
        "#56B4E9",
        "the support line's hits that stand once the differences among replicates are allowed for",
        "with a check against the samples",
    ),
}

STABLE = "sl_stable"  # the one procedure that needs the samples
FROM_TABLE = tuple(name for name in PROCEDURES if name != STABLE)
# These draw one line through all of a family's p-values as they stand.
POOLED = tuple(name for name, entry in PROCEDURES.items() if entry.variant in ("plain", "adaptive"))


def main_list(calls: list[tuple[str, float]]) -> tuple[str, float]:
    """The list that is shown first: the highest level of the first SL procedure, else of BH.

    A stable list comes last, since a family that cannot be checked has none.
    """
    sl_names = [name for name in FROM_TABLE if PROCEDURES[name].rule == "sl"]
    bh_names = [name for name in FROM_TABLE if PROCEDURES[name].rule == "bh"]
    order = [*sl_names, *bh_names, STABLE]

    def precedence(call: tuple[str, float]) -> tuple[int, float]:
        procedure, level = call
        return order.index(procedure), -level

    return min(calls, key=precedence)


def with_stable_list(calls: list[tuple[str, float]]) -> list[tuple[str, float]]:
    """The lists of a table with counts: those asked for, and the stable one at the main level."""
    others = [(procedure, level) for procedure, level in calls if procedure != STABLE]
    stable_levels = {level for procedure, level in calls if procedure == STABLE}
    _, main_level = main_list(calls)
    stable_levels.add(main_level)
    return others + [(STABLE, level) for level in sorted(stable_levels)]
