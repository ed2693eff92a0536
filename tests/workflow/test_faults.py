"""Kills, interruptions, a full disk, a read-only folder and bad tables, for `run` and `call`."""

import json
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest
from support import (
    SUPPORTLINE,
    bound_by_permissions,
    contents,
    deseq2,
    execute,
    save,
    set_writable,
)

KILLS = int(os.environ.get("SUPPORTLINE_KILLS", "5"))
USERS_FILES = {
    "notes.txt": b"mine",
    "tables/de/hits/mine.tsv": b"mine",
    "tables/de/plots/all/mine.png": b"",
}


class Runs:
    """An old and a new run of a table with the same name, each done once without disturbance."""

    def __init__(self, folder):
        self.old_folder = folder / "old out"
        self.old_command = ["run", save(folder / "old" / "de.csv", deseq2(seed=1)), "--sl", "0.1"]
        self.new_command = ["run", save(folder / "new" / "de.csv", deseq2(seed=2)), "--sl", "0.2"]
        execute(*SUPPORTLINE, *self.old_command, "--out", self.old_folder)
        start = time.monotonic()
        execute(*self.new(folder / "new out"))
        self.seconds = time.monotonic() - start
        for name, content in USERS_FILES.items():
            save(self.old_folder / name, content)
        self.before, self.after = (
            contents(self.old_folder),
            contents(folder / "new out") | USERS_FILES,
        )

    def new(self, out):
        return [*SUPPORTLINE, *self.new_command, "--out", out]

    def old_results(self, target):
        return Path(shutil.copytree(self.old_folder, target / "out"))

    def assert_sound(self, out):
        left = contents(out)
        assert all(
            data in (self.before.get(name), self.after.get(name)) for name, data in left.items()
        )
        assert USERS_FILES.items() <= left.items()
        if "report.html" in left:
            assert left.items() <= self.before.items() or left == self.after
        if "tables/de/run.json" in left:
            table = {name: data for name, data in left.items() if name.startswith("tables/")}
            assert table.items() <= self.before.items() or table.items() <= self.after.items()


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return Runs(tmp_path_factory.mktemp("runs"))


@pytest.mark.parametrize("part", range(KILLS))
def test_after_a_kill_running_again_gives_the_undisturbed_bytes(runs, tmp_path, part):
    out = runs.old_results(tmp_path)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(runs.new(out), start_new_session=True, **quiet) as process:
        time.sleep((part + random.Random(part).random()) / KILLS * runs.seconds)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    runs.assert_sound(out)
    execute(*runs.new(out))
    assert contents(out) == runs.after


def running_in_session(session):
    """The command lines of a session's processes. A zombie has none, and is left out."""
    commands = []
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has ended meanwhile
            if os.getsid(int(folder.name)) == session:
                commands.append((folder / "cmdline").read_text().replace("\0", " "))
    return [command for command in commands if command]


@pytest.mark.skipif(not os.path.isdir("/proc/self"), reason="processes are listed from /proc")
@pytest.mark.parametrize(
    ("send", "sent", "step", "on_ctrl_c"),
    [
        pytest.param(os.killpg, signal.SIGINT, "call_hits", signal.SIG_DFL, id="Ctrl-C"),
        pytest.param(os.kill, signal.SIGTERM, "draw_plots", signal.SIG_DFL, id="kill"),
        pytest.param(os.kill, signal.SIGTERM, "call_hits", signal.SIG_IGN, id="kill, background"),
        pytest.param(os.killpg, signal.SIGTERM, "call_hits", signal.SIG_DFL, id="time limit"),
    ],
)
def test_an_interruption_leaves_no_job_running_and_loses_nothing(
    runs, tmp_path, send, sent, step, on_ctrl_c
):
    """A script's background commands start with Ctrl-C ignored, as may these tests themselves."""
    out = runs.old_results(tmp_path)
    start = {
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.DEVNULL,
        "preexec_fn": lambda: signal.signal(signal.SIGINT, on_ctrl_c),
    }
    with subprocess.Popen(runs.new(out), start_new_session=True, **start) as process:
        while not any(f".pyz {step} " in command for command in running_in_session(process.pid)):
            assert process.poll() is None, f"{step} was never seen running"
            time.sleep(0.02)
        send(process.pid, sent)
        assert process.wait(timeout=120) != 0
    assert running_in_session(process.pid) == []
    runs.assert_sound(out)
    execute(*runs.new(out))
    assert contents(out) == runs.after


def no_file_above(size):
    """Writes then fail part-way, as on a full disk, with no need for root."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_run_that_runs_out_of_space_can_be_repeated(runs, tmp_path):
    out = runs.old_results(tmp_path)
    output = execute(*runs.new(out), status=2, preexec_fn=no_file_above(60_000))
    assert "cannot be written" in output
    assert "Traceback" not in output
    runs.assert_sound(out)
    execute(*runs.new(out))
    assert contents(out) == runs.after


def test_a_call_that_runs_out_of_space_leaves_the_old_results(tmp_path):
    out = tmp_path / "out"
    execute(*SUPPORTLINE, "call", save(tmp_path / "small", deseq2(20)), "--out", out)
    before = contents(out, hidden=True)
    command = [*SUPPORTLINE, "call", save(tmp_path / "large", deseq2(2000)), "--out", out]
    assert execute(*command, status=2, preexec_fn=no_file_above(20_000)).count("\n") == 1
    assert contents(out, hidden=True) == before


@pytest.mark.parametrize("command", ["run", "call"])
def test_a_read_only_folder_gets_one_message(runs, tmp_path, command):
    out = runs.old_results(tmp_path)
    target = out if command == "run" else out / "tables" / "de"
    set_writable(out, False)
    try:
        arguments = [*SUPPORTLINE, command, runs.new_command[1], "--out", target]
        output = execute(*bound_by_permissions(arguments), status=2)
    finally:
        set_writable(out, True)
    assert (output.count("\n"), "cannot be written" in output) == (1, True)
    assert contents(out) == runs.before


def test_a_table_that_has_gone_bad_leaves_the_earlier_results(runs, tmp_path):
    out = runs.old_results(tmp_path)
    bad = save(tmp_path / "de.csv", "gene,pvalue\na,1.5\n")
    output = execute(*SUPPORTLINE, "run", bad, "--sl", "0.1", "--out", out, status=2)
    assert output.count("error") == 1
    assert f"{bad}: line 2, column 'pvalue'" in output
    assert contents(out) == runs.before


def test_a_refused_first_run_leaves_no_file(tmp_path):
    bad = save(tmp_path / "de.csv", "gene,pvalue\na,low\n")
    execute(*SUPPORTLINE, "run", bad, "--out", tmp_path / "out", status=2)
    assert contents(tmp_path / "out", hidden=True) == {}


def test_with_keep_going_a_bad_table_is_named_and_the_others_finish(tmp_path):
    save(tmp_path / "de" / "bad.csv", "gene,score\na,7\n")
    save(tmp_path / "de" / "good.csv", deseq2())
    config = save(tmp_path / "c.json", json.dumps({"table_glob": "de/{name}.csv"}))
    command = ["run", "--config", config, "--out", "out", "--", "--keep-going"]
    output = execute(*SUPPORTLINE, *command, status=2, cwd=tmp_path)
    assert "bad.csv: no p-value column" in output.splitlines()[-1]
    made = set(contents(tmp_path / "out"))
    assert {"tables/good/hits.xlsx", "tables/good/plots/all/ma.png"} <= made
    assert not any(name == "report.html" or name.startswith("tables/bad") for name in made)
