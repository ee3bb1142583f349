"""Talking to the terminal: results on standard output; progress and refusals on standard error."""

import io
import logging
import re
import shutil
import signal
import sys
import textwrap
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from types import FrameType

from mrsunmix.model.progress import Monitor, Progress

REFUSED = 2
INTERRUPTED = 130

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # a label could redraw the screen
_REDRAW_S = 0.1
_BAR = 20


def say(text: str = "") -> None:
    _clear_progress()
    print(_CONTROL.sub("", text), flush=True)


def say_wrapped(text: str, indent: str = "") -> None:
    """Wrapped for a person at a terminal, and on one line for a program that reads it."""
    if sys.stdout.isatty():
        width = max(40, min(shutil.get_terminal_size().columns, 100))
        say(textwrap.fill(text, width, initial_indent=indent, subsequent_indent=indent + "  "))
    else:
        say(indent + text)


def say_table(rows: Sequence[Sequence[str]], indent: str = "  ") -> None:
    """The last column may be long, and is wrapped."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for *first, last in rows:
        start = "".join(cell.ljust(width + 2) for cell, width in zip(first, widths, strict=False))
        room = shutil.get_terminal_size().columns - len(indent + start) - 1
        lines = textwrap.wrap(last, room) if sys.stdout.isatty() and room > 24 else [last]
        say(indent + start + f"\n{indent}{' ' * len(start)}".join(lines))


def complain(message: str) -> None:
    print("mrsunmix:", _CONTROL.sub("", " ".join(message.split())), file=sys.stderr)


@contextmanager
def watching() -> Iterator[Monitor]:
    """A monitor that draws progress on a terminal and is cancelled by Ctrl-C."""
    cancel = threading.Event()

    def interrupt(number: int, frame: FrameType | None) -> None:
        # The first press stops at a safe point; only an impatient second one stops at once.
        if cancel.is_set():
            raise KeyboardInterrupt
        cancel.set()

    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():
            undo.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")
        if not sys.warnoptions:  # libraries' remarks on a bad file would bury the refusal
            undo.enter_context(warnings.catch_warnings(action="ignore"))
            logging.disable(logging.CRITICAL)
            undo.callback(logging.disable, logging.NOTSET)
        undo.callback(_clear_progress)
        yield Monitor(_ProgressLine() if sys.stderr.isatty() else None, cancel)


class _ProgressLine:
    def __init__(self) -> None:
        self._drawn = 0.0
        self._stage = ""

    def __call__(self, progress: Progress) -> None:
        if progress.stage == self._stage and time.monotonic() - self._drawn < _REDRAW_S:
            return
        self._drawn, self._stage = time.monotonic(), progress.stage
        line = progress.stage
        if progress.fraction is not None:
            line = f"[{'#' * round(_BAR * progress.fraction):<{_BAR}}] {line}"
        if progress.cost is not None:
            line += f": iteration {progress.iteration}, cost {progress.cost:.4g}"
        _redraw(_CONTROL.sub("", line))


def _clear_progress() -> None:
    if sys.stderr.isatty():
        _redraw("")


def _redraw(line: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    print(f"\r{line:<{width}.{width}}\r", end="", file=sys.stderr, flush=True)
