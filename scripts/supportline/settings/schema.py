"""Checking a configuration against the schema, and listing the tables that it names.

The Snakefile runs this file on its own, before the package can be imported, so it imports nothing
from the package and raises plain ValueError.
"""

import copy
import difflib
import glob
import json
import math
import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import fastjsonschema

Config = dict[str, Any]

# The keys, at any depth, whose values are or may be numbers.
_NUMERIC_KEYS = {
    "levels",
    "cost_ratios",
    "min_effect",
    "method",
    "lambda",
    "n_tests",
    "seed",
    "replicates",
    "largest_m",
}
_UNSIGNED_NUMBER = re.compile(r"\d*\.?\d+([eE][+-]?\d+)?")
# A table takes these from the top of the configuration, unless it has its own.
_INHERITED = ("annotation", "min_effect", "counts", "samples")


def resolve(config: Mapping[str, Any], schema: Config, procedures: Iterable[str]) -> Config:
    """A checked copy of the configuration, with its defaults filled in.

    Every table becomes a mapping of options, even if it was given as a path or by `table_glob`.
    """
    given = _with_numbers(_in_json_types(config))
    schema = _with_procedures(schema, procedures)
    try:
        _validator(json.dumps(schema))(given)
    except fastjsonschema.JsonSchemaValueException as error:
        raise ValueError(_explain(error)) from None

    resolved = _with_defaults(given, schema)
    resolved["levels"] = _levels(resolved, schema)
    if not resolved["levels"]:
        raise ValueError("levels lists no level. Give one, such as {sl: [0.2]}, or remove the key.")
    resolved["tables"] = _tables(resolved, schema)
    return resolved


def require_counts(resolved: Config) -> None:
    """Refuse a sample sheet or sl_stable for a table that has no count matrix.

    A sheet is allowed if a table with counts uses it too, since every table inherits a global one.
    """
    tables = resolved["tables"]
    used_sheets = {table.get("samples") for table in tables.values() if table.get("counts")}
    remedy = "Give the matrix of genes by samples with counts (--counts)"
    for name, table in tables.items():
        if table.get("counts"):
            continue
        which = f"table {name!r} has" if len(tables) > 1 else "there is"
        sheet = table.get("samples")
        if sheet and sheet not in used_sheets:
            raise ValueError(f"{which} a sample sheet but no matrix. {remedy}.")
        if "sl_stable" in resolved["levels"]:
            raise ValueError(
                f"sl_stable checks hits against the samples, and {which} no matrix. {remedy}, or "
                "leave sl_stable out: a table with counts gets its stable list anyway."
            )


def _with_procedures(schema: Config, procedures: Iterable[str]) -> Config:
    """A copy of the schema in which the keys of `levels` must be among the procedures."""
    schema = copy.deepcopy(schema)
    levels = schema["properties"]["levels"]
    rule_for_each = levels["additionalProperties"]
    levels["properties"] = dict.fromkeys(procedures, rule_for_each)
    levels["additionalProperties"] = False
    return schema


@cache
def _validator(schema: str) -> Any:
    """The function that checks a configuration. The schema comes as JSON so that it is hashable."""
    return fastjsonschema.compile(json.loads(schema), use_default=False)


def _levels(config: Config, schema: Config) -> dict[str, list[float]]:
    """Each procedure's distinct levels in ascending order, with those that the costs imply."""
    procedures = schema["properties"]["levels"]["properties"]
    levels = {procedure: set(config["levels"].get(procedure, ())) for procedure in procedures}
    # Six digits keep a level such as 1/3 short enough to name a file and a column.
    levels["sl"] |= {float(f"{1 / (1 + ratio):.6g}") for ratio in config["cost_ratios"]}
    # Stable hits are a part of SL's list, which is also all that an unchecked family has.
    if not levels["sl"]:
        levels["sl"] = levels["sl_stable"]
    return {procedure: sorted(chosen) for procedure, chosen in levels.items() if chosen}


def _tables(config: Config, schema: Config) -> dict[str, Config]:
    """The full options of each table: those under `tables`, then those that `table_glob` finds."""
    given = dict(config["tables"])
    for name, path in _glob(config.get("table_glob")).items():
        given.setdefault(name, path)

    inherited = {key: config.get(key) for key in _INHERITED}
    tables = {}
    for name, table in given.items():
        own = {"path": table} if isinstance(table, str) else table
        tables[name] = _with_defaults(inherited | own, schema["$defs"]["table"])
    return tables


def _in_json_types(value: Any) -> Any:
    """A deep copy in which paths are text, and tuples and NumPy's arrays are lists."""
    if isinstance(value, Mapping):
        return {str(key): _in_json_types(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_in_json_types(item) for item in value]
    if hasattr(value, "__fspath__"):
        return value.__fspath__()
    if hasattr(value, "tolist"):
        return _in_json_types(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return repr(value)  # as a number, NaN would pass every comparison in the schema
    return value


def _with_numbers(settings: Any) -> Any:
    """The settings with numbers where they belong. Options and --config give them as text."""
    if not isinstance(settings, dict):
        return settings
    converted = {}
    for key, value in settings.items():
        if key in _NUMERIC_KEYS:
            converted[key] = _parse_numbers(value)
        elif key == "tables" and isinstance(value, dict):
            # These keys are the user's names, and a table may well be called "seed".
            converted[key] = {name: _with_numbers(table) for name, table in value.items()}
        else:
            converted[key] = _with_numbers(value)
    return converted


def _parse_numbers(value: Any) -> Any:
    """Turn text into numbers at any depth: {"sl": ["0.2", "x"]} gives {"sl": [0.2, "x"]}."""
    if isinstance(value, dict):
        return {key: _parse_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_parse_numbers(item) for item in value]
    if isinstance(value, str) and _UNSIGNED_NUMBER.fullmatch(value):
        return int(value) if value.isdigit() else float(value)
    return value


def _with_defaults(values: Config, schema: Config) -> Config:
    """Fill in the schema's defaults, at any depth. This changes `values`, and returns it."""
    for key, rule in schema.get("properties", {}).items():
        if key not in values and "default" in rule:
            values[key] = copy.deepcopy(rule["default"])
        if isinstance(values.get(key), dict):
            _with_defaults(values[key], rule)
    return values


def _explain(error: Any) -> str:
    """The validator's error as a message that names the key and says what it should be."""
    # The validator calls a place "data.levels.sl[0]"; the user knows it as "levels.sl".
    place = re.sub(r"^data\.?|\[\d+\]$", "", error.name) or "the configuration"
    if error.rule != "additionalProperties":
        return f"{place} is {error.value!r:.80}; it must be {error.definition['description']}."

    known = list(error.definition["properties"])
    unknown = [key for key in error.value if key not in known]
    similar = difflib.get_close_matches(unknown[0], known, n=1)
    remedy = f"Did you mean {similar[0]!r}?" if similar else f"The keys are {', '.join(known)}."
    return f"{place} has the unknown key {unknown[0]!r}. {remedy}"


def _glob(pattern: str | None) -> dict[str, str]:
    """The files that fit a pattern, by name: "de/{name}.csv" may give {"liver": "de/liver.csv"}."""
    if pattern is None:
        return {}
    literals = pattern.split("{name}")
    wildcard = "*".join(map(glob.escape, literals))
    # Where {name} comes more than once, it must stand for the same text each time.
    first, *rest = map(re.escape, literals)
    regex = first + "(?P<name>[^/]+)" + "(?P=name)".join(rest)

    tables = {}
    for path in sorted(glob.glob(wildcard)):
        match = re.fullmatch(regex, path)
        if match:
            tables[match["name"]] = path
    if not tables:
        raise ValueError(
            f"table_glob {pattern!r} matches no file. Correct it; "
            "tables that another rule has yet to make go under tables."
        )
    return tables
