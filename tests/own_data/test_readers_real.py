"""Published files that are not part of the project, against independently computed figures."""

from pathlib import Path

import pandas as pd
import pytest

import lecturekit as lk

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not DATA.is_dir(), reason="the real files in ../shared/data are absent"),
    pytest.mark.filterwarnings("ignore::lecturekit.own_data.readers.ReadingWarning"),
]


@pytest.mark.parametrize(
    ("number", "options", "total", "first", "last", "busiest", "peak"),
    [
        ("01", {}, 5898, "2009-01-01 03:01", "2019-01-31 23:17", 11, 434),
        ("02", {}, 276, "2014-07-01 07:15", "2014-09-28 21:00", 8, 21),
        ("04", {"time": "Start Date"}, 3829, "2023-01-01 00:11:55", "2023-01-31 23:49:31", 15, 358),
        ("06", {}, 8561, "2016-10-30 09:58:11", "2016-12-31 17:36:21", 11, 1345),
        ("08", {"count": 3}, 350_450, "2022-05-01", "2022-05-31 23:00", 12, 39_087),
        ("10", {"count": None}, 135_004, "2013-02-02", "2013-02-14 23:00", 15, 10_104),
        ("12", {"count": "channel_1"}, 12_729, "2013-04-03 14:00", "2013-12-20 09:00", 8, 1167),
        ("14", {"count": "Berri 1"}, 925_365, "2012-01-01", "2012-11-05", 0, 925_365),
    ],
)
def test_messy_files(number, options, total, first, last, busiest, peak):
    (path,) = (DATA / "messy").glob(f"{number}_*")
    if "count" in options:
        counts = lk.read_counts(path, **options)
    else:
        counts = pd.Series(1, lk.read_arrivals(path, **options).index)
    hourly = counts.groupby(counts.index.hour).sum()
    assert (counts.sum(), hourly.idxmax(), hourly.max()) == (total, busiest, peak)
    assert (counts.index[0], counts.index[-1]) == (pd.Timestamp(first), pd.Timestamp(last))


def technion(month):
    return lk.read_arrivals(DATA / "technion" / f"{month}.txt.gz", time=("date", "vru_entry"))


@pytest.mark.parametrize(
    ("month", "rows"), [("february", 33_344), ("march", 38_801), ("april", 32_036), ("may", 39_553)]
)
def test_technion_months(month, rows):
    calls = technion(month)
    assert len(calls) == rows
    assert calls.index.is_monotonic_increasing
    assert set(calls.index.to_period("M")) == {pd.Period(f"{month} 1999")}


def test_technion_february_figures():
    calls = technion("february")
    days = lk.split_days(calls.index[calls["outcome"] != "PHANTOM"], opening=(7, 24))
    assert sum(map(len, days.times)) == 32_740
    with pytest.warns(UserWarning, match="resolution"):
        lewis = lk.poisson_test(days.times, days.edges(6))
        uniform = lk.poisson_test(days.times, days.edges(6), method="cu")
    assert lewis.statistic == pytest.approx(0.0172, abs=5e-5)
    assert lewis.pvalue < 1e-8
    assert uniform.statistic == pytest.approx(0.0051, abs=5e-5)
    unrounded = lk.poisson_test(days.times, days.edges(6), resolution=days.resolution, rng=1)
    assert unrounded.statistic == pytest.approx(0.0097, abs=0.002)
    assert unrounded.pvalue < 0.05
