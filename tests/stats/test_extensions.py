"""min_effect, sl_robust and sl_stratified against their definitions and reference values."""

import statistics
from fractions import Fraction

import numpy as np
import pytest
import supportline
from scipy.stats import norm, rankdata
from support import EXAMPLE, defined_hits, pvalues
from supportline import InputError, adjust

LEVELS = [0.05, 0.2, 0.5]


def defined_list(p, procedure, level, eligible, n_tests=None):
    """The hits by the definition: the eligible p-values, ranked among themselves."""
    m, pi0, limit = n_tests or p.size, 1, 1
    if procedure.endswith("adaptive"):
        pi0, limit = Fraction(2 * (1 + int((p > 0.5).sum())), m), 0.5
    rows = np.flatnonzero(eligible & (p <= limit))
    rows = rows[np.argsort(p[rows])]
    count = defined_hits(p[rows], procedure[:2], Fraction(str(level)) / pi0, n_tests=m)
    return set(rows[:count])


def called(adjusted, level):
    return set(np.flatnonzero(adjusted <= level))


@pytest.mark.parametrize("procedure", ["sl", "sl_adaptive", "bh", "bh_adaptive"])
def test_a_mask_follows_the_definition(procedure):
    rng = np.random.default_rng(1)
    for _ in range(200):
        m = rng.integers(1, 40)
        p, eligible = np.round(rng.random(m) ** 4, 3), rng.random(m) < rng.random()
        adjusted = adjust(p, procedure, eligible=eligible)
        assert (adjusted[~eligible] == 1).all()
        for level in LEVELS:
            assert called(adjusted, level) == defined_list(p, procedure, level, eligible)


def test_robust_sl_is_sl_after_genomic_control():
    rng = np.random.default_rng(2)
    for _ in range(40):
        m = rng.integers(100, 300)
        z = np.abs(rng.normal(size=m) * rng.uniform(0.7, 2.5) + 8 * (rng.random(m) < 0.1))
        eligible = rng.random(m) < rng.choice([0.5, 1])
        spread = max(1, statistics.median(z) / norm.ppf(0.75))
        adjusted = adjust(2 * norm.sf(z), "sl_robust", eligible=eligible)
        for level in LEVELS:
            expected = defined_list(2 * norm.sf(z / spread), "sl", level, eligible)
            assert called(adjusted, level) == expected


def test_robust_sl_needs_every_p_value_of_a_hundred_tests(caplog):
    assert np.isnan(adjust(pvalues(99), "sl_robust")).all()
    assert np.isnan(adjust(pvalues(200), "sl_robust", n_tests=201)).all()
    assert "robust_unavailable" in caplog.text
    assert np.isfinite(adjust(pvalues(100), "sl_robust")).all()


def test_zeros_are_robust_hits_unless_they_are_typical():
    assert (adjust([0] * 10 + [0.1] * 90, "sl_robust")[:10] == 0).all()
    assert (adjust([0] * 60 + [0.1] * 40, "sl_robust") > 0.5).all()


@pytest.mark.parametrize("m", [3999, 4000, 6500, 23_000])
def test_stratified_sl_is_sl_within_each_stratum(m):
    rng = np.random.default_rng(m)
    p = np.round(pvalues(m, 0.1, m), 7)
    covariate = np.round(rng.lognormal(size=m), rng.choice([1, 8]))
    covariate[rng.random(m) < (0.05 if m > 4000 else 0)] = np.nan
    eligible, known = rng.random(m) < 0.8, ~np.isnan(covariate)
    k, strata = min(max(known.sum() // 2000, 1), 10), np.full(m, -1)
    strata[known] = (rankdata(covariate[known], "min") - 1) * k // known.sum()
    expected = set()
    for stratum in set(strata):
        inside = strata == stratum
        expected |= defined_list(p, "sl", 0.2, eligible & inside, int(inside.sum()))
    adjusted = adjust(p, "sl_stratified", covariate=covariate, eligible=eligible)
    assert called(adjusted, 0.2) == expected


def test_without_strata_the_result_is_sls():
    p = pvalues(5000)
    assert np.array_equal(adjust(p, "sl_stratified"), adjust(p))
    assert np.array_equal(adjust(p, "sl_stratified", covariate=p * np.nan), adjust(p))
    cut = adjust(p, "sl_stratified", 6000, covariate=np.arange(5000))
    assert np.array_equal(cut, adjust(p, "sl", 6000))


@pytest.mark.parametrize(
    "options",
    [{"eligible": [True]}, {"eligible": [0.3, 2]}, {"covariate": [1]}, {"covariate": ["a", "b"]}],
)
def test_a_mask_or_covariate_that_does_not_fit_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        adjust([0.1, 0.2], **options)


@pytest.mark.parametrize(
    ("file", "spread", "plain", "from_0585", "from_1"),
    [
        ("airway_deseq2.csv.gz", 1.7538846, [933, 1141, 3191, 3860], 1731, [806, 485, 864]),
        ("all_limma.tsv.gz", 1.0960982, [102, 113, 186, 254], 100, [26, 17, 27]),
    ],
)
def test_the_examples_give_the_reference_values(file, spread, plain, from_0585, from_1):
    def summary(procedures, levels, **options):
        return supportline.call(
            EXAMPLE / file, dict.fromkeys(procedures, levels), **options
        ).summary

    new = ["sl_robust", "sl_stratified"]
    found = summary(new, [0.1, 0.2])
    assert found["n_hits"].tolist() == plain
    assert found["spread"].tolist() == pytest.approx([spread] * 4, abs=1e-7)
    assert summary(["sl"], [0.2], min_effect=0.585)["n_hits"].item() == from_0585
    assert summary(["sl", *new], [0.2], min_effect=1)["n_hits"].tolist() == from_1
