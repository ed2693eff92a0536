"""Gene lists and the workbook."""

import json
import sys

import gseapy
import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import HOSTILE, analysed, deseq2, execute, read_record, read_text_tsv, read_tsv, save
from supportline.analysis.features import make_features
from supportline.outputs import workbook, xlsx
from supportline.outputs.gene_lists import write_gene_lists
from supportline.outputs.multiqc import multiqc_content
from supportline.outputs.publish import publishing
from supportline.outputs.table_folder import write_results


@pytest.fixture
def table():
    table = deseq2().sort_values("pvalue").drop(columns="padj")
    table.index = [*HOSTILE, *table.index[len(HOSTILE) : -1], "007"]
    table.iloc[0, table.columns.get_loc("pvalue")] = 0
    table.iloc[-2, table.columns.get_loc("pvalue")] = np.nan
    return table.assign(entrez=np.arange(300) + 1000, code="01")


@pytest.fixture
def export(tmp_path):
    def run(table, annotation=None, **options):
        analysis, out = analysed(table, annotation, {"sl": [0.2]}, **options), tmp_path / "out"
        write_results(analysis, out)
        with publishing(out, "lists") as stage:
            write_gene_lists(make_features(analysis), stage)
            lists, path = [out / "hits" / "sl_0.2.tsv"], stage.path("hits.xlsx")
            workbook.write_workbook(out / "summary.tsv", lists, read_record(out), path)
        return out

    return run


def lines(out, name):
    return (out / "gene_lists" / "all" / name).read_text().splitlines()


def ranking(out, folder=""):
    pairs = (line.split("\t") for line in lines(out, f"{folder}ranked.rnk"))
    return {name: float(score) for name, score in pairs}


def told(out):
    return {found["code"]: found["message"] for found in read_record(out)["warnings"]}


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


@pytest.fixture
def transcripts(tmp_path):
    """Two transcripts to a gene. Every tenth gene has no symbol."""
    table = deseq2().set_axis([f"ENST{n:011}.2" for n in range(300)])
    rows = (f"ENST{n:011}\tENSG{n // 2:011}.7\t{f'S{n // 2}' * (n % 20 > 1)}\n" for n in range(300))
    return table, save(tmp_path / "t2g", "target_id\tens_gene\text_gene\n" + "".join(rows))


def test_transcripts_are_listed_as_their_genes_and_symbols(export, transcripts):
    out = export(*transcripts)
    hits = [int(name[4:-2]) for name in lines(out, "sl_0.2_all.txt")]
    genes = list(dict.fromkeys(n // 2 for n in hits))
    assert lines(out, "by_gene_id/sl_0.2_all.txt") == [f"ENSG{n:011}" for n in genes]
    assert lines(out, "by_symbol/sl_0.2_all.txt") == [f"S{n}" for n in genes if n % 10]
    assert told(out)["no_symbol"].startswith(f"{sum(n % 20 < 2 for n in hits)} of the {len(hits)}")
    both = [ranking(out)[f"ENST{n:011}.2"] for n in (2, 3)]
    assert ranking(out, "by_symbol/")["S1"] == max(both, key=abs)


def test_an_enrichment_library_finds_a_planted_set_in_the_lists(export, transcripts):
    out = export(*transcripts)
    folder, ranked = out / "gene_lists" / "all" / "by_symbol", list(ranking(out, "by_symbol/"))
    sets = {"planted": ranked[:16], "scattered": ranked[8::8]}
    files = {name: str(folder / f"{name}.txt") for name in ("sl_0.2_up", "background")}
    found = gseapy.enrich(files["sl_0.2_up"], sets, background=files["background"]).results
    p = found.set_index("Term")["P-value"]
    assert p["planted"] < 1e-6 < 0.05 < p["scattered"]
    scores = gseapy.prerank(str(folder / "ranked.rnk"), sets, permutation_num=20, threads=1).res2d
    assert scores.set_index("Term")["ES"]["planted"] == pytest.approx(1)


def test_only_ids_that_differ_get_lists_by_gene_id(export):
    assert not (export(deseq2()) / "gene_lists" / "all" / "by_gene_id").exists()
    out = export(deseq2().set_axis([f"gene:ENSG{n:011}.5_2" for n in range(300)]))
    assert set(lines(out, "by_gene_id/background.txt")) == {f"ENSG{n:011}" for n in range(300)}


def test_na_is_no_gene_but_a_flys_nan_is(export, table):
    table.index = ["NA", "", "#N/A", "nan", *table.index[4:]]
    out = export(table)
    assert lines(out, "sl_0.2_all.txt")[0] == lines(out, "background.txt")[0] == "nan"
    assert not {"NA", "", "#N/A"} & set(ranking(out))
    assert told(out)["no_id"].startswith("3 of the")


def test_the_effect_breaks_ties_at_zero_and_a_row_without_one_is_not_ranked(export, table):
    table = table.set_axis([f"G{n}" for n in range(300)])
    table.loc[:"G5", "pvalue"] = 0
    table.loc[:"G5", "log2FoldChange"] = [1, np.inf, 3, -2, np.nan, 0]
    out = export(table)
    names = list(ranking(out))
    assert (names[:3], names[-1], len(names)) == (["G1", "G2", "G0"], "G3", 297)
    assert len({abs(ranking(out)[f"G{n}"]) for n in range(4)}) == 4
    assert told(out)["unranked"].startswith("2 tested rows, 2 of them hits")
    assert min(ranking(export(table.assign(log2FoldChange=0.0))).values()) > 0


def test_real_multiqc_keeps_a_row_for_every_family(tmp_path):
    names = ["liver", "liver.sorted", "liver_counts", "a/b", "a|b"]
    row = {"family": "all", "procedure": "sl", "level": "0.2", "warnings": "", "pi0": "1"}
    rows = [row | {"table": name, "n_tests": "9", "n_hits": n} for n, name in enumerate(names)]
    save(tmp_path / "supportline_mqc.json", multiqc_content(rows))
    execute(sys.executable, "-m", "multiqc", tmp_path, "--outdir", tmp_path, "--no-version-check")
    table = read_tsv(tmp_path / "multiqc_data" / "multiqc_supportline_hits.txt", index_col=0)
    assert table["sl_0.2"].to_dict() == dict(
        zip([*names[:3], "a|b", "a|b.1"], range(5), strict=True)
    )


def test_multiqc_gets_no_markup_and_no_slash_to_cut_at():
    row = {"table": "<img>", "family": "a / b", "procedure": "sl", "level": "0.2", "warnings": ""}
    content = multiqc_content([row | {"n_tests": "5", "pi0": "1", "n_hits": "2"}])
    assert list(json.loads(content)["data"][0]) == ["&lt;img&gt;: a | b"]


def test_the_workbook_has_numbers_as_numbers_and_ids_as_text(export, table):
    book = openpyxl.load_workbook(export(table) / "hits.xlsx")
    assert book.sheetnames == ["summary", "sl_0.2", "warnings", "hits"]
    sheet = book["sl_0.2"]
    columns = {column[0].value: column[1:] for column in sheet.columns}
    assert [cell.value for cell in columns["feature_id"][: len(HOSTILE)]] == HOSTILE
    kinds = {name: {cell.data_type for cell in cells} for name, cells in columns.items()}
    assert kinds["feature_id"] == kinds["entrez"] == kinds["code"] == {"s"}
    assert kinds["pvalue"] == kinds["lfdr_sl"] == {"n"}
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", sheet.dimensions)
    assert book["summary"]["H2"].value == sheet.max_row - 1


def test_any_text_reads_back_from_the_workbook_in_batches(export, table, monkeypatch):
    monkeypatch.setattr(xlsx, "BATCH_CELLS", 100)
    odd = [" a ", "a\nb\rc", "\x01", "_x0041_", "]]>", "\ufffe", "基", "x" * 40_000]
    table = table.assign(note=odd + [""] * 292, ratio=[np.inf, np.nan] + [1e-300] * 298)
    out = export(table, direction=("drug", "=mock"))
    sheets = pd.read_excel(out / "hits.xlsx", None, engine="calamine", dtype={"note": str})
    found, hits = sheets["sl_0.2"], read_tsv(out / "hits" / "sl_0.2.tsv")
    assert found["note"][:8].tolist() == [text[:32_767] for text in odd]
    numbers = ["pvalue", "ratio", "lfdr_sl", "hit_sl_0.2"]
    pd.testing.assert_frame_equal(found[numbers], hits[numbers], atol=0, rtol=1e-14)
    assert sheets["summary"]["up_means"].item() == "higher in drug than in =mock"


def test_a_sheet_that_cannot_hold_every_hit_says_so(export, table, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 10)
    book = openpyxl.load_workbook(export(table) / "hits.xlsx")
    assert book["sl_0.2 (cut)"].max_row == book["hits (cut)"].max_row == 11
    assert "cannot hold every hit" in book["summary"]["E2"].value
