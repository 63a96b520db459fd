"""Questions on lecture 04: the NHPP, its three constructions, splitting and marking."""

import math

import numpy as np
from scipy import integrate, stats

import lecturekit as lk

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table

# Out of order, so that nobody takes them for running totals.
SWIMMER_DRAWS = [1.8, 0.6, 3.1]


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
    curve = "t^2" if n.slope == 2 else f"{n.slope / 2:g}t^2"
    stem = (
        "Swimmers reach a lake as an NHPP. At $t$ hours after dawn the rate is "
        rf"$\lambda(t) = {n.slope:g}t$ an hour up to $t = 2$. It then stays at {at_two:g} an hour "
        "until $t = 3$."
    )
    define = Part(
        r"Find $\Lambda(t)$ for $0 \le t \le 3$, and the chance that nobody comes between $t = 1$ "
        "and $t = 2$.",
        [
            (1, rf"Up to $t = 2$, $\Lambda(t) = {curve}$."),
            (1, rf"After that, $\Lambda(t) = {at_two:g} + {at_two:g}(t - 2)$."),
            (
                1,
                rf"The count is Poisson with mean $\Lambda(2) - \Lambda(1) = {area:g}$, so the "
                f"chance is $e^{{-{area:g}}} = {empty:.3g}$. Follow through.",
            ),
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
                rf"The first 2 are below $\Lambda(2) = {at_two:g}$, so solve ${curve} = B_k$ (1 "
                f"mark). That gives {listed(times[:2], '.3f')} hours (1 mark). Follow through "
                "from (a).",
            ),
            (
                1,
                r"The third is above $\Lambda(2)$, so it comes at "
                f"$2 + ({totals[2]:g} - {at_two:g})/{at_two:g} = {times[2]:.3f}$ hours.",
            ),
        ],
        numbered("total", totals) | numbered("time", times),
    )
    verify = Part(
        f"A friend simulates {n.days} mornings, from $t = 0$ to $t = 3$. The mean total is "
        f"{2 * at_two:.2f} swimmers, and the mean count in the first hour is "
        f"{1.2 * first_hour:.2f}. Is the friend's simulator right? Use a standard error.",
        [
            (
                1,
                "The first hour's count should be Poisson with mean "
                rf"$\Lambda(1) = {first_hour:g}$.",
            ),
            (
                1,
                "Its mean over the mornings has standard error "
                rf"$\sqrt{{{first_hour:g}/{n.days}}} = {error:.3g}$.",
            ),
            (
                1,
                "The friend's mean is too high by "
                rf"${0.2 * first_hour:g}/{error:.3g} \approx {z:.1f}$ standard errors. So the "
                "simulator is wrong, although its total is right. Accept a standard error made "
                "from the friend's mean.",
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
        "Each morning a fish market is open for 4 hours. Vans reach it as an NHPP, with rate "
        rf"$\lambda(t) = {n.opening} - {slope:g}t$ an hour for $0 \le t \le 4$."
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
            (
                1,
                r"Putting each candidate's time into $\lambda(t)$ gives the rates "
                f"{listed(rates)}.",
            ),
            (
                1,
                "A candidate is kept if its height is below the rate at its time. So we keep the "
                f"candidates at {listed(kept)} hours.",
            ),
            (
                1,
                "The mean number kept is the area under the rate. That area up to $t$ is "
                rf"$\Lambda(t) = {n.opening}t - {slope / 2:g}t^2$, so $\Lambda(4) = {total:g}$ "
                "vans.",
            ),
            (
                1,
                "Candidates come at the rate of the bound, so a morning has "
                rf"${n.opening} \times 4 = {4 * n.opening}$ on average. The share kept is "
                f"${total:g}/{4 * n.opening} = {efficiency:.4g}$.",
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
                "Given that there are 3 vans, their times are 3 independent draws from that "
                "density. Each is in the first 2 hours with probability "
                rf"$\Lambda(2)/\Lambda(4) = {early:g}/{total:g}$. Follow through from (a).",
            ),
            (
                1,
                "As the draws are independent, all 3 are in the first 2 hours with probability "
                f"$({early:g}/{total:g})^3 = {all_early:.3f}$.",
            ),
        ],
        {"early": early, "all early": all_early},
    )
    low = Part(
        f"To waste fewer candidates, someone lowers the bound to {bound:g}. Candidates now come "
        f"at that rate, with heights between 0 and {bound:g}. Each is still kept if its height is "
        r"below $\lambda(t)$. What rate is now simulated? On average, how many vans are missing "
        "from a simulated morning?",
        [
            (
                1,
                rf"While $\lambda(t)$ is above {bound:g}, every candidate is kept, but they come "
                f"at only {bound:g} an hour. At other times thinning works as it should. So the "
                rf"simulated rate is the smaller of $\lambda(t)$ and {bound:g}.",
            ),
            (
                1,
                f"Solving ${n.opening} - {slope:g}t = {bound:g}$ shows that the true rate is "
                f"above the bound for the first {crossing:.4g} hours.",
            ),
            (
                1,
                "The mean number missing is the area between the true rate and the bound. This is "
                f"a triangle of height ${n.opening} - {bound:g} = {n.opening - bound:g}$, so its "
                rf"area is ${crossing:.4g} \times {n.opening - bound:g}/2 \approx {lost:.3g}$ "
                "vans.",
            ),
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
    early_rate, late_rate = n.first / 2, 3 * n.second / 4
    hirers = (early_rate + late_rate) * 2 / 60
    nobody = math.exp(-hirers)
    from_first, from_second = n.first / 4, 3 * n.second / 4
    inside = from_first + from_second
    lockers = inside + 2 * math.sqrt(inside)
    stem = (
        f"An ice rink opens empty at time 0. Skaters arrive as an NHPP, at {n.first} an hour in "
        f"the first hour and {n.second} an hour in the second. Their stays are independent, and "
        "uniform between 0 and 2 hours."
    )
    split = Part(
        "Each skater hires skates on arrival, independently, with probability 1/2 in the first "
        "hour and 3/4 in the second. What process do the hires form, and at what rate? Find the "
        "chance that nobody hires skates between minutes 58 and 62.",
        [
            (
                1,
                "By splitting, they form an NHPP. Its rate is "
                rf"${n.first} \times 1/2 = {early_rate:g}$ an hour in the first hour, and "
                rf"${n.second} \times 3/4 = {late_rate:g}$ in the second.",
            ),
            (
                1,
                "There are 2 minutes at each rate, so the mean count is "
                rf"$({early_rate:g} + {late_rate:g}) \times 2/60 = {hirers:.4g}$. Follow through.",
            ),
            (
                1,
                "The count is Poisson, so it is 0 with probability "
                rf"$e^{{-{hirers:.4g}}} \approx {nobody:.3g}$. Follow through.",
            ),
        ],
        {"early rate": early_rate, "late rate": late_rate, "hirers": hirers, "nobody": nobody},
    )
    wedge = Part(
        "Represent a skater who arrives at time $u$ and stays for $x$ hours by the point "
        "$(u, x)$. Which points are the skaters present at time 2? Find the mean number present "
        "then.",
        [
            (1, r"Those with $u \le 2$ and $x \gt 2 - u$."),
            (
                1,
                "A stay exceeds $2 - u$ with probability $u/2$, so the mean is "
                r"$\int_0^2 \lambda(u) (u/2) du$.",
            ),
            (
                2,
                rf"The first hour gives ${n.first} \times 1/4 = {from_first:g}$ (1 mark). The "
                rf"second gives ${n.second} \times 3/4 = {from_second:g}$, so the mean is "
                f"{inside:g} skaters (1 mark).",
            ),
        ],
        {"from first": from_first, "from second": from_second, "inside": inside},
    )
    size = Part(
        "Each skater present needs a locker. About how many lockers are enough at time 2 on 97.5% "
        "of days? Say why your method applies.",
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
        ],
        {"lockers": lockers},
    )
    throughout = Part(
        "Now take the chance that these lockers are enough at every moment of the 2 hours. Is it "
        "the same as at time 2, higher or lower? Say why.",
        [
            (
                1,
                "Lower. The lockers may run out at an earlier moment, on a day when they are "
                "enough at time 2. The reason is needed.",
            )
        ],
    )
    return Posed(stem, [split, wedge, size, throughout])


def check_ice_rink(n: Numbers) -> dict[str, float]:
    rate = lk.StepRate([0, 1, 2], [n.first, n.second])
    hiring = lk.StepRate([0, 1, 2], [0.5, 0.75])
    hirers = integrate.quad(lambda u: rate(u) * hiring(u), 58 / 60, 62 / 60, points=[1])[0]
    # Any number may arrive on each side of the hour, so long as none of them hires.
    counts = np.arange(60)
    none_before = stats.poisson.pmf(counts, n.first / 30) @ 0.5**counts
    none_after = stats.poisson.pmf(counts, n.second / 30) @ 0.25**counts
    from_first = integrate.dblquad(lambda x, u: n.first / 2, 0, 1, lambda u: 2 - u, 2)[0]
    from_second = integrate.dblquad(lambda x, u: n.second / 2, 1, 2, lambda u: 2 - u, 2)[0]
    crowd = stats.poisson(from_first + from_second)
    return {
        "early rate": stats.binom.mean(n.first, 0.5),
        "late rate": stats.binom.mean(n.second, 0.75),
        "hirers": hirers,
        "nobody": none_before * none_after,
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
        "Mend the method of simulation. Use it on the analyst's example, with the same draw of "
        "1.5. When does the next customer come?",
        [
            (1, "Treat the draw as an area under the rate, and go forward until it is used up."),
            (1, rf"The 12 minutes to 22:00 use ${n.quiet} \times 12/60 = {quiet_area:g}$ of it."),
            (
                2,
                f"The other {1.5 - quiet_area:g} is used at {n.rush} an hour (1 mark). The "
                rf"customer comes $60 \times {1.5 - quiet_area:g}/{n.rush} = {minutes:.3g}$ "
                "minutes after 22:00 (1 mark). A right method that does not use the draw, such as "
                "thinning, earns 1 mark of the 4.",
            ),
        ],
        {"quiet area": quiet_area, "left": 1.5 - quiet_area, "minutes": minutes},
    )
    price = Part(
        "Price the error. How many portions should the owner prepare, and how many too few does "
        "the analyst advise? If each missing portion loses £4 of profit, what is lost in 6 "
        "evenings?",
        [
            (
                1,
                f"The mean count is the area under the rate, so the owner should prepare {n.rush} "
                "portions. No simulation is needed.",
            ),
            (1, f"The advice is ${n.rush} - {claimed} = {missed}$ portions short."),
            (1, rf"That loses ${missed} \times 4 \times 6 = {24 * missed}$ pounds."),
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
