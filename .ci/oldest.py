"""Checking that the oldest libraries which pyproject.toml allows give the same results.

`pins` prints them as pip constraints. `compare OLDEST CURRENT` runs the example with two
`supportline` commands, and fails if their files differ.
"""

import json
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def print_pins() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for requirement in project["dependencies"]:
        parts = re.match(r"([\w-]+)(?:\[\w+\])?>=([\d.]+)", requirement)
        if parts is None:
            sys.exit(f"pyproject.toml: {requirement} names no oldest version.")
        print(f"{parts[1]}=={parts[2]}")


def substance(path: Path) -> object:
    """What must be the same. Pixels vary with matplotlib, and some files name the versions."""
    if path.suffix in (".png", ".html"):
        return path.stat().st_size > 0
    if path.name == "run.json":
        return json.loads(path.read_bytes()) | {"versions": None}
    if path.suffix == ".xlsx":
        from python_calamine import CalamineWorkbook

        workbook = CalamineWorkbook.from_path(path)
        return {name: workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names}
    return path.read_bytes()


def run_example(command: str) -> dict[str, object]:
    """The substance of each result, by its name."""
    with tempfile.TemporaryDirectory() as out:
        arguments = ["run", "--config", "config/config.yaml", "--out", out]
        subprocess.run([Path(command).absolute(), *arguments], cwd=ROOT, check=True)
        files = {path.relative_to(out): path for path in Path(out).rglob("*") if path.is_file()}
        return {
            str(name): substance(path)
            for name, path in files.items()
            if not any(part.startswith(".") for part in name.parts)
        }


def compare(oldest_command: str, current_command: str) -> None:
    oldest, current = run_example(oldest_command), run_example(current_command)
    differing = sorted(name for name in oldest | current if oldest.get(name) != current.get(name))
    if differing:
        sys.exit(f"With the oldest libraries, these files differ: {', '.join(differing)}")
    print(f"The oldest libraries give the same {len(current)} files.")


if __name__ == "__main__":
    if sys.argv[1] == "pins":
        print_pins()
    else:
        compare(*sys.argv[2:])
