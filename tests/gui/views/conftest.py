import pytest

from mrsunmix.gui.views.tabs import ResultTabs
from tests.gui.views.screen import settle


@pytest.fixture
def tabs(qtbot):
    tabs = ResultTabs()
    qtbot.addWidget(tabs)
    tabs.resize(1020, 500)
    tabs.show()
    return tabs


@pytest.fixture
def show(tabs):
    """Show a scene on the tab of that name, and return the tab."""

    def show(scene, name):
        tab = getattr(tabs, name)
        tabs.show_scene(scene)
        tabs.setCurrentWidget(tab)
        settle(tabs)
        return tab

    return show
