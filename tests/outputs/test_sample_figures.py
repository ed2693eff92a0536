"""The PCA of the samples, and the heatmap of the strongest hits."""

from itertools import combinations

import numpy as np
import pytest
from made_up_samples import with_samples
from support import HOSTILE, analysed, deseq2
from supportline.analysis.plot_data import make_views
from supportline.outputs.figures.family import SAMPLE_PLOTS, draw_family, write_plots
from supportline.outputs.figures.style import styled
from supportline.outputs.publish import publishing


def view_of(n_samples, table=None, **options):
    analysis = analysed(deseq2() if table is None else table)
    return make_views(with_samples(analysis, n_samples, **options))[0]


def draw(view):
    with styled():
        figures = [plot(view.samples, title) for plot, title in SAMPLE_PLOTS.values()]
        for figure in figures:
            figure.draw_without_rendering()
    return figures


def texts(artist):
    return [text.get_text() for text in artist.texts]


@pytest.mark.parametrize("n_samples", [4, 30, 60, 500])
def test_every_sample_is_drawn_and_no_text_covers_another(n_samples):
    order = np.arange(n_samples)
    traits = {"site": [f"a hospital far away {n % 12}" for n in order], "age": order + 0.5}
    view = view_of(n_samples, traits=traits, missing=0.1)
    pca, heatmap = draw(view)
    groups = [line.get_xydata() for line in pca.axes[0].lines[:2]]
    assert np.concatenate(groups).T.tolist() == [view.samples["pc1"], view.samples["pc2"]]
    assert len(pca.axes[0].texts) == (n_samples if n_samples <= 30 else 10)
    assert heatmap.axes[0].collections[0].get_array().shape == (40, n_samples)
    for figure in (pca, heatmap):
        boxes = [text.get_window_extent() for text in (*figure.axes[0].texts, *figure.texts)]
        assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
        for box in (*boxes, *(axes.get_tightbbox() for axes in figure.axes)):
            assert figure.bbox.contains(*box.p0)
            assert figure.bbox.contains(*box.p1)


def test_among_many_samples_the_one_in_the_wrong_group_is_named():
    view = view_of(200)
    view.samples["pc1"][7] = -10
    assert view.samples["names"][7] in texts(draw(view)[0].axes[0])


def test_the_trait_that_explains_most_comes_first_and_useless_ones_are_left_out():
    order = np.arange(24)
    traits = {"lane": order % 3, "species": ["human"] * 24, "file": [f"f{n}" for n in order]}
    traits |= {"dose": order < 12, "batch": order % 2}
    pca, _ = draw(view_of(24, traits=traits))
    assert [axes.get_title("left") for axes in pca.axes[1:]] == ["By batch", "By lane"]


def test_the_heatmap_has_each_genes_own_values_under_its_name():
    table = deseq2()
    _, heatmap = draw(view_of(200, table))
    genes = texts(heatmap.axes[0])[:40]
    values = heatmap.axes[0].collections[0].get_array()
    differences = values[:, :100].mean(axis=1) - values[:, 100:].mean(axis=1)
    np.testing.assert_allclose(differences, table["log2FoldChange"][genes], atol=0.2)
    ordered = table.sort_values("pvalue")
    assert genes == [*ordered.query("stat > 0").index[:20], *ordered.query("stat < 0").index[:20]]


def test_without_groups_or_hits_both_files_are_written_and_say_so(tmp_path):
    table = deseq2().drop(columns="padj").assign(pvalue=np.linspace(0.2, 1, 300))
    view = view_of(6, table, levels=None)
    pca, heatmap = draw(view)
    assert texts(pca) == ["The groups are not known."]
    assert "no hit" in texts(heatmap.axes[0])[0]
    with publishing(tmp_path, "plots") as stage:
        write_plots("t", [view], ["png"], stage)
    assert set(SAMPLE_PLOTS) <= {path.stem for path in tmp_path.glob("plots/all/*.png")}


def test_without_counts_there_are_no_pictures_of_samples():
    with styled():
        names = set(dict(draw_family("t", make_views(analysed(deseq2()))[0])))
    assert not names & set(SAMPLE_PLOTS)


def test_the_sheets_text_stays_text():
    view = view_of(14, levels=("_drug", "$x^{$"), traits={"$x^{$": HOSTILE * 2})
    pca, _ = draw(view)
    assert texts(pca.axes[0].get_legend()) == ["_drug (7)", "$x^{$ (7)"]
    assert "$x^{$" in texts(pca.axes[1].get_legend())
