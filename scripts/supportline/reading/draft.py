"""A family whose rows are known, and whose number of tests is still open."""

from dataclasses import dataclass, replace

from ..errors import shown
from ..notices import Notice
from ..stats import FloatArray, IntArray
from .checksum import Checksum
from .companions.roles import Roles
from .contrast import Contrast
from .table import Effect


def family_name(*parts: str) -> str:
    """Join those of a family's sheet, group and contrast that have names: "liver / day 7"."""
    return " / ".join(part for part in parts if part)


@dataclass(frozen=True, eq=False)
class Draft:
    """A family as one sheet shows it, before it is compared with the others."""

    name: str
    contrast: Contrast
    roles: Roles
    members: IntArray  # all its rows
    copies: IntArray  # those that only repeat an earlier row
    ordered: IntArray  # those that have a value and count, from the smallest value
    p: FloatArray  # for each row of `ordered`; NaN where it is lacking
    q: FloatArray  # likewise
    checksum: Checksum
    effect: Effect | None
    weights: str | None  # the column whose weights explain the adjusted values
    warnings: tuple[Notice, ...]

    @property
    def adjusted_column(self) -> str:
        """The adjusted column's name, quoted for a message."""
        adjusted = self.contrast.q
        return shown(adjusted.column.name if adjusted else None)

    @property
    def where(self) -> str:
        """What a message calls it."""
        return f"family {shown(self.name)}" if self.name else "the table"

    def moved_down(self, n_rows: int) -> "Draft":
        """The draft with the row numbers that it has below so many other rows."""
        if not n_rows:
            return self
        return replace(
            self,
            members=self.members + n_rows,
            copies=self.copies + n_rows,
            ordered=self.ordered + n_rows,
        )
