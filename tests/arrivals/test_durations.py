import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import lecturekit as lk
from tests.tolerances import assert_mean

SCVS = [0.01, 0.25, 1 / 3, 0.4, 0.999, 1, 1.001, 2, 50]


@pytest.mark.parametrize("scv", SCVS)
def test_two_moments_by_formula_integral_and_sample(scv):
    law = lk.fit_moments(2.5, scv)
    assert (law.mean(), law.var()) == pytest.approx((2.5, scv * 2.5**2))
    assert quad(law.sf, 0, np.inf)[0] == pytest.approx(2.5)
    assert quad(law.pdf, 0, 3)[0] == pytest.approx(law.cdf(3))
    draws = law.rvs(100_000, random_state=1)
    assert_mean(np.column_stack([draws, draws <= 2]), [2.5, law.cdf(2)])
    q = np.linspace(0, 1, 21)
    np.testing.assert_allclose(law.cdf(law.ppf(q)), q, atol=1e-12)


@pytest.mark.parametrize(
    ("scv", "third"), [(3, 30), (3, 17), (3, 24), (1, 6), (1, 5), (1, 9), (0.5, 2.5), (0.3, 9)]
)
def test_three_moments(scv, third):
    law = lk.fit_moments(2, scv, third_moment=8 * third)
    integrals = [quad(lambda x, k=k: x**k * law.pdf(x), 0, np.inf)[0] for k in (1, 2, 3)]
    assert integrals == pytest.approx([2, 4 * (1 + scv), 8 * third])
    assert (law.scales > 0).all()


def test_excess_of_the_museum_stay_has_mean_2_and_variance_6():
    excess = lk.stationary_excess(lk.fit_moments(1, 3, third_moment=30))
    assert (excess.mean(), excess.var()) == pytest.approx((2, 6))


@pytest.mark.parametrize(
    ("parent", "excess"),
    [
        (lk.fit_moments(3, 0), stats.uniform(0, 3)),
        (stats.expon(scale=2), stats.expon(scale=2)),
        (stats.uniform(0, 1), stats.beta(1, 2)),
        (stats.lomax(2.5), stats.lomax(1.5)),
    ],
)
def test_excess_has_its_closed_form(parent, excess):
    found, q = lk.stationary_excess(parent), np.linspace(0.01, 0.99, 25)
    x = excess.ppf(q)
    np.testing.assert_allclose([found.cdf(x), found.pdf(x)], [q, excess.pdf(x)], rtol=1e-8)
    np.testing.assert_allclose(found.ppf(q), x, rtol=1e-7)
    assert found.mean() == pytest.approx(excess.mean())
    assert stats.kstest(found.rvs(5000, random_state=2), excess.cdf).pvalue > 1e-4


def test_moments_that_diverge_are_infinite_whatever_scipy_says():
    assert lk.stationary_excess(stats.pareto(1.5)).mean() == np.inf
    assert lk.stationary_excess(stats.pareto(2.5)).var() == np.inf
    assert lk.stationary_excess(stats.pareto(2.5)).mean() == pytest.approx(1.5)
    assert lk.Renewal(stats.invweibull(1.5)).idc == np.inf
    assert lk.Renewal(stats.lognorm(4)).idc == pytest.approx(np.expm1(16))


@pytest.mark.parametrize(
    ("law", "fault"),
    [
        (stats.invweibull(0.4), "finite, positive mean"),
        (stats.expon(scale=-1), "invalid parameters"),
        (stats.expon(scale=[1, 2]), "invalid parameters"),
        (stats.norm(5), "can be negative"),
        (stats.poisson(5), "continuous"),
    ],
)
def test_what_is_not_a_duration_is_refused(law, fault):
    with pytest.raises((ValueError, TypeError), match=fault):
        lk.stationary_excess(law)


def test_a_bounded_distribution_has_every_moment():
    shape, top = 1.1, 1e6
    first, second = (shape / (k - shape) * (top ** (k - shape) - 1) for k in (1, 2))
    scv = second * (1 - top**-shape) / first**2 - 1
    assert lk.Renewal(stats.truncpareto(shape, top)).idc == pytest.approx(scv)
    assert round(scv) == 4524
    load = lk.offered_load(1, stats.loguniform(1e-3, 1e6), 0, start=-np.inf)
    assert load == pytest.approx((1e6 - 1e-3) / np.log(1e9))


HISTOGRAM = stats.rv_histogram(([3, 3], [1, 1.5, 2]))
ONE_TO_TWO = {
    "histogram": HISTOGRAM,
    "frozen histogram": stats.rv_histogram(([3, 3], [0, 1, 2]))(loc=1, scale=0.5),
    "new style": stats.Uniform(a=1, b=2),
    "shifted": stats.Uniform(a=0, b=1) + 1,
    "mixture": stats.Mixture([stats.Uniform(a=1, b=1.5), stats.Uniform(a=1.5, b=2)]),
}


@pytest.mark.parametrize("law", ONE_TO_TWO.values(), ids=ONE_TO_TWO)
def test_every_kind_of_scipy_distribution_is_a_duration(law):
    assert lk.Renewal(law).idc == pytest.approx(1 / 27, rel=1e-5)
    assert lk.stationary_excess(law).mean() == pytest.approx(7 / 9, rel=1e-5)
    assert lk.offered_load(8, law, [1, 1.5, 3]) == pytest.approx([8, 11, 12])
    gaps = 1.5 * np.diff(lk.simulate_arrivals(1, 2000, base=lk.Renewal(law), rng=1))
    assert stats.kstest(gaps, stats.uniform(1, 1).cdf).pvalue > 1e-4


def test_a_histogram_of_many_bins_is_integrated_exactly():
    times = np.random.default_rng(1).lognormal(size=5000)
    counts, edges = np.histogram(times, 2000)
    load = lk.offered_load(1, stats.rv_histogram((counts, edges)), edges[-1])
    assert load == pytest.approx(np.average(edges[1:] + edges[:-1], weights=counts) / 2, rel=1e-9)


@pytest.mark.parametrize(
    ("law", "fault"),
    [
        (stats.Normal(mu=5, sigma=1), "can be negative"),
        (stats.Uniform(a=[1, 2], b=3), "invalid parameters"),
        (stats.Binomial(n=5, p=0.5), "continuous"),
        (stats.expon, "frozen"),
        (stats.lognorm(1, loc=-0.01), "floc=0"),
    ],
)
def test_other_scipy_objects_are_refused_with_the_reason(law, fault):
    with pytest.raises((ValueError, TypeError), match=fault):
        lk.Renewal(law)
