"""Experiments with planted effects, as thinning.R makes them, and how a list fares in one."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

BAD_SHARE = 0.4  # a list has a bad end if more of its end than this is false
COST = 4  # of a false hit, in missed effects
TABLE_COLUMNS = ["gene", "mean", "effect", "pvalue", "padj"]


@dataclass(frozen=True)
class Setting:
    size: int  # samples in each group
    batch: str = "none"
    peers: bool = False


def draws(counts_file, cache, setting, tester, n_draws):
    """The table and the counts of each draw. R makes those that the cache lacks."""
    folder = Path(cache, f"{setting.size}_{setting.batch}" + "_peers" * setting.peers)
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / f"{tester}_{n_draws}.csv").exists():
        script = Path(__file__).with_name("thinning.R")
        arguments = [counts_file, tester, setting.size, setting.batch, n_draws, folder]
        arguments += ["peers"] * setting.peers
        subprocess.run(["Rscript", script, *map(str, arguments)], check=True)
    for draw in range(1, n_draws + 1):
        table = pd.read_csv(folder / f"{tester}_{draw}.csv")
        yield table, pd.read_csv(folder / f"counts_{draw}.csv", index_col=0)


def outcome(null, hits, weakness):
    """The end of a list is its weakest tenth, and at least ten genes."""
    false = null[hits][np.argsort(weakness[hits], kind="stable")]
    end = false[-max(false.size // 10, 10) :]
    return {
        "Last hit false": false[-1:].any(),
        "Bad end": end.sum() > BAD_SHARE * end.size,
        "True hits": (~false).sum(),
        "False hits": false.sum(),
        "Loss": COST * false.sum() + (~hits & ~null).sum(),
    }


def print_table(rows):
    """Print dictionaries with the same keys as a Markdown table."""
    print(f"\n| {' | '.join(rows[0])} |\n{'|---' * len(rows[0])}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row.values()))} |")
