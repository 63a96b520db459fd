import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

import lecturekit as lk

RATES = [
    lk.ConstantRate(3),
    lk.StepRate([1, 2, 4, 5], [3, 0, 7]),
    lk.StepRate([-1, 0.3, 1.1, 2], [3, 0, 7], periodic=True),
    lk.PiecewiseLinearRate([0, 1, 2, 3, 6], [2, 0, 0, 5, 1]),
    lk.PiecewiseLinearRate([0.5, 1, 2.2], [2, 0, 6], periodic=True),
    lk.PolynomialRate([0, 80, -10], (0, 8)),
    lk.PolynomialRate([1, 0, 1], (2, 5)),
    lk.SinusoidalRate(3, 3, 2),
    lk.SinusoidalRate(30, -20, 5),
    lk.FunctionRate(lambda t: 2 + np.sin(t * t), (-1, 7)),
    lk.FunctionRate(lambda t: 0 if 2 < t < math.pi else math.sqrt(t), (0, 6)),
]
each_rate = pytest.mark.parametrize("rate", RATES, ids=repr)


@each_rate
def test_cumulative_is_the_integral_from_zero(rate):
    for t in (-2, 0.7, 3.3, 9):
        low, high = sorted([0, t])
        cuts = np.union1d(rate.breaks(low, high), [low, high])
        pieces = [quad(rate, a, b)[0] for a, b in pairwise(cuts)]
        assert rate.cumulative(t) == pytest.approx(np.sign(t) * sum(pieces), abs=1e-8)


@each_rate
def test_inverse_is_the_first_time_the_level_is_reached(rate):
    levels = np.linspace(0, rate.cumulative(9), 101)[1:]
    times = rate.inverse(levels)
    np.testing.assert_allclose(rate.cumulative(times), levels, rtol=1e-10)
    assert (rate.cumulative(times - 1e-3) < levels).all()
    assert rate.inverse(0) == 0


@each_rate
def test_maximum_matches_a_fine_grid(rate):
    edges = np.array([-0.55, 0.45, 0.8, 2.6, 2.9, 7.7])
    found = rate.maximum(edges[:-1], edges[1:])
    grid = rate(np.linspace(edges[:-1], edges[1:], 50_000, endpoint=False)).max(axis=0)
    assert (found >= grid - 1e-9).all()
    np.testing.assert_allclose(found, grid, rtol=1e-3)


@each_rate
def test_scalars_give_scalars_and_arrays_keep_their_shape(rate):
    for function in (rate, rate.cumulative, rate.inverse, lambda t: rate.maximum(0, t)):
        assert isinstance(function(1), float)
        assert function(np.ones((2, 3))).shape == (2, 3)
        assert function([]).shape == (0,)


def test_bins_are_half_open_and_the_last_is_closed():
    rate = lk.StepRate([0, 1, 2], [1, 9])
    assert rate([-0.1, 0, 1, 2, 2.1]).tolist() == [0, 1, 9, 9, 0]
    assert rate.maximum(0, 1) == 1


def test_rounding_does_not_leak_the_neighbouring_level():
    rate = lk.StepRate([0, 0.1, 0.2], [1, 9], periodic=True)
    edges = np.arange(201) / 10
    assert rate.maximum(edges[:-1], edges[1:]).tolist() == [1, 9] * 100


def test_inverse_stops_before_a_closed_stretch_and_is_infinite_past_the_total():
    assert lk.StepRate([0, 1, 5, 6], [2, 0, 2]).inverse([2, 4, 4.1]).tolist() == [1, 6, np.inf]
    assert lk.ConstantRate(0).inverse(1) == np.inf


def test_a_rate_keeps_its_own_copy():
    values = np.array([1.0, 2.0])
    rate = lk.StepRate([0, 1, 2], values)
    values[0] = 5
    assert rate(0.5) == 1


def test_an_edge_starts_its_bin_in_every_period():
    rate = lk.StepRate(np.arange(289) / 12, np.arange(288), periodic=True)
    for day in (-2, 0, 1, 30):
        np.testing.assert_array_equal(rate((288 * day + np.arange(288)) / 12), np.arange(288))
    np.testing.assert_array_equal(rate(24 + np.arange(288) / 12), np.arange(288))


HOURLY = [float(hour % 7) for hour in range(24)]


def office_hours(t):
    t %= 24
    return np.where((t >= 8) & (t < 17), 10, 2)


def two_peaks(t):
    return np.sum([np.exp(-((t - 8) ** 2)), 2 * np.exp(-((t - 16) ** 2))])


@pytest.mark.parametrize(
    ("function", "end", "total"),
    [
        (lambda t: np.min([t, 24 - t]), 24, 144),
        (two_peaks, 24, 3 * math.sqrt(math.pi)),
        (lambda t: t * np.max([np.sign(t - 2), 0 * t]), 4, 6),
        (lambda t: 2 * t if np.any(t > 2) else t, 4, 14),
        (np.vectorize(lambda t: 0 if t < 1 else 2.5), 3, 5),
        (lambda t: 5, 3, 15),
        (office_hours, 72, 360),
        (lambda t: HOURLY[int(t)], 24, sum(HOURLY)),
        (lambda t: HOURLY[int(t * 6)], 4, sum(HOURLY) / 6),
        (lambda t: dict(enumerate(HOURLY))[t // 1], 24, sum(HOURLY)),
        (lambda t: np.array(HOURLY)[t.astype(int)], 24, sum(HOURLY)),
    ],
)
def test_a_function_means_what_it_gives_for_one_time(function, end, total):
    rate = lk.FunctionRate(function, (0, end))
    assert rate.cumulative(end) == pytest.approx(total)
    times = (np.arange(7200) + 0.5) * end / 7200
    assert rate(times).mean() * end == pytest.approx(total, rel=1e-6)
    assert times[-1] == 7199.5 * end / 7200


def test_a_table_of_rates_holds_its_last_level_at_the_end():
    rate = lk.FunctionRate(lambda t: HOURLY[int(t)], (0, 24))
    assert (rate(24), rate.maximum(0, 24)) == (HOURLY[-1], max(HOURLY))


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda t: t / t.max(), ValueError, "other times"),
        (lambda t: [t, t], ValueError, "one number"),
        (lambda t: t * np.nan, ValueError, "NaN"),
        (lambda t: HOURLY[int(t)], IndexError, "out of range"),
    ],
)
def test_a_function_that_is_no_rate_is_refused(function, error, message):
    with pytest.raises(error, match=message):
        lk.FunctionRate(function, (0, 25))
