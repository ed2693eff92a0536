"""Choosing a sheet's contrasts: first those that the checksum proves, then those with names."""

from dataclasses import replace
from functools import cache

import numpy as np

from ...errors import listed, shown
from ..cell_faults import check_cells
from ..checksum import MIN_RANKS_FOR_CUT, TINY
from ..contrast import Contrast
from ..evidence import Evidence
from ..families.grouper import Grouper, Trial
from ..families.groupings import check_family_count
from ..meanings import ADJUSTED, RAW, Meaning, meaning_of
from ..probabilities import BASES, PLAIN, Column, Probabilities, can_stand_alone
from ..remedies import Refusal, Remedy
from ..sheet import NONE, Sheet
from . import unused
from .candidates import Candidate, ContrastKey
from .pairs import NEARBY, Pair, Pairing, rises
from .refusals import COLUMNS_OFFERED, nothing_found, pvalue_remedies

ROUNDED = 0.02  # how far two writings of one number can differ
# The least evidence that each round through the pairs asks for. Proved pairs get their columns
# first, so that a name cannot take a column that the numbers give to another pair.
ROUNDS = (Evidence.CUT, Evidence.PROPORTIONAL, Evidence.NONE)


class Chooser:
    """Tests a sheet's pairs of columns, and takes those that are contrasts.

    Afterwards `reasons` says why columns were passed over.
    """

    def __init__(self, sheet: Sheet, candidates: list[Candidate], grouper: Grouper) -> None:
        self._sheet = sheet
        self._candidates = candidates
        self._grouper = grouper
        self.reasons: dict[str, unused.Reason] = {}
        # What has been taken so far.
        self._taken: dict[Pair, Trial] = {}
        self._used_columns: set[str] = set()
        self._by_contrast: dict[ContrastKey, Pair] = {}
        self._proved_stems: set[tuple[str, ...]] = set()
        # A pair comes up once in each round, and is tested only the first time.
        self._trial = cache(self._test)
        self._may_be_proved = cache(self._follows_in_sample)
        self._sample = cache(lambda column: Probabilities(column, sheet.sampled(column.name)))

    def choose(self, adjusted_alone: bool) -> list[Trial]:
        """The sheet's contrasts with their groups, in the order of their columns.

        With `adjusted_alone`, adjusted values without raw ones are taken as a last resort.
        """
        named = {candidate.contrast for candidate in self._candidates if candidate.is_named(RAW)}
        check_family_count(len(named), "its p-value columns")
        self._take_pairs(adjusted_alone)
        if not self._taken:
            raise nothing_found(self._sheet, self._candidates, adjusted_alone)
        position = self._sheet.position
        trials = sorted(self._taken.values(), key=lambda trial: position[trial.contrast.name])
        trials = unused.without_idle_tests(trials, self.reasons)
        trials = self._narrow_to_given_adjusted(trials)
        return [self._grouper.settle(self._checked(trial)) for trial in trials]

    def _take_pairs(self, adjusted_alone: bool) -> None:
        pairing = Pairing(self._sheet, self._candidates)
        pairs = pairing.pairs()
        for least in ROUNDS:
            for pair in pairs:
                self._consider(pair, least)
        for pair in pairing.raw_alone():
            self._consider(pair, Evidence.NONE)
        if adjusted_alone and not self._taken:
            for pair in pairing.adjusted_alone():
                self._consider(pair, Evidence.NONE)

    def _consider(self, pair: Pair, least: Evidence) -> None:
        """Take a pair if its columns are free, nothing speaks against it, and its numbers fit."""
        if any(column.name in self._used_columns for column in pair.columns):
            return
        # A block that repeats the names of a proved one needs no proof of its own.
        repeats_proved_names = self._stems(pair) in self._proved_stems
        needs = least if repeats_proved_names else max(least, pair.needs)
        is_doubtful = pair.needs > Evidence.NONE
        if needs >= Evidence.CUT and is_doubtful and not self._may_be_proved(pair):
            return
        if reason := self._objection(pair, needs):
            self.reasons[pair.lead.column] = reason
            return
        trial = self._trial(pair)
        if trial.evidence >= needs:
            self._take(pair, trial)

    def _take(self, pair: Pair, trial: Trial) -> None:
        self._taken[pair] = trial
        self._used_columns.update(column.name for column in pair.columns)
        self._by_contrast.setdefault(pair.lead.contrast, pair)
        if trial.is_proved:
            self._proved_stems.add(self._stems(pair))
            self._grouper.adopt(trial)

    def _stems(self, pair: Pair) -> tuple[str, ...]:
        return tuple(self._sheet.stem(column.name) for column in pair.columns)

    def _follows_in_sample(self, pair: Pair) -> bool:
        """Whether q follows p in a sample. This spares unrelated columns the test of all rows."""
        p, q = (self._sample(column) for column in pair.columns)
        sample = Contrast(self._sheet, pair.lead.block, pair.label, p, q)
        return self._grouper.follows_in_some_split(sample)

    def _test(self, pair: Pair) -> Trial:
        """Read the pair's columns in full, and find how well they agree."""
        contrast = Contrast.of(self._sheet, pair.lead.block, pair.label, pair.p, pair.q)
        if pair.p is None or pair.q is None:
            return Trial(contrast, Evidence.NONE)
        evidence = Evidence.RISES if rises(self._sheet, pair.p, pair.q) else Evidence.NONE
        trial = Trial(contrast, evidence)
        are_probabilities = pair.p.fits(contrast.lead.written.values) and pair.q.scale is not None
        return self._grouper.weigh(trial) if are_probabilities else trial

    def _objection(self, pair: Pair, needs: Evidence) -> unused.Reason | None:
        """Why the pair is no contrast of its own, or None if nothing speaks against it."""
        lead = pair.lead_column
        if pair.p is None:
            adjusted = lead.convert(self._sheet.numbers(lead.name).values)
            if not can_stand_alone(adjusted):
                return unused.MOSTLY_EMPTY
        if self._restates_one_taken(pair):
            return unused.RESTATED
        if needs >= Evidence.CUT:  # a proof will outweigh the doubts below
            return None
        if self._is_all_zero(lead.name) and self._role_has_other_values(pair.lead):
            return unused.ALL_ZERO
        if self._taken and lead.is_log and not lead.fits(self._sheet.some_numbers(lead.name)):
            return unused.UNCLEAR_LOGARITHMS
        if rival := self._rival(pair):
            return self._why_rival_wins(rival, pair)
        return None

    def _rival(self, pair: Pair) -> Pair | None:
        """The pair already taken for the contrast that this one is named for, if there is one."""
        if pair.lead.meaning is None:
            return None
        return self._by_contrast.get(pair.lead.contrast)

    def _why_rival_wins(self, rival: Pair, pair: Pair) -> unused.Reason:
        if pair.q is None:
            self._refuse_undecided_rivals(rival, pair)
        is_tools_choice = rival.lead.column == self._sheet.tool_column(self._sheet.tool.pvalue)
        if pair.p is None or is_tools_choice:
            return unused.SECOND_COLUMN
        return unused.SECOND_P

    def _restates_one_taken(self, pair: Pair) -> bool:
        """Whether the pair's leading column only repeats a nearby one that is taken."""
        rival = self._rival(pair)
        is_clearly_named_pair = len(pair.columns) == 2 and pair.needs == Evidence.NONE
        if is_clearly_named_pair and rival is None:
            return False
        lead = pair.lead_column
        scales = [lead.scale] if lead.scale else list(BASES)
        for original in self._possible_originals(pair, rival):
            for scale in scales:
                if self._sample(Column(lead.name, scale)).restates(self._sample(original)):
                    return True
        return False

    def _possible_originals(self, pair: Pair, rival: Pair | None) -> list[Column]:
        """The nearest taken columns of its block of which the leading column could be a copy.

        Two contrasts can have equal p-values. So a column with another label counts only if its
        adjusted values confirm it, or if the leading column looks derived: logged or signed.
        """
        lead = pair.lead_column
        looks_derived = lead.is_log or self._sheet.is_signed(lead.name)
        originals = []
        for taken, trial in self._taken.items():
            if taken.lead.block is not pair.lead.block:
                continue
            is_confirmed = trial.evidence >= Evidence.PROPORTIONAL
            if is_confirmed or looks_derived or taken is rival:
                originals += taken.columns
        originals.sort(key=lambda original: self._sheet.distance(original.name, lead.name))
        return originals[:NEARBY]

    def _is_all_zero(self, column: str) -> bool:
        """Whether it has only zeros, like a column that a tool keeps for its old format's sake."""
        sample = self._sheet.some_numbers(column)
        if sample.size < 2 or sample.any():
            return False
        return bool(np.nansum(self._sheet.numbers(column).values) == 0)

    def _role_has_other_values(self, candidate: Candidate) -> bool:
        """Whether some column that is named for the same role has numbers that could serve."""
        role = RAW if candidate.is_named(RAW) else ADJUSTED
        return any(other.is_named(role) and other.scales for other in self._candidates)

    def _refuse_undecided_rivals(self, taken: Pair, other: Pair) -> None:
        """Refuse two different columns of plain p-values for one contrast, if neither is proved."""
        columns = [pair.p.name for pair in (taken, other) if pair.p and pair.p.scale == PLAIN]
        if len(columns) < 2 or self._taken[taken].is_proved:
            return
        first, second = sorted(columns, key=lambda column: self._sheet.position[column])
        if not self._sheet.grid.columns[first].equals(self._sheet.grid.columns[second]):
            raise Refusal(
                f"both {shown(first)} and {shown(second)} could be the raw p-values, and they "
                "differ.",
                pvalue_remedies([first, second]),
            )

    def _narrow_to_given_adjusted(self, trials: list[Trial]) -> list[Trial]:
        """If the user named the adjusted column, keep only the contrast that it fits."""
        is_given = "padj" in self._sheet.given and self._sheet.chosen("padj")
        if len(trials) < 2 or not is_given:
            return trials
        fitting = [trial for trial in trials if trial.evidence >= Evidence.PROPORTIONAL]
        if fitting:
            return fitting
        columns = [trial.contrast.name for trial in trials]
        adjusted_alone = Remedy("To go by the adjusted values alone,", {"pvalue": NONE})
        raise Refusal(
            f"one adjusted column was named for the p-value columns {listed(columns)}.",
            [*pvalue_remedies(columns[:COLUMNS_OFFERED]), adjusted_alone],
        )

    def _checked(self, trial: Trial) -> Trial:
        """Check a chosen contrast's cells, and that its unproved p-values are really raw.

        If they are only the logarithms of the adjusted values, the trial comes back without them.
        """
        contrast = trial.contrast
        if contrast.p and not trial.is_proved:
            self._refuse_adjusted_given_as_raw(contrast.name)
            if contrast.q and _holds_logarithms_of(contrast.p, contrast.q):
                self.reasons[contrast.name] = unused.RESTATED
                trial = Trial(replace(contrast, p=None), Evidence.NONE)
        check_cells(trial.contrast)
        return trial

    def _refuse_adjusted_given_as_raw(self, column: str) -> None:
        is_named_adjusted = meaning_of(self._sheet.name(column)) == Meaning(ADJUSTED, "")
        if is_named_adjusted and "pvalue" in self._sheet.given:
            raise Refusal(
                f"column {shown(column)} holds adjusted values, by its name, and correcting them "
                "again gives a wrong list. Rename it if it holds raw p-values.",
                [Remedy("To go by these adjusted values,", {"pvalue": NONE, "padj": column})],
            )


def _holds_logarithms_of(first: Probabilities, second: Probabilities) -> bool:
    """Whether the first column's cells are the logarithms of the second's values, to any base."""
    has_both = ~np.isnan(first.written.values + second.values)
    logs, values = first.written.values[has_both], second.values[has_both]
    if logs.size <= MIN_RANKS_FOR_CUT or np.any(values < 0):
        return False
    for base in BASES:
        restored = Column(first.column.name, base).convert(logs)
        if np.allclose(restored, values, rtol=ROUNDED, atol=TINY):
            return True
    return False
