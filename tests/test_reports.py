"""Summaries, verdicts, and text that must stay text."""

import csv
import html
import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml

from rforce.config.experiment import Claim
from rforce.reports.claims import judge_claims
from rforce.reports.extras import beside_the_metric
from rforce.reports.figures.errors import overview
from rforce.reports.report import write_report
from rforce.reports.summary import paper_statistics, readable, summarize
from rforce.results.statistics import Finding
from running import TINY, compute

NAME = r"=<b>a&b_c 5% $\x{$ [1] é α"


def more_than(results, count):
    return Finding.of(len(results.trials) > count, f"{len(results.trials)} trials")


@pytest.fixture
def experiment(tmp_path):
    def claim(number, count):
        check = {"_target_": "test_reports.more_than", "count": count}
        return {"number": number, "statement": NAME, "rule": "counting", "check": check}

    content = {
        "title": NAME,
        "settings": {"network.size": 20, "duration.train": 9, "duration.test": 9, "seeds": 2},
        "methods": {NAME: {"initializer": "gaussian"}, "_hidden": {}},
        "published": [{"where": {"method": NAME}, "value": 0.25, "source": "a & b"}],
        "claims": [claim(1, 3), claim(2, 4)],
    }
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment/odd.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return f"plugins={tmp_path}", "experiment=odd"


@pytest.fixture
def report(experiment, tmp_path):
    return write_report(compute(*experiment), tmp_path / "out", f"rforce-run {NAME}")


def test_a_report_has_verdicts_and_keeps_a_name_as_text(report):
    assert not report.problems
    assert list(report.claims.verdict) == ["reproduced", "not reproduced"]
    assert report.summary.published.fillna(0).tolist() == [0.25, 0]
    page = report.page.read_text("utf-8")
    assert "<b>a" not in page
    assert NAME in html.unescape(page)
    assert not re.search(r'(src|href)="(?!data:)', page)
    with (report.folder / "trials.csv").open(encoding="utf-8") as file:
        assert next(csv.DictReader(file))["method"] == f"'{NAME}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(report):
    document = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{summary}\end{document}"
    )
    (report.folder / "paper.tex").write_text(document)
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper.tex"],
        cwd=report.folder,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-800:]
    assert r"a\&b\_c 5\%" in (report.folder / "summary.tex").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_a_browser_sees_the_name_as_text(report, tmp_path):
    flags = "headless dump-dom no-first-run disable-gpu disable-quic disable-sync"
    flags += " disable-background-networking disable-component-update"
    arguments = [f"--{flag}" for flag in flags.split()] + ["--no-sandbox"] * (os.getuid() == 0)
    browser = ["chromium", *arguments, f"--user-data-dir={tmp_path}/profile", report.page.as_uri()]
    page = subprocess.run(browser, capture_output=True, text=True, timeout=180, check=True).stdout
    assert f"<td>{html.escape(NAME)}</td>" in page
    assert page.count("<img") == len(report.media) == 3


def test_a_modified_experiment_withholds_its_verdicts(experiment, tmp_path):
    report = write_report(compute(*experiment, "seeds=1"), tmp_path / "out", "")
    assert set(report.claims.verdict) == {"withheld"}
    assert "Modified: seeds=1" in report.page.read_text("utf-8")


def test_a_trial_that_blows_up_is_counted_and_drawn(tmp_path):
    results = compute(*TINY, "network.tau=[1,0.001]", "seeds=2")
    report = write_report(results, tmp_path / "out", "")
    assert list(results.trials.status) == ["ok", "ok", "diverged", "diverged"]
    assert results.trials.baseline_mae.nunique() == 1
    assert (report.status, report.problems) == (0, [])
    assert "blew up" in report.page.read_text("utf-8")
    assert list(pd.read_csv(tmp_path / "out/summary.csv").diverged) == [0, 2]


def test_a_diverged_trial_makes_the_mean_error_infinite():
    results = compute(*TINY, "seeds=4")
    results.trials["test_mae"] = [0.1, 0.2, 0.6, np.inf]
    results.trials["status"] = ["ok", "ok", "ok", "diverged"]
    summary = summarize(results)
    (row,) = summary.itertuples()
    assert (row.n, row.diverged, row.worst) == (4, 1, np.inf)
    assert (row.mean, row.median) == pytest.approx((np.inf, 0.4))
    assert readable(results, summary)[0][1][1] == "0.4 (0.1 to ∞)"
    assert paper_statistics(results, results.trials)["mean"] == pytest.approx(0.3)
    assert [np.inf] in [list(line.get_ydata()) for line in overview(results).axes[0].lines]


def test_a_diverged_forecast_was_valid_for_no_time():
    results = compute(*TINY, "target=chaotic", "seeds=3")
    metric = results.plan.experiment.metric
    results.trials[metric] = [30, 60, np.nan]
    results.trials["valid_to_end"] = [1, 1, np.nan]
    results.trials["status"] = ["ok", "ok", "diverged"]
    (row,) = summarize(results).itertuples()
    assert (row.mean, row.median, row.worst) == (30, 30, 0)
    beside = beside_the_metric(results).iloc[0]
    assert beside[metric] == 30
    assert np.isnan(beside.valid_to_end)
    assert [30] in [list(line.get_ydata()) for line in overview(results).axes[0].lines[1:]]


def test_published_figures_stand_only_beside_their_own_protocol(experiment):
    assert summarize(compute(*experiment, "seeds=1")).published.notna().any()
    assert summarize(compute(*experiment, "target=square")).published.isna().all()


def test_a_folder_that_is_used_again_shows_one_run_and_loses_no_model(tmp_path):
    first = write_report(
        compute(*TINY, "target=lorenz", "network=rate", "save=[model]"), tmp_path, ""
    )
    (tmp_path / "figures/mine.png").touch()
    second = write_report(compute(*TINY, "save=[model]"), tmp_path, "")
    assert not (tmp_path / "channels.csv").exists()
    assert {path.stem for path in tmp_path.glob("figures/*")} == {
        "output",
        "spectrum",
        "mine",
    }
    for report, folder in ((first, "earlier_trials"), (second, "trials")):
        assert [path.parent.name for path in tmp_path.glob(f"{folder}/*/model.npz")] == [
            report.results.rows[0].id
        ]


@pytest.mark.parametrize(
    ("count", "keys", "verdict", "cause"),
    [
        (3, {"cause": "Few."}, "reproduced", ""),
        (4, {"cause": "Few."}, "not reproduced", "Few."),
        (4, {"cause": "Few.", "cause_check": 3}, "not reproduced", "Few. Evidence: 4 trials."),
        (4, {"cause": "Few.", "cause_check": 4}, "not reproduced", ""),
        (3, {"not_testable": "Guessed."}, "not testable", "Guessed."),
        (3, {"note": "Ours."}, "note", "Ours."),
        (3, {"awaits": "A run."}, "reproduced (unconfirmed)", ""),
        (4, {"awaits": "A run.", "cause": "Few."}, "not reproduced (unconfirmed)", "Few."),
        (3, {"rival": {"count": 4}}, "reproduced", ""),
        (3, {"rival": {"count": 2}}, "undecided at this scale", ""),
    ],
)
def test_a_cause_is_printed_only_where_it_is_true(experiment, count, keys, verdict, cause):
    def check(count):
        return {"_target_": "test_reports.more_than", "count": count}

    keys = {key: check(value) if key == "cause_check" else value for key, value in keys.items()}
    results = compute(*experiment)
    claim = Claim(number="1", statement="", rule="", check=check(count), **keys)
    results.plan.experiment.claims[:] = [claim]
    assert judge_claims(results).loc[0, ["verdict", "cause"]].tolist() == [verdict, cause]
