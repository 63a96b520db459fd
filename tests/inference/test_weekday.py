import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lecturekit as lk

HOURS = np.array([4, 6, 8, 10, 9, 8, 8, 7, 0, 7, 5])
DAYS = np.array([9, 8, 7, 8, 10, 40, 1])


@pytest.fixture
def table():
    """Ten weeks of a store open from 10:00 to 21:00 whose counts are exactly a product."""
    dates = pd.date_range("2024-01-01", periods=70)
    return pd.DataFrame(np.outer(np.tile(DAYS, 10), HOURS), dates, np.arange(10.0, 21))


@pytest.mark.parametrize("peak", ["block", "total"])
def test_an_exact_product_is_recovered(table, peak):
    model = lk.typical_weekday(table, peak=peak)
    assert model.hour_factors.to_numpy() == pytest.approx(HOURS / 10)
    assert model.day_factors.to_numpy() == pytest.approx(DAYS[:5] / 10)
    assert model.peak_rate == pytest.approx(100)
    assert (model.mean_error, model.worst_error) == pytest.approx((0, 0))
    assert len(model.kept) == 50


def test_half_hour_bins_still_give_rates_per_hour(table):
    model = lk.typical_weekday(table.set_axis(10 + np.arange(11) / 2, axis=1))
    assert (model.peak_rate, model.week_length) == (200, 27.5)


def test_one_unusual_weekday_prunes_its_whole_week(table):
    table.loc["2024-01-10"] *= 2
    table.loc["2024-02-02"] = 0
    table.loc["2024-02-17"] *= 9  # a Saturday, which must not count
    high, both = lk.typical_weekday(table), lk.typical_weekday(table.iloc[::-1], prune="both")
    assert high.pruned_weeks.strftime("%m-%d").tolist() == ["01-08"]
    assert both.pruned_weeks.strftime("%m-%d").tolist() == ["01-08", "01-29"]
    assert (len(high.kept), len(both.kept)) == (45, 40)
    assert both.worst_error == pytest.approx(0)
    assert lk.typical_weekday(table, threshold=np.inf).pruned_weeks.empty


def test_fit_worked_by_hand():
    table = pd.DataFrame([[10, 10], [40, 20]], pd.date_range("2024-01-01", periods=2), [9.0, 11.0])
    model = lk.typical_weekday(table, weekdays=[0, 1])
    assert model.fitted.to_numpy() == pytest.approx(np.array([[20 / 3, 4], [20, 12]]))
    assert model.mean_error == pytest.approx((5 / 3 + 1 + 2) / 40)
    assert model.worst_error == pytest.approx(1 / 3)


def test_matching_the_total_is_the_independence_fit_of_a_contingency_table():
    people = lk.load_pedestrians().loc["2019", "210 Queen Street"]
    model = lk.typical_weekday(lk.day_table(people, opening=(10, 21)), peak="total")
    assert model.fitted.to_numpy() == pytest.approx(stats.contingency.expected_freq(model.means))


def test_clock_agrees_with_the_published_formulas_in_minutes(table):
    t = np.arange(0, 3 * 3300, 15)
    k = 1 + t // 3300
    j = 2 + (t - 3300 * (k - 1)) // 660
    i = 10 + (t - 3300 * (k - 1) - 660 * (j - 2)) // 60
    assert np.array_equal(lk.typical_weekday(table).clock(t / 60), [k - 1, j - 2, i])
    assert lk.typical_weekday(table, weekdays=[5, 6]).clock(11) == (0, 6, 10)


def test_thinning_gives_poisson_counts_with_the_right_mean_in_every_block(table):
    model, weeks = lk.typical_weekday(table), 100
    arrivals = model.simulate(weeks, rng=1)
    assert (np.diff(arrivals) > 0).all()
    counts = np.bincount(arrivals.astype(int)).reshape(weeks, 55)
    expected = np.outer(DAYS[:5], HOURS).ravel()
    assert (np.abs(counts.mean(axis=0) - expected) <= 4 * np.sqrt(expected / weeks)).all()
    assert lk.dispersion_test(counts.sum(axis=1), alternative="two-sided").pvalue > 0.001
    assert model.rate(55.5 + np.arange(55)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda t: lk.typical_weekday(t[10]), TypeError, "day_table"),
        (lambda t: lk.typical_weekday(pd.concat([t, t])), ValueError, "one row"),
        (lambda t: lk.typical_weekday(t.iloc[:3]), ValueError, "no Thu"),
        (lambda t: lk.typical_weekday(t * 0), ValueError, "no arrivals"),
        (lambda t: lk.typical_weekday(t.where(t > 0)), ValueError, "NaN"),
        (lambda t: lk.typical_weekday(t, threshold=0.1), ValueError, "survives"),
        (lambda t: lk.typical_weekday(t, threshold=-1), ValueError, "threshold"),
        (lambda t: lk.typical_weekday(t, weekdays=[7]), ValueError, "weekdays"),
        (lambda t: lk.typical_weekday(t, prune="low"), ValueError, "prune"),
        (lambda t: lk.typical_weekday(t).clock(-1), ValueError, "negative"),
        (lambda t: lk.typical_weekday(t).simulate(10**6), ValueError, "fewer weeks"),
    ],
)
def test_bad_input(table, call, error, message):
    with pytest.raises(error, match=message):
        call(table)


def test_a_block_starts_at_its_edge_in_every_week():
    table = pd.DataFrame(5, pd.bdate_range("2024-01-01", periods=10), 9 + np.arange(7) / 6)
    hours = lk.typical_weekday(table).clock(np.arange(700) / 6).hour
    np.testing.assert_array_equal(hours, np.tile(table.columns, 100))
