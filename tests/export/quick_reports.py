"""Drawing takes most of the time of writing a report, and most tests never look at it."""

import pytest


@pytest.fixture
def reports_without_figures(monkeypatch):
    monkeypatch.setattr("mrsunmix.report.html.report_charts", lambda *arguments: [])
