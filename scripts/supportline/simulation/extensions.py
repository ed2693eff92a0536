"""The guarantees of `min_effect` and `sl_stratified`, which the paper does not have."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from ..stats.adjustment import PValues, adjust_sorted
from ..stats.batch import count_hits
from ..stats.pi0 import FALLBACK
from ..stats.strata import SMALLEST
from .measures import Row, at_last_hit, mean_with_error
from .models import MAIN, MEANS, PI0
from .plan import LEVEL, SMALL, Plan, Rng

# For each stratum, the share of null tests and the factor on the paper's effects.
STRATA = {
    "strata alike": ((PI0, 1.0),) * 3,
    "weak lowest stratum": ((0.95, 0.6), (PI0, 1.0), (0.55, 1.0)),
}


def min_effect(plan: Plan, rng: Rng) -> Iterator[Row]:
    """Asking for a smallest effect beforehand, against cutting SL's list by it afterwards."""
    p, null = map(np.vstack, zip(*MAIN.draw(rng, plan.replicates, SMALL), strict=True))
    ranks = np.arange(1, SMALL + 1)
    called = ranks <= count_hits(p, "sl", LEVEL)[:, None]
    for case, noise in (("equal noise", 1.0), ("nulls twice as noisy", 2.0)):
        effect = np.abs(ndtri(p)) * np.where(null, noise, 1.0)
        for smallest in (0, 2, 3, 4, 5):
            large = effect >= smallest
            count = count_hits(np.sort(np.where(large, p, np.inf)), "sl", LEVEL)
            lists = {
                "min_effect": large & (np.cumsum(large, axis=1) <= count[:, None]),
                "cut afterwards": large & called,
            }
            for name, hits in lists.items():
                yield (
                    {"case": case, "m": SMALL, "level": LEVEL, "min_effect": smallest, "list": name}
                    | mean_with_error(
                        "last_hit_null", at_last_hit(null, (ranks * hits).max(axis=1))
                    )
                    | mean_with_error("hits", hits.sum(axis=1))
                    | {"replicates": plan.replicates}
                )


def strata(plan: Plan, rng: Rng) -> Iterator[Row]:
    """The last hit within each stratum, for `sl` and for `sl_stratified`."""
    for case, kinds in STRATA.items():
        covariate = np.repeat(np.arange(len(kinds)), SMALLEST)
        pi0, factor = np.array(kinds)[covariate].T
        m, replicates = covariate.size, plan.replicates_at(covariate.size)
        found: dict[tuple[str, int], list[tuple[bool, int]]] = {}
        for _ in range(replicates):
            null = rng.random(m) < pi0
            p = ndtr(-rng.standard_normal(m) - ~null * factor * rng.choice(MEANS, m))
            order = np.argsort(p)
            tests = PValues(p[order], m, FALLBACK, covariate=covariate[order].astype(float))
            for name in ("sl", "sl_stratified"):
                called = adjust_sorted(tests, name) <= LEVEL
                for index, rows in enumerate(tests.strata):
                    hits = order[rows[called[rows]]]
                    found.setdefault((name, index), []).append((null[hits[-1:]].any(), hits.size))
        for (name, index), outcomes in found.items():
            last_null, counts = np.array(outcomes).T
            yield (
                {"case": case, "m": m, "level": LEVEL, "stratum": index + 1, "list": name}
                | mean_with_error("last_hit_null", last_null)
                | mean_with_error("hits", counts)
                | {"pi0": kinds[index][0], "replicates": replicates}
            )
