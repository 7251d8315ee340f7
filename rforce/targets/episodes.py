"""Targets whose phases are counted in episodes, and the pulses of the full-FORCE paper's."""

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.part import Index, TrialLayout
from rforce.targets.base import Target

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

    @staticmethod
    def check_step(dt: float) -> None:
        if dt > PULSE:
            raise InputError(
                f"network.dt={dt:g} would step over this target's pulses of {PULSE:g} s. "
                f"Use at most that, or network=rate, which then takes steps of 0.001 s."
            )


def during(time: Array, start: float, length: float) -> Array:
    """1 from `start` on for this long, else 0. Rounding in `time` does not move the edges."""
    elapsed = time - start + 1e-8
    return ((elapsed >= 0) & (elapsed < length)).astype(float)
