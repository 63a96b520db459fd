"""Homework 2: constructing a nonhomogeneous Poisson process."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import integrate

from .parameters import steps
from .trial import Assignment, Trial, close, number, require

_RUNS_OUT = (
    "A small recall works, but not one with thousands of calls. Neither a fixed number of points "
    "nor a fixed horizon is enough for every `initial` and `decay`."
)


def _area(initial: float, decay: float, start: float, end: float) -> float:
    return float(integrate.quad(lambda t: initial * np.exp(-decay * t), start, end)[0])


def recall(trial: Trial, expected_calls: Any, closing_time: Any) -> None:
    line = trial.given("recall")
    require(
        close(
            number("expected_calls", expected_calls),
            _area(line.initial, line.decay, line.start, line.end),
        ),
        "expected_calls is off. A rate is not a mean count, and this one changes along the way.",
    )
    closing = number("closing_time", closing_time)
    require(0 < closing < 1000, "closing_time should be a number of days after the notice.")
    early, late = (
        np.exp(-_area(line.initial, line.decay, closing * factor, np.inf))
        for factor in (0.999, 1.001)
    )
    require(
        early <= 1 - line.risk <= late,
        "closing_time is off. Start from the chance of no call at all after that time; "
        "the mean number of such calls is close to `risk`, but not equal to it.",
    )


def all_calls(trial: Trial, simulate: Any) -> None:
    edges = np.array([0, 0.5, 1, 2, 4, 8, 16, np.inf])
    for initial, decay in [(6.0, 0.4), (0.1, 0.05)]:
        paths = trial.paths(simulate, initial, decay, end=np.inf, runs=1000)
        times = np.concatenate(paths)
        require(
            times.size < 1000 or not close(times.mean(), decay, 0.1),
            "The calls come too soon. NumPy's exponential takes the mean, not the rate.",
        )
        means = [_area(initial, decay, a, b) for a, b in pairwise(edges)]
        trial.nhpp(
            paths,
            edges,
            np.array(means),
            "The mean counts over time are off. Each gap cannot be drawn from the rate at its "
            "start, and there is no horizon: where do the base points stop?",
        )
    large = trial.paths(simulate, 2000.0, 0.1, end=np.inf, runs=1)
    trial.poisson(large[0].size, 20_000, _RUNS_OUT)


def thinning(trial: Trial, simulate: Any) -> None:
    initial, decay = 6.0, 0.4

    def rate(t: Any) -> Any:
        return initial * np.exp(-decay * t) * np.sin(np.pi * np.asarray(t) / 2) ** 2

    edges = np.array([*np.arange(0, 6.5, 0.5), 10, 100])
    means = [integrate.quad(rate, a, b, limit=200)[0] for a, b in pairwise(edges)]
    paths = trial.paths(simulate, rate, initial, decay, end=np.inf, runs=1000)
    thinned_twice = integrate.quad(lambda t: rate(t) * np.exp(-decay * t), 0, 50, limit=200)[0]
    require(
        not close(np.mean([path.size for path in paths]), thinned_twice, 0.05),
        "Too few candidates are kept. They come at the rate of the envelope, so compare with "
        "the envelope at each one's time, not with the constant `initial`.",
    )
    trial.nhpp(
        paths,
        edges,
        np.array(means),
        "The mean counts over time are off. Judge a candidate by the rate and the envelope at "
        "its own time: a value from any earlier time is stale.",
    )
    # Thinning blurs the law of the candidates, so try a rate that keeps them all.
    paths = trial.paths(
        simulate, lambda t: 1.2 * np.exp(-decay * np.asarray(t)), 1.2, decay, end=np.inf, runs=1000
    )
    trial.nhpp(paths, [0, np.inf], np.array([1.2 / decay]), "The mean counts over time are off.")
    large = trial.paths(
        simulate, lambda t: 4 * np.exp(-0.001 * np.asarray(t)), 5.0, 0.001, end=np.inf, runs=1
    )
    trial.poisson(large[0].size, 4000, _RUNS_OUT)


def express(trial: Trial, express_share: Any, expected_total: Any) -> None:
    shop = trial.given("shop")
    t = (np.arange(10_000) + 0.5) * shop.hours / 10_000
    orders = (shop.opening_rate + shop.growth * t) * shop.hours / t.size
    ordinary = orders @ (1 - (t / shop.hours) ** 2)
    require(
        close(number("express_share", express_share), 1 - ordinary / orders.sum()),
        "express_share is off. An order picked at random is more likely to come from a busy hour.",
    )
    require(
        close(number("expected_total", expected_total), shop.express_seen + ordinary),
        "expected_total is off. What does the express count tell you about the other orders?",
    )


ASSIGNMENT = Assignment(
    parameters={
        "recall": {
            "initial": range(40, 121),
            "decay": steps(0.25, 0.6, 0.01),
            "start": range(1, 4),
            "end": range(5, 9),
            "risk": steps(0.1, 0.3, 0.01),
        },
        "shop": {
            "opening_rate": steps(2, 8, 0.1),
            "growth": steps(1, 3, 0.1),
            "hours": range(6, 11),
            "express_seen": range(20, 61),
        },
    },
    checks={"q2": recall, "q3": all_calls, "q5": thinning, "q6": express},
    written=("q1", "q4", "q7"),
)
