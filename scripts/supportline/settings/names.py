"""Names for tables, and safe folders for the names of tables and families.

The Snakefile runs this file on its own, so it imports nothing from the package.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePath

LONGEST = 80
_SUFFIXES = (
    r"(?i)(\.(csv|tsv|txt|tab|tabular|diff|xlsx|xlsm|xls|ods|parquet|feather|arrow|rds|h5ad))?"
    r"(\.(gz|bgz|bz2|xz))?$"
)


def printable(path: str) -> str:
    """A file's name may hold bytes that are not text."""
    return path.encode(errors="backslashreplace").decode()


def table_name(path: str) -> str:
    """What a table is called when the user gives it no name."""
    name = printable(PurePath(path).name)
    return re.sub(_SUFFIXES, "", name, count=1) or name


def table_names(paths: Iterable[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """A name for each path: its file's, with its folder's or a number where that is not unique."""
    paths, taken = list(dict.fromkeys(paths)), set(taken)
    counts = Counter([*map(table_name, paths), *taken])
    named: dict[str, str] = {}
    for path in paths:
        stem, parent = table_name(path), printable(PurePath(path).parent.name)
        name = wanted = f"{parent}_{stem}" if counts[stem] > 1 and parent else stem
        number = 1
        while name in named or name in taken:
            number += 1
            name = f"{wanted}_{number}"
        named[name] = path
    return named


def distinct(names: list[str]) -> list[str]:
    """Repeated names numbered as R does it: x, x.1, x.2."""
    taken, seen, result = set(names), dict[str, int](), []
    for name in names:
        unique = name
        while name in seen and unique in taken:
            seen[name] += 1
            unique = f"{name}.{seen[name]}"
        seen.setdefault(name, 0)
        taken.add(unique)
        result.append(unique)
    return result


def family_title(table: str, family: str) -> str:
    return table if family == "all" else f"{table}: {family}"


def folder_names(names: Iterable[str]) -> dict[str, str]:
    """A safe folder for each name: the name itself where possible, distinct even ignoring case."""
    names = list(names)
    plain = {name: _plain(name) for name in names}
    folders = {name: name if plain[name] == name else _marked(name) for name in names}
    taken = Counter(folder.lower() for folder in folders.values())
    return {
        name: folder if taken[folder.lower()] == 1 else _marked(name)
        for name, folder in folders.items()
    }


def _plain(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9._-]+", "_", name)[:LONGEST].strip("._-") or "unnamed"


def _marked(name: str) -> str:
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()
    return f"{_plain(name)}-{digest[:8]}"
