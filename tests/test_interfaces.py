"""The command line, the Python API and the settings."""

import re
import sys
import tomllib

import pytest
import supportline
import yaml
from packaging.requirements import Requirement
from support import ROOT, contents, deseq2, execute, read_tsv, save
from supportline import InputError
from supportline.outputs.terminal import print_hits
from supportline.settings.checking import check, check_final
from supportline.settings.procedures import PROCEDURES


@pytest.fixture
def table(tmp_path):
    return save(tmp_path / "de.csv", deseq2(60))


def test_any_level_option_replaces_the_defaults(cli, table, tmp_path):
    status, printed, warnings = cli(
        "call", table, "--out", tmp_path / "o", "--bh-adaptive", ".3", "--pi0", 0.5
    )
    (row,) = read_tsv(tmp_path / "o" / "summary.tsv").itertuples()
    assert (status, row.table, row.procedure, row.level, row.pi0) == (
        0,
        "de",
        "bh_adaptive",
        0.3,
        0.5,
    )
    assert printed.split()[-5:] == ["de", "all", "60", "0.500", str(row.n_hits)]
    assert "few_tests" in warnings


def test_the_terminal_has_a_stable_count_where_there_is_one_and_no_robust_count(capsys):
    def row(table, procedure, n_hits):
        shared = {"family": "all", "level": "0.2", "n_tests": "5000", "pi0": "1", "n_robust": "7"}
        return shared | {"table": table, "procedure": procedure, "n_hits": n_hits}

    plain = [row(table, "sl", "1200") for table in ("no_counts", "checked", "unchecked")]
    print_hits([*plain, row("checked", "sl_stable", "1100"), row("unchecked", "sl_stable", "NA")])
    assert [line.split()[4:] for line in capsys.readouterr().out.splitlines()] == [
        ["sl", "0.2", "sl_stable", "0.2"],
        ["1,200"],
        ["1,200", "1,100"],
        ["1,200", "NA"],
    ]


def test_a_table_without_counts_may_stand_beside_others_that_have_a_sheet():
    tables = {"a": "x", "b": {"path": "x", "counts": None}}
    config = {"tables": tables, "counts": "counts.tsv", "samples": "samples.tsv"}
    assert [t["counts"] for t in check_final(config)["tables"].values()] == ["counts.tsv", None]
    with pytest.raises(InputError, match="table 'b' has no matrix"):
        check_final(config | {"levels": {"sl_stable": [0.2]}})


def test_a_table_may_have_its_own_smallest_effect_or_none():
    tables = {"a": "x", "b": {"path": "x", "min_effect": 2}, "c": {"path": "x", "min_effect": None}}
    checked = check({"tables": tables, "min_effect": 1})["tables"]
    assert [table["min_effect"] for table in checked.values()] == [1, 2, None]


def test_a_split_and_a_guess_are_said_in_the_terminal(cli, tmp_path):
    text = "cluster,gene,logFC,pvalue\na,\xe9,#NAME?,0.5\nb,\xe9,1,0.5\n".encode("cp1252")
    notes = cli("call", save(tmp_path / "t", text), "--out", tmp_path / "o")[2]
    for fact in ("group columns: cluster", "encoding: windows-1252", "logFC: taken as missing"):
        assert fact in notes


def test_an_effect_that_is_never_negative_is_pointed_out(cli, tmp_path):
    table = save(tmp_path / "t", deseq2()[["pvalue"]].assign(estimate=1.5))
    assert "every hit counts as up" in cli("call", table, "--out", tmp_path / "o")[2]


def test_inspect_gives_reasons_and_writes_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = save(tmp_path / "t", deseq2(500).query("padj < 0.05").to_csv(sep=";", decimal=","))
    status, printed, warnings = cli("inspect", table)
    assert (status, list(contents(tmp_path, hidden=True))) == (0, ["t"])
    for fact in (
        "tool +DESeq2.*baseMean",
        "separator +semicolon",
        "decimal mark +comma",
        "500 tests.*rank",
    ):
        assert re.search(fact, printed)
    assert "incomplete_table" in warnings


@pytest.mark.parametrize(
    ("options", "says"),
    [
        (["--sl", "1"], "levels.sl is 1; it must be a number strictly between 0 and 1"),
        (["--bh", "nan"], "levels.bh is 'nan'"),
        (["--pi0", "magic"], "pi0.method is 'magic'; it must be storey"),
        (["--lambda", "1"], "pi0.lambda is 1"),
        (["--n-tests", "2.5"], "n_tests is 2.5; it must be a whole number"),
        (["--cost-ratio", "0"], "cost_ratios is 0"),
        (["--filter", "all"], "filter is 'all'"),
        (["--id-column", "name"], "no column 'name'"),
        (["--min-effect", "-1"], "min_effect is '-1'; it must be a number, 0 or more"),
        (["--min-effect", "1", "--effect-column", "none"], "no effect column goes with 'pvalue'"),
        (["--covariate-column", "padj"], "would void the guarantee"),
        (["--covariate-column", "row_name"], "'G0' is not a number"),
        (["--direction", "a", "a"], "direction is ['a', 'a']; it must be two different groups"),
        (["--sheet", "one"], "no sheets"),
        (["--annotation", "absent.gtf"], "absent.gtf: there is no such file"),
    ],
)
def test_a_bad_setting_exits_2_before_anything_is_written(cli, table, tmp_path, options, says):
    status, _, error = cli("call", table, "--out", tmp_path / "out", *options)
    assert (status, error.count("\n")) == (2, 1)
    assert says in error
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("level: {sl: [0.1]}", "unknown key 'level'. Did you mean 'levels'?"),
        ("tables: {a: {path: x, colums: {}}}", "tables.a has the unknown key 'colums'"),
        ("tables: {a: {sheet: x}}", "must be a path, or a mapping with path"),
        ("levels: {sl_robst: [0.1]}", "Did you mean 'sl_robust'?"),
        ("levels: {sl: []}", "lists no level"),
        ("table_glob: 'nowhere/{name}.tsv'", "matches no file"),
        ("tables: [", "not valid YAML"),
        ("- a", "must be a mapping"),
    ],
)
def test_a_bad_config_file_is_named_with_its_fault(cli, tmp_path, text, says):
    status, _, error = cli(
        "run", "--config", save(tmp_path / "my.yaml", text), "--out", tmp_path / "o"
    )
    assert status == 2
    assert "my.yaml: " in error
    assert says in error


def test_checking_leaves_the_callers_config_alone_and_expands_the_glob(tmp_path):
    for name in ("a", "b c"):
        save(tmp_path / "[de]" / name / "out.tsv", "")
    config = {
        "table_glob": f"{tmp_path}/[de]/{{name}}/out.tsv",
        "tables": {"a": "mine"},
        "annotation": "g",
    }
    tables = check(config)["tables"]
    assert config["tables"] == {"a": "mine"}
    assert {name: (t["path"], t["annotation"]) for name, t in tables.items()} == {
        "a": ("mine", "g"),
        "b c": (f"{tmp_path}/[de]/b c/out.tsv", "g"),
    }


@pytest.mark.parametrize(
    "arguments",
    [
        ([1.5],),
        ([-0.1],),
        (["x"],),
        ([[0.1]],),
        ([0.1], "by"),
        ([0.1, 0.2], "sl", 1),
        ([0.1], "sl", None, 2),
    ],
)
def test_adjust_refuses_what_it_cannot_use(arguments):
    with pytest.raises(InputError):
        supportline.adjust(*arguments)


def test_call_loads_no_heavy_library_that_it_does_not_need(table, tmp_path):
    script = (
        "import atexit, sys; from supportline.cli import main;"
        "atexit.register(lambda: print('loaded', *sys.modules)); main()"
    )
    loaded = execute(sys.executable, "-c", script, "call", table, "--out", tmp_path / "o").split()
    assert "pyarrow" in loaded
    assert not {"pandas", "matplotlib", "scipy.stats", "snakemake"} & set(loaded)


def test_a_direction_that_contradicts_the_table_is_refused(call):
    table = deseq2().rename(columns={"log2FoldChange": "log2(drug/mock)"})
    with pytest.raises(InputError, match="higher in 'drug' than in 'mock'"):
        call(table, direction=["Mock", "treated"])


def test_a_refusal_ends_the_process_without_a_shutdown_that_could_abort_it(tmp_path):
    script = (
        "import atexit, os; from supportline.cli import main; atexit.register(os.abort); main()"
    )
    bad = save(tmp_path / "t", "gene,pvalue\na,0.1\nb,0.2,x\nc,0.3\n")
    assert "line 3" in execute(sys.executable, "-c", script, "inspect", bad, status=2)


def test_a_table_can_come_through_a_pipe(table, tmp_path):
    command = [sys.executable, "-m", "supportline", "call", "/dev/stdin", "--out", tmp_path / "o"]
    execute(*command, input=table.read_text())
    assert len(read_tsv(tmp_path / "o" / "annotated.tsv")) == 60


def test_every_config_key_is_documented():
    schema = yaml.safe_load((ROOT / "workflow" / "schemas" / "config.schema.yaml").read_text())

    def keys(rule):
        return {
            name
            for key, inner in rule.get("properties", {}).items()
            for name in (key, *keys(inner))
        }

    manual = (ROOT / "config" / "README.md").read_text()
    assert {
        k
        for k in keys(schema) | keys(schema["$defs"]["table"]) | set(PROCEDURES)
        if f"{k}`" not in manual
    } == set()


def test_the_conda_environment_pins_every_library_of_the_rules_within_its_range():
    conda = yaml.safe_load((ROOT / "envs" / "supportline.yaml").read_text())["dependencies"]
    pins = dict(pin.replace("-base", "").replace("python-fast", "fast").split("=") for pin in conda)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = {found.name: found.specifier for found in map(Requirement, project["dependencies"])}
    assert set(pins) == set(needed) - {"click", "snakemake"} | {"python"}
    assert [name for name in pins if pins[name] not in needed.get(name, pins[name])] == []
