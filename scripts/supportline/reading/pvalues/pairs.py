"""The pairs of raw and adjusted columns that are worth testing, the best named first."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...stats import FloatArray
from ..checksum import MIN_ROWS_FOR_PROOF, MOST_TESTS, NEARLY_ALL, TINY
from ..evidence import Evidence, rank_correlation
from ..meanings import ADJUSTED, RAW
from ..probabilities import BASES, PERCENT, PLAIN, Column
from ..sheet import Sheet
from .candidates import Candidate

NEARBY = 12  # columns on each side; a tool puts fewer between a test's two columns
GLANCED_ROWS = 200
RISING = 0.5  # a rank correlation that even a mixture of many families reaches
STRAY_ROWS = 0.02  # that a join or a hand may have spoilt
LEAST_PI0 = 0.05  # q-values can be smaller than p-values, but not by more than this factor


@dataclass(frozen=True)
class Pair:
    """A reading of two columns, or of one alone.

    `needs` is the evidence without which the names are too weak to go by.
    """

    raw: Candidate | None
    adjusted: Candidate | None
    p: Column | None
    q: Column | None
    needs: Evidence = Evidence.NONE

    @property
    def candidates(self) -> list[Candidate]:
        return [candidate for candidate in (self.raw, self.adjusted) if candidate]

    @property
    def lead(self) -> Candidate:
        return self.candidates[0]

    @property
    def label(self) -> str:
        """What the names call the contrast; where they say nothing, the first column's name."""
        if self.raw and self.raw.is_named(RAW):
            return self.raw.label
        labels = (candidate.label for candidate in reversed(self.candidates) if candidate.said)
        return next(labels, self.lead.column)


class Pairing:
    def __init__(self, sheet: Sheet, candidates: list[Candidate]) -> None:
        self._sheet = sheet
        self._as_raw = _allowed(sheet, candidates, "pvalue", "padj")
        self._as_adjusted = _allowed(sheet, candidates, "padj", "pvalue")
        self._glance = cache(self._first_values)
        self._adjusted_at = {sheet.position[each.column]: each for each in self._as_adjusted}
        self._adjusted_in: dict[tuple[str, str], list[Candidate]] = defaultdict(list)
        self._raw_slots: dict[str, set[tuple[str, str]]] = defaultdict(set)
        for candidate in self._as_adjusted:
            if candidate.said and candidate.said.role == ADJUSTED:
                self._adjusted_in[candidate.slot].append(candidate)
        for candidate in candidates:
            if candidate.is_named(RAW) and not candidate.as_named.is_log:
                self._raw_slots[candidate.block[0]].add(candidate.slot)

    def pairs(self) -> list[Pair]:
        pairs = [
            pair
            for raw in self._as_raw
            for adjusted in self._partners(raw)
            for pair in self._readings(raw, adjusted)
        ]
        return sorted(pairs, key=self._preference)

    def raw_alone(self) -> list[Pair]:
        named = [candidate for candidate in self._as_raw if candidate.is_named(RAW)]
        return sorted((Pair(raw, None, raw.as_named, None) for raw in named), key=self._preference)

    def adjusted_alone(self) -> list[Pair]:
        named = [candidate for candidate in self._as_adjusted if candidate.is_named(ADJUSTED)]
        chosen = list(filter(self._is_chosen, named)) or named
        pairs = (Pair(None, adjusted, None, adjusted.as_named) for adjusted in chosen)
        return sorted(pairs, key=self._preference)

    def _preference(self, pair: Pair) -> tuple[object, ...]:
        first, last = (self._sheet.position[pair.candidates[at].column] for at in (0, -1))
        return pair.needs, [each.preference for each in pair.candidates], abs(last - first)

    def _partners(self, raw: Candidate) -> list[Candidate]:
        """The columns near it, and those anywhere in its block that are named for it or for all."""
        if "padj" in self._sheet.given:
            return [adjusted for adjusted in self._as_adjusted if adjusted is not raw]
        at = self._sheet.position[raw.column]
        partners = [self._adjusted_at.get(place) for place in range(at - NEARBY, at + NEARBY + 1)]
        if raw.said:
            partners += self._adjusted_in[raw.slot] + self._adjusted_in[raw.block[0], ""]
        others = (partner for partner in dict.fromkeys(partners) if partner and partner is not raw)
        return [partner for partner in others if partner.block is raw.block]

    def _readings(self, raw: Candidate, adjusted: Candidate) -> Iterator[Pair]:
        """The two columns on the scales that their names say, and on all that their numbers fit."""
        named = raw.as_named, adjusted.as_named
        needs = self._needs(raw, adjusted)
        if needs < Evidence.CUT and (needs == Evidence.NONE or rises(self._sheet, *named)):
            yield Pair(raw, adjusted, *named, needs)
        for p_scale, q_scale in self._scales(raw, adjusted):
            p, q = Column(raw.column, p_scale), Column(adjusted.column, q_scale)
            if (p, q) == named and needs < Evidence.CUT:
                continue
            bar = max(needs, Evidence.PROPORTIONAL)
            if p.is_log and q.is_log and bar == Evidence.CUT:
                bar = Evidence.COMPLETE  # any shift of logarithms resembles Bonferroni's
            if (bar < Evidence.CUT or self._is_above(p, q)) and rises(self._sheet, p, q):
                yield Pair(raw, adjusted, p, q, bar)

    def _scales(self, raw: Candidate, adjusted: Candidate) -> list[tuple[str, str]]:
        """Nobody writes a table's logarithms to two bases, or mixes them with percentages."""
        scales = []
        if PLAIN in adjusted.scales or adjusted.is_named(ADJUSTED):  # which may lack a cap at 1
            scales += [(scale, PLAIN) for scale in raw.scales if scale != PERCENT]
        if PLAIN in raw.scales:
            scales += [(PLAIN, scale) for scale in adjusted.scales if scale != PLAIN]
        are_logs = "log2" in raw.scales and "log2" in adjusted.scales
        # Columns of expression fit every base, so one look at their order is taken for all.
        if are_logs and self._is_above(Column(raw.column, "log2"), Column(adjusted.column, "log2")):
            scales += [(base, base) for base in BASES]
        return scales

    def _needs(self, raw: Candidate, adjusted: Candidate) -> Evidence:
        """The less the names say that these belong together, the more the numbers must."""
        if raw.is_named(ADJUSTED) or not adjusted.said or adjusted.said.role != ADJUSTED:
            return Evidence.CUT
        if adjusted.said.is_weak or raw.said is None or raw.said.role != RAW:
            return Evidence.CUT if self._raw_slots[raw.block[0]] else Evidence.PROPORTIONAL
        if raw.said.is_weak:
            return Evidence.FOLLOWS
        if {"pvalue", "padj"} <= self._sheet.given.keys():
            return Evidence.NONE
        if raw.slot == adjusted.slot:  # logarithms may be only an aid for some plot
            return Evidence.RISES if adjusted.said.is_log else Evidence.NONE
        rivals = self._raw_slots[raw.block[0]] - {raw.slot}
        is_for_all = not adjusted.slot[1] or self._is_chosen(adjusted)
        if not rivals:
            return Evidence.NONE if is_for_all else Evidence.RISES
        if is_for_all:
            return Evidence.FOLLOWS
        return Evidence.CUT if adjusted.slot in rivals else Evidence.PROPORTIONAL

    def _is_chosen(self, adjusted: Candidate) -> bool:
        sheet = self._sheet
        return "padj" in sheet.given or adjusted.column == sheet.tool_column(sheet.tool.padj)

    def _is_above(self, p: Column, q: Column) -> bool:
        """A glance at a few rows: no correction makes a p-value smaller, or absurdly larger."""
        raw, adjusted = self._glance(p), self._glance(q)
        is_smaller = (adjusted > 0) & (adjusted < NEARLY_ALL * raw)
        is_absurd = (raw > TINY) & (adjusted < 1) & (adjusted > MOST_TESTS * raw)
        return bool(np.count_nonzero(is_smaller | is_absurd) <= STRAY_ROWS * raw.size)

    def _first_values(self, column: Column) -> FloatArray:
        written = self._sheet.sampled(column.name).values
        return column.convert(written[:: max(written.size // GLANCED_ROWS, 1)])


def rises(sheet: Sheet, p: Column, q: Column) -> bool:
    """Whether, in a sample of rows, the adjusted values grow with the p-values."""
    if not p.fits(sheet.some_numbers(p.name)) or not q.fits(sheet.some_numbers(q.name), False):
        return False
    raw = p.convert(sheet.sampled(p.name).values)
    adjusted = q.convert(sheet.sampled(q.name).values)
    has_both = ~np.isnan(raw + adjusted)
    if adjusted[has_both].sum() < LEAST_PI0 * raw[has_both].sum():
        return False
    correlation, count = rank_correlation(raw[adjusted != 1], adjusted[adjusted != 1])
    return count <= MIN_ROWS_FOR_PROOF or correlation > RISING


def _allowed(sheet: Sheet, candidates: list[Candidate], role: str, other: str) -> list[Candidate]:
    """The candidates that the user's choice of columns leaves for a role."""
    if role in sheet.given:
        return [candidate for candidate in candidates if candidate.column == sheet.chosen(role)]
    taken = sheet.chosen(other) if other in sheet.given else None
    return [candidate for candidate in candidates if candidate.column != taken]
