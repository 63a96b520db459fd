"""Run simulated and recorded days through plans, with service and patience drawn at random."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._validate import Floats, Ints
from ...arrivals.rates import StepRate
from ...arrivals.simulation import simulate_arrivals
from ...queues._tally import ARRIVALS, DELAYED, LATE, LOST, estimates, share_limits, sums
from .analysis import SEED
from .crowds import Crowd
from .durations import Durations
from .watching import Watch

_FEWEST_DAYS_FOR_LIMITS = 10
_MISSES = {"delay_probability": DELAYED, "service_level": LATE, "abandon_probability": LOST}


@dataclass(frozen=True, eq=False)
class Replay:
    """``totals`` is the tally of an average run, by interval and by day that was replayed."""

    totals: Floats
    of_days: int  # the days with arrivals that it stands for

    @property
    def days(self) -> int:
        return int(self.totals.shape[2])

    @property
    def tally(self) -> pd.DataFrame:
        arrivals, delayed = self.totals[[ARRIVALS, DELAYED]].sum(axis=2)
        return pd.DataFrame({"arrivals": arrivals, "delayed": delayed})

    def overall(self, measure: str) -> float:
        return float(_share(measure, self.totals.sum(axis=(1, 2))))

    def by_bin(self, measure: str) -> "pd.Series[float]":
        return pd.Series(_share(measure, self.totals.sum(axis=2)))

    def limits(self, measure: str) -> tuple[float, float] | None:
        """95% limits for the long run of such days, from how much they differ; None for a few."""
        if self.days < _FEWEST_DAYS_FOR_LIMITS:
            return None
        _, low, high = share_limits(sums(self.totals.sum(axis=1))[:, _MISSES[measure]], self.days)
        low, high = (1 - high, 1 - low) if measure == "service_level" else (low, high)
        return float(low), float(high)


def _share(measure: str, totals: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        missed: Floats = totals[_MISSES[measure]] / totals[ARRIVALS]
    return 1 - missed if measure == "service_level" else missed


def never_closes(watch: Watch) -> bool:
    return math.isclose(np.ptp(watch.edges), 24) and bool(watch.watched.all())


class _Timeline:
    """The intervals of a run. A service that never closes is warmed up on its evening first."""

    def __init__(self, watch: Watch, durations: Durations) -> None:
        size, width = len(watch.edges) - 1, float(np.diff(watch.edges)[0])
        mean = float(durations.service.mean())
        memory = min(4 * (mean + float(durations.service.var()) / mean), 96)
        self.warm_up = math.ceil(memory / width) * never_closes(watch)
        self.bins = np.arange(-self.warm_up, size) % size
        self.edges: Floats = width * np.arange(len(self.bins) + 1.0)
        # Staff stay on into an interval that nobody watched, to finish with those who are there.
        self.staffed_as = np.maximum.accumulate(watch.watched * np.arange(size))[self.bins]


class Simulator:
    """Poisson days at the estimated rate. Every plan meets the same customers."""

    def __init__(self, watch: Watch, rates: Floats, durations: Durations, days: int) -> None:
        self.days, self._edges, self._line = days, watch.edges, _Timeline(watch, durations)
        edges, rng = self._line.edges, np.random.default_rng(SEED)
        rate = StepRate(edges, rates[self._line.bins])
        runs = simulate_arrivals(rate, edges[-1], replications=days, rng=rng)
        self._crowd = Crowd(runs, edges, durations, rng)

    def run(self, servers: Ints, within: float) -> pd.DataFrame:
        """As the ``by_bin`` of `simulate_queue`."""
        levels = np.tile(servers[self._line.staffed_as], (self.days, 1))
        totals = self._crowd.tally(np.arange(self.days), levels, within)[:, self._line.warm_up :]
        found = estimates(sums(totals), self.days, service_level=True)
        return pd.DataFrame({"start": self._edges[:-1], "end": self._edges[1:], **found})


class Replayer:
    """Recorded day k is run ``repeats[k]`` times. Every plan meets the same customers."""

    def __init__(self, watch: Watch, durations: Durations, repeats: Ints) -> None:
        self._watch, self._line = watch, _Timeline(watch, durations)
        self._day_of_run = np.repeat(np.arange(len(repeats)), repeats)
        rng = np.random.default_rng(SEED)
        runs = [self._arrivals(day, rng) for day in self._day_of_run.tolist()]
        self._crowd = Crowd(runs, self._line.edges, durations, rng)

    def _arrivals(self, day: int, rng: np.random.Generator) -> Floats:
        """Times rounded to a tick would come as a batch, so are spread over it."""
        watch, lead = self._watch, self._line.edges[self._line.warm_up]
        if watch.days is not None:
            times, tick = watch.days.times[day] - watch.edges[0], watch.days.resolution
        else:
            counts = (watch.table if watch.finest is None else watch.finest).iloc[day].to_numpy()
            tick = np.ptp(watch.edges) / len(counts)
            times = np.repeat(tick * np.arange(len(counts)), counts)
        own = times + tick * rng.random(len(times))
        repeated = np.concatenate([own - 24 * k for k in range(math.ceil(lead / 24) + 1)])
        return np.sort(repeated[repeated >= -lead] + lead)

    def tallies(self, trials: Sequence[tuple[Ints, Ints]], within: float) -> list[Floats]:
        """For each (servers, days), the tally by interval, day and run.

        The days of one trial must be in order, and repeated equally often.
        """
        runs = [np.flatnonzero(np.isin(self._day_of_run, days)) for _, days in trials]
        sizes = list(map(len, runs))
        levels = np.repeat([servers[self._line.staffed_as] for servers, _ in trials], sizes, axis=0)
        totals = self._crowd.tally(np.concatenate(runs), levels, within)[:, self._line.warm_up :]
        parts = zip(np.split(totals, np.cumsum(sizes)[:-1], axis=2), trials, strict=True)
        return [part.reshape(*part.shape[:2], len(days), -1) for part, (_, days) in parts]
