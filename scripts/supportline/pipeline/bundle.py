"""Zipping the package into one runnable file, which every other rule takes as input.

Snakemake runs this file on its own, so it imports nothing from the package.
Arguments: the zip, a folder, and within that the manifest, the schema, and the manifest's files.
"""

import marshal
import os
import sys
import zipfile
from importlib.util import MAGIC_NUMBER, source_hash
from pathlib import Path

ENTRY = b"from supportline.pipeline.dispatch import main\n\nmain()\n"
SCHEMA = "workflow/schemas/config.schema.yaml"


def bundle(target: Path, manifest: Path, *sources: Path) -> None:
    names = [f"supportline/{name}" for name in (SCHEMA, *manifest.read_text().split())]
    contents = dict(zip(names, map(Path.read_bytes, sources), strict=True))
    # Python cannot cache bytecode in a zip. Another version of it passes over these files.
    modules = {name: source for name, source in contents.items() if name.endswith(".py")}
    contents |= {f"{name}c": _compiled(name, source) for name, source in modules.items()}
    part = target.with_name(f".{target.name}.part")
    with zipfile.ZipFile(part, "w") as archive:
        for name, content in {"__main__.py": ENTRY, **contents}.items():
            archive.writestr(zipfile.ZipInfo(name), content)  # undated, for the same bytes
    os.replace(part, target)


def _compiled(name: str, source: bytes) -> bytes:
    """The layout is PEP 552's, with the flag for a hash that is not checked."""
    header = MAGIC_NUMBER + (1).to_bytes(4, "little") + source_hash(source)
    return header + marshal.dumps(compile(source, name, "exec", dont_inherit=True))


if __name__ == "__main__":
    zip_file, folder, *files = map(Path, sys.argv[1:])
    bundle(zip_file, *(folder / file for file in files))
