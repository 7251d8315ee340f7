"""Run trials on a Slurm cluster, packed into a job array."""

import heapq
import importlib.util
import math
import shutil
import signal
import time
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from rforce.errors import InputError
from rforce.execution.executor import Executor, Listener, Terminated, duration_text, execute
from rforce.execution.local import Local
from rforce.execution.slurm_commands import (
    MEMORY_OPTIONS,
    Queue,
    QueueError,
    byte_count,
    checked_options,
    minutes,
    obeying,
)
from rforce.execution.store import Store, taking_turns
from rforce.part import Count, Positive
from rforce.planning.trial import Trial

_SECONDS_A_JOB = 300
"""Shorter jobs spend their time queueing and starting Python."""
_SAFETY = 3
"""A node may be this much slower than the estimate."""
_POLLS_WITHOUT_ANSWER = 60
_PAUSES_BEFORE_RETRYING = (1, 3, 8)
T = TypeVar("T")

Word = Annotated[str, Field(pattern=r"^[^\n\r]+$", coerce_numbers_to_str=True)]
Options = dict[Annotated[str, Field(pattern=r"^[\w-]+$")], bool | Word]


def _readable_by(parser: Any) -> BeforeValidator:
    return BeforeValidator(lambda value: parser(str(value)) and str(value))


class Slurm(Executor):
    """A job array on a Slurm cluster. The nodes must see the cache and the Python environment."""

    account: Word | None = None
    """The account to charge."""
    partition: Word | None = None
    """The partition."""
    qos: Word | None = None
    """The quality of service."""
    time: Annotated[str, _readable_by(minutes)] = "02:00:00"
    """Each job's time limit, as sbatch reads it: a bare number is minutes."""
    memory: Annotated[str, _readable_by(byte_count)] = "4G"
    """Each job's memory, as sbatch reads it: a bare number is megabytes."""
    cpus: Count = 1
    """Each job's cores. It runs as many trials at once, or fewer with more `threads` each."""
    setup: Annotated[tuple[str, ...], BeforeValidator(lambda v: [v] if type(v) is str else v)] = ()
    """Shell lines to run before Python, such as `module load`."""
    extra: Annotated[Options, AfterValidator(checked_options)] = Field(default_factory=dict)
    """Further options of sbatch, without their dashes. One for memory replaces `memory`."""
    max_jobs: Count = 500
    """The most jobs in an array. Keep it under the cluster's MaxArraySize and submit limit."""
    max_running: Count = 100
    """The most jobs that run at once. `workers` lowers it."""
    trials_per_job: Count | None = None
    """By default, about five minutes' worth."""
    poll: Positive = 10.0
    """The longest wait, in seconds, between two looks at the queue."""

    def memory_limit(self) -> tuple[float, str]:
        for name in self.extra.keys() & MEMORY_OPTIONS:
            each = byte_count(str(self.extra[name]))
            return each * (self.cpus if name == "mem-per-cpu" else 1), f"{name} gives a job"
        return byte_count(self.memory), f"executor.memory={self.memory} gives a job"

    def check(self, trials: list[Trial]) -> None:
        if not importlib.util.find_spec("submitit"):
            raise InputError("executor=slurm needs the `cluster` extra: pip install '.[cluster]'.")
        if missing := [
            name for name in ("sbatch", "squeue", "scancel", "srun") if not shutil.which(name)
        ]:
            raise InputError(
                f"executor=slurm: {missing[0]} is not on the PATH. Use executor=local."
            )
        if (threads := trials[0].threads or 1) > self.cpus:
            raise InputError(
                f"threads={threads} is more than a job's cores. Add executor.cpus={threads}."
            )
        longest = max(trial.cost.seconds for trial in trials)
        if longest > 60 * minutes(self.time):
            raise InputError(
                f"executor.time={self.time} is less than a trial takes: {duration_text(longest)}."
            )

    def width(self, trials: list[Trial], workers: int | None) -> int:
        each = max(1, self.cpus // (trials[0].threads or 1))
        return min(len(trials), each * min(len(self.packs(trials)), self._throttle(workers)))

    def _throttle(self, workers: int | None) -> int:
        return min(self.max_running, max(1, workers // self.cpus)) if workers else self.max_running

    def packs(self, trials: list[Trial]) -> list[list[Trial]]:
        """Share the trials out so that the jobs take about equally long."""
        if self.trials_per_job:
            size = max(self.trials_per_job, math.ceil(len(trials) / self.max_jobs))
            return [trials[first : first + size] for first in range(0, len(trials), size)]
        seconds = self.cpus * min(_SECONDS_A_JOB, 60 * minutes(self.time) / _SAFETY)
        wanted = math.ceil(sum(trial.cost.seconds for trial in trials) / seconds)
        packs: list[list[Trial]] = [
            [] for _ in range(max(1, min(wanted, self.max_jobs, len(trials))))
        ]
        loads = [(0.0, number) for number in range(len(packs))]
        for trial in sorted(trials, key=lambda trial: -trial.cost.seconds):
            load, lightest = loads[0]
            packs[lightest].append(trial)
            heapq.heapreplace(loads, (load + trial.cost.seconds, lightest))
        return packs

    def run(
        self, trials: list[Trial], store: Store, workers: int | None, listener: Listener
    ) -> None:
        """Submit and wait, and again for trials whose jobs died, until two rounds finish none."""
        queue, pending = Queue(store.root / "slurm", self.extra.get("clusters")), list(trials)
        submitted: list[str] = []
        fruitless_rounds = 0
        try:
            while pending and fruitless_rounds < 2:
                submitted += self._submit_unqueued(pending, store, queue, workers, listener)
                left = self._wait(pending, store, queue, listener)
                fruitless_rounds = fruitless_rounds + 1 if len(left) == len(pending) else 0
                pending = left
        except Terminated:
            listener.say("The jobs stay in the queue, and the same command picks them up.")
            raise
        except KeyboardInterrupt:
            for name in submitted:
                queue.cancel(name)
            raise
        logs = queue.folder / "".join(submitted[-1:])
        for trial in pending:
            listener.finished(
                trial, f"Its job ended twice without a result. See the logs in {logs}."
            )

    def _submit_unqueued(
        self,
        trials: list[Trial],
        store: Store,
        queue: Queue,
        workers: int | None,
        listener: Listener,
    ) -> list[str]:
        queue.folder.mkdir(parents=True, exist_ok=True)
        with taking_turns(queue.folder / "submit.lock"):
            waiting = _patiently(queue.waiting, "Slurm does not answer")
            if queued := sum(trial.id in waiting for trial in trials):
                listener.say(f"{queued} trials are already in Slurm's queue.")
            new = [trial for trial in trials if trial.id not in waiting and not store.has(trial)]
            if not new:
                return []
            packs = self.packs(new)
            submit = partial(self._submit, packs, store, queue, workers)
            name, array = _patiently(submit, "sbatch refused the executor's settings")
        listener.say(f"Submitted {len(new)} trials in {len(packs)} jobs, as Slurm job {array}.")
        return [name]

    def _submit(
        self, packs: list[list[Trial]], store: Store, queue: Queue, workers: int | None
    ) -> tuple[str, str]:
        """The array's name and its number."""
        import submitit

        name = queue.register([[trial.id for trial in pack] for pack in packs])
        chosen = {"account": self.account, "partition": self.partition, "qos": self.qos}
        options: dict[str, Any] = {key: value for key, value in chosen.items() if value}
        options |= {"cpus-per-task": self.cpus, "time": minutes(self.time), **self.extra}
        if not options.keys() & MEMORY_OPTIONS:
            options["mem"] = self.memory
        executor = submitit.SlurmExecutor(queue.folder / name)
        executor.update_parameters(
            job_name=name,
            setup=list(self.setup),
            additional_parameters=options,
            array_parallelism=self._throttle(workers),
            wckey=None,  # clusters that track these refuse one that they do not know
            use_srun=False,
            stderr_to_stdout=True,
        )
        try:
            with obeying(options):
                jobs = executor.map_array(_run_pack, packs, [store] * len(packs))
        except (
            submitit.core.utils.FailedJobError,
            submitit.core.utils.FailedSubmissionError,
        ) as error:
            # After a time-out the array may be queued all the same, without the work it is to read.
            queue.cancel(name)
            raise QueueError(str(error)) from error
        return name, jobs[0].job_id.partition("_")[0]

    def _wait(
        self, trials: list[Trial], store: Store, queue: Queue, listener: Listener
    ) -> list[Trial]:
        """Return the trials that left the queue without a result."""
        pause, unanswered, looks_since_gone = 0.5, 0, 0
        # A shared file system may show a job's last files a little after the job has gone.
        while trials and looks_since_gone < 3:
            time.sleep(pause)
            pause = min(1.3 * pause, self.poll)
            try:
                waiting, unanswered = queue.waiting(), 0
                looks_since_gone += waiting.isdisjoint(trial.id for trial in trials)
            except QueueError as error:
                unanswered += 1
                if unanswered == _POLLS_WITHOUT_ANSWER:
                    raise OSError(f"Slurm no longer answers: {error}") from error
            left = []
            for trial in trials:
                if store.has(trial):
                    listener.finished(trial, None)
                elif message := store.error(trial.id):
                    listener.finished(trial, message)
                else:
                    left.append(trial)
            trials = left
        return trials


def _patiently(call: Callable[[], T], failure: str) -> T:
    """A busy controller drops a call now and then."""
    for pause in _PAUSES_BEFORE_RETRYING:
        with suppress(QueueError):
            return call()
        time.sleep(pause)
    try:
        return call()
    except QueueError as error:
        raise InputError(f"executor=slurm: {failure}: {error}") from error


def _run_pack(trials: list[Trial], store: Store) -> None:
    """What a job does on its node."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # submitit would have it ignore scancel
    with closing(Local()) as local:
        execute(trials, local, store, None, Listener())
