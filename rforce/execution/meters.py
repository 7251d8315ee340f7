"""What a trial costs: processor time without compiling, and peak memory."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from numba.core import event


class Stopwatch(event.Listener):
    """Counts processor time, so that other work on the machine does not inflate it."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._compiling = 0

    @contextmanager
    def running(self) -> Iterator[None]:
        self.seconds -= time.process_time()
        with event.install_listener("numba:compiler_lock", self):
            yield
        self.seconds += time.process_time()

    def on_start(self, _: event.Event) -> None:
        self._compiling += 1
        if self._compiling == 1:
            self.seconds += time.process_time()

    def on_end(self, _: event.Event) -> None:
        self._compiling -= 1
        if self._compiling == 0:
            self.seconds -= time.process_time()


def reset_peak_memory() -> None:
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def peak_memory_mb() -> float:
    """The process's largest size since the reset on Linux, and its present size elsewhere."""
    with suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return int(peak[1]) * 1024 / 1e6
    return psutil.Process().memory_info().rss / 1e6
