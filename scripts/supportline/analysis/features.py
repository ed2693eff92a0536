"""A family's tested rows under all their names, for the gene lists and the comparison."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from ..annotation.identifiers import only_names
from ..settings.procedures import PROCEDURES

if TYPE_CHECKING:
    from .hits import Analysis, FamilyResult


@dataclass(frozen=True)
class Features:
    """`rows` are by ascending `p`, which holds adjusted values where those stand in for it.

    They have `id`, `symbol` and `gene`, each null if unknown; `effect`; the main list's `lfdr` and
    `hit`; and whether they are in each of `calls`.
    """

    table: str
    family: str
    calls: list[str]
    is_complete: bool
    is_numbered: bool
    rows: pa.Table


def make_features(analysis: "Analysis") -> list[Features]:
    table, aliases, settings = analysis.table, analysis.aliases, analysis.settings
    ids, main = table.tests["id"], settings.main
    names = pa.table({"id": ids, "symbol": aliases.symbols, "gene": aliases.genes}).combine_chunks()
    # Row numbers name nothing outside their own table.
    is_numbered = pc.all(pc.match_substring_regex(ids, r"^\d{1,9}$")).as_py()
    is_numbered = is_numbered and pc.max(ids.cast(pa.int64())).as_py() <= len(ids)
    lfdr = main.procedure if PROCEDURES[main.procedure].rule == "sl" else "sl"

    def features(found: "FamilyResult") -> Features:
        family, own = found.family, names.take(found.family.rows)
        flags = {call.name: found.adjusted[call.procedure] <= call.level for call in settings.calls}
        columns = {name: only_names(own[name]) for name in own.column_names}
        columns |= {"p": family.sorted_p, "effect": found.effect, "lfdr": found.adjusted[lfdr]}
        rows = pa.table(columns | {"hit": flags[main.name]} | flags)
        return Features(table.name, family.name, [*flags], family.is_complete, is_numbered, rows)

    return list(map(features, analysis.families))
