"""Ids that repeat, or that a spreadsheet has turned into dates or rounded."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import shown
from ...files import cells
from ...files.cells import Text
from ...notices import Notice, notice
from ...stats import IntArray

_MONTH = r"(jan|feb|m(a|ä)r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE = (
    rf"(?i)^(\d{{1,2}}[-./ ] ?{_MONTH}([-./ ]\d{{2,4}})?|(mar|sep|oct|nov|dec|feb|apr)[-/ ]\d\d"
    r"|\d{4}-\d\d-\d\d([ T]00:00(:00)?)?|\d{1,2}[/.]\d{1,2}[/.](\d{2}|\d{4}))$"
)
# Excel's day numbers for 1998 to 2036, which is what a date cell becomes when pasted as a value.
_DAY_NUMBER = r"^(3[6-9]|4\d)\d{3}$"
FEW_NUMERIC_IDS = 0.05  # with a larger share of whole numbers, a day number is likely a real id
# R writes the exact 100000 as 1e+05, with a small e.
_ROUNDED = r"^\d([.,]\d{1,5})?E\+\d\d$"


def count_repeats(ids: Text) -> int:
    """How many rows have an id that an earlier row has. Missing ids are no repeats."""
    # Sorting fingerprints shows that all differ, the usual case, ten times faster than counting.
    prints = np.sort(np.concatenate([_fingerprints(chunk) for chunk in ids.chunks]))
    if np.all(prints[1:] != prints[:-1]):
        return 0
    present = ids.filter(pc.invert(cells.is_missing(ids)))
    return int(len(present) - pc.count_distinct(present).as_py())


def _fingerprints(ids: pa.Array) -> np.ndarray:
    """A number from each id's first 24 bytes, so that equal ids get equal numbers."""
    padded = pc.binary_slice(pc.ascii_rpad(ids, 24).cast(pa.binary()), 0, 24)
    _validity, _offsets, content = padded.buffers()
    # Each id is now three 64-bit words, which a multiplicative hash mixes into one.
    words = np.frombuffer(content or b"", np.uint64, 3 * len(ids)).reshape(-1, 3)
    mixed = np.zeros(len(ids), np.uint64)
    for word in words.T:
        mixed = (mixed ^ word) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    return mixed


def id_warnings(
    tests: pa.Table, ids: str | None, symbols: str | None, rows: IntArray, repeats: int
) -> tuple[Notice, ...]:
    """The warnings about the ids and symbols in one family's rows.

    `ids` and `symbols` name the input's columns. `repeats` counts repeated ids in the whole sheet;
    without any, no family needs to be searched for them.
    """
    names = tests.select(["id", "symbol"])
    if rows.size < len(tests):
        names = names.take(rows)
    warnings: tuple[Notice, ...] = ()
    dates: tuple[Notice, ...] = ()
    if repeats:
        warnings += _duplicate_ids(names["id"])
    if ids:
        warnings += _rounded_ids(names["id"], ids)
        dates = _date_like_ids(names["id"], ids)
    if not dates and symbols and symbols != ids:
        dates = _date_like_ids(names["symbol"], symbols)
    return warnings + dates


def _duplicate_ids(ids: Text) -> tuple[Notice, ...]:
    count = count_repeats(ids)
    if not count:
        return ()
    tally = ids.filter(pc.invert(cells.is_missing(ids))).value_counts()
    example = tally.field("values").filter(pc.greater(tally.field("counts"), 1))[0]
    return (notice("duplicate_ids", count=count, example=shown(example.as_py())),)


def _rounded_ids(ids: Text, column: str) -> tuple[Notice, ...]:
    """Warn of ids such as 2.31E+19, which a spreadsheet took for numbers."""
    if not cells.holds(ids, b"+"):
        return ()
    rounded = ids.filter(pc.match_substring_regex(ids, _ROUNDED))
    if not len(rounded):
        return ()
    example = shown(rounded[0].as_py())
    return (notice("rounded_ids", count=len(rounded), column=shown(column), example=example),)


def _date_like_ids(ids: Text, column: str) -> tuple[Notice, ...]:
    """Warn of ids such as 2-Sep, which a spreadsheet made of SEPT2."""
    # Only ids with a separator or a leading digit can be dates; most tables have none.
    suspects = ids if cells.holds(ids, b"-/ ") else ids.filter(pc.less(ids, "A"))
    pattern = _DATE
    if cells.share(ids, r"^\d+$") < FEW_NUMERIC_IDS:
        pattern += f"|{_DAY_NUMBER}"
    dates = suspects.filter(pc.match_substring_regex(suspects, pattern))
    if not len(dates):
        return ()
    example = shown(dates[0].as_py())
    return (notice("date_like_ids", count=len(dates), column=shown(column), example=example),)
