"""What is known of each tool's table. A new tool is one more entry."""

import re
import unicodedata
from dataclasses import dataclass
from fnmatch import fnmatchcase


def key(name: str) -> str:
    """A name without letter case or punctuation, which vary with how a table was saved."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).lower())


@dataclass(frozen=True)
class ToolFormat:
    """A tool's column names. `marks` are patterns, on keys, that identify it; {} is a contrast."""

    name: str
    marks: tuple[str, ...]
    id: str = ""
    pvalue: str = ""
    padj: str = ""
    effect: str = ""
    mean: str = ""
    group: tuple[str, ...] = ()
    status: tuple[str, str] | None = None  # a column, and its value in rows that were tested
    only_adjusted: bool = False


# The first entry whose marks are all present applies.
FORMATS = (
    ToolFormat("Expression Atlas", ("geneid", "g[0-9]*g[0-9]*pvalue"), only_adjusted=True),
    ToolFormat(
        "Expression Atlas",
        ("geneid", "genename", "*vs*[!2]foldchange", "*vs*pvalue"),
        only_adjusted=True,
    ),
    ToolFormat(
        "Cuffdiff",
        ("status", "value1", "pvalue", "qvalue"),
        id="test_id",
        pvalue="p_value",
        padj="q_value",
        effect="log2(fold_change)",
        group=("sample_1", "sample_2"),
        status=("status", "OK"),
    ),
    ToolFormat(
        "muscat",
        ("clusterid", "padjloc"),
        id="gene",
        pvalue="p_val",
        padj="p_adj.loc",
        effect="logFC",
        group=("cluster_id", "contrast", "coef"),
    ),
    ToolFormat(
        "Seurat",
        ("*pval", "*pct1"),
        id="gene",
        pvalue="p_val",
        padj="p_val_adj",
        effect="avg_log2FC",
        group=("cluster",),
    ),
    ToolFormat("Seurat", ("pval", "pvaladj", "cluster"), id="gene", group=("cluster",)),
    ToolFormat(
        "scanpy",
        ("names", "pvals"),
        id="names",
        pvalue="pvals",
        padj="pvals_adj",
        effect="logfoldchanges",
        group=("group",),
    ),
    ToolFormat(
        "MSstats",
        ("protein", "label", "pvalue"),
        id="Protein",
        pvalue="pvalue",
        padj="adj.pvalue",
        effect="log2FC",
        group=("Label",),
    ),
    ToolFormat(
        "sleuth",
        ("targetid", "qval"),
        id="target_id",
        pvalue="pval",
        padj="qval",
        effect="b",
        mean="mean_obs",
    ),
    ToolFormat("MAGeCK RRA", ("negscore", "negpvalue"), id="id", effect="{}|lfc"),
    ToolFormat("MAGeCK MLE", ("sgrna", "*beta", "*pvalue"), id="Gene", effect="{}|beta"),
    ToolFormat(
        "DESeq2 or PyDESeq2",
        ("basemean", "log2foldchange"),
        pvalue="pvalue",
        padj="padj",
        effect="log2FoldChange",
        mean="baseMean",
    ),
    ToolFormat(
        "limma topTable or GEO2R",
        ("pvalue", "adjpval"),
        pvalue="P.Value",
        padj="adj.P.Val",
        effect="logFC",
        mean="AveExpr",
    ),
    ToolFormat("limma write.fit", ("coef*", "t*", "pvalue*"), effect="Coef.{}", mean="AveExpr"),
    ToolFormat(
        "edgeR", ("logcpm", "pvalue"), pvalue="PValue", padj="FDR", effect="logFC", mean="logCPM"
    ),
)
PLAIN = ToolFormat("plain table", ())

# Galaxy's DESeq2 tool writes these columns and no header.
GALAXY_HEADER = ["gene_id", "baseMean", "log2FoldChange", "lfcSE", "stat", "pvalue", "padj"]


def recognise(names: list[str]) -> tuple[ToolFormat, list[str]]:
    """The tool that wrote these columns, and the columns that show it."""
    keys = {name: key(name) for name in names}
    for tool in FORMATS:
        found = [next((n for n in names if fnmatchcase(keys[n], mark)), "") for mark in tool.marks]
        if all(found):
            return tool, found
    return PLAIN, []
