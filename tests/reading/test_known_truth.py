"""Tables made from a known experiment, in random shapes, are read right or refused."""

import re
import shlex
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control
from support import defined_hits, deseq2, pvalues, save
from supportline import InputError
from supportline.reading.checksum import Checksum
from supportline.reading.contrast import stable_order
from supportline.reading.evidence import Evidence, weigh

# The id, the effect, the raw and the adjusted p-values; and whether those are Bonferroni's.
LAYOUTS = [
    (["gene_id", "log2FoldChange", "pvalue", "padj"], False),
    (["ID", "logFC", "P.Value", "adj.P.Val"], False),
    (["gene", "avg_log2FC", "p_val", "p_val_adj"], True),
    (["names", "logfoldchanges", "pvals", "pvals_adj"], False),
    (["locus", "change", "chance", "FDR"], False),
    (["Merkmal", "log2FC", "Wert", "korrigiert"], False),
]
CUTS = ["pvalue <= 1", "pvalue <= 1", "bh < 0.2", "pvalue < 0.05"]


def made_up(seed):
    """The text, and for each family its tests' ids by p-value, its listed p-values and its size."""
    rng = np.random.default_rng(seed)
    names, is_bonferroni = LAYOUTS[rng.integers(len(LAYOUTS))]
    cut, digits = rng.choice(CUTS), rng.choice(["%.17g", "%.17g", "%.6g", "%.3g"])
    parts, truths = [], []
    for number in range(rng.integers(1, 4)):
        table = deseq2(int(rng.integers(200, 600)), 0.3, 10 * seed + number).assign(
            bh=lambda t: t["padj"]
        )
        if is_bonferroni:
            table["padj"] = np.minimum(table["pvalue"] * len(table), 1)
        listed = table.query(cut).sort_values("pvalue")
        truths.append((listed, len(table)))
        shown = listed[["log2FoldChange", "pvalue", "padj"]].sample(frac=1, random_state=seed)
        parts.append(shown.reset_index().set_axis(names, axis=1))
    if rng.random() < 0.4:
        table = pd.concat(parts, axis=1)
    else:
        group = str(rng.choice(["contrast", "cluster", "Vergleich"]))
        table = pd.concat([part.assign(**{group: f"c{i}"}) for i, part in enumerate(parts)])
    return table.to_csv(index=False, float_format=str(digits)), truths, digits == "%.3g"


def test_every_shape_is_read_right_or_refused(call):
    outcomes = Counter()
    for seed in range(150):
        text, truths, is_rough = made_up(seed)
        try:
            result = call(text, {"sl": [0.2]})
        except InputError:
            outcomes["refused"] += 1
            continue
        outcomes["read"] += 1
        assert len(result.summary) == len(truths), seed
        hits = result.hits("sl", 0.2)
        for row, (listed, size) in zip(result.summary.itertuples(), truths, strict=True):
            own = hits[hits["test_family"] == row.family].set_index("feature_id")
            count = defined_hits(listed["pvalue"], "sl", 0.2, n_tests=size)
            if np.isnan(row.n_tests):
                assert "from_adjusted" in row.warnings, seed
            else:
                assert row.n_tests == pytest.approx(size, rel=0.01 * is_rough), seed
            # Rounding can move the end of a list across a nearly flat stretch.
            assert len(own) == pytest.approx(count, rel=0.1 * is_rough), seed
            assert set(own.index) <= set(listed.index[: len(own) + 3 * is_rough]), seed
            effects = listed["log2FoldChange"][own.index]
            np.testing.assert_allclose(own["test_effect"], effects, rtol=0.01, err_msg=str(seed))
    assert outcomes["read"] >= 120


@pytest.mark.parametrize("kind", ["shuffled", "another test's", "uniform", "zeros", "ones"])
def test_a_column_that_does_not_belong_to_the_p_values_proves_nothing(kind):
    for seed in range(200):
        rng = np.random.default_rng(seed)
        size = int(rng.integers(10, 300))
        p = np.sort(pvalues(1000, 0.3, seed))[:size]
        q = {
            "shuffled": rng.permutation(false_discovery_control(p)),
            "another test's": false_discovery_control(pvalues(size, 0.3, seed + 1)),
            "uniform": np.sort(rng.random(size)),
            "zeros": np.zeros(size),
            "ones": np.ones(size),
        }[kind]
        checksum = Checksum(p, q, lambda p=p, q=q: (p * 1e-15, q * 1e-15))
        assert checksum.proof is None, seed
        assert weigh([checksum]) < Evidence.PROPORTIONAL, seed


def test_every_option_that_a_refusal_names_works(cli, tmp_path):
    full = deseq2(400)
    long = pd.concat({"a": full, "b": deseq2(seed=1)}, names=["Teil", "gene"]).reset_index()
    refused = [
        full[["log2FoldChange", "pvalue"]].rename(columns={"pvalue": "chance"}),
        full.assign(pval=full["pvalue"][::-1].to_numpy()).drop(columns="padj"),
        long.drop(columns="padj"),
        full.assign(padj=["see text", *full["padj"][1:]]),
    ]
    for table in refused:
        path = save(tmp_path / "t", table)
        status, _, message = cli("inspect", path)
        remedies = re.findall(r"use (--.*?) \(columns", message)
        assert (status, bool(remedies)) == (2, True), message
        assert {cli("inspect", path, *shlex.split(options))[0] for options in remedies} == {0}


def test_an_option_that_would_not_help_is_not_named(call):
    with pytest.raises(InputError) as refusal:
        call("gene,pvalue,padj\na,1.5,see text\nb,0.2,0.3\n")
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize("size", [0, 1, 2, 1023, 1024, 20_000])
def test_the_quick_order_is_that_of_a_stable_sort(size):
    rng = np.random.default_rng(size)
    neighbours = 0.3 + np.arange(50) * 2.0**-54
    edges = [0.0, -0.0, 1.0, 5e-324, -5e-324, np.inf, -np.inf]
    values = rng.choice(np.r_[neighbours, -neighbours, edges, rng.normal(size=size)], size)
    np.testing.assert_array_equal(stable_order(values), np.argsort(values, kind="stable"))
