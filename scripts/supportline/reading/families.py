"""Settling each draft's number of tests, with the help of the table's other sheets and groups."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import listed, shown
from ..notices import Notice, notice
from ..settings.options import Reading
from ..stats import FloatArray, IntArray
from .checksum import HANDFUL, Checksum, Proof, prove_all
from .choice import says_enough
from .cuts import implies_more, is_cut, stops_short
from .drafts import Draft, Stack
from .remedies import Refusal, Remedy
from .sheet import NONE
from .table import STATUSES, Effect, Family
from .tools import key
from .values import stable_order

TESTED, NO_PVALUE, FILTERED = range(len(STATUSES))
NEIGHBOURS = 12  # later families among which a half's other half is sought
COUNT = Remedy(
    "Or give the number of features tested with n_tests (--n-tests).", options={"n_tests": 10**12}
)


@dataclass(frozen=True)
class Pending:
    """A draft in the whole table's rows. `p` and `q` go with `draft.ordered`; NaN where lacking."""

    stack: Stack
    draft: Draft
    p: FloatArray
    q: FloatArray

    @property
    def column(self) -> str:
        return shown(self.stack.values.q and self.stack.values.q.column.name)

    @cached_property
    def where(self) -> str:
        return f"family {shown(self.draft.name)}" if self.draft.name else "the table"


def settle(stacks: list[Stack], tests: pa.Table, reading: Reading) -> tuple[list[Family], pa.Table]:
    """The families, and `tests` with each row's family and status."""
    pending = _joined_halves(list(_pending(stacks)), tests)
    proofs = prove_all([found.draft.checksum for found in pending])
    verdicts = dict(_by_stack(pending, proofs))
    index, status = np.empty(len(tests), np.int16), np.full(len(tests), NO_PVALUE, np.int8)
    offset = 0
    for stack in stacks:
        status[offset : offset + len(stack.tests)][~np.isnan(stack.values.lead.values)] = FILTERED
        offset += len(stack.tests)
    families = []
    for number, (found, proof) in enumerate(zip(pending, proofs, strict=True)):
        family = _family(found, proof, verdicts.get(number), reading)
        members = found.draft.members
        index[members], status[family.rows] = number, TESTED
        if filtered := int(np.count_nonzero(status[members] == FILTERED)):
            sign = f"their {found.column} is 1" if proof and proof.left_out is not None else ""
            sign = (
                found.stack.values.sheet.failed[1]
                or sign
                or f"they have a p-value but no {found.column}"
            )
            family = replace(
                family,
                warnings=(notice("upstream_filter", count=filtered, sign=sign), *family.warnings),
            )
        families.append(family)
    if unknown := [number for number, family in enumerate(families) if family.n_tests is None]:
        p = pc.if_else(np.isin(index, unknown), pa.scalar(None, pa.string()), tests["p"])
        tests = tests.set_column(tests.column_names.index("p"), "p", p)
    return families, tests.append_column("family", [index]).append_column("status", [status])


def _pending(stacks: list[Stack]) -> Iterator[Pending]:
    offset = 0
    for stack in stacks:
        for draft in stack.drafts:
            rows = draft.ordered
            p, q = (
                c.values[rows] if c else np.full(rows.size, np.nan)
                for c in (stack.values.p, stack.values.q)
            )
            if offset:
                draft = replace(draft, members=draft.members + offset, ordered=rows + offset)
            yield Pending(stack, draft, p, q)
        offset += len(stack.tests)


def _joined_halves(pending: list[Pending], tests: pa.Table) -> list[Pending]:
    """Sheets or blocks of up and down genes are one family, if they were corrected together."""
    done: list[Pending] = []
    while pending:
        found = pending.pop(0)
        for at, other in enumerate(pending[:NEIGHBOURS] if len(found.stack.drafts) == 1 else ()):
            if other.stack is not found.stack and (joined := _join(found, other, tests)):
                del pending[at]
                pending.insert(0, joined)
                break
        else:
            done.append(found)
    return done


def _join(first: Pending, second: Pending, tests: pa.Table) -> Pending | None:
    a, b = first.draft, second.draft
    if not a.checksum.p.size or not b.checksum.p.size or a.checksum.reproduces("BH"):
        return None
    pooled = Checksum.pooled([a.checksum, b.checksum])
    if pooled.support < HANDFUL or not pooled.follows or pooled.constant:
        return None
    if pc.any(
        pc.is_in(tests["id"].take(a.ordered), tests["id"].take(b.ordered).combine_chunks())
    ).as_py():
        return None
    signs = [
        set(np.unique(np.sign(tests["effect_value"].take(d.ordered).to_numpy()))) for d in (a, b)
    ]
    if not pooled.proof and signs not in ([{1}, {-1}], [{-1}, {1}]):
        return None
    p, q = np.append(first.p, second.p), np.append(first.q, second.q)
    order = stable_order(p)
    draft = replace(
        a,
        name=f"{a.name} + {b.name}",
        members=np.append(a.members, b.members),
        ordered=np.append(a.ordered, b.ordered)[order],
        checksum=pooled,
        warnings=tuple({found.code: found for found in b.warnings + a.warnings}.values()),
    )
    return Pending(first.stack, draft, p[order], q[order])


def _by_stack(pending: list[Pending], proofs: list[Proof | None]) -> Iterator[tuple[int, str]]:
    """What only a contrast's groups together show: that they were corrected as one, or cut."""
    by_stack: dict[int, list[int]] = {}
    for number, found in enumerate(pending):
        by_stack.setdefault(id(found.stack), []).append(number)
    for numbers in (numbers for numbers in by_stack.values() if len(numbers) > 1):
        own = [(pending[n].draft.checksum, proofs[n]) for n in numbers]
        if all(proof and proof.n_tests == checksum.p.size for checksum, proof in own):
            continue
        pooled = Checksum.pooled([checksum for checksum, _ in own])
        p = np.sort(np.concatenate([pending[n].p for n in numbers]))
        if pooled.proof and pooled.proof.n_tests == pooled.p.size and not pooled.constant:
            yield from ((number, "together") for number in numbers)
        elif not any(proof for _, proof in own) and (stops_short(p) or is_cut(pooled)):
            yield from ((number, "cut") for number in numbers)


def _family(found: Pending, proof: Proof | None, verdict: str | None, reading: Reading) -> Family:
    draft, known = found.draft, ~np.isnan(found.q)
    tested = np.ones(known.size, dtype=bool)
    # An adjusted column that is empty throughout is no filter.
    if reading.filter == "upstream" and known.any():
        tested = known.copy()
        if proof and proof.left_out is not None:
            tested[np.flatnonzero(known)[proof.left_out]] = False
    rows, p = (draft.ordered, found.p) if tested.all() else (draft.ordered[tested], found.p[tested])

    def family(
        n_tests: int | None, reason: str, *warnings: Notice, is_proven: bool = True
    ) -> Family:
        if n_tests is not None and n_tests > rows.size:
            warnings = (
                notice("incomplete_table", listed=rows.size, n_tests=n_tests, reason=reason),
            )
        effect = draft.effect and _directed(draft.effect, reading, found.where)
        sizes = draft.members.size, rows, p + 0.0  # so that -0 becomes 0
        return Family(
            draft.name,
            *sizes,
            n_tests,
            reason,
            warnings + draft.warnings,
            effect,
            found.stack.roles.covariate,
            is_proven,
            found.stack.roles.ids.id is not None,
            found.stack.roles.ids.symbol,
            found.stack.roles.mean.name,
        )

    if found.stack.values.p is None:
        cause = f"The table has only adjusted values ({found.column})"
    elif reading.n_tests is not None:
        return family(_checked(found, rows, reading.n_tests), "n_tests says so")
    elif not rows.size:
        return family(0, "no row has a usable p-value")
    elif verdict == "together":
        return family(rows.size, f"{found.column} was corrected over all families together")
    elif proof:
        return family(max(proof.n_tests, rows.size), proof.reason.format(found.column))
    elif verdict == "cut" or stops_short(p) or implies_more(draft.checksum):
        _refuse_unless_adjusted(found, p)
        cause = f"The table is cut, and {found.column} does not prove the number of tests"
    elif not known.any() or _fits_anyway(draft.checksum):
        return family(
            rows.size, "the row count; nothing suggests that rows are missing", is_proven=False
        )
    else:
        mismatch = notice("adjusted_mismatch", column=found.column, listed=rows.size)
        return family(
            rows.size,
            "the row count; the adjusted column proves no other",
            mismatch,
            is_proven=False,
        )
    rows, q = draft.ordered[known], np.minimum(found.q[known], 1)
    order = np.lexsort((rows, q))
    rows, p = rows[order], q[order]
    return family(
        None, "unknown; the adjusted values need none", notice("from_adjusted", cause=cause)
    )


def _directed(effect: Effect, reading: Reading, where: str) -> Effect:
    own, given = (
        [key(name) for name in pair or ()] for pair in (effect.direction, reading.direction)
    )
    if effect.direction and given and own != given and (own[0] == given[1] or own[1] == given[0]):
        up, down = map(shown, effect.direction)
        raise Refusal(
            f"by its own account, a positive effect in {where} is higher in {up} than in {down}, "
            "and direction says the opposite. It names the groups, and does not turn signs round.",
            [Remedy("Without direction (--direction) it can be read.", {}, {"direction": None})],
        )
    return replace(effect, direction=reading.direction or effect.direction)


def _fits_anyway(checksum: Checksum) -> bool:
    """Zeros and ones prove no number of tests, but need not contradict the row count."""
    return any(map(checksum.reproduces, ("BH", "Holm")))


def _checked(found: Pending, rows: IntArray, given: int) -> int:
    if given < rows.size:
        raise Refusal(
            f"n_tests is {given:,}, but {found.where} has {rows.size:,} p-values. Give the number "
            "of features tested per family.",
            [Remedy("Without n_tests (--n-tests) it can be read.", options={"n_tests": None})],
        )
    return given


def _refuse_unless_adjusted(found: Pending, p: FloatArray) -> None:
    """A cut table can be answered only by adjusted values that belong to its p-values."""
    checksum, q = found.draft.checksum, found.stack.values.q
    # A copy of the p-values was never adjusted; BH leaves ties.
    is_copy = np.array_equal(checksum.p, checksum.q) and np.unique(p).size > 0.9 * p.size
    if q and checksum.p.size and checksum.follows and says_enough(q.values) and not is_copy:
        return
    name, unclaimed = found.stack.values.lead.column.name, found.stack.unclaimed
    message = (
        f"none of the {p.size:,} p-values of {found.where} in {shown(name)} is above {p[-1]:.2g}, "
        "so it seems to hold only its significant or top rows"
    )
    if q or unclaimed:
        message += f", and {found.column if q else listed(unclaimed)} tells nothing about them"
    others = [
        Remedy(f"If {shown(n)} is the test that you mean,", {"pvalue": NONE, "padj": n})
        for n in unclaimed[:2]
    ]
    raise Refusal(f"{message}. Use the full table.", [COUNT, *others])
