"""Customers who are drawn once, and then run through any number of plans side by side.

The queue is that of `run_queue`. It is quicker here because all the plans change staff at the same
times, so every run can finish one interval before any begins the next.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._validate import Flags, Floats, Ints
from ...queues._tally import ARRIVALS, DELAYED
from ...queues.fcfs import Desk
from ...queues.schedule import Schedule
from .durations import Durations

_CUSTOMERS_AT_ONCE = 64
# Measured in nanoseconds: a step of all runs; for each server of a run, moving it along in that
# step and its share of the sorting; and a customer served from a heap.
_STEP, _MOVE, _SORT, _HEAP = 4500, 0.8, 0.15, 300


class _Delayed(NamedTuple):
    """Those who found no server free: their trial, their place in the crowd, and their offer."""

    trials: Ints
    customers: Ints
    offers: Floats


class Crowd:
    """Each of ``runs`` is the sorted arrivals of one day. The last interval never ends."""

    def __init__(
        self, runs: Sequence[Floats], edges: Floats, durations: Durations, rng: np.random.Generator
    ) -> None:
        self._edges, self._ends = edges, np.append(edges[1:-1], np.inf)
        # All runs are laid end to end. Row i has the place where interval i of each begins.
        places = np.array([np.searchsorted(run, [-np.inf, *self._ends]) for run in runs]).T
        self._places = places + np.cumsum(places[-1]) - places[-1]
        self._arrivals = np.concatenate(runs)
        intervals = np.tile(np.arange(len(self._ends), dtype=np.int32), len(runs))
        self._intervals = np.repeat(intervals, np.diff(places, axis=0).T.ravel())
        size = len(self._arrivals)
        self._services = durations.service.rvs(size=size, random_state=rng)
        self._deadlines: Floats | None = None
        if durations.patience is not None:
            self._deadlines = self._arrivals + durations.patience.rvs(size=size, random_state=rng)

    def tally(self, runs: Ints, levels: Ints, within: float) -> Floats:
        """The five totals of `_tally` by interval and trial. Trial k is runs[k] with levels[k]."""
        places = self._places[:, runs]
        arrivals = np.diff(places, axis=0)
        totals = np.zeros((5, *arrivals.shape))
        totals[ARRIVALS] = arrivals
        teams = levels.max(axis=0)
        step = _STEP + len(runs) * (_MOVE * teams.clip(max=_CUSTOMERS_AT_ONCE) + _SORT * teams)
        together = arrivals.max(axis=1) @ step < _HEAP * arrivals.sum()
        for trials, who, offers in (self._together if together else self._in_turn)(places, levels):
            cells = self._intervals.take(who) * len(runs) + trials
            lost = np.zeros(len(who), bool)
            if self._deadlines is not None:
                deadlines = self._deadlines.take(who)
                lost, offers = offers > deadlines, np.minimum(offers, deadlines)
            waits = offers - self._arrivals.take(who)
            weights = (1.0, lost | (waits > within), lost, waits)
            for total, weight in zip(totals[DELAYED:], weights, strict=True):
                np.add.at(total.ravel(), cells, np.asarray(weight, float))
        return totals

    def _in_turn(self, places: Ints, levels: Ints) -> Iterator[_Delayed]:
        for trial, run in enumerate(map(slice, places[0], places[-1])):
            arrivals, desk = self._arrivals[run], Desk(Schedule(self._edges, levels[trial]))
            deadlines = arrivals + np.inf if self._deadlines is None else self._deadlines[run]
            offers = desk.offer(arrivals, self._services[run], deadlines)
            late = np.flatnonzero(offers > arrivals)
            yield _Delayed(np.full(len(late), trial), run.start + late, offers[late])

    def _together(self, places: Ints, levels: Ints) -> Iterator[_Delayed]:
        """With s on duty, the next service starts when the s-th latest departure has passed."""
        latest = np.zeros((len(levels), max(levels.max(), 1)))  # departures, the latest first
        heads = places[0].copy()  # the first customer of each trial who has had no offer
        intervals = zip(self._edges[:-1], self._ends, places[1:], levels.T, strict=True)
        for begin, end, stops, level in intervals:
            on_duty = np.arange(max(level.max(), 1)) < level[:, None]
            team = latest[:, : on_duty.shape[1]]
            free = np.sort(np.where(on_duty, np.maximum(team, begin), np.inf)).T
            # A trial stops when its queue is empty, or nobody else can start in this interval.
            while (trials := np.flatnonzero((heads < stops) & _in_time(free[0], end))).size:
                left = stops[trials] - heads[trials]
                steps = np.arange(min(left.max(), _CUSTOMERS_AT_ONCE))[:, None]
                who, real = heads[trials] + steps, steps < left
                arrivals = self._arrivals.take(who, mode="clip")
                cutoffs = np.where(real, np.nextafter(end, 0), -np.inf)
                if self._deadlines is not None:
                    np.minimum(cutoffs, self._deadlines.take(who, mode="clip"), out=cutoffs)
                services = self._services.take(who, mode="clip")
                offers, free[:, trials] = _offer(free[:, trials], arrivals, services, cutoffs)
                real &= _in_time(offers, end)
                heads[trials] += real.sum(axis=0)
                late = np.flatnonzero(real & (offers > arrivals))
                yield _Delayed(trials[late % len(trials)], who.take(late), offers.take(late))
            np.copyto(team, free.T, where=on_duty)
            latest = np.sort(latest)[:, ::-1]


def _in_time(offers: Floats, end: float) -> Flags:
    """In the last interval every offer stands, even that of a server who never comes."""
    return offers < end if end < np.inf else np.ones(offers.shape, bool)


def _offer(
    free: Floats, arrivals: Floats, services: Floats, cutoffs: Floats
) -> tuple[Floats, Floats]:
    """Kiefer and Wolfowitz's recursion: each column of ``free`` stays sorted, with no search.

    A customer whose offer is past the cutoff takes no server. Returns the offers and ``free``.
    """
    # So many customers can only take so many servers: those who are free first.
    front, back = free[: len(arrivals)], free[len(arrivals) :]
    offers, both = np.empty_like(arrivals), np.full((2, len(front) + 1, free.shape[1]), np.inf)
    both[0, :-1] = front
    now, then = ((state[0], state[:-1], state[1:]) for state in both)
    for arrival, service, cutoff, offer in zip(arrivals, services, cutoffs, offers, strict=True):
        first, team, successors = now
        np.maximum(arrival, first, out=offer)
        done = offer + service
        np.putmask(done, offer > cutoff, -np.inf)
        np.minimum(np.maximum(team, done, out=then[1]), successors, out=then[1])
        now, then = then, now
    return offers, np.sort(np.vstack([now[1], back]), axis=0) if len(back) else now[1]
