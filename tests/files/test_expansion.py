"""Values that a file stores once are read for every cell, and count towards the limit as such."""

import gzip
import io
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pyarrow as pa
import pytest
import xlsxwriter
from pyarrow import feather, parquet
from scipy.stats import false_discovery_control
from support import pvalues, save
from supportline import InputError
from supportline.files import limits, typed
from supportline.files.containers import open_tables
from supportline.files.header import Hints
from supportline.files.source import Source

HINTS = Hints(lambda name: name == "pvalue", lambda _: False, lambda _: False, None)
N_ROWS, LONG, LIMIT = 1000, "x" * 2000, 2**20


def opened(path):
    return open_tables(Source(path), None, HINTS)


def repeated(kind):
    return pa.DictionaryArray.from_arrays(np.zeros(N_ROWS, np.uint32), pa.array([LONG], kind))


def views():
    view, text = pa.array([LONG], pa.string_view()).buffers()[1:]
    buffers = [None, pa.py_buffer(view.to_pybytes()[:16] * N_ROWS), text]
    return pa.Array.from_buffers(pa.string_view(), N_ROWS, buffers)


def write_workbook(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["pvalue", *[0.5] * N_ROWS])
        sheet.write_column(0, 1, ["note", *[LONG] * N_ROWS])


def write_open_document(path):
    def cell(text):
        return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'  # noqa: E501

    kind = "application/vnd.oasis.opendocument.spreadsheet"
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", kind)
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><table:table table:name="a">'
            f"<table:table-row>{cell('pvalue')}{cell('note')}</table:table-row>"
            f'<table:table-row table:number-rows-repeated="{N_ROWS}">{cell(0.5)}{cell(LONG)}'
            "</table:table-row></table:table></office:document-content>",
        )


def as_feather(column):
    return lambda path: feather.write_feather(pa.table({"note": column}), path, compression="zstd")


def as_parquet(column, **options):
    return lambda path: parquet.write_table(pa.table({"note": column}), path, **options)


ZEROS = np.zeros(N_ROWS, np.int32)
PREFIXES = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}
WRITERS = {
    "packed": as_feather([LONG] * N_ROWS),
    "dictionary": as_feather(repeated(pa.string())),
    "polars categories": as_feather(repeated(pa.string_view())),
    "views": as_feather(views()),
    "runs": as_feather(pa.RunEndEncodedArray.from_arrays([N_ROWS], [LONG])),
    "lists": as_feather(pa.ListArray.from_arrays(np.arange(N_ROWS + 1), repeated(pa.string()))),
    "list views": as_feather(pa.ListViewArray.from_arrays(ZEROS, ZEROS + 1, [LONG])),
    "parquet": as_parquet([LONG] * N_ROWS),
    "parquet lists": as_parquet([[LONG]] * N_ROWS),
    "parquet prefixes": as_parquet([LONG] * N_ROWS, **PREFIXES),
    "parquet fixed width": as_parquet(pa.array([LONG.encode()] * N_ROWS, pa.binary(len(LONG)))),
    "workbook": write_workbook,
    "open document": write_open_document,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_repeated_value_is_read_within_the_limit_and_refused_beyond(tmp_path, monkeypatch, kind):
    WRITERS[kind](path := str(tmp_path / "t"))
    tables = opened(path)
    grid = next(iter(tables.values())) if isinstance(tables, dict) else tables
    assert grid.columns["note"].to_pylist() == [LONG] * N_ROWS
    monkeypatch.setattr(limits, "UNPACKED_BYTES", LIMIT)
    monkeypatch.setattr(typed, "as_text", None)  # so that expanding would be another error
    with pytest.raises(InputError, match="more than the limit"):
        opened(path)


def test_one_long_text_among_short_ones_is_within_the_limit(tmp_path, monkeypatch):
    as_parquet([LONG] + ["a"] * N_ROWS)(tmp_path / "t")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", LIMIT)
    assert opened(tmp_path / "t").n_rows == N_ROWS + 1


def test_the_sequences_of_an_rds_file_are_totalled(tmp_path, monkeypatch):
    data = gzip.decompress((Path(__file__).with_name("objects") / "sequence.rds").read_bytes())
    data = data.replace(np.array(2e9, ">f8").tobytes(), np.array(200, ">f8").tobytes())
    assert opened(save(tmp_path / "t", data)).n_rows == 200
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="more than the limit"):
        opened(tmp_path / "t")


def ranking(n_tested, n_ranked, n_var, n_raw=0, method="benjamini-hochberg", reference="rest"):
    """An h5ad file whose ranking has the genes with the highest signed scores."""
    p = pvalues(n_tested)
    adjusted = np.minimum(p * n_tested, 1) if method == "bonferroni" else false_discovery_control(p)
    top = np.argsort(np.log(p) * np.resize([1, -1], n_tested))[:n_ranked]
    with h5py.File(file := io.BytesIO(), "w") as store:
        store["obs/_index"], store["var/_index/values"] = [0], np.arange(n_var)
        store["raw/var/_index"] = np.arange(n_raw)
        group = store.create_group("uns/rank_genes_groups")
        for name, values in {"names": top.astype("S8"), "pvals": p[top]}.items():
            group[name] = np.rec.fromarrays([values], names="a")
        group["pvals_adj"] = np.rec.fromarrays([adjusted[top]], names="a")
        group["params/use_raw"], group["params/corr_method"] = bool(n_raw), method
        group["params/reference"] = reference
    return file.getvalue()


@pytest.mark.parametrize(
    ("made", "n_tests"),
    [
        ({"n_ranked": 50, "n_var": 900}, 900),
        ({"n_ranked": 50, "n_var": 200, "n_raw": 900}, 900),
        ({"n_ranked": 900, "n_var": 900}, None),
        ({"n_ranked": 900, "n_var": 2000}, None),  # mask_var, and no cut
        ({"n_ranked": 50, "n_var": 2000, "method": "bonferroni"}, 900),  # mask_var and a cut
        ({"n_ranked": 50, "n_var": 200}, None),  # genes were dropped after the ranking
    ],
)
def test_a_cut_ranking_has_the_number_of_genes_that_were_tested(tmp_path, made, n_tests):
    path = save(tmp_path / "t", ranking(900, **made))
    assert opened(path)["rank_genes_groups"].n_tests == n_tests


def test_a_rankings_reference_counts_for_each_row(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", LIMIT)
    with pytest.raises(InputError, match="more than the limit"):
        opened(save(tmp_path / "t", ranking(N_ROWS, N_ROWS, N_ROWS, reference=LONG)))
