"""Proposing readings: which columns may hold the p-values and their adjusted values, by name."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from ..errors import shown
from .blocks import Block, find_blocks, stem
from .checksum import Evidence
from .remedies import Refusal, Remedy
from .sheet import NONE, Sheet
from .tools import key
from .values import BASES, PERCENT, PLAIN, Column
from .vocabulary import closeness_to_bh, lettered, log_base, meaning

NEAREST = 12  # columns tried on each side of another
UNNAMED = 60  # columns tried as p-values for their numbers alone


@dataclass(frozen=True)
class Proposal:
    """`needs` is the evidence without which the names are too weak to go by."""

    p: Column | None
    q: Column | None
    label: str
    block: Block
    needs: Evidence = Evidence.NONE

    @property
    def is_paired(self) -> bool:
        """Whether names alone give it an adjusted column."""
        return bool(self.q and not self.needs)


Rivals = list[Proposal]  # readings of one contrast, the likeliest by name first


class Proposer:
    """`raw` and `adjusted` map the columns whose names say so to the contrasts in their names."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, tool = sheet, sheet.tool
        meanings = {name: found for name in sheet.names if (found := meaning(stem(sheet, name)))}
        kinds = {name: found for name, found in meanings.items() if not self._is_remark(name)}
        self.raw = {name: m.label for name, m in kinds.items() if m.kind in ("raw", "log")}
        self.adjusted = {name: m.label for name, m in kinds.items() if name not in self.raw}
        self.logged = {name for name, found in kinds.items() if found.kind.endswith("log")}
        self.raw = sheet.all_own(tool.pvalue) | self.raw
        self.adjusted = sheet.all_own(tool.padj) | self.adjusted
        self.raw = {name: self.raw[name] for name in sheet.names if name in self.raw}
        if tool.only_adjusted and not self.adjusted and "pvalue" not in sheet.given:
            self.raw, self.adjusted = {}, self.raw
        self.given_p, self.given_q = (
            sheet.chosen(role) if role in sheet.given else None for role in ("pvalue", "padj")
        )
        if "padj" in sheet.given:
            self.raw.pop(self.given_q or "", None)
            self.adjusted = {name: self._label(name) for name in [self.given_q] if name}
        if self.given_p:
            self._refuse_adjusted(self.given_p)
            self.raw.setdefault(self.given_p, self._label(self.given_p))
            self.adjusted.pop(self.given_p, None)
        self._lettered = {n: rest for n in sheet.names if (rest := lettered(n, "q")) is not None}
        anchors = self.raw if len(self.raw) > 1 else self.adjusted or self.raw or self._units
        self.blocks = {name: block for block in find_blocks(sheet, anchors) for name in block}

    def by_raw_names(self) -> list[Rivals]:
        """For each contrast that a p-value column's name shows."""
        slots = self._slots(self.raw)
        if "pvalue" in self.sheet.given:
            slots = [[self.given_p]] if self.given_p else []
        return [list(self._readings(slot)) for slot in slots]

    def by_adjusted_names(self) -> list[Rivals]:
        """For each adjusted column, the columns near it that it might confirm as p-values."""
        named = self.adjusted or ({} if "padj" in self.sheet.given else self._lettered)
        return [
            [p for q in slot[:2] for p in self._beside(q, named[q])] for slot in self._slots(named)
        ]

    def by_numbers(self) -> list[Rivals]:
        """Where no name helps, each column between 0 and 1 against those near it."""
        units = self._units if "padj" not in self.sheet.given else {}
        return [
            [
                Proposal(Column(p), Column(q), p, self.blocks[p], Evidence.CUT)
                for q in self._nearest(p)
                if q in units
            ]
            for p in units
        ]

    def like(self, confirmed: list[Proposal]) -> list[Rivals]:
        """The other blocks that repeat the names of a confirmed reading."""
        models = {(p, q): found for found in confirmed if (p := found.p) and (q := found.q)}
        rivals = []
        for block in dict.fromkeys(self.blocks.values()):
            own = {stem(self.sheet, name): name for name in block}
            for (p, q), model in models.items() if all(c.block != block for c in confirmed) else ():
                twins = [replace(c, name=own.get(stem(self.sheet, c.name), "")) for c in (p, q)]
                if all(twin.name for twin in twins):
                    label = twins[0].name if model.label == p.name else model.label
                    rivals.append([Proposal(twins[0], twins[1], label, block)])
                    break
        return rivals

    def adjusted_alone(self) -> list[Rivals]:
        own = self.sheet.own(self.sheet.tool.padj)
        slots = [[own]] if own and own in self.adjusted else self._slots(self.adjusted)
        return [
            [Proposal(None, self._column(q), self.adjusted[q], self.blocks[q]) for q in slot]
            for slot in slots
        ]

    def is_unit(self, name: str) -> bool:
        """Whether a column that has no other role could hold probabilities."""
        if name in self.raw or name in self.adjusted:
            return False
        return self.sheet.has_decimals(name) and Column(name).fits(self.sheet.some(name))

    @cached_property
    def _units(self) -> dict[str, None]:
        return dict.fromkeys(islice(filter(self.is_unit, self.sheet.names), UNNAMED))

    def _is_remark(self, name: str) -> bool:
        found = meaning(stem(self.sheet, name))
        is_bare = found and found.kind == "raw" and not found.label
        return not is_bare and self.sheet.is_worded(name)

    def _label(self, name: str) -> str:
        found = meaning(stem(self.sheet, name))
        return found.label if found else lettered(name, "p") or lettered(name, "q") or ""

    def _refuse_adjusted(self, name: str) -> None:
        if (found := meaning(name)) and found.kind == "adjusted" and not found.label:
            raise Refusal(
                f"column {shown(name)} holds adjusted values, by its name, and correcting them "
                "again gives a wrong list. Rename it if it holds raw p-values.",
                [Remedy("To go by these adjusted values,", {"pvalue": NONE, "padj": name})],
            )

    def _slots(self, labels: dict[str, str]) -> list[list[str]]:
        """The columns of each contrast, in order of preference."""
        varied = [name for name in labels if not self._is_constant(name)] or list(labels)
        if any(name not in self.logged for name in varied):
            # Beside p-values, their logarithms are only an aid for plotting.
            plain = {key(labels[name]) for name in varied if name not in self.logged}
            varied = [name for name in varied if key(labels[name]) in plain]
        # A test that expression is not zero answers nothing, nor does an F-test that includes it.
        # The F-test of a single contrast repeats it.
        found = {key(labels[name]) for name in varied}
        idle = {label for label in found if label.endswith("intercept")}
        idle |= {"f"} if idle or found == {"", "f"} else set()
        slots: dict[tuple[str, str], list[str]] = {}
        for name in varied:
            if key(labels[name]) not in idle or found <= idle:
                slots.setdefault((self.blocks[name][0], labels[name].lower()), []).append(name)
        return [sorted(slot, key=self._preference) for slot in slots.values()]

    def _is_constant(self, name: str) -> bool:
        """All zeros, as in a column that a tool keeps only for its old format's sake."""
        some = self.sheet.some(name)
        return some.size > 1 and not some.any() and not np.nansum(self.sheet.numbers(name).values)

    def _preference(self, name: str) -> tuple[bool, bool, int]:
        tool = self.sheet.tool
        own = (self.sheet.own(tool.pvalue), self.sheet.own(tool.padj))
        return name not in own, name in self.logged, closeness_to_bh(name)

    def _column(self, name: str) -> Column:
        if name in self.logged:
            return Column(name, log_base(name) or self.sheet.tool.scale)
        # A workbook's cell that shows 5% holds 0.05, so the name alone is not enough.
        is_percent = (
            "%" in name and not key(self._label(name)) and np.any(self.sheet.some(name) > 1)
        )
        return Column(name, PERCENT if is_percent else PLAIN)

    @cached_property
    def _adjusted_by_label(self) -> dict[tuple[str, str], list[str]]:
        index: dict[tuple[str, str], list[str]] = {}
        for name in sorted(self.adjusted, key=self._preference):
            index.setdefault((self.blocks[name][0], key(self.adjusted[name])), []).append(name)
        return index

    @cached_property
    def contrasts(self) -> dict[str, set[str]]:
        """The labels of the contrasts in each block, which goes by its first column."""
        labels: dict[str, set[str]] = {}
        named = self.raw or self.adjusted
        for name, *_ in self._slots(named):
            labels.setdefault(self.blocks[name][0], set()).add(key(named[name]))
        return labels

    def _partners(self, name: str) -> dict[str, Evidence]:
        """The columns that may hold this one's adjusted values, and the evidence each needs."""
        if "padj" in self.sheet.given:
            return dict.fromkeys(self.adjusted, Evidence.NONE)
        block, label = self.blocks[name], key(self.raw[name])
        others = self.contrasts.get(block[0], set()) - {label}
        partners = dict.fromkeys(self._adjusted_by_label.get((block[0], label), ()), Evidence.NONE)
        for bare in self._adjusted_by_label.get((block[0], ""), ()):
            partners.setdefault(bare, Evidence.FOLLOWS if others else Evidence.NONE)
        for near in self._nearest(name):
            if near in self.adjusted and key(self.adjusted[near]) not in others:
                partners.setdefault(near, Evidence.PROPORTIONAL if others else Evidence.RISES)
        if not partners:
            unnamed = (n for n in self._nearest(name) if self.is_unit(n) or self._is_above(n, name))
            partners = dict.fromkeys(unnamed, Evidence.CUT)
        own = self.sheet.own(self.sheet.tool.padj) if not others else None
        return (
            {own: Evidence.NONE} if own and own in block and own in self.adjusted else {}
        ) | partners

    def _is_above(self, upper: str, lower: str) -> bool:
        """Whether, of two columns named alike, one could be the correction of the other."""
        if not any(upper in kind and lower in kind for kind in (self.raw, self.adjusted)):
            return False
        pair = self.sheet.sampled(upper).values, self.sheet.sampled(lower).values
        return bool(np.sum(np.less(*pair)) < 0.05 * np.sum(np.greater(*pair)))

    def _nearest(self, name: str) -> list[str]:
        at, names = self.sheet.position[name], self.sheet.names
        places = (at + sign * step for step in range(1, NEAREST + 1) for sign in (1, -1))
        near = (names[place] for place in places if 0 <= place < len(names))
        return [other for other in near if self.blocks[other] is self.blocks[name]]

    def _readings(self, slot: list[str]) -> Iterator[Proposal]:
        for name in slot:
            named, partners = self._column(name), self._partners(name)
            label, block = self.raw[name], self.blocks[name]
            for q, needs in partners.items():
                yield Proposal(named, self._column(q), label, block, needs)
            yield Proposal(named, None, label, block)
            if named.scale != PLAIN or not named.fits(self.sheet.some(name)):
                for scale, q in ((s, q) for s in BASES for q in partners if s != named.scale):
                    alike = Column(q, self._column(q).scale or scale)
                    yield Proposal(Column(name, scale), alike, label, block, Evidence.PROPORTIONAL)

    def _beside(self, q: str, label: str) -> Iterator[Proposal]:
        twins = self._lettered_p.get(key(label), [])
        for name in dict.fromkeys([*twins[:2], *self._nearest(q)]):
            if self._is_above(q, name):
                yield Proposal(Column(name), Column(q), label, self.blocks[q], Evidence.COMPLETE)
            if name in self.raw or name in self.adjusted or not self.sheet.some(name).any():
                continue
            hinted = lettered(name, "p") is not None and q in self.adjusted
            for scale in (PLAIN, *BASES):
                if Column(name, scale).fits(self.sheet.some(name)):
                    needs = Evidence.FOLLOWS if hinted and scale == PLAIN else Evidence.PROPORTIONAL
                    yield Proposal(
                        Column(name, scale), self._column(q), label, self.blocks[q], needs
                    )

    @cached_property
    def _lettered_p(self) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for name in self.sheet.names:
            if (rest := lettered(name, "p")) is not None:
                index.setdefault(key(rest), []).append(name)
        return index
