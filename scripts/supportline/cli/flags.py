"""The options that the commands share, and how they become a configuration."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import click

from ..settings.checking import check, check_final
from ..settings.names import table_names
from ..settings.procedures import PROCEDURES
from ..settings.schema import Config

Command = Callable[..., None]
# The columns that an option such as --id-column can name, with what each holds.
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


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """One decorator that adds all these options, in this order."""

    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


reading_options = _together(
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
sample_options = _together(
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
calling_options = _together(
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


def configure(config: Config, paths: Sequence[str], options: dict[str, Any]) -> Config:
    """A checked configuration, with these tables added and the options laid over it."""
    given = {name: value for name, value in options.items() if value not in (None, ())}
    config = config | _top_level_settings(given)
    config["pi0"] = config.get("pi0", {}) | _pi0_settings(given)
    listed = config.get("tables", {})
    config["tables"] = listed | table_names(paths, taken=map(str, listed))

    # Checking spells out every table, also those of a table_glob, so that options can reach each.
    config = check(config)
    config.pop("table_glob", None)
    for table in config["tables"].values():
        table |= {name: given[name] for name in TABLE_OPTIONS if name in given}
        table["columns"] |= _named_columns(given)
    return check_final(config)


def _top_level_settings(given: dict[str, Any]) -> Config:
    settings: Config = {}
    if levels := {name: given[name] for name in PROCEDURES if name in given}:
        settings["levels"] = levels
    if "cost_ratio" in given:
        settings["cost_ratios"] = given["cost_ratio"]
    if "plot_format" in given:
        settings["plot_formats"] = list(dict.fromkeys(given["plot_format"]))
    if "title" in given:
        settings["title"] = given["title"]
    if "label" in given:
        settings["plot_labels"] = _count_or_names(given["label"])
    return settings


def _count_or_names(labels: Sequence[str]) -> int | Sequence[str]:
    """A lone number up to 100 says how many hits to label. A larger one is a gene's id."""
    if len(labels) == 1 and re.fullmatch(r"\d\d?|100", labels[0]):
        return int(labels[0])
    return labels


def _pi0_settings(given: dict[str, Any]) -> Config:
    keys = {"pi0": "method", "lam": "lambda"}
    return {key: given[option] for option, key in keys.items() if option in given}


def _named_columns(given: dict[str, Any]) -> Config:
    """The columns that options name, by their role."""
    roles = {f"{role}_column": role for role in (*ROLES, "group")}
    return {role: given[option] for option, role in roles.items() if option in given}
