"""Questions on lecture 13: your own data."""

import itertools
import math
import statistics

import numpy as np
import pandas as pd
from scipy import stats

import lecturekit as lk

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table
from .queue_checks import poisson_cover
from .rounding import round_up

WAGE = 15
FIRST_SALE = 5001
Z = 1.28


def zoo_tickets(n: Numbers) -> Posed:
    rows = round(n.sales * n.party)
    claimed_rate, rate = rows / 40, n.sales / 40
    claimed_load, load = claimed_rate / 20, rate / 20
    claimed, needed = (round_up(a + math.sqrt(a)) for a in (claimed_load, load))
    hours = 2 * (claimed - needed)
    last = FIRST_SALE + n.sales - 1
    stem = paragraphs(
        "A zoo's ticket office sends a file for 20 like days, from 10:00 to 12:00 on each. It "
        f"has {rows:,} rows. The first 4 and the last 2 are below. Queues were rare, so the "
        "times are those of arrival.",
        table(
            ["Time", "Sale", "Ticket"],
            ["2 June 10:00:41", FIRST_SALE, "Adult"],
            ["2 June 10:00:41", FIRST_SALE, "Child"],
            ["2 June 10:01:15", FIRST_SALE + 1, "Adult"],
            ["2 June 10:02:08", FIRST_SALE + 2, "Adult"],
            ["…", "…", "…"],
            ["27 June 11:59:20", last, "Adult"],
            ["27 June 11:59:20", last, "Adult"],
        ),
        "Sale numbers have no gaps. A visit to a window takes 3 minutes on average, and a clerk "
        f"costs £{WAGE} an hour. The rate is steady, and the zoo staffs by the square-root rule "
        r"with $\beta = 1$.",
        analysis(
            "The file loaded with no error or warning, so the reading is sound. It holds "
            f"{rows:,} arrivals in 40 hours, or {claimed_rate:g} an hour. At 3 minutes each, the "
            f"load is {claimed_load:.4g} erlangs. Adding its square root and rounding up gives "
            f"{claimed} clerks."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (
                1,
                "The analyst counts each row as an arrival. Accept: the analyst trusts the "
                "reading because it gave no error.",
            ),
            (
                2,
                "A row is a ticket, and one visit to a window may buy several (1 mark). So the "
                "arrivals and the load are overstated (1 mark). Accept for the second mark the "
                "evidence that rows share a time and a sale number.",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis. How many clerks are needed?",
        [
            (
                1,
                f"Each sale is one arrival, and there are ${last} - {FIRST_SALE} + 1 = "
                f"{n.sales}$. "
                "Accept a count that is 1 short.",
            ),
            (1, f"That is ${n.sales}/40 = {rate:g}$ an hour."),
            (1, rf"The load is ${rate:g} \times 3/60 = {load:g}$ erlangs."),
            (
                1,
                rf"${load:g} + \sqrt{{{load:g}}} = {load + math.sqrt(load):.2f}$, so {needed} "
                "clerks are needed.",
            ),
        ],
        {"claimed": claimed, "rate": rate, "load": load, "needed": needed},
    )
    price = Part(
        "What would the error cost over 20 such mornings? For what share of the time would the "
        "analyst's clerks be busy?",
        [
            (
                2,
                rf"It wastes $({claimed} - {needed}) \times 2 = {hours}$ clerk-hours a morning (1 "
                rf"mark). That costs $20 \times {hours} \times {WAGE}$, or £{20 * hours * WAGE:,} "
                "in all (1 mark). Follow through.",
            ),
            (
                1,
                f"They would be busy for ${load:g}/{claimed}$ of the time, or "
                f"{load / claimed:.1%}.",
            ),
        ],
        {"busy": load / claimed, "hours": hours, "cost": 20 * hours * WAGE},
    )
    return Posed(stem, [find, mend, price])


def check_zoo_tickets(n: Numbers) -> dict[str, float]:
    file = pd.DataFrame({"sale": np.arange(round(n.sales * n.party)) % n.sales})
    minutes_open = 20 * 120
    sales = len(file.drop_duplicates("sale"))
    claimed, needed = (poisson_cover(3 * count / minutes_open, 1) for count in (len(file), sales))
    return {
        "claimed": claimed,
        "rate": 60 * sales / minutes_open,
        "load": 3 * sales / minutes_open,
        "needed": needed,
        "busy": 3 * sales / (claimed * minutes_open),
        "hours": (claimed - needed) * minutes_open / 60 / 20,
        "cost": WAGE * (claimed - needed) * minutes_open / 60,
    }


MONDAY = (2, 15, 21, 38, 52)


def waits_at_one_desk(arrivals: tuple[int, ...], service: int) -> list[int]:
    waits, free_at = [], 0
    for arrival in arrivals:
        assert arrival != free_at, "a tie leaves it unclear whether someone waits"
        waits.append(max(free_at - arrival, 0))
        free_at = arrival + waits[-1] + service
    return waits


def key_cutter(n: Numbers) -> Posed:
    monday, tuesday = (waits_at_one_desk(day, n.service) for day in (MONDAY, n.tuesday))
    waits = monday + tuesday
    monday_starts, tuesday_starts = np.add(MONDAY, monday), np.add(n.tuesday, tuesday)
    waited = sum(wait > 0 for wait in waits)
    stem = paragraphs(
        "A student watches a key-cutting stall from 09:00 to 10:00 on 2 days. Her sheet has a "
        "row when a customer comes in, and another when they leave. These are the times of "
        "coming in, in minutes after 09:00.",
        table(["Customer", *range(1, 6)], ["Monday", *MONDAY], ["Tuesday", *n.tuesday]),
    )
    workbench = Part(
        "Describe the plain table that she should make from her sheet for the workbench. Why "
        "must she also tell the workbench the hours in which she watched?",
        [
            (
                1,
                "One row for each arrival, with its date and time. The rows for leaving must "
                "go, or the rate is doubled.",
            ),
            (
                1,
                "A table cannot show time in which she watched and nobody came, and the rate "
                "depends on that time.",
            ),
        ],
    )
    replay = Part(
        f"Replay each day from empty, with one worker who takes exactly {n.service} minutes a "
        "customer, in order of arrival. Over both days, what share of customers wait? What is "
        "the mean wait of all the customers?",
        [
            (
                1,
                "Service starts when the customer has come and the worker is free. Monday's "
                f"starts are at {listed(monday_starts)}, so the waits are {listed(monday)} "
                "minutes.",
            ),
            (
                1,
                f"Tuesday's starts are at {listed(tuesday_starts)}, so the waits are "
                f"{listed(tuesday)} minutes.",
            ),
            (1, f"So {waited} of the 10 customers wait, or {waited / 10:.0%}."),
            (
                1,
                f"The mean wait is ${sum(waits)}/10 = {sum(waits) / 10:g}$ minutes. Follow "
                "through.",
            ),
        ],
        {**numbered("wait", waits), "waited": waited, "mean wait": sum(waits) / 10},
    )
    features = Part(
        paragraphs(
            "Later she gets 60 whole days of arrivals, and makes a plan from a Poisson model. She "
            "runs 4 kinds of day through the plan. Each row of the table makes one more feature "
            "of the days real, and simulates the rest.",
            table(
                ["Kind of day", "Share who wait"],
                ["Poisson days", "13%"],
                ["Real daily totals", "14%"],
                ["Real hourly counts", "15%"],
                ["Real times", "27%"],
            ),
            "What does the model leave out that matters most? Which is more likely to detect "
            "it: the Lewis test within hours, or the dispersion test of daily totals?",
        ),
        [
            (
                1,
                "Customers bunch within the hour. The share rises by 12 points when the times are "
                "made real, and by only 1 at each other step.",
            ),
            (
                1,
                "The Lewis test, which asks whether times fall at random within each hour. "
                "Daily totals do not show this.",
            ),
        ],
    )
    moral = Part(
        "Say in a sentence why simulating more Poisson days could never have shown this fault. "
        "Say in another what the replay tells her that a test would not.",
        [
            (1, "A simulation draws its arrivals from the same model that made the plan."),
            (
                1,
                "A test says that the model is wrong, but the replay says what that costs in "
                "waiting.",
            ),
        ],
    )
    return Posed(stem, [workbench, replay, features, moral])


def check_key_cutter(n: Numbers) -> dict[str, float]:
    waits = np.concatenate([lk.run_queue(day, n.service, 1).waits for day in (MONDAY, n.tuesday)])
    return {**numbered("wait", waits), "waited": np.count_nonzero(waits), "mean wait": waits.mean()}


def vet_months(n: Numbers) -> tuple[list[int], list[int]]:
    return list(n.march), [60 + n.rise + change for change in (2, -5, 6, -3)]


def vet_season(n: Numbers) -> Posed:
    march, may = vet_months(n)
    assert sum(march) == 4 * 60 and max(march) < min(may)
    middle = 60 + n.rise / 2
    total = sum((day - middle) ** 2 for day in march + may)
    squares = " + ".join(f"{(day - middle) ** 2:g}" for day in march + may)
    march_squares = sum((day - 60) ** 2 for day in march)
    between = 8 * (n.rise / 2) ** 2
    error = statistics.stdev(march) / 2
    margin = Z * math.sqrt(2) * error
    assert n.rise > 2 * margin
    stem = paragraphs(
        "A vet's surgery counts its visits on 4 Tuesdays in March and 4 in May.",
        table(["Tuesday", *range(1, 5)], ["March", *march], ["May", *may]),
    )
    explained = Part(
        "What fraction of the variance of the 8 totals do the months explain?",
        [
            (1, f"The monthly means are 60 and {60 + n.rise}, and the overall mean is {middle:g}."),
            (
                1,
                f"The totals' squared distances from {middle:g} add up to ${squares} = "
                f"{total:g}$. With each total replaced by its month's mean, they add up to $8 "
                rf"\times {n.rise / 2:g}^2 = {between:g}$. Accept variances with the same divisor.",
            ),
            (1, f"The fraction explained is ${between:g}/{total:g} = {between / total:.3f}$."),
        ],
        {"middle": middle, "total": total, "between": between, "explained": between / total},
    )
    p_value = 2 / math.comb(8, 4)
    permutation = Part(
        "A permutation test deals the 8 totals at random, 4 to each month, and finds the fraction "
        "explained by each deal. State its null hypothesis. Find its exact p-value by counting "
        "the deals, and give your verdict at the 5% level.",
        [
            (
                1,
                "The null hypothesis is that the order of the days does not matter: there is no "
                "season.",
            ),
            (
                2,
                rf"There are $\binom{{8}}{{4}} = {math.comb(8, 4)}$ ways to choose March's totals "
                "(1 mark). The fraction is largest when the means are furthest apart, which is "
                "when the 4 smallest totals share a month. Only 2 deals do that: the real one, "
                "and the one with the months swapped (1 mark).",
            ),
            (
                1,
                f"So the p-value is $2/{math.comb(8, 4)} = {p_value:.4f}$, and we reject the null "
                "hypothesis. Allow this mark for half that value, if the swapped deal was missed.",
            ),
        ],
        {"deals": math.comb(8, 4), "p-value": p_value},
    )
    cover = Part(
        rf"At the end of March, the vet planned for $\bar x + {Z} \sqrt 2 \cdot \mathrm{{SE}}$ "
        r"visits a day. Here $\bar x$ is March's mean, and SE is its standard error. How far was "
        "May's mean above her plan? Would many more days like March's have given a better plan "
        "for May? Say why.",
        [
            (
                1,
                rf"March's sample standard deviation is $\sqrt{{{march_squares}/3}} = "
                rf"{2 * error:.2f}$, so $\mathrm{{SE}} = {2 * error:.2f} / \sqrt 4 = {error:.2f}$.",
            ),
            (
                1,
                rf"She planned for $60 + {Z} \sqrt 2 \times {error:.2f} = {60 + margin:.1f}$. "
                f"May's mean of {60 + n.rise} was {n.rise - margin:.1f} visits a day above that. "
                "Follow through.",
            ),
            (
                1,
                "No. The standard error measures only how March's days differ from one another. "
                "More of them would shrink the margin, and say nothing of the season.",
            ),
        ],
        {"standard error": error, "planned": 60 + margin, "excess": n.rise - margin},
    )
    return Posed(stem, [explained, permutation, cover])


def check_vet_season(n: Numbers) -> dict[str, float]:
    march, may = vet_months(n)
    totals = np.array(march + may)

    def explained(first_month: tuple[int, ...]) -> float:
        return np.corrcoef(totals, np.isin(range(8), first_month))[0, 1] ** 2

    real = explained((0, 1, 2, 3))
    deals = np.array([explained(deal) for deal in itertools.combinations(range(8), 4)])
    error = stats.sem(march)
    planned = np.mean(march) + Z * np.hypot(error, error)
    return {
        "middle": totals.mean(),
        "total": 8 * totals.var(),
        "between": 8 * totals.var() * real,
        "explained": real,
        "deals": deals.size,
        "p-value": np.mean(deals >= real - 1e-12),
        "standard error": error,
        "planned": planned,
        "excess": np.mean(may) - planned,
    }


APPLICANTS = (60, 80, 100, 120, 140)
DEARER_HOURS = (42, 44, 46)


def visa_office(n: Numbers) -> Posed:
    waited, dearer = n.replay
    share = sum(waited) / sum(APPLICANTS)
    residuals = [k - share * y for k, y in zip(waited, APPLICANTS, strict=True)]
    deviation = statistics.stdev(residuals)
    # A day has 100 applicants on average, so an applicant a day is a percentage point.
    error = deviation / math.sqrt(5)
    plans = [(100 * share, error), *dearer]
    bounds = [percent + Z * math.sqrt(2) * points for percent, points in plans]
    assert share < 0.2 and bounds[0] > 20 and all(abs(bound - 20) > 0.3 for bound in bounds)
    chosen = next(
        hours for hours, bound in zip(DEARER_HOURS, bounds[1:], strict=True) if bound <= 20
    )
    stem = paragraphs(
        "A visa office wants at most 20% of its applicants to wait. It replays 5 recorded "
        "days through a plan of 40 clerk-hours a day. Take the days to be independent and alike.",
        table(["Day", *range(1, 6)], ["Applicants", *APPLICANTS], ["Waited", *waited]),
    )
    standard_error = Part(
        "Find the share who wait, and its standard error. Say in a sentence why the applicants "
        "must not be treated as independent coin tosses.",
        [
            (
                1,
                rf"$\hat p = {sum(waited)}/500 = {share:g}$, so the residuals $K_d - {share:g} "
                f"Y_d$ are {listed(residuals)}.",
            ),
            (
                2,
                "Their sample standard deviation is "
                rf"$\sqrt{{{sum(r**2 for r in residuals):g}/4}} = {deviation:.2f}$ (1 mark). "
                r"Dividing by $\bar Y \sqrt n = 100 \sqrt 5$ gives a standard error of "
                f"{error / 100:.4f}, or {error:.2f} percentage points (1 mark).",
            ),
            (
                1,
                "Applicants on the same day share its luck, so the sample is of days. Accept: one "
                "queue delays many applicants together.",
            ),
        ],
        {
            "share": share,
            **numbered("residual", residuals),
            "deviation": deviation,
            "standard error": error,
        },
    )
    derive = Part(
        r"Treat $\hat p$ and the share on the next 5 days as normal random variables, and take "
        r"the standard error as known. Show that the later share is below $\hat p + 1.28 \sqrt 2 "
        r"\cdot \mathrm{SE}$ with probability 0.9.",
        [
            (
                1,
                "The two shares are independent, with the same mean, and each has variance "
                r"$\mathrm{SE}^2$. So their difference has mean 0 and variance $2 \mathrm{SE}^2$.",
            ),
            (
                1,
                r"The difference is normal, with standard deviation $\sqrt 2 \cdot \mathrm{SE}$. "
                r"So it is below 1.28 times this with probability $\Phi(1.28) = 0.9$.",
            ),
        ],
    )
    choose = Part(
        paragraphs(
            "The same days are replayed through 3 dearer plans.",
            table(
                ["Clerk-hours", *DEARER_HOURS],
                ["Share who wait (%)", *(p for p, _ in dearer)],
                ["SE (points)", *(e for _, e in dearer)],
            ),
            "Which is the cheapest of the 4 plans that meets the target on the next 5 days, with "
            "a confidence of 0.9?",
        ),
        [
            (
                1,
                rf"The plan of 40 has a bound of ${100 * share:g} + {Z} \sqrt 2 \times "
                f"{error:.2f} = {bounds[0]:.1f}$ per cent. That is above 20, so it fails. Follow "
                "through.",
            ),
            (
                1,
                "By the same formula, the dearer plans have bounds of "
                f"{listed(bounds[1:], '.1f')} per cent. Those after the first to pass need not be "
                "shown.",
            ),
            (1, f"The cheapest that passes has {chosen} clerk-hours."),
        ],
        {**numbered("bound", bounds[1:]), "chosen": chosen, "first bound": bounds[0]},
    )
    judge = Part(
        "A year later, the office wants to test this way of choosing plans. Why should it judge "
        "each plan on the days that followed, and not on days drawn at random from the year?",
        [
            (
                1,
                "Drawing at random makes the two sets of days alike, and so hides any season. A "
                "plan in use has to face the season.",
            )
        ],
    )
    return Posed(stem, [standard_error, derive, choose, judge])


def check_visa_office(n: Numbers) -> dict[str, float]:
    waited, dearer = (np.array(part) for part in n.replay)
    applicants = np.array(APPLICANTS)
    share = np.average(waited / applicants, weights=applicants)
    # The delta method, from the covariance of the two daily counts.
    gradient = np.array([1, -share]) / applicants.mean()
    error = 100 * np.sqrt(gradient @ np.cov(waited, applicants) @ gradient / 5)
    shares, errors = np.vstack([[100 * share, error], dearer]).T
    bounds = stats.norm.ppf(stats.norm.cdf(Z), shares, np.hypot(errors, errors))
    return {
        "share": share,
        **numbered("residual", applicants * (waited / applicants - share)),
        "deviation": error * np.sqrt(5),
        "standard error": error,
        **numbered("bound", bounds[1:]),
        "chosen": 40 + 2 * np.argmax(bounds <= 20),
        "first bound": bounds[0],
    }


QUESTIONS = [
    Question(
        "The zoo's ticket office",
        {13: [1]},
        {"sales": [2400, 4000, 4800], "party": [2.2, 2.6]},
        zoo_tickets,
        check_zoo_tickets,
        misconception="A file that reads without an error was read rightly",
    ),
    Question(
        "The key cutter",
        {13: [2, 3]},
        {
            "service": [7, 8, 9],
            "tuesday": [(5, 6, 10, 41, 43), (11, 13, 14, 17, 55), (4, 30, 31, 33, 36)],
        },
        key_cutter,
        check_key_cutter,
    ),
    Question(
        "Spring at the vet's",
        {13: [4]},
        {"march": [(57, 64, 55, 64), (62, 53, 66, 59), (58, 63, 61, 58)], "rise": [14, 16, 20]},
        vet_season,
        check_vet_season,
    ),
    Question(
        "The visa office",
        {13: [5]},
        {
            # The number who waited on each day, then each dearer plan's share and standard error.
            "replay": [
                ((2, 6, 13, 21, 33), ((13.2, 3.2), (11.5, 2.9), (10.1, 2.6))),
                ((3, 4, 11, 22, 35), ((13.8, 3.8), (12.4, 3.5), (11.0, 3.2))),
                ((1, 5, 10, 23, 36), ((13.6, 4.1), (12.2, 3.8), (10.8, 3.4))),
                ((4, 5, 9, 23, 34), ((13.0, 3.5), (11.6, 3.2), (10.2, 2.9))),
                ((2, 4, 9, 22, 38), ((14.2, 4.5), (13.4, 4.1), (11.8, 3.8))),
                ((3, 5, 8, 20, 39), ((14.0, 4.5), (13.1, 4.2), (11.9, 3.9))),
            ]
        },
        visa_office,
        check_visa_office,
    ),
]
