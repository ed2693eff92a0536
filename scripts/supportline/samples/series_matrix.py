"""GEO's series matrix, whose table stands between lines of notes that start with an !."""

import csv
from collections import defaultdict

from .contents import trait_value

_BEGIN, _END = b"!series_matrix_table_begin", b"!series_matrix_table_end"
_LABELS = {"!Sample_title": "title", "!Sample_source_name_ch1": "source"}
_CHARACTERISTICS = "!Sample_characteristics_ch1"  # its cells read "tissue: liver"


def split_series(data: bytes) -> tuple[bytes, dict[str, dict[str, str | None]]]:
    """The table, and each trait's values by sample. Any other text is given back as it is."""
    begin = data.find(_BEGIN) if data[:20].lstrip(b'\xef\xbb\xbf"').startswith(b"!") else -1
    if begin < 0:
        return data, {}
    notes = data[:begin].decode(errors="replace").splitlines()
    table = data[begin:].partition(b"\n")[2].partition(_END)[0].rstrip(b'"')
    header = table.partition(b"\n")[0].decode(errors="replace")
    samples = next(csv.reader([header.strip()], delimiter="\t"))[1:]
    traits = defaultdict[str, dict[str, str | None]](dict)
    for label, *texts in csv.reader(_sample_notes(notes), delimiter="\t"):
        for sample, text in zip(samples, texts, strict=False):
            if label in _LABELS:
                traits[_LABELS[label]][sample] = trait_value(text)
            elif label == _CHARACTERISTICS and text:
                name, _, value = text.partition(": ") if ": " in text else ("group", "", text)
                traits[name][sample] = trait_value(value)
    comments = b"#\n" * (data.count(b"\n", 0, begin) + 1)  # so that line numbers stay true
    return comments + table, dict(traits)


def _sample_notes(notes: list[str]) -> list[str]:
    return [line for line in notes if line.startswith((*_LABELS, _CHARACTERISTICS))]
