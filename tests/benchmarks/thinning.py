"""Known effects in real RNA-seq counts: `make benchmark-real COUNTS=counts.tsv`.

The table has ids and then replicates of one condition, at least six. Needs Rscript with the
packages edgeR, DESeq2, IHW, qvalue, fdrtool and data.table.
"""

import logging
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import supportline
from supportline.notices import WARNINGS

DRAWS = 300
BAD = 0.4
COST = 4


def draws(counts, tester):
    with tempfile.TemporaryDirectory() as scratch:
        path, script = Path(scratch, "draws.csv"), Path(__file__).with_suffix(".R")
        subprocess.run(["Rscript", script, counts, tester, str(DRAWS), path], check=True)
        return pd.read_csv(path)


def outcome(null, hits, weakness):
    """The end of a list is its weakest tenth, and at least ten genes."""
    false = null[hits][np.argsort(weakness[hits], kind="stable")]
    end = false[-max(false.size // 10, 10) :]
    return {
        "Last hit false": false[-1:].any(),
        "End over 40% false": end.sum() > BAD * end.size,
        "True hits": (~false).sum(),
        "False hits": false.sum(),
        "Loss": COST * false.sum() + (~hits & ~null).sum(),
    }


def study(draw):
    """Each list's outcome, and what a user of `sl` at 0.2 would have been told."""
    table = draw[["gene", "mean", "effect", "pvalue", "padj"]].reset_index(drop=True)
    result = supportline.call(table, {"sl": [0.2]})
    rows, summary = result.annotated, result.summary.iloc[0]
    masked = supportline.call(table, {"sl": [0.2]}, min_effect=1).annotated
    lists = {
        "`bh` 0.1": rows["padj_bh"] <= 0.1,
        **{
            f"`{name}` 0.2": rows[f"lfdr_{name}"] <= 0.2
            for name in ("sl", "sl_adaptive", "sl_stratified", "sl_robust")
        },
        "`sl` 0.2, then cut at an effect of 1": rows["hit_sl_0.2"] & (rows["effect"].abs() >= 1),
        "`sl` 0.2 with `min_effect` 1": masked["hit_sl_0.2"],
        "qvalue lfdr 0.2": draw["qvalue"] <= 0.2,
        "fdrtool lfdr 0.2": draw["fdrtool"] <= 0.2,
        "IHW 0.1": draw["ihw"] <= 0.1,
    }
    p, null = draw["pvalue"].to_numpy(), draw["null"].to_numpy()
    # Lists with several thresholds are ordered as their users would order them.
    own = {"IHW 0.1": draw["ihw"], "`sl_stratified` 0.2": rows["lfdr_sl_stratified"]}
    outcomes = [
        {"List": name} | outcome(null, hits.to_numpy(), np.lexsort((p, own.get(name, p))).argsort())
        for name, hits in lists.items()
    ]
    ranked = null[rows["test_p"].dropna().sort_values().index]
    reach = max(summary.n_hits // 10, 5)
    share = ranked[max(summary.n_hits - reach, 0) : summary.n_hits + reach].mean()
    codes = set(summary.warnings.split(",")) - {""}
    told = {"share": share, "warned": bool(codes & set(WARNINGS)), "codes": codes}
    return outcomes, told | {"low": summary.lfdr_low, "high": summary.lfdr_high}


def report(title, table):
    outcomes, told = zip(*(study(draw) for _, draw in table.groupby("draw")), strict=True)
    lists = pd.DataFrame([row for own in outcomes for row in own]).groupby("List", sort=False)
    means, errors, told = lists.mean(), lists.sem(), pd.DataFrame(told)
    print(f"\n{title}, {len(told)} draws\n\n| List | {' | '.join(means)} |\n{'|---' * 6}|")
    for name, row in means.iterrows():
        print(
            "| {} | {:.2f} | {:.2f} | {:.0f} | {:.1f} | {:.0f} ± {:.0f} |".format(
                name, *row, errors.loc[name, "Loss"]
            )
        )
    false = means["False hits"] / (means["False hits"] + means["True hits"])
    print(f"\nRobust lists are {false['`sl_robust` 0.2']:.2%} false.")
    low, middle, high = told["share"].quantile([0.05, 0.5, 0.95])
    print(f"False share at SL's threshold: median {middle:.2f}, 90% from {low:.2f} to {high:.2f}.")
    print(f"The median 90% range is {told['low'].median():.2f} to {told['high'].median():.2f}.")
    for bad, own in told.groupby(told["share"] > BAD):
        codes = own["codes"].explode().value_counts().to_dict()
        kind = "over" if bad else "up to"
        print(f"Share {kind} {BAD}: {len(own)} draws, {own['warned'].mean():.0%} warned; {codes}")


if __name__ == "__main__":
    logging.getLogger("supportline").setLevel(logging.ERROR)
    for tester in ("voom", "DESeq2"):
        report(tester, draws(sys.argv[1], tester))
