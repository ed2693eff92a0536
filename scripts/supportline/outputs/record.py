"""run.json: what was read, how, and with which settings. It holds no time and no folder name."""

import platform
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa
import scipy

from .. import __version__
from ..analysis.hits import Analysis
from .layout import label_names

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
            }
            for found in analysis.families
        ],
        "annotation": match
        and {
            "file": match.annotation.file,
            "sha256": match.annotation.sha256,
            "matched": match.share,
        },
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
