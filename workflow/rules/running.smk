# How a rule runs a step of the package, and what it asks a cluster for.
import hashlib
import os
import runpy
import sys
from functools import cache
from pathlib import Path

from snakemake_interface_executor_plugins.settings import DeploymentMethod

# Whether `supportline run` started this workflow.
LAUNCHED = bool(config.get("_launched"))


def local_path(relative_path):
    """A file of ours on this machine, by its path from this folder.

    A module may come from a server, so Snakemake copies each of its files into a cache. `supportline
    run` has them at hand, and is spared some hundred copies.
    """
    if LAUNCHED:
        return os.path.normpath(Path(str(workflow.current_basedir), relative_path))
    return workflow.source_path(relative_path)


# The rules run a zip of the package, named by its content. CONTRIBUTING.md says why.
ROOT = Path(str(workflow.current_basedir), "..", "..")
IN_WHEEL = (ROOT / "manifest.txt").is_file() and not (ROOT / "scripts" / "supportline").is_dir()
PACKAGE = "../.." if IN_WHEEL else "../../scripts/supportline"
SCHEMA = local_path("../schemas/config.schema.yaml")
MANIFEST = local_path(f"{PACKAGE}/manifest.txt")
SOURCES = {name: local_path(f"{PACKAGE}/{name}") for name in Path(MANIFEST).read_text().split()}
DIGESTS = [hashlib.sha256(Path(path).read_bytes()).digest() for path in (SCHEMA, *SOURCES.values())]
CODE = f"<results>/.code/supportline-{hashlib.sha256(b''.join(DIGESTS)).hexdigest()[:16]}.pyz"
ENVIRONMENT = "../../envs/supportline.yaml"


def load(name):
    """The names that a file of the package defines. The file must import nothing from it."""
    return runpy.run_path(str(SOURCES[name]))


def stop(message):
    """End with one line. Snakemake would put a traceback round an exception, or swallow it."""
    sys.exit(f"supportline: error: {message}")


@cache
def require_libraries(*names):
    """Stop unless Snakemake's own Python has these libraries, or else all that the steps use."""
    if complaint := libraries["complaint"](names or libraries["OLDEST"]):
        stop(complaint)
    if not names:
        startup["mark_python_as_checked"]()


libraries = load("pipeline/libraries.py")
require_libraries("fastjsonschema")  # which checks the settings, wherever the steps run
schema = load("settings/schema.py")
procedures = load("settings/procedures.py")
names = load("settings/names.py")
receipts = load("pipeline/receipts.py")
sizing = load("pipeline/sizing.py")
startup = load("pipeline/startup.py")
user_files = load("pipeline/user_files.py")


def bundle_arguments(wildcards, output):
    """The files go by their paths within the folder that they share, to keep the command short.

    Snakemake puts a long command into a script, and lets the shell expand that script's path.
    """
    files = [str(path) for path in (MANIFEST, SCHEMA, *SOURCES.values())]
    folder = os.path.commonpath(files)
    within_folder = [os.path.relpath(path, folder) for path in files]
    return [str(SOURCES["pipeline/bundle.py"]), str(output[0]), folder, *within_folder]


def logged(*words):
    return " ".join([*words, "2>&1 | tee {log:q} >&2"])


def step(name, arguments):
    """The command for a function of pipeline/steps.py. `input.table` becomes its `table`."""
    fields = ["params.options", *arguments.split(), "output.receipt"]
    words = [f"--{field.partition('.')[2]} {{{field}:q}}" for field in fields]
    for_receipt = "--inputs {input:q} --outputs {output:q}"
    return logged("{params.python:q} {input.code:q}", name, *words, for_receipt)


def interpreter():
    """Snakemake's own Python, unless this rule runs in an environment that brings one.

    As a function of `input`, it stays out of Snakemake's record of the job. To record any
    parameter, Snakemake would load pandas, while every other job waits.
    """

    def python(wildcards, input):
        methods = workflow.deployment_settings.deployment_method
        rules_using_it = [rule for rule in workflow.rules if python in rule.params]
        brings_python = {
            DeploymentMethod.CONDA: True,
            DeploymentMethod.APPTAINER: any(rule.container_img for rule in rules_using_it),
            DeploymentMethod.ENV_MODULES: any(rule.env_modules for rule in rules_using_it),
        }
        if any(brings_python.get(method) for method in methods):
            return "python"
        return sys.executable

    return python


def storage_object(path):
    """The file in storage that a path stands for, or None for a local one."""
    return getattr(path, "flags", {}).get("storage_object")


def text_mb(path):
    """The size of a table or an annotation as text, here or in storage."""
    if not LAUNCHED:
        path = workflow.modifier.path_modifier.apply_default_storage(path)
    stored = storage_object(path)
    if stored is None:
        return sizing["unpacked_mb"](path)
    return sizing["remote_mb"](stored.query, stored.size()) if stored.exists() else 0


def needs(rule_name, sources=lambda wildcards: []):
    """A rule's memory and time, which grow with the user's files that `sources` lists.

    The functions take `input` without using it, so that Snakemake calls them once the files exist.
    """

    def request(amount):
        return lambda wildcards, input, attempt: sizing[amount](
            rule_name, sum(map(text_mb, sources(wildcards))), attempt
        )

    return {"mem_mb": request("memory_mb"), "runtime": request("minutes")}


def reading_threads(files):
    return lambda wildcards, input: sizing["threads"](sum(map(text_mb, files(wildcards))))


def drawing_threads(wildcards, input):
    return sizing["drawing_threads"](input.record)
