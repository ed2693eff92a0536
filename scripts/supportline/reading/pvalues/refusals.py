"""What to tell a user whose table has no column that can be taken for p-values."""

import numpy as np

from ...errors import listed, shown
from ..evidence import rank_correlation
from ..meanings import ADJUSTED
from ..probabilities import PLAIN
from ..remedies import NoPValues, Remedy
from ..sheet import NONE, Sheet
from ..vocabulary import EFFECTS, MEANS, POSTERIORS, first_known
from .candidates import Candidate

LOOKED_AT = 100  # columns
OFFERED = 3
RISING = 0.15  # a rank correlation with the size of the effect; that of p-values is negative


def naming(columns: list[str]) -> list[Remedy]:
    return [
        Remedy(f"If {shown(name)} holds the raw p-values,", {"pvalue": name}) for name in columns
    ]


def nothing_found(sheet: Sheet, candidates: list[Candidate], adjusted_alone: bool) -> NoPValues:
    adjusted = [candidate.column for candidate in candidates if candidate.is_named(ADJUSTED)]
    if sheet.given.get("padj") == NONE:
        adjusted = []
    if adjusted and not adjusted_alone:
        return NoPValues("it has only adjusted p-values")
    if adjusted:
        return NoPValues(
            f"it has only adjusted p-values ({listed(adjusted)}), and too many of them are 0, 1 or "
            "missing. Export the table again with its raw p-values."
        )
    plain = [each for each in candidates if PLAIN in each.scales and not each.is_named(ADJUSTED)]
    plain.sort(key=lambda candidate: candidate.said is None)
    probabilities = [candidate.column for candidate in plain[:LOOKED_AT]]
    posteriors = [column for column in probabilities if _is_posterior(sheet, column)]
    offered = [column for column in probabilities if column not in posteriors][:OFFERED]
    return NoPValues(_what_it_holds(sheet, probabilities, posteriors), naming(offered))


def _what_it_holds(sheet: Sheet, probabilities: list[str], posteriors: list[str]) -> str:
    columns = sheet.columns[:LOOKED_AT]
    counts = [
        column
        for column in columns
        if column not in probabilities and _is_never_negative(sheet, column)
    ]
    has_results = posteriors or first_known(sheet.columns, EFFECTS + MEANS)
    if len(counts) >= max(2, len(columns) / 2 - 1) and not has_results:
        return (
            f"it has no p-value column and looks like a counts matrix ({listed(counts, 4)}). "
            "Test the counts first, with DESeq2, edgeR or limma, and give their results."
        )
    message = f"no p-value column was found among {listed(sheet.columns)}."
    if not posteriors:
        return f"{message} Export the results with one."
    return (
        f"{message} {shown(posteriors[0])} seems to be a probability of change, as NOISeq "
        "and EBSeq give, which is no p-value. Use a test that gives p-values, such as DESeq2's."
    )


def _is_never_negative(sheet: Sheet, column: str) -> bool:
    numbers = sheet.some_numbers(column)
    return bool(numbers.size and numbers.min() >= 0)


def _is_posterior(sheet: Sheet, column: str) -> bool:
    """By its name, or because it grows with the size of an effect where a p-value would shrink."""
    if sheet.name(column).has(POSTERIORS):
        return True
    values = sheet.sampled(column).values
    signed = filter(sheet.is_signed, sheet.columns[:LOOKED_AT])
    sizes = (np.abs(sheet.sampled(effect).values) for effect in signed)
    correlations = [rank_correlation(size, values)[0] for size in sizes]
    return max(correlations, key=abs, default=0) > RISING
