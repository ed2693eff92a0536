from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from made_up_samples import with_stable
from matplotlib.image import imread
from support import HOSTILE, analysed, defined_hits, deseq2
from supportline.analysis.plot_data import make_views
from supportline.notices import notice
from supportline.outputs.figures.family import PLOTS, draw_family
from supportline.outputs.figures.style import DOWN, ONLY_BH, UP, save, styled


def draw(table, name="t", **options):
    view = make_views(analysed(table, **options))[-1]
    with styled():
        return dict(draw_family(name, view))


def point_lines(axes):
    """The lines that hold the rows of a volcano or MA plot."""
    return [line for line in axes.lines if line.get_linestyle() == "None" and line.zorder < 4]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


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
        for part in (*figure.axes, *figure.legends, *figure.texts):
            box = part.get_tightbbox()
            assert figure.bbox.contains(*box.p0), name
            assert figure.bbox.contains(*box.p1), name
    axes = figures["volcano"].axes[0]
    heights = np.concatenate([line.get_ydata() for line in point_lines(axes)])
    assert min(len(table), 40_000) <= heights.size <= min(len(table), 50_000)
    assert heights.max() <= axes.get_ylim()[1]


def test_no_risk_is_drawn_where_cells_were_the_replicates():
    analysis = analysed(deseq2())
    family = replace(analysis.families[0], warnings=(notice("cells_as_replicates"),))
    [view] = make_views(replace(analysis, families=(family,)))
    with styled():
        axes = dict(draw_family("t", view))["lfdr"].axes[0]
    assert not axes.lines
    assert "No risk can be stated" in axes.texts[0].get_text()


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
    drawn = [x for line in lines if line.get_color() in (UP, DOWN) for x in line.get_xdata()]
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


@pytest.mark.parametrize("count", [0, 10, 30])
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
    assert legend(figures["support_line"]) == ["SL at 0.2: 0 hits", "BH at 0.1: 0 hits"]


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


def test_up_down_and_only_bh_have_their_own_colours_and_counts():
    table = deseq2(2000).sort_values("pvalue")
    n_sl, n_bh = (defined_hits(table["pvalue"], *call) for call in (("sl", 0.2), ("bh", 0.1)))
    hits, added = table["log2FoldChange"][:n_sl], table["log2FoldChange"][n_sl:n_bh]
    expected = {UP: hits[hits > 0], DOWN: hits[hits < 0], ONLY_BH: added}
    figures = draw(table)
    for name, axis in (("volcano", 0), ("ma", 1)):
        lines = point_lines(figures[name].axes[0])
        for colour, effects in expected.items():
            drawn = [
                at for line in lines if line.get_color() == colour for at in line.get_data()[axis]
            ]
            assert drawn == pytest.approx(effects.tolist(), rel=1e-4)
        assert legend(figures[name]) == [
            f"up ({(hits > 0).sum()})",
            f"down ({(hits < 0).sum()})",
            f"only BH at 0.1 ({n_bh - n_sl})",
            f"no hit ({2000 - n_bh:,})",
        ]


def test_a_legend_lists_only_what_is_drawn():
    figures = draw(with_p(np.linspace(0.2, 1, 200)))
    assert legend(figures["volcano"]) == ["no hit (200)"]
    assert "where a list ends" not in legend(figures["lfdr"])
    assert not any("robust" in text for text in legend(draw(deseq2())["hits_by_level"]))
    robust = draw(deseq2(), levels={"sl": [0.2], "sl_robust": [0.2]})
    assert "robust SL" in legend(robust["hits_by_level"])


def test_the_fullest_legend_fits_the_figure():
    table = deseq2(40_000)
    table.iloc[0, 1] = np.inf
    view = make_views(
        analysed(table, levels={"sl": [0.05], "bh_adaptive": [0.25]}, min_effect=0.25)
    )[0]
    with styled():
        figure = dict(draw_family("t", with_stable(view, [1.0] * len(view.points["p"]))))["volcano"]
        figure.draw_without_rendering()
    box = figure.legends[0].get_window_extent()
    assert len(legend(figure)) == 6
    assert 0 <= box.x0 < box.x1 <= figure.bbox.x1
    assert not box.overlaps(figure.texts[0].get_window_extent())


@pytest.mark.parametrize(("smallest", "scale"), [(1e-9, "linear"), (1e-135, "function")])
def test_the_axis_is_plain_unless_a_few_genes_flatten_the_rest(smallest, scale):
    p = deseq2(2000)["pvalue"].clip(lower=1e-9).to_numpy(copy=True)
    p[:3] = smallest
    axes = draw(with_p(p))["volcano"].axes[0]
    assert axes.get_yscale() == scale
    assert -np.log10(smallest) <= axes.get_yticks()[-1] == axes.get_ylim()[1]


def test_the_axis_is_plain_where_many_genes_are_high():
    assert draw(with_p(np.geomspace(1e-200, 1, 300)))["volcano"].axes[0].get_yscale() == "linear"


def test_labels_come_from_both_sides_and_ties_go_by_the_effect():
    table = with_p([0.0] * 12 + [1e-9] * 3 + [0.5] * 85)
    table["log2FoldChange"] = [*np.linspace(1, 2, 12), -1, -3, -2, *[0.1] * 85]

    def labels(count):
        return make_views(analysed(table, labels=count))[0].labels["name"]

    assert labels(4) == ["G11", "G10", "G13", "G14"]
    assert labels(8) == ["G11", "G10", "G9", "G8", "G7", "G13", "G14", "G12"]


def test_row_numbers_are_never_labels():
    table = deseq2().reset_index(drop=True)
    assert make_views(analysed(table))[0].labels["name"] == []
    assert make_views(analysed(table, labels=["7"]))[0].labels["name"] == []


@pytest.mark.parametrize("name", ["volcano", "ma"])
def test_long_labels_cover_no_point_and_keep_their_ends(name):
    axes = draw(deseq2(8000).add_prefix("TRINITY_DN1234_c0_g1_i1_", axis=0))[name].axes[0]
    points = axes.transData.transform(np.concatenate([x.get_xydata() for x in point_lines(axes)]))
    assert len({text.get_text() for text in axes.texts}) == 10
    assert not any(text.get_window_extent().padded(2).count_contains(points) for text in axes.texts)


def test_labels_without_room_are_counted():
    figure = draw(deseq2(2000).add_prefix("W" * 20, axis=0), labels=100)["volcano"]
    n_lost = 100 - len(figure.axes[0].texts)
    assert f"No room for {n_lost} of the names." in figure.texts[0].get_text()


def test_a_cut_tables_histogram_spreads_its_rows_and_says_what_it_lacks():
    p = [0.0] * 7 + list(np.geomspace(1e-30, 1e-3, 193))
    axes = draw(with_p(p), n_tests=20_000)["pvalue_histogram"].axes[0]
    steps, zeros = axes.patches
    assert (steps.get_data().values.sum(), zeros.get_height()) == (193, 7)
    assert steps.get_data().values.max() < 10
    assert any("only 200 of 20,000 tests" in text.get_text() for text in axes.texts)


def test_unstable_hits_are_marked_and_an_unchecked_family_shows_no_count():
    view = make_views(analysed(deseq2()))[0]
    values = [1.0] * 5 + view.points["sl"][5:].tolist()
    with styled():
        checked = dict(draw_family("t", with_stable(view, values)))
        unchecked = dict(draw_family("t", with_stable(view, [None] * len(values))))
    lines = point_lines(checked["volcano"].axes[0])
    assert sum(len(line.get_xdata()) for line in lines if line.get_mfc() == "white") == 5
    assert "not stable (5)" in legend(checked["volcano"])
    assert not any("stable" in text for figure in unchecked.values() for text in legend(figure))


def test_a_list_that_could_not_be_computed_is_not_drawn_as_empty():
    figure = draw(deseq2(50), levels={"sl": [0.2], "sl_robust": [0.2]})["hits_by_level"]
    assert "robust SL" not in legend(figure)
    assert "robust SL could not be computed" in figure.texts[0].get_text()


def test_vector_files_keep_text_as_text_and_stay_small(tmp_path):
    view = make_views(analysed(deseq2(30_000)))[0]
    view = replace(view, labels=view.labels | {"name": ["R&D <b>", *view.labels["name"][1:]]})
    with styled():
        figure = dict(draw_family("t", view))["volcano"]
        for suffix in ("svg", "pdf"):
            save(figure, tmp_path / suffix, suffix)
            assert (tmp_path / suffix).stat().st_size < 500_000
    texts = {text.text for text in ElementTree.parse(tmp_path / "svg").findall(".//{*}text")}
    assert {"R&D <b>", "log2 fold change"} <= texts
    assert b"/FontFile2" in (tmp_path / "pdf").read_bytes()  # an embedded TrueType font
