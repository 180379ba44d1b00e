import os
from contextlib import suppress

import pytest
from support import SHARED

import pyaco
from pyaco._cli import main

os.environ["MPLBACKEND"] = "Agg"

with suppress(ImportError):  # the tests of the port need only pytest
    from hypothesis import HealthCheck, settings

    settings.register_profile(
        "seeded",
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("other people's data files are not part of the project")
    return SHARED


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def read(tmp_path):
    def read_content(content, name="jobs.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return pyaco.read(path, **options)

    return read_content


@pytest.fixture
def cli(capsys, folder):
    """Runs a command, checks its exit status, and returns what it printed."""

    def run(*arguments, status=0):
        try:
            code = main(list(map(str, arguments)))
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed

    return run
