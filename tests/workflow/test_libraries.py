"""A library that is missing or too old is named, with the command that installs it."""

import os
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.version import Version
from support import ROOT, SUPPORTLINE, contents, deseq2, execute, save, snakemake
from supportline.pipeline import libraries

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = {item.name: item.specifier for item in map(Requirement, PROJECT["dependencies"])}


def pretend_version(folder, library, version):
    """A folder that, first on the path, makes the library's version seem to be this one."""
    metadata = f"Name: {library}\nVersion: {version}\n"
    save(folder / f"{library}-{version}.dist-info" / "METADATA", metadata)
    return folder


def test_the_steps_ask_for_the_versions_that_pip_does():
    for_steps = DECLARED.keys() - {"click", "snakemake"}
    assert {name: str(DECLARED[name]) for name in for_steps} == {
        name: f">={version}" for name, version in libraries.OLDEST.items()
    }
    (oldest,) = (item.version for item in DECLARED["snakemake"] if item.operator == ">=")
    assert f'min_version("{oldest}")' in (ROOT / "workflow" / "Snakefile").read_text()
    assert "10.0" not in DECLARED["snakemake"]


def test_the_conda_environment_has_every_library_at_an_allowed_version():
    environment = yaml.safe_load((ROOT / "envs" / "supportline.yaml").read_text())
    pins = dict(pin.split("=") for pin in environment["dependencies"])
    in_conda = {"matplotlib": "matplotlib-base", "fastjsonschema": "python-fastjsonschema"}
    assert all(pins[in_conda.get(name, name)] in DECLARED[name] for name in libraries.OLDEST)


@pytest.mark.parametrize("version", ["1.9.3", "1.11.4", "1.12", "1.12.0.post1", "1.100.0", "2"])
def test_versions_are_compared_as_pip_compares_them(version, tmp_path, monkeypatch):
    monkeypatch.setitem(libraries.OLDEST, "scipy", "1.12")
    monkeypatch.syspath_prepend(pretend_version(tmp_path, "scipy", version))
    assert bool(libraries.complaint(["scipy"])) == (Version(version) < Version("1.12"))


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(libraries.OLDEST, "absent", "1.2")
    assert libraries.complaint().startswith("absent is not installed. ")
    assert libraries.complaint().endswith(" -m pip install 'absent>=1.2'")


def test_an_old_library_stops_the_workflow_and_call_before_they_write(tmp_path, monkeypatch):
    save(tmp_path / "de.csv", deseq2())
    monkeypatch.setenv("PYTHONPATH", str(pretend_version(tmp_path / "old", "pyarrow", "23.0.1")))
    settings = ["--config", "tables={de: de.csv}"]
    outputs = [
        snakemake(tmp_path, "--snakefile", ROOT / "Snakefile", *settings, status=1),
        execute(*SUPPORTLINE, "call", "de.csv", "--out", "results", cwd=tmp_path, status=2),
    ]
    for output in outputs:
        assert "pyarrow 23.0.1 is too old" in output.splitlines()[-1]
        assert output.endswith("pip install 'pyarrow>=24'\n")
    assert not (tmp_path / "results").exists()


def test_a_step_with_a_python_of_its_own_checks_that_one(tmp_path):
    """As under conda or in a container, where Snakemake cannot see the step's libraries."""
    old = pretend_version(tmp_path / "old", "pyarrow", "23.0.1")
    table = save(tmp_path / "work" / "de.csv", deseq2())
    code = "from supportline.pipeline.dispatch import main; main()"
    step = ["extract_pvalues", "--table", table, "--read", table.with_suffix(".arrow")]
    environment = os.environ | {"PYTHONPATH": str(old)}
    output = execute(sys.executable, "-c", code, *step, env=environment, status=2)
    assert "pyarrow 23.0.1 is too old" in output
    assert list(contents(table.parent, hidden=True)) == ["de.csv"]
