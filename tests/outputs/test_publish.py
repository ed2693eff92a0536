import itertools
import os
import pathlib

import pytest
from support import contents, deseq2, save
from supportline.settings.names import folder_names, table_names


def test_old_lists_go_and_the_users_files_stay(cli, tmp_path):
    table, out = save(tmp_path / "t", deseq2()), tmp_path / "out"
    cli("call", table, "--out", out)
    own = dict.fromkeys(("notes.txt", "hits/sl_0.9.tsv"), b"mine")
    for name, content in own.items():
        save(out / name, content)
    cli("call", table, "--out", out, "--sl", 0.3)
    cli("call", table, "--out", tmp_path / "fresh", "--sl", 0.3)
    assert contents(out) == contents(tmp_path / "fresh") | own


@pytest.mark.parametrize("command", ["call", "run"])
def test_a_users_file_with_one_of_our_names_is_not_replaced(cli, tmp_path, command):
    save(tmp_path / "out" / "summary.tsv", "mine")
    status, _, error = cli(command, save(tmp_path / "t", deseq2()), "--out", tmp_path / "out")
    assert status == 2
    assert "summary.tsv exists" in error
    assert contents(tmp_path / "out", hidden=True) == {"summary.tsv": b"mine"}


class Killed(BaseException):
    pass


def test_a_stop_at_any_step_never_leaves_a_mix_that_looks_complete(cli, tmp_path, monkeypatch):
    old = ("call", save(tmp_path / "old", deseq2(seed=1)), "--sl", 0.1, "--sl", 0.2, "--out")
    new = ("call", save(tmp_path / "new", deseq2(seed=2)), "--sl", 0.2, "--sl", 0.3, "--out")
    cli(*old, tmp_path / "before")
    cli(*new, tmp_path / "after")
    before, after = contents(tmp_path / "before"), contents(tmp_path / "after")

    def failing(operation, budget):
        def counted(*arguments, **options):
            if next(budget) == 0:
                raise Killed
            return operation(*arguments, **options)

        return counted

    for step in itertools.count():
        out, budget = tmp_path / f"out{step}", itertools.count(-step)
        cli(*old, out)
        with monkeypatch.context() as patch:
            for name in ("replace", "unlink"):
                patch.setattr(pathlib.Path, name, failing(getattr(pathlib.Path, name), budget))
            try:
                cli(*new, out)
                break
            except Killed:
                left = contents(out)
        assert left in (before, after) or "run.json" not in left
        cli(*new, out)
        assert contents(out) == after
    assert step > 10


def test_folders_are_safe_and_distinct():
    names = [
        "a b",
        "a/b",
        "a_b",
        "A_B",
        "..",
        ".",
        "",
        "../../up",
        "x" * 300,
        "x" * 301,
        "é",
        "ok-1.2",
    ]
    folders = folder_names(names)
    assert len({folder.lower() for folder in folders.values()}) == len(names)
    assert all(os.sep not in f and f[0] not in ".-" and len(f) < 100 for f in folders.values())
    assert folders["ok-1.2"] == "ok-1.2"


def test_tables_with_one_file_name_get_different_names():
    assert list(table_names(["a/de.tsv.gz", "b/de.csv", "b/de.txt", "x.v2.xlsx"])) == [
        "a_de",
        "b_de",
        "b_de_2",
        "x.v2",
    ]
