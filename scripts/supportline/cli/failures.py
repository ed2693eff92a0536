"""Finding the cause of a failure in Snakemake's output."""

import re

MOST = 8
_HEADING = re.compile(r"\w*(Error|Exception)( in (file|rule) .*)?:?$")
_CAUSE = re.compile(
    r"[\w.]*(Error|Exception)\b.*: .|.*\berror: |.*\b(Killed|Aborted|Segmentation fault)\b"
)
_STATUS = re.compile(r"returned non-zero exit status (\d+)")


def cause(output: str) -> list[str]:
    """The lines that name a fault, with the one after a bare heading; else the last ones."""
    lines = [line.strip() for line in output.splitlines() if line.strip()]
    found = []
    for before, line in zip(["", *lines], lines, strict=False):
        if status := _STATUS.search(line):  # the rest is our own long command
            killed = ", so it was killed, perhaps for lack of memory" * (status[1] == "137")
            found.append(f"A step ended with status {status[1]}{killed}.")
        elif line.startswith("Error in rule"):
            found.append(line.rstrip(":"))
        elif _CAUSE.match(line) or (_HEADING.match(before) and not before.startswith("Error in")):
            found += [line] * (not _HEADING.match(line))
    found = [line for line in found if "did not complete successfully" not in line]
    return [line[:300] for line in dict.fromkeys(found or lines[-MOST:])][:MOST]
