"""run.json: what was read, how, and with which settings. It holds no time and no folder name."""

import platform
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa
import scipy

from .. import __version__
from ..analysis.hits import Analysis, FamilyResult
from ..settings.procedures import STABLE
from .annotated_columns import label_names

FORMAT_VERSION = 1


def run_record(analysis: Analysis) -> dict[str, Any]:
    table, settings, match = analysis.table, analysis.settings, analysis.match
    levels: dict[str, list[float]] = {}
    for call in settings.calls:
        levels.setdefault(call.procedure, []).append(call.level)
    return {
        "format_version": FORMAT_VERSION,
        "table": table.name,
        "input": {"file": table.file, "sha256": table.sha256},
        "detected": [asdict(finding) for finding in table.findings],
        "text_columns": label_names(analysis),
        "families": [
            {
                "name": found.family.name,
                "n_rows": found.family.n_rows,
                "n_tests": found.family.n_tests,
                "n_tests_reason": found.family.reason,
                "pi0": found.pi0.value,
                "pi0_method": found.pi0.method,
                "lambda": found.pi0.lam,
                "spread": found.tests.spread,
                "effect": found.family.effect and asdict(found.family.effect),
                "covariate": found.family.covariate,
                "n_strata": len(found.tests.strata) or 1,
                "has_ids": found.family.has_ids,
                "symbol": found.family.symbol,
                "mean": found.family.mean,
                **_compared_samples(found),
            }
            for found in analysis.families
        ],
        "annotation": match
        and {
            "file": match.annotation.file,
            "sha256": match.annotation.sha256,
            "matched": match.share,
        },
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
            {"family": found.family.name, **asdict(warning)}
            for found in analysis.families
            for warning in found.warnings
        ],
    }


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
