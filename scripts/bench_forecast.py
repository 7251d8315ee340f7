"""learner=auto beside ReservoirPy, tuned by the same validation with as many candidates."""

import time
import warnings
from collections.abc import Callable

import numpy as np
from reservoirpy.nodes import Reservoir, Ridge

from rforce.arrays import Array
from rforce.execution.runner import simulate_trial
from rforce.learners.auto import CANDIDATES
from rforce.targets.base import evenly_spaced
from rforce.targets.chaos import VALID_ERROR
from rforce.targets.series import SYSTEMS
from running import plan

_SEEDS = 3
_WASHOUT = 200
_PENALTIES = 10.0 ** np.arange(-13, 0, 3)
"""Each candidate tries all. ReservoirPy solves the normal equations, so less would be rounding."""
_CASES = {name: [f"target.system={name}"] for name in SYSTEMS} | {
    "lorenz, 1% noise": ["target.noise=0.01"],
    "lorenz, x alone": ["target.observed=x"],
}


class _Rival:
    """One reservoir, driven through a z-scored series. State t has seen samples 0 to t."""

    def __init__(self, settings: dict[str, float], seed: int, series: Array) -> None:
        rng = np.random.default_rng(seed)
        own = settings | {"bias": settings["bias"] * rng.uniform(-1, 1, 300)}
        weights = own.pop("input_scaling") * rng.uniform(-1, 1, (300, series.shape[1]))
        self.reservoir = Reservoir(300, Win=weights, seed=seed, **own)
        self.series, self.states = series, self.reservoir.run(series)

    def readout(self, stop: int, penalty: float) -> Ridge:
        states, targets = self.states[_WASHOUT : stop - 1], self.series[_WASHOUT + 1 : stop]
        with warnings.catch_warnings(action="ignore"):  # ill-conditioned: validation decides
            return Ridge(ridge=penalty).fit(states, targets)

    def valid_samples(self, readout: Ridge, starts: list[int], truth: Array) -> float:
        lengths = []
        for start in starts:
            state, length = self.states[start - 1], 0
            self.reservoir.state = {"out": state}
            for sample in truth[start:]:
                output = state @ readout.Wout + readout.bias
                if not np.sqrt(np.mean((output - sample) ** 2)) <= VALID_ERROR:
                    break
                state, length = self.reservoir.step(output), length + 1
            lengths.append(length)
        return float(np.mean(lengths))


def tuned_reservoirpy(seen: Array, clean: Array, cut: int, seed: int) -> float:
    """A random search, scored on the last fifth of the training, and then the same test."""
    mean, spread = seen[:cut].mean(axis=0), seen[:cut].std(axis=0)
    seen, clean = (seen - mean) / spread, (clean - mean) / spread
    fit, held_out = range(cut * 4 // 5), range(cut * 4 // 5, cut)
    rng, tried = np.random.default_rng(seed), []

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    for _ in range(CANDIDATES):
        settings = {
            "lr": min(1.0, between(0.2, 1.5)),
            "sr": between(0.05, 1.3),
            "input_scaling": between(0.05, 1.5),
            "bias": between(0.3, 2.0),
        }
        rival = _Rival(settings, seed, seen[:cut])
        for penalty in _PENALTIES:
            try:
                readout = rival.readout(fit.stop, penalty)
            except np.linalg.LinAlgError:
                continue
            valid = rival.valid_samples(readout, evenly_spaced(held_out, 5, 0.5), rival.series)
            outputs = readout.run(rival.states[fit.stop - 1 : -1])
            error = np.square(outputs - rival.series[fit.stop :]).mean()  # decides ties
            tried.append((valid, -error, penalty, settings))
    for *_, penalty, settings in sorted(tried, key=lambda one: one[:2], reverse=True):
        rival = _Rival(settings, seed, seen)
        try:
            readout = rival.readout(cut, penalty)
        except np.linalg.LinAlgError:  # singular on the whole train phase, so take the next best
            continue
        return rival.valid_samples(readout, evenly_spaced(range(cut, len(seen)), 5, 0.5), clean)
    return 0.0


def _timed(call: Callable[..., float], *arguments: object) -> tuple[float, float]:
    start = time.process_time()
    return call(*arguments), time.process_time() - start


def forecast(seeds: int = _SEEDS) -> list[list[str]]:
    rows = [["System", "auto", "ReservoirPy", "auto (s)", "ReservoirPy (s)"]]
    for name, overrides in _CASES.items():
        found = []
        for trial in plan("target=chaotic", "learner=auto", f"seeds={seeds}", *overrides).trials:
            training, outcome = simulate_trial(trial, [])
            signal, scores = training.setup.signal, outcome.scores
            whole, cut = signal.block(0, signal.phases.test.stop), signal.phases.test.start
            valid, seconds = _timed(tuned_reservoirpy, whole.target, whole.clean, cut, trial.seed)
            ours = scores.get("valid_lyapunov_times", 0.0)
            found.append([ours, valid / signal.lyapunov_time, scores["seconds"], seconds])
        rows.append([name, *(f"{value:.1f}" for value in np.mean(found, axis=0))])
    return rows
