"""The samples in the report, in a real browser."""

import numpy as np
import pytest
from made_up_samples import with_samples
from pages import downloaded, legend, opened, table_rows, write_page
from support import HOSTILE, analysed, deseq2
from supportline.outputs.report import page as report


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
