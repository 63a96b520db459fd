"""Many replications of one queue, advanced together one customer at a time."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._progress import progress
from .._validate import Floats, Ints
from ..arrivals.distributions import Distribution
from ..arrivals.processes import BaseProcess, Poisson
from ..arrivals.rates import Rate
from .fcfs import Desk, rounding_error
from .schedule import Rota, Servers

ROWS_AT_ONCE = 1000
_BLOCK = 64_000
# Below this many replications, or above this many servers, a heap for each is quicker.
_FEWEST_ROWS, _MOST_SERVERS = 25, 10_000
_SCAN_ALL_UP_TO = 150


class Customers(NamedTuple):
    """Arrays of customer by replication. Those not ``real`` arrive after the horizon."""

    real: np.ndarray
    arrivals: Floats
    durations: Floats
    deadlines: Floats
    offers: Floats

    def departures(self) -> Floats:
        return np.where(self.offers <= self.deadlines, self.offers + self.durations, self.deadlines)


class Desks:
    """`Desk` for many replications: a row of next-free times, infinite when off duty, for each.

    The next k customers can only take the k servers who are free first. So in a large team those
    are kept in ``_front``, the only ones scanned, and are chosen afresh every k customers.
    """

    def __init__(self, servers: Servers, rows: int, start: float = 0.0, slack: float = 0.0) -> None:
        self._rota, self._slack = Rota(servers), slack
        team = max(1, int(self._rota.levels.max()))
        self._scanned = team if team <= _SCAN_ALL_UP_TO else int(5 * np.sqrt(team))
        self._shift, self._shift_end = np.full(rows, self._rota.shift_at(start)), np.empty(rows)
        self._team, self._off_duty = np.full((rows, team), -np.inf), np.full((rows, team), np.inf)
        self._front = self._team[:, : self._scanned].copy()
        self._places, self._offered = np.arange(team, dtype=float), 0
        self._begin_shift(np.arange(rows))

    def offer(self, arrivals: Floats, durations: Floats, deadlines: Floats) -> Floats:
        offers, front = np.empty_like(arrivals), self._front
        free, row_starts = front.ravel(), np.arange(len(front)) * self._scanned
        all_stay = deadlines.min(initial=np.inf) == np.inf
        for arrival, duration, deadline, offer in zip(
            arrivals, durations, deadlines, offers, strict=True
        ):
            server = row_starts + front.argmin(axis=1)
            was_free = free[server]
            np.maximum(arrival, was_free, out=offer)
            if self._rota.levels.size > 1:
                while (late := (offer >= self._shift_end).nonzero()[0]).size:
                    self._shift[late] += 1
                    self._begin_shift(late)
                    server[late] = first = row_starts[late] + front[late].argmin(axis=1)
                    was_free[late] = free[first]
                    np.maximum(arrival, was_free, out=offer)
            if self._slack:
                np.copyto(offer, arrival, where=offer - arrival <= self._slack)
            done = offer + duration
            free[server] = done if all_stay else np.where(offer <= deadline, done, was_free)
            self._offered += 1
            if self._offered % self._scanned == 0:
                self._team[:, : self._scanned] = front
                front[:] = self._first_free(self._team)
        return offers

    def _first_free(self, team: Floats) -> Floats:
        """Move the servers who are free first to the front of each row, and return them."""
        if self._scanned < team.shape[1]:
            team.sort(kind="stable")  # quick here, since all but the front is in order
        return team[:, : self._scanned]

    def _begin_shift(self, rows: Ints) -> None:
        shift, team = self._shift[rows], self._team[rows]
        team[:, : self._scanned] = self._front[rows]
        # Those off duty hold the last places, which are infinite in the team, so this merges them.
        np.minimum(team, self._off_duty[rows], out=team)
        team.sort()
        team, on_duty = team[:, ::-1], self._places < self._rota.level(shift)[:, None]
        self._off_duty[rows] = np.where(on_duty, np.inf, team)
        team = np.where(on_duty, np.maximum(team, self._rota.begin(shift)[:, None]), np.inf)
        self._front[rows] = self._first_free(team)
        self._team[rows], self._shift_end[rows] = team, self._rota.begin(shift + 1) - self._slack


class _SeparateDesks:
    def __init__(self, servers: Servers, rows: int, start: float, slack: float) -> None:
        self._desks = [Desk(servers, start, slack) for _ in range(rows)]

    def offer(self, arrivals: Floats, durations: Floats, deadlines: Floats) -> Floats:
        columns = zip(self._desks, arrivals.T, durations.T, deadlines.T, strict=True)
        return np.column_stack([desk.offer(*customers) for desk, *customers in columns])


def desks_for(servers: Servers, rows: int, start: float, slack: float) -> Desks | _SeparateDesks:
    together = rows >= _FEWEST_ROWS and Rota(servers).levels.max() <= _MOST_SERVERS
    return (Desks if together else _SeparateDesks)(servers, rows, start, slack)


class Model(NamedTuple):
    """Everything about a queue but its servers."""

    rate: Rate
    base: BaseProcess
    service: Distribution
    patience: Distribution | None
    start: float
    horizon: float

    @property
    def slack(self) -> float:
        """How far rounding may part two equal times. Poisson arrivals tie with nothing."""
        return 0.0 if isinstance(self.base, Poisson) else rounding_error(self.start, self.horizon)


def customers(
    model: Model, servers: Servers, rows: int, rng: np.random.Generator
) -> Iterator[Customers]:
    """Simulate ``rows`` replications in blocks of customers, so memory does not grow with time."""
    desks = desks_for(servers, rows, model.start, model.slack)
    unlimited = Rota(servers).levels.min() == np.inf
    before, total = model.rate.cumulative([model.start, model.horizon])
    size = int(min(_BLOCK / rows, total - before)) + 1
    with progress("Simulating the queue", total - before) as bar:
        for block in model.base.points(rows, itertools.repeat(size), rng):
            block += before
            real = np.ascontiguousarray((block < total).T)
            if not real.any():
                return
            times = _arrival_times(np.minimum(block, total).ravel(), model)
            arrivals = np.ascontiguousarray(times.reshape(block.shape).T)
            durations = model.service.rvs(size=arrivals.shape, random_state=rng)
            if model.patience is None:
                deadlines = np.full(arrivals.shape, np.inf)
            else:
                deadlines = arrivals + model.patience.rvs(size=arrivals.shape, random_state=rng)
                deadlines += model.slack
            offers = arrivals if unlimited else desks.offer(arrivals, durations, deadlines)
            yield Customers(real, arrivals, durations, deadlines, offers)
            bar.update(min(size, total - before - bar.n))


def _arrival_times(points: Floats, model: Model) -> Floats:
    """Overwrite base points with their times, which may be negative, in cache-sized pieces."""
    for piece in np.split(points, range(16_000, points.size, 16_000)):
        np.clip(model.rate._inverse(piece), model.start, model.horizon, out=piece)
    return points
