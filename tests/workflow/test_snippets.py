"""The snippets of the README and the manual, run as they are written.

The module's is in test_module.py.
"""

import gzip
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import supportline
from manual import snippets
from scipy.stats import false_discovery_control, ttest_ind
from support import ROOT, defined_hits, execute, read_tsv, save, snakemake

N_GENES = 1200  # the check against the samples takes a thousand
PIPELINES = "docs/pipelines.md"
HOST = """
config["diffexp"] = {"contrasts": {"a-vs-b": ["a", "b"]}}

rule all:
    input: "results/supportline/report.html"

rule count_matrix:
    output: "results/counts/all.tsv"
    shell: "cp counts.tsv {output}"

rule test_expression:
    output: "results/diffexp/{contrast}.diffexp.tsv"
    shell: "sed 's/,/\\t/g' de.csv > {output}"

"""


@pytest.fixture
def command_on_path(tmp_path, monkeypatch):
    """Work in the temporary folder, where a shell finds `supportline`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.fixture
def table(tmp_path, command_on_path):
    """A small experiment in the current folder. Gives the rows of its de.csv."""
    groups = pd.Series({f"{group}{n}": group for group in "ab" for n in range(4)}, name="condition")
    means = np.full((N_GENES, 8), 2000)
    means[:30, :4], means[30:60, :4] = 4000, 1000
    genes = pd.Index([f"G{n}" for n in range(N_GENES)], name="gene")
    counts = pd.DataFrame(np.random.default_rng(0).poisson(means), genes, groups.index)
    in_a, in_b = np.hsplit(np.log2(counts.to_numpy()), 2)
    p = ttest_ind(in_a, in_b, axis=1).pvalue
    rows = pd.DataFrame({"baseMean": counts.mean(axis=1)})
    rows["log2FoldChange"] = in_a.mean(axis=1) - in_b.mean(axis=1)
    rows["pvalue"], rows["padj"] = p, false_discovery_control(p)

    save(tmp_path / "de.csv", rows)
    save(tmp_path / "counts.tsv", counts.to_csv(sep="\t"))
    save(tmp_path / "config" / "samples.tsv", groups.to_csv(sep="\t", index_label="sample_name"))
    return rows


def assert_has_the_hits(folder, table):
    assert len(read_tsv(Path(folder, "hits/sl_0.2.tsv"))) == defined_hits(table.pvalue, "sl", 0.2)


def test_the_readmes_commands(table):
    (commands,) = snippets("README.md", "Your own table")
    assert execute("sh", "-ec", commands).endswith("Report: my_results/report.html\n")
    assert_has_the_hits("my_results/tables/de", table)


def test_the_commands_with_a_sample_sheet(table):
    (commands,) = snippets("docs/samples.md", "Checking the hits against the samples")
    shutil.copy("config/samples.tsv", ".")
    assert "a: a0, a1, a2, a3" in execute("sh", "-ec", commands)
    assert_has_the_hits("lfdr/tables/de", table)


def test_the_way_to_an_enrichment_result(tmp_path, command_on_path):
    _r, command, code = snippets("docs/next_steps.md", "From DESeq2 to an enrichment result")
    objects = ROOT / "tests" / "files" / "objects"
    shutil.copy(objects / "deseq2.rds", "dex.rds")
    rows = pd.read_csv(objects / "deseq2.csv", index_col=0).dropna()
    genes = rows.sort_values("stat", ascending=False).index
    line = '1\ttest\tgene\t1\t9\t.\t+\t.\tgene_id "{}"; gene_name "S{}";\n'
    annotation = "".join(line.format(gene, rank) for rank, gene in enumerate(genes))
    save(tmp_path / "genes.gtf.gz", gzip.compress(annotation.encode()))
    save(tmp_path / "sets.gmt", "\t".join(["top", "", *(f"S{rank}" for rank in range(20))]))
    execute("sh", "-c", command)
    variables = {}
    exec(code, variables)
    assert variables["up"].results["P-value"][0] < 0.001
    assert variables["ranked"].res2d["ES"][0] > 0.9


def test_the_readmes_rule(table, tmp_path):
    (rule,) = snippets("README.md", "In your pipeline")
    save(tmp_path / "Snakefile", HOST + rule)
    snakemake(tmp_path)
    folder = Path("results/supportline/tables/a-vs-b.diffexp")
    assert_has_the_hits(folder, table)
    assert len(read_tsv(folder / "hits" / "sl_stable_0.2.tsv")) > 50


def test_the_example_configuration(table, tmp_path):
    (config,) = snippets("config/README.md", "Configuration")
    save(tmp_path / "my.yaml", config)
    for name in ("treated", "knockout"):
        save(tmp_path / "de" / f"{name}.csv", table)
    markers = table.nsmallest(100, "pvalue").assign(cluster="T", p_val=table["pvalue"])
    markers[["cluster", "p_val"]].to_excel("markers.xlsx", sheet_name="T cells")
    execute("supportline", "run", "--config", "my.yaml", "--out", "out", "--", "out/summary.tsv")
    assert_has_the_hits("out/tables/treated", table)
    summary = read_tsv(Path("out/summary.tsv")).query("procedure == 'sl'").set_index("table")
    assert summary["n_stable"].dropna().index.tolist() == ["knockout"]
    assert summary["n_tests"]["markers"] == 22292


def test_the_shell_script(table, tmp_path):
    script, _nextflow = snippets(PIPELINES, "Command line")
    save(tmp_path / "de" / "my table.csv", table)
    execute("sh", "-c", script)
    assert_has_the_hits("lfdr/my table", table)


def test_the_python_snippet(table):
    (code,) = snippets(PIPELINES, "Python")
    variables = {}
    exec(code, variables)
    assert len(variables["result"].hits("sl", 0.2)) == defined_hits(table.pvalue, "sl", 0.2)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_the_r_snippet(table, cli):
    cli("call", "de.csv", "--out", "results/tables/airway")
    (code,) = snippets(PIPELINES, "R")
    script = save(Path("read.R"), f"{code}cat(nrow(hits), nrow(at_15))")
    expected = [str(defined_hits(table.pvalue, "sl", level)) for level in (0.2, 0.15)]
    assert execute("Rscript", script).split()[-2:] == expected


@pytest.mark.install
def test_the_readmes_install_line(table, repository, tmp_path, monkeypatch):
    """Downloads every dependency, so only `make test-install` runs it."""
    monkeypatch.setenv("PIPX_HOME", str(tmp_path / "pipx"))
    monkeypatch.setenv("PIPX_MAN_DIR", str(tmp_path / "man"))
    monkeypatch.setenv("PIPX_BIN_DIR", str(tmp_path / "bin"))
    (line,) = snippets("README.md", "Install")
    execute("sh", "-c", line.replace("URL", repository.as_uri()))
    command = tmp_path / "bin" / "supportline"
    assert supportline.__version__ in execute(command, "--version")
    execute(command, "run", "de.csv", "--out", "out")
    assert_has_the_hits("out/tables/de", table)
