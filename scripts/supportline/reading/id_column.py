"""Which columns hold the features' ids and symbols."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pyarrow as pa

from ..files import cells
from ..files.grid import ROW_NAMES
from .blocks import Block, disagree, stem
from .sheet import GIVEN, Sheet
from .tools import key
from .vocabulary import GROUPS, IDS, MAYBE_GROUPS, POSITIONS, STABLE_IDS, SYMBOLS, first_known

_LIST = r"^[\w.-]+([,;/|] *[\w.-]+){2}|^([A-Z][\w.-]* +){3}"


@dataclass(frozen=True)
class Ids:
    id: str | None
    symbol: str | None
    reason: str

    @property
    def names(self) -> list[str]:
        return [name for name in (self.id, self.symbol) if name]


class IdFinder:
    """`labels` maps the columns of p-values and adjusted values to their contrasts."""

    def __init__(self, sheet: Sheet, labels: Mapping[str, str]) -> None:
        self._sheet, self._labels = sheet, labels
        self._found: dict[str, Ids] = {}
        self._disagree = cache(lambda first, second: disagree(sheet, first, second))

    def find(self, block: Block, label: str, pvalue: str) -> Ids:
        sheet = self._sheet
        if block[0] not in self._found:
            self._found[block[0]] = self._in_block(block, pvalue)
        found = self._found[block[0]]
        if own := self._labelled(label):
            symbol = next((own[name] for name in first_known(own, SYMBOLS)), None)
            found = Ids(next(iter(own.values())), symbol, "its block has ids of its own")
        elif found.id is None and block[0] != sheet.names[0]:
            found = self.find(tuple(sheet.names), "", pvalue)
        return Ids(sheet.chosen("id"), found.symbol, GIVEN) if "id" in sheet.given else found

    @cached_property
    def _by_label(self) -> dict[str, dict[str, str]]:
        """For each contrast, the text columns that carry its label, by the rest of their keys."""
        sheet, labels = self._sheet, set(map(key, self._labels.values())) - {""}
        index: dict[str, dict[str, str]] = {}
        for name in sheet.names if len(labels) > 1 else ():
            whole = key(name)
            cuts = ((whole[:at], whole[at:]) for at in range(1, len(whole)))
            for label, rest in (pair for cut in cuts for pair in (cut, cut[::-1])):
                if label in labels and (rest in IDS or sheet.is_text(name)):
                    index.setdefault(label, {})[rest] = name
        return index

    def _labelled(self, label: str) -> dict[str, str]:
        """Side by side, as in 0_names, 0_pvals, 1_names, 1_pvals, a row is about several features.

        Gives a contrast's own id columns by the rest of their names, the likeliest first.
        """
        others = [own for other, own in self._by_label.items() if other != key(label)]
        found = {
            rest: name
            for rest, name in self._by_label.get(key(label), {}).items()
            if self._sheet.distinct_share(name) > 0.5
            and any(self._disagree(name, other[rest]) for other in others[:5] if rest in other)
        }
        return {rest: found[rest] for rest in first_known(found, IDS) + list(found)}

    def _in_block(self, block: Block, pvalue: str) -> Ids:
        sheet = self._sheet
        # A spreadsheet turns a header such as -log(p) into #NAME?.
        stems = {name: stem(sheet, name) for name in block if "#NAME" not in name.upper()}
        stems = {name: bare for name, bare in stems.items() if name not in self._labels}

        def known(terms: tuple[str, ...]) -> list[str]:
            named = [name for name, bare in stems.items() if key(bare) in terms]
            # Enrichment tools list each term's genes under names like these.
            named = [n for n in named if not cells.share(sheet.grid.columns[n], _LIST) > 0.5]
            return sorted(named, key=lambda name: terms.index(key(stems[name])))

        symbol = next(iter(known(SYMBOLS)), None)
        own = sheet.own(sheet.tool.id)
        if own and (twin := next((name for name in stems if stems[name] == own), None)):
            return Ids(twin, symbol, f"{sheet.tool.name} calls it so")
        tested = ~np.isnan(sheet.sampled(pvalue).values) if len(block) < len(sheet.names) else None
        choices = self._candidates(stems, block[0], known(STABLE_IDS), known(IDS), tested)
        name, reason = next(choices, (None, "no column looks like ids, so rows are numbered"))
        return Ids(name, symbol, reason)

    def _candidates(
        self,
        stems: dict[str, str],
        first: str,
        stable: list[str],
        named: list[str],
        rows: np.ndarray | None,
    ) -> Iterator[tuple[str, str]]:
        """In order of preference. `rows` are the sampled ones that a block fills."""
        sheet, share = self._sheet, self._sheet.distinct_share

        def is_filled(name: str) -> bool:
            missing = cells.mask(cells.is_missing(cells.sample(sheet.grid.columns[name])))
            return bool(np.sum(missing if rows is None else missing & rows) < 0.02 * missing.size)

        def is_varied(name: str) -> bool:
            return not sheet.has_decimals(name) and share(name) >= 0.1 and is_filled(name)

        def is_counter(name: str) -> bool:
            """Whole numbers are positions, unless they are too large for that: Entrez ids."""
            column = sheet.grid.columns[name]
            return cells.share(column, r"^\d+$") == 1 and cells.share(column, r"^\d{1,5}$") > 0.9

        unnamed = stems.get(first) == ROW_NAMES or key(first) in ("x", "unnamed0", "1", "v1")
        if unnamed and is_varied(first) and not is_counter(first):
            yield first, "it holds the row names"
        stable = list(filter(is_varied, stable))
        if (
            len(stable) > 1
            and key(stable[0]) == "id"
            and is_counter(stable[0])
            and share(stable[1]) > 0.9
        ):
            stable = stable[1:]
        yield from ((name, "its name says id") for name in stable)
        text = [name for name in stems if sheet.is_text(name) and key(name) not in POSITIONS]
        words = [n for n in text if is_varied(n) and (key(n) not in GROUPS or share(n) > 0.99)]
        if first in words and share(first) > 0.99 and key(first) not in GROUPS:
            yield first, "it is the first column, and its words are distinct"
        leading = [first] if first in named and share(first) == 1 else []
        yield from ((name, "its name says id") for name in [*filter(is_varied, named), *leading])
        words.sort(key=lambda name: key(name) in GROUPS)
        yield from ((name, "it is the first column of distinct text") for name in words)
        yield from ((name, "its name says id") for name in named if not sheet.has_decimals(name))
        groups = first_known(stems, GROUPS + MAYBE_GROUPS)
        for name in (
            name for name in text[:20] if groups and name not in groups and share(name) < 0.1
        ):
            pairs = pa.table({column: sheet.grid.columns[column] for column in (name, *groups)})
            if pairs.group_by(pairs.column_names).aggregate([]).num_rows == pairs.num_rows:
                yield name, "it occurs once in each group"
        if first in stems and (
            unnamed
            or (cells.share(sheet.grid.columns[first], r"^\d+$") == 1 and share(first) > 0.9)
        ):
            yield first, "it is the first column"
