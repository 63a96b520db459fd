"""Two staffing plans, one for the average day and one for the recorded days, and how they do."""

import io
import math
from contextlib import redirect_stderr
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import _validate as check
from ..._validate import Floats, Ints
from ...arrivals.rates import StepRate
from ...queues.recorded_days import staff_for_days
from ...queues.schedule import Schedule
from ...queues.simulation import simulate_queue
from ...queues.staffing import staff
from .analysis import SEED, Pattern
from .durations import Durations
from .replaying import Replay, Replayer, fair_sample, never_closes, running_order, warm_up_bins
from .settings import WorkbenchSettings
from .watching import Watch

# Budgets that keep the panel's answer to a few seconds.
SIMULATED_CUSTOMERS = 500_000
FITTED_CUSTOMERS = 120_000
MOST_A_DAY = 500_000
MOST_A_DAY_TO_FIT = 60_000
FEWEST_DAYS_FOR_MARGIN = 10
_MOST_FITS = 3
FEWEST_DAYS_TO_FIT, _ENOUGH_DAYS_TO_FIT = 4, 30


@dataclass(frozen=True, eq=False)
class DaysPlan:
    """The plan of `staff_for_days`, fitted to ``fitted_days`` of the days.

    A long log is fitted on a sample of the days that are not replayed, so ``held_out`` is
    ``replay``. Otherwise each half of the days is replayed through a plan made from the other.
    """

    schedule: Schedule
    fitted_days: int
    replay: Replay
    held_out: Replay


@dataclass(frozen=True, eq=False)
class Plan:
    """The plan for the average day. ``simulated`` is the ``by_bin`` of `simulate_queue`."""

    schedule: Schedule
    simulated: pd.DataFrame
    replications: int
    replay: Replay
    for_days: DaysPlan | None
    why_not_for_days: str = ""

    def overall(self, measure: str) -> float:
        """A simulated measure over all the arrivals of a day."""
        weights = self.simulated["arrivals"]
        return float((self.simulated[measure] * weights).sum() / weights.sum())

    @property
    def replayed(self) -> pd.DataFrame:
        return self.replay.tally

    @property
    def replayed_days(self) -> int:
        return self.replay.days

    @property
    def replayed_delay(self) -> float:
        return self.replay.overall("delay_probability")

    @property
    def replayed_by_bin(self) -> "pd.Series[float]":
        return self.replay.by_bin("delay_probability")


def replayer_for(pattern: Pattern, durations: Durations) -> Replayer:
    daily = pattern.totals.mean()
    check.within_limit("the arrivals in a day", daily, MOST_A_DAY, "check the count column")
    return Replayer(pattern.watch, durations)


def make_plan(
    pattern: Pattern, durations: Durations, replayer: Replayer, settings: WorkbenchSettings
) -> Plan:
    if settings.abandon_probability is not None and durations.patience is None:
        raise ValueError(
            "a target for giving up needs customers who may give up; set their mean patience "
            "(patience_minutes), or read it from the waits (wait_column and gave_up)"
        )
    watch, rates = pattern.watch, np.nan_to_num(pattern.estimate.values)
    edges, always_open = watch.edges - watch.edges[0], never_closes(watch)
    with redirect_stderr(io.StringIO()):  # A progress bar would pile up below the panel.
        levels = staff(
            StepRate(edges, rates, periodic=always_open),
            durations.service,
            edges,
            patience=durations.patience,
            start=-np.inf if always_open else 0.0,
            **settings.targets,
        ).servers
        servers = np.where(watch.watched, levels, 0)
        replications = int(np.clip(SIMULATED_CUSTOMERS / (rates @ np.diff(edges)), 20, 2000))
        simulated = _simulate(watch, rates, servers, durations, settings, replications)
        try:
            for_days, why_not = _plan_for_days(pattern, durations, replayer, settings), ""
        except ValueError as error:  # The plan for the average day still stands.
            for_days, why_not = None, str(error)
    replay = replayer.run(servers, settings.within_seconds / 3600)
    return Plan(Schedule(watch.edges, servers), simulated, replications, replay, for_days, why_not)


def _simulate(
    watch: Watch,
    rates: Floats,
    servers: Ints,
    durations: Durations,
    settings: WorkbenchSettings,
    replications: int,
) -> pd.DataFrame:
    warm_up = warm_up_bins(watch, durations)
    schedule, bins = running_order(watch, servers, warm_up)
    return simulate_queue(
        StepRate(schedule.edges, rates[bins]),
        durations.service,
        schedule,
        schedule.edges[-1],
        patience=durations.patience,
        within=settings.within_seconds / 3600,
        replications=replications,
        bins=schedule.edges[warm_up:],
        rng=SEED,
    ).by_bin.assign(start=watch.edges[:-1], end=watch.edges[1:])


def _missed(measure: str, share: float) -> float:
    """From a measure to the share of arrivals who are let down, and back."""
    return 1 - share if measure == "service_level" else share


def _plan_for_days(
    pattern: Pattern, durations: Durations, replayer: Replayer, settings: WorkbenchSettings
) -> DaysPlan:
    watch, within = pattern.watch, settings.within_seconds / 3600
    totals = pattern.totals.to_numpy(np.int64)
    rows = np.flatnonzero(totals)
    fewest = FEWEST_DAYS_TO_FIT if settings.confidence is None else FEWEST_DAYS_FOR_MARGIN
    if watch.sessions is not None or len(rows) < fewest:
        raise ValueError(f"it needs {fewest} days with the same hours, so that some can test it")
    remedy = "call lk.staff_for_days yourself, which may take minutes"
    check.within_limit("the arrivals in a day", totals.max(), MOST_A_DAY_TO_FIT, remedy)

    def fitted_to(days: Ints) -> Ints:
        """`staff_for_days` sees only counts. If the stamps do worse, it is asked for more."""
        allowed = aims = {name: _missed(name, goal) for name, goal in settings.goals.items()}
        for _ in range(_MOST_FITS):
            # A strict target takes more customers before any are seen to miss it.
            customers = max(
                FITTED_CUSTOMERS * len(days) / len(rows), 500 / min([1, *aims.values()])
            )
            runs = min(customers / totals[days].sum(), 4000 / len(days))
            targets = settings.targets
            targets.update((name, _missed(name, aim)) for name, aim in aims.items())
            servers = staff_for_days(
                watch.table.iloc[days],
                durations.service,
                edges=watch.edges,
                patience=durations.patience,
                confidence=settings.confidence,
                replications=math.ceil(max(runs, 1 + 10 / len(days))),
                rng=SEED,
                **targets,
            ).servers
            if watch.days is None or not (replay := replayer.run(servers, within, days)).days:
                break
            excess = {name: _missed(name, replay.overall(name)) / allowed[name] for name in aims}
            if max(excess.values(), default=0) <= 1:
                break
            aims = {name: aims[name] / np.clip(1.03 * excess[name], 1, 4) for name in aims}
        return servers

    spare = totals.astype(np.int64)
    spare[replayer.rows] = 0
    if np.count_nonzero(spare) >= _ENOUGH_DAYS_TO_FIT / 2:
        sample = fair_sample(spare, FITTED_CUSTOMERS, _ENOUGH_DAYS_TO_FIT)
        servers = fitted_to(sample)
        replay = replayer.run(servers, within)
        return DaysPlan(Schedule(watch.edges, servers), len(sample), replay, replay)
    # Alternate days of each weekday, so that the halves are alike whichever weekdays were chosen.
    dealt = rows[np.argsort(pd.DatetimeIndex(watch.table.index).day_of_week[rows], kind="stable")]
    one, other = np.sort(dealt[::2]), np.sort(dealt[1::2])
    halves = [replayer.run(fitted_to(a), within, b) for a, b in ((one, other), (other, one))]
    held_out = Replay(halves[0].counts + halves[1].counts, len(rows))
    servers = fitted_to(rows)
    replay = replayer.run(servers, within)
    return DaysPlan(Schedule(watch.edges, servers), len(rows), replay, held_out)
