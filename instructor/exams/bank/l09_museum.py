"""Questions on lecture 09: infinite-server queues."""

import math

import numpy as np
from scipy import integrate, optimize, stats

import lecturekit as lk

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table
from .queue_checks import poisson_cover
from .rounding import round_up


def sculpture_garden(n: Numbers) -> Posed:
    inside = n.first / 4 + 3 * n.second / 4
    gone = n.first + n.second - inside
    deviation = math.sqrt(inside)
    stem = paragraphs(
        "A sculpture garden opens empty at $t = 0$, with time in hours. Visitors come as an "
        "NHPP, at "
        f"{n.first} an hour in the first hour and {n.second} an hour in the second. Nobody waits "
        "to get in.",
        "Stays are independent of each other and of the arrivals. They are uniform between 0 "
        r"and 2 hours, so their tail is $\bar G(x) = 1 - x/2$ for $0 \le x \le 2$.",
    )
    regions = Part(
        "Draw a visitor who comes at $u$ and stays for $x$ as the point $(u, x)$. Which points "
        "are inside at $t = 2$? Which have left by then? Give inequalities.",
        [
            (1, r"Inside: the wedge $u \le 2$ and $u + x \gt 2$."),
            (1, r"Left: the triangle $u + x \le 2$. Accept strict or weak inequalities."),
        ],
    )
    proof = Part(
        "Show that the number inside at time $t$ is Poisson, with mean "
        r"$m(t) = \int_0^t \lambda(u) \bar G(t - u) du$. Name the result that you use.",
        [
            (
                1,
                r"Keep a visitor who comes at $u \le t$ if they are still there at $t$. This has "
                r"probability $\bar G(t - u)$, independently of the others.",
            ),
            (
                1,
                r"By splitting, those kept form an NHPP with rate $\lambda(u) \bar G(t - u)$. "
                "Accept the marking theorem, applied to the wedge.",
            ),
            (1, "The count of an NHPP is Poisson, and its mean is the area under its rate."),
        ],
    )
    mean = Part(
        "Find $m(2)$.",
        [
            (
                1,
                rf"$\bar G(2 - u) = u/2$, so $m(2) = {n.first} \int_0^1 (u/2) du + {n.second} "
                r"\int_1^2 (u/2) du$.",
            ),
            (1, f"This is ${n.first}/4 + 3({n.second})/4 = {inside:g}$ visitors."),
        ],
        {"inside": inside},
    )
    turnstile = Part(
        "How many visitors are expected to have left by $t = 2$? One day, the number who have "
        "left by then is 15 above this mean. Given that news, find the mean and standard "
        "deviation of the number inside at $t = 2$. Give your reason.",
        [
            (
                1,
                f"Arrivals less those inside: ${n.first + n.second} - {inside:g} = {gone:g}$ "
                "visitors.",
            ),
            (
                1,
                "The two regions of (a) do not overlap, so their counts are independent. The "
                "news changes nothing.",
            ),
            (
                1,
                f"The number is still Poisson, with mean {inside:g} and standard deviation "
                rf"$\sqrt{{{inside:g}}} = {deviation:.1f}$. Follow through.",
            ),
        ],
        {"gone": gone, "standard deviation": deviation},
    )
    return Posed(stem, [regions, proof, mean, turnstile])


def check_sculpture_garden(n: Numbers) -> dict[str, float]:
    rate = lk.StepRate([0, 1, 2], [n.first, n.second])
    stay = stats.uniform(0, 2)
    inside = lk.offered_load(rate, stay, 2)
    gone, _ = integrate.quad(lambda u: rate(u) * stay.cdf(2 - u), 0, 2, points=[1])
    return {"inside": inside, "gone": gone, "standard deviation": stats.poisson.std(inside)}


def flower_show(n: Numbers) -> Posed:
    mean, second, third = (0.75 + 0.25 * n.long**power for power in (1, 2, 3))
    lag = second / (2 * mean)
    variance = third / (3 * mean) - lag**2
    guess = 25 * n.scale * mean
    shift = n.scale * variance * mean
    stem = paragraphs(
        "A flower show opens empty at $t = 0$, with time in hours. Visitors come as an NHPP "
        rf"with rate $\lambda(t) = {n.scale}(10t - t^2)$ an hour until $t = 10$. Nobody comes at "
        "other times.",
        "Each visitor independently stays exactly 1 hour, with probability 3/4, or exactly "
        f"{n.long} hours.",
    )
    moments = Part(
        "Find the mean and variance of the stationary excess $S_e$ of a stay.",
        [
            (
                1,
                rf"$E[S^k] = 0.75 + 0.25 \times {n.long}^k$, so $E[S] = {mean:g}$, $E[S^2] = "
                f"{second:g}$ and $E[S^3] = {third:g}$.",
            ),
            (1, f"$E[S_e] = E[S^2] / (2 E[S]) = {second:g} / {2 * mean:g} = {lag:.3f}$ hours."),
            (
                1,
                rf"$E[S_e^2] = E[S^3] / (3 E[S])$, so $\mathrm{{Var}}(S_e) = {third:g} / "
                f"{3 * mean:g} - {lag:.3f}^2 = {variance:.3f}$ square hours.",
            ),
        ],
        {**numbered("moment", [mean, second, third]), "lag": lag, "variance": variance},
    )
    peak = Part(
        "Use the quadratic approximation to find when the mean crowd peaks, and how large it is "
        "then.",
        [
            (
                1,
                "The rate peaks at $t = 5$, so the crowd peaks at "
                f"$t = 5 + E[S_e] = {5 + lag:.2f}$.",
            ),
            (
                1,
                rf"The space shift is $b_2 \mathrm{{Var}}(S_e) E[S] = {n.scale} \times "
                rf"{variance:.3f} \times {mean:g} = {shift:.1f}$ visitors.",
            ),
            (
                1,
                rf"The peak is $\lambda(5) E[S]$ less the shift: ${25 * n.scale} \times {mean:g} "
                f"- {shift:.1f} = {guess - shift:.1f}$ visitors. Follow through.",
            ),
        ],
        {"peak time": 5 + lag, "guess": guess, "shift": shift, "peak": guess - shift},
    )
    reasons = Part(
        r"Say in a sentence why the crowd peaks later than $\lambda(t) E[S]$ does. Say in "
        "another why it peaks lower.",
        [
            (
                1,
                "Later: those inside came earlier, so the crowd follows past rates. Accept: "
                "arrivals still outnumber departures when the rate peaks.",
            ),
            (
                1,
                "Lower: the crowd averages the rate over a range of past times, and that average "
                "is below the peak rate.",
            ),
        ],
    )
    limits = Part(
        r"Consider only $0 \le t \le 10$. At which of these times is the approximation exact? At "
        "the rest, is it too high or too low? Give reasons.",
        [
            (
                1,
                f"It is exact from $t = {n.long}$ on, which includes the peak. No stay is longer "
                f"than {n.long} hours, so the crowd then looks back only to times when the rate "
                "was the parabola.",
            ),
            (
                1,
                "Earlier it is too low. It uses the parabola before opening, where that is "
                "negative and the true rate is 0.",
            ),
        ],
    )
    return Posed(stem, [moments, peak, reasons, limits])


def check_flower_show(n: Numbers) -> dict[str, float]:
    stays = np.array([1, 1, 1, n.long])
    slices = 20_000
    ages = (np.arange(slices) + 0.5) * n.long / slices
    tail = (stays > ages[:, None]).mean(axis=1)

    def rate(t: np.ndarray) -> np.ndarray:
        return np.maximum(n.scale * t * (10 - t), 0)

    def crowd(t: float) -> float:
        return np.mean([integrate.quad(rate, t - stay, t)[0] for stay in stays])

    top = optimize.minimize_scalar(lambda t: -crowd(t), bounds=(5, 10))
    guess = rate(np.linspace(0, 10, 101)).max() * stays.mean()
    return {
        **numbered("moment", [np.mean(stays**power) for power in (1, 2, 3)]),
        "lag": np.average(ages, weights=tail),
        "variance": float(np.cov(ages, aweights=tail, ddof=0)),
        "peak time": top.x,
        "guess": guess,
        "shift": guess + top.fun,
        "peak": -top.fun,
    }


KAYAK_COST = 300


def kayak_hire(n: Numbers) -> Posed:
    rates = [10, n.second, n.third, 10]
    claimed = 2.4 * n.second
    claimed_fleet = round_up(claimed + 2 * math.sqrt(claimed))
    loads = [10, 10 + n.second, 4 + n.second + n.third, 10 + n.third + 0.4 * n.second]
    peak = loads[2]
    assert peak == max(loads)
    cover = peak + 2 * math.sqrt(peak)
    fleet = round_up(cover)
    idle = claimed_fleet - fleet
    stem = paragraphs(
        "A boathouse hires out kayaks from 09:00 to 13:00. Customers come as an NHPP, and take "
        "one kayak each. Independently, 60% keep it for exactly 2 hours and 40% for exactly 3.",
        table(["Hour from", "09:00", "10:00", "11:00", "12:00"], ["Customers an hour", *rates]),
        "The owner sizes the fleet for the busiest moment, by the square-root rule with "
        rf"$\beta = 2$. A kayak costs £{KAYAK_COST} a season.",
        analysis(
            "The mean hire lasts 2.4 hours. While kayaks do not run short, the number out is "
            "Poisson. Its mean is greatest between 10:00 and 11:00, at "
            rf"${n.second} \times 2.4 = {claimed:g}$. Adding 2 standard deviations and rounding "
            f"up gives a fleet of {claimed_fleet}."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (
                1,
                "The analyst takes the mean number out to be the current rate times the mean hire.",
            ),
            (
                2,
                "The kayaks out now were taken earlier, when the rate was different (1 mark). The "
                "rush lasts only an hour, which is less than a hire, so the analyst's mean is too "
                "high (1 mark). Accept for the second mark: the formula needs a steady rate.",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis. How large should the fleet be?",
        [
            (
                1,
                "Use the offered load: all who came in the last 2 hours, and 40% of those in the "
                "hour before. Its graph is straight between whole hours, so its peak is at a "
                "whole hour.",
            ),
            (
                2,
                rf"At 12:00 it is ${n.third} + {n.second} + 0.4 \times 10 = {peak}$. At 10:00, "
                f"11:00, 12:00 and 13:00 it is {listed(loads)}, and then it falls. Give both "
                "marks for 12:00 and the hours on each side, and 1 mark for any one value after "
                "10:00.",
            ),
            (1, f"The busiest moment is 12:00, with a mean of {peak}."),
            (1, rf"${peak} + 2 \sqrt{{{peak}}} = {cover:.1f}$, so the fleet is {fleet} kayaks."),
        ],
        {**numbered("load", loads), "claimed fleet": claimed_fleet, "fleet": fleet},
    )
    price = Part(
        "What would the error cost the owner, in kayaks and in pounds a season?",
        [
            (1, f"${claimed_fleet} - {fleet} = {idle}$ kayaks too many."),
            (
                1,
                rf"They cost ${idle} \times {KAYAK_COST}$, or £{idle * KAYAK_COST:,} a season. "
                "Follow through.",
            ),
        ],
        {"idle": idle, "cost": idle * KAYAK_COST},
    )
    return Posed(stem, [find, mend, price])


def check_kayak_hire(n: Numbers) -> dict[str, float]:
    rate = lk.StepRate(range(5), [10, n.second, n.third, 10])
    hire = lk.fit_durations([2, 2, 2, 3, 3])
    fleet = poisson_cover(lk.offered_load(rate, hire, np.arange(0, 7, 0.25)).max(), 2)
    claimed_fleet = poisson_cover(rate.values.max() * hire.mean(), 2)
    return {
        **numbered("load", lk.offered_load(rate, hire, [1, 2, 3, 4])),
        "claimed fleet": claimed_fleet,
        "fleet": fleet,
        "idle": claimed_fleet - fleet,
        "cost": KAYAK_COST * (claimed_fleet - fleet),
    }


QUESTIONS = [
    Question(
        "The sculpture garden",
        {9: [1, 2]},
        {"first": [40, 60, 80], "second": [120, 160, 200]},
        sculpture_garden,
        check_sculpture_garden,
    ),
    Question(
        "The flower show",
        {9: [3, 4]},
        {"long": [3, 4, 5], "scale": [8, 12, 20]},
        flower_show,
        check_flower_show,
    ),
    Question(
        "Kayaks for hire",
        {9: [2, 3]},
        {"second": [32, 40, 45], "third": [18, 22]},
        kayak_hire,
        check_kayak_hire,
        misconception="The crowd is the rate times the mean stay",
    ),
]
