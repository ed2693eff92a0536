"""Warnings about a family's ids."""

import pyarrow.compute as pc

from ..errors import shown
from ..notices import Notice, notice
from . import cells
from .cells import Text

_MONTH = r"(jan|feb|m(a|ä)r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE = (
    rf"(?i)^(\d{{1,2}}[-./ ] ?{_MONTH}([-./ ]\d{{2,4}})?|(mar|sep|oct|nov|dec|feb|apr)[-/ ]\d\d"
    r"|\d{4}-\d\d-\d\d([ T]00:00(:00)?)?|\d{1,2}[/.]\d{1,2}[/.](\d{2}|\d{4}))$"
)
# Excel's day numbers for 1998 to 2036, which is what a date cell becomes when pasted as a value.
_DAY_NUMBER = r"^(3[6-9]|4\d)\d{3}$"


def duplicate_ids(ids: Text) -> tuple[Notice, ...]:
    count = cells.count_repeats(ids)
    if not count:
        return ()
    tally = ids.filter(pc.invert(cells.is_missing(ids))).value_counts()
    example = tally.field("values").filter(pc.greater(tally.field("counts"), 1))[0]
    return (notice("duplicate_ids", count=count, example=shown(example.as_py())),)


def date_like_ids(ids: Text, column: str) -> tuple[Notice, ...]:
    # Only ids with a separator or a leading digit can be dates; most tables have none.
    suspects = ids if cells.holds(ids, b"-/ ") else ids.filter(pc.less(ids, "A"))
    pattern = _DATE
    if cells.share(ids, r"^\d+$") < 0.05:
        pattern += f"|{_DAY_NUMBER}"
    dates = suspects.filter(pc.match_substring_regex(suspects, pattern))
    if not len(dates):
        return ()
    example = shown(dates[0].as_py())
    return (notice("date_like_ids", count=len(dates), column=shown(column), example=example),)
