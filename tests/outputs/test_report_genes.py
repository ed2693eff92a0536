"""Finding, choosing and taking away genes in the report, in a real browser."""

from io import BytesIO

import pandas as pd
import pytest
from pages import downloaded, opened, saved_genes, saved_workbook, table_rows, write_page
from PIL import Image
from support import EXAMPLE, analysed, deseq2
from supportline.outputs.report import page as report


def verdict(page, query):
    page.fill("#search", query)
    return page.inner_text("#gene-verdict b")


def marked_gene(page):
    return page.evaluate("Chart.getChart('effects').genes.marked.name")


def test_the_search_tells_the_verdicts_apart(browser, airway_page):
    table = pd.read_csv(EXAMPLE / "airway_deseq2.csv.gz", index_col=0)
    filtered = table.index[table["pvalue"].notna() & table["padj"].isna()][0]
    with opened(browser, airway_page) as page:
        assert verdict(page, " crispld2 ") == "Hit."
        assert verdict(page, "ENSG00000152583.12") == "Hit."
        assert verdict(page, "GAPDH") == "Not a hit."
        assert verdict(page, filtered) == "Not tested."
        assert verdict(page, "nonsense") == "Not in the table."
        assert verdict(page, "IL6") == "Near miss."
        first, *similar = table_rows(page)
        assert first[0] == "IL6"
        assert "IL6R" in [row[0] for row in similar]
        assert f"{first[-2]} chance of a false lead" in page.inner_text("#gene-facts")
        # A longer name must not answer for one that is missing.
        assert verdict(page, "CRISPLD") == "Not in the table."


def test_a_pasted_column_gets_a_verdict_for_each_name(browser, airway_page):
    with opened(browser, airway_page) as page:
        page.evaluate("text => navigator.clipboard.writeText(text)", "IL6\r\nDUSP1\nnone\til6\n")
        page.press("#search", "Control+V")
        expected = [("IL6", "near miss"), ("DUSP1", "hit"), ("none", "not in the table")]
        assert [(row[0], row[-1]) for row in table_rows(page)] == expected
        assert list(saved_genes(page)[["Gene", "Verdict"]].itertuples(index=False)) == expected


@pytest.mark.parametrize(
    ("most_rows", "left_out", "nonsense"),
    [
        (1500, "Left out of this page.", "Not in the table."),
        (800, "Not on this page.", "Not on this page."),
    ],
)
def test_a_thinned_page_denies_no_gene(
    browser, tmp_path, monkeypatch, most_rows, left_out, nonsense
):
    monkeypatch.setattr(report, "MOST_ROWS", most_rows)
    table = deseq2(5000, signal=0.1)
    with opened(browser, write_page(tmp_path, analysed(table))) as page:
        held = page.evaluate("[...state.family.columns.name].map(name => DATA.ids[name])")
        assert verdict(page, table.index.difference(held)[0]) == left_out
        assert "Every hit is among them" in page.inner_text("#gene-verdict")
        assert verdict(page, "nonsense") == nonsense


def test_a_row_and_a_point_choose_each_other(browser, airway_page):
    def click_point(condition):
        point = page.evaluate(f"Chart.getChart('effects').genes.points.find({condition})")
        page.click("#effects", position={"x": point["x"], "y": point["y"]})

    with opened(browser, airway_page) as page:
        page.click("#gene-table tbody tr:has-text('DUSP1')")
        assert page.inner_text("#gene-name") == marked_gene(page) == "DUSP1"
        # The largest change stands alone in the plot, and far down the table.
        click_point("point => state.family.columns.effect[point.row] > 9")
        assert page.inner_text("#gene-table [aria-current=true] .name") == "ALOX15B"
        assert page.inner_text("#gene-name") == marked_gene(page) == "ALOX15B"
        assert not page.inner_text("#showing").startswith("1 to")
        click_point("point => state.family.columns.p[point.row] > 0.9")
        assert page.inner_text("#gene-verdict b") == "Not a hit."
        assert page.inner_text("#gene-table [aria-current=true] .name") == marked_gene(page)
        page.click("#show-ma")
        assert marked_gene(page) == page.inner_text("#gene-name")


def test_a_gene_shows_its_calls_in_the_other_families(browser, tmp_path):
    first = deseq2().sort_values("pvalue").drop(columns="padj")
    first.index = ["ALB", "RALBP1", *first.index[2:]]
    untested = first.assign(pvalue=first["pvalue"].mask(first.index == "ALB"))
    parts = {"a": first, "b": first[::-1].set_axis(first.index), "c": untested, "d": first[1:]}
    table = pd.concat(parts, names=["contrast", "gene"]).reset_index()
    with opened(browser, write_page(tmp_path, analysed(table))) as page:
        assert verdict(page, "alb") == "Hit."
        calls = page.locator("#elsewhere td:last-child").all_inner_texts()
        assert calls == ["not a hit", "not tested", "not listed"]
        page.click("#elsewhere tr:last-child")
        assert page.inner_text("#compared") == "d"
        assert page.inner_text("#gene-name") == "ALB"
        assert page.inner_text("#gene-verdict b") == "Not in the table."


def test_one_tables_symbols_find_a_gene_in_another(browser, tmp_path):
    plain = deseq2().sort_values("pvalue").rename_axis("gene_id").reset_index()
    named = plain.assign(symbol=[f"S{rank}" for rank in range(len(plain))])
    by_symbol = named.drop(columns="gene_id")
    tables = {"plain": plain, "named": named, "by symbol": by_symbol}
    analyses = [analysed(table, name=name) for name, table in tables.items()]
    with opened(browser, write_page(tmp_path, *analyses)) as page:
        assert verdict(page, "S0") == "Hit."
        assert page.inner_text("#gene-name") == plain["gene_id"][0]
        assert page.inner_text("#elsewhere-heading") == "A hit in 2 of 2 other comparisons"


def test_equal_p_values_are_shown_by_the_size_of_the_effect(browser, tmp_path):
    table = deseq2()[["log2FoldChange", "pvalue"]]
    table.loc[["G1", "G2", "G3"]] = [[1, 0], [-3, 0], [2, 0]]
    with opened(browser, write_page(tmp_path, analysed(table))) as page:
        assert [row[0] for row in table_rows(page)[:3]] == ["G2", "G3", "G1"]


def test_ticked_genes_go_to_a_workbook_and_the_clipboard(browser, airway_page):
    table = pd.read_csv(EXAMPLE / "airway_deseq2.csv.gz", index_col=0)
    wanted = table.query("log2FoldChange <= -1 and baseMean >= 500").nsmallest(20, "pvalue")
    with opened(browser, airway_page) as page:
        page.fill("#fold", "2")
        page.fill("#least-mean", "500")
        page.select_option("#direction", "-1")
        assert page.inner_text("#hit-count") == "806 hits"
        assert "only hides hits" in page.inner_text("#filter-note")
        page.check("#gene-table thead input")
        genes = saved_genes(page)
        assert genes["Id"].tolist() == wanted.index.tolist()
        assert genes["log2 fold change"].tolist() == pytest.approx(
            wanted["log2FoldChange"].tolist()
        )
        assert genes["Mean count"].tolist() == pytest.approx(wanted["baseMean"].tolist(), rel=1e-5)
        assert "at least 2-fold" in dict(saved_workbook(page)["about"].values)["List"]
        page.click("#copy-symbols")
        page.wait_for_selector("text=Copied 20")
        assert page.evaluate("navigator.clipboard.readText()").split("\n") == genes["Gene"].tolist()
        page.click("#untick")
        page.click("#reset")
        assert len(saved_genes(page)) == 3781


def test_ids_stay_text_in_the_workbook(browser, tmp_path):
    names = ["SEPT2", "1e5", "007", "=1+1", "bell\x07"]
    table = deseq2().sort_values("pvalue")
    table.index = [*names, *table.index[len(names) :]]
    with opened(browser, write_page(tmp_path, analysed(table))) as page:
        cells = saved_workbook(page)["genes"]["B"][1:6]
        assert [cell.value for cell in cells] == [*names[:4], "bell"]
        assert {(cell.data_type, cell.number_format) for cell in cells} == {("s", "@")}


def test_every_plot_is_saved_at_print_resolution(browser, airway_page):
    with opened(browser, airway_page) as page:
        page.click("#lists summary")
        page.click("#checks summary")
        page.wait_for_function("() => Chart.getChart('strata') && Chart.getChart('by-level')")
        plots = page.locator("canvas:visible").evaluate_all("all => all.map(canvas => canvas.id)")
        assert len(plots) == 6
        for plot in plots:
            name, content = downloaded(page, f"[data-save={plot}]")
            picture = Image.open(BytesIO(content))
            assert name.endswith(".png")
            assert picture.size == (2400, 1920)
            assert picture.getchannel("A").getextrema() == (255, 255)
            assert picture.convert("L").getextrema()[0] < 100


def test_a_name_that_no_table_lists_gets_no_score_from_the_others(browser, tmp_path):
    table = pd.concat({"a": deseq2(), "b": deseq2()}, names=["contrast", "gene"]).reset_index()
    analysis = analysed(table, columns={"group": "contrast"})
    with opened(browser, write_page(tmp_path, analysis)) as page:
        assert page.is_visible("#elsewhere")
        page.fill("#search", "nonsense")
        assert not page.is_visible("#elsewhere")
