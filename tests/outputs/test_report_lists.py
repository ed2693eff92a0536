"""The lists that the report works out in the browser, against Python's."""

import math

import numpy as np
import pandas as pd
import pytest
from pages import opened, saved_genes, set_level, write_page
from support import analysed, defined_hits, deseq2
from supportline.analysis import page_rows
from supportline.outputs.report import page as report

LEVELS = (0.01, 0.05, 0.2, 0.5)
TABLE = deseq2(3000)
ROUNDED = TABLE[["log2FoldChange", "pvalue"]].round({"log2FoldChange": 1, "pvalue": 3})
CASES = {
    "whole": (TABLE, {}),
    "rounded": (ROUNDED, {}),
    "cut": (TABLE.nsmallest(400, "pvalue"), {}),
    "adjusted alone": (TABLE[["log2FoldChange", "padj"]], {}),
    "already limited": (TABLE, {"min_effect": 0.3}),
    "some without effect": (ROUNDED.assign(log2FoldChange=ROUNDED["log2FoldChange"][::2]), {}),
}


def python_risks(table, options, fold):
    """Each gene's lfdr_sl from a run with this smallest fold change."""
    analysis = analysed(table, **options | ({"min_effect": math.log2(fold)} if fold else {}))
    return pd.Series(analysis.by_row("sl"), index=table.index)


def listed_risks(page):
    script = "shown.entries.map(({ name, row }) => [DATA.ids[name], shown.list.risks[row]])"
    return pd.Series(dict(page.evaluate(script)), dtype=float)


def hit_count(page):
    return page.inner_text("#hit-count").replace(",", "").replace("No", "0").rsplit(" ", 1)[0]


def each_list(page, table, options, folds):
    """Sets the page to each fold change and level, and gives Python's hits for it."""
    for fold in folds:
        risks = python_risks(table, options, fold)
        page.fill("#fold", str(fold or ""))
        for level in LEVELS:
            set_level(page, level)
            yield risks[risks <= level]


@pytest.mark.parametrize(
    ("case", "most_rows"), [*((case, None) for case in CASES), ("whole", 1200)]
)
def test_the_page_gives_pythons_lists(browser, tmp_path, monkeypatch, case, most_rows):
    monkeypatch.setattr(report, "MOST_ROWS", most_rows or report.MOST_ROWS)
    table, options = CASES[case]
    with opened(browser, write_page(tmp_path, analysed(table, **options))) as page:
        assert page.evaluate("state.family.isThinned") == bool(most_rows)
        for expected in each_list(page, table, options, (None, 1.3, 2, 3)):
            assert hit_count(page) == str(len(expected))
            if len(expected):
                listed = listed_risks(page).sort_index()
                pd.testing.assert_series_equal(listed, expected.sort_index(), rtol=1e-9, atol=0)
        assert "chosen beforehand" in page.inner_text("#filter-note")
        assert set(saved_genes(page)["Id"]) == set(expected.index)


@pytest.mark.parametrize("case", ["whole", "adjusted alone", "already limited"])
def test_a_page_with_only_the_first_hits_still_counts_them(browser, tmp_path, monkeypatch, case):
    # Both steps thin, as they do for a very large table.
    monkeypatch.setattr(page_rows, "ROWS_PER_FAMILY", 300)
    monkeypatch.setattr(report, "MOST_ROWS", 100)
    table, options = CASES[case]
    with opened(browser, write_page(tmp_path, analysed(table, **options))) as page:
        assert f"lists only the first {len(listed_risks(page))} of" in page.inner_text(
            "#table-note"
        )
        for expected in each_list(page, table, options, (None, 1.5, 2)):
            listed = listed_risks(page)
            assert hit_count(page) == str(len(expected))
            assert listed.to_numpy() == pytest.approx(expected[listed.index].to_numpy(), rel=1e-9)
        # For an unusual fold change it cannot find the end, and says so.
        for expected in each_list(page, table, options, (1.3,)):
            assert int(hit_count(page).removeprefix("At least ")) <= len(expected)
            assert hit_count(page).startswith("At least")
            assert set(listed_risks(page).index) <= set(expected.index)


def test_a_tie_with_the_level_is_a_hit(browser, tmp_path):
    p = [0.01, 0.02, 0.03, 0.04, 0.05]
    table = pd.DataFrame({"gene": list("abcde"), "pvalue": p, "log2FoldChange": 1.0})
    with opened(browser, write_page(tmp_path, analysed(table))) as page:
        page.fill("#fold", "2")
        set_level(page, 0.05)
        assert hit_count(page) == str(defined_hits(p, "sl", 0.05)) == "5"


def test_the_filter_cannot_go_below_the_runs_own(browser, tmp_path):
    with opened(browser, write_page(tmp_path, analysed(TABLE, min_effect=1))) as page:
        before = hit_count(page)
        page.fill("#fold", "1.2")
        assert hit_count(page) == before
        assert "cannot go lower" in page.inner_text("#filter-note")


def test_each_configured_list_can_be_shown(browser, tmp_path):
    names = ("sl", "sl_adaptive", "bh", "bh_adaptive", "sl_robust", "sl_stratified")
    table = deseq2(6000)
    analysis = analysed(table, levels={name: [0.2] for name in names}, min_effect=1.2)
    with opened(browser, write_page(tmp_path, analysis)) as page:
        page.click("#lists summary")
        for at, call in enumerate(analysis.settings.calls):
            page.locator("#lists-table tbody tr").nth(at).click()
            assert set(listed_risks(page).index) == set(table.index[analysis.hit_rows(call)])


def test_the_data_stay_within_their_size(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "DATA_BYTES", 60_000)
    rng = np.random.default_rng(0)
    long_names = [rng.bytes(100).hex() for _ in TABLE.index]
    text = write_page(tmp_path, analysed(TABLE.set_axis(long_names))).read_text()
    packed = [line for line in text.splitlines() if 'id="packed-' in line]
    assert 30_000 < sum(map(len, packed)) < 60_200
