"""Questions on lecture 03: renewal reward, the wait for an arrival, queues by hand, and PASTA."""

import numpy as np
from scipy import integrate, stats

import lecturekit as lk

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table


def airport_shuttle(n: Numbers) -> Posed:
    mean, width = (n.shortest + n.longest) / 2, n.longest - n.shortest
    variance = width**2 / 12
    square = mean**2 + variance
    wait = square / (2 * mean)
    reward = (n.longest - 15) ** 2 / (2 * width)
    faster, regular = 0.9 * wait, mean / 2
    assert regular < faster - 0.3
    stem = (
        "The gaps $X$ between an airport's shuttle buses are independent, and uniform between "
        f"{n.shortest} and {n.longest} minutes. They have mean {mean:g} minutes, and variance "
        f"{variance:.1f} square minutes. Passengers reach the stop at random moments."
    )
    average = Part(
        "Choose a reward for each gap, and use it to show that a passenger's mean wait is "
        "$E[X^2]/(2E[X])$. Find its value.",
        [
            (
                1,
                "Across a gap $X$ the wait falls from $X$ to 0. Let the reward be the area of "
                "that triangle, $X^2/2$.",
            ),
            (1, "The mean wait is the area per minute, which by renewal reward is $E[R]/E[X]$."),
            (
                1,
                rf"$E[X^2] = {mean:g}^2 + {variance:.1f} \approx {square:.4g}$, so the mean wait "
                f"is ${square:.4g}/{2 * mean:g} = {wait:.3g}$ minutes.",
            ),
        ],
        {"square": square, "wait": wait},
    )
    paradox = Part(
        "Say in a sentence why this is more than half the mean gap.",
        [(1, "Long gaps fill more of the time, so a passenger is more likely to land in one.")],
    )
    tail = Part(
        "What share of passengers wait more than 15 minutes?",
        [
            (
                1,
                r"The share is the area under the tail $\bar F$ beyond 15, over $E[X]$. Accept "
                "$1 - F_e(15)$, or a meter that runs while the wait exceeds 15.",
            ),
            (
                1,
                f"The tail falls in a straight line from ${n.longest - 15}/{width}$ at 15 minutes "
                f"to 0 at {n.longest}.",
            ),
            (
                1,
                rf"That triangle has area $\frac{{1}}{{2}} \times {n.longest - 15} \times "
                f"{n.longest - 15}/{width} = {reward:.3g}$ minutes.",
            ),
            (
                1,
                rf"The share is ${reward:.3g}/{mean:g} \approx {reward / mean:#.3g}$. Follow "
                "through. The share of gaps above 15 minutes, given as the answer, earns 1 mark "
                "of the 4.",
            ),
        ],
        {"reward": reward, "share": reward / mean},
    )
    choose = Part(
        "The airport can add buses, which makes every gap 10% shorter. Or it can keep the present "
        f"buses, and make every gap exactly {mean:g} minutes. Find the mean wait under each plan, "
        "and say which is better.",
        [
            (
                1,
                "More buses leave the scv as it is, so the mean wait is "
                rf"$0.9 \times {wait:.4g} \approx {faster:.3g}$ minutes. Follow through from (a).",
            ),
            (
                1,
                f"Equal gaps give a mean wait of half a gap, {regular:g} minutes. This plan is "
                "better.",
            ),
        ],
        {"faster": faster, "regular": regular},
    )
    return Posed(stem, [average, paradox, tail, choose])


def check_airport_shuttle(n: Numbers) -> dict[str, float]:
    gap = stats.uniform(n.shortest, n.longest - n.shortest)
    # Lay an even spread of gaps end to end, and ask passengers spread evenly over the time.
    buses = np.cumsum(gap.ppf((np.arange(499) + 0.5) / 499))
    passengers = (np.arange(2_000_003) + 0.5) / 2_000_003

    def waits(times: np.ndarray) -> np.ndarray:
        moments = passengers * times[-1]
        return times[np.searchsorted(times, moments)] - moments

    present = waits(buses)
    return {
        "square": gap.moment(2),
        "wait": present.mean(),
        "reward": integrate.quad(gap.sf, 15, n.longest)[0],
        "share": gap.expect(lambda length: length - 15, lb=15) / gap.mean(),
        "faster": waits(0.9 * buses).mean(),
        "regular": waits(gap.mean() * np.arange(1, 4)).mean(),
    }


def cyclists(n: Numbers) -> tuple[list[int], list[int]]:
    """When each arrives, and how long each repair takes."""
    return [0, 1, 2, 4, 6, 35], [n.first, n.minutes // 10, 13, 5, 3, 9]


def cycle_repairs(n: Numbers) -> Posed:
    arrivals, needs = cyclists(n)
    free, starts = [0, 0], []
    for arrival, need in zip(arrivals, needs, strict=True):
        starts.append(max(arrival, min(free)))
        free = [max(free), starts[-1] + need]
    leaves = [start + need for start, need in zip(starts, needs, strict=True)]
    delayed = sum(start > arrival for start, arrival in zip(starts, arrivals, strict=True)) / 6
    until = min(leaves[2], leaves[4])
    busy = (until - arrivals[1]) / n.minutes
    assert busy < delayed
    stem = paragraphs(
        "A cycle repair stand has 2 mechanics, both free at time 0. Cyclists are served in order "
        "of arrival, each by the first mechanic to come free. These are all the cyclists of the "
        f"first {n.minutes} minutes.",
        table(["Arrives (minute)", *arrivals], ["Needs (minutes)", *needs]),
    )
    rule = Part(
        "A simulator remembers only when each mechanic will next be free. Give its rule for a "
        "cyclist who arrives at time $A$ and needs time $S$: when does the repair start, and what "
        "is updated?",
        [
            (1, "It starts at the later of $A$ and the earliest free time."),
            (1, "That free time is replaced by the start plus $S$."),
        ],
    )
    run = Part(
        "Find when each repair starts and ends.",
        [
            (2, f"They start at minutes {listed(starts)}. Give 1 mark if there is one slip."),
            (1, f"They end at minutes {listed(leaves)}. Follow through."),
        ],
        numbered("start", starts) | numbered("end", leaves),
    )
    views = Part(
        f"What share of the cyclists find both mechanics busy? For what share of the {n.minutes} "
        "minutes are both busy?",
        [
            (
                1,
                f"Those who start later than they arrive are {6 * delayed:.0f} of the 6, or "
                f"{delayed:.0%}. Follow through from (b).",
            ),
            (
                1,
                f"Both are busy from minute {arrivals[1]} to minute {until}, which is {busy:.1%} "
                "of the time. Follow through.",
            ),
        ],
        {"delayed": delayed, "until": until, "busy": busy},
    )
    pasta = Part(
        "Say why one share is larger than the other. Under what conditions on the arrivals, and "
        "on the stand, are they sure to be equal in the long run?",
        [
            (1, "The cyclists come in a burst, and run into the work of their own burst."),
            (1, "The arrivals should be Poisson, at a constant rate. Both are needed."),
            (
                1,
                "The stand must not anticipate them: arrivals to come are independent of what it "
                "has done. Accept the name, lack of anticipation.",
            ),
        ],
    )
    return Posed(stem, [rule, run, views, pasta])


def check_cycle_repairs(n: Numbers) -> dict[str, float]:
    run = lk.run_queue(*cyclists(n), 2)
    moments = np.arange(n.minutes)[:, None] + 0.5
    both_busy = np.sum((run.starts < moments) & (moments < run.departures), axis=1) == 2
    return {
        **numbered("start", run.starts),
        **numbered("end", run.departures),
        "delayed": np.mean(run.waits > 0),
        "until": np.flatnonzero(both_busy)[-1] + 1,
        "busy": both_busy.mean(),
    }


def field_rent(n: Numbers) -> int:
    return 2 * n.rush + 60


def farm_shop(n: Numbers) -> Posed:
    drivers = 2 * n.rush + 8 * 15
    time_share = (2 * n.full + 8 * 0.05) / 10
    claimed = drivers * time_share
    rush_lost, quiet_lost = 2 * n.rush * n.full, 8 * 15 * 0.05
    lost = rush_lost + quiet_lost
    rent = field_rent(n)
    assert 5 * claimed + 20 < rent < 5 * lost - 20
    stem = paragraphs(
        "A farm shop is open for 10 hours a day. Drivers who find its car park full go away, and "
        f"each costs it £5 of profit. For £{rent} a day it could rent a field for extra parking, "
        "and lose nobody. Within each period below, arrivals are Poisson at a steady rate, and "
        "the car park is in a steady state.",
        table(
            ["Period", "Hours", "Drivers an hour", "Share of time full"],
            ["Lunchtime", 2, n.rush, f"{n.full:.0%}"],
            ["The rest", 8, 15, "5%"],
        ),
        analysis(
            f"We expect {drivers} drivers a day. The car park is full for {time_share:.0%} of the "
            f"opening hours. Arrivals are Poisson in every hour, so {time_share:.0%} of the day's "
            f"drivers find it full. That is {claimed:g} drivers, or £{5 * claimed:g} a day. The "
            "field costs more, so do not rent it."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (1, "The day's share of time is taken for the day's share of drivers."),
            (
                2,
                "PASTA needs a constant rate, which the whole day lacks (1 mark). More drivers "
                "come in just the hours when the car park is most often full (1 mark).",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis, and say why your method is valid. How many drivers are lost in a day, "
        "and what share of all drivers is that?",
        [
            (1, "The rate is constant within each period, so PASTA holds for each separately."),
            (
                2,
                rf"Lunchtime loses $2 \times {n.rush} \times {n.full:g} = {rush_lost:g}$ drivers "
                rf"(1 mark). The rest of the day loses $8 \times 15 \times 0.05 = {quiet_lost:g}$ "
                "(1 mark).",
            ),
            (
                1,
                f"That is {lost:g} of the {drivers} drivers, or {lost / drivers:.1%}. Follow "
                "through.",
            ),
        ],
        {"rush lost": rush_lost, "quiet lost": quiet_lost, "lost": lost, "share": lost / drivers},
    )
    price = Part(
        "Price the error. What should the shop do, and how much a day does it lose by following "
        "the analyst?",
        [
            (
                1,
                f"At £5 each, the {lost:g} lost drivers cost £{5 * lost:g} a day. Follow through "
                "from (b).",
            ),
            (1, "That is more than the rent, so it should rent the field."),
            (
                1,
                "Following the analyst loses that cost less the rent: "
                f"${5 * lost:g} - {rent} = {5 * lost - rent:g}$ pounds a day.",
            ),
        ],
        {"cost": 5 * lost, "regret": 5 * lost - rent},
    )
    return Posed(stem, [find, mend, price])


def check_farm_shop(n: Numbers) -> dict[str, float]:
    # A day of 600 minutes, each wholly full or not, and the drivers expected in each.
    minute = np.arange(600)
    lunchtime = minute < 120
    drivers = np.where(lunchtime, n.rush, 15) / 60
    full = minute % 20 < np.where(lunchtime, round(20 * n.full), 1)
    lost = drivers[full].sum()
    return {
        "rush lost": drivers[full & lunchtime].sum(),
        "quiet lost": drivers[full & ~lunchtime].sum(),
        "lost": lost,
        "share": np.average(full, weights=drivers),
        "cost": 5 * lost,
        "regret": 5 * lost - field_rent(n),
    }


QUESTIONS = [
    Question(
        "An airport shuttle",
        {3: [1, 2]},
        {"shortest": [2, 3], "longest": [22, 26, 30]},
        airport_shuttle,
        check_airport_shuttle,
    ),
    Question(
        "Cycle repairs",
        {3: [3, 4]},
        {"first": [8, 9, 10], "minutes": [50, 60]},
        cycle_repairs,
        check_cycle_repairs,
    ),
    Question(
        "A farm shop's car park",
        {3: [4]},
        {"rush": [60, 80, 110], "full": [0.3, 0.45]},
        farm_shop,
        check_farm_shop,
        misconception="Arrivals that are Poisson within each hour see time averages",
    ),
]
