"""What is known of each tool's table. A new tool is one more entry."""

import fnmatch
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache


@lru_cache(maxsize=2**15)
def key(name: str) -> str:
    """A name without letter case or punctuation, which vary with how a table was saved."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).lower())


@dataclass(frozen=True)
class ToolFormat:
    """How to recognise a tool's table, and what its columns hold.

    A table is the tool's if it has a column for each of the `marks`. A mark is a column's name in
    lower case, with * and ? as in a shell. "padjloc" fits p_adj.loc and P.Adj.Loc, whereas a mark
    with _ or . fits only that spelling.

    The other fields name columns as the tool writes them, with {} for the name of a contrast.
    Leave out those that are found anyway.
    """

    name: str
    marks: tuple[str, ...]
    id: str = ""
    pvalue: str = ""
    padj: str = ""
    effect: str = ""
    mean: str = ""
    group: tuple[str, ...] = ()  # the columns that say which family a row is in
    status: tuple[str, str] | None = None  # a column, and its value in rows that were tested
    direction: tuple[str, str] | None = None  # the columns of the groups that are up and down
    scale: str | None = None  # "ln", "log2" or "log10", if the p-values are logarithms
    effect_scale: str | None = None  # one of the same, if the effect is a log fold change
    only_adjusted: bool = False  # what it calls p-values are adjusted values


# The first entry whose marks are all present applies.
FORMATS = (
    ToolFormat("Expression Atlas", ("geneid", "g[0-9]*_g[0-9]*.p?value"), only_adjusted=True),
    ToolFormat(
        "Expression Atlas",
        ("geneid", "genename", "*vs*[!2]foldchange", "*vs*pvalue"),
        only_adjusted=True,
    ),
    ToolFormat(
        "g:Profiler",
        ("termid", "intersectionsize", "effectivedomainsize"),
        id="term_id",
        group=("query",),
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
        direction=("sample_2", "sample_1"),
    ),
    ToolFormat(
        "muscat",
        ("clusterid", "padjloc"),
        id="gene",
        pvalue="p_val",
        padj="p_adj.loc",
        effect="logFC",
        group=("cluster_id", "contrast", "coef"),
        effect_scale="log2",
    ),
    ToolFormat(
        "Seurat",
        ("*pval", "*pct1"),
        id="gene",
        pvalue="p_val",
        padj="p_val_adj",
        effect="avg_log2FC",
        group=("cluster",),
        effect_scale="ln",  # before version 4, whose column says log2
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
        direction=("group", "reference"),
        effect_scale="log2",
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
        effect_scale="ln",
    ),
    ToolFormat(
        "MAGeCK RRA", ("negscore", "negpvalue"), id="id", effect="{}|lfc", effect_scale="log2"
    ),
    ToolFormat(
        "MAGeCK guides",
        ("sgrna", "ptwosided"),
        id="sgrna",
        pvalue="p.twosided",
        effect_scale="log2",
    ),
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
        effect_scale="log2",
    ),
    ToolFormat("limma write.fit", ("coef*", "t*", "pvalue*"), effect="Coef.{}", mean="AveExpr"),
    ToolFormat(
        "edgeR",
        ("logcpm", "pvalue"),
        pvalue="PValue",
        padj="FDR",
        effect="logFC",
        mean="logCPM",
        effect_scale="log2",
    ),
    ToolFormat(
        "scanpy, side by side",
        ("*_n", "*_p"),
        id="{}_n",
        pvalue="{}_p",
        effect="{}_l",
        effect_scale="log2",
    ),
    ToolFormat("ANCOM-BC2", ("lfc_*", "w_*", "p_*"), pvalue="p_{}", padj="q_{}", effect_scale="ln"),
    ToolFormat(
        "NEBULA",
        ("logfc_(intercept)", "p_(intercept)"),
        id="gene",
        pvalue="p_{}",
        effect_scale="ln",
    ),
    ToolFormat("scran", ("summarylogfc",), effect="summary.logFC", effect_scale="log2"),
    ToolFormat("TCC", ("avalue", "mvalue"), effect="m.value", mean="a.value", effect_scale="log2"),
    ToolFormat("ALDEx2", ("*.ep", "*.ebh"), pvalue="{}.ep", padj="{}.eBH", effect="effect"),
    ToolFormat("limma goana", ("n", "de", "pde"), pvalue="P.DE"),
    ToolFormat("HOMER", ("motifname", "logpvalue"), pvalue="Log P-value", scale="ln"),
    ToolFormat("Perseus", ("log*ttestpvalue*",), scale="log10"),
    ToolFormat("Progenesis", ("anovap", "maxfoldchange"), pvalue="Anova (p)"),
    ToolFormat("leafcutter", ("cluster", "loglr"), id="cluster"),
    ToolFormat("rMATS", ("incleveldifference",), effect="IncLevelDifference"),
    ToolFormat("DiffBind", ("conc", "fold", "fdr"), effect="Fold", effect_scale="log2"),
    ToolFormat("GSEA or fgsea", ("nes", "size"), effect="NES"),
)
PLAIN = ToolFormat("plain table", ())

# Galaxy's DESeq2 tool writes these columns and no header.
GALAXY_HEADER = ["gene_id", "baseMean", "log2FoldChange", "lfcSE", "stat", "pvalue", "padj"]


# Marks of the tests that compare cells and not samples, however their other columns were renamed.
MARKER_TESTS = (
    ("*pct1", "*pct2"),  # Seurat
    ("avglog*fc", "pvaladj"),
    ("pval", "pvaladj", "cluster"),
    ("*names", "*pvals"),  # scanpy
    ("*logfoldchanges", "*pvalsadj"),
    ("*scores", "*pvalsadj"),
    ("score", "pvaladj"),
    ("*_n", "*_p", "0_[np]"),
    ("pctin", "pctout"),  # presto
    ("summarylogfc", "top"),  # scran
)


class Header:
    """A table's column names, in which to look for marks."""

    def __init__(self, columns: list[str]) -> None:
        self._by_key = {key(column): column for column in columns}
        self._by_lower_case = {column.lower(): column for column in columns}

    def bearers(self, mark: str) -> list[str]:
        """The columns that a mark fits."""
        spellings = self._by_lower_case if set(mark) & set("_.") else self._by_key
        return [spellings[spelling] for spelling in fnmatch.filter(spellings, mark)]

    def has(self, marks: tuple[str, ...]) -> bool:
        return all(map(self.bearers, marks))


def recognise(columns: list[str]) -> tuple[ToolFormat, list[str]]:
    """The tool that wrote these columns, and the columns that show it."""
    header = Header(columns)
    for tool in FORMATS:
        if header.has(tool.marks):
            return tool, [header.bearers(mark)[0] for mark in tool.marks]
    return PLAIN, []
