"""`supportline run` from a real installation, outside the checkout."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from support import (
    bound_by_permissions,
    contents,
    defined_hits,
    deseq2,
    execute,
    read_tsv,
    save,
    set_writable,
)

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
GROUPS = ["../../up", "A", "a"]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_two_runs_at_once_from_a_read_only_installation(source, repository, bare_python, tmp_path):
    wanted = f"git+{repository.as_uri()}@v1"
    if source == "wheel":
        execute(*PIP, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, repository)
        (wanted,) = tmp_path.glob("*.whl")
    options = ["--no-deps", "--no-build-isolation", "--ignore-installed"]
    execute(bare_python, *PIP[1:], "install", *options, wanted)
    environment = bare_python.parents[1]
    set_writable(environment, False)

    outside, table = tmp_path / "outside", deseq2()[["pvalue"]]
    name = "my table; $x {a}<b>'.csv"
    save(outside / name, pd.concat(dict.fromkeys(GROUPS, table), names=["cluster", "gene"]))
    variables = {"PATH": os.defpath, "HOME": str(outside), "TMPDIR": str(outside)}
    outs = [tmp_path / "out 1", tmp_path / "out {2}; $x"]

    def run(out):
        command = [environment / "bin" / "supportline", "run", name, "--out", out, "--sl", "0.2"]
        return execute(*bound_by_permissions(command), cwd=outside, env=variables)

    try:
        with ThreadPoolExecutor() as pool:
            printed = list(pool.map(run, outs))
    finally:
        set_writable(environment, True)

    assert "steps (100%) done" in printed[0]
    assert [path.name for path in outside.iterdir()] == [name]
    assert contents(outs[0]) == contents(outs[1])
    summary = read_tsv(outs[0] / "summary.tsv")
    assert (set(summary["table"]), summary["family"].tolist()) == ({name[:-4]}, GROUPS)
    assert set(summary["n_hits"]) == {defined_hits(table["pvalue"], "sl", 0.2)}
    assert len({str(path).lower() for path in outs[0].glob("tables/*/plots/*/lfdr.png")}) == 3
