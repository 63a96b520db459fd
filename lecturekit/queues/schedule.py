"""How many servers are at work, and when."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _validate as check
from .._validate import Floats, Ints

MAX_CHANGES = 5_000_000


@dataclass(frozen=True, init=False, eq=False)
class Schedule:
    """``servers[i]`` servers on [edges[i], edges[i + 1]). Call it for the level at any time.

    Parameters
    ----------
    edges : array
        Increasing times.
    servers : array
        A whole number for each interval; it may be infinite.
    periodic : bool
        Whether the plan repeats for ever, in both directions. If not, the last level holds after
        the end, and the first before the start.

    Attributes
    ----------
    edges, servers, periodic
        As given.
    server_time : float
        Servers times time between the first and last edge: agent-hours, if time is in hours.

    Notes
    -----
    Lecture 11 teaches schedules.

    Examples
    --------
    >>> plan = lk.Schedule([8, 12, 16], [3, 5])
    >>> plan([9, 12, 17]), plan.server_time
    (array([3, 5, 5]), 32.0)
    >>> lk.Schedule(plan.edges, plan.servers, periodic=True)(17)
    3
    """

    edges: Floats
    servers: NDArray[Any]
    periodic: bool = False

    def __init__(self, edges: ArrayLike, servers: ArrayLike, *, periodic: bool = False) -> None:
        edges = check.increasing("edges", edges)
        levels = check.whole_numbers("servers", servers, infinite=True)
        if levels.shape != (edges.size - 1,):
            raise ValueError(
                f"servers must have one entry fewer than edges: expected {edges.size - 1}, "
                f"got shape {levels.shape}"
            )
        whole = levels.astype(np.int64) if levels.max() < 2**53 else levels
        object.__setattr__(self, "edges", edges)
        object.__setattr__(self, "servers", check.read_only(whole))
        object.__setattr__(self, "periodic", bool(periodic))

    def __repr__(self) -> str:
        return (
            f"Schedule({self.servers.size} intervals on [{self.edges[0]:g}, {self.edges[-1]:g}], "
            f"{self.servers.min():g} to {self.servers.max():g} servers"
            f"{', periodic' * self.periodic})"
        )

    @overload
    def __call__(self, t: float) -> float: ...
    @overload
    def __call__(self, t: ArrayLike) -> NDArray[Any]: ...
    def __call__(self, t: ArrayLike) -> float | NDArray[Any]:
        levels = np.asarray(StaffingSteps(self).level_at(check.numbers("t", t)), self.servers.dtype)
        return levels if levels.ndim else levels.item()

    @property
    def server_time(self) -> float:
        """Servers times time between the first and last edge: agent-hours, if time is in hours."""
        return float(self.servers @ np.diff(self.edges))

    def with_shrinkage(self, *shrinkage: ArrayLike) -> Schedule:
        """The people to roster, so that this many are left serving after breaks and absence.

        Each level is divided by the share of time left, and rounded up once, at the end.

        Parameters
        ----------
        *shrinkage : float or array
            The share of rostered time lost, from 0 up to but not 1: one number, or one for each
            interval. Give one argument for each cause, and each takes its share of what the others
            leave. Add up shares that are all of the same paid time, and give their sum.

        Returns
        -------
        Schedule
            People on the roster, with the same edges.

        Notes
        -----
        Lecture 12 teaches shrinkage.

        Examples
        --------
        >>> plan = lk.Schedule([8, 12, 16], [21, 10])
        >>> plan.with_shrinkage(0.3).servers, plan.with_shrinkage(0.1, 0.05).servers
        (array([30, 15]), array([25, 12]))
        """
        if not shrinkage:
            raise TypeError("give the shrinkage, as in with_shrinkage(0.3) for 30% of time lost")
        people = self.servers.astype(float)
        for cause in shrinkage:
            lost = check.nonnegative("shrinkage", cause)
            if lost.shape not in ((), people.shape) or (lost >= 1).any():
                raise ValueError(
                    "shrinkage must be a share below 1, such as 0.3 for 30%, or one such share "
                    f"for each of the {people.size} intervals"
                )
            people /= 1 - lost
        return Schedule(self.edges, round_up(people), periodic=self.periodic)


Servers: TypeAlias = Schedule | float


def staffing_changes(servers: Servers) -> tuple[Floats, Floats]:
    """The times at which the level really changes, and the levels (one more) around them.

    For a periodic schedule this is one pass; `StaffingSteps` repeats it.
    """
    if isinstance(servers, Schedule):
        levels = servers.servers.astype(float)
        changed = levels[1:] != levels[:-1]
        return servers.edges[1:-1][changed], levels[np.append(True, changed)]
    level = check.whole_numbers("servers", servers, infinite=True)
    if level.ndim:
        raise TypeError("servers is a sequence; wrap it in lk.Schedule(edges, servers)")
    return np.empty(0), level.reshape(1)


def round_up(levels: Floats) -> Floats:
    """Rounding or integration error must not push a whole number up to the next one."""
    return np.ceil(levels * (1 - 1e-9))


class StaffingSteps:
    """The stretches of time with a constant level, numbered in order, for ever if periodic."""

    def __init__(self, servers: Servers) -> None:
        changes, self.levels = staffing_changes(servers)
        # No time compares as later than NaN, so the last step never ends.
        self._begins = np.concatenate([[-np.inf], changes, [np.nan]])
        self._period = 0.0
        if isinstance(servers, Schedule) and servers.periodic and changes.size:
            # If the plan ends at the level at which it begins, those two stretches are one step.
            seamless = int(self.levels[0] == self.levels[-1])
            self._begins = np.append(servers.edges[0], changes)[seamless:]
            self.levels = self.levels[seamless:]
            self._period = float(np.ptp(servers.edges))

    def step_at(self, t: Floats | float) -> Ints:
        if not self._period:
            return np.asarray(np.searchsorted(self._begins[1:-1], t, "right"))
        # Rounding can leave a later period's edge just short of its step.
        t = t + 4 * np.spacing(np.maximum(np.abs(t), np.abs(self._begins).max()))
        cycles = np.floor((t - self._begins[0]) / self._period)
        passed = np.searchsorted(self._begins, t - cycles * self._period, "right")
        return np.asarray(cycles.astype(np.int64) * self.levels.size + passed - 1)

    def level(self, step: Ints | int) -> Floats:
        return np.asarray(self.levels[step % self.levels.size if self._period else step])

    def level_at(self, t: Floats | float) -> Floats:
        return self.level(self.step_at(t))

    def begin(self, step: Ints | int) -> Floats:
        if not self._period:
            return np.asarray(self._begins[step])
        cycles, place = divmod(step, self._begins.size)
        return np.asarray(self._begins[place] + cycles * self._period)

    def steps_from(self, first: int) -> Iterator[tuple[float, float, float]]:
        """The begin, end and level of each, worked out 256 at a time."""
        while True:
            steps = np.arange(first, first + 256 if self._period else self.levels.size)
            columns = self.begin(steps), self.begin(steps + 1), self.level(steps)
            yield from zip(*(column.tolist() for column in columns), strict=True)
            first += 256

    def changes(self, start: float, end: float) -> Floats:
        first, last = self.step_at(np.array([start, end]))
        check.within_limit("the changes of staff", last - first, MAX_CHANGES, "shorten the span")
        return self.begin(np.arange(first, last) + 1)
