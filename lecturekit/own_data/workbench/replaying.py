"""Run the recorded arrivals through a plan, with service times and patience drawn at random."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ..._validate import Floats, Ints
from ...queues.fcfs import run_queue
from ...queues.schedule import Schedule
from .analysis import SEED
from .durations import Durations
from .watching import Watch

# The budget keeps the panel's answer to a few seconds, but never at the cost of a fair sample.
REPLAYED_CUSTOMERS = 300_000
FEWEST_REPLAYED_DAYS = 20
_FEWEST_REPLAYED_CUSTOMERS = 100_000
_FEWEST_DAYS_FOR_LIMITS = 10
TALLIES = ("arrivals", "delayed", "abandoned", "in_time")
MEASURES = {
    "delay_probability": "delayed",
    "service_level": "in_time",
    "abandon_probability": "abandoned",
}


@dataclass(frozen=True, eq=False)
class Replay:
    """``counts`` has the `TALLIES` by day and interval; days that were not run have zeros."""

    counts: Ints
    of_days: int  # the days with arrivals that it stands for

    @property
    def days(self) -> int:
        return int(self.counts.any(axis=(1, 2)).sum())

    @property
    def tally(self) -> pd.DataFrame:
        return pd.DataFrame(self.counts.sum(axis=0), columns=list(TALLIES))

    def overall(self, measure: str) -> float:
        totals = self.tally.sum()
        return float(totals[MEASURES[measure]] / totals["arrivals"])

    def limits(self, measure: str) -> tuple[float, float] | None:
        """95% limits for the long run of such days, from how much they differ; None for a few."""
        if self.days < _FEWEST_DAYS_FOR_LIMITS:
            return None
        daily = self.counts.sum(axis=1)[self.counts.any(axis=(1, 2))]
        share, arrivals = self.overall(measure), daily[:, 0]
        residuals = daily[:, TALLIES.index(MEASURES[measure])] - share * arrivals
        error = residuals.std(ddof=1) / arrivals.mean() / math.sqrt(self.days)
        reach = float(special.stdtrit(self.days - 1, 0.975) * error)
        return max(share - reach, 0.0), min(share + reach, 1.0)

    def by_bin(self, measure: str) -> "pd.Series[float]":
        tally = self.tally
        return tally[MEASURES[measure]] / tally["arrivals"]


def never_closes(watch: Watch) -> bool:
    return math.isclose(np.ptp(watch.edges), 24) and bool(watch.watched.all())


def warm_up_bins(watch: Watch, durations: Durations) -> int:
    """A service that never closes is not empty at midnight, so the evening is run first."""
    if not never_closes(watch):
        return 0
    mean = float(durations.service.mean())
    memory = 4 * (mean + float(durations.service.var()) / mean)
    return math.ceil(min(memory, 96) / float(np.diff(watch.edges)[0]))


def running_order(watch: Watch, servers: Ints, warm_up: int) -> tuple[Schedule, Ints]:
    """The schedule from the start of the warm-up, and the interval of the day for each level."""
    bins = np.arange(-warm_up, len(servers)) % len(servers)
    # Staff stay on into an interval that nobody watched, to finish with those who are there.
    latest = np.maximum.accumulate(np.where(watch.watched, np.arange(len(servers)), 0))
    edges = np.diff(watch.edges)[0] * np.arange(len(bins) + 1)
    return Schedule(edges, servers[latest][bins]), bins


def fair_sample(totals: Ints, customers: int, fewest_days: int) -> Ints:
    """Every day with arrivals, or as many as ``customers`` allows, from the quiet to the busy."""
    ranked = np.argsort(totals, kind="stable")[(totals == 0).sum() :]
    affordable = np.clip(customers / totals[ranked].mean(), fewest_days, 1000)
    wanted = min(int(affordable), len(ranked))
    return np.sort(ranked.take((2 * np.arange(wanted) + 1) * len(ranked) // (2 * wanted)))


@dataclass(frozen=True, eq=False)
class _Day:
    """The customers of one run. Those before ``counted`` only warm the queue up."""

    row: int
    arrivals: Floats
    services: Floats
    patience: Floats | None
    counted: slice
    bins: Ints


class Replayer:
    """Draws the customers once, so that plans are compared on the very same ones."""

    def __init__(self, watch: Watch, durations: Durations) -> None:
        self._watch, self._durations = watch, durations
        self._warm_up = warm_up_bins(watch, durations)
        self._totals = watch.table.to_numpy().sum(axis=1)
        self.rows = fair_sample(self._totals, REPLAYED_CUSTOMERS, FEWEST_REPLAYED_DAYS)
        # A short or quiet log is replayed several times, to average out the service times.
        repeats = (
            min(_FEWEST_REPLAYED_CUSTOMERS, REPLAYED_CUSTOMERS) // self._totals[self.rows].sum()
        )
        rows = np.tile(self.rows, np.clip(repeats, 1, 400 // len(self.rows) + 1))
        rng = np.random.default_rng(SEED)
        self._days = [self._draw(row, rng) for row in rows]
        self._asked: object = None
        self._answer: Replay

    def _arrivals(self, row: int, rng: np.random.Generator) -> Floats:
        """Hours since opening. Times rounded to a tick would come as a batch, so are spread."""
        watch = self._watch
        if watch.days is not None:
            times, tick = watch.days.times[row] - watch.edges[0], watch.days.resolution
        else:
            counts = (watch.table if watch.finest is None else watch.finest).iloc[row].to_numpy()
            tick = np.ptp(watch.edges) / len(counts)
            times = np.repeat(tick * np.arange(len(counts)), counts)
        return np.sort(times + tick * rng.random(len(times)))

    def _draw(self, row: int, rng: np.random.Generator) -> _Day:
        own, lead = self._arrivals(row, rng), self._warm_up * np.diff(self._watch.edges)[0]
        repeated = np.concatenate([own - 24 * k for k in range(math.ceil(lead / 24), -1, -1)])
        arrivals = np.sort(repeated[repeated >= -lead] + lead)
        service, patience = self._durations.service, self._durations.patience
        counts = self._watch.table.to_numpy()[row]
        return _Day(
            row,
            arrivals,
            service.rvs(size=arrivals.size, random_state=rng),
            None if patience is None else patience.rvs(size=arrivals.size, random_state=rng),
            slice(len(arrivals) - len(own), None),
            np.repeat(np.arange(len(counts)), counts),
        )

    def run(self, servers: Ints, within: float, rows: Ints | None = None) -> Replay:
        """``rows`` are the days of the table to keep to; all by default."""
        schedule, _ = running_order(self._watch, servers, self._warm_up)
        chosen = set((np.flatnonzero(self._totals) if rows is None else rows).tolist())
        # A plan is checked on the days that it was fitted to, and then reported on the same ones.
        if (asked := (servers.tolist(), within, chosen)) == self._asked:
            return self._answer
        counts = np.zeros((*self._watch.table.shape, len(TALLIES)), np.int64)
        for day in (day for day in self._days if day.row in chosen):
            queue = run_queue(day.arrivals, day.services, schedule, patience=day.patience)
            waits, left = (queue.starts - day.arrivals)[day.counted], queue.abandoned[day.counted]
            everyone = np.ones(len(waits), bool)
            for k, who in enumerate((everyone, left | (waits > 0), left, waits <= within)):
                counts[day.row, :, k] += np.bincount(day.bins[who], minlength=len(servers))
        self._asked, self._answer = asked, Replay(counts, len(chosen))
        return self._answer
