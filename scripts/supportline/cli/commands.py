"""The commands run, call and inspect. Each imports the heavy libraries that it needs."""

import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from .. import __version__
from ..errors import InputError, exiting_on_faults
from ..outputs import terminal
from ..pipeline.startup import own_process, without_pandas
from ..settings import checking
from ..settings.options import Reading, Settings
from .flags import LEVELS_HELP, calling_options, configure, reading_options, sample_options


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

    config = checking.load(config_file) if config_file else {}
    checking.check(config, config_file or "")
    config = configure(config, tables, options)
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
    config = configure({}, [table], options)
    (source,) = config["tables"].values()
    reading = Reading.of(source)
    chosen = Settings.of(config)
    with without_pandas():
        from ..annotation.genes import read_annotation
        from ..files.threads import meanwhile
        from ..reading.reader import read_file

        progress = terminal.progress_for(table)
        progress("reading")
        # Importing scipy takes as long as reading a million rows, so do both at once.
        with meanwhile(lambda: import_module("scipy.optimize")):
            read = read_file(table, reading)
        genes = read_annotation(source["annotation"]) if source["annotation"] else None

        from ..analysis.hits import analyse
        from ..analysis.summary import summary_records
        from ..outputs.publish import refuse_to_replace
        from ..outputs.run_json import run_record
        from ..outputs.table_folder import file_names, write_results

        refuse_to_replace(Path(out), "hits", file_names(chosen, bool(source["counts"])))
        counts = None
        if source["counts"]:
            from ..analysis.counts import read_counts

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
    config = configure({}, [table], options)
    (source,) = config["tables"].values()
    reading = Reading.of(source)
    with without_pandas():
        from ..reading.reader import read_file

        read = read_file(table, reading)
        record = None
        if source["counts"]:
            from ..analysis.counts import read_counts
            from ..analysis.hits import analyse
            from ..outputs.run_json import run_record

            counts = read_counts(read, source["counts"], source["samples"])
            analysis = analyse(read, reading, Settings.of(config), counts=counts)
            record = run_record(analysis)
        terminal.print_inspection(read, record)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. Tests give the arguments, and then the process is left as it is."""
    process = own_process() if arguments is None else nullcontext()
    ours, for_snakemake = _split_at_dashes(list(sys.argv[1:] if arguments is None else arguments))
    with process, exiting_on_faults():
        commands.main(ours, prog_name="supportline", obj=for_snakemake)


def _split_at_dashes(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Our arguments, and those after the `--` of `run`, which click would take for tables."""
    if arguments[:1] != ["run"] or "--" not in arguments:
        return arguments, []
    dashes = arguments.index("--")
    return arguments[:dashes], arguments[dashes + 1 :]
