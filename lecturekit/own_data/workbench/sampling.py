"""Which days are replayed and fitted to, and how often, within a budget of a few seconds."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._validate import Ints, within_limit
from .watching import Watch

SIMULATED_CUSTOMERS = 500_000
REPLAYED_CUSTOMERS = 300_000
FITTED_CUSTOMERS = 120_000
MOST_A_DAY = 500_000
MOST_A_DAY_TO_FIT = 60_000
FEWEST_DAYS_TO_FIT, FEWEST_DAYS_FOR_MARGIN = 4, 10
_ENOUGH_DAYS_TO_FIT, _FEWEST_REPLAYED_DAYS = 30, 20
# Every customer is kept in memory, and so is a tally for each interval of each run.
_MOST_FITTED, _MOST_RUNS, _MOST_TALLIES = 2_000_000, 2000, 300_000


class Sample(NamedTuple):
    """Rows of the table of days. ``repeats`` has how often each row is run.

    A long log is ``fitted`` on days that are not ``replayed``. Otherwise it is fitted on all its
    days, and on each of two ``halves`` to be tried on the other. Some logs cannot be fitted at all.
    """

    replayed: Ints
    fitted: Ints
    halves: list[Ints]
    repeats: Ints


def simulated_days(watch: Watch, daily_arrivals: float) -> int:
    return int(np.clip(SIMULATED_CUSTOMERS / daily_arrivals, 20, _most_runs(watch)))


def _most_runs(watch: Watch) -> int:
    return int(np.clip(_MOST_TALLIES / len(watch.edges), 20, _MOST_RUNS))


def check_can_fit(watch: Watch, fewest_days: int) -> None:
    totals = watch.table.to_numpy().sum(axis=1)
    if watch.sessions is not None or np.count_nonzero(totals) < fewest_days:
        raise ValueError(
            f"it needs {fewest_days} days with the same hours, so that some can test it"
        )
    remedy = "call lk.staff_for_days, which may take minutes"
    within_limit("the arrivals in a day", totals.max(), MOST_A_DAY_TO_FIT, remedy)


def sample_of(watch: Watch, fewest_customers: float) -> Sample:
    totals = watch.table.to_numpy().sum(axis=1)
    rows, repeats = np.flatnonzero(totals), np.zeros(len(totals), np.int64)
    replayed = _fair_sample(totals, REPLAYED_CUSTOMERS, _FEWEST_REPLAYED_DAYS)
    # A short or quiet log is replayed several times, to average out the service times.
    repeats[replayed] = _repeats(watch, totals[replayed], FITTED_CUSTOMERS)
    try:
        check_can_fit(watch, FEWEST_DAYS_TO_FIT)
    except ValueError:
        return Sample(replayed, rows[:0], [], repeats)
    spare = np.where(repeats > 0, 0, totals)
    if np.count_nonzero(spare) >= _ENOUGH_DAYS_TO_FIT / 2:
        fitted, halves = _fair_sample(spare, FITTED_CUSTOMERS, _ENOUGH_DAYS_TO_FIT), []
    else:
        # Alternate days of each weekday, so that the halves are alike whichever were chosen.
        weekdays = pd.DatetimeIndex(watch.table.index).day_of_week[rows]
        dealt = rows[np.argsort(weekdays, kind="stable")]
        fitted, halves = rows, [np.sort(dealt[::2]), np.sort(dealt[1::2])]
    # The noise of a fit is measured from its repeats, which takes ten degrees of freedom.
    least = 1 + math.ceil(10 / min(map(len, [fitted, *halves])))
    customers = max(FITTED_CUSTOMERS, fewest_customers * max(len(halves), 1))
    repeats[fitted] = max(_repeats(watch, totals[fitted], min(customers, _MOST_FITTED)), least)
    return Sample(replayed, fitted, halves, repeats)


def _repeats(watch: Watch, totals: Ints, customers: float) -> int:
    return math.ceil(min(customers / totals.sum(), _most_runs(watch) / len(totals)))


def _fair_sample(totals: Ints, customers: int, fewest_days: int) -> Ints:
    """Every day with arrivals, or as many as ``customers`` allows, from the quiet to the busy."""
    ranked = np.argsort(totals, kind="stable")[(totals == 0).sum() :]
    affordable = np.clip(customers / totals[ranked].mean(), fewest_days, 1000)
    wanted = min(int(affordable), len(ranked))
    return np.sort(ranked.take((2 * np.arange(wanted) + 1) * len(ranked) // (2 * wanted)))
