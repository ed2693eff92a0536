"""How many tests a family had, which is more than its rows when a table was cut."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError, shown
from ..notices import Notice, notice
from ..stats import FloatArray, IntArray
from .values import Values

# Enough for six written digits and single precision; coarser rounding is read from the cells.
CLOSE = 1.5e-5
NOISE = 1e-12
TINY = 1e-300
MOST = 1e15  # tests
LEADING_RANKS = 50
SEVERAL = 3
DOZENS = 24
ASK = "Use the full table, or give the number of features tested with n_tests (--n-tests)."


class CutShort(InputError):
    """The rows are plainly not all that were tested, and nothing says how many were."""


@dataclass(frozen=True)
class Count:
    n_tests: int
    reason: str
    warnings: tuple[Notice, ...] = ()
    is_proven: bool = True


def by_p(values: Values, rows: IntArray) -> IntArray:
    """The rows by ascending p-value, equal ones in input order."""
    p = values.p[rows]
    order = np.argsort(p)
    ascending = p[order]
    equal = ascending[1:] == ascending[:-1]
    # A stable sort is several times slower, so only the ties are put in order afterwards.
    tied = np.flatnonzero(np.append(equal, False) | np.append(False, equal)) if p.size else order
    order[tied] = order[tied][np.lexsort((order[tied], ascending[tied]))]
    return rows[order]


def reproduces_bh(values: Values, rows: IntArray) -> bool:
    """Whether BH over these rows, sorted by p, gives the adjusted column up to its rounding."""
    if values.padj is None:
        return False
    p, padj = values.p[rows], values.padj.values[rows]
    if np.isnan(padj).any():
        known = ~np.isnan(padj)
        return bool(known.any()) and reproduces_bh(values, rows[known])
    if np.allclose(_bh(p), padj, rtol=CLOSE, atol=TINY):
        return True
    slack, padj_slack = values.slack[rows], values.padj.slack[rows]
    low, high = _bh(np.maximum(p - slack, 0)), _bh(p + slack)
    return bool(
        np.all((low * (1 - CLOSE) <= padj + padj_slack) & (padj - padj_slack <= high * (1 + CLOSE)))
    )


def _bh(sorted_p: FloatArray) -> FloatArray:
    """Unrounded, and apart from stats.procedures so that reading need not wait for scipy."""
    ratios = sorted_p * (sorted_p.size / np.arange(1, sorted_p.size + 1))
    return np.minimum(np.minimum.accumulate(ratios[::-1])[::-1], 1)


def count_tests(
    values: Values, families: dict[str, IntArray], given: int | None, siblings: int | None
) -> dict[str, Count]:
    """The number of tests of each family, from its tested rows sorted by p."""
    if given is not None:
        return {name: _given(name, rows.size, given) for name, rows in families.items()}
    counts = {name: _proven(values, rows) for name, rows in families.items()}
    for name, rows in families.items():
        if not counts[name] and values.padj and np.all(values.padj.values[rows] == 1):
            reason = f"{shown(values.padj_name)} is 1 throughout, and the other sheets had as many"
            counts[name] = _larger(rows.size, siblings, reason)
    open_names = [name for name, count in counts.items() if count is None]
    if len(families) > 1 and any(c is None or c.warnings for c in counts.values()):
        pooled = by_p(values, np.concatenate(list(families.values())))
        if reproduces_bh(values, pooled):
            reason = f"BH over all families together reproduces {shown(values.padj_name)}"
            return {name: Count(rows.size, reason) for name, rows in families.items()}
        # A cluster with few rows proves nothing alone, but shares its siblings' factor.
        if factor := _bonferroni(values, pooled):
            for name in open_names:
                counts[name] = _larger(families[name].size, factor, _constant(values))
        elif len(open_names) == len(families):
            _refuse_if_short(values, pooled, "")
    return {
        name: count or _row_count(values, families[name], name) for name, count in counts.items()
    }


def _given(family: str, listed: int, given: int) -> Count:
    count = _larger(listed, given, "n_tests says so")
    if count is None:
        whose = f"family {shown(family)}" if family else "the table"
        raise InputError(
            f"n_tests is {given:,}, but {whose} has {listed:,} p-values. Give the "
            "number of features tested per family, or leave n_tests (--n-tests) out."
        )
    return count


def _larger(listed: int, n_tests: int | None, reason: str) -> Count | None:
    if n_tests is None or n_tests < listed:
        return None
    cut = notice("incomplete_table", listed=listed, n_tests=n_tests, reason=reason)
    return Count(n_tests, reason, (cut,) if n_tests > listed else ())


def _constant(values: Values) -> str:
    return f"{shown(values.padj_name)} is p times that number, a Bonferroni correction"


def _proven(values: Values, rows: IntArray) -> Count | None:
    if not rows.size:
        return Count(0, "no row has a usable p-value")
    if values.padj is None:
        return None
    column = shown(values.padj_name)
    if reproduces_bh(values, rows):
        # Adjusted values that are all 0 or 1 fit any number of tests, so other families decide.
        padj = values.padj.values[rows]
        if np.any((padj > 0) & (padj < 1)) or not _bonferroni(values, np.arange(values.p.size)):
            return Count(rows.size, f"BH over the listed rows reproduces {column}")
    ranked = f"{column} x rank / p is that number at several leading ranks"
    constant = _larger(rows.size, _bonferroni(values, rows), _constant(values))
    return constant or _larger(rows.size, _bh_size(values, rows), ranked)


def _ratio_bounds(values: Values, rows: IntArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """Positions where adjusted / p tells something, and the range that rounding leaves it."""
    assert values.padj is not None
    p, padj = values.p[rows], values.padj.values[rows]
    slack, padj_slack = values.slack[rows], values.padj.slack[rows]
    usable = np.flatnonzero((p - slack > TINY) & (padj != 1) & (padj > 0) & (padj < MOST * p))
    p, padj, slack, padj_slack = (part[usable] for part in (p, padj, slack, padj_slack))
    low, high = (padj - padj_slack) / (p + slack), (padj + padj_slack) / (p - slack)
    return usable, low * (1 - NOISE), high * (1 + NOISE)


def _bonferroni(values: Values, rows: IntArray) -> int | None:
    """The whole number that adjusted / p is in all these rows.

    Where rounding leaves a narrow range, its top keeps the lists on the safe side.
    """
    if values.padj is None:
        return None
    usable, low, high = _ratio_bounds(values, rows)
    if not usable.size or high.min() > MOST:
        return None
    least, most = int(np.ceil(low.max())), int(high.min())
    narrow = most <= 1.01 * least and np.unique(values.p[rows[usable]]).size >= DOZENS
    if least > most or (least < most and not narrow):
        return None
    factor = rows.size if least <= rows.size <= most else most
    capped = rows[values.padj.values[rows] == 1]
    return factor if np.all((values.p[capped] + values.slack[capped]) * factor >= 0.99) else None


def _size_bounds(values: Values, rows: IntArray) -> tuple[FloatArray, FloatArray]:
    """The range of adjusted x rank / p at the leading ranks, once for each distinct p-value."""
    usable, low, high = _ratio_bounds(values, rows)
    p = values.p[rows]
    ranks = np.searchsorted(p, p[usable], side="right")
    leading = np.flatnonzero(ranks == usable + 1)[:LEADING_RANKS]
    return low[leading] * ranks[leading], high[leading] * ranks[leading]


def _bh_size(values: Values, rows: IntArray) -> int | None:
    """Under BH that product is at most the number of tests, and equals it where a step ends."""
    low, high = _size_bounds(values, rows)
    if not low.size:
        return None
    size = np.ceil(low.max())
    pinned = (np.ceil(low) == size) & (np.floor(high) == size)
    return int(size) if pinned.sum() >= max(2, min(SEVERAL, low.size)) else None


def _row_count(values: Values, rows: IntArray, family: str) -> Count:
    _refuse_if_short(values, rows, family)
    if values.padj is None or np.isnan(values.padj.values[rows]).all():
        return Count(rows.size, "the row count; nothing suggests that rows are missing", (), False)
    mismatch = notice("adjusted_mismatch", column=shown(values.padj_name), listed=rows.size)
    return Count(
        rows.size, "the row count; the adjusted column proves no other", (mismatch,), False
    )


def _refuse_if_short(values: Values, rows: IntArray, family: str) -> None:
    if not rows.size:
        return
    largest = values.p[rows[-1]]
    # The chance of so small a maximum if only a fifth of the tests were null.
    short = rows.size >= DOZENS and largest < 0.5 and largest ** (rows.size / 5) < 1e-3
    if not short and values.padj is not None and largest < 0.1:
        # adjusted x rank / p is at most the number of tests, however the two were rounded.
        least = np.minimum(values.padj.values[rows], 1) - values.padj.slack[rows]
        most_p = np.maximum(values.p[rows] + values.slack[rows], TINY)
        short = bool(np.any(least * np.arange(1, rows.size + 1) > 10 * rows.size * most_p))
    if short:
        whose = f" of family {shown(family)}" if family else ""
        raise CutShort(
            f"none of the {rows.size:,} p-values{whose} is above {largest:.2g}, so the table seems "
            f"to hold only its significant or top rows. {ASK}"
        )


def refuse_if_swapped(values: Values, rows: IntArray, name: str) -> None:
    """Catch adjusted values under the raw p-values' name, as when a header has slipped."""
    if values.padj is None or rows.size < 5:
        return
    if np.any(values.padj.values[rows[:1000]] > values.p[rows[:1000]]):
        return
    p, other = values.p[rows], values.padj.values[rows]
    if np.all(other <= p) and np.any(other < p):
        order = np.argsort(other)
        if np.allclose(_bh(other[order]), p[order], rtol=0.02, atol=TINY):
            raise InputError(
                f"column {shown(name)} holds the adjusted values of column "
                f"{shown(values.padj_name)}, so their names seem swapped. Correct the header."
            )
