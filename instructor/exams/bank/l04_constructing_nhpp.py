"""Questions on lecture 04: the NHPP, its three constructions, splitting and marking."""

import math

import numpy as np
from scipy import integrate, stats

import lecturekit as lk

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table

SWIMMER_DRAWS = [0.6, 1.8, 3.1]


def dawn_swimmers(n: Numbers) -> Posed:
    at_two = 2 * n.slope
    area = at_two - n.slope / 2
    empty = math.exp(-area)
    totals = np.cumsum(SWIMMER_DRAWS)
    assert totals[1] < at_two < totals[2] < 2 * at_two
    times = [*np.sqrt(2 * totals[:2] / n.slope), 2 + (totals[2] - at_two) / at_two]
    first_hour = n.slope / 2
    error = math.sqrt(first_hour / n.days)
    z = 0.2 * first_hour / error
    assert z > 3
    stem = (
        "Swimmers reach a lake as an NHPP. At $t$ hours after dawn the rate is "
        rf"$\lambda(t) = {n.slope:g}t$ an hour up to $t = 2$. It then stays at {at_two:g} an hour "
        "until $t = 3$."
    )
    define = Part(
        r"Find $\Lambda(t)$ for $0 \le t \le 3$, and the chance that nobody comes between $t = 1$ "
        "and $t = 2$.",
        [
            (1, rf"Up to $t = 2$, $\Lambda(t) = {n.slope:g}t^2/2$."),
            (1, rf"After that, $\Lambda(t) = {at_two:g} + {at_two:g}(t - 2)$."),
            (1, f"The count is Poisson with mean {area:g}, so the chance is {empty:.3g}."),
        ],
        {"at two": at_two, "area": area, "empty": empty},
    )
    invert = Part(
        f"Independent exponential draws with mean 1 come out as {listed(SWIMMER_DRAWS)}. Use "
        "inversion to find the first 3 arrival times.",
        [
            (1, f"The base points are the running totals, {listed(totals)}."),
            (
                2,
                rf"The first 2 are below $\Lambda(2)$, so $A_k = \sqrt{{2B_k/{n.slope:g}}}$. That "
                f"gives {listed(times[:2], '.3f')} hours. Follow through from (a).",
            ),
            (1, f"The third is on the straight part, at {times[2]:.3f} hours."),
        ],
        numbered("total", totals) | numbered("time", times),
    )
    verify = Part(
        f"A friend's simulator makes {n.days} mornings. Their mean total is {2 * at_two:.2f} "
        f"swimmers, and their mean count in the first hour is {1.2 * first_hour:.2f}. Is the "
        "simulator right? Use a standard error.",
        [
            (1, f"The first hour's count should be Poisson with mean {first_hour:g}."),
            (
                1,
                "Its mean over the mornings has standard error "
                rf"$\sqrt{{{first_hour:g}/{n.days}}} = {error:.3g}$.",
            ),
            (
                1,
                f"The friend's is {z:.1f} standard errors too high, so the simulator is wrong. A "
                "right total does not excuse a wrong bin.",
            ),
        ],
        {"first hour": first_hour, "error": error, "z": z},
    )
    return Posed(stem, [define, invert, verify])


def check_dawn_swimmers(n: Numbers) -> dict[str, float]:
    rate = lk.PiecewiseLinearRate([0, 2, 3], [0, 2 * n.slope, 2 * n.slope])
    totals = np.tri(3) @ SWIMMER_DRAWS
    area, first_hour = integrate.quad(rate, 1, 2)[0], rate.cumulative(1)
    all_mornings = stats.poisson(n.days * first_hour)
    return {
        "at two": rate.cumulative(2),
        "area": area,
        "empty": stats.poisson.pmf(0, area),
        **numbered("total", totals),
        **numbered("time", rate.inverse(totals)),
        "first hour": first_hour,
        "error": all_mornings.std() / n.days,
        "z": (1.2 * n.days * first_hour - all_mornings.mean()) / all_mornings.std(),
    }


CANDIDATES = np.array([0.5, 1, 2, 3])


def candidate_heights(n: Numbers) -> np.ndarray:
    return n.opening * np.array([0.98, 0.4, 0.8, 0.2])


def fish_market(n: Numbers) -> Posed:
    slope = (n.opening - n.closing) / 4
    rates, heights = n.opening - slope * CANDIDATES, candidate_heights(n)
    assert min(abs(rates - heights)) > 0.3
    kept = CANDIDATES[heights < rates]
    total = 2 * (n.opening + n.closing)
    efficiency = total / (4 * n.opening)
    early = 2 * (n.opening - slope)
    all_early = (early / total) ** 3
    bound = 0.6 * n.opening
    crossing = (n.opening - bound) / slope
    lost = crossing * (n.opening - bound) / 2
    stem = (
        rf"Vans reach a fish market as an NHPP, with rate $\lambda(t) = {n.opening} - {slope:g}t$ "
        r"an hour for $0 \le t \le 4$ hours."
    )
    thin = Part(
        paragraphs(
            f"We simulate by thinning, with the bound {n.opening}. Here are 4 of the candidates, "
            "with heights drawn uniformly between 0 and the bound. Which are kept? What share of "
            "all candidates is kept in the long run?",
            table(
                ["Time (hours)", *(f"{time:g}" for time in CANDIDATES)],
                ["Height", *(f"{height:g}" for height in heights)],
            ),
        ),
        [
            (1, f"The rates at those times are {listed(rates)}."),
            (
                1,
                f"Keep those whose height is below the rate: the candidates at {listed(kept)} "
                "hours.",
            ),
            (1, rf"$\Lambda(4) = {total:g}$ vans."),
            (
                1,
                f"The share kept is that over the {4 * n.opening} candidates expected, or "
                f"{efficiency:.3f}.",
            ),
        ],
        numbered("rate", rates)
        | numbered("kept", kept)
        | {"total": total, "candidates": 4 * n.opening, "efficiency": efficiency},
    )
    scatter = Part(
        "We could instead simulate by order statistics. Say how. Then find the chance that a "
        "morning with exactly 3 vans has all of them in its first 2 hours.",
        [
            (
                1,
                r"Draw a Poisson count with mean $\Lambda(4)$. Draw that many independent times "
                r"with density $\lambda(t)/\Lambda(4)$, and sort them.",
            ),
            (
                1,
                "Each time is in the first 2 hours with probability "
                rf"$\Lambda(2)/\Lambda(4) = {early:g}/{total:g}$. Follow through from (a).",
            ),
            (1, f"The cube of that is {all_early:.3f}."),
        ],
        {"early": early, "all early": all_early},
    )
    low = Part(
        f"To waste fewer candidates, someone lowers the bound to {bound:g}, and still keeps each "
        "candidate whose height is below the rate. What rate is now simulated? How many vans a "
        "morning go missing, on average?",
        [
            (1, rf"The smaller of $\lambda(t)$ and {bound:g}. The top of the rush is cut off."),
            (1, f"The true rate is above the bound for the first {crossing:.3g} hours."),
            (1, f"The triangle above the bound holds {lost:.3g} vans."),
        ],
        {"crossing": crossing, "lost": lost},
    )
    return Posed(stem, [thin, scatter, low])


def check_fish_market(n: Numbers) -> dict[str, float]:
    rate = lk.PiecewiseLinearRate([0, 4], [n.opening, n.closing])
    total, early = rate.cumulative(4), rate.cumulative(2)
    three_then_none = stats.poisson.pmf(3, early) * stats.poisson.pmf(0, total - early)
    bound = 0.6 * n.opening
    crossing = np.interp(bound, [n.closing, n.opening], [4, 0])
    simulated = integrate.quad(lambda t: min(rate(t), bound), 0, 4, points=[crossing])[0]
    return {
        **numbered("rate", rate(CANDIDATES)),
        **numbered("kept", CANDIDATES[rate(CANDIDATES) / candidate_heights(n) > 1]),
        "total": total,
        "candidates": lk.ConstantRate(n.opening).cumulative(4),
        "efficiency": integrate.quad(lambda t: rate(t) / n.opening, 0, 4)[0] / 4,
        "early": early,
        "all early": three_then_none / stats.poisson.pmf(3, total),
        "crossing": crossing,
        "lost": total - simulated,
    }


def ice_rink(n: Numbers) -> Posed:
    hirers, owners = n.first / 2 + 3 * n.second / 4, n.first / 2 + n.second / 4
    from_first, from_second = n.first / 4, 3 * n.second / 4
    inside = from_first + from_second
    lockers = inside + 2 * math.sqrt(inside)
    stem = (
        f"An ice rink opens empty at time 0. Skaters arrive as an NHPP, at {n.first} an hour in "
        f"the first hour and {n.second} an hour in the second. Their stays are independent, and "
        "uniform between 0 and 2 hours."
    )
    split = Part(
        "Each skater hires skates independently, with probability 1/2 in the first hour and 3/4 "
        "in the second. The rest bring their own. Find the mean number who hire in the 2 hours. "
        f"One day {hirers + 20:g} hire. What is the distribution of the number who bring their "
        "own in those hours?",
        [
            (1, f"On average {hirers:g} hire."),
            (1, "The split streams are independent, so that day's hires tell us nothing."),
            (1, f"The number who bring their own is Poisson with mean {owners:g}."),
        ],
        {"hirers": hirers, "owners": owners},
    )
    wedge = Part(
        "Draw a skater who arrives at time $u$ and stays for $x$ hours as the point $(u, x)$. "
        "Which points are the skaters present at time 2? Find the mean of their number.",
        [
            (1, r"Those with $u \le 2$ and $x \gt 2 - u$."),
            (
                1,
                "A stay exceeds $2 - u$ with probability $u/2$, so the mean is "
                r"$\int_0^2 \lambda(u) (u/2) du$.",
            ),
            (
                2,
                f"The first hour gives {from_first:g} and the second {from_second:g}, which make "
                f"{inside:g} skaters.",
            ),
        ],
        {"from first": from_first, "from second": from_second, "inside": inside},
    )
    size = Part(
        "Each skater present needs a locker. About how many lockers are enough at time 2 on 97.5% "
        "of days? Say why your method applies. Is the chance that they suffice throughout the 2 "
        "hours the same, higher or lower? Say why.",
        [
            (
                1,
                "By the marking theorem the number present is Poisson, so its variance equals its "
                "mean, and it is nearly normal.",
            ),
            (
                1,
                rf"${inside:g} + 2\sqrt{{{inside:g}}}$ is about {lockers:.0f} lockers. Accept "
                "within 1, and follow through from (b).",
            ),
            (
                1,
                "Lower. The lockers may also run out at an earlier moment, on a day "
                "when they suffice at time 2.",
            ),
        ],
        {"lockers": lockers},
    )
    return Posed(stem, [split, wedge, size])


def check_ice_rink(n: Numbers) -> dict[str, float]:
    rate = lk.StepRate([0, 1, 2], [n.first, n.second])
    hiring = lk.StepRate([0, 1, 2], [0.5, 0.75])
    hirers = integrate.quad(lambda u: rate(u) * hiring(u), 0, 2, points=[1])[0]
    from_first = integrate.dblquad(lambda x, u: n.first / 2, 0, 1, lambda u: 2 - u, 2)[0]
    from_second = integrate.dblquad(lambda x, u: n.second / 2, 1, 2, lambda u: 2 - u, 2)[0]
    crowd = stats.poisson(from_first + from_second)
    return {
        "hirers": hirers,
        "owners": rate.cumulative(2) - hirers,
        "from first": from_first,
        "from second": from_second,
        "inside": crowd.mean(),
        "lockers": crowd.mean() + 2 * crowd.std(),
    }


def noodle_stall(n: Numbers) -> Posed:
    # The last quiet gap runs on into the rush. Only after it ends does the rush rate apply.
    starts = 1 - math.exp(-n.quiet)
    claimed = round(starts + n.rush * (1 - starts / n.quiet))
    wrong_gap = 60 * 1.5 / n.quiet
    quiet_area = n.quiet * 12 / 60
    minutes = 60 * (1.5 - quiet_area) / n.rush
    missed = n.rush - claimed
    stem = paragraphs(
        f"Customers reach a noodle stall as an NHPP. The rate is {n.quiet} an hour until a "
        f"theatre empties at 22:00, and {n.rush} an hour from then until 23:00. The owner wants "
        "to prepare one portion for each customer expected in that last hour.",
        analysis(
            "I simulated 100,000 evenings. At each arrival I drew an exponential number with "
            "mean 1, and divided it by the rate at that moment to get the next gap. For example, "
            f"after an arrival at 21:48 I drew 1.5, so the next came {wrong_gap:g} minutes later. "
            f"The last hour averaged {claimed} customers. With so many evenings the standard "
            f"error is tiny. Prepare {claimed} portions."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (1, "Each gap is drawn from the rate at its start."),
            (
                2,
                "The rate can change during a gap (1 mark). The last quiet gap runs on past "
                "22:00, so the simulated rush starts late (1 mark).",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis, and redo its example. When does the next customer come?",
        [
            (1, "Treat the draw as an area under the rate, and go forward until it is used up."),
            (1, f"The 12 minutes to 22:00 use {quiet_area:g} of it."),
            (
                2,
                f"The other {1.5 - quiet_area:g} is used at {n.rush} an hour. The customer comes "
                f"{minutes:.2f} minutes after 22:00.",
            ),
        ],
        {"quiet area": quiet_area, "left": 1.5 - quiet_area, "minutes": minutes},
    )
    price = Part(
        "Price the error. How many portions short is the analyst's advice? If each would have "
        "sold at a profit of £4, what is lost in 6 evenings?",
        [
            (
                2,
                f"The mean count is the area under the rate, {n.rush} customers. No simulation is "
                "needed.",
            ),
            (1, f"The advice is {missed} portions short, which loses £{24 * missed}."),
        ],
        {"mean": n.rush, "missed": missed, "cost": 24 * missed},
    )
    return Posed(stem, [find, mend, price])


def check_noodle_stall(n: Numbers) -> dict[str, float]:
    # Hours since 21:48.
    rate = lk.StepRate([0, 0.2, 1.2], [n.quiet, n.rush])
    arrival = rate.inverse(1.5)
    mean = integrate.quad(rate, 0.2, 1.2)[0]
    overrun = stats.expon(scale=1 / n.quiet)
    missed = mean - round(overrun.expect(lambda late: 1 + n.rush * (1 - late), ub=1))
    return {
        "quiet area": rate.cumulative(0.2),
        "left": integrate.quad(rate, 0.2, arrival)[0],
        "minutes": 60 * arrival - 12,
        "mean": mean,
        "missed": missed,
        "cost": 6 * 4 * missed,
    }


QUESTIONS = [
    Question(
        "Swimmers at dawn",
        {4: [1, 2, 3]},
        {"slope": [1.5, 2, 2.5], "days": [400, 900]},
        dawn_swimmers,
        check_dawn_swimmers,
    ),
    Question(
        "A fish market",
        {4: [4]},
        {"opening": [12, 16, 20], "closing": [2, 6]},
        fish_market,
        check_fish_market,
    ),
    Question(
        "An ice rink",
        {4: [5, 6]},
        {"first": [40, 80], "second": [60, 100, 120]},
        ice_rink,
        check_ice_rink,
    ),
    Question(
        "A noodle stall",
        {4: [1, 3]},
        {"quiet": [2, 3], "rush": [50, 80, 120]},
        noodle_stall,
        check_noodle_stall,
        misconception="The current rate gives the next gap",
    ),
]
