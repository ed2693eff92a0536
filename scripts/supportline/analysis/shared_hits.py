"""What the figures and the report show of a comparison: bounded, however many the families."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ..stats import BoolArray, FloatArray, IntArray
from .comparison import Comparison

FAMILIES = 30  # in a figure: those with the most hits
SHARED_SETS, SINGLE_SETS = 20, 10
HEAT_ROWS = 40
PAIRS = 100


@dataclass(frozen=True)
class Sets:
    """`members` says, by set and family, where the set's features are hits.

    `unsure` of each set's `sizes` were not tested in some family where they are no hit.
    """

    titles: list[str]
    totals: IntArray
    members: BoolArray
    sizes: IntArray
    unsure: IntArray
    n_sets: int
    n_families: int


@dataclass(frozen=True)
class Heat:
    """By feature and family. `state` is 1 for a hit, 0 for no hit and -1 where it is not listed."""

    titles: list[str]
    names: list[str]
    effect: FloatArray
    state: np.ndarray
    n_shared: int


def _drawn(found: Comparison) -> tuple[list[str], IntArray, IntArray]:
    """The families to draw, their hits, and each cell's place among them, or -1."""
    totals = np.bincount(found.family[found.hit], minlength=len(found.titles))
    chosen = np.sort(np.argsort(-totals, kind="stable")[:FAMILIES])
    places = np.full(totals.size, -1)
    places[chosen] = np.arange(chosen.size)
    return [found.titles[index] for index in chosen], totals[chosen], places[found.family]


def hit_sets(found: Comparison) -> Sets:
    titles, totals, place = _drawn(found)
    hits, size = found.hit & (place >= 0), len(found.names)
    pattern = np.bincount(found.feature[hits], 2.0 ** place[hits], size).astype(np.int64)
    is_unsure = np.bincount(found.feature[place >= 0], minlength=size) < len(titles)
    patterns, which, sizes = np.unique(
        pattern[pattern > 0], return_inverse=True, return_counts=True
    )
    members = (patterns[:, None] >> np.arange(len(titles)) & 1).astype(bool)
    order = np.argsort(-sizes, kind="stable")
    # With many families the sets of one would crowd out those that are shared.
    is_shared = members[order].sum(axis=1) > 1
    n_single = max(SINGLE_SETS, SHARED_SETS + SINGLE_SETS - is_shared.sum())
    kept = order[
        np.where(is_shared, is_shared.cumsum() <= SHARED_SETS, (~is_shared).cumsum() <= n_single)
    ]
    unsure = np.bincount(which[is_unsure[pattern > 0]], minlength=patterns.size)
    return Sets(
        titles, totals, members[kept], sizes[kept], unsure[kept], patterns.size, len(found.titles)
    )


def strongest_shared(found: Comparison) -> Heat:
    """The features whose second-best evidence among their hits is strongest."""
    titles, _, place = _drawn(found)
    hits = np.flatnonzero(found.hit & (place >= 0))
    hits = hits[np.lexsort((found.p[hits], found.feature[hits]))]
    _, starts, counts = np.unique(found.feature[hits], return_index=True, return_counts=True)
    seconds = hits[starts[counts > 1] + 1]
    chosen = np.sort(
        found.feature[
            seconds[np.lexsort((-np.abs(found.effect[seconds]), found.p[seconds]))[:HEAT_ROWS]]
        ]
    )
    cells = np.flatnonzero(np.isin(found.feature, chosen) & (place >= 0))
    at = np.searchsorted(chosen, found.feature[cells]), place[cells]
    effect, state = (np.full((chosen.size, len(titles)), absent) for absent in (np.nan, -1))
    effect[at], state[at] = found.effect[cells], found.hit[cells]
    # Like rows stand together: by where the effect is largest, and then by its sign and size.
    plain = np.nan_to_num(effect)
    peak = np.abs(plain).argmax(axis=1) if len(titles) > 3 else np.zeros(chosen.size, np.intp)
    order = np.lexsort((-plain[np.arange(chosen.size), peak], peak))
    names = pc.coalesce(found.names["symbol"], found.names["feature_id"]).take(chosen[order])
    return Heat(titles, names.to_pylist(), effect[order], state[order], seconds.size)


def page_facts(found: Comparison) -> dict[str, Any]:
    """For the report and the terminal, as JSON: the totals and the closest pairs."""
    return {
        **{
            name: getattr(found, name) for name in ("titles", "by", "apart", "numbered", "n_merged")
        },
        "n_features": len(found.names),
        "n_hit": int(np.count_nonzero(found.n_hits)),
        "n_shared": int(np.count_nonzero(found.n_hits > 1)),
        "n_pairs": len(found.overlaps),
        "pairs": found.overlaps.sort_by([("n_both", "descending")])[:PAIRS].to_pylist(),
    }
