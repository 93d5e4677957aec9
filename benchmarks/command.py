"""What the real command costs, in all and by stage."""

import contextlib
import os
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, field

import psutil

FIGURES = ("seconds", "processor_seconds", "peak_gb")
_SAMPLE_SECONDS = 0.05


@dataclass
class Cost:
    seconds: float
    processor_seconds: float
    peak_gb: float = 0.0
    stages: dict[str, "Cost"] = field(default_factory=dict)

    def __str__(self):
        return f"{self.seconds:6.1f} s, {self.processor_seconds:6.1f} s of processor time, {self.peak_gb:5.2f} GB"


def combined(statistic, costs):
    """Such as the least or the median of each figure."""
    return Cost(*(statistic(getattr(cost, name) for cost in costs) for name in FIGURES))


def measured(*arguments):
    """A stage's cost is all that is spent until the next one starts, so it is its own only with `operations.workers=1`.

    A stage's peak is sampled. That of the whole is the operating system's own figure.
    """
    start, marks, messages = time.perf_counter(), {"start-up": Cost(0.0, 0.0)}, []
    command = [sys.executable, "-m", "cable_pipeline", *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        threading.Thread(target=_watch_memory, args=(process, marks), daemon=True).start()
        for line in process.stderr:
            if line.startswith("["):
                marks[line.split()[-1]] = Cost(time.perf_counter() - start, sum(process.cpu_times()[:2]))
            else:
                messages.append(line)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("".join(messages))
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    whole = Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9)
    for (name, mark), end in zip(marks.items(), [*list(marks.values())[1:], whole], strict=True):
        whole.stages[name] = Cost(
            end.seconds - mark.seconds, end.processor_seconds - mark.processor_seconds, mark.peak_gb
        )
    return whole


def _watch_memory(process, marks):
    with contextlib.suppress(psutil.NoSuchProcess):
        while held := process.memory_info().rss:
            latest = list(marks.values())[-1]
            latest.peak_gb = max(latest.peak_gb, held / 1e9)
            time.sleep(_SAMPLE_SECONDS)
