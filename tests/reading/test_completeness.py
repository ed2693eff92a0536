import io

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control
from statsmodels.stats.multitest import multipletests
from support import defined_hits, deseq2, reading_codes
from supportline import InputError

FULL = deseq2(3000)
CUT = FULL.query("padj < 0.05")


def n_tests(result):
    return set(result.summary["n_tests"])


def workbook(sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        for name, rows in sheets.items():
            rows.to_excel(writer, sheet_name=name)
    return file.getvalue()


def test_rows_filtered_upstream_are_left_out_unless_asked(call):
    table = FULL.copy()
    kept = table["baseMean"] > 30
    table["padj"] = pd.Series(false_discovery_control(table["pvalue"][kept]), table.index[kept])
    result = call(table)
    assert (n_tests(result), reading_codes(result)) == ({kept.sum()}, {"upstream_filter"})
    np.testing.assert_allclose(result.annotated["padj_bh"], table["padj"], rtol=1e-11)
    everything = call(table, filter="none")
    assert (n_tests(everything), reading_codes(everything)) == ({3000}, set())


def test_an_empty_adjusted_column_is_no_filter(call):
    assert n_tests(call(FULL.assign(padj=np.nan))) == {3000}


@pytest.mark.parametrize("digits", ["%.3g", "%.2E", "%.6g", "%.4f", "%.6f"])
def test_a_rounded_full_table_is_complete(call, digits):
    result = call(FULL.to_csv(float_format=digits))
    assert n_tests(result) == {3000}
    assert reading_codes(result) <= {"coarse_pvalues"}


@pytest.mark.parametrize(
    "table",
    [
        CUT,
        CUT.query("abs(log2FoldChange) > 0.6"),
        FULL.nsmallest(10, "pvalue"),
        FULL.drop(FULL.query("pvalue > 0.1").index[::2]),
        CUT.assign(padj=np.minimum(CUT["pvalue"] * 3000, 1)),
    ],
    ids=["at padj", "at padj and effect", "top ten", "some large p removed", "Bonferroni"],
)
def test_the_adjusted_column_proves_the_number_of_tests(call, table):
    result = call(table, {"sl": [0.2], "sl_adaptive": [0.2]})
    assert (n_tests(result), reading_codes(result)) == ({3000}, {"incomplete_table"})
    assert set(result.summary["pi0"]) == {1}
    assert set(result.summary["n_hits"]) == {defined_hits(table["pvalue"], "sl", 0.2, n_tests=3000)}


def test_a_rounded_bonferroni_column_gives_a_safe_number_of_tests(call):
    table = FULL[["pvalue"]].assign(padj=np.minimum(FULL["pvalue"] * 25_129, 1))
    (found,) = n_tests(call(table.to_csv(float_format="%.3g")))
    assert 25_129 <= found < 25_200


def test_a_cluster_that_proves_nothing_takes_its_siblings_factor(call):
    weak = pd.DataFrame({"pvalue": [0.005, 0.008]}, index=["G1", "G2"])
    table = pd.concat({"a": CUT[["pvalue"]], "b": weak}, names=["cluster", "gene"]).reset_index()
    assert n_tests(call(table.assign(padj=np.minimum(table["pvalue"] * 3000, 1)))) == {3000}


@pytest.mark.parametrize(
    "text",
    [
        CUT.drop(columns="padj").to_csv(),
        "gene,p_val,p_val_adj\na,0.002,1\nb,0.005,1\n",
        FULL.nsmallest(1500, "pvalue").drop(columns="padj").to_csv(),
        "cluster,gene,pvalue\n" + "".join(f"c{i % 9},g{i},{i + 1}e-9\n" for i in range(45)),
    ],
    ids=["no adjusted column", "capped", "top half", "top five per cluster"],
)
def test_a_cut_table_without_proof_is_refused_until_told(call, text):
    with pytest.raises(InputError, match="n_tests"):
        call(text)
    assert "incomplete_table" in reading_codes(call(text, n_tests=3000))


def test_later_ranks_prove_the_number_when_the_first_p_values_underflow(call):
    table = FULL.sort_values("pvalue").copy()
    table.iloc[:80, table.columns.get_indexer(["pvalue", "padj"])] = 0
    assert n_tests(call(table.head(300))) == {3000}


def test_a_column_of_zeros_proves_nothing(call):
    with pytest.raises(InputError, match="n_tests"):
        call(CUT.assign(pvalue=0, padj=0))


def test_holm_is_not_taken_for_bh(call):
    table = FULL.assign(padj=multipletests(FULL["pvalue"], method="holm")[1])
    assert n_tests(call(table.query("padj < 0.5"))) == {3000}
    assert not reading_codes(call(table))


def test_weighted_bh_proves_no_cut_and_no_groups(call):
    weight = pd.qcut(FULL["baseMean"], 3, labels=[0.4, 1.1, 1.5]).astype(float)
    padj = false_discovery_control(np.minimum(FULL["pvalue"] / weight, 1))
    result = call(FULL.assign(padj=padj, weight=weight))
    assert (n_tests(result), reading_codes(result)) == ({3000}, {"adjusted_mismatch"})


def test_rows_left_out_and_written_as_one_are_no_tests(call):
    kept = FULL["baseMean"] > 30
    padj = pd.Series(false_discovery_control(FULL["pvalue"][kept]), FULL.index[kept])
    result = call(FULL.assign(padj=padj).fillna(1))
    assert (n_tests(result), reading_codes(result)) == ({kept.sum()}, {"upstream_filter"})


def test_up_and_down_sheets_prove_their_number_together(call):
    halves = {"first": CUT.query("stat > 0"), "second": CUT.query("stat < 0")}
    summary = call(workbook(halves), {"sl": [0.2]}).summary
    hits = defined_hits(CUT["pvalue"], "sl", 0.2, n_tests=3000)
    assert summary[["n_tests", "n_hits"]].to_numpy().tolist() == [[3000, hits]]


def test_a_small_table_of_strong_signals_is_complete_if_bh_says_so(call):
    p = np.geomspace(1e-9, 0.03, 45)
    assert n_tests(call(pd.DataFrame({"pvalue": p, "padj": false_discovery_control(p)}))) == {45}


def test_an_adjusted_column_of_another_method_gives_a_warning(call):
    result = call(FULL.assign(padj=FULL["padj"] * 0.777))
    assert (n_tests(result), reading_codes(result)) == ({3000}, {"adjusted_mismatch"})


def test_n_tests_below_the_row_count_is_refused(call):
    with pytest.raises(InputError, match="n_tests is 100, but the table has 3,000"):
        call(FULL, n_tests=100)
    assert not reading_codes(call(FULL, n_tests=3000))


def test_a_column_of_nearly_all_ones_keeps_the_precision_of_its_other_values(call):
    p = np.sort(np.random.default_rng(1).random(400))[:100]
    p[0] = 0.00169206259876
    table = pd.DataFrame({"pvalue": p, "padj": np.minimum(400 * p, 1)})
    assert set(call(table.to_csv(float_format="%.17g")).summary["n_tests"]) == {400}


def test_weights_that_explain_the_adjusted_column_are_said_to_be_unused(call, caplog):
    weight = np.where(FULL["baseMean"] > 150, 1.6, 0.4)
    padj = false_discovery_control(np.minimum(FULL["pvalue"] / weight, 1))
    call(FULL.assign(padj=padj, weight=weight))
    assert "weights are not used" in caplog.text
    caplog.clear()
    call(FULL.assign(padj=padj, weight=2 - weight))
    assert "no known correction" in caplog.text


def test_cells_of_zero_with_a_decimal_fake_no_proof(call):
    def top_ten(smallest):
        p = np.geomspace(1, 1e9, 10) * smallest
        return pd.DataFrame({"pvalue": p, "padj": p * 5000 / np.arange(1, 11)}, list("abcdefghij"))

    clusters = {"zeros": top_ten(0.0), "strong": top_ten(1e-120), "weaker": top_ten(1e-60)}
    table = pd.concat(clusters, names=["cluster", "gene"]).reset_index()
    assert n_tests(call(table)) == {5000}


@pytest.mark.parametrize("digits", [None, "%.17g"])
def test_underflow_in_single_precision_spoils_no_proof(call, digits):
    p = FULL["pvalue"] ** 9
    table = pd.DataFrame({"pvalue": p, "padj": false_discovery_control(p)}).nsmallest(400, "pvalue")
    single = table.astype(np.float32)
    assert (single["pvalue"] == 0).any()
    assert n_tests(call(single.to_csv(float_format=digits))) == {3000}


@pytest.mark.parametrize("layout", ["sheets", "side by side", "one weak cluster"])
def test_top_twenty_lists_are_judged_together(call, layout):
    tops = {f"c{n}": deseq2(3000, seed=n).nsmallest(20, "pvalue")[["pvalue"]] for n in range(16)}
    if layout == "one weak cluster":
        tops["c0"] = deseq2(20)[["pvalue"]]
        content = pd.concat(tops, names=["cluster", "gene"]).reset_index()
    elif layout == "sheets":
        content = workbook(tops)
    else:
        blocks = [top.reset_index(names="gene").add_prefix(f"{n}_") for n, top in tops.items()]
        content = pd.concat(blocks, axis=1)
    with pytest.raises(InputError, match="n_tests"):
        call(content)


def test_small_whole_families_are_not_taken_for_top_lists(call):
    panels = {f"c{n}": deseq2(12, 0.5, n)[["pvalue"]] for n in range(16)}
    assert n_tests(call(workbook(panels))) == {12}


@pytest.mark.parametrize("signs", [(1, -1, 1), (-1, 1, 1), (1, 1, -1)])
def test_tiny_up_and_down_sheets_have_their_sibling_pairs_number(call, signs):
    cuts = {name: deseq2(3000, seed=n).query("padj < 0.05") for n, name in enumerate("AB")}
    cuts["C"] = deseq2(3000, 0.002, 7).nsmallest(3, "pvalue").assign(log2FoldChange=signs)
    sheets = {}
    for name, rows in cuts.items():
        is_up = rows["log2FoldChange"] > 0
        sheets |= {f"{name} up": rows[is_up], f"{name} down": rows[~is_up]}
    summary = call(workbook(sheets), {"sl": [0.2]}).summary
    assert summary["family"].tolist() == [f"{name} up + {name} down" for name in "ABC"]
    assert set(summary["n_tests"]) == {3000}
