"""What reading a table gives."""

from dataclasses import dataclass

import pyarrow as pa

from ..notices import Finding, Notice
from ..stats import FloatArray, IntArray

STATUSES = ("tested", "no_pvalue", "filtered_upstream", "repeated")
NEARLY_WHOLE = 0.9  # of the tests; with so many listed, the others cannot change what checks find


@dataclass(frozen=True)
class Effect:
    """A column of effects. For log fold changes, `scale` is log2, log10 or ln.

    A positive effect is higher in the first group of `direction`.
    """

    column: str
    scale: str | None
    direction: tuple[str, str] | None


@dataclass(frozen=True)
class Family:
    """Tests corrected together. `rows` are the tested rows of the table, by ascending p-value.

    Where only adjusted values can be used, `n_tests` is None and `sorted_p` holds those.
    """

    name: str
    n_rows: int  # tested or not
    rows: IntArray
    sorted_p: FloatArray
    n_tests: int | None
    reason: str  # for `n_tests`
    warnings: tuple[Notice, ...]
    effect: Effect | None
    covariate: str | None
    is_proven: bool  # whether more than the row count speaks for `n_tests`
    has_ids: bool = True  # or else its rows are only numbered
    symbol: str | None = None  # the input columns of symbols and of mean expression
    mean: str | None = None

    @property
    def is_complete(self) -> bool:
        return self.rows.size == self.n_tests

    @property
    def is_nearly_complete(self) -> bool:
        return self.n_tests is not None and self.rows.size >= NEARLY_WHOLE * self.n_tests


@dataclass(frozen=True)
class Table:
    """A table with one row per feature and family.

    `cells` are the input's columns as text. `tests` has, for the same rows, `id`, `symbol`, `p`,
    `effect`, `mean` and `covariate` as text, `effect_value` as a number, and `family` and `status`
    as positions in `families` and STATUSES. `labels` names the input columns that are text even if
    all digits.
    """

    name: str
    file: str
    sha256: str | None
    cells: pa.Table
    tests: pa.Table
    labels: tuple[str, ...]
    families: tuple[Family, ...]
    findings: tuple[Finding, ...]
