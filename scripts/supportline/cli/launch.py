"""`supportline run`: the workflow, run by Snakemake inside the results folder."""

import json
import os
import pwd
import re
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from ..errors import PREFIX, InputError
from ..outputs import terminal
from ..outputs.publish import HIDDEN, locked, whole_file, writing_to
from ..outputs.small_tables import read_records
from ..pipeline.user_files import FILE_KEYS
from ..settings.names import printable
from ..settings.resources import workflow_file
from ..settings.schema import Config
from . import engine
from .failures import cause
from .forwarding import forwarded

DEFAULT_CORES = 4
# What workflow/rules/hooks.smk leaves in Snakemake's folder once every result is current.
# It lists the tables' folders.
_COMPLETE = "complete"
_HIDDEN_FOLDERS = (HIDDEN, ".code", ".work")
_PROGRESS = re.compile(r"\d+ of \d+ steps \([\d.]+%\) done")
_NO_SPACE = ("No space left on device", "Disk quota exceeded", "File too large")


@dataclass(frozen=True)
class Outcome:
    """How Snakemake ended. `faults` are our own one-line refusals, picked from its `output`."""

    status: int
    faults: list[str]
    output: str


def launch(config: Config, out: Path, cores: int | None, extra: list[str]) -> None:
    """Run the workflow, and end with the answer or the fault. `extra` goes to Snakemake."""
    work = out.absolute() / HIDDEN / "run"  # for Snakemake's state, caches and logs
    keeps_going = "-k" in extra or "--keep-going" in extra
    if not keeps_going:
        _check_paths(config)
    _mention_profile(extra)
    _stand_in_for_a_missing_account(work)
    new_folders = [out / name for name in _HIDDEN_FOLDERS if not os.path.exists(out / name)]

    # Our lock replaces Snakemake's, which would have to be lifted by hand after a kill.
    with writing_to(out), locked(work / "lock") as lock:
        if not os.access(out, os.W_OK):
            raise PermissionError(0, "Permission denied")
        with whole_file(work / "config.json") as part:
            part.write_text(json.dumps(_for_snakemake(config)))
        (work / _COMPLETE).unlink(missing_ok=True)
        outcome = _run_snakemake(_command(work, cores, extra), work, lock, verbose=bool(extra))
        is_complete = (work / _COMPLETE).exists()
        folders = (work / _COMPLETE).read_text().split() if is_complete else []

    if outcome.status and outcome.faults:
        _exit_with_refusals(outcome.faults, out, new_folders)
    if outcome.status:
        _exit_with_cause(outcome.output, work)
    if is_complete:
        _print_answer(out, folders)
    elif not extra:
        sys.exit(f"{PREFIX}the results are not current. If a file changed meanwhile, run again.")


def _exit_with_refusals(faults: list[str], out: Path, new_folders: list[Path]) -> NoReturn:
    """End after bad input. A run that wrote no results leaves none of its hidden folders."""
    has_results = any(out.glob(f"tables/*/{HIDDEN}/*.json"))
    if not has_results:
        for folder in new_folders:
            shutil.rmtree(folder, ignore_errors=True)
    print(*faults, sep="\n", file=sys.stderr)
    sys.exit(2)


def _exit_with_cause(output: str, work: Path) -> NoReturn:
    """End after a failure for which we have no message of our own."""
    terminal.say(f"{PREFIX}Snakemake did not finish:")
    for line in cause(output):
        terminal.say(f"  {line}")
    sys.exit(f"All of its output is in {work / 'snakemake.log'}.")


def _mention_profile(extra: list[str]) -> None:
    profile = os.environ.get("SNAKEMAKE_PROFILE")
    if profile and "--profile" not in " ".join(extra):
        terminal.say(
            f"The Snakemake profile {profile} applies, because SNAKEMAKE_PROFILE names it. "
            "To run without it, add: -- --profile none"
        )


def _stand_in_for_a_missing_account(work: Path) -> None:
    """Snakemake wants a user's name and a home folder. Under `docker run -u` there may be none."""
    try:
        pwd.getpwuid(os.getuid())
    except KeyError:
        os.environ.setdefault("USER", str(os.getuid()))
        os.environ.setdefault("HOME", str(work))


def _command(work: Path, cores: int | None, extra: list[str]) -> list[str]:
    return [
        *(sys.executable, "-P", engine.__file__),
        *("--snakefile", str(workflow_file("Snakefile"))),
        *("--directory", str(work), "--configfile", str(work / "config.json")),
        *("--cores", str(cores or min(os.cpu_count() or 1, DEFAULT_CORES))),
        *("--nolock", "--rerun-incomplete", "--nocolor"),
        # The default scheduler solves a program over all waiting jobs each time one ends.
        *("--scheduler", "greedy"),
        *("--workflow-profile", "none"),  # or it takes profiles/default from the user's folder
        *forwarded(extra, work, work / "config.json"),
    ]


def _print_answer(out: Path, folders: list[str]) -> None:
    """What needs reading comes first, so that the counts and the report's path end the run."""
    for folder in folders:
        terminal.print_notes(json.loads((out / "tables" / folder / "run.json").read_bytes()))
    terminal.print_comparison(json.loads((out / ".work" / "comparison.json").read_bytes()))
    terminal.print_leftovers(out, folders)
    terminal.print_hits(read_records(out / "summary.tsv"))
    print(f"Report: {printable(str(out / 'report.html'))}")


def _check_paths(config: Config) -> None:
    for table in config["tables"].values():
        for path in filter(None, map(table.get, FILE_KEYS)):
            if not os.path.isfile(path):
                raise InputError(f"{printable(path)}: there is no such file. Check the path.")


def _for_snakemake(config: Config) -> Config:
    """The configuration for a Snakemake that works two folders below the results."""
    tables = {name: _portable(table, config) for name, table in config["tables"].items()}
    return _portable(config, config) | {
        "tables": tables,
        "pathvars": {"results": "../..", "logs": "logs"},
        "_launched": True,
    }


def _portable(settings: Config, top_level: Config) -> Config:
    """The settings with absolute paths, and without the keys that nobody has set.

    A `--config` after the dashes can then set those. A table's null stays if it overrides a value.
    """
    portable = {}
    for key, value in settings.items():
        if key in FILE_KEYS and value:
            portable[key] = str(Path(value).absolute())
        elif value is not None or top_level.get(key) is not None:
            portable[key] = value
    return portable


def _environment(work: Path) -> dict[str, str]:
    """Snakemake's variables, with which it writes nothing to the home folder."""
    environment = dict(os.environ)
    environment["XDG_CACHE_HOME"] = str(work / "cache")
    environment["MPLCONFIGDIR"] = str(work / "cache" / "matplotlib")
    # That cache starts empty, and matplotlib would open every font on the machine to fill it.
    environment["MPL_IGNORE_SYSTEM_FONTS"] = "1"
    return environment


def _run_snakemake(command: list[str], work: Path, lock: int, verbose: bool) -> Outcome:
    """Run Snakemake, show its progress, and keep its output in a log."""
    lines: list[str] = []
    with subprocess.Popen(
        command,
        stdout=None if verbose else subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=_environment(work),
        pass_fds=[lock],
        text=True,
        errors="replace",
    ) as snakemake:
        # The terminal sends Ctrl-C to Snakemake too, which then stops its jobs.
        signal.signal(signal.SIGINT, lambda *_: None)
        signal.signal(signal.SIGTERM, lambda *_: snakemake.send_signal(engine.INTERRUPT))
        for line in snakemake.stderr or ():
            lines.append(line)
            if verbose or _PROGRESS.match(line):
                terminal.show_progress(line.rstrip(), overwrite=not verbose)
    terminal.show_progress("", overwrite=True)

    output = "".join(lines)
    refusals = [line.rstrip() for line in lines if line.startswith(PREFIX)]
    faults = list(dict.fromkeys(refusals))  # Snakemake may repeat a step's output
    lack_of_space = next((text for text in _NO_SPACE if text in output), None)
    if snakemake.returncode and lack_of_space and not faults:
        raise OSError(0, lack_of_space)
    # On a full disk the log would fail too, and hide the step's own message.
    if not (lack_of_space and faults):
        (work / "snakemake.log").write_text(output)
    return Outcome(snakemake.returncode, faults, output)
