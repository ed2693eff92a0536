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
COLUMN_OF |= {"sl_robust": "lfdr_sl_robust", "sl_stratified": "lfdr_sl_stratified"}


@pytest.fixture
def table(tmp_path):
    parts = {"b": deseq2(4400, seed=1), "a": deseq2(300, seed=2)}
    frame = pd.concat(parts, names=["cluster", "gene"]).reset_index().sample(frac=1, random_state=0)
    frame["pvalue"] = frame["pvalue"].round(4).mask(frame["gene"] == "G3")
    return save(tmp_path / "table.csv", frame.drop(columns="padj").reset_index(drop=True))


@pytest.mark.parametrize("min_effect", [None, 0.8])
def test_the_files_agree_with_each_other_and_the_api(cli, table, tmp_path, monkeypatch, min_effect):
    monkeypatch.setattr(annotated, "BATCH_BYTES", 50_000)
    options = [f"--{name.replace('_', '-')}={level}" for name in COLUMN_OF for level in (0.1, 0.2)]
    options += ["--min-effect", min_effect] if min_effect else []
    assert cli("call", table, "--out", tmp_path / "out", *options)[0] == 0
    rows, summary = (read_tsv(tmp_path / "out" / f"{n}.tsv") for n in ("annotated", "summary"))
    result = supportline.call(table, dict.fromkeys(COLUMN_OF, (0.1, 0.2)), min_effect=min_effect)
    assert (summary["min_effect"].fillna(0) == (min_effect or 0)).all()
    pd.testing.assert_frame_equal(rows, result.annotated, check_dtype=False)
    pd.testing.assert_frame_equal(
        summary.fillna({"warnings": ""}), result.summary, check_dtype=False
    )
    for (procedure, level), own in summary.groupby(["procedure", "level"]):
        wanted = rows[COLUMN_OF[procedure]] <= level
        assert wanted.equals(rows[f"hit_{procedure}_{level}"])
        hits = read_tsv(tmp_path / "out" / "hits" / f"{procedure}_{level}.tsv")
        parts = [rows[wanted & (rows["test_family"] == name)] for name in own["family"]]
        parts = [part.sort_values("test_p", kind="stable") for part in parts]
        pd.testing.assert_frame_equal(hits, pd.concat(parts, ignore_index=True), check_dtype=False)
        assert result.hits(procedure, level)["feature_id"].tolist() == hits["feature_id"].tolist()
        assert hits["test_effect"].abs().min() >= (min_effect or 0)
        for part, row in zip(parts, own.itertuples(), strict=True):
            last = part.iloc[-1]
            assert (row.n_hits, row.n_up) == (len(part), (part["test_effect"] > 0).sum())
            assert (row.p_threshold, row.last_hit_lfdr) == (last.test_p, last.lfdr_sl_adaptive)
            assert row.bh_equivalent == last.padj_bh
            bound = row.pi0 * row.n_tests * last.test_p
            if procedure == "sl_stratified":
                assert 0 < row.expected_false <= bound * (1 + 1e-9)
            else:
                assert row.expected_false == pytest.approx(bound)
            if procedure == "bh":
                assert np.isnan(row.n_robust)
            else:
                assert row.n_robust == (part["lfdr_sl_robust"] <= level).sum()
            has_range = procedure in ("sl", "sl_adaptive") and not min_effect
            assert row.lfdr_low < row.lfdr_high if has_range else np.isnan(row.lfdr_low)


def test_untested_rows_have_no_values_and_are_no_hits(cli, tmp_path):
    table = save(tmp_path / "t", "gene,pvalue,padj\na,0.01,0.01\nb,0.001,NA\nc,NA,NA\n")
    cli("call", table, "--out", tmp_path / "out", "--sl", 0.2)
    assert (tmp_path / "out" / "annotated.tsv").read_text().replace("\t", " ").splitlines() == [
        "feature_id gene pvalue padj test_family test_status test_p test_effect "
        "lfdr_sl lfdr_sl_adaptive padj_bh padj_bh_adaptive hit_sl_0.2 "
        "lfdr_sl_robust lfdr_sl_stratified",
        "a a 0.01 0.01 all tested 0.01 NA 0.01 0.02 0.01 0.02 TRUE NA 0.01",
        "b b 0.001 NA all filtered_upstream NA NA NA NA NA NA FALSE NA NA",
        "c c NA NA all no_pvalue NA NA NA NA NA NA FALSE NA NA",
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
    assert {f["lambda"] for f in record["families"]} == {1 - 4399**-0.2, 1 - 299**-0.2}
