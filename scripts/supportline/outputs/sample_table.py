"""The rows of samples.tsv."""

import numpy as np

from ..analysis.hits import Analysis
from ..stats.rounding import short

DIGITS = 6


def sample_records(analysis: Analysis) -> list[dict[str, object]]:
    """A row for each family and each sample of the matrix, in the matrix's order."""
    assert analysis.counts is not None
    names = analysis.counts.samples.names
    size_factors = [
        short(factor, DIGITS) if np.isfinite(factor) else None
        for factor in analysis.counts.matrix.size_factors
    ]
    records: list[dict[str, object]] = []
    for result in analysis.families:
        check = result.samples
        assert check is not None
        groups = dict(zip(check.names, check.groups, strict=True))
        components = dict(zip(check.names, check.components.tolist(), strict=True))
        for name, size_factor in zip(names, size_factors, strict=True):
            pc1, pc2 = components.get(name, (None, None))
            sample = {"family": result.family.name, "sample": name, "group": groups.get(name)}
            records.append(sample | {"size_factor": size_factor, "pc1": pc1, "pc2": pc2})
    return records
