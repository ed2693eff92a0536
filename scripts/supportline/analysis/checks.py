"""The diagnostics of one family, as warnings and notes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..notices import Notice, milder_notice, notice
from ..reading.table import Family
from ..settings.options import Settings
from ..settings.procedures import STABLE
from ..stats import FloatArray, diagnostics, spread, strata
from ..stats.adjustment import PValues
from ..stats.pi0 import FALLBACK, Pi0, estimate, thin_tail


def check_family(
    family: Family, tests: PValues, adjusted: dict[str, FloatArray], settings: Settings
) -> tuple[Notice, ...]:
    return (
        *_size_notices(family),
        *pi0_notices(family.sorted_p, tests.pi0, settings.pi0),
        *_unused_pi0_notices(family, settings),
        *_histogram_notices(family),
        *_spread_notices(tests, adjusted, settings),
        *_unmet_requests(family, tests, settings),
    )


def _size_notices(family: Family) -> Iterator[Notice]:
    if family.n_tests is None or family.n_tests >= diagnostics.FEW_TESTS:
        return
    if family.is_proven:
        yield notice("few_tests", n_tests=family.n_tests, doubt="")
    else:
        doubt = (
            " If these are the top rows of a larger table, the lists are too long: give n_tests "
            "(--n-tests)."
        )
        yield replace(notice("few_tests", n_tests=family.n_tests, doubt=doubt), severity="warning")


def pi0_notices(sorted_p: FloatArray, pi0: Pi0, method: str | float) -> Iterator[Notice]:
    if pi0 == FALLBACK:
        yield notice("pi0_fallback", method=method)
    elif pi0.value > 1:
        yield notice("pi0_above_one", pi0=pi0.value)
    elif _is_low(pi0):
        yield notice("low_pi0", pi0=pi0.value)
    if tail := thin_tail(sorted_p, pi0):
        yield notice("thin_tail", pi0=pi0.value, count=tail[0], start=tail[1])


def _unused_pi0_notices(family: Family, settings: Settings) -> Iterator[Notice]:
    """The lists of a nearly complete table take pi0 as 1, but a low estimate is still a sign."""
    if family.n_tests is None or family.is_complete or not family.is_nearly_complete:
        return
    every_p = np.pad(family.sorted_p, (0, family.n_tests - family.rows.size), constant_values=1)
    pi0 = estimate(every_p, family.n_tests, settings.pi0, settings.lam)
    if _is_low(pi0):
        yield notice("low_pi0", pi0=pi0.value)


def _is_low(pi0: Pi0) -> bool:
    return pi0.value < diagnostics.LOW_PI0 and pi0.method != "given"


def _spread_notices(
    tests: PValues, adjusted: dict[str, FloatArray], settings: Settings
) -> Iterator[Notice]:
    if tests.spread is None or tests.spread <= spread.WIDE:
        return
    if not any((adjusted[procedure] <= level).any() for procedure, level in settings.calls):
        return
    if STABLE not in adjusted:
        advice = "Give the count matrix with counts (--counts) to see which hits stand."
        yield notice("wide_spread", spread=tests.spread, advice=advice)
    elif np.isnan(adjusted[STABLE]).all():
        advice = "See in the samples' PCA whether they separate by the treatment alone."
        yield notice("wide_spread", spread=tests.spread, advice=advice)
    else:
        yield milder_notice("wide_spread", "checked", spread=tests.spread)


def _unmet_requests(family: Family, tests: PValues, settings: Settings) -> Iterator[Notice]:
    asked = {call.procedure for call in settings.calls}
    partial = "" if family.is_complete else "the table does not list the p-value of every test"
    if "sl_robust" in asked and tests.spread is None:
        few = f"there are under {diagnostics.FEW_TESTS} tests"
        yield notice("robust_unavailable", cause=few if family.is_nearly_complete else partial)
    if "sl_stratified" in asked and not tests.strata:
        cause = "there is no covariate; name one with columns.covariate (--covariate-column)"
        if family.covariate:
            cause = f"two strata take {2 * strata.SMALLEST:,} tests and a covariate that varies"
        yield notice("one_stratum", cause=partial or cause)


def _histogram_notices(family: Family) -> Iterator[Notice]:
    if family.n_tests is None:
        return
    tie = diagnostics.coarse_tie(family.sorted_p)
    if tie:
        yield notice("coarse_pvalues", value=tie[0], count=tie[1])
    if family.is_nearly_complete and family.n_tests >= diagnostics.FEW_TESTS:
        # Ties make bumps of their own, which the warning above has explained.
        yield from (
            n for n in shape_notices(family.sorted_p) if not tie or n.code != "not_monotone"
        )


def shape_notices(sorted_p: FloatArray) -> Iterator[Notice]:
    spike = diagnostics.spike_at_one(sorted_p)
    if spike:
        yield notice("spike_at_one", count=spike, share=spike / sorted_p.size)
    if shape := diagnostics.rising_shape(sorted_p[: sorted_p.size - spike]):
        rise = (
            f"p-values from {shape.high[0]:g} to {shape.high[1]:g} are {shape.ratio:.1f} times as "
            f"frequent as those from {shape.low[0]:g} to {shape.low[1]:g}."
        )
        yield notice(shape.code, rise=rise)
