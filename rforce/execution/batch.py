"""Carry out a plan: find what the store lacks, and have the executor compute it."""

from dataclasses import dataclass, field

from rforce.execution.executor import Executor, Listener
from rforce.execution.store import Store
from rforce.planning.trial import Trial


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

    class Recording(Listener):
        def say(self, message: str) -> None:
            listener.say(message)

        def progressed(self, trial: Trial, share: float) -> None:
            listener.progressed(trial, share)

        def finished(self, trial: Trial, error: str | None) -> None:
            if error is not None:
                execution.errors[trial.id] = error
                store.note_error(trial.id, error)
            listener.finished(trial, error)

    listener.begin(missing, len(execution.cached))
    try:
        if missing:
            executor.run(missing, store, workers, Recording())
    except KeyboardInterrupt:
        execution.interrupted = True
    finally:
        listener.end()
    return execution
