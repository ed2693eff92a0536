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

_NUMERIC_KEYS = {"levels", "cost_ratios", "min_effect", "method", "lambda", "n_tests"}
_NUMERIC_KEYS |= {"seed", "replicates", "largest_m"}
_INHERITED = ("annotation", "min_effect", "counts", "samples")


def resolve(config: Mapping[str, Any], schema: Config, procedures: Iterable[str]) -> Config:
    """A checked copy of the configuration, with its defaults, and every table as options."""
    plain = _with_numbers(_plain(config))
    schema = copy.deepcopy(schema)
    rule = schema["properties"]["levels"]
    rule["properties"] = dict.fromkeys(procedures, rule["additionalProperties"])
    rule["additionalProperties"] = False
    try:
        _validator(json.dumps(schema))(plain)
    except fastjsonschema.JsonSchemaValueException as error:
        raise ValueError(_explain(error)) from None
    resolved = _with_defaults(plain, schema)
    resolved["levels"] = _levels(resolved, schema)
    if not resolved["levels"]:
        raise ValueError("levels lists no level. Give one, such as {sl: [0.2]}, or remove the key.")
    tables = resolved["tables"]
    for name, path in _glob(resolved.get("table_glob")).items():
        tables.setdefault(name, path)
    for name, table in tables.items():
        options = {"path": table} if isinstance(table, str) else table
        options = {key: resolved.get(key) for key in _INHERITED} | options
        tables[name] = _with_defaults(options, schema["$defs"]["table"])
    return resolved


def require_counts(resolved: Config) -> None:
    """Refuse what needs a matrix and has none. Tables without counts may inherit others' sheet."""
    tables = resolved["tables"]
    used_sheets = {table.get("samples") for table in tables.values() if table.get("counts")}
    remedy = "Give the matrix of genes by samples with counts (--counts)"
    for name, table in tables.items():
        if table.get("counts"):
            continue
        which = f"table {name!r} has" if len(tables) > 1 else "there is"
        if table.get("samples") and table["samples"] not in used_sheets:
            raise ValueError(f"{which} a sample sheet but no matrix. {remedy}.")
        if "sl_stable" in resolved["levels"]:
            raise ValueError(
                f"sl_stable checks hits against the samples, and {which} no matrix. {remedy}, or "
                "leave sl_stable out: a table with counts gets its stable list anyway."
            )


@cache
def _validator(schema: str) -> Any:
    return fastjsonschema.compile(json.loads(schema), use_default=False)


def _levels(config: Config, schema: Config) -> dict[str, list[float]]:
    """Each procedure's distinct levels in ascending order, with those that the costs imply."""
    levels = {
        procedure: set(config["levels"].get(procedure, ()))
        for procedure in schema["properties"]["levels"]["properties"]
    }
    # Six digits keep a level such as 1/3 short enough to name a file and a column.
    levels["sl"] |= {float(f"{1 / (1 + ratio):.6g}") for ratio in config["cost_ratios"]}
    # Stable hits are a part of SL's list, which is also all that an unchecked family has.
    levels["sl"] = levels["sl"] or levels["sl_stable"]
    return {procedure: sorted(chosen) for procedure, chosen in levels.items() if chosen}


def _plain(value: Any) -> Any:
    """A deep copy in JSON's types."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "__fspath__"):
        return value.__fspath__()
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    # NaN would pass every comparison in the schema.
    return repr(value) if isinstance(value, float) and not math.isfinite(value) else value


def _with_numbers(settings: Any) -> Any:
    """The settings with numbers where they belong. Options and --config give them as text."""
    if not isinstance(settings, dict):
        return settings
    converted = {}
    for key, value in settings.items():
        if key in _NUMERIC_KEYS:
            converted[key] = _number(value)
        elif key == "tables" and isinstance(value, dict):
            # These keys are the user's names, and a table may well be called "seed".
            converted[key] = {name: _with_numbers(table) for name, table in value.items()}
        else:
            converted[key] = _with_numbers(value)
    return converted


def _number(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _number(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_number(item) for item in value]
    if isinstance(value, str) and re.fullmatch(r"\d*\.?\d+([eE][+-]?\d+)?", value):
        return int(value) if value.isdigit() else float(value)
    return value


def _with_defaults(values: Config, schema: Config) -> Config:
    for key, rule in schema.get("properties", {}).items():
        if key not in values and "default" in rule:
            values[key] = copy.deepcopy(rule["default"])
        if isinstance(values.get(key), dict):
            _with_defaults(values[key], rule)
    return values


def _explain(error: Any) -> str:
    place = re.sub(r"^data\.?|\[\d+\]$", "", error.name) or "the configuration"
    rule, given = error.definition, error.value
    if error.rule == "additionalProperties":
        known = list(rule["properties"])
        key = next(key for key in given if key not in known)
        close = difflib.get_close_matches(key, known, n=1)
        remedy = f"Did you mean {close[0]!r}?" if close else f"The keys are {', '.join(known)}."
        return f"{place} has the unknown key {key!r}. {remedy}"
    return f"{place} is {given!r:.80}; it must be {rule['description']}."


def _glob(pattern: str | None) -> dict[str, str]:
    if pattern is None:
        return {}
    first, *rest = pattern.split("{name}")
    shape = re.escape(first) + "(?P<name>[^/]+)" + "(?P=name)".join(map(re.escape, rest))
    paths = sorted(glob.glob("*".join(map(glob.escape, [first, *rest]))))
    tables = {match["name"]: path for path in paths if (match := re.fullmatch(shape, path))}
    if not tables:
        raise ValueError(
            f"table_glob {pattern!r} matches no file. Correct it; "
            "tables that another rule has yet to make go under tables."
        )
    return tables
