"""A quick subset of the calibration, against the theorems and independently simulated values."""

import numpy as np
import pytest
from supportline.simulation import experiments, measures
from supportline.simulation.experiments import run_experiment
from supportline.simulation.models import Model
from supportline.simulation.plan import Plan
from supportline.stats.batch import count_hits
from supportline.stats.interval import lfdr_interval

# At m = 64 and level 0.2, for sl, sl_adaptive, bh and bh_adaptive.
REFERENCE = {
    Model(): {"last_hit_null": [0.150, 0.196, 0.536, 0.618], "fdr": [0.040, 0.054, 0.150, 0.197]},
    Model("equicorrelated", 0.5): {
        "last_hit_null": [0.112, 0.260, 0.335, 0.439],
        "max_lfdr": [0.159, 0.324],
    },
    Model("autoregressive", 0.8): {
        "last_hit_null": [0.134, 0.217, 0.447, 0.533],
        "max_lfdr": [0.153, 0.237],
    },
    Model("non_monotone"): {
        "last_hit_null": [0.149, 0.198, 0.567, 0.741],
        "max_lfdr": [0.173, 0.218],
    },
}


def largest_error(model):
    rows = measures.error_rates(model, np.random.default_rng(1), 50_000, 64, [0.2])
    return max(
        abs(row[measure] - value)
        for measure, values in REFERENCE[model].items()
        for row, value in zip(rows, values, strict=False)
    )


@pytest.mark.parametrize("model", REFERENCE, ids=lambda model: model.setting)
def test_error_rates_match_the_reference(model):
    assert largest_error(model) < 0.008


@pytest.mark.parametrize(
    "wrong",
    [
        lambda p, name, level: count_hits(p, name.replace("sl", "bh"), level),
        lambda p, name, level: count_hits(p, name, level * (1.2 if name == "sl" else 1)),
        lambda p, name, level: count_hits(p, name, level * (0.8 if name == "sl" else 1)),
    ],
    ids=["BH for SL", "level a fifth too high", "level a fifth too low"],
)
def test_that_check_notices_a_wrong_procedure(monkeypatch, wrong):
    monkeypatch.setattr(measures, "count_hits", wrong)
    assert largest_error(Model()) > 0.02


def test_regret_approaches_its_limit():
    rows = run_experiment("regret", Plan(1, 6000, 4096))
    known = [row for row in rows if row["pi0"] == "known" and row["m"] == 4096]
    for row, limit in zip(known, [0.0868, 0.1027], strict=True):
        assert row["regret_theory"] * 4096 ** (2 / 3) == pytest.approx(limit, abs=1e-4)
        assert row["regret"] == pytest.approx(row["regret_theory"], rel=0.15)


def test_hits_under_the_global_null_approach_their_limit():
    row = run_experiment("global_null", Plan(1, 40_000, 1024))[-1]
    assert row["hits_theory"] == pytest.approx(0.28125)
    assert row["hits"] == pytest.approx(0.28125, abs=4 * row["hits_se"])


def test_the_interval_covers_about_nine_times_in_ten():
    rows = run_experiment("coverage", Plan(1, 50_000, 1024))
    assert all(0.85 <= row["coverage"] <= 0.95 for row in rows if row["level"] == experiments.LEVEL)


def test_no_interval_for_bh_or_from_few_p_values():
    p = np.geomspace(1e-5, 1, 1000)
    assert lfdr_interval(p, 0.01, "sl", 0.2, 0.75) is not None
    assert lfdr_interval(p, 0.01, "bh", 0.2, 0.75) is None
    assert lfdr_interval(p[::50], 0.01, "sl", 0.2, 0.75) is None


def test_a_smallest_effect_keeps_the_guarantee_where_cutting_afterwards_breaks_it():
    rows = run_experiment("min_effect", Plan(1, 10_000, 1024))
    worst = {
        name: max(row["last_hit_null"] for row in rows if row["list"] == name)
        for name in ("min_effect", "cut afterwards")
    }
    assert worst["min_effect"] < 0.15 + 0.012 < 0.3 < worst["cut afterwards"]


def test_stratified_sl_has_the_theorems_error_in_each_stratum():
    rows = run_experiment("strata", Plan(1, 8000, 1024))
    for row in rows:
        if row["list"] == "sl_stratified":
            expected = pytest.approx(0.2 * row["pi0"], abs=4 * row["last_hit_null_se"])
            assert row["last_hit_null"] == expected
    assert max(row["last_hit_null"] for row in rows if row["list"] == "sl") > 0.4


def test_the_seed_decides_the_result():
    first, again, other = (run_experiment("misuse", Plan(seed, 500, 1024)) for seed in (1, 1, 2))
    assert first == again != other
