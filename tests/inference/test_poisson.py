import numpy as np
import pytest
from scipy import stats

import lecturekit as lk
from lecturekit.inference._kolmogorov import ks_pvalue
from tests.tolerances import assert_share

TIMES = [0.3, 1.1, 1.2, 2.9, 4.0, 4.4, 7.5, 9.1]
H2, ERLANG_2 = lk.Renewal(lk.fit_moments(1, 2)), lk.Renewal(lk.fit_moments(1, 0.5))


@pytest.mark.parametrize(
    ("edges", "method", "statistic", "pvalue"),
    [
        ([0, 10], "cu", 0.31, 0.351153),
        ([0, 10], "log", 0.216884, 0.774009),
        ([0, 10], "lewis", 0.185, 0.903787),
        ([0, 10], "standard", 0.175671, 0.931837),
        ([0, 3, 10], "cu", 0.225, 0.735247),
        ([0, 3, 10], "log", 0.14, 0.990461),
        ([0, 3, 10], "lewis", 0.214286, 0.786089),
    ],
)
def test_reference_values_in_any_order(edges, method, statistic, pvalue):
    rate = 1 if method == "standard" else None
    for times in (TIMES, TIMES[::-1]):
        result = lk.poisson_test(times, edges, method=method, rate=rate)
        assert (result.statistic, result.pvalue) == pytest.approx((statistic, pvalue), abs=1e-6)
        assert stats.kstest(result.uniforms, "uniform").pvalue == pytest.approx(pvalue, abs=1e-6)


@pytest.mark.parametrize("method", ["lewis", "log", "cu"])
def test_an_edge_belongs_to_the_later_interval_and_the_last_is_closed(method):
    assert lk.poisson_test([1], [0, 1, 2], method=method).uniforms.tolist() == [0]
    assert np.isfinite(lk.poisson_test([1.5, 2], [0, 1, 2], method=method).uniforms).all()


def test_ties_warn_unless_unrounded():
    with pytest.warns(UserWarning, match="1 ties.*resolution"):
        lk.poisson_test([1, 1, 2], [0, 3])
    noisy = lk.poisson_test([1] * 500, [0, 4], method="cu", resolution=1, rng=0).uniforms * 4
    assert stats.kstest(noisy, stats.uniform(1, 1).cdf).pvalue > 1e-4


def test_standard_test_does_not_fit_the_mean():
    with pytest.raises(ValueError, match="not fitted"):
        lk.poisson_test(TIMES, [0, 10], method="standard")


def test_a_fitted_mean_would_reject_half_a_percent():
    paths = lk.simulate_arrivals(1, 200, replications=1500, rng=1)
    tests = (lk.poisson_test(p, [0, 200], method="standard", rate=p.size / 200) for p in paths)
    assert_share(np.mean([test.pvalue <= 0.05 for test in tests]), 0.005, 1500)


@pytest.mark.parametrize("method", ["lewis", "log", "cu", "standard"])
@pytest.mark.slow
def test_level_is_nominal_over_short_intervals_and_overdispersed_days(method):
    rng, edges, trials = np.random.default_rng(2), np.arange(41.0), 1000
    # About one arrival an interval, so most hold none or one.
    shape, pvalues = np.tile([0, 0.3, 1, 3], 10), []
    for _ in range(trials):
        rates = [lk.StepRate(edges, shape * busy) for busy in rng.gamma(4, 1 / 4, 4)]
        days = [lk.simulate_arrivals(rate, 40, rng=rng) for rate in rates]
        known = rates if method == "standard" else None
        pvalues.append(lk.poisson_test(days, edges, method=method, rate=known).pvalue)
    for level in (0.05, 0.5):
        assert_share(np.mean(np.array(pvalues) <= level), level, trials)


def test_transforming_before_pooling_keeps_the_power():
    paths, edges = (
        lk.simulate_arrivals(1, 500, base=H2, replications=300, rng=3),
        np.arange(26) * 20,
    )
    after = [lk.poisson_test(path, edges).pvalue <= 0.05 for path in paths]
    before = [lk.poisson_test(path % 20, [0, 20]).pvalue <= 0.05 for path in paths]
    assert_share(np.mean([after, before], axis=1), [0.996, 0.04], 300)


@pytest.mark.parametrize("n", [1, 2, 3, 7, 20, 39, 40, 41, 60, 141, 200, 5000])
def test_vectorised_pvalues_are_within_1e_4_of_exact(n):
    statistic = np.clip(np.linspace(0, 4, 161) / np.sqrt(n), 0.5 / n, 1)
    found = ks_pvalue(statistic, np.full(statistic.size, float(n)))
    np.testing.assert_allclose(found, stats.kstwo.sf(statistic, n), atol=1e-4, rtol=0)


def test_power_against_h2_and_the_one_published_value_that_does_not_reproduce():
    table = lk.power_study(H2, rng=4)
    assert list(table.index) == ["lewis", "standard", "log", "cu"]
    assert_share(table.power, [0.941, 0.635, 0.592, 0.277], 10_000, reference_trials=100_000)
    published = {"reference_trials": 10_000, "rounding": 0.005}
    assert_share(table.power.drop("log"), [0.94, 0.63, 0.28], 10_000, **published)
    assert table.ci_low["log"] > 0.55  # published: 0.51
    # A p-value's variance is at most that of a coin with the same mean.
    assert_share(table.mean_pvalue, [0.013, 0.097, 0.133, 0.242], 10_000, reference_trials=2000)
    assert_share(table.mean_pvalue, [0.01, 0.10, 0.13, 0.23], 10_000, **published)


def test_power_against_erlang_2_and_size_under_poisson():
    assert_share(lk.power_study(ERLANG_2, rng=5).power, [1, 0.999, 0.997, 0.001], 10_000)
    assert_share(lk.power_study(None, rng=6).power, 0.05, 10_000)


@pytest.mark.parametrize(
    ("clock", "lewis"),
    [({}, 0.056), ({"resolution": 1 / 3.6}, 1), ({"resolution": 1 / 3.6, "unround": True}, 0.056)],
)
def test_a_thousand_an_hour_for_six_hours_cut_to_seconds(clock, lewis):
    study = {"horizon": 6000, "replications": 500, "rng": 7, **clock}
    poisson = lk.power_study(None, **study).power
    assert_share(poisson[["lewis", "cu"]], [lewis, 0.045], 500, reference_trials=500)
    assert lk.power_study(H2, **study).power["lewis"] == 1


@pytest.mark.parametrize("horizon", [2, 50])
def test_studies_agree_with_testing_each_path(horizon):
    paths = lk.simulate_arrivals(1, horizon, base=H2, replications=60, rng=8)
    study = {"horizon": horizon, "replications": 60, "rng": 8}
    table, ecdf = lk.power_study(H2, **study), lk.average_ecdf(H2, **study)
    for method in table.index:
        options = {"method": method, "rate": 1 if method == "standard" else None}
        tests = [lk.poisson_test(path, [0, horizon], **options) for path in paths if path.size]
        total = sum(test.pvalue for test in tests) + 60 - len(tests)
        assert table.mean_pvalue[method] == pytest.approx(total / 60, abs=1e-4)
        assert ecdf.loc[0.3, method] == pytest.approx(
            np.mean([(t.uniforms <= 0.3).mean() for t in tests])
        )


def test_a_time_on_an_edge_but_for_rounding_starts_that_interval():
    edges = 0.1 * np.arange(5)
    assert edges[3] > 0.3
    assert lk.poisson_test([0.05, 0.3], edges, method="cu").uniforms == pytest.approx([0, 0.5])
    assert lk.poisson_test([edges[3]], [0, 0.3], method="cu").uniforms.tolist() == [1]


@pytest.mark.parametrize("method", ["lewis", "log", "cu", "standard"])
@pytest.mark.parametrize("origin", [-50, 1000])
def test_the_origin_of_time_does_not_matter(method, origin):
    times, edges = np.array([0.3, 1.1, 1.2, 2.9, 4.0, 4.4, 7.5, 9.1]), np.array([0, 3, 10])
    options = {"method": method, "rate": 1 if method == "standard" else None}
    moved = lk.poisson_test(times + origin, edges + origin, **options)
    assert moved.pvalue == pytest.approx(lk.poisson_test(times, edges, **options).pvalue)


@pytest.mark.parametrize("scv", [0.1, 1, 2])
def test_limits_of_the_power_are_the_exact_binomial_ones(scv):
    table = lk.power_study(lk.Renewal(lk.fit_moments(1, scv)), replications=40, rng=1)
    for power, _, low, high in table.to_numpy():
        assert (low, high) == pytest.approx(stats.binomtest(round(40 * power), 40).proportion_ci())
