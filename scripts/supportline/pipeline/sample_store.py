"""A matrix and its samples on disk, between two steps of one workflow run."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ..analysis.counts import Counts, MatchedSamples
from ..notices import Finding
from ..samples.matrix import Matrix
from ..stats.normalisation import LogMatrix
from .store import load_parts, save_parts


def save_matrix(matrix: Matrix, normalised: LogMatrix, path: Path) -> None:
    """The names come before the values, so that they can be read alone."""
    facts = {
        "file": matrix.file,
        "sha256": matrix.sha256,
        "is_logged": normalised.was_logged,
        **_plain_description(matrix),
    }
    keys = {"ids": matrix.ids} | ({} if matrix.symbols is None else {"symbols": matrix.symbols})
    size_factors = pa.table({"size_factor": normalised.size_factors})
    save_parts(
        path, facts, pa.table(keys), size_factors, pa.table({"log": normalised.logs.ravel()})
    )


def load_matrix_names(path: Path) -> Matrix:
    """The matrix without its values."""
    facts, (keys,) = load_parts(path, 1)
    return Matrix(
        file=facts["file"],
        sha256=facts["sha256"],
        ids=keys["ids"],
        symbols=keys["symbols"] if "symbols" in keys.column_names else None,
        values=np.empty((0, len(facts["names"])), np.float32),
        is_logged=facts["is_logged"],
        **_restored_description(facts),
    )


def save_matched(samples: MatchedSamples, path: Path) -> None:
    facts = {"matrix_file": samples.matrix_file, "sheet_file": samples.sheet_file}
    save_parts(path, facts | _plain_description(samples), pa.table({"row": samples.rows}))


def load_counts(matched: Path, matrix: Path) -> Counts:
    facts, (rows,) = load_parts(matched, 1)
    samples = MatchedSamples(
        matrix_file=facts["matrix_file"],
        sheet_file=facts["sheet_file"],
        rows=rows["row"].to_numpy(),
        **_restored_description(facts),
    )
    facts, (_, size_factors, values) = load_parts(matrix, 3)
    logs = values["log"].to_numpy().reshape(-1, len(samples.names))
    normalised = LogMatrix(logs, size_factors["size_factor"].to_numpy(), facts["is_logged"])
    return Counts(samples, normalised)


def _plain_description(samples: Matrix | MatchedSamples) -> dict[str, Any]:
    findings = [asdict(finding) for finding in samples.findings]
    return {"names": samples.names, "traits": samples.traits, "findings": findings}


def _restored_description(facts: dict[str, Any]) -> dict[str, Any]:
    return {
        "names": tuple(facts["names"]),
        "traits": {name: tuple(values) for name, values in facts["traits"].items()},
        "findings": tuple(Finding(**finding) for finding in facts["findings"]),
    }
