"""Files that ship with the package, whether it runs from a clone, a wheel or a zip."""

from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path


def package_text(path: str) -> str:
    return files("supportline").joinpath(path).read_text(encoding="utf-8")


def workflow_file(path: str) -> Traversable:
    """A file of the workflow: inside a built package, or beside the source in a clone."""
    built = files("supportline").joinpath("workflow")
    if built.is_dir():
        return built.joinpath(path)
    clone = Path(__file__).parents[3]
    return clone / "workflow" / path
