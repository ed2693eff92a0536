"""What is drawn, on disk between two steps. Apart from `store`, so that it needs no pyarrow."""

import base64
import json
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.gene_rows import GeneRows
from ..analysis.view import FamilyView


def save_views(views: list[FamilyView], path: Path) -> None:
    plain = [vars(view) | {"genes": vars(view.genes)} for view in views]
    path.write_text(json.dumps(plain, allow_nan=False, default=_array_as_text))


def load_views(path: Path) -> list[FamilyView]:
    plain = json.loads(path.read_text(), object_hook=_array_from_text)
    return [FamilyView(**view | {"genes": GeneRows(**view["genes"])}) for view in plain]


def _array_as_text(array: np.ndarray) -> dict[str, Any]:
    """An array's bytes keep NaN and infinity, which JSON lacks, and are quick to read."""
    text = base64.b64encode(array.tobytes()).decode()
    return {"dtype": array.dtype.str, "shape": array.shape, "base64": text}


def _array_from_text(value: dict[str, Any]) -> Any:
    if value.keys() != {"dtype", "shape", "base64"}:
        return value
    return np.frombuffer(base64.b64decode(value["base64"]), value["dtype"]).reshape(value["shape"])
