"""What many tests share: made-up tables, the procedures' definitions, and running things."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control, norm
from supportline.analysis.hits import analyse
from supportline.annotation.genes import read_annotation
from supportline.reading.reader import read_frame
from supportline.settings.checking import check
from supportline.settings.options import Reading, Settings

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "config" / "example"
SUPPORTLINE = [sys.executable, "-m", "supportline"]
HOSTILE = ["</script><img src=x>", "=1+1", "007", "$x^{$", "../../up", "my table; $x", "<r>a&b</r>"]


def defined_hits(p, procedure, level, lam=Fraction(1, 2), n_tests=None):
    """The number of hits by the definition, in exact fractions of the decimals as written."""
    p = sorted(Fraction(str(value)) for value in p)
    m, level, pi0 = n_tests or len(p), Fraction(str(level)), 1
    if procedure.endswith("adaptive") and p:
        pi0 = (1 + sum(value > lam for value in p)) / ((1 - lam) * m)
        p = [value for value in p if value <= lam]
    gaps = [pi0 * value - level * k / m for k, value in enumerate([0, *p])]
    bound = min(gaps) if procedure.startswith("sl") else 0
    return max(k for k, gap in enumerate(gaps) if gap <= bound)


def pvalues(m=300, signal=0.25, seed=0):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=m) + 3.5 * (rng.random(m) < signal)
    return 2 * norm.sf(np.abs(z))


def deseq2(m=300, signal=0.25, seed=0):
    """A table with DESeq2's columns, and gene names as its index."""
    rng = np.random.default_rng(seed + 1000)
    p = pvalues(m, signal, seed)
    stat = norm.isf(p / 2) * rng.choice([-1, 1], m)
    error = rng.uniform(0.1, 0.5, m)
    columns = {"baseMean": np.exp(rng.normal(5, 2, m)), "log2FoldChange": stat * error}
    columns |= {"lfcSE": error, "stat": stat, "pvalue": p, "padj": false_discovery_control(p)}
    return pd.DataFrame(columns, index=[f"G{i}" for i in range(m)])


def analysed(table, annotation=None, levels=None, name="t", labels=10, **options):
    """The analysis of a DataFrame, as the writers take it."""
    reading, config = (
        Reading(**options),
        {"plot_labels": labels} | ({"levels": levels} if levels else {}),
    )
    genes = annotation and read_annotation(str(annotation))
    read = replace(read_frame(table, reading), name=name)
    return analyse(read, reading, Settings.of(check(config)), genes)


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=not isinstance(content.index, pd.RangeIndex), na_rep="NA")
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def replace_unnoticed(path, old, new):
    """Change some bytes of a file, and keep its size and its date."""
    status, content = path.stat(), path.read_bytes()
    assert len(old) == len(new)
    assert old in content
    path.write_bytes(content.replace(old, new))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def read_tsv(path, **options):
    exact = {"float_precision": "round_trip"} if pd.__version__.startswith("2.") else {}
    return pd.read_csv(path, sep="\t", **exact, **options)


def read_text_tsv(path):
    return read_tsv(path, dtype=str, keep_default_na=False)


def read_record(folder):
    return json.loads((folder / "run.json").read_bytes())


def codes(result):
    return set(",".join(result.summary["warnings"]).split(",")) - {""}


def reading_codes(result):
    """Without the codes that much signal, or a table of p-values alone, always brings."""
    return codes(result) - {"wide_spread", "no_effect"}


def contents(folder, hidden=False):
    """Every file's bytes, by relative path."""
    files = {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}
    return {
        str(name): path.read_bytes()
        for name, path in files.items()
        if hidden or not any(part.startswith(".") for part in name.parts)
    }


def execute(*command, status=0, **options):
    """Run a process, check its exit status, and give everything that it printed."""
    done = subprocess.run(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
        **options,
    )
    assert done.returncode == status, done.stdout[-4000:]
    return done.stdout


def snakemake(folder, *arguments, python=sys.executable, status=0):
    environment = os.environ | {"XDG_CACHE_HOME": str(folder / ".cache")}
    command = [python, "-m", "snakemake", *arguments, "--cores", "2"]
    return execute(*command, cwd=folder, status=status, env=environment)


def copy_project(target):
    for name in ("config", "envs", "examples", "scripts", "workflow"):
        unwanted = shutil.ignore_patterns(
            "__pycache__", ".snakemake", ".supportline", "logs", "lfdr"
        )
        shutil.copytree(ROOT / name, target / name, ignore=unwanted)
    for name in ("Snakefile", "pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, target / name)
    return target


def bound_by_permissions(command):
    """The command, without root's power to write where the permissions forbid it."""
    drop = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    return [*drop, *command] if os.geteuid() == 0 else command


def set_writable(folder, writable):
    execute("chmod", "-R", "u+w" if writable else "a-w", folder)
