"""Laws that hold for any input, tried on inputs chosen to be awkward."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lecturekit as lk
from tests.tolerances import assert_inside

settings.register_profile("course", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("course")

zero = st.just(0.0)
heights = zero | st.floats(0.01, 40)
units = st.sampled_from([1e-6, 1 / 60, 7.0, 3600.0, 1e9])
seeds = st.integers(0, 2**32)
scvs = st.sampled_from([0, 0.3, 1, 4])


@st.composite
def steps(draw, values=heights, first=zero):
    widths = draw(st.lists(st.floats(0.05, 3), min_size=1, max_size=6))
    edges = draw(first) + np.cumsum([0, *widths])
    return edges, np.array([draw(values) for _ in widths])


@st.composite
def rates(draw):
    """A function from the length of the time unit to one and the same rate."""
    edges, values = draw(steps(first=st.floats(-2, 2).map(lambda x: round(x, 3))))
    periodic, last, share = draw(st.booleans()), draw(heights), draw(st.floats(-1, 1))
    kinds = [
        lambda u: lk.StepRate(edges * u, values / u, periodic=periodic),
        lambda u: lk.PiecewiseLinearRate(edges * u, np.append(values, last) / u, periodic=periodic),
        lambda u: lk.SinusoidalRate(last / u, share * last / u, 1 / (edges[1] - edges[0]) / u),
        lambda u: lk.PolynomialRate([last / u, 0, values[0] / u**3], edges[[0, -1]] * u),
        lambda u: lk.FunctionRate(lk.StepRate(edges * u, values / u), edges[[0, -1]] * u),
    ]
    return draw(st.sampled_from(kinds))


@st.composite
def customers(draw):
    quarters = st.integers(0, 40).map(lambda n: n / 4)
    return np.array(
        draw(st.lists(st.tuples(quarters, quarters, quarters), min_size=1, max_size=25))
    ).T


def halved(edges, values):
    return np.union1d(edges, (edges[1:] + edges[:-1]) / 2), np.repeat(values, 2)


@pytest.mark.slow
@settings(max_examples=300)
@given(rates(), st.floats(0, 60))
def test_inverse_and_cumulative_agree(rate_in, t):
    rate = rate_in(1)
    level = max(rate.cumulative(t), 0)
    first = rate.inverse(level)
    assert rate.cumulative(first) == pytest.approx(level, rel=1e-9, abs=1e-9)
    assert rate.inverse(max(level - 1e-9, 0)) <= t + 1e-9


@given(rates(), units, scvs, seeds)
def test_arrivals_and_loads_do_not_depend_on_the_time_unit(rate_in, unit, scv, seed):
    def results(u):
        rate, service, t = rate_in(u), lk.fit_moments(0.8 * u, scv), np.array([0.37, 3.1, 9]) * u
        arrivals = lk.simulate_arrivals(rate, 9 * u, rng=seed) / u
        return [*arrivals, *lk.offered_load(rate, service, t, start=-np.inf)]

    np.testing.assert_allclose(results(unit), results(1), rtol=1e-6, atol=1e-9)


@settings(max_examples=15)
@given(steps(), units, st.sampled_from(["ssa", "psa", "mol", "iterative"]))
def test_plans_and_their_performance_do_not_depend_on_the_time_unit(shape, unit, method):
    def results(u):
        rate, edges = lk.StepRate(shape[0] * u, shape[1] / u), shape[0] * u
        plan = lk.staff(rate, lk.fit_moments(u, 1), edges, method=method, delay_probability=0.21)
        solution = lk.solve_queue(rate, 1 / u, plan, edges * 0.993, abandon_rate=0.5 / u)
        return [*plan.servers, *solution.delay_probability]

    np.testing.assert_allclose(results(unit), results(1), atol=1e-6)


@given(units, seeds, st.sampled_from(["lewis", "log", "cu"]))
def test_verdicts_do_not_depend_on_the_time_unit(unit, seed, method):
    times, edges = lk.simulate_arrivals(9, 6, rng=seed), np.array([0, 1, 2.5, 6])
    pvalues = [lk.poisson_test(times * u, edges * u, method=method).pvalue for u in (1, unit)]
    assert pvalues[0] == pytest.approx(pvalues[1], rel=1e-6)


@given(steps(), st.booleans(), scvs, seeds)
def test_redundant_edges_in_a_rate_change_nothing(shape, periodic, scv, seed):
    def results(rate):
        loads = lk.offered_load(rate, lk.fit_moments(1, scv), [0.5, 4, 11])
        return [*lk.simulate_arrivals(rate, 11, rng=seed), *loads, rate.maximum(0.21, 3.33)]

    plain, fussy = (lk.StepRate(*pair, periodic=periodic) for pair in (shape, halved(*shape)))
    np.testing.assert_allclose(results(fussy), results(plain), rtol=1e-9, atol=1e-9)


@pytest.mark.slow
@given(steps(st.integers(0, 4)), customers())
def test_redundant_edges_in_a_schedule_change_nothing(shape, people):
    def results(plan):
        starts = lk.run_queue(*people[:2], plan, patience=people[2]).starts
        return [*starts, *lk.solve_queue(2, 1, plan, [1, 5]).mean_in_system]

    np.testing.assert_array_equal(
        results(lk.Schedule(*halved(*shape))), results(lk.Schedule(*shape))
    )


@given(st.floats(0, 1e4), st.just(0.0) | st.floats(1e-4, 1e3))
def test_more_servers_never_raise_the_steady_delay_probability(load, abandon_rate):
    servers = np.arange(int(load + 10 * np.sqrt(load)) + 5)
    delay = lk.erlang_a(servers, load, 1, abandon_rate).delay_probability
    assert delay[0] == 1 and delay.min() >= 0
    assert (np.diff(delay) <= 1e-12).all() and (np.diff(lk.erlang_b(servers, load)) <= 0).all()


@settings(max_examples=20)
@given(steps(), steps(st.integers(0, 30)), st.floats(0, 3))
def test_more_servers_never_raise_the_delay_probability_over_time(shape, plan, abandon_rate):
    def delay(extra):
        servers, t = lk.Schedule(plan[0], plan[1] + extra), np.linspace(0, 8, 33)
        return lk.solve_queue(lk.StepRate(*shape), 1, servers, t, abandon_rate=abandon_rate)

    assert (delay(1).delay_probability <= delay(0).delay_probability + 1e-7).all()


@given(steps(st.integers(0, 4)), customers())
def test_customers_are_conserved_and_nobody_waits_beside_an_idle_server(shape, people):
    (arrivals, durations, patience), plan = people, lk.Schedule(*shape)
    run = lk.run_queue(arrivals, durations, plan, patience=patience)
    t = np.linspace(0.001, 31.001, 249)[:, None]
    waiting = ((arrivals <= t) & (t < arrivals + run.waits)).sum(axis=1)
    busy = ((run.starts <= t) & (t < run.departures)).sum(axis=1)
    gone = (run.departures <= t).sum(axis=1)
    np.testing.assert_array_equal(waiting + busy + gone, (arrivals <= t).sum(axis=1))
    assert gone[-1] == arrivals.size and (run.waits <= patience).all()
    assert (busy >= plan(t[:, 0]))[waiting > 0].all()


@settings(max_examples=15)
@given(
    steps(st.floats(2, 20)), st.lists(st.integers(0, 6), min_size=3, max_size=3), st.floats(0.1, 3)
)
def test_simulation_agrees_with_the_forward_equations(shape, hires, abandon_rate):
    # Staff only rise, since the two differ on purpose when they fall.
    rate, end = lk.StepRate(*shape), shape[0][-1]
    plan = lk.Schedule(np.linspace(0, end, 4), np.cumsum(hires))
    patience = lk.fit_moments(1 / abandon_rate, 1)
    result = lk.simulate_queue(rate, lk.fit_moments(1, 1), plan, end, patience=patience, rng=1)
    fine = np.linspace(plan.edges[:-1], plan.edges[1:], 401)
    t = (fine[1:] + fine[:-1]) / 2
    delay = lk.solve_queue(rate, 1, plan, t, abandon_rate=abandon_rate).delay_probability
    exact = np.average(delay, axis=0, weights=np.diff(rate.cumulative(fine), axis=0))
    assert_inside(result.by_bin, "delay_probability", exact)
