"""The sizes and levels that the experiments share."""

from dataclasses import dataclass

import numpy as np

Rng = np.random.Generator
SMALL, LARGE = 64, 1024
LEVEL = 0.2
LEVELS = tuple(step / 20 for step in range(1, 11))


@dataclass(frozen=True)
class Plan:
    seed: int
    replicates: int
    largest_m: int

    def replicates_at(self, m: int) -> int:
        """The full number at m = 64, and fewer as experiments grow and vary less."""
        return max(int(self.replicates * min((SMALL / m) ** 0.5, 1)), 50)

    @property
    def sizes(self) -> list[int]:
        return [m for power in range(2, 16) if (m := 4**power) <= self.largest_m]
