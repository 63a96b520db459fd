"""Staffing for a week of quarter hours, at loads from 50 to 5,000."""

from functools import partial

import numpy as np
from pyworkforce.queuing import ErlangC

from .timing import Row, timed
from .workloads import LOADS, levels

# Time is in minutes. 80% within no time at all is a delay probability of 20%.
CASES = [
    ("Erlang C staffing", 1e-12, {"delay_probability": 0.2}),
    ("Service-level staffing", 20 / 60, {"service_level": 0.8, "within": 20 / 60}),
]


def with_pyworkforce(within):
    queues = (
        ErlangC(transactions=5 * load, aht=3, asa=within, interval=15) for load in LOADS.tolist()
    )
    return [queue.required_positions(0.8)["raw_positions"] for queue in queues]


def compare():
    for work, within, targets in CASES:
        seconds, servers = timed(partial(levels, **targets), 50)
        theirs, positions = timed(partial(with_pyworkforce, within))
        np.testing.assert_array_equal(servers, positions)
        yield Row(work, "pyworkforce", seconds, theirs, 500)
