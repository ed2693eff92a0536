"""Which of a matrix's columns are samples, which name the genes, and which are left out."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from ..errors import InputError, listed
from ..files import cells
from ..files.cells import Text
from ..files.grid import ROW_NAMES
from ..files.typed import Named, as_text
from ..notices import Finding
from ..reading.tools import key
from ..reading.vocabulary import IDS, SYMBOLS
from .measurements import Column, holds_numbers
from .mix_ups import check_distinct

# _ID and _FACT match whole names, without case or punctuation, so that "end_1" is still a sample.
# _ID is for columns that name a gene, and _FACT for those that describe it, as by its length.
_OF_A_GENE = r"(gene|tx|transcript|exon|exonic|cds|feature|chrom|peak|seq|sequence|union|merged)"
_ID = re.compile(
    rf"({_OF_A_GENE}|ncbi|entrez|ensembl|refseq|hgnc|mgi|tracking|probe|probeset|protein|tax|pg"
    r"|mirna|majority)+(ids?|names?|groups?|accessions?|genes)|entrez\w*|tx|mirna|locus(tag)?"
)
_FACT = re.compile(
    rf"(median|mean|avg|eff|effective|{_OF_A_GENE})*"
    r"(length|len|width|size|start|end|stop|strand|(percent(age)?|pct)?(gene)?gc(content)?)"
    r"(position|pos|bp|kb)?|chr|chrom(osome)?(name)?|seqnames|pos(ition)?|description"
    r"|(gene)?(bio)?type|(row|base)?(total|sum|mean|average|median|sd|var|variance|max|min)s?"
    r"|n?(unique|proteotypic|razorunique)?(peptides|sequences)|coverage|score|molweightkda"
)
# What this package, pandas and readr call a column that has no name.
_PLACEHOLDER = re.compile(r"column_\d+|Unnamed: \d+|\.\.\.\d+")
_MAX_ROW_NUMBER_PER_ROW = 2  # a filtered table keeps the row numbers of the full one
# A file may give each sample in several units. The first of these that it has is read.
_UNITS = {
    unit: re.compile(rf"(?i)(?<![a-z])(?:{pattern})(?![a-z])")
    for unit, pattern in {
        "counts": r"(?<!norm.)(?<!normali.ed.)(read)?counts?|numreads",
        "normalised counts": r"norm(ali[sz]ed)?.?counts?",
        "TPM": "tpm",
        "FPKM": "[fr]pkm",
        "CPM": "cpm",
        "LFQ intensities": "lfq",
        "intensities": r"(?<!lfq.)intensity",
    }.items()
}


@dataclass(frozen=True)
class Roles:
    """A matrix's columns, by what they hold. `symbols` may also be a second kind of id."""

    ids: Text
    symbols: Text | None
    samples: dict[str, Column]
    findings: tuple[Finding, ...]


def assign_roles(named: Named) -> Roles:
    """Find the genes' ids, their symbols and the samples among a matrix's columns."""
    columns: dict[str, Column] = {}
    numeric = []
    for name, column in named:
        if column is None:
            continue
        columns.setdefault(name, column)  # of columns that share a name, the first counts
        if holds_numbers(column):
            numeric.append(name)
    possible_samples = [name for name in numeric if not describes_genes(name)]
    check_distinct([name for name in possible_samples if name])

    labels = _label_columns(columns, set(numeric))
    samples = [name for name in possible_samples if name not in labels]
    samples = _after_the_annotation(samples, list(columns))
    samples, unit_findings = _in_one_unit(samples)
    _check_named(samples)
    id_name, symbol_name = _ids_and_symbols(labels)

    used = {*samples, id_name, symbol_name}
    left_out = [name or ROW_NAMES for name, _ in named if name not in used]
    findings = (
        Finding("ids", id_name or ROW_NAMES, "it names the rows"),
        Finding("samples", f"{len(samples):,}: {listed(samples)}", "they hold numbers"),
        *unit_findings,
        *_left_out_findings(left_out, has_several_units=bool(unit_findings)),
    )
    return Roles(
        ids=labels[id_name],
        symbols=None if symbol_name is None else labels[symbol_name],
        samples={name: columns[name] for name in samples},
        findings=findings,
    )


def _left_out_findings(left_out: list[str], has_several_units: bool) -> list[Finding]:
    if not left_out:
        return []
    # A sample whose cells are all words or all missing should not vanish unnoticed.
    is_expected = has_several_units or all(describes_genes(name) for name in left_out)
    reason = "they describe the genes, or hold no numbers"
    return [Finding("columns left out", listed(left_out), reason, notable=not is_expected)]


def names_genes(name: str) -> bool:
    """Whether a column of this name holds ids or symbols, as "gene_id" does."""
    return key(name) in IDS or _ID.fullmatch(key(name)) is not None


def describes_genes(name: str) -> bool:
    """Whether a column of this name holds ids, symbols or other annotation, as "Length" does."""
    return names_genes(name) or _FACT.fullmatch(key(name)) is not None


def _is_unnamed(name: str) -> bool:
    """Whether this is what R, pandas or this package calls a column that had no name."""
    return name in ("", ROW_NAMES, "X", "V1", "index") or _is_placeholder(name)


def _is_placeholder(name: str) -> bool:
    return _PLACEHOLDER.fullmatch(name) is not None


def _label_columns(columns: dict[str, Column], numeric: set[str]) -> dict[str, Text]:
    """The columns that could name the genes, as text and in the file's order.

    A column qualifies by its name, by being the file's first, or by being the first to hold text.
    """
    labels: dict[str, Text] = {}
    for position, (name, column) in enumerate(columns.items()):
        is_first_text = not labels and name not in numeric
        is_in_place_of_ids = (position == 0 or is_first_text) and not describes_genes(name)
        if not (names_genes(name) or is_in_place_of_ids):
            continue
        text = as_text(column)
        if text is None or _seems_empty(text):
            continue
        could_be_sample = name in numeric and not names_genes(name) and not _is_unnamed(name)
        if not could_be_sample or _are_numeric_ids(text):
            labels[name] = cells.trimmed(text)
    return labels


def _seems_empty(column: Text) -> bool:
    is_missing = cells.is_missing(cells.sample(column))
    return bool(cells.mask(is_missing).all())


def _are_numeric_ids(column: Text) -> bool:
    """Whether it holds whole numbers that all differ. A sample's counts would repeat."""
    are_whole = cells.share(column, r"^\d+$") == 1
    return are_whole and pc.count_distinct(column).as_py() == len(column)


def _ids_and_symbols(labels: dict[str, Text]) -> tuple[str, str | None]:
    """Choose the column of ids, and a second one by which genes can be matched, if there is one.

    Symbols are the last choice for the ids, and the first choice for the second column.
    """
    names = [name for name, column in labels.items() if not _is_row_numbers(name, column)]
    if not names:
        raise InputError(
            "no column names the genes. Put their ids in a first column named gene_id, or in the "
            "row names."
        )
    symbol_names = [name for name in names if key(name) in SYMBOLS]
    id_names = [name for name in names if name not in symbol_names]
    id_name = id_names[0] if id_names else symbol_names[0]

    symbol_names.sort(key=lambda name: (SYMBOLS.index(key(name)), name))  # the best first
    for name in symbol_names + id_names:
        if name != id_name:
            return id_name, name
    return id_name, None


def _is_row_numbers(name: str, column: Text) -> bool:
    """Whether the column only counts the rows, as R and pandas do. The count may have gaps."""
    if not _is_unnamed(name) or not cells.is_numeric(column):
        return False
    numbers = cells.numbers(column).values
    ascend = np.all(np.diff(numbers) > 0)
    return bool(ascend and numbers[-1] <= _MAX_ROW_NUMBER_PER_ROW * numbers.size)


def _after_the_annotation(samples: list[str], names: list[str]) -> list[str]:
    """The samples without the few numeric columns that stand among the annotation before them.

    The annotation is taken to end at its last column that has over two thirds of the samples
    to its right.
    """
    positions = {name: position for position, name in enumerate(names)}
    annotation = [name for name in names if describes_genes(name)]
    for name in reversed(annotation):
        later = [sample for sample in samples if positions[sample] > positions[name]]
        n_earlier = len(samples) - len(later)
        if len(later) > 2 * n_earlier:
            return later
    return samples


def _in_one_unit(samples: list[str]) -> tuple[list[str], list[Finding]]:
    """Keep the columns of one unit if there are several, as in s1_count, s1_tpm, s2_count, ..."""
    by_unit = _columns_by_unit(samples)
    if len(by_unit) < 2:
        return samples, []
    best_unit = next(iter(by_unit))
    finding = Finding("unit", best_unit, "the samples are given in several", notable=True)
    return by_unit[best_unit], [finding]


def _columns_by_unit(samples: list[str]) -> dict[str, list[str]]:
    """The columns of each unit that has at least two, the preferred unit first."""
    by_unit = {}
    with_unit = set()
    for unit, pattern in _UNITS.items():
        names = [name for name in samples if pattern.search(name)]
        if len(names) > 1:
            by_unit[unit] = names
            with_unit.update(names)

    def recurs_with_a_unit(name: str) -> bool:
        """As s1 does in s1, s2, s1_fpkm, s2_fpkm."""
        return any(name in longer_name for longer_name in with_unit)

    without_unit = [name for name in samples if name not in with_unit]
    if len(without_unit) > 1 and all(map(recurs_with_a_unit, without_unit)):
        return {"those without a unit": without_unit, **by_unit}
    return by_unit


def _check_named(samples: list[str]) -> None:
    """Refuse a sample without a name. Placeholders pass as names if there are several."""
    has_nameless = any(name == "" or name.startswith(ROW_NAMES) for name in samples)
    placeholders = [name for name in samples if _is_placeholder(name)]
    if has_nameless or len(placeholders) == 1:
        raise InputError(
            "a column of values has no name. If the header stands one cell too far to the left, "
            "put gene_id before it; otherwise name that sample."
        )
