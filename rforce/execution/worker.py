"""A process that computes one trial after another, and the handle that its parent holds.

A pool from joblib or the standard library dies whole when one of its workers is killed.
"""

import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # a worker is started before anything heavy is imported
    from rforce.execution.store import Store
    from rforce.planning.trial import Trial

_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class WorkerDiedError(Exception):
    pass


class Worker:
    def __init__(self) -> None:
        environment = os.environ | dict.fromkeys(_ONE_THREAD, "1")
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "rforce.execution.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            # Ctrl-C is for the parent, which then ends the workers. A new session would do that
            # too, but Linux would then ignore the user's `nice`.
            process_group=0,
            creationflags=getattr(
                subprocess, "CREATE_NEW_PROCESS_GROUP", 0
            ),  # the same, on Windows
        )

    def run(self, trial: "Trial", store: "Store", progress: Callable[[float], None]) -> str | None:
        """Return the trial's error, if any. `progress` is told the share done, now and then."""
        assert self._process.stdin
        assert self._process.stdout
        try:
            pickle.dump((trial, store), self._process.stdin)
            self._process.stdin.flush()
            while isinstance(reply := pickle.load(self._process.stdout), float):
                progress(reply)
            return reply
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            self.stop()
            raise WorkerDiedError(f"status {self._process.returncode}") from error

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()


_spares: list[Worker] = []


def start_spare() -> None:
    """Let a first worker load its libraries while the command is still planning."""
    _spares.append(Worker())


def take_worker() -> Worker:
    return _spares.pop() if _spares else Worker()


def stop_spares() -> None:
    while _spares:
        _spares.pop().stop()


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a plug-in's print() must not end up among the replies
    requests: queue.Queue[tuple[Trial, Store]] = queue.Queue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:  # the pipe closes however the parent ends, even by kill -9
            os._exit(0)

    def reply(message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    # On Windows, loading a library deadlocks while another thread waits on stdin.
    gc.disable()
    from rforce.execution.runner import load_kernels, run_trial

    load_kernels()
    gc.freeze()
    gc.enable()
    threading.Thread(target=listen, daemon=True).start()
    while True:
        reply(run_trial(*requests.get(), reply))


if __name__ == "__main__":
    _serve()
