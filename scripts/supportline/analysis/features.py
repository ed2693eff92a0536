"""A family's tested rows under all their names, for the gene lists and the comparison."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ..annotation.identifiers import only_names
from ..settings.procedures import PROCEDURES
from ..stats import FloatArray

if TYPE_CHECKING:
    from .hits import Analysis, FamilyResult


@dataclass(frozen=True)
class Features:
    """One family's tested rows, by ascending p-value. `rows` has these columns:

    - `id`, `symbol` and `gene`, each null if unknown;
    - `p`, which holds adjusted values where those stand in for p-values, and `effect`;
    - `lfdr` and `hit`, of the main list;
    - one for each list, such as `sl_0.2`, that says whether the row is in it.
    """

    table: str
    family: str
    calls: list[str]  # the names of the lists that the family has
    is_complete: bool
    is_numbered: bool  # its rows have numbers in place of ids
    rows: pa.Table


def make_features(analysis: "Analysis") -> list[Features]:
    aliases = analysis.aliases
    names = pa.table({"id": aliases.ids, "symbol": aliases.symbols, "gene": aliases.genes})
    names = names.combine_chunks()
    return [
        _features(analysis, result, names.take(result.family.rows)) for result in analysis.families
    ]


def _features(analysis: "Analysis", result: "FamilyResult", names: pa.Table) -> Features:
    family = result.family
    main = analysis.settings.main
    calls = analysis.settings.calls
    lfdr_procedure = main.procedure if PROCEDURES[main.procedure].rule == "sl" else "sl"
    is_hit = {call.name: result.adjusted[call.procedure] <= call.level for call in calls}
    columns = {name: only_names(names[name]) for name in names.column_names}
    columns |= {
        "p": family.sorted_p,
        "effect": result.effect,
        "lfdr": result.adjusted[lfdr_procedure],
        "hit": is_hit[main.name],
    }
    return Features(
        table=analysis.table.name,
        family=family.name,
        calls=[call.name for call in calls if result.has_list(call.procedure)],
        is_complete=family.is_complete,
        is_numbered=not family.has_ids,
        rows=pa.table(columns | is_hit),
    )


def unsigned(p: FloatArray, effect: FloatArray) -> np.ndarray:
    """Whether each row has p < 1 but an effect of 0 or none. All False if no row has a sign."""
    signed = np.abs(effect) > 0
    return ~signed & (p < 1) & signed.any()
