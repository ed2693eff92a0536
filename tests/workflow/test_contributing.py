"""CONTRIBUTING's examples work as printed, and steps follow its conventions."""

import json
import os
import re
import sys
from pathlib import Path

import pytest
from support import ROOT, copy_project, deseq2, execute, read_tsv, save, snakemake
from supportline.analysis.comparison import COUNTS
from supportline.outputs.comparison_tables import NAMING
from supportline.outputs.no_comparison import HEADERS
from supportline.pipeline import steps
from supportline.pipeline.dispatch import run_step
from supportline.pipeline.sizing import NEEDS

GUIDE = (ROOT / "CONTRIBUTING.md").read_text()


def examples(heading):
    section = GUIDE.split(f"## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"```\w+\n(.*?)```", section, re.DOTALL)


def append(path, text):
    path.write_text(f"{path.read_text()}\n\n{text}")


def insert_after(path, start, text):
    before, after = path.read_text().split(start)
    path.write_text(before + start + text + after)


def test_the_example_rule_runs_and_follows_its_setting(tmp_path):
    function, rule, target = examples("Adding a rule")
    project = copy_project(tmp_path)
    rules = project / "workflow" / "rules" / "presentation.smk"
    append(project / "scripts" / "supportline" / "pipeline" / "steps.py", function)
    append(rules, rule)
    insert_after(project / "workflow" / "Snakefile", "rule all:\n    input:\n", target)
    table = deseq2()
    save(project / "de.csv", table)
    save(project / "my.json", json.dumps({"tables": {"de": "de.csv"}}))
    strongest = table.sort_values("pvalue").index.tolist()
    top = project / "results" / "tables" / "de" / "top_genes.tsv"

    snakemake(project, "--configfile", "my.json")
    assert read_tsv(top)["feature_id"].tolist() == strongest[:20]

    rules.write_text(rules.read_text().replace('"n_genes": 20', '"n_genes": 3'))
    assert "rule call_hits" not in snakemake(project, "--configfile", "my.json")
    assert read_tsv(top)["feature_id"].tolist() == strongest[:3]


def test_a_module_that_is_not_in_the_manifest_is_named(tmp_path):
    project = copy_project(tmp_path)
    manifest = project / "scripts" / "supportline" / "manifest.txt"
    manifest.write_text(manifest.read_text().replace("reading/reader.py\n", ""))
    save(project / "de.csv", deseq2())
    save(project / "my.json", json.dumps({"tables": {"de": "de.csv"}}))
    output = snakemake(project, "--configfile", "my.json", status=1)
    assert "'supportline.reading.reader'. Add its file to scripts/supportline/manifest" in output


def test_the_example_tool_fails_its_test_until_it_has_an_entry(tmp_path):
    entry, header = examples("Adding a tool")
    project = copy_project(tmp_path)
    for name in ("conftest.py", "support.py", "reading/test_formats.py"):
        save(project / "tests" / name, (ROOT / "tests" / name).read_text())
    insert_after(project / "tests" / "reading" / "test_formats.py", "\nTOOLS = {\n", header)
    command = [sys.executable, "-m", "pytest", "tests/reading", "-k", "Mytool"]
    environment = os.environ | {"PYTHONPATH": str(project / "scripts")}
    assert "1 failed" in execute(*command, cwd=project, env=environment, status=1)
    tools = project / "scripts" / "supportline" / "reading" / "tools.py"
    insert_after(tools, "\nFORMATS = (\n", entry)
    assert "1 passed" in execute(*command, cwd=project, env=environment)


def test_the_tests_that_the_guide_names_exist():
    sources = "".join(path.read_text() for path in Path(__file__).parent.glob("test_*.py"))
    named = re.findall(r"`(test_\w+)`", GUIDE)
    assert named
    assert [name for name in named if f"def {name}(" not in sources] == []


def test_a_step_has_its_rules_name_everywhere():
    text = "".join(path.read_text() for path in (ROOT / "workflow" / "rules").glob("*.smk"))
    rules = dict(re.findall(r"^rule (\w+):\n((?:    .*\n)+)", text, re.MULTILINE))
    assert NEEDS.keys() <= rules.keys()
    for name, body in rules.items():
        assert set(re.findall(r'(?:needs|step)\(\s*"(\w+)"', body)) <= {name}
        assert hasattr(steps, name) == ("step(" in body)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a function as a step, with these words and settings."""

    def run_function(function, *words, **settings):
        monkeypatch.setattr(steps, "new", function, raising=False)
        options = json.dumps({"settings": settings, "files": {}})
        common = ["--options", options, "--receipt", str(tmp_path / "new.receipt")]
        run_step("new", *words, *common, "--inputs", "--outputs")

    return run_function


def test_numbers_and_text_arrive_with_their_types(run):
    arrived = []

    def step(count: int, level: float, table: str, is_wanted: bool, unit: str = "genes"):
        arrived.extend([count, level, table, is_wanted, unit])

    run(step, "--count", "3", "--level", "1", "--table", "007", is_wanted=False)
    assert list(map(repr, arrived)) == ["3", "1.0", "'007'", "False", "'genes'"]


def test_an_argument_that_cannot_be_given_is_named(run):
    def step(sizes: dict):
        pass

    with pytest.raises(TypeError, match="`sizes` neither"):
        run(step)
    with pytest.raises(TypeError, match=r"`sizes` .* must be annotated"):
        run(step, "--sizes", "1")


def test_one_familys_comparison_has_the_usual_headers_and_loads_no_numpy(tmp_path):
    record = save(tmp_path / "run.json", json.dumps({"families": [{}]}))
    code = (
        "import sys; from pathlib import Path; from supportline.pipeline import steps\n"
        "record, *outputs = map(Path, sys.argv[1:])\n"
        "steps.compare_families(('sl', 0.2), ['png'], [record], [], *outputs)\n"
        "assert not {'numpy', 'pyarrow', 'yaml'} & sys.modules.keys()"
    )
    overlaps = tmp_path / "comparison" / "overlaps.tsv"
    execute(sys.executable, "-c", code, record, overlaps, tmp_path / "facts", tmp_path / "twin")
    assert read_tsv(overlaps).columns.tolist() == ["a", "b", *COUNTS]
    assert HEADERS["features.tsv"] == NAMING
