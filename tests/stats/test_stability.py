"""The check against the samples: its parts against R and the definition, and whole experiments."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from experiments import Table, analyse, batch, check, simulate, treatment
from scipy import stats
from support import EXAMPLE
from supportline.stats.adjustment import support_line
from supportline.stats.designs import Design, covariates_of
from supportline.stats.moderation import moderate
from supportline.stats.normalisation import log_matrix
from supportline.stats.principal import principal_components
from supportline.stats.robust_fit import robust_slopes
from supportline.stats.shift import Dependence, shift_of
from supportline.stats.stability import check_stability
from supportline.stats.stable import stable_lfdr

SIDES = np.repeat([1, -1], 4)
AIRWAY_SHEET = {"cell": "aabbccdd", "dex": "utututut"}


@pytest.fixture(scope="module")
def airway():
    return pd.read_csv(EXAMPLE / "airway_counts.tsv.gz", sep="\t", index_col=0)


@pytest.fixture(scope="module")
def counts():
    return simulate(treatment(SIDES > 0))[0]


def test_size_factors_are_deseq2s(airway):
    # DESeq2 1.38: estimateSizeFactorsForMatrix
    expected = [1.0236477, 0.8961667, 1.1794861, 0.6700538, 1.1776714, 1.3990365, 0.9207787]
    expected += [0.9445141]
    matrix = log_matrix(airway.to_numpy(float))
    assert matrix.size_factors == pytest.approx(expected, rel=1e-5)
    np.testing.assert_allclose(matrix.logs, np.log2(airway / expected + 0.5), atol=1e-4)


def test_size_factors_survive_a_zero_in_every_gene(counts):
    holed = counts.copy()
    holed[np.arange(len(holed)), np.arange(len(holed)) % 8] = 0
    expected = log_matrix(counts).size_factors
    assert log_matrix(holed).size_factors == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize("unit", [1e-9, 1e-3, 1e5])
def test_the_unit_of_normalised_values_does_not_matter(counts, unit):
    shares = counts / counts.sum(axis=0) * 1e6
    scaled, plain = log_matrix(shares * unit), log_matrix(shares)
    assert not scaled.was_logged
    known = counts > 0
    np.testing.assert_allclose(scaled.logs[known], plain.logs[known] + np.log2(unit), atol=1e-4)


def test_logs_lose_their_median_difference_from_the_row_means(counts):
    logs = np.log2(counts + 0.5) - 8
    offsets = np.median(logs - logs.mean(axis=1, keepdims=True), axis=0)
    matrix = log_matrix(logs)
    assert matrix.was_logged
    np.testing.assert_allclose(matrix.logs, logs - offsets, atol=1e-5)


def test_zeros_are_missing_among_intensities_but_not_among_counts(counts):
    holed = np.where(np.random.default_rng(0).random(counts.shape) < 0.05, 0, counts)
    assert np.array_equal(np.isnan(log_matrix(holed * 1e4).logs), holed == 0)
    assert not np.isnan(log_matrix(holed).logs).any()


def test_moderation_is_limmas(airway):
    # limma 3.54: squeezeVar(variances, 3, means)
    logs = np.log2(airway[(airway >= 10).all(axis=1)].to_numpy(float)[:2000, ::2])
    moderated = moderate(logs.var(axis=1, ddof=1), 3, logs.mean(axis=1))
    expected = [0.07060881394, 0.07313730264, 0.08288440597, 0.06553908499, 0.16952814954]
    assert moderated.df == pytest.approx(3 + 30.59963645)
    assert moderated.sd[[0, 1, 2, 999, 1999]] ** 2 == pytest.approx(expected)


def test_robust_slopes_are_those_of_rlm():
    # MASS: rlm with psi.bisquare, started from rlm with psi.huber
    i = np.arange(1, 301)
    x = np.column_stack([np.sin(i), np.cos(2 * i)])
    y = x @ [1, -2] + np.sin(i**2) + (i % 6 == 0) * (8 * x[:, 0] + 5)
    assert robust_slopes(x, y) == pytest.approx([1.116074409, -1.934919105], abs=1e-4)


def defined_shift(logs, design_matrix):
    """The definition, step by step. The group is the last column of the design."""
    q, r = np.linalg.qr(design_matrix, mode="complete")
    k = design_matrix.shape[1]
    b, residuals = logs @ q[:, k - 1] * np.sign(r[k - 1, k - 1]), logs @ q[:, k:]
    n, means = residuals.shape[1], logs.mean(axis=1)

    def score(t, df):
        return np.sign(t) * stats.norm.isf(stats.t.sf(np.abs(t), df))

    plain = moderate((residuals**2).mean(axis=1), n, means)
    scaled = residuals / plain.sd[:, None]
    d, v = np.linalg.eigh(scaled.T @ scaled / len(logs))
    u = residuals @ v
    noise = moderate((u**2 / d).mean(axis=1), n, means)
    g = robust_slopes(u / noise.sd[:, None], b / noise.sd)
    g *= min(1, np.sqrt(8 / n / (g @ g)))
    t = (b - u @ g) / (noise.sd * np.sqrt(np.median(d) * (1 + g @ g)))
    return score(t, noise.df) - score(b / plain.sd, plain.df)


@pytest.mark.parametrize("lane", [[1, 1, 1, 0, 1, 0, 0, 0], [1.2, 1, 0.8, 1, 0, 0.2, -0.2, 0]])
def test_the_shift_follows_its_definition(lane):
    """The second batch nearly equals the groups, so that the slopes reach their cap."""
    logs = log_matrix(simulate(treatment(SIDES > 0), batch(lane))[0]).logs.astype(float)
    design = Design.of(SIDES, list(covariates_of({"sex": "fmfmmffm"})))
    expected = defined_shift(logs, np.column_stack([np.ones(8), [1, 0, 1, 0, 0, 1, 1, 0], SIDES]))
    np.testing.assert_allclose(shift_of(logs, design).scores, expected, atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_stable_values_follow_their_definition(seed):
    rng = np.random.default_rng(seed)
    p = np.sort(np.append(rng.random(300) ** 5, [1, 1e-320]))
    effect, shift = rng.normal(size=p.size), rng.normal(0, 1.5, p.size)
    eligible = np.abs(effect) > 0.1 * seed
    z = (stats.norm.isf(p / 2) + np.sign(effect) * shift)[eligible]
    shifted_p = 2 * stats.norm.sf(np.abs(z))
    shifted = support_line(np.sort(shifted_p), 400)[shifted_p.argsort().argsort()]
    expected = np.ones(p.size)
    expected[eligible] = np.where(z > 0, np.maximum(support_line(p[eligible], 400), shifted), 1)
    assert stable_lfdr(p, effect, shift, 400, eligible) == pytest.approx(expected)


def test_without_a_shift_the_stable_values_are_those_of_sl():
    p = np.array([0, 0, 0.01, 0.02, 0.03, 0.6, 1])
    effect = np.array([np.inf, -1, np.nan, 0, 1, 1, -1])
    assert np.array_equal(stable_lfdr(p, effect, np.zeros(7), 7), support_line(p, 7))
    assert stable_lfdr(p, effect, np.full(7, -3.0), 7)[:2] == pytest.approx([0, 0])


@pytest.mark.parametrize(
    ("file", "n_stable", "n_stable_with_cell"),
    [("airway_deseq2.csv.gz", 3569, 3401), ("airway_limma.tsv.gz", 4826, 4662)],
)
def test_airway_has_the_reference_values(airway, file, n_stable, n_stable_with_cell):
    results = pd.read_csv(EXAMPLE / file, sep="," if "csv" in file else "\t", index_col=0).dropna()
    results = results.rename(columns={"logFC": "log2FoldChange", "P.Value": "pvalue"})
    results = results.sort_values("pvalue")
    rows = airway.index.get_indexer(results.index)
    table = Table(rows, results["log2FoldChange"].to_numpy(), results["pvalue"].to_numpy())
    values = airway.to_numpy(np.float32)
    for sheet in ({}, AIRWAY_SHEET):
        result = check(values, table, **sheet)
        assert result.groups.sides.tolist() == [-1, 1] * 4
        assert np.sum(result.lfdr <= 0.2) == pytest.approx(n_stable, rel=0.01)
        assert np.all(result.lfdr >= support_line(table.p, table.p.size))
        assert result.dependence is None

    paired = Design.of(result.groups.sides, list(covariates_of({"cell": AIRWAY_SHEET["cell"]})))
    shift = shift_of(log_matrix(values).logs[rows].astype(float), paired).scores
    lfdr = stable_lfdr(table.p, table.effect, shift, table.p.size)
    assert np.sum(lfdr <= 0.2) == pytest.approx(n_stable_with_cell, rel=0.01)


def test_false_hits_of_an_undeclared_batch_go_and_its_column_is_named():
    sides, lane = np.repeat([1, -1], 8), "aaaaaaababbbbbbb"
    counts, (truth, _) = simulate(treatment(sides > 0), batch([x == "a" for x in lane], 0.8))
    table = analyse(counts, sides)
    result = check(counts, table, sex="fm" * 8, lane=lane)
    is_null = truth[table.rows] == 0
    hits, stable = support_line(table.p, table.p.size) <= 0.2, result.lfdr <= 0.2
    assert np.sum(hits & is_null) > 500
    assert np.sum(stable & is_null) < 0.3 * np.sum(hits & is_null)
    assert np.sum(stable & ~is_null) > 0.8 * np.sum(hits & ~is_null)
    assert result.pattern_column == "lane"
    assert check(counts, table, sex="fm" * 8).pattern_column is None


@pytest.mark.parametrize(("original", "copy"), [(0, 1), (2, 6)])
@pytest.mark.parametrize("sheet", [{}, {"condition": "ttttcccc"}])
def test_a_copied_sample_is_named(counts, original, copy, sheet):
    copied = counts.copy()
    copied[:, copy] = counts[:, original]
    result = check(copied, analyse(copied, SIDES), **sheet)
    if sheet or SIDES[original] == SIDES[copy]:
        assert result.dependence == Dependence(1, (original, copy))
        assert result.groups.sides.tolist() == SIDES.tolist()
        assert np.isfinite(result.lfdr).all()
    else:  # the two cancel, so the numbers cannot tell that they were used
        assert result.groups.sides.tolist() == [1, 1, 0, 1, -1, -1, 0, -1]


def test_a_mixture_of_logs_is_dependent(counts):
    logs = np.log2(counts + 0.5)
    logs[:, 7] = (logs[:, 4] + logs[:, 5]) / 2
    result = check(logs, analyse(2**logs, SIDES), condition="ttttcccc")
    assert result.dependence == Dependence(1, (4, 5, 7))


def test_groups_of_copies_have_too_few_replicates(counts):
    copied = counts[:, [0, 0, 0, 0, 4, 4, 5, 5]]
    result = check(copied, analyse(copied, SIDES), condition="ttttcccc")
    assert (result.obstacle, result.lfdr) == ("few_replicates", None)
    assert result.dependence == Dependence(5, tuple(range(8)))


def test_constant_zero_and_missing_genes_hardly_change_the_other_values(counts):
    table = analyse(counts, SIDES)
    spoilt = counts.copy()
    spoilt[:50], spoilt[50:100], spoilt[100:150, 3], spoilt[150:160] = 0, 7, np.nan, np.nan
    rows = np.where(table.rows >= 2950, -1, table.rows)
    result = check(spoilt, replace(table, rows=rows))
    assert result.n_matched == 2950
    assert np.isfinite(result.lfdr).all()
    assert np.mean((result.lfdr <= 0.2) == (check(counts, table).lfdr <= 0.2)) > 0.99


def test_rows_that_are_not_eligible_are_never_stable(counts):
    table = analyse(counts, SIDES)
    eligible = np.abs(table.effect) > 1
    lfdr = check_stability(log_matrix(counts), table.rows, table.effect, table.p, eligible).lfdr
    assert np.all(lfdr[~eligible] == 1)
    assert np.mean(lfdr[eligible] <= 0.2) > 0.9


def test_each_obstacle_is_named_and_the_components_are_still_there(counts):
    table = analyse(counts, SIDES)
    three = [0, 1, 4]
    cases = [
        ("no_effects", counts, replace(table, effect=None)),
        ("no_effects", counts, replace(table, effect=table.effect * np.nan)),
        ("no_pvalues", counts, replace(table, p=None)),
        ("few_genes", counts, replace(table, rows=np.where(table.rows < 999, table.rows, -1))),
        ("few_genes", counts, replace(table, rows=np.where(table.rows < 20, table.rows, -1))),
        ("few_replicates", counts[:, three], analyse(counts[:, three], SIDES[three])),
    ]
    for obstacle, values, results in cases:
        result = check(values, results)
        assert (result.obstacle, result.lfdr) == (obstacle, None)
        assert result.components.scores.shape == (values.shape[1], 2)
        assert result.components.scores.any()


@pytest.mark.parametrize("values", [np.zeros((3000, 4)), np.ones((3000, 4)), np.ones((3000, 1))])
def test_a_matrix_in_which_nothing_varies_has_too_few_genes(counts, values):
    assert check(values, analyse(counts, SIDES)).obstacle == "few_genes"


def test_components_are_those_of_the_singular_value_decomposition(counts):
    logs = np.log2(counts[:500] + 1)
    _, lengths, directions = np.linalg.svd(logs.T - logs.mean(axis=1), full_matrices=False)
    expected = (logs.T - logs.mean(axis=1)) @ directions[:2].T
    components = principal_components(logs, np.arange(8))
    np.testing.assert_allclose(np.abs(components.scores), np.abs(expected), atol=1e-5)
    assert components.explained == pytest.approx(lengths[:2] ** 2 / np.sum(lengths**2), abs=1e-5)
    assert np.array_equal(principal_components(-logs, np.arange(8)).scores, components.scores)
    assert np.all(components.scores.max(axis=0) >= -components.scores.min(axis=0))
