import numpy as np
import pytest
from scipy import optimize, special, stats
from scipy.integrate import quad

import lecturekit as lk
from tests.tolerances import assert_mean

MUSEUM = lk.PolynomialRate([0, 80, -10], (0, 8))
H2 = lk.fit_moments(1, 3, third_moment=30)
EXPONENTIAL = lk.fit_moments(1, 1)


def peak(function):
    return optimize.minimize_scalar(lambda t: -function(t), bounds=(3, 8), method="bounded").x


@pytest.mark.parametrize(
    ("stay", "time", "height", "crowded", "closing"),
    [
        (H2, 5.389, 128.276, 0.4167, 29.9321),
        (stats.gamma(1 / 3, scale=3), 5.485, 130.779, 0.5039, 29.2987),
        (stats.lognorm(np.sqrt(np.log(4)), scale=0.5), 5.120, 133.656, 0.6024, 19.979),
    ],
)
def test_exact_museum(stay, time, height, crowded, closing):
    found = peak(lambda t: lk.offered_load(MUSEUM, stay, t))
    loads = lk.offered_load(MUSEUM, stay, [found, 10])
    assert (found, *loads) == pytest.approx((time, height, closing), abs=6e-4)
    assert stats.poisson.sf(130, loads[0]) == pytest.approx(crowded, abs=6e-5)


def test_museum_path_and_total():
    expected = [56.855312, 114.412174, 125.346765, 71.807313]
    np.testing.assert_allclose(lk.offered_load(MUSEUM, H2, [2, 4, 6, 8]), expected, atol=1e-6)
    assert MUSEUM.cumulative(10) == pytest.approx(853.33, abs=0.005)


def test_published_approximation_is_the_load_of_the_endless_parabola():
    lifted = lk.PolynomialRate([2e5, 80, -10], (-130, 20))  # raised, so that it is never negative

    def approximation(t):
        return lk.offered_load(lifted, H2, t, start=-np.inf) - 2e5

    assert (peak(approximation), approximation(6)) == pytest.approx((6, 100), abs=1e-3)
    assert optimize.brentq(approximation, 7, 12) == pytest.approx(9.16, abs=0.005)
    assert stats.norm.sf(130, approximation(6), 10) == pytest.approx(0.0013, abs=5e-5)
    assert stats.poisson.sf(130, approximation(6)) == pytest.approx(0.0017, abs=5e-5)


def lognormal_head(x, sigma=2.5):
    z = np.log(np.maximum(x, 1e-300)) / sigma
    return np.exp(sigma**2 / 2) * special.ndtr(z - sigma) + x * special.ndtr(-z)


# Each service time with E min(S, x) in closed form.
HEADS = [
    (lk.fit_moments(1.3, 0), lambda x: np.minimum(x, 1.3)),
    (stats.expon(), lambda x: -np.expm1(-x)),
    (stats.lomax(1.1), lambda x: 10 * (1 - (1 + x) ** -0.1)),
    (stats.pareto(1.5), lambda x: np.minimum(x, 3 - 2 / np.sqrt(np.maximum(x, 1)))),
    (stats.lognorm(2.5), lognormal_head),
    (stats.fisk(2), np.arctan),
    (stats.uniform(0, 2), lambda x: np.minimum(x, 2) - np.minimum(x, 2) ** 2 / 4),
]


@pytest.mark.parametrize(("service", "head"), HEADS)
@pytest.mark.parametrize("periodic", [False, True])
def test_step_rates_over_thousands_of_service_times(service, head, periodic):
    edges, values = np.arange(30_001) * 0.7, np.tile([40, 0.5, 7], 10_000)
    rate = (
        lk.StepRate(edges[:4], values[:3], periodic=True)
        if periodic
        else lk.StepRate(edges, values)
    )
    t = np.array([1e-5, 0.7, 3.33, 777.7, 20_000.1])
    expected = -np.diff(head(np.maximum(t[:, None] - edges, 0))) @ values
    np.testing.assert_allclose(lk.offered_load(rate, service, t), expected, rtol=1e-6)


@pytest.mark.parametrize(("service", "head"), HEADS)
def test_constant_rate_from_empty_and_from_the_infinite_past(service, head):
    t = np.array([0, 0.4, 5000])
    np.testing.assert_allclose(lk.offered_load(3, service, t + 2, start=2), 3 * head(t), rtol=1e-6)
    for rate in (3, lk.StepRate([0, 1], [3], periodic=True), lk.SinusoidalRate(3, 0, 1)):
        assert lk.offered_load(rate, service, 1, start=-np.inf) == pytest.approx(3 * service.mean())


def test_the_tail_long_after_closing_keeps_its_relative_accuracy():
    found = lk.offered_load(lk.StepRate([0, 1], [5]), EXPONENTIAL, 60)
    assert found == pytest.approx(5 * (np.exp(-59) - np.exp(-60)), rel=1e-6, abs=0)


@pytest.mark.parametrize("service", [EXPONENTIAL, H2, stats.lomax(1.5), stats.lognorm(1.5)])
def test_sinusoid_in_periodic_steady_state(service):
    t = np.linspace(-1, 2, 7)
    cos, sin = (quad(service.sf, 0, np.inf, weight=w, wvar=5)[0] for w in ("cos", "sin"))
    expected = 30 * service.mean() + 20 * (cos * np.sin(5 * t) - sin * np.cos(5 * t))
    found = lk.offered_load(lk.SinusoidalRate(30, 20, 5), service, t, start=-np.inf)
    np.testing.assert_allclose(found, expected, rtol=1e-6)


RATES = [
    MUSEUM,
    lk.ConstantRate(9),
    lk.SinusoidalRate(30, 20, 5),
    lk.StepRate([0, 1, 3], [4, 30], periodic=True),
    lk.PiecewiseLinearRate([0, 2, 3], [0, 30, 5], periodic=True),
    lk.FunctionRate(lambda t: 10 + t * np.cos(t), (0, 9)),
]


@pytest.mark.parametrize("rate", RATES, ids=repr)
def test_fixed_and_exponential_service_have_closed_forms(rate):
    t, fixed = np.array([0.2, 1.7, 4.4, 8.7, 12.2]), lk.fit_moments(1.5, 0)
    expected = rate.cumulative(t) - rate.cumulative(np.maximum(t - 1.5, 0))
    np.testing.assert_allclose(lk.offered_load(rate, fixed, t), expected, rtol=1e-8)
    np.testing.assert_allclose(lk.departure_rate(rate, fixed, t), rate(t - 1.5) * (t >= 1.5))
    load = lk.offered_load(rate, EXPONENTIAL, t)
    np.testing.assert_allclose(lk.departure_rate(rate, EXPONENTIAL, t), load, rtol=1e-6)
    np.testing.assert_allclose(lk.occupancy_covariance(rate, EXPONENTIAL, t, 2), load * np.exp(-2))


@pytest.mark.parametrize("rate", RATES, ids=repr)
def test_load_changes_by_arrivals_minus_departures(rate):
    stay, t = stats.gamma(1 / 3, scale=3), np.array([0.4, 4.4, 8.7])
    slope = (lk.offered_load(rate, stay, t + 1e-4) - lk.offered_load(rate, stay, t - 1e-4)) / 2e-4
    np.testing.assert_allclose(lk.departure_rate(rate, stay, t), rate(t) - slope, rtol=1e-5)


@pytest.mark.slow
def test_covariance_matches_simulation_and_is_symmetric():
    rng, t = np.random.default_rng(1), np.array([[4], [5]])
    days = lk.simulate_arrivals(MUSEUM, 8, replications=4000, rng=rng)
    inside = [((day <= t) & (day + H2.rvs(day.size, rng) > t)).sum(axis=1) for day in days]
    deviations = inside - lk.offered_load(MUSEUM, H2, [4, 5])
    assert_mean(deviations.prod(axis=1), lk.occupancy_covariance(MUSEUM, H2, 4, 1))
    assert lk.occupancy_covariance(MUSEUM, H2, 5, -1) == lk.occupancy_covariance(MUSEUM, H2, 4, 1)


@pytest.mark.parametrize(
    "service",
    [stats.beta(0.5, 0.5), stats.beta(2, 0.3), stats.truncnorm(-29 / 7, np.inf, loc=29, scale=7)],
)
def test_awkward_ends_of_a_support(service):
    assert lk.offered_load(5, service, 200) == pytest.approx(5 * service.mean(), rel=1e-8)


def test_rounding_error_in_a_far_tail_is_not_integrated():
    service = stats.mielke(10.4, 4.6)  # its sf is 1 - cdf, and never reaches zero
    assert lk.offered_load(1, service, 0, start=-np.inf) == pytest.approx(service.mean(), rel=1e-8)


@pytest.mark.parametrize("censored", [False, True])
@pytest.mark.parametrize(
    "rate",
    [
        lk.ConstantRate(7),
        lk.StepRate([0, 1, 3], [9, 2]),
        lk.StepRate([0, 0.004, 0.01], [9, 2], periodic=True),
        lk.PiecewiseLinearRate([0, 2, 5], [0, 9, 1]),
        lk.PiecewiseLinearRate([0, 0.2, 0.5], [0, 9, 1], periodic=True),
        lk.SinusoidalRate(9, 5, 700),
        lk.PolynomialRate([0, 8, -1], (0, 8)),
    ],
    ids=repr,
)
def test_observed_durations_give_sums_over_their_atoms(rate, censored):
    times = np.append(0, np.sort(np.random.default_rng(1).exponential(1, 199)))
    service = lk.fit_durations(times, censored=censored & (times == times[-1]))
    t, chances = np.array([0.313, 2.137, times[-1] - 0.1]), -np.diff([1, *service.survival])
    came = np.maximum(t[:, None] - times, 0)
    # Nobody in the censored tail has left by these times.
    load = rate.cumulative(t) - rate.cumulative(came) @ chances
    np.testing.assert_allclose(lk.offered_load(rate, service, t), load, rtol=1e-8)
    leaving = (rate(came) * (came > 0)) @ chances
    np.testing.assert_allclose(lk.departure_rate(rate, service, t), leaving, rtol=1e-8)
