"""A limma fit (MArrayLM) as the tables that topTable gives, one for each comparison."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..errors import listed
from ..settings.names import distinct
from ..stats import BoolArray, FloatArray
from .direction import Direction
from .r_columns import column_of, frame_columns, is_frame
from .r_values import Value
from .typed import Named

_INTERCEPT = "(Intercept)"
_ROUNDING = 1e-6  # below this, a sum of a design's or contrast's entries is zero
_NO_DIFFERENCE = "it tests whether expression is zero, which compares nothing"
_LOG_RATIOS = "If the values were log-ratios, export limma::topTable(x, coef, number = Inf)."


@dataclass(frozen=True)
class Comparison:
    columns: Named
    direction: Direction | None


def is_fit(value: Value) -> bool:
    return value.classes[0].startswith("MArrayLM")


def comparisons(fit: Value) -> dict[str, Comparison | str] | str:
    """Each coefficient's table by name, or the reason why that coefficient has none.

    If the whole fit is of no use, the result is just the reason.
    """
    coefficients = fit.get("coefficients")
    effects = _matrix(fit, "coefficients")
    if coefficients is None or effects is None:
        return "it holds a limma fit without coefficients. Fit it again with limma::lmFit."
    names = _coefficient_names(coefficients, n_coefficients=effects.shape[1])
    model = _Model.of(fit, len(names))
    is_mean = model.are_means() if model else np.array(names) == _INTERCEPT
    if refusal := _why_it_compares_nothing(fit, names, is_mean):
        return refusal
    p = _matrix(fit, "p.value")
    if p is None:
        return "it holds a limma fit without p-values. With it as x, save limma::eBayes(x)."

    genes = _genes(fit, coefficients.dimension_names(0))
    tables: dict[str, Comparison | str] = {}
    for index, name in enumerate(names):
        if is_mean[index]:
            tables[name] = f"{_NO_DIFFERENCE}. {_LOG_RATIOS}"
        else:
            columns = genes + _statistics(fit, index, p[:, index])
            direction = model.direction(index) if model else None
            tables[name] = Comparison(columns, direction)
    return tables


def _coefficient_names(coefficients: Value, n_coefficients: int) -> list[str]:
    names = coefficients.dimension_names(1)
    if not names:
        names = [f"coefficient {index + 1}" for index in range(n_coefficients)]
    return distinct(names)


def _why_it_compares_nothing(fit: Value, names: list[str], is_mean: BoolArray) -> str | None:
    """The message for a fit that has only the groups' means, and None for any other."""
    means = [names[index] for index in np.flatnonzero(is_mean)]
    if len(means) < 2:
        return None
    # Without contrasts, what remains beside the groups' means is a covariate such as the batch.
    if fit.get("contrasts") is not None and not is_mean.all():
        return None
    return (
        f"it holds a limma fit of the groups' means ({listed(means)}), which compares nothing yet. "
        "With it as x, choose the comparisons in limma::eBayes(limma::contrasts.fit(x, "
        f"limma::makeContrasts(GROUP - REFERENCE, levels = x$design))). {_LOG_RATIOS}"
    )


def _matrix(fit: Value, name: str) -> FloatArray | None:
    """One of the fit's numeric parts; a vector becomes a single column."""
    part = fit.get(name)
    if part is None:
        return None
    values = part.matrix() if "dim" in part.attributes else part.numbers()
    if values is None:
        return None
    with_nan = np.ma.filled(values.astype(float), np.nan)
    return np.asarray(with_nan).reshape(len(values), -1)


def _genes(fit: Value, row_names: list[str]) -> Named:
    """The columns that name the genes. As in topTable, row names that repeat become ID."""
    columns = _annotation(fit.get("genes"))
    if not row_names:
        return columns
    if len(set(row_names)) == len(row_names):
        return [("", pa.array(row_names)), *columns]
    id_name = "ID0" if "ID" in dict(columns) else "ID"
    return [*columns, (id_name, pa.array(row_names))]


def _annotation(genes: Value | None) -> Named:
    """The columns of fit$genes, which may be a data frame or a vector of ids."""
    if genes is None:
        return []
    if is_frame(genes):
        return [(name, column) for name, column in frame_columns(genes) if name]
    if genes.strings():
        return [("ID", column_of(genes))]
    return []


def _statistics(fit: Value, index: int, p: FloatArray) -> Named:
    """topTable's numeric columns for one coefficient, as far as the fit has them."""
    from ..stats.adjustment import benjamini_hochberg  # which loads scipy

    def part(name: str, column: int = index) -> FloatArray | None:
        values = _matrix(fit, name)
        return None if values is None else values[:, column]

    n_tested = np.count_nonzero(~np.isnan(p))
    tested = np.argsort(p)[:n_tested]  # NaN is sorted last
    adjusted = np.full(p.size, np.nan)
    adjusted[tested] = benjamini_hochberg(p[tested], tested.size)
    columns = {
        "logFC": part("coefficients"),
        "AveExpr": part("Amean", column=0),
        "t": part("t"),
        "P.Value": p,
        "adj.P.Val": adjusted,
        "B": part("lods"),
    }
    return [(name, pa.array(values)) for name, values in columns.items() if values is not None]


@dataclass(frozen=True)
class _Model:
    """How a fit's coefficients follow from its samples.

    `design` is samples by `terms`, and `contrasts` is terms by coefficients.
    """

    design: FloatArray
    terms: list[str]
    contrasts: FloatArray

    @classmethod
    def of(cls, fit: Value, n_coefficients: int) -> "_Model | None":
        """None where the fit no longer shows how its coefficients follow from the design."""
        stored = fit.get("design")
        design = _matrix(fit, "design")
        if stored is None or design is None:
            return None
        contrasts = _matrix(fit, "contrasts")
        if contrasts is None:
            contrasts = np.eye(design.shape[1])
        if contrasts.shape != (design.shape[1], n_coefficients):
            return None
        return cls(design, _term_names(stored), contrasts)

    def are_means(self) -> BoolArray:
        """Which coefficients are a level of expression, such as a group's mean, and no difference.

        Those are the ones that would move if every sample rose by the same amount.
        """
        ones = np.ones(len(self.design))
        rise = np.linalg.lstsq(self.design, ones, rcond=None)[0]
        is_one_sample_test = self.design.shape[1] == 1  # of log-ratios or paired differences
        if is_one_sample_test or not np.allclose(self.design @ rise, ones):
            return np.zeros(self.contrasts.shape[1], dtype=bool)
        return np.asarray(np.abs(rise @ self.contrasts) > _ROUNDING)

    def direction(self, index: int) -> Direction | None:
        """The two groups, if the contrast is one group of samples minus another."""
        weights = self.contrasts[:, index]
        up = int(weights.argmax())
        down = int(weights.argmin())
        is_pair = np.count_nonzero(weights) == 2 and weights[up] == -weights[down]
        if not (is_pair and self._are_groups(up, down) and self.terms):
            return None
        is_interaction = ":" in self.terms[up] + self.terms[down]
        if is_interaction:
            return None
        return self.terms[up], self.terms[down]

    def _are_groups(self, first: int, second: int) -> bool:
        """Whether two terms mark their samples with 0 and 1, and no sample belongs to both."""
        members = self.design[:, [first, second]]
        is_in_both = members.all(axis=1)
        return bool(np.isin(members, (0, 1)).all() and not is_in_both.any())


def _term_names(design: Value) -> list[str]:
    """The design's column names without the first factor's name: "groupKO" becomes "KO".

    They stay as they are unless all of them look as model.matrix made them.
    """
    names = design.dimension_names(1)
    if design.get("contrasts") is None:
        return names
    factors = design.attributes["contrasts"].strings("names")
    are_from_model_matrix = all(name.startswith((*factors, _INTERCEPT)) for name in names)
    if not factors or not are_from_model_matrix:
        return names
    return [name.removeprefix(factors[0]) or name for name in names]
