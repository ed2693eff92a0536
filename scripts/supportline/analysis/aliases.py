"""What else a table's rows are called: their symbols and their genes' ids."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..annotation.identifiers import ENSEMBL, TRANSCRIPT, bare, only_names, unless
from ..annotation.matching import Match
from ..errors import listed
from ..files import cells
from ..files.cells import Text
from ..notices import Notice, notice
from ..reading.table import STATUSES, Family, Table
from ..settings.options import Call
from ..stats import IntArray


def real_ids(table: Table) -> Text:
    """The table's ids, null in the families whose rows are only numbered."""
    has_ids = np.array([family.has_ids for family in table.families])
    if has_ids.all():
        return table.tests["id"]
    is_numbered = ~has_ids[table.tests["family"].to_numpy()]
    return unless(pa.array(is_numbered), table.tests["id"])


def _real_symbols(text: Text) -> Text:
    """Null where a cell is empty or holds an Ensembl id."""
    text = cells.trimmed(text)
    text = unless(pc.match_substring_regex(text, ENSEMBL), text)
    return unless(pc.is_in(text, pa.array(["", "NA"])), text)


@dataclass(frozen=True)
class Aliases:
    """The columns have a cell for each row of the table, which is null where there is no name."""

    table: Table
    match: Match | None
    labels: int | tuple[str, ...]

    @cached_property
    def ids(self) -> Text:
        return real_ids(self.table)

    @cached_property
    def symbols(self) -> Text:
        """Each row's symbol from the annotation, or else from the table itself."""
        sources = [self.table.tests["symbol"]]
        if self.match and "symbol" in self.match.fields:
            sources.insert(0, self.match.fields["symbol"])
        return pc.coalesce(*map(_real_symbols, sources))

    @cached_property
    def genes(self) -> Text:
        """The id of each row's gene, without its version. A row may itself be a transcript."""
        bare_ids = bare(self.ids)
        # Where the annotation translates the ids, one that it lacks is no gene's id.
        if self.match and pc.any(pc.not_equal(self.match.genes, bare_ids)).as_py():
            return self.match.genes
        return unless(pc.match_substring_regex(bare_ids, TRANSCRIPT), bare_ids)

    @cached_property
    def wanted(self) -> IntArray:
        """For each row, which of the named labels it answers to in any letter case, or -1."""
        assert not isinstance(self.labels, int)
        labels = pc.utf8_lower(pa.array(self.labels, pa.string()))
        namings = self.ids, bare(self.ids), self.symbols
        positions = [pc.index_in(pc.utf8_lower(names), labels) for names in namings]
        return np.asarray(pc.coalesce(*positions).fill_null(-1).to_numpy())

    @cached_property
    def unknown_labels(self) -> tuple[Notice, ...]:
        if isinstance(self.labels, int):
            return ()
        is_tested = self.table.tests["status"].to_numpy() == STATUSES.index("tested")
        answered = np.unique(self.wanted[is_tested])
        known = {self.labels[index].lower() for index in answered[answered >= 0]}
        unknown = [name for name in self.labels if name.lower() not in known]
        return (notice("unknown_labels", names=listed(unknown)),) if unknown else ()

    def list_notes(self, family: Family, hits: IntArray, call: Call) -> Iterator[Notice]:
        """Notes on the hits that the gene lists leave out, for lack of an id or a symbol."""
        columns = {"no_id": self.ids} if family.has_ids else {}
        if self._has_symbols:
            columns["no_symbol"] = self.symbols
        is_hit = np.zeros(len(self.table.tests), dtype=bool)
        is_hit[hits] = True
        lacking = 0  # a hit without an id has no symbol either, which need not be said twice
        for code, names in columns.items():
            count = only_names(names.filter(is_hit)).null_count
            if count > lacking:
                yield notice(code, count=count, hits=hits.size, call=call.label)
            lacking = count

    @cached_property
    def _has_symbols(self) -> bool:
        sources = (self.table.tests["symbol"], *(self.match.fields.values() if self.match else ()))
        is_possible = any(text.null_count < len(text) for text in sources)
        return is_possible and bool(self.symbols.null_count < len(self.symbols))
