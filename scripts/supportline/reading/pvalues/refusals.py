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

COLUMNS_LOOKED_AT = 100
COLUMNS_OFFERED = 3
# The rank correlation with the size of the effect above which a column is taken for posterior
# probabilities. That of p-values is negative.
POSTERIOR_CORRELATION = 0.15


def pvalue_remedies(columns: list[str]) -> list[Remedy]:
    """For each column, the advice to name it as the raw p-values."""
    return [
        Remedy(f"If {shown(name)} holds the raw p-values,", {"pvalue": name}) for name in columns
    ]


def nothing_found(sheet: Sheet, candidates: list[Candidate], adjusted_alone: bool) -> NoPValues:
    """The error for a sheet without usable p-values, which says what it seems to hold instead."""
    adjusted = [candidate.column for candidate in candidates if candidate.is_named(ADJUSTED)]
    if adjusted and sheet.given.get("padj") != NONE:
        if not adjusted_alone:
            return NoPValues("it has only adjusted p-values")
        return NoPValues(
            f"it has only adjusted p-values ({listed(adjusted)}), and too many of them are 0, 1 or "
            "missing. Export the table again with its raw p-values."
        )
    probabilities = _probability_columns(candidates)
    posteriors = [column for column in probabilities if _is_posterior(sheet, column)]
    maybe_raw = [column for column in probabilities if column not in posteriors]
    message = _what_it_holds(sheet, probabilities, posteriors)
    return NoPValues(message, pvalue_remedies(maybe_raw[:COLUMNS_OFFERED]))


def _probability_columns(candidates: list[Candidate]) -> list[str]:
    """The columns within [0, 1] that are not named as adjusted, those with a telling name first."""
    plain = [
        candidate
        for candidate in candidates
        if PLAIN in candidate.scales and not candidate.is_named(ADJUSTED)
    ]
    plain.sort(key=lambda candidate: candidate.meaning is None)
    return [candidate.column for candidate in plain[:COLUMNS_LOOKED_AT]]


def _what_it_holds(sheet: Sheet, probabilities: list[str], posteriors: list[str]) -> str:
    """The message for a counts matrix, for posterior probabilities, or for anything else."""
    columns = sheet.columns[:COLUMNS_LOOKED_AT]
    counts = [
        column
        for column in columns
        if column not in probabilities and _is_never_negative(sheet, column)
    ]
    is_mostly_counts = len(counts) >= max(2, len(columns) / 2 - 1)
    has_results = posteriors or first_known(sheet.columns, EFFECTS + MEANS)
    if is_mostly_counts and not has_results:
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
    """Whether a column holds probabilities of change.

    Either its name says so, or it grows with the size of an effect, where a p-value would shrink.
    """
    if sheet.name(column).has(POSTERIORS):
        return True
    values = sheet.sampled(column).values
    correlations = []
    for effect in filter(sheet.is_signed, sheet.columns[:COLUMNS_LOOKED_AT]):
        correlation, _ = rank_correlation(np.abs(sheet.sampled(effect).values), values)
        correlations.append(correlation)
    strongest = max(correlations, key=abs, default=0)
    return strongest > POSTERIOR_CORRELATION
