"""Parquet, Feather, RDS and h5ad. R and scanpy made the files in objects/, and their CSV twins."""

import gzip
import shutil
import sys
from pathlib import Path

import h5py
import pandas as pd
import pyarrow as pa
import pytest
import supportline
from pyarrow import parquet
from support import EXAMPLE, execute, read_record, save
from supportline import InputError
from supportline.files import limits

OBJECTS = Path(__file__).with_name("objects")


def hits(result):
    return result.hits("sl", 0.2)[["test_family", "feature_id", "test_p", "test_effect"]]


def stored(name):
    return (OBJECTS / name).read_bytes()


@pytest.mark.parametrize("method", ["to_parquet", "to_feather"])
def test_the_airway_table_gives_the_same_hits_from_pandas_files(call, tmp_path, method):
    text = EXAMPLE / "airway_deseq2.csv.gz"
    getattr(pd.read_csv(text, index_col=0), method)(tmp_path / "saved")
    found = hits(call((tmp_path / "saved").read_bytes()))
    pd.testing.assert_frame_equal(found, hits(supportline.call(text)))
    assert len(found) == 3781


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("deseq2.rds", "deseq2.csv"),
        ("frame.rds", "deseq2.csv"),
        ("edger.rds", "edger.csv"),
        ("scanpy.h5ad", "scanpy.csv"),
    ],
)
def test_an_object_gives_the_hits_of_the_table_that_its_tool_exports(call, name, twin):
    found, exported = call(stored(name)), call(stored(twin))
    pd.testing.assert_frame_equal(hits(found), hits(exported))
    assert found.summary["n_tests"].equals(exported.summary["n_tests"])
    assert len(hits(found)) > 10


@pytest.mark.parametrize(
    ("name", "options", "directions"),
    [
        ("deseq2.rds", [], {"all": ["drug", "mock"]}),
        ("edger.rds", [], {"all": ["drug", "mock"]}),
        ("frame.rds", [], {"all": None}),
        ("list.rds", [], {"first": ["drug", "mock"], "second": ["with drug", "with mock"]}),
        ("turned.rds", [], {"all": None}),
        ("list.rds", ["--sheet", "second"], {"all": ["with drug", "with mock"]}),
        ("scanpy.h5ad", [], {kind: [kind, "rest"] for kind in ("B", "NK", "T cell")}),
        ("scanpy.h5ad", ["--sheet", "pair"], {"all": ["NK", "B"]}),
    ],
)
def test_families_and_their_directions_come_from_the_object(
    cli, tmp_path, name, options, directions
):
    assert cli("call", OBJECTS / name, "--out", tmp_path, *options)[0] == 0
    families = read_record(tmp_path)["families"]
    assert {f["name"]: f["effect"]["direction"] for f in families} == directions


def test_what_is_skipped_is_said(cli):
    assert "seed" in cli("inspect", OBJECTS / "list.rds")[1]
    assert "pair" in cli("inspect", OBJECTS / "scanpy.h5ad")[1]
    assert "column left out  counts" in cli("inspect", OBJECTS / "frame.rds")[1]


def test_r_columns_keep_their_values(call):
    rows = call(stored("frame.rds")).annotated
    assert rows["note"][:3].tolist() == ["café", "NA", "基"]
    assert (rows["entrez"][149], rows["sets"][0], rows["gene"][9]) == ("1150", "a;b", "gene10")


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("test.rds", r"class 'DGEExact'.*topTags\(x, n = Inf\)"),
        ("matrix.rds", r"class 'matrix'.*write\.csv"),
        ("function.rds", "class 'function'"),
        ("unnamed.rds", r"no name.*names\(x\)"),
        ("sequence.rds", "too long"),
        ("unranked.h5ad", "has no rank_genes_groups.*sc.tl.rank_genes_groups"),
    ],
)
def test_another_object_is_named_with_the_way_to_export_it(call, name, says):
    with pytest.raises(InputError, match=says):
        call(stored(name))


def test_a_truncated_file_is_refused(call, tmp_path):
    pd.read_csv(OBJECTS / "deseq2.csv").to_parquet(tmp_path / "t")
    wholes = [(tmp_path / "t").read_bytes(), gzip.decompress(stored("deseq2.rds"))]
    for whole in (*wholes, stored("scanpy.h5ad")):
        with pytest.raises(InputError, match="not a readable"):
            call(whole[: len(whole) // 2])


def test_the_size_limit_is_on_what_is_read_and_not_on_the_matrix(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    parquet.write_table(pa.table({"pvalue": [0.5] * 10**6}), tmp_path / "small")
    with pytest.raises(InputError, match="more than the limit"):
        supportline.call(tmp_path / "small")
    with h5py.File(shutil.copy(OBJECTS / "scanpy.h5ad", tmp_path / "large"), "a") as file:
        del file["X"]
        file["X"] = [1.0] * 10**6
    assert set(supportline.call(tmp_path / "large").summary["n_tests"]) == {120}


def test_a_link_into_another_file_is_not_followed(tmp_path):
    with h5py.File(tmp_path / "linked", "w") as file:
        file["uns"] = h5py.ExternalLink(str(OBJECTS / "scanpy.h5ad"), "uns")
    with pytest.raises(InputError, match="holds 'uns'"):
        supportline.call(tmp_path / "linked")


@pytest.mark.parametrize(("name", "own"), [("deseq2.rds", "rdata"), ("scanpy.h5ad", "h5py")])
def test_a_process_loads_only_the_library_that_its_file_needs(tmp_path, name, own):
    table = save(tmp_path / "t", stored(name))
    command = ["-X", "importtime", "-m", "supportline", "call", table, "--out", tmp_path / "o"]
    loaded = execute(sys.executable, *command).split()
    assert {"rdata", "h5py"} & set(loaded) == {own}
