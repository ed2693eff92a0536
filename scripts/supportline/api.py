"""The Python interface."""

import logging
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .notices import notice
from .pipeline import libraries
from .settings import checking
from .settings.options import Call, Reading, Settings
from .settings.procedures import PROCEDURES, STABLE
from .stats import BoolArray, FloatArray
from .stats.adjustment import PValues, adjust_sorted
from .stats.pi0 import FALLBACK, Pi0, estimate, thin_tail

if TYPE_CHECKING:
    import pandas as pd

    from .analysis.hits import Analysis

_log = logging.getLogger("supportline")


def adjust(
    p: ArrayLike,
    procedure: str = "sl",
    n_tests: int | None = None,
    pi0: str | float = "storey",
    lam: str | float = 0.5,
    *,
    covariate: ArrayLike | None = None,
    eligible: ArrayLike | None = None,
) -> FloatArray:
    """Adjusted p-values: a test is a hit at a level exactly when its value is at most the level.

    At level a, "sl" calls the R smallest p-values, R being the last k that minimises
    p(k) - a k / m. For independent tests the last of them is null with probability pi0 x a.

    Parameters
    ----------
    p : one-dimensional array
        Raw p-values. NaN stays NaN and is not counted.
    procedure : "sl", "sl_adaptive", "bh", "bh_adaptive", "sl_robust" or "sl_stratified"
        "sl_robust" gives NaN for under 100 tests, and if `p` lists only some.
    n_tests : int, optional
        The number of tests, if `p` lists only some of them. pi0 is then 1.
    pi0, lam
        For the adaptive procedures; see `estimate_pi0`.
    covariate : array like `p`, optional
        What "sl_stratified" stratifies by. It must be independent of p under the null.
    eligible : boolean array like `p`, optional
        Only these tests can be hits, as in ``abs(effect) >= 1``. The others count, and get 1.

    Examples
    --------
    >>> adjust([0.01, 0.02, 0.2, 0.9], "sl").tolist()
    [0.04, 0.04, 0.72, 1.0]
    """
    _check_procedure(procedure)
    if procedure == STABLE:
        raise InputError(
            "sl_stable needs the samples, and adjust has only p-values. Use "
            "call(table, counts=...), whose annotated table has the column lfdr_sl_stable."
        )
    pi0, lam = _check_pi0(pi0, lam)
    values = _as_pvalues(p)
    present = ~np.isnan(values)
    listed = values if present.all() else values[present]
    if n_tests is None:
        n_tests = listed.size
    elif not float(n_tests).is_integer() or n_tests < listed.size:
        raise InputError(
            f"n_tests is {n_tests}; it must be a whole number, at least {listed.size}."
        )
    order = np.argsort(listed)
    sorted_p = listed[order] + 0.0
    rows = order if listed is values else np.flatnonzero(present)[order]
    variant = PROCEDURES[procedure].variant
    tests = PValues(
        sorted_p,
        int(n_tests),
        _fit(sorted_p, int(n_tests), pi0, lam) if variant == "adaptive" else FALLBACK,
        None if eligible is None else _as_mask(eligible, values.size)[rows],
        None if covariate is None else _as_numbers(covariate, "covariate", values.size)[rows],
    )
    if variant == "robust" and tests.spread is None:
        _log.warning("robust_unavailable: the spread takes all p-values of 100 or more tests.")
    adjusted = np.full(values.size, np.nan)
    adjusted[rows] = adjust_sorted(tests, procedure)
    return adjusted


def estimate_pi0(p: ArrayLike, method: str | float = "storey", lam: str | float = 0.5) -> float:
    """The estimated share of null tests, or 1 with a logged warning where there is no estimate.

    Parameters
    ----------
    p : one-dimensional array
        Raw p-values. NaN is not counted.
    method : "storey", "smoother", "bootstrap", "limma" or a number
        Storey's is (1 + #{p > lam}) / ((1 - lam) m), and may exceed 1.
    lam : number or "auto"
        Storey's lambda; "auto" is 1 - m^(-1/5).

    Examples
    --------
    >>> estimate_pi0([0.01, 0.02, 0.03, 0.04, 0.2, 0.3, 0.4, 0.9])
    0.5
    """
    values = _as_pvalues(p)
    sorted_p = np.sort(values[~np.isnan(values)])
    return _fit(sorted_p, sorted_p.size, *_check_pi0(method, lam)).value


def _fit(sorted_p: FloatArray, n_tests: int, method: str | float, lam: str | float) -> Pi0:
    fit = estimate(sorted_p, n_tests, method, lam)
    if fit is FALLBACK:
        _log.warning("pi0_fallback: the %s estimator gave nothing usable, so pi0 is 1.", method)
    if tail := thin_tail(sorted_p, fit):
        warning = notice("thin_tail", pi0=fit.value, count=tail[0], start=tail[1])
        _log.warning("%s: %s", warning.code, warning.message)
    return fit


class Result:
    """What `call` returns. The DataFrames have the columns of the files of the same name."""

    def __init__(self, analysis: "Analysis") -> None:
        self._analysis = analysis

    @cached_property
    def annotated(self) -> "pd.DataFrame":
        """Every input row, in input order. Ids are text; columns of numbers are numbers."""
        from .outputs.data_frames import annotated_frame

        return annotated_frame(self._analysis)

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """One row per family, procedure and level."""
        from .outputs.data_frames import summary_frame

        return summary_frame(self._analysis)

    def hits(self, procedure: str, level: float) -> "pd.DataFrame":
        """The rows of `annotated` that are hits, by family and then by p-value."""
        _check_procedure(procedure)
        checking.check({"levels": {procedure: [level]}})
        if procedure == STABLE:
            self._explain_missing_stable_lists()
        return self.annotated.loc[self._analysis.hit_rows(Call(procedure, level))]

    def _explain_missing_stable_lists(self) -> None:
        if self._analysis.counts is None:
            raise InputError("sl_stable needs the samples. Give call a matrix with counts=.")
        for result in self._analysis.families:
            if not result.has_list(STABLE):
                _log.warning("not_checked (%s): its stable hits are unknown.", result.family.name)


def call(
    table: "str | os.PathLike[str] | pd.DataFrame",
    levels: Mapping[str, Sequence[float]] | None = None,
    *,
    cost_ratios: Sequence[float] | None = None,
    pi0: str | float = "storey",
    lam: str | float = 0.5,
    columns: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    n_tests: int | None = None,
    filter: str = "upstream",
    annotation: "str | os.PathLike[str] | None" = None,
    min_effect: float | None = None,
    direction: Sequence[str] | None = None,
    counts: "str | os.PathLike[str] | pd.DataFrame | None" = None,
    samples: "str | os.PathLike[str] | pd.DataFrame | None" = None,
) -> Result:
    """Call the hits of one table, a file or a DataFrame. Nothing is written.

    The options are the configuration keys of the same names; `counts` and `samples` may be
    DataFrames too. Warnings go to the "supportline" logger and to the summary's `warnings` column.
    Bad input raises `InputError`.
    """
    if fault := libraries.complaint(libraries.FOR_CALLING):
        raise InputError(fault)
    from .analysis.counts import read_counts
    from .analysis.hits import analyse
    from .annotation.genes import read_annotation
    from .reading.reader import read_file, read_frame

    def given(**values: object) -> dict[str, object]:
        return {name: value for name, value in values.items() if value is not None}

    options = given(path="-", columns=columns, sheet=sheet, n_tests=n_tests, filter=filter)
    options |= given(min_effect=min_effect, direction=direction)
    # The settings hold paths, so "-" stands for whatever is passed here.
    options |= dict.fromkeys(given(counts=counts, samples=samples), "-")
    config = checking.check_final(
        given(levels=levels, cost_ratios=cost_ratios, pi0={"method": pi0, "lambda": lam})
        | {"tables": {"table": options}}
    )
    reading = Reading.of(config["tables"]["table"])
    if isinstance(table, str | os.PathLike):
        read = read_file(os.fspath(table), reading)
    else:
        read = read_frame(table, reading)
    genes = None if annotation is None else read_annotation(os.fspath(annotation))
    matrix = None if counts is None else read_counts(read, counts, samples)
    analysis = analyse(read, reading, Settings.of(config), genes, counts=matrix)
    for result in analysis.families:
        for warning in result.warnings:
            _log.warning("%s (%s): %s", warning.code, result.family.name, warning.message)
    return Result(analysis)


def _check_procedure(procedure: str) -> None:
    if procedure not in PROCEDURES:
        raise InputError(f"procedure is {procedure!r}; it must be one of {', '.join(PROCEDURES)}.")


def _check_pi0(method: str | float, lam: str | float) -> tuple[str | float, str | float]:
    if method == "storey" and lam == 0.5:
        return method, lam  # the schema costs more than a small family's statistics
    checked = checking.check({"pi0": {"method": method, "lambda": lam}})["pi0"]
    return checked["method"], checked["lambda"]


def _as_numbers(given: ArrayLike, name: str, size: int | None = None) -> FloatArray:
    try:
        values: FloatArray = np.ma.asarray(given, dtype=float).filled(np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must hold numbers, with NaN for missing ones ({error})."
        ) from None
    if values.ndim != 1:
        raise InputError(f"{name} has {values.ndim} dimensions; give one family as a flat array.")
    if size not in (None, values.size):
        raise InputError(f"{name} has {values.size} values; give one for each of the {size} in p.")
    return values


def _as_mask(given: ArrayLike, size: int) -> BoolArray:
    values = _as_numbers(given, "eligible", size)
    if not np.isin(values, (0, 1)).all():
        raise InputError("eligible must hold only True and False, as abs(effect) >= 1 does.")
    return np.asarray(values == 1)


def _as_pvalues(p: ArrayLike) -> FloatArray:
    values = _as_numbers(p, "p")
    outside = (values < 0) | (values > 1)
    if outside.any():
        index = int(outside.argmax())
        raise InputError(f"p[{index}] is {values[index]}; a p-value lies in [0, 1].")
    return values
