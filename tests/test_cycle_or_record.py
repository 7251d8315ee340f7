"""A cycle is tested on its training data, so no record may be taken for one."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings, strategies as st
from reservoirpy.datasets import santafe_laser
from scipy.ndimage import gaussian_filter1d

from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets import rhythm
from rforce.targets.file import FromFile
from support import ROOT, shared_file


def is_cycle(values):
    values = values.reshape(len(values), -1).astype(float)
    values = values[:-1] if rhythm.repeats_first_sample(values) else values
    return rhythm.is_cycle(values, strict=False)


def is_looped(path):
    return FromFile(path=path, time_axis=0).signal(Timing(0.1), Streams(0)).period is not None


@cache
def lorenz_orbit():
    orbit = [(1.0, 1.0, 20.0)]
    for _ in range(60_000):
        x, y, z = orbit[-1]
        orbit.append(
            (x + 0.1 * (y - x), y + 0.01 * (x * (28 - z) - y), z + 0.01 * (x * y - 2.67 * z))
        )
    return np.array(orbit)


def window(series, rng, rows):
    start = rng.integers(len(series) - rows)
    return series[start : start + rows]


def smooth(rng, rows, channels):
    width = max(1, rows / rng.uniform(60, 300))
    noise = gaussian_filter1d(rng.normal(size=(3 * rows, channels)), width, axis=0)
    return noise[rows : 2 * rows]


def chaotic(rng, rows, channels):
    stride = max(rng.integers(1, 9), 600 // rows)
    return window(lorenz_orbit()[::stride], rng, rows)[:, -channels:]


def heartbeats(rng, rows, channels):
    beat = (
        np.cumsum(1 + smooth(rng, rows, 1) * 0.3 + rng.normal(0, 0.1)) * rng.uniform(3, 12) / rows
    )
    phase = (beat[:, None] + rng.random()) % 1
    waves = np.exp(-(((phase - 0.3) / 0.015) ** 2)) + 0.3 * np.exp(-(((phase - 0.6) / 0.06) ** 2))
    return waves * rng.normal(size=channels) * (1 + 0.1 * np.sin(beat[:, None]))


def sine(rng, rows, channels, periods=None):
    periods = periods or rng.uniform(10, max(11, rows / 8))
    return np.sin(2 * np.pi * (periods * np.arange(rows)[:, None] / rows + rng.random(channels)))


def sine_with_a_jump(rng, rows, channels):
    jumped = np.arange(rows)[:, None] > rng.uniform(0.2, 0.8) * rows
    return sine(rng, rows, channels, rng.integers(2, 12)) + jumped * rng.uniform(0.5, 3)


def seasons(rng, rows, channels):
    days = sine(rng, rows, channels, max(10, rows // 24))
    return days + sine(rng, rows, channels, 2) + 0.2 * rng.normal(size=(rows, channels))


def trending(rng, rows, channels):
    trend = np.linspace(0, 1, rows)[:, None] ** rng.uniform(0.5, 3) * rng.uniform(1, 20)
    return trend + sine(rng, rows, channels, rng.integers(1, 8))


def reach(rng, rows, channels):
    out = 1 - np.abs(np.linspace(-1, 1, rows, endpoint=False))[:, None]
    return (10 * out**3 - 15 * out**4 + 6 * out**5) * rng.uniform(1, 2, channels)


def bumps(rng, rows, channels, widths, count):
    time = np.linspace(0, 1, rows)[:, None, None]
    width = rng.uniform(*widths, (channels, count))
    centre = rng.uniform(3 * width, 1 - 3 * width)
    return (rng.uniform(0.3, 1, width.shape) * np.exp(-(((time - centre) / width) ** 2) / 2)).sum(2)


def bursts(rng, rows, channels):
    envelope = bumps(rng, rows, channels, (0.03, 0.12), rng.integers(1, 3))
    return envelope * sine(rng, rows, channels, rng.uniform(1, 6))


def epidemic(rng, rows, channels):
    """The infected of an SIR model, from a few cases until the wave has passed."""
    rate, susceptible, infected = rng.uniform(1.5, 4) * rng.uniform(1, 1.3, channels), 1.0, []
    now = 10 ** rng.uniform(-5, -3, channels)
    while len(infected) < 50 or (now > 0.005 * np.max(infected[::10], axis=0)).any():
        infected.append(now)
        new = 0.1 * rate * susceptible * now
        susceptible, now = susceptible - new, 0.9 * now + new
    at = np.linspace(0, len(infected) - 1, rows)
    return np.column_stack([np.interp(at, range(len(c)), c) for c in np.transpose(infected)])


def steps(rng, rows, channels):
    time, edge = np.linspace(0, 1, rows)[:, None], rng.uniform(0.002, 0.04)
    up, down = rng.uniform(0.2, 0.45, channels), rng.uniform(0.55, 0.8, channels)
    return np.tanh((time - up) / edge) - rng.integers(2) * np.tanh((time - down) / edge)


def decay(rng, rows, channels):
    time = np.linspace(0, 1, rows)[:, None] * rng.uniform(8, 20, channels)
    ringing = np.cos(rng.integers(2) * rng.uniform(0.5, 2) * time)
    return time ** rng.integers(3) * np.exp(-time) * ringing


def one_channel_drifts(rng, rows, channels):
    values = harmonics(rng, rows, channels)
    values[:, 0] = np.linspace(0, 1, rows) + 0.01 * values[:, 0]
    return values


RECORDS = {
    "smooth": smooth,
    "noise": lambda rng, rows, channels: rng.normal(size=(rows, channels)),
    "walk": lambda rng, rows, channels: rng.normal(size=(rows, channels)).cumsum(axis=0),
    "chaotic": chaotic,
    "laser": lambda rng, rows, channels: window(cache(santafe_laser)(), rng, rows),
    "heartbeats": heartbeats,
    "long sine": sine,
    "sine with a jump": sine_with_a_jump,
    "seasons": seasons,
    "trending": trending,
}


def slow(rng, rows, channels):
    noise = rng.normal(size=(3 * rows, channels))
    return gaussian_filter1d(noise, rows / rng.uniform(6, 40), axis=0)[rows : 2 * rows]


# By chance, a few of these do end as they began.
NEAR_CYCLES = {
    "slow noise": slow,
    "reach": reach,
    "waves": lambda rng, rows, channels: bumps(
        rng, rows, channels, (0.03, 0.1), rng.integers(1, 4)
    ),
    "bursts": bursts,
    "epidemic": epidemic,
    "steps": steps,
    "decay": decay,
    "one channel drifts": one_channel_drifts,
}


def harmonics(rng, rows, channels, turns=1.0):
    angle = 2 * np.pi * turns * np.arange(rows)[:, None] / rows
    highest = rng.integers(1, min(5, rows / turns // 8) + 1)
    phases = rng.uniform(0, 7, (highest + 1, channels))
    return sum(np.sin(k * angle + phases[k]) / k**2 for k in range(1, highest + 1))


CYCLES = {
    "harmonics": harmonics,
    "end repeats start": lambda rng, rows, channels: harmonics(rng, rows, channels)[
        [*range(rows), 0]
    ],
    "cut between samples": lambda rng, rows, channels: harmonics(
        rng, rows, channels, 1 + rng.uniform(-0.9, 0.9) / rows
    ),
    "triangle": lambda rng, rows, channels: np.abs(
        (np.arange(rows)[:, None] / rows + rng.random(channels)) % 1 - 0.5
    ),
}


def measured(values, rng, noise, levels):
    values = (values - values.min(axis=0)) / np.ptp(values, axis=0)
    values = values + noise * rng.normal(size=values.shape)
    return np.round(values * levels) if levels else values


def is_cut_in_motion(cycle):
    """In most channels. A sum of harmonics may have a crest so flat that it is a rest."""
    tenth = max(2, len(cycle) // 10)
    moved = np.ptp(np.roll(cycle, tenth, axis=0)[: 2 * tenth], axis=0)
    beside = np.minimum(np.ptp(cycle[: 2 * tenth], axis=0), np.ptp(cycle[-2 * tenth :], axis=0))
    return np.mean(np.minimum(moved, 2 * beside) > 0.1 * np.ptp(cycle, axis=0)) > 0.5


SEEDS = st.integers(0, 2**32)
CHANNELS = st.sampled_from([1, 2, 3, 8, 30])


@pytest.mark.parametrize("kind", RECORDS)
@settings(max_examples=80)
@given(
    seed=SEEDS,
    rows=st.sampled_from([40, 75, 200, 1000, 4000]),
    channels=CHANNELS,
    noise=st.sampled_from([0, 0.002, 0.05]),
    levels=st.sampled_from([None, 16, 256]),
)
def test_no_record_is_taken_for_a_cycle(kind, seed, rows, channels, noise, levels):
    rng = np.random.default_rng(seed)
    assert not is_cycle(measured(RECORDS[kind](rng, rows, channels), rng, noise, levels))


@pytest.mark.parametrize("kind", CYCLES)
@settings(max_examples=40)
@given(
    seed=SEEDS,
    rows=st.sampled_from([50, 101, 777, 4000]),
    channels=CHANNELS,
    noise=st.sampled_from([0, 0.001, 0.005]),
    levels=st.sampled_from([None, 256, 4096]),
)
def test_a_cycle_is_recognised(kind, seed, rows, channels, noise, levels):
    rng = np.random.default_rng(seed)
    cycle = CYCLES[kind](rng, rows, channels)
    assume(is_cut_in_motion(cycle))
    assert is_cycle(measured(cycle, rng, noise, levels))


@pytest.mark.parametrize("kind", NEAR_CYCLES)
def test_a_signal_that_only_ends_near_its_start_is_seldom_taken_for_a_cycle(kind):
    taken = 0
    for rng in map(np.random.default_rng, range(1000, 1100)):
        values = NEAR_CYCLES[kind](rng, rng.choice([40, 75, 200]), rng.choice([1, 2, 3, 8, 30]))
        taken += is_cycle(measured(values, rng, rng.choice([0, 0.002, 0.05]), None))
    assert taken <= 3


def test_two_waves_from_rest_to_rest_are_a_record():
    time = np.linspace(0, 10, 500)
    assert not is_cycle(np.exp(-((time - 3) ** 2)) + 0.6 * np.exp(-((time - 7) ** 2)))


@pytest.mark.parametrize("channels", [3, 30, 66])
def test_one_channel_that_leaps_at_the_join_makes_a_record(channels):
    angle = np.linspace(0, 2 * np.pi, 100, endpoint=False)[:, None]
    rng = np.random.default_rng(0)
    stride = np.sin(angle * rng.integers(1, 4, channels) + rng.uniform(0, 7, channels))
    assert is_cycle(stride)
    stride[:, 0] = np.sin(0.45 * (angle[:, 0] - np.pi)) + 0.1 * np.sin(angle[:, 0] * 3)
    assert not is_cycle(stride)


@pytest.mark.parametrize("rows", [8, 15, 24, 40, 101, 1000])
@pytest.mark.parametrize("phase", np.linspace(0, np.pi, 9))
def test_one_period_of_a_sine_is_a_cycle_wherever_it_is_cut(rows, phase):
    assert is_cycle(np.sin(2 * np.pi * np.arange(rows) / rows + phase))


def test_a_constant_is_looped():
    assert is_cycle(np.ones(50))


@given(seed=SEEDS, rows=st.integers(8, 40), channels=CHANNELS, repeats=st.integers(1, 9))
def test_a_short_exact_cycle_is_recognised_with_up_to_nine_repeats(seed, rows, channels, repeats):
    cycle = harmonics(np.random.default_rng(seed), rows, channels)
    assume(repeats > 1 or is_cut_in_motion(cycle))
    assert is_cycle(np.tile(cycle, (repeats, 1)))
    assert not is_cycle(np.tile(cycle, (repeats + 9, 1)))


def test_the_example_stride_is_a_cycle():
    assert is_looped(ROOT / "examples" / "gait.csv")


@pytest.mark.parametrize("movement", ["m01", "m03", "m05"])
@pytest.mark.parametrize("kind", ["angles", "positions"])
def test_a_recorded_movement_that_returns_to_its_pose_is_a_cycle(movement, kind):
    assert is_looped(shared_file(f"data/uiprmd/{movement}_s01_e01_{kind}.txt"))


def test_the_laser_series_is_a_record(tmp_path):
    np.savetxt(tmp_path / "laser.txt", santafe_laser(), fmt="%d")
    assert not is_looped(tmp_path / "laser.txt")


def test_a_dated_history_that_ends_as_it_began_is_no_cycle(tmp_path):
    table = pd.DataFrame({"y": 7000 - 300 * np.cos(np.arange(120) * np.pi / 60)})
    table.to_csv(tmp_path / "plain.csv", index=False)
    table.set_axis(pd.period_range("2010-01", periods=120, freq="M")).to_csv(tmp_path / "dated.csv")
    assert [is_looped(tmp_path / f"{name}.csv") for name in ("plain", "dated")] == [True, False]
