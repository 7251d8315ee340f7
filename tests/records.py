"""Made-up records with nothing to learn, and noisy ones with something, for the rule of passing.

Each takes a generator, and gives the data, any inputs, and the overrides that it needs.
"""

import contextlib
import io
import warnings

import numpy as np
import pandas as pd
import scipy.signal

import rforce
from rforce.targets.series import orbit

LENGTH, LONG = 300, 1200
TIME = np.arange(LENGTH)
FILL = "target.interpolate=true"


def scores_of(data, *overrides, inputs=None):
    """Those of a run's test: the end is held out, and the learner is the default."""
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.filterwarnings("ignore", "Learning failed|The network diverged")
        usual = ("network.size=30", "duration.test=null")
        return rforce.fit(data, *usual, *overrides, inputs=inputs).scores


def _noise(rng, length=LENGTH):
    return rng.normal(size=length)


def _with_gaps(rng, values):
    return np.where(rng.random(len(values)) < 0.25, np.nan, values)


def _weekdays(rng):
    return pd.Series(_noise(rng), pd.bdate_range("2020-01-06", periods=LENGTH), name="y")


def _uneven(rng):
    return pd.DataFrame({"time": rng.uniform(0.3, 1.7, LENGTH).cumsum(), "y": _noise(rng)})


def _spikes(rng):
    return pd.DataFrame({"time": np.sort(rng.uniform(0, 30, rng.choice([100, 800, 8000])))})


NOTHING_TO_LEARN = {
    "white noise": lambda rng: (_noise(rng), None),
    "an outlier in training": lambda rng: (_noise(rng) - 9876 * (rng.integers(200) == TIME), None),
    "heavy tails": lambda rng: (rng.standard_t(1.5, LENGTH), None),
    "skewed noise": lambda rng: (rng.lognormal(size=LENGTH), None),
    "an early level shift": lambda rng: (_noise(rng) + 50 * (TIME < 40), None),
    "an early transient": lambda rng: (_noise(rng) + 200 * np.exp(-TIME / 10), None),
    "rare counts": lambda rng: (rng.poisson(0.05, LENGTH), None),
    "changing variance": lambda rng: (_noise(rng) * (1.2 + np.sin(TIME / 9)), None),
    "dead channels": lambda rng: (np.c_[_noise(rng), np.zeros((LENGTH, 15))], None),
    "a channel that wakes": lambda rng: (np.c_[_noise(rng), _noise(rng) * (TIME > 250)], None),
    "gaps": lambda rng: (_with_gaps(rng, _noise(rng)), None, FILL),
    "weekdays": lambda rng: (_weekdays(rng), None, FILL),
    "uneven times": lambda rng: (_uneven(rng), None, FILL),
    "smoothing": lambda rng: (_noise(rng), None, "target.smooth=4"),
    "smoothing over gaps": lambda rng: (
        _with_gaps(rng, _noise(rng)),
        None,
        FILL,
        "target.smooth=4",
    ),
    "unrelated inputs": lambda rng: (_noise(rng), np.c_[_noise(rng), np.sin(TIME / 5)]),
    "a random walk": lambda rng: (_noise(rng).cumsum(), None),
    "a smoothed random walk": lambda rng: (_noise(rng).cumsum(), None, "target.smooth=3"),
    "a random walk with inputs": lambda rng: (_noise(rng).cumsum(), _noise(rng).cumsum()),
    "random spikes": lambda rng: (_spikes(rng), None, "target.bin=0.1"),
}


def _wave(rng, noise):
    phase = 2 * np.pi * (np.arange(LONG) / rng.uniform(12, 30) + rng.random())
    return np.sin(phase) + noise * _noise(rng, LONG)


def _season(rng):
    month = 2 * np.pi * (np.arange(LONG) / 12 + rng.random())
    return 50 + 10 * np.sin(month) + 4 * np.cos(2 * month) + 2 * _noise(rng, LONG)


def _response(rng):
    inputs = _noise(rng)
    return scipy.signal.lfilter([0, 0, 0, 1], [1, -0.6], inputs) + 0.3 * _noise(rng), inputs


def _lorenz(rng):
    clean = orbit("lorenz", tuple(rng.uniform(-1, 1, 3)), 2 * LONG)[::2]
    return clean + 0.05 * clean.std(axis=0) * rng.normal(size=clean.shape)


SOMETHING_TO_LEARN = {
    "a noisy wave": lambda rng: (_wave(rng, 0.3), None),
    "a noisy season": lambda rng: (_season(rng), None),
    "a noisy wave with gaps": lambda rng: (_with_gaps(rng, _wave(rng, 0.2)), None, FILL),
    "a smoothed noisy wave": lambda rng: (_wave(rng, 0.3), None, "target.smooth=2"),
    "a response to inputs": _response,
    "noisy chaos": lambda rng: (_lorenz(rng), None),
}


def passes(kind, draws, horizon, first_seed=0):
    """Whether each draw passes. With a horizon, it is 1, 2 or 3 samples in turn."""
    found = []
    for seed in range(first_seed, first_seed + draws):
        data, inputs, *overrides = kind(np.random.default_rng(seed))
        overrides += [f"seed={seed}", *[f"target.horizon={1 + seed % 3}"] * horizon]
        found.append(not scores_of(data, *overrides, inputs=inputs)["failed"])
    return found
