"""`learner.method=force` as CURBD has it, with nothing held out, and its currents."""

import numpy as np
import pandas as pd
import pytest

import rforce
from rforce.errors import InputError
from rforce.files.archive import read_archive
from rforce.networks.rate import FrozenNoise
from rforce.streams import Streams
from running import compute, plan, saved
from support import shared_file

DATA = np.sin(np.arange(40)[:, None] / 4 + np.arange(6)) * np.linspace(0.3, 0.8, 6)
LABELS = ["V1", "V1", "M1", "M1", "M1", "V1"]
CURBD = ("learner=data_constrained", "learner.method=force", "target.held_out=null")
FIT = (*CURBD, "target.passes=3")


@pytest.fixture
def arguments(tmp_path):
    np.savez(tmp_path / "data.npz", target=5 * DATA, area=LABELS)
    return ("target=file", f"target.path={tmp_path}/data.npz", *FIT)


def test_the_weights_and_the_free_run_follow_the_equations():
    exact = ("network.precision=float64", "target.normalize=none", "target.dt=0.1")
    start = rforce.fit(DATA, *FIT, *exact, "learner.alpha=1e30").weights.recurrent
    model = rforce.fit(DATA, *FIT, *exact, "learner.every=1")
    noise = 0.01 * FrozenNoise(6, 0.1, Streams(0)).take(40)
    recurrent, inverse = start, np.eye(6)
    for learning in (True, True, True, False):
        x, rates = np.arctanh(DATA[0]), []
        for a, h in zip(DATA, noise, strict=True):
            x = x + 0.1 * (-x + recurrent @ np.tanh(x) + h)
            rates.append(r := np.tanh(x))
            if learning:
                k = inverse @ r
                inverse = inverse - np.outer(k, k) / (1 + r @ k)
                recurrent = recurrent - np.outer(r - a, k) / (1 + r @ k)
    np.testing.assert_allclose(model.weights.recurrent, recurrent, atol=1e-9)
    np.testing.assert_allclose(model.generate(40), rates, atol=1e-9)


def test_frozen_noise_is_an_ornstein_uhlenbeck_process_that_repeats():
    noise = FrozenNoise(50, 0.1, Streams(0))
    values = noise.take(2000)
    assert values.var() == pytest.approx(1, abs=0.05)
    assert np.mean(values[10:] * values[:-10]) == pytest.approx(np.exp(-1), abs=0.05)
    noise.restart()
    assert np.array_equal(np.concatenate([noise.take(n) for n in (3, 253, 0, 300)]), values[:556])


def test_a_loaded_fit_goes_on_exactly(arguments):
    whole = compute(*arguments, "target.dt=0.7", "duration.train=84", "save=[model]")
    first = compute(
        *arguments, "target.dt=0.7", "duration.train=55", "duration.test=0", "save=[model]"
    )
    rest = compute(f"load={saved(first, 'model')}", "duration.train=29")
    assert rest.trials.explained_variance[0] == whole.trials.explained_variance[0]


def test_a_run_writes_its_scores_and_currents_that_sum_to_the_recurrent_input(arguments, tmp_path):
    more = ("target.regions=area", "target.dt=0.3", "save=[model]", "workers=1")
    tables = rforce.run(*arguments, *more, f"hydra.run.dir={tmp_path}/run")
    trial = tables.trials.iloc[0]
    own = tables.folder / "trials" / trial.trial
    model, found = rforce.load(own / "model.npz"), read_archive(own / "currents.npz")
    run, recurrent = model.simulate(40), model.weights.recurrent
    np.testing.assert_allclose(found["currents"].sum(axis=0), run.rates @ recurrent.T, atol=1e-4)
    assert list(found["sources"]) == ["V1", "M1"]
    np.testing.assert_allclose(
        found["currents"][1], run.rates[:, 2:5] @ recurrent.T[2:5], atol=1e-4
    )

    squares = (run.outputs - 5 * DATA) ** 2
    assert trial.explained_variance == pytest.approx(
        1 - squares.mean() / np.var(5 * DATA), abs=1e-4
    )
    assert trial.baseline_explained_variance == pytest.approx(1 - DATA.var(0).mean() / DATA.var())
    assert tables.summary[["mean", "baseline"]].values.tolist() == [
        [trial.explained_variance, trial.baseline_explained_variance]
    ]
    units, passes = (pd.read_csv(tables.folder / f"tables/{n}.csv") for n in ("units", "passes"))
    expected = 1 - squares.mean(axis=0) / np.var(5 * DATA, axis=0)
    np.testing.assert_allclose(units.explained_variance, expected, atol=1e-4)
    assert list(passes["pass"]) == [1, 2, 3]
    assert {"fit.png", "currents.png"} <= {path.name for path in tables.folder.glob("figures/*")}


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(LABELS),
        "\ufeffregion\r\n" + "\r\n".join(LABELS),
        ",".join(LABELS),
        "region,note,name\n" + "\n".join(f"{LABELS[n]},ok,column_{n + 1}" for n in range(6)),
        "Session 3\nname;area\n"
        + "\n".join(f"column_{n + 1};{LABELS[n]}" for n in reversed(range(6))),
    ],
)
def test_regions_come_from_a_file_whose_content_is_part_of_the_id(arguments, tmp_path, text):
    path = tmp_path / "regions.csv"
    path.write_bytes(text.encode())
    planned = plan(*arguments, f"target.regions={path}")
    assert "Regions: V1 (3), M1 (3)." in planned.notes
    path.write_bytes(text.replace("V1", "V2").encode())
    assert plan(*arguments, f"target.regions={path}").trials[0].id != planned.trials[0].id


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("network.size=9", "needs network.size=6"),
        ("target.regions=[1,1,2]", "has 3 labels, and there are 6"),
        ("target.regions=nowhere", "neither a file nor an array"),
        ("target.normalize=none", "between −1 and 1"),
        ("target.horizon=2", "no effect"),
        ("network.excitatory=0.5", "only on network=lif"),
        ("network=theta", "needs a network of continuous rates"),
    ],
)
def test_what_cannot_be_fitted_is_refused(arguments, override, message):
    with pytest.raises(InputError, match=message):
        plan(*arguments, override)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "least"), [("three_regions", 0.99), ("calcium_prepared", 0.77)])
def test_the_reference_recordings_are_explained(name, least):
    path = shared_file(f"reference/{name}.npy")
    trials = compute("target=file", f"target.path={path}", *CURBD).trials
    assert trials.explained_variance[0] >= least
