"""Refusals that name an option only after it was tried on the table, and worked."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import Any, TypeVar

from ..errors import InputError, shown
from ..settings.options import Reading

T = TypeVar("T")
TRIALS = 10


@dataclass(frozen=True)
class Remedy:
    """A change of the table's options. `when` says in which case it is the right one."""

    when: str
    columns: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)

    def applied(self, reading: Reading) -> Reading:
        return replace(reading, columns={**reading.columns, **self.columns}, **self.options)

    def __str__(self) -> str:
        flags = [
            f"--{role}-column {_quoted(name)}"
            for role, names in self.columns.items()
            for name in ([names] if isinstance(names, str) else names)
        ]
        keys = " and ".join(f"columns.{role}" for role in self.columns)
        return f"{self.when} use {' '.join(flags)} ({keys})." if flags else self.when


class Refusal(InputError):
    """The message gives the cause, and whatever helps without an option."""

    def __init__(self, message: str, remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(message)
        self.remedies = remedies


class NoPValues(Refusal):
    """The sheet has no p-values, which is no fault if another sheet has."""


def with_tried_remedies(read: Callable[[Reading], T], reading: Reading) -> T:
    trials = count()

    def working(refusal: InputError, base: Reading, chained: bool) -> Iterator[str]:
        for remedy in islice(getattr(refusal, "remedies", ()), 4):
            if next(trials) >= TRIALS:
                return
            try:
                read(remedy.applied(base))
                yield str(remedy)
            except InputError as second:
                # A table may have two faults, such as unknown groups and a cut.
                if not chained and (more := next(working(second, remedy.applied(base), True), "")):
                    yield f"{remedy} Then: {more}"

    try:
        return read(reading)
    except Refusal as refusal:
        raise InputError(" ".join([str(refusal), *working(refusal, reading, False)])) from None


def _quoted(name: str) -> str:
    """As a shell needs it."""
    if name == "none" or not name.isprintable():
        return name if name == "none" else shown(name)
    return "'" + name.replace("'", "'\\''") + "'"
