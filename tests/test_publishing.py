"""`make reference` and `make results`, on the cheapest experiments and in a copy of the docs."""

import shutil

import numpy as np
import pandas as pd
import pytest

import publish
import published
import write_results
from rejudge import claims_from_trials
from rforce.config.catalog import Catalog
from rforce.errors import InputError
from rforce.execution.runner import run_trial
from rforce.execution.store import Store
from rforce.files.archive import read_archive
from rforce.reports.claims import RIVAL_PASSES
from running import InProcess
from support import MISSING_RECORDINGS, ROOT

CHEAP = "composite_fig2"
JUDGED = sorted(path.parent.name for path in published.PUBLISHED.glob("*/claims.csv"))


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    shutil.copy(ROOT / "README.md", tmp_path)
    monkeypatch.setattr(published, "PUBLISHED", tmp_path / "outputs" / "published")
    published.PUBLISHED.mkdir(parents=True)
    for page in (ROOT / "outputs/published").glob("*.md"):
        shutil.copy(page, published.PUBLISHED)
    monkeypatch.setattr(write_results, "DOCS", tmp_path / "docs")
    monkeypatch.setattr("rforce.execution.local.Local.run", InProcess.run)
    return tmp_path


def results_page(checkout):
    write_results.main()
    return (checkout / "docs/reproductions.md").read_text("utf-8")


@pytest.mark.slow
def test_a_result_is_published_once_and_again_when_it_is_no_longer_current(checkout, capsys):
    assert f"`{CHEAP}`" in results_page(checkout).split("no published run yet")[1]
    assert publish.publish([CHEAP, "workers=1"]) == 0
    folder = published.PUBLISHED / CHEAP
    assert {"trials.csv", "summary.csv", "provenance.json", "learning.png"} <= {
        file.name for file in folder.rglob("*")
    }
    assert f"`{CHEAP}`" not in results_page(checkout)
    assert f"experiment={CHEAP} scale=reference" in (
        published.PUBLISHED / "composite.md"
    ).read_text("utf-8")
    capsys.readouterr()
    publish.publish([CHEAP])
    assert "0 of 1 experiments" in capsys.readouterr().out

    published.read_trials(folder).assign(trial="0" * 20).to_csv(folder / "trials.csv")
    assert f"`{CHEAP}`" in results_page(checkout).split("no longer current")[1]
    publish.publish([CHEAP])
    assert "no longer current" not in results_page(checkout)


def test_judging_again_takes_the_cache_and_computes_nothing(checkout, cache_dir):
    summary = published.PUBLISHED / CHEAP / "summary.md"
    publish.publish([CHEAP, "rejudge=true"])
    assert not summary.exists()
    assert not list(cache_dir.rglob("result.npz"))
    publish.publish([CHEAP])
    summary.unlink()
    publish.publish([CHEAP, "rejudge=true"])
    assert summary.exists()


def test_a_slow_trial_is_not_computed_again_on_another_machine(checkout, cache_dir, monkeypatch):
    monkeypatch.setattr(publish, "SLOW_SECONDS", 0)
    folder = published.PUBLISHED / CHEAP
    publish.publish([CHEAP])
    first = published.read_trials(folder)
    for cached in (Store(cache_dir).path(trial) for trial in first.trial):
        copy = folder / "slow_trials" / cached.parent.name / cached.name
        assert copy.stat().st_size < cached.stat().st_size
        np.testing.assert_equal(read_archive(copy), read_archive(cached))
    shutil.rmtree(cache_dir)
    (folder / "trials.csv").unlink()
    publish.publish([CHEAP])
    again = published.read_trials(folder)
    assert not first.cached.any()
    assert again.cached.all()
    assert list(again.test_mae) == list(first.test_mae)


def test_an_interrupted_run_leaves_its_slow_trials_and_no_result(checkout, cache_dir, monkeypatch):
    def interrupted(*_):
        run_trial(finished, Store(cache_dir))
        raise KeyboardInterrupt

    finished = published.plan_of(CHEAP).trials[0]
    monkeypatch.setattr(publish, "SLOW_SECONDS", 0)
    monkeypatch.setattr(publish.Run, "carry_out", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish.publish([CHEAP])
    folder = published.PUBLISHED / CHEAP
    assert list(folder.glob("*/*")) == [folder / "slow_trials" / finished.id]
    assert write_results.published_result(Catalog().experiment(CHEAP)).folder is None


@pytest.mark.slow
def test_a_result_is_published_where_its_slow_trials_have_no_room(checkout, monkeypatch):
    publish.publish([CHEAP])
    folder = published.PUBLISHED / CHEAP
    size = sum(file.stat().st_size for file in published.PUBLISHED.rglob("*.*"))
    shutil.rmtree(folder)
    monkeypatch.setattr(publish, "SLOW_SECONDS", 0)
    monkeypatch.setattr(publish, "MOST_BYTES", size + 1000)
    assert publish.publish([CHEAP]) == 0
    assert (folder / "trials.csv").exists()
    assert not (folder / "slow_trials").exists()


@pytest.mark.parametrize("name", JUDGED)
def test_todays_rules_give_the_published_verdicts(name):
    folder = published.PUBLISHED / name
    if published.read_trials(folder).target.isin(MISSING_RECORDINGS).any():
        pytest.skip("it needs recordings, and ../shared is absent")
    plan = published.plan_of(name)
    if not published.is_current(folder, plan):
        pytest.skip("docs/reproductions.md marks it as no longer current")
    claims, _ = claims_from_trials(folder, plan)
    assert claims.to_dict("records") == published.read_claims(folder).to_dict("records")


def made_up(name, test_mse):
    """A published folder that has today's trials, with these errors."""
    folder = published.PUBLISHED / name
    folder.mkdir(parents=True)
    trials = pd.DataFrame({"trial": row.id, **row.columns} for row in published.plan_of(name).rows)
    trials.assign(status="ok", failed=False, test_mse=test_mse).to_csv(folder / "trials.csv")
    return folder


def test_without_the_cache_verdicts_follow_the_published_trials(checkout, capsys):
    folder = made_up("power_law_fig4", lambda trials: trials["network.power"])
    assert publish.publish([folder.name, "rejudge=true"]) == 0
    assert list(published.read_claims(folder).verdict) == [
        "not reproduced",
        "reproduced",
        "reproduced",
    ]
    assert "judged again from its trials.csv." in capsys.readouterr().out


def test_a_verdict_that_needs_the_cache_is_kept_and_named(checkout, capsys):
    folder = made_up("rforce_fig4", 1.0)
    file, real = folder / "claims.csv", ROOT / "outputs/published/rforce_fig4/claims.csv"
    before = real.read_text("utf-8").replace("10 of 10 seeds", "some seeds")
    file.write_text(before.replace("8. R-FORCE's entries", "8. Its entries"), "utf-8")
    publish.publish([folder.name, "rejudge=true"])
    assert file.read_text("utf-8") == before
    assert "but for 8, which only the cache can judge" in capsys.readouterr().out
    for old, other in ("8. ", "7. "), ("On most seeds", "On some seeds"):
        file.write_text(before.replace(old, other), "utf-8")
        with pytest.raises(InputError, match="claim 8 is new or has a new rule"):
            publish.publish([folder.name, "rejudge=true"])


def test_an_experiment_is_judged_from_the_trials_that_others_have_published(checkout):
    name, sources = "rforce_across_tables", ["table1", "table2", "variants", "fig3"]
    for source in (f"rforce_{source}" for source in sources):
        publish.publish([name, "rejudge=true"])
        assert not (published.PUBLISHED / name).exists()
        shutil.copytree(ROOT / "outputs/published" / source, published.PUBLISHED / source)
    publish.publish([name, "rejudge=true"])
    claims = published.read_claims(published.PUBLISHED / name)
    assert claims.equals(published.read_claims(ROOT / "outputs/published" / name))


@pytest.mark.parametrize("name", JUDGED)
def test_no_published_rule_passes_for_its_rival(name):
    assert (
        not published.read_claims(published.PUBLISHED / name).ours.str.contains(RIVAL_PASSES).any()
    )


def test_notes_second_readings_and_unconfirmed_verdicts_are_not_counted_as_reproduced():
    rows = [("reproduced", ""), ("reproduced", "Another."), ("note", "")]
    rows += [("reproduced (unconfirmed)", "")]
    claims = [{"verdict": verdict, "reading": reading} for verdict, reading in rows]
    counts = write_results.counts_of(write_results.main_readings(claims))
    assert {kind: n for kind, n in counts.items() if n} == {
        "reproduced": 1,
        "awaiting confirmation": 1,
    }


def test_a_confirmation_takes_the_place_of_the_first_look_once_it_has_run(checkout):
    def claim(number):
        results = map(write_results.published_result, map(Catalog().experiment, names))
        claims = write_results.claims_of(list(results))
        (found,) = (each for each in claims if write_results.number_of(each) == number)
        return found

    names = first, later = "full_force_fig4", "full_force_fresh_training"
    shutil.copytree(ROOT / "outputs/published" / first, published.PUBLISHED / first)
    first_verdict = published.read_claims(published.PUBLISHED / first).verdict[0]
    assert claim("2")["verdict"] == first_verdict != "not reproduced"
    folder = made_up(later, 1.0)
    trials = published.read_trials(folder)
    trials.assign(test_nmse=100 / trials["target.train_episodes"] / 2).to_csv(folder / "trials.csv")
    publish.publish([later, "rejudge=true"])
    assert claim("2")["verdict"] == "not reproduced"
    assert claim("2")["first_look"].startswith(f"{first_verdict}, in {first}: FORCE")


def test_what_is_too_large_or_unknown_is_refused(checkout, monkeypatch):
    monkeypatch.setattr(publish, "MOST_BYTES", 1000)
    assert publish.publish([CHEAP]) == 1
    assert not (published.PUBLISHED / CHEAP).exists()
    with pytest.raises(InputError, match="seeds=2"):
        publish.publish(["seeds=2"])
