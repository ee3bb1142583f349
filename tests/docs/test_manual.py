"""The manual's snippets run, its links lead somewhere, and its method list is current."""

import re
import shlex
import shutil

import pytest

from docs import method_list
from mrsunmix.assets import DOCS, SAMPLE_DATA
from mrsunmix.cli import main

README = DOCS.parent / "README.md"
PAGES = [README, *sorted(DOCS.glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def snippets(page):
    found = FENCED.findall(page.read_text(encoding="utf-8"))
    return [(language, code) for language, code in found if language in ("python", "sh")]


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)], ids=lambda p: p.name)
def test_snippets_run(page, tmp_path, monkeypatch):
    shutil.copytree(SAMPLE_DATA, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in snippets(page):
        if language == "python":
            exec(code, names)
            continue
        for line in code.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True) or [""]
            if program == "mrsunmix":
                assert main(arguments) == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_page_is_in_the_contents():
    contents = prose(DOCS / "index.md")
    assert [p.name for p in PAGES[1:] if f"({p.name})" not in contents] == ["index.md"]


def test_the_method_list_is_current():
    assert method_list.PAGE.read_text(encoding="utf-8") == method_list.page()


def test_ci_runs_the_test_command_of_the_readme():
    command = next(line for line in README.read_text().splitlines() if "bin/pytest" in line)
    assert command in (README.parent / ".ci" / "run").read_text()
