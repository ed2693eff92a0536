"""A contrast's rows by group, without the copies that a join with an annotation made."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...stats import BoolArray, IntArray
from ..checksum import BONFERRONI, Checksum
from ..contrast import Contrast, Rows
from ..evidence import Evidence, evidence_levels, prove_all, prove_with_gaps, weigh
from .groupings import Groups


@dataclass(frozen=True)
class Partition:
    """A contrast's rows, split into groups.

    `ordered` has each group's rows by p-value, without the copies that `is_copy` marks.
    """

    groups: Groups
    ordered: list[Rows]
    is_copy: BoolArray | None = None

    @property
    def checksums(self) -> list[Checksum]:
        return [rows.checksum for rows in self.ordered]

    @cached_property
    def evidence(self) -> Evidence:
        return weigh(self.checksums)

    def originals_and_copies(self, rows: IntArray) -> tuple[IntArray, IntArray]:
        """Divide these rows into those that count, and those that only repeat another."""
        if self.is_copy is None:
            return rows, rows[:0]
        is_copy = self.is_copy[rows]
        return rows[~is_copy], rows[is_copy]


def partition(
    contrast: Contrast, groups: Groups, find_copies: Callable[[], BoolArray]
) -> Partition:
    """Split a contrast's rows into these groups.

    A copied row counts once in a group whose adjusted values show that it was one test.
    `find_copies` is called only if the groups do not fit as they are.
    """
    rows_by_group = groups.split(contrast.order)
    with_copies = Partition(groups, [contrast.at(rows) for rows in rows_by_group])
    if contrast.p is None or contrast.q is None:
        return with_copies
    if all(checksum.is_whole for checksum in with_copies.checksums):
        return with_copies
    is_copy = find_copies()
    if not is_copy.any():
        return with_copies

    def rows_without(is_dropped: BoolArray) -> list[Rows]:
        return [contrast.at(rows[~is_dropped[rows]]) for rows in rows_by_group]

    without_copies = [rows.checksum for rows in rows_without(is_copy)]
    counts_once = _fits_better(without_copies, with_copies.checksums)
    if not counts_once.all() and groups.count > 1:
        # Some tools correct all groups together.
        counts_once |= _fits_better(
            [Checksum.pooled(without_copies)], [Checksum.pooled(with_copies.checksums)]
        )
    is_dropped = is_copy & counts_once[groups.codes]
    return Partition(groups, rows_without(is_dropped), is_dropped)


def _fits_better(without_copies: list[Checksum], with_copies: list[Checksum]) -> BoolArray:
    """For each group, whether its adjusted values speak for dropping the copies."""
    proofs = prove_with_gaps(without_copies)
    level_without = evidence_levels(without_copies, proofs)
    level_with = evidence_levels(with_copies, prove_all(with_copies))
    is_better = (level_without > level_with) & (level_without >= Evidence.PROPORTIONAL)
    # Bonferroni's values fit any choice of rows, so they cannot speak for keeping the copies.
    is_bonferroni = [proof is not None and proof.correction == BONFERRONI for proof in proofs]
    return np.asarray(is_better | is_bonferroni)
