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
from ..meanings import ADJUSTED, RAW, Meaning, meaning
from ..probabilities import BASES, PLAIN, Column, Probabilities, can_stand_alone
from ..remedies import Refusal, Remedy
from ..sheet import NONE, Sheet
from . import unused
from .candidates import Candidate
from .pairs import NEARBY, Pair, Pairing, rises
from .refusals import naming, nothing_found

ROUNDED = 0.02  # how far two writings of one number can differ


class Chooser:
    """`reasons` says why each column that was considered and passed over is no contrast."""

    def __init__(self, sheet: Sheet, candidates: list[Candidate], grouper: Grouper) -> None:
        self._sheet = sheet
        self._candidates = candidates
        self._grouper = grouper
        self._taken: dict[Pair, Trial] = {}
        self._used_columns: set[str] = set()
        self._by_contrast: dict[tuple[str, str], Pair] = {}
        self._proved_stems: set[tuple[str, ...]] = set()
        self._trial = cache(self._test)
        self._may_be_proved = cache(self._follows_in_sample)
        self._sample = cache(lambda column: Probabilities(column, sheet.sampled(column.name)))
        self.reasons: dict[str, unused.Reason] = {}

    def choose(self, adjusted_alone: bool) -> list[Trial]:
        """In the order of their columns. Adjusted values alone are a last resort, if allowed."""
        named = {candidate.contrast for candidate in self._candidates if candidate.is_named(RAW)}
        check_family_count(len(named), "its p-value columns")
        pairing = Pairing(self._sheet, self._candidates)
        pairs = pairing.pairs()
        for bar in (Evidence.CUT, Evidence.PROPORTIONAL, Evidence.NONE):
            for pair in pairs:
                self._consider(pair, bar)
        for pair in pairing.raw_alone():
            self._consider(pair, Evidence.NONE)
        if not self._taken and adjusted_alone:
            for pair in pairing.adjusted_alone():
                self._consider(pair, Evidence.NONE)
        if not self._taken:
            raise nothing_found(self._sheet, self._candidates, adjusted_alone)
        trials = sorted(self._taken.values(), key=lambda t: self._sheet.position[t.contrast.name])
        trials = self._with_given_adjusted(unused.without_idle_tests(trials, self.reasons))
        return [self._grouper.settle(self._checked(trial)) for trial in trials]

    def _consider(self, pair: Pair, bar: Evidence) -> None:
        """Take a reading if its columns are free, it is a contrast of its own, and it fits."""
        columns = [candidate.column for candidate in pair.candidates]
        if self._used_columns.intersection(columns):
            return
        # A block that repeats the names of a proved one needs no proof of its own.
        stems = tuple(map(self._sheet.stem, columns))
        needs = max(bar, Evidence.NONE if stems in self._proved_stems else pair.needs)
        if needs >= Evidence.CUT and pair.needs and not self._may_be_proved(pair):
            return
        if reason := self._objection(pair, needs):
            self.reasons[pair.lead.column] = reason
            return
        trial = self._trial(pair)
        if trial.evidence < needs:
            return
        self._taken[pair] = trial
        self._used_columns.update(columns)
        self._by_contrast.setdefault(pair.lead.contrast, pair)
        if trial.evidence >= Evidence.CUT:
            self._proved_stems.add(stems)
            self._grouper.adopt(trial)

    def _follows_in_sample(self, pair: Pair) -> bool:
        """A look at a sample, which spares unrelated columns the test of all rows."""
        assert pair.p is not None
        assert pair.q is not None
        sample = Contrast(
            self._sheet, pair.lead.block, pair.label, self._sample(pair.p), self._sample(pair.q)
        )
        return self._grouper.follows_in_some_split(sample)

    def _test(self, pair: Pair) -> Trial:
        contrast = Contrast.of(self._sheet, pair.lead.block, pair.label, pair.p, pair.q)
        if pair.p is None or pair.q is None:
            return Trial(contrast, Evidence.NONE)
        evidence = Evidence.RISES if rises(self._sheet, pair.p, pair.q) else Evidence.NONE
        if not pair.p.fits(contrast.lead.written.values) or pair.q.scale is None:
            return Trial(contrast, evidence)
        return self._grouper.weigh(Trial(contrast, evidence))

    def _objection(self, pair: Pair, needs: Evidence) -> unused.Reason | None:
        sheet, lead = self._sheet, pair.p or pair.q
        assert lead is not None
        if pair.p is None and not can_stand_alone(lead.convert(sheet.numbers(lead.name).values)):
            return unused.MOSTLY_EMPTY
        rival = self._by_contrast.get(pair.lead.contrast) if pair.lead.said else None
        is_named_pair = pair.p and pair.q and pair.needs == Evidence.NONE
        if (rival or not is_named_pair) and self._restates_one_taken(pair.lead, lead, rival):
            return unused.RESTATED
        if needs >= Evidence.CUT:
            return None
        if self._is_all_zero(lead.name) and self._has_rival_with_values(pair.lead):
            return unused.ALL_ZERO
        if self._taken and lead.is_log and not lead.fits(sheet.some_numbers(lead.name)):
            return unused.UNCLEAR_LOGARITHMS
        if rival is None:
            return None
        if not pair.q:
            self._refuse_undecided_rivals(rival, pair)
        is_tools_choice = rival.lead.column == sheet.tool_column(sheet.tool.pvalue)
        return unused.SECOND_P if pair.p and not is_tools_choice else unused.SECOND_COLUMN

    def _restates_one_taken(self, candidate: Candidate, column: Column, rival: Pair | None) -> bool:
        """Of two equal columns with different labels, only a confirmed one excludes the other."""
        position = self._sheet.position
        is_derived = column.is_log or self._sheet.is_signed(column.name)
        originals = (
            pair
            for pair, trial in self._taken.items()
            if pair.lead.block is candidate.block
            and (trial.evidence >= Evidence.PROPORTIONAL or is_derived or pair is rival)
        )
        others = [other for pair in originals for other in (pair.p, pair.q) if other]
        others.sort(key=lambda other: abs(position[other.name] - position[column.name]))
        scales = [column.scale] if column.scale else BASES
        return any(
            self._sample(Column(column.name, scale)).restates(self._sample(other))
            for other in others[:NEARBY]
            for scale in scales
        )

    def _is_all_zero(self, column: str) -> bool:
        """As a column is that a tool keeps only for its old format's sake."""
        sample = self._sheet.some_numbers(column)
        if sample.size < 2 or sample.any():
            return False
        return not np.nansum(self._sheet.numbers(column).values)

    def _has_rival_with_values(self, candidate: Candidate) -> bool:
        role = RAW if candidate.is_named(RAW) else ADJUSTED
        return any(other.is_named(role) and other.scales for other in self._candidates)

    def _refuse_undecided_rivals(self, taken: Pair, other: Pair) -> None:
        columns = [pair.p.name for pair in (taken, other) if pair.p and pair.p.scale == PLAIN]
        if len(columns) < 2 or self._taken[taken].evidence >= Evidence.CUT:
            return
        first, second = sorted(columns, key=self._sheet.position.__getitem__)
        if not self._sheet.grid.columns[first].equals(self._sheet.grid.columns[second]):
            raise Refusal(
                f"both {shown(first)} and {shown(second)} could be the raw p-values, and they "
                "differ.",
                naming([first, second]),
            )

    def _with_given_adjusted(self, trials: list[Trial]) -> list[Trial]:
        """Naming the adjusted column chooses the one contrast that it fits."""
        if len(trials) < 2 or "padj" not in self._sheet.given or not self._sheet.chosen("padj"):
            return trials
        if fitting := [trial for trial in trials if trial.evidence >= Evidence.PROPORTIONAL]:
            return fitting
        columns = [trial.contrast.name for trial in trials]
        raise Refusal(
            f"one adjusted column was named for the p-value columns {listed(columns)}.",
            [*naming(columns[:3]), Remedy("To go by the adjusted values alone,", {"pvalue": NONE})],
        )

    def _checked(self, trial: Trial) -> Trial:
        """A reading that nothing proves must not have adjusted values in the raw ones' place."""
        contrast = trial.contrast
        if contrast.p and trial.evidence < Evidence.CUT:
            if meaning(self._sheet.name(contrast.name)) == Meaning(ADJUSTED, ""):
                self._refuse_adjusted_as_raw(contrast.name)
            if contrast.q and _holds_logarithms_of(contrast.p, contrast.q):
                self.reasons[contrast.name] = unused.RESTATED
                trial = Trial(replace(contrast, p=None), Evidence.NONE)
        check_cells(trial.contrast)
        return trial

    def _refuse_adjusted_as_raw(self, column: str) -> None:
        if "pvalue" in self._sheet.given:
            raise Refusal(
                f"column {shown(column)} holds adjusted values, by its name, and correcting them "
                "again gives a wrong list. Rename it if it holds raw p-values.",
                [Remedy("To go by these adjusted values,", {"pvalue": NONE, "padj": column})],
            )


def _holds_logarithms_of(first: Probabilities, second: Probabilities) -> bool:
    has_both = ~np.isnan(first.written.values + second.values)
    logs, values = first.written.values[has_both], second.values[has_both]
    if logs.size <= MIN_RANKS_FOR_CUT or np.any(values < 0):
        return False
    restored = (Column(first.column.name, base).convert(logs) for base in BASES)
    return any(np.allclose(each, values, rtol=ROUNDED, atol=TINY) for each in restored)
