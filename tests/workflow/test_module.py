"""As a Snakemake module, with the dependencies present and the package not installed."""

import shutil
import sys
from pathlib import Path

from support import (
    copy_project,
    defined_hits,
    deseq2,
    execute,
    read_record,
    read_tsv,
    save,
    snakemake,
)

HOST = """
config["levels"] = "the host's own"

rule mine:
    output: "mine.txt"
    params: seen=lambda wildcards: repr(config)
    shell: "echo {params.seen:q} > {output}"

rule make_table:
    output: "de/all.csv"
    shell: "cp source.csv {output}"

module first:
    snakefile: gitfile(REPOSITORY, path="workflow/Snakefile", tag="v1")
    config: {"tables": {"a": "de/all.csv"}, "levels": {"sl": [0.2]}}
    pathvars: results="from git"

use rule * from first as first_*

module second:
    snakefile: REPOSITORY + "/workflow/Snakefile"
    config: {"tables": {"a": "de/all.csv"}, "levels": {"bh": [0.1]}}
    pathvars: results="local"

use rule * from second as second_*
"""


def test_two_imports_run_their_own_code_and_settings(repository, bare_python, tmp_path):
    edited = Path(shutil.copytree(repository, tmp_path / "edited"))
    with (edited / "scripts" / "supportline" / "__init__.py").open("a") as code:
        code.write('__version__ = "edited"\n')
    host, table = tmp_path / "host", deseq2()[["pvalue"]]
    save(host / "Snakefile", HOST.replace("REPOSITORY", repr(str(edited))))
    save(host / "source.csv", table)

    snakemake(host, python=bare_python)
    assert (host / "mine.txt").read_text() == """{'levels': "the host's own"}\n"""
    assert not (host / "de").exists()

    snakemake(host, "first_all", "second_all", python=bare_python)
    for folder, procedure, level in (("from git", "sl", 0.2), ("local", "bh", 0.1)):
        (row,) = read_tsv(host / folder / "summary.tsv").itertuples()
        assert (row.procedure, row.n_hits) == (
            procedure,
            defined_hits(table["pvalue"], procedure, level),
        )
        version = read_record(host / folder / "tables" / "a")["versions"]["supportline"]
        assert (version == "edited") == (folder == "local")
        assert "Chart.js" in (host / folder / "report.html").read_text()
    assert "Nothing to be done" in snakemake(host, "first_all", "second_all", python=bare_python)


def test_the_example_pipeline_finds_the_planted_genes(tmp_path):
    folder = copy_project(tmp_path) / "examples" / "pydeseq2"
    shutil.rmtree(folder / "results", ignore_errors=True)
    snakemake(folder)
    results = folder / "results" / "lfdr" / "tables" / "treated"
    rows = read_tsv(results / "annotated.tsv")
    assert rows["hit_bh_0.1"].equals(rows["padj"] <= 0.1)
    assert rows["hit_sl_0.2"][:200].sum() > 140
    assert rows["hit_sl_0.2"][200:].sum() < 20


def test_snakedeploy_makes_a_workflow_that_runs(repository, tmp_path):
    snakedeploy = Path(sys.executable).with_name("snakedeploy")
    execute(snakedeploy, "deploy-workflow", repository, tmp_path / "deployed", "--tag", "v1")
    # For a local source snakedeploy leaves out the repository, which it names for a hosted one.
    snakefile = tmp_path / "deployed" / "workflow" / "Snakefile"
    source = f'gitfile("{repository}", path="workflow/Snakefile", tag="v1")'
    save(snakefile, snakefile.read_text().replace('"workflow/Snakefile"', source))
    output = snakemake(tmp_path / "deployed", "results/summary.tsv")
    assert "airway" in output
    assert 3781 in read_tsv(tmp_path / "deployed" / "results" / "summary.tsv")["n_hits"].tolist()
