"""How long the report takes to open and answer a search: `python tests/benchmarks/page.py`.

Needs Chromium on PATH and 3 GB of memory. Name cases to run only those: rows, families.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from pages import LAPTOP, chromium_path, write_page
from support import analysed, deseq2

TARGET_SECONDS = 3
ROUNDS = 5


def many_rows():
    return deseq2(2_000_000, signal=0.2).rename_axis("gene").reset_index()


def many_families():
    parts = {cluster: deseq2(2000, signal=0.2, seed=cluster) for cluster in range(1000)}
    return pd.concat(parts, names=["cluster", "gene"]).reset_index()


CASES = {
    "rows": ("One family of 2 million rows", many_rows),
    "families": ("1,000 families of 2,000 rows", many_families),
}


def timed_visit(browser, path, gene):
    """Seconds from asking for the page to its answer, then to a search's, and for one filter."""
    page = browser.new_page(viewport={"width": LAPTOP[0], "height": LAPTOP[1]})

    def now():
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        return time.perf_counter()

    start = time.perf_counter()
    page.goto(path.as_uri())
    page.wait_for_selector("#hit-count")
    opened = now()
    page.fill("#search", gene)
    answered = now()
    assert page.inner_text("#gene-name") == gene
    assert page.inner_text("#gene-verdict b") == "Hit."
    page.fill("#search", "")
    cleared = now()
    page.fill("#fold", "2")
    filtered = now()
    page.close()
    return opened - start, answered - start, filtered - cleared


def run(browser, title, make_table):
    table = make_table()
    gene = table[:2000].nsmallest(20, "pvalue")["gene"].iloc[-1]
    with tempfile.TemporaryDirectory() as folder:
        path = write_page(Path(folder), analysed(table))
        print(f"\n{title}: a page of {path.stat().st_size / 1e6:.1f} MB (medians of {ROUNDS})")
        visits = [timed_visit(browser, path, gene) for _ in range(ROUNDS)]
    opened, answered, filtered = map(statistics.median, zip(*visits, strict=True))
    outcome = "met" if answered <= TARGET_SECONDS else "MISSED"
    print(f"  open: {opened:.2f} s")
    print(f"  open and answer a search: {answered:.2f} s; target {TARGET_SECONDS} s: {outcome}")
    print(f"  apply a smallest fold change: {filtered:.2f} s", flush=True)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=chromium_path())
        for case in sys.argv[1:] or CASES:
            run(chromium, *CASES[case])
