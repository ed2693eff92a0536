"""The report's answers and its methods paragraph, in plain words."""

from typing import Any

from ...analysis.view import FamilyView
from ...settings.options import Call
from ...settings.procedures import POOLED, PROCEDURES
from ..phrases import effect_size, up_means

Row = dict[str, str]

_DESPITE = "even if the typical gene's deviation is noise."
_NUMBERS = ("two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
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


def percent(value: str | float) -> str:
    if value == "NA":
        return "\N{EN DASH}"
    share = float(value)
    return "under 0.1%" if share < 0.001 else f"{share:.1%}" if share < 0.095 else f"{share:.0%}"


def count(value: str | int | None) -> str:
    return "\N{EN DASH}" if value is None or value == "NA" else f"{int(value):,}"


def call_name(procedure: str, level: str | float) -> str:
    return Call(procedure, float(level)).label


def promise(row: Row) -> str:
    procedure, bound = PROCEDURES[row["procedure"]], f"at most {100 * float(row['level']):.3g}%"
    if procedure.variant == "robust":
        return "none of its own: a cautious floor"
    what = "last hit false" if procedure.rule == "sl" else "false hits on average"
    return f"{what}: {bound}" + (" in each stratum" if procedure.variant == "stratified" else "")


def answer(view: FamilyView, rows: list[Row]) -> tuple[str, list[str]]:
    """A family's headline, and the facts that go with it."""
    (name, level), kept = view.main, view.at(view.main)
    procedure = PROCEDURES[name]
    if procedure.variant == "robust" and view.spread is None:
        return f"{call_name(name, level)} cannot be applied to this family.", []
    among = f"{view.n_listed:,} listed rows" if view.n_tests is None else f"{view.n_tests:,} tests"
    headline = f"{_hits(kept).capitalize()} among {among}"
    if view.min_effect is not None and view.effect:
        headline += (
            f", with {effect_size(view.min_effect, view.effect['column'], view.effect['scale'])}"
        )
    facts = [
        _risk(view)
        if kept
        else "No p-value is small enough. That does not show that nothing changes."
    ]
    if (
        kept
        and view.spread is not None
        and procedure.rule == "sl"
        and procedure.variant != "robust"
    ):
        robust = view.at(view.main, "n_robust")
        share = "All" if robust == kept else f"{robust:,}" if robust else "None"
        facts.append(
            f"{share} of them stand{'s' * (robust == 1 != kept)} {_DESPITE}"
            + (" Start with those." if 0 < robust < kept else "")
        )
    row = next(row for row in rows if (row["procedure"], float(row["level"])) == (name, level))
    if kept and (up := up_means(view.effect)) and row["n_up"] != "NA":
        facts.append(f"Up means {up}: {count(row['n_up'])} up, {count(row['n_down'])} down.")
    other = view.baseline if procedure.rule == "sl" else view.support
    return f"{headline}, by {call_name(name, level)}.", [*facts, _comparison(view, other)]


def _risk(view: FamilyView) -> str:
    procedure, level = PROCEDURES[view.main[0]], view.main[1]
    if procedure.rule == "bh":
        return (
            f"Over repeated experiments, at most {100 * level:.3g}% of them are false on average."
        )
    if procedure.variant == "robust":
        return f"They stand {_DESPITE}"
    times = round(1 / level)
    often = f"{100 * level:.3g}% of the time"
    if abs(times * level - 1) < 1e-4:
        often = f"one time in {_NUMBERS[times - 2] if 2 <= times <= 10 else f'{times:,}'}"
    where = " of each stratum" if procedure.variant == "stratified" and view.strata else ""
    return f"Over repeated experiments, the last and weakest hit{where} is false at most {often}."


def _comparison(view: FamilyView, other: tuple[str, float]) -> str:
    shared = view.at(view.baseline, "n_shared")
    added, dropped = view.at(other) - shared, view.at(view.main) - shared
    name = call_name(*other)
    if not added and not dropped:
        return f"{name} gives {'the same list' if shared else 'none either'}."
    changes = [f"{verb} {n:,}" for verb, n in (("add", added), ("leave out", dropped)) if n]
    weaker = ", with weaker evidence" if shared and not dropped and view.main[0] in POOLED else ""
    return f"{name} would {' and '.join(changes)}{weaker}."


def _hits(number: int) -> str:
    return "no hits" if not number else f"{number:,} hit{'s' if number > 1 else ''}"


def _series(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _extensions(records: list[dict[str, Any]]) -> list[str]:
    """The sentences on the smallest effect, the strata and the robust count."""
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
    if any(family["spread"] for family in families):
        text.append(
            "Hits were counted as robust if the support line also called them after genomic "
            "control (Devlin and Roeder 1999)."
        )
    return text


def methods(records: list[dict[str, Any]]) -> tuple[str, list[str]]:
    """The paragraph, and the works that it cites."""
    settings, versions = records[0]["settings"], records[0]["versions"]
    levels = {
        name: _series([f"{x:g}" for x in found]) for name, found in settings["levels"].items()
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
            if PROCEDURES[name].rule == base
        ]
        if used:
            text.append(f"{description} was applied {', and '.join(used)}.")
    text += _extensions(records)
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
    }
    paragraph = " ".join(text + [sentence for code, sentence in additions.items() if code in codes])
    return paragraph, [reference for name, reference in _REFERENCES.items() if name in paragraph]
