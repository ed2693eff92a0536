"""Rows that a join with an annotation has copied are one test each."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control
from support import defined_hits, deseq2, reading_codes

FULL = deseq2(600).rename_axis("gene").reset_index()
HITS = defined_hits(FULL["pvalue"], "sl", 0.2)


def joined(table, seed=0):
    """Each row once or, at random, up to three times, with another transcript type each."""
    times = np.random.default_rng(seed).choice([1, 1, 1, 2, 3], len(table))
    copied = table.iloc[np.repeat(np.arange(len(table)), times)].reset_index(drop=True)
    return copied.assign(term=[f"type {n}" for count in times for n in range(count)])


@pytest.mark.parametrize("names", [{}, {"pvalue": "Wert", "padj": "korrigiert"}])
def test_copies_count_once_and_stay_in_the_table(call, names):
    table = joined(FULL).rename(columns=names)
    result = call(table, {"sl": [0.2]})
    assert result.summary[["n_tests", "n_hits"]].to_numpy().tolist() == [[600, HITS]]
    assert reading_codes(result) == {"repeated_rows"}
    is_repeated = result.annotated["test_status"] == "repeated"
    assert is_repeated.tolist() == table["gene"].duplicated().tolist()
    assert result.hits("sl", 0.2)["feature_id"].is_unique


def test_copies_of_filtered_and_untested_rows_raise_no_alarm(call):
    table = FULL.copy()
    table.loc[:49, "pvalue"] = np.nan
    table["padj"] = np.nan
    table.loc[100:, "padj"] = false_discovery_control(table["pvalue"][100:])
    result = call(joined(table))
    assert set(result.summary["n_tests"]) == {500}
    assert reading_codes(result) == {"repeated_rows", "upstream_filter"}


def test_a_cut_table_with_copies_proves_its_number_of_tests(call):
    result = call(joined(FULL.query("padj < 0.2")), {"sl": [0.2]})
    assert result.summary[["n_tests", "n_hits"]].to_numpy().tolist() == [[600, HITS]]


def test_bonferronis_values_count_once_in_each_cluster(call):
    parts = {name: deseq2(600, seed=n).query("pvalue < 0.01") for n, name in enumerate("ab")}
    table = pd.concat(parts, names=["cluster", "gene"]).reset_index()
    table["padj"] = np.minimum(table["pvalue"] * 600, 1)
    hits = [defined_hits(part["pvalue"], "sl", 0.2, n_tests=600) for part in parts.values()]
    assert (
        call(joined(table).drop(columns="term"), {"sl": [0.2]}).summary["n_hits"].tolist() == hits
    )


def test_copies_are_found_by_their_symbol_where_the_join_added_the_ids(call):
    table = joined(FULL).assign(ensembl_gene_id=lambda t: [f"ENSG{n:011}" for n in t.index])
    table = table[["baseMean", "ensembl_gene_id", "gene", "log2FoldChange", "pvalue", "padj"]]
    assert call(table, {"sl": [0.2]}).summary["n_hits"].tolist() == [HITS]


@pytest.mark.parametrize("has_adjusted", [True, False])
def test_copies_that_were_corrected_as_tests_or_cannot_be_proved_stay_tests(
    call, caplog, has_adjusted
):
    table = joined(FULL).drop(columns=["term", "padj"])
    if has_adjusted:
        table["padj"] = false_discovery_control(table["pvalue"])
    result = call(table)
    assert set(result.summary["n_tests"]) == {len(table)}
    assert reading_codes(result) == {"duplicate_ids"}
    assert "join" in caplog.text


def test_rows_with_one_id_and_p_value_but_other_effects_are_no_copies(call):
    table = FULL.nsmallest(60, "pvalue").assign(padj=lambda t: np.minimum(600 * t["pvalue"], 1))
    other = table.head(3).assign(log2FoldChange=9.5)
    result = call(pd.concat([table, other], ignore_index=True))
    assert reading_codes(result) == {"incomplete_table", "duplicate_ids"}
