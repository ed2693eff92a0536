"""What the page's scripts are told about a family, under the names that they use."""

from typing import Any

import numpy as np

from ...analysis.gene_rows import GeneRows
from ...analysis.view import IN_USE, FamilyView
from ...settings.procedures import PROCEDURES, STABLE
from ..phrases import effect_name
from .plain_notices import cautions

USUAL_LIST = ("bh", 0.05)  # what a reader would have used without this page
# Samples' values are logs. They travel as whole hundredths, which take half the room.
VALUE_STEPS = 100
LARGEST_VALUE = 2**15 - 1
MISSING_VALUE = -(2**15)
_COLUMN_TYPES = {
    "name": np.int32,
    "mean": np.float32,
    "is_eligible": np.uint8,
    "is_labelled": np.uint8,
}
_SAMPLE_FACTS = ("names", "groups", "levels", "pc1", "pc2", "explained", "unit")


def family_facts(
    view: FamilyView, entry: dict[str, Any], notices: list[dict[str, Any]]
) -> dict[str, Any]:
    """All that the page knows of a family but its rows.

    `entry` and `notices` are the family's, from run.json.
    """
    calls = [(procedure, level) for procedure, level in view.calls]
    asked_for = {procedure for procedure, _ in calls}
    procedures = (asked_for | {"sl", "bh", STABLE}) & view.curves.keys()
    stable_lfdr = view.genes.columns.get(STABLE)
    is_checked = stable_lfdr is not None and not np.isnan(stable_lfdr).all()
    groups_by_table = view.effect["direction"] if view.effect else None
    groups_by_samples = view.samples["levels"] if view.samples else None
    return {
        "nTests": view.n_tests,
        "nListed": view.n_listed,
        "isCut": view.n_tests is not None and not view.is_nearly_complete,
        "hasIds": entry.get("has_ids", True),
        "effect": _effect(view),
        "groups": groups_by_table or groups_by_samples,
        "meanName": _mean_name(view),
        "meanIsCount": view.mean_is_count,
        "minEffect": view.min_effect,
        "calls": calls,
        "usualList": USUAL_LIST if USUAL_LIST in calls else view.baseline,
        "curves": {name: _curve(view, name) for name in sorted(procedures)},
        "isChecked": is_checked,
        "samples": _samples(view.samples) if view.samples else None,
        "cautions": cautions(notices, has_groups=bool(groups_by_samples)),
        "pi0": view.pi0,
        "isPi0Estimated": view.pi0_method not in IN_USE,
        "pi0Curve": view.pi0_curve,
        "histogram": view.histogram,
        "covariate": view.covariate,
        "strata": view.strata,
    }


def row_facts(rows: GeneRows, highest_level: float) -> dict[str, Any]:
    """A family's rows, with each column in the type in which it is packed into the page."""
    columns = {
        name: column.astype(_COLUMN_TYPES.get(name, np.float64))
        for name, column in rows.columns.items()
    }
    columns["other_name"] = rows.other_names.astype(np.int32)
    columns["other_reason"] = rows.other_reasons
    if rows.values is not None:
        steps = np.clip(np.rint(rows.values * VALUE_STEPS), -LARGEST_VALUE, LARGEST_VALUE)
        columns["values"] = np.where(np.isnan(steps), MISSING_VALUE, steps).astype(np.int16)
    return {
        "columns": columns,
        "hasAllNames": rows.has_all_names,
        "nUnbroken": rows.n_unbroken,
        "completeBelow": rows.complete_below,
        "corners": rows.corners if rows.complete_below <= highest_level else [],
    }


def procedure_facts() -> dict[str, Any]:
    return {
        name: {"rule": entry.rule, "variant": entry.variant, "colour": entry.colour}
        for name, entry in PROCEDURES.items()
    }


def _samples(samples: dict[str, Any]) -> dict[str, Any]:
    """The facts on the samples.

    Of the sheet, only the columns that are drawn are included: the others may identify patients.
    """
    colourings = [
        colouring | {"values": samples["traits"][colouring["name"]]}
        for colouring in samples["colourings"]
    ]
    return {key: samples[key] for key in _SAMPLE_FACTS} | {"colourings": colourings}


def _effect(view: FamilyView) -> dict[str, Any] | None:
    if not (view.has_effect and view.effect):
        return None
    scale = view.effect["scale"]
    return {"name": effect_name(view.effect["column"], scale), "scale": scale, "edge": view.edge}


def _mean_name(view: FamilyView) -> str | None:
    if not view.has_mean:
        return None
    return "Mean count" if view.mean_is_count else "Mean expression"


def _curve(view: FamilyView, procedure: str) -> dict[str, list[Any]]:
    """A procedure's numbers of hits at each level.

    The risk of the last hit is given only at the levels that were configured.
    """
    curve = view.curves[procedure]
    configured = {level for name, level in view.calls if name == procedure}
    risks = zip(view.levels, curve["lfdr_sl"], strict=True)
    return {
        "hits": curve["n_hits"],
        "up": curve["n_up"],
        "down": curve["n_down"],
        "lastRisk": [risk if level in configured else None for level, risk in risks],
    }
