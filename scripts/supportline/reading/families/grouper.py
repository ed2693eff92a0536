"""Choosing the groups within which a contrast was corrected: by its checksum, else by names."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...files import cells
from ...stats import BoolArray
from ..checksum import MIN_ROWS_FOR_PROOF
from ..companions.id_column import IdFinder
from ..companions.roles import Measures
from ..contrast import Contrast
from ..evidence import Evidence
from ..sheet import GIVEN, Block, Sheet
from ..vocabulary import EFFECTS, MEANS, first_known
from .groupings import Columns, Groupings, Groups
from .partition import Partition, partition

LARGE_P = 0.5


@dataclass(frozen=True, eq=False)
class Trial:
    """A contrast that was tested, with the evidence for it and the split of its rows into groups.

    `split` is None until the groups are decided. `why_split` gives the user the reason for them.
    """

    contrast: Contrast
    evidence: Evidence
    split: Partition | None = None
    why_split: str = ""

    @property
    def is_proved(self) -> bool:
        """Whether correcting the p-values reproduces the adjusted values."""
        return self.evidence >= Evidence.CUT

    @property
    def families(self) -> Partition:
        """`split`, once it is settled."""
        assert self.split is not None
        return self.split


class Grouping(NamedTuple):
    """A decision to group by these columns, and the reason that the user is given."""

    columns: Columns
    reason: str


class Grouper:
    """Decides by which columns the contrasts of a sheet are split into families.

    `weigh` tries to prove a split by the adjusted values, and `settle` falls back on names.
    """

    def __init__(self, sheet: Sheet, id_finder: IdFinder, pvalue_columns: Collection[str]) -> None:
        self._sheet = sheet
        self._id_finder = id_finder
        self._pvalue_columns = pvalue_columns
        self._measures = Measures(sheet, {})
        self._adopted: dict[Block, Grouping] = {}
        self._groupings = cache(self._make_groupings)
        self._partition = cache(self._make_partition)

    def groupings(self, contrast: Contrast) -> Groupings:
        """The possible splits of a contrast's block."""
        ids = self._id_finder.find(contrast)
        return self._groupings(contrast.block, ids.id, ids.symbol)

    def weigh(self, trial: Trial) -> Trial:
        """Add the checksum's evidence to a trial, and the split that fits best, if one does."""
        contrast = trial.contrast
        groupings = self.groupings(contrast)
        unsplit = self._partition(contrast, ())
        trial = replace(trial, evidence=max(unsplit.evidence, trial.evidence))
        if fixed := self._fixed(contrast):
            split = self._checked_partition(contrast, fixed.columns)
            return Trial(contrast, max(split.evidence, trial.evidence), split, fixed.reason)
        if not _was_corrected_as_one(unsplit):
            return self._best_split(trial, unsplit)
        if _still_has_comparisons(unsplit, groupings):
            return trial
        return replace(trial, split=unsplit, why_split="the adjusted column was made over all rows")

    def follows_in_some_split(self, sample: Contrast) -> bool:
        """Whether a sample's adjusted values follow its p-values in some split's largest group."""
        assert sample.q is not None
        p = sample.lead.values
        is_telling = (sample.q.values != 1) & ~np.isnan(p)
        for groups in self._possible_splits(sample):
            codes = groups.codes[self._sheet.sampled_rows]
            largest_group = np.bincount(codes[is_telling], minlength=1).argmax()
            rows = np.flatnonzero(is_telling & (codes == largest_group))
            ascending = rows[np.argsort(p[rows])]
            if sample.at(ascending).checksum.follows:
                return True
        return False

    def adopt(self, trial: Trial) -> None:
        """Let the groups of one contrast hold for the others of its block."""
        if trial.split:
            grouping = Grouping(trial.split.groups.columns, trial.why_split)
            self._adopted.setdefault(trial.contrast.block, grouping)

    def settle(self, trial: Trial) -> Trial:
        """The trial with its groups decided. Where the numbers have not done so, names do."""
        if trial.split:
            return trial
        grouping = self._fixed(trial.contrast) or self._by_names(trial.contrast)
        split = self._checked_partition(trial.contrast, grouping.columns)
        settled = replace(trial, split=split, why_split=grouping.reason)
        self.adopt(settled)
        return settled

    def _possible_splits(self, contrast: Contrast) -> Iterable[Groups]:
        groupings = self.groupings(contrast)
        if fixed := self._fixed(contrast):
            return [groupings.by(fixed.columns)]
        return chain([groupings.by(())], groupings.proposals())

    def _best_split(self, trial: Trial, unsplit: Partition) -> Trial:
        """Test the proposed splits in turn, until one is proved, and keep the best."""
        groupings = self.groupings(trial.contrast)
        bonferroni_factor = unsplit.checksums[0].bonferroni_factor
        for groups in groupings.proposals():
            is_firm = groups.columns == groupings.firm
            if bonferroni_factor and not is_firm and groups.largest_size < bonferroni_factor:
                continue  # no group can be whole
            split = self._partition(trial.contrast, groups.columns)
            # Bonferroni's values fit any split. So, roughly, do sets of rows with equal weights.
            may_be_weights = any(self._sheet.has_decimals(column) for column in groups.columns)
            fits_anyway = bonferroni_factor or may_be_weights
            needs = Evidence.COMPLETE if fits_anyway else Evidence.PROPORTIONAL
            is_best_so_far = trial.split is None or split.evidence > trial.evidence
            if split.evidence >= needs and is_best_so_far:
                reason = "the adjusted column was made within each"
                trial = Trial(trial.contrast, split.evidence, split, reason)
                if trial.is_proved:
                    break
            elif is_firm:
                trial = replace(trial, evidence=max(split.evidence, trial.evidence))
        return trial

    def _fixed(self, contrast: Contrast) -> Grouping | None:
        """The grouping that the user gave, or that another contrast of the block has settled."""
        if "group" not in self._sheet.given:
            return self._adopted.get(contrast.block)
        given = self._sheet.given["group"]
        names = [given] if isinstance(given, str) else given
        columns = [self._sheet.chosen("group", name) for name in names]
        return Grouping(tuple(column for column in columns if column), GIVEN)

    def _by_names(self, contrast: Contrast) -> Grouping:
        groupings = self.groupings(contrast)
        columns = groupings.by_names(has_large_p=bool(np.any(contrast.lead.values > LARGE_P)))
        if groupings.of_tool:
            return Grouping(columns, f"{self._sheet.tool.name} tests these separately")
        if columns:
            return Grouping(columns, "its name says comparison")
        return Grouping(columns, "no column tells comparisons apart")

    def _make_groupings(self, block: Block, ids: str | None, symbols: str | None) -> Groupings:
        measures = filter(self._sheet.has_decimals, first_known(block, EFFECTS + MEANS))
        taken = {*self._pvalue_columns, *measures, symbols or ""}
        return Groupings(self._sheet, block, ids, taken)

    def _checked_partition(self, contrast: Contrast, columns: Columns) -> Partition:
        self.groupings(contrast).check(columns)
        return self._partition(contrast, columns)

    def _make_partition(self, contrast: Contrast, columns: Columns) -> Partition:
        groups = self.groupings(contrast).by(columns)
        return partition(contrast, groups, lambda: self._copies(contrast, columns))

    def _copies(self, contrast: Contrast, columns: Columns) -> BoolArray:
        """The rows with the id or symbol, p-value and effect of an earlier row of their group."""
        is_copy = np.zeros(self._sheet.grid.n_rows, dtype=bool)
        has_tied_p = np.any(np.diff(contrast.lead.values[contrast.order]) == 0)
        if not has_tied_p:
            return is_copy
        effect = self._measures.effect(contrast).column
        results = (contrast.name, effect) if effect else (contrast.name,)
        for id_column in self._id_finder.find(contrast).columns:
            codes = self.groupings(contrast).by((id_column, *results, *columns)).codes
            # Codes are given in order of first appearance, so a new one exceeds all before it.
            is_new = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
            has_id = ~cells.mask(cells.is_missing(self._sheet.grid.columns[id_column]))
            is_copy |= has_id & ~is_new
        return is_copy


def _was_corrected_as_one(unsplit: Partition) -> bool:
    """Whether the adjusted column was made over all rows together."""
    (checksum,) = unsplit.checksums
    if checksum.is_whole:
        return True
    # A Bonferroni column is the same however the rows were grouped, unless they are all there.
    if checksum.bonferroni_factor:
        return False
    return unsplit.evidence >= Evidence.FOLLOWS and checksum.n_steps > MIN_ROWS_FOR_PROOF


def _still_has_comparisons(unsplit: Partition, groupings: Groupings) -> bool:
    """Whether names show comparisons that were corrected together, as Cuffdiff's are."""
    if not groupings.firm:
        return False
    n_copies = 0 if unsplit.is_copy is None else int(unsplit.is_copy.sum())
    ids_still_repeat = groupings.are_many(groupings.repeats - n_copies)
    if not groupings.of_tool and not ids_still_repeat:
        return False
    return unsplit.checksums[0].is_whole or unsplit.evidence < Evidence.CUT
