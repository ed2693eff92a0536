# The settings, and the inputs and options that follow from them.
import hashlib
import json
import os
from pathlib import Path

import yaml
from snakemake_interface_common.exceptions import WorkflowError


def checked_settings():
    given = {key: value for key, value in config.items() if key != "_launched"}
    try:
        settings = schema["resolve"](
            given, yaml.safe_load(Path(SCHEMA).read_text()), procedures["PROCEDURES"]
        )
        if not settings["tables"] and "calibration" not in given:
            raise ValueError("no table is named. List some under tables, or set table_glob.")
    except ValueError as error:
        raise WorkflowError(f"supportline: error: settings: {error}") from None
    return settings


SETTINGS = checked_settings()
NAMES = {folder: name for name, folder in names["folder_names"](SETTINGS["tables"]).items()}
TABLES = {folder: SETTINGS["tables"][name] for folder, name in NAMES.items()}
CALLS = [f"{name}_{level}" for name, levels in SETTINGS["levels"].items() for level in levels]


def annotation_key(path):
    return hashlib.sha256(os.fsencode(path)).hexdigest()[:16]


ANNOTATIONS = {
    annotation_key(table["annotation"]): table["annotation"]
    for table in TABLES.values()
    if table["annotation"]
}


def for_each_table(pattern):
    return [pattern.replace("{table}", folder) for folder in TABLES]


def hit_list(call):
    return f"<results>/tables/{{table}}/hits/{call}.tsv"


def literal(path):
    """A path with its size and time, if it is to bypass Snakemake; else None.

    Snakemake would read braces and angle brackets in a file's name as placeholders. And for
    `supportline run`, this way also notices a file that was replaced by an older one.
    """
    if not config.get("_launched") and not (set(path) & set("{}<>") and os.path.exists(path)):
        return None
    found = os.stat(path) if os.path.exists(path) else None
    return [path, found and found.st_size, found and found.st_mtime_ns]


def own_table(wildcards):
    return [TABLES[wildcards.table]["path"]]


def own_annotation(wildcards):
    return [ANNOTATIONS[wildcards.annotation]]


def every_table(wildcards):
    return [table["path"] for table in TABLES.values()]


def as_input(sources):
    return lambda wildcards: [path for path in sources(wildcards) if not literal(path)]


def parsed_annotation(wildcards):
    path = TABLES[wildcards.table]["annotation"]
    return [f"<results>/.work/annotations/{annotation_key(path)}.arrow"] if path else []


def reading(wildcards):
    table = TABLES[wildcards.table]
    return {key: value for key, value in table.items() if key not in ("path", "annotation")}


def extract_options(wildcards):
    source = {"name": NAMES[wildcards.table], "literal": literal(TABLES[wildcards.table]["path"])}
    return json.dumps(source | reading(wildcards))


def annotation_options(wildcards):
    return json.dumps({"literal": literal(ANNOTATIONS[wildcards.annotation])})


def call_options(wildcards):
    shared = {key: SETTINGS[key] for key in ("levels", "pi0", "plot_labels")}
    return json.dumps(shared | reading(wildcards))


def comparison_options(wildcards):
    main = procedures["main_list"]([(n, x) for n, own in SETTINGS["levels"].items() for x in own])
    return json.dumps({"call": main, "formats": SETTINGS["plot_formats"]})


def plot_options(wildcards):
    return json.dumps({"name": NAMES[wildcards.table], "formats": SETTINGS["plot_formats"]})


def section(key):
    return lambda wildcards: json.dumps(SETTINGS[key])
