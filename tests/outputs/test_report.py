"""The report, in a real browser."""

import os
import shutil
from contextlib import contextmanager

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from support import EXAMPLE, HOSTILE, deseq2, read_text_tsv, read_tsv, save
from supportline.analysis.hits import analyse
from supportline.analysis.plot_data import make_views
from supportline.annotation.genes import read_annotation
from supportline.outputs import tsv
from supportline.outputs.folder import write_results
from supportline.outputs.record import run_record
from supportline.outputs.report import page as report
from supportline.reading.reader import read_file
from supportline.settings.options import Reading, Settings, check


@pytest.fixture(scope="module")
def browser():
    found = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not found:
        stop = pytest.fail if os.environ.get("SUPPORTLINE_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium on PATH, so the report was not opened in a browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


def build(folder, table, name="t", annotation=None):
    settings = Settings.of(check({"cost_ratios": [8]}))
    analysis = analyse(read_file(str(table), Reading(), name), Reading(), settings, annotation)
    write_results(analysis, folder)
    results = report.TableResults(
        run_record(analysis), tsv.read_records(folder / "summary.tsv"), make_views(analysis)
    )
    return save(folder / "report.html", report.render([results], len(results.views)))


@contextmanager
def opened(browser, path, width=1280):
    page, problems = browser.new_page(viewport={"width": width, "height": 800}), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda problem: problems.append(str(problem)))
    page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert problems == []


def slide_to(page, procedure, level):
    page.select_option("#procedure", procedure)
    page.fill(
        "#level", str(page.evaluate("level => DATA.families[0].levels.indexOf(level)", level))
    )


def download(page):
    with page.expect_download() as started:
        page.click("#download")
    return started.value


@pytest.fixture(scope="module")
def airway(tmp_path_factory):
    genes = read_annotation(str(EXAMPLE / "human_genes.tsv.gz"))
    return build(
        tmp_path_factory.mktemp("airway"), EXAMPLE / "airway_deseq2.csv.gz", "airway", genes
    )


def test_the_slider_moves_the_count_and_the_plots_to_the_summarys_values(browser, airway):
    with opened(browser, airway) as page:
        assert "3,781 hits among 17,896 tests" in page.inner_text("#answers")
        for row in read_tsv(airway.with_name("summary.tsv")).itertuples():
            slide_to(page, row.procedure, row.level)
            assert page.inner_text("#hit-count") == f"{row.n_hits:,}"
            assert page.inner_text("#showing").endswith(f"of {row.n_hits:,}")
            labels = page.evaluate("Chart.getChart('support').data.datasets.map(d => d.label)")
            assert any(label.endswith(f"at {row.level}: {row.n_hits:,}") for label in labels)
            if row.procedure != "bh":
                assert (
                    page.evaluate("Chart.getChart('volcano').data.datasets[1].data.length")
                    == row.n_hits
                )
        assert page.evaluate("Chart.getChart('volcano').scales.x.min") < -5
        page.select_option("#procedure", "sl")
        page.fill("#cost", "9")
        page.press("#cost", "Enter")
        assert page.inner_text("#hit-count") == "3,246"


def test_hits_can_be_searched_sorted_and_downloaded(browser, airway):
    expected = read_tsv(airway.with_name("hits") / "sl_0.2.tsv")
    with opened(browser, airway) as page:
        columns = ["feature_id", "test_p", "lfdr_sl", "padj_bh"]
        pd.testing.assert_frame_equal(read_tsv(download(page).path())[columns], expected[columns])
        page.click("#hits th:has-text('Effect')")
        lowest = expected.loc[expected["test_effect"].idxmin(), "feature_id"]
        assert lowest in page.inner_text("#hits tbody tr")
        page.fill("#search", "crispld2")
        assert read_tsv(download(page).path())["symbol"].tolist() == ["CRISPLD2"]


def test_it_fits_a_phone_and_has_the_methods(browser, airway):
    with opened(browser, airway, width=375) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        methods = page.inner_text("#methods")
        for fact in ("17,896 tests", "levels 0.1, 0.111111 and 0.2", "lambda = 0.5", "Annals of"):
            assert fact in methods


def test_users_text_stays_text_among_a_hundred_families(browser, tmp_path):
    table = deseq2(120).sort_values("pvalue")
    table.index = [*HOSTILE, *table.index[len(HOSTILE) :]]
    groups = dict.fromkeys([*HOSTILE, *map(str, range(93))], table)
    path = save(tmp_path / "<b>.csv", pd.concat(groups, names=["cluster", "gene"]).reset_index())
    with opened(browser, build(tmp_path / "out", path, HOSTILE[0])) as page:
        assert page.locator("img").count() == 0
        assert page.locator("#overview td.name").all_inner_texts() == [
            f"{HOSTILE[0]}: {g}" for g in groups
        ]
        page.fill("#family-search", "../../up")
        page.click("#overview tbody tr:visible a")
        assert "../../up" in page.inner_text("#verdict")
        assert page.locator("#hits td.text").all_inner_texts()[: len(HOSTILE)] == HOSTILE
        assert (
            read_text_tsv(download(page).path())["feature_id"][: len(HOSTILE)].tolist() == HOSTILE
        )


def test_no_hits_is_said_in_words(browser, tmp_path):
    table = save(tmp_path / "t", "gene,pvalue\na,0.9\nb,1\n")
    with opened(browser, build(tmp_path / "out", table)) as page:
        assert "No hits among 2 tests" in page.inner_text("#answers")
        assert "few_tests" in page.inner_text("#answers")
        assert page.is_disabled("#download")


def test_a_thinned_page_says_so_and_keeps_exact_counts(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "POINT_BYTES", 50_000)
    path = build(tmp_path / "out", save(tmp_path / "t", deseq2(5000)))
    hits = len(read_tsv(tmp_path / "out" / "hits" / "sl_0.2.tsv"))
    with opened(browser, path) as page:
        assert page.inner_text("#hit-count") == f"{hits:,}"
        assert "of 5,000 tests" in page.inner_text("#thinned")
        assert f"of {hits:,} hits" in page.inner_text("#cut")
        assert download(page).suggested_filename.endswith(f"_of_{hits}.tsv")
