"""SL's list from BH-adjusted values, with no p-values and no number of tests."""

import numpy as np
import pandas as pd
import pytest
import supportline
from support import EXAMPLE, codes, defined_hits, deseq2, read_record, read_tsv, save

FULL = deseq2(3000)


def test_airway_gives_the_counts_of_its_raw_p_values(call):
    table = pd.read_csv(EXAMPLE / "airway_deseq2.csv.gz", index_col=0)[["log2FoldChange", "padj"]]
    summary = call(table, {"sl": [0.05, 0.1, 0.2], "bh": [0.1]}).summary
    assert summary["n_hits"].tolist() == [2763, 3246, 3781, 4824]


@pytest.mark.parametrize("seed", range(20))
def test_whole_tables_and_their_top_rows_give_the_defined_hits(call, seed):
    rng = np.random.default_rng(seed)
    table = deseq2(int(rng.integers(30, 400)), rng.random() / 2, seed).sort_values("pvalue")
    level = float(rng.choice([0.05, 0.1, 0.2, 0.4]))
    hits = defined_hits(table["pvalue"], "sl", level)
    top = table.query("padj <= @level") if seed % 2 and hits else table
    found = call(top[["padj"]].sample(frac=1, random_state=seed), {"sl": [level]}).hits("sl", level)
    assert set(found["feature_id"]) == set(table.index[:hits])


def test_a_cut_table_too_rounded_to_prove_its_size_is_answered_and_can_be_told(call):
    text = FULL.query("padj < 0.2").to_csv(float_format="%.3g")
    result = call(text, {"sl": [0.2]})
    assert "from_adjusted" in codes(result)
    assert result.summary["n_hits"][0] == pytest.approx(
        defined_hits(FULL["pvalue"], "sl", 0.2), 0.02
    )
    assert "from_adjusted" not in codes(call(text, n_tests=3000))


def test_what_needs_raw_p_values_is_missing_in_the_files(cli, tmp_path):
    table = save(tmp_path / "t", FULL[["log2FoldChange", "padj"]])
    assert "warning from_adjusted" in cli("call", table, "--out", tmp_path / "out")[2]
    summary, rows = (read_tsv(tmp_path / "out" / f"{n}.tsv") for n in ("summary", "annotated"))
    assert summary[["n_tests", "p_threshold", "expected_false", "spread"]].isna().all(axis=None)
    assert set(summary["pi0"]) == {1}
    assert rows["test_p"].isna().all()
    np.testing.assert_allclose(rows["padj_bh"], FULL["padj"], rtol=1e-11)
    assert read_record(tmp_path / "out")["families"][0]["n_tests"] is None


def test_bonferroni_values_give_a_shorter_list(call):
    table = FULL[["pvalue"]].assign(p_bonferroni=np.minimum(FULL["pvalue"] * 3000, 1))
    alone, full = (set(call(t).hits("sl", 0.2)["feature_id"]) for t in (table.iloc[:, 1:], table))
    assert set() < alone < full


def test_a_column_rounded_to_zeros_is_refused(call):
    with pytest.raises(supportline.InputError, match="too many of them are 0"):
        call(FULL.query("padj < 0.01")[["padj"]].to_csv(float_format="%.2f"))
