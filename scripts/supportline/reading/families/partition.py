"""A contrast's rows by group, without the copies that a join with an annotation made."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...stats import BoolArray
from ..checksum import BONFERRONI, Checksum, Proof
from ..contrast import Contrast, Rows
from ..evidence import Evidence, evidence_of, prove_all, weigh
from .groupings import Groups


@dataclass(frozen=True)
class Partition:
    """`ordered` has each group's rows by p-value, less those that `is_copy` marks."""

    groups: Groups
    ordered: list[Rows]
    is_copy: BoolArray | None = None

    @property
    def checksums(self) -> list[Checksum]:
        return [rows.checksum for rows in self.ordered]

    @cached_property
    def evidence(self) -> Evidence:
        return weigh(self.checksums)


def partition(
    contrast: Contrast, groups: Groups, find_copies: Callable[[], BoolArray]
) -> Partition:
    """Copies count once in the groups whose adjusted values show that they were one test."""
    ordered = groups.split(contrast.order)
    with_copies = Partition(groups, list(map(contrast.at, ordered)))
    if not (contrast.p and contrast.q) or all(each.is_whole for each in with_copies.checksums):
        return with_copies
    is_copy = find_copies()
    if not is_copy.any():
        return with_copies
    once = [contrast.at(rows[~is_copy[rows]]).checksum for rows in ordered]
    counts_once = _fits_better(once, with_copies.checksums)
    if not counts_once.all() and groups.count > 1:
        # Some tools correct all groups together.
        counts_once |= _fits_better(
            [Checksum.pooled(once)], [Checksum.pooled(with_copies.checksums)]
        )
    is_copy = is_copy & counts_once[groups.codes]
    return Partition(groups, [contrast.at(rows[~is_copy[rows]]) for rows in ordered], is_copy)


def _fits_better(once: list[Checksum], with_copies: list[Checksum]) -> BoolArray:
    def is_bonferroni(proof: Proof | None) -> bool:
        """That fits any choice of rows, so it cannot speak for the copies."""
        return proof is not None and proof.correction == BONFERRONI

    proofs = prove_all(once)
    without = np.array(list(map(evidence_of, once, proofs)))
    kept = np.array(list(map(evidence_of, with_copies, prove_all(with_copies))))
    is_better = (without > kept) & (without >= Evidence.PROPORTIONAL)
    return np.asarray(is_better | list(map(is_bonferroni, proofs)))
