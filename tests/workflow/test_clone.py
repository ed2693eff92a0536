"""Real Snakemake, in a copy of the project."""

import json
import re
import shutil
import sys
import zipfile

import numpy as np
import pytest
from support import copy_project, defined_hits, deseq2, execute, read_tsv, save, snakemake
from supportline.outputs.figures.family import PLOTS
from supportline.simulation.experiments import EXPERIMENTS

# From exact rational arithmetic and R. Hits of sl, sl_adaptive and bh at the default levels.
REFERENCE = {
    "airway": (
        33469,
        17896,
        0.6258381761,
        [3246, 3781, 3566, 4309, 3993, 4824],
        [0.148349, 0.266634],
    ),
    "leukaemia": (12625, 12625, 0.9267326733, [159, 248, 159, 260, 183, 269], [0.115954, 0.204111]),
}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = copy_project(tmp_path_factory.mktemp("clone"))
    save(folder / "manifest.txt", "a file of the user's, named like ours\n")
    assert "note upstream_filter" in snakemake(folder)
    return folder


@pytest.mark.parametrize(("table", "own_column"), [("airway", "padj"), ("leukaemia", "adj.P.Val")])
def test_the_example_gives_the_reference_values(clone, table, own_column):
    n_rows, n_tests, pi0, hits, bh_lfdr = REFERENCE[table]
    rows = read_tsv(clone / "results" / "summary.tsv").query("table == @table")
    rows = rows.query("procedure != 'sl_stable'")
    assert (set(rows["n_rows"]), set(rows["n_tests"])) == ({n_rows}, {n_tests})
    assert rows["pi0"].tolist() == pytest.approx([pi0] * 6, abs=1e-10)
    assert rows["n_hits"].tolist() == hits
    assert rows["last_hit_lfdr"].tolist()[-2:] == pytest.approx(bh_lfdr, abs=1e-6)
    folder = clone / "results" / "tables" / table
    annotated = read_tsv(folder / "annotated.tsv")
    np.testing.assert_allclose(annotated["padj_bh"], annotated[own_column], rtol=1e-10)
    assert len(read_tsv(folder / "hits" / "sl_0.2.tsv")) == hits[1]
    assert len((folder / "gene_lists" / "all" / "background.txt").read_text().split()) == n_tests
    assert all((folder / "plots" / "all" / f"{n}.png").read_bytes()[1:4] == b"PNG" for n in PLOTS)


def test_the_example_is_annotated_and_its_report_small(clone):
    hits = read_tsv(clone / "results" / "tables" / "airway" / "hits" / "sl_0.2.tsv")
    assert hits["symbol"][0] == "SPARCL1"
    assert (clone / "results" / "report.html").stat().st_size < 5e6


def test_the_example_checks_the_tables_that_have_counts(clone):
    results = clone / "results"
    summary = read_tsv(results / "summary.tsv").query("procedure == 'sl' and level == 0.2")
    assert summary["n_stable"].tolist() == pytest.approx([3569, 4826, np.nan], 0.03, nan_ok=True)
    assert len(list(results.glob(".work/tables/*/counts.arrow"))) == 1
    for name in (
        "samples.tsv",
        "hits/sl_stable_0.2.tsv",
        "gene_lists/all/by_symbol/sl_stable_0.2_up.txt",
        "plots/all/samples_pca.png",
        "plots/all/hit_heatmap.png",
    ):
        tables = {path.relative_to(results).parts[1] for path in results.glob(f"tables/*/{name}")}
        assert tables == {"airway", "airway_limma"}
    assert "n_stable" not in read_tsv(results / "tables" / "leukaemia" / "summary.tsv")


def test_a_second_run_has_nothing_to_do_and_ends_with_the_answer(clone):
    output = snakemake(clone)
    assert "Nothing to be done" in output
    *_, airway, _, _, last = output.splitlines()
    assert airway.split()[:6] == ["airway", "all", "17,896", "0.626", "3,246", "3,781"]
    assert last == "Report: results/report.html"


def test_snakemakes_report_has_the_plots_and_captions(clone):
    snakemake(clone, "--report", "report.zip")
    with zipfile.ZipFile(clone / "report.zip") as archive:
        assert sum(name.endswith("support_line.png") for name in archive.namelist()) == 3
        assert b"Hit lists" in archive.read("report/report.html")


def test_multiqc_reads_the_summary(clone, tmp_path):
    command = ["-m", "multiqc", clone / "results", "--outdir", tmp_path, "--no-version-check"]
    execute(sys.executable, *command)
    table = read_tsv(tmp_path / "multiqc_data" / "multiqc_supportline_hits.txt", index_col=0)
    assert table["sl_0.2"].to_dict() == {"airway": 3781, "airway_limma": 5232, "leukaemia": 248}
    assert table["sl_stable_0.2"].isna().tolist() == [False, False, True]


def test_calibration_writes_each_table_and_figure(clone):
    snakemake(clone, "calibration", "--config", "calibration={replicates: 300, largest_m: 1024}")
    folder = clone / "results" / "calibration"
    assert {path.stem for path in folder.glob("*.png")} == set(EXPERIMENTS)
    rates = read_tsv(folder / "error_rates.tsv").fillna({"rho": -9})
    assert not rates.duplicated(["setting", "rho", "m", "level", "procedure"]).any()
    assert set(rates["setting"]) == {
        "independent",
        "equicorrelated",
        "autoregressive",
        "non_monotone",
    }
    assert set(rates.query("m == 64")["replicates"]) == {300}


def test_a_change_reruns_what_depends_on_it_and_nothing_else(tmp_path):
    folder = copy_project(tmp_path)
    null = np.linspace(0.3, 1, 150)
    save(folder / "de" / "none.csv", deseq2(150)[["pvalue"]].assign(pvalue=null))
    save(folder / "de" / "{some}<b>.csv", deseq2()[["pvalue"]])
    save(folder / "genes.tsv", "id\tsymbol\nG1\tONE\n")
    base = {"table_glob": "de/{name}.csv", "annotation": "genes.tsv", "levels": {"sl": [0.1, 0.2]}}

    def jobs(*arguments, **changes):
        save(folder / "my.json", json.dumps(base | changes))
        output = snakemake(folder, *arguments, "--configfile", "my.json")
        counts = dict(re.findall(r"^(\w+) +(\d+)$", output, re.MULTILINE))
        return {rule: int(n) for rule, n in counts.items() if rule not in ("total", "default")}

    assert jobs()["parse_annotation"] == 1
    summary = read_tsv(folder / "results" / "summary.tsv").query("level == 0.2")
    hits = defined_hits(deseq2()["pvalue"], "sl", 0.2)
    assert dict(zip(summary["table"], summary["n_hits"], strict=True)) == {
        "none": 0,
        "{some}<b>": hits,
    }
    empty = read_tsv(folder / "results" / "tables" / "none" / "hits" / "sl_0.2.tsv")
    assert (len(empty), empty.columns[0]) == (0, "feature_id")

    after = dict.fromkeys(["call_hits", "draw_plots", "export_lists"], 2)
    last = dict.fromkeys(["compare_families", "merge_summaries", "write_report"], 1)
    assert jobs("-n", plot_formats=["svg"]) == {
        "draw_plots": 2,
        "compare_families": 1,
        "write_report": 1,
    }
    assert jobs("-n", levels={"sl": [0.2]}) == after | last
    assert jobs("-n", pi0={"lambda": 0.3}) == {"estimate_pi0": 2} | after | last
    save(folder / "de" / "none.csv", deseq2(150))
    assert jobs("-n") == dict.fromkeys(["extract_pvalues", "estimate_pi0", *after], 1) | last
    shutil.rmtree(folder / ".snakemake")
    with (folder / "scripts" / "supportline" / "stats" / "pi0.py").open("a") as code:
        code.write("# changed\n")
    assert jobs("-n")["estimate_pi0"] == 2


def test_a_bad_setting_is_named_without_a_traceback(clone):
    output = snakemake(clone, "--config", "level=0.1", status=1)
    assert "unknown key 'level'" in output
    assert "Traceback" not in output
