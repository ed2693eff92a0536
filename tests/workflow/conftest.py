import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from support import copy_project, execute


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """The working tree as a git repository, tagged v1."""
    folder = copy_project(tmp_path_factory.mktemp("repository"))
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    git += ["-c", "commit.gpgSign=false", "-c", "tag.gpgSign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Test"], ["tag", "v1"]):
        execute(*git, *arguments, cwd=folder)
    return folder


@pytest.fixture
def bare_python(tmp_path):
    """A Python, not on PATH and with a space in its path, that has only the dependencies."""
    folder = tmp_path / "my env"
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": folder}))
    # A folder named in a .pth file is searched, but its own .pth files, and so our editable
    # install, are not read.
    (packages / "dependencies.pth").write_text(str(Path(pytest.__file__).parents[1]))
    python = folder / "bin" / Path(sys.executable).name
    assert "No module named" in execute(python, "-c", "import supportline", status=1, cwd=folder)
    return python
