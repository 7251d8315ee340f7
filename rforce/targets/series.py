"""Benchmark records for forecasting: seven chaotic systems, and NARMA-10."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.part import NonNegative
from rforce.preparation import Preparation
from rforce.signals import Phases, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets import rhythm
from rforce.targets.base import DecidingScore, Signal, Target
from rforce.targets.record import FreeRecord
from rforce.targets.sampled import Samples

Point = tuple[float, float, float]

_TRAIN = 5000
_TRANSIENT = 1000
_REFERENCE = 3000
_SUBSTEPS = 5
_MOST_SAMPLES = 2_000_000


def _lorenz(x: float, y: float, z: float) -> Point:
    return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z


def _rossler(x: float, y: float, z: float) -> Point:
    return -y - z, x + 0.2 * y, 0.2 + z * (x - 5.7)


def _halvorsen(x: float, y: float, z: float) -> Point:
    return (
        -1.4 * x - 4 * (y + z) - y * y,
        -1.4 * y - 4 * (z + x) - z * z,
        -1.4 * z - 4 * (x + y) - x * x,
    )


def _aizawa(x: float, y: float, z: float) -> Point:
    rise = 0.6 + 0.95 * z - z**3 / 3 - (x * x + y * y) * (1 + 0.25 * z) + 0.1 * z * x**3
    return (z - 0.7) * x - 3.5 * y, 3.5 * x + (z - 0.7) * y, rise


def _thomas(x: float, y: float, z: float) -> Point:
    return 10 * math.sin(y) - 1.85 * x, 10 * math.sin(z) - 1.85 * y, 10 * math.sin(x) - 1.85 * z


def _chua(x: float, y: float, z: float) -> Point:
    diode = -5 / 7 * x - 3 / 14 * (abs(x + 1) - abs(x - 1))
    return 15.6 * (y - x - diode), x - y + z, -28 * y


class System(NamedTuple):
    velocity: Callable[[float, float, float], Point] | None
    """None for Mackey-Glass, which has a delay."""
    start: Point
    interval: float
    """Between samples, in the system's time."""
    exponent: float
    """The largest Lyapunov exponent."""


SYSTEMS = {
    "lorenz": System(_lorenz, (1, 1, 20), 0.02, 0.906),
    "rossler": System(_rossler, (1, 1, 0.1), 0.2, 0.072),
    "halvorsen": System(_halvorsen, (-5, 0, 0), 0.04, 0.68),
    "aizawa": System(_aizawa, (0.5, 0.2, 0.3), 0.08, 0.095),
    "mackey_glass": System(None, (1.2, 0, 0), 2.0, 0.005),
    "thomas": System(_thomas, (1, 2, 0), 0.05, 0.49),
    "chua": System(_chua, (0.7, 0, 0), 0.05, 0.43),
}


class Chaotic(Target):
    """A record of a chaotic system, a sample a step: 5,000 to train on and 6,000 to forecast.

    The seed picks the starting point, and so the stretch.
    """

    system: Literal[
        "lorenz", "rossler", "halvorsen", "aizawa", "mackey_glass", "thomas", "chua"
    ] = "lorenz"
    """The equations. Mackey-Glass has one variable and a delay of 17, and the others have three."""
    noise: NonNegative = 0.0
    """Noise on each sample, as a share of the channel's standard deviation. It is not scored."""
    observed: Literal["all", "x"] = "all"
    """The variables that are recorded."""

    numerics_version = 2

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        phases, system = _phases(timing, 6000), SYSTEMS[self.system]
        shift = tuple(streams.generator("task").uniform(-0.05, 0.05, 3).tolist())
        columns = slice(1 if self.observed == "x" else None)
        clean = orbit(self.system, shift, phases.steps.stop)[:, columns]
        # An orbit of its own, so that the scaling knows nothing of any trial's test phase.
        reference = orbit(self.system, (0.0, 0.0, 0.0), _REFERENCE)[:, columns]
        noise = streams.generator("target noise").standard_normal(clean.shape)
        seen = clean + self.noise * reference.std(axis=0) * noise
        scaling, names = Scaling.fit(reference, "minmax"), tuple("xyz"[: clean.shape[1]])
        units = Units(names, scaling, Scaling.identity(0), timing.dt, system.interval)
        period = rhythm.typical_period(reference, looped=False) * timing.dt
        return FreeRecord(
            timing.dt,
            phases,
            Samples(scaling.normalize(seen)[None], Preparation(units, timed=True), period),
            1 / (system.exponent * system.interval),
            scaling.normalize(clean) if self.noise else None,
        )


class Narma(Target):
    """NARMA-10, a response to random inputs: 5,000 samples to train on and 2,000 to test.

    y[n+1] = 0.3·y[n] + 0.05·y[n]·Σ y[n−9 … n] + 1.5·u[n−9]·u[n] + 0.1, with u from U(0, 0.5).
    """

    numerics_version = 2

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        phases = _phases(timing, 2000)
        rng, inputs, outputs = streams.generator("task"), [0.25] * 9, [0.3] * 10
        while len(inputs) < 100 + phases.steps.stop:
            value, last = rng.uniform(0, 0.5), outputs[-1]
            response = last * (0.3 + 0.05 * sum(outputs[-10:])) + 1.5 * inputs[-9] * value + 0.1
            if response > 1:  # about once in 10,000 samples. From there it may grow without bound.
                value = 0.0
                response = last * (0.3 + 0.05 * sum(outputs[-10:])) + 0.1
            inputs.append(value)
            outputs.append(min(response, 1.0))
        values = np.column_stack([outputs[101:], inputs[100:]])
        scalings = [Scaling(np.full(1, half), np.full(1, half)) for half in (0.5, 0.25)]
        units = Units(("y",), scalings[0], scalings[1], timing.dt, 1.0)
        samples = Samples((values / [0.5, 0.25] - 1)[None], Preparation(units), 10 * timing.dt)
        signal = FreeRecord(timing.dt, phases, samples)
        signal.deciding_score = DecidingScore("test_nmse", False, ("skill", "best_baseline"))
        return signal


def _phases(timing: Timing, test: int) -> Phases:
    phases = timing.phases(0.0, _TRAIN * timing.dt, test * timing.dt)
    if phases.steps.stop > _MOST_SAMPLES:
        raise InputError(
            f"This target takes a sample a step, and has at most {_MOST_SAMPLES:,}. "
            "Shorten duration.train and duration.test."
        )
    return phases


@lru_cache(8)
def orbit(name: str, shift: Point, samples: int) -> Array:
    """Samples × variables after a transient, from the system's starting point plus the shift."""
    system, count = SYSTEMS[name], _TRANSIENT + samples
    start = tuple((np.array(system.start) + shift).tolist())
    if system.velocity is None:
        return _mackey_glass(start[0], system.interval, count)[_TRANSIENT:, None]
    return _flow(system.velocity, start, system.interval, count)[_TRANSIENT:]


def _flow(velocity: Callable[..., Point], start: Point, interval: float, count: int) -> Array:
    """Classical Runge-Kutta, in plain Python so that planning need not load the compiler."""
    step, rows = interval / _SUBSTEPS, np.empty((count, 3))
    half, sixth = step / 2, step / 6
    x, y, z = start
    for row in rows:
        for _ in range(_SUBSTEPS):
            a = velocity(x, y, z)
            b = velocity(x + half * a[0], y + half * a[1], z + half * a[2])
            c = velocity(x + half * b[0], y + half * b[1], z + half * b[2])
            d = velocity(x + step * c[0], y + step * c[1], z + step * c[2])
            x += sixth * (a[0] + 2 * (b[0] + c[0]) + d[0])
            y += sixth * (a[1] + 2 * (b[1] + c[1]) + d[1])
            z += sixth * (a[2] + 2 * (b[2] + c[2]) + d[2])
        row[:] = x, y, z
    return rows


def _mackey_glass(history: float, interval: float, count: int) -> Array:
    """f′ = 0.2·f(t − 17)/(1 + f(t − 17)¹⁰) − 0.1·f, by the trapezoidal rule in steps of 0.1."""
    step, delay = 0.1, 170
    stride, values = round(interval / step), [history] * (delay + 1)
    earlier = 0.2 * history / (1 + history**10)
    for _ in range(count * stride):
        later = 0.2 * values[-delay] / (1 + values[-delay] ** 10)
        kept = (1 - 0.05 * step) * values[-1]
        values.append((kept + step * (earlier + later) / 2) / (1 + 0.05 * step))
        earlier = later
    return np.array(values[delay + stride :: stride])
