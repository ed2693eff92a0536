"""The guarantees of `min_effect` and `sl_stratified`, which the paper does not have."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from ..stats import BoolArray, FloatArray, IntArray
from ..stats.adjustment import PValues, adjust_sorted
from ..stats.batch import count_hits
from ..stats.pi0 import FALLBACK
from ..stats.strata import SMALLEST
from .measures import Row, at_last_hit, last_rank, mean_with_error
from .models import MAIN, MEANS, PI0
from .plan import LEVEL, SMALL, Plan, Rng

# For each stratum, the share of null tests and the factor on the paper's effects.
STRATA = {
    "strata alike": ((PI0, 1.0),) * 3,
    "weak lowest stratum": ((0.95, 0.6), (PI0, 1.0), (0.55, 1.0)),
}


def min_effect(plan: Plan, rng: Rng) -> Iterator[Row]:
    """Asking for a smallest effect beforehand, against cutting SL's list by it afterwards."""
    p_batches, null_batches = zip(*MAIN.draw(rng, plan.replicates, SMALL), strict=True)
    p, null = np.vstack(p_batches), np.vstack(null_batches)
    is_sl_hit = np.arange(1, SMALL + 1) <= count_hits(p, "sl", LEVEL)[:, None]
    for case, null_noise in (("equal noise", 1.0), ("nulls twice as noisy", 2.0)):
        effect = np.abs(ndtri(p)) * np.where(null, null_noise, 1.0)
        for smallest in (0, 2, 3, 4, 5):
            is_large = effect >= smallest
            lists = {"min_effect": _hits_among(p, is_large), "cut afterwards": is_large & is_sl_hit}
            for name, is_hit in lists.items():
                yield (
                    {"case": case, "m": SMALL, "level": LEVEL, "min_effect": smallest, "list": name}
                    | mean_with_error("last_hit_null", at_last_hit(null, last_rank(is_hit)))
                    | mean_with_error("hits", np.count_nonzero(is_hit, axis=1))
                    | {"replicates": plan.replicates}
                )


def _hits_among(sorted_p: FloatArray, eligible: BoolArray) -> BoolArray:
    """SL's hits in each row when only the eligible tests can be hits, and all count as tested."""
    n_hits = count_hits(np.sort(np.where(eligible, sorted_p, np.inf)), "sl", LEVEL)
    rank_among_eligible = np.cumsum(eligible, axis=1)
    return eligible & (rank_among_eligible <= n_hits[:, None])


def strata(plan: Plan, rng: Rng) -> Iterator[Row]:
    """The last hit within each stratum, for `sl` and for `sl_stratified`."""
    for case, kinds in STRATA.items():
        covariate = np.repeat(np.arange(len(kinds)), SMALLEST)
        pi0, factor = np.array(kinds)[covariate].T
        m = covariate.size
        replicates = plan.replicates_at(m)
        experiments = [
            _stratified_experiment(rng, covariate, pi0, factor) for _ in range(replicates)
        ]
        for name, index in experiments[0]:
            last_null, counts = np.array([outcome[name, index] for outcome in experiments]).T
            yield (
                {"case": case, "m": m, "level": LEVEL, "stratum": index + 1, "list": name}
                | mean_with_error("last_hit_null", last_null)
                | mean_with_error("hits", counts)
                | {"pi0": kinds[index][0], "replicates": replicates}
            )


def _stratified_experiment(
    rng: Rng, covariate: IntArray, pi0: FloatArray, factor: FloatArray
) -> dict[tuple[str, int], tuple[bool, int]]:
    """By procedure and stratum: whether the last hit is null, and the number of hits."""
    m = covariate.size
    null = rng.random(m) < pi0
    noise = rng.standard_normal(m)
    signal = np.where(null, 0.0, factor * rng.choice(MEANS, m))
    p = ndtr(-noise - signal)
    order = np.argsort(p)
    tests = PValues(p[order], m, FALLBACK, covariate=covariate[order].astype(float))
    outcome = {}
    for name in ("sl", "sl_stratified"):
        is_hit = adjust_sorted(tests, name) <= LEVEL
        for index, rows in enumerate(tests.strata):
            hits = order[rows[is_hit[rows]]]
            is_last_null = hits.size > 0 and bool(null[hits[-1]])
            outcome[name, index] = (is_last_null, hits.size)
    return outcome
