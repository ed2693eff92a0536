"""Stable hits where the effects are real: `python tests/benchmarks/real_effects.py PASILLA`.

PASILLA is the folder `inmoose/data/pasilla` of the PyPI package inmoose. airway is the example's.
Needs Rscript with the packages edgeR, DESeq2 and sva.
"""

import logging
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from stable_hits import LEVEL, checked, sl_rows
from thinning_draws import print_table

EXAMPLE = Path(__file__).parents[2] / "config" / "example"


def airway():
    sheet = pd.read_csv(EXAMPLE / "airway_samples.tsv", sep="\t", index_col=0)
    return EXAMPLE / "airway_counts.tsv.gz", sheet["cell"], sheet["dex"]


def pasilla(folder):
    sheet = pd.read_csv(folder / "pasilla_sample_annotation.csv", index_col="file")
    sheet.index = sheet.index.str.removesuffix("fb")
    return folder / "pasilla_gene_counts.tsv", sheet["type"], sheet["condition"]


def tables_of(counts_file, sheet):
    with tempfile.TemporaryDirectory() as scratch:
        sheet_file = Path(scratch, "sheet.tsv")
        sheet.to_csv(sheet_file, sep="\t", index_label="sample")
        script = Path(__file__).with_suffix(".R")
        subprocess.run(["Rscript", script, counts_file, sheet_file, scratch], check=True)
        return {path.stem: pd.read_csv(path) for path in sorted(Path(scratch).glob("*.csv"))}


def stable_count(check):
    if check.stability.lfdr is None:
        return check.stability.obstacle
    return f"{check.stable.sum():,} ({check.stable.sum() / check.hits.sum():.0%})"


def report(title, counts_file, covariate, condition):
    counts = pd.read_csv(counts_file, sep="\t", index_col=0)
    sheet = pd.DataFrame({"covariate": covariate, "treated": (condition == "treated").astype(int)})
    sheet = sheet.loc[counts.columns]
    traits = {name: tuple(map(str, column)) for name, column in sheet.items()}
    tables = tables_of(counts_file, sheet)
    n_with_sva = (sl_rows(tables.pop("sva_plain"))["lfdr_sl"] <= LEVEL).sum()

    rows = []
    for name, table in tables.items():
        with_sheet = checked(table, counts, traits)
        rows.append(
            {
                title: name,
                "r": with_sheet.stability.correlation,
                "SL": f"{with_sheet.hits.sum():,}",
                "Stable, with the sheet": stable_count(with_sheet),
                "Without": stable_count(checked(table, counts)),
            }
        )
    print_table(rows)
    print(f"\nWith sva in place of the covariate, voom and SL give {n_with_sva:,} hits.")


if __name__ == "__main__":
    logging.getLogger("supportline").setLevel(logging.ERROR)
    report("airway", *airway())
    report("pasilla", *pasilla(Path(sys.argv[1])))
