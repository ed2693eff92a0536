"""Snakemake knows every result: it restores them, sends them to storage, and hands them on."""

import json
import re
import shutil
import sys

import pandas as pd
import pytest
from support import ROOT, contents, deseq2, replace_unnoticed, save, snakemake
from supportline.outputs.figures.family import PLOTS

WORKFLOW = ["--snakefile", ROOT / "Snakefile", "--configfile", "my.json"]
HOST = """
module lists:
    snakefile: {snakefile!r}
    config: {{"tables": {{"de": "de.csv"}}}}
    pathvars: results="lfdr"

use rule * from lists exclude call_hits as lists_*

use rule call_hits from lists as lists_call_hits with:
    container: "image.sif"

rule enrich:
    input: "lfdr/tables/de/gene_lists/a/by_symbol/sl_0.2_up.txt"
    output: "enriched.txt"
    shell: "cp {{input}} {{output}}"

rule mine:
    input: rules.lists_all.input
"""


def prepare(folder):
    parts = {name: deseq2(seed=seed) for seed, name in enumerate("abc")}
    save(folder / "de.csv", pd.concat(parts, names=["cluster", "gene"]))
    save(folder / "my.json", json.dumps({"tables": {"de": "de.csv"}}))
    save(folder / "Snakefile", HOST.format(snakefile=str(ROOT / "workflow" / "Snakefile")))
    return folder


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("done"))
    snakemake(folder, *WORKFLOW, "--notemp")
    return folder, contents(folder / "results")


def test_deleted_folders_come_back_and_the_users_files_stay(done):
    folder, whole = done
    results, users_files = folder / "results", {"tables/de/plots/b/mine.png": b"mine"}
    for name, content in users_files.items():
        save(results / name, content)
    for name in ("gene_lists", "plots/a"):
        shutil.rmtree(results / "tables" / "de" / name)
    (results / "comparison" / "upset.png").unlink()
    assert "call_hits" not in snakemake(folder, *WORKFLOW)
    assert contents(results) == whole | users_files
    assert "Nothing to be done" in snakemake(folder, *WORKFLOW)


def test_any_plot_can_be_asked_for_by_name(done):
    targets = [f"results/tables/de/plots/a/{name}.png" for name in PLOTS]
    assert re.search(f"provide_file +{len(PLOTS)}", snakemake(done[0], *targets, "-nF", *WORKFLOW))


def test_a_hosts_rule_can_take_a_gene_list_or_all_results(done, tmp_path):
    snakemake(prepare(tmp_path), "enriched.txt", "mine")
    wanted = done[1]["tables/de/gene_lists/a/by_symbol/sl_0.2_up.txt"]
    assert (tmp_path / "enriched.txt").read_bytes() == wanted != b""
    shutil.rmtree(tmp_path / "lfdr" / "tables" / "de" / "plots" / "b")
    snakemake(tmp_path, "mine")
    assert contents(tmp_path / "lfdr") == done[1]


def test_only_a_rule_in_a_container_leaves_the_hosts_python(tmp_path, monkeypatch):
    save(prepare(tmp_path) / "image.sif", "")
    program = save(tmp_path / "bin" / "apptainer", "#!/bin/sh\necho apptainer version 1.3.0\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent), prepend=":")
    output = snakemake(tmp_path, "mine", "-np", "--software-deployment-method", "apptainer")
    pythons = {step: python for python, step in re.findall(r"(\S+) \S+\.pyz (\w+) --", output)}
    assert (pythons["call_hits"], pythons["extract_pvalues"]) == ("python", sys.executable)


@pytest.mark.skipif(not shutil.which("rsync"), reason="the storage plugin needs rsync")
def test_everything_arrives_in_storage_and_a_remote_table_is_sized(done, tmp_path):
    work, remote = prepare(tmp_path / "work"), tmp_path / "remote"
    remote.mkdir()
    (work / "de.csv").rename(remote / "de.csv")
    options = [*WORKFLOW, "--default-storage-provider", "fs", "--default-storage-prefix", remote]
    snakemake(work, *options)
    assert contents(remote / "results") == done[1]
    assert "Nothing to be done" in snakemake(work, *options)
    shutil.rmtree(work / ".snakemake")
    assert "rule call_hits" in snakemake(work, "-n", *options, "--config", "min_effect=1")
    replace_unnoticed(remote / "de.csv", b"G1,", b"H1,")
    assert "rule extract_pvalues" in snakemake(work, "-n", *options)
    with (remote / "de.csv").open("ab") as table:
        table.truncate(200 * 10**6)
    asked = re.search(
        r"rule extract_pvalues:.*?mem_mb=(\d+)", snakemake(work, "-n", *options), re.S
    )
    assert int(asked[1]) >= 4 * 200
