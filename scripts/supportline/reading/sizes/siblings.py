"""What only a table's families together show: that they were corrected as one, or were cut."""

from collections import defaultdict
from enum import Enum, auto

from ..checksum import MIN_ROWS_FOR_ESTIMATE, Checksum, Proof
from ..contrast import Contrast
from ..draft import Draft
from .cuts import is_cut, stop_short_together


class Verdict(Enum):
    CORRECTED_TOGETHER = auto()
    CUT = auto()


def judge_together(proofs: dict[Draft, Proof | None]) -> dict[Draft, Verdict]:
    """The groups of each contrast, and then all families that are too small to show a cut."""
    by_contrast: dict[Contrast, list[Draft]] = defaultdict(list)
    for draft in proofs:
        by_contrast[draft.contrast].append(draft)
    verdicts: dict[Draft, Verdict] = {}
    for groups in by_contrast.values():
        if len(groups) > 1 and (verdict := _judge_groups(groups, proofs)):
            verdicts |= dict.fromkeys(groups, verdict)
    unproved = [draft for draft in proofs if draft.contrast.p and not proofs[draft]]
    small = [draft for draft in unproved if draft.p.size < MIN_ROWS_FOR_ESTIMATE]
    cut = [draft for draft in proofs if is_cut(draft.checksum) and draft not in small]
    if small and stop_short_together([draft.p for draft in small + cut]):
        verdicts = dict.fromkeys(small, Verdict.CUT) | verdicts
    return verdicts


def _judge_groups(groups: list[Draft], proofs: dict[Draft, Proof | None]) -> Verdict | None:
    if all(draft.checksum.is_whole for draft in groups):
        return None
    pooled = Checksum.pooled([draft.checksum for draft in groups])
    if pooled.is_whole and not pooled.constant:
        return Verdict.CORRECTED_TOGETHER
    if any(proofs[draft] for draft in groups):
        return None
    is_short = stop_short_together([draft.p for draft in groups]) or is_cut(pooled)
    return Verdict.CUT if is_short else None
