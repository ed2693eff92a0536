"""A matrix in an RDS file: plain, in a data frame, or in one of Bioconductor's containers."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..errors import InputError, shown
from ..files.expansion import check_text_size
from ..files.r_columns import frame_columns, is_frame
from ..files.r_values import Value
from ..files.source import Source, library_reading
from ..files.typed import Named, as_text
from ..notices import Finding
from . import mix_ups
from .column_roles import names_genes
from .contents import Contents, trait_value

_OF_CELLS = ("Seurat", "SingleCellExperiment", "SpatialExperiment", "cell_data_set", "Assay5")
_LIBRARY_FACTS = ("lib.size", "norm.factors", "sizeFactor", "replaceable", "sample.weights")
_REMEDY = (
    "Give a matrix, a DGEList or a DESeqDataSet, or save the counts with "
    'write.csv(counts, "counts.csv"). Sum single cells by sample first.'
)


@dataclass(frozen=True)
class _Container:
    """The paths to the matrix, and to the frames that describe its samples and its genes."""

    values: tuple[str, ...]
    samples: tuple[str, ...]
    genes: tuple[str, ...]


_CONTAINERS = (
    _Container(("counts",), ("samples",), ("genes",)),  # edgeR's DGEList, and tximport's list
    _Container(("E",), ("targets",), ("genes",)),  # limma's EList
    _Container(("assayData", "exprs"), ("phenoData", "data"), ("featureData", "data")),
)
# Where a SummarizedExperiment, such as a DESeqDataSet, keeps its matrices; older ones second.
_ASSAYS = (("assays", "data"), ("assays", ".xData", "data"), ("assays", ".xData", ".->data"))
_GENE_NAMES = (("NAMES",), ("rowRanges", "partitioning", "NAMES"), ("rowRanges", "ranges", "NAMES"))
_GENE_FACTS = (("rowRanges", "elementMetadata"), ("elementMetadata",))


def read_r_matrix(source: Source) -> Contents:
    with library_reading("RDS file", _REMEDY):
        value = Value.parse(source.read())
        if set(value.classes) & set(_OF_CELLS):
            raise InputError(mix_ups.SINGLE_CELLS)
        if is_frame(value):
            return Contents(_checked_columns(value))
        if assays := _first(value, _ASSAYS):
            return _experiment(value, assays)
        for container in _CONTAINERS:
            if matrix := value.get(*container.values):
                samples, genes = value.get(*container.samples), value.get(*container.genes)
                is_logged = True if "EList" in value.classes else None
                return _contents(matrix, [], samples, genes, is_logged=is_logged)
        return _contents(value, [], None, None)


def _first(value: Value, paths: tuple[tuple[str, ...], ...]) -> Value | None:
    return next(filter(None, (value.get(*path) for path in paths)), None)


def _experiment(experiment: Value, assays: Value) -> Contents:
    matrices = dict(assays.items())
    name = "counts" if "counts" in matrices else next(iter(matrices))
    places = filter(None, (experiment.get(*path) for path in _GENE_NAMES))
    ids = next(filter(None, (place.strings() for place in places)), [])
    findings = (Finding("assay", name, "the counts, or else the first"),) if name else ()
    genes = _first(experiment, _GENE_FACTS)
    return _contents(matrices[name], ids, experiment.get("colData"), genes, findings)


def _contents(
    matrix: Value,
    ids: list[str],
    samples: Value | None,
    genes: Value | None,
    findings: tuple[Finding, ...] = (),
    is_logged: bool | None = None,
) -> Contents:
    values = _values(matrix)
    described = {name: _texts(column) for name, column in _checked_columns(samples)}
    names = described.pop("", None) or matrix.dimension_names(1)
    if not names or names == [str(n + 1) for n in range(len(names))]:
        names = matrix.dimension_names(1) or [str(n + 1) for n in range(values.shape[1])]
    if len(names) > mix_ups.MAX_SAMPLES:
        raise mix_ups.too_many(names)
    ids = ids or matrix.dimension_names(0)
    columns: Named = [("", pa.array(ids))] if ids else []
    columns += [(name, column) for name, column in _checked_columns(genes) if names_genes(name)]
    for name, sample in zip(names, values.T, strict=True):
        columns.append((name, pa.array(np.ma.getdata(sample), mask=np.ma.getmaskarray(sample))))
    traits = {
        trait: dict(zip(names, map(trait_value, texts), strict=True))
        for trait, texts in described.items()
        if texts and trait not in _LIBRARY_FACTS
    }
    return Contents(columns, findings, traits=traits, is_logged=is_logged)


def _values(matrix: Value) -> np.ndarray:
    if {"Dim", "x"} <= matrix.attributes.keys() and matrix.classes[0] != "dgeMatrix":
        raise InputError(
            f"this is a sparse matrix, so {mix_ups.SINGLE_CELLS} Save the sums with as.matrix()."
        )
    values = matrix.matrix()
    if values is None:
        kind = shown(matrix.classes[0])
        raise InputError(f"it holds an R object of class {kind}, and no numeric matrix. {_REMEDY}")
    return values


def _checked_columns(frame: Value | None) -> Named:
    columns = frame_columns(frame) if frame is not None and is_frame(frame) else []
    check_text_size(column for _, column in columns)
    return columns


def _texts(column: pa.Array | None) -> list[str]:
    text = None if column is None else as_text(column)
    return [] if text is None else list(text.to_pylist())
