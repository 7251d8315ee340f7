"""Get trials into the store: the contract of an executor, a run on one, and what it would cost."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from rforce.execution.store import Store
from rforce.part import Part
from rforce.planning.trial import Trial


class Listener:
    """Told how a run is going. This one says nothing."""

    def say(self, message: str) -> None:
        """Something that the user should read."""

    def begin(self, trials: list[Trial], cached: int) -> None:
        """These trials are about to be computed."""

    def progressed(self, trial: Trial, share: float) -> None:
        """This share of one of them is done."""

    def finished(self, trial: Trial, error: str | None) -> None:
        """One of them is in the store, or hit this error."""

    def end(self) -> None:
        """No more will finish."""


class Relay(Listener):
    """Passes on the news of each trial, so that one progress display can span several runs."""

    def __init__(self, listener: Listener) -> None:
        self.say, self.finished = listener.say, listener.finished  # type: ignore[method-assign]
        self.progressed = listener.progressed  # type: ignore[method-assign]


class Terminated(KeyboardInterrupt):
    """The process was told to end, but not by someone at its keyboard."""


class Executor(Part, ABC):
    """Where trials are computed."""

    config_group = "executor"

    @abstractmethod
    def memory_limit(self) -> tuple[float, str]:
        """The bytes that one trial may use, and who sets that, as in "this machine has"."""

    def check(self, trials: list[Trial]) -> None:
        """Raise `InputError` if these trials cannot be run here. A dry run does not ask."""

    @abstractmethod
    def width(self, trials: list[Trial], workers: int | None) -> int:
        """How many of these trials run at once."""

    @abstractmethod
    def run(
        self, trials: list[Trial], store: Store, workers: int | None, listener: Listener
    ) -> None:
        """Compute the trials, telling the listener of each as it finishes."""

    def close(self) -> None:
        """Let go of whatever was kept for a further `run`."""


@dataclass
class Execution:
    """How a run went, beside what the store holds."""

    cached: set[str] = field(default_factory=set)
    errors: dict[str, str] = field(default_factory=dict)
    interrupted: bool = False


def take_stock(
    trials: list[Trial], store: Store, listener: Listener
) -> tuple[Execution, list[Trial]]:
    """What is cached, and what is left to compute."""
    execution, missing = Execution(), []
    for trial in trials:
        store.discard_damaged(trial, listener.say)
        if store.has(trial):
            execution.cached.add(trial.id)
        else:
            missing.append(trial)
            store.note_error(trial.id, None)
    return execution, missing


def execute(
    trials: list[Trial], executor: Executor, store: Store, workers: int | None, listener: Listener
) -> Execution:
    execution, missing = take_stock(trials, store, listener)

    def finished(trial: Trial, error: str | None) -> None:
        if error is not None:
            execution.errors[trial.id] = error
            store.note_error(trial.id, error)
        listener.finished(trial, error)

    recording = Relay(listener)
    recording.finished = finished  # type: ignore[method-assign]
    listener.begin(missing, len(execution.cached))
    try:
        if missing:
            executor.run(missing, store, workers, recording)
    except KeyboardInterrupt:
        execution.interrupted = True
    finally:
        listener.end()
    return execution


def estimate(
    trials: list[Trial], executor: Executor, workers: int | None, store: Store | None
) -> str:
    missing = [trial for trial in trials if store is None or not store.has(trial)]
    count = f"{len(trials):,} trial{'s' * (len(trials) != 1)}"
    text = f"{count}, {len(trials) - len(missing):,} cached, {len(missing):,} to run."
    if not missing:
        return text
    width = executor.width(missing, workers)
    seconds = [trial.cost.seconds for trial in missing]
    memory = max(trial.cost.memory for trial in missing)
    elapsed, work = duration_text(max(sum(seconds) / width, *seconds)), duration_text(sum(seconds))
    return (
        f"{text}\nEstimated time: {elapsed} with {width} at once ({work} on one core).\n"
        f"Estimated memory: {memory / 1e9:.1f} GB a trial, {width * memory / 1e9:.1f} GB in all."
    )


def duration_text(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.{0 if seconds >= 10 * length else 1}f} {unit}"
    return f"{max(seconds, 1):.0f} s"
