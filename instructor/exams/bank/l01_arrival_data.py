"""Questions on lecture 01: like days, standard errors, noise, and errors on later days."""

import math

import numpy as np
from scipy import integrate, optimize, stats

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, paragraphs, table


def donor_tuesdays(n: Numbers) -> list[int]:
    return [60 + 10 * n.step + n.step * deviation for deviation in (-3, 1, -1, 3, 0)]


def blood_donors(n: Numbers) -> Posed:
    counts = donor_tuesdays(n)
    mean = sum(counts) / 5
    variance = sum((count - mean) ** 2 for count in counts) / 4
    deviation = math.sqrt(variance)
    error = deviation / math.sqrt(5)
    low, high = mean - 2 * error, mean + 2 * error
    needed = 4 * variance / n.margin**2
    stem = paragraphs(
        "A blood bank is planning for an ordinary Tuesday next month. It has these counts of "
        "donors.",
        table(
            ["Row", "When", "Donors"],
            ["A", "A Tuesday 3 years ago, at the old site", counts[0] - 35],
            ["B", "The 5 latest ordinary Tuesdays", listed(counts)],
            ["C", "Last Saturday", counts[3] + 48],
            ["D", "A recent Tuesday, just after a television appeal", counts[3] + 71],
        ),
    )
    choose = Part(
        "The planner uses row B alone. Give a reason for leaving out each other row.",
        [
            (
                1,
                "A is from before a lasting change. C is another day of the week. D is a special "
                "day. Any 2 of these earn the mark.",
            ),
            (1, "The third reason. To say only that a count is far from the rest earns nothing."),
        ],
    )
    estimate = Part(
        "From row B, find the sample mean, the sample standard deviation and the standard error "
        "of the mean. Give the range within 2 standard errors of the sample mean.",
        [
            (1, f"The mean is ${sum(counts)}/5 = {mean:g}$ donors."),
            (
                1,
                f"The squared deviations add up to {4 * variance:g}, so the variance is "
                f"${4 * variance:g}/4 = {variance:g}$. Its root, {deviation:.3g}, is the standard "
                "deviation.",
            ),
            (1, rf"The standard error is ${deviation:.3g}/\sqrt{{5}} = {error:.3g}$."),
            (
                1,
                rf"The range is ${mean:g} \pm 2 \times {error:.3g}$, or {low:g} to {high:g} "
                "donors. Follow through.",
            ),
        ],
        {
            "mean": mean,
            "variance": variance,
            "deviation": deviation,
            "error": error,
            "low": low,
            "high": high,
        },
    )
    size = Part(
        "Suppose that the standard deviation stays the same. About how many Tuesdays are needed "
        f"for a margin (2 standard errors) of {n.margin} donors?",
        [
            (1, rf"Solve $2 \times {deviation:.3g}/\sqrt{{n}} = {n.margin}$."),
            (1, f"About {needed:.0f} Tuesdays. Accept within 2, and follow through from (b)."),
        ],
        {"needed": needed},
    )
    limit = Part(
        "The blood bank has records of that many past Tuesdays. Say why their average might still "
        f"be more than {n.margin} donors from the true mean for next month.",
        [
            (1, "They span many months, so a trend or a season may make them unlike next month."),
            (
                1,
                "The standard error measures chance alone. More days do not shrink an error that "
                "comes from averaging the wrong days.",
            ),
        ],
    )
    return Posed(stem, [choose, estimate, size, limit])


def check_blood_donors(n: Numbers) -> dict[str, float]:
    counts = donor_tuesdays(n)
    # Half the mean squared difference of two distinct days is the sample variance.
    variance = np.sum(np.subtract.outer(counts, counts) ** 2) / (2 * 5 * 4)
    deviation, error = stats.tstd(counts), stats.sem(counts)
    low, high = stats.norm(np.mean(counts), error).ppf(stats.norm.cdf([-2, 2]))
    needed = optimize.brentq(lambda days: 2 * error * (5 / days) ** 0.5 - n.margin, 1, 1e4)
    return {
        "mean": np.mean(counts),
        "variance": variance,
        "deviation": deviation,
        "error": error,
        "low": low,
        "high": high,
        "needed": needed,
    }


def ferry_counts(n: Numbers) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean of past Fridays, the last of them, and a later one."""
    means = np.array([n.usual - 2, n.usual, 2 * n.usual, n.usual + 3])
    half_noise = math.isqrt(n.usual) // 2
    return (
        means,
        means + half_noise * np.array([-1, 3, 0, -2]),
        means + half_noise * np.array([1, -2, 3, -1]),
    )


def ferry_tickets(n: Numbers) -> Posed:
    means, last, later = ferry_counts(n)
    noise = math.sqrt(n.usual)
    mean_rmse = math.sqrt(sum((later - means) ** 2) / 4)
    copy_rmse = math.sqrt(sum((later - last) ** 2) / 4)
    assert mean_rmse < copy_rmse
    assert last[1] - means[1] < 2 * noise
    expected = math.sqrt(n.usual * (1 + 1 / n.days))
    stem = paragraphs(
        "A ferry's ticket office counts its customers in half hours on Fridays.",
        table(
            ["Half hour from", "16:00", "16:30", "17:00", "17:30"],
            [f"Mean of {n.days} past Fridays", *means],
            [f"The last of those {n.days} Fridays", *last],
            ["The next Friday", *later],
        ),
    )
    kinds = Part(
        f"Look at the row for the last of the {n.days} Fridays. Both 16:30 and 17:00 were busier "
        "than 16:00. For each, say whether the rise is predictable or could be Poisson noise, and "
        "why.",
        [
            (
                1,
                "16:30 could be noise. The mean row shows almost no rise. Also, Poisson noise has "
                rf"standard deviation $\sqrt{{{n.usual}}} = {noise:g}$, so {last[1]} is under 2 "
                "standard deviations from the mean. Either reason earns the mark.",
            ),
            (1, "17:00 is predictable, because the rise survives averaging over days."),
        ],
        {"noise": noise},
    )
    trial = Part(
        f"One model uses the mean row as its forecast. Another copies the last of the {n.days} "
        "Fridays. Find the RMSE of each on the next Friday, and say which is better.",
        [
            (
                1,
                f"The mean's errors are {listed(later - means)}. Its RMSE is "
                rf"$\sqrt{{{sum((later - means) ** 2)}/4}} = {mean_rmse:#.3g}$ customers.",
            ),
            (
                1,
                f"The copy's errors are {listed(later - last)}. Its RMSE is "
                rf"$\sqrt{{{sum((later - last) ** 2)}/4}} = {copy_rmse:#.3g}$ customers.",
            ),
            (1, "The mean is better, as its RMSE is smaller. Follow through."),
        ],
        {"mean rmse": mean_rmse, "copy rmse": copy_rmse},
    )
    derive = Part(
        "Suppose that a bin's counts on different Fridays are independent, each with mean $m$ and "
        "variance $m$. Show that the mean of $n$ Fridays forecasts a later one with mean squared "
        "error $m(1 + 1/n)$.",
        [
            (1, "The error has mean 0, so its mean square is its variance."),
            (1, "The forecast has variance $m/n$."),
            (1, "The later count is independent of it, so the variances add: $m + m/n$."),
        ],
    )
    floor = Part(
        f"Take $m = {n.usual}$. What RMSE should the mean of {n.days} Fridays have? How low could "
        "more Fridays bring it?",
        [
            (1, rf"$\sqrt{{{n.usual}(1 + 1/{n.days})}} = {expected:.3g}$ customers."),
            (
                1,
                rf"No lower than $\sqrt{{{n.usual}}} = {noise:g}$, which is the noise of the "
                "later day itself.",
            ),
        ],
        {"expected rmse": expected},
    )
    return Posed(stem, [kinds, trial, derive, floor])


def check_ferry_tickets(n: Numbers) -> dict[str, float]:
    means, last, later = ferry_counts(n)
    day, total = np.arange(3 * n.usual), np.arange(2 * n.days * n.usual)
    chances = np.outer(stats.poisson.pmf(day, n.usual), stats.poisson.pmf(total, n.days * n.usual))
    errors = np.subtract.outer(day, total / n.days)
    return {
        "noise": stats.poisson.std(n.usual),
        "mean rmse": math.dist(later, means) / 2,
        "copy rmse": math.dist(later, last) / 2,
        "expected rmse": np.sum(chances * errors**2) ** 0.5,
    }


def caterer_fee(n: Numbers) -> int:
    """A larger canteen pays more."""
    return 5 * n.deviation


def canteen_lunches(n: Numbers) -> Posed:
    mean = 12 * n.deviation
    error = n.deviation / math.sqrt(n.days)
    advised, mended = mean + 2 * error, mean + 2 * n.deviation
    z = (advised - mean) / n.deviation
    share = stats.norm.sf(z)
    short_days = 200 * share
    extra = (short_days - 5) * caterer_fee(n)
    stem = paragraphs(
        f"A hospital canteen counted its lunch customers on {n.days} like days. The counts look "
        f"independent and normal, with sample mean {mean} and sample standard deviation "
        f"{n.deviation}. It wants to run out of lunches on only about 2.5% of days. On a day when "
        f"it runs out, it pays a caterer £{caterer_fee(n)}.",
        analysis(
            "The days are alike, so we may average them. The standard error is "
            rf"${n.deviation}/\sqrt{{{n.days}}} = {error:g}$. A normal variable is more than 2 "
            "standard deviations above its mean about 2.5% of the time. So cook "
            rf"${mean} + 2 \times {error:g} = {advised:g}$ lunches. In a year of 200 such days we "
            "shall run out on about 5."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (1, "The margin for one day is built from the standard error."),
            (
                2,
                "The standard error says how well we know the average day (1 mark). How far one "
                "day strays is measured by the standard deviation (1 mark).",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis. How many lunches should the canteen cook?",
        [
            (2, "Add 2 standard deviations of a single day to the mean."),
            (
                1,
                rf"That makes ${mean} + 2 \times {n.deviation} = {mended}$ lunches. Accept 1.96 "
                "in place of 2, or a few more lunches from a student who also allows for the "
                "error in the mean.",
            ),
        ],
        {"mended": mended},
    )
    price = Part(
        "Price the error. If the canteen follows the analyst, how much more will it pay the "
        "caterer in a year than the analyst expects? Treat the sample's figures as exact.",
        [
            (
                1,
                f"The analyst's {advised:g} lunches are "
                f"$({advised:g} - {mean})/{n.deviation} = {z:g}$ standard deviations above the "
                "mean.",
            ),
            (1, rf"The canteen runs out with probability $1 - \Phi({z:g}) = {share:.4f}$."),
            (
                1,
                rf"That is $200 \times {share:.4f} = {short_days:.1f}$ days a year. Follow "
                "through.",
            ),
            (
                1,
                rf"The extra cost is $({short_days:.1f} - 5) \times {caterer_fee(n)}$, or about "
                f"£{round(extra, -1):,.0f}. Follow through.",
            ),
        ],
        {"z": z, "share": share, "short days": short_days, "extra": extra},
    )
    return Posed(stem, [find, mend, price])


def check_canteen_lunches(n: Numbers) -> dict[str, float]:
    day = stats.norm(12 * n.deviation, n.deviation)
    total = stats.norm(n.days * day.mean(), (n.days * day.var()) ** 0.5)
    advised = total.ppf(stats.norm.cdf(2)) / n.days
    share = integrate.quad(day.pdf, advised, 2 * day.mean())[0]
    short_days = stats.binom.mean(200, share)
    return {
        "mended": day.ppf(stats.norm.cdf(2)),
        "z": stats.norm.isf(share),
        "share": share,
        "short days": short_days,
        "extra": caterer_fee(n) * short_days - caterer_fee(n) * stats.binom.mean(200, 0.025),
    }


QUESTIONS = [
    Question(
        "Blood donors",
        {1: [1, 2]},
        {"step": [4, 5, 7], "margin": [2, 3]},
        blood_donors,
        check_blood_donors,
    ),
    Question(
        "Ferry tickets",
        {1: [3, 4]},
        {"usual": [64, 100, 144], "days": [8, 16]},
        ferry_tickets,
        check_ferry_tickets,
    ),
    Question(
        "Lunches in a canteen",
        {1: [2]},
        {"days": [16, 25, 100], "deviation": [20, 30]},
        canteen_lunches,
        check_canteen_lunches,
        misconception="The standard error gives a forecast's range",
    ),
]
