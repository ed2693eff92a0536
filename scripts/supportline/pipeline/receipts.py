"""Receipts: what a step made its files from. They tell whether a results folder is current.

A receipt holds the step's settings and a checksum of each input, of which the code is one. The
step writes it last, into the results folder, and the workflow compares it with what is asked now.

The Snakefile runs this file on its own, so it imports nothing from the package.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from functools import cache
from typing import Any, TypedDict


class Input(TypedDict):
    path: str
    sha256: str | None


class Receipt(TypedDict):
    settings: dict[str, Any]
    inputs: list[Input]
    tables: dict[str, str | None]  # the checksum of each TSV file that it wrote, by name


def describe_inputs(paths: Iterable[str]) -> list[Input]:
    return [Input(path=path, sha256=checksum(path)) for path in paths]


def describe_tables(outputs: Iterable[str]) -> dict[str, str | None]:
    """Of a step's outputs, those that are read as results. A workbook is the user's to format."""
    return {os.path.basename(path): checksum(path) for path in outputs if path.endswith(".tsv")}


def read_receipt(path: str) -> Receipt | None:
    """None if there is no receipt, or if it is damaged or of another form."""
    try:
        with open(path, "rb") as file:
            content = json.load(file)
        inputs = [Input(path=entry["path"], sha256=entry["sha256"]) for entry in content["inputs"]]
        return Receipt(settings=content["settings"], inputs=inputs, tables=content["tables"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def checksum(path: str) -> str | None:
    """None for a file that cannot be read, and for a pipe, which reading would empty."""
    if not os.path.isfile(path):
        return None
    try:
        status = os.stat(path)
        return _sha256(os.path.abspath(path), status.st_ino, status.st_size, status.st_ctime_ns)
    except OSError:
        return None


@cache
def _sha256(path: str, *version: int) -> str:
    """Several steps take the same file. `version` only makes the cache notice a changed one."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
