"""Let np.repeat and np.bincount take 64-bit integers in a browser, as they do elsewhere.

There NumPy indexes with 32 bits, so both refuse the counts that rng.poisson and pandas give.
python.js installs this for the students' own code. The package and the lectures do without it.
"""

from functools import wraps
from typing import Any

import numpy as np


def install() -> None:
    plain_repeat, plain_bincount = np.repeat, np.bincount

    @wraps(plain_repeat)
    def repeat(a: Any, repeats: Any, axis: int | None = None) -> Any:
        return plain_repeat(a, _narrowed(repeats, "np.repeat"), axis)

    @wraps(plain_bincount)
    def bincount(x: Any, /, weights: Any = None, minlength: int = 0) -> Any:
        return plain_bincount(_narrowed(x, "np.bincount"), weights, minlength)

    np.repeat, np.bincount = repeat, bincount


def _narrowed(values: Any, function: str) -> Any:
    """Wide integers in NumPy's index type. Anything else is left for NumPy to take or refuse."""
    wide = np.asarray(values)
    if wide.dtype.kind not in "iu" or np.can_cast(wide.dtype, np.intp):
        return values
    narrow = wide.astype(np.intp)
    too_large = wide[narrow != wide]
    if too_large.size:
        raise OverflowError(
            f"in a browser, {function} takes integers up to {np.iinfo(np.intp).max:,}, "
            f"got {too_large[0]:,}"
        )
    return narrow
