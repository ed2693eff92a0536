"""Hit lists whose last hit can be trusted, from differential-expression tables."""

from typing import TYPE_CHECKING, Any

from .errors import InputError

if TYPE_CHECKING:
    from .api import Result, adjust, call, estimate_pi0

__version__ = "0.2.0"
__all__ = ["InputError", "Result", "adjust", "call", "estimate_pi0"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts without numpy and scipy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
