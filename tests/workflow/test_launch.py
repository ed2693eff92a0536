"""`supportline run` among the user's own files, profiles and earlier results."""

import os
import shutil
import tarfile
from pathlib import Path

import pytest
from support import ROOT, SUPPORTLINE, contents, deseq2, execute, read_record, read_tsv, save
from supportline.cli.failures import cause
from supportline.cli.forwarding import forwarded

RUN = [*SUPPORTLINE, "run", "--out", "out"]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder with another workflow's profile, in which two tables have been run."""
    folder = tmp_path_factory.mktemp("home")
    save(folder / "profiles" / "default" / "config.yaml", "executor: absent\n")
    for seed, name in enumerate("ab"):
        save(folder / f"{name}.csv", deseq2(seed=seed)[["pvalue"]])
    execute(*RUN, "a.csv", "b.csv", cwd=folder)
    return folder


def test_a_relative_path_after_the_dashes_is_in_the_users_folder(home):
    execute(*RUN, "a.csv", "b.csv", "--", "--report", "mine.html", cwd=home)
    assert (home / "mine.html").stat().st_size > 10**5


def test_a_setting_after_the_dashes_reaches_every_table(tmp_path):
    save(tmp_path / "de.csv", deseq2())
    save(tmp_path / "genes.tsv", "id\tsymbol\nG1\tONE\n")
    execute(*RUN, "de.csv", "--", "--config", "min_effect=2", "annotation=genes.tsv", cwd=tmp_path)
    record = read_record(tmp_path / "out" / "tables" / "de")
    assert (record["settings"]["min_effect"], record["annotation"]["file"]) == (2, "genes.tsv")


def test_a_user_id_needs_no_account(tmp_path):
    no_accounts = "import pwd\npwd.getpwuid = lambda uid: {}[uid]\n"
    save(tmp_path / "python" / "sitecustomize.py", no_accounts)
    save(tmp_path / "de.csv", deseq2()[["pvalue"]])
    environment = {"PATH": os.defpath, "PYTHONPATH": str(tmp_path / "python")}
    execute(*RUN, "de.csv", "--", "out/summary.tsv", cwd=tmp_path, env=environment)
    assert (tmp_path / "out" / "summary.tsv").exists()


@pytest.mark.parametrize("name", ["seed", "levels", "tables"])
def test_a_table_may_be_named_like_a_setting(name, tmp_path, cli):
    deseq2().to_excel(tmp_path / f"{name}.xlsx", sheet_name="2021")
    status, printed, _ = cli("inspect", tmp_path / f"{name}.xlsx", "--sheet", "2021")
    assert (status, "300 tests" in printed) == (0, True)


def test_a_folder_that_is_no_longer_configured_is_named_and_kept(home, tmp_path):
    out = Path(shutil.copytree(home / "out", tmp_path / "out"))
    *_, leftovers, _, counts, last = execute(*RUN, home / "a.csv", cwd=tmp_path).splitlines()
    assert "not current: tables/b." in leftovers
    assert (counts.split()[:3], last) == (["a", "all", "300"], "Report: out/report.html")
    assert contents(out / "tables" / "b") == contents(home / "out" / "tables" / "b")
    assert {name: text.count(b"\n") for name, text in contents(out / "comparison").items()} == {
        "features.tsv": 1,
        "overlaps.tsv": 1,
    }


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("--report", "--report /here/report.html"),
        ("--report=a.zip -n", "--report /here/a.zip -n"),
        ("-np --conda-prefix envs all", "-np --conda-prefix /here/envs all"),
        ("out/summary.tsv -R call_hits out/a.tsv", "../../summary.tsv -R call_hits ../../a.tsv"),
        ("-np out/summary.tsv", "-np ../../summary.tsv"),
        ("-k out/summary.tsv", "-k ../../summary.tsv"),
        ("--configfile my.yaml", "--configfile ours /here/my.yaml"),
        ("--set-resources a:b=c/d -j 3", "--set-resources a:b=c/d -j 3"),
        ("--apptainer-args=--nv", "--apptainer-args=--nv"),
        ("--workflow-profile slurm", f"--workflow-profile {ROOT}/workflow/profiles/slurm"),
        ("--workflow-profile ./slurm", "--workflow-profile ./slurm"),
    ],
)
def test_arguments_keep_their_meaning(tmp_path, monkeypatch, given, expected):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "slurm").mkdir()
    words = forwarded(given.split(), tmp_path / "out" / ".supportline" / "run", Path("ours"))
    assert " ".join(words) == expected.replace("/here", str(tmp_path))


def test_a_profile_from_the_environment_is_named_and_so_is_its_fault(home, tmp_path):
    environment = os.environ | {"SNAKEMAKE_PROFILE": str(home / "profiles" / "default")}
    output = execute(*RUN, home / "a.csv", cwd=tmp_path, env=environment, status=1)
    assert "applies, because SNAKEMAKE_PROFILE names it" in output
    assert "invalid choice: 'absent'" in output


def test_a_step_that_dies_is_named_with_its_fault(home, tmp_path):
    save(tmp_path / "broken" / "matplotlib.py", "raise ImportError('libfreetype is missing')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "broken")}
    output = execute(*RUN, home / "a.csv", cwd=tmp_path, env=environment, status=1)
    for fact in ("ImportError: libfreetype is missing", "rule draw_plots", "snakemake.log"):
        assert fact in output
    assert "At outputs/figures/family.py, line " in output


def test_a_fault_of_snakemakes_own_is_found_under_its_heading():
    output = "Building DAG of jobs...\nWorkflowError:\nNo space for a lock.\nShutting down.\n"
    assert cause(output) == ["No space for a lock."]


def unpack(release, folder):
    """What `supportline run de.csv --sl 0.2 --out out` wrote at a release, less logs and code.

    To keep the later archive small, its plots and its report have been emptied.
    """
    archive_name = {"5234f85": "format_1.tar.xz", "2df5cf3": "release_2df5cf3.tar.xz"}[release]
    with tarfile.open(Path(__file__).with_name(archive_name)) as archive:
        archive.extractall(folder, filter="data")
    return folder / "out"


@pytest.mark.parametrize("release", ["5234f85", "2df5cf3"])
def test_a_released_results_folder_can_be_run_into(release, tmp_path):
    out = unpack(release, tmp_path)
    names = ["notes.txt", "comparison/mine.tsv", "tables/de/plots/all/mine.png"]
    names += ["tables/de/gene_lists/all/mine.txt", "tables/de/hits/sl_0.9.tsv"]
    users = dict.fromkeys([*names, "tables/de/plots/my_copy/lfdr.png"], b"mine")
    for name, content in users.items():
        save(out / name, content)
    before, rows = contents(out), read_tsv(out / "tables" / "de" / "annotated.tsv")
    execute(*RUN, "de.csv", "--sl", "0.2", cwd=tmp_path)
    assert users.items() <= contents(out).items()
    assert before.keys() <= contents(out).keys()
    assert read_tsv(out / "tables" / "de" / "annotated.tsv").iloc[:, : rows.shape[1]].equals(rows)
    assert (out / ".supportline" / "report.receipt").exists()
    assert "spread" in read_record(out / "tables" / "de")["families"][0]


def test_the_users_own_comparison_in_a_released_folder_is_not_replaced(tmp_path):
    mine = save(unpack("5234f85", tmp_path) / "comparison" / "overlaps.tsv", "mine")
    assert "overlaps.tsv exists" in execute(*RUN, "de.csv", cwd=tmp_path, status=2)
    assert mine.read_text() == "mine"
