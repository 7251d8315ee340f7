"""The contract of an executor: get trials into the store."""

from abc import ABC, abstractmethod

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
