"""The families' views on disk, between `call_hits` and the steps that draw them.

The file has one line of JSON, and then the bytes of all arrays. Bytes keep NaN and infinity, which
JSON lacks, and need no parsing. This is apart from `store`, so that drawing needs no pyarrow.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.gene_rows import GeneRows
from ..analysis.view import FamilyView


def save_views(views: list[FamilyView], path: Path) -> None:
    arrays = bytearray()

    def set_aside(array: np.ndarray) -> dict[str, Any]:
        """Store an array's bytes, and give what stands for it in the JSON."""
        place = {"dtype": array.dtype.str, "shape": array.shape, "offset": len(arrays)}
        arrays.extend(array.tobytes())
        return place

    fields = [vars(view) | {"genes": vars(view.genes)} for view in views]
    line = json.dumps(fields, allow_nan=False, default=set_aside)
    with path.open("wb") as file:
        file.writelines([line.encode(), b"\n", arrays])


def load_views(path: Path) -> list[FamilyView]:
    with path.open("rb") as file:
        line = file.readline()
        arrays = file.read()

    def put_back(value: dict[str, Any]) -> Any:
        """The array that a JSON object stands for, or else the object itself."""
        if value.keys() != {"dtype", "shape", "offset"} or not isinstance(value["dtype"], str):
            return value
        return np.ndarray(value["shape"], value["dtype"], arrays, value["offset"]).copy()

    views = []
    for fields in json.loads(line, object_hook=put_back):
        fields["genes"] = GeneRows(**fields["genes"])
        views.append(FamilyView(**fields))
    return views
