"""Each check, on made-up trials for which the verdict is plain."""

import itertools

import numpy as np
import pandas as pd
import pytest

from rforce.papers.full_force import claims
from rforce.papers.full_force.scores import first_learned_pair
from rforce.papers.full_force.tables import accuracy
from rforce.results.finding import NOT_REPRODUCED, REPRODUCED, UNDECIDED


class MadeUp:
    """Stands in for `Results`: a trial for each combination of the columns' values."""

    def __init__(self, scores, stored=None, **columns):
        columns = {"method": ["full-FORCE", "FORCE"], "seed": range(6), "size": [200], **columns}
        rows = [
            dict(zip(columns, row, strict=True)) for row in itertools.product(*columns.values())
        ]
        self.trials = pd.DataFrame(
            {"trial": index, "status": "ok", **row, **scores(pd.Series(row))}
            for index, row in enumerate(rows)
        )
        self.stored = stored

    def select(self, where=None, **columns):
        wanted = pd.Series({**(where or {}), **columns})
        return self.trials[(self.trials[wanted.index] == wanted).all(axis=1)]

    def has(self, trial, name):
        return True

    def arrays(self, trial, name):
        return self.stored(self.trials.iloc[trial])


def with_errors(nmse, stored=None, **columns):
    return MadeUp(lambda t: {"test_nmse": nmse(t) * (1 + 0.01 * t.seed)}, stored, **columns)


def with_hints(scores, stored=None, size=400):
    columns = {"method": ["full-FORCE"], "size": [size], "target.hints": [False, True]}
    return MadeUp(scores, stored, target=["task"], **columns)


@pytest.mark.parametrize(
    ("solved", "verdict"), [(6, REPRODUCED), (4, UNDECIDED), (0, NOT_REPRODUCED)]
)
def test_solving_needs_a_clear_majority(solved, verdict):
    diverged = {"status": "diverged", "test_nmse": np.nan}
    results = MadeUp(lambda t: {"test_nmse": 1e-4} if t.seed < solved else diverged)
    assert claims.solves(results, "FORCE", 200).verdict == verdict


@pytest.mark.parametrize(
    ("ahead", "verdict"), [("full-FORCE", REPRODUCED), ("FORCE", NOT_REPRODUCED)]
)
def test_the_method_that_is_ahead_decides(ahead, verdict):
    def nmse(t):
        return {100: 0.05, 200: 0.005, 400: 1e-4}[t["size"]] if t.method == ahead else 1.0

    results = with_errors(nmse, size=[100, 200, 400])
    for check in claims.needs_fewer_units, claims.degrades_gradually:
        assert check(results).verdict == verdict


@pytest.mark.parametrize(
    ("force", "verdict"), [(0.05, REPRODUCED), (1e-4, NOT_REPRODUCED), (1.0, UNDECIDED)]
)
def test_noise_is_compared_only_if_both_methods_learn(force, verdict):
    results = with_errors(lambda t: force if t.method == "FORCE" else 0.005)
    assert claims.stands_more_noise(results).verdict == verdict


@pytest.mark.parametrize(
    ("longest", "final", "verdict"),
    [(1000, 0.5, REPRODUCED), (300, 0.5, UNDECIDED), (300, 1e-3, NOT_REPRODUCED)],
)
def test_rescue_by_training(longest, final, verdict):
    lengths = {"target.train_episodes": [100, longest]}
    results = with_errors(lambda t: 1 if t["target.train_episodes"] == 100 else final, **lengths)
    assert claims.training_does_not_rescue(results).verdict == verdict


@pytest.mark.parametrize(
    ("errors", "verdict"),
    [((1, 2, 0.1), REPRODUCED), ((1, 1, 0.1), UNDECIDED), ((1, 0.5, 0.1), NOT_REPRODUCED)],
)
def test_worsening_with_size(errors, verdict):
    results = with_errors(lambda t: errors[t["size"] // 100 - 1], size=[100, 200, 300])
    assert claims.worsens_with_size(results).verdict == verdict


@pytest.mark.parametrize(("scale", "verdict"), [(0.5, REPRODUCED), (2, NOT_REPRODUCED)])
def test_spectra_come_from_the_first_seed_at_which_force_learned(scale, verdict):
    results = with_errors(
        lambda t: 1e-4 if t.method != "FORCE" or (t["size"] == 400 and t.seed >= 2) else 1,
        lambda t: {"eigenvalues": 1j * np.arange(1, 9) * (1 if t.method == "FORCE" else scale)},
        size=[300, 400],
    )
    pair, origin = first_learned_pair(results)
    assert pair[["size", "seed"]].to_numpy().tolist() == [[400, 2], [400, 2]]
    assert "6 at N = 300, 3 at N = 400" in origin
    assert claims.smaller_eigenvalues(results).verdict == verdict
    assert claims.smaller_eigenvalues(with_errors(lambda t: 1)).verdict == UNDECIDED


@pytest.mark.parametrize(
    ("gains", "verdict"),
    [((0.3, 0.4), REPRODUCED), ((0.4, -0.3), UNDECIDED), ((-0.3, -0.4), NOT_REPRODUCED)],
)
def test_hints_must_help_across_seeds(gains, verdict):
    results = with_hints(lambda t: {"correct": 0.5 + t["target.hints"] * gains[t.seed % 2]})
    assert claims.hints_help(results, "correct").verdict == verdict


@pytest.mark.parametrize(
    ("size", "hinted", "verdict"),
    [(1000, 0.85, REPRODUCED), (1000, 0.7, NOT_REPRODUCED), (400, 0.85, UNDECIDED)],
)
def test_published_shares_are_compared_at_the_papers_size(size, hinted, verdict):
    results = with_hints(lambda t: {"correct": hinted if t["target.hints"] else 0.1}, size=size)
    assert claims.matches_published(results, "correct", [0.04, 0.91]).verdict == verdict


@pytest.mark.parametrize(
    ("limit", "verdict"), [(0.29, REPRODUCED), (0.6, NOT_REPRODUCED), (0.05, UNDECIDED)]
)
def test_which_gaps_succeed(limit, verdict):
    gap = np.linspace(0.1, 2.1, 50)
    marked = {"gap": gap, "mark": (gap < limit).astype(int), "difference": 0 * gap, "peak": gap}
    assert claims.only_short_gaps(with_hints(lambda t: {}, lambda t: marked)).verdict == verdict


def test_a_diverged_trial_counts_as_no_correct_response():
    ran = {"correct": 0.6, "accuracy": 0.9, "test_nmse": 0.2}
    results = with_hints(lambda t: ran if t.seed else {"status": "diverged"})
    row = accuracy(results, {"Task": {"target": "task", "published": [4, 91]}}).iloc[1]
    assert row.tolist() == ["Task", "yes", 6, "50 (0 to 60)", "90 (90 to 90)", 91, 0.2]
