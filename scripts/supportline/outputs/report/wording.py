"""The report's answers and its methods paragraph, in plain words."""

from typing import Any

from ...analysis.view import LABELS, FamilyView

Row = dict[str, str]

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
    "Ritchie": "Ritchie ME et al. (2015). limma powers differential expression analyses for "
    "RNA-sequencing and microarray studies. Nucleic Acids Research 43(7).",
}


def percent(value: str | float) -> str:
    if value == "NA":
        return "\N{EN DASH}"
    share = float(value)
    return "under 0.1%" if share < 0.001 else f"{share:.1%}" if share < 0.095 else f"{share:.0%}"


def count(value: str | int) -> str:
    return "\N{EN DASH}" if value == "NA" else f"{int(value):,}"


def call_name(procedure: str, level: str | float) -> str:
    return f"{LABELS[procedure]} at {float(level):g}"


def promise(row: Row) -> str:
    what = "last hit false" if row["procedure"].startswith("sl") else "false hits on average"
    return f"{what}: at most {100 * float(row['level']):.3g}%"


def answer(view: FamilyView) -> tuple[str, str]:
    """A family's headline, and the sentences that explain it."""
    kept, called = view.at(view.support), view.at(view.baseline)
    support, baseline = (
        call_name(*call) + ("" if call in view.calls else " (for comparison; no list was written)")
        for call in (view.support, view.baseline)
    )
    headline = f"{_hits(kept).capitalize()} among {view.n_tests:,} tests by {support}."
    if kept:
        estimate = view.at(view.support, "lfdr")
        why = (
            ", which is more because pi0 came out above 1"
            if estimate > view.support[1] and view.pi0 > 1
            else ""
        )
        detail = (
            f"The method keeps the chance that the last, weakest hit is false to at most "
            f"{100 * view.support[1]:.3g}%; here it is estimated at {percent(estimate)}{why}."
        )
    else:
        detail = "No p-value is small enough, which does not show that nothing changes."
    if called == kept:
        return headline, f"{detail} {baseline} gives {'the same list' if kept else 'none either'}."
    if not called:
        return headline, f"{detail} {baseline} gives none."
    change = f"{abs(called - kept):,} {'more' if called > kept else 'fewer'}"
    return headline, (
        f"{detail} {baseline} gives {_hits(called)}, {change}; its last is false with an estimated "
        f"chance of {percent(view.at(view.baseline, 'lfdr'))}."
    )


def _hits(number: int) -> str:
    return "no hits" if not number else f"{number:,} hit{'s' if number > 1 else ''}"


def _series(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def methods(records: list[dict[str, Any]]) -> tuple[str, list[str]]:
    """The paragraph, and the works that it cites."""
    settings, versions = records[0]["settings"], records[0]["versions"]
    levels = {
        name: _series([f"{x:g}" for x in found]) for name, found in settings["levels"].items()
    }
    families = [family for record in records for family in record["families"]]
    codes = {warning["code"] for record in records for warning in record["warnings"]}
    scope = f"separately in each of {len(families):,} families of tests"
    text = [
        f"Multiple testing was handled with supportline {versions['supportline']} (Python "
        f"{versions['python']}, NumPy {versions['numpy']}, SciPy {versions['scipy']}), "
        + (scope if len(families) > 1 else f"over {families[0]['n_tests']:,} tests")
        + "."
    ]
    for base, description in (
        ("sl", "The support line procedure (Soloff, Xiang and Fithian 2024), which bounds the "
         "probability that the last discovery is false,"),
        ("bh", "The Benjamini-Hochberg procedure (Benjamini and Hochberg 1995), which bounds the "
         "false discovery rate,"),
    ):  # fmt: skip
        forms = {base: "at level", f"{base}_adaptive": "in its adaptive form at level"}
        used = [
            f"{form}{'s' if ' ' in levels[name] else ''} {levels[name]}"
            for name, form in forms.items()
            if name in levels
        ]
        if used:
            text.append(f"{description} was applied {', and '.join(used)}.")
    method, lam = settings["pi0"]["method"], settings["pi0"]["lambda"]
    way = f"estimated {_PI0_WAYS[method]}" if method in _PI0_WAYS else f"set to {method:g}"
    if method == "storey":
        way += " at lambda = " + ("1 - m^(-1/5) for m tests" if lam == "auto" else f"{lam:g}")
    text.append(f"The proportion of null hypotheses, pi0, was {way}.")
    text.append("Features without a p-value were not counted.")
    additions = {
        "upstream_filter": "Features that the testing tool had left out of its own correction were "
        "left out too.",
        "incomplete_table": "Where a table listed only some tests, the full number of tests was "
        "used, with pi0 = 1.",
        "pi0_fallback": "Where the estimator gave no usable value, pi0 was set to 1.",
    }
    paragraph = " ".join(text + [sentence for code, sentence in additions.items() if code in codes])
    return paragraph, [reference for name, reference in _REFERENCES.items() if name in paragraph]
