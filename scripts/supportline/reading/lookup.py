"""Finding a column by the name that a user, a tool or the vocabulary gives it."""

from ..errors import InputError, listed, shown
from ..files import cells
from ..files.grid import Grid
from .formats import key
from .vocabulary import meaning

GIVEN = "you chose it"
NONE = "none"


class NoPValues(InputError):
    """The sheet has no raw p-values, which is no fault if another sheet has."""


def named(grid: Grid, role: str, name: str) -> str | None:
    """The column that the user named for a role; None for `none`, unless one is called that."""
    if name in grid.columns:
        return name
    if name == NONE and role != "pvalue":
        return None
    raise (NoPValues if role == "pvalue" else InputError)(
        f"there is no column {shown(name)}, which columns.{role} (--{role}-column) names. "
        f"The columns are {listed(list(grid.columns))}."
    )


def tool_column(grid: Grid, template: str, label: str = "") -> str | None:
    wanted = template.replace("{}", label)
    if not template or wanted in grid.columns:
        return wanted or None
    return next((name for name in grid.columns if key(name) == key(wanted)), None)


def of_kind(grid: Grid, kind: str) -> dict[str, str]:
    """The columns whose names say that they hold this kind of p-value, with their labels."""
    meanings = {name: meaning(name) for name in grid.columns}
    return {name: found.label for name, found in meanings.items() if found and found.kind == kind}


def is_worded(grid: Grid, name: str) -> bool:
    column = cells.with_points(cells.sample(grid.columns[name]))
    return cells.share(column, r"\d") < 0.1
