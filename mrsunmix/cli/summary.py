"""A run in the terminal."""

from collections.abc import Collection, Sequence
from pathlib import Path

from mrsunmix.charts.evidence import further_cautions
from mrsunmix.charts.tables import as_text, shown_tables
from mrsunmix.charts.words import percent
from mrsunmix.cli.terminal import say, say_table, say_wrapped
from mrsunmix.export.bundle import bundle_formats, earlier_exports
from mrsunmix.model.project import Run
from mrsunmix.model.table import Table
from mrsunmix.report import html_text as text
from mrsunmix.report.flags import other_answers

_MOST_ROWS, _FIRST_ROWS = 60, 5
_MOST_COLUMNS = 10


def summarise(run: Run) -> None:
    result = run.result
    for title, words in text.verdict_facts(result):
        say_wrapped(f"{title}: {words}")
    say(f"\n{result.data.name or 'Data'}: {text.data_in_words(result.data)}")
    for note in result.data.notes:
        say_wrapped(f"Note: {note}")
    say_wrapped(
        f"Method {result.recipe.method}, rank {result.rank}: {result.stop_reason} in "
        f"{result.seconds:.1f} s, with a lack of fit of {percent(result.fit.lack_of_fit)}."
    )
    if result.explanation:
        say_wrapped(result.explanation)
    for position, table in enumerate(shown_tables(run)):
        _show_table(table, _MOST_ROWS if position == 0 else _MOST_ROWS // 3)
    if text.lists_components(run):
        columns = text.component_columns(run)
        say()
        say_table([list(columns), *zip(*columns.values(), strict=True)])
    say()
    for caution in further_cautions(result):
        say_wrapped(f"Warning: {caution.text}")
    # Complete flags take the place of the user's own, where the released kind adds to them.
    how = "run with" if result.alternatives else "add"
    for label, flags in other_answers(result):
        say(f"Another answer: {label} To see it, {how} {flags}")


def _show_table(table: Table, most_rows: int) -> None:
    """A wide table keeps its last columns too, since flags and faults stand there."""
    shown = table.length if table.length <= most_rows else _FIRST_ROWS
    rows = as_text(table, shown)
    if is_wide := len(rows[0]) > _MOST_COLUMNS:
        rows = [[*row[: _MOST_COLUMNS - 3], "...", *row[-2:]] for row in rows]
    say(f"\n{table.title}")
    say_table(rows)
    if shown < table.length or is_wide:
        say(f"  The file has the whole table ({table.length:,} x {len(table.columns)}).")


def list_written(run: Run, written: Sequence[Path], also: Collection[str]) -> None:
    folder = written[0].parent
    say_wrapped(f"Wrote {', '.join(path.name for path in written)} in {folder}")
    for export in bundle_formats(also):
        if not export.applies(run):
            say(f"Not written, because it does not apply to this result: {export.label}")
    if earlier := ", ".join(path.name for path in earlier_exports(folder, written)):
        say_wrapped(f"Warning: The folder also holds {earlier}, not from this run.")
