"""Turning the drafts of all sheets into families, and giving each row its family and status."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..notices import Notice, notice
from ..settings.options import Reading
from ..stats import BoolArray
from .checksum import Proof
from .companions.effect_column import with_direction
from .draft import Draft
from .evidence import prove_all
from .families.halves import join_halves
from .sizes.counting import count_tests
from .sizes.siblings import Verdict, judge_together
from .stacks import Stack
from .table import STATUSES, Family

TESTED, NO_PVALUE, FILTERED, REPEATED = range(len(STATUSES))
USUAL_TESTS = 10_000  # assumed in judging row numbers, where the number is not known


def assemble(stacks: list[Stack], reading: Reading) -> tuple[list[Family], pa.Table]:
    """The families, and the stacks' `tests` with each row's family and status."""
    tests = pa.concat_tables([stack.tests for stack in stacks])
    starts = np.cumsum([0, *(len(stack.tests) for stack in stacks[:-1])]).tolist()
    drafts = [
        draft.moved_down(start)
        for stack, start in zip(stacks, starts, strict=True)
        for draft in stack.drafts
    ]
    drafts = join_halves(drafts, tests)
    proofs = dict(zip(drafts, prove_all([draft.checksum for draft in drafts]), strict=True))
    verdicts = judge_together(proofs)
    families = [_family(draft, proofs[draft], verdicts.get(draft), reading) for draft in drafts]
    n_features = max(len(tests), *(family.n_tests or USUAL_TESTS for family in families))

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

    if without_p := [number for number, family in enumerate(families) if family.n_tests is None]:
        p = pc.if_else(np.isin(family_of_row, without_p), pa.scalar(None, pa.string()), tests["p"])
        tests = tests.set_column(tests.column_names.index("p"), "p", p)
    return families, tests.append_column("family", [family_of_row]).append_column(
        "status", [status]
    )


def _family(draft: Draft, proof: Proof | None, verdict: Verdict | None, reading: Reading) -> Family:
    rows, p = draft.ordered, draft.p
    is_tested = _was_corrected(draft, proof) if reading.filter == "upstream" else None
    if is_tested is not None and not is_tested.all():
        rows, p = rows[is_tested], p[is_tested]
    size = count_tests(draft, p, proof, verdict, reading.n_tests)
    if size.n_tests is None:
        has_adjusted = ~np.isnan(draft.q)
        rows, adjusted = draft.ordered[has_adjusted], np.minimum(draft.q[has_adjusted], 1)
        order = np.lexsort((rows, adjusted))
        rows, p = rows[order], adjusted[order]
    return Family(
        name=draft.name,
        n_rows=draft.members.size,
        rows=rows,
        sorted_p=p + 0.0,  # so that -0 becomes 0
        n_tests=size.n_tests,
        reason=size.reason,
        warnings=size.notices + draft.warnings,
        effect=draft.effect and with_direction(draft.effect, reading.direction, draft.where),
        covariate=draft.roles.covariate,
        is_proven=size.is_proven,
        symbol=draft.roles.ids.symbol,
        mean=draft.roles.mean.column,
    )


def _was_corrected(draft: Draft, proof: Proof | None) -> BoolArray | None:
    """Which rows the tool corrected. An adjusted column that is empty throughout says nothing."""
    was_corrected = ~np.isnan(draft.q)
    if not was_corrected.any():
        return None
    if proof and proof.left_out is not None:
        was_corrected[np.flatnonzero(was_corrected)[proof.left_out]] = False
    return was_corrected


def _notes_on_rows(draft: Draft, proof: Proof | None, n_filtered: int) -> tuple[Notice, ...]:
    column, notes = draft.adjusted_column, []
    if n_filtered:
        sign = f"they have a p-value but no {column}"
        if proof and proof.left_out is not None:
            sign = f"their {column} is 1"
        sign = draft.contrast.sheet.failed.sign or sign
        notes.append(notice("upstream_filter", count=n_filtered, sign=sign))
    if draft.copies.size:
        notes.append(notice("repeated_rows", count=draft.copies.size, column=column))
    return tuple(notes)
