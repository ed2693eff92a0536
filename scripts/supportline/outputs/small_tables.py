"""Tab-separated tables of a few rows, such as a summary. Unlike `tsv`, this needs no pyarrow."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

NA = "NA"
SPECIAL = '\t\r\n"'  # a cell with any of these needs quotes


def line(values: Iterable[object]) -> bytes:
    """One row, with its line's end."""
    return ("\t".join(map(_cell, values)) + "\n").encode()


def _cell(value: object) -> str:
    if value is None or value != value:  # only NaN differs from itself
        return NA
    text = str(value)
    if set(text).isdisjoint(SPECIAL):
        return text
    escaped = text.replace('"', '""')
    return f'"{escaped}"'


def write_records(path: Path, records: Sequence[Mapping[str, object]]) -> None:
    """Write a row for each record, under the first record's keys."""
    header = line(records[0].keys())
    rows = [line(record.values()) for record in records]
    path.write_bytes(b"".join([header, *rows]))


def read_records(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))
