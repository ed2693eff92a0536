"""Sheets or blocks of up and down genes are one family, if they were corrected together."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..checksum import BH, MIN_ROWS_FOR_PROOF, Checksum, Proof
from ..contrast import stable_order
from ..draft import Draft
from ..evidence import shared_proof

NEIGHBOURS = 12  # later families among which a half's other half is sought

# Decides whether two families are halves of one, given the checksum of their pooled rows.
AreHalves = Callable[[Draft, Draft, Checksum], bool]


def join_halves(drafts: list[Draft], tests: pa.Table) -> list[Draft]:
    """Join the families that are parts of one.

    First those whose own rows show it. If there are any, then also small ones that resemble them.
    """
    joined = _join_where(partial(_show_one_correction, tests), drafts, tests)
    if len(joined) == len(drafts):
        return drafts
    siblings_proof = shared_proof([draft.checksum for draft in joined])
    return _join_where(partial(_resemble_siblings, tests, siblings_proof), joined, tests)


def _show_one_correction(tests: pa.Table, first: Draft, second: Draft, pooled: Checksum) -> bool:
    """Whether two families have enough rows to show that they were corrected together."""
    if first.checksum.reproduces(BH) or pooled.support < MIN_ROWS_FOR_PROOF:
        return False
    if pooled.bonferroni_factor:  # which fits any choice of rows
        return False
    return pooled.proof is not None or _are_up_and_down(tests, first, second)


def _resemble_siblings(
    tests: pa.Table, siblings_proof: Proof | None, first: Draft, second: Draft, pooled: Checksum
) -> bool:
    """Whether a few up and a few down genes fit BH together, or the other families' proof."""
    if pooled.support >= MIN_ROWS_FOR_PROOF or not _are_up_and_down(tests, first, second):
        return False
    if pooled.proof is not None and pooled.proof.correction == BH:
        return True
    return siblings_proof is not None and pooled.admits(siblings_proof)


def _are_up_and_down(tests: pa.Table, first: Draft, second: Draft) -> bool:
    """Whether all effects of one family are positive, and all of the other negative."""

    def signs(half: Draft) -> set[float]:
        return set(np.sign(tests["effect_value"].take(half.ordered).to_numpy()))

    return (signs(first), signs(second)) in [({1}, {-1}), ({-1}, {1})]


def _share_ids(tests: pa.Table, first: Draft, second: Draft) -> bool:
    first_ids = tests["id"].take(first.ordered)
    second_ids = tests["id"].take(second.ordered).combine_chunks()
    return bool(pc.any(pc.is_in(first_ids, second_ids)).as_py())


def _join_where(are_halves: AreHalves, drafts: list[Draft], tests: pa.Table) -> list[Draft]:
    """Merge each family with the later ones that `are_halves` accepts."""
    n_groups = Counter(draft.contrast for draft in drafts)
    done: list[Draft] = []
    waiting = list(drafts)
    while waiting:
        first = waiting.pop(0)
        is_one_of_several_groups = n_groups[first.contrast] > 1
        if first.checksum.is_whole or is_one_of_several_groups:
            done.append(first)
        elif found := _other_half(first, waiting[:NEIGHBOURS], are_halves, tests):
            second, pooled = found
            waiting.remove(second)
            waiting.insert(0, _merged(first, second, pooled))  # there may be a third part
        else:
            done.append(first)
    return done


def _other_half(
    first: Draft, others: list[Draft], are_halves: AreHalves, tests: pa.Table
) -> tuple[Draft, Checksum] | None:
    """The earliest of the others that belongs with a family, and the checksum of the two."""
    if not first.checksum.p.size:
        return None
    for second in others:
        if not second.checksum.p.size or _share_ids(tests, first, second):
            continue
        pooled = Checksum.pooled([first.checksum, second.checksum])
        if pooled.follows and are_halves(first, second, pooled):
            return second, pooled
    return None


def _merged(first: Draft, second: Draft, pooled: Checksum) -> Draft:
    """One family with the rows of both. Where both have a warning, the first's is kept."""
    warnings_by_code = {warning.code: warning for warning in second.warnings + first.warnings}
    p = np.append(first.p, second.p)
    order = stable_order(p)
    return replace(
        first,
        name=f"{first.name} + {second.name}",
        members=np.append(first.members, second.members),
        copies=np.append(first.copies, second.copies),
        ordered=np.append(first.ordered, second.ordered)[order],
        p=p[order],
        q=np.append(first.q, second.q)[order],
        checksum=pooled,
        warnings=tuple(warnings_by_code.values()),
    )
