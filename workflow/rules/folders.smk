# Plots and gene lists, whose names are known only once a table has been read.
#
# Their rules declare a twin of the folder, and `provide_file` declares each file by name.
# CONTRIBUTING.md says why, under "Why it is built this way".
import re

IN_STORAGE = workflow.storage_settings.default_storage_provider is not None
PLOTS = "pvalue_histogram support_line lfdr hits_by_level pi0 volcano ma strata".split()
PLOTS += ["samples_pca", "hit_heatmap"] if WITH_COUNTS else []
LISTED_CALLS = CALLS_WITH_COUNTS if WITH_COUNTS else CALLS
LISTS = ["ranked.rnk", "background.txt"]
LISTS += [f"{call}_{part}.txt" for call in LISTED_CALLS for part in ("all", "up", "down")]
FORMATS = SETTINGS["plot_formats"]

# What a step may write besides its rule's outputs, by the name of its ledger. * is a family.
UNDECLARED = {
    "plots": [f"plots/*/{plot}.{suffix}" for plot in PLOTS for suffix in FORMATS],
    "lists": [
        f"gene_lists/*/{naming}{name}"
        for naming in ("", "by_symbol/", "by_gene_id/")
        for name in LISTS
    ],
    "comparison": [
        f"comparison/{plot}.{suffix}" for plot in ("upset", "heatmap") for suffix in FORMATS
    ],
}
TWINNED_FOLDER = r"tables/[^/]+/(plots|gene_lists)|comparison"


def undeclared_file_pattern():
    """A regular expression for all those files, from the results folder on."""
    in_tables = [f"tables/*/{name}" for name in UNDECLARED["plots"] + UNDECLARED["lists"]]
    escaped = map(re.escape, in_tables + UNDECLARED["comparison"])
    return "|".join(escaped).replace(r"\*", "[^/]+")


def twin_folder(wildcards):
    return f"<results>/.work/{re.match(TWINNED_FOLDER, wildcards.file)[0]}"


def in_storage(folder):
    """Only outputs are sent to storage, so there the folder itself is one."""
    return [directory(folder)] if IN_STORAGE else []
