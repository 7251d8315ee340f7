"""The table, the comparisons and the figures that any run offers for a paper."""

import math
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from rforce.reports.figures import errors, style
from rforce.reports.report import write_report
from rforce.reports.tables import Bold
from running import TINY, compute

LEARNERS = "learner=[force,composite,ridge]"


def made_up(tmp_path, seeds, errors_of, *arguments):
    """A report on real trials whose errors are replaced."""
    results = compute(*TINY, "initializer=gaussian", f"seeds={seeds}", *arguments)
    trials = results.trials
    trials["test_mae"] = [errors_of(row) for row in trials.itertuples()]
    trials["status"] = np.where(np.isinf(trials.test_mae), "diverged", "ok")
    trials["failed"] = trials.test_mae > 0.25
    trials["diagnosis"] = np.where(trials.failed, "stayed chaotic", "")
    results.execution.interrupted = True  # no figures
    report = write_report(results, tmp_path / "out", "")
    assert not report.problems
    return report


def three_methods(row):
    if (row.learner, row.g, row.seed) == ("ridge", 2, 0):
        return math.inf
    return {"force": 0.1, "composite": 0.1 * row.g - 0.05, "ridge": 0.3 / row.g**3}[
        row.learner
    ] + row.seed / 100


def test_the_table_has_methods_down_values_across_and_the_best_in_bold(tmp_path):
    report = made_up(tmp_path, 4, three_methods, LEARNERS, "g=[1,2]")
    lines = (report.folder / "tables/results.md").read_text("utf-8").splitlines()
    assert lines[0] == "| Method | g = 1 | g = 2 |"
    assert lines[2:5] == [
        "| FORCE | 0.115 ± 0.038 | **0.115 ± 0.038** |",  # t(0.995, 3) × 0.0129/√4
        "| Composite FORCE | **0.0650 ± 0.0377** | 0.165 ± 0.038 |",
        "| Ridge | 0.315 ± 0.038 (4) | ∞ (1) |",
    ]
    assert "n = 4 seeds ± the half-width of its 99% confidence interval" in lines[-1]
    assert pd.read_csv(report.folder / "tables/results.csv").shape == (3, 3)
    assert "<td><b>0.115 ± 0.038</b></td>" in report.page.read_text("utf-8")


@pytest.mark.parametrize(
    ("seeds", "score", "result", "verdict"),
    [
        (1, "0.1", "passed", "FORCE learned the signal. "),
        (2, "0.1, 0.4", "1 of 2 passed", "FORCE did not learn the signal (1 of 2 seeds): it "),
        (3, "0.1, 0.4, 0.02", "2 of 3 passed", "FORCE learned the signal (2 of 3 seeds). Otherw"),
        (4, "0.15 (0.02 to 0.4)", "3 of 4 passed", "FORCE learned the signal (3 of 4 seeds). "),
    ],
)
def test_the_summary_names_its_score_and_shows_few_values_themselves(
    tmp_path, seeds, score, result, verdict
):
    report = made_up(tmp_path, seeds, lambda row: [0.1, 0.4, 0.02, 0.2][row.seed])
    header, row = report.tables[-1].rows
    assert header == ["method", "test MAE (lower is better)", "baseline (best constant)", "result"]
    assert (row[1], row[3]) == (score, result)
    assert report.finding.startswith(verdict)
    assert f"error is {[0.1, 0.4, 0.1, 0.2][seeds - 1]}, against {row[2]}" in report.finding


@pytest.mark.parametrize(("seeds", "method"), [(4, "Student"), (9, "Wilcoxon")])
def test_comparisons_pair_the_seeds(tmp_path, seeds, method):
    level = np.random.default_rng(0).lognormal(0, 3, seeds)  # what pairing takes out
    logs = np.random.default_rng(1).normal(-1, 0.1, seeds)

    def error(row):
        return level[row.seed] * (np.exp(logs[row.seed]) if row.learner == "force" else 1)

    report = made_up(tmp_path, seeds, error, "learner=[force,ridge]")
    (row,) = pd.read_csv(report.folder / "comparisons.csv").itertuples()
    assert (row.method, row.versus, row.n, row.interval) == ("FORCE", "Ridge", seeds, method)
    if method == "Student":
        expected = np.exp(scipy.stats.ttest_1samp(logs, 0).confidence_interval(0.99))
        assert (row.ci99_low, row.ci99_high) == pytest.approx(tuple(expected))
    else:
        for end, outward in ((row.ci99_low, -1e-9), (row.ci99_high, 1e-9)):
            inside, outside = (
                scipy.stats.wilcoxon(logs - np.log(end) - s).pvalue for s in (-outward, outward)
            )
            assert outside <= 0.01 < inside
    assert report.finding.startswith("FORCE had the lowest median test MAE")
    assert "paired ratio is 0.3" in report.finding


def test_a_method_without_the_swept_key_meets_the_other_at_each_value(tmp_path):
    report = made_up(
        tmp_path, 2, lambda row: 0.1, "learner=[force,composite]", "learner.beta=[1,2]"
    )
    assert list(pd.read_csv(report.folder / "comparisons.csv")["learner.beta"]) == [1, 2]
    assert "two apart overall, and comparisons.csv has each value." in report.finding


def test_bold_compares_methods_that_lack_a_key_with_those_that_have_it(tmp_path):
    def error(row):
        return 0.1 if row.learner == "force" else row.g / 20

    sweep = ("learner=[force,composite]", "learner.beta=[1,2]", "g=[1,3,4]")
    rows = made_up(tmp_path, 1, error, *sweep).main_table.rows[1:]
    bold = [[isinstance(cell, Bold) for cell in row[2:]] for row in rows]
    assert bold == [[False, True, True], [True, False, False], [True, False, False]]


def test_a_grid_of_further_seeds_is_pooled_with_the_one_that_it_adds_to(tmp_path):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment/own.yaml").write_text("""
        methods: {A: {learner: force}, B: {learner: ridge}}
        grids:
          main: {settings: {g: [1.0, 2.0]}}
          more: {settings: {g: 2.0, seed: 2}, adds_to: main}
    """)
    own = (f"plugins={tmp_path}", "experiment=own")
    report = made_up(tmp_path, 2, lambda row: (1 + row.seed) / 100, *own)
    assert report.summary.n.tolist() == [2, 4, 2, 4]
    assert report.summary["mean"].tolist() == pytest.approx([0.015, 0.025] * 2)
    assert report.main_table.rows[0] == ["Method", "g = 1", "g = 2"]
    assert pd.read_csv(report.folder / "comparisons.csv").n.tolist() == [2, 4]
    assert set(pd.read_csv(report.folder / "trials.csv").grid) == {"main", "more"}


def test_the_finding_of_one_method_gives_the_ends_of_its_sweep(tmp_path):
    report = made_up(tmp_path, 1, lambda row: 0.4 / row.g, "g=[1,2,4]")
    assert (
        "from 0.1 (FORCE at g = 4) to 0.4 (FORCE at g = 1). Of 3 networks, 2 pass" in report.finding
    )
    assert "'g=interval(1,4)'" in report.advice[0]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_twelve_values_compile_within_the_page(tmp_path):
    report = made_up(
        tmp_path, 2, lambda row: 1e-5 * (row.seed + row.g), LEARNERS, "g=range(1,2.2,0.1)"
    )
    document = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{results}\end{document}"
    )
    (report.folder / "tables/paper.tex").write_text(document)
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], cwd=report.folder / "tables", capture_output=True
    )
    assert done.returncode == 0
    assert b"Overfull" not in done.stdout


def test_figures_compare_like_with_like_and_mark_only_what_was_run():
    results = compute(*TINY, LEARNERS, "g=[1.2,1.45,1.6,1.9]", "seeds=4")
    shown = style.examples(results, 8)
    assert shown.groupby("g").method.nunique().tolist() == [3, 3]
    figure = errors.overview(results)
    (axes,) = figure.axes
    assert list(axes.get_xticks()) == [1.2, 1.45, 1.6, 1.9]
    assert [len(bars.get_segments()) for bars in axes.collections] == [4, 4, 4]
    assert figure.get_figwidth() == pytest.approx(style.COLUMN)


def test_methods_on_targets_of_different_amplitude_each_get_their_own_baseline():
    results = compute("experiment=rforce_fig7", "scale=quick", "seeds=1", "g=1.5")
    (axes,) = errors.error_curve(results).axes
    drawn = {line.get_ydata()[0] for line in axes.lines if "baseline" in line.get_label()}
    assert sorted(drawn) == pytest.approx([0.66205 * 0.501, 0.501], rel=0.01)


def test_at_a_single_value_the_methods_do_not_hide_each_other():
    (axes,) = errors.error_curve(compute(*TINY, LEARNERS, "g=1.5")).axes
    places = [line.get_xdata()[0] for line in axes.lines if line.get_marker() == "."]
    assert len(places) == 3
    assert np.diff(places).min() > 0.05 * np.ptp(axes.get_xlim())
