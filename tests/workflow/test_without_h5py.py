"""h5py is not installed on the newest Pythons, and only h5ad files need it."""

import sys
from importlib import metadata

from support import ROOT
from supportline.pipeline import libraries


def test_the_steps_do_not_ask_for_it(monkeypatch):
    def no_version(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", no_version)
    monkeypatch.setitem(sys.modules, "h5py", None)
    monkeypatch.setitem(sys.modules, "rdata", None)
    assert libraries.complaint(["h5py", "rdata"]).startswith("rdata is not installed. ")


def test_an_h5ad_file_is_refused_with_the_remedy(monkeypatch, cli):
    monkeypatch.setitem(sys.modules, "h5py", None)
    status, _, message = cli("inspect", min((ROOT / "tests/files/objects").glob("*.h5ad*")))
    assert status == 2
    assert "needs the library h5py" in message
