"""The search for the smallest plan that meets its targets on recorded days."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from .. import _validate as check
from .._validate import Floats, Ints
from ._allocation import Ladder, Search, lowest_rung
from ._replay import Recording, replay
from ._tally import ARRIVALS, DELAYED, WAIT, share_limits, sums
from ._targets import Targets
from .schedule import round_up

_FEWEST_MISSES = 10
_FEWEST_DAYS = 5


def fit(days: Recording, plans: Ladder, targets: Targets, confidence: float | None) -> Search:
    """Whoever drives the search replays its plans, on counts or on time stamps."""
    limits = targets.limits[:3]
    if limits.min() * days.counts.sum() * days.replications < _FEWEST_MISSES:
        raise ValueError(
            f"a target that allows a share of {limits.min():g} to miss cannot be checked on so few "
            "arrivals; loosen it, or raise replications"
        )
    if confidence is not None:
        _check_confidence(confidence, len(days.counts), limits)

    def excess(tally: Floats) -> float:
        shares = _upper_shares(tally.sum(axis=1), confidence)
        return float(np.log(max((shares / limits)[limits < 1].max(), 1e-3)))

    levels = (yield from lowest_rung(plans, excess)) if limits.min() < 1 else plans.floor
    # A backlog moves work into later bins, which the offered load does not show.
    while targets.occupancy < 1:
        work = replay(days, days.plan(levels), 0.0, with_work=True)[1]
        needed = round_up(work / np.diff(days.edges) / targets.occupancy) * (levels > 0)
        if (needed <= levels).all():
            break
        levels = np.maximum(levels, needed.astype(int))
    # A queue may outlast the last server.
    if not (levels[-1] or days.periodic) and np.isinf((yield levels)[WAIT]).any():
        levels[np.flatnonzero(levels)[-1] + 1 :] = 1
    return levels


def fit_together(
    searches: Sequence[Search], tallies: Callable[[dict[int, Ints]], Sequence[Floats]]
) -> list[Ints]:
    """The plan that each search finds. ``tallies`` replays the next plan of each that goes on."""
    found: dict[int, Ints] = {}
    news: dict[int, Floats | None] = dict.fromkeys(range(len(searches)))
    while news:
        plans = {}
        for k, tally in news.items():
            try:
                plans[k] = next(searches[k]) if tally is None else searches[k].send(tally)
            except StopIteration as end:
                found[k] = end.value
        news = dict(zip(plans, tallies(plans), strict=True)) if plans else {}
    return [found[k] for k in sorted(found)]


def _check_confidence(confidence: float, days: int, limits: Floats) -> None:
    if check.probability("confidence", confidence) < 0.5:
        raise ValueError(f"confidence must be at least 0.5, got {confidence:g}")
    if limits.min() == 1:
        raise ValueError("confidence applies to targets on waiting, and not to max_occupancy")
    if days < _FEWEST_DAYS:
        raise ValueError(f"confidence needs at least {_FEWEST_DAYS} days, to see how days differ")


def _upper_shares(runs: Floats, confidence: float | None) -> Floats:
    """The shares who wait, are late and abandon, with a margin, from a tally by day and run."""
    totals, repeats = runs.mean(axis=2), runs.shape[2]
    days, misses = totals.shape[1], runs[DELAYED:WAIT]
    noise = np.sqrt(misses.var(axis=2, ddof=1).sum(axis=1) / repeats)
    errors = special.stdtrit(days * (repeats - 1), special.ndtr(3))
    upper = (totals[DELAYED:WAIT].sum(axis=1) + errors * noise) / totals[ARRIVALS].sum()
    if confidence is None:
        return np.asarray(upper)
    # These days and the new ones are both samples, so their difference has twice the variance.
    # A new day happens once, so it has the noise of one run and not of their mean.
    ahead = share_limits(
        sums(runs.swapaxes(1, 2)).mean(axis=2)[:, DELAYED:WAIT], days, confidence, stretch=2
    )[2]
    return np.asarray(np.maximum(upper, ahead))
