"""Fit networks with known weights, and print how well currents and weights are recovered."""

import contextlib
import io

import numpy as np
import pandas as pd

import rforce

REGIONS = np.repeat(np.arange(3), 100)
_WITHIN, _BETWEEN = 1.8, 0.5
_SAMPLES, _DT = 1200, 0.1


def simulate_regions(seed):
    """The rates and J of three chaotic regions, which are weakly and densely coupled."""
    rng = np.random.default_rng([seed, 1])
    gains = np.where(REGIONS[:, None] == REGIONS, _WITHIN, _BETWEEN)
    recurrent = gains * rng.normal(size=gains.shape) / np.sqrt(100)
    state, rates = rng.normal(size=len(REGIONS)), []
    for _ in range(200 + _SAMPLES):
        state = state + _DT * (recurrent @ np.tanh(state) - state)
        rates.append(np.tanh(state))
    return np.array(rates[200:]), recurrent


def agreement(rates, recurrent, regions, seed):
    """Correlations with the truth. A current's is over time and units, each less its own mean."""
    with contextlib.redirect_stdout(io.StringIO()):
        model = rforce.fit(rates, "learner=data_constrained", f"seed={seed}")
    run, fitted = model.simulate(len(rates)), model.weights.recurrent
    names = np.unique(regions)
    pairs = np.empty((len(names),) * 2)
    for into, source in np.ndindex(pairs.shape):
        rows, columns = regions == names[into], regions == names[source]
        currents = [
            (r - r.mean(axis=0))[:, columns] @ matrix[np.ix_(rows, columns)].T
            for r, matrix in ((rates, recurrent), (run.rates, fitted))
        ]
        pairs[into, source] = np.corrcoef(*map(np.ravel, currents))[0, 1]
    return {
        "explained variance": 1 - np.mean((run.outputs - rates) ** 2) / rates.var(),
        "currents within regions": np.diag(pairs).mean(),
        "currents between regions": pairs[~np.eye(len(names), dtype=bool)].mean(),
        "weights": np.corrcoef(recurrent.ravel(), fitted.ravel())[0, 1],
    }


if __name__ == "__main__":
    found = pd.DataFrame([agreement(*simulate_regions(seed), REGIONS, seed) for seed in range(4)])
    print(found.round(3).rename_axis("seed").to_string())
