from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lecturekit as lk

MONDAY = pd.Timestamp("2024-05-06")
TECHNION = Path(__file__).resolve().parents[3] / "shared" / "data" / "technion"


def log(days=7, per_day=200, seed=1):
    seconds = np.random.default_rng(seed).integers(days * 86_400, size=days * per_day)
    return MONDAY + pd.to_timedelta(np.sort(seconds), unit="s")


def hourly(days=7, **options):
    index = pd.date_range(options.pop("start", MONDAY), periods=24 * days, freq="h", **options)
    return pd.Series(np.arange(1.0, index.size + 1), index)


def test_counts_agree_with_pandas_and_with_day_table():
    stamps = lk.load_police_stops()
    days = lk.split_days(stamps, opening=(6, 22.5), weekdays=["Mon", "saturday", 2])
    by_pandas = stamps.resample("30min").size()
    kept = by_pandas[by_pandas.index.day_of_week.isin([0, 2, 5])].between_time("06:00", "22:00")
    assert days.counts(30).to_numpy().ravel().tolist() == kept.tolist()
    assert days.unused == len(stamps) - kept.sum()
    table = lk.day_table(
        stamps.resample("5min").size(), opening=(6, 22.5), weekdays=[0, 2, 5], minutes=30
    )
    pd.testing.assert_frame_equal(table, days.counts(30))
    assert table.attrs["unused"] == days.unused


@pytest.mark.parametrize("minutes", [1 / 6, 1, 5, 6, 7, 20])
def test_a_stamp_on_an_edge_falls_in_the_later_bin(minutes):
    step = pd.Timedelta(seconds=round(60 * minutes))
    stamps = pd.date_range("2024-05-06 07:20", "2024-05-06 21:20", freq=step)
    days = lk.split_days(stamps, opening=(7 + 1 / 3, 21 + 1 / 3))
    assert np.array_equal(days.times[0], days.edges(minutes)[:-1])
    assert (days.counts(minutes) == 1).all(axis=None)
    assert days.unused == 1


@pytest.mark.parametrize(
    ("tick", "seconds"), [("us", 0), ("ms", 0.001), ("s", 1), ("min", 60), ("15min", 900)]
)
def test_resolution_is_detected(tick, seconds):
    stamps = MONDAY + pd.to_timedelta(np.random.default_rng(1).uniform(0, 24, 50), unit="h")
    assert lk.split_days(stamps.floor(tick)).resolution * 3600 == pytest.approx(seconds)


def test_every_form_of_stamps_gives_the_same_days():
    stamps = log()
    expected = lk.split_days(stamps).counts(60)
    forms = [
        stamps[::-1],
        list(stamps),
        stamps.to_numpy().astype("datetime64[ns]"),
        stamps.strftime("%Y-%m-%dT%H:%M:%S"),
        stamps.tz_localize("Asia/Kolkata"),
        pd.Series(stamps),
        pd.Series("call", stamps),
        pd.DataFrame(index=stamps),
    ]
    for form in forms:
        pd.testing.assert_frame_equal(lk.split_days(form).counts(60), expected)


def test_an_empty_day_is_closed_unless_said_to_be_open():
    stamps = log()[log().day != 8]
    days = lk.split_days(stamps, exclude="2024-05-10")
    assert days.left_out == {"2024-05-08": "no arrivals", "2024-05-10": "excluded"}
    assert len(days) == 5
    assert lk.split_days(stamps, keep_empty=True).counts(1440).loc["2024-05-08", 0] == 0


def test_a_log_that_starts_and_stops_at_noon_loses_both_ends():
    stamps = log()
    stamps = stamps[(stamps >= "2024-05-06 12:00") & (stamps < "2024-05-12 12:00")]
    assert lk.split_days(stamps).left_out == dict.fromkeys(
        ["2024-05-06", "2024-05-12"], "partial day"
    )
    assert len(lk.split_days(stamps, keep_partial=True)) == 7
    assert lk.split_days(stamps, opening=(14, 20)).left_out == {"2024-05-12": "no arrivals"}
    sparse = lk.split_days(stamps, opening=(14, 20), keep_empty=True)
    assert sparse.left_out == {"2024-05-12": "partial day"}


def test_a_first_day_that_opens_late_like_its_weekday_is_kept():
    mondays = log(15).day_of_week == 0
    stamps = log(15)[~mondays | (log(15).hour >= 10)].union([MONDAY + pd.Timedelta(hours=10)])
    assert not lk.split_days(stamps).left_out


@pytest.mark.parametrize("per_day", [5, 200])
def test_whole_days_are_rarely_taken_as_partial(per_day):
    # Two tests at level 0.001 for each of 200 logs: 0.4 false alarms expected at most.
    reasons = [lk.split_days(log(per_day=per_day, seed=seed)).left_out for seed in range(200)]
    assert sum("partial day" in found.values() for found in reasons) <= 3


def test_a_night_belongs_to_the_day_it_starts():
    stamps = ["2024-05-10 23:00", "2024-05-11 01:30", "2024-05-11 12:00", "2024-05-11 22:15"]
    days = lk.split_days(stamps, opening=(22, 30), weekdays="Fri")
    assert [day.tolist() for day in days.times] == [[23, 25.5]]
    table = lk.day_table(hourly(), opening=(22, 26), weekdays="Mon")
    assert table.to_numpy().tolist() == [[23, 24, 25, 26]]


@pytest.mark.parametrize(
    ("start", "change", "fault"),
    [
        ("2017-03-10", "2017-03-12", "missing intervals"),
        ("2017-11-03", "2017-11-05", "repeated intervals"),
    ],
)
def test_a_clock_change_matters_only_in_opening_hours(start, change, fault):
    counts = hourly(6, start=start, tz="America/Chicago").iloc[: 5 * 24 + 12]
    assert lk.split_days(counts.index, keep_partial=True).left_out == {change: "clock change"}
    assert lk.day_table(counts).attrs["left_out"][change] == fault
    assert change in lk.day_table(counts, opening=(6, 10)).index
    days = lk.split_days(counts.index, opening=(6, 10))
    assert all(day.tolist() == [6, 7, 8, 9] for day in days.times)
    assert not days.left_out


@pytest.mark.skipif(not TECHNION.exists(), reason="the Technion call records are not here")
def test_technion_february():
    calls = pd.read_csv(TECHNION / "february.txt.gz", sep=r"\s+", dtype=str)
    calls = calls[calls["outcome"] != "PHANTOM"]
    stamps = pd.to_datetime(calls["date"] + calls["vru_entry"], format="%y%m%d%H:%M:%S")
    days = lk.split_days(stamps, opening=(7, 24))
    assert days.counts(6).to_numpy().sum() == 32_740
    assert days.resolution == 1 / 3600


def test_a_missing_count_is_not_a_zero():
    counts = hourly()
    counts["2024-05-07 10:00"] = np.nan
    counts["2024-05-10"] = 0
    counts = counts.drop(pd.Timestamp("2024-05-08 10:00"))[lambda c: c.index.day != 9].iloc[:-3]
    table = lk.day_table(counts.iloc[::-1], minutes=120)
    assert table.attrs["left_out"] == {
        "2024-05-07": "missing intervals",
        "2024-05-08": "missing intervals",
        "2024-05-09": "no data",
        "2024-05-10": "no arrivals",
        "2024-05-12": "missing intervals",
    }
    assert table.to_numpy().sum() + table.attrs["unused"] == counts.sum()
    assert len(lk.day_table(counts, opening=(12, 18), keep_empty=True)) == 6
    filled = lk.day_table(counts, fill_missing=True)
    assert filled.loc["2024-05-08", 10] == 0
    assert "2024-05-07" not in filled.index


def test_one_late_evening_does_not_set_the_opening_hours():
    counts = hourly()
    counts = pd.concat([counts.between_time("09:00", "16:00"), counts.iloc[[20]]])
    table = lk.day_table(counts)
    assert table.shape == (7, 8)
    assert table.attrs == {"left_out": {}, "unused": 21}


def test_daily_counts_make_one_column():
    assert lk.day_table(hourly().resample("D").sum()).shape == (7, 1)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lk.split_days([]), ValueError, "empty"),
        (lambda: lk.split_days([1.5, 2.5]), TypeError, "calendar dates"),
        (lambda: lk.split_days(["03/04/2024 10:00"]), TypeError, "read_arrivals"),
        (lambda: lk.split_days([MONDAY, pd.NaT]), ValueError, "NaT"),
        (lambda: lk.split_days(log().normalize()), ValueError, "no time of day"),
        (lambda: lk.split_days(hourly()), TypeError, "day_table"),
        (lambda: lk.split_days(log(), opening=(22, 6)), ValueError, r"\(22, 30\)"),
        (lambda: lk.split_days(log(), opening=9), ValueError, "opening"),
        (lambda: lk.split_days(log(), weekdays=[7]), ValueError, "weekdays"),
        (lambda: lk.split_days(log(2), weekdays="Sun"), ValueError, "chosen weekdays"),
        (lambda: lk.split_days(log()).edges(7), ValueError, "do not fill"),
        (lambda: lk.split_days(log()).counts(0), ValueError, "minutes"),
        (lambda: lk.day_table(hourly().to_frame()), TypeError, "one column"),
        (lambda: lk.day_table(pd.Series([1, 2])), TypeError, "index of counts"),
        (lambda: lk.day_table(-hourly()), ValueError, "negative"),
        (lambda: lk.day_table(hourly() / 2), ValueError, "whole"),
        (lambda: lk.day_table(hourly() * np.nan), ValueError, "all missing"),
        (lambda: lk.day_table(hourly(), minutes=90), ValueError, "multiple"),
        (lambda: lk.day_table(hourly(), opening=(8.5, 10.5)), ValueError, "must start"),
        (lambda: lk.day_table(pd.concat([hourly()] * 2)), ValueError, "repeated"),
        (lambda: lk.day_table(hourly().iloc[::7]), ValueError, "equal intervals"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_batches_do_not_make_a_whole_day_look_partial():
    stamps = lk.load_police_stops().loc["2017-03":"2017-05"].index.floor("min").repeat(2)
    assert lk.split_days(stamps, opening=(8, 24), weekdays=[1, 2, 3]).left_out == {}


@pytest.mark.parametrize("sign", [-1, 1])
def test_times_that_drift_in_a_spreadsheet_keep_their_intervals(sign):
    starts = pd.date_range("2024-01-01", periods=4800, freq="30min")
    counts = pd.Series(np.arange(4800), starts)
    drift = pd.to_timedelta(sign * (np.arange(4800) // 2400), unit="ms")
    pd.testing.assert_frame_equal(
        lk.day_table(counts.set_axis(starts + drift)), lk.day_table(counts)
    )


def test_opening_hours_may_be_any_minute():
    stamps = pd.date_range("2024-01-01 11:00", "2024-01-01 13:00", freq="min")
    opening = (11 + 50 / 60, 12 + 40 / 60)
    from_stamps = lk.split_days(stamps, opening=opening).counts(10)
    assert from_stamps.to_numpy().tolist() == [[10] * 5]
    from_counts = lk.day_table(pd.Series(1, stamps), opening=opening, minutes=10)
    pd.testing.assert_frame_equal(from_counts, from_stamps)
    assert lk.estimate_rate(from_counts).rate.support == pytest.approx(opening)
