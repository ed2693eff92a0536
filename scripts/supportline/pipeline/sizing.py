"""Memory, time and threads to request for a job, from its input's unpacked size.

The Snakefile runs this file on its own, so it imports nothing from the package.
"""

import bz2
import json
import lzma
import math
import os
import re
import zipfile
import zlib
from functools import cache
from typing import NamedTuple


class Needs(NamedTuple):
    """What a rule asks for at any size, and how that grows with the user's files as text."""

    mb: int
    mb_per_mb: float
    minutes: int
    minutes_per_gb: float


# By rule. docs/benchmarks.md has the measurements that these cover with room to spare.
NEEDS = {
    "extract_pvalues": Needs(500, 5.0, 5, 4),
    "parse_annotation": Needs(1000, 0.5, 5, 4),
    "read_counts": Needs(600, 8.0, 5, 8),
    "match_samples": Needs(500, 5.0, 5, 4),
    "estimate_pi0": Needs(400, 1.0, 5, 1),
    "call_hits": Needs(600, 6.0, 5, 4),
    "call_stable_hits": Needs(1000, 20.0, 15, 60),  # of the table and its matrix together
    "export_lists": Needs(1200, 6.0, 15, 6),
    "compare_families": Needs(1000, 4.0, 15, 4),
    "draw_plots": Needs(1000, 0.0, 60, 0),
    "write_report": Needs(1500, 0.0, 15, 0),
    "simulate_experiment": Needs(1500, 0.0, 30, 0),
}
SMALL = Needs(400, 0.0, 5, 0)  # for every other rule

MB_FOR_TWO_THREADS = 50  # below this, loading the libraries outlasts the work
FAMILIES_PER_THREAD = 2
MOST_DRAWING_THREADS = 8
HEAD_BYTES = 2**20  # of a packed file, from which the whole is judged
MOST_UNPACKED_BYTES = 2**26  # of that head
RANKING_BYTES = 400e6  # of an h5ad file, whose matrix is not read: 150 groups of 30,000 genes


def memory_mb(rule: str, text_mb: float, attempt: int) -> int:
    needs = NEEDS.get(rule, SMALL)
    return _doubled_on_retry(needs.mb + needs.mb_per_mb * text_mb, attempt)


def minutes(rule: str, text_mb: float, attempt: int) -> int:
    needs = NEEDS.get(rule, SMALL)
    return _doubled_on_retry(needs.minutes + needs.minutes_per_gb * text_mb / 1000, attempt)


def _doubled_on_retry(amount: float, attempt: int) -> int:
    return math.ceil(amount) * int(2 ** (attempt - 1))


def threads(text_mb: float) -> int:
    return 2 if text_mb > MB_FOR_TWO_THREADS else 1


def drawing_threads(record: str) -> int:
    """Threads for a table's plots, once its run.json says how many families there are."""
    if not os.path.isfile(record):
        return 1
    with open(record, "rb") as file:
        n_families = len(json.load(file)["families"])
    return min(math.ceil(n_families / FAMILIES_PER_THREAD), MOST_DRAWING_THREADS)


def remote_mb(name: str, size: int) -> float:
    """Of a file that has not been fetched, only the name tells whether it is packed."""
    is_text = re.search(r"(?i)\.(csv|tsv|txt|tab|diff|gtf|gff3?)$", name)
    return size * (1 if is_text else 5) / 1e6


def unpacked_mb(path: str) -> float:
    """0 for a file that does not exist yet; Snakemake asks again when the job is due."""
    if not os.path.isfile(path):
        return 0.0
    size = os.path.getsize(path)
    return size * _expansion(path, size) / 1e6


@cache
def _expansion(path: str, size: int) -> float:
    """How many times larger a file is as text.

    It is measured on the file's start, since gzip's record of its size wraps round at 4 GiB.
    """
    try:
        with open(path, "rb") as file:
            head = file.read(HEAD_BYTES)
        if head.startswith(b"\x89HDF"):
            return min(2.0, RANKING_BYTES / size)
        if head.startswith((b"PAR1", b"ARROW1", b"FEA1")):  # Parquet or Feather
            return 4.0
        if head.startswith(b"PK"):  # a workbook or a zip
            with zipfile.ZipFile(path) as archive:
                return 2 * sum(member.file_size for member in archive.infolist()) / size
        for magic, unpacker in (
            (b"\x1f\x8b", lambda: zlib.decompressobj(31)),
            (b"BZh", bz2.BZ2Decompressor),
            (b"\xfd7zXZ", lzma.LZMADecompressor),
        ):
            if head.startswith(magic):
                stream = unpacker()
                start = stream.decompress(head, MOST_UNPACKED_BYTES)
                as_text = 4 if start.startswith(b"X\n\0") else 1  # RDS, parsed value by value
                return as_text * max(len(start) / (len(head) - len(stream.unused_data)), 1.0)
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        pass  # the job itself says what is wrong with the file
    return 1.0
