"""What the numbers show. Every threshold is here, and every sentence in ``wording``."""

import enum
from collections.abc import Callable
from dataclasses import dataclass

from ...inference.dispersion import DispersionResult
from .analysis import StampTests
from .settings import WorkbenchSettings
from .stages import Analysis

LEVEL = 0.05
SMALL_DISTANCE = 0.03
# With fewer arrivals a day than this, an open day may well have none.
RARE = 8


class WithinDay(enum.Enum):
    NEEDS_STAMPS = "counts"
    TOO_FEW = "few"
    CLOCK_TOO_COARSE = "coarse"
    POISSON = "Poisson"
    NEARLY_POISSON = "nearly Poisson"
    NOT_POISSON = "not Poisson"
    UNEVEN = "Poisson gaps at an uneven rate"
    UNSTEADY = "not Poisson at a steady rate"


class BetweenDays(enum.Enum):
    ONE_DAY = enum.auto()
    UNLIKE_HOURS = enum.auto()
    CHANCE = enum.auto()
    MORE_ALIKE = enum.auto()
    OVERDISPERSED = enum.auto()
    DEPENDS_ON_EMPTY_DAYS = enum.auto()


@dataclass(frozen=True)
class Verdicts:
    """The last four are whether a plan meets every target on waiting; None if it was not tried."""

    within_day: WithinDay
    bunched: bool  # the direction of a departure from Poisson
    uneven_inside_intervals: bool
    short_gaps_hidden: bool
    long_gaps_hidden: bool
    has_batches: bool
    between_days: BetweenDays
    empty_days_may_be_open: bool
    meets_on_simulated_days: bool | None
    meets_on_recorded_days: bool | None
    days_plan_meets: bool | None
    days_plan_meets_on_other_days: bool | None


def verdicts_of(analysis: Analysis) -> Verdicts:
    tests, plan, settings = analysis.tests, analysis.plan, analysis.choices
    for_days = plan.for_days if plan else None
    may_be_open = bool(analysis.empty_days and analysis.totals.mean() < RARE)
    return Verdicts(
        within_day=_within_day(tests) if tests else WithinDay(analysis.untested),
        # Bunching makes short gaps, which the Lewis transform turns into small values.
        bunched=bool(tests and tests.lewis.uniforms.mean() < 0.5),
        uneven_inside_intervals=bool(tests and tests.uniform.pvalue < LEVEL),
        short_gaps_hidden=bool(tests and tests.per_tick > 1),
        long_gaps_hidden=bool(tests and tests.per_interval < 1),
        has_batches=bool(tests and tests.tied > 2 * tests.tied_by_chance + 0.02),
        between_days=_between_days(analysis, may_be_open),
        empty_days_may_be_open=may_be_open,
        meets_on_simulated_days=meets(plan.overall, settings) if plan else None,
        meets_on_recorded_days=meets(plan.replay.overall, settings) if plan else None,
        days_plan_meets=meets(for_days.replay.overall, settings) if for_days else None,
        days_plan_meets_on_other_days=(
            meets(for_days.held_out.overall, settings) if for_days else None
        ),
    )


def _within_day(tests: StampTests) -> WithinDay:
    lewis, uniform = tests.lewis, tests.uniform
    if lewis.pvalue >= LEVEL:
        return WithinDay.POISSON if uniform.pvalue >= LEVEL else WithinDay.UNEVEN
    if uniform.pvalue < LEVEL and uniform.statistic > max(lewis.statistic, SMALL_DISTANCE):
        return WithinDay.UNSTEADY
    return WithinDay.NEARLY_POISSON if lewis.statistic < SMALL_DISTANCE else WithinDay.NOT_POISSON


def spread_of(result: DispersionResult) -> BetweenDays:
    if result.pvalue >= LEVEL:
        return BetweenDays.CHANCE
    return BetweenDays.MORE_ALIKE if result.index < 1 else BetweenDays.OVERDISPERSED


def _between_days(analysis: Analysis, empty_days_may_be_open: bool) -> BetweenDays:
    if analysis.dispersion is None:
        return BetweenDays.ONE_DAY if len(analysis.totals) < 2 else BetweenDays.UNLIKE_HOURS
    verdict, with_empty = spread_of(analysis.dispersion), analysis.dispersion_with_empty
    if empty_days_may_be_open and with_empty and spread_of(with_empty) != verdict:
        return BetweenDays.DEPENDS_ON_EMPTY_DAYS
    return verdict


def falls_short(measure: str, value: float, goal: float) -> bool:
    return bool(value < goal if measure == "service_level" else value > goal)


def meets(overall: Callable[[str], float], settings: WorkbenchSettings) -> bool | None:
    short = [falls_short(name, overall(name), goal) for name, goal in settings.goals.items()]
    return not any(short) if short else None
