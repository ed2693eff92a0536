"""The effect, mean and covariate that go with a contrast's p-values."""

import re
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from ..errors import listed, shown
from ..files import cells
from ..files.cells import Numbers
from ..notices import Finding, Notice, notice
from .blocks import Block, stem
from .checksum import rank_correlation
from .choice import Choice
from .id_column import Ids
from .remedies import Refusal, Remedy
from .sheet import GIVEN, Sheet
from .table import Effect
from .tools import key
from .values import cell_fault, refuse_words
from .vocabulary import (
    EFFECTS,
    MAYBE_EFFECTS,
    MEANS,
    NOT_ESTIMATES,
    first_known,
    log_base,
    meaning,
    without,
)

_RATIO = re.compile(r"(?i)log(?:2|10)[ _]?(?:ratio|fc|fold[ _]?change)? ?\(([^()/]+)/([^()/]+)\)")
_TERMS = {"effect": EFFECTS, "mean": MEANS, "maybe": MAYBE_EFFECTS}


class Found(NamedTuple):
    name: str | None
    reason: str


@dataclass(frozen=True)
class Roles:
    """The columns that go with one contrast's p-values."""

    ids: Ids
    effect: Found
    mean: Found
    covariate: str | None
    notes: tuple[Notice, ...]


class Companions:
    """`named` has the labels of the contrasts in each block, which goes by its first column."""

    def __init__(self, sheet: Sheet, named: dict[str, set[str]], choices: list[Choice]) -> None:
        self._sheet, self._by_term = sheet, cache(self._index)
        self._contrasts = {first: set(labels) for first, labels in named.items()}
        for proposal in (choice.proposal for choice in choices):
            self._contrasts.setdefault(proposal.block[0], set()).add(key(proposal.label))

    def roles(self, choice: Choice, ids: Ids, min_effect: float | None) -> Roles:
        effect, mean = self._find("effect", choice), self._find("mean", choice)
        notes = () if effect.name else self._without_effect(choice, min_effect)
        return Roles(ids, effect, mean, self._covariate(choice, effect.name, mean.name), notes)

    def _find(self, role: str, choice: Choice) -> Found:
        """The effect or mean column. Labels must agree, unless the block has one contrast."""
        sheet, block, label = self._sheet, choice.proposal.block, choice.proposal.label
        if role in sheet.given:
            return Found(sheet.chosen(role), GIVEN)
        alone = len(self._contrasts[block[0]]) == 1
        is_shared = alone or role == "mean"
        template = getattr(sheet.tool, role)
        own = sheet.own(template, label)
        applies = is_shared or not label or "{}" in template + sheet.tool.pvalue
        if applies and own and own in block and not sheet.is_worded(own):
            return Found(own, f"{sheet.tool.name} calls it so")
        by_label = self._by_term(role, block)
        # MAGeCK's "day7|wald" goes with "day7|beta".
        keys = [key(label), key(label.rpartition("|")[0]) or "?", *[""] * is_shared]
        same = next((by_label[found] for found in keys if found in by_label), [])
        if not same and alone and role == "effect":
            same = [name for names in by_label.values() for name in names]
            if len(same) > 1:
                return Found(None, f"it could be any of {listed(same)}")
        if same:
            return Found(same[0], "its name says so")
        found = self._confirmed(choice, alone) if role == "effect" else None
        return found or Found(None, "no column is named like one")

    def _without_effect(self, choice: Choice, min_effect: float | None) -> tuple[Notice, ...]:
        block = choice.proposal.block
        groups = [*self._by_term("effect", block).values(), *self._by_term("maybe", block).values()]
        named = [name for names in groups[:20] for name in names]
        likely = list(filter(self._is_signed, dict.fromkeys([*named[:20], *block[:40]])))[:4]
        if min_effect is not None:
            naming = [Remedy(f"If {shown(n)} is the effect,", {"effect": n}) for n in likely[:2]]
            drop = Remedy(
                "Without min_effect (--min-effect) it can be read.", {}, {"min_effect": None}
            )
            message = f"min_effect is set, but no effect column goes with {shown(choice.name)}."
            raise Refusal(message, [*naming, drop])
        advice = (
            f" If it is one of {listed(likely)}, name it with columns.effect (--effect-column)."
        )
        is_wanted = "effect" not in self._sheet.given
        return (notice("no_effect", advice=advice if likely else ""),) if is_wanted else ()

    def _covariate(self, choice: Choice, effect: str | None, mean: str | None) -> str | None:
        sheet, tested = self._sheet, (choice.proposal.p, choice.proposal.q)
        if "covariate" not in sheet.given:
            return mean
        name = sheet.chosen("covariate")
        if name and name in (effect, *(column.name for column in tested if column)):
            raise Refusal(
                f"column {shown(name)} is a result of the test, so as a covariate it would void "
                "the guarantee. Choose one that is not, such as mean expression."
            )
        if name:
            refuse_words(sheet, name, "covariate")
        return name

    def _index(self, role: str, block: Block) -> dict[str, list[str]]:
        """The block's columns that contain a term for the role, by the rest of their names."""
        terms, index = _TERMS[role], dict[str, list[str]]()
        for name in dict.fromkeys([*first_known(block, terms), *block]):
            bare = stem(self._sheet, name)
            rest = without(bare, terms)
            if rest is None and role == "effect" and _RATIO.fullmatch(bare):
                rest = ""
            if rest is None or without(rest, NOT_ESTIMATES) is not None or meaning(bare):
                continue
            if not self._sheet.is_worded(name):
                index.setdefault(key(rest), []).append(name)
        return index

    def _is_signed(self, name: str) -> bool:
        some = self._sheet.some(name)
        return bool(np.any(some < 0) and np.any(some > 0))

    def _confirmed(self, choice: Choice, alone: bool) -> Found | None:
        """A doubtfully named column, if it is signed and larger where the p-values are smaller."""
        sheet, by_label = self._sheet, self._by_term("maybe", choice.proposal.block)
        names = by_label.get(key(choice.proposal.label), [])
        # Perseus calls them "Student's T-test p-value A_B" and "Student's T-test Difference A_B".
        if choice.proposal.label and len(twins := list(filter(self._is_signed, names))) == 1:
            return Found(twins[0], "it is signed, and named like the p-values")
        if alone:
            names = names + [name for found in by_label.values() for name in found]
        p = choice.values.lead.column.convert(sheet.sampled(choice.name).values)
        confirmed = []
        for name in filter(self._is_signed, list(dict.fromkeys(names))[:20]):
            correlation, count = rank_correlation(np.abs(sheet.sampled(name).values), -p)
            if correlation > max(0.15, 2.5 / np.sqrt(max(count, 1))):
                confirmed.append(name)
        signs = [np.sign(sheet.sampled(name).values) for name in confirmed]
        agree = all(np.mean(sign * signs[0] < 0) < 0.02 for sign in signs)
        reason = "it is signed, and its size goes with the evidence"
        return Found(confirmed[0], reason) if confirmed and agree else None


def describe_effect(sheet: Sheet, name: str, row: int) -> Effect:
    """Its scale, and which group is up in the family of this row, where the table says so."""
    is_log_fold = re.search(r"(log|ln).*(fc|fold|ratio)|lfc|l2fc|avgdiff", key(name))
    is_own = name in sheet.all_own(sheet.tool.effect)
    ratio = _RATIO.fullmatch(name)
    direction = sheet.grid.direction if is_own else None
    if ratio:
        direction = ratio[1].strip(), ratio[2].strip()
    columns = [sheet.own(column) for column in sheet.tool.direction or ()]
    if columns and all(columns) and is_own:
        up, down = (sheet.grid.columns[column or ""][row].as_py() for column in columns)
        direction = up, down
    scale = log_base(name) or sheet.tool.effect_scale if is_log_fold or is_own or ratio else None
    return Effect(name, scale, direction)


def read_effect(sheet: Sheet, name: str, findings: list[Finding]) -> Numbers:
    """A word such as #NAME?, Excel's version of -Inf, is missing; an odd number is an error."""
    found, column = sheet.numbers(name), sheet.grid.columns[name]
    if found.words.size:
        odd = cells.mask(pc.match_substring_regex(column, r"\p{Nd}"))[found.words]
        if odd.any():
            problem = "is not a plain number. Write it like -1.5."
            raise cell_fault(sheet, name, int(found.words[odd.argmax()]), problem, "effect")
        reason = f"{found.words.size:,} cells, first at {sheet.grid.place(found.words[0])}"
        findings.append(Finding(f"words in {name}", "taken as missing", reason, notable=True))
    if "log" not in key(name) and found.values.size > 20 and not np.any(found.values < 0):
        reason = "it is never negative; if it holds ratios, give their logarithms instead"
        findings.append(Finding(f"signs of {name}", "every hit counts as up", reason, notable=True))
    return found
