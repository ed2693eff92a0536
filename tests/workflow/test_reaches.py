"""What we assume of Snakemake's internals. CONTRIBUTING lists each reach, with its test."""

import os
import re
import sys

import pytest
from support import ROOT, deseq2, execute, save, snakemake
from supportline.cli import engine

HOST = f"""
module lists:
    snakefile: {str(ROOT / "workflow" / "Snakefile")!r}
    config: {{"tables": {{"de": "de.csv"}}}}
"""
PI0 = "results/.work/tables/de/pi0.json"


def as_module(folder, probe, changes=""):
    """What is printed when a Snakefile with this line is imported."""
    save(folder / "probe.smk", f"{probe}\nrule inner:\n    output: 'a'\n    shell: 'touch a'\n")
    host = f"module probe:\n    snakefile: 'probe.smk'\nuse rule inner from probe{changes}\n"
    save(folder / "Snakefile", f"{host}rule outer:\n    default_target: True\n")
    return snakemake(folder, "-n")


def test_the_workflow_knows_whether_it_is_imported(tmp_path):
    probe = "print('imported:', workflow.modifier.parent_modifier is not None)"
    assert "imported: True" in as_module(tmp_path, probe)
    assert "imported: False" in snakemake(tmp_path, "-n", "--snakefile", "probe.smk")


def test_a_hosts_changes_to_the_rules_can_be_seen(tmp_path):
    probe = "print('moved:', bool(getattr(workflow.modifier.ruleinfo_overwrite, 'output', None)))"
    assert "moved: False" in as_module(tmp_path, probe)
    assert "moved: True" in as_module(tmp_path, probe, " with:\n    output: 'b'")


def test_a_jobs_own_snakemake_is_told_from_the_main_one(tmp_path):
    """A `run:` block gets a Snakemake of its own, as a job on a cluster does."""
    probe = "with open('seen', 'a') as file:\n    print(workflow.is_main_process, file=file)\n"
    save(
        tmp_path / "Snakefile", f"{probe}rule a:\n    output: touch('a')\n    run:\n        pass\n"
    )
    snakemake(tmp_path)
    assert (tmp_path / "seen").read_text().split() == ["True", "False"]


def test_a_rule_with_environment_modules_uses_their_python(tmp_path):
    rules = "use rule * from lists exclude estimate_pi0 as lists_*\n"
    rules += "use rule estimate_pi0 from lists as lists_pi0 with:\n    envmodules: 'python/3.12'\n"
    save(tmp_path / "Snakefile", HOST + rules)
    save(tmp_path / "de.csv", deseq2())
    output = snakemake(tmp_path, PI0, "-np", "--software-deployment-method", "env-modules")
    pythons = {step: python for python, step in re.findall(r"(\S+) \S+\.pyz (\w+) --", output)}
    assert pythons == {"extract_pvalues": sys.executable, "estimate_pi0": "python"}


@pytest.mark.parametrize(
    ("flags", "has_limit"), [([], False), (["--max-jobs-per-timespan", "5/1s"], True)]
)
def test_a_local_run_has_no_rate_limit_but_the_users(tmp_path, flags, has_limit):
    probe = "onstart:\n    print('limit:', workflow.scheduler.job_rate_limiter is not None)\n"
    save(tmp_path / "Snakefile", f"{probe}rule a:\n    output: touch('a')\n")
    command = [sys.executable, "-P", engine.__file__, "--cores", "1", *flags]
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / ".cache")}
    assert f"limit: {has_limit}" in execute(*command, cwd=tmp_path, env=environment)


def test_snakemake_loads_no_pandas_for_our_rules(tmp_path):
    """A plugin may have loaded it before the Snakefile is read, which is not our doing."""
    start = "import sys\nAT_START = set(sys.modules)\n"
    end = "onsuccess:\n    print('pandas:', 'pandas' in sys.modules.keys() - AT_START)\n"
    save(tmp_path / "Snakefile", f"{start}{HOST}use rule * from lists as lists_*\n{end}")
    save(tmp_path / "de.csv", deseq2())
    assert "pandas: False" in snakemake(tmp_path, PI0)
