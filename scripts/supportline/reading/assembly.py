"""Turning the drafts of all sheets into families, and giving each row its family and status."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..notices import Notice, notice
from ..settings.options import Reading
from ..stats import FloatArray, IntArray
from .checksum import Proof
from .companions.effect_column import with_direction
from .draft import Draft
from .evidence import prove_with_gaps
from .families.halves import join_halves
from .sizes.counting import count_tests
from .sizes.siblings import Verdict, judge_together
from .stacks import Stack
from .table import NEARLY_WHOLE, STATUSES, Family

TESTED, NO_PVALUE, FILTERED, REPEATED = range(len(STATUSES))
USUAL_TESTS = 10_000  # assumed in judging row numbers, where the number is not known


def assemble(stacks: list[Stack], reading: Reading) -> tuple[list[Family], pa.Table]:
    """The families, and the stacks' `tests` with each row's family and status."""
    tests = pa.concat_tables([stack.tests for stack in stacks])
    drafts = join_halves(_stacked_drafts(stacks), tests)
    checksums = [draft.checksum for draft in drafts]
    # With few gaps the row count is nearly right, and unlike a proof keeps the estimate of pi0.
    proofs = dict(zip(drafts, prove_with_gaps(checksums, NEARLY_WHOLE), strict=True))
    verdicts = judge_together(proofs)
    families = [_family(draft, proofs[draft], verdicts.get(draft), reading) for draft in drafts]
    n_features = max(len(tests), *(family.n_tests or USUAL_TESTS for family in families))

    # A row with a value counts as filtered, unless its family turns out to test or repeat it.
    has_value = np.concatenate([~np.isnan(stack.contrast.lead.values) for stack in stacks])
    status = np.where(has_value, np.int8(FILTERED), np.int8(NO_PVALUE))
    family_of_row = np.empty(len(tests), np.int16)
    for number, (draft, family) in enumerate(zip(drafts, families, strict=True)):
        family_of_row[draft.members] = number
        status[family.rows] = TESTED
        status[draft.copies] = REPEATED
        n_filtered = np.count_nonzero(status[draft.members] == FILTERED)
        warnings = _notes_on_rows(draft, proofs[draft], int(n_filtered)) + family.warnings
        has_ids = draft.roles.ids.are_real(n_features)
        if not has_ids:
            warnings += (notice("row_numbers"),)
        families[number] = replace(family, warnings=warnings, has_ids=has_ids)

    tests = _without_unusable_p(tests, families, family_of_row)
    tests = tests.append_column("family", [family_of_row])
    tests = tests.append_column("status", [status])
    return families, tests


def _stacked_drafts(stacks: list[Stack]) -> list[Draft]:
    """The drafts of all stacks, with the row numbers that they have once those are joined."""
    drafts = []
    rows_above = 0
    for stack in stacks:
        drafts += [draft.moved_down(rows_above) for draft in stack.drafts]
        rows_above += len(stack.tests)
    return drafts


def _without_unusable_p(
    tests: pa.Table, families: list[Family], family_of_row: np.ndarray
) -> pa.Table:
    """Empty the p-values of the families that go by their adjusted values."""
    numbers = [number for number, family in enumerate(families) if family.n_tests is None]
    if not numbers:
        return tests
    p = pc.if_else(np.isin(family_of_row, numbers), pa.scalar(None, pa.string()), tests["p"])
    return tests.set_column(tests.column_names.index("p"), "p", p)


def _family(draft: Draft, proof: Proof | None, verdict: Verdict | None, reading: Reading) -> Family:
    """Finish a draft: settle which of its rows are tested, and how many tests there were."""
    rows, p = draft.ordered, draft.p
    if reading.filter == "upstream":
        rows, p = _corrected_by_tool(draft, proof)
    size = count_tests(draft, p, proof, verdict, reading.n_tests)
    if size.n_tests is None:
        rows, p = _by_adjusted_values(draft)
    effect = draft.effect
    if effect:
        effect = with_direction(effect, reading.direction, draft.where)
    return Family(
        name=draft.name,
        n_rows=draft.members.size,
        rows=rows,
        sorted_p=p + 0.0,  # so that -0 becomes 0
        n_tests=size.n_tests,
        reason=size.reason,
        warnings=size.notices + draft.warnings,
        effect=effect,
        covariate=draft.roles.covariate,
        is_proven=size.is_proven,
        symbol=draft.roles.ids.symbol,
        mean=draft.roles.mean.column,
    )


def _corrected_by_tool(draft: Draft, proof: Proof | None) -> tuple[IntArray, FloatArray]:
    """The rows that the tool included in its own correction, and their p-values."""
    was_corrected = ~np.isnan(draft.q)
    if not was_corrected.any():  # an adjusted column that is empty throughout says nothing
        return draft.ordered, draft.p
    if proof and proof.left_out is not None:
        rows_of_checksum = np.flatnonzero(was_corrected)
        was_corrected[rows_of_checksum[proof.left_out]] = False
    if was_corrected.all():
        return draft.ordered, draft.p
    return draft.ordered[was_corrected], draft.p[was_corrected]


def _by_adjusted_values(draft: Draft) -> tuple[IntArray, FloatArray]:
    """The rows that have an adjusted value, in its order, and those values capped at 1."""
    has_adjusted = ~np.isnan(draft.q)
    rows = draft.ordered[has_adjusted]
    adjusted = np.minimum(draft.q[has_adjusted], 1)
    order = np.lexsort((rows, adjusted))
    return rows[order], adjusted[order]


def _notes_on_rows(draft: Draft, proof: Proof | None, n_filtered: int) -> tuple[Notice, ...]:
    """Tell the user of the rows that the tool had filtered, and of those that are copies."""
    column = draft.adjusted_column
    notes = []
    if n_filtered:
        if draft.contrast.sheet.failed.sign:
            sign = draft.contrast.sheet.failed.sign
        elif proof and proof.left_out is not None:
            sign = f"their {column} is 1"
        else:
            sign = f"they have a p-value but no {column}"
        notes.append(notice("upstream_filter", count=n_filtered, sign=sign))
    if draft.copies.size:
        notes.append(notice("repeated_rows", count=draft.copies.size, column=column))
    return tuple(notes)
