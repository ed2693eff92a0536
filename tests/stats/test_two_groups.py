"""The groups that arithmetic finds, in experiments whose true groups are known."""

from dataclasses import replace

import numpy as np
import pytest
from experiments import analyse, batch, check, simulate, treatment
from scipy.stats import norm

SIDES = np.repeat([1, -1], 4)
CONDITION = "ttttcccc"


@pytest.fixture(scope="module")
def counts():
    return simulate(treatment(SIDES > 0))[0]


def sides_of(result):
    assert result.groups is not None, (result.obstacle, result.correlation)
    return result.groups.sides.tolist()


@pytest.mark.parametrize("log_of_means", [False, True])
@pytest.mark.parametrize("sizes", [(2, 2), (3, 3), (2, 7), (20, 25)])
def test_groups_are_found_without_a_sheet(sizes, log_of_means):
    sides = np.repeat([1, -1], sizes)
    counts, _ = simulate(treatment(sides > 0))
    result = check(counts, analyse(counts, sides, log_of_means=log_of_means))
    assert sides_of(result) == sides.tolist()
    assert result.groups.levels is None
    assert result.correlation > 0.99


def test_shuffled_columns_change_only_the_order(counts):
    table, order = analyse(counts, SIDES), [5, 2, 7, 0, 1, 6, 4, 3]
    straight, shuffled = check(counts, table), check(counts[:, order], table)
    assert sides_of(shuffled) == SIDES[order].tolist()
    assert shuffled.lfdr == pytest.approx(straight.lfdr, rel=1e-4)
    assert shuffled.components.scores == pytest.approx(straight.components.scores[order], abs=1e-4)


def test_swapped_groups_swap_the_levels_and_keep_the_hits(counts):
    table = analyse(counts, SIDES)
    straight = check(counts, table, condition=CONDITION)
    swapped = check(counts, replace(table, effect=-table.effect), ("t", "c"), condition=CONDITION)
    assert (straight.groups.levels, swapped.groups.levels) == (("t", "c"), ("c", "t"))
    assert sides_of(swapped) == (-SIDES).tolist()
    assert swapped.lfdr == pytest.approx(straight.lfdr, rel=1e-4)


@pytest.mark.parametrize("sheet", [{}, {"group": "aaabbbccc"}])
def test_a_third_group_is_left_out(sheet):
    sides = np.repeat([-1, 0, 1], 3)
    counts, _ = simulate(treatment(sides > 0), batch(sides == 0, sd=1.5))
    result = check(counts, analyse(counts, sides), **sheet)
    assert sides_of(result) == sides.tolist()
    assert result.components.samples.tolist() == [0, 1, 2, 6, 7, 8]


@pytest.mark.parametrize("log_of_means", [False, True])
def test_a_balanced_block_stays_out_of_the_design(log_of_means):
    donors = np.tile(np.eye(4), 2)
    counts, _ = simulate(treatment(SIDES > 0), *(batch(donor, 0.3) for donor in donors))
    table = analyse(counts, SIDES, *donors[1:], log_of_means=log_of_means)
    result = check(counts, table, sample="12345678", donor="wxyzwxyz", condition=CONDITION)
    assert (result.groups.columns, result.groups.adjusted_for) == (("condition",), ())


@pytest.mark.parametrize("sd", [0.3, 1.5])
def test_an_unbalanced_batch_joins_the_design_if_the_table_was_corrected_for_it(sd):
    lane = np.array([1, 1, 1, 0, 1, 0, 0, 0])
    counts, _ = simulate(treatment(SIDES > 0), batch(lane, sd))
    sheet = {"lane": map(str, lane), "sex": "fmfmmffm", "condition": CONDITION}
    sheet = {name: tuple(column) for name, column in sheet.items()}
    corrected = check(counts, analyse(counts, SIDES, lane), **sheet)
    assert sides_of(corrected) == SIDES.tolist()
    assert corrected.groups.adjusted_for == ("lane",)
    assert check(counts, analyse(counts, SIDES), **sheet).groups.adjusted_for == ()


def test_columns_of_numbers_join_as_amounts_or_as_levels():
    sides = np.repeat([1, -1], 8)
    age = np.array([61, 55, 70, 48, 66, 59, 40, 72, 35, 44, 52, 29, 60, 38, 41, 33])
    run = np.array([1, 1, 1, 1, 2, 2, 3, 3, 1, 2, 2, 2, 2, 2, 3, 3])
    counts, _ = simulate(treatment(sides > 0), batch(age / 30 - 2), batch(run == 2))
    table = analyse(counts, sides, age, run == 2, run == 3)
    result = check(counts, table, age=map(str, age), run=map(str, run), sick=map(str, sides))
    assert sides_of(result) == sides.tolist()
    assert set(result.groups.adjusted_for) == {"age", "run"}


@pytest.mark.parametrize("sd", [0.1, 0.3, 0.5, 0.8])
@pytest.mark.parametrize("lanes", ["110100", "11101000", "1100100", "11111111101000000000"])
@pytest.mark.parametrize("has_sheet", [False, True])
def test_a_correction_that_no_sheet_lists_gives_the_true_groups_or_none(lanes, sd, has_sheet):
    lane = np.array(list(lanes), float)
    sides = np.where(np.arange(lane.size) < lane.size / 2, 1, -1)
    counts, _ = simulate(treatment(sides > 0), batch(lane, sd))
    sheet = {"condition": map(str, sides)} if has_sheet else {}
    result = check(counts, analyse(counts, sides, lane), **sheet)
    assert result.groups is None or sides_of(result) == sides.tolist()


def test_pairs_of_ages_do_not_crowd_out_the_groups():
    age = np.array([61, 55, 70, 55, 58, 40, 44, 35])
    counts, _ = simulate(treatment(SIDES > 0), batch(age / 20 - 2.5, 1))
    result = check(counts, analyse(counts, SIDES, age), age=map(str, age), condition=CONDITION)
    assert sides_of(result) == SIDES.tolist()
    assert result.groups.adjusted_for == ("age",)


def test_a_batch_of_one_group_is_not_taken_for_outliers():
    lane = np.array([0, 0, 1, 1, 0, 0, 0, 0])
    counts, _ = simulate(treatment(SIDES > 0), batch(lane))
    # A count model with a term for the lane estimates the effect from the other lane alone.
    table = analyse(counts, SIDES * (1 - lane), log_of_means=True)
    result = check(counts, table, lane=map(str, lane), condition=CONDITION)
    assert sides_of(result) == SIDES.tolist()
    assert result.groups.adjusted_for == ("lane",)


def test_groups_can_combine_two_columns():
    drug, mutant = np.tile(np.repeat([1, 0], 3), 2), np.repeat([0, 1], 6)
    counts, _ = simulate(treatment(drug), treatment(mutant), treatment(drug * mutant))
    sides = (2 * drug - 1) * mutant
    result = check(counts, analyse(counts, sides), drug="dddnnn" * 2, strain="w" * 6 + "m" * 6)
    assert sides_of(result) == sides.tolist()
    assert (result.groups.columns, result.groups.levels) == (("drug", "strain"), ("d, m", "n, m"))


def test_a_level_can_stand_against_the_rest():
    sides = np.repeat([1, -1, 1], 3)
    counts, _ = simulate(*(treatment(np.repeat(level, 3)) for level in np.eye(3)))
    result = check(counts, analyse(counts, sides), tissue="aaabbbccc")
    assert sides_of(result) == sides.tolist()
    assert result.groups.levels == ("not b", "b")


@pytest.mark.parametrize(("size", "dropped"), [(4, [2]), (30, [3, 17, 41])])
def test_outliers_that_the_analysis_dropped_are_left_out(size, dropped):
    sides = np.repeat([1, -1], size)
    outliers = [batch(np.arange(2 * size) == sample, 1) for sample in dropped]
    counts, _ = simulate(treatment(sides > 0), *outliers)
    sides[dropped] = 0
    result = check(counts, analyse(counts, sides), condition="t" * size + "c" * size)
    assert sides_of(result) == sides.tolist()
    assert result.groups.levels == ("t", "c")


@pytest.mark.parametrize("column", ["abababab", "tttcccct", [None] * 8])
def test_a_sheet_without_the_groups_leaves_them_unnamed(counts, column):
    result = check(counts, analyse(counts, SIDES), column=column)
    assert sides_of(result) == SIDES.tolist()
    assert (result.groups.columns, result.groups.levels) == ((), None)


def test_the_base_of_the_effects_and_a_few_wild_ones_do_not_matter(counts):
    table = analyse(counts, SIDES)
    effect = table.effect * np.log10(2)
    effect[:60] = np.tile([np.inf, -np.inf, np.nan], 20)
    effect[100:105] = 30
    result = check(counts, replace(table, effect=effect))
    assert sides_of(result) == SIDES.tolist()
    assert result.correlation > 0.99


@pytest.mark.parametrize("sheet", [{}, {"condition": CONDITION}])
def test_strongly_shrunken_effects_still_give_the_groups(sheet):
    counts, _ = simulate((SIDES > 0, 0.02, 1.2))
    table = analyse(counts, SIDES)
    chance_of_an_effect = 1 / (1 + 100 * np.exp(-(norm.isf(table.p / 2) ** 2) / 2))
    shrunken = replace(table, effect=table.effect * chance_of_an_effect)
    assert np.corrcoef(table.effect, shrunken.effect)[0, 1] < 0.8
    assert sides_of(check(counts, shrunken, **sheet)) == SIDES.tolist()


@pytest.mark.parametrize("sheet", [{}, {"condition": CONDITION}])
def test_unrelated_counts_are_a_mismatch(counts, sheet):
    unrelated, _ = simulate(treatment(SIDES > 0), seed=1)
    result = check(unrelated, analyse(counts, SIDES), **sheet)
    assert (result.obstacle, result.groups, result.lfdr) == ("mismatch", None, None)
    assert abs(result.correlation) < 0.15
    assert result.components.scores.shape == (8, 2)


def test_a_trend_is_not_taken_for_its_two_ends():
    dose = np.repeat([0, 1, 2, 3], 3)
    counts, _ = simulate(treatment(dose / 3))
    table = analyse(counts, 2 * dose - 3)
    assert check(counts, table, dose=map(str, dose)).obstacle == "mismatch"
    assert check(counts, table).groups is None


def test_splits_that_fit_alike_are_in_doubt_until_direction_names_one():
    sides = np.repeat([1, 0, -1], 3)
    counts, _ = simulate((sides >= 0, 0.5, 1.2))
    table = analyse(counts, sides)
    # An unknown correction blurs the effects by more than the first two groups differ.
    blur = np.random.default_rng(0).normal(0, 0.22, table.effect.size)
    table = replace(table, effect=table.effect + blur, p=None)
    assert check(counts, table).obstacle == "doubt"
    doubtful = check(counts, table, group="aaabbbccc")
    assert (doubtful.obstacle, doubtful.groups) == ("doubt", None)
    assert doubtful.candidates == (("a", "c"), ("b", "c"))
    assert sides_of(check(counts, table, ("c", "a"), group="aaabbbccc")) == sides.tolist()


def test_a_sample_without_values_is_in_no_group(counts):
    table = analyse(counts, SIDES)
    result = check(
        np.column_stack([np.zeros(len(counts)), counts]), table, condition="t" + CONDITION
    )
    assert sides_of(result) == [0, *SIDES]
    assert result.lfdr == pytest.approx(check(counts, table).lfdr, rel=1e-4)
