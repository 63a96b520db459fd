"""Iterative staffing: let the queue itself say how many servers each moment needs."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._progress import progress
from .._validate import Flags, Floats, Ints, Seed, generator, within_limit
from ..arrivals.distributions import is_exponential
from ..arrivals.processes import Poisson
from ..arrivals.simulation import checked_replications
from ._lockstep import Model, customers
from ._tally import ARRIVALS, DELAYED, WAIT, tally
from ._targets import Targets
from .forward import distributions, performance
from .schedule import Schedule, Servers
from .simulation import check_size

# From a schedule to the level that each stretch between two moments needs under it.
Needs: TypeAlias = Callable[[Servers], Ints]
# From a schedule to whether each of its intervals meets the targets.
Verdicts: TypeAlias = Callable[[Schedule], Flags]

_MAX_ROUNDS = 200
_SEARCH_ROUNDS = 20
_MAX_SAMPLES = 20_000_000
_PARTS = 6
_CUSTOMERS_AT_ONCE = 4_000_000


def iterative_levels(
    model: Model, guess: Schedule, moments: Floats, targets: Targets, replications: int, rng: Seed
) -> Ints:
    """``guess`` is the MOL plan. Where it has no server, nobody is there to need one."""
    if model.start == -np.inf:
        raise ValueError("method 'iterative' needs a finite start; give an early one to warm up")
    if model.start >= model.horizon:
        raise ValueError("start must come before the last of edges")
    edges, poisson = guess.edges, isinstance(model.base, Poisson)
    if poisson and all(is_exponential(d) for d in (model.service, model.patience) if d is not None):
        if targets.only_delay:
            return _fixed_point(model, guess, moments, _exact(model, moments, targets.delay))
        return _search(model, guess, targets, _exact_verdicts(model, edges, moments, targets))

    rows = checked_replications(replications, least=int(np.ceil(1 / targets.limits.min())))
    remedy = "use fewer edges or replications"
    within_limit("moments × replications", rows * moments.size, _MAX_SAMPLES, remedy)
    check_size(model, rows)
    # Every round sees the same customers, or noise would keep the levels from settling.
    seed = int(generator(rng).integers(2**63))
    parts = np.union1d(edges, np.linspace(edges[:-1], edges[1:], _PARTS, endpoint=False))
    if not targets.only_delay:
        return _search(
            model, guess, targets, _simulated_verdicts(model, rows, seed, parts, targets)
        )
    times, seen = (moments, _seen_at_moments) if poisson else (parts, _seen_by_arrivals)
    return _fixed_point(model, guess, times, seen(model, rows, seed, times, targets.delay))


def _fixed_point(model: Model, guess: Schedule, moments: Floats, needs: Needs) -> Ints:
    """Repeat s(t) = the least k with P(N(t) ≥ k) ≤ target, until the schedule settles."""
    edges, patience, service = guess.edges, model.patience, model.service

    def revise(servers: Servers) -> Ints:
        levels = np.maximum.reduceat(needs(servers), np.searchsorted(moments, edges[:-1]))
        return np.where((guess.servers == 0) & (levels == 1), 0, levels)

    # If waiting customers leave faster than served ones, every server added raises the number
    # present, and many schedules reproduce themselves. Starting from none finds the leanest.
    hasty = patience is not None and patience.mean() < service.mean()
    levels, seen, cycling = revise(0 if hasty else np.inf), set(), False
    with progress("Rounds of staffing", None) as bar:
        for _ in range(_MAX_ROUNDS):
            seen.add(levels.tobytes())
            revised = revise(Schedule(edges, levels))
            bar.update()
            # Otherwise too few servers call for too many and back, so go down only half way.
            proposed = np.maximum(revised, (levels + revised) // 2)
            cycling = cycling or proposed.tobytes() in seen
            if cycling and (revised <= levels).all():
                return levels
            levels = np.maximum(levels, revised) if cycling else proposed
    raise ValueError(f"method 'iterative' did not settle in {_MAX_ROUNDS} rounds; try 'mol'")


def _search(model: Model, guess: Schedule, targets: Targets, verdicts: Verdicts) -> Ints:
    """Raise each level that misses and lower each that does not, until they only rock to and fro.

    Steps double until a level first turns back, and halve from then on. An interval without
    arrivals has no target, and keeps its servers for those who are still there.
    """
    edges, levels = guess.edges, guess.servers.astype(np.int64)
    busy = (model.rate.maximum(edges[:-1], edges[1:]) > 0) & (edges[1:] > model.start)
    # Where a wait may outlast much of an interval, its arrivals can lean on the next one. Lowering
    # would then find a plan of spikes and troughs, so such levels only rise.
    wait = max(
        targets.within,
        targets.lost * model.patience.mean() if targets.lost < 1 and model.patience else 0,
    )
    floor = np.where(np.diff(edges) < 2 * wait, levels, busy)
    moves, turned = np.zeros(levels.size, int), np.zeros(levels.size, bool)
    before, seen = levels, set[bytes]()
    with progress("Rounds of staffing", None) as bar:
        while (levels.tobytes() not in seen or abs(moves).max() > 1) and len(seen) < _SEARCH_ROUNDS:
            seen.add(levels.tobytes())
            direction = np.where(verdicts(Schedule(edges, levels)), -1, 1) * busy
            turned |= direction * moves < 0
            moves = direction * np.maximum(np.where(turned, abs(moves) // 2, abs(moves) * 2), 1)
            before, levels = levels, np.maximum(levels + moves, floor)
            moves = levels - before
            bar.update()
        levels = np.maximum(before, levels)
        for _ in range(_MAX_ROUNDS):
            if not (missed := busy & ~verdicts(Schedule(edges, levels))).any():
                return levels
            levels = levels + missed
            bar.update()
    raise ValueError(f"method 'iterative' did not settle in {_MAX_ROUNDS} rounds; try 'mol'")


def _rates(model: Model) -> tuple[float, float]:
    return 1 / model.service.mean(), 0.0 if model.patience is None else 1 / model.patience.mean()


def _exact_verdicts(model: Model, edges: Floats, moments: Floats, targets: Targets) -> Verdicts:
    # The worst moment may be the last of an interval, or the last too early for the next to help.
    last = edges[1:] - 1e-6 * np.diff(edges)
    times = np.union1d(moments[:-1], np.maximum([last, last - targets.within], edges[0]))
    windows = [targets.within * (targets.late < 1), np.inf if targets.lost < 1 else 0.0]

    def verdicts(plan: Schedule) -> Flags:
        delay, present, waiting, in_time, served = performance(
            model.rate, *_rates(model), plan, times, model.start, windows
        )
        occupancy = (present - waiting) / np.maximum(plan(times), 1)
        met = targets.met(delay, 1 - in_time, 1 - served, occupancy)
        return np.logical_and.reduceat(met, np.searchsorted(times, edges[:-1]))

    return verdicts


def _simulated_verdicts(
    model: Model, rows: int, seed: int, parts: Floats, targets: Targets
) -> Verdicts:
    def verdicts(plan: Schedule) -> Flags:
        blocks = customers(model, plan, rows, np.random.default_rng(seed))
        totals = tally(blocks, parts, rows, targets.within + model.slack)[:, 1:-1].sum(axis=2)
        delay, late, lost = totals[DELAYED:WAIT] / np.maximum(totals[ARRIVALS], 1)
        occupancy = np.zeros(delay.size)
        if targets.occupancy < 1:
            present = _present(model, plan, rows, seed, parts)
            level = np.maximum(plan(parts[:-1]), 1)[:, None]
            occupancy = np.minimum([present[:-1], present[1:]] / level, 1).mean(axis=2).max(axis=0)
        met = targets.met(delay, late, lost, occupancy)
        return np.logical_and.reduceat(met, np.searchsorted(parts, plan.edges[:-1]))

    return verdicts


def _exact(model: Model, moments: Floats, target: float) -> Needs:
    def needs(servers: Servers) -> Ints:
        runs = distributions(model.rate, *_rates(model), servers, moments, model.start)
        tails = (np.cumsum(pmf[:, ::-1], axis=1) for _, pmf in runs)
        return _worse_end(np.concatenate([(tail > target).sum(axis=1) for tail in tails]))

    return needs


def _present(model: Model, servers: Servers, rows: int, seed: int, moments: Floats) -> Ints:
    """The number present, by moment and replication."""
    changes = np.zeros((moments.size + 1) * rows, int)
    for block in customers(model, servers, rows, np.random.default_rng(seed)):
        for times, step in ((block.arrivals, 1), (block.departures(), -1)):
            cell = np.searchsorted(moments, times.T).T * rows + np.arange(rows)
            np.add.at(changes, cell[block.real], step)
    return changes.reshape(-1, rows)[:-1].cumsum(axis=0)


def _seen_at_moments(model: Model, rows: int, seed: int, moments: Floats, target: float) -> Needs:
    def needs(servers: Servers) -> Ints:
        present = np.sort(_present(model, servers, rows, seed, moments))
        return _worse_end(present[:, rows - 1 - int(target * rows + 1e-9)] + 1)

    return needs


def _seen_by_arrivals(model: Model, rows: int, seed: int, moments: Floats, target: float) -> Needs:
    """Arrivals that are not Poisson do not see time averages, so ask what they found."""
    expected = np.ptp(model.rate.cumulative([model.start, model.horizon]))
    rows_at_once = max(1, int(_CUSTOMERS_AT_ONCE / (expected + 1)))

    def needs(servers: Servers) -> Ints:
        rng, counts = np.random.default_rng(seed), np.zeros((1, moments.size + 1), int)
        for done in range(0, rows, rows_at_once):
            blocks = customers(model, servers, min(rows_at_once, rows - done), rng)
            parts = [np.where(b.real, [b.arrivals, b.departures()], np.inf) for b in blocks]
            for arrivals, departures in np.hstack(parts).transpose(2, 0, 1) if parts else ():
                times = arrivals[arrivals < np.inf]
                gone = np.searchsorted(np.sort(departures), times + model.slack, "right")
                found = np.maximum(np.arange(times.size) - gone, 0)
                if (short := found.max(initial=0) + 1 - len(counts)) > 0:
                    counts = np.pad(counts, ((0, short), (0, 0)))
                np.add.at(counts, (found, np.searchsorted(moments, times, "right")), 1)
        tails = np.cumsum(counts[::-1, 1:-1], axis=0)
        return np.asarray(np.maximum((tails > target * tails[-1]).sum(axis=0), 1))

    return needs


def _worse_end(levels: Ints) -> Ints:
    return np.maximum(levels[:-1], levels[1:])
