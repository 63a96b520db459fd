"""Rates given by a formula."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from .. import _validate as check
from .._validate import Floats
from ._numerics import Interpolant, solve_increasing
from .rates import MAX_BREAKS, Rate, between

try:
    from scipy.optimize.elementwise import find_minimum
except ImportError:  # In Pyodide's SciPy 1.14 the same routine has a private name.
    from scipy.optimize._chandrupatla import _chandrupatla_minimize  # type: ignore

    def find_minimum(f: Any, bracket: Any) -> Any:  # type: ignore
        return _chandrupatla_minimize(f, *bracket)


class SinusoidalRate(Rate):
    """``mean + amplitude * sin(frequency * t)`` at all times; the frequency is in radians.

    Parameters
    ----------
    mean : float
        The average number of arrivals per unit of time.
    amplitude : float
        The swing either side of the mean, which it must not exceed.
    frequency : float
        Radians per unit of time: ``2 * np.pi / 24`` for a daily cycle in hours.

    Attributes
    ----------
    mean, amplitude, frequency : float
        As given.
    support, period
        As for any `Rate`, whose methods it has.

    Notes
    -----
    Lecture 09 teaches the load that this rate brings, and lecture 11 staffs it.

    Examples
    --------
    >>> round(lk.SinusoidalRate(30, 20, 5).maximum(0, 1), 6)
    50.0
    """

    period: float

    def __init__(self, mean: float, amplitude: float, frequency: float) -> None:
        self.mean = check.at_least_zero("mean", mean)
        self.amplitude = check.number("amplitude", amplitude)
        self.frequency = check.positive("frequency", frequency)
        if abs(self.amplitude) > self.mean:
            raise ValueError("amplitude must not exceed mean, or the rate would be negative")
        self.period = 2 * np.pi / self.frequency

    def __repr__(self) -> str:
        return f"SinusoidalRate({self.mean:g}, {self.amplitude:g}, {self.frequency:g})"

    def breaks(self, a: float, b: float) -> Floats:
        quarter = self.period / 4
        size = (b - a) / quarter
        check.within_limit("the pieces of the rate", size, MAX_BREAKS, "shorten the time span")
        return between(quarter * np.arange(np.floor(a / quarter), np.ceil(b / quarter) + 1), a, b)

    def _value(self, t: Floats) -> Floats:
        return np.asarray(self.mean + self.amplitude * np.sin(self.frequency * t))

    def _cumulative(self, t: Floats) -> Floats:
        wave = 2 * self.amplitude / self.frequency * np.sin(self.frequency * t / 2) ** 2
        return np.asarray(self.mean * t + wave)

    def _inverse(self, y: Floats) -> Floats:
        if self.mean == 0:
            return np.full(y.shape, np.inf)
        cycles, rest = np.divmod(y, self.mean * self.period)
        grid = np.linspace(0, self.period, 4097)
        cell = np.searchsorted(self._cumulative(grid[1:-1]), rest)
        phase = solve_increasing(self._cumulative, self._value, rest, grid[cell], grid[cell + 1])
        return np.asarray(cycles * self.period + phase)


class _BoundedRate(Rate):
    """A formula on a finite support."""

    _breaks: Floats

    def __init__(self, support: ArrayLike) -> None:
        ends = check.increasing("support", support)
        if ends.size != 2:
            raise ValueError(f"support must be a pair (start, end), got {ends.size} values")
        self.support = (float(ends[0]), float(ends[1]))

    def breaks(self, a: float, b: float) -> Floats:
        return between(self._breaks, a, b)

    def _inside(self, t: Floats) -> check.Flags:
        return (t >= self.support[0]) & (t <= self.support[1])

    def _inverse(self, y: Floats) -> Floats:
        grid = np.union1d(self._breaks, np.linspace(*self.support, 2049))
        areas = np.maximum.accumulate(self._cumulative(grid))
        reachable = np.minimum(y, areas[-1])
        cell = np.searchsorted(areas[1:-1], reachable)
        t = solve_increasing(self._cumulative, self._value, reachable, grid[cell], grid[cell + 1])
        return np.where(y > areas[-1] * (1 + 1e-14), np.inf, t)


class PolynomialRate(_BoundedRate):
    """A polynomial, lowest power first, on ``support = (start, end)``.

    Parameters
    ----------
    coefficients : array
        Of 1, t, t², and so on. They give arrivals per unit of time, which must not be negative.
    support : (float, float)
        The start and end. The rate is zero outside them.

    Attributes
    ----------
    coefficients : ndarray
        A read-only copy of those given.
    support, period
        As for any `Rate`, whose methods it has.

    Notes
    -----
    Lecture 09 teaches the museum, whose rate is a parabola.

    Examples
    --------
    >>> round(lk.PolynomialRate([0, 80, -10], (0, 8)).cumulative(8), 2)
    853.33
    """

    def __init__(self, coefficients: ArrayLike, support: ArrayLike) -> None:
        super().__init__(support)
        terms = check.one_dimensional("coefficients", coefficients)
        if not terms.size:
            raise ValueError("coefficients must not be empty")
        self.coefficients = check.read_only(terms)
        self._polynomial = Polynomial(terms)
        self._integral = self._polynomial.integ(lbnd=np.clip(0.0, *self.support))
        turns = np.clip(self._polynomial.deriv().roots().real, *self.support)
        # The integrators treat each piece as a polynomial of low degree.
        cuts = np.linspace(*self.support, 2 if terms.size <= 8 else 4 * terms.size)
        self._breaks = np.union1d(turns, cuts)
        heights = self._polynomial(self._breaks)
        if heights.min() < -1e-12 * np.abs(heights).max():
            where = self._breaks[heights.argmin()]
            raise ValueError(f"coefficients give a negative rate at t = {where:g}; narrow support")

    def __repr__(self) -> str:
        return f"PolynomialRate({self.coefficients.tolist()}, {self.support})"

    def _value(self, t: Floats) -> Floats:
        heights = self._polynomial(np.clip(t, *self.support))
        return np.where(self._inside(t), np.maximum(heights, 0.0), 0.0)

    def _cumulative(self, t: Floats) -> Floats:
        return np.asarray(self._integral(np.clip(t, *self.support)))


class FunctionRate(_BoundedRate):
    """Any bounded, non-negative function on ``support = (start, end)``; jumps are allowed.

    The function is integrated adaptively from about 10,000 points, so a spike narrower than
    1/5,000 of the support can be missed.

    Parameters
    ----------
    function : callable
        From a time to arrivals per unit of time. It may be written for one time at a time; it is
        given whole arrays, which is faster, only if a trial shows that the answers are the same.
    support : (float, float)
        The start and end. The rate is zero outside them.

    Attributes
    ----------
    function : callable
        As given.
    support, period
        As for any `Rate`, whose methods it has.

    Notes
    -----
    Lecture 04 teaches rates that change with time.

    Examples
    --------
    >>> round(lk.FunctionRate(np.exp, (0, 1)).cumulative(1), 6)
    1.718282
    """

    def __init__(self, function: Callable[[Any], Any], support: ArrayLike) -> None:
        super().__init__(support)
        if not callable(function):
            raise TypeError(f"function must be callable, got {function!r:.60}")
        self.function = function
        knots = np.linspace(*self.support, 513)
        self._takes_arrays = _takes_arrays(function, knots[:-1:8] + np.diff(knots[::8]) / np.pi)
        self._last = self.support[1]
        try:
            self._evaluate(knots[-1:])
        except LookupError:
            # A table such as hourly[int(t)] has no entry for the very end.
            self._last -= min(1e-12 * np.abs(knots).max(), 1e-3 * np.ptp(knots))
        noise, finest = 1e-13 * self._evaluate(knots).max(), 1e-13 * np.ptp(knots)
        self._table = Interpolant.fit(self._evaluate, knots, noise=noise, finest=finest)
        self._area_at_zero = self._table.head(np.zeros(()))
        self._breaks = np.union1d(self._table.knots, self._summits())

    def __repr__(self) -> str:
        return f"FunctionRate({getattr(self.function, '__name__', 'function')}, {self.support})"

    def _evaluate(self, t: Floats) -> Floats:
        # Clipping makes a copy, which a function that does `t %= 24` is free to overwrite.
        times = np.clip(t.ravel(), self.support[0], self._last)
        if self._takes_arrays and times.size:
            values = self.function(times)
        else:
            values = [self.function(time) for time in times.tolist()]
        heights = check.nonnegative("the value of function", values)
        if heights.size != t.size:
            raise ValueError("function must return one number for each time")
        return heights.reshape(t.shape)

    def _summits(self) -> Floats:
        knots = self._table.knots
        grid = np.unique(np.linspace(knots[:-1], knots[1:], 5))
        heights = self._evaluate(grid)
        top = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
        if not top.size:
            return np.empty(0)
        bracket = (grid[top - 1], grid[top], grid[top + 1])
        found = find_minimum(lambda t: -self._evaluate(t), bracket)
        return np.where(np.isfinite(found.x), found.x, grid[top])

    def _value(self, t: Floats) -> Floats:
        return np.where(self._inside(t), self._evaluate(t), 0.0)

    def _cumulative(self, t: Floats) -> Floats:
        return np.asarray(self._table.head(t) - self._area_at_zero)


def _takes_arrays(function: Callable[[Any], Any], times: Floats) -> bool:
    """Whether an array of times gets the answers that the times would get one by one.

    Not raising is no proof: ``np.min([t, 24 - t])`` takes the minimum over all the times.
    """
    try:
        together = np.array(function(times.copy()), float)
    except Exception:
        # Written for one time, with `if` or the math module. A real fault is raised again later.
        return False
    if together.shape != times.shape:
        return False

    def agrees(alone: list[Any]) -> bool:
        noise = 1e-9 * np.abs(together).max()
        return np.allclose(np.ravel(alone), together, rtol=0, atol=noise)

    if not np.isfinite(together).all():
        return True  # So that the error names the value.
    with suppress(Exception):
        return agrees([function(time) for time in times.tolist()])
    # Written for arrays only, with `t.astype(int)` or a mask.
    if not agrees([function(np.array([time])) for time in times]):
        raise ValueError("the value of function at a time must not depend on the other times given")
    return True
