from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from support import HOSTILE, analysed, defined_hits, deseq2
from supportline.analysis.plot_data import make_views
from supportline.outputs.figures.family import PLOTS, draw_family
from supportline.outputs.figures.style import save, styled


def draw(table, name="t", **options):
    view = make_views(analysed(table, **options))[-1]
    with styled():
        return dict(draw_family(name, view))


def with_p(p):
    return deseq2(len(p)).drop(columns="padj").assign(pvalue=p)


@pytest.mark.parametrize(
    ("table", "n_tests"),
    [
        (with_p([0, 0, 5e-324, 0.3, 0.9]), None),
        (with_p([0.0] * 5), None),
        (with_p([1.0]), None),
        (with_p(np.linspace(0.2, 1, 200)), None),
        (with_p(np.geomspace(1e-30, 1e-8, 200)), 200),
        (with_p(np.geomspace(1e-30, 1e-8, 200)), 20_000),
        (deseq2(60_000), None),
    ],
    ids=["zeros", "only zeros", "one row", "no hits", "all hits", "cut", "thinned"],
)
def test_every_plot_shows_its_data_inside_the_figure(table, n_tests):
    figures = draw(table, n_tests=n_tests)
    assert set(PLOTS) - set(figures) == ({"strata"} if len(table) < 4000 else set())
    for name, figure in figures.items():
        figure.draw_without_rendering()
        for part in (*figure.axes, figure.legends[0]):
            box = part.get_tightbbox()
            assert figure.bbox.contains(*box.p0), name
            assert figure.bbox.contains(*box.p1), name
    axes = figures["volcano"].axes[0]
    heights = np.concatenate([line.get_ydata() for line in axes.lines if line.get_rasterized()])
    assert min(len(table), 40_000) <= heights.size <= min(len(table), 50_000)
    assert heights.max() <= axes.get_ylim()[1]


def test_the_support_line_touches_the_last_hit_and_lies_under_every_p_value():
    table = deseq2()
    p, hits = np.sort(table["pvalue"]), defined_hits(table["pvalue"], "sl", 0.2)
    lines = {line.get_label(): line for line in draw(table)["support_line"].axes[0].lines}
    (x0, x1), (y0, y1) = lines[f"SL at 0.2: {hits} hits"].get_data()
    gaps = p - (y0 + (y1 - y0) / (x1 - x0) * np.arange(1, p.size + 1))
    assert (gaps.argmin() + 1, gaps.min()) == (hits, pytest.approx(0, abs=1e-7))


def test_with_a_smallest_effect_the_plots_show_its_limits_and_its_hits():
    table = deseq2()
    large = np.sort(table.query("abs(log2FoldChange) >= 1")["pvalue"])
    hits = defined_hits(large, "sl", 0.2, n_tests=len(table))
    figures = draw(table, min_effect=1)
    lines = figures["volcano"].axes[0].lines
    assert {line.get_xdata()[0] for line in lines if line.get_linestyle() == "--"} == {1, -1}
    drawn = [
        x
        for line in lines
        if line.get_zorder() == 2 and line.get_rasterized()
        for x in line.get_xdata()
    ]
    assert (len(drawn), min(np.abs(drawn)) >= 1) == (hits, True)
    circle = figures["support_line"].axes[0].lines[2].get_xydata()[0]
    assert circle == pytest.approx([hits, large[hits - 1]])


def test_infinite_and_extreme_effects_are_arrows_at_the_edge():
    table = deseq2()
    usual = table["log2FoldChange"][4:].abs().max()
    table.iloc[:4, 1] = [np.inf, 1.79769e308, 990, -25]
    for name, axis, arrows in (("volcano", 0, "<>>>"), ("ma", 1, "^^^v")):
        axes = draw(table)[name].axes[0]
        far = [
            (line.get_marker(), at)
            for line in axes.lines
            if line.get_marker() in set(arrows)
            for at in line.get_data()[axis]
        ]
        assert sorted(marker for marker, _ in far) == list(arrows)
        assert all(usual < abs(at) < 1.2 * usual for _, at in far)
        assert (axes.get_xlim(), axes.get_ylim())[axis][1] < 1.5 * usual


def test_hits_are_not_extreme_because_all_other_effects_were_shrunk_to_nothing():
    table = deseq2(3000, 0.03)
    table["log2FoldChange"] *= np.where(table["padj"] < 0.05, 1, 1e-3)
    assert make_views(analysed(table))[0].edge is None


@pytest.mark.parametrize("count", [0, 10, 60])
def test_every_label_is_drawn_inside_the_axes_and_on_no_other(count):
    table = deseq2(1000).drop(columns="padj").add_prefix("WWW_long_", axis=0)
    table["pvalue"] = table["pvalue"].mask(table["pvalue"] < 1e-4, 0)
    figure = draw(table, labels=count)["volcano"]
    axes = figure.axes[0]
    boxes = [text.get_window_extent() for text in axes.texts if text.get_text() != "p = 0"]
    assert len(boxes) == count
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    assert all(axes.bbox.contains(*corner) for box in boxes for corner in (box.p0, box.p1))


def test_chosen_labels_need_not_be_hits_and_an_unknown_one_is_said():
    table = deseq2(60_000).assign(symbol=[f"S{n}" for n in range(60_000)])
    weak = int(table["pvalue"].argmax())
    analysis = analysed(table, labels=[f"G{weak}", "s7", "absent"])
    assert set(make_views(analysis)[0].labels["name"]) == {f"S{weak}", "S7"}
    assert "id or symbol 'absent'," in analysis.families[0].warnings[-1].message


def test_the_axis_says_what_up_means_only_if_that_is_known():
    assert draw(deseq2())["volcano"].axes[0].get_xlabel() == "log2 fold change"
    label = draw(deseq2(), direction=("$drug", "mock$"))["volcano"].axes[0].xaxis.label
    assert ("higher in $drug than in mock$" in label.get_text(), label.get_parse_math()) == (
        True,
        False,
    )


def test_a_png_has_the_pixels_that_matplotlib_would_save(tmp_path):
    for figure in draw(deseq2()).values():
        with styled():
            save(figure, tmp_path / "ours.png", "png")
            figure.savefig(tmp_path / "theirs.png")
        ours, theirs = (imread(tmp_path / f"{name}.png") for name in ("ours", "theirs"))
        np.testing.assert_array_equal(ours, theirs[:, :, :3])


def test_plots_that_need_missing_columns_are_left_out():
    assert set(PLOTS) - set(draw(deseq2()[["pvalue"]])) == {"volcano", "ma", "strata"}
    assert set(PLOTS) - set(draw(deseq2().drop(columns="baseMean"))) == {"ma", "strata"}


def test_a_family_without_tests_is_drawn():
    empty = deseq2().assign(pvalue=np.nan, padj=np.nan)
    figures = draw(pd.concat([deseq2().assign(cluster="a"), empty.assign(cluster="b")]))
    assert [text.get_text() for text in figures["support_line"].legends[0].texts][
        1
    ] == "SL at 0.2: 0 hits"


@pytest.mark.parametrize("file_format", ["png", "pdf", "svg"])
def test_users_text_stays_text_and_the_bytes_repeat(file_format, tmp_path):
    table = deseq2().sort_values("pvalue")
    table.index = [*HOSTILE, "基因", *table.index[len(HOSTILE) + 1 :]]
    files = [tmp_path / "first", tmp_path / "second"]
    for file in files:
        figure = draw(table, "$x^{$")["volcano"]
        with styled():
            save(figure, file, file_format)
    assert files[0].read_bytes() == files[1].read_bytes()
    assert "$x^{$" in {text.get_text() for text in figure.axes[0].texts}
