"""What the parsers in `files` need to know of column names."""

from ..errors import InputError
from ..files import cells
from ..files.cells import Text
from ..files.header import Hints, IsKey
from .checksum import ALMOST
from .meanings import names_a_measurement
from .tools import GALAXY_HEADER, key
from .vocabulary import IDS


def hints_for(is_key: IsKey) -> Hints:
    """The hints by which a header is found. `is_key` tells the cell that it must have."""
    return Hints(is_key, _names_ids, names_a_measurement, _galaxy_names)


def _names_ids(name: str) -> bool:
    return key(name) in IDS


def _galaxy_names(columns: list[Text]) -> tuple[list[str], str]:
    """Column names for a table without a header, and the reason for them.

    Only Galaxy's DESeq2 output is known to lack one, so any other table is refused.
    """
    filled = [column for column in columns if not cells.blank(column).all()]
    if len(filled) == len(GALAXY_HEADER) and _fit_deseq2(filled):
        names = iter(GALAXY_HEADER)
        header = ["" if cells.blank(column).all() else next(names) for column in columns]
        return header, "seven columns that fit Galaxy's DESeq2 output"
    raise InputError(
        "there is no header line, and the columns are not the seven of Galaxy's DESeq2. "
        "Add a first line that names the columns, with pvalue for the raw p-values."
    )


def _fit_deseq2(columns: list[Text]) -> bool:
    """Whether the numbers in seven columns can be what GALAXY_HEADER calls them."""
    numbers = [cells.numbers(cells.with_points(column)).values for column in columns[1:]]
    mean, _effect, standard_error, _statistic, p, padj = numbers
    is_negative = (mean < 0) | (standard_error < 0) | (p < 0)
    exceeds_one = (p > 1) | (padj > 1)
    is_lowered = padj < p * ALMOST
    is_impossible = is_negative | exceeds_one | is_lowered
    return bool(not is_impossible.any() and (padj > p).any())
