"""Sound and misshapen p-values, for the diagnostics' tests and their benchmark."""

import numpy as np
from scipy.stats import norm


def sound(rng, m, signal):
    z = rng.normal(size=m) + rng.choice([1.25, 2.5, 3.75, 5], m) * (rng.random(m) < signal)
    return 2 * norm.sf(np.abs(z))


def _mixed(rng, m, share, others):
    return np.where(rng.random(m) < share, others, sound(rng, m, 0.1))


MISSHAPEN = {
    # The null standard deviation is overestimated: it is truly 0.7.
    "hill_shape": lambda rng, m: (
        2 * norm.sf(abs(0.7 * rng.normal(size=m) + 3 * (rng.random(m) < 0.05)))
    ),
    # A one-sided test, with a tenth of the effects in each direction.
    "u_shape": lambda rng, m: norm.sf(rng.normal(size=m) + rng.choice([-3, 3, *[0] * 8], m)),
    "spike_at_one": lambda rng, m: _mixed(rng, m, 0.1, 1.0),
    "not_monotone": lambda rng, m: _mixed(rng, m, 0.1, rng.normal(0.3, 0.03, m)),
}
