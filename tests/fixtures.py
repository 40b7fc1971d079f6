"""Fixtures that the tests of runs, reports and commands share."""

import pytest

from pdrstudio.cli.main import main
from pdrstudio.runs import plugins
from pdrstudio.tracking.catalogue import algorithms
from pdrstudio.tracking.declaration import DECLARED, TRACKERS
from tests.runs.made_up import write_walks


@pytest.fixture
def manifest(tmp_path):
    return write_walks(tmp_path)


@pytest.fixture
def command(capsys):
    """Runs a command, checks its exit status, and gives what it printed."""

    def run(*words, status=0):
        found = main([str(word) for word in words])
        printed = capsys.readouterr()
        assert found == status, printed.err
        assert "Traceback" not in printed.err
        return printed

    return run


@pytest.fixture
def forget_plugins(monkeypatch):
    for stage in DECLARED:
        monkeypatch.setitem(DECLARED, stage, algorithms(stage))
    monkeypatch.setattr(plugins, "_loaded_files", {})
    monkeypatch.setattr(plugins, "_loaded_entry_points", {})
    yield
    TRACKERS.clear()
    plugins._load_entry_points.cache_clear()
