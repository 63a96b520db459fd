"""Spoil each numeric argument of each public function in turn."""

import numpy as np
import pytest

import lecturekit as lk

S, RATE, PLAN = lk.fit_moments(1, 1), lk.StepRate([0, 1, 2], [3, 4]), lk.Schedule([0, 1, 2], [3, 4])
QUEUE = {"rate": 3.0, "service": S}
STUDY = {"base": None, "horizon": 9.0, "replications": 5, "resolution": 0.1, "rng": 1}
PAIR, TRIPLE = [1.0, 2.0], [0.0, 1.0, 2.0]

# A good call, and the ways of spoiling it that leave a question with a right answer.
CALLS = [
    (lk.ConstantRate, {"value": 1.0}, ""),
    (lk.StepRate, {"edges": TRIPLE, "values": PAIR}, "edges:negative values:unsorted"),
    (lk.PiecewiseLinearRate, {"knots": PAIR, "values": PAIR}, "knots:negative values:unsorted"),
    (
        lk.PolynomialRate,
        {"coefficients": [9.0, 0.5], "support": PAIR},
        "support:negative coefficients:unsorted",
    ),
    (lk.SinusoidalRate, {"mean": 20.0, "amplitude": 1.0, "frequency": 1.0}, "amplitude:negative"),
    (lk.FunctionRate, {"function": abs, "support": PAIR}, "support:negative"),
    (RATE.cumulative, {"t": 1.0}, "t:negative t:array"),
    (RATE.inverse, {"y": 1.0}, "y:array"),
    (RATE.maximum, {"a": 0.0, "b": 1.0}, "a:negative a:array b:array"),
    (lk.fit_moments, {"mean": 1.0, "scv": 2.0, "third_moment": 30.0}, ""),
    (lk.stationary_excess, {"distribution": S}, ""),
    (lk.Renewal, {"distribution": S}, ""),
    (lk.MarkovMECO, {"scv": 1.0, "lag1": 0.1}, ""),
    (lk.simulate_arrivals, {"rate": 3.0, "horizon": 2.0, "replications": 2, "rng": 1}, ""),
    (
        lk.split,
        {"times": PAIR, "probabilities": [0.4, 0.6]},
        "times:negative times:unsorted times:empty probabilities:unsorted",
    ),
    (
        lk.poisson_test,
        {"times": [0.2, 0.7], "edges": TRIPLE, "resolution": 0.1, "method": "cu"},
        "times:unsorted times:matrix edges:negative",
    ),
    (lk.power_study, {**STUDY, "alpha": 0.05}, ""),
    (lk.average_ecdf, STUDY, ""),
    (lk.dispersion_test, {"counts": PAIR}, "counts:unsorted counts:matrix"),
    (lk.offered_load, {**QUEUE, "t": 1.0, "start": 0.0}, "t:negative t:array start:negative"),
    (lk.departure_rate, {**QUEUE, "t": 1.0, "start": 0.0}, "t:negative t:array start:negative"),
    (
        lk.occupancy_covariance,
        {**QUEUE, "t": 1.0, "lag": 1.0},
        "t:negative t:array lag:negative lag:array",
    ),
    (lk.erlang_b, {"servers": 3, "load": 1.0}, "servers:array servers:infinite load:array"),
    (lk.erlang_c, {"servers": 3, "load": 1.0}, "servers:array servers:infinite load:array"),
    (
        lk.erlang_a,
        {"servers": 3, "arrival_rate": 1.0, "service_rate": 1.0, "abandon_rate": 1.0},
        "servers:infinite servers:array arrival_rate:array service_rate:array abandon_rate:array",
    ),
    (
        lk.required_servers,
        {"load": 1.0, "delay_probability": 0.2, "abandon_ratio": 1.0},
        "load:array",
    ),
    (
        lk.Schedule,
        {"edges": TRIPLE, "servers": PAIR},
        "edges:negative servers:unsorted servers:infinite",
    ),
    (
        lk.staff,
        {**QUEUE, "edges": TRIPLE, "delay_probability": 0.2, "patience": S, "method": "mol"},
        "edges:negative",
    ),
    (
        lk.solve_queue,
        {"rate": 3.0, "service_rate": 1.0, "servers": 3, "t": 1.0, "abandon_rate": 1.0},
        "t:array servers:infinite",
    ),
    (
        lk.run_queue,
        {"arrivals": PAIR, "durations": PAIR, "servers": 1, "patience": PAIR},
        "arrivals:negative arrivals:unsorted durations:unsorted patience:unsorted "
        "patience:infinite servers:infinite",
    ),
    (
        lk.simulate_queue,
        {**QUEUE, "servers": 3, "horizon": 2.0, "replications": 3, "bins": TRIPLE, "patience": S},
        "servers:infinite",
    ),
    (lk.plot_rate, {"rate": 1.0, "horizon": 2.0}, ""),
    (lk.plot_counting, {"times": PAIR, "horizon": 3.0}, "times:unsorted times:empty"),
    (lk.plot_ecdf, {"uniforms": [0.1, 0.5]}, "uniforms:unsorted"),
    (lk.plot_schedule, {"schedule": PLAN}, ""),
    (lk.explore, {"draw": lambda ax, k: None, "panels": 1, "k": (0, 1)}, ""),
]


def spoilt(good):
    if isinstance(good, list):
        yield from {"nan": [np.nan, *good[1:]], "negative": [-9.0, *good[1:]]}.items()
        yield from {"infinite": [*good[:-1], np.inf], "unsorted": good[::-1]}.items()
        yield from {"empty": [], "matrix": [good, good]}.items()
    else:
        yield from {"nan": np.nan, "negative": -9, "infinite": np.inf}.items()
        yield "array", np.ones((2, 2))
    yield "text", "three"


CASES = [
    pytest.param(
        function,
        {**arguments, name: bad},
        name,
        f"{name}:{kind}" in fine.split(),
        id=f"{function.__name__}-{name}-{kind}",
    )
    for function, arguments, fine in CALLS
    for name, good in arguments.items()
    for kind, bad in spoilt(good)
]


@pytest.mark.filterwarnings("ignore:the system is empty at start")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("function", "arguments", "name", "answerable"), CASES)
def test_gets_an_answer_or_an_error_that_names_it(function, arguments, name, answerable):
    if answerable:
        assert "nan" not in repr(function(**arguments))
    else:
        with pytest.raises((ValueError, TypeError), match=name):
            function(**arguments)


@pytest.mark.parametrize(
    ("request_", "limit"),
    [
        (lambda: lk.simulate_arrivals(0, 1, replications=10**9), "1,000,000"),
        (lambda: lk.power_study(None, horizon=1e6), "1,000,000,000"),
        (lambda: lk.simulate_queue(1e6, S, 1, 24), "500,000,000"),
        (lambda: lk.simulate_queue(1, S, 1, 24, bins=10**9), "2,000"),
        (lambda: lk.solve_queue(1e6, 1, np.inf, 24), "50,000"),
        (lambda: lk.solve_queue(100, 1, 1, 1e4), "50,000"),
        (lambda: lk.erlang_b(1, 1e12), "10,000,000"),
        (
            lambda: lk.staff(lk.SinusoidalRate(2, 1, 1e9), S, PAIR, delay_probability=0.2),
            "5,000,000",
        ),
    ],
)
def test_a_request_past_a_limit_is_refused_with_the_limit(request_, limit):
    with pytest.raises(ValueError, match=f"limit of {limit};"):
        request_()


def test_masked_entries_are_not_used_in_silence():
    with pytest.raises(ValueError, match="masked"):
        lk.dispersion_test(np.ma.array([3, 4, 999], mask=[0, 0, 1]))
