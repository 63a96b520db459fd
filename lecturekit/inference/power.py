"""Run the four Poisson tests on many simulated paths."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from .. import _validate as check
from .._validate import Floats, Ints, Seed
from ..arrivals.processes import BaseProcess, as_base
from ..arrivals.simulation import base_points, checked_replications
from ._kolmogorov import ks_pvalue, ks_statistic
from ._transforms import CONDITIONAL, METHODS, equal_counts, standard

MAX_POINTS = 1_000_000_000
MAX_HORIZON = 5_000_000


def power_study(
    base: BaseProcess | None,
    *,
    horizon: float = 200,
    replications: int = 10_000,
    alpha: float = 0.05,
    resolution: float = 0.0,
    unround: bool = False,
    rng: Seed = None,
) -> pd.DataFrame:
    """How often each test rejects ``base`` (None is Poisson), seen at rate 1 on [0, horizon].

    The table has a row for each method, and the columns ``power``, ``mean_pvalue``, and
    ``ci_low`` and ``ci_high``, an exact 95% interval for the power. All four tests see the same
    paths, as one interval; a path with no arrivals has p-value 1. With ``resolution`` the times
    are truncated to that tick first, and with ``unround`` they then get uniform noise.

    >>> lk.power_study(lk.Renewal(lk.fit_moments(1, 2)), rng=1).power.round(1).to_dict()
    {'lewis': 0.9, 'standard': 0.6, 'log': 0.6, 'cu': 0.3}
    """
    alpha = check.probability("alpha", alpha)
    pvalues = simulated_pvalues(
        _paths(base, horizon, replications, resolution, unround, rng), horizon
    )
    rows = []
    for row in pvalues:
        rejected = int((row <= alpha).sum())
        low, high = stats.binomtest(rejected, row.size).proportion_ci()
        rows.append((rejected / row.size, row.mean(), low, high))
    columns = ["power", "mean_pvalue", "ci_low", "ci_high"]
    return pd.DataFrame(rows, index=pd.Index(METHODS, name="method"), columns=columns)


def average_ecdf(
    base: BaseProcess | None,
    *,
    horizon: float = 200,
    replications: int = 10_000,
    resolution: float = 0.0,
    unround: bool = False,
    rng: Seed = None,
) -> pd.DataFrame:
    """The ECDF of each test's uniforms, averaged over the paths that have arrivals.

    The table has a column for each method and a row for x = 0, 0.005, ..., 1. The arguments
    are those of `power_study`.

    >>> lk.average_ecdf(None, replications=500, rng=1).loc[0.5].round(1).tolist()
    [0.5, 0.5, 0.5, 0.5]
    """
    steps, paths = 200, 0
    mass = np.zeros((len(METHODS), steps + 1))
    for points, counts in _paths(base, horizon, replications, resolution, unround, rng):
        for members, indices in equal_counts(counts):
            paths += members.size
            for row, uniforms in zip(mass, _uniforms(points[indices], horizon), strict=True):
                cells = np.ceil(uniforms.ravel() * steps).astype(int)
                row += np.bincount(cells, minlength=steps + 1) / indices.shape[1]
    if not paths:
        raise ValueError("no path had an arrival; lengthen horizon")
    grid = pd.Index(np.arange(steps + 1) / steps, name="x")
    return pd.DataFrame(mass.cumsum(axis=1).T / paths, index=grid, columns=list(METHODS))


def simulated_pvalues(chunks: Iterator[tuple[Floats, Ints]], horizon: float) -> Floats:
    """A row of p-values for each method, from chunks of paths as `base_points` gives them."""
    pvalues = []
    for points, counts in chunks:
        statistics = np.zeros((len(METHODS), counts.size))
        for members, indices in equal_counts(counts):
            statistics[:, members] = [ks_statistic(u) for u in _uniforms(points[indices], horizon)]
        pvalues.append([ks_pvalue(row, counts.astype(float)) for row in statistics])
    return np.hstack(pvalues)


def _uniforms(times: Floats, horizon: float) -> Iterator[Floats]:
    positions = times / horizon
    for method in METHODS:
        uniforms = standard(times) if method == "standard" else CONDITIONAL[method](positions)
        yield np.sort(uniforms) if method in ("standard", "log") else uniforms


def _paths(
    base: BaseProcess | None,
    horizon: float,
    replications: int,
    resolution: float,
    unround: bool,
    rng: Seed,
) -> Iterator[tuple[Floats, Ints]]:
    horizon, rows = check.positive("horizon", horizon), checked_replications(replications)
    resolution, random = check.at_least_zero("resolution", resolution), check.generator(rng)
    check.within_limit("horizon", horizon, MAX_HORIZON, "shorten it")
    check.within_limit("horizon × replications", horizon * rows, MAX_POINTS, "lower either")
    if unround and not resolution:
        raise ValueError("unround needs a positive resolution")
    # The noise has its own stream, so one seed gives the same paths raw, rounded and un-rounded.
    noise = random.spawn(1)[0]
    for points, counts in base_points(as_base(base), horizon, rows, random):
        if resolution:
            points = np.floor(points / resolution) * resolution
        if unround:
            points += np.minimum(resolution, horizon - points) * noise.random(points.size)
            for _, indices in equal_counts(counts):
                points[indices] = np.sort(points[indices])
        yield points, counts
