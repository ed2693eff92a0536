"""What a column's name says about it, in any letter case and punctuation."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from .tools import key


def _terms(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _joined(first: Collection[str], second: Collection[str]) -> set[str]:
    return {word for a in first for b in second for word in (a + b, b + a)}


# Terms are keys, and each tuple is in order of preference.
SYMBOLS = _terms(
    "symbol genesymbol genename externalgenename hgncsymbol mgisymbol geneshortname gene genes "
    "extgene"
)
STABLE_IDS = _terms(
    "featureid id testid targetid transcriptid ensembltranscriptid transcript isoformid probeid "
    "probesetid idref probe geneid ensemblgeneid ensemblid ensembl ensgene feature peakid "
    "snp rsid variantid proteinid proteinids protein uniprot uniprotid accession acc"
)
IDS = (*STABLE_IDS, *SYMBOLS, *_terms("entrezid entrezgeneid entrez name names row rownames"))
EFFECTS = _terms(
    "log2foldchange log2foldchanges logfoldchange logfoldchanges avglog2fc avglogfc log2fc logfc "
    "l2fc lfc lnfoldchange log2ratio logratio beta estimate coefficient coef effectsize effect "
    "log10fc log10foldchange avgdiff"
)
# Words of names that are effects only if the numbers agree.
MAYBE_EFFECTS = _terms(
    "log2 log10 nes foldchange fc fold difference diff change delta dpsi slope correlation cor "
    "rho es ratio dif"
)
POSITIONS = _terms("chr chrom chromosome seqnames strand")
MEANS = _terms("basemean aveexpr logcpm meanobs avgexpr meanexpression meanexpr amean mean")
NOT_ESTIMATES = _terms("se sd stderr error abs absolute ci lower upper threshold cutoff")
# Columns that tell comparisons apart, and ones that do so only if the ids repeat across them.
GENE_GROUPS = _terms("cluster clusterid celltype")  # which may also describe genes
GROUPS = (*_terms("contrast contrasts comparison comparisons"), *GENE_GROUPS)
MAYBE_GROUPS = _terms(
    "group groups condition treatment tissue timepoint time term coef label dataset study "
    "experiment"
)

_P = _terms("pvalues pvalue pvals pval")
_RAW = _joined(
    _terms("raw nominal unadj unadjusted nonadjusted notadjusted uncorrected uncorr"), (*_P, "p")
)
_METHODS = _terms("fdr qvalues qvalue qvals qval fwer bonferroni bonf benjamini holm lfdr svalue")
_METHODS += ("falsediscoveryrate",)
_ADJUSTING = (*_METHODS, *_terms("adjusted ajusted adjust adj corrected corr bh hochberg sidak"))
_ADJUSTED = {*_METHODS, *_joined(_ADJUSTING, (*_P, "p", "q")), "pby", "pvalueby"}
_LOGS = {
    sign + log for sign in ("", "neg", "minus", "n", "m") for log in _terms("log10 log2 log ln")
}
_LOG_P = _joined(_LOGS, (*_P, "p"))
_NOT_VALUES = _terms("cutoff threshold rank significant significance sig signif flag stars")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")


def without(name: str, terms: Collection[str]) -> str | None:
    """What is left of a name when its longest run of words that spells a term is cut out."""
    name = unicodedata.normalize("NFKC", name)
    words = list(_WORD.finditer(name[:200]))
    best: tuple[int, int, int] | None = None
    for index, first in enumerate(words):
        spelled = ""
        for last in words[index : index + 8]:
            spelled += last[0].lower()
            if spelled in terms and (best is None or len(spelled) > best[0]):
                best = (len(spelled), first.start(), last.end())
    if best is None:
        return None
    edge = " _.|:-\N{MINUS SIGN}()[]#"
    return " ".join(filter(None, (name[: best[1]].strip(edge), name[best[2] :].strip(edge))))


@dataclass(frozen=True)
class Meaning:
    """`kind` is raw, log, adjusted or adjusted log. `label` is the rest of the name: a contrast."""

    kind: str
    label: str


@lru_cache(maxsize=2**15)
def meaning(name: str) -> Meaning | None:
    """Which kind of p-value a column holds, if any."""
    if without(name, _NOT_VALUES) is not None:
        return None
    label = without(name, _RAW)
    if label is None and _is_adjusted(name):
        terms = {*_ADJUSTED, *_ADJUSTING, *_P, "p", "q"}
        label = name
        while (shorter := without(label, terms)) is not None:
            label = shorter
        logged = without(label, _LOGS) is not None
        return Meaning("adjusted log" if logged else "adjusted", label)
    if (logged_label := without(name, _LOG_P)) is not None:
        return Meaning("log", logged_label)
    if label is None:
        label = "" if key(name) == "p" else without(name, (*_P, "prchisq", "prt", "prz", "prf"))
    if label is None:
        return None
    unlogged = without(label, _LOGS)
    return Meaning("raw", label) if unlogged is None else Meaning("log", unlogged)


def _is_adjusted(name: str) -> bool:
    if key(name) in ("q", "bh", "adjusted") or without(name, _ADJUSTED) is not None:
        return True
    return without(name, _ADJUSTING) is not None and without(name, (*_P, "p")) is not None


def lettered(name: str, letter: str) -> str | None:
    """The rest of a name in which p or q is a word, as in p_liver: too little to go by alone."""
    return (
        None if meaning(name) or without(name, _NOT_VALUES) is not None else without(name, [letter])
    )


def log_base(name: str) -> str | None:
    """log10, log2 or ln, if the name says so and nothing multiplies it."""
    if re.search(r"(?i)(?<![a-z\d])10 ?[*x.]? ?log", name):
        return None
    return next((base for base in ("log10", "log2") if base in key(name)), None) or (
        "ln" if without(name, ("ln", "lnp", "lnfoldchange")) is not None else None
    )


def closeness_to_bh(name: str) -> int:
    """0 for a name that may mean Benjamini-Hochberg, 1 for a q-value, 2 for anything stricter."""
    if without(name, _terms("bonferroni bonf holm fwer sidak lfdr svalue by")) is not None:
        return 2
    return int(without(name, ("q", "qval", "qvals", "qvalue", "qvalues")) is not None)


def names_a_measurement(name: str) -> bool:
    return meaning(name) is not None or key(name) in (*EFFECTS, *MEANS, "stat", "t")


def first_known(names: Collection[str], terms: tuple[str, ...]) -> list[str]:
    """The names that are among the terms, in the terms' order."""
    return sorted((name for name in names if key(name) in terms), key=lambda n: terms.index(key(n)))
