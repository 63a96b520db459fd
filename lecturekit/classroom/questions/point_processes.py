"""Homework 1: point processes."""

from typing import Any

import numpy as np
from scipy import integrate, stats

from .parameters import steps
from .trial import Assignment, Trial, call, close, number, numbers, pair, require


def count_and_wait(trial: Trial, function: Any) -> None:
    # Arrivals at 2, 3, 3, 7 and 7.5.
    gaps = np.array([2, 1, 0, 4, 0.5])
    cases: list[tuple[list[float], list[int], list[float], str]] = [
        ([2.5, 6, 7.25], [1, 3, 4], [0.5, 1, 0.25], "The input holds gaps, not arrival times."),
        ([0, 1.5], [0, 0], [2, 0.5], "Look at the times before the first arrival."),
        ([2, 3], [1, 3], [1, 4], "An arrival exactly at t is in A(t), and is not the next one."),
        ([6, 0.5], [3, 0], [1, 1.5], "The times t need not be in order."),
    ]
    for t, right_counts, right_waits, hint in cases:
        counts, waits = pair(call(function, gaps, np.array(t, float)), "counts, waits")
        require(close(numbers("the counts", counts, (len(t),)), right_counts), hint)
        require(
            close(numbers("the waits", waits, (len(t),)), right_waits),
            "The counts are right. The wait runs forward from t to arrival number A(t) + 1.",
        )


def crossing(trial: Trial, no_wait: Any, mean_wait: Any) -> None:
    road = trial.given("road")
    streams = np.array([road.eastbound * (1 - road.turning), road.westbound]) / 60
    require(
        close(number("no_wait", no_wait), stats.poisson.pmf(0, streams * road.seconds).prod()),
        "no_wait is off. Which cars reach the crossing, and how many of them come in a second?",
    )
    wait = number("mean_wait", mean_wait)
    gap = stats.expon(scale=1 / streams.sum())
    # By Wald's identity, from the mean time that each gap keeps her on the kerb or on the road.
    until_across = integrate.quad(gap.sf, 0, road.seconds)[0] / gap.sf(road.seconds)
    require(
        not close(wait, until_across),
        "mean_wait should end when she steps off the kerb, not when she is across.",
    )
    require(
        close(wait, until_across - road.seconds),
        "mean_wait is off. The gaps that she lets pass are shorter than typical gaps.",
    )


def sensor(trial: Trial, simulate: Any) -> None:
    rate, blind, horizon, runs = 2.5, 0.5, 4.0, 2000
    paths = trial.paths(simulate, rate, blind, horizon, end=horizon, runs=runs)
    require(
        all((np.diff(path) >= blind - 1e-9).all() for path in paths),
        "Two recorded times are closer than `blind`.",
    )
    # A window no longer than the blind time holds at most one record, so its total is binomial.
    totals = np.histogram(np.concatenate(paths), np.arange(0, horizon + blind, blind))[0]
    chance = float(stats.poisson.pmf(1, rate * blind))
    for total in totals[:0:-1]:
        trial.binomial(
            total,
            runs,
            chance,
            "The number recorded is off. Someone who is missed blinds the sensor too; "
            "and NumPy's exponential takes the mean gap, not the rate.",
        )
    trial.binomial(totals[0], runs, chance, "The start is off. People were passing before time 0.")
    quiet = trial.paths(simulate, 0.02, blind, blind, end=blind, runs=runs)
    trial.binomial(
        sum(path.size for path in quiet),
        runs,
        float(stats.poisson.pmf(1, 0.02 * blind)),
        "A busy door works, but not a quiet one. The number who pass is random, and may be zero.",
    )
    # Windows that are a blind time apart depend on different people.
    long = trial.paths(simulate, rate, blind, 500.0, end=500, runs=2)
    trial.binomial(
        np.histogram(np.concatenate(long), np.arange(400, 500 + blind, blind))[0][::2].sum(),
        200,
        chance,
        "A short horizon works, but not a long one. Do you draw enough people to reach its end?",
    )


def census(trial: Trial, shares: Any, mean_stay: Any) -> None:
    ward = trial.given("ward")
    admitted = numbers("shares", shares, (3,))
    require(close(admitted.sum(), 1), "The three shares should add up to 1.")
    bed_days = admitted * [ward.short, ward.medium, ward.long]
    seen = [1 - ward.seen_medium - ward.seen_long, ward.seen_medium, ward.seen_long]
    require(
        close(bed_days, bed_days.sum() * np.array(seen)),
        "Admissions in these shares would not fill the beds as the census found them. "
        "How does the chance of being in a bed on census day depend on the stay?",
    )
    require(
        close(number("mean_stay", mean_stay), bed_days.sum()),
        "The shares are right. mean_stay is an average over admissions, not over beds.",
    )


def dispersion(trial: Trial, function: Any) -> None:
    # The counts are 1, 3 and 2. The first two alone give 1; the last two added together give 8/3.
    first = number("the index", call(function, np.array([0.5, 1.2, 1.4, 1.6, 2.1, 2.9]), 3.0, 1.0))
    require(
        not close(first, 1) and not close(first, 8 / 3),
        "The last window is missing. One that ends exactly at the horizon is complete, "
        "and np.arange stops short of its end.",
    )
    require(close(first, 0.5), "Divide the variance (ddof=1) by the mean.")
    cases = [
        ([1, 2.5, 3, 3.5, 4.5, 5], 6, 2, 0.5, "The index is of counts, not of rates."),
        ([0.5, 1.1, 1.2, 1.3], 4, 1, 2, "Empty windows count too, also after the last arrival."),
        ([1.5, 2.1, 2.2, 2.3], 3, 1, 1.75, "Empty windows count too, also before any arrival."),
        ([0.5, 1.5, 2.1, 2.2, 2.3], 2.5, 1, 0, "Leave out a last window that is incomplete."),
    ]
    for times, horizon, width, index, hint in cases:
        answer = number("the index", call(function, np.array(times), float(horizon), float(width)))
        require(close(answer, index), hint)


ASSIGNMENT = Assignment(
    parameters={
        "road": {
            "eastbound": steps(6, 12, 0.1),
            "westbound": steps(4, 9, 0.1),
            "turning": steps(0.15, 0.4, 0.01),
            "seconds": steps(6, 10, 0.5),
        },
        "ward": {
            "short": range(1, 4),
            "medium": range(5, 11),
            "long": range(18, 41),
            "seen_medium": steps(0.25, 0.4, 0.01),
            "seen_long": steps(0.3, 0.45, 0.01),
        },
    },
    checks={"q1": count_and_wait, "q3": crossing, "q4": sensor, "q5": census, "q6": dispersion},
    written=("q2", "q7"),
)
