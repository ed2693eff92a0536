"""`supportline run`: the workflow, run by Snakemake inside the results folder."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from ..errors import PREFIX, InputError
from ..outputs import terminal
from ..outputs.publish import HIDDEN, locked, refuse_to_replace, whole_file, writing_to
from ..outputs.small_tables import read_records
from ..settings.names import folder_names, printable
from ..settings.resources import workflow_file
from ..settings.schema import Config
from .failures import cause
from .forwarding import forwarded

DEFAULT_CORES = 4
_FIGURES = [f"{name}.{suffix}" for name in ("upset", "heatmap") for suffix in ("png", "pdf", "svg")]
# Snakemake would replace these before a step could see that they are the user's.
_AT_THE_TOP = {
    "summary": ["summary.tsv", "supportline_mqc.json"],
    "report": ["report.html"],
    "comparison": [f"comparison/{name}" for name in ("features.tsv", "overlaps.tsv", *_FIGURES)],
}
_PROGRESS = re.compile(r"\d+ of \d+ steps \([\d.]+%\) done")
_NO_SPACE = ("No space left on device", "Disk quota exceeded", "File too large")


def launch(config: Config, out: Path, cores: int | None, extra: list[str]) -> None:
    """Snakemake's state, caches and logs all stay in a hidden folder of `out`."""
    work = out.absolute() / HIDDEN / "run"
    if not {"-k", "--keep-going"} & set(extra):
        _check_paths(config)
    is_new = not out.exists()
    for step, names in _AT_THE_TOP.items():
        refuse_to_replace(out, step, names)
    if (profile := os.environ.get("SNAKEMAKE_PROFILE")) and "--profile" not in " ".join(extra):
        terminal.say(
            f"The Snakemake profile {profile} applies, because SNAKEMAKE_PROFILE names it. "
            "To run without it, add: -- --profile none"
        )
    # Our lock replaces Snakemake's, which would have to be lifted by hand after a kill.
    with writing_to(out), locked(work / "lock") as lock:
        if not os.access(out, os.W_OK):
            raise PermissionError(0, "Permission denied")
        with whole_file(work / "config.json") as part:
            part.write_text(json.dumps(_for_snakemake(config)))
        command = [
            *(sys.executable, "-P", str(Path(__file__).with_name("engine.py"))),
            *("--snakefile", str(workflow_file("Snakefile"))),
            *("--directory", str(work), "--configfile", str(work / "config.json")),
            *("--cores", str(cores or min(os.cpu_count() or 1, DEFAULT_CORES))),
            *("--nolock", "--rerun-incomplete", "--nocolor"),
            # The default scheduler solves a program over all waiting jobs each time one ends.
            *("--scheduler", "greedy"),
            *("--workflow-profile", "none"),  # or it takes profiles/default from the user's folder
            *forwarded(extra, work, work / "config.json"),
        ]
        status, faults, output = _follow(command, work, lock, verbose=bool(extra))
    if status and faults:
        if is_new and not (out / "tables").exists():
            for name in (HIDDEN, ".code", ".work"):
                shutil.rmtree(out / name, ignore_errors=True)
        print(*faults, sep="\n", file=sys.stderr)
        sys.exit(2)
    if status:
        terminal.say(f"{PREFIX}Snakemake did not finish:")
        for line in cause(output):
            terminal.say(f"  {line}")
        sys.exit(f"All of its output is in {work / 'snakemake.log'}.")
    if not {"-n", "--dry-run", "--dryrun"} & set(extra) and (out / "report.html").exists():
        _print_answer(out, list(folder_names(config["tables"]).values()))


def _print_answer(out: Path, folders: list[str]) -> None:
    """What needs reading comes first, so that the counts and the report's path end the run."""
    for folder in folders:
        with suppress(FileNotFoundError):  # after a run for only some targets
            terminal.print_notes(json.loads((out / "tables" / folder / "run.json").read_bytes()))
    with suppress(FileNotFoundError):
        terminal.print_comparison(json.loads((out / ".work" / "comparison.json").read_bytes()))
    terminal.print_leftovers(out, folders)
    terminal.print_hits(read_records(out / "summary.tsv"))
    print(f"Report: {printable(str(out / 'report.html'))}")


def _check_paths(config: Config) -> None:
    for table in config["tables"].values():
        for path in filter(None, (table["path"], table["annotation"])):
            if not os.path.isfile(path):
                raise InputError(f"{printable(path)}: there is no such file. Check the path.")


def _for_snakemake(config: Config) -> Config:
    def settled(options: Config) -> Config:
        """With absolute paths. What is unset stays so, for a --config after the dashes to set."""
        paths = {
            k: str(Path(options[k]).absolute()) for k in ("path", "annotation") if options.get(k)
        }
        return {
            k: v for k, v in options.items() if v is not None or config.get(k) is not None
        } | paths

    tables = {name: settled(table) for name, table in config["tables"].items()}
    return settled(config) | {
        "tables": tables,
        "pathvars": {"results": "../..", "logs": "logs"},
        "_launched": True,
    }


def _follow(command: list[str], work: Path, lock: int, verbose: bool) -> tuple[int, list[str], str]:
    """Run Snakemake and show its progress. Gives its status, the steps' faults and its log."""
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
    full = next((text for text in _NO_SPACE if text in output), None)
    if snakemake.returncode and not faults and full:
        raise OSError(0, full)
    if not faults or not full:
        (work / "snakemake.log").write_text(output)
    return snakemake.returncode, list(faults), output
