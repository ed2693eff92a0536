"""The one exception that a fault in the input or the settings raises."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

PREFIX = "supportline: error: "


class InputError(ValueError):
    """A table or setting cannot be used. The message names the file, the place and the remedy."""


@contextmanager
def exiting_on_faults() -> Iterator[None]:
    """End a command with exit status 2 and one line."""
    try:
        yield
    except InputError as error:
        print(PREFIX + " ".join(str(error).splitlines()), file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        sys.exit(PREFIX + "there is not enough memory; a table takes about four times its size.")


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put the file's or sheet's name before the message of any fault inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{subject}: {error}",)
        raise


def shown(text: object, most: int = 60) -> str:
    """Users' text for a message: quoted, on one line, short, and free of control characters."""
    text = str(text)
    return repr(text if len(text) <= most else text[:most] + "...")


def listed(names: list[str] | tuple[str, ...], most: int = 12) -> str:
    """Several names for a message."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + rest
