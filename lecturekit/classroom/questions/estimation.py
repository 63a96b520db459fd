"""Homework 3: estimation and testing on real data."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import integrate, stats

from ...data.datasets import load_police_stops
from ...inference.poisson import poisson_test
from .parameters import Given, dates
from .trial import Assignment, Trial, call, close, number, numbers, pair, require


def _daily_counts(patrol: Given) -> "pd.Series[int]":
    stops = load_police_stops()
    stamps = stops.index[stops["problem"] == "traffic"]
    opens = pd.date_range(patrol.first_day, periods=patrol.days) + pd.Timedelta(hours=patrol.start)
    closes = opens + pd.Timedelta(hours=patrol.hours)
    return pd.Series(stamps.searchsorted(closes) - stamps.searchsorted(opens), opens)


def rate_with_interval(trial: Trial, rate: Any, interval: Any) -> None:
    patrol = trial.given("patrol")
    total, exposure = _daily_counts(patrol).sum(), patrol.days * patrol.hours
    require(
        close(number("rate", rate) * exposure, total),
        "rate is off. Count traffic stops only, and divide by all the hours watched, "
        "those of days with no stop included.",
    )
    nudged = numbers("interval", interval, (2,))[:, None] * exposure * [0.999, 1.001]
    at_least, at_most = stats.poisson.sf(total - 1, nudged[0]), stats.poisson.cdf(total, nudged[1])
    require(
        at_least[0] <= 0.025 <= at_least[1] and at_most[1] <= 0.025 <= at_most[0],
        "interval is off. Each end should leave exactly 2.5% in a Poisson tail that includes "
        "the observed total. The normal approximation is not close enough.",
    )


def weekend_ratio(trial: Trial, ratio: Any, ratio_interval: Any) -> None:
    counts = _daily_counts(trial.given("patrol"))
    weekend = counts.index.to_series().dt.day_of_week >= 5
    total, seen = counts.sum(), counts[weekend].sum()

    def weekend_share(ratio: Any) -> Any:
        return ratio * weekend.sum() / (ratio * weekend.sum() + (~weekend).sum())

    estimate = number("ratio", ratio)
    ends = numbers("ratio_interval", ratio_interval, (2,))
    require(estimate > 0 and (ends > 0).all(), "A ratio of two rates is positive.")
    require(
        weekend_share(0.999 * estimate) <= seen / total <= weekend_share(1.001 * estimate),
        "ratio is off. Compare rates, not counts: there are fewer weekend days than weekdays.",
    )
    low, high = weekend_share(ends[:, None] * [0.999, 1.001])
    at_least, at_most = stats.binom.sf(seen - 1, total, low), stats.binom.cdf(seen, total, high)
    require(
        at_least[0] <= 0.025 <= at_least[1] and at_most[1] <= 0.025 <= at_most[0],
        "ratio_interval is off. Find the exact interval for the binomial probability, "
        "then turn each end into a ratio of rates.",
    )


def trend(trial: Trial, fit: Any) -> None:
    cases = [
        ([0.2, 0.5, 1.1, 1.3, 2.4, 4.0, 7.5], 10.0, ""),
        ([3.0, 9.0, 12.0, 30.0, 41.0], 120.0, " Watching went on after the last arrival."),
        ([0.5, 1.1, 1.5, 1.7, 1.9], 2.0, " A rising rate has a negative decay."),
        ([0.4, 1.1, 2.0, 3.2, 5.8], 30.0, " Here decay times horizon is large."),
    ]
    for times, horizon, remark in cases:
        fitted = pair(call(fit, np.array(times), horizon), "initial, decay")
        initial, decay = numbers("initial and decay", fitted, (2,))
        require(abs(decay) * horizon < 100, "The decay is far too steep." + remark)
        t = np.linspace(0, horizon, 2001)
        shape = np.exp(-decay * t)
        area, moment = integrate.simpson([shape, t * shape], x=t)
        require(
            close(moment / area, np.mean(times)),
            "The decay is off: the fitted and the observed mean arrival times differ." + remark,
        )
        require(
            close(initial * area, len(times), 2e-3),
            "The decay is right, but the fitted and the observed numbers of arrivals differ.",
        )


def rescaled_test(trial: Trial, test: Any) -> None:
    base = np.array([0.4, 1.3, 1.5, 3.1, 4.4, 4.8, 7.2, 8.1, 8.3, 10.9])
    cases = [
        (base, lambda t: t, 16.0, "Even with a constant rate the p-value is off. "
         "The interval to test ends at the horizon, not at the last arrival."),
        (np.sqrt(base), np.square, 4.0, "A constant rate works, but a rising one does not. "
         "Put both the times and the horizon on the new clock."),
    ]  # fmt: skip
    for times, cumulative, horizon, hint in cases:
        for method in ("lewis", "cu"):
            result = call(test, times, cumulative, horizon, method)
            require(
                not hasattr(result, "pvalue"),
                "That is the whole result of the test. Return only its `.pvalue`.",
            )
            pvalue = number("the p-value", result)
            require(
                close(pvalue, poisson_test(base, [0, 16], method=method).pvalue),
                hint if method == "lewis" else "The Lewis test works. Pass `method` on as well.",
            )


ASSIGNMENT = Assignment(
    parameters={
        "patrol": {
            "first_day": dates("2017-03-13", 150),
            "days": range(56, 85),
            "start": range(9, 16),
            "hours": range(3, 5),
        },
    },
    checks={"q1": rate_with_interval, "q2": weekend_ratio, "q5": trend, "q6": rescaled_test},
    written=("q3", "q4", "q7"),
)
