"""GEO's series matrix, whose table stands between lines of notes that start with an !."""

import codecs
import csv
from collections import defaultdict

from .contents import TraitsByName, trait_value

_BEGIN = b"!series_matrix_table_begin"
_END = b"!series_matrix_table_end"
_LABELS = {"!Sample_title": "title", "!Sample_source_name_ch1": "source"}
_CHARACTERISTICS = "!Sample_characteristics_ch1"  # its cells read "tissue: liver"


def split_series(data: bytes) -> tuple[bytes, TraitsByName]:
    """Split a series matrix into its table and its samples' traits. Other text is not changed."""
    if not _starts_with_a_note(data):
        return data, {}
    begin = data.find(_BEGIN)
    if begin < 0:
        return data, {}
    table = _table(data, begin)
    notes = data[:begin].decode(errors="replace").splitlines()
    traits = _traits(notes, _sample_names(table))
    comments = b"#\n" * (data.count(b"\n", 0, begin) + 1)  # so that line numbers stay true
    return comments + table, traits


def _starts_with_a_note(data: bytes) -> bool:
    start = data[:20].lstrip(codecs.BOM_UTF8 + b'"')
    return start.startswith(b"!")


def _table(data: bytes, begin: int) -> bytes:
    """The lines between the mark at byte `begin` and the closing mark, which may be quoted."""
    _, _, after_begin = data[begin:].partition(b"\n")
    table, _, _ = after_begin.partition(_END)
    return table.rstrip(b'"')


def _sample_names(table: bytes) -> list[str]:
    first_line, _, _ = table.partition(b"\n")
    header = first_line.decode(errors="replace").strip()
    names = next(csv.reader([header], delimiter="\t"))
    return names[1:]


def _traits(notes: list[str], samples: list[str]) -> TraitsByName:
    """The traits in the notes about samples. Such a note has a label and a cell for each sample."""
    sample_notes = [line for line in notes if line.startswith((*_LABELS, _CHARACTERISTICS))]
    traits = defaultdict[str, dict[str, str | None]](dict)
    for label, *texts in csv.reader(sample_notes, delimiter="\t"):
        for sample, text in zip(samples, texts, strict=False):
            if label in _LABELS:
                traits[_LABELS[label]][sample] = trait_value(text)
            elif label == _CHARACTERISTICS and text:
                trait, value = _characteristic(text)
                traits[trait][sample] = trait_value(value)
    return dict(traits)


def _characteristic(text: str) -> tuple[str, str]:
    """Split "tissue: liver" into the trait and its value. A bare value is taken for the group."""
    trait, colon, value = text.partition(": ")
    if not colon:
        return "group", text
    return trait, value
