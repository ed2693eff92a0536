"""Which warnings and notes a family gets."""

import numpy as np
import pandas as pd
import pytest
import supportline
from scipy.stats import norm
from support import codes, deseq2, pvalues, read_record, save


def test_a_wide_spread_gives_both_explanations_and_asks_for_the_counts(call, caplog):
    rng = np.random.default_rng(0)
    z = 1.7 * rng.normal(size=2000) + 9 * (rng.random(2000) < 0.05)
    result = call(pd.DataFrame({"pvalue": 2 * norm.sf(abs(z))}))
    row = result.summary.iloc[0]
    assert codes(result) == {"wide_spread", "no_effect", "row_numbers"}
    assert 0 < row.n_robust < row.n_hits
    for fact in ("common", "strong treatment", "batch", "--counts"):
        assert fact in caplog.text


def test_a_wide_spread_without_hits_needs_no_warning(call):
    result = call(pd.DataFrame({"pvalue": np.repeat([0.15, 0.9], [120, 80])}), {"sl": [0.2]})
    assert (result.summary["spread"].item() > 1.5, result.summary["n_hits"].item()) == (True, 0)
    assert "wide_spread" not in codes(result)


def test_a_list_that_cannot_be_what_was_asked_for_says_so(call):
    levels = {"sl_robust": [0.2], "sl_stratified": [0.2]}
    result = call(deseq2(5000).query("padj < 0.05"), levels)
    assert codes(result) == {"incomplete_table", "robust_unavailable", "one_stratum"}
    assert result.summary[["spread", "n_robust"]].isna().all(axis=None)
    assert result.annotated["lfdr_sl_robust"].isna().all()
    assert result.annotated["lfdr_sl_stratified"].equals(result.annotated["lfdr_sl"])
    assert not codes(call(deseq2(5000, 0.1), levels))


@pytest.mark.parametrize(
    ("top", "options", "code"),
    [
        (0.94, {"pi0": "smoother"}, "pi0_fallback"),
        (0.94, {"pi0": "bootstrap"}, "pi0_fallback"),
        (0.96, {"pi0": "smoother"}, "thin_tail"),
        (0.98, {"pi0": "smoother"}, "thin_tail"),
        (0.94, {"lam": 0.9}, "thin_tail"),
    ],
)
def test_an_estimate_from_an_empty_or_thin_tail_is_not_silent(call, caplog, top, options, code):
    p = np.linspace(0, top, 1000)
    supportline.adjust(p, "sl_adaptive", **options)
    assert code in caplog.text
    assert codes(call(pd.DataFrame({"pvalue": p}), **options)) == {code, "no_effect", "row_numbers"}


def test_sound_tails_are_seldom_called_thin(caplog):
    for seed in range(100):
        supportline.estimate_pi0(pvalues(2000, seed / 200, seed), "smoother")
    assert len(caplog.records) <= 2


def test_notes_are_told_apart_from_warnings(cli, tmp_path):
    table = deseq2(50).rename(index={"G1": "G2"})
    table.loc["G3", ["pvalue", "padj"]] = 0.5, np.nan
    table["padj"] = supportline.adjust(table["pvalue"].where(table["padj"].notna()), "bh")
    said = cli("call", save(tmp_path / "t", table), "--out", tmp_path / "out")[2]
    severities = {w["code"]: w["severity"] for w in read_record(tmp_path / "out")["warnings"]}
    assert severities == {
        "upstream_filter": "note",
        "few_tests": "note",
        "duplicate_ids": "warning",
    }
    assert [line.split()[0] for line in said.splitlines()] == ["note", "note", "warning"]


def test_few_rows_that_may_be_the_top_of_a_table_are_a_warning(cli, tmp_path):
    table = save(tmp_path / "t", deseq2(20).drop(columns="padj"))
    assert "warning few_tests" in cli("call", table, "--out", tmp_path / "out")[2]


def inflated(factor, m=2000):
    """A table whose scores are exactly `factor` times a standard normal's quantiles."""
    z = factor * norm.ppf((np.arange(m) + 0.5) / m)
    return pd.DataFrame({"logFC": z / 5, "pvalue": 2 * norm.sf(abs(z))})


def test_a_few_missing_rows_leave_the_checks_on_and_pi0_at_one(call):
    result = call(inflated(8), n_tests=2001)
    assert {"wide_spread", "low_pi0"} <= codes(result)
    assert set(result.summary["pi0"]) == {1}
    assert result.summary["spread"][0] == pytest.approx(8, rel=0.01)
    assert "hill_shape" in codes(call(inflated(0.6), n_tests=2001))
    assert call(inflated(8), n_tests=4000).summary["spread"].isna().all()


def test_missing_rows_count_as_ones_but_make_no_spike(call):
    result = call(inflated(2), n_tests=2200)
    median_p = np.median([*inflated(2)["pvalue"], *[1] * 200])
    expected = norm.isf(median_p / 2) / norm.isf(0.25)
    assert result.summary["spread"][0] == pytest.approx(expected, rel=1e-4)
    assert "spike_at_one" not in codes(result)


@pytest.mark.parametrize("effects", [np.zeros(2500), np.linspace(-2, 2, 2500)])
def test_unexpressed_rows_do_not_hide_a_wide_spread(call, effects):
    unexpressed = pd.DataFrame({"logFC": effects, "pvalue": 1.0})
    result = call(pd.concat([inflated(3), unexpressed], ignore_index=True))
    assert {"wide_spread", "spike_at_one"} <= codes(result)
    assert result.summary["spread"][0] == pytest.approx(3, rel=0.01)


def test_a_test_against_a_threshold_has_no_wide_spread(call):
    rng = np.random.default_rng(0)
    effect = 0.2 * rng.normal(size=4000) + 2 * rng.normal(size=4000) * (rng.random(4000) < 0.2)
    p = np.minimum(2 * norm.sf((abs(effect) - 1) / 0.2), 1)
    result = call(pd.DataFrame({"logFC": effect, "pvalue": p}))
    assert "spike_at_one" in codes(result)
    assert "wide_spread" not in codes(result)
