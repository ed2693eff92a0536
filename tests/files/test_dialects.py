"""One table, saved in the ways that people save tables."""

import bz2
import csv
import datetime
import gzip
import io
import lzma

import pandas as pd
import pytest
import supportline
from support import defined_hits, deseq2, reading_codes

TRUTH = deseq2(120).rename(index={"G1": "Gène µ"}).rename_axis("gene")
CSV, TSV = TRUTH.to_csv(), TRUTH.to_csv(sep="\t")
HEADER, BODY = CSV.split("\n", 1)
QUOTED = TRUTH.to_csv(sep=" ", quoting=csv.QUOTE_NONNUMERIC)


def workbook(rows_above=0):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        pd.DataFrame({"column": ["pvalue"], "meaning": ["raw"]}).to_excel(
            writer, sheet_name="legend"
        )
        TRUTH.to_excel(writer, startrow=rows_above, startcol=rows_above)
        writer.sheets["Sheet1"]["A1"] = "Table S1: p-values" if rows_above else "gene"
    return file.getvalue()


SAVED = {
    "tabs": TSV,
    "csv2": TRUTH.to_csv(sep=";", decimal=","),
    "quoted decimal commas": TRUTH.to_csv(decimal=","),
    "spaces": QUOTED,
    "aligned": QUOTED.replace('" ', '"    ').replace("\n", "\n  "),
    "comma and space": CSV.replace(",", ", "),
    "short header": TSV.removeprefix("gene\t"),
    "short header with spaces": QUOTED.removeprefix('"gene" '),
    "short header padded by a spreadsheet": HEADER.removeprefix("gene,") + ",\n" + BODY,
    "empty first header cell": CSV.removeprefix("gene"),
    "header as a comment": "# made by a tool\n#" + TSV,
    "comments": '# pvalue, padj, "and more\n' * 300 + "#\n" + CSV + "# the end\n",
    "title": "Table S2: genes and their p-value,,,,,,\nFDR,0.05,,,,,\n,,,,,,\n" + CSV,
    "separator hint": "sep=,\n" + CSV,
    "empty rows": "\n" + CSV.replace("\nG5,", "\n\n,,,,,,\n  \nG5,") + "\n\n",
    "trailing empty columns": CSV.replace("\n", ",,\n"),
    "trailing separator in the rows": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "trailing separator in the header": HEADER + ",\n" + BODY,
    "no last line break": CSV.rstrip(),
    "CRLF": CSV.replace("\n", "\r\n"),
    "CR": CSV.replace("\n", "\r"),
    "minus sign": CSV.replace("-", "\N{MINUS SIGN}"),
    **{
        name: TSV.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    **{packer.__name__: packer.compress(CSV.encode()) for packer in (gzip, bz2, lzma)},
    "UTF-8 with a stray byte": b"# caf\xe9\n" + CSV.encode(),
    "workbook": workbook(),
    "workbook with a title": workbook(2),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_answer(call, way):
    result = call(SAVED[way])
    rows = result.annotated
    assert rows["feature_id"].tolist() == TRUTH.index.tolist()
    assert rows["test_p"].tolist() == pytest.approx(TRUTH["pvalue"].tolist(), rel=1e-14, abs=0)
    assert rows["test_effect"].tolist() == pytest.approx(TRUTH["log2FoldChange"].tolist())
    assert rows["hit_sl_0.2"].sum() == defined_hits(TRUTH["pvalue"], "sl", 0.2)
    assert not reading_codes(result)


@pytest.mark.parametrize(
    "text", ["pvalue\n0.01\n0.5\n1\n", "pvalue\n0,01\n0,5\n1\n", "p\na,0.01\nb,0.5\nc,1\n"]
)
def test_a_single_column(call, text):
    assert call(text).annotated["test_p"].tolist() == [0.01, 0.5, 1]


@pytest.mark.parametrize(
    "missing", ["", "NA", "N/A", "NaN", "nan", "#N/A", "NULL", "None", ".", "-", " "]
)
def test_spellings_of_missing(call, missing):
    result = call(f"gene,pvalue\na,0.01\nb,{missing}\nc,0.9\n")
    assert result.annotated["test_status"].tolist() == ["tested", "no_pvalue", "tested"]


def test_only_numbers_lose_their_decimal_commas(call):
    rows = call("gene;note;pvalue\n1,5;a, b;0,01\n2,5;1,5;0,9\n").annotated
    assert rows[["feature_id", "note"]].to_numpy().tolist() == [["1,5", "a, b"], ["2,5", "1,5"]]


def test_repeated_column_names_are_numbered(call):
    rows = call("gene,x,x,x.1,pvalue\na,1,2,3,0.5\n").annotated
    assert rows[["x", "x.2", "x.1"]].to_numpy().tolist() == [[1, 2, 3]]


@pytest.mark.parametrize("date", ["1-Mar", "02-Sep", "Mar-01", "2016-03-01", "01.03.2016", "42430"])
def test_ids_that_became_dates_are_kept_and_reported(call, date):
    result = call(CSV.replace("G7,", f"{date},"))
    assert reading_codes(result) == {"date_like_ids"}
    assert result.annotated["feature_id"][7] == date


def test_date_cells_of_a_workbook_are_reported(call):
    file = io.BytesIO()
    TRUTH.rename(index={"G7": datetime.date(2016, 3, 1)}).to_excel(file, engine="openpyxl")
    assert reading_codes(call(file.getvalue())) == {"date_like_ids"}


@pytest.mark.parametrize("name", ["MARCH1", "SEPT2", "DEC1", "Oct4", "HLA-A", "14-3-3"])
def test_real_gene_names_are_not_dates(call, name):
    assert not reading_codes(call(CSV.replace("G7,", f"{name},")))


@pytest.mark.parametrize(
    "frame", [TRUTH, TRUTH.reset_index(), TRUTH.rename_axis(None), TRUTH.convert_dtypes()]
)
def test_a_dataframe_is_read_like_a_file(call, frame):
    found, expected = supportline.call(frame, {"sl": [0.2], "bh": [0.1]}), call(CSV)
    pd.testing.assert_frame_equal(
        found.summary.drop(columns="table"), expected.summary.drop(columns="table")
    )
    assert found.annotated["feature_id"].tolist() == TRUTH.index.tolist()


def test_a_row_of_dashes_and_a_row_of_totals_make_no_family(call):
    rows = "".join(f"{c},G{n},1.5,0.{n}\n" for c in "ab" for n in range(1, 9))
    result = call(f"cluster,gene,logFC,pvalue\n,,-,\n{rows}Total,,24,\n", {"sl": [0.2]})
    assert result.summary[["family", "n_rows"]].to_numpy().tolist() == [["a", 8], ["b", 8]]
