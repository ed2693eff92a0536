"""The lists that need only a table, beside those of qvalue, fdrtool and IHW."""

import numpy as np
import pandas as pd
import supportline
from supportline.notices import WARNINGS
from thinning_draws import BAD_SHARE, TABLE_COLUMNS, Setting, draws, outcome, print_table

DRAWS = 300


def study(draw):
    """Each list's outcome, and what a user of `sl` at 0.2 would have been told."""
    result = supportline.call(draw[TABLE_COLUMNS], {"sl": [0.2]})
    rows, summary = result.annotated, result.summary.iloc[0]
    masked = supportline.call(draw[TABLE_COLUMNS], {"sl": [0.2]}, min_effect=1).annotated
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
    sort_keys = {"IHW 0.1": draw["ihw"], "`sl_stratified` 0.2": rows["lfdr_sl_stratified"]}
    outcomes = []
    for name, hits in lists.items():
        weakness = np.lexsort((p, sort_keys.get(name, p))).argsort()
        outcomes.append({"List": name} | outcome(null, hits.to_numpy(), weakness))

    ranked = null[rows["test_p"].dropna().sort_values().index]
    reach = max(summary.n_hits // 10, 5)
    share = ranked[max(summary.n_hits - reach, 0) : summary.n_hits + reach].mean()
    codes = set(summary.warnings.split(",")) - {""}
    told = {"share": share, "warned": bool(codes & set(WARNINGS)), "codes": codes}
    return outcomes, told | {"low": summary.lfdr_low, "high": summary.lfdr_high}


def report_lists(outcomes):
    lists = pd.DataFrame([row for draw in outcomes for row in draw]).groupby("List", sort=False)
    loss_errors = lists["Loss"].sem()
    rows = [
        {
            "List": name,
            "Last hit false": f"{means['Last hit false']:.2f}",
            "Bad end": f"{means['Bad end']:.2f}",
            "True hits": f"{means['True hits']:.0f}",
            "False hits": f"{means['False hits']:.1f}",
            "Loss": f"{means['Loss']:.0f} ± {loss_errors[name]:.0f}",
        }
        for name, means in lists.mean().iterrows()
    ]
    print_table(rows)


def report_thresholds(told):
    low, middle, high = told["share"].quantile([0.05, 0.5, 0.95])
    print(f"False share at SL's threshold: median {middle:.2f}, 90% from {low:.2f} to {high:.2f}.")
    print(f"The median 90% range is {told['low'].median():.2f} to {told['high'].median():.2f}.")
    for is_bad, alike in told.groupby(told["share"] > BAD_SHARE):
        codes = alike["codes"].explode().value_counts().to_dict()
        kind = "over" if is_bad else "up to"
        warned = alike["warned"].mean()
        print(f"Share {kind} {BAD_SHARE}: {len(alike)} draws, {warned:.0%} warned; {codes}")


def report(counts_file, cache, most_draws):
    n_draws = min(DRAWS, most_draws)
    for tester in ("voom", "DESeq2"):
        experiments = draws(counts_file, cache, Setting(3, peers=True), tester, n_draws)
        outcomes, told = zip(*(study(table) for table, _ in experiments), strict=True)
        print(f"\n{tester}, {n_draws} draws")
        report_lists(outcomes)
        report_thresholds(pd.DataFrame(told))
