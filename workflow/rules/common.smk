# The settings, and the inputs and options that follow from them.
import json
import os
import re
from pathlib import Path

import yaml
from snakemake_interface_common.exceptions import WorkflowError


def checked_settings():
    given = {key: value for key, value in config.items() if key != "_launched"}
    try:
        settings = schema["resolve"](
            given, yaml.safe_load(Path(SCHEMA).read_text()), procedures["PROCEDURES"]
        )
        schema["require_counts"](settings)
        if not settings["tables"] and "calibration" not in given:
            raise ValueError("no table is named. List some under tables, or set table_glob.")
    except ValueError as error:
        raise WorkflowError(f"supportline: error: settings: {error}") from None
    return settings


# Whether another workflow, the host, has imported this one as a module.
IMPORTED = workflow.modifier.parent_modifier is not None
SETTINGS = checked_settings()
# The wildcard {table} is the name of a table's folder.
NAMES = {folder: name for name, folder in names["folder_names"](SETTINGS["tables"]).items()}
TABLES = {folder: SETTINGS["tables"][name] for folder, name in NAMES.items()}
LEVELS = [(name, level) for name, levels in SETTINGS["levels"].items() for level in levels]
CALLS = [f"{name}_{level}" for name, level in LEVELS]
WITH_COUNTS = [folder for folder, table in TABLES.items() if table.get("counts")]
WITHOUT_COUNTS = [folder for folder in TABLES if folder not in WITH_COUNTS]
CALLS_WITH_COUNTS = [f"{name}_{level}" for name, level in procedures["with_stable_list"](LEVELS)]


def report_unless_imported(output, **description):
    """Put a detail into `snakemake --report`. A host's report gets only our main files."""
    return output if IMPORTED else report(output, **description)


def one_of(folders):
    """A wildcard constraint. With no folders, it matches nothing."""
    return "|".join(map(re.escape, folders)) or "(?!)"


def for_each_table(pattern):
    return [pattern.replace("{table}", folder) for folder in TABLES]


def hit_list(call):
    return f"<results>/tables/{{table}}/hits/{call}.tsv"


def hit_lists(folder):
    calls = CALLS_WITH_COUNTS if folder in WITH_COUNTS else CALLS
    return [hit_list(call).replace("{table}", folder) for call in calls]


def users_file(key):
    """A function that lists the file, if any, which a job's table has under this key."""

    def paths(wildcards):
        path = TABLES[wildcards.table].get(key)
        return [path] if path else []

    return paths


def table_and_matrix(wildcards):
    return users_file("path")(wildcards) + users_file("counts")(wildcards)


def every_table(wildcards):
    return [table["path"] for table in TABLES.values()]


def read_once(key, pattern):
    """A function that lists what was read from a table's file, which tables may share.

    A shared file is read for the first table that has it, and the others use that result.
    """

    def paths(wildcards):
        path = TABLES[wildcards.table].get(key)
        if not path:
            return []
        first = next(folder for folder, table in TABLES.items() if table.get(key) == path)
        return [pattern.replace("{table}", first)]

    return paths


def bypasses_snakemake(path):
    """Whether a user's file reaches its step in the options, instead of as a declared input.

    Snakemake would read braces and angle brackets in a name as placeholders. And `supportline
    run` has no rule that could make a file, so it spares users Snakemake's demands on its date.
    """
    has_placeholder_signs = bool(set(path) & set("{}<>"))
    return LAUNCHED or (has_placeholder_signs and os.path.exists(path))


def as_input(files):
    return lambda wildcards: [path for path in files(wildcards) if not bypasses_snakemake(path)]


def options(settings=lambda wildcards: {}, **files):
    """A rule's `options`: the settings that its step depends on, and the user's files it reads.

    Both go into the step's receipt, so a change reruns the step. `settings` is a function that
    takes the wildcards and gives a dict.

    `as_json` takes `input` without using it, because Snakemake then keeps no record of the value.
    Its record would be stale after a run that was started another way, and cause needless reruns.
    """

    def as_json(wildcards, input):
        bypassing = {
            name: path
            for name, paths in files.items()
            for path in paths(wildcards)
            if bypasses_snakemake(path)
        }
        return json.dumps({"settings": settings(wildcards), "files": bypassing})

    return as_json


def reading_settings(wildcards):
    table = TABLES[wildcards.table]
    return {key: value for key, value in table.items() if key not in user_files["FILE_KEYS"]}


def extract_settings(wildcards):
    return {"name": NAMES[wildcards.table]} | reading_settings(wildcards)


def call_settings(wildcards):
    shared = {key: SETTINGS[key] for key in ("levels", "pi0", "plot_labels")}
    return shared | reading_settings(wildcards)


def comparison_settings(wildcards):
    return {"call": procedures["main_list"](LEVELS), "formats": SETTINGS["plot_formats"]}


def plot_settings(wildcards):
    return {"name": NAMES[wildcards.table], "formats": SETTINGS["plot_formats"]}


def report_settings(wildcards):
    return {"title": SETTINGS.get("title")}


def section(key):
    return lambda wildcards: SETTINGS[key]
