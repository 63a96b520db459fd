"""The starting notebook's model: fit it to a log, simulate it, and measure a log."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import lecturekit as lk

from .calls import EDGES

MEASURES = ["Waiting (%)", "Mean wait (s)", "Abandoning (%)"]
HOURS = np.arange(EDGES.size - 1)
SOON = 2.5 / 60  # after a start, by when a slightly late record of the last call has ended


@dataclass(frozen=True)
class Model:
    rate: lk.StepRate
    service: Any
    patience: Any  # None if nobody gives up
    staff: np.ndarray  # for each hour
    recorded: np.ndarray | None = None  # arrival times to replay, in place of the rate


def fit(log: pd.DataFrame, spare_staff: np.ndarray | None = None) -> Model:
    """An hour in which nobody was kept waiting takes its staff from `spare_staff`."""
    counts, _ = np.histogram(log["arrival"], EDGES)
    served = with_number_talking(log)
    staff = served[served["wait"] > 0].groupby("hour")["talking"].mean().reindex(HOURS)
    if spare_staff is not None:
        staff = staff.fillna(pd.Series(spare_staff))
    return Model(
        rate=lk.StepRate(EDGES, counts / log["day"].nunique() / 60),
        service=lk.fit_durations(served["service"]),
        patience=fit_patience(log),
        staff=staff.clip(lower=1).round().astype(int).to_numpy(),
    )


def fit_patience(log: pd.DataFrame) -> lk.EmpiricalDuration:
    delayed = log[log["wait"] > 0]
    return lk.fit_durations(delayed["wait"], censored=~delayed["left"])


def with_number_talking(log: pd.DataFrame) -> pd.DataFrame:
    """Those served, with the hour in which each began and the number then in service."""
    served = log[~log["left"]]
    days_before = pd.factorize(served["day"])[0]
    start = (served["arrival"] + served["wait"]).to_numpy()
    hour = np.minimum((start + SOON - EDGES[0]) // 60, HOURS[-1]).astype(int)
    start = start + 2880 * days_before  # one clock, on which no two days overlap
    begun = np.searchsorted(np.sort(start), start + SOON)
    ended = np.searchsorted(np.sort(start + served["service"].to_numpy()), start + SOON)
    return served.assign(hour=hour, talking=begun - ended)


def draw_callers(model: Model, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """A day's arrivals, services and patiences. Quantiles give every model the same luck."""
    if model.recorded is None:
        arrivals = lk.simulate_arrivals(model.rate, EDGES[-1], rng=rng)
    else:
        arrivals = model.recorded
    for_service, for_patience = rng.random((2, arrivals.size))
    if model.patience is None:
        return arrivals, model.service.ppf(for_service), np.full(arrivals.size, np.inf)
    return arrivals, model.service.ppf(for_service), model.patience.ppf(for_patience)


def in_order_of_arrival(model: Model, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The waits of one simulated day, and who left."""
    arrivals, services, patience = draw_callers(model, rng)
    run = lk.run_queue(arrivals, services, lk.Schedule(EDGES, model.staff), patience=patience)
    return run.waits, run.abandoned


def predict(model: Model, seeds: range, one_day: Callable = in_order_of_arrival) -> np.ndarray:
    """The three measures, over one simulated day for each seed."""
    days = [one_day(model, np.random.default_rng(seed)) for seed in seeds]
    waits, left = map(np.concatenate, zip(*days, strict=True))
    return scores(waits, left).mean(axis=0)


def scores(waits: np.ndarray, left: np.ndarray) -> np.ndarray:
    """A row for each caller, whose column means are the three measures."""
    return np.column_stack([100 * (waits > 0), 60 * waits, 100 * left])


def observe(log: pd.DataFrame) -> np.ndarray:
    return scores(log["wait"].to_numpy(), log["left"].to_numpy()).mean(axis=0)


def standard_error(log: pd.DataFrame) -> np.ndarray:
    """Of each measure, from the days' residuals, as in lecture 13."""
    by_day = pd.DataFrame(scores(log["wait"], log["left"])).groupby(log["day"].to_numpy())
    came = by_day.size().to_numpy()
    residuals = by_day.sum().to_numpy() - np.outer(came, observe(log))
    return residuals.std(axis=0, ddof=1) / np.sqrt(came.size) / came.mean()


def margin(earlier: pd.DataFrame, later: pd.DataFrame) -> np.ndarray:
    """How far apart chance puts two such sets of days, 19 times in 20."""
    days = earlier["day"].nunique() + later["day"].nunique()
    return stats.t.ppf(0.975, days - 2) * np.hypot(standard_error(earlier), standard_error(later))
