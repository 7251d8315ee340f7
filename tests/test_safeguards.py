"""No label that lies, no file of the user's touched, and no trust in pipes or encodings."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import rforce
from rforce.errors import InputError
from rforce.execution.runner import run_trial
from rforce.files.archive import read_archive, write_archive
from rforce.reports import report as reporting, tables
from rforce.reports.report import write_report
from rforce.results import Results
from running import COMMAND, TINY, command, compute, plan, stored_results
from support import RELEASED

EPISODES = "target=interval_matching duration.train=5"


def write_record(path, columns):
    time = 100 + np.arange(500) / 100
    values = {"small": np.sin(7 * time) + time - 100, "large": 1000 + 50 * np.cos(time**2 / 40)}
    pd.DataFrame({"time": time, **{name: values[name] for name in columns}}).to_csv(
        path, index=False
    )
    return values


def test_a_trace_has_the_names_units_and_times_that_were_trained_on(tmp_path):
    values = write_record(tmp_path / "x.csv", ["small", "large"])
    results = compute("target=file", f"target.path={tmp_path}/x.csv", TINY[0], "save=[trace]")
    write_record(tmp_path / "x.csv", ["large", "small"])
    assert not write_report(results, tmp_path / "out", "").problems
    trace = pd.read_csv(next(tmp_path.glob("out/trials/*/trace.csv")))
    assert (trace.time.iloc[0], trace.time.iloc[-1]) == pytest.approx((100, 104.99), abs=0.01)
    assert trace["large (target)"][0] == pytest.approx(values["large"][0])
    with pytest.raises(InputError, match="changed"):
        results.signal(results.trials.trial[0])


def test_a_file_that_changes_after_planning_is_not_trained_on(tmp_path):
    write_record(tmp_path / "x.csv", ["small", "large"])
    results = compute("target=file", f"target.path={tmp_path}/x.csv", TINY[0])
    (trial,) = plan("target=file", f"target.path={tmp_path}/x.csv", TINY[0], "seed=1").trials
    write_record(tmp_path / "x.csv", ["large", "small"])
    assert "changed after this run began" in run_trial(trial, results.store)


@pytest.mark.parametrize(
    ("others", "key", "values"),
    [
        ("initializer=file initializer.path={wiring}", "network.feedback_gain", (0.1, 3)),
        ("initializer=file initializer.path={wiring}", "network.initial_spread", (0.1, 3)),
        ("", "network.input_gain", (1, 2)),
        ("", "network.feedback_scaling", ("none", "sqrt")),
        ("learner=composite learner.beta=0", "learner.filter_rate", (0.1, 0.5)),
        (EPISODES, "target.train_episodes", (2, 3)),
        ("duration.train=0", "learner.alpha", (1, 2)),
    ],
)
def test_a_key_without_effect_cannot_be_swept_and_warns_when_set(tmp_path, others, key, values):
    np.savez(tmp_path / "w.npz", recurrent=np.eye(9), feedback=np.ones((9, 1)), state=np.ones(9))
    others = others.format(wiring=tmp_path / "w.npz").split()
    with pytest.raises(InputError, match=f"{key}.*no effect"):
        plan(*others, f"{key}=[{values[0]},{values[1]}]")
    assert plan(*others, f"{key}={values[0]}").notes[-1].startswith(f"Warning: {key}=")


@pytest.mark.parametrize(
    "arguments",
    [
        "target=oscillation network.input_gain=[1,2]",
        "learner=composite learner.beta=[0,3] learner.filter_rate=[0.1,0.5]",
        f"{EPISODES} target.test_episodes=[2,3]",
    ],
)
def test_a_key_with_an_effect_somewhere_can_be_swept(arguments):
    assert not [note for note in plan(*arguments.split()).notes if "Warning" in note]


def test_a_sweep_that_turns_out_to_make_no_difference_says_so(tmp_path):
    results = compute(*TINY, "learner.readout_size=[50,60]", "g=[1.4,1.5]")
    (warning,) = write_report(results, tmp_path, "").warnings
    assert warning.startswith("learner.readout_size made no difference")


def test_silent_networks_have_equal_errors_without_a_warning(tmp_path):
    results = compute(*TINY, "g=[1,2]", "duration.train=0")
    results.execution.interrupted = True  # no figures
    assert results.trials.test_mae.nunique() == 1
    assert not write_report(results, tmp_path / "out", "").warnings


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("range(1.0,1.3,0.1)", [1.0, 1.1, 1.2]),
        ("range(1.0,1.31,0.1)", [1.0, 1.1, 1.2, 1.3]),
        ("range(1.3,1.0,-0.1)", [1.3, 1.2, 1.1]),
        ("range(1,3)", [1, 2]),
    ],
)
def test_a_range_leaves_out_its_end(text, expected):
    assert [row.columns["g"] for row in plan(f"g={text}").rows] == expected


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("target=lorenz channels.independent=true", "all of its channels"),
        ("learner.every=201 duration.train=20", "learner.every=201"),
        ("target=interval_matching target.train_episodes=1000000000", "limit"),
        ("initializer=glob(*)", "only lists and range"),
    ],
)
def test_what_cannot_give_a_true_result_is_refused_at_once(arguments, words):
    with pytest.raises(InputError, match=words):
        plan(*arguments.split())


def test_an_edit_of_a_model_is_kept_or_refused(tmp_path):
    model = rforce.load(RELEASED / "models/rate.npz")
    model.network.tau = 2
    model.save(tmp_path / "model.npz")
    assert np.array_equal(rforce.load(tmp_path / "model.npz").generate(9), model.generate(9))
    for name, key, value in (("rate", "dt", 0.2), ("rate", "tau", -1), ("lif", "bias", 0)):
        model = rforce.load(RELEASED / f"models/{name}.npz")
        setattr(model.network, key, value)
        with pytest.raises(InputError, match=key):
            model.save(tmp_path / "model.npz")


@pytest.mark.parametrize("key", ["names", "output_scale", "output_offset", "input_scale"])
def test_a_model_whose_names_or_units_do_not_fit_is_damaged(tmp_path, key):
    arrays = read_archive(RELEASED / "models/rate.npz")
    if key == "names":
        arrays["header"] = str(arrays["header"]).replace('"channel_0"', '"a","b"')
    else:
        arrays[f"units.{key}"] = np.ones(2)
    write_archive(tmp_path / "model.npz", arrays)
    with pytest.raises(InputError, match="damaged"):
        rforce.load(tmp_path / "model.npz")


def test_an_interrupted_report_leaves_no_page_of_another_run(tmp_path, monkeypatch):
    write_report(compute(*TINY), tmp_path / "out", "")

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(reporting, "render", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_report(compute(*TINY, "g=1.1"), tmp_path / "out", "")
    assert not [*tmp_path.glob("out/report.html"), *tmp_path.glob("out/figures/*")]


def test_a_run_that_lost_trials_from_the_cache_has_status_1(tmp_path, cache_dir):
    results = compute(*TINY, "seeds=2")
    stored_results(cache_dir)[0].unlink()
    partial = Results(results.plan, results.store, results.execution)
    assert write_report(partial, tmp_path / "out", "").status == 1


def test_a_cache_entry_without_scores_is_computed_again(cache_dir):
    compute(*TINY)
    write_archive(stored_results(cache_dir)[0], {"other": np.zeros(1)})
    assert list(compute(*TINY).trials.status) == ["ok"]


def plant(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("mine")
    return {folder / name for name in names}


def test_clearing_the_cache_removes_all_that_is_ours_and_nothing_else(cache_dir):
    compute(*TINY, "save=[model,trace]", "test.noise=[0,0.1]")
    rforce.fit(np.sin(np.arange(40) / 3), "network.size=9")
    entry = stored_results(cache_dir)[0].parent
    plant(entry, f".result.npz.{'0' * 32}.part")
    mine = plant(cache_dir, "trials/subject1/result.npz", "signals/ecg.npz", "slurm/job.sh")
    mine |= plant(entry, "notes.txt")
    subprocess.run([sys.executable, "-c", "from rforce.cli.cache import main; main()", "clear"])
    assert {path for path in cache_dir.rglob("*") if path.is_file()} == mine


def test_a_reused_folder_moves_and_removes_only_what_is_ours(tmp_path):
    folder = tmp_path / "project"
    mine = plant(
        folder, "trials/subject1/model.npz", "figures/mine.png", "config.yaml", ".trials/a"
    )
    first = rforce.run(
        *TINY, "save=[model]", "cache=false", f"hydra.run.dir={folder}"
    ).trials.trial[0]
    mine |= plant(folder, f"trials/{first}/notes.txt")
    write_report(compute(*TINY, "g=1.1"), folder, "")
    assert all(path.read_text() == "mine" for path in mine)
    assert list(folder.glob("earlier_trials/*/*")) == [
        folder / "earlier_trials" / first / "model.npz"
    ]
    assert "g: 1.1" in (folder / "config.rforce.yaml").read_text()


def test_a_sweep_outlives_the_reader_of_its_output(tmp_path):
    arguments = [*COMMAND, *TINY, "seeds=5", f"hydra.run.dir={tmp_path}"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        process.stdout.readline()
        process.stdout.close()
    assert process.returncode == 0
    assert len(pd.read_csv(tmp_path / "trials.csv")) == 5


def test_any_name_passes_a_narrow_encoding_and_gives_at_most_one_warning(tmp_path, monkeypatch):
    (tmp_path / "experiment").mkdir()
    methods = "methods: {Δ≠Ω 神经 \U00013000: {learner: force}}"
    (tmp_path / "experiment/own.yaml").write_text(methods, "utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    monkeypatch.setenv("PYTHONOPTIMIZE", "1")
    done = command(tmp_path / "out", "-m", *TINY, f"plugins={tmp_path}", "experiment=own", "g=1,2")
    assert done.returncode == 0, done.stderr
    assert "Glyph" not in done.stderr
    assert done.stdout.count("No installed font") == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_any_character_gives_latex_that_compiles(tmp_path):
    points = [*range(0x250), *range(0x370, 0x400), *range(0x2000, 0x2300), 0x4E2D, 0x1F600]
    rows = [["".join(map(chr, points[first : first + 40]))] for first in range(0, len(points), 40)]
    assert r"$\Delta$$\neq$$\Omega$ é" in tables.latex([["Δ≠Ω é"]])
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{tables.latex(rows)}\\end{{document}}", "utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "t"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-600:]


def test_each_kind_of_processor_has_its_own_folder_of_kernels():
    def folder(**variables):
        code = "from rforce.kernels.compiler import _CACHE_FOLDER as f; print(f)"
        return subprocess.check_output([sys.executable, "-c", code], env=os.environ | variables)

    assert folder() != folder(NUMBA_CPU_NAME="generic")
