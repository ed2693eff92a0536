"""Write a simulated cohort's table of results and its counts. Arguments: their two paths."""

import sys

import numpy as np
import pandas as pd
from scipy import stats

N_GENES, N_SAMPLES = 60_000, 1000


def simulated_counts(is_case):
    """A fifth of the genes differ between the groups, and three hidden factors move them all."""
    rng = np.random.default_rng(0)
    logs = rng.normal(5, 3, (N_GENES, 1)) + rng.normal(0, 0.3, N_SAMPLES)
    logs += np.outer(rng.normal(0, 0.5, N_GENES) * (rng.random(N_GENES) < 0.2), is_case)
    logs += rng.normal(0, 0.2, (N_GENES, 3)) @ rng.normal(size=(3, N_SAMPLES))
    logs += rng.normal(0, 0.4, logs.shape)
    return rng.poisson(2**logs)


def t_tests(counts, is_case):
    logs = np.log2(counts / counts.sum(axis=0) * counts.sum(axis=0).mean() + 0.5)
    cases, controls = logs[:, is_case], logs[:, ~is_case]
    p = stats.ttest_ind(cases, controls, axis=1).pvalue
    return {
        "logFC": cases.mean(axis=1) - controls.mean(axis=1),
        "AveExpr": logs.mean(axis=1),
        "P.Value": p,
        "adj.P.Val": stats.false_discovery_control(p),
    }


if __name__ == "__main__":
    results_path, counts_path = sys.argv[1:]
    is_case = np.arange(N_SAMPLES) % 2 == 0
    counts = simulated_counts(is_case)
    genes = pd.Index([f"ENSG{n:011}" for n in range(N_GENES)], name="gene")
    pd.DataFrame(t_tests(counts, is_case), genes).to_csv(results_path)
    pd.DataFrame(counts, genes, [f"S{n}" for n in range(N_SAMPLES)]).to_csv(counts_path, sep="\t")
