import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lecturekit as lk
from tests.tolerances import assert_inside, assert_share

EXPONENTIAL = lk.fit_moments(1, 1)


@pytest.mark.parametrize("replications", [20, 1500])
def test_settles_to_erlang_a(replications):
    options = {"patience": stats.expon(scale=0.5), "replications": replications, "rng": 1}
    steady = lk.simulate_queue(10, EXPONENTIAL, 8, 120, bins=[20, 120], **options).by_bin
    assert_inside(steady, "delay_probability", 0.68169782)
    assert_inside(steady, "abandon_probability", 0.26653814)
    assert_inside(steady, "mean_wait", 0.13326907)


def test_one_server_with_fixed_service_waits_as_pollaczek_and_khinchine_say():
    result = lk.simulate_queue(0.6, lk.fit_moments(1, 0), 1, 600, bins=[100, 600], rng=2)
    assert_inside(result.by_bin, "mean_wait", 0.6 / (2 * 0.4))


def test_regular_arrivals_see_the_root_of_the_d_m_1_equation():
    sigma = 0.5
    for _ in range(200):
        sigma = np.exp(-(1 - sigma) / 0.6)
    base = lk.Renewal(lk.fit_moments(1, 0))
    result = lk.simulate_queue(0.6, EXPONENTIAL, 1, 600, base=base, bins=[100, 600], rng=3)
    assert_inside(result.by_bin, "delay_probability", sigma)


@pytest.mark.slow
def test_intervals_cover_95_times_in_100():
    t = np.linspace(3.005, 3.995, 100)
    exact, rng = lk.solve_queue(5, 1, 6, t).delay_probability.mean(), np.random.default_rng(4)
    runs = (
        lk.simulate_queue(5, EXPONENTIAL, 6, 4, bins=4, replications=100, rng=rng)
        for _ in range(400)
    )
    rows = [run.by_bin.iloc[-1] for run in runs]
    assert_share(np.mean([row.delay_low <= exact <= row.delay_high for row in rows]), 0.95, 400)


def test_unlimited_servers_no_servers_and_no_arrivals():
    plan = lk.Schedule([0, 1, 2, 3], [np.inf, 0, 0])
    table = lk.simulate_queue(lk.StepRate([0, 2], [9]), EXPONENTIAL, plan, 3, rng=5).by_bin
    np.testing.assert_array_equal(table.delay_probability, [0, 1, np.nan])
    np.testing.assert_array_equal(table.mean_wait, [0, np.inf, np.nan])
    assert table.delay_high[0] > 0 and table.delay_low[1] < 1
    assert lk.simulate_queue(9, EXPONENTIAL, np.inf, 3, rng=5).delay_probability == 0
    assert np.isnan(lk.simulate_queue(0, EXPONENTIAL, 1, 3).delay_probability)


def test_overall_figures_do_not_depend_on_the_bins():
    def run(bins):
        return lk.simulate_queue(20, EXPONENTIAL, 18, 6, bins=bins, replications=200, rng=6)

    fine = run(300)
    assert run([2, 3]).delay_probability == fine.delay_probability
    average = np.average(fine.by_bin.delay_probability, weights=fine.by_bin.arrivals)
    assert average == pytest.approx(fine.delay_probability)


@pytest.mark.parametrize("replications", [5, 50])
@pytest.mark.parametrize("rate", [6, lk.StepRate([9, 12, 17], [6, 6])], ids=repr)
def test_rounding_error_is_no_wait(rate, replications):
    fixed = lk.fit_moments(1 / 6, 0)
    options = {"base": lk.Renewal(fixed), "replications": replications, "rng": 1}
    assert lk.simulate_queue(rate, fixed, 1, 100, **options).delay_probability == 0


def test_default_bins_reach_the_horizon_and_a_plan_can_repeat():
    rate, hours = lk.SinusoidalRate(10, 8, 2 * np.pi / 24), np.arange(25)
    plan = lk.staff(rate, EXPONENTIAL, hours, delay_probability=0.2, start=-np.inf)
    once, daily = (
        lk.simulate_queue(rate, EXPONENTIAL, servers, 48, replications=200, rng=1)
        for servers in (plan, lk.Schedule(hours, plan.servers, periodic=True))
    )
    for run in (once, daily):
        np.testing.assert_array_equal(run.edges, np.arange(49))
        average = np.average(run.by_bin.delay_probability, weights=run.by_bin.arrivals)
        assert average == pytest.approx(run.delay_probability)
    assert daily.by_bin.delay_low.max() < 0.2 < once.delay_probability


@pytest.mark.parametrize(
    ("rate", "edges"), [(3, [0, 1, 2, 3, 4, 4.5]), (lk.StepRate([2, 4], [3]), [2, 3, 4])], ids=repr
)
def test_default_bins_leave_out_no_arrival_and_add_no_closed_hours(rate, edges):
    plan = lk.Schedule([2, 3, 4], [5, 6])
    assert lk.simulate_queue(rate, EXPONENTIAL, plan, 4.5, replications=2).edges.tolist() == edges


@pytest.mark.parametrize(
    "rate_from",
    [
        lambda t: lk.StepRate([t, t + 2, t + 6], [9, 4]),
        lambda t: lk.PiecewiseLinearRate([t, t + 1, t + 2], [2, 9, 2], periodic=True),
        lambda t: lk.FunctionRate(lambda u: 1 + u - t, (t, t + 6)),
        lambda t: lk.SinusoidalRate(6, 4, 2 * np.pi),
    ],
)
def test_the_clock_may_start_anywhere(rate_from):
    def results(t):
        rate, plan = rate_from(t), lk.Schedule([t, t + 3, t + 6], [5, 7])
        run = lk.simulate_queue(rate, EXPONENTIAL, plan, t + 6, start=t, replications=30, rng=1)
        exact = lk.solve_queue(rate, 1, plan, t + np.arange(6), start=t, within=0.5)
        return [*run.by_bin.mean_wait, *exact.service_level]

    for start in (-20, -3, 5):
        np.testing.assert_allclose(results(start), results(0), atol=1e-6)


def test_a_mean_wait_that_rests_on_too_few_days_has_no_limits_and_says_why():
    run = lk.simulate_queue(5, EXPONENTIAL, 6, 4, bins=[0, 0.1, 3, 4], replications=100, rng=1)
    assert run.by_bin.wait_high.isna().tolist() == [True, False, False]
    assert "fewer than 10 replications had any wait" in run.note
    assert lk.simulate_queue(5, EXPONENTIAL, 2, 4, bins=1, replications=100, rng=1).note == ""


@pytest.mark.slow
@pytest.mark.parametrize("servers", [6, 9, 12, 14])
def test_every_interval_covers_the_exact_value_even_when_waits_are_rare(servers):
    exact = lk.solve_queue(5, 1, servers, np.arange(3.005, 4, 0.01), abandon_rate=1, within=0.1)
    # An arrival who finds n others waiting stays (n + 1) / (s + n + 1), and abandons at rate 1.
    present = np.arange(servers, 60)
    load = lk.offered_load(5, EXPONENTIAL, exact.t)[:, None]
    wait = (stats.poisson.pmf(present, load) @ (1 - servers / (present + 1))).mean()
    options = {"patience": EXPONENTIAL, "within": 0.1, "bins": [3, 4], "replications": 100}
    runs = [lk.simulate_queue(5, EXPONENTIAL, servers, 4, **options, rng=k) for k in range(300)]
    table = pd.concat([run.by_bin for run in runs])
    truths = {"delay": exact.delay_probability, "service_level": exact.service_level}
    for name, truth in (truths | {"wait": wait, "abandon": wait}).items():
        missed = (table[f"{name}_low"] > np.mean(truth)) | (table[f"{name}_high"] < np.mean(truth))
        assert missed.mean() <= 0.1, name
    assert [bool(run.note) for run in runs] == table.wait_low.isna().tolist()
