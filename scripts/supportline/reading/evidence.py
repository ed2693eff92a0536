"""What the checksums of several families show together."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum

import numpy as np

from ..stats import FloatArray
from .checksum import BH, BONFERRONI, MIN_ROWS_FOR_PROOF, NEARLY_ALL, Checksum, Proof

_BY_SIBLINGS = "{} proves that for the other families"


class Evidence(IntEnum):
    """How well an adjusted column agrees with some p-values. From CUT on, it proves them."""

    NONE = 0
    RISES = 1  # on the whole
    FOLLOWS = 2  # in every row
    PROPORTIONAL = 3  # to BH, as q-values and a rounded cut table are
    CUT = 4  # it proves a larger number of tests
    COMPLETE = 5


def weigh(families: Sequence[Checksum]) -> Evidence:
    """What holds for nearly all rows, and in enough rows to mean something."""
    if sum(family.support for family in families) < MIN_ROWS_FOR_PROOF:
        return Evidence.NONE
    sizes = np.array([family.p.size for family in families])
    levels = np.array(list(map(evidence_of, families, prove_all(families))))
    needed = NEARLY_ALL * sizes.sum()
    return max(level for level in Evidence if sizes[levels >= level].sum() >= needed)


def evidence_of(family: Checksum, proof: Proof | None) -> Evidence:
    if proof:
        return Evidence.CUT if proof.n_tests > family.p.size else Evidence.COMPLETE
    if family.is_proportional:
        return Evidence.PROPORTIONAL
    return Evidence.FOLLOWS if family.follows else Evidence.NONE


def prove_all(families: Sequence[Checksum]) -> list[Proof | None]:
    """Each family's own proof, or else the one that its siblings agree on, if that fits it."""
    if len(families) < 2 or not any(map(_is_open, families)):
        return [family.proof for family in families]
    shared = shared_proof(families)
    return [shared if shared and _takes(family, shared) else family.proof for family in families]


def shared_proof(families: Sequence[Checksum]) -> Proof | None:
    """The correction and number of tests of the cut families, if they all have the same."""
    if factor := Checksum.pooled(families).constant:
        return Proof(BONFERRONI, factor, _BY_SIBLINGS)
    cut = [family for family in families if family.proof and not family.is_whole]
    witnesses = [family for family in cut if not _is_open(family)] or cut
    proofs = [family.proof for family in witnesses if family.proof]
    if len({(proof.correction, proof.n_tests) for proof in proofs}) != 1:
        return None
    return replace(proofs[0], reason=_BY_SIBLINGS, left_out=None)


def _is_open(family: Checksum) -> bool:
    """Whether it has no proof, or proves a cut with too few rows to be sure of the number."""
    return not family.proof or (not family.is_whole and family.support < MIN_ROWS_FOR_PROOF)


def _takes(family: Checksum, shared: Proof) -> bool:
    if not family.p.size or not _is_open(family) or not family.admits(shared):
        return False
    if family.proof is None:
        return True
    # A lone row of rank 2 seems to prove half the tests. The siblings' number then fits as exactly.
    is_more = shared.correction == BH and shared.n_tests > family.proof.n_tests
    return is_more and bool(family.whole_ranks(shared.n_tests).all())


def rank_correlation(first: FloatArray, second: FloatArray) -> tuple[float, int]:
    """Spearman's correlation, and the number of rows that have both values."""
    has_both = ~(np.isnan(first) | np.isnan(second))
    ranks = np.array([_ranks(first[has_both]), _ranks(second[has_both])])
    count = int(has_both.sum())
    if not count or not np.ptp(ranks, axis=1).all():
        return 0.0, count
    return float(np.corrcoef(ranks)[0, 1]), count


def _ranks(values: FloatArray) -> FloatArray:
    """Equal values share the middle of their ranks."""
    ascending = np.sort(values)
    return (np.searchsorted(ascending, values) + np.searchsorted(ascending, values, "right")) / 2
