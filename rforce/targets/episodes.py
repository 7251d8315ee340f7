"""Targets whose phases are counted in episodes, their timetable, and their pulses."""

from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.part import Index, TrialLayout
from rforce.signals import Phases, Timing
from rforce.targets.base import Target
from rforce.targets.trials import Episode, Trials

PULSE = 0.05
"""The length of an input pulse, in seconds."""
MOST_EPISODES = 1_000_000


class EpisodicTarget(Target):
    """A task whose phases are counted in episodes."""

    settle_episodes: Index = 10
    """The episodes of the settle phase, unless `duration.settle` is set."""
    train_episodes: Index = 1000
    """The episodes of the train phase, unless `duration.train` is set."""
    test_episodes: Index = 500
    """The episodes of the test phase, unless `duration.test` is set."""

    def unused_settings(self, trial: TrialLayout) -> dict[str, str]:
        timed = [phase for phase in ("settle", "train", "test") if phase in trial.given]
        if "test" in timed and "extrapolation_episodes" in self.settings():
            timed.remove("test")  # the two counts still share the duration out
        return {f"{phase}_episodes": f"duration.{phase} is set" for phase in timed}

    def counts(self) -> tuple[int, int, int]:
        """The episodes of settle, train and test."""
        return self.settle_episodes, self.train_episodes, self.test_episodes

    @staticmethod
    def check_step(dt: float) -> None:
        if dt > PULSE:
            raise InputError(
                f"network.dt={dt:g} would step over this target's pulses of {PULSE:g} s. "
                f"Use at most that, or network=rate, which then takes steps of 0.001 s."
            )


class Timetabled(Trials):
    """Episodes that are drawn in turn, from step 0 on. It keeps two numbers for each."""

    def __init__(self, dt: float, output_count: int) -> None:
        super().__init__(dt, Phases(range(0), range(0), range(0)), output_count)
        self._starts: list[int] = []
        self._stops: list[int] = []

    @abstractmethod
    def _next(self, number: int) -> tuple[int, int]:
        """Draw this episode. Gives the steps of the pause before it, and its own."""

    def schedule(self, task: EpisodicTarget, timing: Timing, most: int = MOST_EPISODES) -> None:
        """Set the phases: by the durations that the user chose, and else by the task's counts."""
        durations, start = (timing.settle, timing.train, timing.test), timing.first_step
        asked = sum(n for n, given in zip(task.counts(), durations, strict=True) if given is None)
        if asked > most:
            raise InputError(
                f"target.train_episodes and the other counts make {asked:,} episodes. The limit "
                f"at network.dt={self.dt:g} is {most:,}."
            )
        self._reach(start)
        settled = self._add(start, task.settle_episodes, timing.settle)
        trained = self._add(settled, task.train_episodes, timing.train)
        end = self._add_test(trained, task.test_episodes, timing.test)
        self.phases = timing.phases(*(np.diff([start, settled, trained, end]) * self.dt).tolist())

    def _add(self, start: int, count: int, seconds: float | None) -> int:
        """Draw episodes for so many seconds, or else so many of them. Gives the step after."""
        if seconds is not None:
            self._reach(stop := start + round(seconds / self.dt))
            return stop
        for _ in range(count):
            self._draw()
        return self._stops[-1] if count else start

    @abstractmethod
    def _add_test(self, start: int, count: int, seconds: float | None) -> int:
        """As `_add`, for the test."""

    def _reach(self, step: int) -> None:
        while (self._stops[-1] if self._stops else 0) < step:
            self._draw()

    def _draw(self) -> None:
        pause, length = self._next(len(self._stops))
        self._starts.append((self._stops[-1] if self._stops else 0) + pause)
        self._stops.append(self._starts[-1] + length)

    def episodes(self, steps: range) -> Iterator[Episode]:
        self._reach(steps.stop)
        first, last = bisect_right(self._stops, steps.start), bisect_left(self._starts, steps.stop)
        return (Episode(range(self._starts[n], self._stops[n]), n) for n in range(first, last))


def during(time: Array, start: float, length: float) -> Array:
    """1 from `start` on for this long, else 0. Rounding in `time` does not move the edges."""
    elapsed = time - start + 1e-8
    return ((elapsed >= 0) & (elapsed < length)).astype(float)
