"""annotated.tsv, the hit lists, summary.tsv and run.json."""

import hashlib

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import supportline
from support import HOSTILE, contents, deseq2, read_record, read_text_tsv, read_tsv, save
from supportline.outputs import annotated

COLUMN_OF = {"sl": "lfdr_sl", "sl_adaptive": "lfdr_sl_adaptive", "bh": "padj_bh"}


@pytest.fixture
def table(tmp_path):
    parts = {"b": deseq2(400, seed=1), "a": deseq2(300, seed=2)}
    frame = pd.concat(parts, names=["cluster", "gene"]).reset_index().sample(frac=1, random_state=0)
    frame["pvalue"] = frame["pvalue"].round(4).mask(frame["gene"] == "G3")
    return save(tmp_path / "table.csv", frame.drop(columns="padj").reset_index(drop=True))


def test_the_files_agree_with_each_other_and_with_the_api(cli, table, tmp_path, monkeypatch):
    monkeypatch.setattr(annotated, "BATCH_BYTES", 5000)
    assert cli("call", table, "--out", tmp_path / "out")[0] == 0
    rows, summary = (read_tsv(tmp_path / "out" / f"{n}.tsv") for n in ("annotated", "summary"))
    result = supportline.call(table)
    pd.testing.assert_frame_equal(rows, result.annotated, check_dtype=False)
    pd.testing.assert_frame_equal(
        summary.iloc[:, :-1], result.summary.iloc[:, :-1], check_dtype=False
    )
    for (procedure, level), own in summary.groupby(["procedure", "level"]):
        wanted = rows[COLUMN_OF[procedure]] <= level
        assert wanted.equals(rows[f"hit_{procedure}_{level}"])
        hits = read_tsv(tmp_path / "out" / "hits" / f"{procedure}_{level}.tsv")
        parts = [rows[wanted & (rows["test_family"] == name)] for name in own["family"]]
        parts = [part.sort_values("test_p", kind="stable") for part in parts]
        pd.testing.assert_frame_equal(hits, pd.concat(parts, ignore_index=True), check_dtype=False)
        for part, row in zip(parts, own.itertuples(), strict=True):
            last = part.iloc[-1]
            assert (row.n_hits, row.n_up) == (len(part), (part["test_effect"] > 0).sum())
            assert (row.p_threshold, row.last_hit_lfdr) == (last.test_p, last.lfdr_sl_adaptive)
            assert row.bh_equivalent == last.padj_bh
            assert row.expected_false == pytest.approx(row.pi0 * row.n_tests * last.test_p)
            assert np.isnan(row.lfdr_low) if procedure == "bh" else row.lfdr_low < row.lfdr_high


def test_untested_rows_have_no_values_and_are_no_hits(cli, tmp_path):
    table = save(tmp_path / "t", "gene,pvalue,padj\na,0.01,0.01\nb,0.001,NA\nc,NA,NA\n")
    cli("call", table, "--out", tmp_path / "out", "--sl", 0.2)
    assert (tmp_path / "out" / "annotated.tsv").read_text().replace("\t", " ").splitlines() == [
        "feature_id gene pvalue padj test_family test_status test_p test_effect "
        "lfdr_sl lfdr_sl_adaptive padj_bh padj_bh_adaptive hit_sl_0.2",
        "a a 0.01 0.01 all tested 0.01 NA 0.01 0.02 0.01 0.02 TRUE",
        "b b 0.001 NA all filtered_upstream NA NA NA NA NA NA FALSE",
        "c c NA NA all no_pvalue NA NA NA NA NA NA FALSE",
    ]


def test_cells_stay_as_written_and_our_names_do_not_replace_the_users(cli, tmp_path):
    ids = [*HOSTILE, "1E5", "NA", "MARCH1", 'a "b"', "tab\there"]
    frame = pd.DataFrame({"gene": ids, "pvalue": "5.0E-1", "lfdr_sl": "x", "lfdr_sl_input": "y"})
    cli("call", save(tmp_path / "t", frame), "--out", tmp_path / "out")
    rows = read_text_tsv(tmp_path / "out" / "annotated.tsv")
    assert rows["feature_id"].tolist() == rows["gene"].tolist() == ids
    assert rows.loc[0, ["pvalue", "lfdr_sl_input_input", "lfdr_sl_input"]].tolist() == [
        "5.0E-1",
        "x",
        "y",
    ]


def test_the_same_input_gives_the_same_bytes_on_any_number_of_threads(cli, table, tmp_path):
    threads = pa.cpu_count()
    for count in (1, threads):
        pa.set_cpu_count(count)
        cli("call", table, "--out", tmp_path / f"on{count}")
    assert contents(tmp_path / "on1") == contents(tmp_path / f"on{threads}") != {}


def test_the_record_tells_what_was_read_and_how(cli, table, tmp_path):
    cli(
        "call", table, "--out", tmp_path / "out", "--cost-ratio", 2, "--bh", 0.1, "--lambda", "auto"
    )
    record = read_record(tmp_path / "out")
    assert record["format_version"] == 1
    assert record["input"]["sha256"] == hashlib.sha256(table.read_bytes()).hexdigest()
    assert record["settings"]["levels"] == {"sl": [0.333333], "bh": [0.1]}
    assert {f["topic"]: f["value"] for f in record["detected"]}["group columns"] == "cluster"
    assert {f["lambda"] for f in record["families"]} == {1 - 399**-0.2, 1 - 299**-0.2}
