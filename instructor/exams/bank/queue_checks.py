"""Queueing results by routes that use none of the formulas in the mark schemes."""

import itertools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg, stats

# Far more than any queue in the bank reaches.
WAITING_PLACES = 250


def generator(arrival_rate: float, death_rates: ArrayLike) -> NDArray[np.float64]:
    """The matrix of jump rates, given the death rates of states 1, 2 and so on."""
    down = np.asarray(death_rates, dtype=float)
    jumps = np.diag(np.full(down.size, arrival_rate), 1) + np.diag(down, -1)
    return jumps - np.diag(jumps.sum(axis=1))


def steady_state(
    servers: int, load: float, *, abandon_ratio: float = 0, places: int = WAITING_PLACES
) -> NDArray[np.float64]:
    """The chance of each state, by a linear solve. Time is in mean service times."""
    states = np.arange(1, servers + places + 1)
    deaths = np.minimum(states, servers) + abandon_ratio * np.maximum(states - servers, 0)
    equations = generator(load, deaths).T
    # One equation is redundant, so it makes way for the total of 1.
    equations[0] = 1
    return linalg.solve(equations, np.eye(len(equations))[0])


def mean_queue(chances: NDArray[np.float64], servers: int) -> float:
    busy = chances[servers:]
    return float(busy @ np.arange(busy.size))


def answered_within(servers: int, load: float, limit: float) -> float:
    """The service level, from the services that must end first. `limit` is in mean services."""
    busy = steady_state(servers, load)[servers:]
    too_few_end = stats.poisson.cdf(np.arange(busy.size), servers * limit)
    return float(1 - busy @ too_few_end)


def fewest(enough: Callable[[int], bool], above: float = 0) -> int:
    """The least whole number over `above` that is enough."""
    return next(count for count in itertools.count(int(above) + 1) if enough(count))


def normal_cover(mean: float, deviation: float, beta: float) -> int:
    """The fewest places that a normal crowd exceeds no more often than `beta` allows."""
    risk = stats.norm.sf(beta)
    return fewest(lambda places: stats.norm.sf(places, mean, deviation) <= risk, above=mean)


def poisson_cover(mean: float, beta: float) -> int:
    """The square-root rule, by search."""
    return normal_cover(mean, stats.poisson.std(mean), beta)
