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
    """`role` is RAW or ADJUSTED. `label` is the rest of the name, which names a contrast.

    A weak meaning comes from a bare letter, as in p_liver, and is too little to go by alone.
    """

    role: str
    label: str
    is_log: bool = False
    is_weak: bool = False


@lru_cache(maxsize=2**15)
def meaning(name: Name) -> Meaning | None:
    if name.has(NOT_VALUES):
        return None
    if not name.has(RAW_P) and _says_adjusted(name):
        rest = name.without_any(_PARTS_OF_ADJUSTED)
        return Meaning(ADJUSTED, rest.rest, is_log=rest.has(LOGS))
    if logged := name.without(LOG_P):
        return Meaning(RAW, logged.rest, is_log=True)
    if key(name.text) == "p":
        return Meaning(RAW, "")
    if raw := name.without(RAW_P) or name.without((*P_VALUES, *vocabulary.TAIL_AREAS)):
        unlogged = raw.without(LOGS)
        return Meaning(RAW, (unlogged or raw).rest, is_log=unlogged is not None)
    for letter, role in (("p", RAW), ("q", ADJUSTED)):
        if lettered := name.without([letter]):
            return Meaning(role, lettered.rest, is_weak=True)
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
    return int(name.has(("q", *vocabulary.Q_VALUES)))


def names_p_values(text: str) -> bool:
    said = meaning(lone_name(text))
    return said is not None and not said.is_weak


def names_a_measurement(text: str) -> bool:
    estimates = (*vocabulary.EFFECTS, *vocabulary.MEANS, "stat", "t")
    return names_p_values(text) or key(text) in estimates
