"""Two staffing plans, one for the average day and one for the recorded days, and how they do."""

import io
from contextlib import redirect_stderr
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import _validate as check
from ..._validate import Ints
from ...arrivals.rates import StepRate
from ...queues.schedule import Schedule
from ...queues.staffing import staff
from . import sampling
from .analysis import Pattern
from .durations import Durations
from .fitting import Fitter
from .replaying import Replay, Replayer, Simulator, never_closes
from .settings import WorkbenchSettings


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


class Customers(NamedTuple):
    """Everyone whom the plans are tried on. They stay the same when a target changes."""

    simulator: Simulator
    replayer: Replayer
    fitter: Fitter


def customers_of(pattern: Pattern, durations: Durations, settings: WorkbenchSettings) -> Customers:
    watch, rates = pattern.watch, np.nan_to_num(pattern.estimate.values)
    daily, remedy = float(rates @ np.diff(watch.edges)), "check the count column"
    check.within_limit("the arrivals in a day", daily, sampling.MOST_A_DAY, remedy)
    sample = sampling.sample_of(watch, settings.fewest_customers)
    with redirect_stderr(io.StringIO()):  # A progress bar would pile up below the panel.
        simulator = Simulator(watch, rates, durations, sampling.simulated_days(watch, daily))
    replayer = Replayer(watch, durations, sample.repeats)
    return Customers(simulator, replayer, Fitter(watch, durations, sample, replayer))


def make_plan(
    pattern: Pattern, durations: Durations, customers: Customers, settings: WorkbenchSettings
) -> Plan:
    if settings.abandon_probability is not None and durations.patience is None:
        raise ValueError(
            "a target for giving up needs customers who may give up; set their mean patience "
            "(patience_minutes), or read it from the waits (wait_column and gave_up)"
        )
    simulator, replayer, fitter = customers
    sample, edges = fitter.sample, pattern.watch.edges
    with redirect_stderr(io.StringIO()):
        servers = _for_the_average_day(pattern, durations, settings)
        try:
            fitted, why_not = fitter.levels(settings), ""
        except ValueError as error:  # The plan for the average day still stands.
            fitted, why_not = [], str(error)
    # Each half's plan is tried on the other half.
    days = [sample.replayed, sample.replayed, *sample.halves[::-1]]
    within, of_days = settings.within_seconds / 3600, int((pattern.totals > 0).sum())
    tallies = replayer.tallies(list(zip([servers, *fitted], days, strict=False)), within)
    average, *others = (Replay(tally.mean(axis=3), of_days) for tally in tallies)
    for_days = None
    if fitted:
        replay, *halves = others
        held_out = Replay(np.dstack([h.totals for h in halves]), of_days) if halves else replay
        for_days = DaysPlan(Schedule(edges, fitted[0]), len(sample.fitted), replay, held_out)
    simulated = simulator.run(servers, within)
    return Plan(Schedule(edges, servers), simulated, simulator.days, average, for_days, why_not)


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
