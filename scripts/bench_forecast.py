"""`rforce.fit` with no option, beside its rivals on the same data.

Writes its tables into docs/forecasting.md. Orbits and scores are kept in outputs/bench/joblib/, so
a run can resume. Remove that folder after a change.
"""

import contextlib
import io
import time
import warnings
from typing import Any

import joblib
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import bench_records
import rforce
from bench_forecasters import RIVALS, Forecast
from published import ROOT, fill, made_with
from rforce.arrays import Array
from rforce.errors import InputError
from rforce.reports.page import provenance
from rforce.reports.tables import markdown
from rforce.targets.chaos import VALID_ERROR

OURS = "auto"
_TRAIN, _SHORT, _CONTEXT, _HORIZON, _LONG = 5000, 512, 500, 2000, 3000
_NOISE, _ORIGINS = 0.05, 4
kept = joblib.Memory(ROOT / "outputs" / "bench", verbose=0).cache
orbits = kept(bench_records.chaotic_orbits)


def _fitted(method: str, train: Any, season: int) -> tuple[Any, float]:
    """Our model or a rival's forecast, and the processor time that the fit took."""
    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        if method == OURS:
            return rforce.fit(train), time.process_time() - start
        values = np.reshape(np.asarray(train), (len(train), -1))
        return RIVALS[method](values, season), time.process_time() - start


@kept
def on_orbit(method: str, orbit: bench_records.Orbit, case: str, variable: int) -> dict[str, float]:
    truth = orbit.values
    seen = truth + (case == "noisy") * np.random.default_rng(0).normal(0, _NOISE, truth.shape)
    cut, starts = _TRAIN, range(_TRAIN, len(truth) - _HORIZON, 200)
    if case == "short":
        truth = seen = np.roll(truth[:, [variable]], -_TRAIN * variable // 2, axis=0)
        cut, starts = _SHORT, range(_SHORT, _SHORT + 1)
    with warnings.catch_warnings(action="ignore"):
        fitted, seconds = _fitted(method, seen[:cut], 1)
        forecast = fitted.forecast if method == OURS else fitted
        runs = [
            _continued(forecast, seen[:start], _LONG if start == cut else _HORIZON)
            for start in starts
        ]
        valid = [
            np.append(
                np.sqrt(np.mean((run[:_HORIZON] - truth[start:][:_HORIZON]) ** 2, axis=1))
                <= VALID_ERROR,
                False,
            ).argmin()
            for run, start in zip(runs, starts, strict=True)
        ]
    low, high = seen[:cut].min(axis=0), seen[:cut].max(axis=0)
    is_in_range = bool((np.abs(runs[0] - (high + low) / 2) <= high - low).all())
    return {
        "valid": np.mean(valid) / orbit.lyapunov_time,
        "in range": is_in_range,
        "on the attractor": is_in_range and _overlap(runs[0][_LONG // 2 :], truth) >= 0.7,
        "seconds": seconds,
    }


def _continued(forecast: Forecast, past: Array, samples: int) -> Array:
    try:
        return forecast(past[-_CONTEXT:], samples)
    except InputError:  # a network with a long memory asks for more
        return forecast(past, samples)


def _overlap(run: Array, truth: Array) -> float:
    """What their histograms share, in five bins along each of three variables or delays."""
    points = [
        v[:, :3] if v.shape[1] > 1 else np.hstack([v[:-10], v[5:-5], v[10:]]) for v in (run, truth)
    ]
    low, high = points[1].min(axis=0), points[1].max(axis=0)
    edges = low + np.outer([-0.1, 0.2, 0.4, 0.6, 0.8, 1.1], high - low)
    return float(np.minimum(*(np.histogramdd(p, list(edges.T))[0] / len(p) for p in points)).sum())


@kept
def on_record(method: str, record: bench_records.Record, origin: int) -> dict[str, float]:
    """`origin` counts horizons back from the end."""
    cut, season = len(record.series) - origin * record.horizon, record.season
    train, truth = record.series[:cut], record.series.to_numpy()[cut:][: record.horizon]
    past, found = train.to_numpy(), {}
    with warnings.catch_warnings(action="ignore"):
        fitted, seconds = _fitted(method, train, season)
        if method == OURS:
            forecast, low, high = fitted.forecast_table(train, len(truth)).to_numpy().T
            found["coverage"] = np.mean((low <= truth) & (truth <= high))
            found["linear"] = fitted.scores["chosen.learner.linear"]
        else:
            forecast = fitted(past[:, None], len(truth))[:, 0]
    errors = np.abs(forecast - truth)
    return found | {
        "mase": errors.mean() / np.abs(past[season:] - past[:-season]).mean(),
        "smape": 200 * np.mean(errors / (np.abs(forecast) + np.abs(truth))),
        "seconds": seconds,
    }


def _rows(corner: str, table: pd.DataFrame) -> list[list[str]]:
    return [[corner, *table.columns], *([name, *row] for name, row in table.iterrows())]


def chaos() -> list[list[str]]:
    cases = {"clean": "Clean", "noisy": "5% noise", "short": "512 samples of one variable"}
    scores = pd.DataFrame(
        {"case": case, "system": orbit.name, "method": method} | on_orbit(method, orbit, case, n)
        for method in (OURS, *RIVALS)
        for case in cases
        for orbit in orbits()
        for n in range(2 if case == "short" else 1)
    )
    table = {}
    for case, own in scores.groupby("case", sort=False):
        means = own.groupby("method", sort=False).mean(numeric_only=True)
        valid = own.pivot_table("valid", "system", "method", sort=False)
        table[f"{cases[case]}: valid Lyapunov times"] = means.valid.map("{:.2f}".format)
        table[f"{case}: systems on which it beats auto"] = (
            valid.gt(valid[OURS], axis=0).sum().map(str)
        )
        for name in ("in range", "on the attractor"):
            table[f"{case}: long runs {name}"] = means[name].map("{:.0%}".format)
        table[f"{case}: seconds a fit"] = means.seconds.map("{:.1f}".format)
    return _rows("", pd.DataFrame(table).T)


def records() -> list[list[str]]:
    scores = pd.DataFrame(
        {"record": record.name, "method": method} | on_record(method, record, origin)
        for method in (OURS, *RIVALS)
        for record in bench_records.real_records()
        for origin in range(1, _ORIGINS + 1)
    )
    table = scores.pivot_table("mase", "record", "method", sort=False)
    table.loc["Geometric mean"] = np.exp(np.log(table).mean())
    return _rows("MASE", pd.concat([table.map("{:.2f}".format), _of_ours(scores)]).fillna(""))


def m3() -> list[list[str]]:
    scores = pd.DataFrame(
        {"method": method} | on_record(method, record, 1)
        for method in (OURS, "parroting", "autoregression", "Theta")
        for record in bench_records.m3_monthly()
    )
    means = scores.groupby("method", sort=False)[["smape", "mase"]].mean().T
    table = means.set_axis(["sMAPE", "MASE"]).map("{:.2f}".format)
    return _rows("", pd.concat([table, _of_ours(scores)]).fillna(""))


def _of_ours(scores: pd.DataFrame) -> pd.DataFrame:
    ours = scores[scores.method == OURS]
    found = {
        "Coverage of the 90% intervals": f"{ours.coverage.mean():.0%}",
        "Fits that the linear path won": f"{ours.linear.mean():.0%}",
        "Seconds a fit, in the median": f"{ours.seconds.median():.1f}",
    }
    return pd.Series(found, name=OURS).to_frame()


def main() -> None:
    with threadpool_limits(1):
        tables = [markdown(section()) for section in (chaos, records, m3)]
    print(text := "\n".join([*tables, f"`make bench` at {made_with(provenance())}"]))
    fill(ROOT / "docs" / "forecasting.md", "rivals", text)


if __name__ == "__main__":
    main()
