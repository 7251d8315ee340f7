"""A search chooses by validation alone, resumes from the cache, and tests its winner once."""

import numpy as np
import pandas as pd
import pytest

import rforce
from rforce.config.overrides import parse
from rforce.errors import InputError
from rforce.execution.executor import Listener
from rforce.execution.store import Store, cache_folder
from rforce.reports.advice import advice
from rforce.search import Search
from rforce.targets.series import orbit
from running import TINY, InProcess, compute, stored_results

pytest.importorskip("optuna")

INTERVALS = ("g=interval(0.2,1.5)", "learner.alpha=tag(log,interval(1e-6,1))")


def searched(*overrides):
    search = Search(parse(overrides).values, is_multirun=False)
    return search.run(InProcess(), Store(cache_folder()), Listener())


def test_the_held_out_part_changes_no_search(tmp_path):
    series, found = orbit("lorenz", (0.0, 0.0, 0.0), 400).copy(), []
    for name in ("a.npy", "b.npy"):
        np.save(tmp_path / name, series)
        common = ("target=file", f"target.path={tmp_path / name}", "network.size=20")
        settings = ("target.dt=0.2", "learner.linear=false", "search.trials=13")
        found.append(searched(*common, *INTERVALS, *settings)[1])
        series[320:] = -2 * series[320:]
    pd.testing.assert_frame_equal(*found)
    table = found[0]
    assert table.validation_mae.nunique() == 13
    assert table.validation[table.winner].item() == table.validation.max()


def test_a_candidates_score_is_that_of_a_trial_on_four_fifths_and_is_cached(cache_dir):
    overrides = (*TINY, "network.size=interval(10,30)", "seeds=2")
    winner, table = searched(*overrides, "search.trials=3")
    assert winner["seed"] == 2
    stored = {path: path.stat().st_mtime_ns for path in stored_results(cache_dir)}
    _, longer = searched(*overrides, "search.trials=4")
    assert list(longer.validation[:3]) == list(table.validation)
    assert all(path.stat().st_mtime_ns == written for path, written in stored.items())
    plain = compute(table.overrides[0], "duration.train=16", "duration.test=4", "seeds=2")
    assert plain.trials.test_mae.mean() == table.validation[0]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("g=interval(2,1)", "lower number"),
        ("g=tag(log,interval(0,1))", "above 0"),
        ("g=interval(-1,1)", "g"),
        ("search.trials=3", "needs a key"),
        ("g=interval(1,2) search.trials=0", "search.trials"),
        ("g=interval(1,2) learner.alpha=[1,2]", "sweep"),
        ("seed=interval(1,9)", "cannot be searched"),
        ("g=interval(1,2) experiment=quickstart", "experiment"),
    ],
)
def test_a_bad_search_is_refused_before_any_work(overrides, message):
    with pytest.raises(InputError, match=message):
        rforce.run(*TINY, *overrides.split())


def test_a_search_of_too_many_candidates_is_refused():
    with pytest.raises(InputError, match=r"search\.trials=1000000000.* 10000"):
        rforce.run(*TINY, *INTERVALS, "search.trials=1000000000")


def test_a_plain_sweep_warns_that_its_best_row_uses_the_test():
    assert "uses the test" in advice(compute(*TINY, "g=[1,1.5]"))[0]
    assert advice(compute(*TINY, "seeds=2")) == []


@pytest.mark.slow
def test_a_search_does_not_depend_on_the_workers(tmp_path):
    for workers in (1, 2):
        own = (f"workers={workers}", f"hydra.run.dir={tmp_path / str(workers)}", "cache=false")
        tables = rforce.run(*TINY, *INTERVALS, "search.trials=14", *own)
        assert list(tables.trials.seed) == [1]
    assert (tmp_path / "1/search.csv").read_text() == (tmp_path / "2/search.csv").read_text()
