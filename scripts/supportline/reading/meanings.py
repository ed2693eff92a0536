"""What a column's name says that it holds: raw or adjusted p-values, and on which scale."""

import re
from dataclasses import dataclass
from functools import lru_cache

from . import vocabulary
from .column_names import Name, lone_name
from .tools import key
from .vocabulary import ADJUSTED_P, ADJUSTING, LOG_P, LOGS, NOT_VALUES, P_VALUES, RAW_P

RAW, ADJUSTED = "raw", "adjusted"
_PARTS_OF_ADJUSTED = ADJUSTED_P | {*ADJUSTING, *P_VALUES, "p", "q"}
_TIMES_TEN = re.compile(r"(?i)(?<![a-z\d])10 ?[*x.]? ?log")


@dataclass(frozen=True)
class Meaning:
    """What a name says of its column: "pvalue_liver" gives Meaning(RAW, "liver").

    `role` is RAW or ADJUSTED. `label` is the rest of the name, which names a contrast.
    A weak meaning comes from a bare letter, as in p_liver, and is too little to go by alone.
    """

    role: str
    label: str
    is_log: bool = False
    is_weak: bool = False


@lru_cache(maxsize=2**15)
def meaning_of(name: Name) -> Meaning | None:
    """What a name says of its column, or None if it does not speak of p-values."""
    if name.has(NOT_VALUES):
        return None
    if not name.has(RAW_P) and _says_adjusted(name):
        remainder = name.without_any(_PARTS_OF_ADJUSTED)
        return Meaning(ADJUSTED, remainder.rest, is_log=remainder.has(LOGS))
    return _raw_meaning(name) or _weak_meaning(name)


def clear_role(name: Name) -> str | None:
    """RAW or ADJUSTED, if the name says so with more than a bare letter."""
    meaning = meaning_of(name)
    if meaning is None or meaning.is_weak:
        return None
    return meaning.role


def _raw_meaning(name: Name) -> Meaning | None:
    if remainder := name.without(LOG_P):
        return Meaning(RAW, remainder.rest, is_log=True)
    if key(name.text) == "p":
        return Meaning(RAW, "")
    remainder = name.without(RAW_P) or name.without((*P_VALUES, *vocabulary.TAIL_AREAS))
    if remainder is None:
        return None
    if without_log := remainder.without(LOGS):
        return Meaning(RAW, without_log.rest, is_log=True)
    return Meaning(RAW, remainder.rest)


def _weak_meaning(name: Name) -> Meaning | None:
    for letter, role in (("p", RAW), ("q", ADJUSTED)):
        if remainder := name.without([letter]):
            return Meaning(role, remainder.rest, is_weak=True)
    return None


def _says_adjusted(name: Name) -> bool:
    if key(name.text) in ("q", "bh", "adjusted") or name.has(ADJUSTED_P):
        return True
    return name.has(ADJUSTING) and name.has((*P_VALUES, "p"))


def log_base(name: Name) -> str | None:
    """log10, log2 or ln, if the name says so and nothing multiplies it."""
    if _TIMES_TEN.search(name.text):
        return None
    for base in ("log10", "log2"):
        if base in name.core:
            return base
    return "ln" if name.has(("ln", "lnp", "lnfoldchange")) else None


def distance_from_bh(name: Name) -> int:
    """0 for a name that may mean Benjamini-Hochberg, 1 for a q-value, 2 for anything stricter."""
    if name.has(vocabulary.STRICTER_THAN_BH):
        return 2
    if name.has(("q", *vocabulary.Q_VALUES)):
        return 1
    return 0


def names_p_values(text: str) -> bool:
    """Whether a header's cell clearly names raw or adjusted p-values."""
    return clear_role(lone_name(text)) is not None


def names_a_measurement(text: str) -> bool:
    """Whether a header's cell names p-values, an effect, a mean or a test statistic."""
    estimates = (*vocabulary.EFFECTS, *vocabulary.MEANS, "stat", "t")
    return names_p_values(text) or key(text) in estimates
