"""What the samples behind a table show about one of its families."""

from collections.abc import Callable
from dataclasses import dataclass

from ..stats import FloatArray, IntArray


@dataclass(frozen=True)
class SampleCheck:
    """One family against its samples.

    Everything per sample covers the samples that are drawn: those of the two groups, the higher
    group first, or all of the matrix if no groups were found.
    """

    names: tuple[str, ...]
    groups: tuple[str | None, ...]  # each sample's group; all None if no groups were found
    levels: tuple[str, str] | None  # the two groups; a positive effect is higher in the first
    traits: dict[str, tuple[str, ...]]  # the sample sheet's other columns
    components: FloatArray  # a row per sample, with its first two principal components
    explained: tuple[float, float]  # the share of the variance in each component
    unit: str  # of the values, for an axis
    correlation: float | None  # of the groups' difference with the table's effects
    # Positions among the family's sorted p-values give a row of logs each, NaN where unknown.
    values: Callable[[IntArray], FloatArray]
    n_matched: int = 0  # tests that have a row in the matrix
    group_columns: tuple[str, ...] = ()  # the sheet's columns that define the groups
    adjusted_for: tuple[str, ...] = ()  # the sheet's columns that joined the design
