"""The M/M/s+G queue in steady state. The unit of time is the mean service time.

With s servers, load a and H(x) = E[min(patience, x)], the wait that an arrival who finds every
server busy would need has a density proportional to exp(a H(x) - s x) (Baccelli and Hebuterne).
Everything follows from three numbers: that density at 0 and at a given time, each over s, and the
chance of needing longer than that time.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from .._validate import Floats, Ints
from ..arrivals._numerics import gauss_legendre
from ..arrivals.distributions import Distribution, is_exponential, survival_table
from ._targets import Targets

# From servers, load and a time to the three numbers above.
WaitLaw: TypeAlias = Callable[[Floats, Floats, Floats | float], tuple[Floats, Floats, Floats]]

_BETAS = np.geomspace(8, 1e-3, 64)
_HALFIN_WHITT = 1 / (1 + _BETAS * special.ndtr(_BETAS) * np.exp(_BETAS**2 / 2) * np.sqrt(2 * np.pi))


def measures(
    s: Floats, a: Floats, law: WaitLaw | None, within: Floats | float
) -> tuple[Floats, Floats, Floats, Floats]:
    """The chances of waiting, of not starting in time and of abandoning, and the occupancy."""
    full = blocking(s, a)
    with np.errstate(all="ignore"):
        if law is None:
            waits = delay(full, all_busy_share(s, a, 0.0))
            late, lost = waits * np.exp(-np.maximum(s - a, 0) * within), np.zeros(waits.shape)
        else:
            at_zero, at_time, beyond = law(np.maximum(s, 1), a, within)
            waits = delay(full, at_zero)
            # Of those who wait, s / a times each of these start in time, and start at all.
            served = np.array([at_time - at_zero + 1 - beyond, 1 - at_zero])
            late, lost = waits * (1 - np.where(a > 0, np.clip(s / a * served, 0, 1), 0))
        return waits, late, lost, np.minimum(a * (1 - lost) / s, 1)


def fewest_servers(a: Floats, targets: Targets, law: WaitLaw | None) -> Ints:
    """For a flat array of loads. Gallop out from the square-root rule, and then bisect."""
    probe = np.ceil(np.maximum(a + _safety(a, targets) * np.sqrt(a), a / targets.occupancy))
    too_few, enough = np.zeros_like(a), np.where(a > 0, np.inf, 0.0)
    pending, stride = np.flatnonzero(a > 0), 1
    while pending.size:
        s = probe[pending]
        met = targets.met(*measures(s, a[pending], law, targets.within))
        enough[pending[met]], too_few[pending[~met]] = s[met], s[~met]
        middle = np.floor((too_few[pending] + enough[pending]) / 2)
        probe[pending] = np.where(
            met, np.maximum(s - stride, middle), np.minimum(s + stride, middle)
        )
        pending, stride = pending[enough[pending] - too_few[pending] > 1], 2 * stride
    return enough.astype(int)


def _safety(a: Floats, targets: Targets) -> Floats:
    """The β at which a large Erlang C queue just meets the targets on waiting."""
    # P(wait > t) is about α(β) exp(-β t √a), so each β suits one value of t √a.
    suits = np.maximum.accumulate(np.log(_HALFIN_WHITT / targets.late) / _BETAS)
    for_delay = np.interp(targets.delay, _HALFIN_WHITT, _BETAS)
    return np.maximum(for_delay, np.interp(targets.within * np.sqrt(a), suits, _BETAS))


def wait_law(patience: Distribution | None, mean_service: float) -> WaitLaw | None:
    """None if nobody abandons."""
    if patience is None:
        return None
    if is_exponential(patience):
        return exponential_law(mean_service / patience.mean())
    return _general_law(patience, mean_service)


def exponential_law(ratio: Floats | float) -> WaitLaw:
    """``ratio`` is the abandonment rate over the service rate, and must be positive."""

    def law(s: Floats, a: Floats, t: Floats | float) -> tuple[Floats, Floats, Floats]:
        # From time t on, the law is that of a queue whose load is thinned to those still willing.
        willing = a * np.exp(-ratio * t)
        at_zero = all_busy_share(s, a, ratio)
        afresh = all_busy_share(s, willing, ratio) if np.any(t) else at_zero
        light = np.exp((a * special.exprel(-ratio * t) - s) * t) * at_zero / afresh
        later, ever = (special.gammainc(s / ratio, load / ratio) for load in (willing, a))
        beyond = np.where(a < s, light, later / ever)
        return at_zero, beyond * afresh, beyond

    return law


def _general_law(patience: Distribution, unit: float) -> WaitLaw:
    survival, mean = survival_table(patience), patience.mean() / unit
    # H has a corner at each atom, and every heavy atom is among these quantiles.
    corners = np.unique(patience.ppf(np.linspace(0, 1, 33))) / unit

    def law(s: Floats, a: Floats, t: Floats | float) -> tuple[Floats, Floats, Floats]:
        s, a, t = (column[:, None] for column in np.broadcast_arrays(s, a, t))

        def exponent(x: Floats) -> Floats:
            return a * survival.head(x * unit) / unit - s * x

        # The exponent is concave, so cells may widen steadily on both sides of its summit.
        summit = np.where(a > s, patience.ppf(1 - s / np.maximum(a, s)) / unit, 0.0)
        top, reach = exponent(summit), (a * mean + 40) / s
        steps = np.geomspace(0.5 / np.maximum(a, s)[:, 0], reach[:, 0], 28, axis=1)
        cuts = [0 * s, t, summit, summit - steps, summit + steps, corners + 0 * s]
        knots = np.sort(np.clip(np.hstack(cuts), 0, reach))
        cells = np.stack([knots[:, :-1].T, knots[:, 1:].T], axis=-1)
        areas = gauss_legendre(lambda x: np.exp(exponent(x) - top), cells).T
        total = areas.sum(axis=1, keepdims=True)
        at_zero, at_time = (np.exp(exponent(x) - top) / (s * total) for x in (0 * t, t))
        return at_zero[:, 0], at_time[:, 0], (areas * (knots[:, :-1] >= t) / total).sum(axis=1)

    return law


def _poisson_term(k: Floats, mean: Floats) -> Floats:
    return np.asarray(np.exp(special.xlogy(k, mean) - mean - special.gammaln(k + 1)))


def blocking(s: Floats, a: Floats) -> Floats:
    tail = special.gammaincc(s + 1, a)
    lost = np.array(_poisson_term(s, a) / np.maximum(tail, 1e-200))
    swamped = tail < 1e-200
    if swamped.any():
        # Both parts underflow in deep overload, where 1/B = 1 + s/a + s(s-1)/a² + ... is quick.
        left, load = s[swamped], a[swamped]
        term, total = np.ones_like(left), np.ones_like(left)
        while term.max() > 1e-17:
            term, left = term * np.maximum(left, 0) / load, left - 1
            total += term
        lost[swamped] = 1 / total
    return np.where(s == 0, 1.0, np.minimum(lost, 1))


def kummer(a: int, b: Floats, z: Floats, where: Any) -> Floats:
    return np.asarray(special.hyp1f1(a, np.where(where, b, 3.0), np.where(where, z, 0.0)))


def all_busy_share(s: Floats, a: Floats, ratio: Floats | float) -> Floats:
    """P(N = s | N ≥ s) in steady state."""
    with np.errstate(all="ignore"):
        patient = np.where(a < s, 1 - a / s, 0.0)
        if not np.any(ratio):
            return patient
        x, y = s / ratio, a / ratio
        heavy = _poisson_term(x, y) / np.where(s > 0, special.gammainc(x, y), 1.0)
        return np.where(ratio == 0, patient, np.where(y < x, 1 / kummer(1, x + 1, y, y < x), heavy))


def delay(full: Floats, share: Floats) -> Floats:
    """P(N ≥ s), from Erlang B and P(N = s | N ≥ s)."""
    return np.asarray(full / (full + (1 - full) * share))
