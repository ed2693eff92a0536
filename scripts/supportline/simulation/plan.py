"""The sizes and levels that the experiments share."""

from dataclasses import dataclass

import numpy as np

Rng = np.random.Generator
SMALL, LARGE = 64, 1024  # numbers of tests, m
LEVEL = 0.2  # for the experiments that vary something else
LEVELS = tuple(step / 20 for step in range(1, 11))
FEWEST_REPLICATES = 50  # with fewer, a standard error means little
_SIZES = tuple(4**power for power in range(2, 16))


@dataclass(frozen=True)
class Plan:
    """How much to simulate, and from which seed."""

    seed: int
    replicates: int
    largest_m: int

    def replicates_at(self, m: int) -> int:
        """The replicates for m tests: all up to SMALL, then fewer, as the results vary less."""
        share = min((SMALL / m) ** 0.5, 1)
        return max(int(self.replicates * share), FEWEST_REPLICATES)

    @property
    def sizes(self) -> list[int]:
        """The numbers of tests for the experiments that let m grow."""
        return [m for m in _SIZES if m <= self.largest_m]
