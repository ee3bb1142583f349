import os

# Before NumPy and Qt load: small matrices gain nothing from threads, and tests need no screen.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("PYTEST_QT_API", "pyside6")

from pathlib import Path

import pytest
from hypothesis import settings

from mrsunmix.errors import UnmixError
from mrsunmix.gui.display import check_display


def why_no_window():
    try:
        check_display()
    except UnmixError as refusal:
        if os.environ.get("CI"):
            raise
        return str(refusal)
    return None


NO_WINDOW = why_no_window()
pytest_plugins = [] if NO_WINDOW else ["pytestqt.plugin"]
collect_ignore = ["gui"] if NO_WINDOW else []


def pytest_terminal_summary(terminalreporter):
    if NO_WINDOW:
        terminalreporter.write_line(f"The window's tests were left out. {NO_WINDOW}", yellow=True)


settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets, which is not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not beside this checkout")
    return folder
