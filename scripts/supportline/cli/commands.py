"""The command line. Heavy libraries are imported by the command that needs them."""

import re
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from .. import __version__
from ..errors import InputError, exiting_on_faults
from ..outputs import terminal
from ..pipeline.startup import own_process, without_pandas
from ..settings import options as settings
from ..settings.names import table_names
from ..settings.procedures import PROCEDURES
from ..settings.schema import Config

Command = Callable[..., None]
ROLES = {
    "id": "feature ids",
    "pvalue": "raw p-values, or none",
    "padj": "adjusted p-values, or none",
    "effect": "signed effects, such as log fold changes, or none",
    "mean": "mean expression, or none",
    "covariate": "values to stratify by (default: the mean), or none",
}
# The options that set the key of the same name in every table.
TABLE_OPTIONS = ["sheet", "n_tests", "filter", "min_effect", "direction"]
TABLE_OPTIONS += ["annotation", "counts", "samples"]


def _with(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


reading_options = _with(
    *(
        click.option(f"--{role}-column", metavar="NAME", help=f"Column of {what}.")
        for role, what in ROLES.items()
    ),
    click.option(
        "--group-column",
        multiple=True,
        metavar="NAME",
        help="Column whose values are corrected separately (repeatable), or none.",
    ),
    click.option("--sheet", metavar="NAME", help="Read only this sheet of a workbook."),
    click.option("--n-tests", metavar="N", help="Tests per family, if only some are listed."),
    click.option(
        "--filter",
        metavar="upstream|none",
        help="Leave out rows that have a p-value but no adjusted value (upstream, the default)?",
    ),
)
sample_options = _with(
    click.option(
        "--counts", metavar="FILE", help="Matrix of genes by samples, to check the hits against."
    ),
    click.option("--samples", metavar="FILE", help="Sample sheet that names the matrix's groups."),
    click.option(
        "--direction",
        nargs=2,
        metavar="UP DOWN",
        help="The groups compared; a positive effect is higher in the first.",
    ),
)
calling_options = _with(
    click.option("--out", required=True, metavar="DIR", help="Folder for the results."),
    sample_options,
    *(
        click.option(
            f"--{name.replace('_', '-')}",
            multiple=True,
            metavar="LEVEL",
            help=f"A level for {procedure.purpose}.",
        )
        for name, procedure in PROCEDURES.items()
    ),
    click.option(
        "--min-effect",
        metavar="SIZE",
        help="Only rows with at least this absolute effect can be hits; 1 is twofold in log2.",
    ),
    click.option(
        "--cost-ratio",
        multiple=True,
        metavar="W",
        help="A false lead costs W true ones: add SL at 1/(1+W).",
    ),
    click.option(
        "--pi0", metavar="METHOD", help="storey (default), smoother, bootstrap, limma or a number."
    ),
    click.option("--lambda", "lam", metavar="NUMBER|auto", help="Storey's lambda (default 0.5)."),
    click.option("--annotation", metavar="FILE", help="GTF, GFF3 or table with gene symbols."),
    reading_options,
)
LEVELS_HELP = (
    "Level options are repeatable, and any of them replaces the defaults: "
    "--sl 0.1 --sl 0.2 --sl-adaptive 0.1 --sl-adaptive 0.2 --bh 0.05 --bh 0.1."
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="supportline")
def commands() -> None:
    """Hit lists whose last hit can be trusted, from differential-expression tables."""


@commands.command(epilog=LEVELS_HELP)
@click.argument("tables", nargs=-1, metavar="TABLE...")
@click.option(
    "--config", "config_file", metavar="FILE", help="YAML settings; options override them."
)
@click.option(
    "--label",
    multiple=True,
    metavar="NAME|N",
    help="An id or symbol to label in the plots (repeatable), or how many hits (default 10).",
)
@click.option(
    "--plot-format",
    multiple=True,
    metavar="png|pdf|svg",
    help="A format for the plots (repeatable; default png).",
)
@click.option("--title", metavar="TEXT", help="The report's heading.")
@click.option("--cores", type=click.IntRange(1), help="Cores to use (default: up to 4).")
@calling_options
@click.pass_obj
def run(
    extra: list[str],
    /,
    tables: Sequence[str],
    out: str,
    config_file: str | None,
    cores: int | None,
    **options: Any,
) -> None:
    """Hit lists, plots and a report. Arguments after -- go to Snakemake."""
    from .launch import launch

    config = settings.load(config_file) if config_file else {}
    settings.check(config, config_file or "")
    config = _configure(config, tables, options)
    if not config["tables"]:
        raise InputError("no table was given. Name one, or list them under tables in --config.")
    launch(config, Path(out), cores, extra)


@commands.command(epilog=LEVELS_HELP)
@click.argument("table")
@calling_options
def call(table: str, out: str, **options: Any) -> None:
    """Hit lists for one table, quickly: no Snakemake and no plots."""
    from ..pipeline import libraries

    if fault := libraries.complaint(libraries.FOR_CALLING):
        raise InputError(fault)
    config = _configure({}, [table], options)
    (source,) = config["tables"].values()
    reading, chosen = settings.Reading.of(source), settings.Settings.of(config)
    with without_pandas():
        from ..annotation.genes import read_annotation
        from ..files.threads import meanwhile
        from ..reading.reader import read_file

        progress = terminal.progress_for(table)
        progress("reading")
        with meanwhile(lambda: import_module("scipy.optimize")):  # as slow as a million rows
            read = read_file(table, reading)
        genes = read_annotation(source["annotation"]) if source["annotation"] else None

        from ..analysis.counts import read_counts
        from ..analysis.hits import analyse
        from ..analysis.summary import summary_records
        from ..outputs.publish import refuse_to_replace
        from ..outputs.run_json import run_record
        from ..outputs.table_folder import file_names, write_results

        refuse_to_replace(Path(out), "hits", file_names(chosen, bool(source["counts"])))
        counts = None
        if source["counts"]:
            terminal.progress_for(source["counts"])("reading the samples")
            counts = read_counts(read, source["counts"], source["samples"])
        progress("calling hits")
        analysis = analyse(read, reading, chosen, genes, counts=counts)
        progress("writing")
        write_results(analysis, Path(out))
    terminal.print_hits(summary_records(analysis))
    terminal.print_notes(run_record(analysis))


@commands.command()
@click.argument("table")
@sample_options
@reading_options
def inspect(table: str, **options: Any) -> None:
    """Show what would be read from a table, and why. Writes nothing."""
    config = _configure({}, [table], options)
    (source,) = config["tables"].values()
    reading = settings.Reading.of(source)
    with without_pandas():
        from ..reading.reader import read_file

        read, record = read_file(table, reading), None
        if source["counts"]:
            from ..analysis.counts import read_counts
            from ..analysis.hits import analyse
            from ..outputs.run_json import run_record

            counts = read_counts(read, source["counts"], source["samples"])
            record = run_record(analyse(read, reading, settings.Settings.of(config), counts=counts))
        terminal.print_inspection(read, record)


def _configure(config: Config, paths: Sequence[str], options: dict[str, Any]) -> Config:
    """A configuration with these tables added and the options laid over it."""
    given = {name: value for name, value in options.items() if value not in (None, ())}
    config = dict(config)
    if levels := {name: given[name] for name in PROCEDURES if name in given}:
        config["levels"] = levels
    if "cost_ratio" in given:
        config["cost_ratios"] = given["cost_ratio"]
    if "plot_format" in given:
        config["plot_formats"] = list(dict.fromkeys(given["plot_format"]))
    if "title" in given:
        config["title"] = given["title"]
    if labels := given.get("label"):
        is_count = len(labels) == 1 and re.fullmatch(r"\d\d?|100", labels[0])
        config["plot_labels"] = int(labels[0]) if is_count else labels
    pi0 = {
        key: given[name] for key, name in (("method", "pi0"), ("lambda", "lam")) if name in given
    }
    config["pi0"] = config.get("pi0", {}) | pi0
    listed = config.get("tables", {})
    config["tables"] = listed | table_names(paths, taken=map(str, listed))
    config = settings.check(config, "settings")
    for table in config["tables"].values():
        table |= {name: given[name] for name in TABLE_OPTIONS if name in given}
        table["columns"] |= {
            r: given[f"{r}_column"] for r in (*ROLES, "group") if f"{r}_column" in given
        }
    config.pop("table_glob", None)
    return settings.check_final(config)


def main(arguments: Sequence[str] | None = None) -> None:
    process = own_process() if arguments is None else nullcontext()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    cut = (
        arguments.index("--") if arguments[:1] == ["run"] and "--" in arguments else len(arguments)
    )
    with process, exiting_on_faults():
        commands.main(arguments[:cut], prog_name="supportline", obj=arguments[cut + 1 :])
