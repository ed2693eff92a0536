"""Known effects in real, correlated expression data: `make benchmark-real`.

Needs Rscript with the packages ALL, limma, qvalue and fdrtool.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from supportline import adjust
from supportline.analysis.checks import shape_notices

DRAWS = 600
COST = 4
CALLS = [
    ("sl", 0.2),
    ("sl_adaptive", 0.2),
    ("bh", 0.1),
    ("bh", 0.2),
    ("bh_adaptive", 0.1),
    ("bh_adaptive", 0.2),
]


def draws():
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "draws")
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), str(DRAWS), path], check=True)
        values = np.fromfile(path)
    return values[1:].reshape(DRAWS, 4, int(values[0]))


def outcome(hits, p, null):
    """Whether the last hit is false, the hits, and the cost of false hits plus missed effects."""
    last_false = hits.any() and null[np.argmax(np.where(hits, p, -1))]
    return last_false, hits.sum(), COST * (hits & null).sum() + (~hits & ~null).sum()


def main():
    outcomes, failures, misshapen = {}, 0, 0
    for null, p, by_qvalue, by_fdrtool in draws():
        lists = {f"`{name}` {level}": adjust(p, name) <= level for name, level in CALLS}
        lists |= {"qvalue lfdr 0.2": by_qvalue <= 0.2, "fdrtool lfdr 0.2": by_fdrtool <= 0.2}
        misshapen += any(shape_notices(np.sort(p)))
        failures += np.isnan(by_qvalue).all() + np.isnan(by_fdrtool).all()
        for name, hits in lists.items():
            outcomes.setdefault(name, []).append(outcome(hits, p, null == 1))

    def mean(values, digits):
        return f"{values.mean():.{digits}f} ± {values.std(ddof=1) / DRAWS**0.5:.{digits}f}"

    sl_loss = np.array(outcomes["`sl` 0.2"])[:, 2]
    print(
        "| List | Last hit false | Hits | Loss | Loss minus `sl`'s | Median loss |\n"
        + "|---" * 6
        + "|"
    )
    for name, rows in outcomes.items():
        false, hits, loss = np.array(rows).T
        cells = [name, mean(false, 2), mean(hits, 0), mean(loss, 0), mean(loss - sl_loss, 0)]
        print("|", " | ".join([*cells, f"{np.median(loss):.0f}"]), "|")
    print(f"\nR's estimators stopped with an error {failures} times; that counts as no hits.")
    print(f"{misshapen / DRAWS:.0%} of the draws get a shape code.")


if __name__ == "__main__":
    main()
