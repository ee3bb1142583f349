"""One run as a single HTML page that needs no network, no script and no other file."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

from mrsunmix.assets import RESOURCES
from mrsunmix.charts.chart import Chart
from mrsunmix.charts.evidence import further_cautions
from mrsunmix.charts.figures import report_charts
from mrsunmix.charts.tables import as_text, shown_tables
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Project, Run
from mrsunmix.model.result import Result
from mrsunmix.model.table import Table
from mrsunmix.numerics.threads import across, sharing_cores
from mrsunmix.pipeline.scaling import RELATIVE
from mrsunmix.report import html_text as text
from mrsunmix.report.flags import other_answers
from mrsunmix.report.render import chart_bytes

_DPI = 200
_MOST_ROWS, _FIRST_ROWS = 60, 12
_MOST_COLUMNS, _COLUMNS_A_BLOCK = 28, 9
# Labels are escaped; the policy is a second line of defence.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_OUTDATED = "The project's data or preparation steps have changed since this run was made."


@sharing_cores()
def report_html(project: Project, run: Run, monitor: Monitor = UNWATCHED) -> str:
    result = run.result
    title = f"Unmixing of {result.data.name}" if result.data.name else "Unmixing report"
    warnings = [caution.text for caution in further_cautions(result)]
    warnings += [_OUTDATED] if project.is_outdated(run) else []
    tables = [_long_table(table) for table in shown_tables(run)]
    body = [
        _tag("h1", title),
        _tag("p", f"{text.data_in_words(result.data)}. Run: {run.name}.", "lead"),
        _tag("p", text.NOT_FOR_DIAGNOSIS, "notice"),
        _verdict(result),
        _section("Warnings", _list(warnings, "warnings")),
        _section("Result", *_result(run, tables[:1])),
        _section("Other plausible answers", _alternatives(result)),
        _section(
            "Figures", *_figures(report_charts(run, project.anatomy, monitor.quiet()), monitor)
        ),
        _section("Further tables", *tables[1:]),
        _section("Acquisition", _facts(text.acquisition_facts(result.data))),
        _section("Fit", _facts(text.fit_facts(result))),
        _section("Settings", _facts(text.settings_facts(result))),
        _section("Notes on reading and preparation", _list(result.data.notes, "notes")),
        _section("Methods", *_methods(result)),
    ]
    return _page(title, "\n".join(filter(None, body)))


def _page(title: str, body: str) -> str:
    style = (RESOURCES / "report.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
{_tag("title", title)}
<style>
{style}</style>
</head>
<body>
{body}
</body>
</html>
"""


def _verdict(result: Result) -> str:
    (_, word), *rest = text.verdict_facts(result)
    lines = [_tag("strong", f"Confidence: {word}")]
    lines += [_tag("p", words if title == "Why" else f"{title}: {words}") for title, words in rest]
    return f'<div class="verdict {escape(word)}">{"".join(lines)}</div>'


def _result(run: Run, tables: Sequence[str]) -> Iterable[str]:
    if run.result.explanation:
        yield _tag("p", run.result.explanation)
    yield from tables
    if text.lists_components(run):
        yield _tag("h3", "Components") * bool(tables) + _component_table(run)


def _long_table(table: Table) -> str:
    """A wide table is cut into blocks that fit a page, each with the first column."""
    shown = table.length if table.length <= _MOST_ROWS else _FIRST_ROWS
    lines = as_text(table, shown)
    width = min(len(lines[0]), _MOST_COLUMNS)
    parts = [_tag("h3", table.title)]
    for start in range(1, max(width, 2), _COLUMNS_A_BLOCK):
        header, *cells = ([line[0], *line[start:width][:_COLUMNS_A_BLOCK]] for line in lines)
        rows = ["".join(_tag("th", title) for title in header)]
        rows += ["".join(_tag("td", cell) for cell in row) for row in cells]
        parts.append(_table(rows, "numbers"))
    if shown < table.length or width < len(lines[0]):
        size = f"{table.length:,} rows and {len(table.columns)} columns"
        parts.append(_tag("p", f"This is the start. The exported table has {size}.", "small"))
    return "\n".join(parts)


def _alternatives(result: Result) -> str:
    entries = [
        f"<li>{escape(label)} {_tag('code', flags)}</li>" for label, flags in other_answers(result)
    ]
    hint = _tag("p", "Choose one in the window, or give its flags to mrsunmix run.", "small")
    return f"<ol>{''.join(entries)}</ol>{hint}" if entries else ""


def _component_table(run: Run) -> str:
    columns = text.component_columns(run)
    rows = ["".join(_tag("th", title) for title in columns)]
    for component, (name, *cells) in zip(
        run.components, zip(*columns.values(), strict=True), strict=True
    ):
        swatch = f'<span class="swatch" style="border-color: {escape(component.colour)}"></span>'
        rows.append(f"<td>{swatch}{escape(name)}</td>" + "".join(_tag("td", c) for c in cells))
    explained = set(columns) - (set() if RELATIVE in run.result.units else {"Units"})
    meanings = [f"{key}: {said}" for key, said in text.COLUMN_MEANINGS.items() if key in explained]
    return _table(rows, "components") + _tag("p", " ".join(meanings), "small")


def _figures(charts: Sequence[Chart], monitor: Monitor) -> Iterable[str]:
    pictures = across(lambda each: chart_bytes(each, "png", monitor.quiet(), _DPI), charts, monitor)
    for position, (chart, content) in enumerate(zip(charts, pictures, strict=True)):
        picture = base64.b64encode(content).decode()
        described = escape(f"{chart.title}. {chart.caption}")
        image = f'<img alt="{described}" src="data:image/png;base64,{picture}">'
        yield f"<figure>{_tag('figcaption', f'{position + 1}. {chart.title}')}{image}</figure>"


def _methods(result: Result) -> Iterable[str]:
    yield _tag("p", text.methods_paragraph(result))
    if citation := text.citation(result):
        yield _tag("p", f"[1] {citation}", "small")


def _section(title: str, *parts: str) -> str:
    return "\n".join([_tag("h2", title), *parts]) if any(parts) else ""


def _facts(facts: Iterable[text.Fact]) -> str:
    rows = [_tag("th", title) + _tag("td", value) for title, value in facts]
    return _table(rows, "facts") if rows else ""


def _table(rows: Iterable[str], style: str) -> str:
    return "\n".join([f'<table class="{style}">', *(f"<tr>{row}</tr>" for row in rows), "</table>"])


def _list(items: Sequence[str], style: str) -> str:
    entries = "\n".join(_tag("li", item) for item in items)
    return f'<ul class="{style}">\n{entries}\n</ul>' if items else ""


def _tag(name: str, content: str, style: str = "") -> str:
    """An element of plain text."""
    attributes = f' class="{style}"' if style else ""
    return f"<{name}{attributes}>{escape(content)}</{name}>"
