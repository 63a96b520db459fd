"""Piecewise-polynomial tables and root finding, for functions with no closed-form integral.

SciPy's ``quad`` takes one integral at a time, and ``PPoly`` overflows on the very wide cells that
a heavy tail needs. A table is built once and then answers arrays of integrals.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import polynomial

from .._validate import Floats, Ints

Function: TypeAlias = Callable[[Floats], Floats]

_DEGREE = 9
_NODES = (1 - np.cos(np.linspace(0, np.pi, _DEGREE + 1))) / 2
_PROBES = (_NODES[1:] + _NODES[:-1]) / 2
_VANDERMONDE = polynomial.polyvander(_NODES, _DEGREE)
_POWERS = np.arange(1, _DEGREE + 2)[:, None]
_MAX_CELLS = 10_000


class Interpolant:
    """A function that is zero outside ``knots`` and a polynomial on each cell between them.

    Column j of ``coefficients`` is in the fraction of cell j passed, lowest power first.
    """

    def __init__(self, knots: Floats, coefficients: Floats) -> None:
        self.knots, self._widths, self._coefficients = knots, np.diff(knots), coefficients
        self._integrals = coefficients / _POWERS[: len(coefficients)] * self._widths
        areas = self._integrals.sum(axis=0)
        self._before = np.concatenate([[0.0], np.cumsum(areas)])
        # Summed from the far end, so that a thin tail keeps its relative accuracy.
        self._after = np.concatenate([np.cumsum(areas[::-1])[::-1], [0.0]])
        self.total = float(self._before[-1])

    @classmethod
    def fit(
        cls, function: Function, knots: Floats, *, noise: float, finest: float
    ) -> "Interpolant":
        """Halve cells until the error is below ``noise`` or 1e-10 of the function's size."""
        left, right = knots[:-1], knots[1:]
        lefts, columns = [], []
        while left.size:
            width = right - left
            points = left + width * np.concatenate([_NODES, _PROBES])[:, None]
            # One-sided values at the ends, so that a jump on a knot needs no refining.
            points[0], points[_DEGREE] = np.nextafter(left, right), np.nextafter(right, left)
            values = function(points.ravel()).reshape(points.shape)
            coefficients = np.linalg.solve(_VANDERMONDE, values[: _DEGREE + 1] - values[0])
            coefficients[0] = values[0]
            fitted = polynomial.polyval(_PROBES, coefficients).T
            error = np.abs(fitted - values[_DEGREE + 1 :]).max(axis=0)
            done = error <= np.maximum(1e-10 * np.abs(values).max(axis=0), noise)
            # Where the function is steep, rounding its argument is noise too.
            done |= error * width <= 16 * np.spacing(np.abs(right)) * np.ptp(values, axis=0)
            done |= width <= np.maximum(finest, 1e-13 * np.abs(right))
            lefts.append(left[done])
            columns.append(coefficients[:, done])
            middle = (left + width / 2)[~done]
            left, right = np.append(left[~done], middle), np.append(middle, right[~done])
            if left.size > max(_MAX_CELLS, 16 * knots.size):
                raise ValueError("the function is too rough to integrate; smooth it or bin it")
        starts = np.concatenate(lefts)
        order = np.argsort(starts)
        return cls(np.append(starts[order], knots[-1]), np.hstack(columns)[:, order])

    def __call__(self, x: Floats) -> Floats:
        inside = (x >= self.knots[0]) & (x <= self.knots[-1])
        return np.where(inside, _horner(self._coefficients, *self._locate(x)), 0.0)

    def head(self, x: Floats) -> Floats:
        """The integral up to x."""
        return self.head_and_tail(x)[0]

    def head_and_tail(self, x: Floats) -> tuple[Floats, Floats]:
        """The integrals up to x and beyond it."""
        cell, fraction = self._locate(x)
        part = fraction * _horner(self._integrals, cell, fraction)
        tail = np.where(x >= self.knots[-1], 0.0, self._after[cell] - part)
        return self._before[cell] + part, tail

    def decline(self) -> "Interpolant":
        """Minus the derivative."""
        slopes = self._coefficients[1:] * _POWERS[: len(self._coefficients) - 1] / self._widths
        return Interpolant(self.knots, -slopes if slopes.size else np.zeros((1, self._widths.size)))

    def drops(self) -> tuple[Floats, Floats]:
        """The knots where a function that starts from 1 jumps down, and by how much.

        For a survival function these are the atoms, which `decline` leaves out.
        """
        before = np.append(1.0, self._coefficients.sum(axis=0))
        sizes = before - np.append(self._coefficients[0], 0.0)
        return self.knots[sizes > 1e-12], sizes[sizes > 1e-12]

    def after_steps(self, starts: Floats, heights: Floats) -> "Interpolant":
        """This function, preceded by flat cells that begin at ``starts``."""
        flat = np.zeros((len(self._coefficients), starts.size))
        flat[0] = heights
        return Interpolant(np.append(starts, self.knots), np.hstack([flat, self._coefficients]))

    def inverse_head(self, area: Floats) -> Floats:
        """The first x with ``head(x) >= area``, for a function that is never negative."""
        cell = np.clip(np.searchsorted(self._before, area) - 1, 0, self._widths.size - 1)
        return solve_increasing(self.head, self, area, self.knots[cell], self.knots[cell + 1])

    def _locate(self, x: Floats) -> tuple[Ints, Floats]:
        x = np.clip(x, self.knots[0], self.knots[-1])
        cell = np.minimum(np.searchsorted(self.knots, x, side="right") - 1, self._widths.size - 1)
        return cell, (x - self.knots[cell]) / self._widths[cell]


def _horner(coefficients: Floats, cell: Ints, fraction: Floats) -> Floats:
    result: Floats = coefficients[-1][cell]
    for row in coefficients[-2::-1]:
        result *= fraction
        result += row[cell]
    return result


def solve_increasing(
    function: Function, derivative: Function, target: Floats, low: Floats, high: Floats
) -> Floats:
    """Solve ``function(x) = target`` inside [low, high] by Newton's method with bisection."""
    shape = np.shape(target)
    target, low, high = (np.array(np.broadcast_to(a, shape)).ravel() for a in (target, low, high))
    roots = np.empty_like(target)
    pending, x = np.arange(target.size), (low + high) / 2
    for attempt in range(200):
        excess = function(x) - target
        low, high = np.where(excess < 0, x, low), np.where(excess < 0, high, x)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            newton = x - excess / derivative(x)
        # Newton can cycle inside the bracket; plain bisection from the 30th step cannot.
        usable = (newton >= low) & (newton <= high) & (attempt < 30)
        previous, x = x, np.where(usable, newton, (low + high) / 2)
        roots[pending] = x
        moving = np.abs(x - previous) > 1e-14 * np.abs(x)
        if not moving.any():
            break
        pending = pending[moving]
        x, target, low, high = (a[moving] for a in (x, target, low, high))
    return roots.reshape(shape)


def gauss_legendre(function: Function, knots: Floats) -> Floats:
    """Integrate along the last axis of ``knots``, with eight points between each pair."""
    left, width = knots[..., :-1], np.diff(knots)
    total = sum(weight * function(left + node * width) for node, weight in _GAUSS)
    return np.asarray((total * width).sum(axis=-1))


_GAUSS = [((x + 1) / 2, w / 2) for x, w in zip(*np.polynomial.legendre.leggauss(8), strict=True)]
