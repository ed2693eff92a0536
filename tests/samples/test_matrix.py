"""One made-up matrix, written as each tool writes it."""

import gzip
import io
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from support import deseq2, execute, save
from supportline import InputError
from supportline.samples import mix_ups
from supportline.samples.matrix import matrix_of_frame, matrix_rows, read_matrix

OBJECTS = Path(__file__).parents[1] / "files" / "objects"
IDS = [f"ENSG{n:011}" for n in range(1, 41)]
NAMES = ["wt_1", "wt_2", "end_1", "PVALB_2"]
COUNTS = pd.DataFrame(
    np.random.default_rng(0).negative_binomial(1, 0.002, (40, 4)),
    pd.Index(IDS, name="gene_id"),
    NAMES,
)
NUMBERED = COUNTS.set_axis(["0869", "12", "7", "1000"], axis=1)
ENTREZ = COUNTS.set_axis(pd.Index(np.arange(40) * 7 + 100, name="Locus tested"))
LOGS = np.log2(COUNTS + 0.5).mask(COUNTS < 60)
FLOORED = LOGS.clip(7).round(3)
SYMBOLS = [f"S{n}" for n in range(40)]


def tsv(frame, **options):
    return frame.to_csv(sep="\t", **options)


def before(frame, **columns):
    return pd.concat([pd.DataFrame(columns, frame.index), frame], axis=1)


def grouped(frame, separator, decimal_mark="."):
    marks = str.maketrans({",": separator, ".": decimal_mark})
    return frame.map(lambda value: f"{value:,}".translate(marks))


def written(method, frame, **options):
    getattr(frame, method)(file := io.BytesIO(), **options)
    return file.getvalue()


def workbook():
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        pd.DataFrame({"age": 50, "RIN": 8.5}, NAMES).to_excel(book, sheet_name="samples")
        deseq2(60).to_excel(book, sheet_name="results")
        COUNTS.to_excel(book, sheet_name="counts", startrow=2)
        book.sheets["counts"].write(0, 0, "Table S1")
    return file.getvalue()


def feature_counts(path):
    named = COUNTS.rename(columns=path.format).rename_axis("Geneid")
    table = before(named, Chr="1;1", Start=range(40), End="5;9", Strand="+;+", Length=900)
    return '# Program:featureCounts v2.0.1; Command:"featureCounts" "-a" "x.gtf"\n' + tsv(table)


SERIES = (
    '!Series_title\t"A study"\n\n!Sample_title\t"a"\t"b"\t"c"\t"d"\n'
    '!Sample_characteristics_ch1\t"dose: 0"\t"dose: 0"\t"dose: 5"\t"sex: F"\n'
    f"!series_matrix_table_begin\n{tsv(LOGS.rename_axis('ID_REF'), na_rep='null')}"
    "!series_matrix_table_end\n"
)
WITH_UNIT = COUNTS.add_suffix("_count")
FILES = {
    "packed": (gzip.compress(tsv(COUNTS).encode()), COUNTS),
    "short header": (tsv(COUNTS, index_label=False), COUNTS),
    "spaces": (COUNTS.to_csv(sep=" ", index_label=False), COUNTS),
    "header as comment": ("# made today\n#" + tsv(COUNTS), COUNTS),
    "groups above": ("\twt\twt\tko\tko\n" + tsv(COUNTS), COUNTS),
    "row numbers": (COUNTS.reset_index().to_csv(), COUNTS),
    "featureCounts": (feature_counts("/data/{}.sorted.bam"), COUNTS),
    "folders": (feature_counts("star/{}/Aligned.sortedByCoord.out.bam"), COUNTS),
    "salmon": (tsv(before(COUNTS / 3, gene_name=SYMBOLS)), COUNTS / 3),
    "RSEM": (tsv(before(COUNTS, **{"transcript_id(s)": "t1,t2"})), COUNTS),
    "HTSeq": (tsv(COUNTS) + "__no_feature\t9\t9\t9\t9\n__ambiguous\t1\t1\t1\t1\n", COUNTS),
    "STAR": (tsv(COUNTS).replace("\n", "\nN_unmapped\t9\t9\t9\t9\n", 1), COUNTS),
    "annotation": (tsv(before(COUNTS, entrez=range(40), odd=2, start=5).assign(Total=1)), COUNTS),
    "two units": (tsv(WITH_UNIT.join((COUNTS / 7).add_suffix("_fpkm"))), WITH_UNIT),
    "GCT": ("#1.2\n40\t4\n" + tsv(before(COUNTS, Description="x").rename_axis("Name")), COUNTS),
    "numeric names": (tsv(NUMBERED), NUMBERED),
    "numeric names, short header": (tsv(NUMBERED, index_label=False), NUMBERED),
    "numeric names, unknown id": (tsv(NUMBERED.rename_axis("Thing")), NUMBERED),
    "numeric ids": (tsv(ENTREZ), ENTREZ),
    "decimal commas": ((COUNTS / 8).to_csv(sep=";", decimal=","), COUNTS / 8),
    "three decimals": (tsv(LOGS, decimal=",", float_format="%.3f"), LOGS.round(3)),
    "thousands": (COUNTS.map("{:,}".format).to_csv(), COUNTS),
    "thousands by points": (grouped(COUNTS, ".").to_csv(sep=";"), COUNTS),
    "millions by points": (tsv(grouped(COUNTS * 999, ".")), COUNTS * 999),
    "points and decimal commas": (tsv(grouped(COUNTS * 1.5, ".", ",")), COUNTS * 1.5),
    "thousands by spaces": (tsv(grouped(COUNTS, "\N{NARROW NO-BREAK SPACE}")), COUNTS),
    "thousands by apostrophes": (tsv(grouped(COUNTS, "'")), COUNTS),
    "three decimals below 1,000": (tsv((COUNTS / 7).round(3)), (COUNTS / 7).round(3)),
    "logs with a floor": (tsv(FLOORED, float_format="%.3f").replace("7.000", "7"), FLOORED),
    "logs": (tsv(LOGS, na_rep="NA"), LOGS),
    "logs of zero": (tsv(LOGS.fillna(-np.inf)), LOGS),
    "GEO": (SERIES, LOGS),
    "workbook": (workbook(), COUNTS),
    "Parquet": (written("to_parquet", before(LOGS, Length=5)), LOGS),
    "Feather": (written("to_feather", NUMBERED.reset_index()), NUMBERED),
}


def assert_holds(matrix, expected):
    assert matrix.ids.to_pylist() == list(map(str, expected.index))
    assert matrix.names == tuple(expected.columns)
    np.testing.assert_allclose(matrix.values, expected, rtol=1e-6)


@pytest.mark.parametrize("kind", FILES)
def test_every_way_of_writing_a_matrix_gives_its_values(tmp_path, kind):
    content, expected = FILES[kind]
    matrix = read_matrix(str(save(tmp_path / "m", content)))
    assert_holds(matrix, expected)
    assert matrix.is_logged == expected.isna().any(axis=None)


@pytest.mark.parametrize("frame", [COUNTS, COUNTS.reset_index(), COUNTS.astype("Int64")])
def test_a_dataframe_is_read_like_a_file(frame):
    assert_holds(matrix_of_frame(frame), COUNTS)


def test_a_series_matrix_describes_its_samples(tmp_path):
    traits = read_matrix(str(save(tmp_path / "m", SERIES))).traits
    assert (traits["dose"], traits["title"]) == (("0", "0", "5", None), tuple("abcd"))


@pytest.mark.parametrize(
    ("name", "traits"),
    [("dataset", ["group", "batch"]), ("dgelist", ["group"]), ("experiment", ["group"])],
)
def test_an_r_object_gives_its_counts_and_its_sample_data(name, traits):
    matrix = read_matrix(str(OBJECTS / f"{name}.rds"))
    assert_holds(matrix, pd.read_csv(OBJECTS / "counts.csv", index_col=0))
    assert list(matrix.traits) == traits
    assert matrix.traits["group"] == ("ctrl",) * 4 + ("low",) * 4 + ("high",) * 4


def test_voom_gives_logs_and_symbols():
    matrix = read_matrix(str(OBJECTS / "elist.rds"))
    counts = pd.read_csv(OBJECTS / "counts.csv", index_col=0)
    assert_holds(matrix, np.log2((counts + 0.5) / (counts.sum() + 1) * 1e6))
    assert (matrix.is_logged, matrix.symbols[0].as_py()) == (True, "S1")


def test_negative_values_among_large_ones_are_no_logs():
    matrix = matrix_of_frame(COUNTS - 100.5)
    assert not matrix.is_logged
    assert_holds(matrix, (COUNTS - 100.5).clip(lower=0))


def cells(n_cells, name):
    counts = np.random.default_rng(0).poisson(0.1, (100, n_cells))
    return tsv(pd.DataFrame(counts, columns=map(name.format, range(n_cells))).rename("g{}".format))


BAD = {
    "results": (deseq2(30), "'log2FoldChange', so it is a table of results"),
    "transposed": (tsv(COUNTS.T), "Transpose it"),
    "barcodes": (cells(30, "AAACCTGAGAAGGCCT-{}"), "single cells.*sum their counts by sample"),
    "mostly zeros": (cells(600, "c{}"), "600 columns are mostly zeros"),
    "very wide": ("gene" + ",s" * 20_000, "limit of 5,000 samples"),
    "MatrixMarket": ("%%MatrixMarket matrix coordinate integer general\n", "single cells"),
    "sparse": ((OBJECTS / "sparse.rds").read_bytes(), "sparse matrix.*by sample"),
    "h5ad": ((OBJECTS / "unranked.h5ad").read_bytes(), "by sample"),
    "other object": ((OBJECTS / "function.rds").read_bytes(), "class 'function'"),
    "repeated name": (tsv(COUNTS).replace("wt_2", "wt_1"), "more than one column is named 'wt_1'"),
    "word": (tsv(COUNTS) + "g\t1\tlow\t1\t1\n", "line 42, column 'wt_2': 'low' is not a number"),
    "groups below": (tsv(COUNTS).replace("\n", "\ngroup\ta\ta\tb\tb\n", 1), "line 2.*sample sheet"),
    "no header": (tsv(COUNTS, header=False), "no line names its columns"),
    "slipped header": ("\t".join(NAMES) + "\t\n" + tsv(COUNTS, header=False), "has no name"),
    "no ids": (tsv(COUNTS / 3, index=False), "no column names the genes"),
    "only row numbers": (tsv(COUNTS.reset_index(drop=True)), "no column names the genes"),
    "one sample": (tsv(COUNTS[["wt_1"]]), "only one column of values"),
    "no rows": (tsv(COUNTS[:0]), "no rows"),
}


@pytest.mark.parametrize("kind", BAD)
def test_what_is_no_matrix_of_samples_is_refused_with_the_reason(tmp_path, kind):
    content, says = BAD[kind]
    with pytest.raises(InputError, match=f"^{tmp_path / 'm'}: .*{says}"):
        read_matrix(str(save(tmp_path / "m", content)))


def test_the_number_of_samples_is_limited(monkeypatch):
    monkeypatch.setattr(mix_ups, "MAX_SAMPLES", 3)
    with pytest.raises(InputError, match="more than the limit"):
        matrix_of_frame(COUNTS)


@pytest.mark.parametrize(
    ("ids", "symbols", "rows"),
    [
        ([IDS[2] + ".7", "gene:" + IDS[0], "other"], ["S5", "x", "y"], [2, 0, -1]),
        (["S3", "S1", "NA"], [None] * 3, [3, 1, -1]),
        (["7157", IDS[9], "1"], ["S4", "S5", None], [4, 5, -1]),
    ],
)
def test_rows_are_matched_by_the_key_that_knows_most(ids, symbols, rows):
    matrix = matrix_of_frame(before(COUNTS, gene_name=[*SYMBOLS[:-1], None]))
    keys = (pa.chunked_array([texts], pa.string()) for texts in (ids, symbols))
    assert matrix_rows(matrix, *keys).tolist() == rows


@pytest.mark.parametrize(("ids", "says"), [(["a"], "shares no ids"), (NAMES, "Transpose")])
def test_a_matrix_without_the_tables_ids_is_refused(ids, says):
    with pytest.raises(InputError, match=says):
        matrix_rows(matrix_of_frame(COUNTS), pa.chunked_array([ids]), None)


def test_text_is_read_without_pandas(tmp_path):
    code = (
        "import sys\nfrom supportline.pipeline.startup import without_pandas\n"
        "with without_pandas():\n"
        "    from supportline.samples.sample_sheet import read_sample_sheet\n"
        "    from supportline.samples.matrix import read_matrix\n"
        "    print(read_sample_sheet(sys.argv[2], read_matrix(sys.argv[1]))['group'])"
    )
    files = save(tmp_path / "m", tsv(LOGS)), save(tmp_path / "s", "id,group\nwt_1,a\nwt_2,b\n")
    assert execute(sys.executable, "-c", code, *files) == "('a', 'b', None, None)\n"
