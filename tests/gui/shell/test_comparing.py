from mrsunmix.gui.dialogs.compare import CompareDialog
from mrsunmix.jdc.papers import ACDC_LU_PAPER
from mrsunmix.methods.published import published_options
from tests.gui.views.screen import cells


def compare(user, choice=None):
    user.open_sample("metabolites")
    user.click(user.sidebar.settings.compare)
    dialog = user.dialog(CompareDialog)
    if choice:
        user.click(choice, dialog)
    user.click("Start 5 runs", dialog)
    user.settle()
    return user.tabs.compare


def test_compare_opens_on_a_set_of_methods_that_differ(user):
    tab = compare(user)
    assert len({run.result.recipe.method for run in user.runs}) == 5
    assert len(set(cells(tab.table)["Answer"])) >= 3
    assert tab.plot.chart.name == "comparison" and not tab.mode.isVisible()


def test_a_papers_solvers_are_compared_from_one_start(user):
    tab = compare(user, ACDC_LU_PAPER.short)
    assert [run.result.recipe.method for run in user.runs] == list(ACDC_LU_PAPER.compared)
    panels, table = tab.plot.chart.panels, cells(tab.table)
    assert [panel.x.label for panel in panels] == ["Iteration", "Processor seconds"] * 2
    assert panels[1].title == panels[3].title == "All from the identity"
    assert table["Iterations"][2] == str(len(user.runs[2].result.cost))
    assert float(table["Operations"][0]) > float(table["Operations"][1])
    assert table["Answer"][2] == table["Answer"][4] != table["Answer"][0]
    user.select(tab.mode, 0)
    assert tab.plot.chart.name == "comparison" and "Iterations" not in cells(tab.table)


def test_one_switch_sets_every_option_of_the_paper(user):
    user.open_sample("metabolites")
    panel = user.sidebar.settings
    assert not panel.published.isVisible()
    user.choose_method("lm-sym")
    user.click(panel.published)
    assert panel.advanced.values().items() >= published_options("lm-sym").items()
    assert user.unmix().recipe.options["start"] == "random"
    assert user.runs[0].name.endswith("as published") and panel.published.isChecked()

    user.type(panel.advanced.fields["starts"].line, "2")
    assert not panel.published.isChecked()
    user.click(panel.published)
    user.click(panel.published)
    assert panel.advanced.values() == {
        n: f.option.default for n, f in panel.advanced.fields.items()
    }
