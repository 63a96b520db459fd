"""Homework 6: a forecasting and staffing project."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.linalg import expm_multiply

from ...data.datasets import load_pedestrians
from ...data.days import day_table
from .parameters import dates, steps
from .trial import Assignment, Mistake, Trial, call, close, number, numbers, pair, require


def _passers_by() -> pd.DataFrame:
    return day_table(load_pedestrians()["210 Queen Street"].loc["2023":"2024"], opening=(8, 20))


def forecast(trial: Trial, function: Any) -> None:
    table = pd.DataFrame(500, pd.date_range("2024-01-01", periods=50), columns=[8.0, 9.0])
    mondays = pd.date_range("2024-01-01", periods=6, freq="7D")
    table.loc[mondays] = [[1, 2], [10, 90], [20, 30], [60, 40], [900, 900], [800, 800]]
    cases: list[tuple[pd.DataFrame, int, list[float], str]] = [
        (table.iloc[:28], 3, [20, 40], "Take each hour's median over the latest like weekdays."),
        (table.iloc[:28], 4, [15, 35], "Use as many days as `weeks` says."),
        (table, 3, [20, 40], "The forecast uses the day itself or later days, which are unknown."),
        (table.drop(mondays[2]), 3, [10, 40], "When a day is absent, reach one week further back."),
        (table.iloc[:28] + 0.5, 3, [20.5, 40.5], "A median need not be a whole number."),
    ]
    for history, weeks, expected, hint in cases:
        answer = numbers("the forecast", call(function, history, mondays[4], weeks), (2,))
        require(close(answer, expected), hint)


def cushion(trial: Trial, mean_error: Any, factor: Any, function: Any) -> None:
    error, factor = number("mean_error", mean_error), number("cushion", factor)
    shop, table = trial.given("shop"), _passers_by()
    days = table.index[table.index < shop.day][-60:]
    totals = np.array(
        [numbers("the forecast", call(function, table, day, shop.weeks)).sum() for day in days]
    )
    covers = factor * totals
    actual = table.loc[days].sum(axis=1).to_numpy()
    require(
        close(error * days.size, np.linalg.norm(actual - totals, 1)),
        "mean_error is off. Use the 60 days before yours, and total each day before comparing.",
    )
    require(
        (covers * 1.001 >= actual).sum() >= 54,
        "This cushion covers fewer than 54 of the 60 days. Forecast each from its own past.",
    )
    require(
        (covers * 0.999 >= actual).sum() < 54,
        "A smaller cushion would cover 54 days. Do not interpolate between two days.",
    )


def requirement(trial: Trial, function: Any) -> None:
    cases = [
        ([32, 32, 32], 0.1, 0.0, 0.2, [6, 6, 6],
         "A steady load goes wrong. The service rate is one over `mean_service`."),
        ([32, 32, 32], 0.1, 0.1, 0.2, [5, 5, 5],
         "The target is for waiting longer than `limit`, not for waiting at all."),
        ([10, 40, 60], 1.0, 0.1, 0.2, [9, 33, 54],
         "A rising rate goes wrong. Use the offered load m(t), which lags behind rate × mean."),
        ([60, 10, 10], 1.0, 0.1, 0.2, [43, 43, 25],
         "A falling rate goes wrong. At which end of the hour is the load then highest?"),
    ]  # fmt: skip
    for rates, mean_service, limit, target, expected, hint in cases:
        answer = call(function, np.array(rates, float), mean_service, limit, target)
        require(numbers("the staff", answer, (3,)) == expected, hint)


def roster(trial: Trial, function: Any) -> None:
    cases: list[tuple[list[int], int, float]] = [
        ([1, 1, 1, 1, 0, 1, 1, 1, 0, 0, 0, 0], 2, 160),
        ([1, 3, 3, 6, 6, 8, 7, 7, 4, 3, 2, 1], 20, 1200),
        ([2, 3, 4, 5, 7, 7, 5, 5, 6, 5, 3, 2], 2, 1460),
        # SciPy's solver answers each of these with a number just short of a whole one.
        ([6, 7, 7, 7, 2, 6, 2, 5, 8, 8, 4, 7], 6, 1980),
        ([4, 5, 8, 9, 2, 10, 4, 10, 13, 4, 12, 2], 6, 2780),
        ([9, 11, 9, 11, 4, 12, 8, 11, 8, 5, 3, 8], 30, 2590),
    ]
    # The hidden test draws the same days, so a solver's rounding cannot spoil it unannounced.
    cases += [(trial.rng.integers(2, 15, 12).tolist(), most, np.inf) for most in (0, 3, 30)]
    for required, most, least_cost in cases:
        full, part = pair(call(function, np.array(required), most), "full, part")
        full, part = numbers("full", full, (5,)), numbers("part", part, (9,))
        people = np.concatenate([full, part])
        require(close(people, np.abs(people.round())), "People come in whole numbers.")
        full, part = full.round(), part.round()
        working = np.convolve(full, [1, 1, 1, 1, 0, 1, 1, 1]) + np.convolve(part, [1, 1, 1, 1])
        require(
            working >= required,
            f"Some hour is short of staff for required = {required} and most_part_time = {most}. "
            "Remember the break. And round a solver's answer: astype(int) makes 2 of 2.9999999.",
        )
        require(part.sum() <= most, "There are too many part-timers.")
        require(
            160 * full.sum() + 90 * part.sum() <= least_cost,
            "This covers the day, but a cheaper roster exists. Rounding up a fractional "
            "solution, or filling the hours one by one, need not find it.",
        )


def flat_roster(trial: Trial, left_at_closing: Any, waiting_share: Any) -> None:
    answer, shop = number("waiting_share", waiting_share), trial.given("shop")
    rates = shop.share * _passers_by().loc[shop.day].to_numpy()
    size = 300
    leaving = np.minimum(np.arange(1, size), shop.flat_staff) * 60 / shop.minutes
    chances, busy = np.eye(size + 1)[0], []
    for rate in rates:
        moves = np.diag(np.full(size - 1, rate), 1) + np.diag(leaving, -1)
        # One more column adds up the time for which every server is busy.
        generator = np.pad(moves - np.diag(moves.sum(axis=1)), (0, 1))
        generator[shop.flat_staff : -1, -1] = 1
        chances = expm_multiply(csr_array(generator.T), chances)
        busy.append(chances[-1])
    require(
        close(number("left_at_closing", left_at_closing), chances[:-1] @ np.arange(size)),
        "left_at_closing is off. It includes the queue, so it is more than the offered load. "
        "Count time in hours since opening.",
    )
    shares = np.diff(busy, prepend=0)
    if close(answer, rates @ shares / rates.sum(), 0.01):
        return
    require(
        not close(answer, shares.mean(), 0.01),
        "That is the share of the time. More customers come in the busy hours.",
    )
    raise Mistake(
        "waiting_share is off. The queue starts empty and carries over from hour to hour, "
        "so Erlang C does not apply. Use a fine grid, and hours throughout.",
    )


ASSIGNMENT = Assignment(
    parameters={
        "shop": {
            "day": dates("2024-05-01", 180),
            "weeks": range(3, 9),
            "share": steps(0.016, 0.02, 0.0001),
            "minutes": range(26, 35),
            "flat_staff": range(10, 13),
        },
    },
    checks={"q1": forecast, "q2": cushion, "q4": requirement, "q5": roster, "q6": flat_roster},
    written=("q3", "q7"),
)
