"""A family whose rows are known, and whose number of tests is still open."""

from dataclasses import dataclass, replace

from ..errors import shown
from ..notices import Notice
from ..stats import FloatArray, IntArray
from .checksum import Checksum
from .companions.roles import Roles
from .contrast import Contrast
from .table import Effect


@dataclass(frozen=True, eq=False)
class Draft:
    """`members` are all its rows, and `ordered` those with a value that count, by that value.

    `p` and `q` go with `ordered`, and are NaN where a value is lacking.
    """

    name: str
    contrast: Contrast
    roles: Roles
    members: IntArray
    copies: IntArray
    ordered: IntArray
    p: FloatArray
    q: FloatArray
    checksum: Checksum
    effect: Effect | None
    weights: str | None  # the column whose weights explain the adjusted values
    warnings: tuple[Notice, ...]

    @property
    def adjusted_column(self) -> str:
        """For a message."""
        return shown(self.contrast.q and self.contrast.q.column.name)

    @property
    def where(self) -> str:
        """For a message."""
        return f"family {shown(self.name)}" if self.name else "the table"

    def moved_down(self, n_rows: int) -> "Draft":
        """With the row numbers that it has below so many other rows."""
        if not n_rows:
            return self
        members, copies, ordered = (
            rows + n_rows for rows in (self.members, self.copies, self.ordered)
        )
        return replace(self, members=members, copies=copies, ordered=ordered)
