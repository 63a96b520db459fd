import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lecturekit as lk

BUNDLED = Path(lk.__file__).parent / "data" / "bundled"
TABLES = ["bank_calls", "pedestrians", "police_stops", "emails", "flights", "air_times"]


@pytest.fixture(scope="module")
def people():
    return lk.load_pedestrians()


@pytest.mark.parametrize("name", TABLES)
def test_index_is_a_sorted_local_clock(name):
    index = getattr(lk, f"load_{name}")().index
    assert isinstance(index, pd.DatetimeIndex)
    assert index.tz is None
    assert index.is_monotonic_increasing


def test_bundle_is_small_and_every_file_has_a_credit_and_a_licence():
    assert sum(path.stat().st_size for path in BUNDLED.rglob("*") if path.is_file()) < 1_500_000
    notice = (BUNDLED / "NOTICE.md").read_text("utf-8")
    licences = dict(re.findall(r"^\| `(\S+)` .*\((licences/\S+)\)", notice, flags=re.M))
    assert set(licences) == {path.name for path in BUNDLED.glob("*.gz")}
    assert all((BUNDLED / licence).is_file() for licence in licences.values())


def test_bank_opens_at_seven_in_winter_and_summer():
    table = lk.day_table(lk.load_bank_calls())
    assert table.shape == (164, 169)
    assert (table.columns[0], table.columns[-1]) == (7, 21)
    assert table.to_numpy().sum() == 5_323_661


def test_pedestrians_lack_only_the_hours_that_the_clock_skipped(people):
    hours = pd.date_range("2019-01-01 06:00", "2026-01-01 05:00", freq="h")
    real = hours.tz_localize("Pacific/Auckland", ambiguous=True, nonexistent="NaT").notna()
    assert (~real).sum() == 7
    assert people.index.tolist() == hours[real].tolist()
    assert (people.dtypes == np.int64).all()


@pytest.mark.parametrize("year", range(2020, 2026))
def test_new_year_crowd_is_filed_under_new_years_day(people, year):
    after_midnight = people["210 Queen Street"].at_time("00:00")
    assert after_midnight[f"{year}-01-01"] > 5 * after_midnight[f"{year - 1}-12-31"]


@pytest.mark.parametrize("days", [("2023-09-25", "2023-10-03"), ("2025-09-29", "2025-10-02")])
def test_morning_rush_stays_at_eight_after_the_clock_change(people, days):
    commuters = people.loc[days[0] : days[1], "Te Ara Tahuhu Walkway"]
    table = lk.day_table(commuters, opening=(5, 11), weekdays=range(5))
    assert set(table.idxmax(axis=1)) == {8}


def test_police_stops_follow_the_minneapolis_clock():
    stops = lk.load_police_stops()
    assert set(stops.index.year) == {2017}
    assert stops.index.normalize().nunique() == 365
    assert stops.loc["2017-03-12 02:00":"2017-03-12 02:59:59"].empty
    assert len(stops.loc["2017-11-05 01:00":"2017-11-05 01:59:59"]) == 8 + 4
    assert set(stops["problem"]) == {"suspicious", "traffic"}


def test_emails_fill_the_first_quarter_exactly():
    emails = lk.load_emails()
    assert emails.index.normalize().unique().tolist() == list(
        pd.date_range("2012-01-01", "2012-03-31")
    )
    assert emails["spam"].dtype == bool


def test_a_flight_delayed_past_midnight_leaves_the_next_day():
    flights = lk.load_flights().dropna()
    delay = flights["actual"] - flights.index
    assert delay.min() == pd.Timedelta(minutes=-22)
    assert delay.max() == pd.Timedelta(minutes=390)
    assert (flights["actual"].dt.normalize() > flights.index.normalize()).any()


def test_coal_dates_keep_their_days():
    gaps = np.diff(lk.load_coal_disasters()) * 365.25
    assert gaps.round()[:3].tolist() == [157, 123, 2]
    assert (gaps == 0).sum() == 1
    assert gaps.min() == 0


def test_changing_a_result_leaves_the_next_one_alone():
    lk.load_coal_disasters()[:] = 0
    assert lk.load_coal_disasters().min() > 1851


def test_the_released_path_to_the_readers_loads_on_first_use():
    script = """
import sys, lecturekit.data
assert "lecturekit.own_data" not in sys.modules
assert lecturekit.data.readers.ReadingWarning is lecturekit.ReadingWarning
"""
    subprocess.run([sys.executable, "-c", script], check=True)
