"""Which evidence decided a reading, for `inspect` and run.json."""

from collections.abc import Iterator

from ..errors import listed, shown
from ..notices import Finding
from .companions.roles import Pick, Roles
from .evidence import Evidence
from .families.grouper import Trial
from .meanings import ADJUSTED, RAW, meaning_of
from .probabilities import PLAIN, Probabilities
from .sheet import GIVEN, NONE, Sheet

_AGREEMENT = {
    Evidence.COMPLETE: "correcting {p} reproduces {q}",
    Evidence.CUT: "correcting {p} for more tests reproduces {q}",
    Evidence.PROPORTIONAL: "{q} is proportional to BH of {p}",
    Evidence.FOLLOWS: "by name, and {q} rises with {p}",
}


def explain_tool(sheet: Sheet) -> Finding:
    if not sheet.marks:
        return Finding("tool", sheet.tool.name, "no tool's columns were recognised")
    return Finding("tool", sheet.tool.name, f"it has the columns {listed(sheet.marks)}")


def explain(trial: Trial, roles: Roles, label: str) -> Iterator[Finding]:
    sheet, p, q = trial.contrast.sheet, trial.contrast.p, trial.contrast.q
    agreement = _AGREEMENT.get(trial.evidence, "its name says so")
    agreement = agreement.format(p=shown(p and p.column.name), q=shown(q and q.column.name))

    def tested(role: str, values: Probabilities | None) -> Pick:
        if values is None:
            return Pick(None, GIVEN if role in sheet.given else "no column holds them")
        reason = GIVEN if role in sheet.given else agreement
        scale = "" if values.column.scale == PLAIN else f"; its scale is {values.column.scale}"
        return Pick(values.column.name, reason + scale)

    picks = {
        "pvalue": tested("pvalue", p),
        "id": Pick(roles.ids.id, roles.ids.reason),
        "padj": tested("padj", q),
        "effect": roles.effect,
        "mean": roles.mean,
    }
    surprises = {"pvalue": _overrules_a_name(trial), "id": roles.ids.is_guess}
    for role, (column, reason) in picks.items():
        topic = f"{role} column of {label}" if label else f"{role} column"
        yield Finding(topic, column or NONE, reason, notable=surprises.get(role, False))
    groups = ", ".join(trial.families.groups.columns)
    yield Finding("group columns", groups or NONE, trial.why_split, notable=bool(groups))


def _overrules_a_name(trial: Trial) -> bool:
    """Whether the numbers gave a column the opposite role to the one that its name says."""
    contrast = trial.contrast
    for values, opposite in ((contrast.p, ADJUSTED), (contrast.q, RAW)):
        said = values and meaning_of(contrast.sheet.name(values.column.name))
        if said and said.role == opposite and not said.is_weak and trial.evidence >= Evidence.CUT:
            return True
    return False
