"""A word in a contrast's label is never taken for what the column holds."""

import numpy as np
import pandas as pd
import pytest
from support import defined_hits, deseq2, read_record, reading_codes, save
from supportline import InputError
from supportline.reading import vocabulary
from supportline.reading.reader import read_frame
from supportline.settings.options import Reading

WORDS = sorted(
    {
        term
        for name, terms in vars(vocabulary).items()
        if name.isupper() and name not in ("RAW_P", "ADJUSTED_P", "LOG_P")
        for term in terms
    }
    | {"p", "q", "raw", "neg", "t", "f", "intercept"}
)
# Half of the labels come from the words that change what a p-value column means.
DECISIVE = [*vocabulary.ADJUSTING, *vocabulary.NOT_VALUES, "ln", "log", "log10", "raw", "p", "se"]
STYLES = [
    ("log2FoldChange", "pvalue", "padj"),
    ("logFC", "P.Value", "adj.P.Val"),
    ("log2FC", "p_val", "FDR"),
]


def random_label(rng):
    def word():
        text = str(rng.choice(DECISIVE if rng.random() < 0.5 else WORDS))
        return str(rng.choice([text, text.upper(), text.capitalize()]))

    shape = rng.choice(["{}_vs_{}", "{}_vs_WT", "KO.vs.{}", "{}-{}", "{}", "day7_{}"])
    return shape.format(word(), word())


def wide_table(seed):
    """The table, and for each contrast its columns' names and its p-values."""
    rng = np.random.default_rng(seed)
    style = STYLES[rng.integers(len(STYLES))]
    pattern = rng.choice(["{measure}_{label}", "{label}_{measure}", "{measure}.{label}"])
    labels = {label.lower(): label for label in (random_label(rng) for _ in range(3))}
    columns, truths = {"gene": [f"G{i}" for i in range(120)]}, {}
    for number, label in enumerate(list(labels.values())[: rng.integers(1, 4)]):
        truth = deseq2(120, 0.3, 10 * seed + number)
        effect, p, q = (pattern.format(measure=measure, label=label) for measure in style)
        columns |= {effect: truth["log2FoldChange"].to_numpy(), p: truth["pvalue"].to_numpy()}
        if seed % 3:
            columns[q] = truth["padj"].to_numpy()
        truths[p] = effect, np.sort(truth["pvalue"])
    return pd.DataFrame(columns), truths


def test_every_contrast_is_read_right_or_named_as_unused():
    n_contrasts = n_read = n_with_effect = 0
    for seed in range(300):
        frame, truths = wide_table(seed)
        n_contrasts += len(truths)
        try:
            table = read_frame(frame, Reading())
        except InputError:
            assert seed % 3 == 0, list(frame)  # with adjusted values, the numbers decide
            continue
        unused = " ".join(f.value for f in table.findings if f.topic == "columns not used")
        families = list(table.families)
        for column, (effect, p) in truths.items():
            family = next((f for f in families if np.array_equal(f.sorted_p, p)), None)
            if family is None:
                assert repr(column) in unused, list(frame)
                continue
            families.remove(family)
            assert family.effect is None or family.effect.column == effect, list(frame)
            n_read += 1
            n_with_effect += family.effect is not None
            assert family.n_tests == 120 or seed % 3 == 0, list(frame)
        assert not families, list(frame)
    assert n_read > 0.97 * n_contrasts
    assert n_with_effect > 0.95 * n_read


def labelled(labels, measures=("log2FoldChange", "pvalue", "padj")):
    parts = [deseq2(seed=n)[list(measures)].add_suffix(f"_{x}") for n, x in enumerate(labels)]
    return pd.concat(parts, axis=1)


@pytest.mark.parametrize("measures", [("log2FoldChange", "pvalue", "padj"), ("pvalue",)])
def test_families_are_named_by_their_labels(call, measures):
    labels = ["KO_vs_WT", "FLAG_vs_IgG", "RANK_vs_WT", "Tumor_vs_Adj", "LN_vs_blood", "LN"]
    result = call(labelled(labels, measures), {"sl": [0.2]})
    expected = [defined_hits(deseq2(seed=n)["pvalue"], "sl", 0.2) for n in range(len(labels))]
    assert result.summary["family"].tolist() == labels
    assert result.summary["n_hits"].tolist() == expected
    assert not reading_codes(result)


def test_a_label_does_not_change_the_effects_scale(cli, tmp_path):
    table = labelled(["LN_vs_log10"]).rename(columns=lambda n: n.replace("log2Fold", "logFold"))
    cli("call", save(tmp_path / "t", table), "--out", tmp_path / "out")
    assert read_record(tmp_path / "out")["families"][0]["effect"]["scale"] is None


def test_adjusted_values_stay_adjusted_beside_an_adjusted_effect(call):
    table = deseq2()[["log2FoldChange", "padj"]].set_axis(["log2FC_adj", "pvalue_adj"], axis=1)
    assert reading_codes(call(table)) == {"from_adjusted"}


def test_ranks_beside_ranks_are_no_contrast(call):
    table = deseq2()
    ranks = table[["log2FoldChange", "pvalue"]].rank().add_suffix("_rank")
    assert call(table.join(ranks), {"sl": [0.2]}).summary["family"].tolist() == ["all"]


def test_a_proved_pair_without_names_is_read_beside_a_named_one(call):
    table = deseq2().assign(Wert=deseq2(seed=1)["pvalue"], korrigiert=deseq2(seed=1)["padj"])
    assert call(table, {"sl": [0.2]}).summary["family"].tolist() == ["pvalue", "Wert"]


def test_two_tools_in_one_block_keep_their_own_effects(call):
    limma = deseq2(seed=1)[["log2FoldChange", "pvalue", "padj"]]
    table = deseq2().join(limma.set_axis(["logFC", "P.Value", "adj.P.Val"], axis=1))
    effects = call(table).annotated.groupby("test_family")["test_effect"]
    np.testing.assert_allclose(effects.get_group("pvalue"), table["log2FoldChange"])
    np.testing.assert_allclose(effects.get_group("P.Value"), table["logFC"])


@pytest.mark.parametrize(
    ("column", "source", "says"),
    [
        ("padj_B", "padj", "no raw p-values go with them"),
        ("p_B", "pvalue", "no adjusted column confirms"),
        ("pvalue_FLAG", "pvalue", "no adjusted column confirms"),
    ],
)
def test_a_column_that_is_left_unused_is_named_in_the_terminal(cli, tmp_path, column, source, says):
    table = labelled(["A"]).assign(**{column: deseq2(seed=5)[source]})
    status, _, said = cli("call", save(tmp_path / "t", table), "--out", tmp_path / "out")
    assert status == 0
    assert f"columns not used: {column!r} ({says}" in said


def test_a_second_form_of_the_same_values_is_named_only_by_inspect(cli, tmp_path):
    table = deseq2().assign(minus_log10_p=lambda t: -np.log10(t["pvalue"]))
    path = save(tmp_path / "t", table)
    assert "minus_log10_p" not in cli("call", path, "--out", tmp_path / "out")[2]
    assert "minus_log10_p" in cli("inspect", path)[1]
