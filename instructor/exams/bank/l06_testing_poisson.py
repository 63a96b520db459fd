"""Questions on lecture 06: the language of tests, and tests of counts, gaps and positions."""

import functools
import math

import numpy as np
from scipy import integrate, optimize, special, stats

import lecturekit as lk

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table


def ks_distance(values: np.ndarray) -> float:
    """The largest misfit of sorted values, at either end of a jump."""
    tops = np.arange(1, len(values) + 1) / len(values)
    return max(*(tops - values), *(values - tops + 1 / len(values)))


def parcel_totals(n: Numbers) -> list[int]:
    swing = 8 + 2 * n.index
    return [150 + swing, 150 - swing, 150]


def parcel_counter(n: Numbers) -> Posed:
    totals = parcel_totals(n)
    critical = -math.log(n.level)
    variance = (totals[0] - 150) ** 2
    index = variance / 150
    p_value = math.exp(-index)
    assert p_value > 1.5 * n.level
    power = n.level ** (1 / n.index)
    stem = (
        f"A parcel counter has {listed(totals)} customers on 3 similar days. The null hypothesis "
        "is that the totals are i.i.d. Poisson. We reject it if the estimated index of dispersion "
        r"$\hat I$ is large. For 3 days with large totals and true index $I$, you may use "
        rf"$P(\hat I \gt x) = e^{{-x/I}}$."
    )
    rule = Part(
        f"Find the critical value for a test of level {n.level:g}.",
        [
            (
                1,
                r"The critical value is the $x$ that $\hat I$ exceeds with probability "
                f"{n.level:g} when the null hypothesis is true. Poisson totals have $I = 1$, so "
                f"we solve $e^{{-x}} = {n.level:g}$.",
            ),
            (
                1,
                "Taking logarithms gives the critical value, "
                rf"$x = -\ln {n.level:g} = {critical:.2f}$.",
            ),
        ],
        {"critical": critical},
    )
    test = Part(
        r"Find $\hat I$ and its p-value, and give the verdict.",
        [
            (
                1,
                "The sample mean is 150, and the sample variance is "
                f"$({totals[0] - 150}^2 + {totals[0] - 150}^2 + 0^2)/2 = {variance}$. So "
                rf"$\hat I = {variance}/150 = {index:.4g}$.",
            ),
            (
                1,
                "The p-value is the chance of an estimate at least this large when $I = 1$. It is "
                f"$e^{{-{index:.4g}}} = {p_value:.3f}$. Follow through.",
            ),
            (
                1,
                f"The p-value is above the level of {n.level:g}, so we do not reject the null "
                "hypothesis. The data pass.",
            ),
        ],
        {"variance": variance, "index": index, "p-value": p_value},
    )
    notice = Part(
        f"The counter would need more staff if the true index were {n.index}. Find the test's "
        "power against that alternative, and the chance of a type II error.",
        [
            (
                1,
                r"The power is the chance that $\hat I$ exceeds the critical value when "
                f"$I = {n.index}$.",
            ),
            (
                1,
                f"Putting $I = {n.index}$ in the formula gives a power of "
                rf"$e^{{-{critical:.2f}/{n.index}}} \approx {power:.3f}$. Follow through from (a).",
            ),
            (
                1,
                "A type II error is a failure to reject when the alternative is true. Its "
                f"probability is $1 - {power:.3f} = {1 - power:.3f}$.",
            ),
        ],
        {"power": power, "miss": 1 - power},
    )
    read = Part(
        "The manager says that the p-value is the chance that the totals are Poisson. She adds "
        "that a pass would rule out an index high enough to need more staff. Correct each claim.",
        [
            (
                1,
                "The p-value is the chance of an estimate at least as large as ours, if the "
                "totals are Poisson. We found it by assuming that they are, so it cannot be the "
                "chance that they are.",
            ),
            (
                1,
                "A pass does not rule out such an index. By (c), if the true index were "
                f"{n.index}, the data would still pass {1 - power:.0%} of the time. Three days "
                "are too few to tell.",
            ),
        ],
    )
    return Posed(stem, [rule, test, notice, read])


def check_parcel_counter(n: Numbers) -> dict[str, float]:
    totals = parcel_totals(n)
    critical = stats.chi2.isf(n.level, 2) / 2
    bursty = stats.chi2(2, scale=n.index / 2)
    return {
        "critical": critical,
        "variance": stats.tvar(totals),
        "index": stats.tvar(totals) / np.mean(totals),
        "p-value": stats.chisquare(totals).pvalue,
        "power": bursty.sf(critical),
        "miss": bursty.cdf(critical),
    }


def jam_gaps(n: Numbers) -> np.ndarray:
    return np.array([4, 1, n.longest, 3, 7])


def bottling_jams(n: Numbers) -> Posed:
    gaps = jam_gaps(n)
    values = 1 - np.exp(-np.sort(gaps) / n.claimed)
    distance = ks_distance(values)
    assert math.isclose(distance, 1 - values[-1])
    fitted = ks_distance(1 - np.exp(-np.sort(gaps) / gaps.mean()))
    critical = stats.kstwo.isf(0.05, 5)
    assert fitted + 0.05 < critical < distance - 0.05
    stem = (
        "A maker claims that its bottling machine jams as a Poisson process, with a mean gap of "
        f"{n.claimed} hours. The first 5 gaps are {listed(gaps)} hours."
    )
    transform = Part(
        "Turn the gaps into values that are uniform on $[0, 1]$ if the claim is true, and sort "
        "them.",
        [
            (1, f"Put each through the claimed distribution function, $1 - e^{{-x/{n.claimed}}}$."),
            (2, f"That gives {listed(values, '.3f')}. Give 1 mark if there is one slip."),
        ],
        numbered("value", values),
    )
    test = Part(
        "Find the KS distance, and test the claim at level 0.05.",
        [
            (
                1,
                "Compare each value with the ECDF at both ends of its jump. The ECDF rises by 1/5 "
                "at each.",
            ),
            (
                1,
                "The largest misfit is at the top of the last jump: "
                f"$D_5 = 1 - {values[-1]:.3f} = {distance:.3f}$. Follow through from (a).",
            ),
            (1, f"That exceeds the critical value, {critical:.3f}, so reject the claim."),
        ],
        {"critical": critical, "distance": distance},
    )
    meaning = Part(
        "Does your verdict tell us whether the jams are a Poisson process? Say why.",
        [
            (1, "No. The null hypothesis also fixed the rate."),
            (1, "The gaps are all short, so the jams may well be Poisson at a higher rate."),
        ],
    )
    trap = Part(
        "An engineer repeats the test with the sample's own mean gap. She gets a distance of "
        f"{fitted:.2f}, and compares it with the same critical value. What is wrong with that, "
        "and how can it be repaired?",
        [
            (
                1,
                "Fitting pulls the model towards the sample, so distances shrink and wrong models "
                "pass too easily.",
            ),
            (
                1,
                "Take the critical value from simulated samples whose means were fitted too. "
                "Accept the name Lilliefors, or a test that needs no rate.",
            ),
        ],
    )
    return Posed(stem, [transform, test, meaning, trap])


def check_bottling_jams(n: Numbers) -> dict[str, float]:
    claim = stats.expon(scale=n.claimed)
    values = [integrate.quad(claim.pdf, 0, gap)[0] for gap in sorted(jam_gaps(n))]
    return {
        **numbered("value", values),
        # A distance above 1/2 can occur on only one side at a time.
        "critical": special.smirnovi(5, 0.025),
        "distance": stats.kstest(jam_gaps(n), claim.cdf).statistic,
    }


def barge_times(n: Numbers) -> np.ndarray:
    return np.cumsum([24, n.shortest, 48 - n.shortest, 23])


def canal_barges(n: Numbers) -> Posed:
    times = barge_times(n)
    positions = times / 120
    spacings = np.sort(np.diff([0, *times, 120]))
    lewis = np.array([np.minimum(spacings, cap).sum() for cap in spacings[:-1]]) / 120
    cu_distance, lewis_distance = ks_distance(positions), ks_distance(lewis)
    critical = stats.kstwo.isf(0.05, 4)
    assert cu_distance + 0.05 < critical < lewis_distance - 0.05
    assert math.isclose(cu_distance, 1 - positions[-1])
    assert math.isclose(lewis_distance, lewis[0])
    stem = (
        "We watch a wharf, where barges (cargo boats) unload, for 120 minutes. Barges arrive at "
        f"minutes {listed(times)}. We test at level 0.05 whether they are Poisson, at some "
        "constant rate."
    )
    cu = Part(
        "Carry out the conditional-uniform (CU) test. Say why it needs no rate.",
        [
            (1, f"Dividing the times by 120 gives the positions {listed(positions, '.3f')}."),
            (
                1,
                "The largest misfit is at the top of the last jump: "
                f"$D_4 = 1 - {positions[-1]:.3f} = {cu_distance:.3f}$. That is below the critical "
                f"value, {critical:.3f}, so the barges pass.",
            ),
            (1, "Given their number, Poisson arrivals are ordered uniforms, whatever the rate."),
        ],
        numbered("position", positions) | {"critical": critical, "cu distance": cu_distance},
    )
    transform = Part(
        "Find the 4 Lewis values, and carry out the Lewis test.",
        [
            (1, f"The 5 spacings, in order of size, are {listed(spacings)} minutes."),
            (
                2,
                "Cap all 5 at the shortest, and add them. Do the same with the next 3 as the cap. "
                f"The totals are {listed(120 * lewis, '.0f')}, and dividing by 120 gives "
                f"{listed(lewis, '.3f')}. Give 1 mark if there is one slip.",
            ),
            (
                1,
                "The ECDF is still 0 just before the first value, so "
                f"$D_4 = {lewis_distance:.3f}$. That is above {critical:.3f}, so reject. Follow "
                "through.",
            ),
        ],
        numbered("spacing", spacings)
        | numbered("lewis", lewis)
        | {"lewis distance": lewis_distance},
    )
    how = Part(
        "Do the Lewis values suggest bursty arrivals, regular arrivals or neither? Say how you "
        "can tell, and suggest what could make barges arrive like this.",
        [
            (
                1,
                "The barges are regular: the values crowd towards 1. Accept that their ECDF is "
                "below the diagonal.",
            ),
            (
                1,
                "Any schedule or separation, such as a lock upstream that passes one barge at a "
                "time.",
            ),
        ],
    )
    left_open = Part(
        "At another wharf we pool the values from many periods of 120 minutes, and they pass both "
        "tests. Name a property of the Poisson process that neither test has checked.",
        [
            (
                1,
                "That the counts are Poisson, with variance equal to their mean. Both tests take "
                "each period's count as given. Accept that the periods' counts are independent, "
                "or that they share one rate.",
            )
        ],
    )
    return Posed(stem, [cu, transform, how, left_open])


def check_canal_barges(n: Numbers) -> dict[str, float]:
    times = barge_times(n)
    # Watch the lamps minute by minute, and read the meter at each failure.
    lives = np.ediff1d(times, to_begin=times[0], to_end=120 - times[-1])
    lit = np.sum(lives[:, None] > np.arange(120), axis=0)
    failures = [np.sum(lit >= alight) for alight in (5, 4, 3, 2, 1)]
    return {
        **numbered("position", stats.uniform.cdf(times, scale=120)),
        "critical": special.smirnovi(4, 0.025),
        "cu distance": lk.poisson_test(times, [0, 120], method="cu").statistic,
        **numbered("spacing", failures),
        **numbered("lewis", [lit[:minute].sum() / 120 for minute in failures[:-1]]),
        "lewis distance": lk.poisson_test(times, [0, 120], method="lewis").statistic,
    }


SCVS = [1.1, 1.2, 1.5, 2, 4]


@functools.cache
def long_run_lewis_distance(scv: float) -> float:
    """For gamma gaps. A gap capped at x keeps the share F_e(x), and F(x) of gaps are shorter."""
    caps = np.geomspace(1e-9, 10, 5000)
    gap = stats.gamma(1 / scv, scale=scv)
    kept = stats.gamma.cdf(caps, 1 / scv + 1, scale=scv) + caps * gap.sf(caps)
    return max(gap.cdf(caps) - kept)


def toll_plaza(n: Numbers) -> Posed:
    distance = long_run_lewis_distance(n.scv)
    assert stats.kstwobign.sf(distance * math.sqrt(50_000)) < 1e-6
    claimed = n.mean + 2 * math.sqrt(4 * n.mean)
    deviation = math.sqrt(n.scv * n.mean)
    mended = n.mean + 2 * deviation
    waste = 500 * (claimed - mended)
    critical = 1.36 / math.sqrt(50_000)
    stem = paragraphs(
        f"Cars reach a toll plaza at a steady {n.mean:,} an hour, with independent gaps. Take the "
        "index of dispersion of an hour's count to equal the gaps' scv. The plaza's capacity, in "
        "cars an hour, should be 2 standard deviations above the mean count. Raising it by 1 car "
        "an hour costs £500 a year. Long simulated logs give these distances in the Lewis test.",
        table(
            ["scv of the gaps", *SCVS],
            ["Distance", *(f"{long_run_lewis_distance(scv):.3f}" for scv in SCVS)],
        ),
        analysis(
            "I ran the Lewis test on 50,000 arrivals. The ECDF lies above the diagonal, with "
            f"$D = {distance:.3f}$ and a p-value below 0.000001. So the cars are not Poisson, "
            "and they err on the bursty side. With such a p-value the bursts must be severe, so "
            "I plan for an scv of 4. We need a capacity of "
            rf"${n.mean} + 2\sqrt{{4 \times {n.mean}}} = {claimed:g}$ cars an hour."
        ),
    )
    find = Part(
        f"{FIND_THE_ERROR} Support your answer with a number.",
        [
            (1, "The size of the fault is read from the p-value."),
            (
                2,
                "A p-value says how sure we are of some misfit, not how large it is (1 mark). "
                "With a huge log, even a slight fault gives a tiny p-value (1 mark).",
            ),
            (
                1,
                rf"The critical value is only $1.36/\sqrt{{50000}} = {critical:.3g}$, so even the "
                "table's mildest bursts would be rejected. Accept that an scv of 4 would give a "
                f"distance of {long_run_lewis_distance(4):.3f}.",
            ),
        ],
        {"critical": critical},
    )
    mend = Part(
        "Mend the analysis. What capacity is needed?",
        [
            (
                2,
                f"The distance measures the fault (1 mark). It matches an scv of {n.scv:g}, so "
                "the bursts are mild (1 mark).",
            ),
            (
                1,
                "An hour's count has standard deviation "
                rf"$\sqrt{{{n.scv:g} \times {n.mean}}} = {deviation:.1f}$. Follow through.",
            ),
            (
                1,
                rf"The capacity should be ${n.mean} + 2 \times {deviation:.1f}$, or about "
                f"{mended:.0f} cars an hour. Follow through.",
            ),
        ],
        {"scv": n.scv, "deviation": deviation, "mended": mended},
    )
    price = Part(
        "Price the error, in pounds a year.",
        [
            (
                1,
                f"The analyst buys ${claimed:g} - {mended:.1f} = {claimed - mended:.1f}$ cars an "
                "hour too much. Follow through from (b).",
            ),
            (
                1,
                f"At £500 each, that wastes about £{round(waste, -2):,.0f} a year. Accept the "
                "cost of a capacity rounded to whole cars.",
            ),
        ],
        {"excess": claimed - mended, "waste": waste},
    )
    return Posed(stem, [find, mend, price])


def check_toll_plaza(n: Numbers) -> dict[str, float]:
    # The package, given a long log with these gaps, must point to the same column of the table.
    gaps = stats.gamma.rvs(1 / n.scv, scale=n.scv, size=50_000, random_state=6)
    times = np.cumsum(gaps)
    distance = lk.poisson_test(times, [0, times[-1] + 1], method="lewis").statistic
    scv = min(SCVS, key=lambda scv: abs(long_run_lewis_distance(scv) - distance))

    def capacity(index: float) -> float:
        count = stats.nbinom(n.mean / (index - 1), 1 / index)
        return optimize.brentq(lambda top: (top - count.mean()) / count.std() - 2, 0, 1e4)

    excess = capacity(4) - capacity(scv)
    return {
        "critical": round(stats.kstwobign.isf(0.05), 2) / 50_000**0.5,
        "scv": scv,
        "deviation": (capacity(scv) - n.mean) / 2,
        "mended": capacity(scv),
        "excess": excess,
        "waste": 500 * excess,
    }


QUESTIONS = [
    Question(
        "A parcel counter",
        {6: [1, 2]},
        {"level": [0.02, 0.1], "index": [2, 3, 4]},
        parcel_counter,
        check_parcel_counter,
    ),
    Question(
        "Jams in a bottling plant",
        {6: [2]},
        {"longest": [9, 10, 11], "claimed": [24, 30]},
        bottling_jams,
        check_bottling_jams,
    ),
    Question(
        "Barges at a wharf",
        {6: [3, 4]},
        {"shortest": [17, 18, 19, 20, 21, 22]},
        canal_barges,
        check_canal_barges,
    ),
    Question(
        "A toll plaza",
        {6: [1, 4]},
        {"mean": [400, 900, 1600], "scv": [1.1, 1.2]},
        toll_plaza,
        check_toll_plaza,
        misconception="A tiny p-value means a large fault",
    ),
]
