"""Cover a staffing requirement with the shifts that people really work."""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import LinearConstraint, milp

from .. import _validate as check
from .._validate import Floats, Ints
from .schedule import Schedule

MAX_SECONDS = 60
_FORM = "must be increasing times, (start, end) or (start, stop, resume, end)"
_Times: TypeAlias = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, eq=False)
class ShiftPlan:
    """How many people work each shift, as returned by `cover_with_shifts`.

    Attributes
    ----------
    shifts : tuple of tuples
        The times of each shift, as given.
    workers : ndarray
        The number of people on each.
    cost : float
        The total, in the unit of ``costs``; by default, workers times time on duty.
    schedule : Schedule
        Those on duty, between the first and last edge of the requirement.

    Notes
    -----
    Lecture 12 teaches covering a requirement with shifts.

    Examples
    --------
    >>> lk.cover_with_shifts(lk.Schedule([8, 12, 16], [2, 3]), [(8, 16), (12, 16)])
    ShiftPlan(3 workers on 2 shifts, cost=20)
    """

    shifts: tuple[tuple[float, ...], ...]
    workers: Ints
    cost: float
    schedule: Schedule

    def __repr__(self) -> str:
        return (
            f"ShiftPlan({self.workers.sum()} workers on {np.count_nonzero(self.workers)} shifts, "
            f"cost={self.cost:g})"
        )


def cover_with_shifts(
    required: Schedule,
    shifts: Iterable[ArrayLike],
    *,
    costs: ArrayLike | None = None,
    periodic: bool | None = None,
) -> ShiftPlan:
    """The cheapest numbers of workers on each shift that never fall short of ``required``.

    Among equally cheap plans, a fixed rule picks one, so that the answer depends on neither the
    solver's search nor the order of ``shifts``. The whole search is given a minute. If the least
    cost is proved by then but the rule has not finished, the cheapest plan found first is kept.

    Parameters
    ----------
    required : Schedule
        The servers needed between its first and last edge, as from `staff`.
    shifts : sequence of tuples
        Each is ``(start, end)``, or ``(start, stop, resume, end)`` with a break, and so on.
    costs : array, optional
        The cost of one worker on each shift. The default is the time on duty.
    periodic : bool, optional
        Whether shifts wrap round from the last edge of ``required`` to its first, as on a clock.
        A night shift is then ``(22, 6)`` or ``(22, 30)``. The default is ``required.periodic``.
        Opening hours, such as 6 to 24, wrap on the 24-hour clock instead. They are a requirement
        that is not itself periodic, spans less than 24, and starts after 1 or ends before a shift
        starts.

    Returns
    -------
    ShiftPlan
        The ``shifts``, the number of ``workers`` on each, the total ``cost`` in the unit of
        ``costs``, and the ``schedule`` of those on duty.

    Notes
    -----
    Lecture 12 teaches covering a requirement with shifts.

    Examples
    --------
    >>> required = lk.Schedule([8, 12, 16, 20], [2, 5, 1])
    >>> plan = lk.cover_with_shifts(required, [(8, 16), (12, 20)], costs=[8, 9])
    >>> plan.workers, plan.cost, plan.schedule.servers
    (array([4, 1]), 41.0, array([4, 5, 1]))
    >>> nights = lk.Schedule([0, 4, 20, 24], [6, 2, 6])
    >>> lk.cover_with_shifts(nights, [(4, 12), (12, 20), (20, 4)], periodic=True).workers
    array([2, 2, 6])
    """
    if not isinstance(required, Schedule):
        raise TypeError("required must be an lk.Schedule(edges, servers)")
    check.within_limit("the servers required", required.servers.max(), 10**6, "require fewer")
    wraps = required.periodic if periodic is None else periodic
    first, span = required.edges[0], float(np.ptp(required.edges))
    clocks = _checked_shifts(shifts)
    # A cycle, such as the days of a week, is numbered from 0 or 1 and its shifts start within it.
    cycle = first <= 1 and max(clock[0] for clock in clocks) <= required.edges[-1]
    period = span if required.periodic or cycle else max(span, 24)
    given = tuple(tuple(clock.tolist()) for clock in clocks)
    times = tuple(_onward(j, clock, period if wraps else 0) for j, clock in enumerate(clocks))
    prices = _prices(costs, times)

    def in_period_from(origin: float, t: Floats) -> Floats:
        return origin + (t - origin) % period if wraps else t

    edges = _common_edges(required.edges, in_period_from(first, np.concatenate(times)))
    middles = (edges[:-1] + edges[1:]) / 2
    # A worker is on duty after an odd number of the shift's times.
    on_duty = np.column_stack(
        [np.searchsorted(t, in_period_from(t[0], middles)) % 2 for t in times]
    )
    need = required(middles)
    bare = np.flatnonzero((need > 0) & ~on_duty.any(axis=1))
    if bare.size:
        i = bare[0]
        raise ValueError(
            f"no shift covers {edges[i]:g} to {edges[i + 1]:g}, where the requirement is "
            f"{need[i]}; add a shift that does"
        )
    order = sorted(range(len(times)), key=lambda j: (times[j], prices[j]))
    workers = np.empty(len(times), np.int64)
    workers[order] = _cheapest(on_duty[:, order], need, prices[order] / prices.min())
    schedule = Schedule(edges, on_duty @ workers, periodic=wraps and period == span)
    return ShiftPlan(given, check.read_only(workers), float(prices @ workers), schedule)


def _cheapest(on_duty: Ints, need: Ints, prices: Floats) -> Ints:
    cover, deadline = LinearConstraint(on_duty, lb=need), time.monotonic() + MAX_SECONDS
    cheapest = _minimise(prices, [cover], deadline)
    if cheapest is None:
        raise ValueError(
            f"no cover was proved cheapest in {MAX_SECONDS} seconds; offer fewer shifts"
        )
    budget = LinearConstraint(prices, ub=prices @ cheapest + 1e-6)
    # No whole-number combination of these weights is zero, so no two plans tie on them.
    weights = 2 + np.sin(np.arange(1, prices.size + 1) ** 2)
    chosen = _minimise(weights, [cover, budget], deadline)
    return cheapest if chosen is None else chosen


def _minimise(
    objective: Floats, constraints: list[LinearConstraint], deadline: float
) -> Ints | None:
    """None unless an optimum is proved by the deadline."""
    result = milp(
        objective,
        constraints=constraints,
        integrality=np.ones(objective.size, np.int64),
        options={"mip_rel_gap": 0, "time_limit": max(deadline - time.monotonic(), 0)},
    )
    return np.rint(result.x).astype(np.int64) if result.success and result.x is not None else None


def _checked_shifts(shifts: Iterable[ArrayLike]) -> list[Floats]:
    if not isinstance(shifts, Iterable):
        raise TypeError("shifts must be a list of (start, end) pairs")
    clocks = [check.numbers(f"shifts[{j}]", shift) for j, shift in enumerate(shifts)]
    if not clocks:
        raise ValueError("shifts must hold at least one (start, end) pair")
    for j, clock in enumerate(clocks):
        if clock.ndim != 1 or not clock.size or clock.size % 2:
            raise ValueError(f"shifts[{j}] {_FORM}; got {clock.tolist()}")
    return clocks


def _onward(j: int, clock: Floats, period: float) -> tuple[float, ...]:
    """A shift's times, with a period added wherever the clock has gone round; 0 if it cannot."""
    onward = clock + period * np.cumsum(np.diff(clock, prepend=clock[0]) < 0)
    if (np.diff(onward) <= 0).any():
        hint = "" if period else ". For shifts that wrap round the clock, pass periodic=True"
        raise ValueError(f"shifts[{j}] {_FORM}; got {clock.tolist()}{hint}")
    if period and np.ptp(onward) > period * (1 + 1e-10):
        raise ValueError(f"shifts[{j}] is longer than the period of {period:g}; shorten it")
    return tuple(onward.tolist())


def _prices(costs: ArrayLike | None, times: _Times) -> Floats:
    if costs is None:
        return np.array([np.diff(shift)[::2].sum() for shift in times])
    prices = check.numbers("costs", costs)
    if prices.shape != (len(times),) or (prices <= 0).any():
        raise ValueError(f"costs must hold a positive number for each of the {len(times)} shifts")
    return prices


def _common_edges(edges: Floats, times: Floats) -> Floats:
    """Cut wherever anything changes. Times that differ only by rounding are one time."""
    cuts = np.union1d(edges, np.clip(times, edges[0], edges[-1]))
    distinct = np.diff(cuts) > 1e-10 * np.ptp(edges)
    return np.append(cuts[:-1][distinct], cuts[-1])
