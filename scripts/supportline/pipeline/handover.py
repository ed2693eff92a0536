"""What is drawn, on disk between two steps. Apart from `store`, so that it needs no pyarrow."""

import json
from pathlib import Path

from ..analysis.view import FamilyView


def save_views(views: list[FamilyView], path: Path) -> None:
    path.write_text(json.dumps([vars(view) for view in views], allow_nan=False))


def load_views(path: Path) -> list[FamilyView]:
    return [FamilyView(**view) for view in json.loads(path.read_text())]
