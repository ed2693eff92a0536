"""Tables on disk, between two steps of one workflow run."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from ..analysis.features import Features
from ..notices import Finding, Notice
from ..reading.table import Effect, Family, Table

if TYPE_CHECKING:
    from ..annotation.genes import Annotation


def save_tables(path: Path, facts: object, *tables: pa.Table) -> None:
    """JSON facts and Arrow tables, as consecutive streams in one file."""
    options = pa.ipc.IpcWriteOptions(compression="lz4")
    with pa.OSFile(str(path), "wb") as file:
        for table in (pa.table({"facts": [json.dumps(facts)]}), *tables):
            with pa.ipc.new_stream(file, table.schema, options=options) as stream:
                stream.write_table(table, max_chunksize=2**16)


def load_tables(path: Path, count: int) -> tuple[dict[str, Any], list[pa.Table]]:
    with pa.OSFile(str(path)) as file:
        facts, *tables = (pa.ipc.open_stream(file).read_all() for _ in range(count + 1))
    return json.loads(facts["facts"][0].as_py()), tables


def save_annotation(genes: "Annotation", path: Path) -> None:
    facts = {"file": genes.file, "sha256": genes.sha256}
    save_tables(path, facts, genes.keys, genes.fields, genes.genes)


def load_annotation(path: Path) -> "Annotation":
    from ..annotation.genes import Annotation

    facts, tables = load_tables(path, 3)
    return Annotation(facts["file"], facts["sha256"], *tables)


def save_features(families: list[Features], path: Path) -> None:
    facts = {"families": [vars(found) | {"rows": len(found.rows)} for found in families]}
    save_tables(path, facts, pa.concat_tables([found.rows for found in families]))


def count_families(features: Path) -> int:
    return len(load_tables(features, 0)[0]["families"])


def load_features(path: Path) -> list[Features]:
    facts, (rows,) = load_tables(path, 1)
    starts = np.cumsum([0, *(found["rows"] for found in facts["families"])])
    return [
        Features(**found | {"rows": rows.slice(start, found["rows"])})
        for found, start in zip(facts["families"], starts, strict=False)
    ]


def save(table: Table, path: Path) -> None:
    arrays = {"rows": None, "sorted_p": None}
    bare = [replace(family, **arrays) for family in table.families]  # type: ignore[arg-type]
    facts = asdict(replace(table, cells=None, tests=None, families=tuple(bare)))
    facts["sizes"] = [family.rows.size for family in table.families]
    order = {name: np.concatenate([getattr(f, name) for f in table.families]) for name in arrays}
    save_tables(path, facts, pa.table(order), table.cells, table.tests)


def load_families(path: Path) -> tuple[Family, ...]:
    """The families alone, without reading the cells."""
    facts, (order,) = load_tables(path, 1)
    return _families(facts, order)


def load(path: Path) -> Table:
    facts, (order, cells, tests) = load_tables(path, 3)
    findings = tuple(Finding(**finding) for finding in facts["findings"])
    identity = facts["name"], facts["file"], facts["sha256"]
    return Table(*identity, cells, tests, tuple(facts["labels"]), _families(facts, order), findings)


def _families(facts: dict[str, Any], order: pa.Table) -> tuple[Family, ...]:
    cuts = np.cumsum(facts["sizes"])[:-1]
    rows, sorted_p = (np.split(column.to_numpy(), cuts) for column in order.columns)

    def restored(family: dict[str, Any], **arrays: np.ndarray) -> Family:
        warnings = tuple(Notice(**found) for found in family["warnings"])
        effect = family["effect"] and Effect(**family["effect"])
        parts: dict[str, Any] = {**family, **arrays, "warnings": warnings, "effect": effect}
        return Family(**parts)

    return tuple(
        restored(family, rows=r, sorted_p=p)
        for family, r, p in zip(facts["families"], rows, sorted_p, strict=True)
    )
