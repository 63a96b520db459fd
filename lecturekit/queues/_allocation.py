"""Where each extra server does most good over days that differ, and how many are enough."""

from collections.abc import Callable, Generator
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import isotonic_regression

from .._validate import Floats, Ints
from ..arrivals.distributions import survival_table
from ._replay import Recording
from ._steady import exponential_law, measures
from ._targets import Targets
from .schedule import round_up
from .staffing import EMPTY

# Yields levels to try, is sent their tally by bin, day and replication, and returns the best.
Search: TypeAlias = Generator[Ints, Floats, Ints]

_MOMENTS, _LOADS, _LEVELS = 3, 32, 32
_CLOSE_ENOUGH = 0.002  # of the servers in a plan


class OutOfReach(ValueError):
    """Even the top of the ladder misses the targets."""


class Ladder(NamedTuple):
    """Nested plans: rung n is ``floor`` and one more server in each of the bins ``order[:n]``.

    ``misses[n]`` is the logarithm of its predicted misses over those allowed, and only falls.
    """

    floor: Ints
    order: Ints
    misses: Floats

    def rung(self, n: int) -> Ints:
        return self.floor + np.bincount(self.order[:n], minlength=self.floor.size)


def ladder(days: Recording, targets: Targets) -> Ladder:
    """Rank servers by the misses that they save, as the steady-state formulas predict.

    The formulas know nothing of backlog, and would give up on a busy bin altogether. So no bin
    starts below its load on the average day, less those who may be lost.
    """
    mean, limits = days.service.mean(), targets.limits[:3]
    law = None if days.patience is None else exponential_law(mean / days.patience.mean())
    kept = 1.0 if law is None else 1 - limits.min()
    worth = np.where(limits < 1, 1 / limits, 0) / days.counts.sum()
    floor, gains, misses = [], [], 0.0
    for loads, counts, width in zip(_loads(days), days.counts.T, np.diff(days.edges), strict=True):
        a, arrivals = _grouped(loads, counts)
        lowest = max(round_up(kept * loads.mean()), 1) * (counts.any() or loads.mean() > EMPTY)
        highest = np.ceil(a.max() / targets.occupancy + 6 * np.sqrt(a.max())) + 5
        tried = np.unique(np.linspace(lowest, highest, _LEVELS).round())
        s, a = np.broadcast_arrays(tried[:, None], a)
        found = np.array(measures(s, a, law, targets.within / mean)[:3])
        carried = (a * (1 - found[2])).mean(axis=1)
        levels = np.arange(lowest, highest + 1)
        if targets.occupancy < 1 and lowest:
            levels = levels[
                levels >= round_up(np.interp(levels, tried, carried) / targets.occupancy)
            ]
        missed = np.interp(levels, tried, worth @ (found @ arrivals))
        # A bin gets its servers in order, so early gains are pooled with greater ones after them.
        gains.append(isotonic_regression(-np.diff(missed), increasing=False).x / width)
        floor.append(int(levels[0]))
        misses += missed[0]
    gain, bins = np.concatenate(gains), np.repeat(np.arange(len(gains)), [g.size for g in gains])
    best = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > 0)]
    saved = np.cumsum(np.append(0, (gain * np.diff(days.edges)[bins])[best]))
    # The servers stay for one bin after the arrivals stop, to clear the queue.
    is_open, least = days.counts.any(axis=0), np.array(floor)
    closing = np.roll(is_open, 1) & ~is_open
    closing[0] &= days.periodic
    least[closing] = np.maximum(least, np.roll(least, 1))[closing]
    return Ladder(least, bins[best], np.log(np.maximum(misses - saved, 1e-12)))


def _loads(days: Recording) -> Floats:
    """The offered load by bin, day and moment within the bin."""
    (counts, edges), area = days.timeline(), survival_table(days.service).head
    rates = counts / np.diff(edges)
    moments = np.linspace(days.edges[:-1], days.edges[1:], 2 * _MOMENTS + 1)[1::2].T
    return np.array([rates @ -np.diff(area(t - edges[:, None]), axis=0) for t in moments])


def _grouped(loads: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """A few typical loads, each standing for as many moments, and the arrivals who meet each."""
    order = np.argsort(loads, axis=None)
    size = min(_LOADS, order.size)
    group = np.arange(order.size) * size // order.size
    arrivals = np.bincount(group, np.repeat(counts, _MOMENTS)[order] / _MOMENTS)
    return np.bincount(group, loads.ravel()[order]) / np.bincount(group), arrivals.astype(float)


def lowest_rung(plans: Ladder, excess: Callable[[Floats], float]) -> Search:
    """The lowest plan, or nearly, whose replay has no ``excess`` (a logarithm) over the targets.

    Replays are slow, so each is aimed by the predicted misses, corrected by the replays so far.
    """
    top, tried = plans.order.size, list[tuple[float, float]]()
    too_low, enough, aim = -1, top + 1, 0.0
    while True:
        root = int(np.searchsorted(-plans.misses, -aim))
        close = int(_CLOSE_ENOUGH * (plans.floor.sum() + min(root, top)))
        if enough <= top and enough - max(too_low + 1, root if close else 0) <= close:
            return plans.rung(enough)
        if too_low == top:
            raise OutOfReach(
                "the targets cannot be met on these days, even with servers to spare at every "
                "moment; loosen them, or lower confidence or give more days"
            )
        n = int(np.clip(root + close // 2, too_low + 1, enough - 1))
        if len(tried) >= 5 and len(tried) % 2:  # the predictions are poor, so bisect
            n = (too_low + enough) // 2
        tried.append((plans.misses[n], excess((yield plans.rung(n)))))
        too_low, enough = (too_low, n) if tried[-1][1] <= 0 else (n, enough)
        (x0, y0), (x1, y1) = tried[-2:][0], tried[-1]
        slope = np.clip((y1 - y0) / (x1 - x0), 0.3, 3) if x1 != x0 else 1.0
        aim = x1 - y1 / slope
