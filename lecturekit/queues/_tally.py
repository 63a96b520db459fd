"""From simulated customers to estimates with limits."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import special

from .._validate import Floats, Ints
from ._lockstep import Customers

# The rows of a tally. LATE is those who do not start in time, and WAIT is the sum of the waits.
ARRIVALS, DELAYED, LATE, LOST, WAIT = range(5)
_FEWEST_WITH_WAITS = 10


def tally(blocks: Iterable[Customers], edges: Floats, rows: int, within: float) -> Floats:
    """The five totals by bin and replication. Two more bins lie outside the ends of ``edges``."""
    totals = np.zeros((5, edges.size + 1, rows))
    for block in blocks:
        ends = [block.arrivals[0].min(), block.arrivals[-1].max()]
        first, last = np.searchsorted(edges, ends, "right")
        cell = np.tile(np.arange(rows), (len(block.arrivals), 1))
        if last - first <= 8:
            for edge in edges[first:last]:
                cell += rows * (block.arrivals >= edge)
        else:
            cell += rows * np.searchsorted(edges[first:last], block.arrivals, "right")
        touched = totals[:, first : last + 1]
        size = touched[0].size
        touched[ARRIVALS] += np.bincount(cell[block.real], minlength=size).reshape(-1, rows)
        touched[DELAYED:] += delay_totals(block, cell, size, within).reshape(4, -1, rows)
    return totals


def delay_totals(block: Customers, cell: Ints, size: int, within: float) -> Floats:
    """DELAYED, LATE, LOST and WAIT for each of ``size`` cells."""
    delayed = np.flatnonzero(block.real & (block.offers > block.arrivals))
    offers, deadlines = block.offers.take(delayed), block.deadlines.take(delayed)
    waits, lost = np.minimum(offers, deadlines) - block.arrivals.take(delayed), offers > deadlines
    weights, cells = (None, lost | (waits > within), lost, waits), cell.take(delayed)
    return np.array([np.bincount(cells, weight, size) for weight in weights], float)


def sums(totals: Floats) -> Floats:
    """Of n, x, n², nx, x² and x > 0 along the last axis, for the arrivals n and each total x."""
    n, x = np.broadcast_arrays(totals[:1], totals)
    with np.errstate(invalid="ignore"):
        return np.array([part.sum(axis=-1) for part in (n, x, n * n, n * x, x * x, x > 0)])


def estimates(summed: Floats, rows: int, *, service_level: bool) -> pd.DataFrame:
    """A row for each bin, from the `sums` over ``rows`` independent days."""
    columns = {"arrivals": summed[0, ARRIVALS] / rows}
    for name, short, measure in (
        ("delay_probability", "delay", DELAYED),
        ("abandon_probability", "abandon", LOST),
    ):
        names = (name, f"{short}_low", f"{short}_high")
        columns.update(zip(names, share_limits(summed[:, measure], rows), strict=True))
    names = ("mean_wait", "wait_low", "wait_high")
    columns.update(zip(names, _wait_limits(summed[:, WAIT], rows), strict=True))
    if service_level:
        late, low, high = share_limits(summed[:, LATE], rows)
        columns.update(
            service_level=1 - late, service_level_low=1 - high, service_level_high=1 - low
        )
    return pd.DataFrame(columns)


def missing_limits(table: pd.DataFrame, rows: int) -> str:
    """Why some rows of `estimates` have a mean wait without limits; empty if none has."""
    if not (table["wait_low"].isna() & table["mean_wait"].notna()).any():
        return ""
    return (
        f"wait_low and wait_high are NaN where fewer than {min(rows, _FEWEST_WITH_WAITS)} "
        "replications had any wait: so few do not show how long waits can be. Raise replications."
    )


def share_limits(
    summed: Floats, rows: int, level: float = 0.975, stretch: float = 1.0
) -> tuple[Floats, Floats, Floats]:
    """Wilson's interval at the effective sample size, which stays open at 0 and at 1.

    Each limit has the one-sided ``level``, for a variance ``stretch`` times that of the estimate.
    """
    (ratio, variance), days = _ratio(summed, rows), summed[5]
    # Misses come in clusters of very unequal size, so a day with any tells about half as much
    # about the variance as a normal observation would, and a day with none tells nothing.
    freedom = np.minimum(np.where(days > 0, days / 2 + 1, np.inf), rows - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = ratio * (1 - ratio)
        size = np.where(variance * spread > 0, spread / variance, np.minimum(summed[0], rows))
        pull = stretch * special.stdtrit(freedom, level) ** 2 / size
        centre = (ratio + pull / 2) / (1 + pull)
        reach = np.sqrt(pull * spread + pull**2 / 4) / (1 + pull)
    return ratio, np.clip(centre - reach, 0, ratio), np.clip(centre + reach, ratio, 1)


def _wait_limits(summed: Floats, rows: int) -> tuple[Floats, Floats, Floats]:
    """Student's interval for the logarithm. Only the days with a wait say how waits vary."""
    (ratio, variance), days = _ratio(summed, rows), summed[5]
    with np.errstate(all="ignore"):
        factor = np.exp(special.stdtrit(days - 1, 0.975) * np.sqrt(variance) / ratio)
    factor = np.where(days < min(rows, _FEWEST_WITH_WAITS), np.nan, factor)
    factor = np.where(np.isinf(ratio), 1.0, factor)
    return ratio, ratio / factor, ratio * factor


def _ratio(summed: Floats, rows: int) -> tuple[Floats, Floats]:
    """The ratio estimate, and its variance by the delta method."""
    n, x, nn, nx, xx, _ = summed
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = x / n
        return ratio, np.maximum(xx - 2 * ratio * nx + ratio**2 * nn, 0) / n**2 * rows / (rows - 1)
