"""Two staffing plans, one for the average day and one for the recorded days, and how they do."""

import io
import warnings
from contextlib import redirect_stderr
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import _validate as check
from ..._validate import Ints
from ...arrivals.rates import StepRate
from ...queues._fitting import OutOfReach, fit_levels
from ...queues._replay import RecordedDays, replay
from ...queues._tally import joined
from ...queues._targets import checked_targets
from ...queues.schedule import Schedule
from ...queues.staffing import staff
from . import sampling
from .analysis import Pattern
from .durations import Durations
from .replaying import Replay, never_closes, poisson_days, watched_days
from .settings import WorkbenchSettings
from .watching import ObservedDays


@dataclass(frozen=True, eq=False)
class DaysPlan:
    """A plan by the method of `staff_for_days`, fitted to ``fitted_days`` of the days.

    A long log is fitted on a sample of the days that are not replayed, so ``held_out`` is
    ``replay``. Otherwise each half of the days is replayed through a plan made from the other.
    """

    schedule: Schedule
    fitted_days: int
    replay: Replay
    held_out: Replay


@dataclass(frozen=True, eq=False)
class Plan:
    """The plan for the average day. ``simulated`` is its replay on Poisson days, by interval."""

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


class Customers(NamedTuple):
    """Everyone whom the plans are tried on. They stay the same when a target changes."""

    simulated: RecordedDays
    recorded: RecordedDays
    sample: sampling.Sample

    def days(self, rows: Ints) -> RecordedDays:
        return self.recorded.only(rows)._replace(replications=int(self.sample.repeats[rows[0]]))


def customers_of(pattern: Pattern, durations: Durations, settings: WorkbenchSettings) -> Customers:
    watch = pattern.watch
    rates = np.nan_to_num(pattern.estimate.values)
    daily = float(rates @ np.diff(watch.edges))
    check.within_limit(
        "the arrivals in a day", daily, sampling.MOST_A_DAY, "check the count column"
    )
    return Customers(
        poisson_days(watch, durations, rates, sampling.simulated_days(watch, daily)),
        watched_days(watch, durations),
        sampling.sample_of(watch, settings.fewest_customers),
    )


def make_plan(
    pattern: Pattern, durations: Durations, customers: Customers, settings: WorkbenchSettings
) -> Plan:
    if settings.abandon_probability is not None and durations.patience is None:
        raise ValueError(
            "a target for giving up needs customers who may give up; set their mean patience "
            "(patience_minutes), or read it from the waits (wait_column and gave_up)"
        )
    watch = pattern.watch
    # A progress bar would pile up below the panel, and its waits are in seconds beyond doubt.
    with redirect_stderr(io.StringIO()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "within=")
        servers = _for_the_average_day(pattern, durations, settings)
        simulated = _replayed(watch, servers, customers.simulated, settings)
        recorded = _replayed(watch, servers, customers.days(customers.sample.replayed), settings)
        for_days, why_not = None, ""
        try:
            for_days = _days_plan(watch, customers, settings)
        except ValueError as error:  # The plan for the average day still stands.
            why_not = str(error)
    schedule = Schedule(watch.edges, servers)
    return Plan(schedule, simulated.table.iloc[:-1], simulated.days, recorded, for_days, why_not)


def _days_plan(watch: ObservedDays, customers: Customers, settings: WorkbenchSettings) -> DaysPlan:
    sampling.check_can_fit(watch, with_margin=settings.confidence is not None)
    sample = customers.sample
    days = customers.days(sample.fitted)
    levels = _for_days(watch, days, settings)
    own = held_out = _replayed(watch, levels, customers.days(sample.replayed), settings)
    if halves := [np.searchsorted(sample.fitted, half) for half in sample.halves]:
        tallies = []
        for half, other in permutations(halves):
            from_other = _for_days(watch, days.only(other), settings)
            tallies.append(_replayed(watch, from_other, days, settings, half).totals)
        held_out = Replay(days, joined(tallies, halves, axis=1), own.of_days)
    return DaysPlan(Schedule(watch.edges, levels), len(sample.fitted), own, held_out)


def _replayed(
    watch: ObservedDays,
    levels: Ints,
    days: RecordedDays,
    settings: WorkbenchSettings,
    only: Ints | None = None,
) -> Replay:
    """With ``only``, the totals are for those rows alone, to be joined with the others'."""
    # Staff stay on into an interval that nobody watched, to finish with those who are there.
    staffed_as = np.maximum.accumulate(watch.watched * np.arange(levels.size))
    found = replay(days, days.plan(levels[staffed_as]), settings.within_seconds / 3600, only=only)
    totals = found.tally.map(lambda total: total.mean(axis=2))
    return Replay(days, totals, sampling.open_days(watch).size)


def _for_days(watch: ObservedDays, days: RecordedDays, settings: WorkbenchSettings) -> Ints:
    targets = checked_targets(**settings.targets, impatient=days.durations.patience is not None)
    try:
        return fit_levels(days, targets, settings.confidence)
    except OutOfReach:
        if watch.days is None:
            raise
        raise ValueError(
            "no plan that the counts could call for meets the targets. Large batches can do "
            "that: if rows with one stamp are one customer, merge them (merge_batches=True). "
            "Otherwise loosen the targets or the confidence"
        ) from None


def _for_the_average_day(
    pattern: Pattern, durations: Durations, settings: WorkbenchSettings
) -> Ints:
    watch, rates = pattern.watch, np.nan_to_num(pattern.estimate.values)
    edges, always_open = watch.edges - watch.edges[0], never_closes(watch)
    plan = staff(
        StepRate(edges, rates, periodic=always_open),
        durations.service,
        edges,
        patience=durations.patience,
        start=-np.inf if always_open else 0.0,
        **settings.targets,
    )
    return np.where(watch.watched, plan.servers, 0)
