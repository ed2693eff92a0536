"""Choosing the groups within which a contrast was corrected: by its checksum, else by names."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain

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
from .groupings import Columns, Groupings
from .partition import Partition, partition

LARGE_P = 0.5


@dataclass(frozen=True, eq=False)
class Trial:
    """A contrast and the evidence for it. `split` is None while its groups are open."""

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


class Grouper:
    """`tests` are the columns that are named as p-values, and so are no groups."""

    def __init__(self, sheet: Sheet, id_finder: IdFinder, tests: Collection[str]) -> None:
        self._sheet = sheet
        self._id_finder = id_finder
        self._tests = tests
        self._measures = Measures(sheet, {})
        self._adopted: dict[Block, tuple[Columns, str]] = {}
        self._groupings = cache(self._make_groupings)
        self._partition = cache(self._make_partition)

    def groupings(self, contrast: Contrast) -> Groupings:
        ids = self._id_finder.find(contrast)
        return self._groupings(contrast.block, ids.id, ids.symbol)

    def weigh(self, trial: Trial) -> Trial:
        """The trial with the groups under which the adjusted column fits best, if any stand out."""
        contrast, groupings = trial.contrast, self.groupings(trial.contrast)
        whole = self._partition(contrast, ())
        trial = replace(trial, evidence=max(whole.evidence, trial.evidence))
        if fixed := self._fixed(contrast):
            split = self._partition(contrast, groupings.checked(fixed[0]).columns)
            return Trial(contrast, max(split.evidence, trial.evidence), split, fixed[1])
        if not _was_corrected_as_one(whole):
            return self._best_split(trial, whole)
        if _still_has_comparisons(whole, groupings):
            return trial
        return replace(trial, split=whole, why_split="the adjusted column was made over all rows")

    def follows_in_some_split(self, sample: Contrast) -> bool:
        """Whether a sample's adjusted values follow its p-values in some split's largest group."""
        assert sample.q is not None
        groupings, fixed = self.groupings(sample), self._fixed(sample)
        splits = (
            [groupings.by(fixed[0])] if fixed else chain([groupings.by(())], groupings.proposals())
        )
        is_telling = (sample.q.values != 1) & ~np.isnan(sample.lead.values)
        for groups in splits:
            codes = groups.codes[self._sheet.sampled_rows]
            largest = np.bincount(codes[is_telling], minlength=1).argmax()
            rows = np.flatnonzero(is_telling & (codes == largest))
            if sample.at(rows[np.argsort(sample.lead.values[rows])]).checksum.follows:
                return True
        return False

    def adopt(self, trial: Trial) -> None:
        """Let the groups of one contrast hold for the others of its block."""
        if trial.split:
            columns = trial.split.groups.columns
            self._adopted.setdefault(trial.contrast.block, (columns, trial.why_split))

    def settle(self, trial: Trial) -> Trial:
        """Where the numbers have left the groups open, go by names."""
        if trial.split:
            return trial
        contrast, groupings = trial.contrast, self.groupings(trial.contrast)
        columns, why = self._fixed(contrast) or self._by_names(contrast, groupings)
        split = self._partition(contrast, groupings.checked(columns).columns)
        settled = replace(trial, split=split, why_split=why)
        self.adopt(settled)
        return settled

    def _best_split(self, trial: Trial, whole: Partition) -> Trial:
        groupings = self.groupings(trial.contrast)
        factor = whole.checksums[0].constant
        for groups in groupings.proposals():
            is_firm = groups.columns == groupings.firm
            if factor and not is_firm and np.bincount(groups.codes).max() < factor:
                continue  # no group can be whole
            split = self._partition(trial.contrast, groups.columns)
            # Bonferroni's values fit any split. So, roughly, do sets of rows with equal weights.
            fits_any = factor or any(map(self._sheet.has_decimals, groups.columns))
            needs = Evidence.COMPLETE if fits_any else Evidence.PROPORTIONAL
            if split.evidence >= needs and (not trial.split or split.evidence > trial.evidence):
                why = "the adjusted column was made within each"
                trial = Trial(trial.contrast, split.evidence, split, why)
                if split.evidence >= Evidence.CUT:
                    break
            elif is_firm:
                trial = replace(trial, evidence=max(split.evidence, trial.evidence))
        return trial

    def _fixed(self, contrast: Contrast) -> tuple[Columns, str] | None:
        if "group" not in self._sheet.given:
            return self._adopted.get(contrast.block)
        wanted = self._sheet.given["group"]
        wanted = [wanted] if isinstance(wanted, str) else wanted
        return tuple(filter(None, (self._sheet.chosen("group", name) for name in wanted))), GIVEN

    def _by_names(self, contrast: Contrast, groupings: Groupings) -> tuple[Columns, str]:
        columns = groupings.by_names(has_large_p=bool(np.any(contrast.lead.values > LARGE_P)))
        if groupings.of_tool:
            return columns, f"{self._sheet.tool.name} tests these separately"
        if columns:
            return columns, "its name says comparison"
        return columns, "no column tells comparisons apart"

    def _make_groupings(self, block: Block, ids: str | None, symbols: str | None) -> Groupings:
        measures = filter(self._sheet.has_decimals, first_known(block, EFFECTS + MEANS))
        return Groupings(self._sheet, block, ids, {*self._tests, *measures, symbols or ""})

    def _make_partition(self, contrast: Contrast, columns: Columns) -> Partition:
        groups = self.groupings(contrast).by(columns)
        return partition(contrast, groups, lambda: self._copies(contrast, columns))

    def _copies(self, contrast: Contrast, columns: Columns) -> BoolArray:
        """The rows with the id or symbol, p-value and effect of an earlier row of their group."""
        is_copy = np.zeros(self._sheet.grid.n_rows, dtype=bool)
        if not np.any(np.diff(contrast.lead.values[contrast.order]) == 0):
            return is_copy
        results = filter(None, (contrast.name, self._measures.effect(contrast).column))
        shared = (*results, *columns)
        for name in self._id_finder.find(contrast).columns:
            codes = self.groupings(contrast).by((name, *shared)).codes
            is_new = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
            is_copy |= ~is_new & ~cells.mask(cells.is_missing(self._sheet.grid.columns[name]))
        return is_copy


def _was_corrected_as_one(whole: Partition) -> bool:
    (checksum,) = whole.checksums
    if checksum.is_whole:
        return True
    # A Bonferroni column is the same however the rows were grouped, unless they are all there.
    follows_ranks = not checksum.constant and whole.evidence >= Evidence.FOLLOWS
    return follows_ranks and checksum.n_steps > MIN_ROWS_FOR_PROOF


def _still_has_comparisons(whole: Partition, groupings: Groupings) -> bool:
    """Whether names show comparisons that were corrected together, as Cuffdiff's are."""
    if not groupings.firm:
        return False
    n_copies = 0 if whole.is_copy is None else int(whole.is_copy.sum())
    if not groupings.of_tool and not groupings.are_many(groupings.repeats - n_copies):
        return False
    return whole.checksums[0].is_whole or whole.evidence < Evidence.CUT
