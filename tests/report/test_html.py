import base64
import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from mrsunmix.charts.figures import report_charts
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.project import Component
from mrsunmix.model.trust import Caution
from mrsunmix.report.html import report_html
from tests.export.quick_reports import reports_without_figures  # noqa: F401
from tests.export.runs import with_result
from tests.fixtures.version_1 import DATA, PROJECT, RECIPE, RUN

MARKUP = '"><script>alert(1)</script>&lt;'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data + " "


@pytest.fixture(scope="module")
def marked_up():
    """A run in which everything that a user or a file can name is markup."""
    references = replace(DATA.references, names=(MARKUP, MARKUP))
    texts = {"name": MARKUP, "axis_units": MARKUP, "labels": (MARKUP,) * 5, "notes": (MARKUP,)}
    run = with_result(
        replace(RUN, name=MARKUP, components=(Component(MARKUP, "#000000", reference=0),) * 2),
        data=replace(DATA, references=references, **texts),
        recipe=replace(RECIPE, reading={"variable": MARKUP}),
        cautions=(Caution("rank-low", MARKUP),),
        explanation=MARKUP,
    )
    return run, Page(report_html(PROJECT, run))


def test_labels_stay_text(marked_up):
    _, page = marked_up
    assert "script" not in dict(page.tags)
    assert page.text.count(MARKUP) > 12


def test_every_figure_is_inside_the_file_and_not_blank(marked_up):
    run, page = marked_up
    links = [found[key] for _, found in page.tags for key in ("src", "href") if key in found]
    assert len(links) == len(report_charts(run)) > 3
    for link in links:
        kind, _, content = link.partition(",")
        assert kind == "data:image/png;base64"
        assert np.array(Image.open(io.BytesIO(base64.b64decode(content))).convert("L")).std() > 5


@pytest.mark.usefixtures("reports_without_figures")
def test_it_says_what_was_done_and_how_far_to_trust_it():
    text = Page(report_html(PROJECT, RUN)).text
    for words in (
        "For research, not for diagnosis",
        "It assumed independence.",
        "The answer is not unique.",
        "One voxel was empty.",
        "NAA (0.998)",
        "Cho (paired by hand)",
        "lack of fit of 10.0%",
        "random seed 7",
        "suggested a rank of 3",
        "0.25:4.5",
        "50 bootstrap resamples",
        METHODS["els-als-exp"].citation,
    ):
        assert words in text
    assert "3:3.25" not in text  # a step that was switched off
    assert "Jane" not in text and "have changed" not in text
    assert "have changed" in report_html(PROJECT, PROJECT.runs[1])


@pytest.mark.usefixtures("reports_without_figures")
def test_a_method_from_a_later_release_is_named_without_a_citation():
    text = Page(report_html(PROJECT, with_result(recipe=replace(RECIPE, method="later")))).text
    assert "“later”" in text and "[1]" not in text
