import gzip
import io
import lzma
import pickle
import re
import zipfile

import openpyxl
import pytest
from support import contents, deseq2, save
from supportline import InputError
from supportline.files import limits

GOOD = deseq2(50).to_csv()
ROWS = "gene,note,pvalue\na,x,0.01\nb,x,0.2\n{}\nd,x,0.9\ne,x,0.4\n"


def zipped():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("table.csv", GOOD)
    return file.getvalue()


def stray_cell():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "pvalue", 1
    book.save(file)
    return file.getvalue()


BAD = {
    "empty.csv": ("", "empty"),
    "header.csv": ("gene,pvalue\n", "no rows"),
    "truncated.gz": (gzip.compress(GOOD.encode())[:-200], "gzip archive is truncated"),
    "truncated.xz": (lzma.compress(GOOD.encode())[:-200], "xz archive is truncated"),
    "binary.csv": (bytes(range(256)) * 9, "binary"),
    "text.xlsx": (GOOD, "not a workbook.*rename"),
    "archive.zip": (zipped(), "not a readable workbook"),
    "stray.xlsx": (stray_cell(), "XFD1048576"),
    "object.rds": (gzip.compress(b"X\n\0\0\0\3" + bytes(40)), r"RDS.*write\.csv"),
    "object.pkl": (pickle.dumps({"pvalue": [0.5]}), "pickle.*to_csv"),
    "word.csv": (ROWS.format("c,x,low"), "line 4, column 'pvalue': 'low' is not a number"),
    "after_gaps.csv": (ROWS.format('\n# hm\nc,"x\ny",0.1\nf,x,low'), "line 8, column 'pvalue'"),
    "bound.csv": (ROWS.format("c,x,<0.001"), "line 4.*is a bound"),
    "above.csv": (ROWS.format("c,x,1.5"), r"line 4, column 'pvalue': '1.5' is outside \[0, 1\]"),
    "below.csv": (ROWS.format("c,x,-0.1"), "line 4.*'-0.1' is outside"),
    "infinite.csv": (ROWS.format("c,x,Inf"), "line 4.*'Inf' is outside"),
    "brackets.csv": ("gene,logFC,pvalue\na,1,0.1\nb,(2.5),0.6\n", "line 3.*not a plain number"),
    "long_row.csv": (ROWS.format("c,x,y,0.3"), "line 4 has 4 cells"),
    "short_row.csv": (ROWS.format("c,0.3"), "line 4 has 2 cells"),
    "joined.csv": (ROWS.format("gene,note,pvalue"), "line 4.*repeats the header"),
    "sorted.csv": ("a,x,0.01\ngene,note,pvalue\nh,x,0.5\n", "line 1 .*above the header"),
    "unnamed.csv": ("gene,pvalue\na,0.1,0.2\nb,0.3,0.4\n", "one cell more than the header"),
    "stray_quotes.csv": (ROWS.format('c,"x,0.1\nf,x",0.2'), "line 4 opens a quote"),
    "open_quote.csv": ('pvalue,note\n0.1,a\n0.2,"b\n0.3,c\n0.4,d\n', "line 3 opens a quote"),
    "counts.tsv": ("gene\ts1\ts2\ts3\na\t1\t0\t7\nb\t0\t1\t9\n", "counts matrix"),
    "missing.csv": ("gene,pvalue\na,NA\nb,NA\n", "'pvalue' has no usable p-value"),
    "printed.txt": ("DataFrame with 9 rows and 1 column\n   pvalue\n<numeric>\na 0.1\n", "print"),
    "line.gz": (gzip.compress(b"a" * 3 * limits.LINE_BYTES), "longer than the limit"),
    "wide.csv": ("pvalue" + ",x" * 10_000 + "\n0.5" + ",1" * 10_000, "10,001 columns"),
    "groups.csv": (
        "cluster,gene,p\n" + "".join(f"{i},g,0.7\n" for i in range(1001)),
        "1,001 families",
    ),
    "absent.csv": (None, "no such file"),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_input_gets_one_message_and_changes_nothing(cli, tmp_path, name):
    content, says = BAD[name]
    out, path = tmp_path / "out", tmp_path / name
    assert cli("call", save(tmp_path / "good.csv", GOOD), "--out", out)[0] == 0
    before = contents(out, hidden=True)
    if content is not None:
        save(path, content)
    status, printed, error = cli("call", path, "--out", out)
    assert (status, printed, error.count("\n")) == (2, "", 1)
    assert re.search(f"{re.escape(str(path))}: .*{says}", error)
    assert contents(out, hidden=True) == before


def test_the_unpacked_size_is_limited(call, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**21)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        call(gzip.compress(b"gene,pvalue\n" + b"a,0.5\n" * 10**6))
