"""Words that are shared by the terminal, the plots, the report and the workbook."""

import math
from collections.abc import Mapping
from typing import Any

_SCALES = {"log2": (2, "log2"), "log10": (10, "log10"), "ln": (math.e, "natural log")}


def effect_name(column: str, scale: str | None) -> str:
    return f"{_SCALES[scale][1]} fold change" if scale else column


def effect_size(limit: float, column: str, scale: str | None) -> str:
    """What `min_effect` asks for, as a fold change too where the scale is known."""
    fold = f" ({_SCALES[scale][0] ** limit:.3g}-fold)" if scale and limit < 100 else ""
    return f"an absolute {effect_name(column, scale)} of at least {limit:g}{fold}"


def up_means(effect: Mapping[str, Any] | None, most: int | None = None) -> str:
    """What a positive effect says, if that is known. Names are cut to `most` letters."""
    if not effect or not effect["direction"]:
        return ""
    up, down = (one_line(name, most or len(name)) for name in effect["direction"])
    return f"higher in {up} than in {down}"


def family_heading(record: Mapping[str, Any], family: str, is_only_table: bool) -> str:
    """A name that stands on its own: "cluster 0" rather than "0". `record` is run.json."""
    if family == "all":
        return str(record["table"])
    has_letters = any(map(str.isalpha, family))
    if not has_letters:
        family = f"{_grouping_column(record)} {family}"
    return family if is_only_table else f"{record['table']}: {family}"


def _grouping_column(record: Mapping[str, Any]) -> str:
    """The column that split the table into families, or "group" if none did."""
    for finding in record["detected"]:
        if finding["topic"] == "group columns":
            return "group" if finding["value"] == "none" else str(finding["value"])
    return "group"


def one_line(text: str, most: int) -> str:
    """Users' text for a label. Draw it with parse_math=False, or a $ would start a formula."""
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= most else text[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"


def both_ends(name: str, most: int) -> str:
    """Like `one_line`, but a long name loses its middle, since ids often differ only at the end."""
    name = one_line(name, len(name))
    if len(name) <= most:
        return name
    tail = most // 2
    return one_line(name, most - tail) + name[-tail:]


def matched_share(share: float) -> str:
    """Rounded down near the whole, so that 100% means every id."""
    return f"{math.floor(1000 * share) / 10:g}%" if share > 0.99 else f"{share:.0%}"


def comparison_remarks(facts: dict[str, Any]) -> list[str]:
    """How the tables were matched, and what was left out."""
    said = []
    if facts["apart"]:
        sets = [_first_few(tables, 5, ", ") for tables in facts["apart"]]
        said.append(
            "These tables share few or no ids, so their genes were not compared with each other: "
            f"{_first_few(sets, 8, '; ')}. If they name the same genes "
            "in different ways, give an annotation that has both kinds of name."
        )
    if facts["numbered"]:
        said.append(f"Not compared, for lack of ids: {', '.join(facts['numbered'][:8])}.")
    if facts["by"] != "id":
        said.append(
            f"The tables have different kinds of id, so they were compared by {facts['by']}."
        )
    if facts["n_merged"]:
        said.append(
            f"{facts['n_merged']:,} rows repeat a feature of their family. In the comparison, the "
            "strongest row stands for it."
        )
    if facts["n_written"] < facts["n_hit"]:
        said.append(
            f"To stay within bounds, comparison/features.tsv has only the {facts['n_written']:,} "
            f"most widely shared of {facts['n_hit']:,} hits."
        )
    return said


def _first_few(items: list[str], most: int, separator: str) -> str:
    return separator.join(items if len(items) <= most else [*items[:most], "..."])
