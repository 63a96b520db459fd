"""Our side of each comparison, with sizes that can be multiplied."""

import numpy as np

import lecturekit as lk

HOURS = np.arange(25.0)
_WAVE = np.sin(2 * np.pi * HOURS[:-1] / 24)
ARRIVAL_RATES, QUEUE_RATES = 200_000 / 24 * (1 + 0.6 * _WAVE), 100 + 20 * _WAVE
LOADS = 2525 - 2475 * np.cos(2 * np.pi * np.arange(672) / 96) * np.linspace(0.9, 1, 672)
H2 = lk.Renewal(lk.fit_moments(1, 2))


def arrivals(rate=1):
    return lk.simulate_arrivals(lk.StepRate(HOURS, rate * ARRIVAL_RATES), 24, rng=1)


def power(replications=1, horizon=1):
    return lk.power_study(H2, horizon=200 * horizon, replications=10_000 * replications, rng=1)


def queue(replications=1, horizon=1, servers=1):
    rate = lk.StepRate(HOURS, servers * QUEUE_RATES, periodic=horizon > 1)
    options = {"patience": lk.fit_moments(2, 1), "replications": 1000 * replications, "rng": 1}
    return lk.simulate_queue(rate, lk.fit_moments(1, 1), 105 * servers, 24 * horizon, **options)


def staffing(intervals=1, loads=1):
    return levels(intervals, loads, delay_probability=0.2)


def levels(intervals=1, loads=1, **targets):
    edges = 15 * np.arange(672 * intervals + 1)
    rate = lk.StepRate(edges, np.tile(loads * LOADS, intervals) / 3)
    return lk.staff(rate, lk.fit_moments(3, 1), edges, method="psa", **targets).servers
