"""Warnings and notes in the words of the report's reader, who did not run the command."""

from typing import Any, NamedTuple


class Caution(NamedTuple):
    """`topic` says where the page shows it: under samples, shape, pi0, risk or table."""

    topic: str
    words: str


_ASK = "Ask whoever ran the analysis"
CAUTIONS = {
    "cells_as_replicates": Caution(
        "risk",
        "This test took single cells as replicates, which overstates the evidence, so no risk can "
        "be stated. The order of the genes is still useful. For a list with a known risk, have "
        "the cells of each sample summed and tested again.",
    ),
    "hidden_variation": Caution(
        "samples",
        "Something that varies among the replicates, such as a batch, also goes with the groups. "
        "Look at the samples below, and start with the stable hits.",
    ),
    "counts_mismatch": Caution(
        "samples",
        "The changes in the table match no two groups of these samples. The comparison may be set "
        "up wrongly or be a more complex one, or the samples may be another experiment's. "
        f"{_ASK}.",
    ),
    "dependent_samples": Caution(
        "samples",
        "Some samples are copies or mixtures of others, so there are fewer replicates than the "
        "test assumed, and more hits may be false than stated.",
    ),
    "wide_spread": Caution(
        "samples",
        "Most genes differ more than chance would make them. That is common with a strong "
        "treatment, but a batch does it too, and then many hits are false.",
    ),
    "adjusted_mismatch": Caution(
        "table",
        "The table's adjusted p-values do not follow from its p-values. If rows were removed from "
        f"it, this list is too long. {_ASK} whether the table is whole.",
    ),
    "from_adjusted": Caution(
        "table",
        "The list comes from adjusted p-values alone. It is right if they are the usual kind and "
        "the table is whole or holds its top rows; otherwise it may be too long.",
    ),
    "effect_not_tested": Caution(
        "table",
        "The test asks whether a gene differs among more than two groups, but the change shown is "
        "between two of them. A hit need not differ between those two, so treat up, down and the "
        "size of the change as a description only.",
    ),
    "row_numbers": Caution("table", "The table names no genes, so its rows are only numbered."),
    "duplicate_ids": Caution(
        "table",
        f"Some genes have several rows, and each was counted as a test. {_ASK} whether the table "
        "mixes several comparisons.",
    ),
    "repeated_rows": Caution("table", "Some rows were copies of others, and were counted once."),
    "date_like_ids": Caution(
        "table",
        "Some gene names look like dates. A spreadsheet probably rewrote names such as MARCH1 or "
        "SEPT2, so a search will miss those genes.",
    ),
    "rounded_ids": Caution(
        "table", "A spreadsheet rounded some of the ids, so they no longer name their genes."
    ),
    "robust_unavailable": Caution(
        "table",
        "The robust list is empty because it cannot be worked out for this table, and not because "
        "no hit would stand.",
    ),
    "upstream_filter": Caution(
        "table",
        "The tool that made the table set some genes aside, usually for too few reads. They count "
        "as not tested here. This is usual.",
    ),
    "incomplete_table": Caution(
        "table", "The table holds only some of the genes that were tested, so hits may be missing."
    ),
    "few_tests": Caution(
        "table",
        "There are few genes, so each gene's risk is rough. If they are only the top of a larger "
        "table, the list is too long.",
    ),
    "low_annotation_match": Caution("table", "No symbol was found for most of the ids."),
    "no_effect": Caution("table", "The table gives no size of change, so there is no up or down."),
    "no_id": Caution("table", "Some hits have no id."),
    "no_symbol": Caution("table", "Some hits have no symbol, and are shown by their id."),
    "unranked": Caution("table", "Some genes have no change given, so are neither up nor down."),
    "one_stratum": Caution(
        "table",
        "The genes could not be split into strata, so the stratified list is the plain one.",
    ),
    "coarse_pvalues": Caution(
        "shape",
        "Many p-values are equal, as after rounding. Such genes enter the list together, so it "
        "may be too long or too short.",
    ),
    "not_monotone": Caution(
        "shape",
        "The p-values have a bump, which points to genes with few reads or to a batch. The risks "
        "may be off, and the last hit need not be the weakest.",
    ),
    "hill_shape": Caution(
        "shape",
        "Large p-values are too common, so the test is overly cautious and the list is probably "
        "too short. A batch that the analysis left out can do this.",
    ),
    "u_shape": Caution(
        "shape",
        "The p-values crowd at both ends, as when a test looks in one direction only. The list is "
        "probably too short.",
    ),
    "spike_at_one": Caution(
        "shape",
        "Many p-values are at 1, as when genes with hardly any reads are left in. The list is "
        "probably too short.",
    ),
    "low_pi0": Caution(
        "pi0",
        "Most genes seem to change. That can be real, but a batch, or a table cut to its top "
        "rows, looks the same, and then the list is too long.",
    ),
    "thin_tail": Caution(
        "pi0",
        "The share of unchanged genes was estimated from too few of them, so the adaptive lists "
        "are probably too long. The others do not use it.",
    ),
    "pi0_above_one": Caution(
        "pi0", "Nearly all genes seem unchanged, or else the test is overly cautious."
    ),
    "pi0_fallback": Caution(
        "pi0", "The share of unchanged genes could not be estimated, and was taken as 100%."
    ),
}
# The case of counts_mismatch in which the samples fit the table, but their names do not.
SWAPPED_GROUPS = Caution(
    "samples",
    "The table and the sheet of samples disagree on which group is which. Samples may be mixed up, "
    f"or up and down may be reversed. If they are reversed, this page follows the sheet. {_ASK}.",
)
# The case of adjusted_mismatch that is only a note, because weights explain the difference.
WEIGHTED_CORRECTION = Caution(
    "table",
    "The table's own adjusted p-values give the genes weights. These lists do not use the weights, "
    "so they may be shorter than the table's.",
)
# The page says the first in its own way, and the second concerns only the saved figures.
UNSHOWN = ("not_checked", "unknown_labels")
UNKNOWN = {
    "warning": Caution("table", f"The analysis gave a further warning about this list. {_ASK}."),
    "note": Caution("table", f"The analysis left a further note about this table. {_ASK}."),
}


def _caution(code: str, severity: str, has_groups: bool) -> Caution:
    if code == "counts_mismatch" and has_groups:
        return SWAPPED_GROUPS
    if code == "adjusted_mismatch" and severity == "note":
        return WEIGHTED_CORRECTION
    return CAUTIONS.get(code, UNKNOWN[severity])


def cautions(notices: list[dict[str, Any]], has_groups: bool) -> list[dict[str, Any]]:
    """One family's entries of run.json, for the page. `has_groups`: samples gave two groups."""
    return [
        {
            "code": notice["code"],
            "isWarning": notice["severity"] == "warning",
            **_caution(notice["code"], notice["severity"], has_groups)._asdict(),
        }
        for notice in notices
        if notice["code"] not in UNSHOWN
    ]
