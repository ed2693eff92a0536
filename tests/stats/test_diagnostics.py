import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control
from shapes import MISSHAPEN, sound
from support import codes, pvalues
from supportline.analysis.checks import shape_notices


def shapes(p):
    return [notice.code for notice in shape_notices(np.sort(p))]


@pytest.mark.parametrize("m", [2000, 200_000])
@pytest.mark.parametrize("code", MISSHAPEN)
def test_each_shape_is_named(code, m):
    assert shapes(MISSHAPEN[code](np.random.default_rng(0), m)) == [code]


def test_sound_p_values_rarely_get_a_shape_warning():
    rng = np.random.default_rng(1)
    sizes, signals = (
        rng.choice([200, 2000, 20_000], 1000),
        rng.uniform(0, 0.4, 1000) * (rng.random(1000) < 0.5),
    )
    assert (
        np.mean([bool(shapes(sound(rng, m, s))) for m, s in zip(sizes, signals, strict=True)])
        <= 0.03
    )


@pytest.mark.parametrize("summit", [[325] * 15, [330] * 5 + [280] * 4 + [240] * 6])
def test_a_dip_that_rises_to_a_plateau_or_broad_summit_is_a_hill_and_not_a_bump(summit):
    counts = [900, 250, 270, 310, 320, *summit]
    p = np.concatenate([np.linspace(i + 0.01, i + 0.99, n) / 20 for i, n in enumerate(counts)])
    assert shapes(np.repeat(p, 3)) == ["hill_shape"]


def test_a_certain_but_small_rise_is_not_reported():
    assert shapes(np.random.default_rng(2).random(2_000_000) ** 0.97) == []


@pytest.mark.parametrize(
    ("p", "options", "expected"),
    [
        (pvalues(2000), {}, set()),
        (np.char.mod("%.3g", pvalues(30_000)), {}, set()),
        (np.append(pvalues(2000), [0] * 20), {}, set()),
        (pvalues(20, 0.6), {}, {"few_tests"}),
        (np.linspace(0.01, 1, 500), {}, {"pi0_above_one"}),
        (pvalues(2000, 0.9), {}, {"low_pi0", "wide_spread"}),
        (pvalues(2000).round(2), {}, {"coarse_pvalues"}),
        (np.maximum(pvalues(2000), 1 / 1001), {}, {"coarse_pvalues"}),
        (np.linspace(0, 0.8, 500), {"pi0": "bootstrap"}, {"pi0_fallback"}),
    ],
)
def test_warnings_reach_the_summary(call, p, options, expected):
    table = pd.DataFrame({"pvalue": p}).rename(index="G{}".format)
    assert codes(call(table, **options)) == expected | {"no_effect"}


def test_adjusted_values_under_the_name_of_raw_ones_do_not_pass_in_silence(call):
    adjusted = false_discovery_control(pvalues(5000, 0.05))
    assert "coarse_pvalues" in codes(call(pd.DataFrame({"pvalue": adjusted})))
