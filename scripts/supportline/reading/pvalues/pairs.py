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
from .candidates import Candidate, ContrastKey, Preference

NEARBY = 12  # columns on each side; a tool puts fewer between a test's two columns
GLANCED_ROWS = 200
RISING = 0.5  # a rank correlation that even a mixture of many families reaches
STRAY_ROWS = 0.02  # the share of rows that a join or a hand may have spoilt
LEAST_PI0 = 0.05  # q-values can be smaller than p-values, but not by more than this factor


@dataclass(frozen=True)
class Pair:
    """One way to read two columns as raw and adjusted p-values. Either column may be lacking.

    `p` and `q` are the columns of `raw` and `adjusted`, each on one of its possible scales.
    `needs` is the evidence that the numbers must give; the clearer the names, the less.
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
    def columns(self) -> list[Column]:
        return [column for column in (self.p, self.q) if column]

    @property
    def lead(self) -> Candidate:
        """The raw column, or the adjusted one if it is alone."""
        return self.candidates[0]

    @property
    def lead_column(self) -> Column:
        """`lead` on the scale of this reading."""
        return self.columns[0]

    @property
    def label(self) -> str:
        """What the names call the contrast; where they say nothing, the first column's name."""
        if self.raw and self.raw.is_named(RAW):
            return self.raw.label
        for candidate in reversed(self.candidates):
            if candidate.meaning:
                return candidate.label
        return self.lead.column


class Pairing:
    """Lists the pairs that a sheet's candidates can form, within what the user has chosen."""

    def __init__(self, sheet: Sheet, candidates: list[Candidate]) -> None:
        self._sheet = sheet
        self._may_be_raw = _allowed(sheet, candidates, "pvalue", other_role="padj")
        self._may_be_adjusted = _allowed(sheet, candidates, "padj", other_role="pvalue")
        self._glance = cache(self._spaced_values)

        self._adjusted_by_position: dict[int, Candidate] = {}
        self._adjusted_by_slot: dict[ContrastKey, list[Candidate]] = defaultdict(list)
        for candidate in self._may_be_adjusted:
            self._adjusted_by_position[sheet.position[candidate.column]] = candidate
            if candidate.suggests(ADJUSTED):
                self._adjusted_by_slot[candidate.slot].append(candidate)

        # By a block's first column, the contrasts for which it has clearly named, plain p-values.
        self._raw_slots: dict[str, set[ContrastKey]] = defaultdict(set)
        for candidate in candidates:
            if candidate.is_named(RAW) and not candidate.as_named.is_log:
                self._raw_slots[candidate.slot.block_start].add(candidate.slot)

    def pairs(self) -> list[Pair]:
        """The readings that have both a raw and an adjusted column."""
        pairs: list[Pair] = []
        for raw in self._may_be_raw:
            for adjusted in self._partners(raw):
                pairs.extend(self._readings(raw, adjusted))
        return sorted(pairs, key=self._preference)

    def raw_alone(self) -> list[Pair]:
        """The readings of a column that is named as raw p-values, without adjusted ones."""
        named = [candidate for candidate in self._may_be_raw if candidate.is_named(RAW)]
        pairs = [Pair(raw, None, raw.as_named, None) for raw in named]
        return sorted(pairs, key=self._preference)

    def adjusted_alone(self) -> list[Pair]:
        """The readings of a column that is named as adjusted p-values, without raw ones."""
        named = [candidate for candidate in self._may_be_adjusted if candidate.is_named(ADJUSTED)]
        chosen = [candidate for candidate in named if self._is_chosen(candidate)]
        pairs = [Pair(None, adjusted, None, adjusted.as_named) for adjusted in chosen or named]
        return sorted(pairs, key=self._preference)

    def _preference(self, pair: Pair) -> tuple[Evidence, list[Preference], int]:
        """Sorts by the clearer names, then the preferred columns, then the closer ones."""
        preferences = [candidate.preference for candidate in pair.candidates]
        distance = self._sheet.distance(pair.lead.column, pair.candidates[-1].column)
        return pair.needs, preferences, distance

    def _partners(self, raw: Candidate) -> list[Candidate]:
        """The columns of its block that could hold a raw column's adjusted values.

        They are near it, or are named as adjusted values with its label or with none.
        """
        if "padj" in self._sheet.given:
            return [adjusted for adjusted in self._may_be_adjusted if adjusted is not raw]
        position = self._sheet.position[raw.column]
        partners = []
        for nearby in range(position - NEARBY, position + NEARBY + 1):
            if nearby in self._adjusted_by_position:
                partners.append(self._adjusted_by_position[nearby])
        if raw.meaning:
            partners += self._adjusted_by_slot[raw.slot]
            partners += self._adjusted_by_slot[ContrastKey(raw.slot.block_start, label="")]
        return [
            partner
            for partner in dict.fromkeys(partners)
            if partner is not raw and partner.block is raw.block
        ]

    def _readings(self, raw: Candidate, adjusted: Candidate) -> Iterator[Pair]:
        """Pair two columns on the scales that their names say, and on all that the numbers fit."""
        needs = self._needs(raw, adjusted)
        names_count = needs < Evidence.CUT  # otherwise only a proof will do
        as_named = raw.as_named, adjusted.as_named
        if needs == Evidence.NONE or (names_count and rises(self._sheet, *as_named)):
            yield Pair(raw, adjusted, *as_named, needs)

        for p_scale, q_scale in self._scales(raw, adjusted):
            p, q = Column(raw.column, p_scale), Column(adjusted.column, q_scale)
            if names_count and (p, q) == as_named:
                continue
            if not names_count and not self._may_be_correction(p, q):
                continue
            if rises(self._sheet, p, q):
                yield Pair(raw, adjusted, p, q, _needs_on_guessed_scales(needs, p, q))

    def _scales(self, raw: Candidate, adjusted: Candidate) -> list[tuple[str, str]]:
        """The scales to try for two columns: one of them plain, or both logarithms to one base.

        Nobody writes a table's logarithms to two bases, or mixes them with percentages.
        """
        scales = []
        # A column that is named as adjusted may be plain and still lack a cap at 1.
        if PLAIN in adjusted.scales or adjusted.is_named(ADJUSTED):
            scales += [(scale, PLAIN) for scale in raw.scales if scale != PERCENT]
        if PLAIN in raw.scales:
            scales += [(PLAIN, scale) for scale in adjusted.scales if scale != PLAIN]
        if self._may_both_be_logarithms(raw, adjusted):
            scales += [(base, base) for base in BASES]
        return scales

    def _may_both_be_logarithms(self, raw: Candidate, adjusted: Candidate) -> bool:
        # Columns of expression fit every base, so one look at their order is taken for all.
        base = "log2"
        if base not in raw.scales or base not in adjusted.scales:
            return False
        return self._may_be_correction(Column(raw.column, base), Column(adjusted.column, base))

    def _needs(self, raw: Candidate, adjusted: Candidate) -> Evidence:
        """The evidence that a pair needs. The less its names say, the more the numbers must."""
        if raw.is_named(ADJUSTED) or not adjusted.suggests(ADJUSTED):
            return Evidence.CUT
        if not adjusted.is_named(ADJUSTED) or not raw.suggests(RAW):
            block_has_named_raw = bool(self._raw_slots[raw.slot.block_start])
            return Evidence.CUT if block_has_named_raw else Evidence.PROPORTIONAL
        if not raw.is_named(RAW):
            return Evidence.FOLLOWS
        if "pvalue" in self._sheet.given and "padj" in self._sheet.given:
            return Evidence.NONE
        return self._needs_by_labels(raw, adjusted)

    def _needs_by_labels(self, raw: Candidate, adjusted: Candidate) -> Evidence:
        """The evidence that two clearly named columns need to belong to the same contrast."""
        if raw.slot == adjusted.slot:
            # Logarithms may be only an aid for some plot.
            return Evidence.RISES if adjusted.as_named.is_log else Evidence.NONE
        other_contrasts = self._raw_slots[raw.slot.block_start] - {raw.slot}
        suits_any_contrast = not adjusted.slot.label or self._is_chosen(adjusted)
        if suits_any_contrast:
            return Evidence.FOLLOWS if other_contrasts else Evidence.NONE
        if adjusted.slot in other_contrasts:
            return Evidence.CUT
        return Evidence.PROPORTIONAL if other_contrasts else Evidence.RISES

    def _is_chosen(self, adjusted: Candidate) -> bool:
        """Whether the user or the tool's format names this as the adjusted column."""
        sheet = self._sheet
        return "padj" in sheet.given or adjusted.column == sheet.tool_column(sheet.tool.padj)

    def _may_be_correction(self, p: Column, q: Column) -> bool:
        """Whether, in a few rows, q is neither smaller than p nor absurdly larger."""
        raw, adjusted = self._glance(p), self._glance(q)
        is_smaller = (adjusted > 0) & (adjusted < NEARLY_ALL * raw)
        is_absurd = (raw > TINY) & (adjusted < 1) & (adjusted > MOST_TESTS * raw)
        return bool(np.count_nonzero(is_smaller | is_absurd) <= STRAY_ROWS * raw.size)

    def _spaced_values(self, column: Column) -> FloatArray:
        """About GLANCED_ROWS of a column's probabilities, evenly spaced."""
        written = self._sheet.sampled(column.name).values
        step = max(written.size // GLANCED_ROWS, 1)
        return column.convert(written[::step])


def rises(sheet: Sheet, p: Column, q: Column) -> bool:
    """Whether, in a sample of rows, the adjusted values grow with the p-values."""
    if not p.fits(sheet.some_numbers(p.name)):
        return False
    if not q.fits(sheet.some_numbers(q.name), capped=False):
        return False
    raw = p.convert(sheet.sampled(p.name).values)
    adjusted = q.convert(sheet.sampled(q.name).values)
    has_both = ~np.isnan(raw + adjusted)
    if adjusted[has_both].sum() < LEAST_PI0 * raw[has_both].sum():
        return False
    is_uncapped = adjusted != 1
    correlation, n_rows = rank_correlation(raw[is_uncapped], adjusted[is_uncapped])
    too_few_to_tell = n_rows <= MIN_ROWS_FOR_PROOF
    return too_few_to_tell or correlation > RISING


def _needs_on_guessed_scales(needs: Evidence, p: Column, q: Column) -> Evidence:
    """The evidence that a pair needs where its scales come from the numbers, not the names."""
    if needs == Evidence.CUT and p.is_log and q.is_log:
        return Evidence.COMPLETE  # any shift of logarithms resembles Bonferroni's correction
    return max(needs, Evidence.PROPORTIONAL)


def _allowed(
    sheet: Sheet, candidates: list[Candidate], role: str, other_role: str
) -> list[Candidate]:
    """The candidates that the user's choice of columns leaves for a role."""
    if role in sheet.given:
        return [candidate for candidate in candidates if candidate.column == sheet.chosen(role)]
    if other_role in sheet.given:
        taken = sheet.chosen(other_role)
        return [candidate for candidate in candidates if candidate.column != taken]
    return candidates
