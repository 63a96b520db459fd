import numpy as np
import pytest
from scipy import stats

import lecturekit as lk
from tests.tolerances import assert_mean

each_method = pytest.mark.parametrize("method", ["inversion", "thinning"])


def counts(paths, edges):
    return np.diff([np.searchsorted(path, edges) for path in paths])


@each_method
@pytest.mark.parametrize(
    "rate",
    [
        lk.StepRate([0, 1, 2], [0.1, 10]),  # a stale rate gives 0.57 in the second bin
        lk.StepRate([0, 0.5, 0.7], [0, 30], periodic=True),
        lk.PiecewiseLinearRate([0, 1, 2], [0, 20, 3]),
        lk.PolynomialRate([0, 80, -10], (0, 8)),
        lk.SinusoidalRate(30, 20, 5),
        lk.FunctionRate(np.exp, (0, 1.5)),
    ],
    ids=repr,
)
def test_counts_in_each_bin_are_independent_and_poisson(rate, method):
    paths = lk.simulate_arrivals(rate, 2, method=method, replications=4000, rng=1)
    means = np.diff(rate.cumulative([0, 1, 2]))
    deviations = counts(paths, [0, 1, 2]) - means
    assert_mean(deviations, 0)
    assert_mean(deviations**2, means)
    assert_mean(deviations.prod(axis=1), 0)
    assert all((np.diff(path) >= 0).all() and (path >= 0).all() for path in paths)
    assert max(path.max(initial=0) for path in paths) <= 2


@each_method
def test_nobody_arrives_while_closed(method):
    times = lk.simulate_arrivals(lk.StepRate([0, 1, 10], [5000, 0]), 10, method=method, rng=2)
    assert 0.99 < times.max() <= 1
    assert lk.simulate_arrivals(0, 10, method=method).size == 0
    assert [p.size for p in lk.simulate_arrivals(5, 0, method=method, replications=2)] == [0, 0]


@each_method
def test_three_billion_arrivals_are_refused_with_the_limit(method):
    with pytest.raises(ValueError, match="50,000,000"):
        lk.simulate_arrivals(3e8, 10, method=method)


def test_a_seed_and_its_generator_agree():
    same = lk.simulate_arrivals(5, 9, rng=np.random.default_rng(7))
    np.testing.assert_array_equal(lk.simulate_arrivals(5, 9, rng=7), same)


@pytest.mark.parametrize(
    "base",
    [
        lk.Renewal(lk.fit_moments(7, 0)),
        lk.Renewal(lk.fit_moments(1, 0.3)),
        lk.Renewal(lk.fit_moments(2, 4)),
        lk.Renewal(stats.lognorm(1)),
        lk.MarkovMECO(0.3, 0.3),
        lk.MarkovMECO(1, -0.3),
        lk.MarkovMECO(4, 0.5),
    ],
    ids=repr,
)
def test_mean_count_is_the_cumulative_rate_from_the_very_start(base):
    rate, t = lk.SinusoidalRate(3, 2, 1), np.array([0.02, 0.1, 0.3, 1, 5])
    paths = lk.simulate_arrivals(rate, 5, base=base, replications=20_000, rng=3)
    assert_mean([np.searchsorted(path, t) for path in paths], rate.cumulative(t))


MECOS = [(0.25, -0.3), (0.4, 0.3), (1, -0.25), (1, 0), (1, 0.25), (2, -0.15), (2, 0), (5, 0.4)]


@pytest.mark.parametrize(("scv", "lag1"), MECOS)
def test_meco_moments_and_geometric_autocorrelation(scv, lag1):
    base = lk.MarkovMECO(scv, lag1)
    paths = lk.simulate_arrivals(1, 3000, base=base, replications=300, rng=4)
    gaps = np.array([np.diff(path)[200:2000] for path in paths])
    moments = np.column_stack([(gaps**k).mean(axis=1) for k in (1, 2, 3)])
    assert_mean(moments, [1, 1 + scv, (1 + scv) * (1 + 2 * scv)])
    products = [((gaps[:, j:] - 1) * (gaps[:, :-j] - 1)).mean(axis=1) / scv for j in (1, 2, 3)]
    assert_mean(np.transpose(products), lag1 * base.decay ** np.arange(3))


@pytest.mark.parametrize(
    "base", [*(lk.MarkovMECO(*pair) for pair in MECOS), lk.Renewal(stats.gamma(0.5))], ids=repr
)
def test_variance_over_mean_tends_to_the_idc(base):
    rate = lk.StepRate([0, 1, 2], [300, 1200])
    totals = [
        path.size for path in lk.simulate_arrivals(rate, 2, base=base, replications=2000, rng=5)
    ]
    assert_mean((np.array(totals) - 1500) ** 2 / 1500, base.idc)


@pytest.mark.parametrize("lag1", [-0.3, 0.3])
def test_meco_dependence_carries_across_blocks(lag1):
    blocks = lk.MarkovMECO(1, lag1).gaps(100_000, [1] * 60, np.random.default_rng(6))
    *_, before, after = blocks
    assert_mean((before - 1) * (after - 1), lag1)


def test_meco_at_its_centre_is_poisson():
    centre = lk.simulate_arrivals(5, 20, base=lk.MarkovMECO(1, 0), rng=8)
    np.testing.assert_array_equal(centre, lk.simulate_arrivals(5, 20, rng=8))


@pytest.mark.parametrize("lag1", [-0.34, 1 / 3, 0.9])
def test_an_infeasible_meco_is_refused_with_the_range(lag1):
    with pytest.raises(ValueError, match=r"between -0\.3333 and 0\.3333"):
        lk.MarkovMECO(1, lag1)


def test_splitting_follows_the_probabilities_and_superposing_undoes_it():
    times = lk.simulate_arrivals(50_000, 1, rng=9)
    early, late = lk.split(times, lambda t: [1 - t, t], rng=10)
    assert_mean(early, 1 / 3)
    assert_mean(late, 2 / 3)
    np.testing.assert_array_equal(lk.superpose(late, early), times)
    streams = lk.split(times, [0.2, 0.3, 0.5], rng=11)
    assert_mean(np.column_stack([np.isin(times, stream) for stream in streams]), [0.2, 0.3, 0.5])


def by_day_or_night(t):
    t %= 24
    return [t < 12, t >= 12]


@pytest.mark.parametrize(
    "probabilities",
    [
        by_day_or_night,
        lambda t: [1, 0] if t % 24 < 12 else [0, 1],
        lambda t: [[1, 0], [0, 1]][int(t // 12) % 2],
        lambda t: [np.min([t % 24 < 12]), np.max([t % 24 >= 12])],
    ],
)
def test_split_keeps_the_times_however_the_function_is_written(probabilities):
    day, night = lk.split([1, 13, 25, 37], probabilities)
    assert (day.tolist(), night.tolist()) == ([1, 25], [13, 37])
    assert [stream.size for stream in lk.split([], probabilities)] == [0, 0]
