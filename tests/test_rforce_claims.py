"""R-FORCE's checks give each verdict on made-up errors, and its printed figures are the paper's."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

from rforce.papers.rforce import claims
from rforce.results.finding import NOT_REPRODUCED, REPRODUCED, UNDECIDED
from support import ROOT, shared_file

GS = [1.0, 1.3, 1.5, 1.8]
GOOD, BAD = 0.02, 0.7


class MadeUp:
    """Results whose error is a function of each trial's columns, give or take a tenth."""

    def __init__(self, error, methods, seeds=8, stored=None, **swept):
        swept = {"method": methods, "g": GS, "seed": range(seeds), "target": ["sines"]} | swept
        trials = pd.DataFrame(itertools.product(*swept.values()), columns=list(swept))
        scatter = np.random.default_rng(0).uniform(0.9, 1.1, len(trials))
        errors = trials.apply(error, axis=1) * scatter
        status = np.where(np.isinf(errors), "diverged", "ok")
        self.trials = trials.assign(test_mae=errors, failed=errors > 0.2, status=status, trial="")
        self.stored = stored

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
        return self.stored


def works_at(force, robust=GS):
    return lambda t: GOOD if t.g in (force if t.method == "FORCE" else robust) else BAD


@pytest.mark.parametrize(
    ("error", "seeds", "verdict"),
    [
        (works_at([1.3, 1.5]), 3, REPRODUCED),
        (works_at([1.3, 1.5]), 2, UNDECIDED),
        (works_at([1.3, 1.8]), 3, NOT_REPRODUCED),
        (works_at([]), 3, NOT_REPRODUCED),
        (works_at([1.3], robust=GS[1:]), 3, NOT_REPRODUCED),
    ],
)
def test_narrow_against_wide(error, seeds, verdict):
    results = MadeUp(error, ["FORCE", "R-FORCE"], seeds)
    assert claims.narrow_against_wide(results, 1.2, 1.6).verdict == verdict


@pytest.mark.parametrize(
    ("own", "tenfold", "better"),
    [
        (0.01, REPRODUCED, REPRODUCED),
        (0.1, NOT_REPRODUCED, UNDECIDED),
        (0.2, NOT_REPRODUCED, NOT_REPRODUCED),
        (np.inf, NOT_REPRODUCED, NOT_REPRODUCED),
    ],
)
def test_comparisons_with_a_rival(own, tenfold, better):
    results = MadeUp(
        lambda t: own if t.method == "R-FORCE" else 0.1 if t.g == 1.3 else BAD, ["FORCE", "R-FORCE"]
    )
    assert claims.tenfold_over_all_g(results, ["FORCE"], 7).verdict == tenfold
    finding = claims.better_at_their_best(results, ["FORCE"])
    assert (finding.verdict, finding.ours[:10]) == (better, "at g = 1.3")
    assert claims.beats_rivals(results, "R-FORCE", ["FORCE"], {}, 1.3).verdict == better


@pytest.mark.parametrize(
    ("failures", "seeds", "verdict"),
    [(14, 100, REPRODUCED), (2, 100, NOT_REPRODUCED), (1, 8, UNDECIDED), (6, 8, NOT_REPRODUCED)],
)
def test_failure_rates(failures, seeds, verdict):
    results = MadeUp(lambda t: GOOD if t.g == 1.3 and t.seed >= failures else BAD, ["FORCE"], seeds)
    assert claims.failure_rates(results, {"FORCE": 0.15}, 0.2).verdict == verdict


@pytest.mark.parametrize(
    ("good", "everywhere", "mostly_fail"),
    [(GS, REPRODUCED, NOT_REPRODUCED), ([1.5], NOT_REPRODUCED, REPRODUCED)],
)
def test_counting_failures(good, everywhere, mostly_fail):
    results = MadeUp(works_at(good), ["FORCE"])
    assert claims.works_at_every_g(results, {}).verdict == everywhere
    assert claims.mostly_fail(results, {}).verdict == mostly_fail


@pytest.mark.parametrize(
    ("change", "verdict"),
    [({}, REPRODUCED), ({"G": 0.001}, NOT_REPRODUCED), ({8: 0.01}, NOT_REPRODUCED)],
)
def test_ablations(change, verdict):
    levels = {"R-FORCE": 0.01, "C": 0.1, "G": 0.1, 2: 0.3, 8: 0.11} | change
    panels = MadeUp(
        lambda t: levels.get(t.method, GOOD if t.g == 1.3 else BAD),
        ["R-FORCE", "B", "C", "G"],
        grid=["panels"],
    )
    key = "initializer.circles"
    circles = MadeUp(lambda t: levels[t[key]], ["C"], grid=["circles"], **{key: [2, 8]})
    panels.trials = pd.concat([panels.trials, circles.trials])
    assert claims.ablations(panels, 1.1, 1.5).verdict == verdict


@pytest.mark.parametrize(
    ("small", "large", "verdict"),
    [(0.02, 0.01, REPRODUCED), (0.09, 0.01, NOT_REPRODUCED), (0.02, 0.03, NOT_REPRODUCED)],
)
def test_movements(small, large, verdict):
    errors = {"R-FORCE": {400: small, 1000: large}, "FORCE": {400: 0.2, 1000: 0.05}}
    results = MadeUp(
        lambda t: errors[t.method][t["size"]] * (3 if t.method == "FORCE" and t.g != 1.5 else 1),
        list(errors),
        seeds=1,
        size=[400, 1000],
        **{"target.movement": ["deep_squat", "leg_raise"]},
    )
    assert claims.best_on_movements(results, {}, 7, 1.25).verdict == verdict


def test_a_negative_tail():
    scores = np.linspace(-4, 4, 161)
    shapes = [
        (np.where(scores < -3, -10, scores), REPRODUCED),
        (scores, NOT_REPRODUCED),
        (stats.t.ppf(stats.norm.cdf(scores), 3), NOT_REPRODUCED),
    ]
    for quantiles, verdict in shapes:
        stored = {"scores": scores, "quantiles": quantiles, "other_quantiles": scores}
        results = MadeUp(lambda t: GOOD, ["R-FORCE"], stored=stored)
        assert claims.normal_but_for_a_tail(results, 0.25, 1).verdict == verdict


@pytest.mark.parametrize(
    ("value", "count", "verdict"),
    [(0.1, 2, REPRODUCED), (0.1, 3, NOT_REPRODUCED), (np.nan, 100, NOT_REPRODUCED)],
)
def test_unstable_modes(value, count, verdict):
    eigenvalues = np.where(np.arange(100) < count, value, -1 + 0j)
    stored = {"time": [0.0], "dt": 0.1, "jacobian": [eigenvalues]}
    results = MadeUp(lambda t: GOOD, ["R-FORCE"], stored=stored)
    assert claims.few_unstable_modes(results, 0.02).verdict == verdict


@pytest.mark.parametrize("table", ["table1", "table2", "table3"])
def test_every_printed_figure_is_in_its_text(table):
    def figures(name):
        text = shared_file(f"papers/rforce-{name}.txt").read_text(encoding="utf-8")
        pairs = re.findall(r"([\d.]+) (?:±|\\pm) (\d+(?:\.\d+)?)", text)
        return {(float(value), float(interval)) for value, interval in pairs}

    later, arxiv = figures("journal"), figures("arxiv")
    experiment = yaml.safe_load((ROOT / f"conf/experiment/rforce_{table}.yaml").read_text("utf-8"))
    for entry in experiment["published"] + experiment["tables"][table]["also_printed"]:
        pair = round(100 * entry["value"], 6), round(100 * entry["ci"], 6)
        assert pair in (arxiv if "arXiv" in entry["source"] else later), entry
