"""What the report says, in a real browser."""

import re
from dataclasses import replace
from itertools import combinations

import pandas as pd
import pytest
from pages import (
    LAPTOP,
    PHONE,
    legend,
    opened,
    saved_genes,
    saved_workbook,
    table_rows,
    write_page,
)
from support import HOSTILE, analysed, defined_hits, deseq2
from supportline.notices import NOTES, WARNINGS, Notice
from supportline.outputs.report.plain_notices import CAUTIONS, UNSHOWN, cautions


def with_notice(analysis, code, severity="warning"):
    notice = Notice(code, "Set some_key (--some-option).", severity)
    families = [replace(one, warnings=(*one.warnings, notice)) for one in analysis.families]
    return replace(analysis, families=tuple(families))


def open_everything(page):
    for summary in page.locator("#more > details:not(#licences) > summary").all():
        summary.click()
    page.wait_for_selector("#lists-table tbody tr")
    page.evaluate("new Promise(requestAnimationFrame)")


def visible_plots(page):
    return page.locator("canvas:visible").evaluate_all("all => all.map(canvas => canvas.id)")


def test_the_first_screen_has_the_answer_the_volcano_and_genes(browser, airway_page):
    with opened(browser, airway_page) as page:
        answer = page.inner_text("#answer")
        for fact in ("Dexamethasone", "3,781 hits", "2,104 up", "one time in five", "give 3,993"):
            assert fact in answer
        assert "not checked against the samples" in answer
        for part in ("#effects", "#gene-table tbody tr:nth-child(10)", "#gene"):
            box = page.locator(part).bounding_box()
            assert box["y"] + box["height"] <= LAPTOP[1]
        assert table_rows(page)[0] == ["SPARCL1", "▲ 23.8×", "997", "under 0.1%"]  # noqa: RUF001
        assert page.evaluate("document.documentElement.scrollHeight") <= 3 * LAPTOP[1]
        for other_size in ("3,246", "3,566", "4,309", "4,824", "1,141"):
            assert other_size not in page.inner_text("body")


def test_the_rest_is_a_click_away_and_free_of_code(browser, airway_page):
    with opened(browser, airway_page) as page:
        open_everything(page)
        text = page.inner_text("body")
        for fact in ("4,309", "Looks sound", "over 17,896 tests", "lambda = 0.5", "Annals of"):
            assert fact in text
        assert not re.findall(r"--\w+|lfdr|wide_spread|\bsl_|\.tsv\b(?!\.gz)|robust", text)
        assert {"list-end", "by-level", "histogram", "strata"} < set(visible_plots(page))
        assert "For the reported list, the support line was applied at level 0.2." in text
        page.click("#lists-table tr:has-text('4,824')")
        assert page.inner_text("#hit-count") == "4,824 hits"
        assert "at most 10% of them are false on average" in page.inner_text("#answer")


def test_a_phone_shows_a_symbol_and_its_risk(browser, airway_page):
    with opened(browser, airway_page, PHONE) as page:
        assert page.is_visible("#gene-table tbody tr:first-child td:has-text('under 0.1%')")
        page.fill("#search", "IL6 GAPDH nonsense")
        open_everything(page)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE[0]
        name = page.locator("#gene-table td.name button").nth(1)
        assert name.evaluate("name => name.scrollWidth <= name.clientWidth")


def test_every_notice_has_words_for_the_reader():
    assert set(WARNINGS | NOTES) == {*CAUTIONS, *UNSHOWN}


def test_a_warning_without_words_is_still_shown(browser, tmp_path):
    path = write_page(tmp_path, with_notice(analysed(deseq2()), "never_heard_of"))
    with opened(browser, path) as page:
        assert "a further warning" in page.inner_text("#answer")
        assert not re.findall("never_heard_of|some-option", page.inner_text("body"))


@pytest.mark.parametrize(("severity", "words"), [("note", "weights"), ("warning", "too long")])
def test_a_weighted_correction_is_not_taken_for_removed_rows(severity, words):
    [caution] = cautions([{"code": "adjusted_mismatch", "severity": severity}], has_groups=False)
    assert words in caution["words"]


def test_marker_tests_get_cluster_names_and_no_risk(browser, tmp_path):
    markers = deseq2(2000).query("pvalue < 1e-5").drop(columns="padj")
    table = pd.concat({"0": markers, "1": markers[5:]}, names=["cluster", "gene"]).reset_index()
    analysis = analysed(table, n_tests=2000, columns={"group": "cluster"})
    with opened(
        browser, write_page(tmp_path, with_notice(analysis, "cells_as_replicates"))
    ) as page:
        assert page.locator("#chooser td.name").all_inner_texts() == ["cluster 0", "cluster 1"]
        assert "Every listed row is a hit" in page.inner_text("#answer")
        page.fill("#fold", "2")
        open_everything(page)
        assert "no risk can be stated" in page.inner_text("#answer")
        assert not re.findall(r"%|one time in|Risk|guarantee", page.inner_text("body"))
        assert "Risk of being false" not in saved_genes(page)
        assert "histogram" not in visible_plots(page)
        assert "a histogram of its p-values would mislead" in page.inner_text("#checks")


def test_users_text_stays_text_among_a_hundred_families(browser, tmp_path):
    table = deseq2(120).sort_values("pvalue")
    table.index = [*HOSTILE, *table.index[len(HOSTILE) :]]
    groups = dict.fromkeys([*HOSTILE, *map(str, range(93))], table)
    table = pd.concat(groups, names=["cluster", "gene"]).reset_index()
    analysis = analysed(table, name=HOSTILE[0], direction=HOSTILE[:2])
    with opened(browser, write_page(tmp_path, analysis, title=HOSTILE[0])) as page:
        open_everything(page)
        assert page.locator("img").evaluate_all("all => all.map(i => i.id)") == ["upset", "heatmap"]
        assert page.title() == page.inner_text("h1") == HOSTILE[0]
        assert page.inner_text("#elsewhere-heading") == "A hit in 99 of 99 other comparisons"
        page.fill("#chooser-filter", "../../up")
        page.click("#chooser tbody tr")
        assert page.inner_text("#compared") == f"../../up: {HOSTILE[0]} versus {HOSTILE[1]}"
        assert [row[0] for row in table_rows(page)[: len(HOSTILE)]] == HOSTILE
        ids = saved_workbook(page)["genes"]["B"][1 : len(HOSTILE) + 1]
        assert [(cell.value, cell.data_type) for cell in ids] == [(text, "s") for text in HOSTILE]
        for text in HOSTILE:
            page.fill("#search", text)
            assert page.inner_text("#gene-name") == text
            assert page.inner_text("#gene-verdict") == "Hit."


def test_adjusted_values_show_only_what_they_can(browser, tmp_path):
    table = deseq2()
    with opened(browser, write_page(tmp_path, analysed(table[["log2FoldChange", "padj"]]))) as page:
        assert page.inner_text("#hit-count") == f"{defined_hits(table['pvalue'], 'sl', 0.2)} hits"
        assert "adjusted p-values alone" in page.inner_text("#answer")
        open_everything(page)
        assert visible_plots(page) == ["effects", "by-level"]
        assert "p-value" not in saved_genes(page)


def test_row_numbers_never_pass_for_names(browser, tmp_path):
    table = deseq2().reset_index(drop=True)
    with opened(browser, write_page(tmp_path, analysed(table))) as page:
        assert table_rows(page)[0][0] == f"row {table['pvalue'].argmin() + 1}"
        assert page.evaluate("Chart.getChart('effects').genes.labels") == []
        assert page.is_hidden("#search")
        assert page.is_hidden("#copy-symbols")
        assert "Gene" not in saved_genes(page)


def test_no_hits_is_said_in_words(browser, tmp_path):
    table = pd.DataFrame({"gene": ["a", "b"], "pvalue": [0.9, 1]})
    with opened(browser, write_page(tmp_path, analysed(table))) as page:
        assert page.inner_text("#hit-count") == "No hits"
        assert "does not show that nothing changes" in page.inner_text("#answer")
        assert [row[-1] for row in table_rows(page)] == ["not a hit"] * 2
        assert page.is_disabled("#save-excel")
        open_everything(page)
        assert visible_plots(page) == []


def test_a_list_that_cannot_be_made_is_not_passed_off_as_empty(browser, tmp_path):
    analysis = analysed(deseq2(50), levels={"sl_robust": [0.2]})
    with opened(browser, write_page(tmp_path, analysis)) as page:
        assert page.inner_text("#hit-count") == "No list"


def test_the_volcano_has_arrows_and_labels_that_cover_no_other(browser, tmp_path):
    table = deseq2().sort_values("pvalue").rename(index=lambda name: f"{name}_{'long' * 9}")
    table.iloc[:3, 1] = [float("inf"), 990, -float("inf")]
    with opened(browser, write_page(tmp_path, analysed(table, direction=("drug", "mock")))) as page:
        chart = "Chart.getChart('effects')"
        assert "drug over mock" in str(page.evaluate(f"{chart}.options.scales.x.title.text"))
        assert page.evaluate(f"{chart}.scales.x.max") < 5
        assert {"Up", "Down", "Beyond the axis"} < set(legend(page, "effects"))
        labels = page.evaluate(f"{chart}.genes.labels")
        assert len(labels) == 10
        for a, b in combinations(labels, 2):
            is_beside = abs(a["x"] - b["x"]) >= a["halfWidth"] + b["halfWidth"]
            assert is_beside or abs(a["y"] - b["y"]) >= a["halfHeight"] + b["halfHeight"]
        assert saved_genes(page)["log2 fold change"][:3].tolist() == ["Inf", 990, "-Inf"]
        page.select_option("#direction", "1")
        assert "Down" not in legend(page, "effects")


@pytest.mark.parametrize(("smallest_p", "is_root"), [(1e-9, False), (1e-200, True)])
def test_the_axis_is_plain_unless_a_few_genes_flatten_it(browser, tmp_path, smallest_p, is_root):
    table = deseq2()[["log2FoldChange", "pvalue"]]
    table.loc["G0", "pvalue"] = smallest_p
    with opened(browser, write_page(tmp_path, analysed(table))) as page:
        axis = "Chart.getChart('effects').scales.y"
        assert ("square-root" in page.evaluate(f"{axis}.options.title.text")) == is_root
        assert page.evaluate(f"{axis}.ticks.at(-1).value / {axis}.max") > 0.8


def test_the_counts_are_there_without_scripts(browser, airway_page):
    page = browser.new_page(java_script_enabled=False)
    page.goto(airway_page.as_uri())
    assert "airway: 3,781 hits" in page.inner_text("body")
    page.close()
