"""Counts in the workflow: as a host's output, when they change, and when they are wrong."""

import json
import re

import numpy as np
import openpyxl
import pytest
from experiment_frames import counts_frame, results_frame, sheet_frame
from experiments import simulate, treatment
from support import ROOT, SUPPORTLINE, contents, execute, read_record, read_tsv, save, snakemake

SIDES = np.repeat([1, -1], 3)
HOST = """
rule count_reads:
    output: "made/counts.csv"
    shell: "cp counts.csv {output}"

module lfdr:
    snakefile: WORKFLOW
    config: {"tables": {"de": "de.csv"}, "counts": "made/counts.csv", "samples": "samples.csv"}

use rule * from lfdr as lfdr_*
"""


@pytest.fixture
def folder(tmp_path):
    counts = simulate(treatment(SIDES / 2))[0]
    save(tmp_path / "de.csv", results_frame(counts, SIDES))
    save(tmp_path / "counts.csv", counts_frame(counts))
    save(tmp_path / "samples.csv", sheet_frame(SIDES))
    return tmp_path


def test_a_host_can_make_the_matrix_and_ask_for_a_stable_list(folder):
    save(folder / "Snakefile", HOST.replace("WORKFLOW", repr(str(ROOT / "workflow" / "Snakefile"))))
    genes = "results/tables/de/gene_lists/all/sl_stable_0.2_all.txt"
    snakemake(folder, genes)
    hits = read_tsv(folder / "results" / "tables" / "de" / "hits" / "sl_stable_0.2.tsv")
    assert len(hits) > 100
    assert (folder / genes).read_text().split() == list(hits["feature_id"])


def test_results_follow_the_counts_and_survive_wrong_ones(folder):
    def run(*options, status=0):
        command = [*SUPPORTLINE, "run", "de.csv", "--sl", "0.2", "--out", "out", *options]
        return execute(*command, cwd=folder, status=status)

    def due(*options):
        return set(re.findall(r"^(?:local)?rule (\w+):", run(*options, "--", "-n"), re.MULTILINE))

    tables = folder / "out" / "tables" / "de"
    options = ["--counts", "counts.csv", "--samples", "samples.csv", "--plot-format", "svg"]
    options += ["--title", "Drug {a} <results>"]
    assert "sl_stable 0.2" in run(*options)
    assert "<title>Drug {a} &lt;results&gt;" in (folder / "out" / "report.html").read_text()
    assert "drug" in (tables / "plots" / "all" / "samples_pca.svg").read_text()
    assert "sl_stable_0.2" in openpyxl.load_workbook(tables / "hits.xlsx").sheetnames
    assert due(*options) == set()
    assert due(*options, "--title", "Another") == {"write_report", "all"}

    before = contents(folder / "out")
    save(folder / "other.csv", (folder / "counts.csv").read_text().replace("G", "X"))
    assert "shares no ids" in run(*options, "--counts", "other.csv", status=2)
    assert contents(folder / "out") == before

    save(folder / "samples.csv", sheet_frame(-SIDES))
    run(*options)
    assert read_record(tables)["families"][0]["effect"]["direction"] == ["mock", "drug"]

    assert "stable" not in run()
    assert not [name for name in contents(tables) if re.search("stable|samples|heatmap", name)]


def test_a_table_that_cannot_be_checked_keeps_its_pictures(folder):
    save(folder / "counts.csv", counts_frame(simulate(treatment(SIDES / 2), seed=9)[0]))
    save(folder / "my.json", json.dumps({"tables": {"de": "de.csv"}, "counts": "counts.csv"}))
    said = execute(*SUPPORTLINE, "run", "--config", "my.json", "--out", "out", cwd=folder)
    assert "warning counts_mismatch" in said
    files = contents(folder / "out" / "tables" / "de")
    assert {f"plots/all/{plot}.png" for plot in ("samples_pca", "hit_heatmap")} < files.keys()
    assert [name for name in files if "stable" in name] == ["hits/sl_stable_0.2.tsv"]
