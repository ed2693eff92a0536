"""As a Snakemake module, with the dependencies present and the package not installed."""

import json
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from manual import snippets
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


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The example pipeline, which ends with the manual's snippet, after a run."""
    project = copy_project(tmp_path_factory.mktemp("example"))
    folder = project / "examples" / "pydeseq2"
    shutil.rmtree(folder / "results", ignore_errors=True)
    (module,) = snippets("docs/pipelines.md", "As a Snakemake module")
    snakefile = (folder / "workflow" / "Snakefile").read_text()
    assert snakefile.endswith(module.replace("/path/to/supportline", "../../.."))
    snakemake(folder)
    return folder


@pytest.mark.parametrize(("condition", "first_changed"), [("treated", 0), ("knockout", 100)])
def test_the_example_pipeline_finds_the_planted_genes(example, condition, first_changed):
    results = example / "results" / "supportline" / "tables" / f"{condition}-vs-untreated"
    rows = read_tsv(results / "annotated.tsv")
    is_planted = rows.index.isin(range(first_changed, first_changed + 200))
    assert rows["hit_bh_0.1"].equals(rows["padj"] <= 0.1)
    assert rows["hit_sl_stable_0.2"][is_planted].sum() > 140
    assert rows["hit_sl_0.2"][~is_planted].sum() < 20


def test_a_hosts_report_gets_only_the_main_files(example):
    snakemake(example, "--report", "report.zip")
    with zipfile.ZipFile(example / "report.zip") as archive:
        names = [Path(name).name for name in archive.namelist() if "/data/raw/" in name]
        page = archive.read("report/report.html").decode()
    assert sorted(names) == ["hits.xlsx", "hits.xlsx", "report.html", "summary.tsv"]
    categories = re.search(r"var categories = (.*);", page)[1]
    assert list(json.loads(categories)) == ["supportline"]


@pytest.mark.parametrize(
    ("change", "is_refused"),
    [
        (
            'write_report from supportline as supportline_write_report with:\n output: "a.html"',
            True,
        ),
        ('supportline_write_report as mine with:\n output: "a.html"', True),
        ("write_report from supportline as supportline_write_report with:\n threads: 2", False),
    ],
)
def test_a_host_may_change_a_rule_but_not_its_outputs(example, change, is_refused):
    snakefile = (example / "workflow" / "Snakefile").read_text()
    changed = save(example / "workflow" / "changed.smk", f"{snakefile}\nuse rule {change}\n")
    target = "a.html" if is_refused else "all"
    output = snakemake(example, target, "-n", "--snakefile", changed, status=int(is_refused))
    assert ("Move them all with `pathvars" in output) == is_refused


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
