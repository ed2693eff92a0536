"""A table with its counts, from the entrances to the files."""

import json

import numpy as np
import pandas as pd
import pytest
import supportline
from experiment_frames import counts_frame, results_frame, sheet_frame
from experiments import batch, simulate, treatment
from support import EXAMPLE, analysed, codes, contents, read_record, read_tsv, save
from supportline import InputError
from supportline.analysis.counts import read_counts
from supportline.analysis.features import make_features
from supportline.analysis.hits import analyse as analyse_table
from supportline.outputs.gene_lists import write_gene_lists
from supportline.outputs.multiqc import multiqc_content
from supportline.outputs.publish import publishing
from supportline.outputs.small_tables import read_records

SIDES = np.repeat([1, -1], 4)
SAMPLE_CODES = {"hidden_variation", "counts_mismatch", "dependent_samples", "not_checked"}


def stable_row(result):
    return result.summary.query("procedure == 'sl_stable'").iloc[0]


@pytest.fixture(scope="module")
def counts():
    return simulate(treatment(SIDES / 2))[0]


@pytest.fixture(scope="module")
def table(counts):
    return results_frame(counts, SIDES)


@pytest.fixture
def called(cli, tmp_path):
    """Runs `call` into tmp_path/out, with each DataFrame saved for the option of its name."""

    def run(table, *options, **files):
        for name, content in files.items():
            options += (f"--{name}", save(tmp_path / f"{name}.csv", content))
        return cli("call", save(tmp_path / "de.csv", table), "--out", tmp_path / "out", *options)

    return run


@pytest.mark.parametrize("samples", [None, EXAMPLE / "airway_samples.tsv"])
@pytest.mark.parametrize(
    ("name", "reference"), [("airway_deseq2.csv.gz", 3569), ("airway_limma.tsv.gz", 4826)]
)
def test_airway_keeps_its_reference_share_and_gets_no_warning(
    cli, tmp_path, name, reference, samples
):
    options = ["--counts", EXAMPLE / "airway_counts.tsv.gz", "--out", tmp_path]
    cli("call", EXAMPLE / name, *options, *(["--samples", samples] if samples else []))
    stable, plain = (read_tsv(tmp_path / "hits" / f"{p}_0.2.tsv") for p in ("sl_stable", "sl"))
    assert len(stable) == pytest.approx(reference, rel=0.03)
    assert set(stable["feature_id"]) < set(plain["feature_id"])
    record = read_record(tmp_path)
    assert {warning["severity"] for warning in record["warnings"]} == {"note"}
    (family,) = record["families"]
    assert family["effect"]["direction"] == (samples and ["treated", "untreated"])
    treated = read_tsv(EXAMPLE / "airway_samples.tsv").query("dex == 'treated'")["sample"]
    assert family["samples"]["groups"][0]["samples"] == list(treated)


def test_counts_only_add_columns_rows_and_files_at_the_end(called, tmp_path, table, counts):
    called(table)
    before = contents(tmp_path / "out")
    plain = {name: read_tsv(tmp_path / "out" / name) for name in ("annotated.tsv", "summary.tsv")}
    called(table, counts=counts_frame(counts))
    assert contents(tmp_path / "out").keys() - before == {"samples.tsv", "hits/sl_stable_0.2.tsv"}

    annotated, summary = (read_tsv(tmp_path / "out" / name) for name in plain)
    assert list(annotated.columns[-2:]) == ["lfdr_sl_stable", "hit_sl_stable_0.2"]
    pd.testing.assert_frame_equal(annotated.iloc[:, :-2], plain["annotated.tsv"])
    assert list(summary.columns) == [*plain["summary.tsv"].columns, "n_stable"]
    expected = [(annotated["lfdr_sl_stable"] <= level).sum() for level in (0.1, 0.2)]
    assert summary.query("procedure == 'sl'")["n_stable"].tolist() == expected
    assert summary.query("procedure != 'sl'")["n_stable"].isna().all()
    in_python = supportline.call(table, counts=counts_frame(counts)).annotated
    pd.testing.assert_frame_equal(in_python.iloc[:, -2:], annotated.iloc[:, -2:])

    called(table)
    assert contents(tmp_path / "out") == before


def test_the_order_of_rows_and_columns_does_not_matter(table, counts):
    shuffled = (
        counts_frame(counts).sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=0)
    )
    first, second = (
        supportline.call(table, counts=matrix, samples=sheet_frame(SIDES)).annotated[
            "lfdr_sl_stable"
        ]
        for matrix in (counts_frame(counts), shuffled)
    )
    assert (first <= 0.2).sum() > 200
    np.testing.assert_allclose(first, second, rtol=1e-3)


@pytest.mark.parametrize(("sign", "direction"), [(1, ["drug", "mock"]), (-1, ["mock", "drug"])])
def test_the_sheet_gives_the_direction(called, tmp_path, counts, sign, direction):
    called(
        results_frame(counts, sign * SIDES), counts=counts_frame(counts), samples=sheet_frame(SIDES)
    )
    assert read_record(tmp_path / "out")["families"][0]["effect"]["direction"] == direction


def test_a_direction_that_the_samples_contradict_is_not_silent(called, table, counts):
    files = {"counts": counts_frame(counts), "samples": sheet_frame(SIDES)}
    assert "counts_mismatch" not in called(table, "--direction", "drug", "mock", **files)[2]
    said = called(table, "--direction", "mock", "drug", **files)[2]
    assert "warning counts_mismatch" in said
    assert "sheet calls 'drug'" in said


def test_a_test_that_took_the_sheet_in_the_wrong_order_is_not_silent(called, counts):
    misordered = results_frame(counts, SIDES[[0, 1, 2, 4, 3, 5, 6, 7]])
    said = called(misordered, counts=counts_frame(counts), samples=sheet_frame(SIDES))[2]
    assert "warning counts_mismatch" in said
    assert "another order" in said


def test_a_sheet_that_lacks_a_sample_or_has_an_interaction_is_no_mismatch(called, table, counts):
    files = {"counts": counts_frame(counts)}
    assert "counts_mismatch" not in called(table, samples=sheet_frame(SIDES)[1:], **files)[2]
    strain = np.tile([1, -1], 4)
    crossed = sheet_frame(SIDES * strain, strain=strain)
    assert "counts_mismatch" not in called(table, samples=crossed, **files)[2]


@pytest.mark.parametrize("has_sheet", [False, True])
def test_each_family_finds_its_own_samples_among_three_groups(called, tmp_path, has_sheet):
    arms = np.repeat(["drug", "mock", "other"], 4)
    counts = simulate(treatment(arms == "drug"), treatment(arms == "other"))[0]
    table = pd.concat(
        [
            results_frame(counts, 1 * (arms == arm) - (arms == "mock")).assign(contrast=arm)
            for arm in ("drug", "other")
        ],
        ignore_index=True,
    )
    files = {"samples": sheet_frame(np.repeat([1, -1, 0], 4))} if has_sheet else {}
    called(table, counts=counts_frame(counts), **files)
    samples = read_tsv(tmp_path / "out" / "samples.tsv")
    assert list(samples.columns) == ["family", "sample", "group", "size_factor", "pc1", "pc2"]
    assert samples["size_factor"].gt(0).all()
    for arm, rows in samples.groupby("family"):
        names = {arm: arm, "mock": "mock"} if has_sheet else {arm: "group A", "mock": "group B"}
        assert rows["group"].fillna("").tolist() == [names.get(name, "") for name in arms]
        assert rows["pc1"].isna().equals(rows["group"].isna())


def test_an_unbalanced_batch_is_named_unless_the_design_corrected_for_it(called, tmp_path):
    sides, days = np.repeat([1, -1], 6), np.array([1, 1, 1, 1, 1, 0, 1, 0, 0, 0, 0, 0])
    counts, (true_effects, _) = simulate(treatment(sides / 2), batch(days))
    files = {
        "counts": counts_frame(counts),
        "samples": sheet_frame(sides, day=np.where(days, "mon", "tue")),
    }

    said = called(results_frame(counts, sides), **files)[2]
    assert "warning hidden_variation" in said
    assert "column 'day'" in said
    hits = read_tsv(tmp_path / "out" / "annotated.tsv")
    false = hits[true_effects[hits["feature_id"].str[1:].astype(int)] == 0]
    assert false["hit_sl_stable_0.2"].sum() < 0.3 * false["hit_sl_0.2"].sum()

    assert "warning" not in called(results_frame(counts, sides, days), **files)[2]
    assert read_record(tmp_path / "out")["families"][0]["samples"]["adjusted_for"] == ["day"]


def test_a_copied_sample_is_named(caplog, counts):
    copied = counts.copy()
    copied[:, 1] = copied[:, 0]
    result = supportline.call(
        results_frame(copied, SIDES), counts=counts_frame(copied), samples=sheet_frame(SIDES)
    )
    assert "dependent_samples" in codes(result)
    assert "'s0', 's1' are copies" in caplog.text


def test_constant_zero_and_missing_genes_keep_their_own_test(table, counts):
    odd = counts_frame(counts.copy())
    constant, zero, gap, absent = table["gene"][:4]
    odd.loc[constant], odd.loc[zero], odd.loc[gap, "s0"] = 7, 0, np.nan
    result = supportline.call(table, counts=odd.drop(absent))
    assert not codes(result) & SAMPLE_CODES
    assert result.annotated["hit_sl_stable_0.2"][:4].all()
    assert result.annotated["lfdr_sl_stable"].notna().all()


@pytest.mark.parametrize("options", [{"min_effect": 1}, {"n_tests": 3050}])
def test_stable_hits_are_among_those_of_sl(table, counts, options):
    result = supportline.call(table, counts=counts_frame(counts), **options)
    assert (result.annotated["lfdr_sl_stable"] >= result.annotated["lfdr_sl"]).all()
    assert stable_row(result)["n_hits"] > 0.8 * len(result.hits("sl", 0.2)) > 0


@pytest.mark.parametrize(
    ("change_table", "change_counts", "says"),
    [
        (lambda t: t.head(300), None, "the table is cut"),
        (lambda t: t.drop(columns="P.Value"), None, "adjusted values alone"),
        (lambda t: t.drop(columns="logFC"), None, "has no effects"),
        (None, lambda c: c.head(900), "900 are in the matrix"),
        (
            None,
            lambda c: counts_frame(simulate(treatment(SIDES / 2), seed=9)[0]),
            "counts_mismatch",
        ),
    ],
)
def test_an_unchecked_family_has_its_lists_and_no_stable_one(
    called, tmp_path, table, counts, change_table, change_counts, says
):
    table, matrix = (change_table or pd.DataFrame)(table), counts_frame(counts)
    matrix = (change_counts or pd.DataFrame)(matrix)
    status, printed, said = called(table, counts=matrix)
    assert (status, printed.split()[-1]) == (0, "NA")
    assert says in said
    annotated = read_tsv(tmp_path / "out" / "annotated.tsv")
    assert annotated["hit_sl_0.2"].sum() > 100
    assert annotated[["lfdr_sl_stable", "hit_sl_stable_0.2"]].isna().all(axis=None)
    assert read_tsv(tmp_path / "out" / "samples.tsv")["pc1"].notna().all()

    summary = read_records(tmp_path / "out" / "summary.tsv")
    assert {summary[-1]["n_hits"], summary[-1]["n_up"], summary[1]["n_stable"]} == {"NA"}
    assert "sl_stable_0.2" not in json.loads(multiqc_content(summary))["data"]["de"]
    assert supportline.call(table, counts=matrix).annotated["hit_sl_stable_0.2"].isna().all()

    plain = analysed(table)
    samples = read_counts(plain.table, matrix, None)
    analysis = analyse_table(plain.table, plain.reading, plain.settings, counts=samples)
    with publishing(tmp_path / "lists", "lists") as stage:
        write_gene_lists(make_features(analysis), stage)
    assert "gene_lists/all/sl_0.2_all.txt" in contents(tmp_path / "lists")
    assert not [name for name in contents(tmp_path / "lists") if "stable" in name]


def test_two_samples_against_one_are_too_few(caplog):
    sides = np.array([1, 1, -1])
    counts = simulate(treatment(sides / 2))[0]
    supportline.call(
        results_frame(counts, sides), counts=counts_frame(counts), samples=sheet_frame(sides)
    )
    assert "too few independent replicates" in caplog.text


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ({"bh": [0.1]}, [("bh", 0.1), ("sl_stable", 0.1)]),
        ({"sl_stable": [0.3]}, [("sl", 0.3), ("sl_stable", 0.3)]),
        ({"sl": [0.2], "sl_stable": [0.3]}, [("sl", 0.2), ("sl_stable", 0.2), ("sl_stable", 0.3)]),
    ],
)
def test_the_stable_list_comes_at_the_main_level_and_never_alone(table, counts, levels, expected):
    summary = supportline.call(table, levels, counts=counts_frame(counts)).summary
    assert list(zip(summary["procedure"], summary["level"], strict=True)) == expected


def test_bad_samples_are_refused_and_the_earlier_results_stay(called, tmp_path, table, counts):
    called(table, counts=counts_frame(counts))
    before, matrix = contents(tmp_path / "out"), counts_frame(counts)
    refusals = {
        "empty": called(table, counts=""),
        "shares no ids": called(table, counts=matrix.rename(index=lambda gene: f"X{gene}")),
        "names the samples": called(table, counts=matrix, samples="sample,arm\nx,a\ny,b\n"),
        "sheet but no matrix": called(table, samples=sheet_frame(SIDES)),
        "sl_stable checks hits": called(table, "--sl-stable", "0.2"),
    }
    for words, (status, _, said) in refusals.items():
        assert (status, said.count("\n")) == (2, 1)
        assert words in said
        assert "results again" not in said
    assert contents(tmp_path / "out") == before


def test_python_refuses_stable_hits_without_samples(table):
    with pytest.raises(InputError, match="counts="):
        supportline.adjust([0.1, 0.2], "sl_stable")
    with pytest.raises(InputError, match="counts="):
        supportline.call(table).hits("sl_stable", 0.2)
    with pytest.raises(InputError, match="no matrix"):
        supportline.call(table, samples=sheet_frame(SIDES))


def test_inspect_names_the_compared_samples_and_their_fit(cli, tmp_path, table, counts):
    files = [
        save(tmp_path / name, content)
        for name, content in [("t", table), ("c", counts_frame(counts))]
    ]
    printed = cli("inspect", files[0], "--counts", files[1])[1]
    assert "group A: s0, s1, s2, s3" in printed
    assert "group B: s4, s5, s6, s7" in printed
    assert float(printed.rpartition("r = ")[2]) > 0.99
