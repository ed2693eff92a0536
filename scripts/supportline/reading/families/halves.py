"""Sheets or blocks of up and down genes are one family, if they were corrected together."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..checksum import BH, MIN_ROWS_FOR_PROOF, Checksum
from ..contrast import stable_order
from ..draft import Draft
from ..evidence import shared_proof

NEIGHBOURS = 12  # later families among which a half's other half is sought


def join_halves(drafts: list[Draft], tests: pa.Table) -> list[Draft]:
    """First the halves that show it themselves, and then small ones that are like those."""

    def are_opposite(first: Draft, second: Draft) -> bool:
        effects = (tests["effect_value"].take(half.ordered).to_numpy() for half in (first, second))
        return [set(np.sign(values)) for values in effects] in ([{1}, {-1}], [{-1}, {1}])

    def show_it(first: Draft, second: Draft, pooled: Checksum) -> bool:
        if first.checksum.reproduces(BH) or pooled.support < MIN_ROWS_FOR_PROOF or pooled.constant:
            return False
        return pooled.proof is not None or are_opposite(first, second)

    joined = _join_where(show_it, drafts, tests)
    if len(joined) == len(drafts):
        return drafts
    siblings = shared_proof([draft.checksum for draft in joined])

    def are_like_siblings(first: Draft, second: Draft, pooled: Checksum) -> bool:
        if pooled.support >= MIN_ROWS_FOR_PROOF or not are_opposite(first, second):
            return False
        proves_cut = pooled.proof is not None and pooled.proof.correction == BH
        return proves_cut or (siblings is not None and pooled.admits(siblings))

    return _join_where(are_like_siblings, joined, tests)


def _join_where(
    are_halves: Callable[[Draft, Draft, Checksum], bool], drafts: list[Draft], tests: pa.Table
) -> list[Draft]:
    n_groups = Counter(draft.contrast for draft in drafts)

    def joined(first: Draft, second: Draft) -> Draft | None:
        if n_groups[first.contrast] > 1 or not first.checksum.p.size or not second.checksum.p.size:
            return None
        first_ids, second_ids = (tests["id"].take(half.ordered) for half in (first, second))
        if pc.any(pc.is_in(first_ids, second_ids.combine_chunks())).as_py():
            return None
        pooled = Checksum.pooled([first.checksum, second.checksum])
        if pooled.follows and are_halves(first, second, pooled):
            return _merged(first, second, pooled)
        return None

    done: list[Draft] = []
    waiting = list(drafts)
    while waiting:
        first = waiting.pop(0)
        for second in waiting[:NEIGHBOURS] if not first.checksum.is_whole else ():
            if whole := joined(first, second):
                waiting.remove(second)
                waiting.insert(0, whole)  # there may be a third part
                break
        else:
            done.append(first)
    return done


def _merged(first: Draft, second: Draft, pooled: Checksum) -> Draft:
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
        warnings=tuple({each.code: each for each in second.warnings + first.warnings}.values()),
    )
