"""Tables on disk, between two steps of one workflow run."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from ..notices import Finding, Notice
from ..reading.table import Effect, Family, Table

if TYPE_CHECKING:
    from ..analysis.features import Features
    from ..annotation.genes import Annotation


def save_parts(path: Path, facts: object, *tables: pa.Table) -> None:
    """JSON facts and Arrow tables, as consecutive streams in one file."""
    options = pa.ipc.IpcWriteOptions(compression="lz4")
    with pa.OSFile(str(path), "wb") as file:
        for table in (pa.table({"facts": [json.dumps(facts)]}), *tables):
            with pa.ipc.new_stream(file, table.schema, options=options) as stream:
                stream.write_table(table, max_chunksize=2**16)


def load_parts(path: Path, count: int) -> tuple[dict[str, Any], list[pa.Table]]:
    """The facts and the first `count` tables. The rest of the file is not read."""
    with pa.OSFile(str(path)) as file:
        facts, *tables = (pa.ipc.open_stream(file).read_all() for _ in range(count + 1))
    return json.loads(facts["facts"][0].as_py()), tables


def save_annotation(genes: "Annotation", path: Path) -> None:
    facts = {"file": genes.file, "sha256": genes.sha256}
    save_parts(path, facts, genes.keys, genes.fields, genes.genes)


def load_annotation(path: Path) -> "Annotation":
    from ..annotation.genes import Annotation

    facts, tables = load_parts(path, 3)
    return Annotation(facts["file"], facts["sha256"], *tables)


def save_features(families: "list[Features]", path: Path) -> None:
    """All families' rows go into one table. In the facts, `rows` is how many each has."""
    facts = {"families": [vars(family) | {"rows": len(family.rows)} for family in families]}
    save_parts(path, facts, pa.concat_tables([family.rows for family in families]))


def load_features(path: Path) -> "list[Features]":
    from ..analysis.features import Features

    facts, (all_rows,) = load_parts(path, 1)
    families, start = [], 0
    for fields in facts["families"]:
        rows = all_rows.slice(start, fields["rows"])
        families.append(Features(**fields | {"rows": rows}))
        start += len(rows)
    return families


def save_table(table: Table, path: Path) -> None:
    """The families' arrays come first, end to end, so that they can be read alone."""
    arrays = {
        "rows": np.concatenate([family.rows for family in table.families]),
        "sorted_p": np.concatenate([family.sorted_p for family in table.families]),
    }
    no_arrays: dict[str, Any] = dict.fromkeys(arrays)
    bare_families = tuple(replace(family, **no_arrays) for family in table.families)
    facts = asdict(replace(table, cells=None, tests=None, families=bare_families))
    facts["sizes"] = [family.rows.size for family in table.families]
    save_parts(path, facts, pa.table(arrays), table.cells, table.tests)


def load_families(path: Path) -> tuple[Family, ...]:
    """The families alone, without reading the cells."""
    facts, (arrays,) = load_parts(path, 1)
    return _families(facts, arrays)


def load_table(path: Path) -> Table:
    facts, (arrays, cells, tests) = load_parts(path, 3)
    findings = tuple(Finding(**finding) for finding in facts["findings"])
    identity = facts["name"], facts["file"], facts["sha256"]
    families = _families(facts, arrays)
    return Table(*identity, cells, tests, tuple(facts["labels"]), families, findings)


def _families(facts: dict[str, Any], arrays: pa.Table) -> tuple[Family, ...]:
    cuts = np.cumsum(facts["sizes"])[:-1]
    rows = np.split(arrays["rows"].to_numpy(), cuts)
    sorted_p = np.split(arrays["sorted_p"].to_numpy(), cuts)
    return tuple(map(_family, facts["families"], rows, sorted_p))


def _family(fields: dict[str, Any], rows: np.ndarray, sorted_p: np.ndarray) -> Family:
    restored: dict[str, Any] = {
        "rows": rows,
        "sorted_p": sorted_p,
        "warnings": tuple(Notice(**warning) for warning in fields["warnings"]),
        "effect": Effect(**fields["effect"]) if fields["effect"] else None,
    }
    return Family(**fields | restored)
