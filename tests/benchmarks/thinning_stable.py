"""Stable hits beside SL's, and beside those of limma with sva. No sample sheet is given."""

import numpy as np
import pandas as pd
from stable_hits import LEVEL, checked, sl_rows
from thinning_draws import TABLE_COLUMNS, Setting, draws, outcome, print_table

WARNING_SHARE = 0.75  # `hidden_variation` is given if a smaller share of the list is stable

# The number of draws for each tester. sva is compared with voom on the same draws.
SETTINGS = {
    "3 + 3": (Setting(3), {"voom": 150, "DESeq2": 60, "sva": 30}),
    "2 + 2": (Setting(2), {"voom": 50}),
    "6 + 6": (Setting(6), {"voom": 30, "DESeq2": 15, "sva": 15}),
    "6 + 6, undeclared batch": (Setting(6, "unbalanced"), {"voom": 30, "DESeq2": 15, "sva": 15}),
    "3 + 3, batch equals groups": (Setting(3, "confounded"), {"voom": 30, "DESeq2": 10, "sva": 10}),
}


def study(table, counts):
    """The outcomes of SL's list and of the stable one, and what became of the groups."""
    check = checked(table[TABLE_COLUMNS], counts)
    null, p = table["null"].to_numpy(), table["pvalue"].to_numpy()
    groups, true_sides = check.stability.groups, np.repeat([-1, 1], counts.shape[1] // 2)
    if groups is None:
        verdict = check.stability.obstacle
    else:
        verdict = "right" if np.array_equal(groups.sides, true_sides) else "wrong"
    return {
        "sl": outcome(null, check.hits, p),
        "stable": outcome(null, check.stable, np.lexsort((p, check.stable_lfdr)).argsort()),
        "groups": verdict,
        "warned": check.stable.sum() < WARNING_SHARE * check.hits.sum(),
    }


def study_sva(table):
    hits = sl_rows(table[TABLE_COLUMNS])["lfdr_sl"].to_numpy() <= LEVEL
    return outcome(table["null"].to_numpy(), hits, table["pvalue"].to_numpy())


def outcomes_of(studies, name):
    return pd.DataFrame([draw[name] for draw in studies])


def hit_counts(outcomes):
    return f"{outcomes['True hits'].mean():.0f}, {outcomes['False hits'].mean():.0f}"


def share_kept(sl, stable, column):
    """The ratio of the totals, with its standard error by the delta method."""
    share = stable[column].sum() / sl[column].sum()
    error = (stable[column] - share * sl[column]).sem() / sl[column].mean()
    return f"{share:.0%} ± {100 * error:.0f}"


def stable_row(studies):
    sl, stable = outcomes_of(studies, "sl"), outcomes_of(studies, "stable")
    return {
        "Draws": len(studies),
        "SL: true, false": hit_counts(sl),
        "Stable: true, false": hit_counts(stable),
        "True kept": share_kept(sl, stable, "True hits"),
        "False kept": share_kept(sl, stable, "False hits"),
        "Bad end: SL, stable": f"{sl['Bad end'].mean():.0%}, {stable['Bad end'].mean():.0%}",
    }


def notices_row(studies):
    is_bad = outcomes_of(studies, "sl")["Bad end"]
    warned = pd.Series([draw["warned"] for draw in studies])
    return {
        "Groups": pd.Series([draw["groups"] for draw in studies]).value_counts().to_dict(),
        "Warned, bad end": f"{warned[is_bad].sum()} of {is_bad.sum()}",
        "Warned, others": f"{warned[~is_bad].sum()} of {(~is_bad).sum()}",
    }


def sva_row(voom_studies, sva):
    stable = outcomes_of(voom_studies[: len(sva)], "stable")
    extra_loss = sva["Loss"] - stable["Loss"]
    return {
        "Draws": len(sva),
        "Stable: true, false": hit_counts(stable),
        "sva: true, false": hit_counts(sva),
        "Bad end: stable, sva": f"{stable['Bad end'].mean():.0%}, {sva['Bad end'].mean():.0%}",
        "sva's loss minus stable's": f"{extra_loss.mean():.0f} ± {extra_loss.sem():.0f}",
        "Draws where sva's is lower": (extra_loss < 0).sum(),
    }


def report(counts_file, cache, most_draws):
    stable_rows, notices_rows, sva_rows = [], [], []
    for title, (setting, planned) in SETTINGS.items():
        studies = {}
        for tester, n_draws in planned.items():
            experiments = draws(counts_file, cache, setting, tester, min(n_draws, most_draws))
            if tester == "sva":
                sva = pd.DataFrame([study_sva(table) for table, _ in experiments])
                sva_rows.append({"Setting": title} | sva_row(studies["voom"], sva))
                continue
            studies[tester] = [study(table, counts) for table, counts in experiments]
            heading = {"Setting": title, "Test": tester}
            stable_rows.append(heading | stable_row(studies[tester]))
            notices_rows.append(heading | notices_row(studies[tester]))
    for rows in (stable_rows, notices_rows, sva_rows):
        print_table(rows)
