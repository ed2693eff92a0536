"""The workbook's sheet for people, and its sheets of stable hits."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import analysed, defined_hits, deseq2, read_record, read_text_tsv, save
from supportline.outputs.table_folder import write_results
from supportline.outputs.workbook import write_workbook

EFFECT, RISK = "Effect: log2 fold change", "Risk of being false"


@pytest.fixture
def write(tmp_path):
    """`codes` gives families a warning, and `stable` gives each family its stable values."""

    def run(table, annotation=None, codes=None, stable=None, **options):
        write_results(analysed(table, annotation, {"sl": [0.1, 0.2]}, **options), tmp_path)
        record = read_record(tmp_path)
        for family, code in (codes or {}).items():
            warning = {"family": family, "code": code, "message": "Why.", "severity": "note"}
            record["warnings"].append(warning)
        lists = [tmp_path / "hits" / f"sl_{level}.tsv" for level in (0.1, 0.2)]
        if stable:
            hits = read_text_tsv(lists[-1])
            values = hits["test_family"].map(stable)
            hits["lfdr_sl_stable"] = values
            hits.to_csv(lists[-1], sep="\t", index=False, na_rep="NA")
            lists.append(tmp_path / "hits" / "sl_stable_0.2.tsv")
            hits[values <= 0.2].to_csv(lists[-1], sep="\t", index=False)
        write_workbook(tmp_path / "summary.tsv", lists, record, tmp_path / "hits.xlsx")
        return tmp_path / "hits.xlsx"

    return run


def sheet(path, name="hits"):
    return pd.read_excel(path, name, engine="openpyxl", dtype={"Id": str})


def clusters(*names):
    return pd.concat(deseq2(seed=seed).assign(cluster=name) for seed, name in enumerate(names))


def test_the_workbook_opens_on_the_main_list_in_words(write):
    table = deseq2().set_axis([f"{n * n:06}" for n in range(300)]).assign(symbol="MARCH1")
    table["symbol"] += table.index
    path = write(table.rename_axis("gene_id"))
    expected = table.sort_values("pvalue").head(defined_hits(table["pvalue"], "sl", 0.2))
    hits = sheet(path)
    assert list(hits) == ["Symbol", "Id", EFFECT, "Mean expression", RISK]
    assert hits["Id"].tolist() == expected.index.tolist()
    assert hits["Symbol"].tolist() == expected["symbol"].tolist()
    np.testing.assert_allclose(hits.iloc[:, 2:4], expected[["log2FoldChange", "baseMean"]])
    assert (hits[RISK] <= 0.1).sum() == defined_hits(table["pvalue"], "sl", 0.1)
    book = openpyxl.load_workbook(path)
    assert book.active.title == book.sheetnames[-1] == "hits"
    assert [page.title for page in book if page.sheet_view.tabSelected] == ["hits"]
    assert [cell.number_format for cell in book.active[2][1:3]] == ["@", "0.00"]


@pytest.mark.parametrize("column", ["pvalue", "padj"])
def test_ties_go_by_the_size_of_the_effect(write, column):
    table = deseq2().sort_values("pvalue")[["log2FoldChange", column]]
    table.iloc[:4] = [[1, 0], [-3, 0], [1.79769e308, 0], [2, 0]]
    hits = sheet(write(table))
    assert hits["Id"][:4].tolist() == table.index[[2, 1, 3, 0]].tolist()
    assert float(hits.iloc[0, 1]) == np.inf


def test_there_are_no_empty_columns_and_row_numbers_are_no_ids(write):
    assert list(sheet(write(deseq2()[["pvalue"]]))) == ["Id", RISK]
    assert list(sheet(write(deseq2()[["pvalue"]].reset_index(drop=True)))) == ["Row number", RISK]


def test_the_annotations_symbol_comes_before_the_tables(write, tmp_path):
    table = deseq2().sort_values("pvalue").set_axis([f"ENSG{n:011}" for n in range(300)])
    table["symbol"] = [f"OLD{n}" for n in range(300)]
    rows = "".join(f"ENSG{n:011}\tNEW{n}\n" for n in range(1, 300))
    genes = save(tmp_path / "genes.tsv", "gene_id\tsymbol\n" + rows)
    assert sheet(write(table, genes))["Symbol"][:2].tolist() == ["OLD0", "NEW1"]


def test_no_hits_is_said_in_words(write):
    table = deseq2()[["pvalue"]].assign(pvalue=np.linspace(0.2, 1, 300))
    assert sheet(write(table))["Note"].item() == "SL at 0.2 gives no hits."


def test_no_risk_is_stated_for_a_test_of_cells(write):
    hits = sheet(write(deseq2(), codes={"all": "cells_as_replicates"}))
    assert RISK not in hits
    assert hits["Note"].str.contains("cells as replicates").all()


def test_each_comparison_says_whether_its_hits_are_stable(write):
    stable = {"b": 0.2, "a": 0.21, "c": np.nan}
    path = write(clusters(*stable), codes={"c": "counts_mismatch"}, stable=stable)
    verdicts = sheet(path)[["Comparison", "Stable"]].drop_duplicates().to_numpy().tolist()
    assert sorted(verdicts) == [["a", "no"], ["b", "yes"], ["c", "not checked"]]
    assert set(sheet(path, "sl_stable_0.2 (partial)")["test_family"]) == {"b"}


def test_a_stable_list_that_could_not_be_made_does_not_pass_for_empty(write):
    path = write(deseq2(), codes={"all": "not_checked"}, stable={"all": np.nan})
    assert "Stable" not in sheet(path)
    assert sheet(path, "sl_stable_0.2")["Note"].item().startswith("Not checked")


def test_text_is_stored_where_openxlsx_unescapes_it(write):
    path = write(deseq2().add_prefix("R&D <", axis=0))
    with zipfile.ZipFile(path) as book:
        assert [name for name in book.namelist() if b"R&amp;D" in book.read(name)] == [
            "xl/sharedStrings.xml"
        ]
    assert sheet(path)["Id"].str.startswith("R&D <G").all()
