"""Opening a file of any kind. Each kind's library is imported only when it is needed."""

from importlib import import_module
from importlib.util import find_spec

from ..errors import InputError, listed, shown
from .delimited import read_delimited
from .grid import Grid, Parts
from .header import Hints
from .source import TEXT, Source

# The module whose `read(source, wanted, hints)` takes each kind.
_READERS = {
    "workbook": "spreadsheet",
    "Parquet": "columnar",
    "Feather": "columnar",
    "RDS": "rds",
    "h5ad": "h5ad",
}


def open_tables(source: Source, wanted: str | None, hints: Hints) -> Grid | Parts:
    """The one table of a file, or its named parts; of those only `wanted`, if it is given."""
    content = _read(source, wanted, hints)
    if wanted is None:
        return content
    if isinstance(content, Grid):
        raise InputError("this is a single table, which has no sheets. Leave out sheet (--sheet).")
    if wanted not in content:
        sheets = listed(list(content))
        raise InputError(f"there is no sheet {shown(wanted)}. Choose one of {sheets}.")
    return {wanted: content[wanted]}


def open_parts(source: Source, hints: Hints) -> list[Grid | str]:
    """All of a file's tables in order. A sheet that holds none has the reason in its place."""
    content = _read(source, None, hints)
    if isinstance(content, Grid):
        return [content]
    return list(content.values())


def _read(source: Source, wanted: str | None, hints: Hints) -> Grid | Parts:
    if source.kind == "h5ad" and find_spec("h5py") is None:
        raise InputError(
            "reading an h5ad file needs the library h5py, which is not installed. Install it "
            "beside supportline, or save sc.get.rank_genes_groups_df(adata, None) as a CSV file."
        )
    if source.kind != TEXT:
        reader = import_module(f".{_READERS[source.kind]}", __package__)
        content: Grid | Parts = reader.read(source, wanted, hints)
        return content
    if source.path.suffix.lower() == ".xlsx":
        # Tools do write text under the name .xls, but a text .xlsx is a failed download.
        raise InputError(
            "it is named .xlsx but is not a workbook. If it is a text table, rename it to .csv or "
            ".tsv; otherwise download or save it again."
        )
    return read_delimited(source.read(), hints)
