"""The unpacked size of a Parquet or Feather file, totalled before its cells are read."""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc

from . import limits
from .expansion import CELL_BYTES, chunks_of, is_list, text_size
from .source import check_size

_PREFIX_CODED = "DELTA_BYTE_ARRAY"  # each text is stored as its difference from the one before
_FEW_ROWS = 256  # which fit in memory even if each is as long as a line may be
_LENGTH_BYTES = 4  # in a Feather file, a list or a message begins with its length


def check_parquet_size(file: IO[bytes], metadata: Any) -> None:
    """Refuse a Parquet file that would unpack beyond the limit.

    The footer has the stored sizes, but a text that is stored once can fill many cells. Such texts
    are first bounded cheaply, and counted only if that bound is beyond the limit.
    """
    stored, repeating = _survey_footer(metadata)
    check_size(stored)
    upper_bound = stored
    for group, chunk in repeating:
        upper_bound += chunk.num_values * _longest_text(file, metadata, group, chunk)
    if upper_bound <= limits.UNPACKED_BYTES:
        return
    size = stored - sum(chunk.total_uncompressed_size for _, chunk in repeating)
    for group, chunk in repeating:
        n_rows = _FEW_ROWS if _PREFIX_CODED in chunk.encodings else limits.BATCH_ROWS
        for texts in _unexpanded(file, metadata, group, chunk, n_rows):
            size += text_size(texts)
            check_size(size)


def _survey_footer(metadata: Any) -> tuple[int, list[tuple[int, Any]]]:
    """The stored bytes, and the chunks that may repeat texts, each with its row group."""
    stored = 0
    repeating = []
    for group in range(metadata.num_row_groups):
        for index in range(metadata.num_columns):
            chunk = metadata.row_group(group).column(index)
            cell_bytes = max(CELL_BYTES, metadata.schema.column(index).length)
            stored += max(chunk.total_uncompressed_size, chunk.num_values * cell_bytes)
            repeats = chunk.has_dictionary_page or _PREFIX_CODED in chunk.encodings
            if chunk.physical_type == "BYTE_ARRAY" and repeats:
                repeating.append((group, chunk))
    return stored, repeating


def _longest_text(file: IO[bytes], metadata: Any, group: int, chunk: Any) -> int:
    """A bound on the texts that a chunk repeats. Its first row comes with its whole dictionary."""
    if _PREFIX_CODED not in chunk.encodings:
        first = next(_unexpanded(file, metadata, group, chunk, 1), pa.nulls(0))
        while is_list(first.type):
            first = first.values
        if pa.types.is_dictionary(first.type) and len(first.dictionary):
            return int(pc.max(pc.binary_length(first.dictionary)).as_py())
    return int(chunk.total_uncompressed_size)


def _unexpanded(
    file: IO[bytes], metadata: Any, group: int, chunk: Any, n_rows: int
) -> Iterator[pa.Array]:
    """A chunk's texts in pieces, as numbers into its dictionary where it has one."""
    from pyarrow.parquet import ParquetFile

    path = chunk.path_in_schema
    coded = [] if _PREFIX_CODED in chunk.encodings else [path]
    parquet = ParquetFile(file, metadata=metadata, read_dictionary=coded, pre_buffer=False)
    for batch in parquet.iter_batches(n_rows, [group], [path], use_threads=False):
        for column in pa.Table.from_batches([batch]).flatten().columns:
            yield from chunks_of(column)


@dataclass(frozen=True)
class _Record:
    """A table of FlatBuffers, in which Arrow describes its files. Fields go by their numbers."""

    data: bytes
    start: int

    @classmethod
    def root(cls, data: bytes) -> "_Record":
        return cls(data, struct.unpack_from("<I", data)[0])

    def place(self, field: int) -> int | None:
        """Where the field is stored, or None if it is left out."""
        # A record points back to its index: two 16-bit sizes, then a 16-bit offset for each field.
        index = self.start - self._number("<i", self.start)
        index_bytes = self._number("<H", index)
        entry = 4 + 2 * field
        if entry >= index_bytes:
            return None
        offset = self._number("<H", index + entry)
        return self.start + offset if offset else None

    def child(self, field: int) -> "_Record":
        place = self.place(field)
        if place is None:
            raise ValueError("a part of its description is missing")
        return _Record(self.data, place + self._number("<I", place))

    def rows(self, field: int, layout: str) -> list[tuple[int, ...]]:
        """A field that lists structures of this layout."""
        if self.place(field) is None:
            return []
        count_at = self.child(field).start
        start = count_at + _LENGTH_BYTES
        size = self._number("<I", count_at) * struct.calcsize(layout)
        return list(struct.iter_unpack(layout, self.data[start : start + size]))

    def _number(self, layout: str, place: int) -> int:
        return int(struct.unpack_from(layout, self.data, place)[0])


# The numbers of the fields in Arrow's File.fbs and Message.fbs.
_FOOTER_DICTIONARIES = 2
_FOOTER_BATCHES = 3
_MESSAGE_HEADER = 2
_DICTIONARY_BATCH = 1
_BATCH_COLUMNS = 1
_BATCH_BUFFERS = 2
_BATCH_COMPRESSION = 3
# The layouts of their structures, as `struct` writes them.
_BLOCK = "<qi4xq"  # where a batch starts, the length of its message, and that of its body
_BUFFER = "<qq"  # where it starts in the body, and its length
_COLUMN = "<qq"  # its number of cells, and of nulls
_ENDING = "<i6s"  # the footer's length, and ARROW1
_CONTINUATION = b"\xff\xff\xff\xff"


def check_feather_size(file: IO[bytes]) -> None:
    """Refuse a Feather file that would unpack beyond the limit.

    pyarrow unpacks a whole batch at once and cannot be asked for its size beforehand, so the
    file's own description is read here.
    """
    footer = _footer(file)
    size = 0
    for listing in (_FOOTER_DICTIONARIES, _FOOTER_BATCHES):
        for start, message_bytes, _ in footer.rows(listing, _BLOCK):
            file.seek(start)
            message = file.read(message_bytes).removeprefix(_CONTINUATION)[_LENGTH_BYTES:]
            batch = _Record.root(message).child(_MESSAGE_HEADER)
            if listing == _FOOTER_DICTIONARIES:
                batch = batch.child(_DICTIONARY_BATCH)
            size += _batch_size(file, batch, start + message_bytes)
            check_size(size)


def _footer(file: IO[bytes]) -> _Record:
    end = file.seek(-struct.calcsize(_ENDING), io.SEEK_END)
    footer_bytes, mark = struct.unpack(_ENDING, file.read())
    if mark != b"ARROW1" or not 0 < footer_bytes < end:
        raise ValueError("its end is missing")
    file.seek(end - footer_bytes)
    return _Record.root(file.read(footer_bytes))


def _batch_size(file: IO[bytes], batch: _Record, body: int) -> int:
    """The unpacked bytes of a batch whose buffers begin at byte `body` of the file."""
    is_packed = batch.place(_BATCH_COMPRESSION) is not None
    size = 0
    for start, length in batch.rows(_BATCH_BUFFERS, _BUFFER):
        size += length
        if is_packed and length:  # such a buffer begins with its unpacked length
            file.seek(body + start)
            (unpacked_length,) = struct.unpack("<q", file.read(8))
            size += max(unpacked_length - length, 0)
    n_cells = sum(length for length, _ in batch.rows(_BATCH_COLUMNS, _COLUMN))
    return max(size, CELL_BYTES * n_cells)
