"""Undo and redo over frozen states, which share their arrays and so cost almost nothing."""

from collections import deque
from dataclasses import dataclass
from typing import Generic, TypeVar

State = TypeVar("State")

DEPTH = 50  # a removed run keeps its prepared data alive until it drops out of the history


@dataclass(frozen=True)
class _Edit(Generic[State]):
    label: str
    state: State


class History(Generic[State]):
    def __init__(self) -> None:
        self._past: deque[_Edit[State]] = deque(maxlen=DEPTH)
        self._future: deque[_Edit[State]] = deque()

    @property
    def undo_label(self) -> str | None:
        return self._past[-1].label if self._past else None

    @property
    def redo_label(self) -> str | None:
        return self._future[-1].label if self._future else None

    def record(self, label: str, before: State) -> None:
        self._past.append(_Edit(label, before))
        self._future.clear()

    def undo(self, present: State) -> State:
        return _step(self._past, self._future, present)

    def redo(self, present: State) -> State:
        return _step(self._future, self._past, present)


def _step(source: deque[_Edit[State]], target: deque[_Edit[State]], present: State) -> State:
    if not source:
        return present
    edit = source.pop()
    target.append(_Edit(edit.label, present))
    return edit.state
