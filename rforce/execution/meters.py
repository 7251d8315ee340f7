"""Measure a running trial: its progress, its processor time and its peak memory."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from numba.core import event

from rforce.arrays import Array
from rforce.signals import Block, Phase
from rforce.simulation.loop import Observer, Setup, ports_for

Report = Callable[[float], None]
_SECONDS_BETWEEN_REPORTS = 0.25


class Progress(Observer):
    """Reports the share of a trial that is done. A training step counts for more than another."""

    def __init__(self, setup: Setup, report: Report) -> None:
        network, learner, signal = setup.network, setup.learner, setup.signal
        step = network.cost(ports_for(signal, learner), network.operator is None).seconds
        self._costs = step, step + learner.cost(network).seconds, step
        self._total = sum(
            c * len(steps) for c, steps in zip(self._costs, signal.phases, strict=True)
        )
        self._done, self._report, self._last = 0.0, report, time.monotonic()
        self._learned: float | None = None

    def observe(self, phase: Phase, block: Block, outputs: Array) -> None:
        self._done += self._costs[phase] * len(block)
        self._tell()

    def learning(self, share: float) -> None:
        self._learned = share
        self._tell()

    def _tell(self) -> None:
        if time.monotonic() - self._last >= _SECONDS_BETWEEN_REPORTS:
            self._last, done = time.monotonic(), self._done / self._total
            self._report(float(done if self._learned is None else (4 * self._learned + done) / 5))


class Stopwatch(event.Listener):
    """Counts this thread's processor time, which neither helpers nor other work inflate."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._compiling = 0

    def so_far(self) -> float:
        """The seconds, while it is running."""
        return self.seconds + time.thread_time()

    @contextmanager
    def running(self) -> Iterator[None]:
        self.seconds -= time.thread_time()
        with event.install_listener("numba:compiler_lock", self):
            yield
        self.seconds += time.thread_time()

    def on_start(self, _: event.Event) -> None:
        self._compiling += 1
        if self._compiling == 1:
            self.seconds += time.thread_time()

    def on_end(self, _: event.Event) -> None:
        self._compiling -= 1
        if self._compiling == 0:
            self.seconds -= time.thread_time()


def reset_peak_memory() -> None:
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def peak_memory_mb() -> float:
    """The process's largest size since the reset on Linux, and its present size elsewhere."""
    with suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return int(peak[1]) * 1024 / 1e6
    return psutil.Process().memory_info().rss / 1e6
