"""How settings combine, and what is refused."""

import numpy as np
import pytest

from rforce.config.hydra_app import HydraApp
from rforce.config.overrides import parse
from rforce.errors import InputError
from running import TINY, compute, plan


def settings(*arguments):
    return plan(*arguments).rows[0].settings


def column(planned, name):
    return [row.columns[name] for row in planned.rows]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("gg=1", "gg: no part.*Did you mean g"),
        ("+gg=1", "gg: no part"),
        ("++learner.alhpa=1", "Did you mean learner.alpha"),
        ("initializer.density=0.1", "belongs to initializer=gaussian"),
        ("initializer=gausian", "Did you mean gaussian"),
        ("experiment=rforce_tabel1", "no such experiment"),
        ("initializer.variant=new", "initializer.variant=new.*'authors'"),
        ("g=nan", "g=nan.*finite"),
        ("g=[1.0,inf]", "g=inf.*finite"),
        ("g=true", "g=true.*number"),
        ("g=[]", "at least one"),
        ("g=1,5", "g=1.5"),
        ("g", "key=value"),
        ("g=range(1,2,0)", "step"),
        ("save.trace=1", "own key"),
        ("learner.alpha=-1", "learner.alpha=-1.*greater than 0"),
        ("network.size=0", "network.size=0"),
        ("network.size=10.5", "network.size=10.5"),
        ("network.size=3000000", "does not fit in memory"),
        ("network.size=1e200", "network.size"),
        ("seeds=[1,2]", "count"),
        ("seeds=10000000", "more than 1,000,000 trials"),
        ("duration.train=1e30", "limit"),
        ("duration.train=0 duration.test=0", "nothing would run"),
        ("duration.test=0.001", "shorter than a step"),
        ("scale=paper", "no effect"),
        ("save=[traces]", "save"),
        ("save=[spikes]", "spik"),
        ("probe.trace.interval=1", "no save or probe"),
        ("workers=0", "workers=0"),
        ("executor.partition=short", "executor=slurm"),
        ("executor=slurm executor.time=soon", "executor.time=soon"),
        ("executor=slurm executor.memory=1G network.size=9000", "executor.memory=1G"),
        ("channels.independent=true", "one channel"),
        ("initializer=structured network.precision=float64", "no effect"),
        ("channels.sample=3", "no effect"),
        ("plugins=nowhere", "no such folder"),
        ("load=nowhere.npz", "no model at"),
        ("experiment=quickstart initializer=gaussian", "mislabelled"),
        ("experiment=rforce_variants initializer.variant=arxiv", "mislabelled"),
    ],
)
def test_bad_input_is_refused_with_its_key(arguments, words):
    with pytest.raises(InputError, match=words):
        plan(*arguments.split())


def test_a_g_for_a_matrix_that_is_used_as_it_is_is_refused(tmp_path):
    np.save(tmp_path / "j.npy", np.eye(12))
    matrix = ("initializer=file", f"initializer.path={tmp_path / 'j.npy'}")
    assert settings(*matrix)["network.size"] == 12
    with pytest.raises(InputError, match="no effect"):
        plan(*matrix, "sweep=g_range")
    assert len(plan(*matrix, "sweep=g_range", "initializer.rescale=true").rows) == 11


def test_a_cluster_job_may_need_more_memory_than_this_machine_has():
    assert plan("executor=slurm", "executor.memory=4T", "network.size=200000").trials


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", {"initializer": "rforce", "target": "sines", "g": 1.5, "duration.test": 1440}),
        ("network=theta", {"target": "sine", "learner.alpha": 1e5}),
        ("network=theta learner.alpha=3", {"learner.alpha": 3}),
        ("network=esn", {"initializer": "uniform", "target": "mackey_glass", "g": 2.5}),
        ("network=esn initializer=rforce g=1.1", {"initializer": "rforce", "g": 1.1}),
        ("network=power_law", {"initializer": "gaussian", "target": "oscillators"}),
        ("target=sine network=rate", {"network": "rate", "learner.alpha": 1.0}),
        ("experiment=quickstart scale=quick", {"network.size": 100}),
        ("experiment=quickstart scale=quick network.size=70", {"network.size": 70}),
    ],
)
def test_groups_bring_their_partners_unless_the_user_chose(arguments, expected):
    assert expected.items() <= settings(*arguments.split()).items()


def test_lists_sweep_and_a_single_value_pins():
    swept = plan("learner.alpha=[0.1,1]", "g=[1.2,1.5,1.5]", "seed=5", "seeds=2")
    assert swept.swept == ["learner.alpha", "g"]
    assert column(swept, "seed") == [5, 6] * 4
    assert column(plan("sweep=g_range", "g=1.3"), "g") == [1.3]
    assert column(plan("g=range(1.7,2.0,0.1)"), "g")[:3] == [1.7, 1.8, 1.9]
    assert plan("initializer=[gaussian,rforce]").methods == ["FORCE", "R-FORCE"]


def test_an_override_reaches_the_methods_that_have_the_key():
    planned = plan("experiment=quickstart", "initializer.density=0.2", "seeds=1", "g=1.5")
    assert [row.settings.get("initializer.density") for row in planned.rows] == [0.2, None]
    assert "initializer.density=0.2" in planned.changes


def test_only_a_real_change_marks_an_experiment_as_modified():
    assert not plan("experiment=quickstart", "seeds=3", "workers=1", "save=[trace]").changes
    changed = plan("experiment=quickstart", "learner=transfer_force")
    assert changed.methods[0] == "FORCE [learner=transfer_force] (reconstructed)"


def test_experiments_share_trials_with_plain_commands():
    (alone,) = plan("g=1.8", "seed=2").trials
    assert alone.id in {trial.id for trial in plan("experiment=rforce_table1").trials}


@pytest.mark.parametrize(
    "name", ["a b.csv", "día (2) [v=1].csv", "a,b.csv", "it's ${x}.csv", "1e3"]
)
def test_a_path_is_taken_as_the_shell_passes_it(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).touch()
    overrides = parse([f"target.path={name}"])
    assert overrides.values == {"target.path": name}
    overrides.hydra = parse(["hydra.run.dir=out/${target.path}"]).hydra
    app = HydraApp(overrides, {"target": {"path": name}}, None, False)
    assert app.make_folder() == tmp_path / "out" / name


def test_a_decimal_comma_is_no_multirun():
    with pytest.raises(InputError, match="decimal comma"):
        parse(["g=1,5"], multirun=True)
    assert parse(["g=1,2"], multirun=True).multirun == {"g": [1, 2]}


def test_independent_mode_gathers_one_network_for_each_channel(tmp_path):
    wave = np.sin(np.arange(40)[:, None] * 2 * np.pi / 40 * np.array([1, 2, 3]))
    np.save(tmp_path / "all.npy", wave)
    np.save(tmp_path / "second.npy", wave[:, 1])
    common = (*TINY, "target=file", "target.dt=0.5", "target.mode=cycle")
    whole = compute(*common, f"target.path={tmp_path}/all.npy", "channels.independent=true")
    alone = compute(*common, f"target.path={tmp_path}/second.npy")
    assert len(whole.trials) == 1
    assert whole.channels.test_mae[1] == pytest.approx(alone.trials.test_mae[0])
    assert whole.trials.test_mae[0] == pytest.approx(whole.channels.test_mae.mean())
