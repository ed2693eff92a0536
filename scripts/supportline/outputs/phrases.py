"""Words for an effect, shared by the terminal, the plots, the report and the workbook."""

import math

_SCALES = {"log2": (2, "log2"), "log10": (10, "log10"), "ln": (math.e, "natural log")}


def effect_name(column: str, scale: str | None) -> str:
    return f"{_SCALES[scale][1]} fold change" if scale else column


def effect_size(limit: float, column: str, scale: str | None) -> str:
    """What `min_effect` asks for, as a fold change too where the scale is known."""
    fold = f" ({_SCALES[scale][0] ** limit:.3g}-fold)" if scale and limit < 100 else ""
    return f"an absolute {effect_name(column, scale)} of at least {limit:g}{fold}"


def matched_share(share: float) -> str:
    """Rounded down near the whole, so that 100% means every id."""
    return f"{math.floor(1000 * share) / 10:g}%" if share > 0.99 else f"{share:.0%}"
