"""Plans for days that differ: fit one to the days of a table, and try any plan on such days."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _validate as check
from .._runs import doubt_about_margin, warn_of_drift
from .._tables import counts_and_edges
from .._validate import Floats, Ints, Seed
from ..arrivals.distributions import Distribution
from ..arrivals.simulation import checked_replications
from ._customers import checked_durations
from ._fitting import fit_levels
from ._limits import estimates, sums_of
from ._replay import RecordedDays, replay
from ._tally import Tally
from ._targets import checked_targets, checked_within, warn_of_long_wait
from .schedule import Schedule, Servers, StaffingSteps
from .simulation import headline

_ENOUGH_CUSTOMERS = 400_000
_ENOUGH_RUNS = 4_000


@dataclass(frozen=True, eq=False)
class DaysReplay:
    """How a plan did on the days of a table, as returned by `replay_days`.

    Attributes
    ----------
    delay_probability, abandon_probability : float
        The shares of all arrivals who waited, and who left unserved.
    mean_wait : float
        The mean time in the queue, until service or abandonment: in hours, for a day table.
    service_level : float or None
        The share of all arrivals who started service ``within`` the time, if one was given.
    occupancy : float
        Time spent serving over time scheduled. Finishing work after staff fall can take it over 1.
    server_time : float
        The time scheduled within the bins of one day: agent-hours, for a day table.
    overall : Series
        The measures with 95% limits, under the names that `QueueSimulation` uses. The limits are
        for the long run of days like these, from how much the days differ, and are wider where
        busy days come in runs. They are NaN for a single day, or if the plan
        cannot keep up. The mean wait has none: it hangs on rare overloaded days, which most
        samples lack.
    by_bin : DataFrame
        The same for each bin, by time of arrival; ``arrivals`` is the mean for a day.
    by_day : DataFrame
        ``arrivals`` and the measures of waiting for each day, with the index of the table.
    keeps_up : bool
        False if the service never closes, nobody gives up, and more work arrives than is
        scheduled. The backlog then grows without limit, and the measures hold for these days only.

    Notes
    -----
    Lecture 13 teaches how to try a plan on recorded days.

    Examples
    --------
    >>> table, call = [[40, 60], [55, 90], [45, 70]], lk.fit_moments(0.1, 1)
    >>> result = lk.replay_days(table, call, 9, edges=[9, 10, 11], rng=1)
    >>> result.server_time, int(result.by_day["delay_probability"].idxmax())
    (18.0, 1)
    """

    delay_probability: float
    abandon_probability: float
    mean_wait: float
    service_level: float | None
    occupancy: float
    server_time: float
    overall: pd.Series[float]
    by_bin: pd.DataFrame
    by_day: pd.DataFrame
    keeps_up: bool = True

    def __repr__(self) -> str:
        overload = "" if self.keeps_up else ", keeps_up=False"
        return f"DaysReplay(days={len(self.by_day)}, {headline(self.overall)}{overload})"


def replay_days(
    table: ArrayLike,
    service: Distribution,
    servers: Servers,
    *,
    within: float | None = None,
    patience: Distribution | None = None,
    edges: ArrayLike | None = None,
    periodic: bool | None = None,
    replications: int | None = None,
    rng: Seed = None,
) -> DaysReplay:
    """Run the days of a table through a plan, with the queue of `run_queue`.

    Each day has exactly its recorded counts, spread at random within their bins, and a backlog
    carries over from bin to bin. To learn whether a plan keeps its promise, replay days that it was
    not fitted to.

    Parameters
    ----------
    table : DataFrame or array
        Counts with a row for each day and a column for each bin, as from `day_table`.
    service : distribution
        Service times: in hours, for a day table.
    servers : int or Schedule
        The plan, on the table's clock. Its edges need not be those of the bins.
    within : float, optional
        The longest wait that counts as in time. Give it to get the service level.
    patience : distribution, optional
        The longest that a customer will wait. The default is for ever.
    edges : array, optional
        Edges of the bins. By default they are read from the labels of a day table.
    periodic : bool, optional
        Whether the service never closes. If not, each day starts empty. If so, the plan repeats,
        and each day starts with what the day before left. The days follow one another in date
        order, or in the order of the rows if they have no dates. A hole in the dates is closed up,
        and the first day follows the last. The default is True if the bins span 24.
    replications : int, optional
        How often each day is run. The default makes 400,000 customers or 4,000 days in all.
    rng : int or Generator, optional
        A seed, or the generator to draw from.

    Returns
    -------
    DaysReplay
        ``delay_probability``, ``abandon_probability`` and ``service_level`` as shares of all
        arrivals, ``occupancy`` as a share of ``server_time``, and ``mean_wait`` in hours.
        ``overall`` and ``by_bin`` add 95% limits across days to the shares of arrivals;
        ``by_day`` has each day's own results.

    Notes
    -----
    Lecture 13 teaches how to try a plan on recorded days. The limits allow for runs of busy
    days, but not for a trend or a season. It warns of those, and of a plan that cannot keep up.

    Examples
    --------
    >>> table, call = [[40, 60], [55, 90], [45, 70]], lk.fit_moments(0.1, 1)
    >>> plan = lk.Schedule([9, 10, 11], [7, 9])
    >>> round(lk.replay_days(table, call, plan, edges=plan.edges, rng=1).delay_probability, 1)
    0.3
    """
    days = recorded_days(table, edges, service, patience, periodic, replications, rng)
    in_time = checked_within(within)
    warn_of_long_wait(in_time, days.durations.service.mean(), _span(days))
    plan = _plan_for(days, servers)
    replayed = replay(days, _each_day(days, plan), in_time, with_work=True)
    by_day = replayed.tally.map(lambda total: total.mean(axis=2))
    found = summary(days, by_day, service_level=within is not None)
    paid = _server_time(plan, days.edges)
    paid = np.append(paid, paid.sum())
    work = np.append(replayed.work, replayed.work.sum())
    found["occupancy"] = work / np.where(paid > 0, paid, np.nan)

    if reason := overload(days, paid[-1]):
        warnings.warn(reason, stacklevel=2)
        found[found.filter(regex="_low|_high").columns] = np.nan
    else:
        warn_of_drift(days.totals)
    overall = found.iloc[-1].rename("overall")
    return DaysReplay(
        delay_probability=float(overall["delay_probability"]),
        abandon_probability=float(overall["abandon_probability"]),
        mean_wait=float(overall["mean_wait"]),
        service_level=None if within is None else float(overall["service_level"]),
        occupancy=float(overall["occupancy"]),
        server_time=float(paid[-1]),
        overall=overall,
        by_bin=found.iloc[:-1],
        by_day=_by_day(table, by_day, service_level=within is not None),
        keeps_up=not reason,
    )


def staff_for_days(
    table: ArrayLike,
    service: Distribution,
    *,
    delay_probability: float | None = None,
    service_level: float | None = None,
    within: float | None = None,
    abandon_probability: float | None = None,
    max_occupancy: float | None = None,
    patience: Distribution | None = None,
    confidence: float | None = None,
    edges: ArrayLike | None = None,
    periodic: bool | None = None,
    replications: int | None = None,
    rng: Seed = None,
) -> Schedule:
    """One plan for every day, which meets the targets over the days of a table taken together.

    The targets on waiting are for all the arrivals of all the days, so a busy day or bin may miss
    them. Bins whose rates cannot be told apart share one rate, and servers are added to the average
    day's load where they save most. They are added until `replay_days` would find the targets met,
    both on these days and when each half of them is staffed in the shape of the other half.

    Such a plan meets its target on about half of all new sets of days, or somewhat more. Give
    ``confidence`` to pay for a margin.

    Parameters
    ----------
    table : DataFrame or array
        Counts with a row for each day and a column for each bin, as from `day_table`.
    service : distribution
        Service times: in hours, for a day table.
    delay_probability : float, optional
        The greatest share of arrivals who may wait.
    service_level : float, optional
        The least share of arrivals who must start service in time. Those who abandon count
        against it.
    within : float, optional
        The longest wait that is in time: 20 / 3600 for 20 seconds, with a day table.
    abandon_probability : float, optional
        The greatest share of arrivals who may abandon. It needs ``patience``.
    max_occupancy : float, optional
        The greatest share of their time that servers may be busy in any bin, averaged over days.
    patience : distribution, optional
        The longest that a customer will wait. The default is for ever.
    confidence : float, optional
        The chance, such as 0.9, with which each target on waiting should also hold over as many
        new days as the table has. It needs five days, or more if services last into the next day.
        The margin allows for runs of busy days. It cannot allow for a trend or a season, so runs
        also draw a warning.
    edges : array, optional
        Edges of the bins. By default they are read from the labels of a day table.
    periodic : bool, optional
        Whether the service never closes, as in `replay_days`. The default is True if the bins span
        24; otherwise each day starts empty.
    replications : int, optional
        How often each day is run for each plan tried, at least twice. The default makes 400,000
        customers or 4,000 days in all. Fewer are quicker, and cost a wider margin.
    rng : int or Generator, optional
        A seed, or the generator to draw from.

    Returns
    -------
    Schedule
        ``servers`` for each bin, and their cost ``server_time``: agent-hours a day. Where the table
        has a bin after the arrivals stop, servers stay through it to clear the queue.

    Notes
    -----
    Lecture 13 teaches plans for days that differ.

    Examples
    --------
    >>> table, call = [[40, 60], [55, 90], [45, 70]], lk.fit_moments(0.1, 1)
    >>> lk.staff_for_days(table, call, delay_probability=0.2, edges=[9, 10, 11], rng=1).servers
    array([ 7, 11])
    """
    on_waiting = (delay_probability, service_level, within, abandon_probability)
    targets = checked_targets(*on_waiting, max_occupancy, impatient=patience is not None)
    days = recorded_days(table, edges, service, patience, periodic, replications, rng, least=2)
    warn_of_long_wait(targets.within, days.durations.service.mean(), _span(days))
    plan = days.plan(fit_levels(days, targets, confidence))
    if confidence is not None and (reason := doubt_about_margin(days.totals)):
        warnings.warn(reason, stacklevel=2)
    return plan


def recorded_days(
    table: ArrayLike,
    edges: ArrayLike | None,
    service: Distribution,
    patience: Distribution | None,
    periodic: bool | None,
    replications: int | None,
    rng: Seed,
    *,
    least: int = 1,
) -> RecordedDays:
    """``least`` is 2 where the replications must measure their own noise."""
    counts, bounds = counts_and_edges(table, edges)
    if not counts.any():
        raise ValueError("table holds no arrivals")
    if replications is None:
        enough = min(_ENOUGH_CUSTOMERS / counts.sum(), _ENOUGH_RUNS / len(counts))
        # Measuring the noise takes ten degrees of freedom.
        replications = int(np.ceil(max(enough, 1 + (least - 1) * 10 / len(counts))))
    labels, order = _labels_and_order(table, len(counts))
    return RecordedDays(
        counts=counts[order].astype(np.int64),
        edges=bounds,
        labels=labels[order],
        durations=checked_durations(service, patience),
        never_closes=bool(np.isclose(np.ptp(bounds), 24) if periodic is None else periodic),
        replications=checked_replications(replications, least=least),
        seed=int(check.generator(rng).integers(2**63)),
    )


def summary(days: RecordedDays, tally: Tally, *, service_level: bool) -> pd.DataFrame:
    """From a tally by bin and day: a row for each bin, and a last row for the whole day."""
    whole = tally.map(lambda total: np.vstack([total, total.sum(axis=0)]))
    inflation = days.inflation(whole.arrivals[-1], whole.delayed[-1])
    sums = {name: one.unequal() for name, one in sums_of(whole).items()}
    found = estimates(sums, service_level=service_level, inflation=inflation)
    found.insert(0, "start", np.append(days.edges[:-1], days.edges[0]))
    found.insert(1, "end", np.append(days.edges[1:], days.edges[-1]))
    return found.drop(columns=["wait_low", "wait_high"])


def overload(days: RecordedDays, server_time: float) -> str:
    """Why a plan cannot keep up, if it cannot. Closing, or giving up, clears any backlog."""
    service, patience = days.durations
    work = days.totals.mean() * service.mean()
    if not days.never_closes or patience is not None or work < server_time:
        return ""
    return (
        f"the plan cannot keep up: an average day brings {work:.4g} of work, and has "
        f"{server_time:.4g} of server time. The backlog grows without limit, so the waits are "
        "those of these days only; add servers"
    )


def _labels_and_order(table: ArrayLike, size: int) -> tuple[pd.Index, Ints]:
    labels = table.index if isinstance(table, pd.DataFrame) else pd.RangeIndex(size)
    dated = labels.inferred_type in ("datetime64", "date")
    return labels, labels.argsort(kind="stable") if dated else np.arange(size)


def _span(days: RecordedDays) -> float:
    return np.inf if days.never_closes else days.length


def _by_day(table: ArrayLike, tally: Tally, *, service_level: bool) -> pd.DataFrame:
    """Each day's own results, in the order of the table."""
    alone = tally.map(lambda total: total.sum(axis=0)[:, None])
    found = estimates(sums_of(alone), service_level=service_level)
    labels, order = _labels_and_order(table, len(found))
    found = found.drop(columns=found.filter(regex="_low|_high").columns)
    return found.iloc[np.argsort(order)].set_axis(labels)


def _plan_for(days: RecordedDays, servers: Servers) -> Schedule:
    """The plan as a schedule that lasts through the days' opening hours."""
    if not isinstance(servers, Schedule):
        return Schedule(days.edges[[0, -1]], StaffingSteps(servers).levels)
    used = np.flatnonzero(days.counts.any(axis=0))
    first, last = days.edges[[used[0], used[-1] + 1]]
    slack = 1e-9 * days.length
    lasts_a_day = abs(np.ptp(servers.edges) - days.length) < slack
    repeats = servers.periodic or (days.never_closes and lasts_a_day)
    if not repeats and (servers.edges[0] > first + slack or servers.edges[-1] < last - slack):
        raise ValueError(
            f"servers runs from {servers.edges[0]:g} to {servers.edges[-1]:g}, but the table has "
            f"arrivals from {first:g} to {last:g}; put the plan on the table's clock"
        )
    return Schedule(servers.edges, servers.servers, periodic=bool(repeats))


def _each_day(days: RecordedDays, plan: Schedule) -> Schedule:
    """Where days follow one another, each has the part of the plan that lies on the table's day."""
    if not days.never_closes:
        return plan
    ends = days.edges[[0, -1]]
    cuts = np.union1d(ends, np.clip(StaffingSteps(plan).changes(*ends), *ends))
    return Schedule(cuts, plan(cuts[:-1]), periodic=True)


def _server_time(plan: Schedule, edges: Floats) -> Floats:
    """By bin. Nobody is scheduled outside a plan that does not repeat, though its levels hold."""
    ends = edges[[0, -1]]
    first, last = ends if plan.periodic else plan.edges[[0, -1]]
    cuts = np.union1d(edges, np.clip([first, last, *StaffingSteps(plan).changes(*ends)], *ends))
    levels = np.where((first <= cuts[:-1]) & (cuts[:-1] < last), plan(cuts[:-1]), 0)
    return np.add.reduceat(levels * np.diff(cuts), np.searchsorted(cuts, edges[:-1]))
