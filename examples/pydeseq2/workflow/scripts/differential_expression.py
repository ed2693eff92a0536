"""Test one condition against another with PyDESeq2. Arguments: counts, samples, the two, output."""

import sys

import pandas as pd
from pydeseq2.dds import DeseqDataSet
from pydeseq2.ds import DeseqStats


def main(counts_path: str, samples_path: str, condition: str, baseline: str, out: str) -> None:
    counts = pd.read_csv(counts_path, sep="\t", index_col=0).T
    samples = pd.read_csv(samples_path, sep="\t", index_col=0).loc[counts.index]
    data = DeseqDataSet(counts=counts, metadata=samples, design="~condition", n_cpus=1)
    data.deseq2()
    test = DeseqStats(data, contrast=["condition", condition, baseline], n_cpus=1)
    test.summary()
    # Every row, not only the significant ones: supportline needs all the p-values.
    test.results_df.to_csv(out, sep="\t")


if __name__ == "__main__":
    main(*sys.argv[1:])
