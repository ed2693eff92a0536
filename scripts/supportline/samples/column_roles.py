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

# These match whole names, without case or punctuation, so that a sample "end_1" stays one.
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
_NO_NAME = re.compile(r"column_\d+|Unnamed: \d+|\.\.\.\d+")  # ours, pandas' and readr's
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
    ids: Text
    symbols: Text | None
    samples: dict[str, Column]
    findings: tuple[Finding, ...]


def describes_genes(name: str) -> bool:
    return names_genes(name) or _FACT.fullmatch(key(name)) is not None


def assign_roles(named: Named) -> Roles:
    present = [(name, column) for name, column in named if column is not None]
    numeric = [name for name, column in present if holds_numbers(column)]
    check_distinct([name for name in numeric if name and not describes_genes(name)])
    columns = dict(reversed(present))  # of columns that share a name, the first counts
    columns = {name: columns[name] for name, _ in present}
    labels = _labels(columns, set(numeric))
    samples = [name for name in numeric if name not in labels and not describes_genes(name)]
    samples = _after_the_annotation(samples, list(columns))
    samples, unit_findings = _in_one_unit(samples)
    _check_named(samples)
    id_name, symbol_name = _ids_and_symbols(labels)
    findings = [
        Finding("ids", id_name or ROW_NAMES, "it names the rows"),
        Finding("samples", f"{len(samples):,}: {listed(samples)}", "they hold numbers"),
        *unit_findings,
    ]
    used = {*samples, id_name, symbol_name}
    if left_out := [name or ROW_NAMES for name, _ in named if name not in used]:
        # A sample whose cells are all words or all missing should not vanish unnoticed.
        is_odd = not unit_findings and not all(map(describes_genes, left_out))
        reason = "they describe the genes, or hold no numbers"
        findings.append(Finding("columns left out", listed(left_out), reason, notable=is_odd))
    symbols = None if symbol_name is None else labels[symbol_name]
    return Roles(labels[id_name], symbols, {name: columns[name] for name in samples}, (*findings,))


def names_genes(name: str) -> bool:
    return key(name) in IDS or _ID.fullmatch(key(name)) is not None


def _is_unnamed(name: str) -> bool:
    return name in ("", ROW_NAMES, "X", "V1", "index") or _NO_NAME.fullmatch(name) is not None


def _labels(columns: dict[str, Column], numeric: set[str]) -> dict[str, Text]:
    """The columns that could name the genes, in the file's order."""
    labels: dict[str, Text] = {}
    for position, (name, column) in enumerate(columns.items()):
        is_candidate = names_genes(name) or (position == 0 and not describes_genes(name))
        is_first_text = not labels and name not in numeric and not describes_genes(name)
        text = as_text(column) if is_candidate or is_first_text else None
        if text is None or cells.mask(cells.is_missing(cells.sample(text))).all():
            continue
        is_known = names_genes(name) or _is_unnamed(name)
        if name not in numeric or is_known or _are_numeric_ids(text):
            labels[name] = cells.trimmed(text)
    return labels


def _are_numeric_ids(column: Text) -> bool:
    """Counts repeat, and other values have decimals."""
    return cells.share(column, r"^\d+$") == 1 and pc.count_distinct(column).as_py() == len(column)


def _ids_and_symbols(labels: dict[str, Text]) -> tuple[str, str | None]:
    names = [name for name in labels if not (_is_unnamed(name) and _numbers_rows(labels[name]))]
    if not names:
        raise InputError(
            "no column names the genes. Put their ids in a first column named gene_id, or in the "
            "row names."
        )
    symbols = [name for name in names if key(name) in SYMBOLS]
    id_name = next((name for name in names if name not in symbols), names[0])
    others = sorted(set(symbols) - {id_name}, key=lambda name: (SYMBOLS.index(key(name)), name))
    # Without symbols, a second kind of id serves as the second key.
    others += [name for name in names if name != id_name]
    return id_name, next(iter(others), None)


def _numbers_rows(column: Text) -> bool:
    """Whether it counts the rows, as R and pandas do, also after some were filtered out."""
    if not cells.is_numeric(column):
        return False
    numbers = cells.numbers(column).values
    return bool(np.all(np.diff(numbers) > 0) and numbers[-1] <= 2 * numbers.size)


def _after_the_annotation(samples: list[str], names: list[str]) -> list[str]:
    """A few numeric columns that stand among the annotation, before the samples, belong to it."""
    positions = {name: position for position, name in enumerate(names)}
    for name in reversed(list(filter(describes_genes, names))):
        later = [sample for sample in samples if positions[sample] > positions[name]]
        if len(later) > 2 * (len(samples) - len(later)):
            return later
    return samples


def _in_one_unit(samples: list[str]) -> tuple[list[str], list[Finding]]:
    by_unit = {unit: list(filter(pattern.search, samples)) for unit, pattern in _UNITS.items()}
    by_unit = {unit: names for unit, names in by_unit.items() if len(names) > 1}
    with_unit = {name for names in by_unit.values() for name in names}
    plain = [name for name in samples if name not in with_unit]
    # As in s1, s2, s1_fpkm, s2_fpkm.
    if len(plain) > 1 and all(any(name in other for other in with_unit) for name in plain):
        by_unit = {"those without a unit": plain} | by_unit
    if len(by_unit) < 2:
        return samples, []
    unit, chosen = next(iter(by_unit.items()))
    return chosen, [Finding("unit", unit, "the samples are given in several", notable=True)]


def _check_named(samples: list[str]) -> None:
    if any(not name or name.startswith(ROW_NAMES) for name in samples) or (
        sum(_NO_NAME.fullmatch(name) is not None for name in samples) == 1
    ):
        raise InputError(
            "a column of values has no name. If the header stands one cell too far to the left, "
            "put gene_id before it; otherwise name that sample."
        )
