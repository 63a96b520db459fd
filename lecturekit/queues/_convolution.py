"""Integrate an arrival rate against a function of each arrival's age."""

from collections.abc import Iterator

import numpy as np

from .._validate import Floats
from ..arrivals._numerics import Interpolant, gauss_legendre
from ..arrivals.rates import ConstantRate, Rate, StepRate
from ..arrivals.smooth_rates import SinusoidalRate

_CHUNK = 200_000
_FEW_STEPS = 16


def convolve(rate: Rate, kernel: Interpolant, until: Floats, now: Floats, start: float) -> Floats:
    """The integral of ``rate(u) * kernel(now - u)`` for u from ``start`` to ``until``."""
    shape, until, now = now.shape, until.ravel(), now.ravel()
    if not now.size:
        return np.empty(shape)
    youngest = now - np.minimum(until, rate.support[1])
    oldest = np.clip(
        now - max(start, rate.support[0]), youngest, np.maximum(youngest, kernel.knots[-1])
    )
    if isinstance(rate, ConstantRate):
        return rate.value * _areas(kernel, np.column_stack([youngest, oldest])).reshape(shape)

    total, steps = np.zeros(now.size), _flat_knots(kernel)
    if steps.size > _FEW_STEPS and not isinstance(rate, StepRate | SinusoidalRate):
        total += _step_by_step(rate, kernel, steps, now, youngest, oldest)
        youngest = np.clip(steps[-1], youngest, oldest)
    if rate.period is not None:
        cut = np.clip(_smooth_from(kernel, rate.period), youngest, oldest)
        total += _distant_past(rate, kernel, now, cut, oldest)
        oldest = cut
    if isinstance(rate, SinusoidalRate):
        total += _sinusoid(rate, kernel, now, youngest, oldest)
    else:
        total += _piece_by_piece(rate, kernel, now, youngest, oldest)
    return np.maximum(total, 0).reshape(shape)


def _areas(kernel: Interpolant, ages: Floats) -> Floats:
    """Integrals between neighbouring ages, each taken from the end that cancels less."""
    head, tail = kernel.head_and_tail(ages)
    return np.where(head[:, 1:] < tail[:, :-1], np.diff(head), -np.diff(tail))


def _flat_knots(kernel: Interpolant) -> Floats:
    """The knots up to where the kernel stops being a step function, as observed times give."""
    flat = (
        np.ptp(kernel(np.linspace(kernel.knots[:-1], kernel.knots[1:], 4, endpoint=False)), axis=0)
        == 0
    )
    return kernel.knots[: np.logical_and.accumulate(flat).sum() + 1]


def _step_by_step(
    rate: Rate, kernel: Interpolant, steps: Floats, now: Floats, youngest: Floats, oldest: Floats
) -> Floats:
    """Where the kernel is flat, the integral is its height times the mean number of arrivals."""
    heights, total = kernel((steps[1:] + steps[:-1]) / 2), np.zeros(now.size)
    for rows in chunks(now.size, steps.size):
        ages = np.clip(steps, youngest[rows, None], oldest[rows, None])
        total[rows] = -np.diff(rate.cumulative(now[rows, None] - ages)) @ heights
    return total


def chunks(rows: int, width: int) -> Iterator[slice]:
    at_once = max(1, _CHUNK // max(width, 1))
    return (slice(begin, begin + at_once) for begin in range(0, rows, at_once))


def _piece_by_piece(
    rate: Rate, kernel: Interpolant, now: Floats, youngest: Floats, oldest: Floats
) -> Floats:
    breaks = rate.breaks((now - oldest).min(), (now - youngest).max())
    first = np.searchsorted(breaks, now - oldest)
    width = int((np.searchsorted(breaks, now - youngest, "right") - first).max())
    breaks = np.append(breaks, np.full(width, np.inf))
    steps = isinstance(rate, StepRate)
    knots = np.empty(0) if steps else kernel.knots[kernel.knots < oldest.max()]
    knots = knots[knots > youngest.min()]
    total = np.empty(now.size)
    for rows in chunks(now.size, width + knots.size + 2):
        t, low, high = now[rows, None], youngest[rows, None], oldest[rows, None]
        own = t - breaks[first[rows, None] + np.arange(width)]
        cuts = np.hstack([low, high, own, np.broadcast_to(knots, (t.size, knots.size))])
        ages = np.sort(np.clip(cuts, low, high))
        if steps:
            levels = rate(t - (ages[:, 1:] + ages[:, :-1]) / 2)
            total[rows] = (levels * _areas(kernel, ages)).sum(axis=1)
        else:
            total[rows] = _smooth_rows(rate, kernel, t, ages)
    return total


def _smooth_rows(rate: Rate, kernel: Interpolant, now: Floats, ages: Floats) -> Floats:
    # Clipping has left many cells empty, so integrate only the others.
    row, cell = np.nonzero(np.diff(ages))
    t, cells = now[row], np.column_stack([ages[row, cell], ages[row, cell + 1]])
    parts = gauss_legendre(lambda age: rate(t - age) * kernel(age), cells)
    return np.bincount(row, parts, now.size).astype(float)


def _sinusoid(
    rate: SinusoidalRate, kernel: Interpolant, now: Floats, youngest: Floats, oldest: Floats
) -> Floats:
    """Expanding sin ω(t - age) leaves one running integral of exp(-iω age) that serves every t."""
    ages = np.column_stack([youngest, oldest])
    reach = oldest[oldest > youngest].max(initial=0.0)
    ends = np.minimum(ages, reach)
    knots = np.concatenate(
        [rate.breaks(0, reach), kernel.knots[kernel.knots < reach], ends.ravel()]
    )
    knots = np.unique(knots)
    cells = np.column_stack([knots[:-1], knots[1:]])
    parts = gauss_legendre(lambda age: np.exp(-1j * rate.frequency * age) * kernel(age), cells)
    wave = np.diff(np.append(0, np.cumsum(parts))[np.searchsorted(knots, ends)])[:, 0]
    swing = (np.exp(1j * rate.frequency * now) * wave).imag
    return np.asarray(rate.mean * _areas(kernel, ages)[:, 0] + rate.amplitude * swing)


def _smooth_from(kernel: Interpolant, period: float) -> float:
    """The age past which the kernel hardly changes in a period, and at least 50 periods."""
    slopes = np.abs(kernel.decline()((kernel.knots[1:] + kernel.knots[:-1]) / 2))
    steep = np.flatnonzero(slopes * period**2 > 1e-9 * abs(kernel.total))
    last_step = min(_flat_knots(kernel)[-1], kernel.knots[-2])
    return float(max(50 * period, last_step, kernel.knots[steep[-1] + 1] if steep.size else 0.0))


def _distant_past(
    rate: Rate, kernel: Interpolant, now: Floats, youngest: Floats, oldest: Floats
) -> Floats:
    """Old arrivals of a periodic rate count at their average rate, plus a term from each end.

    This is integration by parts; what it leaves out is of the order of slope × period².
    """
    assert rate.period is not None
    average = rate.cumulative(rate.period) / rate.period

    def surplus(t: Floats) -> Floats:
        phase = np.mod(t, rate.period or 0.0)
        return np.asarray(rate.cumulative(phase) - average * phase)

    one_period = np.union1d(rate.breaks(0, rate.period), [0, rate.period])
    centre = gauss_legendre(surplus, one_period) / rate.period
    ages = np.column_stack([youngest, oldest])
    ends = kernel(ages) * (surplus(now[:, None] - ages) - centre)
    return np.asarray(average * _areas(kernel, ages)[:, 0] - np.diff(ends)[:, 0])
