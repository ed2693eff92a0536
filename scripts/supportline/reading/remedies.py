"""Refusals that name an option only after it was tried on the table, and worked."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import Any, TypeVar

from ..errors import InputError, shown
from ..settings.options import Reading

T = TypeVar("T")
MOST_TRIALS = 10  # in all, since each reads the table again
MOST_REMEDIES = 4  # of one refusal


@dataclass(frozen=True)
class Remedy:
    """A change of the table's options. `when` says in which case it is the right one."""

    when: str
    columns: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)

    def applied(self, reading: Reading) -> Reading:
        return replace(reading, columns={**reading.columns, **self.columns}, **self.options)

    def __str__(self) -> str:
        """The advice as a sentence, with the command-line flags and the configuration keys."""
        flags = []
        for role, given in self.columns.items():
            names = [given] if isinstance(given, str) else given
            flags += [f"--{role}-column {_quoted(name)}" for name in names]
        if not flags:
            return self.when
        keys = " and ".join(f"columns.{role}" for role in self.columns)
        return f"{self.when} use {' '.join(flags)} ({keys})."


class Refusal(InputError):
    """An error in the input, with the remedies that may get past it.

    The message gives the cause, and whatever helps without an option.
    """

    def __init__(self, message: str, remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(message)
        self.remedies = remedies


class NoPValues(Refusal):
    """The sheet has no p-values, which is no fault if another sheet has."""


def with_tried_remedies(read: Callable[[Reading], T], reading: Reading) -> T:
    """Call `read`. If it refuses, try the remedies, and add to the error those that work."""
    trials = count()

    def working(error: InputError, base: Reading, may_chain: bool) -> Iterator[str]:
        """The advice of each remedy with which the table can be read."""
        remedies = error.remedies if isinstance(error, Refusal) else ()
        for remedy in islice(remedies, MOST_REMEDIES):
            if next(trials) >= MOST_TRIALS:
                return
            changed = remedy.applied(base)
            try:
                read(changed)
            except InputError as next_error:
                if not may_chain:
                    continue
                # A table may have two faults, such as unknown groups and a cut.
                next_advice = next(working(next_error, changed, may_chain=False), None)
                if next_advice:
                    yield f"{remedy} Then: {next_advice}"
            else:
                yield str(remedy)

    try:
        return read(reading)
    except Refusal as refusal:
        advice = working(refusal, reading, may_chain=True)
        raise InputError(" ".join([str(refusal), *advice])) from None


def _quoted(name: str) -> str:
    """A column's name, quoted so that it can be pasted into a shell."""
    if name == "none":
        return name
    if not name.isprintable():
        return shown(name)
    return "'" + name.replace("'", "'\\''") + "'"
