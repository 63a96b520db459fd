"""The days, the rate and the tests for a set of records."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._validate import Floats
from ...data.days import Days, day_table, split_days
from ...inference.dispersion import DispersionResult, dispersion_test
from ...inference.estimation import RateEstimate, estimate_rate
from ...inference.poisson import PoissonTestResult, poisson_test
from .choices import Choices
from .loading import Records
from .planning import Plan, make_plan

SEED = 1
FEWEST_TO_TEST = 20


@dataclass(frozen=True, eq=False)
class StampTests:
    lewis: PoissonTestResult
    uniform: PoissonTestResult
    minutes: float
    resolution: float
    tied: float  # the share of arrivals with the same stamp as the one before
    tied_by_chance: float
    per_tick: float  # the mean number of other arrivals in an arrival's tick of the clock


@dataclass(frozen=True, eq=False)
class Analysis:
    """``tests`` and ``plan`` are None where the data cannot give them; ``untested`` says why."""

    records: Records
    choices: Choices
    table: pd.DataFrame
    left_out: dict[str, str]
    estimate: RateEstimate
    tests: StampTests | None
    untested: str | None
    dispersion: DispersionResult | None
    within_weekdays: float | None
    plan: Plan | None

    @property
    def totals(self) -> "pd.Series[int]":
        return self.table.sum(axis=1)


def analyse(records: Records, choices: Choices) -> Analysis:
    choices.validate()
    which: dict[str, Any] = {
        "weekdays": choices.weekdays,
        "exclude": _dates(choices),
        "keep_empty": choices.keep_empty,
    }
    tests, untested = None, None
    if isinstance(records.data, pd.Series):
        table = _table_of_counts(records.data, choices, which)
        left_out, times, untested = table.attrs["left_out"], None, "counts"
    else:
        days = split_days(
            records.data, opening=choices.opening or _busy_hours(records.data), **which
        )
        minutes = choices.minutes or _bin_minutes(days)
        table, left_out, times = days.counts(minutes), days.left_out, _unrounded(days)
        test_minutes = choices.test_minutes or minutes
        if table.to_numpy().sum() < FEWEST_TO_TEST:
            untested = "few"
        elif days.resolution * 60 * 4 > test_minutes + 1e-9:
            untested = "coarse"
        else:
            tests = _test_stamps(days, test_minutes)
    totals = table.sum(axis=1)
    if not totals.any():
        raise ValueError("nobody arrived in the chosen hours and days; check opening and weekdays")
    estimate = estimate_rate(table, _edges(table, records, choices))
    dispersion = dispersion_test(totals, alternative="two-sided") if len(totals) > 1 else None
    daily_only = np.diff(estimate.edges)[0] >= 24
    plan = None if daily_only else make_plan(estimate, table, times, choices, SEED)
    within = _index_within_weekdays(totals)
    return Analysis(
        records, choices, table, left_out, estimate, tests, untested, dispersion, within, plan
    )


def _dates(choices: Choices) -> pd.DatetimeIndex:
    try:
        return pd.to_datetime(list(choices.exclude), format="%Y-%m-%d")
    except ValueError:
        raise ValueError("exclude takes dates like 1999-05-23, separated by commas") from None


def _busy_hours(stamps: pd.DatetimeIndex) -> tuple[float, float]:
    """Whole hours that hold all but the earliest and the latest half per cent of the arrivals."""
    first, last = np.quantile(stamps.hour, [0.005, 0.995], method="nearest")
    return float(first), float(last + 1)


def _bin_minutes(days: Days) -> float:
    hours = days.opening[1] - days.opening[0]
    busy = sum(map(len, days.times)) / len(days) / hours >= 20
    return 30 if (busy and days.resolution < 1) or hours % 1 else 60


def _unrounded(days: Days) -> list[Floats]:
    """For the replay, where arrivals rounded to one tick would come as a batch."""
    rng = np.random.default_rng(SEED + 1)
    return [np.sort(day + days.resolution * rng.random(day.size)) for day in days.times]


def _step_minutes(counts: "pd.Series[int]") -> float:
    gaps = np.diff(counts.index.to_numpy()) / np.timedelta64(1, "m")
    return float(gaps.min()) if gaps.size else 60.0


def _width_of_counts(counts: "pd.Series[int]", choices: Choices) -> float:
    step = _step_minutes(counts)
    return step if step >= 1440 else choices.minutes or (30 if 30 % step == 0 else step)


def _table_of_counts(
    counts: "pd.Series[int]", choices: Choices, which: dict[str, Any]
) -> pd.DataFrame:
    minutes = _width_of_counts(counts, choices)
    if _step_minutes(counts) > 1440:
        raise ValueError("the counts are more than a day apart; the workbench needs days or finer")
    opening = None if minutes == 1440 else choices.opening
    return day_table(
        counts, opening=opening, minutes=minutes, fill_missing=choices.keep_empty, **which
    )


def _edges(table: pd.DataFrame, records: Records, choices: Choices) -> Floats:
    starts = table.columns.to_numpy(float)
    if len(starts) > 1:
        return np.append(starts, 2 * starts[-1] - starts[-2])
    if isinstance(records.data, pd.Series):
        return np.append(starts, starts[0] + _width_of_counts(records.data, choices) / 60)
    return np.array(choices.opening or _busy_hours(records.data), float)


def _test_stamps(days: Days, minutes: float) -> StampTests:
    # Ties on a clock finer than a millisecond are reported in the verdict instead.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        lewis, uniform = (
            poisson_test(
                days.times, days.edges(minutes), method=name, resolution=days.resolution, rng=SEED
            )
            for name in ("lewis", "cu")
        )
    counts = days.counts(minutes).to_numpy().ravel()
    arrivals = counts.sum()
    ties = sum(int((np.diff(day) == 0).sum()) for day in days.times)
    by_chance = per_tick = 0.0
    if days.resolution:
        # n arrivals thrown into k ticks leave k(1 - (1 - 1/k)^n) of them occupied.
        ticks = minutes / 60 / days.resolution
        by_chance = (counts + ticks * np.expm1(counts * math.log1p(-1 / ticks))).sum() / arrivals
        per_tick = (counts * (counts - 1.0)).sum() / ticks / arrivals
    return StampTests(
        lewis, uniform, minutes, days.resolution, ties / arrivals, by_chance, per_tick
    )


def _index_within_weekdays(totals: "pd.Series[int]") -> float | None:
    """The index of dispersion when each day is compared only with others of its weekday."""
    groups = totals.groupby(pd.DatetimeIndex(totals.index).day_of_week)
    freedom = (groups.size() - 1)[groups.mean() > 0]
    if groups.ngroups < 2 or freedom.sum() < 5:
        return None
    return float((groups.var() / groups.mean() * freedom).sum() / freedom.sum())
