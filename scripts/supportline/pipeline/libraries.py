"""Naming the libraries that are missing or too old. As a Snakemake module, we bypass pip's check.

The Snakefile runs this file on its own, so it imports nothing from the package.
"""

import re
import shlex
import sys
from collections.abc import Iterable
from importlib import metadata
from importlib.util import find_spec

# The oldest release of each library that the steps use. A test holds these equal to pyproject.toml.
OLDEST = {
    "fastjsonschema": "2.19",
    "h5py": "3.10",
    "jinja2": "3.1",
    "matplotlib": "3.8",
    "numpy": "1.26",
    "pandas": "2.1",
    "pillow": "10",
    "pyarrow": "24",
    "python-calamine": "0.5",
    "pyyaml": "6",
    "rdata": "1.0",
    "scipy": "1.12",
    "xlsxwriter": "3.2",
}
# Those that every call uses. pip lets a later install put an older one in place, with a warning.
FOR_CALLING = ("numpy", "pyarrow", "scipy")
# Those that may be absent. The reader of the one kind of file that needs it then says so.
_OPTIONAL = ("h5py",)
_IMPORTED_AS = {"pillow": "PIL", "python-calamine": "python_calamine", "pyyaml": "yaml"}


def complaint(libraries: Iterable[str] = OLDEST) -> str | None:
    """What is wrong with these libraries in this Python, with the command that mends it."""
    faults = {name: fault for name in libraries if (fault := _fault(name))}
    if not faults:
        return None
    requirements = [f"{name}>={OLDEST[name]}" for name in faults]
    command = shlex.join([sys.executable, "-m", "pip", "install", *requirements])
    return f"{'; '.join(faults.values())}. To install what is needed, run: {command}"


def _fault(name: str) -> str | None:
    try:
        installed = metadata.version(name)
    except metadata.PackageNotFoundError:
        installed = None
    if not installed:
        # Some ways of installing leave no record of the version.
        if name in _OPTIONAL or find_spec(_IMPORTED_AS.get(name, name)):
            return None
        return f"{name} is not installed"
    if _release(installed) < _release(OLDEST[name]):
        return f"{name} {installed} is too old"
    return None


def _release(version: str) -> list[int]:
    """The first three numbers, so that 1.12, 1.12.0 and 1.12.0.post1 are the same release."""
    numbers = [int(digits) for digits in re.findall(r"\d+", version)]
    return [*numbers, 0, 0, 0][:3]
