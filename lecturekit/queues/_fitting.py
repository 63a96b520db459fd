"""The search for the smallest plan that meets its targets on recorded days, and on new ones."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .. import _validate as check
from .._validate import Floats, Ints
from ._allocation import NestedPlans, nested_plans
from ._limits import Sums, share_limits, sums_of_total
from ._replay import RecordedDays, replay
from ._smoothing import expected_counts
from ._tally import Tally, joined
from ._targets import Targets
from .schedule import round_up

_FEWEST_MISSES = 10
_FEWEST_DAYS = 5
_CLOSE_ENOUGH = 0.002  # of the servers in a plan


class OutOfReach(ValueError):
    """Even the largest of the nested plans misses the targets."""


def fit_levels(days: RecordedDays, targets: Targets, confidence: float | None) -> Ints:
    strictest = min(targets.on_waiting.values(), default=np.inf)
    if strictest * days.counts.sum() * days.replications < _FEWEST_MISSES:
        raise ValueError(
            f"a target that allows a share of {strictest:g} to miss cannot be checked on so few "
            "arrivals; loosen it, or raise replications"
        )
    if confidence is not None:
        _check_confidence(confidence, days, targets)
    expected = expected_counts(days.counts, days.edges)
    plans = nested_plans(days, expected, targets)
    levels = plans.least
    if targets.on_waiting:
        levels = _smallest(plans, _excess_of_plans(days, expected, plans, targets, confidence))

    # A backlog moves work into later bins, which the offered load does not show.
    while targets.occupancy < 1:
        work = replay(days, days.plan(levels), 0.0, with_work=True).work
        needed = round_up(work / np.diff(days.edges) / targets.occupancy) * (levels > 0)
        if (needed <= levels).all():
            break
        levels = np.maximum(levels, needed.astype(int))
    # A queue may outlast the last server.
    ends_unstaffed = not (levels[-1] or days.never_closes)
    if ends_unstaffed and np.isinf(replay(days, days.plan(levels), 0.0).tally.wait).any():
        levels[np.flatnonzero(levels)[-1] + 1 :] = 1
    return levels


def _check_confidence(confidence: float, days: RecordedDays, targets: Targets) -> None:
    if check.probability("confidence", confidence) < 0.5:
        raise ValueError(f"confidence must be at least 0.5, got {confidence:g}")
    if not targets.on_waiting:
        raise ValueError("confidence applies to targets on waiting, and not to max_occupancy")
    if len(days.counts) < (fewest := int(_FEWEST_DAYS * days.known_inflation)):
        raise ValueError(f"confidence needs at least {fewest} days, to see how days differ")


def _excess_of_plans(
    days: RecordedDays,
    expected: Floats,
    plans: NestedPlans,
    targets: Targets,
    confidence: float | None,
) -> Callable[[int], float]:
    """By how much plan n misses: on its own days, or by two-fold cross-validation if that is more.

    A plan flatters itself on the days that shaped it. So each half of the days is also replayed
    through a plan of the same cost, whose shape over the day comes from the other half alone.
    """
    rows = np.arange(len(days.counts))
    in_first = np.cumsum(days.counts.any(axis=1)) % 2 == 1
    halves = [rows[in_first], rows[~in_first]] if days.counts[~in_first].any() else []
    shaped_by_others = [
        nested_plans(days, _reshaped(expected, days.only(other)), targets) for other in halves[::-1]
    ]

    def tally_of(levels: Ints, only: Ints) -> Tally:
        found = replay(days, days.plan(levels), targets.within, only=only)
        return found.tally.map(lambda total: total.sum(axis=0))

    def excess(n: int) -> float:
        left_out = -np.inf
        if halves:
            levels = [other.levels_for(plans.costs[n]) for other in shaped_by_others]
            tally = joined(list(map(tally_of, levels, halves)), halves, axis=0)
            left_out = _excess(tally, days, targets, confidence)
        if left_out > 0:
            return left_out
        return max(left_out, _excess(tally_of(plans.levels(n), rows), days, targets, confidence))

    return excess


def _reshaped(expected: Floats, others: RecordedDays) -> Floats:
    """Days that differ as in ``expected``, but whose average has the shape of ``others``."""
    own = expected.sum(axis=0)
    # A bin that is open on the other days keeps its first server.
    shape = np.maximum(expected_counts(others.counts, others.edges).sum(axis=0), 1e-9)
    reshaped = expected * shape / np.where(own > 0, own, 1)
    return np.asarray(reshaped * expected.sum() / reshaped.sum())


def _excess(tally: Tally, days: RecordedDays, targets: Targets, confidence: float | None) -> float:
    """The logarithm of the worst share over its target, from a tally by day and replication."""
    arrivals = tally.arrivals.mean(axis=1)
    # Two standard errors of the simulation, allowing for their being estimated.
    errors = special.stdtrit(arrivals.size * (days.replications - 1), special.ndtr(2))
    runs_matter = days.never_closes or confidence is not None
    worst = 1e-3
    for name, limit in targets.on_waiting.items():
        misses = getattr(tally, name)
        by_day = misses.mean(axis=1)
        inflation = days.inflation(arrivals, by_day) if runs_matter else 1.0
        variance = misses.var(axis=1, ddof=1).sum() / days.replications
        if days.never_closes:
            # A backlog carries the luck of one day's services into the next.
            variance *= inflation
        share = (by_day.sum() + errors * np.sqrt(variance)) / arrivals.sum()
        if confidence is not None:
            # A new day happens once, so it has the noise of one run and not of their mean.
            by_run = sums_of_total(tally.arrivals.T, misses.T)
            sums = Sums(by_run.runs, *np.mean(by_run[1:], axis=1))
            ahead = share_limits(sums, inflation=inflation, level=confidence, predict=True)
            share = max(share, ahead.high)
        worst = max(worst, share / limit)
    return float(np.log(worst))


def _smallest(plans: NestedPlans, excess: Callable[[int], float]) -> Ints:
    """The smallest plan, or nearly, that has no ``excess``.

    Replays are slow, so this is the secant method, from the predicted excess to the replayed one.
    """
    largest = plans.order.size
    too_small, enough = -1, largest + 1
    aim, slope = 0.0, 1.0
    tried: list[tuple[float, float]] = []
    while True:
        root = int(np.searchsorted(-plans.predicted, -aim))
        close = int(_CLOSE_ENOUGH * (plans.least.sum() + min(root, largest)))
        smallest_possible = max(too_small + 1, root if close else 0)
        if enough <= min(largest, smallest_possible + close):
            return plans.levels(enough)
        if too_small == largest:
            raise OutOfReach(
                "the targets cannot be met on these days, even with servers to spare at every "
                "moment; loosen them, or lower confidence or give more days"
            )
        n = int(np.clip(root + close // 2, too_small + 1, enough - 1))
        if len(tried) >= 5 and len(tried) % 2:  # the predictions are poor, so bisect
            n = (too_small + enough) // 2
        predicted, found = plans.predicted[n], excess(n)
        if found <= 0:
            enough = n
        else:
            too_small = n
        if tried:
            last_predicted, last_found = tried[-1]
            step = predicted - last_predicted
            slope = np.clip((found - last_found) / step, 0.3, 3) if step else 1.0
        tried.append((predicted, found))
        aim = predicted - found / slope
