"""limma fits, Bioconductor's columns and R's strings. objects/make_fits.R made the files."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import deseq2, save
from supportline import InputError
from supportline.files.containers import open_tables
from supportline.files.header import Hints
from supportline.files.source import Source

OBJECTS = Path(__file__).with_name("objects")
HINTS = Hints(lambda name: name == "pvalue", lambda _: False, lambda _: False, None)


def opened(path):
    return open_tables(Source(path), None, HINTS)


def test_each_comparison_of_a_fit_has_the_values_of_toptable():
    parts = opened(OBJECTS / "fits.rds")
    for name, expected in pd.read_csv(OBJECTS / "fits.csv", index_col="gene").groupby("part"):
        columns = {title: cells.to_pylist() for title, cells in parts[name].columns.items()}
        table = pd.DataFrame(columns).set_index("row_name").replace("NA", np.nan).astype(float)
        expected = expected.drop(columns="part")
        np.testing.assert_allclose(table.loc[expected.index, expected.columns], expected, 1e-9)


def test_only_one_group_minus_another_has_a_direction_and_an_intercept_is_skipped():
    parts = opened(OBJECTS / "fits.rds")
    assert "compares nothing" in parts.pop("baseline / (Intercept)")
    directions = {name: grid.direction for name, grid in parts.items() if grid.direction}
    assert directions == dict.fromkeys(["contrasts / high", "treat / high"], ("high", "ctrl"))


def test_a_gene_without_a_p_value_is_no_test(call):
    summary = call((OBJECTS / "fits.rds").read_bytes(), sheet="baseline / grouphigh").summary
    assert set(summary["n_tests"]) == {39}


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("means.rds", r"means \('groupctrl', 'grouplow', 'grouphigh'\).*makeContrasts"),
        ("unmoderated.rds", r"without p-values.*eBayes\(x\)"),
        ("dataset.rds", "NAME.*: 'group_low_vs_ctrl', 'group_high_vs_ctrl', 'batch_b_vs_a'.$"),
        ("dgelist.rds", "REFERENCE.*: 'ctrl', 'low', 'high'.$"),
    ],
)
def test_advice_leaves_the_choice_of_comparison_to_the_user(name, says):
    with pytest.raises(InputError, match=says):
        opened(OBJECTS / name)


def test_columns_of_every_class_read_as_r_shows_them():
    columns = opened(OBJECTS / "columns.rds").columns
    assert {name: cells.to_pylist() for name, cells in columns.items()} == {
        "runs": ["a", "a", "NA", "b"],
        "factor_runs": ["y", "y", "x", "x"],
        "coded": ["p", "q", "p", "p"],
        "sets": ["a;b", "", "c", "d"],
        "place": ["1:1-10", "1:2-11", "X:3-12", "X:4-13"],
        "long": ["9007199254740993", "NA", "-1", "0"],
        "whole": ["100000", "12345678901", "1000000000000000", "0.5"],
        "day": ["2020-02-28", "2020-02-29", "2020-03-01", "NA"],
        "integer_text": ["100000", "2000000", "NA", "1"],
        "double_text": ["1e+05", "123456.7", "0.3", "NA"],
        "sequence_text": ["99999", "100000", "100001", "100002"],
    }


@pytest.mark.parametrize(
    ("encoding", "word"), [("CP1252", "é€"), ("CP1251", "ген"), ("CP936", "基")]
)
def test_unmarked_strings_are_in_the_encoding_that_the_file_names(tmp_path, encoding, word):
    def counted(text):
        return len(text).to_bytes(4) + text

    ascii_string, native_string = b"\0\4\0\x09", b"\0\0\0\x09"
    data = gzip.decompress((OBJECTS / "columns.rds").read_bytes())
    data = data[:14] + counted(encoding.encode()) + data[18 + data[17] :]
    native = native_string + counted(word.encode(encoding))
    data = data.replace(ascii_string + counted(b"q"), native)
    assert opened(save(tmp_path / "t", data)).columns["coded"][1].as_py() == word


DESCRIPTION = "# log2 fold change (MLE): "


@pytest.mark.parametrize(
    ("remarks", "direction"),
    [
        (DESCRIPTION + "dose high vs ctrl", ("high", "ctrl")),
        (DESCRIPTION + "strain KO drug vs WT ctrl", ("KO_drug", "WT_ctrl")),
        (DESCRIPTION + "condition KO drug vs ctrl", ("KO_drug", "ctrl")),
        (DESCRIPTION + "cell_type T_reg vs B", ("T_reg", "B")),
        (DESCRIPTION + "cell type T vs B", ("cell type T", "B")),
        (DESCRIPTION + "dose high vs ctrl\n" + DESCRIPTION + "dose low vs ctrl", None),
        ("Comparison of groups:  drug-mock,,,", ("drug", "mock")),
        ("Coefficient:  -1*mock 1*drug", ("drug", "mock")),
        ("# mock vs drug", None),
    ],
)
def test_a_remark_gives_the_direction_only_in_a_tools_own_words(tmp_path, remarks, direction):
    path = save(tmp_path / "t", f"{remarks}\n{deseq2(30).to_csv()}")
    assert opened(path).direction == direction


@pytest.mark.parametrize(
    "change", [{"log2FoldChange": lambda t: -t["log2FoldChange"]}, {"contrast": ["a", "b"] * 15}]
)
def test_a_remark_does_not_hold_for_turned_signs_or_further_contrasts(tmp_path, change):
    table = deseq2(30).assign(**change).to_csv()
    assert opened(save(tmp_path / "t", f"{DESCRIPTION}x a vs b\n{table}")).direction is None
