"""Which evidence decided a reading, for `inspect` and run.json."""

from collections.abc import Iterator

from ..errors import listed, shown
from ..notices import Finding
from .companions.roles import Pick, Roles
from .evidence import Evidence
from .families.grouper import Trial
from .meanings import ADJUSTED, RAW, clear_role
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
    """A finding for each of a contrast's columns. `label` tells it from other contrasts."""
    picks = {
        "pvalue": _pvalue_pick(trial, "pvalue", trial.contrast.p),
        "id": Pick(roles.ids.id, roles.ids.reason),
        "padj": _pvalue_pick(trial, "padj", trial.contrast.q),
        "effect": roles.effect,
        "mean": roles.mean,
    }
    surprises = {"pvalue": _overrules_a_name(trial), "id": roles.ids.is_guess}
    for role, (column, reason) in picks.items():
        topic = f"{role} column of {label}" if label else f"{role} column"
        yield Finding(topic, column or NONE, reason, notable=surprises.get(role, False))
    groups = ", ".join(trial.families.groups.columns)
    yield Finding("group columns", groups or NONE, trial.why_split, notable=bool(groups))


def _pvalue_pick(trial: Trial, role: str, values: Probabilities | None) -> Pick:
    """The raw or the adjusted column, with the reason why it was taken."""
    is_given = role in trial.contrast.sheet.given
    if values is None:
        return Pick(None, GIVEN if is_given else "no column holds them")
    reason = GIVEN if is_given else _agreement(trial)
    if values.column.scale != PLAIN:
        reason += f"; its scale is {values.column.scale}"
    return Pick(values.column.name, reason)


def _agreement(trial: Trial) -> str:
    """How the raw and the adjusted column agree, in words."""
    p, q = trial.contrast.p, trial.contrast.q
    if p is None or q is None or trial.evidence not in _AGREEMENT:
        return "its name says so"
    return _AGREEMENT[trial.evidence].format(p=shown(p.column.name), q=shown(q.column.name))


def _overrules_a_name(trial: Trial) -> bool:
    """Whether the numbers gave a column the opposite role to the one that its name says."""
    if not trial.is_proved:
        return False
    contrast = trial.contrast
    for values, opposite in ((contrast.p, ADJUSTED), (contrast.q, RAW)):
        if values and clear_role(contrast.sheet.name(values.column.name)) == opposite:
            return True
    return False
