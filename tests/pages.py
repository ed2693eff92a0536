"""Building a report without the workflow, and opening it in Chromium."""

import shutil
from contextlib import contextmanager
from io import BytesIO

import openpyxl
import pandas as pd
from supportline.analysis.features import make_features
from supportline.analysis.plot_data import make_views
from supportline.outputs.comparison_folder import write_comparison
from supportline.outputs.publish import publishing
from supportline.outputs.report.page import TableResults, render
from supportline.outputs.run_json import run_record
from supportline.pipeline.handover import load_views, save_views

LAPTOP, PHONE = (1366, 768), (375, 700)


def chromium_path():
    paths = map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])
    return next(filter(None, paths), None)


def write_page(folder, *analyses, title=None):
    """The report of these analyses. Their views go through a file, as between two rules."""
    folder.mkdir(parents=True, exist_ok=True)
    tables = []
    for analysis in analyses:
        save_views(make_views(analysis), folder / "views.bin")
        views = load_views(folder / "views.bin")
        tables.append(TableResults(run_record(analysis), views))
    n_families = sum(len(table.views) for table in tables)
    comparison = None
    if n_families > 1:
        features = [family for analysis in analyses for family in make_features(analysis)]
        with publishing(folder, "comparison") as stage:
            comparison = write_comparison(features, analyses[0].settings.main, [], stage)
    path = folder / "report.html"
    path.write_text(render(tables, n_families, comparison, title), encoding="utf-8")
    return path


@contextmanager
def opened(browser, path, size=LAPTOP):
    """The page once it is ready. Any error, dialog or request to elsewhere fails the test."""
    context = browser.new_context(
        viewport={"width": size[0], "height": size[1]},
        permissions=["clipboard-read", "clipboard-write"],
    )
    page, problems = context.new_page(), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda problem: problems.append(str(problem)))

    def check_request(request):
        if request.url != path.as_uri() and not request.url.startswith("blob:"):
            problems.append(request.url)

    page.on("request", check_request)
    try:
        page.goto(path.as_uri())
        page.wait_for_selector("#hit-count")
        yield page
    finally:
        context.close()
        assert problems == []


def downloaded(page, button):
    """The name and the bytes of the file that a button saves."""
    with page.expect_download() as started:
        page.click(button)
    return started.value.suggested_filename, started.value.path().read_bytes()


def saved_workbook(page):
    return openpyxl.load_workbook(BytesIO(downloaded(page, "#save-excel")[1]))


def saved_genes(page):
    headings, *rows = saved_workbook(page)["genes"].values
    return pd.DataFrame(rows, columns=headings)


def table_rows(page):
    """The text of each cell of the table of genes, without the tick boxes."""
    cells = "row => [...row.cells].slice(1).map(cell => cell.textContent)"
    return page.locator("#gene-table tbody tr").evaluate_all(f"rows => rows.map({cells})")


def set_level(page, level):
    page.fill("#level", str(page.evaluate("level => DATA.levels.indexOf(level)", level)))


def legend(page, plot):
    return page.evaluate("id => Chart.getChart(id).legend.legendItems.map(item => item.text)", plot)
