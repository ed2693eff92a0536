"""Results follow the settings, the inputs and the code, however the workflow is started."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import (
    ROOT,
    SUPPORTLINE,
    contents,
    defined_hits,
    deseq2,
    execute,
    read_tsv,
    replace_unnoticed,
    save,
    snakemake,
)

TABLE = deseq2(100)[["log2FoldChange", "pvalue"]]
SETTINGS = {"tables": {"de": "de.csv"}, "annotation": "genes.tsv", "levels": {"sl": [0.2]}}
RUN = [*SUPPORTLINE, "run", "--config", "my.json", "--out", "results"]
AFTER_THE_HITS = {"draw_plots", "export_lists", "compare_families", "merge_summaries"}
FROM_THE_HITS = {"call_hits", *AFTER_THE_HITS, "write_report"}
FROM_THE_TABLE = {"extract_pvalues", "estimate_pi0", *FROM_THE_HITS}


class Project:
    """A folder with a table, an annotation and settings, and two ways to run them."""

    def __init__(self, folder):
        self.folder = folder
        self.results = folder / "results"

    def configure(self, **changes):
        save(self.folder / "my.json", json.dumps(SETTINGS | changes))

    def snakemake(self, *arguments, status=0):
        workflow = ["--snakefile", ROOT / "Snakefile", "--configfile", "my.json"]
        return snakemake(self.folder, *arguments, *workflow, status=status)

    def run(self, *arguments, status=0):
        return execute(*RUN, "--", *arguments, cwd=self.folder, status=status)

    def due(self):
        """The rules that would run, when Snakemake itself goes by dates alone."""
        output = self.snakemake("-n", "--rerun-triggers", "mtime")
        return set(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE)) - {"default"}

    def state(self):
        """Each file's bytes and date, apart from Snakemake's own under `supportline run`."""
        return {
            name: (content, (self.results / name).stat().st_mtime_ns)
            for name, content in contents(self.results, hidden=True).items()
            if not name.startswith(".supportline/run/")
        }


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("finished"))
    save(project.folder / "de.csv", TABLE)
    save(project.folder / "genes.tsv", "id\tsymbol\nG1\tONE\n")
    project.configure()
    project.snakemake()
    shutil.rmtree(project.folder / ".snakemake")
    return project


@pytest.fixture
def project(finished, tmp_path):
    """The finished project, copied elsewhere without Snakemake's records."""
    return Project(Path(shutil.copytree(finished.folder, tmp_path / "copy")))


def test_a_copied_folder_is_current_when_started_the_other_way(project):
    before = project.state()
    output = project.run("-p")
    assert "Nothing to be done" in output
    assert output.endswith("Report: results/report.html\n")
    assert project.state() == before


@pytest.mark.parametrize(("first", "second"), [("run", "snakemake"), ("snakemake", "run")])
def test_changes_are_followed_when_the_two_ways_take_turns(project, first, second):
    first, second = getattr(project, first), getattr(project, second)
    original = contents(project.results)
    table, genes = project.folder / "de.csv", project.folder / "genes.tsv"
    other = deseq2(120, seed=5)[TABLE.columns]

    project.configure(pi0={"method": 0.5})
    os.utime(save(table, other), (1e9, 1e9))
    replace_unnoticed(genes, b"ONE", b"UNO")
    first()
    (row,) = read_tsv(project.results / "summary.tsv").itertuples()
    assert (row.pi0, row.n_tests) == (0.5, 120)
    assert row.n_hits == defined_hits(other["pvalue"], "sl", 0.2)
    assert read_tsv(project.results / "tables" / "de" / "annotated.tsv")["symbol"][1] == "UNO"

    project.configure()
    os.utime(save(table, TABLE), (1e9, 1e9))
    replace_unnoticed(genes, b"UNO", b"ONE")
    second()
    assert contents(project.results) == original
    before = project.state()
    first()
    assert project.state() == before


def change_a_setting(project):
    project.configure(min_effect=1)


def change_the_tables_bytes(project):
    replace_unnoticed(project.folder / "de.csv", b"G1,", b"H1,")


def change_the_annotations_bytes(project):
    replace_unnoticed(project.folder / "genes.tsv", b"ONE", b"UNO")


def drop_the_annotation(project):
    project.configure(annotation=None)


def name_another_old_file(project):
    os.utime(save(project.folder / "other" / "de.csv", TABLE[:50]), (1e9, 1e9))
    project.configure(tables={"de": "other/de.csv"})


def call_into_the_tables_folder(project):
    command = ["call", "de.csv", "--sl", "0.2", "--pi0", "1", "--out", "results/tables/de"]
    execute(*SUPPORTLINE, *command, cwd=project.folder)


def touch_after_a_change(project):
    project.configure(plot_labels=3)
    project.snakemake("--touch")


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        (change_a_setting, FROM_THE_TABLE),
        (change_the_tables_bytes, FROM_THE_TABLE),
        (name_another_old_file, FROM_THE_TABLE),
        (change_the_annotations_bytes, {"parse_annotation", *FROM_THE_HITS}),
        (drop_the_annotation, FROM_THE_HITS),
        (call_into_the_tables_folder, FROM_THE_HITS),
        (touch_after_a_change, FROM_THE_HITS),
    ],
)
def test_a_dry_run_finds_what_a_change_outdates_and_writes_nothing(project, change, rules):
    change(project)
    before = project.state()
    assert project.due() == rules
    assert project.state() == before


def test_a_table_can_be_added_and_dropped_again(project):
    original = contents(project.results)
    project.configure(tables={"de": "de.csv", "again": "de.csv"})
    assert "rule parse_annotation" not in project.run("-p")
    assert read_tsv(project.results / "summary.tsv")["table"].tolist() == ["de", "again"]
    project.configure()
    project.snakemake()
    assert original.items() <= contents(project.results).items()


def test_a_path_that_leads_nowhere_is_not_answered_with_the_old_results(project):
    project.configure(tables={"de": "typo.csv"})
    assert "typo.csv: there is no such file" in project.snakemake(status=1).splitlines()[-1]


@pytest.mark.parametrize(
    ("way", "status", "name"),
    [
        ("run", 2, "hits/sl_0.3.tsv"),
        ("snakemake", 1, "hits/sl_0.3.tsv"),
        ("snakemake", 1, "gene_lists/all/sl_0.3_up.txt"),
    ],
)
def test_a_users_file_is_refused_before_anything_is_touched(project, way, status, name):
    save(project.results / "tables" / "de" / name, "mine")
    project.configure(levels={"sl": [0.3]})
    before = project.state()
    output = getattr(project, way)(status=status)
    assert f"{name} exists" in output.splitlines()[-1]
    assert "Traceback" not in output
    assert project.state() == before


def test_an_edited_hit_list_is_neither_built_on_nor_lost(project):
    save(project.results / "tables" / "de" / "hits" / "sl_0.2.tsv", "mine")
    before = project.state()
    assert "sl_0.2.tsv has been changed" in project.run(status=2)
    assert project.state() == before


@pytest.mark.parametrize(
    "arguments",
    ["-np", "--summary", "--touch", "results/summary.tsv", "--allowed-rules all write_report"],
)
def test_only_a_whole_real_run_ends_with_the_counts(project, arguments):
    output = project.run(*arguments.split())
    assert "Report:" not in output
    assert "robust of" not in output


def test_the_graph_is_alone_on_stdout(project):
    done = subprocess.run([*RUN, "--", "--dag"], cwd=project.folder, capture_output=True, text=True)
    assert done.stdout.startswith("digraph")
    assert done.stdout.rstrip().endswith("}")


HOST = """
rule mine:
    input: "lfdr/tables/de/hits/sl_0.2.tsv"
    output: "mine.tsv"
    shell: "cp {{input}} {{output}}"

rule make_table:
    input: "source.csv"
    output: temp("de.csv")
    shell: "cp {{input}} {{output}}"

module lists:
    snakefile: {snakefile!r}
    config: {{"tables": {{"de": "de.csv"}}, "min_effect": config.get("min_effect")}}
    pathvars: results="lfdr"

use rule * from lists as lists_*
"""


def test_a_host_that_makes_the_table_and_asks_for_one_list_gets_a_current_one(tmp_path):
    save(tmp_path / "Snakefile", HOST.format(snakefile=str(ROOT / "workflow" / "Snakefile")))
    save(tmp_path / "source.csv", TABLE)
    snakemake(tmp_path)
    assert read_tsv(tmp_path / "mine.tsv")["test_effect"].abs().min() < 1
    assert "Nothing to be done" in snakemake(tmp_path)
    shutil.rmtree(tmp_path / ".snakemake")
    snakemake(tmp_path, "--config", "min_effect=1")
    assert read_tsv(tmp_path / "mine.tsv")["test_effect"].abs().min() >= 1
