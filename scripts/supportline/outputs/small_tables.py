"""Tab-separated tables of a few rows, such as a summary. Unlike `tsv`, this needs no pyarrow."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

NA = "NA"
SPECIAL = '\t\r\n"'


def line(values: Iterable[object]) -> bytes:
    return ("\t".join(map(_cell, values)) + "\n").encode()


def _cell(value: object) -> str:
    text = NA if value is None or value != value else str(value)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(SPECIAL) else text


def write_records(path: Path, records: Sequence[Mapping[str, object]]) -> None:
    path.write_bytes(line(records[0]) + b"".join(line(record.values()) for record in records))


def read_records(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))
