"""The Kolmogorov-Smirnov statistic and its p-value, for many samples of one size at once.

``scipy.stats.kstwo.sf`` is exact but loops in Python. These p-values are within 1e-4 of it.
"""

import math

import numpy as np
from scipy import special

from .._validate import Floats

_SERIES_FROM = 40
_FACTORIALS = special.factorial(np.arange(_SERIES_FROM))


def ks_statistic(ordered: Floats) -> Floats:
    """The largest distance between the ECDF of each sorted row and the uniform CDF."""
    n = ordered.shape[-1]
    above = ordered - np.arange(n) / n
    return np.asarray(np.maximum(above.max(axis=-1), 1 / n - above.min(axis=-1)))


def ks_pvalue(statistic: Floats, n: Floats) -> Floats:
    """P(D_n ≥ statistic) for flat arrays; 1 where the sample is empty."""
    cdf = np.zeros(statistic.shape)
    large = n >= _SERIES_FROM
    cdf[large] = _pelz_good(statistic[large], n[large])
    for size in np.unique(n[~large & (n > 0)]):
        cdf[n == size] = _durbin(statistic[n == size], int(size))
    return np.clip(1 - cdf, 0, 1)


def _pelz_good(statistic: Floats, n: Floats) -> Floats:
    """Pelz and Good's (1976) expansion of the CDF, to the term in n^(-3/2)."""
    z = np.clip(statistic * np.sqrt(n), 0.1, 3.5)
    z2 = z * z
    z4, z6 = z2 * z2, z2 * z2 * z2
    k = np.arange(1, 10)
    half, whole = (np.pi * (k - 0.5)) ** 2, (np.pi * k) ** 2
    # Power sums of the two theta series.
    h0, h1, h2, h3 = half ** np.arange(4)[:, None] @ np.exp(-np.outer(half, 0.5 / z2))
    w1, w2 = whole ** np.arange(1, 3)[:, None] @ np.exp(-np.outer(whole, 0.5 / z2))
    second = (6 * z6 + 2 * z4) * h0 + (2 * z4 - 5 * z2) * h1 + (1 - 2 * z2) * h2
    third = (5 - 30 * z2) * h3 + (212 * z4 - 60 * z2) * h2 + (135 * z4 - 96 * z6) * h1
    third -= (30 * z6 + 90 * z4 * z4) * h0
    terms = (
        h0 / z,
        (h1 - z2 * h0) / (6 * z4),
        second / (72 * z6 * z) - w1 / (36 * z2 * z),
        third / (6480 * z6 * z4) + (3 * z2 * w1 - w2) / (216 * z6),
    )
    root = np.sqrt(n)
    series = terms[0] + (terms[1] + (terms[2] + terms[3] / root) / root) / root
    return np.where(z >= 3.5, 1.0, np.sqrt(2 * np.pi) * series)


def _durbin(statistic: Floats, n: int) -> Floats:
    """The exact CDF as an entry of a matrix power (Durbin 1973), batched by matrix size."""
    # Past this bound the p-value is below 2 exp(-16), by the DKW inequality.
    near = n * statistic**2 < 8
    cdf = np.where(near, 0.0, 1.0)
    bands = np.floor(n * statistic).astype(int) + 1
    for k in np.unique(bands[near]):
        size = 2 * k - 1
        steps = np.subtract.outer(np.arange(size), np.arange(size)) + 1
        members = np.flatnonzero(near & (bands == k))
        for batch in np.array_split(members, members.size // 2000 + 1):
            h = k - n * statistic[batch]
            powers = h[:, None] ** np.arange(1, size + 1)
            matrices = np.tile((steps >= 0).astype(float), (batch.size, 1, 1))
            matrices[:, :, 0] -= powers
            matrices[:, -1, :] -= powers[:, ::-1]
            matrices[:, -1, 0] += np.maximum(2 * h - 1, 0) ** size
            matrices /= _FACTORIALS[np.maximum(steps, 0)]
            middle = np.linalg.matrix_power(matrices, n)[:, k - 1, k - 1]
            cdf[batch] = middle * (math.factorial(n) / n**n)
    return cdf
