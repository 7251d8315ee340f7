"""One recording, played from its start again and again, for a network to be fitted to it."""

import numpy as np

from rforce.arrays import Array
from rforce.signals import Block, Timing
from rforce.streams import Streams
from rforce.targets.base import DecidingScore, Sample, TaskScorer, TaskScores
from rforce.targets.conditions import Conditions
from rforce.targets.sampled import Samples


def explained_variance(target: Array, output: Array) -> float:
    """1 − MSE/variance, both over all samples and channels together, as CURBD has it."""
    return float(1 - np.mean((output - target) ** 2) / (target.var() or np.nan))


class Replay(Conditions):
    """Each pass begins with a reset, and the test is one more pass."""

    deciding_score = DecidingScore("explained_variance", True)

    def __init__(self, timing: Timing, samples: Samples, passes: int, regions: list[str]) -> None:
        seconds = samples.values.shape[1] * samples.units.sample_dt
        phases = timing.phases(0.0, passes * seconds, seconds)
        super().__init__(timing.dt, phases, samples, Streams(0), reset=True)
        self._regions = regions
        self.notes = [
            f"Played whole, target.passes={passes} times. The test is one more pass, which "
            "measures the fit and is no prediction."
        ]
        if regions:
            sizes = (f"{name} ({regions.count(name)})" for name in dict.fromkeys(regions))
            self.notes.append(f"Regions: {', '.join(sizes)}.")

    def task_scorer(self) -> TaskScorer:
        return _FitScorer(self, self.samples.values[0, :, : self.output_count], self._regions)

    def is_scored_as_a_whole(self) -> bool:
        return True

    def advice(self, learner: str) -> str:
        return ""


class _FitScorer(TaskScorer):
    """Compares each sample with the output at its first step, and not what is interpolated."""

    def __init__(self, signal: Replay, data: Array, regions: list[str]) -> None:
        self._signal, self._data, self._regions = signal, data, regions
        self._output = np.full(data.shape, np.nan)
        self._last = -1

    def observe(self, block: Block, outputs: Array) -> None:
        samples = self._signal.locate(range(block.start, block.start + len(block)))[0][:, 1]
        first = (np.diff(samples, prepend=self._last) != 0) & block.scored.all(axis=1)
        self._output[samples[first]], self._last = outputs[first], samples[-1]

    def task_scores(self, sample: Sample) -> TaskScores:
        played = np.flatnonzero(np.isfinite(self._output[:, 0]))
        if not len(played):
            return TaskScores(failed=True, reason="had no sample without a gap to be scored on")
        data, output = self._data[played], self._output[played]
        baseline = explained_variance(data, data.mean(axis=0))
        scores = {
            "explained_variance": explained_variance(data, output),
            "baseline_explained_variance": baseline,
        }
        variances = np.where(np.ptp(data, axis=0) > 0, data.var(axis=0), np.nan)
        arrays = {
            "sample": played,
            "data": data.astype(np.float32),
            "model": output.astype(np.float32),
            "unit_explained_variance": 1 - np.mean((output - data) ** 2, axis=0) / variances,
            "regions": np.array(self._regions, dtype=str),
        }
        failed = not scores["explained_variance"] > (1 + baseline) / 2
        reason = "explained under half of what each unit's mean leaves"
        return TaskScores(scores, failed, reason, arrays)
