"""However its time is written, a table reads as the clean one does, and its times come back."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest

import rforce
from reading import read, save_sheets
from rforce.calendars import Calendar
from rforce.errors import InputError
from rforce.intake import source_of
from rforce.model.arguments import read_series
from rforce.reports.report import write_report
from running import compute

COUNT, FURTHER = 60, 15
VALUES = np.round(20 + 5 * np.sin(0.5 * np.arange(COUNT)) + np.cos(1.3 * np.arange(COUNT)), 3)
RIDGE = (
    "learner=ridge", "initializer=gaussian", "g=0.4", "network.size=30", "network.bias=1",
    "network.tau=0.1", "network.feedback_gain=0.2", "learner.washout=5", "target.mode=record",
    "target.dt=0.1",
)  # fmt: skip


def dates(start, freq, **more):
    return pd.date_range(start, periods=COUNT + FURTHER, freq=freq, **more)


DAYS, HOURS = dates("2019-12-20", "D"), dates("2024-02-27 22:00", "h")
MONTHS = pd.period_range("1998-03", periods=COUNT + FURTHER, freq="M")
QUARTERS = pd.period_range("1974Q2", periods=COUNT + FURTHER, freq="Q")
AUTUMN = dates("2023-10-28", "h", tz="Europe/Berlin")
SUNDAY_TO_THURSDAY = pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu")


@pytest.fixture
def saved(tmp_path):
    def save(table):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        pd.DataFrame(table).to_csv(path, index=False)
        return path

    return save


def assert_reads_as(recording, times, values=VALUES):
    np.testing.assert_array_equal(recording.values[0], np.reshape(values, (len(values), -1)))
    assert recording.sampling.positions is None
    calendar = Calendar(**json.loads(json.dumps(vars(recording.calendar))))
    assert list(map(str, calendar.times(0, len(times)))) == list(map(str, times))
    assert list(map(str, calendar.times(7, 9))) == list(map(str, times[7:9]))


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(
    ("times", "form"),
    [
        *((DAYS, form) for form in ("%Y-%m-%d", "%Y%m%d", "%y%m%d", "%d/%m/%Y", "%m/%d/%y")),
        *((DAYS, form) for form in ("%d.%m.%Y", "%Y/%m/%d", "%d-%b-%y", "%A, %B %d, %Y", "%d%b%Y")),
        *((HOURS, form) for form in (None, "%Y%m%d%H", "%m/%d/%Y %I:%M %p", "%Y%m%dT%H:%M")),
        *((MONTHS, form) for form in (None, "%Y%m", "%b %Y", "%b-%y", "%YM%m", "%m/%Y", "%Y %B")),
        *((QUARTERS, form) for form in (None, "%Y Q%q", "Q%q %Y", "%Y-Q%q")),
        (dates("2019-10-07", "W-MON"), "%G-W%V"),
        (dates("1900-01-01", "MS"), "%d/%m/%Y"),
        (dates("2024-02-01", "h", tz="UTC"), "%Y-%m-%d %H:%M:%S +0000 UTC"),
        (dates("2024-02-01", "h", tz="UTC-03:30"), "%d.%m.%Y %H:%M%z"),
        *(
            (dates("2021-01-01", freq), None)
            for freq in ("B", "2W", "ME", "BME", "QS", "YE", "SMS")
        ),
        (dates("2021-01-01", SUNDAY_TO_THURSDAY), None),
        (dates("2021-01-01", "MS") + pd.Timedelta(days=14), None),
        (dates("2021-01-01", "250ms"), None),
        (AUTUMN, None),
        (AUTUMN.tz_localize(None), None),
        (dates("2024-03-10", "15min", tz="America/New_York").tz_localize(None), None),
        (dates("2024-02-01", "B", tz="America/New_York"), None),
        (dates("2024-02-01", "h", tz="UTC"), "%Y-%m-%dT%H:%M:%SZ"),
        (pd.Index(1950 + np.arange(COUNT + FURTHER)), None),
        (pd.Index(np.round(100 + 0.01 * np.arange(COUNT + FURTHER), 2)), None),
    ],
)
def test_times_come_back_and_go_on(saved, times, form, step):
    written = times[:COUNT].strftime(form) if form else times[:COUNT]
    recording = read(saved({"date": written[::step], "y": VALUES[::step]}))
    assert_reads_as(recording, times)
    assert recording.calendar.times(0, 1).name == "date"


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(
    ("times", "columns"),
    [
        (MONTHS, {"year": "%Y", "month": "%m"}),
        (MONTHS, {"Month": "%B", "Year": "%Y"}),
        (MONTHS, {"rok": "%Y", "mesic": "%m"}),
        (QUARTERS, {"year": "%Y", "quarter": "Q%q"}),
        (DAYS, {"YEAR": "%Y", "MO": "%m", "DY": "%d"}),
        (HOURS, {"year": "%Y", "month": "%m", "day": "%d", "hour": "%H"}),
        (HOURS, {"Date": "%d/%m/%Y", "Time": "%H:%M"}),
        (HOURS, {"date": "%Y%m%d", "hour": "%H"}),
        (AUTUMN.tz_localize(None), {"Date": "%Y-%m-%d", "Time": "%H:%M"}),
    ],
)
def test_a_date_may_be_split_over_columns(saved, times, columns, step):
    table = pd.DataFrame({name: times[:COUNT].strftime(form) for name, form in columns.items()})
    assert_reads_as(read(saved(table.assign(y=VALUES)[::step])), times)


def test_the_time_of_day_may_come_first_and_may_be_chosen(saved):
    path = saved({"Time": HOURS[:COUNT].time, "Date": HOURS[:COUNT].date, "y": VALUES})
    assert_reads_as(read(path), HOURS)
    assert_reads_as(read(path, time="Time"), HOURS - HOURS[0].normalize())


def test_joint_angles_are_no_quarters(saved):
    angles = {f"q{n}": n * VALUES for n in range(1, 5)}
    assert read(saved({"ms": 1000 + np.arange(COUNT), **angles})).names == tuple(angles)


def test_part_of_a_date_may_be_an_input(saved):
    path = saved({"year": MONTHS.year[:COUNT], "month": MONTHS.month[:COUNT], "y": VALUES})
    expected = np.column_stack([VALUES, MONTHS.month[:COUNT]])
    assert_reads_as(read(path, inputs=("month",)), MONTHS, expected)


def test_a_model_that_went_by_a_decimal_year_still_does(saved):
    year, month = MONTHS.year[:COUNT], MONTHS.month[:COUNT]
    table = pd.DataFrame({"year": year, "month": month, "decimal date": year + month / 12})
    assert_reads_as(read(saved(table.assign(y=VALUES))), MONTHS)
    recording = read(saved(table.assign(y=VALUES)), like=Calendar(step=1 / 12))
    assert (recording.names, recording.calendar.name) == (("y",), "decimal date")


def test_years_and_weeks_are_read_oldest_first(saved):
    weeks = dates("2021-06-07", "W-MON")[:COUNT].isocalendar()
    recording = read(saved(weeks[["year", "week"]].assign(y=VALUES)[::-1]))
    np.testing.assert_array_equal(recording.values[0].T, [VALUES])


@pytest.mark.parametrize(
    ("name", "times"), [("Date", DAYS), ("date", HOURS), ("when", dates("2001", "MS"))]
)
def test_a_spreadsheets_day_numbers_are_dates(saved, name, times):
    numbers = (times[:COUNT] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    assert_reads_as(read(saved({name: np.round(numbers, 5), "y": VALUES})), times)


@pytest.mark.parametrize("times", [HOURS, dates("1900", "MS"), dates("2021", "B")])
def test_a_sheets_dates_come_back(tmp_path, times):
    rows = zip(times.to_pydatetime(), VALUES.tolist(), strict=False)
    save_sheets(path := tmp_path / "a.xlsx", data=[("date", "y"), *rows])
    assert_reads_as(read(path), times)


@pytest.mark.parametrize("start", [45000, 201101, 20200101, 1700000000])
def test_numbers_that_only_look_like_dates_stay_numbers(saved, start):
    times = start + np.arange(COUNT + FURTHER)
    assert_reads_as(read(saved({"time": times[:COUNT], "y": VALUES})), times)


@pytest.mark.parametrize(
    ("times", "columns"),
    [
        (MONTHS, {"year": "%Y", "month": "%m"}),
        (MONTHS, {"date": "%Y%m"}),
        (dates("2021", "B"), {"date": "%Y-%m-%d"}),
        (dates("2021-07", "h"), {"date": "%Y-%m-%d %H:%M"}),
    ],
)
def test_a_gap_is_named_and_the_advice_fills_it(saved, times, columns):
    table = pd.DataFrame({name: times[:COUNT].strftime(form) for name, form in columns.items()})
    path = saved(table.assign(y=VALUES).drop(range(30, 33)))
    ends = " to ".join(times[[29, 33]].astype(str))
    gap = f"row 32, .* from {ends}, which skips 3 .*interpolate=true"
    with pytest.raises(InputError, match=gap):
        read(path)
    recording = read(path, interpolate=True)
    np.testing.assert_allclose(recording.sampling.positions, np.delete(range(COUNT), range(30, 33)))
    assert recording.calendar.times(0, len(times)).equals(times)


def test_a_holiday_or_a_late_logger_moves_no_later_time(saved):
    for times, late in (
        (dates("2019", "BMS"), pd.to_timedelta(1 * (np.arange(COUNT) % 48 == 0), "D")),
        (dates("2019", "10min"), pd.to_timedelta(7 * np.arange(COUNT) % 20, "s")),
    ):
        assert_reads_as(read(saved({"date": times[:COUNT] + late, "y": VALUES})), times)


def test_no_advice_would_learn_a_table_backwards(saved):
    with pytest.raises(InputError, match="row 31") as refusal:
        read(saved(pd.DataFrame({"date": DAYS[:COUNT], "y": VALUES}).drop(29)[::-1]))
    assert "time=none" not in str(refusal.value)


def test_a_repeated_row_is_named(saved):
    table = pd.DataFrame({"Date": HOURS.date, "Time": HOURS.strftime("%H:%M")})[:COUNT]
    with pytest.raises(InputError, match=r"at row 43, .* of row 42, which it repeats"):
        read(saved(table.assign(y=VALUES).iloc[[*range(41), *range(40, COUNT)]]))


def test_a_date_that_does_not_exist_is_named(saved):
    written = DAYS[:COUNT].strftime("%Y%m%d").where(np.arange(COUNT) != 9, "20191232")
    with pytest.raises(InputError, match=r"row 11, column 1 \(date\) gives no date"):
        read(saved({"date": written, "y": VALUES}))


def test_twelve_days_or_twelve_months_are_not_guessed(saved):
    with pytest.raises(InputError, match="either way round"):
        read(saved({"date": [f"01/{n:02}/2024" for n in range(1, 13)], "y": VALUES[:12]}))
    recording = read(saved({"date": [f"01.{n:02}.2024" for n in range(1, 13)], "y": VALUES[:12]}))
    assert_reads_as(recording, dates("2024", "MS"), VALUES[:12])


@pytest.mark.parametrize("step", [1, -1])
def test_rows_with_inputs_and_no_target_are_the_future(saved, step):
    table = pd.DataFrame({"date": DAYS, "u": np.arange(len(DAYS)) % 7.0}).assign(
        y=pd.Series(VALUES)
    )
    table.loc[COUNT + 10 :, "u"] = np.nan
    recording = read(saved(table[::step]), inputs=("u",))
    assert_reads_as(recording, DAYS, table[["y", "u"]][:COUNT].to_numpy())
    np.testing.assert_array_equal(recording.future, table[["u"]][COUNT : COUNT + 10])
    recording = read(saved(table[["date", "y"]][::step]))
    assert_reads_as(recording, DAYS)
    assert recording.future.size == 0


@pytest.mark.parametrize(
    ("freq", "seasons"),
    [
        *[("MS", (12,)), ("QE", (4,)), ("W", (52,)), ("D", (7, 365)), ("B", (5, 261))],
        *[("h", (24, 168)), ("30min", (48, 336)), ("7min", ()), ("YS", ())],
    ],
)
def test_dates_suggest_their_seasons(freq, seasons):
    series = pd.Series(VALUES, dates("2021", freq)[:COUNT])
    assert read(source_of(series)).calendar.seasons() == seasons


def test_a_label_beside_a_time_of_day_keeps_the_separator(saved):
    assert_reads_as(read(saved({"time": HOURS[:COUNT], "y": VALUES, "note": "checked"})), HOURS)


def long_table(times=DAYS, **more):
    both = {"north": VALUES, "south": -VALUES}
    each = (pd.DataFrame({"id": n, "ds": times[:COUNT], "y": y, **more}) for n, y in both.items())
    return pd.concat(each, ignore_index=True)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda table: table,
        lambda table: table.sort_values(["ds", "id"]),
        lambda table: table.sort_values(["ds", "id"], ascending=[False, True]),
        lambda table: table.assign(country="here", code=table.id.str.upper()),
        lambda table: table.assign(height=table.id.map({"north": 70, "south": 31})),
        lambda table: table.assign(id=table.id.map({"north": 7, "south": 3})),
    ],
)
def test_a_long_table_has_a_channel_for_each_series(saved, arrange):
    table = arrange(long_table())
    for source in (saved(table), source_of(table), source_of(table.set_index(["id", "ds"]))):
        recording = read(source)
        assert_reads_as(recording, DAYS, np.column_stack([VALUES, -VALUES]))
    assert read(saved(table)).names == tuple(map(str, table.id.unique()))


def test_a_long_table_may_cross_a_clock_change(saved):
    local = AUTUMN.tz_localize(None)
    assert_reads_as(read(saved(long_table(local))), local, np.column_stack([VALUES, -VALUES]))


def test_a_long_tables_columns_are_chosen_by_name(saved):
    table = long_table(holiday=np.arange(COUNT) % 7 == 0)
    recording = read(saved(table.assign(price=2 * table.y)), columns=("y",), inputs=("holiday",))
    assert (recording.names, recording.input_names) == (("y_north", "y_south"), ("holiday",))


def test_a_long_tables_flaws_are_found_in_the_file(saved):
    table = long_table()
    with pytest.raises(InputError, match=r"south, which has no row like row 12, column 2"):
        read(saved(table.drop(COUNT + 10)))
    with pytest.raises(InputError, match=r"row 72, column 3 \(y\) holds 'oops'"):
        read(saved(table.assign(y=table.y.astype(str).where(table.index != 70, "oops"))))
    path = saved(table.assign(id=1 * (table.id == "south")).rename(columns={"id": "plot"}))
    with pytest.raises(InputError, match=r"target\.series"):
        read(path)
    assert_reads_as(read(path, series="plot"), DAYS, np.column_stack([VALUES, -VALUES]))


@pytest.mark.parametrize(("times", "form"), [(MONTHS, "%b"), (MONTHS, "%B"), (QUARTERS, "Q%q")])
def test_a_row_for_each_year_is_one_series(saved, times, form):
    long = pd.DataFrame({"Year": times.year, "part": times.strftime(form)})[:COUNT].assign(y=VALUES)
    in_order = list(pd.period_range("2001-01", "2001-12", freq=times.freq).strftime(form))
    table = long.pivot(index="Year", columns="part", values="y")[in_order].assign(Annual=1.5)
    for step in (1, -1):
        assert_reads_as(read(saved(table.reset_index()[::step])), times)
    assert_reads_as(read(source_of(table)), times)


@pytest.mark.parametrize(
    "months", [range(1, 13), "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"], ids=str
)
def test_a_years_months_may_be_numbered_or_foreign(saved, months):
    names = months.split() if isinstance(months, str) else months
    table = pd.DataFrame(VALUES.reshape(5, 12), pd.RangeIndex(2001, 2006, name="Year"), names)
    assert_reads_as(read(saved(table.reset_index())), dates("2001", "MS").to_period())


def test_a_column_for_each_year_is_one_series(saved):
    months = dates("2001", "MS").to_period()
    names = pd.Index(months[:12].strftime("%b"), name="Month")
    table = pd.DataFrame(VALUES.reshape(5, 12).T, names, range(2001, 2006))
    assert_reads_as(read(saved(table.reset_index())), months)


def test_years_that_fall_are_the_time_under_any_name(saved):
    years = 1950 + np.arange(COUNT)
    assert_reads_as(read(saved({"rok": years[::-1], "y": VALUES[::-1]})), years)


def test_dates_in_an_unknown_spelling_are_no_labels(saved):
    path = saved({"when": HOURS[:COUNT].strftime("%a %b %d %H:%M:%S %Y"), "y": VALUES})
    with pytest.raises(InputError, match=r"row 2, column 1 \(when\) .* 2024-12-31.*time=none"):
        read(path)
    assert_reads_as(read(path, time="none"), range(COUNT))


def test_a_series_is_one_however_its_name_is_typed(saved):
    table = long_table().replace({"id": {"south": "Süd 2"}})
    table.loc[COUNT + 3, "id"] = "Su\u0308d\xa02"
    assert read(saved(table)).names == ("north", "Süd 2")


@pytest.mark.parametrize(
    "times",
    [
        AUTUMN,
        AUTUMN.tz_convert("dateutil/Europe/Paris"),
        AUTUMN.tz_convert(datetime.timezone(-datetime.timedelta(hours=3.5))),
        dates("2024-03-01", "D", tz="Europe/Lisbon"),
        pd.period_range("2001Q1", periods=COUNT + FURTHER, freq="Q-MAR"),
        pd.period_range("2001-01-01", periods=COUNT + FURTHER, freq="W"),
        pd.timedelta_range("0s", periods=COUNT + FURTHER, freq="20ms"),
        pd.Index(1950 + np.arange(COUNT + FURTHER), name="year"),
    ],
)
def test_an_index_comes_back_as_it_was(times):
    assert_reads_as(read(source_of(pd.Series(VALUES, times[:COUNT]))), times)


@pytest.mark.parametrize(
    ("times", "rows"), [(dates("2021-01-04", "B"), 5), (QUARTERS, 1), (AUTUMN, 9), (MONTHS, 2)]
)
def test_a_model_names_the_times_that_follow(tmp_path, times, rows):
    series = pd.Series(VALUES, times[:COUNT].rename("when"), name="y")
    rforce.fit(series, *RIDGE).save(tmp_path / "m.npz")
    model = rforce.load(tmp_path / "m.npz")
    kept = model._preparation
    assert kept.calendar.times(COUNT, COUNT + FURTHER).equals(times[COUNT:])
    for context in (series[20 - rows : 20], series[:20][::-1], series[:20].reset_index()):
        following = read_series("context", context, ["y"], kept).times_after(FURTHER)
        assert following.equals(times[20 : 20 + FURTHER])
        assert following.name == "when"


def test_a_context_is_read_as_the_training_table_was(saved):
    table, plain = long_table(), np.column_stack([VALUES, -VALUES])
    model = rforce.fit(saved(table), *RIDGE, "target.horizon=1")
    np.testing.assert_array_equal(model.predict(table), model.predict(plain))
    wide = pd.DataFrame(plain, DAYS[:COUNT], ["north", "south"])
    np.testing.assert_array_equal(model.predict(wide[::-1]), model.predict(plain)[::-1])


def test_inputs_are_matched_across_a_clock_change():
    local = AUTUMN.tz_localize(None)[:COUNT]
    target, inputs = pd.Series(VALUES, local), pd.Series(-VALUES, local)
    expected = np.column_stack([VALUES, -VALUES])
    for step in (1, -1):
        assert_reads_as(read(source_of(target[::step], inputs)), local, expected)
    with pytest.raises(InputError, match="only one has a zone"):
        source_of(target, inputs.set_axis(AUTUMN[:COUNT]))


@pytest.mark.slow
@pytest.mark.parametrize("sample_dt", [0.7, 0.25, 0.04])
def test_a_trace_has_a_row_for_each_sample(tmp_path, saved, sample_dt):
    path = saved({"month": MONTHS[:COUNT], "y": VALUES})
    settings = (*RIDGE[:-1], f"target.dt={sample_dt}", "save=[trace]")
    results = compute("target=file", f"target.path={path}", *settings)
    assert not write_report(results, tmp_path / "out", "").problems
    (folder,) = tmp_path.glob("out/trials/*")
    table, steps = pd.read_csv(folder / "trace.csv"), np.load(folder / "trace.npz")
    assert list(table.time) == list(MONTHS[:COUNT].astype(str))
    np.testing.assert_allclose(table["y (target)"], VALUES)
    np.testing.assert_allclose(np.diff(steps["time"]), 0.1)
    on_steps = np.flatnonzero(np.round(np.arange(COUNT) * sample_dt / 0.1, 6) % 1 == 0)
    outputs = steps["output"][np.round(on_steps * sample_dt / 0.1).astype(int)]
    expected = results.units(results.trials.trial[0]).outputs.to_user(outputs)
    np.testing.assert_allclose(table["y (output)"][on_steps], expected[:, 0])


@pytest.mark.slow
def test_a_trace_of_conditions_has_their_samples(tmp_path):
    target = VALUES.reshape(3, 20, 1)
    np.savez(path := tmp_path / "a.npz", target=target)
    settings = ("network.size=20", "target.dt=0.25", "duration.train=15", "duration.test=15")
    results = compute("target=file", f"target.path={path}", *settings, "save=[trace]")
    assert not write_report(results, tmp_path / "out", "").problems
    table = pd.read_csv(next(tmp_path.glob("out/trials/*/trace.csv")))
    assert list(table.time) == list(range(2 * COUNT))
    played = table["column_1 (target)"].to_numpy()
    np.testing.assert_allclose(np.sort(played), np.sort(np.tile(VALUES, 2)))
