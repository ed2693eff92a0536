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

F_TEST = "f"  # the label of limma's F.p.value


class Reason(NamedTuple):
    """Why a column was not used.

    A reason is notable, and reaches the terminal, if a comparison may be missing because of it.
    """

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
    has_one_contrast_and_f_test = labels == {"", F_TEST}
    if idle or has_one_contrast_and_f_test:
        idle.add(F_TEST)
    if labels <= idle:  # nothing would be left
        return trials
    kept = []
    for trial in trials:
        if key(trial.contrast.label) in idle:
            reasons.update({column.name: IDLE for column in trial.contrast.columns})
        else:
            kept.append(trial)
    return kept


def without_uncounted_tests(trials: list[Trial], reasons: dict[str, Reason]) -> list[Trial]:
    """Drop the contrasts that have no adjusted values, in blocks that are cut.

    Where only one test's significant rows were kept, nothing gives another's number of tests.
    """
    if all(trial.contrast.q for trial in trials):
        return trials
    cut_blocks = set()
    for trial in trials:
        if any(is_cut(checksum) for checksum in trial.families.checksums):
            cut_blocks.add(trial.contrast.block)
    kept = []
    for trial in trials:
        if trial.contrast.q is None and trial.contrast.block in cut_blocks:
            reasons[trial.contrast.name] = UNCOUNTED
        else:
            kept.append(trial)
    return kept


def unused_columns(
    sheet: Sheet, candidates: list[Candidate], trials: list[Trial], reasons: dict[str, Reason]
) -> list[Finding]:
    """List the unused columns that look like p-values, in one finding for each reason.

    `reasons` are those already known. A user who named a column needs no word on the others.
    """
    if "pvalue" in sheet.given or sheet.given.get("padj", NONE) != NONE:
        return []
    used: set[str] = set()
    for trial in trials:
        used.update(column.name for column in trial.contrast.columns)
    used_stems = {sheet.stem(column) for column in used}

    by_reason: dict[Reason, list[str]] = defaultdict(list)
    for candidate in candidates:
        column = candidate.column
        if column in used:
            continue
        if candidate.is_named(ADJUSTED):
            reason = reasons.get(column) or _why_adjusted_is_unused(sheet, candidate, trials)
            by_reason[reason].append(column)
        elif _looks_raw(sheet, candidate) or sheet.stem(column) in used_stems:
            fallback = IDLE if is_intercept(candidate.label) else UNCONFIRMED
            by_reason[reasons.get(column, fallback)].append(column)
    return [
        Finding("columns not used", listed(columns), reason.text, notable=reason.is_notable)
        for reason, columns in by_reason.items()
    ]


def _looks_raw(sheet: Sheet, candidate: Candidate) -> bool:
    """Whether a user might expect this column to be read as raw p-values."""
    if candidate.is_named(RAW):
        return True
    is_sample = candidate.label.isdigit()  # P1, P2 and P3 are more likely patients
    has_letter_p = candidate.suggests(RAW) and not is_sample
    has_telling_name = has_letter_p or sheet.name(candidate.column).has(P_VALUES)
    if not has_telling_name or PLAIN not in candidate.scales:
        return False
    return sheet.distinct_share(candidate.column) > FEW  # unlike a column of cut-offs


def _why_adjusted_is_unused(sheet: Sheet, candidate: Candidate, trials: list[Trial]) -> Reason:
    """It is empty, or a second correction of p-values that are used, or has no p-values."""
    if not sheet.some_numbers(candidate.column).any():
        return ALL_ZERO
    contrasts = [trial.contrast for trial in trials if trial.contrast.block is candidate.block]
    used_labels = {key(contrast.label) for contrast in contrasts}
    label = candidate.slot.label
    is_named_for_used_test = not label or label in used_labels
    if is_named_for_used_test or is_intercept(candidate.label) or "padj" in sheet.given:
        return SECOND_COLUMN
    contrasts.sort(key=lambda contrast: sheet.distance(contrast.name, candidate.column))
    for contrast in contrasts[:NEARBY]:
        if rises(sheet, contrast.lead.column, candidate.as_named):
            return SECOND_COLUMN
    return WITHOUT_RAW
