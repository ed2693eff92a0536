"""The report's methods paragraph, for a paper."""

from typing import Any

from ...settings.procedures import PROCEDURES, STABLE
from ..phrases import effect_size

Record = dict[str, Any]  # a table's run.json, or a part of it

MOST_NAMED = 10  # smallest effects, or covariates, that the paragraph names

# The subject of the sentence on each rule.
_RULES = {
    "sl": "The support line procedure (Soloff, Xiang and Fithian 2024), which bounds the "
    "probability that the last discovery is false,",
    "bh": "The Benjamini-Hochberg procedure (Benjamini and Hochberg 1995), which bounds the "
    "false discovery rate,",
}
_STABLE_HITS = (
    "Hits were counted as stable if the support line still called them after each score "
    "was corrected for the patterns of variation among the replicates."
)
_PI0_WAYS = {
    "storey": "with Storey's estimator (Storey, Taylor and Siegmund 2004)",
    "smoother": "with the smoother of Storey and Tibshirani (2003)",
    "bootstrap": "with qvalue's bootstrap method (Storey, Taylor and Siegmund 2004)",
    "limma": "as by propTrueNull in limma (Ritchie et al. 2015)",
}
# A sentence is added if any table has the warning of that code.
_CAVEATS = {
    "upstream_filter": "Features that the testing tool had left out of its own correction were "
    "left out too.",
    "incomplete_table": "Where a table listed only some tests, the full number of tests was "
    "used, with pi0 = 1.",
    "from_adjusted": "Where the raw p-values or their number were not available, the lists "
    "were computed from the adjusted values, taken as Benjamini-Hochberg's, with pi0 = 1.",
    "pi0_fallback": "Where the estimator gave no usable value, pi0 was set to 1.",
    "cells_as_replicates": "Where the tests took single cells as replicates, these bounds do "
    "not hold, and the procedures served only to rank and shorten the lists.",
}
# A work is cited if the paragraph has the author's name that is its key.
_REFERENCES = {
    "Soloff": "Soloff JA, Xiang D, Fithian W (2024). The edge of discovery: controlling the local "
    "false discovery rate at the margin. Annals of Statistics 52(2).",
    "Hochberg": "Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate: a practical "
    "and powerful approach to multiple testing. Journal of the Royal Statistical Society B 57(1).",
    "Siegmund": "Storey JD, Taylor JE, Siegmund D (2004). Strong control, conservative point "
    "estimation and simultaneous conservative consistency of false discovery rates: a unified "
    "approach. Journal of the Royal Statistical Society B 66(1).",
    "Tibshirani": "Storey JD, Tibshirani R (2003). Statistical significance for genomewide "
    "studies. Proceedings of the National Academy of Sciences 100(16).",
    "Devlin": "Devlin B, Roeder K (1999). Genomic control for association studies. Biometrics "
    "55(4).",
    "Ritchie": "Ritchie ME et al. (2015). limma powers differential expression analyses for "
    "RNA-sequencing and microarray studies. Nucleic Acids Research 43(7).",
}


def methods(records: list[Record], has_stable: bool) -> tuple[str, list[str]]:
    """The paragraph, and the works that it cites.

    `records` has each table's run.json. The levels, pi0's settings and the versions are taken
    from the first. `has_stable` says whether any family was checked against its samples.
    """
    settings = records[0]["settings"]
    families: list[Record] = []
    for record in records:
        families += record["families"]

    sentences = [_software_sentence(records[0]["versions"], families)]
    sentences += _procedure_sentences(settings["levels"])
    sentences += _min_effect_sentences(records)
    if "sl_stratified" in settings["levels"]:
        sentences += _strata_sentences(families)
    if has_stable:
        sentences.append(_STABLE_HITS)
    if any(family["n_tests"] is not None for family in families):
        sentences.append(_pi0_sentence(settings["pi0"]["method"], settings["pi0"]["lambda"]))
    sentences.append("Features without a p-value were not counted.")
    sentences += _caveat_sentences(records)

    paragraph = " ".join(sentences)
    references = [reference for author, reference in _REFERENCES.items() if author in paragraph]
    return paragraph, references


def _software_sentence(versions: dict[str, str], families: list[Record]) -> str:
    n_tests = families[0]["n_tests"]
    if len(families) > 1:
        scope = f"separately in each of {len(families):,} families of tests"
    elif n_tests is None:
        scope = "on one family of tests"
    else:
        scope = f"over {n_tests:,} tests"
    return (
        f"Multiple testing was handled with supportline {versions['supportline']} (Python "
        f"{versions['python']}, NumPy {versions['numpy']}, SciPy {versions['scipy']}), {scope}."
    )


def _procedure_sentences(levels: dict[str, list[float]]) -> list[str]:
    """A sentence on SL and one on BH, if they were used. The stable list has its own."""
    sentences = []
    for rule, subject in _RULES.items():
        uses = [
            _how_applied(name, levels[name])
            for name in levels
            if PROCEDURES[name].rule == rule and name != STABLE
        ]
        if uses:
            sentences.append(f"{subject} was applied {', and '.join(uses)}.")
    return sentences


def _how_applied(procedure: str, levels: list[float]) -> str:
    """Words such as "at level 0.2", or "in its adaptive form at levels 0.1 and 0.2"."""
    noun = "levels" if len(levels) > 1 else "level"
    numbers = _series([f"{level:g}" for level in levels])
    return f"{PROCEDURES[procedure].manner} at {noun} {numbers}".strip()


def _min_effect_sentences(records: list[Record]) -> list[str]:
    """A sentence on each smallest effect, which names its tables unless it holds for all."""
    tables_by_size: dict[str, list[str]] = {}
    for record in records:
        min_effect = record["settings"]["min_effect"]
        if min_effect is None:
            continue
        for family in record["families"]:
            size = effect_size(min_effect, family["effect"]["column"], family["effect"]["scale"])
            tables = tables_by_size.setdefault(size, [])
            if record["table"] not in tables:
                tables.append(record["table"])

    sentences = []
    for size, tables in tables_by_size.items():
        scope = "Only" if len(tables) == len(records) else f"In {_series(tables)}, only"
        sentences.append(
            f"{scope} features with {size} could be called; the others still counted as tests."
        )
    return sentences[:MOST_NAMED]


def _strata_sentences(families: list[Record]) -> list[str]:
    """The sentence that names the covariates, if any family was split into strata."""
    covariates = [family["covariate"] for family in families if family["n_strata"] > 1]
    if not covariates:
        return []
    distinct = list(dict.fromkeys(covariates))
    return [f"Strata of about equal size were formed by {_series(distinct[:MOST_NAMED])}."]


def _pi0_sentence(method: str | float, lam: str | float) -> str:
    way = f"estimated {_PI0_WAYS[method]}" if isinstance(method, str) else f"set to {method:g}"
    if method == "storey":
        value = "1 - m^(-1/5) for m tests" if lam == "auto" else f"{lam:g}"
        way += f" at lambda = {value}"
    return f"The proportion of null hypotheses, pi0, was {way}."


def _caveat_sentences(records: list[Record]) -> list[str]:
    codes: set[str] = set()
    for record in records:
        codes.update(warning["code"] for warning in record["warnings"])
    return [sentence for code, sentence in _CAVEATS.items() if code in codes]


def _series(items: list[str]) -> str:
    """The items as in a sentence: "a", "a and b", or "a, b and c"."""
    all_but_last = ", ".join(items[:-1])
    return " and ".join(filter(None, [all_but_last, items[-1]]))
