"""The first two principal components of the samples."""

from dataclasses import dataclass

import numpy as np

from . import FloatArray, IntArray

MOST_VARIABLE_GENES = 2000  # further genes add mostly noise, and time
DECIMALS = 6  # further digits depend on how the sums were ordered


@dataclass(frozen=True)
class Components:
    """Where the samples lie in the two directions in which they differ most."""

    samples: IntArray  # columns of the matrix, ascending
    scores: FloatArray  # a row for each of those, with two columns
    explained: tuple[float, float]  # each component's share of the variance


def principal_components(logs: FloatArray, samples: IntArray) -> Components:
    """The PCA of the most variable genes, centred and not scaled.

    `logs` has a column for each of `samples`. A component's sign makes its most extreme sample
    positive. A component that does not exist is 0.
    """
    scores = np.zeros((samples.size, 2))
    if not logs.size:
        return Components(samples, scores, (0.0, 0.0))
    most_variable = np.argsort(-logs.var(axis=1), kind="stable")[:MOST_VARIABLE_GENES]
    centred = logs[most_variable] - logs[most_variable].mean(axis=1, keepdims=True)

    variances, directions = np.linalg.eigh(centred.T @ centred)
    # eigh puts the largest last.
    top_variances = np.maximum(variances[::-1][:2], 0)
    top_directions = directions[:, ::-1][:, :2]
    leading = top_directions * np.sqrt(top_variances)
    scores[:, : leading.shape[1]] = np.round(leading, DECIMALS)
    extremes = scores[np.abs(scores).argmax(axis=0), [0, 1]]
    scores = scores * np.sign(extremes) + 0.0  # adding 0 turns -0 into 0

    total_variance = variances.sum() or 1.0
    first, second = np.round(np.sum(scores**2, axis=0) / total_variance, DECIMALS)
    return Components(samples, scores, (float(first), float(second)))
