"""Putting a step's files into a results folder: whole, together, and sparing everything else.

Files are written under temporary names and renamed once all are complete. A ledger lists the files
that the step owns, so that those of an earlier run can be removed without touching the user's.
"""

import fcntl
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

HIDDEN = ".supportline"


class Stage:
    """Hands out a temporary path for each file of a step.

    The file asked for last is put in place last, so its presence shows that the set is complete.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.parts: dict[str, Path] = {}

    def path(self, name: str) -> Path:
        return self.parts.setdefault(name, self._folder / f"{len(self.parts)}.part")


@contextmanager
def publishing(
    folder: Path, step: str, outdated: Iterable[tuple[Path, str]] = ()
) -> Iterator[Stage]:
    """Give a stage to write on, and put its files in place if the block ends without error.

    `outdated` lists other steps, each with its folder, whose files rest on this step's. Those
    files are removed.
    """
    scratch = folder / HIDDEN / f"{step}.stage"
    with writing_to(folder), locked(folder / HIDDEN / f"{step}.lock"):
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            stage = Stage(scratch)
            yield stage
            _commit(folder, step, stage, scratch, outdated)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _commit(
    folder: Path, step: str, stage: Stage, scratch: Path, outdated: Iterable[tuple[Path, str]]
) -> None:
    """Replace the step's old files with the staged ones.

    Meanwhile the ledger lists both sets, so that an interruption leaves no file without an owner.
    """
    old, new = owned(folder, step), list(stage.parts)
    refuse_to_replace(folder, step, new)
    # Whatever needs space or permission comes first, so that a fault leaves the old set whole.
    only_old = [name for name in old if name not in new]
    (scratch / "both").write_text(json.dumps(only_old + new))
    (scratch / "new").write_text(json.dumps(new))
    for parent in {(folder / name).parent for name in new}:
        parent.mkdir(parents=True, exist_ok=True)
        if not os.access(parent, os.W_OK):
            raise PermissionError(0, "Permission denied", str(parent))
    (scratch / "both").replace(_ledger(folder, step))
    # The workflow's receipt vouches for the old files, and `supportline call` writes no new one.
    _ledger(folder, step).with_suffix(".receipt").unlink(missing_ok=True)
    for other_folder, other_step in outdated:
        _remove(other_folder, owned(other_folder, other_step))
    _remove(folder, old)
    for name, part in stage.parts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        part.replace(folder / name)
    (scratch / "new").replace(_ledger(folder, step))


def _ledger(folder: Path, step: str) -> Path:
    return folder / HIDDEN / f"{step}.json"


def owned(folder: Path, step: str) -> list[str]:
    """The files in the step's ledger, except any that would lie outside the folder."""
    try:
        names = json.loads(_ledger(folder, step).read_text())
    except (OSError, ValueError):
        return []
    return [name for name in names if not name.startswith("/") and ".." not in name.split("/")]


def _remove(folder: Path, names: list[str]) -> None:
    """Remove the files, the last first as it marks a complete set, and then emptied folders."""
    subfolders: set[Path] = set()
    for name in reversed(names):
        (folder / name).unlink(missing_ok=True)
        subfolders.update(Path(name).parents[:-1])
    for subfolder in sorted(subfolders, reverse=True):  # the deepest first
        with suppress(OSError):  # it still holds other files
            (folder / subfolder).rmdir()


def link_copies(folder: Path, step: str, subfolder: str, target: Path) -> None:
    """Give the step's files in a subfolder a second name, in a folder that Snakemake may empty."""
    with writing_to(target):
        target.mkdir(parents=True, exist_ok=True)
        for name in owned(folder, step):
            if not name.startswith(f"{subfolder}/"):
                continue
            copy = target / Path(name).relative_to(subfolder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.unlink(missing_ok=True)
            try:
                os.link(folder / name, copy)
            except OSError:  # some file systems have no links
                shutil.copyfile(folder / name, copy)


def refuse_to_replace(folder: Path, step: str, names: Iterable[str]) -> None:
    """Stop before a file that this step did not write would be overwritten."""
    ours = owned(folder, step)
    for name in names:
        if name not in ours and os.path.lexists(folder / name):
            raise InputError(
                f"{os.path.abspath(folder / name)} exists, and this command did not write it. "
                "Move it away, or choose another folder for the results."
            )


@contextmanager
def locked(path: Path) -> Iterator[int]:
    """Hold a lock, waiting for it if need be. The system frees it when its holders end or die."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        with suppress(OSError):  # some cluster file systems have no locks
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                print("Waiting for another run in the same folder to end.", file=sys.stderr)
                fcntl.flock(file, fcntl.LOCK_EX)
        yield file.fileno()


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a failure to write into a message that names the folder."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        if error.errno:
            cause = os.strerror(error.errno)
        raise InputError(
            f"{os.path.abspath(folder)}: the results cannot be written ({cause}). Free some space, "
            "make the folder writable or choose another, and run again."
        ) from None


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A temporary path that takes the final name once it has been written."""
    part = path.with_name(f".{path.name}.part")
    with writing_to(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield part
            part.replace(path)
        finally:
            part.unlink(missing_ok=True)
