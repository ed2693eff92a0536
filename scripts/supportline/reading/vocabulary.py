"""The words that columns are named with. Terms are keys: lower case, without punctuation."""

from collections.abc import Collection
from itertools import product

from .tools import key


def _terms(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _joined(first: Collection[str], second: Collection[str]) -> frozenset[str]:
    """Each word of the first with each of the second, in both orders."""
    joined = set()
    for one, other in product(first, second):
        joined |= {one + other, other + one}
    return frozenset(joined)


# Each tuple is in order of preference.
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
ID_WORDS = _terms("id ids identifier entrez entrezgene entrezid entrezids geneid geneids")
POSITIONS = _terms("chr chrom chromosome seqnames strand")
# Whole numbers under these words can all differ, and still name nothing.
QUANTITIES = _terms(
    "start end stop pos position bp width length size count counts reads total sum rank ranking "
    "order n num number top index summit distance score intensity mean"
)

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
NOT_ESTIMATES = _terms("se sd stderr error abs absolute ci lower upper threshold cutoff")
MEANS = _terms("basemean aveexpr logcpm meanobs avgexpr meanexpression meanexpr amean mean")
ABUNDANCES = _terms("basemean aveexpr avgexpr amean logcpm cpm tpm fpkm rpkm intensity")
CHI_SQUARES = _terms("stat lr lrt teststat statistic chisq chisquare chi2 deviance")
F_STATISTICS = _terms("f fstat fstatistic fvalue fratio")
WEIGHTS = _terms("weight weights ihwweight ihwweights")

# Columns that tell comparisons apart, and ones that do so only if the ids repeat across them.
GENE_GROUPS = _terms("cluster clusterid celltype")  # which may also describe genes
GROUPS = (*_terms("contrast contrasts comparison comparisons"), *GENE_GROUPS)
MAYBE_GROUPS = _terms(
    "group groups condition treatment tissue timepoint time term coef label dataset study "
    "experiment"
)

P_VALUES = _terms("pvalues pvalue pvals pval")
TAIL_AREAS = _terms("prchisq prt prz prf")  # R's Pr(>|t|) and its kin
RAW_P = _joined(
    _terms("raw nominal unadj unadjusted nonadjusted notadjusted uncorrected uncorr"),
    (*P_VALUES, "p"),
)
Q_VALUES = _terms("qvalues qvalue qvals qval")
_METHODS = (
    *Q_VALUES,
    *_terms("fdr falsediscoveryrate fwer bonferroni bonf benjamini holm lfdr svalue"),
)
STRICTER_THAN_BH = _terms("bonferroni bonf holm fwer sidak lfdr svalue by")
ADJUSTING = (*_METHODS, *_terms("adjusted ajusted adjust adj corrected corr bh hochberg sidak"))
ADJUSTED_P = _joined(ADJUSTING, (*P_VALUES, "p", "q")) | {*_METHODS, "pby", "pvalueby"}
_LOG_SIGNS = ("", "neg", "minus", "n", "m")  # as in neglog10 and mlog10
LOGS = frozenset(sign + log for sign, log in product(_LOG_SIGNS, _terms("log10 log2 log ln")))
LOG_P = _joined(LOGS, (*P_VALUES, "p"))
# With one of these, a name such as pvalue_rank is about p-values but holds none.
NOT_VALUES = _terms("cutoff threshold rank significant significance sig signif flag stars")
POSTERIORS = _terms("posterior ppde ppee postprob lfsr")


def first_known(names: Collection[str], terms: tuple[str, ...]) -> list[str]:
    """The names that are among the terms, in the terms' order."""
    known = (name for name in names if key(name) in terms)
    return sorted(known, key=lambda name: terms.index(key(name)))
