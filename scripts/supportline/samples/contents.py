"""What a file of any format holds, before its columns are told apart."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..files.grid import Grid
from ..files.typed import Named
from ..notices import Finding

# A trait is something known of each sample, such as its group or its batch.
Traits = dict[str, tuple[str | None, ...]]  # each trait's values, in the order of the samples
TraitsByName = dict[str, dict[str, str | None]]  # each trait's values, by the samples' names

_NO_VALUE = ("", "NA", "N/A", "#N/A", "NaN", "nan", "<NA>")  # "none" and "-" can be treatments


def trait_value(cell: str) -> str | None:
    """The trimmed cell, or None if it marks a missing value."""
    value = cell.strip()
    return None if value in _NO_VALUE else value


def _row(row: int) -> str:
    return f"row {row + 1:,}"


@dataclass(frozen=True)
class Contents:
    """A matrix's columns, of text or of numbers, and what else its file says.

    `place`, `repeated_names` and `sheet` are as in a `Grid`.
    """

    columns: Named
    findings: tuple[Finding, ...] = ()
    place: Callable[[int], str] = _row
    repeated_names: tuple[str, ...] = ()
    sheet: str | None = None
    traits: TraitsByName = field(default_factory=dict)
    is_logged: bool | None = None  # None unless the kind of object says so

    @classmethod
    def of_grid(cls, grid: Grid) -> "Contents":
        columns: Named = list(grid.columns.items())
        return cls(columns, grid.findings, grid.place, grid.repeated_names, grid.sheet)

    @property
    def n_rows(self) -> int:
        lengths = [len(column) for _, column in self.columns if column is not None]
        return max(lengths, default=0)

    def traits_of(self, samples: list[str]) -> Traits:
        """The traits in which these samples differ, with the values in the samples' order."""
        traits = {}
        for trait, by_sample in self.traits.items():
            values = tuple(by_sample.get(sample) for sample in samples)
            if len(set(values)) > 1:
                traits[trait] = values
        return traits
