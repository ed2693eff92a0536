"""What the parsers in `files` need to know of column names."""

from ..errors import InputError
from ..files import cells
from ..files.cells import Text
from ..files.header import Hints, IsKey
from .meanings import names_a_measurement
from .tools import GALAXY_HEADER, key
from .vocabulary import IDS


def hints_for(is_key: IsKey) -> Hints:
    return Hints(is_key, lambda name: key(name) in IDS, names_a_measurement, _galaxy_names)


def _galaxy_names(columns: list[Text]) -> tuple[list[str], str]:
    filled = [column for column in columns if not cells.blank(column).all()]
    if len(filled) == len(GALAXY_HEADER):
        mean, _, error, _, p, padj = (
            cells.numbers(cells.with_points(column)).values for column in filled[1:]
        )
        odd = (mean < 0) | (error < 0) | (p < 0) | (p > 1) | (padj > 1) | (padj < p * 0.99)
        if not odd.any() and (padj > p).any():
            names = iter(GALAXY_HEADER)
            header = ["" if cells.blank(column).all() else next(names) for column in columns]
            return header, "seven columns that fit Galaxy's DESeq2 output"
    raise InputError(
        "there is no header line, and the columns are not the seven of Galaxy's DESeq2. "
        "Add a first line that names the columns, with pvalue for the raw p-values."
    )
