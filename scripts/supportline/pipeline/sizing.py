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

# Per step: MB at any size, MB per MB of text, minutes at any size, minutes per GB of text.
# docs/benchmarks.md has the measurements that these cover with room to spare.
NEEDS = {
    "extract": (500, 5.0, 5, 4),
    "annotation": (1000, 0.5, 5, 4),
    "counts": (600, 8.0, 5, 8),
    "pi0": (400, 1.0, 5, 1),
    "call": (600, 6.0, 5, 4),
    "check": (1000, 20.0, 15, 60),  # of the table and its matrix together
    "lists": (1200, 6.0, 15, 6),
    "compare": (1000, 4.0, 15, 4),
    "plots": (1000, 0.0, 60, 0),
    "report": (1500, 0.0, 15, 0),
    "simulate": (1500, 0.0, 30, 0),
    "small": (400, 0.0, 5, 0),
}
_PROBE = 2**26
RANKING_BYTES = 400e6  # of an h5ad file, whose matrix is not read: 150 groups of 30,000 genes


def memory_mb(step: str, text_mb: float, attempt: int) -> int:
    base, factor, _, _ = NEEDS[step]
    return math.ceil(base + factor * text_mb) << (attempt - 1)


def minutes(step: str, text_mb: float, attempt: int) -> int:
    _, _, base, per_gb = NEEDS[step]
    return math.ceil(base + per_gb * text_mb / 1000) << (attempt - 1)


def threads(text_mb: float) -> int:
    """A second thread pays only once the work outlasts loading the libraries."""
    return 2 if text_mb > 50 else 1


def drawing_threads(record: str) -> int:
    """One for every two families, once run.json says how many there are."""
    if not os.path.isfile(record):
        return 1
    with open(record, "rb") as file:
        return min(math.ceil(len(json.load(file)["families"]) / 2), 8)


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
    """Measured on the file's start, since gzip's own record of its size wraps round at 4 GiB."""
    try:
        with open(path, "rb") as file:
            head = file.read(2**20)
        if head.startswith(b"\x89HDF"):
            return min(2.0, RANKING_BYTES / size)
        if head.startswith((b"PAR1", b"ARROW1", b"FEA1")):
            return 4.0
        if head.startswith(b"PK"):
            with zipfile.ZipFile(path) as archive:
                return 2 * sum(member.file_size for member in archive.infolist()) / size
        for magic, unpacker in (
            (b"\x1f\x8b", lambda: zlib.decompressobj(31)),
            (b"BZh", bz2.BZ2Decompressor),
            (b"\xfd7zXZ", lzma.LZMADecompressor),
        ):
            if head.startswith(magic):
                stream = unpacker()
                start = stream.decompress(head, _PROBE)
                as_text = 4 if start.startswith(b"X\n\0") else 1  # RDS, parsed value by value
                return as_text * max(len(start) / (len(head) - len(stream.unused_data)), 1.0)
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        pass  # the job itself says what is wrong with the file
    return 1.0
