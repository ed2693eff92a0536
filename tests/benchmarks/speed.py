"""Whole processes, timed in alternating pairs: `make benchmark`, or ONLY="small large" for some.

Needs Rscript with data.table, qvalue and openxlsx, 15 GB of free disk and 12 GB of memory.
"""

import compileall
import gzip
import json
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
EXAMPLE = HERE.parents[1] / "config" / "example"
OURS = [str(Path(sys.executable).with_name("supportline"))]
THREADS = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}


def measure(command, out):
    """Seconds and peak MB. This process imports nothing large, since a child inherits its peak."""
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir()
    os.sync()
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=log, stderr=log, env=os.environ | THREADS
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        if status:
            log.seek(0)
            sys.exit(f"{command} failed:\n{log.read().decode()}")
    return seconds, usage.ru_maxrss * 1024 / 1e6


def compare(title, commands, rounds, out, fewer_rounds=None):
    """Each command's median seconds and MB. `fewer_rounds` has those of slow peers, by name."""
    runs = {name: [] for name in commands}
    for number in range(rounds):
        for name, command in commands.items():
            if number < (fewer_rounds or {}).get(name, rounds):
                runs[name].append(measure(command, out))
    print(f"\n{title}")
    medians = {}
    for name, measured in runs.items():
        seconds, memory = zip(*measured, strict=True)
        medians[name] = statistics.median(seconds), statistics.median(memory)
        spread = f"{min(seconds):.2f} to {max(seconds):.2f}"
        figures = f"{medians[name][0]:7.2f} s ({spread}) {medians[name][1]:7.0f} MB"
        print(f"  {name:14} {figures}, median of {len(seconds)}", flush=True)
    return medians


def judge(what, ratio, target):
    print(
        f"  {what}: {ratio:.2f}; target at most {target}: {'met' if ratio <= target else 'MISSED'}"
    )


def peers(task, *arguments):
    return [sys.executable, HERE / "peers.py", task, *map(str, arguments)]


def table(folder, rows, seed=0):
    path = folder / f"{rows}_{seed}.csv"
    if not path.exists():
        subprocess.run(peers("make", path, rows, seed), check=True)
    return path


def call(path, out):
    return [*OURS, "call", path, "--sl", "0.2", "--bh", "0.1", "--out", out]


def against_peers(folder, rows, rounds):
    path, out = table(folder, rows), folder / "out"
    commands = {
        "supportline": call(path, out),
        "R": ["Rscript", HERE / "peer.R", path, out],
        "pandas": peers("pandas", path, out),
    }
    size = path.stat().st_size / 1e6
    return compare(f"{rows:,} rows, {size:.0f} MB", commands, rounds, out, {"pandas": 3}), size


def small(folder):
    medians, _ = against_peers(folder, 30_000, 11)
    judge("time / R's", medians["supportline"][0] / medians["R"][0], 1)


def large(folder):
    medians, size = against_peers(folder, 2_000_000, 11)
    judge("time / R's", medians["supportline"][0] / medians["R"][0], 0.7)
    judge("memory / file", medians["supportline"][1] / size, 4)


def huge(folder):
    commands = {f"{n} million": call(table(folder, n * 10**6), folder / "out") for n in (2, 20)}
    two, twenty = compare("Ten times the rows", commands, 3, folder / "out").values()
    judge("time ratio", twenty[0] / two[0], 12)
    judge("memory ratio", twenty[1] / two[1], 12)


def tables(folder):
    paths = [table(folder, 5000, seed) for seed in range(100)]
    options = ["--sl", "0.2", "--bh", "0.1", "--cores", "2", "--out", folder / "out"]
    commands = {f"{n} tables": [*OURS, "run", *paths[:n], *options] for n in (10, 100)}
    ten, hundred = compare("The workflow, 5,000 rows a table", commands, 1, folder / "out").values()
    judge("time ratio", hundred[0] / ten[0], 12)


def job(folder):
    """The whole workflow on copies of the airway table, against the same job in R."""
    out, genes, clusters = folder / "out", folder / "genes.tsv", folder / "clusters.csv"
    paths = [folder / f"t{n}.csv" for n in range(12)]
    genes.write_bytes(gzip.decompress((EXAMPLE / "human_genes.tsv.gz").read_bytes()))
    for path in paths:
        path.write_bytes(gzip.decompress((EXAMPLE / "airway_deseq2.csv.gz").read_bytes()))
    subprocess.run(peers("clusters", clusters, 24, 5000), check=True)
    run = [*OURS, "run", "--cores", "2", "--out", out]
    for count, target in ((1, 1.8), (12, 2.3)):
        arguments = [genes, *paths[:count]]
        commands = {
            "supportline": [*run, *paths[:count], "--annotation", genes],
            "R": ["Rscript", HERE / "job.R", out, *arguments],
            "R as a rule": r_as_a_rule(out, arguments),
        }
        if count == 1:
            commands["24 families"] = [*run, clusters]
        medians = compare(f"{count} airway tables", commands, 5, out)
        seconds = {name: median[0] for name, median in medians.items()}
        judge("time / R's", seconds["supportline"] / seconds["R"], target)
        print(f"  time / R's as a rule: {seconds['supportline'] / seconds['R as a rule']:.2f}")
        if count == 1:
            judge("24 families / one table", seconds["24 families"] / seconds["supportline"], 4)


def r_as_a_rule(out, inputs):
    """job.R as the one rule of a pipeline, under plain Snakemake."""
    config = json.dumps(list(map(str, inputs)))
    workflow = ["--snakefile", HERE / "job.smk", "--directory", out, "--config", f"inputs={config}"]
    return [sys.executable, "-m", "snakemake", "--cores", "2", *workflow]


def counts(folder):
    """The whole workflow on the airway table, with its counts and without."""
    out = folder / "out"
    run = [*OURS, "run", EXAMPLE / "airway_deseq2.csv.gz", "--cores", "2", "--out", out]
    run += ["--annotation", EXAMPLE / "human_genes.tsv.gz"]
    samples = ["--counts", EXAMPLE / "airway_counts.tsv.gz"]
    samples += ["--samples", EXAMPLE / "airway_samples.tsv"]
    commands = {"with counts": [*run, *samples], "without": run}
    checked, plain = compare("The airway job", commands, 5, out).values()
    judge("time ratio", checked[0] / plain[0], 1.4)


def cohort(folder):
    """A large cohort without a sample sheet, against only reading it and taking its PCA in R."""
    out, results, matrix = folder / "out", folder / "cohort.csv", folder / "cohort_counts.tsv"
    subprocess.run([sys.executable, HERE / "cohort.py", results, matrix], check=True)
    commands = {
        "supportline": [*call(results, out), "--counts", matrix],
        "R": ["Rscript", HERE / "cohort.R", matrix],
    }
    subprocess.run(commands["supportline"], check=True, capture_output=True)
    if not json.loads((out / "run.json").read_bytes())["families"][0]["samples"]["checked"]:
        sys.exit("The cohort was not checked, so its time would say nothing.")
    title = f"60,000 genes by 1,000 samples, {matrix.stat().st_size / 1e6:.0f} MB"
    ours, theirs = compare(title, commands, 3, out, {"R": 1}).values()
    judge("time / R's", ours[0] / theirs[0], 0.5)
    judge("memory in GB", ours[1] / 1000, 4)


def steps(folder):
    """Each step of the workflow alone, which is what pipeline/sizing.py must cover."""
    for rows in (30_000, 2_000_000):
        out = folder / f"steps{rows}"
        run = [*OURS, "run", table(folder, rows), "--out", out, "--cores", "2"]
        subprocess.run(run, capture_output=True, check=True)
        listing = subprocess.check_output([*run, "--", "-npF"], stderr=subprocess.STDOUT, text=True)
        work = shlex.quote(str(out / ".supportline" / "run"))
        commands = {
            step: ["sh", "-c", f"cd {work} && exec {command}"]
            for command, step in re.findall(r"(\S+ \S+\.pyz (\w+) --.*) 2>&1", listing)
        }
        compare(f"The workflow's steps, {rows:,} rows", commands, 3, folder / "out")
        print(f"  report.html: {(out / 'report.html').stat().st_size / 1e6:.1f} MB")


def adjust(folder):
    commands = {name: peers("adjust", name) for name in ("supportline", "statsmodels")}
    medians = compare("10 million p-values, whole process", commands, 5, folder / "out")
    judge("time ratio", medians["supportline"][0] / medians["statsmodels"][0], 1)
    inner = {name: [] for name in commands}
    for name in list(commands) * 5:
        inner[name].append(json.loads(subprocess.check_output(commands[name])))
    ours, theirs = map(statistics.median, inner.values())
    judge(f"the function alone, {ours:.2f} s against {theirs:.2f} s", ours / theirs, 1)


if __name__ == "__main__":
    every_case = (small, large, huge, job, counts, cohort, tables, steps, adjust)
    cases = {case.__name__: case for case in every_case}
    # pip compiles what it installs, the peers included, but not an editable install.
    compileall.compile_dir(HERE.parents[1] / "scripts", quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or cases:
            cases[name](Path(scratch))
