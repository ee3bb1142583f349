import shlex

import pytest

from mrsunmix.cli import main
from tests.export.quick_reports import reports_without_figures  # noqa: F401


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in this process and in an empty folder; return what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        assert main([*shlex.split(line), *map(str, more)]) == status
        printed = capsys.readouterr()
        if status == 2:
            assert printed.err.startswith("mrsunmix: ") and printed.err.count("\n") == 1
            return printed.err
        assert printed.err == ""
        return printed.out

    return run
