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

_INCOMPLETE_CAUSE = "the table does not list the p-value of every test"


def check_family(
    family: Family, tests: PValues, adjusted: dict[str, FloatArray], settings: Settings
) -> tuple[Notice, ...]:
    """All warnings and notes on a family's p-values. `adjusted` has each procedure's values."""
    return (
        *_size_notices(family),
        *pi0_notices(family.sorted_p, tests.pi0, settings.pi0),
        *_unused_pi0_notices(family, settings),
        *_histogram_notices(family),
        *_spread_notices(tests, adjusted, settings),
        *_unmet_requests(family, tests, settings),
    )


def _size_notices(family: Family) -> Iterator[Notice]:
    """A note on few tests. It is a warning if they may be the top rows of a larger table."""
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
    """What is doubtful about an estimate of pi0. `method` is the one that was asked for."""
    if pi0 == FALLBACK:
        yield notice("pi0_fallback", method=method)
    elif pi0.value > 1:
        yield notice("pi0_above_one", pi0=pi0.value)
    elif _is_low(pi0):
        yield notice("low_pi0", pi0=pi0.value)
    if tail := thin_tail(sorted_p, pi0):
        count, start = tail
        yield notice("thin_tail", pi0=pi0.value, count=count, start=start)


def _unused_pi0_notices(family: Family, settings: Settings) -> Iterator[Notice]:
    """Warn of a low pi0 in a table that lacks a few tests.

    Its lists take pi0 as 1, but a low estimate is still a sign of trouble.
    """
    if family.n_tests is None or family.is_complete or not family.is_nearly_complete:
        return
    n_unlisted = family.n_tests - family.rows.size
    every_p = np.pad(family.sorted_p, (0, n_unlisted), constant_values=1)
    pi0 = estimate(every_p, family.n_tests, settings.pi0, settings.lam)
    if _is_low(pi0):
        yield notice("low_pi0", pi0=pi0.value)


def _is_low(pi0: Pi0) -> bool:
    return pi0.value < diagnostics.LOW_PI0 and pi0.method != "given"


def _spread_notices(
    tests: PValues, adjusted: dict[str, FloatArray], settings: Settings
) -> Iterator[Notice]:
    """Report a wide spread, with advice that depends on whether the samples were checked."""
    if tests.spread is None or tests.spread <= spread.WIDE:
        return
    has_hits = any((adjusted[procedure] <= level).any() for procedure, level in settings.calls)
    if not has_hits:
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
    """Say why the robust or the stratified list, if asked for, could not be made."""
    asked = {call.procedure for call in settings.calls}
    if "sl_robust" in asked and tests.spread is None:
        yield notice("robust_unavailable", cause=_why_no_spread(family))
    if "sl_stratified" in asked and not tests.strata:
        yield notice("one_stratum", cause=_why_no_strata(family))


def _why_no_spread(family: Family) -> str:
    if not family.is_nearly_complete:
        return _INCOMPLETE_CAUSE
    return f"there are under {diagnostics.FEW_TESTS} tests"


def _why_no_strata(family: Family) -> str:
    if not family.is_complete:
        return _INCOMPLETE_CAUSE
    if not family.covariate:
        return "there is no covariate; name one with columns.covariate (--covariate-column)"
    return f"two strata take {2 * strata.SMALLEST:,} tests and a covariate that varies"


def _histogram_notices(family: Family) -> Iterator[Notice]:
    """Heavy ties, and the histogram's shape if enough of the p-values are there to judge it."""
    if family.n_tests is None:
        return
    tie = diagnostics.coarse_tie(family.sorted_p)
    if tie:
        yield notice("coarse_pvalues", value=tie.value, count=tie.count)
    if not family.is_nearly_complete or family.n_tests < diagnostics.FEW_TESTS:
        return
    for shape in shape_notices(family.sorted_p):
        # Ties make bumps of their own, which the warning above has explained.
        is_explained = tie is not None and shape.code == "not_monotone"
        if not is_explained:
            yield shape


def shape_notices(sorted_p: FloatArray) -> Iterator[Notice]:
    """A spike at 1, and any rise in the histogram of the other p-values."""
    n_spike = diagnostics.spike_at_one(sorted_p)
    if n_spike:
        yield notice("spike_at_one", count=n_spike, share=n_spike / sorted_p.size)
    without_spike = sorted_p[: sorted_p.size - n_spike]
    if shape := diagnostics.rising_shape(without_spike):
        rise = (
            f"p-values from {shape.high[0]:g} to {shape.high[1]:g} are {shape.ratio:.1f} times as "
            f"frequent as those from {shape.low[0]:g} to {shape.low[1]:g}."
        )
        yield notice(shape.code, rise=rise)
