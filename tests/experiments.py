"""Simulated expression experiments with a known truth, and their tables of results."""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from supportline.stats.normalisation import log_matrix
from supportline.stats.stability import check_stability

N_GENES = 3000


def simulate(*factors, seed=0, n_genes=N_GENES):
    """Counts, and each factor's true effects.

    A factor has a value for each sample, the share of genes that it moves, and their sd in log2.
    """
    rng = np.random.default_rng(seed)
    n_samples = len(factors[0][0])
    logs = rng.normal(8, 2, (n_genes, 1)) + rng.normal(0, 0.3, n_samples)
    logs += rng.lognormal(-1.7, 0.3, (n_genes, 1)) * rng.normal(size=logs.shape)
    effects = []
    for values, share, sd in factors:
        effects.append(rng.normal(0, sd, n_genes) * (rng.random(n_genes) < share))
        logs += np.outer(effects[-1], values)
    return rng.poisson(2**logs).astype(float), effects


def treatment(values):
    return np.asarray(values, float), 0.2, 1.2


def batch(values, sd=0.5):
    return np.asarray(values, float), 1.0, sd


@dataclass
class Table:
    """Results in the order of the p-values."""

    rows: np.ndarray
    effect: np.ndarray
    p: np.ndarray


def analyse(counts, sides, *covariates, log_of_means=False):
    """Moderated t-tests of `sides` among the samples where it is not 0, normalised on their own."""
    sides = np.asarray(sides)
    used = sides != 0
    counts = counts[:, used]
    positive = np.log(counts[(counts > 0).all(axis=1)])
    scaled = counts / np.exp(np.median(positive - positive.mean(axis=1, keepdims=True), axis=0))
    logs = np.log2(scaled + 0.3)
    design = np.column_stack([np.ones(sides.size), *covariates, sides / 2])[used]
    coefficients = logs @ np.linalg.pinv(design).T
    df = used.sum() - np.linalg.matrix_rank(design)
    squares = ((logs - coefficients @ design.T) ** 2).sum(axis=1)
    variances = (squares + 4 * np.median(squares) / df) / (df + 4)
    effect = coefficients[:, -1]
    t = effect / np.sqrt(variances * np.linalg.pinv(design.T @ design)[-1, -1])
    if log_of_means:
        means = [scaled[:, sides[used] == side].mean(axis=1) + 0.1 for side in (1, -1)]
        effect = np.log2(means[0] / means[1])
    p = 2 * stats.t.sf(np.abs(t), df + 4)
    rows = np.argsort(p)
    return Table(rows, effect[rows], p[rows])


def check(values, table, direction=None, **sheet):
    traits = {name: tuple(column) for name, column in sheet.items()}
    matrix = log_matrix(values)
    return check_stability(matrix, table.rows, table.effect, table.p, None, traits, direction)
