"""The report, in a real browser."""

import os
import shutil
from contextlib import contextmanager
from itertools import combinations

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from support import EXAMPLE, HOSTILE, defined_hits, deseq2, read_text_tsv, read_tsv, save
from supportline.analysis import shared_hits
from supportline.analysis.features import make_features
from supportline.analysis.hits import analyse
from supportline.analysis.plot_data import make_views
from supportline.annotation.genes import read_annotation
from supportline.outputs.comparing import write_comparison
from supportline.outputs.folder import write_results
from supportline.outputs.publish import publishing
from supportline.outputs.record import run_record
from supportline.outputs.report import page as report
from supportline.outputs.small_tables import read_records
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


def build(folder, table, name="t", annotation=None, levels=None, **options):
    settings = Settings.of(check({"levels": levels} if levels else {"cost_ratios": [8]}))
    reading = Reading(**options)
    analysis = analyse(read_file(str(table), reading, name), reading, settings, annotation)
    write_results(analysis, folder)
    results = report.TableResults(
        run_record(analysis), read_records(folder / "summary.tsv"), make_views(analysis), name
    )
    families = make_features(analysis) if len(results.views) > 1 else []
    with publishing(folder, "comparison") as stage:
        facts = write_comparison(families, settings.main, [], stage)
    return save(folder / "report.html", report.render([results], len(results.views), facts))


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


def volcano_layers(page):
    return page.evaluate("Chart.getChart('volcano').data.datasets.map(d => d.data.length)")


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
                assert volcano_layers(page)[:2] == [row.n_hits - row.n_robust, row.n_robust]
        assert page.evaluate("Chart.getChart('volcano').scales.x.min") < -5
        page.select_option("#procedure", "sl")
        page.fill("#cost", "9")
        page.press("#cost", "Enter")
        assert page.inner_text("#hit-count") == "3,246"


def test_the_page_opens_with_one_list_and_its_warning(browser, airway):
    with opened(browser, airway) as page:
        first = page.inner_text("#answers")
        for fact in ("3,781", "one time in five", "1,141 of them stand", "would add 1,043", "PCA"):
            assert fact in first
        for hidden in ("4,309", "range", "upstream_filter"):
            assert hidden not in first
        page.click("text=All lists")
        assert "4,309" in page.inner_text("#answers")
        assert "90% range, for independent tests only" in page.inner_text("#answers")


@pytest.mark.parametrize("point_bytes", [report.POINT_BYTES, 600_000])
def test_lists_that_skip_p_values_are_shown_whole(browser, tmp_path, monkeypatch, point_bytes):
    monkeypatch.setattr(report, "POINT_BYTES", point_bytes)
    levels = {name: [0.2] for name in ("sl", "bh", "sl_robust", "sl_stratified")}
    path = build(tmp_path, save(tmp_path / "t", deseq2(9000)), levels=levels, min_effect=1.2)
    with opened(browser, path) as page:
        assert "absolute log2 fold change of at least 1.2" in page.inner_text("#methods")
        assert page.is_visible("#strata")
        for procedure in levels:
            slide_to(page, procedure, 0.2)
            expected = read_tsv(tmp_path / "hits" / f"{procedure}_0.2.tsv")["feature_id"]
            assert page.inner_text("#hit-count") == f"{len(expected):,}"
            assert read_tsv(download(page).path())["feature_id"].equals(expected)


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
        assert page.locator("img").evaluate_all("all => all.map(i => i.id)") == ["upset", "heatmap"]
        page.fill("#lookup", HOSTILE[0])
        assert page.inner_text("#lookup-words").startswith(f"{HOSTILE[0]} is a hit in 100 of")
        assert page.inner_text("#lookup-table td") == f"{HOSTILE[0]}: {HOSTILE[0]}"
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


def test_a_report_from_adjusted_values_has_only_what_they_can_show(browser, tmp_path):
    table = deseq2()
    path = build(tmp_path / "out", save(tmp_path / "t", table[["log2FoldChange", "padj"]]))
    with opened(browser, path) as page:
        hits = defined_hits(table["pvalue"], "sl", 0.2)
        assert f"{hits} hits among 300 listed rows" in page.inner_text("#answers")
        assert "from_adjusted" in page.inner_text("#answers")
        shown = page.locator("figure:visible").evaluate_all("all => all.map(f => f.id)")
        assert shown == ["figure-volcano", "figure-levels"]
        assert "test_p" not in read_tsv(download(page).path())


@pytest.fixture
def contrasts(tmp_path):
    first = (
        deseq2().sort_values("pvalue").drop(columns="padj").set_axis([f"G{n}" for n in range(300)])
    )
    parts = {"a": first, "b": first[::-1].set_axis(first.index), "c": first[1:]}
    return first, save(tmp_path / "t", pd.concat(parts, names=["contrast", "gene"]))


def test_one_gene_is_looked_up_across_the_families(browser, tmp_path, contrasts):
    first, table = contrasts
    with opened(browser, build(tmp_path / "out", table), width=375) as page:
        assert "no evidence of a difference" in page.inner_text("#compare")
        page.fill("#lookup", " g0")
        rows = [row.split("\t") for row in page.locator("#lookup-table tbody tr").all_inner_texts()]
        assert [row[1] for row in rows] == ["hit", "not a hit", "not tested"]
        assert float(rows[0][2]) == pytest.approx(first["log2FoldChange"]["G0"], rel=0.01)
        page.fill("#lookup", "G15")
        page.click("#lookup-others button")
        assert page.inner_text("#lookup-words").split()[0] in {f"G15{n}" for n in range(10)}
        page.fill("#lookup", "absent")
        assert "No family lists" in page.inner_text("#lookup-words")
        assert page.evaluate("document.getElementById('upset').naturalWidth") > 500
        assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_a_lookup_that_holds_only_some_genes_does_not_deny_the_rest(
    browser, tmp_path, contrasts, monkeypatch
):
    monkeypatch.setattr(shared_hits, "LOOKUP_BYTES", 1000)
    with opened(browser, build(tmp_path / "out", contrasts[1])) as page:
        page.fill("#lookup", "G150")
        assert "of 300 genes; look in comparison/features.tsv" in page.inner_text("#lookup-words")


def test_the_volcano_has_arrows_labels_and_the_direction(browser, tmp_path):
    table = deseq2().sort_values("pvalue")
    table.iloc[:3, 1] = [float("inf"), 990, -float("inf")]
    path = build(tmp_path / "out", save(tmp_path / "t", table), direction=(HOSTILE[0], "mock"))
    with opened(browser, path) as page:
        assert f"Up means higher in {HOSTILE[0]} than in mock" in page.inner_text("#answers")
        chart = "Chart.getChart('volcano')"
        assert "than in mock" in page.evaluate(f"{chart}.options.scales.x.title.text[1]")
        assert page.evaluate(f"{chart}.data.datasets[4].pointRotation") == [90, 90, 270]
        assert page.evaluate(f"{chart}.scales.x.max") < 5
        boxes = page.evaluate(f"{chart}.data.placed")
        assert [box["point"]["name"] for box in boxes] == table.index[:10].tolist()
        for a, b in combinations(boxes, 2):
            apart = abs(a["x"] - b["x"]) >= a["wide"] + b["wide"]
            assert apart or abs(a["y"] - b["y"]) >= a["high"] + b["high"]
        assert read_tsv(download(page).path())["test_effect"][:2].tolist() == [float("inf"), 990]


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
        assert "of 5,000 rows" in page.inner_text("#thinned")
        assert f"of {hits:,} hits" in page.inner_text("#cut")
        assert download(page).suggested_filename.endswith(f"_of_{hits}.tsv")
