"""The report's methods paragraph, for a paper."""

from typing import Any

from ...settings.procedures import PROCEDURES
from ..phrases import effect_size

_PI0_WAYS = {
    "storey": "with Storey's estimator (Storey, Taylor and Siegmund 2004)",
    "smoother": "with the smoother of Storey and Tibshirani (2003)",
    "bootstrap": "with qvalue's bootstrap method (Storey, Taylor and Siegmund 2004)",
    "limma": "as by propTrueNull in limma (Ritchie et al. 2015)",
}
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


def _series(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _extensions(records: list[dict[str, Any]]) -> list[str]:
    """The sentences on the smallest effect and the strata."""
    text, limits = [], dict[str, dict[str, None]]()
    for record in records:
        if (limit := record["settings"]["min_effect"]) is not None:
            for effect in (family["effect"] for family in record["families"]):
                size = effect_size(limit, effect["column"], effect["scale"])
                limits.setdefault(size, {})[record["table"]] = None
    for size, names in list(limits.items())[:10]:
        scope = "Only" if len(names) == len(records) else f"In {_series(list(names))}, only"
        text.append(
            f"{scope} features with {size} could be called; the others still counted as tests."
        )
    families = [family for record in records for family in record["families"]]
    covariates = {family["covariate"]: None for family in families if family["n_strata"] > 1}
    if "sl_stratified" in records[0]["settings"]["levels"] and covariates:
        text.append(f"Strata of about equal size were formed by {_series(list(covariates)[:10])}.")
    return text


def methods(records: list[dict[str, Any]], has_stable: bool) -> tuple[str, list[str]]:
    """The paragraph, and the works that it cites."""
    settings, versions = records[0]["settings"], records[0]["versions"]
    levels = {
        name: _series([f"{x:g}" for x in given]) for name, given in settings["levels"].items()
    }
    families = [family for record in records for family in record["families"]]
    codes = {warning["code"] for record in records for warning in record["warnings"]}
    scope = f"separately in each of {len(families):,} families of tests"
    n_tests = families[0]["n_tests"]
    whole = "on one family of tests" if n_tests is None else f"over {n_tests:,} tests"
    text = [
        f"Multiple testing was handled with supportline {versions['supportline']} (Python "
        f"{versions['python']}, NumPy {versions['numpy']}, SciPy {versions['scipy']}), "
        + (scope if len(families) > 1 else whole)
        + "."
    ]
    for base, description in (
        ("sl", "The support line procedure (Soloff, Xiang and Fithian 2024), which bounds the "
         "probability that the last discovery is false,"),
        ("bh", "The Benjamini-Hochberg procedure (Benjamini and Hochberg 1995), which bounds the "
         "false discovery rate,"),
    ):  # fmt: skip
        used = [
            f"{PROCEDURES[name].manner} at level{'s' if ' ' in text else ''} {text}".strip()
            for name, text in levels.items()
            if PROCEDURES[name].rule == base and name != "sl_stable"  # it has its own sentence
        ]
        if used:
            text.append(f"{description} was applied {', and '.join(used)}.")
    text += _extensions(records)
    if has_stable:
        text.append(
            "Hits were counted as stable if the support line still called them after each score "
            "was corrected for the patterns of variation among the replicates."
        )
    method, lam = settings["pi0"]["method"], settings["pi0"]["lambda"]
    way = f"estimated {_PI0_WAYS[method]}" if method in _PI0_WAYS else f"set to {method:g}"
    if method == "storey":
        way += " at lambda = " + ("1 - m^(-1/5) for m tests" if lam == "auto" else f"{lam:g}")
    if any(family["n_tests"] is not None for family in families):
        text.append(f"The proportion of null hypotheses, pi0, was {way}.")
    text.append("Features without a p-value were not counted.")
    additions = {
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
    paragraph = " ".join(text + [sentence for code, sentence in additions.items() if code in codes])
    return paragraph, [reference for name, reference in _REFERENCES.items() if name in paragraph]
