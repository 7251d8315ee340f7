"""Each kind of task leads with its own answer and figure, in the user's units and times."""

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

from rforce.calendars import DAY, Calendar
from rforce.reports.figures import style
from rforce.reports.lead import lead, span
from rforce.reports.media import drawings
from rforce.reports.summary import readable, summarize
from running import TINY, compute

MONTHS = pd.date_range("2010-01-01", periods=180, freq="MS")
NOISE = np.random.default_rng(0).normal(size=180)
VISITORS = 5000 + 1500 * np.sin(2 * np.pi * np.arange(180) / 12) + 100 * NOISE
SMALL = ("network.size=30", "learner=ridge")


@pytest.fixture
def dated(tmp_path):
    table = pd.DataFrame({"month": MONTHS, "visitors": VISITORS, "price": NOISE})
    table.to_csv(tmp_path / "visitors.csv", index=False)
    return "target=file", f"target.path={tmp_path}/visitors.csv", "target.columns=[visitors]"


def drawn(results):
    with mpl.rc_context(style.RC):
        figures = {name: make() for name, _, make in drawings(results, own=False)}
    return {name: figure for name, figure in figures.items() if figure}


@pytest.mark.parametrize(
    ("arguments", "said", "baseline", "figures"),
    [
        (TINY, "With learning off", "best constant", ["output", "spectrum"]),
        ((*TINY, "g=[1,2]"), "The best row", "best constant", ["errors", "output", "spectrum"]),
        ((*TINY, "target=lorenz"), "s for persistence", "persistence", ["output", "attractor"]),
        ((*TINY, "target=mackey_glass"), "for persistence", "persistence", None),
        (("file",), "the value 12 months before", "persistence", ["forecast"]),
        (("file", "forecast.samples=6"), "at 2025-01-01", "seasonal naive", ["future", "forecast"]),
        (("file", "target.horizon=2"), "2 months ahead", "best constant", ["prediction"]),
        (
            (
                "target=context_decision",
                "target.dt=0.1",
                "network.size=30",
                "duration.train=200",
                "duration.test=200",
            ),
            "of new trials",
            None,
            ["psychometric", "conditions"],
        ),
    ],
)
def test_each_kind_has_its_own_lead_and_figures(dated, arguments, said, baseline, figures):
    results = compute(*((*dated, *SMALL, *arguments[1:]) if "file" in arguments else arguments))
    assert said in lead(results)
    assert not baseline or f"baseline ({baseline})" in readable(results, summarize(results))[0][0]
    assert not figures or list(drawn(results)) == figures


def test_a_record_is_drawn_at_its_own_dates_and_values(dated):
    (axes,) = drawn(compute(*dated, *SMALL))["forecast"].axes
    lines = {line.get_label(): pd.Series(*line.get_data()[::-1]) for line in axes.lines}
    record = lines["record"]
    assert record.index[0] < MONTHS[110]
    assert record.index[-1] >= MONTHS[-2]
    drawn_at_months = np.interp(MONTHS[110:-1].asi8, record.index.as_unit(MONTHS.unit).asi8, record)
    np.testing.assert_allclose(drawn_at_months, VISITORS[110:-1], rtol=0.01)
    naive = lines["seasonal naive"]
    assert naive.asof(MONTHS[150]) == pytest.approx(VISITORS[138], rel=0.01)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("month", "visitors")


def test_an_error_is_given_in_the_users_units(dated):
    results = compute(*dated, *SMALL, "target.horizon=1")
    persistence = np.abs(np.diff(VISITORS)[-36:]).mean()
    assert f"in visitors, against {persistence:.3g} for persistence" in lead(results)


def test_a_pass_on_short_forecasts_does_not_vouch_for_long_ones(dated):
    results = compute(*dated, *SMALL)
    results.trials[["failed", "mase", "seasonal_naive_mase", "skill_samples"]] = False, 2, 1, 1
    assert "only better up to 1 month ahead" in lead(results)


def test_methods_that_mostly_blow_up_are_not_ranked_by_their_medians():
    results = compute(*TINY, "network.tau=[1,0.001]", "learner=[force,ridge]")
    assert f"ranged from {results.trials.test_mae.min():.3g} " in lead(results)


@pytest.mark.parametrize(
    ("calendar", "text"),
    [
        (Calendar(), "6 samples"),
        (Calendar("t", step=0.5), "6 samples (3 in t)"),
        (Calendar(kind="dates", step=900), "90 minutes"),
        (Calendar(kind="dates", step=14 * DAY), "12 weeks"),
        (Calendar(kind="dates", step=1.4 * DAY, rule="B"), "6 working days"),
        (Calendar(kind="durations", step=0.01), "6 samples (0.06 s)"),
    ],
)
def test_a_span_is_in_the_records_own_steps(calendar, text):
    assert span(calendar, 6) == text
