"""How far each gene's score moves once the replicates' own patterns are allowed for.

The letters and the numbered steps are those of "The shift" in docs/method.md.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from . import FloatArray, IntArray
from .designs import Design, Traits, covariates_of, orthonormal
from .moderation import Moderated, moderate
from .robust_fit import robust_slopes

FEWEST_RESIDUAL_DF = 2  # with one, a pattern cannot be told from a gene's own noise
DEPENDENT_SHARE = 0.01  # of the median eigenvalue; real replicates never agree this well
VANISHING_SHARE = 1e-3  # of the mean eigenvalue; many copies would otherwise set the median
INVOLVED_SHARE = 0.1  # of the largest part that a sample has in the dependent directions
# Chance seldom gives n g'g above this, whereas real treatments often act along the patterns.
LARGEST_CHANCE_SLOPES = 8
# A column of the sheet goes with the pattern if it explains most of it, and not by chance.
LEAST_PATTERN_SHARE = 0.5
PATTERN_P_VALUE = 0.01


@dataclass(frozen=True)
class Dependence:
    """Copies or mixtures among the samples."""

    n_redundant: int  # how many samples add nothing to the others
    samples: tuple[int, ...]  # the matrix's columns that take part: originals and copies alike


@dataclass(frozen=True)
class Shift:
    """The outcome of the fit. The arrays are None if too few independent replicates are left."""

    scores: FloatArray | None  # for each gene, the adjusted score less the plain one
    pattern: FloatArray | None  # for each compared sample, its part in what was allowed for
    dependence: Dependence | None


def shift_of(logs: FloatArray, design: Design) -> Shift:
    """Estimate each gene's shift.

    `logs` has a column for each of the design's samples. Its genes must vary and have no missing
    value.
    """
    means = logs.mean(axis=1)
    b = logs @ design.contrast

    # 1. The plain score.
    plain = moderated_residuals(logs, design)

    # 2. The patterns among the replicates, without directions in which they do not differ.
    moments = _second_moments((logs - means[:, None]) / plain.sd[:, None])
    basis = design.residual_basis()
    d, eigenvectors = np.linalg.eigh(basis.T @ moments @ basis)
    least_d = DEPENDENT_SHARE * _typical_eigenvalue(d)
    dependence = _dependence(moments, least_d, design.samples)
    is_independent = d > least_d
    directions = basis @ eigenvectors[:, is_independent]
    d = d[is_independent]
    n = d.size
    if n < FEWEST_RESIDUAL_DF:
        return Shift(None, None, dependence)
    u = logs @ directions

    # 3. Each gene's own noise, in which no pattern counts for more than another.
    noise = moderate(u**2 @ (1 / d) / n, n, means)

    # 4. and 5. How much of each pattern is in the contrast.
    g = robust_slopes(u / noise.sd[:, None], b / noise.sd)
    if g @ g > LARGEST_CHANCE_SLOPES / n:
        g = g * np.sqrt(LARGEST_CHANCE_SLOPES / n / (g @ g))

    # 6. The adjusted score.
    adjusted = noise.score((b - u @ g) / np.sqrt(np.median(d) * (1 + g @ g)))
    return Shift(adjusted - plain.score(b), directions @ (d * g), dependence)


def moderated_residuals(logs: FloatArray, design: Design) -> Moderated:
    """Each gene's moderated residual standard deviation, as limma-trend has it."""
    residuals = logs - (logs @ design.columns) @ design.columns.T
    variances = np.einsum("ij,ij->i", residuals, residuals) / design.residual_df
    # Rounding leaves a trace of variance in replicates that are identical.
    rounding_noise = np.finfo(float).eps * np.einsum("ij,ij->i", logs, logs)
    variances[variances < rounding_noise] = 0
    return moderate(variances, design.residual_df, logs.mean(axis=1))


def column_with_pattern(pattern: FloatArray, design: Design, traits: Traits) -> str | None:
    """The column of the sheet that best explains the pattern within the groups, by an F test."""
    total_squares = pattern @ pattern or 1.0
    p_values = []
    for covariate in covariates_of(traits):
        values = covariate.matrix[design.samples]
        within_groups = orthonormal(values - design.columns @ (design.columns.T @ values))
        df = within_groups.shape[1]
        explained_squares = np.sum((pattern @ within_groups) ** 2)
        share = min(explained_squares / total_squares, 1.0)
        if 0 < df < design.residual_df and share >= LEAST_PATTERN_SHARE:
            p_value = betainc((design.residual_df - df) / 2, df / 2, 1 - share)
            p_values.append((p_value, covariate.name))
    best_p, name = min(p_values, default=(1.0, None))
    return name if best_p < PATTERN_P_VALUE else None


def _second_moments(rows: FloatArray) -> FloatArray:
    return np.asarray(rows.T @ rows / rows.shape[0])


def _typical_eigenvalue(d: FloatArray) -> float:
    """The median eigenvalue, were there no exact copies. Scaling makes their mean about 1."""
    distinct = d[d > VANISHING_SHARE * max(d.mean(), 1.0)]
    return float(np.median(distinct)) if distinct.size else 1.0


def _dependence(moments: FloatArray, least_d: float, samples: IntArray) -> Dependence | None:
    """The samples that are copies or mixtures of others, or None if there are none.

    It looks at all differences among the samples, so that a copy in the other group shows too.
    """
    # The values are centred, so their mean does not vary. Adding 1 keeps it out of the search.
    eigenvalues, eigenvectors = np.linalg.eigh(moments + 1)
    dependent = eigenvectors[:, eigenvalues <= least_d]
    if not dependent.size:
        return None
    parts = np.sum(dependent**2, axis=1)
    involved = samples[parts >= INVOLVED_SHARE * parts.max()]
    return Dependence(dependent.shape[1], tuple(involved.tolist()))
