"""Run trials side by side, within the cores and the memory that this process may really use."""

import queue
import threading
from collections import deque
from dataclasses import replace

from rforce.execution.executor import Executor, Listener
from rforce.execution.store import Store
from rforce.execution.worker import Worker, WorkerDiedError, take_worker
from rforce.machine import free_memory, threads_for, total_memory, usable_cores
from rforce.planning.trial import Trial

_Events = queue.Queue[tuple[Trial, float | str | None]]
"""A trial with the share of it that is done, or, once it has ended, with any error."""


class Local(Executor):
    """Worker processes on this machine, which share its cores evenly."""

    def __post_init__(self) -> None:
        self._workers: dict[int, Worker] = {}
        self._pending: deque[Trial] = deque()

    def memory_limit(self) -> tuple[float, str]:
        return total_memory(), "this machine has"

    def width(self, trials: list[Trial], workers: int | None) -> int:
        largest = max((trial.cost.memory for trial in trials), default=1.0)
        if len(trials) <= 1:
            return 1
        fitting = int(free_memory() // largest)
        workers = workers or usable_cores() // (trials[0].threads or 1)
        return max(1, min(workers, fitting, len(trials)))

    def run(
        self, trials: list[Trial], store: Store, workers: int | None, listener: Listener
    ) -> None:
        width = self.width(trials, workers)
        threads = threads_for(trials[0].threads, width)
        self._pending = deque(replace(trial, threads=threads) for trial in trials)
        done: _Events = queue.Queue()
        self._starting = threading.Lock()
        self._stopped = False
        for slot in range(width):
            threading.Thread(target=self._feed, args=(slot, store, done), daemon=True).start()
        try:
            for _ in trials:
                while isinstance((event := done.get())[1], float):
                    listener.progressed(event[0], event[1])
                listener.finished(*event)  # type: ignore[arg-type]
        except BaseException:
            with self._starting:
                self._stopped = True
                self.close()
            raise

    def close(self) -> None:
        while self._workers:
            self._workers.popitem()[1].stop()

    def _feed(self, slot: int, store: Store, done: _Events) -> None:
        while not self._stopped:
            try:
                trial = self._pending.popleft()
            except IndexError:
                return
            done.put((trial, self._attempt_twice(slot, trial, store, done)))

    def _attempt_twice(self, slot: int, trial: Trial, store: Store, done: _Events) -> str | None:
        for _ in range(2):
            try:
                with self._starting:
                    if self._stopped:
                        return "Stopped."
                    if slot not in self._workers:
                        self._workers[slot] = take_worker()
                    worker = self._workers[slot]
                return worker.run(trial, store, lambda share: done.put((trial, share)))
            except (WorkerDiedError, OSError) as error:
                self._workers.pop(slot, None)
                cause = error
        return f"Its worker died twice ({cause}). It may have run out of memory."
