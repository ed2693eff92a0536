import pytest
import supportline
from support import save
from supportline.cli import main


@pytest.fixture
def call(tmp_path):
    """Save a table under a name that says nothing, and call its hits."""

    def run(content, levels=None, **options):
        path = save(tmp_path / "table.dat", content)
        return supportline.call(path, levels or {"sl": [0.2], "bh": [0.1]}, **options)

    return run


@pytest.fixture
def cli(capsys):
    """Run the command line in this process. Gives the exit status, stdout and stderr."""

    def run(*arguments):
        with pytest.raises(SystemExit) as end:
            main(list(map(str, arguments)))
        return end.value.code, *capsys.readouterr()

    return run
