"""What only a table's families together show: that they were corrected as one, or were cut."""

from collections import defaultdict
from enum import Enum, auto

from ..checksum import MIN_ROWS_FOR_ESTIMATE, Checksum, Proof
from ..contrast import Contrast
from ..draft import Draft
from ..sheet import Block, Sheet
from .cuts import is_cut, stop_short_together


class Verdict(Enum):
    CORRECTED_TOGETHER = auto()  # the adjusted column was made over several families
    CUT = auto()  # only the significant or top rows are listed


def judge_together(proofs: dict[Draft, Proof | None]) -> dict[Draft, Verdict]:
    """A verdict for each family of which its siblings show something.

    First the groups of each contrast are judged, then the contrasts that share their rows, and then
    the families too small to show a cut alone.
    """
    by_contrast: dict[Contrast, list[Draft]] = defaultdict(list)
    by_block: dict[tuple[Sheet, Block], list[Draft]] = defaultdict(list)
    for draft in proofs:
        by_contrast[draft.contrast].append(draft)
        by_block[draft.contrast.sheet, draft.contrast.block].append(draft)

    verdicts: dict[Draft, Verdict] = {}
    for groups in by_contrast.values():
        if verdict := _judge_groups(groups, proofs):
            verdicts.update(dict.fromkeys(groups, verdict))
    for drafts in by_block.values():
        adjusted = [draft for draft in drafts if draft.checksum.p.size]
        if _are_contrasts_corrected_together(adjusted):
            verdicts.update(dict.fromkeys(adjusted, Verdict.CORRECTED_TOGETHER))
    for draft in _small_cut_families(proofs):
        verdicts.setdefault(draft, Verdict.CUT)
    return verdicts


def _are_contrasts_corrected_together(adjusted: list[Draft]) -> bool:
    """Whether one correction went over several columns of p-values, as limma's "global" does."""
    if len({draft.contrast for draft in adjusted}) < 2:
        return False
    if any(draft.checksum.is_whole for draft in adjusted):
        return False
    pooled = Checksum.pooled([draft.checksum for draft in adjusted])
    return pooled.is_whole and not pooled.bonferroni_factor


def _small_cut_families(proofs: dict[Draft, Proof | None]) -> list[Draft]:
    """The small families without a proof, if they stop short when pooled with the cut ones."""
    small, cut = [], []
    for draft, proof in proofs.items():
        is_unproved = draft.contrast.p is not None and proof is None
        if is_unproved and draft.p.size < MIN_ROWS_FOR_ESTIMATE:
            small.append(draft)
        elif is_cut(draft.checksum):
            cut.append(draft)
    if small and stop_short_together([draft.p for draft in small + cut]):
        return small
    return []


def _judge_groups(groups: list[Draft], proofs: dict[Draft, Proof | None]) -> Verdict | None:
    """What the groups of one contrast show when their rows are pooled, if anything."""
    if len(groups) < 2 or all(draft.checksum.is_whole for draft in groups):
        return None
    pooled = Checksum.pooled([draft.checksum for draft in groups])
    if pooled.is_whole and not pooled.bonferroni_factor:
        return Verdict.CORRECTED_TOGETHER
    if any(proofs[draft] for draft in groups):
        return None
    if stop_short_together([draft.p for draft in groups]) or is_cut(pooled):
        return Verdict.CUT
    return None
