"""The child processes of speed.py: making its tables, and the Python peers."""

import sys
import time

import numpy as np


def z_scores(rows, seed):
    """A fifth of the genes change, with the paper's effect sizes."""
    rng = np.random.default_rng(seed)
    effects = rng.choice([-5, -3.75, -2.5, -1.25, 1.25, 2.5, 3.75, 5], rows)
    return rng, rng.normal(size=rows) + effects * (rng.random(rows) < 0.2)


def make(path, rows, seed):
    """A DESeq2 table as write.csv saves it, a tenth of it filtered upstream."""
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv
    from scipy.special import ndtr
    from scipy.stats import false_discovery_control

    rows = int(rows)
    rng, z = z_scores(rows, int(seed))
    mean, error, p = np.exp(rng.normal(5, 2, rows)), rng.uniform(0.1, 0.6, rows), 2 * ndtr(-abs(z))
    kept, padj = mean > np.quantile(mean, 0.1), np.full(rows, np.nan)
    padj[kept] = false_discovery_control(p[kept])
    numbers = {"baseMean": mean, "log2FoldChange": z * error, "lfcSE": error, "stat": z}
    ids = pc.utf8_lpad(pa.array(np.arange(rows)).cast(pa.string()), 11, "0")
    columns = {"": pc.binary_join_element_wise("ENSG", ids, "")}
    for name, values in (numbers | {"pvalue": p, "padj": padj}).items():
        scale = 10.0 ** (14 - np.floor(np.log10(np.abs(values))))
        columns[name] = pa.array(np.rint(values * scale) / scale, from_pandas=True)
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(null_string="NA"))


def clusters(path, count, rows):
    """Such tables one below the other, with a column that tells them apart."""
    import pandas as pd

    parts = {}
    for seed in range(int(count)):
        make(path, rows, seed)
        parts[f"c{seed}"] = pd.read_csv(path, index_col=0)
    pd.concat(parts, names=["cluster", "gene"]).to_csv(path, na_rep="NA")


def pandas(path, out):
    import pandas as pd
    from statsmodels.stats.multitest import fdrcorrection, local_fdr_correction

    table = pd.read_csv(path)
    tested = table["padj"].notna()
    p = table.loc[tested, "pvalue"].to_numpy()
    table.loc[tested, "lfdr"] = local_fdr_correction(p).lfdr
    table.loc[tested, "padj_bh"] = fdrcorrection(p)[1]
    table.to_csv(f"{out}/annotated.tsv", sep="\t", index=False)
    for column, level in (("lfdr", 0.2), ("padj_bh", 0.1)):
        hits = table[table[column] <= level].sort_values("pvalue")
        hits.to_csv(f"{out}/{column}.tsv", sep="\t", index=False)


def adjust(library):
    from scipy.special import ndtr

    if library == "supportline":
        from supportline import adjust as function
    else:
        from statsmodels.stats.multitest import local_fdr_correction as function
    p = 2 * ndtr(-abs(z_scores(10_000_000, 0)[1]))
    start = time.perf_counter()
    function(p)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    {"make": make, "clusters": clusters, "pandas": pandas, "adjust": adjust}[sys.argv[1]](
        *sys.argv[2:]
    )
