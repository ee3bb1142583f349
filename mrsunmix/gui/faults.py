"""What happens to an exception that nothing expected: a log entry, a message, and no exit."""

import traceback
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from types import TracebackType

from mrsunmix.errors import UnmixError
from mrsunmix.version import __version__

_LOG_LIMIT_BYTES = 2**20


class FaultHook:
    """For `sys.excepthook`. `report` gets a message, and the log if the fault was written there."""

    def __init__(self, log: Path, report: Callable[[str, Path | None], None]) -> None:
        self._log = log
        self._report = report

    def __call__(
        self, kind: type[BaseException], fault: BaseException, trace: TracebackType | None
    ) -> None:
        if isinstance(fault, UnmixError):
            self._report(str(fault), None)
            return
        cause = " ".join(f"{kind.__name__}: {fault}".split())[:160]
        message = f"mrsunmix met an unexpected fault ({cause}). Your data and runs are unchanged."
        try:
            self._write("".join(traceback.format_exception(kind, fault, trace)))
        except OSError:
            traceback.print_exception(kind, fault, trace)
            self._report(message, None)
        else:
            self._report(f"{message} The details are in {self._log}.", self._log)

    def _write(self, details: str) -> None:
        self._log.parent.mkdir(parents=True, exist_ok=True)
        if self._log.exists() and self._log.stat().st_size > _LOG_LIMIT_BYTES:
            self._log.replace(self._log.with_suffix(".old.log"))
        with self._log.open("a", encoding="utf-8") as log:
            log.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} mrsunmix {__version__}\n{details}\n")
