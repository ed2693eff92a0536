"""What a file of any format holds, before its columns are told apart."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..files.grid import Grid
from ..files.typed import Named
from ..notices import Finding

Traits = dict[str, tuple[str | None, ...]]  # each trait's value in each sample

_NO_VALUE = ("", "NA", "N/A", "#N/A", "NaN", "nan", "<NA>")  # "none" and "-" can be treatments


def trait_value(cell: str) -> str | None:
    return None if cell.strip() in _NO_VALUE else cell.strip()


def _row(row: int) -> str:
    return f"row {row + 1:,}"


@dataclass(frozen=True)
class Contents:
    """Columns of text or of numbers. `traits` has each trait's values by the samples' names."""

    columns: Named
    findings: tuple[Finding, ...] = ()
    place: Callable[[int], str] = _row
    repeated_names: tuple[str, ...] = ()
    sheet: str | None = None
    traits: dict[str, dict[str, str | None]] = field(default_factory=dict)
    is_logged: bool | None = None  # None unless the kind of object says so

    @classmethod
    def of_grid(cls, grid: Grid) -> "Contents":
        columns: Named = list(grid.columns.items())
        return cls(columns, grid.findings, grid.place, grid.repeated_names, grid.sheet)

    @property
    def n_rows(self) -> int:
        return max((len(column) for _, column in self.columns if column is not None), default=0)

    def traits_of(self, samples: list[str]) -> Traits:
        """Without the traits that all samples share."""
        aligned = {name: tuple(map(values.get, samples)) for name, values in self.traits.items()}
        return {name: values for name, values in aligned.items() if len(set(values)) > 1}
