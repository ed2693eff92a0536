"""Random tables in random dialects, and damaged files. Seeded, so a failure repeats."""

import csv
import gzip
import io
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import deseq2, read_text_tsv, save
from supportline import InputError
from supportline.analysis.hits import analyse
from supportline.analysis.plot_data import make_views
from supportline.outputs.table_folder import write_results
from supportline.reading.reader import read_file
from supportline.settings.options import Call, Reading, Settings

ROUNDS = 300
SETTINGS = Settings((Call("sl", 0.2),), "storey", 0.5, 0)
cells = st.text("ab01 .,;\t\"'#é€=<\\-", max_size=8) | st.sampled_from(["NA", "007", "1E5", "x\ny"])


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(st.tuples(cells, st.floats(0, 1), cells), min_size=1, max_size=15),
    separator=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_cells_come_back_as_written(
    tmp_path_factory, rows, separator, ending, quoting, encoding, pack
):
    folder, text = tmp_path_factory.mktemp("round"), io.StringIO()
    rows = [[gene, repr(p), note] for gene, p, note in rows]
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    writer.writerows([["gene", "pvalue", "note"], *rows])
    path = save(folder / "table", pack(text.getvalue().replace("\r\n", ending).encode(encoding)))
    reading = Reading({"id": "gene", "group": []})
    write_results(analyse(read_file(str(path), reading), reading, SETTINGS), folder / "out")
    written = read_text_tsv(folder / "out" / "annotated.tsv")
    assert written[["gene", "pvalue", "note"]].to_numpy().tolist() == rows


def originals():
    table, book = deseq2(12).assign(cluster=list("ab") * 6), io.BytesIO()
    table.to_excel(book, engine="xlsxwriter")
    text = table.to_csv(float_format="%.3g", quoting=csv.QUOTE_NONNUMERIC)
    return {
        "csv": text.encode(),
        "short": b"gene\tpvalue\na\t0.1\nb\t0.5\n",
        "headerless": deseq2(4).to_csv(sep="\t", header=False, float_format="%.3g").encode(),
        "spaces": table.to_csv(sep=" ", index_label=False, float_format="%.3g").encode(),
        "utf-16": table.to_csv(sep=";", decimal=",").encode("utf-16"),
        "gzip": gzip.compress(text.encode(), mtime=0),
        "workbook": book.getvalue(),
    }


@pytest.mark.parametrize(("kind", "original"), originals().items(), ids=list(originals()))
def test_damaged_bytes_give_a_result_or_our_own_error(tmp_path, kind, original):
    rng, refused = random.Random(kind), 0
    pieces = [b"", b'"', b"\n", b"\r", b",", b"\t", b" ", b"#", b"-", b"e", b"\0", b"NA", b"e999"]
    for _ in range(ROUNDS):
        data = bytearray(original)
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(data) + 1)
            data[start : start + rng.choice([0, 1, 1, 5, 500])] = rng.choice(
                [*pieces, rng.randbytes(1)]
            )
        try:
            table = read_file(str(save(tmp_path / "table", bytes(data))), Reading())
        except InputError:
            refused += 1
        else:
            views = make_views(analyse(table, Reading(), SETTINGS))
            assert sum(view.n_listed for view in views) <= len(table.cells)
    assert refused
