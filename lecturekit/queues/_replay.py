"""Run the days of a table through a plan, all days in lockstep and one bin at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as check
from .._progress import progress
from .._tables import counts_and_edges
from .._validate import Floats, Ints, Seed
from ..arrivals.distributions import Distribution
from ..arrivals.simulation import checked_replications
from ._lockstep import ROWS_AT_ONCE, Customers, desks_for
from ._tally import ARRIVALS, DELAYED, delay_totals
from .schedule import Schedule
from .simulation import MAX_CUSTOMERS, checked_durations

_ENOUGH_CUSTOMERS, _ENOUGH_ROWS = 400_000, 4_000
_CELLS_AT_ONCE = 4_000_000
_LONGEST_WARM_UP = 7  # days


class Recording(NamedTuple):
    """Everything about a replay but its plan. Every plan meets the same customers."""

    counts: Floats
    edges: Floats
    service: Distribution
    patience: Distribution | None
    periodic: bool
    replications: int
    seed: int

    def plan(self, levels: Ints) -> Schedule:
        return Schedule(self.edges, levels, periodic=self.periodic)

    def timeline(self) -> tuple[Floats, Floats]:
        """Counts and edges, after a warm-up on the day's own last bins if it never closes."""
        if not self.periodic:
            return self.counts, self.edges
        bins, day = self.edges.size - 1, np.ptp(self.edges)
        lead = min(day / 8 + self.service.ppf(0.999), _LONGEST_WARM_UP * day)
        cycles, place = np.divmod(np.arange(-_LONGEST_WARM_UP * bins, bins), bins)
        edges = np.append(self.edges[place] + cycles * day, self.edges[-1])
        needed = edges[1:] > self.edges[0] - lead
        return self.counts[:, place[needed]], edges[np.append(needed, True)]


def checked_recording(
    table: ArrayLike,
    edges: ArrayLike | None,
    service: Distribution,
    patience: Distribution | None,
    periodic: bool | None,
    replications: int | None,
    rng: Seed,
    *,
    least: int,
) -> Recording:
    counts, bounds = counts_and_edges(table, edges)
    if not counts.any():
        raise ValueError("table holds no arrivals")
    if replications is None:
        enough = min(_ENOUGH_CUSTOMERS / counts.sum(), _ENOUGH_ROWS / len(counts))
        # Where runs are repeated to measure their noise, that takes ten degrees of freedom.
        replications = int(np.ceil(max(enough, 1 + (least - 1) * 10 / len(counts))))
    repeats = checked_replications(replications, least=least)
    check.within_limit("the count in one bin", counts.max(), _CELLS_AT_ONCE, "use narrower bins")
    remedy = "use fewer days or replications"
    check.within_limit("the number of customers", repeats * counts.sum(), MAX_CUSTOMERS, remedy)
    check.within_limit("bins × days × replications", repeats * counts.size, _CELLS_AT_ONCE, remedy)
    endless = bool(np.isclose(np.ptp(bounds), 24)) if periodic is None else periodic
    seed = int(check.generator(rng).integers(2**63))
    return Recording(counts, bounds, *checked_durations(service, patience), endless, repeats, seed)


def replay(
    days: Recording, plan: Schedule, within: float, *, with_work: bool
) -> tuple[Floats, Floats]:
    """The tally by bin, day and replication, and the time spent serving in each bin of a day."""
    counts, edges = days.timeline()
    counts, rng = np.repeat(counts, days.replications, axis=0).T, np.random.default_rng(days.seed)
    totals, work = np.zeros((5, *counts.shape)), np.zeros(edges.size)
    totals[ARRIVALS] = counts
    at_once = int(min(ROWS_AT_ONCE, _CELLS_AT_ONCE // counts.max()))
    with progress("Replaying the days", counts.sum()) as bar:
        for first in range(0, counts.shape[1], at_once):
            rows = slice(first, first + at_once)
            for i, block in _bins(days, counts[:, rows], edges, plan, rng):
                size = block.real.shape[1]
                cell = np.tile(np.arange(size), (len(block.real), 1))
                totals[DELAYED:, i, rows] = delay_totals(block, cell, size, within)
                if with_work:
                    work += _work_done_by(edges, block)
                bar.update(counts[i, rows].sum())
    bins = days.edges.size - 1
    by_day = totals[:, -bins:].reshape(5, bins, -1, days.replications)
    return by_day, np.diff(work)[-bins:] / counts.shape[1]


def _bins(
    days: Recording, counts: Floats, edges: Floats, plan: Schedule, rng: np.random.Generator
) -> Iterator[tuple[int, Customers]]:
    """Quieter days are padded with customers who come at once and are too late to be served."""
    rows = counts.shape[1]
    desks = desks_for(plan, rows, edges[0], 0.0)
    for i in np.flatnonzero(counts.any(axis=1)).tolist():
        count = counts[i].astype(int)
        real = np.arange(count.max())[:, None] < count
        # n sorted uniforms are the first n of n + 1 exponential sums, over the last.
        points = rng.standard_exponential((len(real) + 1, rows)).cumsum(axis=0)
        scale = (edges[i + 1] - edges[i]) / points[count, np.arange(rows)]
        arrivals = edges[i] + points[:-1] * scale * real
        durations = days.service.rvs(size=real.shape, random_state=rng)
        deadlines = np.where(real, np.inf, -np.inf)
        if days.patience is not None:
            limits = days.patience.rvs(size=real.shape, random_state=rng)
            np.minimum(deadlines, arrivals + limits, out=deadlines)
        offers = desks.offer(arrivals, durations, deadlines)
        yield i, Customers(real, arrivals, durations, deadlines, offers)


def _work_done_by(edges: Floats, block: Customers) -> Floats:
    """The time since each start, less the time since each departure, summed at each edge."""
    served = (block.offers <= block.deadlines) & (block.offers < np.inf)
    starts, done = block.offers[served], np.zeros(edges.size)
    for times, sign in ((starts, 1), (starts + block.durations[served], -1)):
        cell = np.searchsorted(edges, times)
        number, total = (np.bincount(cell, w, edges.size + 1)[:-1].cumsum() for w in (None, times))
        done += sign * (number * edges - total)
    return done
