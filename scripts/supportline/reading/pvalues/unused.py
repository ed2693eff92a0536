"""Naming the columns that look like p-values and were not used, each with the reason."""

from collections import defaultdict
from typing import NamedTuple

from ...errors import listed
from ...notices import Finding
from ..families.grouper import Trial
from ..meanings import ADJUSTED, RAW
from ..probabilities import PLAIN
from ..sheet import FEW, NONE, Sheet
from ..sizes.cuts import is_cut
from ..tools import key
from ..vocabulary import P_VALUES
from .candidates import Candidate
from .pairs import NEARBY, rises


class Reason(NamedTuple):
    """It is notable, and reaches the terminal, if a comparison may be missing because of it."""

    text: str
    is_notable: bool


RESTATED = Reason("they repeat values that are used, or their logarithms", False)
SECOND_COLUMN = Reason("another column of this kind is used for the same tests", False)
ALL_ZERO = Reason("they are all zero or missing", False)
IDLE = Reason("a test of the intercept answers nothing, and an F-test repeats the others", False)
SECOND_P = Reason("other p-values of this comparison are used; see --pvalue-column", True)
UNCLEAR_LOGARITHMS = Reason("the base or the signs of these logarithms are unclear", True)
MOSTLY_EMPTY = Reason("too many of their values are 0, 1 or missing", True)
UNCOUNTED = Reason("the table is cut, and no adjusted column gives their number of tests", True)
UNCONFIRMED = Reason(
    "no adjusted column confirms that they are p-values; see --pvalue-column", True
)
WITHOUT_RAW = Reason(
    "no raw p-values go with them; to use one, give --pvalue-column none and --padj-column", True
)


def is_intercept(label: str) -> bool:
    return key(label).endswith("intercept")


def without_idle_tests(trials: list[Trial], reasons: dict[str, Reason]) -> list[Trial]:
    """Drop tests of the intercept, and an F-test that includes it or repeats the only contrast."""
    labels = {key(trial.contrast.label) for trial in trials}
    idle = set(filter(is_intercept, labels))
    if idle or labels == {"", "f"}:
        idle.add("f")
    if labels <= idle:
        return trials
    dropped = [trial for trial in trials if key(trial.contrast.label) in idle]
    reasons |= {column.name: IDLE for trial in dropped for column in trial.contrast.columns}
    return [trial for trial in trials if trial not in dropped]


def without_bystanders(trials: list[Trial], reasons: dict[str, Reason]) -> list[Trial]:
    """In a table that was cut by one test, another's p-values without adjusted ones say nothing."""
    if all(trial.contrast.q for trial in trials):
        return trials
    cut = {trial.contrast.block for trial in trials if any(map(is_cut, trial.families.checksums))}
    dropped = [trial for trial in trials if not trial.contrast.q and trial.contrast.block in cut]
    reasons |= {trial.contrast.name: UNCOUNTED for trial in dropped}
    return [trial for trial in trials if trial not in dropped]


def unused_columns(
    sheet: Sheet, candidates: list[Candidate], trials: list[Trial], reasons: dict[str, Reason]
) -> list[Finding]:
    """A finding for each reason. A user who named a column needs no word on the others."""
    if "pvalue" in sheet.given or sheet.given.get("padj", NONE) != NONE:
        return []
    used = {column.name for trial in trials for column in trial.contrast.columns}
    used_stems = set(map(sheet.stem, used))
    columns: dict[Reason, list[str]] = defaultdict(list)
    for candidate in candidates:
        if candidate.column in used:
            continue
        if candidate.is_named(ADJUSTED):
            reason = reasons.get(candidate.column) or _why_not_adjusted(sheet, candidate, trials)
            columns[reason].append(candidate.column)
        elif _looks_raw(sheet, candidate) or sheet.stem(candidate.column) in used_stems:
            fallback = IDLE if is_intercept(candidate.label) else UNCONFIRMED
            columns[reasons.get(candidate.column, fallback)].append(candidate.column)
    return [
        Finding("columns not used", listed(names), reason.text, notable=reason.is_notable)
        for reason, names in columns.items()
    ]


def _looks_raw(sheet: Sheet, candidate: Candidate) -> bool:
    if candidate.is_named(RAW):
        return True
    is_lettered = candidate.said is not None and candidate.said.role == RAW
    is_sample = candidate.label.isdigit()  # P1, P2 and P3 are more likely patients
    is_suggestive = (is_lettered and not is_sample) or sheet.name(candidate.column).has(P_VALUES)
    if not is_suggestive or PLAIN not in candidate.scales:
        return False
    return sheet.distinct_share(candidate.column) > FEW  # unlike a column of cut-offs


def _why_not_adjusted(sheet: Sheet, candidate: Candidate, trials: list[Trial]) -> Reason:
    if not sheet.some_numbers(candidate.column).any():
        return ALL_ZERO
    contrasts = [trial.contrast for trial in trials if trial.contrast.block is candidate.block]
    labels = {"", *(key(contrast.label) for contrast in contrasts)}
    if candidate.slot[1] in labels or is_intercept(candidate.label) or "padj" in sheet.given:
        return SECOND_COLUMN
    at = sheet.position[candidate.column]
    contrasts.sort(key=lambda contrast: abs(sheet.position[contrast.name] - at))
    leads = (contrast.lead.column for contrast in contrasts[:NEARBY])
    follows_one = any(rises(sheet, lead, candidate.as_named) for lead in leads)
    return SECOND_COLUMN if follows_one else WITHOUT_RAW
