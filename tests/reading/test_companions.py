"""Ids, and what is said of effects and of the kind of test."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2, f, false_discovery_control
from support import deseq2, reading_codes
from supportline import InputError

RESULTS = deseq2(400).reset_index(drop=True)
RNG = np.random.default_rng(0)
ENTREZ = RNG.choice(np.arange(1000, 300_000), 400, replace=False)
NUMBERED = {
    "no column": RESULTS.to_csv(index=False),
    "pandas' index": RESULTS.to_csv(),
    "R's, sorted": RESULTS.rename(index=lambda n: n + 1).sort_values("pvalue").to_csv(),
    "filtered": RESULTS.rename(index=lambda n: 3 * n + 1).to_csv(),
    "top rows": RESULTS.nsmallest(20, "pvalue").to_csv(),
    "called id": RESULTS.to_csv(index_label="id"),
    "an empty column": RESULTS.assign(genes=np.nan).to_csv(index=False),
    "positions": RESULTS.assign(start=ENTREZ).to_csv(index=False),
}


@pytest.mark.parametrize("shape", NUMBERED)
def test_row_numbers_are_no_ids(call, shape):
    assert reading_codes(call(NUMBERED[shape])) - {"incomplete_table"} == {"row_numbers"}


@pytest.mark.parametrize("name", ["EntrezIds", "ncbi_gene_id", "NCBI", "id"])
@pytest.mark.parametrize("index", [True, False])
def test_numeric_ids_are_found_under_any_name(call, name, index):
    result = call(RESULTS.assign(**{name: ENTREZ}).to_csv(index=index))
    assert result.annotated["feature_id"].tolist() == list(map(str, ENTREZ))
    assert not reading_codes(result)


def test_entrez_row_names_are_ids(call):
    assert not reading_codes(call(RESULTS.set_axis(ENTREZ).to_csv()))


def test_names_go_before_a_column_called_id_that_counts_the_rows(call):
    table = RESULTS.assign(locus=[f"L{n}" for n in range(400)])
    assert call(table.to_csv(index_label="ID")).annotated["feature_id"][7] == "L7"


def test_the_user_can_declare_small_numbers_ids(call):
    assert not reading_codes(call(RESULTS.to_csv(index_label="id"), columns={"id": "id"}))


def likelihood_ratios(degrees, column="stat"):
    statistic = RNG.noncentral_chisquare(degrees, 20 * (RNG.random(400) < 0.3) + 1e-9)
    p = chi2.sf(statistic, degrees)
    table = deseq2(400).drop(columns="stat").assign(pvalue=p, padj=false_discovery_control(p))
    return table.assign(**{column: statistic})


@pytest.mark.parametrize(("degrees", "column"), [(2, "stat"), (3, "LR"), (11, "stat")])
@pytest.mark.parametrize("digits", ["%.17g", "%.3g"])
def test_a_test_of_several_differences_is_told_from_a_pairs(call, caplog, degrees, column, digits):
    result = call(likelihood_ratios(degrees, column).to_csv(float_format=digits))
    assert reading_codes(result) == {"effect_not_tested"}
    assert f"column '{column}'" in caplog.text


def test_a_likelihood_ratio_test_of_two_groups_is_a_pairs(call):
    assert not reading_codes(call(likelihood_ratios(1)))


@pytest.mark.parametrize("degrees", [1, 2, 5])
@pytest.mark.parametrize(
    ("residual", "cut"), [((6, 6), 1), ((9.3, 9.3), 0.01), ((120, 120), 0.01), ((6, 12), 1)]
)
def test_an_f_test_of_several_differences_is_told_from_a_pairs(call, degrees, residual, cut):
    rng = np.random.default_rng(degrees)
    residual = rng.uniform(*residual, 400)
    statistic = rng.noncentral_f(degrees, residual, 40 * (rng.random(400) < 0.3) + 1e-9)
    p = f.sf(statistic, degrees, residual)
    table = deseq2(400).drop(columns="stat").assign(F=statistic, pvalue=p)
    table["padj"] = false_discovery_control(p)
    result = call(table[p < cut].to_csv(float_format="%.4g"))
    assert ("effect_not_tested" in reading_codes(result)) == (degrees > 1)


def test_only_the_joint_test_among_several_families_is_warned_of(call):
    parts = {"pair": deseq2(400), "all three": likelihood_ratios(2)}
    summary = call(pd.concat(parts, names=["contrast", "gene"]).reset_index()).summary
    warned = summary[summary["warnings"].str.contains("effect_not_tested")]
    assert set(warned["family"]) == {"all three"}


@pytest.mark.parametrize(("n_in_group", "codes"), [(731, {"cells_as_replicates"}), (6, set())])
def test_seurat_on_cells_is_warned_of_and_on_summed_samples_is_not(call, n_in_group, codes):
    table = deseq2()[["pvalue", "log2FoldChange"]].set_axis(["p_val", "avg_log2FC"], axis=1)
    for column in ("pct.1", "pct.2"):
        table[column] = np.round(RNG.integers(0, n_in_group + 1, len(table)) / n_in_group, 3)
    assert reading_codes(call(table)) == codes


def test_a_probability_of_change_is_not_offered_as_a_p_value(call):
    table = deseq2()[["baseMean", "log2FoldChange"]].set_axis(["D", "M"], axis=1)
    with pytest.raises(InputError, match="'prob' seems to be a probability of change") as refusal:
        call(table.assign(prob=1 - deseq2()["pvalue"]))
    assert "--pvalue-column" not in str(refusal.value)


@pytest.mark.parametrize("name", ["logCPM", "log2CPM", "AveExpr"])
def test_mean_expression_is_not_offered_as_an_effect(call, caplog, name):
    table = deseq2()[["pvalue", "padj"]].assign(**{name: deseq2()["stat"].abs() - 0.3})
    assert call(table).summary["n_up"].isna().all()
    assert "no_effect" in caplog.text
    assert name not in caplog.text
