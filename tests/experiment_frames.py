"""A simulated experiment as the three tables that a user has."""

import pandas as pd
from experiments import analyse
from scipy.stats import false_discovery_control


def counts_frame(counts):
    genes = [f"G{row}" for row in range(counts.shape[0])]
    return pd.DataFrame(counts, genes, [f"s{column}" for column in range(counts.shape[1])])


def results_frame(counts, sides, *covariates):
    tests = analyse(counts, sides, *covariates)
    columns = {"gene": [f"G{row}" for row in tests.rows], "logFC": tests.effect}
    return pd.DataFrame(columns | {"P.Value": tests.p, "FDR": false_discovery_control(tests.p)})


def sheet_frame(sides, **columns):
    groups = [{1: "drug", -1: "mock", 0: "other"}[side] for side in sides]
    return pd.DataFrame({"sample": [f"s{n}" for n in range(len(sides))], "arm": groups, **columns})
