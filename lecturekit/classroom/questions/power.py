"""Homework 4: a power study."""

from typing import Any

import numpy as np
from scipy import stats

from .parameters import steps
from .trial import Assignment, Trial, call, close, number, numbers, pair, require


def alarm(trial: Trial, threshold: Any, size: Any, power: Any) -> None:
    clinic = trial.given("clinic")
    count = number("threshold", threshold)
    require(count >= 1 and count == round(count), "threshold should be a positive whole number.")

    def reached(cases: float, rate: float) -> float:
        return float(stats.gamma.cdf(clinic.weeks, cases, scale=1 / rate))

    require(
        reached(count, clinic.rate) <= clinic.alpha,
        "This threshold gives too many false alarms. The alarm sounds at the threshold itself, "
        "and the mean count is for the whole period.",
    )
    require(
        reached(count - 1, clinic.rate) > clinic.alpha,
        "A lower threshold would also keep to the level.",
    )
    require(
        close(number("size", size), reached(count, clinic.rate)),
        "size is off. Counts are whole numbers, so it falls short of alpha. Is your tail > or ≥?",
    )
    require(
        close(number("power", power), reached(count, clinic.rate * clinic.rise)),
        "power is off. It is the chance of an alarm, at the same threshold, at the raised rate.",
    )


def statistic(trial: Trial, greenwood: Any) -> None:
    cases = [
        ([0.25, 0.5, 0.75], 1.0, 0.25, "n arrivals cut the interval into n + 1 pieces."),
        ([0.1, 0.3], 1.0, 0.54, "Add up the squares of the pieces, both end pieces included."),
        ([2.0, 6.0], 20.0, 0.54, "Changing the unit of time should not change the statistic."),
        ([], 5.0, 1.0, "With no arrivals there is one piece, the whole interval."),
    ]
    for times, horizon, value, hint in cases:
        answer = number("the statistic", call(greenwood, np.array(times), horizon))
        require(close(answer, value), hint)


def null_sample(trial: Trial, simulate: Any) -> None:
    runs = 4000
    one, two = (numbers("the sample", call(simulate, n, runs, trial.rng), (runs,)) for n in (1, 2))
    hint = "Every replication needs exactly n fresh arrivals, and so has n + 1 pieces."
    # The pieces are a uniform point of a segment or a triangle, and the statistic is its squared
    # distance from the origin. So these chances are ratios of lengths and of areas.
    trial.distribution(one, lambda g: np.sqrt(np.clip(2 * g - 1, 0, 1)), hint)
    for g in (0.36, 0.42, 0.5):
        chance = np.pi * (g - 1 / 3) / (np.sqrt(3) / 2)
        trial.binomial(int((two <= g).sum()), runs, chance, "n = 1 works, but not n = 2. " + hint)


def rejections(trial: Trial, estimate: Any) -> None:
    def simulate(rng: np.random.Generator) -> Any:
        return rng.random(1)

    def two_valued(times: Any) -> float:
        return 0.25 if times[0] < 0.5 else 1.0

    # The p-value is the square of a uniform, so it is at most alpha with chance √alpha.
    for runs, alpha in [(2000, 0.04), (500, 0.36)]:
        result = call(estimate, lambda times: times[0] ** 2, simulate, runs, alpha, trial.rng)
        share, error = numbers("the result", pair(result, "share, standard_error"), (2,))
        require(0 <= share <= 1, "Return the share of the paths rejected, not their number.")
        trial.binomial(
            round(share * runs),
            runs,
            alpha**0.5,
            "The share is off. Simulate a fresh path each time, from the one `rng`, "
            "and reject when the p-value is at most `alpha`.",
        )
        require(
            close(error, stats.binom.std(runs, share) / runs, 0.01),
            "The share is right. The standard error is that of a mean of `replications` "
            "zeros and ones.",
        )
    result = call(estimate, two_valued, simulate, 400, 0.25, trial.rng)
    trial.binomial(
        round(400 * number("the share", pair(result, "share, standard_error")[0])),
        400,
        0.5,
        "A p-value equal to `alpha` rejects too. That matters when a test has only a few p-values.",
    )


ASSIGNMENT = Assignment(
    parameters={
        "clinic": {
            "rate": steps(2, 6, 0.05),
            "weeks": range(4, 11),
            "rise": steps(1.25, 1.5, 0.01),
            "alpha": [0.01, 0.02, 0.05],
        },
        "study": {"scv": steps(1.6, 2.4, 0.05), "horizon": range(50, 81)},
    },
    checks={"q1": alarm, "q3": statistic, "q4": null_sample, "q5": rejections},
    written=("q2", "q6", "q7"),
)
