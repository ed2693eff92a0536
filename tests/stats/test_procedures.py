from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import false_discovery_control
from statsmodels.stats.multitest import local_fdr_correction
from support import defined_hits, pvalues
from supportline import adjust
from supportline.stats.batch import count_hits

PROCEDURES = ["sl", "sl_adaptive", "bh", "bh_adaptive"]
LEVELS = [0.01, 0.05, 0.1, 0.2, 0.25, 0.3, 0.5, 0.7, 0.9]


def tie_heavy(rng, m):
    grid = rng.choice([10, 20, 50, 100, 1000])
    return np.rint(rng.random(m) ** rng.choice([1, 2, 5]) * grid) / grid


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_hits_equal_the_definition_in_exact_fractions(procedure):
    rng = np.random.default_rng(1)
    for _ in range(600):
        p = tie_heavy(rng, rng.choice([1, 2, 3, 4, 5, 8, 10, 20, 25, 40]))
        lam = rng.choice([0.5, 0.3, 0.8])
        adjusted = adjust(p, procedure, lam=lam)
        for level in LEVELS:
            expected = defined_hits(p, procedure, level, Fraction(str(lam)))
            assert sorted(p[adjusted <= level]) == sorted(p)[:expected], (p, level, lam)


@pytest.mark.parametrize("procedure", ["sl", "bh"])
def test_a_larger_number_of_tests_follows_the_definition(procedure):
    rng = np.random.default_rng(2)
    for _ in range(200):
        p = np.round(tie_heavy(rng, 10) / 10, 4)
        adjusted = adjust(p, procedure, n_tests=50)
        assert [(adjusted <= a).sum() for a in LEVELS] == [
            defined_hits(p, procedure, a, n_tests=50) for a in LEVELS
        ]


@pytest.mark.parametrize("procedure", ["sl", "bh"])
@pytest.mark.parametrize("m", [5, 1000, 1_000_000])
def test_points_exactly_on_the_line_are_all_hits(procedure, m):
    p = np.arange(1, m + 1) / (20 * m)
    assert (adjust(p, procedure) == 0.05).all()


def test_oracles_agree():
    p = pvalues(5000)
    np.testing.assert_allclose(adjust(p, "bh"), false_discovery_control(p), rtol=1e-11)
    np.testing.assert_allclose(adjust(p, "sl"), local_fdr_correction(p).lfdr, rtol=1e-9)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_row_order_does_not_matter_and_equal_p_values_get_equal_values(procedure):
    rng = np.random.default_rng(3)
    p, order = tie_heavy(rng, 500), rng.permutation(500)
    adjusted = adjust(p, procedure)
    assert np.array_equal(adjust(p[order], procedure), adjusted[order])
    assert len(set(zip(p, adjusted, strict=True))) == len(set(p))


def test_zeros_and_subnormal_values_are_the_strongest_hits():
    p = [0.0, 5e-324, 5e-324, 1e-310, 0.9]
    assert adjust(p, "sl").tolist() == pytest.approx(
        [0, 1e-323, 1e-323, 5e-310, 1], rel=1e-9, abs=6e-324
    )
    assert (adjust(p, "bh")[:4] < 1e-300).all()


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_missing_values_are_kept_and_not_counted(procedure):
    adjusted = adjust([0.01, np.nan, 0.04, None], procedure)
    assert np.isnan(adjusted[[1, 3]]).all()
    assert np.array_equal(adjusted[[0, 2]], adjust([0.01, 0.04], procedure))
    assert adjust([], procedure).size == 0
    assert np.isnan(adjust([np.nan], procedure)).all()


def test_one_test_needs_no_correction():
    assert adjust([0.03], "sl") == adjust([0.03], "bh") == 0.03


def test_only_storeys_estimate_limits_the_hits_to_lambda():
    assert adjust([0.1, 0.6], "bh_adaptive").tolist() == [0.4, 1]
    assert adjust([0.1, 0.6], "bh_adaptive", pi0=0.5).tolist() == [0.1, 0.3]


def test_hits_of_a_cut_table_are_among_the_hits_of_the_full_table():
    rng = np.random.default_rng(4)
    for seed in range(100):
        p, kept = pvalues(200, seed=seed), rng.random(200) < rng.random()
        assert (
            adjust(p[kept], "sl_adaptive", n_tests=200) >= adjust(p, "sl")[kept] * (1 - 1e-9)
        ).all()


@pytest.mark.parametrize(
    ("procedure", "n_signals", "chance"), [("sl", 4, 0.15), ("sl_adaptive", 0, 0.2)]
)
def test_the_last_hit_is_null_as_often_as_the_theorems_say(procedure, n_signals, chance):
    """With no signal this also shows that pi0 is not capped, which would give 0.22."""
    rng, repeats = np.random.default_rng(5), 20_000
    draws = rng.random((repeats, 16))
    draws[:, :n_signals] **= 8
    false = 0
    for p in draws:
        hits = adjust(p, procedure) <= 0.2
        false += hits.any() and np.argmax(np.where(hits, p, -1)) >= n_signals
    assert false / repeats == pytest.approx(chance, abs=3.5 * np.sqrt(0.16 / repeats))


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_the_batched_form_gives_the_same_hits(procedure):
    rng = np.random.default_rng(6)
    rows = [pvalues(40, seed % 5 / 5, seed) for seed in range(200)]
    batch = np.sort(rows + [tie_heavy(rng, 40) for _ in range(200)])
    adjusted = np.array([adjust(row, procedure, lam=0.6) for row in batch])
    for level in LEVELS:
        assert np.array_equal(count_hits(batch, procedure, level, 0.6), (adjusted <= level).sum(1))
