from tests.export.quick_reports import reports_without_figures  # noqa: F401
