"""Zipping the package into one runnable file, which every other rule takes as input.

Snakemake runs this file on its own, so it imports nothing from the package.
Arguments: the zip, the manifest, the schema, and the files in the manifest's order.
"""

import os
import sys
import zipfile
from pathlib import Path

ENTRY = b"from supportline.pipeline.steps import main\n\nmain()\n"
SCHEMA = "workflow/schemas/config.schema.yaml"


def bundle(target: Path, manifest: Path, *sources: Path) -> None:
    names = [f"supportline/{name}" for name in (SCHEMA, *manifest.read_text().split())]
    contents = dict(zip(names, map(Path.read_bytes, sources), strict=True))
    part = target.with_name(f".{target.name}.part")
    with zipfile.ZipFile(part, "w") as archive:
        for name, content in {"__main__.py": ENTRY, **contents}.items():
            archive.writestr(zipfile.ZipInfo(name), content)  # undated, for the same bytes
    os.replace(part, target)


if __name__ == "__main__":
    bundle(*map(Path, sys.argv[1:]))
