"""Gene lists and the workbook."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import HOSTILE, deseq2, read_text_tsv, save
from supportline.outputs import workbook
from supportline.outputs.multiqc import multiqc_content
from supportline.pipeline import steps


@pytest.fixture
def table():
    table = deseq2().sort_values("pvalue").drop(columns="padj")
    table.index = [*HOSTILE, *table.index[len(HOSTILE) : -1], "007"]
    table.iloc[0, table.columns.get_loc("pvalue")] = 0
    table.iloc[-2, table.columns.get_loc("pvalue")] = np.nan
    return table.assign(entrez=np.arange(300) + 1000, code="01")


@pytest.fixture
def export(cli, tmp_path):
    def run(table):
        cli("call", save(tmp_path / "t", table), "--out", tmp_path / "out", "--sl", 0.2)
        steps.lists({}, tmp_path / "out" / "run.json")
        return tmp_path / "out"

    return run


def test_lists_hold_the_hits_by_direction_and_the_tested_background(export, table):
    out = export(table)
    lists = {
        path.stem: path.read_text().splitlines() for path in (out / "gene_lists" / "all").iterdir()
    }
    hits = table.head(len(read_text_tsv(out / "hits" / "sl_0.2.tsv")))
    assert lists["sl_0.2_all"] == hits.index.tolist()
    assert lists["sl_0.2_up"] == hits.query("log2FoldChange > 0").index.tolist()
    assert lists["sl_0.2_down"] == hits.query("log2FoldChange < 0").index.tolist()
    assert lists["background"] == table.index[:-2].tolist()
    scores = {name: float(score) for name, score in (line.split("\t") for line in lists["ranked"])}
    assert list(scores.values()) == sorted(scores.values(), reverse=True)
    assert len(scores) == len(lists["ranked"]) == 298
    assert np.isfinite(list(scores.values())).all()
    assert max(scores, key=lambda name: abs(scores[name])) == HOSTILE[0]
    row = table.iloc[2]
    assert scores["007"] == pytest.approx(-np.log10(row.pvalue) * np.sign(row.log2FoldChange))


def test_without_effects_there_are_no_directions(export, table):
    names = {path.name for path in (export(table[["pvalue"]]) / "gene_lists" / "all").iterdir()}
    assert names == {"background.txt", "ranked.rnk", "sl_0.2_all.txt"}


def test_a_family_without_tests_gets_empty_lists(export):
    tested = deseq2().assign(cluster="a")
    out = export(pd.concat([tested, tested.assign(cluster="b", pvalue=np.nan, padj=np.nan)]))
    assert {path.read_text() for path in (out / "gene_lists" / "b").iterdir()} == {""}


def test_multiqc_gets_no_markup_and_no_slash_to_cut_at():
    row = {"table": "<img>", "family": "a / b", "procedure": "sl", "level": "0.2", "warnings": ""}
    content = multiqc_content([row | {"n_tests": "5", "pi0": "1", "n_hits": "2"}])
    assert list(json.loads(content)["data"]) == ["&lt;img&gt;: a | b"]


def test_the_workbook_has_numbers_as_numbers_and_ids_as_text(export, table):
    book = openpyxl.load_workbook(export(table) / "hits.xlsx")
    assert book.sheetnames == ["summary", "sl_0.2", "warnings"]
    sheet = book["sl_0.2"]
    columns = {column[0].value: column[1:] for column in sheet.columns}
    assert [cell.value for cell in columns["feature_id"][: len(HOSTILE)]] == HOSTILE
    kinds = {name: {cell.data_type for cell in cells} for name, cells in columns.items()}
    assert kinds["feature_id"] == kinds["entrez"] == kinds["code"] == {"s"}
    assert kinds["pvalue"] == kinds["lfdr_sl"] == {"n"}
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", sheet.dimensions)
    assert book["summary"]["H2"].value == sheet.max_row - 1


def test_a_sheet_that_cannot_hold_every_hit_says_so(export, table, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 10)
    book = openpyxl.load_workbook(export(table) / "hits.xlsx")
    assert book["sl_0.2 (cut)"].max_row == 11
    assert "cannot hold every hit" in book["summary"]["E2"].value
