"""Do a report's independent jobs side by side, in copies of the process that has its data."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")
_jobs: list[Callable[[], Any]] = []


@contextmanager
def side_by_side(jobs: list[Callable[[], T]], processes: int) -> Iterator[list[Callable[[], T]]]:
    """For each job, a function that gives its result or raises its error."""
    if min(processes, len(jobs)) < 2 or sys.platform != "linux":  # elsewhere, forking is unsafe
        yield jobs
        return
    _jobs[:] = jobs
    pool = ProcessPoolExecutor(
        min(processes, len(jobs)), multiprocessing.get_context("fork"), _begin
    )
    try:
        yield [pool.submit(_do, number).result for number in range(len(jobs))]
    except BaseException:
        for process in multiprocessing.active_children():
            process.kill()
        raise
    finally:
        pool.shutdown()
        _jobs.clear()


def _begin() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    parent: Any = multiprocessing.parent_process()
    threading.Thread(target=lambda: (parent.join(), os._exit(1)), daemon=True).start()


def _do(number: int) -> Any:
    return _jobs[number]()
