# Whether a job's results are current, and whether it would write over a file of the user's.
#
# We go by the step's receipt (pipeline/receipts.py); CONTRIBUTING.md says why. Nothing here writes
# to the results folder.
import copy
import json
import os
import tempfile
from pathlib import Path


def is_current(job):
    """Whether the job's files are all there, made with today's settings from today's inputs."""
    receipt = read_file(job.output.receipt, receipts["read_receipt"])
    asked = json.loads(job.params.options)
    inputs = [*job.input, *asked["files"].values()]
    if receipt is None or receipt["settings"] != asked["settings"]:
        return False
    if len(inputs) != len(receipt["inputs"]) or lacks_files(job):
        return False
    return all(is_unchanged(job, file, entry) for file, entry in zip(inputs, receipt["inputs"]))


def is_unchanged(job, file, entry):
    """Whether an input is the one in a receipt. Its name counts, since the results quote it."""
    if os.path.basename(file) != os.path.basename(entry["path"]):
        return False
    stored = storage_object(file)
    if stored and is_intermediate(job, file):  # not worth fetching: its own job is checked
        return entry["path"].endswith(stored.local_suffix())
    checksum = read_file(file, receipts["checksum"])
    if checksum is None:  # a host's temporary table is gone, and only its path is left to compare
        return file in job.input and entry["path"] == file
    return checksum == entry["sha256"]


def is_intermediate(job, file):
    producers = job.dag.dependencies[job]
    return any(is_ours(producer) and file in files for producer, files in producers.items())


def read_file(file, reader):
    """What `reader` makes of a local file, or of a fresh copy of one in storage."""
    stored = storage_object(file)
    if stored is None:
        return reader(str(file))
    if not stored.exists():
        return None
    with tempfile.TemporaryDirectory() as folder:
        fetched = copy.copy(stored)
        fetched.set_local_path(Path(folder, "fetched"))
        fetched.retrieve_object()
        return reader(str(fetched.local_path()))


def ledger_of(job):
    """Where outputs/publish.py lists the job's files: beside the receipt, in the folder's hidden one.

    None for a job that writes only to .work, and in storage, where ledgers are not sent.
    """
    receipt = Path(job.output.receipt)
    if receipt.parent.name != ".supportline" or storage_object(job.output.receipt):
        return None
    return receipt.with_suffix(".json")


def listed_files(ledger):
    try:
        return set(json.loads(ledger.read_bytes()))
    except (OSError, ValueError):
        return set()


def lacks_files(job):
    """Whether a file is gone that the job wrote. Snakemake knows only of its declared outputs."""
    ledger = ledger_of(job)
    if ledger is None:
        return False
    return not all((ledger.parents[1] / name).exists() for name in listed_files(ledger))


def files_in_the_way(job):
    """The files that have names which the job writes, and which its ledger does not list."""
    ledger = ledger_of(job)
    if ledger is None:
        return []
    folder, written = ledger.parents[1], listed_files(ledger)
    outputs = [os.path.relpath(path, folder) for path in job.output]
    declared = [name for name in outputs if not name.startswith(".")]  # hidden folders are ours
    # A family that is new to this folder is found by the step, which refuses in the same way.
    paths = [Path(name).parts for name in written]  # such as plots, the family, and the file
    families = {"all"} | {parts[1] for parts in paths if len(parts) > 2}
    patterns = UNDECLARED.get(ledger.stem, [])
    undeclared = [name.replace("*", family) for name in patterns for family in sorted(families)]
    unlisted = [folder / name for name in declared + undeclared if name not in written]
    return [path for path in unlisted if os.path.lexists(path)]


def edited_files(job):
    """The tables of a current job that someone has changed. Later steps would build on them."""
    if ledger_of(job) is None:
        return []
    written = receipts["read_receipt"](job.output.receipt)["tables"]
    present = receipts["describe_tables"](map(str, job.output))
    changed = {name for name, checksum in written.items() if present.get(name) != checksum}
    return [path for path in job.output if os.path.basename(path) in changed]
