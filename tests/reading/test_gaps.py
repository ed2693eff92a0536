"""Tables that lack some of their top rows, and whole ones that could be taken for such."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control
from support import defined_hits, deseq2, reading_codes

SL = {"sl": [0.2]}
CUTS = {
    "significant and up": lambda table: table.query("log2FoldChange > 0 and padj < 0.25"),
    "by signed score": lambda table: table.nlargest(400, "stat"),
    "lost in a join": lambda table: table.sample(frac=0.6, random_state=0),
}


def hit_ids(table, n_tests=None):
    count = defined_hits(table["pvalue"], "sl", 0.2, n_tests=n_tests)
    return set(table.nsmallest(count, "pvalue").index)


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("n_tests", [1200, 1201, 2310])
def test_the_number_of_tests_is_found_and_no_hit_is_added(call, cut, n_tests):
    full = deseq2(n_tests, seed=n_tests)
    listed = CUTS[cut](full)
    result = call(listed.to_csv(float_format="%.12g"), SL)
    assert result.summary["n_tests"].tolist() == [n_tests]
    assert set(result.hits("sl", 0.2)["feature_id"]) == hit_ids(listed, n_tests) <= hit_ids(full)
    assert reading_codes(result) == {"incomplete_table"}


def test_a_table_with_few_gaps_keeps_its_row_count_and_is_warned_of(call):
    full = deseq2(1200).sort_values("pvalue")
    result = call(full.iloc[1:].sample(1140, random_state=0), SL)
    assert result.summary["n_tests"][0] == len(result.annotated)
    assert reading_codes(result) == {"adjusted_mismatch"}


def test_a_family_too_short_for_a_proof_has_its_siblings_number(call):
    parts = {
        "long": deseq2(1200, 0.4).nlargest(300, "stat"),
        "short": deseq2(1200, 0.02, seed=1).nlargest(8, "stat").tail(5),
    }
    table = pd.concat(parts, names=["contrast", "gene"]).reset_index()
    assert call(table, SL).summary["n_tests"].tolist() == [1200, 1200]


def test_a_join_that_both_drops_and_copies_rows_is_undone(call):
    listed = CUTS["lost in a join"](deseq2(1200))
    times = np.random.default_rng(0).integers(1, 4, len(listed))
    result = call(listed.loc[listed.index.repeat(times)].to_csv(), SL)
    assert sorted(result.hits("sl", 0.2)["feature_id"]) == sorted(hit_ids(listed, 1200))
    assert reading_codes(result) == {"incomplete_table", "repeated_rows"}


@pytest.mark.parametrize("lam", [0.05, 0.3, 0.5, 0.65])
@pytest.mark.parametrize("seed", range(3))
def test_storeys_q_values_do_not_make_a_whole_table_a_cut_one(call, lam, seed):
    table = deseq2(1200, 0.3, seed)
    table["padj"] *= np.mean(table["pvalue"] > lam) / (1 - lam)
    assert call(table, SL).summary["n_tests"].tolist() == [1200]


def test_columns_that_were_corrected_together_are_each_whole(call):
    parts = [deseq2(600, share, seed) for seed, share in enumerate([0.4, 0.01])]
    adjusted = false_discovery_control(np.concatenate([part["pvalue"] for part in parts]))
    first, second = (
        part.assign(padj=own) for part, own in zip(parts, np.split(adjusted, 2), strict=True)
    )
    result = call(first.join(second, lsuffix="_early", rsuffix="_late"), SL)
    assert result.summary["n_tests"].tolist() == [600, 600]
    assert result.summary["n_hits"].tolist() == [len(hit_ids(part)) for part in parts]
    assert reading_codes(result) <= {"pi0_above_one"}
