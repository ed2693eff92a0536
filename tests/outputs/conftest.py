import os

import pytest
from pages import chromium_path, write_page
from playwright.sync_api import sync_playwright
from support import EXAMPLE
from supportline.analysis.hits import analyse
from supportline.annotation.genes import read_annotation
from supportline.reading.reader import read_file
from supportline.settings.checking import check
from supportline.settings.options import Reading, Settings


@pytest.fixture(scope="module")
def browser():
    if not chromium_path():
        stop = pytest.fail if os.environ.get("SUPPORTLINE_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium on PATH, so the report was not opened in a browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path())


@pytest.fixture(scope="session")
def airway_page(tmp_path_factory):
    table = read_file(str(EXAMPLE / "airway_deseq2.csv.gz"), Reading(), "airway")
    genes = read_annotation(str(EXAMPLE / "human_genes.tsv.gz"))
    analysis = analyse(table, Reading(), Settings.of(check({})), genes)
    return write_page(tmp_path_factory.mktemp("airway"), analysis, title="Dexamethasone")
