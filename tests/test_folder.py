"""A run, or a save, harms no file that rforce did not write, and leaves nothing hidden behind."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from omegaconf import OmegaConf

import rforce
from rforce.cli import paper_tables
from rforce.errors import InputError
from rforce.execution.local import Local
from rforce.files.archive import read_archive, write_archive
from rforce.reports import report as reporting
from rforce.reports.folder import Folder, report_files
from rforce.reports.page import write_index
from rforce.reports.report import write_report
from running import TINY, InProcess, compute, plan, stored_results
from support import RELEASED

SEARCH = ("g=interval(1,2)", "search.trials=2")
MULTIRUN = ("-m", "g=1.1,1.2")


@pytest.fixture(autouse=True)
def _quick(monkeypatch, tmp_path, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Local, "run", InProcess.run)
    if "figures" not in request.node.name:
        monkeypatch.setattr(reporting, "_draw_figures", lambda *_: None)


def run(*arguments):
    where = f"hydra.{'sweep' if '-m' in arguments else 'run'}.dir=out"
    return rforce.run(*TINY, *arguments, where)


def plant(name, text="mine"):
    path = Path("out", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def contents():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


def assert_refused(name, *arguments):
    before = contents()
    with pytest.raises(InputError, match=name):
        run(*arguments)
    assert contents() == before


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        *((name, ()) for name in ("trials.csv", "summary.md", "report.html", "provenance.json")),
        *((name, ()) for name in ("tables/results.tex", "figures/output.png", "tables")),
        *((name, ()) for name in (".hydra/config.yaml", ".written.json")),
        ("channels.csv", ("target=lorenz",)),
        ("search.csv", SEARCH),
        ("trials.csv", SEARCH),
        ("multirun.yaml", MULTIRUN),
        ("1/.hydra/hydra.yaml", MULTIRUN),
    ],
)
def test_a_file_of_the_users_is_refused_before_any_work(name, arguments, cache_dir):
    plant(name)
    assert_refused(name, *arguments)
    assert not stored_results(cache_dir)


def test_files_under_names_that_this_run_does_not_write_stay():
    names = ("channels.csv", "search.csv", "claims.csv", "summary.txt", "figures/forecast.png")
    mine = [plant(name) for name in (*names, "config.yaml", ".trials-mybackup/a", ".a.part")]
    run()
    run("g=1.1")
    assert all(path.read_text() == "mine" for path in mine)
    plant("config.rforce.yaml")
    assert_refused("config.rforce.yaml")


def test_all_files_and_figures_of_a_report_are_foreseen():
    words = (*TINY, "target=lorenz", "g=[1,2]", "learner.alpha=[1,2]", "save=[trace]")
    report = write_report(compute(*words), Path("out"), "")
    assert "figures/heat_map.pdf" in report.files
    assert set(report.files) <= set(report_files(plan(*words), Path("out")))


def test_an_edited_file_or_a_link_is_the_users():
    trial = run("save=[model]").trials.trial[0]
    model = plant(f"trials/{trial}/model.npz")
    assert_refused("model.npz, but it has changed", "save=[model]")
    run("g=1.1")
    assert model.read_text() == "mine"
    Path("out/summary.md").rename("kept.md")
    Path("out/summary.md").symlink_to("../kept.md")
    assert_refused("summary.md")
    Path("kept.md").unlink()
    assert_refused("summary.md")


def test_a_save_is_not_set_aside_over_a_file_of_the_users():
    trial = run("save=[model]").trials.trial[0]
    mine = plant(f"earlier_trials/{trial}/model.npz")
    run("g=1.1")
    assert mine.read_text() == "mine"
    rforce.load(f"out/trials/{trial}/model.npz")


def test_a_runs_own_input_is_neither_replaced_nor_moved():
    trial = run("save=[trace,model]").trials.trial[0]
    saves = {path: data for path, data in contents().items() if trial in path.parts}
    rforce.run(f"load=out/trials/{trial}/model.npz", *TINY[1:], "hydra.run.dir=out")
    run(
        "learner=force",
        "target=file",
        f"target.path=out/trials/{trial}/trace.csv",
        "target.columns=[3]",
    )
    assert saves.items() <= contents().items()
    plant("trials.csv", "\n".join(map(str, np.sin(np.arange(300) / 5))))
    assert_refused(
        "trials.csv, but it is this run's own",
        "target=file",
        "target.path=out/trials.csv",
        "learner=force",
    )


def test_a_file_that_appears_during_the_run_stays(monkeypatch, capsys):
    monkeypatch.setattr(reporting, "_draw_figures", lambda *_: plant("summary.md"))
    run()
    assert Path("out/summary.md").read_text() == "mine"
    assert "R-FORCE" in Path("out/summary.rforce.md").read_text()
    assert "summary.rforce.md" in capsys.readouterr().out


@pytest.mark.parametrize("arguments", [("g=1.1",), MULTIRUN, SEARCH, ("cache=false",)])
def test_an_earlier_run_outlasts_one_that_is_interrupted_at_once(arguments, monkeypatch):
    run("-m", "g=1.3,1.4", "save=[model]")
    before = contents()
    monkeypatch.setattr(Local, "run", interrupt)
    with pytest.raises(KeyboardInterrupt):
        run(*arguments)
    assert contents() == before


def test_an_earlier_run_outlasts_errors_and_a_full_disk(monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    run()
    before = contents()
    monkeypatch.setattr(reporting, "_draw_figures", full)
    with pytest.raises(OSError, match="No space"):
        run("g=1.1")
    monkeypatch.setattr(Local, "run", lambda _, trials, s, w, to: to.finished(trials[0], "broken"))
    assert list(run("g=1.2").trials.status) == ["error"]
    assert contents() == before


def test_a_folder_can_be_used_after_a_run_that_stopped_while_moving_its_files(monkeypatch):
    run()
    moves = iter([shutil.move] * 5 + [interrupt])
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "move", lambda *paths: next(moves)(*paths))
        with pytest.raises(KeyboardInterrupt):
            run("g=1.1")
    Path("out/trials.csv").chmod(0o600)
    run("g=1.2")
    assert ",1.2," in Path("out/trials.csv").read_text()
    assert Path("out/trials.csv").stat().st_mode & 0o777 == 0o600


def test_a_multiruns_records_name_its_folder():
    run(*MULTIRUN)
    record = OmegaConf.load("out/1/.hydra/hydra.yaml").hydra
    assert record.runtime.output_dir == str(Path("out/1").absolute())
    assert not any(b".trials-" in data for data in contents().values())


def as_first_released(is_copy):
    """That release listed some of the files, without hashes, after it had written them all."""
    listed = ["config.yaml", "report.html", "comparisons.csv", "summary.csv", "summary.md"]
    listed += ["summary.tex", *(f"tables/results.{end}" for end in ("csv", "md", "tex"))]
    manifest = plant(".written.json", json.dumps(listed))
    for path in contents():
        os.utime(path, (0, 1e9 + (0.01 if is_copy else -2) * (path != manifest)))


@pytest.mark.parametrize("is_copy", [False, True])
def test_a_folder_without_hashes_can_be_used_again(is_copy):
    trial = run(*MULTIRUN, "save=[trace]").trials.trial[0]
    others = ("tables/mine.png", f"trials/{trial}/mine.npz", "other_app/.hydra/config.yaml")
    mine = [plant(name) for name in others]
    as_first_released(is_copy)
    run("-m", "g=1.2,1.3", "save=[trace]")
    assert Path(f"out/earlier_trials/{trial}/trace.csv").exists()
    assert all(path.exists() for path in mine)
    assert not list(Path("out").rglob("*.rforce*"))


@pytest.mark.parametrize("age", [None, (0, 1e8)])
@pytest.mark.parametrize("name", ["trials.csv", "summary.md"])
def test_in_a_folder_without_hashes_a_newer_or_older_file_is_the_users(name, age):
    run()
    as_first_released(is_copy=False)
    os.utime(plant(name), age)
    assert_refused(name)


def test_a_list_of_files_cannot_reach_outside_its_folder():
    Path("mine.tex").write_text("mine")
    plant(".written.json", json.dumps(["tables/../../mine.tex"]))
    plant("tables/a")
    run()
    assert Path("mine.tex").exists()


PAPER = ["paper=composite", "scale=quick", "output=out"]


@pytest.mark.parametrize(
    "name",
    ["index.html", "composite_table1_summary.tex", "composite_fig2/trials.csv", "composite_fig3"],
)
def test_the_paper_tables_refuse_a_file_of_the_users(name, cache_dir):
    plant(name)
    with pytest.raises(InputError, match=name):
        paper_tables._run(PAPER)
    assert not stored_results(cache_dir)


def test_an_index_without_hashes_outlasts_an_early_interruption(monkeypatch):
    plant("provenance.json", json.dumps({"command": "rforce-paper-tables"}, indent=1))
    plant("composite_table1_summary.tex", "% Written by rforce-paper-tables. It needs")
    plant("index.html")
    before = contents()
    monkeypatch.setattr(Local, "run", interrupt)
    with pytest.raises(KeyboardInterrupt):
        paper_tables._run(PAPER)
    assert contents() == before
    assert Folder(Path("out")).holds_a_run


def test_an_index_keeps_the_latex_of_experiments_that_it_did_not_reach():
    report = write_report(compute(*TINY), Path("out/own"), "")
    write_index([report], {}, Path("out"), "first", [])
    (table,) = Path("out").glob("*.tex")
    mine = plant("paper.tex")
    page = write_index([], {}, Path("out"), "second", [report.results.plan])
    assert "<pre>second</pre>" in page.read_text()
    assert table.exists()
    write_index([], {}, Path("out"), "third", [])
    assert list(Path("out").glob("*.tex")) == [mine]


def test_the_frozen_results_folder_can_be_used_again():
    shutil.copytree(RELEASED / "results", "out")
    run("g=1.1")
    assert ",1.1," in Path("out/trials.csv").read_text()


def test_a_save_keeps_the_mode_and_the_link():
    plant("model.npz").chmod(0o600)
    Path("link.npz").symlink_to("out/model.npz")
    write_archive(Path("link.npz"), {"a": 3})
    assert Path("link.npz").is_symlink()
    assert read_archive(Path("out/model.npz"))["a"] == 3
    assert Path("out/model.npz").stat().st_mode & 0o777 == 0o600


WRITER = """
import pathlib, sys
from rforce.files.archive import replacing, scratch_folder
here = pathlib.Path(sys.argv[1])
with scratch_folder(here), replacing(here / "model.npz"):
    print(flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize(
    ("folder", "act"),
    [(".", run), ("out", run), ("out", lambda: write_archive(Path("out/other.npz"), {}))],
)
def test_leftovers_are_removed_once_their_process_is_dead(folder, act):
    def hidden():
        return [*Path(folder).glob(".trials-*"), *Path(folder).glob(".*.part")]

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER, folder], **pipes) as writer:
        writer.stdout.readline()
        act()
        assert len(hidden()) == 2
        writer.kill()
    elsewhere = Path(folder, f".trials-{'0' * 8}-{writer.pid}-{'0' * 12}")
    elsewhere.mkdir()
    act()
    assert hidden() == [elsewhere]
