"""Questions on lecture 05: likelihood, intervals, bin widths and the typical weekday."""

import math

import numpy as np
from scipy import integrate, optimize, stats

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table


def lorry_watches(n: Numbers) -> tuple[np.ndarray, np.ndarray]:
    """The hours and the count of each watch."""
    hours = np.array([n.shortest, 1, 3])
    return hours, (n.rate * hours).astype(int) + np.array([2, -3, 5])


def lorry_survey(n: Numbers) -> Posed:
    hours, counts = lorry_watches(n)
    rate = counts.sum() / hours.sum()
    error = math.sqrt(rate / hours.sum())
    low, high = rate - 1.96 * error, rate + 1.96 * error
    rival = math.sqrt(rate * sum(1 / hours)) / 3
    assert rival > 1.1 * error
    stem = paragraphs(
        r"Lorries cross a bridge as a Poisson process with an unknown rate of $\lambda$ an hour. "
        "A surveyor counts them in 3 periods that do not overlap.",
        table(
            ["Period $i$", 1, 2, 3],
            ["Length $t_i$ (hours)", *(f"{length:g}" for length in hours)],
            ["Count $Y_i$", *counts],
        ),
    )
    derive = Part(
        r"Write down the likelihood. Derive the maximum-likelihood estimate $\hat\lambda$, and "
        "evaluate it.",
        [
            (
                1,
                r"$L(\lambda) = \prod_i e^{-\lambda t_i} (\lambda t_i)^{Y_i} / Y_i!$, as the "
                "counts are independent.",
            ),
            (
                1,
                r"$\log L = (\sum Y_i) \log \lambda - \lambda \sum t_i$, plus terms without "
                r"$\lambda$.",
            ),
            (
                1,
                r"Its derivative, $\sum Y_i/\lambda - \sum t_i$, passes from positive to negative "
                r"at $\hat\lambda = \sum Y_i / \sum t_i$. Accept setting it to 0.",
            ),
            (1, f"That is ${counts.sum()}/{hours.sum():g} = {rate:.3g}$ lorries an hour."),
        ],
        {"rate": rate},
    )
    interval = Part(
        r"Show that $\mathrm{Var}(\hat\lambda) = \lambda / \sum t_i$, and give a 95% confidence "
        r"interval for $\lambda$.",
        [
            (
                1,
                r"The total count is Poisson, with variance $\lambda \sum t_i$. Dividing it by "
                r"$\sum t_i$ divides its variance by $(\sum t_i)^2$.",
            ),
            (
                1,
                "The standard error is "
                rf"$\sqrt{{{rate:.3g}/{hours.sum():g}}} \approx {error:.3g}$. Follow through from "
                "(a).",
            ),
            (
                1,
                rf"The interval is ${rate:.3g} \pm 1.96 \times {error:.3g}$, or about {low:.3g} "
                f"to {high:.3g} an hour. Accept 2 in place of 1.96.",
            ),
        ],
        {"error": error, "low": low, "high": high},
    )
    compare = Part(
        "A colleague would average the 3 rates $Y_i/t_i$, which is also unbiased. Find the "
        r"standard error of that average, using your $\hat\lambda$ for $\lambda$. Say in a "
        r"sentence why it differs from the standard error of $\hat\lambda$.",
        [
            (
                1,
                r"Each rate has variance $\lambda/t_i$, so their average has variance "
                r"$(\lambda/9) \sum 1/t_i$.",
            ),
            (
                1,
                rf"Its standard error is $\sqrt{{{rate:.3g} \times {sum(1 / hours):.3g}/9}} "
                rf"\approx {rival:.3g}$ an hour. Follow through from (a).",
            ),
            (
                1,
                "It is larger, because the average gives the short and noisy period as much "
                "weight as the long one.",
            ),
        ],
        {"rival": rival},
    )
    return Posed(stem, [derive, interval, compare])


def check_lorry_survey(n: Numbers) -> dict[str, float]:
    hours, counts = lorry_watches(n)

    def misfit(rate: float) -> float:
        return -stats.poisson.logpmf(counts, rate * hours).sum()

    rate = optimize.minimize_scalar(misfit, bounds=(1, 100)).x
    curvature = (misfit(rate + 0.01) - 2 * misfit(rate) + misfit(rate - 0.01)) / 0.01**2
    low, high = stats.norm.interval(0.95, rate, curvature**-0.5)
    rival = np.linalg.norm(stats.poisson.std(rate * hours) / (3 * hours))
    return {"rate": rate, "error": curvature**-0.5, "low": low, "high": high, "rival": rival}


def tip_deviation(n: Numbers) -> int:
    return round(3.1 * math.sqrt(n.mean))


def recycling_centre(n: Numbers) -> Posed:
    deviation, rate = tip_deviation(n), n.mean / 2
    claimed = round(1.96 * math.sqrt(rate / (2 * n.days)), 1)
    index = deviation**2 / n.mean
    t = round(stats.t.ppf(0.975, n.days - 1), 2)  # as the formula sheet prints it
    error = deviation / (2 * math.sqrt(n.days))
    margin = t * error
    short = 300 * (margin - claimed)
    stem = paragraphs(
        f"A recycling centre counted cars from 10:00 to 12:00 on {n.days} Saturdays. The counts "
        f"look independent and normal, with sample mean {n.mean} and sample standard deviation "
        f"{deviation}. Next year the council will pay a contractor £3 a car, for a total of 100 "
        "hours at this time on Saturdays. Its rule is to budget for the upper end of a 95% "
        "confidence interval for the mean rate.",
        analysis(
            f"The bin is 2 hours wide, so the estimated rate is {rate:g} cars an hour. Its "
            rf"standard error is $\sqrt{{{rate:g}/({n.days} \times 2)}}$, which gives the "
            rf"interval ${rate:g} \pm {claimed:g}$. Intervals made like this capture the true "
            f"rate in 95% of studies. So budget for {rate + claimed:g} cars an hour, or "
            f"£{300 * (rate + claimed):,.0f}."
        ),
    )
    find = Part(
        f"{FIND_THE_ERROR} Support your answer with a number, and say what the error does to the "
        "interval.",
        [
            (
                2,
                "The wrong step is the standard error, or the claim of 95% that rests on it (1 "
                "mark). It holds only for Poisson counts, whose variance equals their mean (1 "
                "mark).",
            ),
            (
                1,
                f"The index of dispersion is ${deviation}^2/{n.mean} = {index:.3g}$, far above 1. "
                f"Accept a comparison of {deviation} with the root of the mean.",
            ),
            (
                1,
                "The days are over-dispersed, so the interval is too narrow and covers too seldom.",
            ),
        ],
        {"index": index},
    )
    mend = Part(
        "Mend the analysis, and give a 95% interval for the mean rate.",
        [
            (1, "Measure the scatter, and use Student's interval."),
            (1, rf"The rate's standard error is ${deviation}/(2\sqrt{{{n.days}}}) = {error:.3g}$."),
            (1, f"For {n.days} days, $t = {t:.2f}$."),
            (
                1,
                rf"The margin is ${t:.2f} \times {error:.3g} \approx {margin:.3g}$, so the "
                rf"interval is ${rate:g} \pm {margin:.3g}$ cars an hour. Follow through.",
            ),
        ],
        {"error": error, "t": t, "margin": margin},
    )
    price = Part(
        "Price the error. How far is the analyst's budget from the one that the council's rule "
        "asks for?",
        [
            (
                1,
                f"The upper end is ${margin:.3g} - {claimed:g} = {margin - claimed:.1f}$ cars an "
                "hour higher. Follow through from (b).",
            ),
            (
                1,
                f"At £3 a car for 100 hours, the budget is about £{round(short, -1):,.0f} too "
                "low. Accept within 1%.",
            ),
        ],
        {"higher": margin - claimed, "short": short},
    )
    return Posed(stem, [find, mend, price])


def check_recycling_centre(n: Numbers) -> dict[str, float]:
    # Any counts with this mean and standard deviation will do.
    counts = n.mean + tip_deviation(n) * stats.zscore(np.arange(n.days), ddof=1)
    rates = counts / 2
    t = round(stats.f.ppf(0.95, 1, n.days - 1) ** 0.5, 2)
    top = rates.mean() + t * stats.sem(rates)
    claimed_top = round(rates.mean() + 1.96 * stats.poisson.std(counts.sum()) / (2 * n.days), 1)
    return {
        "index": stats.tvar(counts) / counts.mean(),
        "error": stats.sem(rates),
        "t": t,
        "margin": top - rates.mean(),
        "higher": top - claimed_top,
        "short": 3 * 100 * top - 3 * 100 * claimed_top,
    }


def station_gates(n: Numbers) -> Posed:
    wide, narrow = (n.rate / (4 * width) + (n.slope * width) ** 2 / 12 for width in (1, 0.25))
    best = (6 * n.rate / (4 * n.slope**2)) ** (1 / 3)
    days = 6 * n.rate / (n.slope**2 * 0.25**3)
    stem = (
        "People reach a station's gates as an NHPP. Around 07:00 the rate is about "
        rf"$\lambda = {n.rate}$ people an hour. It is rising in a straight line, with slope "
        rf"$\lambda' = {n.slope}$ people an hour per hour. We estimate it in bins of width "
        r"$\Delta$ hours, from $n = 4$ independent days."
    )
    errors = Part(
        "Find the mean squared error with bins of 1 hour, and with bins of 15 minutes. Which of "
        "its two parts does narrowing the bins raise, and why?",
        [
            (
                1,
                rf"With $\Delta = 1$ it is ${n.rate}/4 + {n.slope}^2/12 = {wide:.0f}$, in (people "
                "an hour)².",
            ),
            (1, rf"With $\Delta = 1/4$ it is ${n.rate}/1 + {n.slope / 4:g}^2/12 = {narrow:.0f}$."),
            (1, "The variance, because each bin holds fewer arrivals. The bias falls."),
        ],
        {"wide": wide, "narrow": narrow},
    )
    derive = Part(
        r"Show that the best width is $(6\lambda/(n\lambda'^2))^{1/3}$, and find it in minutes.",
        [
            (
                1,
                r"The derivative of the error in $\Delta$ is "
                r"$-\lambda/(n\Delta^2) + \lambda'^2 \Delta/6$.",
            ),
            (1, r"It passes from negative to positive where $\Delta^3 = 6\lambda/(n\lambda'^2)$."),
            (
                1,
                rf"That gives $\Delta^3 = {6 * n.rate}/{4 * n.slope**2}$, so the best width is "
                f"{best:.3f} hours, or {60 * best:.1f} minutes.",
            ),
        ],
        {"best": 60 * best},
    )
    more = Part(
        "About how many days of data would make 15 minutes the best width?",
        [
            (1, r"Solve $n = 6\lambda/(\lambda'^2 \Delta^3)$, with $\Delta = 1/4$."),
            (
                1,
                rf"That is $64 \times {6 * n.rate}/{n.slope**2}$, or about {days:.0f} days. "
                "Accept within 1.",
            ),
        ],
        {"days": days},
    )
    validate = Part(
        "In practice the slope is unknown. Why not choose the width that fits the 4 days best? "
        "Say what to do instead.",
        [
            (1, "The narrowest bins would always win, by copying those days' noise."),
            (
                1,
                "Leave out each day in turn, and estimate from the rest. Choose the width with "
                "the least error on the days left out. Accept any trial on days that the fit has "
                "not seen.",
            ),
        ],
    )
    return Posed(stem, [errors, derive, more, validate])


def check_station_gates(n: Numbers) -> dict[str, float]:
    def error(width: float, days: float = 4) -> float:
        variance = stats.poisson.var(days * width * n.rate) / (days * width) ** 2
        bias = integrate.quad(lambda t: (n.slope * t) ** 2, -width / 2, width / 2)[0] / width
        return variance + bias

    best = optimize.minimize_scalar(error, bounds=(0.05, 3)).x
    days = optimize.brentq(lambda days: error(0.2501, days) - error(0.2499, days), 1, 500)
    return {"wide": error(1), "narrow": error(0.25), "best": 60 * best, "days": days}


def library_means(n: Numbers) -> tuple[np.ndarray, np.ndarray]:
    """Spring's and autumn's means, with a row for each day and a column for each hour."""
    spring = np.array([[n.morning, 60], [n.morning, n.peak]])
    return spring, spring + np.array([[2, -3], [-4, 1]])


def library_blocks(n: Numbers) -> Posed:
    spring, autumn = library_means(n)
    hour = 2 * n.morning / (60 + n.peak)
    day = (n.morning + 60) / (n.morning + n.peak)
    blocks = n.peak * np.array([hour * day, day, hour, 1])
    factors_rmse = math.sqrt(sum((blocks - autumn.ravel()) ** 2) / 4)
    separate_rmse = math.sqrt(sum((spring - autumn).ravel() ** 2) / 4)
    assert factors_rmse > 2 * separate_rmse
    stem = paragraphs(
        "A library has these mean counts of visitors an hour, in 4 blocks of its week. Each mean "
        "is from many ordinary weeks.",
        table(
            ["Season", "Thursday 10:00", "Thursday 17:00", "Friday 10:00", "Friday 17:00"],
            ["Spring", *spring.ravel()],
            ["Autumn", *autumn.ravel()],
        ),
    )
    fit = Part(
        "Fit the model of a typical weekday to spring. Give the hour factors and the day factors, "
        "and take the peak rate from the block where both are 1.",
        [
            (
                1,
                f"The hours average {n.morning} and {(60 + n.peak) / 2:g}. Dividing by the larger "
                f"gives factors of {hour:.3f} for 10:00 and 1 for 17:00.",
            ),
            (
                1,
                f"The days average {(n.morning + 60) / 2:g} and {(n.morning + n.peak) / 2:g}, "
                f"which give factors of {day:.3f} for Thursday and 1 for Friday.",
            ),
            (1, f"The peak rate is {n.peak} an hour, from Friday at 17:00."),
        ],
        {"hour": hour, "day": day, "peak": n.peak},
    )
    predict = Part(
        "Find the model's rate in each of the 4 blocks.",
        [
            (
                2,
                "Multiply the peak rate by the block's two factors. In the table's order, that "
                f"gives {listed(blocks, '.1f')} an hour. Give 1 mark if there is one slip. Follow "
                "through from (a).",
            )
        ],
        numbered("block", blocks),
    )
    judge = Part(
        "A second model uses each block's own spring mean as its rate. Find the RMSE of each "
        "model on the autumn means. Why is autumn a fairer test than spring?",
        [
            (
                1,
                f"The typical weekday's errors are {listed(autumn.ravel() - blocks, '.1f')}, so "
                f"its RMSE is {factors_rmse:#.3g} an hour. Follow through from (b).",
            ),
            (
                1,
                f"The second model's errors are {listed((autumn - spring).ravel())}, so its RMSE "
                f"is {separate_rmse:.3g}.",
            ),
            (
                1,
                "Neither fit has seen autumn. On spring the second model would be perfect, even "
                "if it only copied noise.",
            ),
        ],
        {"separate rmse": separate_rmse, "factors rmse": factors_rmse},
    )
    explain = Part(
        "What does the typical weekday assume that is false here? Would more spring weeks mend it?",
        [
            (1, "It gives both days the same shape, but Friday is busier only at 17:00."),
            (1, "No. This is bias, and more data lowers only the variance."),
        ],
    )
    return Posed(stem, [fit, predict, judge, explain])


def check_library_blocks(n: Numbers) -> dict[str, float]:
    spring, autumn = library_means(n)
    # The table with these margins in which day and hour are independent, scaled to the peak.
    shape = stats.contingency.expected_freq(spring)
    shape /= shape.max()
    blocks = (spring.max() * shape).ravel()
    return {
        "hour": shape[1, 0],
        "day": shape[0, 1],
        "peak": blocks.max(),
        **numbered("block", blocks),
        "separate rmse": math.dist(spring.ravel(), autumn.ravel()) / 2,
        "factors rmse": math.dist(blocks, autumn.ravel()) / 2,
    }


QUESTIONS = [
    Question(
        "Lorries on a bridge",
        {5: [1, 2]},
        {"shortest": [0.25, 0.5], "rate": [12, 20, 28]},
        lorry_survey,
        check_lorry_survey,
    ),
    Question(
        "A recycling centre",
        {5: [2]},
        {"days": [10, 16], "mean": [200, 280, 440]},
        recycling_centre,
        check_recycling_centre,
        misconception="A 95% interval always covers 95% of the time",
    ),
    Question(
        "A station's gates",
        {5: [3]},
        {"rate": [120, 180, 240], "slope": [40, 60]},
        station_gates,
        check_station_gates,
    ),
    Question(
        "A library's week",
        {5: [4]},
        {"morning": [40, 50], "peak": [100, 120, 140]},
        library_blocks,
        check_library_blocks,
    ),
]
