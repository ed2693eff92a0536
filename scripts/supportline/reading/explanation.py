"""Which evidence decided a reading, for `inspect` and run.json."""

from collections.abc import Iterator

from ..errors import listed, shown
from ..notices import Finding
from .checksum import Evidence
from .choice import Choice
from .companions import Roles
from .sheet import GIVEN, NONE, Sheet
from .values import PLAIN, Column

_AGREEMENT = {
    Evidence.COMPLETE: "correcting {p} reproduces {q}",
    Evidence.CUT: "correcting {p} for more tests reproduces {q}",
    Evidence.PROPORTIONAL: "{q} is proportional to BH of {p}",
    Evidence.FOLLOWS: "by name, and {q} rises with {p}",
}


def explain_tool(sheet: Sheet) -> Finding:
    reason = f"it has the columns {listed(sheet.marks)}"
    return Finding(
        "tool", sheet.tool.name, reason if sheet.marks else "no tool's columns were recognised"
    )


def explain(sheet: Sheet, choice: Choice, roles: Roles, label: str) -> Iterator[Finding]:
    p, q = choice.proposal.p, choice.proposal.q
    agreement = _AGREEMENT.get(choice.evidence, "its name says so")
    agreement = agreement.format(p=shown(p and p.name), q=shown(q and q.name))

    def tested(role: str, column: Column | None) -> tuple[str | None, str]:
        reason = GIVEN if role in sheet.given else agreement if column else "no column holds them"
        scale = f"; its scale is {column.scale}" if column and column.scale != PLAIN else ""
        return (column.name if column else None), reason + scale

    for role, (name, reason) in {
        "pvalue": tested("pvalue", p),
        "id": (roles.ids.id, roles.ids.reason),
        "padj": tested("padj", q),
        "effect": roles.effect,
        "mean": roles.mean,
    }.items():
        yield Finding(f"{role} column{label and f' of {label}'}", name or NONE, reason)
    split = ", ".join(choice.split.columns)
    yield Finding("group columns", split or NONE, choice.why_groups, notable=bool(split))
