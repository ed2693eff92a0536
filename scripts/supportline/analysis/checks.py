"""The diagnostics of one family, as warnings."""

from collections.abc import Iterator

from ..notices import Notice, notice
from ..reading.table import Family
from ..settings.options import Settings
from ..stats import FloatArray, diagnostics
from ..stats.pi0 import FALLBACK, Pi0


def check_family(family: Family, pi0: Pi0, settings: Settings) -> tuple[Notice, ...]:
    return tuple(_notices(family, pi0, settings))


def _notices(family: Family, pi0: Pi0, settings: Settings) -> Iterator[Notice]:
    few = family.n_tests < diagnostics.FEW_TESTS
    if few:
        yield notice("few_tests", n_tests=family.n_tests)
    if pi0 == FALLBACK:
        yield notice("pi0_fallback", method=settings.pi0)
    elif pi0.value > 1:
        yield notice("pi0_above_one", pi0=pi0.value)
    elif pi0.value < diagnostics.LOW_PI0 and pi0.method != "given":
        yield notice("low_pi0", pi0=pi0.value)
    tie = diagnostics.coarse_tie(family.sorted_p)
    if tie:
        yield notice("coarse_pvalues", value=tie[0], count=tie[1])
    if family.is_complete and not few:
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
