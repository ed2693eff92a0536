"""Finding the cause of a failure in Snakemake's output."""

import re
from itertools import pairwise

# What is shown at most. The whole output is in the log.
MOST_LINES = 8
MOST_LETTERS = 300
# A shell's status for a process that got SIGKILL, which is how Linux ends one when memory runs out.
_KILLED = "137"

# A line such as "WorkflowError:", which leaves the fault to the next line.
_HEADING = re.compile(r"\w*(Error|Exception)( in (file|rule) .*)?:?$")
_FAULT = re.compile(
    r"[\w.]*(Error|Exception)\b.*: .|.*\berror: |.*\b(Killed|Aborted|Segmentation fault)\b"
)
_EXIT_STATUS = re.compile(r"returned non-zero exit status (\d+)")
# A traceback's line for a place in our package.
_OUR_PLACE = re.compile(r'File "(?:.*/)?supportline/(?P<file>[\w/]+\.py)", line (?P<line>\d+)')
# Snakemake ends every failed run with these words.
_SAYS_NOTHING = "did not complete successfully"


def cause(output: str) -> list[str]:
    """The lines of the output that name a fault or, if none does, its last lines."""
    lines = [line.strip() for line in output.splitlines() if line.strip()]
    faults = []
    for previous, line in pairwise(["", *lines]):
        fault = _fault_in(line, previous)
        if fault and _SAYS_NOTHING not in fault:
            faults.append(fault)
    distinct = list(dict.fromkeys(faults or lines[-MOST_LINES:]))
    shown = [line[:MOST_LETTERS] for line in distinct[:MOST_LINES]]
    return shown + _last_place_in_a_step(lines)


def _last_place_in_a_step(lines: list[str]) -> list[str]:
    """Where in our code a step's traceback ends, if there is one."""
    for line in reversed(lines):
        place = _OUR_PLACE.match(line)
        if place and not place["file"].startswith("cli/"):  # that would be Snakemake's own fault
            return [f"At {place['file']}, line {place['line']}."]
    return []


def _fault_in(line: str, previous: str) -> str | None:
    """What this line says of a fault, if anything."""
    if status := _EXIT_STATUS.search(line):  # the rest of the line is our own long command
        reason = ", so it was killed, perhaps for lack of memory" if status[1] == _KILLED else ""
        return f"A step ended with status {status[1]}{reason}."
    if line.startswith("Error in rule"):
        return line.rstrip(":")
    if _HEADING.match(line):
        return None
    follows_a_heading = _HEADING.match(previous) and not previous.startswith("Error in")
    return line if follows_a_heading or _FAULT.match(line) else None
