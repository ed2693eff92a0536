# Plots and gene lists, whose names are known only once a table has been read.
#
# Snakemake empties a directory output before its job, and users keep files in these folders. So a
# rule declares a twin of the folder under .work, and `provide_file` declares each file by name.
import json
import os
import re

IN_STORAGE = workflow.storage_settings.default_storage_provider is not None
PLOTS = "pvalue_histogram|support_line|lfdr|hits_by_level|pi0|volcano|ma|strata"
LISTS = rf"ranked\.rnk|background\.txt|({'|'.join(map(re.escape, CALLS))})_(all|up|down)\.txt"
FORMATS = "|".join(SETTINGS["plot_formats"])
FOLDER = r"tables/[^/]+/(plots|gene_lists)|comparison"
FILE = "|".join(
    [
        rf"tables/[^/]+/plots/[^/]+/({PLOTS})\.({FORMATS})",
        rf"tables/[^/]+/gene_lists/[^/]+/(by_symbol/|by_gene_id/)?({LISTS})",
        rf"comparison/(upset|heatmap)\.({FORMATS})",
    ]
)


def twin_folder(wildcards):
    return f"<results>/.work/{re.match(FOLDER, wildcards.file)[0]}"


def in_storage(folder):
    """Only outputs are sent to storage, so there the folder itself is one."""
    return [directory(folder)] if IN_STORAGE else []


def lacks_files(folder, step):
    """Whether a file is gone that the step's ledger lists."""
    try:
        with open(os.path.join(folder, ".supportline", f"{step}.json"), "rb") as ledger:
            return not all(os.path.exists(os.path.join(folder, n)) for n in json.load(ledger))
    except (OSError, ValueError):
        return False


def deleted_files(wildcards):
    """A rule's temporary `again` is asked for only to bring back files that it wrote."""
    results = os.path.dirname(rules.write_report.output[0])
    steps = [(f"tables/{table}/", step) for table in TABLES for step in ("plots", "lists")]
    wanted = [
        os.path.join(results, f".work/{folder}{step}.again")
        for folder, step in (*steps, ("", "comparison"))
        if not IN_STORAGE and lacks_files(os.path.join(results, folder), step)
    ]
    for path in filter(os.path.exists, wanted):  # left by a kill, or by --notemp
        os.remove(path)
    return list(map(local, wanted))
