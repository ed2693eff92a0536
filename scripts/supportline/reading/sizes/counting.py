"""Settling a family's number of tests."""

from dataclasses import dataclass

import numpy as np

from ...errors import listed, shown
from ...notices import Notice, milder_notice, notice
from ...stats import FloatArray
from ..checksum import BH, HOLM, NEARLY_ALL, Proof
from ..draft import Draft
from ..meanings import ADJUSTED, clear_role
from ..probabilities import can_stand_alone
from ..remedies import Refusal, Remedy
from ..sheet import NONE
from ..table import NEARLY_WHOLE
from .cuts import implies_more, stops_short
from .siblings import Verdict

# The remedy is tried with a number that no table exceeds.
GIVE_N_TESTS = Remedy(
    "Or give the number of features tested with n_tests (--n-tests).", options={"n_tests": 10**12}
)


@dataclass(frozen=True)
class Size:
    """A family's number of tests, with the reason for it and what the user should be told.

    `n_tests` is None where only the adjusted values can be used, which need no number.
    """

    n_tests: int | None
    reason: str
    notices: tuple[Notice, ...] = ()
    is_proven: bool = True


def count_tests(
    draft: Draft, p: FloatArray, proof: Proof | None, verdict: Verdict | None, given: int | None
) -> Size:
    """Find a family's number of tests. The first of the cases below that applies decides.

    `p` are the sorted p-values of the tested rows, and `given` is the user's n_tests.
    """
    column = draft.adjusted_column
    in_file = draft.contrast.sheet.grid.n_tests
    if draft.contrast.p is None:
        return _from_adjusted(f"The table has only adjusted values ({column})")
    if given is not None:
        _refuse_fewer_tests_than_rows(draft, p.size, given)
        return _known(given, p.size, "n_tests says so")
    if not p.size:
        return Size(0, "no row has a usable p-value")
    if in_file is not None:
        return _known(in_file, p.size, "the file holds that many genes")
    if verdict == Verdict.CORRECTED_TOGETHER:
        return Size(p.size, f"{column} was corrected over all families together")
    if proof:
        return _known(proof.n_tests, p.size, proof.reason.format(column))
    if draft.weights:
        facts = {"column": column, "weights": shown(draft.weights)}
        weighted = milder_notice("adjusted_mismatch", "weighted", **facts)
        return Size(p.size, f"weighted BH over the listed rows reproduces {column}", (weighted,))
    if verdict == Verdict.CUT or stops_short(p) or implies_more(draft.checksum):
        if not _adjusted_values_serve(draft, p):
            raise _cut_table_refusal(draft, p)
        return _from_adjusted(f"The table is cut, and {column} does not prove the number of tests")
    return _row_count(draft, p.size)


def _row_count(draft: Draft, n_listed: int) -> Size:
    """Take the listed rows for all tests, with a warning if the adjusted column disagrees."""
    checksum = draft.checksum
    # Zeros and ones prove no number of tests, but need not contradict the row count.
    if not checksum.p.size or checksum.reproduces(BH) or checksum.reproduces(HOLM):
        reason = "the row count; nothing suggests that rows are missing"
        return Size(n_listed, reason, is_proven=False)
    mismatch = notice("adjusted_mismatch", column=draft.adjusted_column, listed=n_listed)
    reason = "the row count; the adjusted column proves no other"
    return Size(n_listed, reason, (mismatch,), is_proven=False)


def _known(n_tests: int, n_listed: int, reason: str) -> Size:
    """A number that was given or proved, with a notice if the table lists fewer rows."""
    if n_tests <= n_listed:
        return Size(n_listed, reason)
    facts = {"listed": n_listed, "n_tests": n_tests, "reason": reason}
    if n_listed >= NEARLY_WHOLE * n_tests:
        return Size(n_tests, reason, (milder_notice("incomplete_table", "nearly whole", **facts),))
    return Size(n_tests, reason, (notice("incomplete_table", **facts),))


def _from_adjusted(cause: str) -> Size:
    """No number: the hits will come from the adjusted values."""
    warning = notice("from_adjusted", cause=cause)
    return Size(None, "unknown; the adjusted values need none", (warning,))


def _refuse_fewer_tests_than_rows(draft: Draft, n_listed: int, given: int) -> None:
    if given < n_listed:
        raise Refusal(
            f"n_tests is {given:,}, but {draft.where} has {n_listed:,} p-values. Give the number "
            "of features tested per family.",
            [Remedy("Without n_tests (--n-tests) it can be read.", options={"n_tests": None})],
        )


def _adjusted_values_serve(draft: Draft, p: FloatArray) -> bool:
    """Whether a cut table has adjusted values that belong to its p-values and can replace them."""
    checksum, adjusted = draft.checksum, draft.contrast.q
    if adjusted is None or not checksum.p.size or not checksum.follows:
        return False
    # A copy of the p-values was never adjusted; BH leaves ties.
    is_copy = np.array_equal(checksum.p, checksum.q) and np.unique(p).size > NEARLY_ALL * p.size
    return not is_copy and can_stand_alone(adjusted.values)


def _cut_table_refusal(draft: Draft, p: FloatArray) -> Refusal:
    """The error for a cut table whose number of tests nothing gives."""
    contrast = draft.contrast
    message = (
        f"none of the {p.size:,} p-values of {draft.where} in {shown(contrast.name)} is above "
        f"{p[-1]:.2g}, so it seems to hold only its significant or top rows"
    )
    remedies = [GIVE_N_TESTS]
    if contrast.q:
        message += f", and {draft.adjusted_column} tells nothing about them"
    elif others := _adjusted_columns(draft):
        message += f", and {listed(others)} tells nothing about them"
        for name in others[:2]:
            when = f"If {shown(name)} is the test that you mean,"
            remedies.append(Remedy(when, {"pvalue": NONE, "padj": name}))
    return Refusal(f"{message}. Use the full table.", remedies)


def _adjusted_columns(draft: Draft) -> list[str]:
    """The columns of the family's block that are named as adjusted values."""
    sheet = draft.contrast.sheet
    return [column for column in draft.contrast.block if clear_role(sheet.name(column)) == ADJUSTED]
