"""Simulate negative binomial counts. Arguments: sample sheet, output.

Genes 1 to 200 truly change in the treated samples, and genes 101 to 300 in the knockouts.
"""

import sys

import numpy as np
import pandas as pd

N_GENES = 1000
DISPERSION = 0.05
CHANGED_GENES = {"treated": slice(0, 200), "knockout": slice(100, 300)}


def main(samples_path: str, out: str) -> None:
    conditions = pd.read_csv(samples_path, sep="\t", index_col=0)["condition"]
    random = np.random.default_rng(1)
    baseline = random.lognormal(mean=5, sigma=1, size=N_GENES)
    fold_changes = 2 ** (random.choice([-1, 1], N_GENES) * random.uniform(0.5, 2, N_GENES))

    genes = pd.Index([f"gene_{number}" for number in range(1, N_GENES + 1)], name="gene")
    counts = pd.DataFrame(index=genes)
    for sample, condition in conditions.items():
        means = baseline.copy()
        if changed := CHANGED_GENES.get(condition):
            means[changed] *= fold_changes[changed]
        counts[sample] = random.negative_binomial(1 / DISPERSION, 1 / (1 + DISPERSION * means))
    counts.to_csv(out, sep="\t")


if __name__ == "__main__":
    main(*sys.argv[1:])
