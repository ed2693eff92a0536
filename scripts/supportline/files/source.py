"""A file's bytes: unpacked according to their content, and within the limits."""

import bz2
import gzip
import hashlib
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ..errors import InputError, shown
from . import limits

_BLOCK = limits.LINE_BYTES
_MAGIC_BYTES = 8  # at a file's start, which tell its packing or its kind
_PACKERS: dict[tuple[bytes, ...], tuple[str, Callable[[IO[bytes]], Any]]] = {
    (b"\x1f\x8b",): ("gzip", gzip.open),
    tuple(b"BZh%d" % level for level in range(1, 10)): ("bzip2", bz2.open),
    (b"\xfd7zXZ\x00",): ("xz", lzma.open),
}
TEXT = "text"
_KINDS = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "workbook",
    (b"X\n\x00\x00", b"B\n\x02\x00", b"B\n\x03\x00", b"A\n2\n", b"A\n3\n"): "RDS",
    (b"\x89HDF",): "h5ad",
    (b"PAR1\x15",): "Parquet",
    (b"ARROW1\x00", b"FEA1\x00"): "Feather",
}
_FOREIGN = {
    (b"RDX2\n", b"RDX3\n"): (
        "this is an RData file, which holds a saved R workspace. load() it, and export the "
        'results with saveRDS(res, "results.rds") or write.csv(as.data.frame(res), "results.csv").'
    ),
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "this is a Python pickle, which cannot be read without running it. Export the results "
        'with results.to_csv("results.csv").'
    ),
    (b"%PDF-",): "this is a PDF document. Give the table as CSV, TSV or a workbook.",
    (b"\x28\xb5\x2f\xfd",): "this file is packed with zstd. Unpack it, or use gzip, bzip2 or xz.",
}


class Source:
    """A file that can be read more than once. Messages leave it to the caller to name the file."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._piped: bytes | None = None
        with self._open_packed() as file:
            head = file.read(_MAGIC_BYTES)
            if not self.path.is_file():  # a pipe can be read only once
                self._piped = head + b"".join(_limited(file))
        self.packing, self._unpack = _packer(head)
        with self._open() as file:
            self.kind = _kind(file.read(_MAGIC_BYTES))

    def blocks(self) -> Iterator[bytes]:
        """The unpacked content in pieces, stopping at the first one that breaks a limit."""
        with self._open() as file:
            blocks = _limited(file)
            if self.kind == TEXT:
                blocks = _short_lines(blocks)
            yield from blocks

    def read(self) -> bytes:
        """The unpacked content. Limits are checked first, so a refusal needs little memory."""
        size = sum(map(len, self.blocks()))
        with self._open() as file:
            return file.read(size)

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The unpacked content as a file to move about in. Only a packed one goes into memory."""
        opened = io.BytesIO(self.read()) if self.packing else self._open_packed()
        with opened as file:
            yield file

    def sha256(self) -> str:
        with self._open_packed() as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    @contextmanager
    def _open_packed(self) -> Iterator[Any]:
        try:
            opened = self.path.open("rb") if self._piped is None else io.BytesIO(self._piped)
            with opened as file:
                yield file
        except FileNotFoundError:
            raise InputError("there is no such file. Check the path.") from None
        except IsADirectoryError:
            raise InputError("this is a folder. Give the path of a table.") from None
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror}). Check the file.") from None

    @contextmanager
    def _open(self) -> Iterator[IO[bytes]]:
        with self._open_packed() as file:
            if self._unpack is None:
                yield file
                return
            try:
                with self._unpack(file) as unpacked:
                    yield unpacked
            except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"the {self.packing} archive is truncated or damaged ({error}). "
                    "Copy or download it again."
                ) from None


def _packer(head: bytes) -> tuple[str, Callable[[IO[bytes]], Any] | None]:
    """The name of the packing that begins like this, and the function that opens it."""
    for magic, packer in _PACKERS.items():
        if head.startswith(magic):
            return packer
    return "", None


def _kind(head: bytes) -> str:
    """The kind of file that begins like this. One that cannot be read is refused."""
    for magic, message in _FOREIGN.items():
        if head.startswith(magic):
            raise InputError(message)
    for magic, kind in _KINDS.items():
        if head.startswith(magic):
            return kind
    return TEXT


@contextmanager
def library_reading(
    kind: str, remedy: str = "Save it again, or give the table as CSV."
) -> Iterator[None]:
    """Report whatever a format's library raises as a fault of the file."""
    try:
        yield
    except (InputError, KeyboardInterrupt, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # a panic in Rust is not an Exception
        cause = shown(str(error) or type(error).__name__)
        raise InputError(f"this is not a readable {kind} ({cause}). {remedy}") from None


def _limited(file: IO[bytes]) -> Iterator[bytes]:
    """The file in blocks, refused as soon as they add up to more than the limit."""
    size = 0
    while block := file.read(_BLOCK):
        size += len(block)
        check_size(size)
        yield block


def check_size(size: int) -> None:
    """Refuse a file whose content takes this many bytes, if that is beyond the limit."""
    if size > limits.UNPACKED_BYTES:
        raise InputError(
            f"it unpacks to more than the limit of {limits.UNPACKED_BYTES / 2**30:g} GiB. "
            "Keep only the id, p-value and effect columns, or split it by comparison."
        )


def _short_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Pass the blocks on, and refuse a line that is longer than the limit.

    No block is longer than the limit, so only a line that spans blocks can break it.
    """
    offset = 0
    carried = 0  # bytes of the line that earlier blocks left unfinished
    for block in blocks:
        if carried + _first_line_bytes(block) > limits.LINE_BYTES:
            raise InputError(
                f"the line that starts at byte {offset - carried:,} is longer than the limit of "
                f"{limits.LINE_BYTES // 2**20} MiB. Give a text table with one row per line."
            )
        last_break = block.rfind(b"\n")
        last_break = max(last_break, block.rfind(b"\r", last_break + 1))
        if last_break < 0:
            carried += len(block)
        else:
            carried = len(block) - last_break - 1
        offset += len(block)
        yield block


def _first_line_bytes(block: bytes) -> int:
    """The number of bytes before the first line break of either kind, or else all of them."""
    end = block.find(b"\n")
    if end < 0 or b"\r" in block[:end]:
        end = block.find(b"\r")
    return len(block) if end < 0 else end
