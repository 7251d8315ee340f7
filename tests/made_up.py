"""A stand-in for `Results`, on which a claim's verdict is plain."""

import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd

from rforce.results.statistics import NOT_REPRODUCED, REPRODUCED, UNDECIDED

GOOD, BAD = 0.002, 0.7
VERDICTS = REPRODUCED, NOT_REPRODUCED, UNDECIDED


class MadeUp:
    """A trial for each combination of the columns' values.

    `error` takes a trial, and returns its error (infinite if it diverged) or a dict of columns.
    Errors are scattered by a twentieth. `stored` takes a trial, and returns its probes' arrays.
    """

    plan = SimpleNamespace(experiment=SimpleNamespace(metric="test_mae"))

    def __init__(self, error, seeds, stored=None, **columns):
        fixed = {"method": ["FORCE"], "g": [1.5], "size": [1000], "target": ["sines"]}
        columns = fixed | {key.replace("__", "."): values for key, values in columns.items()}
        columns["seed"] = range(seeds)
        rng, records = np.random.default_rng(0), []
        for values in itertools.product(*columns.values()):
            trial = dict(zip(columns, values, strict=True))
            found = error(SimpleNamespace(**{k.split(".")[-1]: v for k, v in trial.items()}))
            if not isinstance(found, dict):
                value = found * rng.uniform(0.95, 1.05)
                scores = ("test_mae", "test_mse", "test_nmse", "train_mse", "seconds")
                found = dict.fromkeys(scores, value if np.isfinite(value) else np.nan)
                found |= {"failed": value > 0.2, "status": "ok" if value < np.inf else "diverged"}
            records.append({"trial": len(records), "status": "ok", **trial, **found})
        self.trials, self._stored = pd.DataFrame(records), stored

    def select(self, where=None, **columns):
        trials = self.trials
        for key, wanted in ((where or {}) | columns).items():
            trials = trials[trials[key].isin(np.atleast_1d(wanted))]
        return trials

    def label(self, method):
        return method

    def has(self, trial, name):
        return True

    def arrays(self, trial, name):
        return self._stored(self.trials.iloc[trial])


def verdicts(judge):
    """Of `judge(true, seeds)`: where the claim is true, where it is false, and on two seeds."""
    return judge(True, 24).verdict, judge(False, 24).verdict, judge(None, 2).verdict
