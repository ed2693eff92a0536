"""The paper's two-groups models, whose true lfdr is known."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.signal import lfilter
from scipy.special import ndtr, ndtri
from scipy.stats import beta

from ..stats import BoolArray, FloatArray

PI0 = 0.75
MEANS = np.array([1.25, 2.5, 3.75, 5.0])  # of the true effects' z-scores, each as likely
BUMP, PEAK = (2.0, 100.0), (0.01, 2.0)  # the non-monotone alternative's two Beta distributions
BATCH_VALUES = 2_000_000  # p-values drawn at a time, which bounds the memory
_SMALLEST_P = 1e-300  # the density is infinite at 0
_THRESHOLD_RANGE = (1e-15, 0.999)  # in which a threshold is sought
_THRESHOLD_TOLERANCE = 1e-15  # finer than scipy's default, as a threshold can be tiny
_RELATIVE_STEP = 1e-5  # for a numerical derivative


@dataclass(frozen=True)
class Model:
    """A way to draw p-values, with `rho` as the correlation where the tests have one.

    `setting` is independent, equicorrelated, autoregressive, non_monotone or global_null.
    """

    setting: str = "independent"
    rho: float | None = None

    def density(self, p: FloatArray) -> FloatArray:
        """The density of all p-values, null or not."""
        p = np.maximum(p, _SMALLEST_P)
        if self.setting == "non_monotone":
            components = [beta.pdf(p, *BUMP), beta.pdf(p, *PEAK)]
        else:
            z = -ndtri(p)
            components = [np.exp(mean * z - mean**2 / 2) for mean in MEANS]
        return np.asarray(PI0 + (1 - PI0) * sum(components) / len(components))

    def lfdr(self, p: FloatArray) -> FloatArray:
        return PI0 / self.density(p)

    def draw(
        self, rng: np.random.Generator, replicates: int, m: int
    ) -> Iterator[tuple[FloatArray, BoolArray]]:
        """Batches of experiments, a row each: the sorted p-values, and which of them are null."""
        step = max(BATCH_VALUES // m, 1)
        for start in range(0, replicates, step):
            p, null = self.draw_unsorted(rng, (min(step, replicates - start), m))
            order = np.argsort(p, axis=1)
            yield np.take_along_axis(p, order, 1), np.take_along_axis(null, order, 1)

    def draw_unsorted(
        self, rng: np.random.Generator, shape: tuple[int, int]
    ) -> tuple[FloatArray, BoolArray]:
        """An experiment to a row: the p-values, and which of them are null."""
        pi0 = 1 if self.setting == "global_null" else PI0
        null = rng.random(shape) < pi0
        n_signals = null.size - np.count_nonzero(null)
        if self.setting in ("non_monotone", "global_null"):
            p = rng.random(shape)
            component = rng.integers(2, size=n_signals)
            a, b = np.array([BUMP, PEAK])[component].T
            p[~null] = rng.beta(a, b)
            return p, null
        z = self._noise(rng, shape)
        z[~null] += rng.choice(MEANS, n_signals)
        return ndtr(-z), null

    def _noise(self, rng: np.random.Generator, shape: tuple[int, int]) -> FloatArray:
        noise, rho = rng.standard_normal(shape), self.rho or 0.0
        if self.setting == "equicorrelated":
            shared = rng.standard_normal((shape[0], 1))
            return np.asarray(np.sqrt(1 - rho) * noise + np.sqrt(rho) * shared)
        if self.setting == "autoregressive":
            noise[:, 1:] *= np.sqrt(1 - rho**2)
            return np.asarray(lfilter([1], [1, -rho], noise, axis=1))
        return noise


MAIN = Model()


def distribution(p: FloatArray | float) -> FloatArray:
    """The share of the main model's p-values that are at most p."""
    power = ndtr(np.add.outer(ndtri(p), MEANS)).mean(axis=-1)
    return np.asarray(PI0 * p + (1 - PI0) * power)


def threshold_regret(threshold: FloatArray, level: float) -> FloatArray:
    """What a fixed threshold loses per test, against the one at which the lfdr is the level."""
    best = sl_threshold(level / PI0)
    return distribution(best) - distribution(threshold) - PI0 / level * (best - threshold)


def sl_threshold(slope: float) -> float:
    """Where SL stops in the main model as m grows: the density is 1 / slope there."""
    return _root(lambda p: slope * MAIN.density(np.array(p)) - 1)


def bh_threshold(level: float) -> float:
    """Where BH stops in the main model as m grows."""
    return _root(lambda p: level * distribution(p) - p)


def _root(function: Callable[[float], FloatArray]) -> float:
    return float(brentq(function, *_THRESHOLD_RANGE, xtol=_THRESHOLD_TOLERANCE))


def derivative(p: float) -> float:
    """The slope of the main model's density."""
    below, above = MAIN.density(p * np.array([1 - _RELATIVE_STEP, 1 + _RELATIVE_STEP]))
    return float((above - below) / (2 * _RELATIVE_STEP * p))
