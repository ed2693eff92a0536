"""Names for tables, and safe folders for the names of tables and families.

The Snakefile runs this file on its own, so it imports nothing from the package.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePath

LONGEST_FOLDER = 80  # characters, before any hash is added
_SUFFIXES = (
    r"(?i)(\.(csv|tsv|txt|tab|tabular|diff|xlsx|xlsm|xls|ods|parquet|feather|arrow|rds|h5ad))?"
    r"(\.(gz|bgz|bz2|xz))?$"
)


def printable(path: str) -> str:
    """The path with escapes for any bytes that are not text, which a file's name may hold."""
    return path.encode(errors="backslashreplace").decode()


def table_name(path: str) -> str:
    """What a table is called when the user gives it no name: "de/liver.csv.gz" gives "liver"."""
    name = printable(PurePath(path).name)
    return re.sub(_SUFFIXES, "", name, count=1) or name


def table_names(paths: Iterable[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """The paths by distinct names, none of which is among `taken`.

    A table is named after its file. Where names clash, the folder is put in front, and then a
    number behind: a/de.csv, b/de.csv and b/de.tsv become a_de, b_de and b_de_2.
    """
    paths = list(dict.fromkeys(paths))
    taken = set(taken)
    n_uses = Counter([*map(table_name, paths), *taken])
    named: dict[str, str] = {}
    for path in paths:
        wanted = table_name(path)
        folder = printable(PurePath(path).parent.name)
        if n_uses[wanted] > 1 and folder:
            wanted = f"{folder}_{wanted}"
        name = wanted
        number = 1
        while name in named or name in taken:
            number += 1
            name = f"{wanted}_{number}"
        named[name] = path
    return named


def distinct(names: list[str]) -> list[str]:
    """Repeated names numbered as R does it: x, x.1, x.2."""
    taken = set(names)
    last_number: dict[str, int] = {}
    result = []
    for name in names:
        unique = name
        if name in last_number:
            while unique in taken:
                last_number[name] += 1
                unique = f"{name}.{last_number[name]}"
            taken.add(unique)
        else:
            last_number[name] = 0
        result.append(unique)
    return result


def family_title(table: str, family: str) -> str:
    """A family's name after its table's. A table that is not split has one family, "all"."""
    return table if family == "all" else f"{table}: {family}"


def folder_names(names: Iterable[str]) -> dict[str, str]:
    """A safe folder for each name, distinct from the others even ignoring case.

    A name that is safe and distinct is its own folder. Any other is made safe and gets a hash.
    """
    folders = {}
    for name in names:
        is_safe = _safe(name) == name
        folders[name] = name if is_safe else _safe_with_hash(name)
    n_uses = Counter(folder.lower() for folder in folders.values())
    for name, folder in folders.items():
        if n_uses[folder.lower()] > 1:
            folders[name] = _safe_with_hash(name)
    return folders


def _safe(name: str) -> str:
    """The name in characters that any file system takes: "T cells (CD4+)" gives "T_cells_CD4"."""
    replaced = re.sub(r"[^A-Za-z0-9._-]+", "_", name)
    return replaced[:LONGEST_FOLDER].strip("._-") or "unnamed"


def _safe_with_hash(name: str) -> str:
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()
    return f"{_safe(name)}-{digest[:8]}"
