"""One whole job in a fresh process, for whichever mrsunmix is on the path. It prints JSON.

python speed_process.py INPUT FOLDER SETTINGS
"""

import json
import sys
import time
from collections import Counter
from pathlib import Path
from threading import Event

import psutil

import mrsunmix
from mrsunmix.export.bundle import write_bundle
from mrsunmix.model.progress import Monitor, Progress
from mrsunmix.model.project import Project, Run


class Watch(Event):
    """Stands in for Cancel, and notes how long the work goes without a look at it or a report."""

    def __init__(self) -> None:
        super().__init__()
        self.stage, self.stages = "Reading", Counter[str]()
        self.began = self._looked = self._reported = time.perf_counter()
        self.deaf, self.silent = (0.0, ""), (0.0, "")

    def is_set(self) -> bool:
        now = time.perf_counter()
        self.deaf, self._looked = max(self.deaf, (now - self._looked, self.stage)), now
        return False

    def report(self, progress: Progress) -> None:
        now = time.perf_counter()
        self.stages[self.stage] += now - self._reported
        self.silent = max(self.silent, (now - self._reported, self.stage))
        self.stage, self._reported = progress.stage, now


def peak_bytes() -> int:
    if sys.platform == "linux":  # getrusage would count the parent's peak too
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main(source: str, folder: str, settings: str) -> None:
    load, unmix = mrsunmix.load, mrsunmix.unmix
    interpreter, watch, cpu = peak_bytes(), Watch(), time.process_time()
    monitor = Monitor(watch.report, watch, "Reading")
    data = load(source, monitor=monitor)
    result = unmix(data, on_progress=watch.report, cancel=watch, **json.loads(settings))
    unmixed = time.perf_counter() - watch.began
    write_bundle(Project(data, result.recipe), Run.of(result, "Run"), folder, monitor)
    watch.report(Progress("Done"))
    figures = {
        "seconds": time.perf_counter() - watch.began,
        "unmixed": unmixed,
        "cpu": time.process_time() - cpu,
        "stages": watch.stages,
        "deaf": watch.deaf,
        "silent": watch.silent,
        "peak": peak_bytes(),
        "interpreter": interpreter,
        "data": data.mixtures.nbytes,
        "rank": result.rank,
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
