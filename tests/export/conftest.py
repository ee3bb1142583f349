from dataclasses import replace

import pytest

from mrsunmix.export.formats import EXPORTS
from mrsunmix.model.project import Project
from tests.export.quick_reports import reports_without_figures  # noqa: F401
from tests.fixtures.version_1 import PROJECT, RUN


@pytest.fixture
def export(tmp_path):
    """Write one export of the example run, with any of its data's fields changed."""

    def write(name, run=RUN, filename=None, **changes):
        data = replace(run.result.data, **changes)
        run = replace(run, result=replace(run.result, data=data))
        (chosen,) = (entry for entry in EXPORTS if entry.name == name)
        assert chosen.applies(run)
        path = tmp_path / (filename or chosen.filename)
        chosen.write(Project(data, sources=PROJECT.sources, data_revision=2), run, path)
        return path

    return write
