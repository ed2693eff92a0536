"""`supportline run`: the workflow, run by Snakemake inside the results folder."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from ..errors import PREFIX, InputError
from ..outputs import terminal, tsv
from ..outputs.publish import HIDDEN, locked, refuse_to_replace, whole_file, writing_to
from ..settings.names import folder_names, printable
from ..settings.resources import workflow_file
from ..settings.schema import Config

DEFAULT_CORES = 4
_PROGRESS = re.compile(r"\d+ of \d+ steps \([\d.]+%\) done")
_NO_SPACE = ("No space left on device", "Disk quota exceeded", "File too large")


def launch(config: Config, out: Path, cores: int | None, extra: list[str]) -> None:
    """Snakemake's state, caches and logs all stay in a hidden folder of `out`."""
    work = out.absolute() / HIDDEN / "run"
    if not {"-k", "--keep-going"} & set(extra):
        _check_paths(config)
    is_new = not out.exists()
    if not work.exists():
        refuse_to_replace(out, "summary", ["summary.tsv", "supportline_mqc.json"])
        refuse_to_replace(out, "report", ["report.html"])
    # Our lock replaces Snakemake's, which would have to be lifted by hand after a kill.
    with writing_to(out), locked(work / "lock") as lock:
        if not os.access(out, os.W_OK):
            raise PermissionError(0, "Permission denied")
        with whole_file(work / "config.json") as part:
            part.write_text(json.dumps(_for_snakemake(config)))
        command = [
            *(sys.executable, "-m", "snakemake", "--snakefile", str(workflow_file("Snakefile"))),
            *("--directory", str(work), "--configfile", str(work / "config.json")),
            *("--cores", str(cores or min(os.cpu_count() or 1, DEFAULT_CORES))),
            *("--nolock", "--rerun-incomplete", "--nocolor"),
            # The default scheduler solves a program over all waiting jobs each time one ends.
            *("--scheduler", "greedy"),
            *extra,
        ]
        status, faults = _follow(command, work, lock, verbose=bool(extra))
    if status and faults:
        if is_new and not (out / "tables").exists():
            for name in (HIDDEN, ".code", ".work"):
                shutil.rmtree(out / name, ignore_errors=True)
        print(*faults, sep="\n", file=sys.stderr)
        sys.exit(2)
    if status:
        sys.exit(f"{PREFIX}Snakemake did not finish. Its output is in {work / 'snakemake.log'}.")
    if {"-n", "--dry-run", "--dryrun"} & set(extra) or not (out / "report.html").exists():
        return
    terminal.print_hits(tsv.read_records(out / "summary.tsv"))
    for folder in folder_names(config["tables"]).values():
        terminal.print_notes(json.loads((out / "tables" / folder / "run.json").read_bytes()))
    print(f"Report: {printable(str(out / 'report.html'))}")


def _check_paths(config: Config) -> None:
    for table in config["tables"].values():
        for path in filter(None, (table["path"], table["annotation"])):
            if not os.path.isfile(path):
                raise InputError(f"{printable(path)}: there is no such file. Check the path.")


def _for_snakemake(config: Config) -> Config:
    tables = {
        name: table
        | {key: table[key] and str(Path(table[key]).absolute()) for key in ("path", "annotation")}
        for name, table in config["tables"].items()
    }
    return config | {
        "tables": tables,
        "pathvars": {"results": "../..", "logs": "logs"},
        "_launched": True,
    }


def _follow(command: list[str], work: Path, lock: int, verbose: bool) -> tuple[int, list[str]]:
    """Run Snakemake and show its progress. Gives its exit status and the steps' own messages."""
    caches = {"XDG_CACHE_HOME": "cache", "MPLCONFIGDIR": "cache/matplotlib"}
    environment = os.environ | {name: str(work / folder) for name, folder in caches.items()}
    faults: dict[str, None] = {}
    lines: list[str] = []
    with subprocess.Popen(
        command,
        stdout=None if verbose else subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=environment,
        pass_fds=[lock],
        text=True,
        errors="replace",
    ) as snakemake:
        # The terminal sends Ctrl-C to Snakemake too, which then stops its jobs.
        signal.signal(signal.SIGINT, lambda *_: None)
        signal.signal(signal.SIGTERM, lambda *_: snakemake.send_signal(signal.SIGINT))
        for line in snakemake.stderr or ():
            lines.append(line)
            if line.startswith(PREFIX):
                faults[line.rstrip()] = None
            if verbose or _PROGRESS.match(line):
                terminal.show_progress(line.rstrip(), overwrite=not verbose)
    terminal.show_progress("", overwrite=True)
    output = "".join(lines)
    cause = next((text for text in _NO_SPACE if text in output), None)
    if snakemake.returncode and not faults and cause:
        raise OSError(0, cause)
    if not faults or not cause:
        (work / "snakemake.log").write_text(output)
    return snakemake.returncode, list(faults)
