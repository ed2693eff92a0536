"""run.json: what was read, how, and with which settings. It holds no time and no folder name."""

import platform
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa
import scipy

from .. import __version__
from ..analysis.hits import Analysis, FamilyResult
from ..annotation.matching import Match
from ..settings.procedures import STABLE
from .annotated_columns import label_names

FORMAT_VERSION = 1


def run_record(analysis: Analysis) -> dict[str, Any]:
    table, settings = analysis.table, analysis.settings
    levels: dict[str, list[float]] = {}
    for call in settings.calls:
        levels.setdefault(call.procedure, []).append(call.level)
    return {
        "format_version": FORMAT_VERSION,
        "table": table.name,
        "input": {"file": table.file, "sha256": table.sha256},
        "detected": [asdict(finding) for finding in table.findings],
        "text_columns": label_names(analysis),
        "families": list(map(_family_facts, analysis.families)),
        "annotation": _annotation_facts(analysis.match) if analysis.match else None,
        **_sample_files(analysis),
        "settings": {
            "levels": levels,
            "pi0": {"method": settings.pi0, "lambda": settings.lam},
            **asdict(analysis.reading),
        },
        "versions": {
            "supportline": __version__,
            "python": platform.python_version(),
            "numpy": np.__version__,
            "scipy": scipy.__version__,
            "pyarrow": pa.__version__,
        },
        "warnings": [
            {"family": result.family.name, **asdict(warning)}
            for result in analysis.families
            for warning in result.warnings
        ],
    }


def _family_facts(result: FamilyResult) -> dict[str, Any]:
    family = result.family
    return {
        "name": family.name,
        "n_rows": family.n_rows,
        "n_tests": family.n_tests,
        "n_tests_reason": family.reason,
        "pi0": result.pi0.value,
        "pi0_method": result.pi0.method,
        "lambda": result.pi0.lam,
        "spread": result.tests.spread,
        "effect": asdict(family.effect) if family.effect else None,
        "covariate": family.covariate,
        "n_strata": len(result.tests.strata) or 1,
        "has_ids": family.has_ids,
        "symbol": family.symbol,
        "mean": family.mean,
        **_compared_samples(result),
    }


def _annotation_facts(match: Match) -> dict[str, Any]:
    annotation = match.annotation
    return {"file": annotation.file, "sha256": annotation.sha256, "matched": match.share}


def _sample_files(analysis: Analysis) -> dict[str, Any]:
    if analysis.counts is None:
        return {}
    samples = analysis.counts.samples
    detected = [asdict(finding) for finding in samples.findings]
    return {
        "counts": {**samples.matrix_file, "n_samples": len(samples.names), "detected": detected},
        "samples": samples.sheet_file,
    }


def _compared_samples(result: FamilyResult) -> dict[str, Any]:
    """The groups come in the order of the direction, and are none if none were found."""
    check = result.samples
    if check is None:
        return {}
    members = list(zip(check.names, check.groups, strict=True))
    groups = [
        {"name": level, "samples": [name for name, group in members if group == level]}
        for level in check.levels or ()
    ]
    facts = {
        "checked": result.has_list(STABLE),
        "n_matched": check.n_matched,
        "groups": groups,
        "group_columns": check.group_columns,
        "adjusted_for": check.adjusted_for,
        "correlation": check.correlation,
    }
    return {"samples": facts}
