"""The samples in the report, in a real browser."""

import numpy as np
import pandas as pd
import pytest
from made_up_samples import with_samples
from pages import LAPTOP, downloaded, legend, opened, saved_genes, table_rows, write_page
from support import EXAMPLE, HOSTILE, analysed, deseq2
from supportline.analysis.counts import read_counts
from supportline.analysis.hits import analyse
from supportline.outputs.report import page as report


@pytest.fixture(scope="module")
def airway():
    return pd.read_csv(EXAMPLE / "airway_deseq2.csv.gz", index_col=0)


def checked(table, **options):
    """The analysis of a table against airway's counts and samples."""
    plain = analysed(table, name="airway", **options)
    files = (EXAMPLE / "airway_counts.tsv.gz", EXAMPLE / "airway_samples.tsv")
    counts = read_counts(plain.table, *files)
    return analyse(plain.table, plain.reading, plain.settings, counts=counts)


def plotted_values(page):
    script = "Chart.getChart('gene-values').data.datasets.flatMap(set => set.data)"
    return [point["y"] for point in page.evaluate(script) if "name" in point]


@pytest.mark.parametrize("n_samples", [4, 500])
def test_any_gene_is_shown_in_each_sample(browser, tmp_path, n_samples):
    table = deseq2().sort_values("pvalue")
    traits = {HOSTILE[0]: np.arange(n_samples) % 2, "age": 20 + np.arange(n_samples)}
    analysis = with_samples(analysed(table), n_samples, traits=traits, missing=0.05)
    with opened(browser, write_page(tmp_path, analysis)) as page:
        for position in (0, 299):
            page.fill("#search", table.index[position])
            values = analysis.families[0].samples.values(np.array([position]))[0]
            assert plotted_values(page) == pytest.approx(values[~np.isnan(values)], abs=0.0051)
        page.fill("#search", "")
        genes = page.evaluate("Chart.getChart('hit-heatmap').options.scales.y.labels")
        assert {row[0] for row in table_rows(page)} < set(genes)
        assert legend(page, "pca") == ["treated", "control"]
        page.select_option("#colour-by", HOSTILE[0])
        assert legend(page, "pca") == ["0", "1"]
        page.select_option("#colour-by", "age")
        assert len(legend(page, "pca")) == 3
        for plot in ("pca", "hit-heatmap", "gene-values"):
            assert downloaded(page, f"[data-save={plot}]")[1].startswith(b"\x89PNG")


def test_the_values_of_weaker_genes_give_way_to_the_size_limit(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "DATA_BYTES", 100_000)
    table = deseq2().sort_values("pvalue")
    with opened(browser, write_page(tmp_path, with_samples(analysed(table), 500))) as page:
        assert len(plotted_values(page)) == 500
        page.fill("#search", table.index[-1])
        assert page.inner_text("#gene-verdict b") == "Not a hit."
        assert page.is_hidden("#gene-values")
        assert "strongest genes only" in page.inner_text("#gene")


def test_samples_without_groups_are_drawn_and_nothing_is_called_stable(browser, tmp_path):
    analysis = with_samples(analysed(deseq2()), 6, levels=None)
    with opened(browser, write_page(tmp_path, analysis)) as page:
        assert "could not be checked" in page.inner_text("#answer")
        assert "stable" not in page.inner_text("body").lower()
        assert len(plotted_values(page)) == 6


def test_stable_hits_are_counted_and_can_be_taken_away(browser, tmp_path, airway):
    analysis = checked(airway)
    is_stable = analysis.by_row("sl_stable") <= 0.2
    twofold_risks = analysed(airway, min_effect=1).by_row("sl")
    # The last table has no counts, and must not take the stable list from the first.
    with opened(browser, write_page(tmp_path, analysis, analysed(deseq2()))) as page:
        assert page.inner_text("#compared") == "airway: treated versus untreated"
        assert f"{is_stable.sum():,} are stable" in page.inner_text("#answer")
        assert page.locator("#answer .warning").count() == 0
        assert page.evaluate("document.documentElement.scrollHeight") <= 3 * LAPTOP[1]
        page.check("#stable-only")
        page.fill("#fold", "2")
        assert "before your filter" in page.inner_text("#answer")
        assert set(saved_genes(page)["Id"]) == set(airway.index[is_stable & (twofold_risks <= 0.2)])
        page.click("#lists summary")
        page.click("#lists-table tr:has-text('Stable support line')")
        assert page.inner_text("#hit-count") == f"{is_stable.sum():,} hits"
        page.click("#chooser tbody tr:last-child")
        assert "not checked" in page.inner_text("#answer")
        assert page.is_hidden("#stable-only")
        assert page.is_hidden("#samples")


@pytest.mark.parametrize(
    ("change", "direction", "words"),
    [
        (lambda table: table.nsmallest(2000, "pvalue"), None, "holds only some of the tested"),
        (lambda table: table.set_axis(np.roll(table.index, 1)), None, "match no two groups"),
        (lambda table: table, ("untreated", "treated"), "disagree on which group is which"),
    ],
    ids=["cut", "other genes", "swapped"],
)
def test_what_is_wrong_with_the_samples_is_said(
    browser, tmp_path, airway, change, direction, words
):
    analysis = checked(change(airway), direction=direction)
    with opened(browser, write_page(tmp_path, analysis)) as page:
        assert words in page.inner_text("#answer")
        assert page.is_visible("#pca")
        assert page.is_visible("#stable-only") == bool(direction)
