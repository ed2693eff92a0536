"""Settling a family's number of tests."""

from dataclasses import dataclass

import numpy as np

from ...errors import listed, shown
from ...notices import Notice, milder_notice, notice
from ...stats import FloatArray
from ..checksum import BH, HOLM, NEARLY_ALL, Proof
from ..draft import Draft
from ..meanings import ADJUSTED, meaning_of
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
    """`n_tests` is None where only the adjusted values can be used, which need no number."""

    n_tests: int | None
    reason: str
    notices: tuple[Notice, ...] = ()
    is_proven: bool = True


def count_tests(
    draft: Draft, p: FloatArray, proof: Proof | None, verdict: Verdict | None, given: int | None
) -> Size:
    """The first source that applies decides. `p` are the sorted p-values of the tested rows."""
    column, in_file = draft.adjusted_column, draft.contrast.sheet.grid.n_tests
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
        _refuse_unless_adjusted_values_serve(draft, p)
        return _from_adjusted(f"The table is cut, and {column} does not prove the number of tests")
    # Zeros and ones prove no number of tests, but need not contradict the row count.
    if not draft.checksum.p.size or any(map(draft.checksum.reproduces, (BH, HOLM))):
        reason = "the row count; nothing suggests that rows are missing"
        return Size(p.size, reason, is_proven=False)
    mismatch = notice("adjusted_mismatch", column=column, listed=p.size)
    return Size(p.size, "the row count; the adjusted column proves no other", (mismatch,), False)


def _known(n_tests: int, n_listed: int, reason: str) -> Size:
    if n_tests <= n_listed:
        return Size(n_listed, reason)
    facts = {"listed": n_listed, "n_tests": n_tests, "reason": reason}
    if n_listed >= NEARLY_WHOLE * n_tests:
        return Size(n_tests, reason, (milder_notice("incomplete_table", "nearly whole", **facts),))
    return Size(n_tests, reason, (notice("incomplete_table", **facts),))


def _from_adjusted(cause: str) -> Size:
    warning = notice("from_adjusted", cause=cause)
    return Size(None, "unknown; the adjusted values need none", (warning,))


def _refuse_fewer_tests_than_rows(draft: Draft, n_listed: int, given: int) -> None:
    if given < n_listed:
        raise Refusal(
            f"n_tests is {given:,}, but {draft.where} has {n_listed:,} p-values. Give the number "
            "of features tested per family.",
            [Remedy("Without n_tests (--n-tests) it can be read.", options={"n_tests": None})],
        )


def _refuse_unless_adjusted_values_serve(draft: Draft, p: FloatArray) -> None:
    """A cut table can be answered only by adjusted values that belong to its p-values."""
    checksum, contrast = draft.checksum, draft.contrast
    # A copy of the p-values was never adjusted; BH leaves ties.
    is_copy = np.array_equal(checksum.p, checksum.q) and np.unique(p).size > NEARLY_ALL * p.size
    belongs = checksum.p.size and checksum.follows and not is_copy
    if contrast.q and belongs and can_stand_alone(contrast.q.values):
        return
    message = (
        f"none of the {p.size:,} p-values of {draft.where} in {shown(contrast.name)} is above "
        f"{p[-1]:.2g}, so it seems to hold only its significant or top rows"
    )
    others = [] if contrast.q else _adjusted_columns(draft)
    if contrast.q or others:
        columns = draft.adjusted_column if contrast.q else listed(others)
        message += f", and {columns} tells nothing about them"
    instead = [
        Remedy(f"If {shown(name)} is the test that you mean,", {"pvalue": NONE, "padj": name})
        for name in others[:2]
    ]
    raise Refusal(f"{message}. Use the full table.", [GIVE_N_TESTS, *instead])


def _adjusted_columns(draft: Draft) -> list[str]:
    sheet = draft.contrast.sheet
    meanings = {column: meaning_of(sheet.name(column)) for column in draft.contrast.block}
    return [
        column
        for column, said in meanings.items()
        if said and said.role == ADJUSTED and not said.is_weak
    ]
