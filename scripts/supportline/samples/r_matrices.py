"""A matrix in an RDS file: plain, in a data frame, or in one of Bioconductor's containers."""

from dataclasses import dataclass, replace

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
from .contents import Contents, TraitsByName, trait_value
from .sample_names import numbered_names

_Path = tuple[str, ...]  # the names that lead into an R object, as for `Value.get`

_SINGLE_CELL_CLASSES = {
    "Seurat",
    "SingleCellExperiment",
    "SpatialExperiment",
    "cell_data_set",
    "Assay5",
}
# What edgeR, DESeq2 and limma work out for each sample. These are no traits of the experiment.
_LIBRARY_FACTS = ("lib.size", "norm.factors", "sizeFactor", "replaceable", "sample.weights")
_REMEDY = (
    "Give a matrix, a DGEList or a DESeqDataSet, or save the counts with "
    'write.csv(counts, "counts.csv"). Sum single cells by sample first.'
)


@dataclass(frozen=True)
class _Container:
    """The paths to the matrix, and to the frames that describe its samples and its genes."""

    values: _Path
    samples: _Path
    genes: _Path


_CONTAINERS = (
    _Container(("counts",), ("samples",), ("genes",)),  # edgeR's DGEList, and tximport's list
    _Container(("E",), ("targets",), ("genes",)),  # limma's EList
    # Biobase's ExpressionSet
    _Container(("assayData", "exprs"), ("phenoData", "data"), ("featureData", "data")),
)
# Where a SummarizedExperiment, such as a DESeqDataSet, may keep its matrices, its genes' ids and
# its genes' annotation. The place differs between versions and subclasses.
_ASSAYS = (("assays", "data"), ("assays", ".xData", "data"), ("assays", ".xData", ".->data"))
_GENE_NAMES = (("NAMES",), ("rowRanges", "partitioning", "NAMES"), ("rowRanges", "ranges", "NAMES"))
_GENE_FACTS = (("rowRanges", "elementMetadata"), ("elementMetadata",))


def read_r_matrix(source: Source) -> Contents:
    """Read the matrix, with whatever its container says of the genes and the samples."""
    with library_reading("RDS file", _REMEDY):
        value = Value.parse(source.read())
        if _SINGLE_CELL_CLASSES.intersection(value.classes):
            raise InputError(mix_ups.SINGLE_CELLS)
        if is_frame(value):
            return Contents(_checked_columns(value))
        if assays := _first_present(value, _ASSAYS):
            return _experiment_contents(value, assays)
        for container in _CONTAINERS:
            if matrix := value.get(*container.values):
                samples = value.get(*container.samples)
                genes = value.get(*container.genes)
                contents = _matrix_contents(matrix, samples, genes)
                if "EList" in value.classes:  # limma keeps logs in it
                    return replace(contents, is_logged=True)
                return contents
        return _matrix_contents(value)


def _first_present(value: Value, paths: tuple[_Path, ...]) -> Value | None:
    for path in paths:
        if found := value.get(*path):
            return found
    return None


def _experiment_contents(experiment: Value, assays: Value) -> Contents:
    """A SummarizedExperiment's counts, or else its first matrix."""
    matrices = dict(assays.items())
    assay = "counts" if "counts" in matrices else next(iter(matrices))
    ids = _experiment_ids(experiment)
    genes = _first_present(experiment, _GENE_FACTS)
    contents = _matrix_contents(matrices[assay], experiment.get("colData"), genes, ids)
    if not assay:
        return contents
    return replace(contents, findings=(Finding("assay", assay, "the counts, or else the first"),))


def _experiment_ids(experiment: Value) -> list[str]:
    for path in _GENE_NAMES:
        stored = experiment.get(*path)
        if stored is not None and (ids := stored.strings()):
            return ids
    return []


def _matrix_contents(
    matrix: Value,
    samples: Value | None = None,
    genes: Value | None = None,
    ids: list[str] | None = None,
) -> Contents:
    """The matrix as columns: first those that name the genes, then one for each sample.

    `samples` and `genes` are the data frames that describe its columns and its rows. `ids`, if
    there are any, take the place of its row names.
    """
    values = _values(matrix)
    sample_facts = {name: _texts(column) for name, column in _checked_columns(samples)}
    row_names_of_samples = sample_facts.pop("", [])
    names = _sample_names(row_names_of_samples, matrix, n_samples=values.shape[1])
    if len(names) > mix_ups.MAX_SAMPLES:
        raise mix_ups.too_many(names)
    columns = _gene_columns(ids or matrix.dimension_names(0), genes)
    for name, sample in zip(names, values.T, strict=True):
        columns.append((name, pa.array(np.ma.getdata(sample), mask=np.ma.getmaskarray(sample))))
    return Contents(columns, traits=_traits(sample_facts, names))


def _sample_names(row_names: list[str], matrix: Value, n_samples: int) -> list[str]:
    """The row names of the samples' frame, or else the matrix's column names, or else numbers."""
    if row_names and row_names != numbered_names(len(row_names)):
        return row_names
    return matrix.dimension_names(1) or numbered_names(n_samples)


def _gene_columns(ids: list[str], genes: Value | None) -> Named:
    """The ids, as unnamed row names, and the further ids and symbols in the genes' frame."""
    columns: Named = []
    if ids:
        columns.append(("", pa.array(ids)))
    for name, column in _checked_columns(genes):
        if names_genes(name):
            columns.append((name, column))
    return columns


def _traits(sample_facts: dict[str, list[str]], names: list[str]) -> TraitsByName:
    traits = {}
    for trait, texts in sample_facts.items():
        if texts and trait not in _LIBRARY_FACTS:
            values = [trait_value(text) for text in texts]
            traits[trait] = dict(zip(names, values, strict=True))
    return traits


def _values(matrix: Value) -> np.ndarray:
    """The numbers, as genes by samples. Anything but a dense numeric matrix is refused."""
    is_of_matrix_package = {"Dim", "x"} <= matrix.attributes.keys()
    if is_of_matrix_package and matrix.classes[0] != "dgeMatrix":
        raise InputError(
            f"this is a sparse matrix, so {mix_ups.SINGLE_CELLS} Save the sums with as.matrix()."
        )
    values = matrix.matrix()
    if values is None:
        kind = shown(matrix.classes[0])
        raise InputError(f"it holds an R object of class {kind}, and no numeric matrix. {_REMEDY}")
    return values


def _checked_columns(frame: Value | None) -> Named:
    """A data frame's columns, refused if they are too large. Anything else has no columns."""
    if frame is None or not is_frame(frame):
        return []
    columns = frame_columns(frame)
    check_text_size(column for _, column in columns)
    return columns


def _texts(column: pa.Array | None) -> list[str]:
    """The column's cells as text, or none if they are not single values."""
    if column is None:
        return []
    text = as_text(column)
    return [] if text is None else list(text.to_pylist())
