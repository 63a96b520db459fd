"""Questions on lecture 02: the Poisson process, where it comes from, and what breaks it."""

import math

import numpy as np
from scipy import stats

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, paragraphs, table


def meteor_gaps(n: Numbers) -> list[int]:
    return [n.rate // 3, 9, 2, n.minutes - 7, 6]


def meteor_watch(n: Numbers) -> Posed:
    gaps = meteor_gaps(n)
    third = sum(gaps[:3])
    seen = sum(sum(gaps[: k + 1]) <= n.minutes + 9 for k in range(5))
    coin = n.rate / 60
    mean = coin * n.minutes
    by_coins, empty = (1 - coin) ** n.minutes, math.exp(-mean)
    in_time = 1 - empty * (1 + mean + mean**2 / 2)
    stem = (
        f"An astronomer sees meteors at an average rate of {n.rate} an hour. She starts to watch "
        "at time 0."
    )
    records = Part(
        f"One night the first 5 gaps are {listed(gaps)} minutes. Find the arrival time $A_3$ and "
        f"the count $A({n.minutes + 9})$, with time in minutes.",
        [
            (1, f"$A_3 = {third}$ minutes, the sum of the first 3 gaps."),
            (
                1,
                f"The meteors come at minutes {listed(np.cumsum(gaps))}, so "
                f"$A({n.minutes + 9}) = {seen}$.",
            ),
        ],
        {"third": third, "seen": seen},
    )
    coins = Part(
        "Cut time into slots of 1 minute. Model each slot as an independent coin toss, which "
        f"brings one meteor or none. Find the chance of no meteor in {n.minutes} minutes. What "
        "does this chance tend to as the slots get shorter, at the same rate?",
        [
            (1, f"A coin brings a meteor with probability ${n.rate}/60 = {coin:g}$."),
            (1, f"All fail with probability $(1 - {coin:g})^{{{n.minutes}}} = {by_coins:.3g}$."),
            (
                1,
                "In the limit the count is Poisson with mean "
                rf"${n.minutes} \times {coin:g} = {mean:g}$, so the chance is "
                f"$e^{{-{mean:g}}} = {empty:.3g}$.",
            ),
        ],
        {"coin": coin, "by coins": by_coins, "mean": mean, "empty": empty},
    )
    definitions = Part(
        "The limit is a Poisson process. Define that process in 2 ways: first by its gaps, and "
        "then by 3 properties of its arrivals and increments, without naming any distribution.",
        [
            (1, "Its gaps are independent and exponential, all with the same rate."),
            (
                1,
                "Its increments are stationary and independent, and arrivals come one at a time. "
                "All 3 are needed.",
            ),
        ],
    )
    inverse = Part(
        f"For the Poisson process, find the chance that her third meteor comes within {n.minutes} "
        "minutes. Start by writing this event in terms of a count.",
        [
            (1, rf"$A_3 \le {n.minutes}$ exactly when $A({n.minutes}) \ge 3$."),
            (
                1,
                f"Its chance is $1 - e^{{-m}}(1 + m + m^2/2)$, with $m = {mean:g}$. Follow "
                "through from (b).",
            ),
            (1, f"That is {in_time:.3f}."),
        ],
        {"in time": in_time},
    )
    return Posed(stem, [records, coins, definitions, inverse])


def check_meteor_watch(n: Numbers) -> dict[str, float]:
    times = np.cumsum(meteor_gaps(n))
    gap = stats.expon(scale=60 / n.rate)
    tosses = stats.binom(n.minutes, 1 / gap.mean())
    return {
        "third": times[2],
        "seen": np.searchsorted(times, n.minutes + 9, side="right"),
        "coin": tosses.mean() / n.minutes,
        "by coins": tosses.pmf(0),
        "mean": tosses.mean(),
        "empty": gap.sf(n.minutes),
        "in time": stats.gamma.cdf(n.minutes, 3, scale=gap.mean()),
    }


def climbers(n: Numbers) -> tuple[list[int], list[int]]:
    wider = n.swing + 4
    early = [n.early - n.swing, n.early + n.swing, n.early]
    late = [2 * n.early, 2 * n.early - wider, 2 * n.early + wider]
    return early, late


def climbing_wall(n: Numbers) -> Posed:
    early, late = climbers(n)
    early_variance, late_variance = n.swing**2, (n.swing + 4) ** 2
    index = (early_variance + late_variance) / (3 * n.early)
    critical = stats.chi2.isf(0.05, 4) / 4
    assert index > 1.2 * critical
    poisson_top, top = 100 + 2 * math.sqrt(100), 100 + 2 * math.sqrt(100 * index)
    stem = paragraphs(
        "A climbing wall counts the people who arrive in each of 2 hours, on 3 similar days.",
        table(["Hour from", "Day 1", "Day 2", "Day 3"], ["17:00", *early], ["18:00", *late]),
    )
    measure = Part(
        "Estimate one index of dispersion from the whole table. Poisson counts in such a table "
        f"give an estimate above {critical:.1f} only about 5% of the time. What do you conclude?",
        [
            (1, f"The hours have means {n.early} and {2 * n.early}."),
            (1, f"Their sample variances are {early_variance} and {late_variance}."),
            (
                1,
                "The average variance over the average mean is "
                f"${(early_variance + late_variance) / 2:g}/{1.5 * n.early:g} = {index:.3g}$. "
                "Accept the average of the two hours' own indices.",
            ),
            (
                1,
                "The counts are burstier than Poisson counts, by more than chance explains. "
                "Follow through.",
            ),
        ],
        {
            "early mean": n.early,
            "late mean": 2 * n.early,
            "early variance": early_variance,
            "late variance": late_variance,
            "index": index,
        },
    )
    causes = Part(
        "Could each of these explain the result? Give a reason. (i) Friends come in groups. (ii) "
        "People book evenly spaced slots. (iii) The second hour is always busier than the first.",
        [
            (1, "(i) Yes. Batches bring several people at once, which raises the index."),
            (1, "(ii) No. A schedule makes counts more regular, which lowers the index."),
            (
                1,
                "(iii) No. Each hour is compared only with itself on other days, so a rush that "
                "repeats adds nothing.",
            ),
        ],
    )
    plan = Part(
        "A Saturday hour has a mean of 100 people. Suppose that it has the same index. Find the "
        "count that is 2 standard deviations above its mean, and compare it with the Poisson "
        "figure.",
        [
            (1, rf"A Poisson count would give $100 + 2\sqrt{{100}} = {poisson_top:g}$ people."),
            (
                1,
                rf"The standard deviation here is $\sqrt{{100 \times {index:.3g}}}$. Follow "
                "through from (a).",
            ),
            (1, f"Adding 2 of these to the mean gives about {top:.0f} people, which is more."),
        ],
        {"poisson top": poisson_top, "top": top},
    )
    return Posed(stem, [measure, causes, plan])


def check_climbing_wall(n: Numbers) -> dict[str, float]:
    counts = np.array(climbers(n))
    means, variances = counts.mean(axis=1), counts.var(axis=1, ddof=1)
    index = variances.mean() / means.mean()
    # A negative binomial count with mean 100 and this index.
    saturday = stats.nbinom(100 / (index - 1), 1 / index)
    return {
        "early mean": means[0],
        "late mean": means[1],
        "early variance": variances[0],
        "late variance": variances[1],
        "index": index,
        "poisson top": 100 + 2 * stats.poisson.std(100),
        "top": saturday.mean() + 2 * saturday.std(),
    }


def boiler_repairs(n: Numbers) -> Posed:
    chance = n.daily * 0.3
    mean = n.homes * chance
    index = 1 - chance
    quiet = math.exp(-mean / 12)
    variance = mean + (mean / 2) ** 2
    stem = (
        f"A firm looks after the boilers of {n.homes:,} homes. Each home calls on a given day "
        f"with probability {n.daily:g}, independently, and never twice. A home that calls does so "
        "between 07:00 and 08:00 with probability 0.3, at a time spread evenly over that hour. "
        "The other hours are much quieter."
    )
    exact = Part(
        "Name the exact distribution of the number of calls between 07:00 and 08:00. Find its "
        "mean and its index of dispersion.",
        [
            (
                1,
                f"It is binomial, with {n.homes:,} trials and "
                rf"$p = {n.daily:g} \times 0.3 = {chance:g}$.",
            ),
            (1, rf"Its mean is ${n.homes} \times {chance:g} = {mean:g}$ calls."),
            (1, f"Its index is $np(1 - p)/(np) = {index:g}$."),
        ],
        {"chance": chance, "mean": mean, "index": index},
    )
    why = Part(
        "This is the busiest hour. Say why its count is still nearly Poisson, and name the "
        "process that is a good model for the whole day.",
        [
            (1, "Many homes act independently, and each is unlikely to call even in this hour."),
            (
                1,
                "A nonhomogeneous Poisson process. The shared routine only makes the rate follow "
                "the clock.",
            ),
        ],
    )
    window = Part(
        "Use that process to find the chance of no call between 07:20 and 07:25.",
        [
            (
                1,
                rf"The count is Poisson with mean ${mean:g} \times 5/60 = {mean / 12:g}$. Follow "
                "through from (a).",
            ),
            (1, f"It is 0 with probability $e^{{-{mean / 12:g}}} = {quiet:.3g}$."),
        ],
        {"window mean": mean / 12, "quiet": quiet},
    )
    weather = Part(
        "In fact half of all days are cold, and every home's chance of calling is then 1.5 times "
        "as large. On the other days it is 0.5 times as large. Take the count from 07:00 to 08:00 "
        "as Poisson on each kind of day, and find its index over all days. Which condition for "
        "Poisson arrivals now fails?",
        [
            (
                1,
                f"The day's mean is {1.5 * mean:g} or {mean / 2:g}, so its standard deviation is "
                f"{mean / 2:g}. Add its variance to the Poisson variance: "
                f"${mean:g} + {mean / 2:g}^2 = {variance:g}$. Follow through from (a).",
            ),
            (
                1,
                f"The index is ${variance:g}/{mean:g} = {variance / mean:.3g}$. Give both marks "
                r"for $1 + \sigma^2 m$ with $\sigma = 0.5$.",
            ),
            (
                1,
                "The homes are no longer independent, since they share the weather. Accept that "
                "the rate is now random, or that separate hours are no longer independent.",
            ),
        ],
        {"swing": mean / 2, "variance": variance, "mixed index": variance / mean},
    )
    return Posed(stem, [exact, why, window, weather])


def check_boiler_repairs(n: Numbers) -> dict[str, float]:
    counts = np.arange(250)
    callers = stats.binom.pmf(counts, n.homes, n.daily)
    rush = stats.binom.pmf(counts[:, None], counts, 0.3) @ callers
    mean = rush @ counts
    mixed = (stats.poisson.pmf(counts, 1.5 * mean) + stats.poisson.pmf(counts, 0.5 * mean)) / 2
    variance = mixed @ (counts - mean) ** 2
    return {
        "chance": 1 - rush[0] ** (1 / n.homes),
        "mean": mean,
        "index": rush @ (counts - mean) ** 2 / mean,
        "window mean": mean * 5 / 60,
        "quiet": stats.expon.sf(5, scale=60 / mean),
        "swing": np.std([0.5 * mean, 1.5 * mean]),
        "variance": variance,
        "mixed index": variance / (mixed @ counts),
    }


def more_than_three(mean: float) -> float:
    return 1 - math.exp(-mean) * (1 + mean + mean**2 / 2 + mean**3 / 6)


def breakdown_depots(n: Numbers) -> Posed:
    total = n.cars + 2
    north_mean, south_mean = total * n.north, total * (1 - n.north)
    north, south = more_than_three(north_mean), more_than_three(south_mean)
    both = north * south
    nights, cost = 365 * both, 365 * both * 400
    stem = paragraphs(
        "A breakdown service gets calls from cars and from vans, as independent Poisson "
        f"processes. They average {n.cars} and 2 a night. Each call goes to the north depot with "
        f"probability {n.north:g}, independently, and otherwise to the south depot. A depot with "
        "more than 3 calls in a night needs help. One standby crew can help one depot a night. "
        "If both need help, a contractor is paid £400.",
        analysis(
            f"Together the calls are Poisson, with mean {total} a night. The north depot's calls "
            f"are Poisson with mean {north_mean:g}, so it needs help on {north:.1%} of nights. "
            "The depots share the same calls, so a busy night in the north leaves few for the "
            "south. The chance that both need help is therefore negligible. We need no budget "
            "for the contractor."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (
                1,
                "The wrong step is the claim that a busy night in the north leaves few calls for "
                "the south.",
            ),
            (
                2,
                "The calls are a Poisson process, split at random (1 mark). Such streams are "
                "independent, so the north's count tells us nothing about the south's (1 mark). "
                "The analyst would be right if the night's total were fixed. But a busy north "
                "suggests both that the south got a smaller share and that the total was large, "
                "and these two effects cancel exactly. That argument also earns both marks.",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis. On what share of nights is the contractor paid?",
        [
            (
                1,
                f"Each call goes south with probability {1 - n.north:g}. So the south depot's "
                "calls are Poisson, with mean "
                rf"$m = {total} \times {1 - n.north:g} = {south_mean:g}$.",
            ),
            (
                2,
                "It needs help unless it gets 0, 1, 2 or 3 calls (1 mark). So it needs help with "
                f"probability $1 - e^{{-m}}(1 + m + m^2/2 + m^3/6) = {south:.4f}$ (1 mark).",
            ),
            (
                2,
                "The contractor is paid when both depots need help. They are independent, so we "
                "multiply their chances (1 mark). That gives "
                rf"${north:.4f} \times {south:.4f} \approx {both:.4f}$ (1 mark). Using the "
                f"analyst's rounded {north:.1%} is also right. Follow through.",
            ),
        ],
        {"south mean": south_mean, "north": north, "south": south, "both": both},
    )
    price = Part(
        "Price the error. How much should be set aside for the contractor, for a year of 365 "
        "nights?",
        [
            (
                1,
                rf"On average the contractor is paid on $365 \times {both:.4f}$ nights, which is "
                f"about {nights:#.3g}. Follow through from (b).",
            ),
            (
                1,
                f"At £400 a night, that costs about £{round(cost, -1):,.0f} a year. The analyst "
                "set aside nothing, so this is the price of the error.",
            ),
        ],
        {"nights": nights, "cost": cost},
    )
    return Posed(stem, [find, mend, price])


def check_breakdown_depots(n: Numbers) -> dict[str, float]:
    counts = np.arange(50)
    totals = np.convolve(stats.poisson.pmf(counts, 2), stats.poisson.pmf(counts, n.cars))
    # Every total, and every way of sharing it, with no appeal to the splitting theorem.
    north, total = np.meshgrid(counts, counts)
    chances = totals[total] * stats.binom.pmf(north, total, n.north)
    south = total - north
    both = chances[(north > 3) & (south > 3)].sum()
    return {
        "south mean": np.sum(chances * south),
        "north": chances[north > 3].sum(),
        "south": chances[south > 3].sum(),
        "both": both,
        "nights": stats.binom.mean(365, both),
        "cost": 400 * stats.binom.mean(365, both),
    }


QUESTIONS = [
    Question(
        "Watching for meteors",
        {2: [1, 2]},
        {"rate": [6, 9, 12], "minutes": [15, 25]},
        meteor_watch,
        check_meteor_watch,
    ),
    Question(
        "A climbing wall",
        {2: [3, 6]},
        {"early": [20, 30], "swing": [10, 12, 15]},
        climbing_wall,
        check_climbing_wall,
    ),
    Question(
        "Boiler repairs",
        {2: [5, 6]},
        {"homes": [2000, 3000, 5000], "daily": [0.01, 0.02]},
        boiler_repairs,
        check_boiler_repairs,
    ),
    Question(
        "Two breakdown depots",
        {2: [4]},
        {"cars": [3, 4, 5], "north": [0.3, 0.4]},
        breakdown_depots,
        check_breakdown_depots,
        misconception="Streams split from one source must be dependent",
    ),
]
