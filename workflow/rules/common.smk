import hashlib
import json
import os
import runpy
import sys
from pathlib import Path

import yaml
from snakemake_interface_common.exceptions import WorkflowError
from snakemake_interface_executor_plugins.settings import DeploymentMethod

# Snakemake fetches a module's files one by one, so the rules cannot import the package. They run a
# zip of it instead, named by its content: the code of this very version, installed or not.
IN_WHEEL = Path(str(workflow.current_basedir), "..", "..", "manifest.txt").is_file()
PACKAGE = "../.." if IN_WHEEL else "../../scripts/supportline"
SCHEMA = workflow.source_path("../schemas/config.schema.yaml")
MANIFEST = workflow.source_path(f"{PACKAGE}/manifest.txt")
SOURCES = {
    name: workflow.source_path(f"{PACKAGE}/{name}") for name in Path(MANIFEST).read_text().split()
}
DIGESTS = [hashlib.sha256(Path(path).read_bytes()).digest() for path in (SCHEMA, *SOURCES.values())]
CODE = f"<results>/.code/supportline-{hashlib.sha256(b''.join(DIGESTS)).hexdigest()[:16]}.pyz"
USES_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
PYTHON = "python" if USES_CONDA else sys.executable

schema, procedures, names, sizing = (
    runpy.run_path(str(SOURCES[name]))
    for name in ("settings/schema.py", "settings/procedures.py", "settings/names.py", "pipeline/sizing.py")
)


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


def as_input(path):
    return [] if literal(path) else [path]


def table_input(wildcards):
    return as_input(TABLES[wildcards.table]["path"])


def annotation_input(wildcards):
    return as_input(ANNOTATIONS[wildcards.annotation])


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
    return json.dumps({key: SETTINGS[key] for key in ("levels", "pi0")} | reading(wildcards))


def plot_options(wildcards):
    return json.dumps({"name": NAMES[wildcards.table], "formats": SETTINGS["plot_formats"]})


def section(key):
    return lambda wildcards: json.dumps(SETTINGS[key])


def request(resource, step):
    """Memory or time for a step. Taking `input` makes Snakemake ask once the files exist."""

    def amount(wildcards, input, attempt):
        table = TABLES.get(wildcards.get("table"), {}).get("path")
        source = table or ANNOTATIONS.get(wildcards.get("annotation"))
        return sizing[resource](step, source, attempt)

    return amount


def thread_count(wildcards, input):
    return sizing["threads"](TABLES[wildcards.table]["path"])


def memory(step):
    return request("memory_mb", step)


def minutes(step):
    return request("minutes", step)
