"""Queues that break the model in one known way: priorities, and work that no log shows."""

import heapq
from dataclasses import replace

import numpy as np
import pandas as pd

import lecturekit as lk

from .calls import EDGES
from .model import Model, draw_callers


def run_with_head_starts(
    arrivals: np.ndarray,
    services: np.ndarray,
    patience: np.ndarray,
    head_starts: np.ndarray,
    staff: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The waits and who left, if agents take whoever has the longest wait plus head start."""
    arrival, service, limit = arrivals.tolist(), services.tolist(), patience.tolist()
    place = (arrivals - head_starts).tolist()
    waits, left = patience.copy(), np.ones(arrivals.size, bool)
    # At an equal time, a change of staff comes first, then an ending, then an arrival.
    events = [(edge, 0, level) for edge, level in zip(EDGES.tolist(), staff.tolist(), strict=False)]
    events += [(time, 2, caller) for caller, time in enumerate(arrival)]
    heapq.heapify(events)
    queue, busy, on_duty = [], 0, 0
    while events:
        now, kind, which = heapq.heappop(events)
        if kind == 0:
            on_duty = which
        elif kind == 1:
            busy -= 1
        else:
            heapq.heappush(queue, (place[which], which))
        while queue and busy < on_duty:
            _, caller = heapq.heappop(queue)
            if now - arrival[caller] <= limit[caller]:
                waits[caller], left[caller] = now - arrival[caller], False
                busy += 1
                heapq.heappush(events, (now + service[caller], 1, caller))
    return waits, left


def simulated_log(
    model: Model, busyness: np.ndarray, after_call: float, other_work: float
) -> pd.DataFrame:
    """The log of a centre with a fixed rota, whose agents do work that the log does not show.

    There is a day for each factor in `busyness`, which multiplies the rate of calls.
    Each call is followed by `after_call` minutes of work, on average. Other jobs, of 2 minutes on
    average, come at `other_work` times the usual rate of calls, and are done if an agent is free.
    """
    rng = np.random.default_rng(1999)
    job_rate = lk.StepRate(EDGES, other_work * model.rate(EDGES[:-1]))
    logs = []
    for day, factor in enumerate(busyness):
        rate = lk.StepRate(EDGES, factor * model.rate(EDGES[:-1]))
        arrivals, talk, patience = draw_callers(replace(model, rate=rate), rng)
        jobs = lk.simulate_arrivals(job_rate, EDGES[-1], rng=rng)
        run = lk.run_queue(
            np.append(arrivals, jobs),
            np.append(talk + rng.exponential(after_call, talk.size), rng.exponential(2, jobs.size)),
            lk.Schedule(EDGES, model.staff),
            patience=np.append(patience, np.zeros(jobs.size)),
        )
        waits, left = run.waits[: talk.size], run.abandoned[: talk.size]
        columns = {"day": day, "arrival": arrivals, "wait": waits, "service": talk, "left": left}
        logs.append(pd.DataFrame(columns))
    return pd.concat(logs, ignore_index=True)
