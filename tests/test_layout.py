"""The package's folders are stages, and a stage imports only those before it."""

import ast
from collections import Counter

from support import ROOT, contents

PACKAGE = ROOT / "scripts" / "supportline"
STAGES = ["errors", "notices", "settings", "stats", "files", "reading", "annotation", "samples"]
STAGES += ["analysis", "simulation", "outputs", "pipeline", "cli", "api"]
MODULES = [path for path in PACKAGE.rglob("*.py") if not path.name.startswith("__")]


def imported_stages(path):
    folders = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            start = [*folders[: len(folders) + 1 - node.level], *(node.module or "").split(".")]
            yield from ([*filter(None, start), alias.name][0] for alias in node.names)


def test_imports_go_one_way():
    backwards = {
        (str(path.relative_to(PACKAGE)), stage)
        for path in MODULES
        for stage in set(imported_stages(path)) - {"__version__"}
        if STAGES.index(stage) > STAGES.index(path.relative_to(PACKAGE).with_suffix("").parts[0])
    }
    assert backwards == set()


def test_no_two_modules_share_a_name_even_in_the_plural():
    names = Counter(path.stem.removesuffix("s") for path in MODULES)
    assert [name for name, count in names.items() if count > 1] == []


def test_the_manifest_lists_every_file_of_the_package():
    files = {name for name in contents(PACKAGE) if "__pycache__" not in name}
    listed = (PACKAGE / "manifest.txt").read_text().split()
    assert set(listed) == files - {"manifest.txt", "py.typed"}
