# How a rule runs a step of the package, and what it asks a cluster for.
import hashlib
import os
import runpy
import sys
from pathlib import Path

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
ENVIRONMENT = "../../envs/supportline.yaml"

schema, procedures, names, sizing = (
    runpy.run_path(str(SOURCES[name]))
    for name in (
        "settings/schema.py",
        "settings/procedures.py",
        "settings/names.py",
        "pipeline/sizing.py",
    )
)


def logged(*words):
    return " ".join([*words, "2>&1 | tee {log:q} >&2"])


def step(name, arguments):
    """The command for a function of pipeline/steps.py. `input.table` becomes its `table`."""
    words = [f"--{value.partition('.')[2]} {{{value}:q}}" for value in arguments.split()]
    return logged("{params.python:q} {input.code:q}", name, *words)


def interpreter():
    """Snakemake's own Python, unless this rule runs in an environment that brings one."""

    def python(wildcards):
        methods = workflow.deployment_settings.deployment_method
        own = [rule for rule in workflow.rules if python in rule.params]
        brought = {
            DeploymentMethod.CONDA: True,
            DeploymentMethod.APPTAINER: any(rule.container_img for rule in own),
            DeploymentMethod.ENV_MODULES: any(rule.env_modules for rule in own),
        }
        return "python" if any(brought.get(method) for method in methods) else sys.executable

    return python


def text_mb(path):
    """The size of a table or an annotation as text, here or in storage."""
    if not config.get("_launched"):
        path = workflow.modifier.path_modifier.apply_default_storage(path)
    stored = getattr(path, "flags", {}).get("storage_object")
    if stored is None:
        return sizing["unpacked_mb"](path)
    return sizing["remote_mb"](stored.query, stored.size()) if stored.exists() else 0


def needs(kind, sources=lambda wildcards: []):
    """Memory and time for a kind of step. Taking `input` makes Snakemake ask once files exist."""

    def request(amount):
        return lambda wildcards, input, attempt: sizing[amount](
            kind, sum(map(text_mb, sources(wildcards))), attempt
        )

    return {"mem_mb": request("memory_mb"), "runtime": request("minutes")}


def reading_threads(wildcards, input):
    return sizing["threads"](text_mb(*own_table(wildcards)))


def annotation_threads(wildcards, input):
    return sizing["threads"](text_mb(*own_annotation(wildcards)))


def drawing_threads(wildcards, input):
    return sizing["drawing_threads"](input.record)
