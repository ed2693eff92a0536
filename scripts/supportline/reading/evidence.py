"""What the checksums of several families show together."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum

import numpy as np

from ..stats import FloatArray, IntArray
from .checksum import BH, BONFERRONI, MIN_ROWS_FOR_PROOF, NEARLY_ALL, Checksum, Proof

_BY_SIBLINGS = "{} proves that for the other families"


class Evidence(IntEnum):
    """How well an adjusted column agrees with some p-values. From CUT on, it proves them."""

    NONE = 0
    RISES = 1  # it grows with the p-values, on the whole
    FOLLOWS = 2  # it does so in every row
    PROPORTIONAL = 3  # it is BH times a constant, as q-values and a rounded cut table are
    CUT = 4  # it is a known correction, for more tests than there are rows
    COMPLETE = 5  # it is a known correction of just these rows


def weigh(families: Sequence[Checksum]) -> Evidence:
    """The highest level that the families of nearly all rows reach. Too few rows give NONE."""
    if sum(family.support for family in families) < MIN_ROWS_FOR_PROOF:
        return Evidence.NONE
    sizes = np.array([family.p.size for family in families])
    levels = evidence_levels(families, prove_all(families))
    rows_needed = NEARLY_ALL * sizes.sum()
    return max(level for level in Evidence if sizes[levels >= level].sum() >= rows_needed)


def evidence_levels(families: Sequence[Checksum], proofs: Sequence[Proof | None]) -> IntArray:
    """Each family's Evidence, given its proof from `prove_all`."""
    pairs = zip(families, proofs, strict=True)
    return np.array([_evidence_of(family, proof) for family, proof in pairs])


def _evidence_of(family: Checksum, proof: Proof | None) -> Evidence:
    if proof:
        return Evidence.CUT if proof.n_tests > family.p.size else Evidence.COMPLETE
    if family.is_proportional:
        return Evidence.PROPORTIONAL
    return Evidence.FOLLOWS if family.follows else Evidence.NONE


def prove_all(families: Sequence[Checksum]) -> list[Proof | None]:
    """Each family's own proof, or else the one that its siblings agree on, if that fits it."""
    proofs = [family.proof for family in families]
    if len(families) < 2 or all(_is_sure(family) for family in families):
        return proofs
    if shared := shared_proof(families):
        for number, family in enumerate(families):
            if _should_adopt(family, shared):
                proofs[number] = shared
    return proofs


def prove_with_gaps(families: Sequence[Checksum], most_listed: float = 1) -> list[Proof | None]:
    """`prove_all`, and for the others the proof that also holds if top rows are missing.

    That suits a table of the up genes, or one that lost rows in a join. Families that were
    corrected together do not get it, as it would give each of them the tests of all. Nor does
    one that lists more than the share `most_listed` of its tests.
    """
    proofs = prove_all(families)
    unproved = [n for n, family in enumerate(families) if family.p.size and not proofs[n]]
    if len(unproved) > 1 and Checksum.pooled([families[n] for n in unproved]).follows:
        return proofs
    for number in unproved:
        proofs[number] = families[number].proof_despite_gaps()
    claims = {proof.n_tests for number in unproved if (proof := proofs[number])}
    if len(claims) == 1:
        shared = Proof(BH, claims.pop(), _BY_SIBLINGS)
        for number in unproved:
            if not proofs[number] and families[number].admits(shared):
                proofs[number] = shared
    for number in unproved:
        proof = proofs[number]
        if proof and families[number].p.size > most_listed * proof.n_tests:
            proofs[number] = None
    return proofs


def shared_proof(families: Sequence[Checksum]) -> Proof | None:
    """The correction and number of tests of the cut families, if they all have the same."""
    if factor := Checksum.pooled(families).bonferroni_factor:
        return Proof(BONFERRONI, factor, _BY_SIBLINGS)
    cut = [family for family in families if family.proves_cut]
    surely_cut = [family for family in cut if _is_sure(family)]
    witnesses = surely_cut or cut
    proofs = [family.proof for family in witnesses if family.proof]
    claims = {(proof.correction, proof.n_tests) for proof in proofs}
    if len(claims) != 1:
        return None
    return replace(proofs[0], reason=_BY_SIBLINGS, left_out=None)


def _is_sure(family: Checksum) -> bool:
    """Whether it proves that it is whole, or proves a cut with enough rows to trust the number."""
    if family.proves_cut:
        return family.support >= MIN_ROWS_FOR_PROOF
    return family.is_whole


def _should_adopt(family: Checksum, shared: Proof) -> bool:
    """Whether the siblings' proof fits a family, and is better than its own."""
    if not family.p.size or _is_sure(family) or not family.admits(shared):
        return False
    if family.proof is None:
        return True
    # A lone row of rank 2 seems to prove half the tests. The siblings' number then fits as exactly.
    has_more_tests = shared.correction == BH and shared.n_tests > family.proof.n_tests
    return has_more_tests and bool(family.whole_ranks(shared.n_tests).all())


def rank_correlation(first: FloatArray, second: FloatArray) -> tuple[float, int]:
    """Spearman's correlation, and the number of rows that have both values."""
    has_both = ~(np.isnan(first) | np.isnan(second))
    ranks = np.array([_ranks(first[has_both]), _ranks(second[has_both])])
    count = int(has_both.sum())
    if not count or np.any(np.ptp(ranks, axis=1) == 0):  # a flat column has no correlation
        return 0.0, count
    return float(np.corrcoef(ranks)[0, 1]), count


def _ranks(values: FloatArray) -> FloatArray:
    """Equal values share the middle of their ranks."""
    ascending = np.sort(values)
    first = np.searchsorted(ascending, values, side="left")
    last = np.searchsorted(ascending, values, side="right")
    return (first + last) / 2
