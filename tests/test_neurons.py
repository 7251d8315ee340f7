"""Fits to recorded neurons that check themselves: the regression, its controls and its pathways."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import lsq_linear

import rforce
from rforce.errors import InputError
from rforce.files.archive import read_archive
from rforce.learners import pathways
from rforce.learners.psth import signed_least_squares
from rforce.learners.regression import ExactFit, Regressors, Settings, SharedFit
from rforce.reports import neurons
from rforce.reports.lead import lead
from rforce.streams import Streams
from rforce.targets.circuit import KnownCircuit
from rforce.targets.prediction import Activity, forecasts, own_past
from running import compute, plan, saved
from support import RELEASED, shared_file

FIT = "learner=data_constrained"
SIZE, TAU = 6, 4.0
LABELS = ["A"] * SIZE + ["B"] * SIZE + ["C"] * SIZE


def circuit(trials, samples, seed=0):
    """A drives B, and C is alone. Three smooth inputs keep all of them moving."""
    rng = np.random.default_rng(seed)
    gains = np.kron([[1.2, 0, 0], [1.2, 1.2, 0], [0, 0, 1.2]], np.ones((SIZE, SIZE)))
    recurrent = gains * rng.normal(size=gains.shape) / np.sqrt(SIZE)
    given, biases = rng.normal(size=(3 * SIZE, 3)), 0.3 * rng.normal(size=3 * SIZE)
    inputs = np.repeat(rng.normal(size=(trials, samples // 4, 3)), 4, axis=1)
    state, rates = rng.normal(size=(trials, 3 * SIZE)), []
    for now in np.swapaxes(inputs, 0, 1):
        state = state + (np.tanh(state) @ recurrent.T + now @ given.T + biases - state) / TAU
        rates.append(np.tanh(state))
    return np.swapaxes(rates, 0, 1), inputs, recurrent


def file_of(folder, **arrays):
    np.savez(folder / "data.npz", **arrays)
    return "target=file", f"target.path={folder}/data.npz", FIT


def smooth_noise(seed, samples=400, units=10):
    white = np.random.default_rng(seed).normal(size=(samples + 29, units))
    return np.column_stack([np.convolve(each, np.hanning(30), "valid") for each in white.T])


def activity_of(values, inputs=None):
    inputs = values[..., :0] if inputs is None else inputs
    lengths = np.full(len(values), values.shape[1])
    return Activity(values, np.ones(values.shape, dtype=bool), inputs, lengths)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """On units that each have their own offset and scale."""
    folder, (rates, inputs, recurrent) = tmp_path_factory.mktemp("neurons"), circuit(1, 400)
    data = np.linspace(5, 90, 18) + np.linspace(20, 1, 18) * rates[0]
    arguments = file_of(folder, target=data, inputs=inputs[0], area=LABELS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RFORCE_CACHE_DIR", str(folder / "cache"))
        results = compute(*arguments, "target.regions=area", "save=[model]")
    return results, saved(results, "model"), rates[0], data, inputs[0], recurrent


def test_a_known_circuit_is_recovered_without_its_time_constant_or_scales(run):
    results, path, rates, _, _, recurrent = run
    trial, table = results.trials.iloc[0], neurons.pathways(results)
    assert trial.time_constant == pytest.approx(TAU, rel=0.02)
    np.testing.assert_allclose(rforce.load(path).weights.recurrent, recurrent, atol=0.05)
    assert len(table) == 6
    assert table[table.kept][["source", "target"]].values.tolist() == [["A", "B"]]
    assert "Of 6 possible pathways between regions, it kept A → B." in lead(results)
    currents = neurons.between_regions(results.arrays(trial.trial, "task"))["currents"]
    np.testing.assert_allclose(currents[0], rates[:, :6] @ recurrent.T[:6], atol=0.1)
    assert not currents[1][:, :6].any()
    assert not trial.failed
    assert trial.held_out_r2 > 0.999
    assert max(trial.own_past_r2, trial.shifted_r2) < 0.5


@pytest.mark.slow
def test_the_report_leads_with_the_held_out_score_and_gives_only_tested_currents(tmp_path):
    rates, inputs, _ = circuit(1, 400)
    arguments = file_of(tmp_path, target=rates[0], inputs=inputs[0], area=LABELS)
    more = ("target.regions=area", "learner.method=[regression,force]", "workers=1")
    tables = rforce.run(*arguments, *more, f"hydra.run.dir={tmp_path}/run")
    assert set(tables.summary.metric) == {"held_out_r2"}
    table = pd.read_csv(tables.folder / "tables/pathways.csv")
    assert table[table.kept][["source", "target"]].values.tolist() == [["A", "B"]] * 2
    for trial in tables.trials.trial:
        currents = read_archive(tables.folder / "trials" / trial / "currents.npz")["currents"]
        flows = currents.reshape(3, -1, 3, SIZE).any(axis=(1, 3))
        assert flows.tolist() == [[1, 1, 0], [0, 1, 0], [0, 0, 1]]
    page = (tables.folder / "report.html").read_text("utf-8")
    assert "common input" in page
    assert "Could not make" not in page
    drawn = {path.stem for path in tables.folder.glob("figures/*")}
    assert {"held_out", "circuit", "currents", "fit"} <= drawn


def test_the_fit_is_an_ordinary_model(run):
    _, path, _, data, inputs, _ = run
    model = rforce.load(path)
    whole, cut = (model.simulate(400, inputs, silence=units) for units in ((), range(6)))
    np.testing.assert_allclose(whole.outputs[20:], data[20:], atol=0.5)
    np.testing.assert_allclose(cut.outputs[:, 12:], whole.outputs[:, 12:], atol=1e-4)
    assert np.abs(cut.outputs - whole.outputs)[:, 6:12].max() > 1
    rest = model.fixed_points(np.zeros(3), whole.states[::40])[0]
    after = model.simulate(5, np.zeros((5, 3)), state=rest.state)
    np.testing.assert_allclose(after.states[-1], rest.state, atol=1e-3)


def test_a_loaded_fit_is_scored_as_it_was_and_never_on_what_it_has_seen(run):
    results, path, *_ = run
    again = compute(f"load={path}", "duration.train=0", "test.lesion=[0,0.3]").trials
    for score in ("held_out_r2", "shifted_r2", "time_constant"):
        assert again[score][0] == pytest.approx(results.trials[score][0], abs=1e-4)
    assert again.held_out_r2[1] < 0.8
    with pytest.raises(InputError, match="was trained on some of what is held out"):
        plan(f"load={path}", "target.held_out=0.5")
    older = RELEASED / "format_2"
    with pytest.raises(InputError, match="fitted to all of its recording"):
        plan(
            f"load={older / 'learner_data_constrained.npz'}",
            f"target.path={older / 'neurons.npy'}",
            "target.held_out=0.5",
        )


def test_forecasts_side_by_side_are_those_of_the_network_itself(run):
    _, path, _, _, inputs, _ = run
    model = rforce.load(path)
    free, units = model.simulate(40, inputs[:40]), model._preparation.units
    given = activity_of(
        *(
            s.normalize(v)[None]
            for s, v in ((units.outputs, free.outputs), (units.inputs, inputs[:40]))
        )
    )
    for gain in (0, 0.3):
        found = forecasts(model.network, given, 7, gain, 1)
        np.testing.assert_allclose(found[:, 7:], given.values[:, 7:], atol=2e-3)


@pytest.mark.parametrize("method", ["regression", "force"])
def test_nothing_held_out_reaches_the_weights(method):
    data = smooth_noise(0, 200, 4)
    other = np.concatenate([data[:160], 9 * data[160:] + 3])
    short = (FIT, f"learner.method={method}", "target.passes=1")
    with pytest.warns(UserWarning, match="the network adds nothing"):
        one, two = (rforce.fit(each, *short) for each in (data, other))
    assert np.array_equal(one.generate(20), two.generate(20))
    assert one.scores["held_out_r2"] != two.scores["held_out_r2"]


@pytest.mark.parametrize("method", ["regression", "force"])
def test_independent_smooth_noise_fails_and_has_no_pathway(tmp_path, method):
    arguments = file_of(tmp_path, target=100 + smooth_noise(1), area=["A", "B"] * 5)
    results = compute(
        *arguments, f"learner.method={method}", "target.regions=area", "target.passes=2"
    )
    assert results.trials.failed[0]
    assert "the network adds nothing" in lead(results)
    assert np.array_equal(results.arrays(results.trials.trial[0], "task")["kept"], np.eye(2))


def test_ragged_conditions_with_gaps_are_held_out_whole(tmp_path):
    rates, inputs, recurrent = circuit(10, 48)
    rates[::2, 40:] = inputs[::2, 40:] = np.nan
    rates[1, 20, 3] = np.nan
    arguments = file_of(tmp_path, target=rates, inputs=inputs)
    results = compute(*arguments, "target.interpolate=true", "network.tau=0.4", "save=[model]")
    trial, found = results.trials.iloc[0], rforce.load(saved(results, "model")).weights.recurrent
    assert trial.time_constant == pytest.approx(TAU)
    assert np.corrcoef(found.ravel(), recurrent.ravel())[0, 1] > 0.97
    assert trial.held_out_r2 > 0.99
    assert not trial.failed
    assert len(set(results.arrays(trial.trial, "task")["held_trial"])) == 2


@pytest.mark.slow
def test_an_nwb_files_trials_are_fitted_with_their_inputs_and_unsmoothed(tmp_path):
    pynwb, rng = pytest.importorskip("pynwb"), np.random.default_rng(0)
    rates, inputs, _ = circuit(20, 40)
    file = pynwb.NWBFile("a test", "test", datetime(2020, 1, 1, tzinfo=UTC))
    for counts in rng.poisson(10 * (1 + rates.reshape(-1, 3 * SIZE))).T:
        bins = np.repeat(np.arange(len(counts)), counts)
        file.add_unit(spike_times=np.sort(bins + rng.random(len(bins))) / 10)
    for start in 4.0 * np.arange(20):
        file.add_trial(start, start + 4)
    given = {"data": inputs.reshape(-1, 3), "starting_time": 0.05, "rate": 10.0}
    file.add_acquisition(pynwb.TimeSeries(name="cue", unit="V", **given))
    with pynwb.NWBHDF5IO(tmp_path / "session.nwb", "w") as io:
        io.write(file)
    chosen = ("target.trials=true", "target.inputs=[cue]", "target.bin=0.1")
    trial = compute("target=file", f"target.path={tmp_path}/session.nwb", FIT, *chosen).trials
    assert not trial.failed[0]
    assert 0.5 < trial.time_constant[0] / (0.1 * TAU) < 2  # counts are noisy, and that biases it


@pytest.mark.slow
def test_units_on_their_own_scales_that_use_little_of_their_tanh_keep_their_weights():
    truth = KnownCircuit().truth(Streams(205))
    rates, kept = truth.rates[None, :1280], np.array([[1, 0, 0], [1, 1, 0], [0, 0, 1]], bool)
    assert np.ptp(rates, axis=1).min() < 0.1
    search = pathways.CircuitSearch(activity_of(rates), np.arange(180) // 60, 1 / truth.tau, 1e-11)
    search.take_over({"place": np.array([0, 0, 4]), "together": np.array(False), "kept": kept})
    assert np.corrcoef(search.circuit().recurrent.ravel(), truth.recurrent.ravel())[0, 1] > 0.8


@pytest.mark.parametrize("lasting", [0, 0.3, 1])
def test_held_out_errors_in_closed_form_are_those_of_fits_without_each_fold(lasting, monkeypatch):
    rng = np.random.default_rng(0)
    drive, present = rng.normal(size=(8, 2, 200)), np.ones((2, 200), dtype=bool)
    regressors = Regressors(drive, present, Settings(0.3, 0.1, lasting))
    clean = np.tanh(np.tensordot(rng.normal(size=(2, 8)), regressors.filtered, 1))
    target, real = clean + 0.02 * rng.normal(size=clean.shape), np.ones(clean.shape, dtype=bool)
    whole = ExactFit(regressors, target, real, np.arange(2), 20)
    without, rows = real.copy(), regressors.folds[7]
    without.reshape(2, -1)[:, rows] = False
    refitted = ExactFit(regressors, target, without, np.arange(2), 20)
    refitted._real = real
    errors = refitted._at(refitted._point.unknowns).errors.reshape(2, -1)[:, rows]
    np.testing.assert_allclose(whole._held_out_errors()[:, rows], errors, atol=1e-3)
    monkeypatch.setattr("rforce.learners.regression._SETTLED", 0)
    whole, shared = (k(regressors, target, real, np.arange(2), 20) for k in (ExactFit, SharedFit))
    np.testing.assert_allclose(shared.weights, whole.weights, atol=0.03)


def test_in_two_steps_it_finds_the_weights_that_a_short_clean_recording_hardly_shows():
    rng, size = np.random.default_rng(0), 150
    recurrent, state = 2.2 * rng.normal(size=(size, size)) / size**0.5, rng.normal(size=size)
    rates = np.empty((size, 1, 1500), "f")
    for now in range(1500):
        rates[:, 0, now] = np.tanh(state)
        state += (recurrent @ np.tanh(state) - state) / 8
    drive = np.pad((rates - rates.mean(axis=2, keepdims=True))[..., :-1], [(0, 0), (0, 0), (1, 0)])
    real = np.ones((8, 1, 1500), bool)
    regressors = Regressors(drive, real[0], Settings(1 / 8, 1e-9, 1.0))
    fit = SharedFit(regressors, rates[:8], real, np.arange(8), 2)
    assert np.corrcoef(fit.weights.ravel(), recurrent[:8].ravel())[0, 1] > 0.95


def test_the_solver_for_large_recordings_finds_the_circuit_too(monkeypatch):
    monkeypatch.setattr(pathways, "_MOST_FOR_EXACT", 0)
    rates, inputs, recurrent = circuit(1, 600, seed=1)
    search = pathways.CircuitSearch(activity_of(rates, inputs), np.arange(18) // 6, 1 / TAU, 1e-3)
    search.test_pathways()
    assert search.kept.tolist() == [[1, 0, 0], [1, 1, 0], [0, 0, 1]]
    assert np.corrcoef(search.circuit().recurrent.ravel(), recurrent.ravel())[0, 1] > 0.95


def test_a_units_own_past_is_as_good_as_theory_allows():
    values = np.random.default_rng(0).normal(size=(2, 3000, 3))
    for now in range(1, 3000):
        values[:, now] += 0.9 * values[:, now - 1]
    errors = (own_past(activity_of(values[:1]), activity_of(values[1:]), 3) - values[1:])[:, 3:]
    assert errors.var() == pytest.approx(1 + 0.9**2 + 0.9**4, rel=0.05)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ([FIT, "target.held_out=0.05"], "10 to test on"),
        ([FIT, "network=power_law"], "learner.method=force"),
        ([FIT, "network.bias=0"], "leave network.bias unset"),
        ([FIT, "network=theta"], "network=lif"),
        ([FIT, "network=lif"], "negative"),
        (["target.passes=2", "target.held_out=0.2"], "only learner=data_constrained"),
    ],
)
def test_what_cannot_be_checked_is_refused(tmp_path, overrides, message):
    with pytest.raises(InputError, match=message):
        plan(*file_of(tmp_path, target=smooth_noise(0, 200))[:2], *overrides)


def psths(size, samples):
    rng, time = np.random.default_rng(7), np.linspace(0, 1, samples)[:, None, None]
    peaks, widths, heights = (
        rng.uniform(*ends, (2, 1, size, 2)) for ends in ((0, 1), (0.05, 0.12), (10, 40))
    )
    return 3 + (heights * np.exp(-0.5 * ((time - peaks) / widths) ** 2)).sum(axis=-1)


@pytest.mark.slow
def test_spiking_neurons_learn_their_psths_under_dales_law(tmp_path):
    target = psths(200, 50)
    spiking = ("network=lif", "network.excitatory=0.8", "save=[model]", "workers=1")
    tables = rforce.run(
        *file_of(tmp_path, target=target), *spiking, f"hydra.run.dir={tmp_path}/run"
    )
    trial = tables.trials.iloc[0]
    assert trial.psth_correlation > 0.75
    assert (tables.folder / "figures/raster.png").exists()
    model = rforce.load(tables.folder / "trials" / trial.trial / "model.npz")
    weights = model.weights.effective
    assert weights[:, :160].min() == weights[:, 160:].max() == 0

    cue = np.tile([0.0, 1.0], (1000, 1))
    trials = np.array([model.network.run_trial(cue)[1] for _ in range(20)])
    assert not np.array_equal(trials[0], trials[1])
    found = trials.reshape(20, 10, 100, 200).mean(axis=(0, 2)) * 1000
    wanted = target[1].reshape(10, 5, 200).mean(axis=1)
    assert np.corrcoef(found.ravel(), wanted.ravel())[0, 1] > 0.75
    assert model.generate(50, cue[:50])[15:].mean() == pytest.approx(target[1].mean(), rel=0.2)


def test_least_squares_with_signs_agrees_with_a_bounded_solver():
    rng, signs = np.random.default_rng(0), np.array([1.0, 1, 1, -1, -1])
    regressors = np.column_stack([rng.random((200, 6)), np.ones(200)])
    wanted = regressors @ rng.normal(size=(7, 5)) + 0.1 * rng.normal(size=(200, 5))
    products = regressors.T @ regressors, regressors.T @ wanted
    found = signed_least_squares(*products, signs, 0, np.zeros((7, 5)))
    for neuron in range(5):
        others, kinds = np.arange(7) != neuron, np.delete([*signs, 0, 0], neuron)
        bounds = np.where(kinds > 0, 0, -np.inf), np.where(kinds < 0, 0, np.inf)
        best = lsq_linear(regressors[:, others], wanted[:, neuron], bounds, "bvls").x
        np.testing.assert_allclose(found[:, neuron], np.insert(best, neuron, 0), atol=1e-4)


def test_a_spiking_fit_is_saved_with_its_biases_and_its_noise(tmp_path):
    with pytest.warns(UserWarning, match="to the PSTHs"):  # eight neurons are far too few
        model = rforce.fit(psths(8, 50), FIT, "network=lif", "target.dt=0.01")
    model.save(tmp_path / "model.npz")
    cue, again = np.tile([1.0, 0.0], (50, 1)), rforce.load(tmp_path / "model.npz")
    first = model.generate(50, cue)
    assert np.array_equal(again.generate(50, cue), first)
    assert not np.array_equal(model.generate(50, cue), first)


def test_a_psth_in_milliseconds_is_not_taken_for_seconds(tmp_path):
    arguments = file_of(tmp_path, target=psths(8, 50), time=20.0 * np.arange(50))
    with pytest.raises(InputError, match=r"target.dt: 0.02 if those are milliseconds"):
        plan(*arguments, "network=lif")


@pytest.mark.slow
def test_circuits_of_full_size_keep_their_pathways_and_gain_none():
    table = neurons.recovery(compute("target=known_circuit", "target.noise=[0,0.05]", "seed=51"))
    assert list(table["false"]) == [0, 0]
    assert table.missed[0] == table.failed[0] == 0
    assert table.weights_r[0] > 0.9


@pytest.mark.slow
def test_a_circuit_that_cycles_gives_its_weights_too():
    assert neurons.recovery(compute("target=known_circuit", "seed=200")).weights_r[0] > 0.99


@pytest.mark.slow
def test_real_cells_that_are_shifted_in_time_fail(tmp_path):
    cells, rng = np.load(shared_file("data/neural/suite2p_F.npy"))[:80], np.random.default_rng(0)
    shifted = np.column_stack([np.roll(cell, rng.integers(len(cell))) for cell in cells])
    assert "the network adds nothing" in lead(compute(*file_of(tmp_path, target=shifted)))
