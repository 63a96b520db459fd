"""Questions on lecture 14: checking the model."""

import math

import numpy as np
from scipy import stats

import lecturekit as lk

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table
from .queue_checks import normal_cover, poisson_cover
from .rounding import round_up

STAYS = (1, 3, 5, 7)
# Of every 20 patients in each session, how many stay for each of those times.
EARLY = (1, 3, 10, 6)
LATE = (5, 11, 3, 1)
APRIL_DEVIATION = 6


def april_mean(n: Numbers) -> int:
    """The observed mean: a little above what the model gives with hindsight."""
    return round(0.8 * (n.session + n.extra) + 0.75 * n.session) + 1


def day_surgery(n: Numbers) -> Posed:
    observed = april_mean(n)
    long_tail = (sum(EARLY[2:]) + sum(LATE[2:])) / 40
    short_tail = (sum(EARLY[1:]) + sum(LATE[1:])) / 40
    stays = 2 * 20 * n.session
    pooled = n.session * (long_tail + short_tail)
    early_tail, late_tail = sum(EARLY[2:]) / 20, sum(LATE[1:]) / 20
    separate = n.session * (early_tail + late_tail)
    hindsight = separate + n.extra * early_tail
    error = APRIL_DEVIATION / math.sqrt(20)
    left = observed - hindsight
    assert 0 < left < 1.2 * error
    stem = paragraphs(
        "A day-surgery ward admits patients in 2 sessions, at exactly 08:00 and 11:00. In March "
        f"each session had a mean of {n.session} patients a day. The table gives the number of "
        "patients with each length of stay, over all March's 20 working days.",
        table(
            ["Stay (hours)", *STAYS],
            ["From 08:00", *(n.session * k for k in EARLY)],
            ["From 11:00", *(n.session * k for k in LATE)],
        ),
        "A model fitted to March is tested on April. Over April's 20 working days, the number "
        f"in the ward at 12:30 had a mean of {observed} and a standard deviation of "
        f"{APRIL_DEVIATION}.",
    )
    predict = Part(
        "Pool all March's stays into one empirical distribution. Use it to predict the mean "
        "number in the ward at 12:30. By how much does it miss April's mean?",
        [
            (
                1,
                "To be there at 12:30, a patient must stay over 4.5 hours from 08:00, or over 1.5 "
                r"hours from 11:00. The pooled tail has $\bar G(4.5) = "
                rf"{long_tail * stays:g}/{stays} = {long_tail:g}$ and $\bar G(1.5) = "
                f"{short_tail * stays:g}/{stays} = {short_tail:g}$.",
            ),
            (
                1,
                f"The prediction is ${n.session}({long_tail:g} + {short_tail:g}) = {pooled:g}$ "
                "patients.",
            ),
            (1, f"It is ${observed} - {pooled:g} = {observed - pooled:g}$ too low."),
        ],
        {
            "long tail": long_tail,
            "short tail": short_tail,
            "pooled": pooled,
            "miss": observed - pooled,
        },
    )
    repair = Part(
        "Make 2 repairs in turn, keeping the first as you make the second. First give each "
        "session its own distribution of stays. Then use April's admissions, whose means were "
        f"{n.session + n.extra} at 08:00 and {n.session} at 11:00. How much of the miss does "
        "each repair explain?",
        [
            (
                2,
                f"The sessions' own tails are ${early_tail * stays / 2:g}/{stays // 2} = "
                f"{early_tail:g}$ at 4.5 hours and ${late_tail * stays / 2:g}/{stays // 2} = "
                f"{late_tail:g}$ at 1.5 hours (1 mark). They give ${n.session}({early_tail:g} + "
                f"{late_tail:g}) = {separate:g}$ patients, which explains ${separate:g} - "
                f"{pooled:g} = {separate - pooled:g}$ (1 mark).",
            ),
            (
                1,
                rf"April's admissions give ${n.session + n.extra} \times {early_tail:g} + "
                rf"{n.session} \times {late_tail:g} = {hindsight:g}$, which explains "
                f"${hindsight:g} - {separate:g} = {hindsight - separate:g}$ more. Follow through.",
            ),
        ],
        {
            "early tail": early_tail,
            "late tail": late_tail,
            "separate": separate,
            "first gain": separate - pooled,
            "hindsight": hindsight,
            "second gain": hindsight - separate,
        },
    )
    chance = Part(
        "Find the standard error of April's mean, taking its days as independent. Is what "
        "remains of the miss a reason to look for a third cause?",
        [
            (
                1,
                rf"The standard error is ${APRIL_DEVIATION} / \sqrt{{20}} = {error:.2f}$ patients.",
            ),
            (
                1,
                f"No. Only ${observed} - {hindsight:g} = {left:.1f}$ remains, which is well "
                "within 2 standard errors. Follow through.",
            ),
        ],
        {"standard error": error, "left": left},
    )
    baseline = Part(
        "The ward could have used no model, and predicted by March's own mean count at 12:30. "
        "Which of your 3 predictions in (a) and (b) would that equal, and why? Name a question "
        "that needs the model.",
        [
            (
                1,
                f"The second, {separate:g}. Each session's own stays reproduce exactly who was "
                "there in March.",
            ),
            (
                1,
                "Any question about a change, such as moving a session or admitting more patients.",
            ),
        ],
    )
    return Posed(stem, [predict, repair, chance, baseline])


def check_day_surgery(n: Numbers) -> dict[str, float]:
    early, late = (np.repeat(STAYS, np.multiply(counts, n.session)) for counts in (EARLY, LATE))
    everyone = lk.fit_durations(np.concatenate([early, late]))
    early_in, late_in = 8 + early > 12.5, 11 + late > 12.5
    pooled = n.session * everyone.sf(12.5 - np.array([8, 11])).sum()
    counted = (early_in.sum() + late_in.sum()) / 20
    hindsight = (n.session + n.extra) * early_in.mean() + late_in.sum() / 20
    return {
        "long tail": everyone.sf(4.5),
        "short tail": everyone.sf(1.5),
        "pooled": pooled,
        "miss": april_mean(n) - pooled,
        "early tail": early_in.mean(),
        "late tail": late_in.mean(),
        "separate": counted,
        "first gain": counted - pooled,
        "hindsight": hindsight,
        "second gain": hindsight - counted,
        "standard error": stats.sem(APRIL_DEVIATION * stats.zscore(np.arange(20), ddof=1)),
        "left": april_mean(n) - hindsight,
    }


def lorry_park(n: Numbers) -> Posed:
    counts = [n.mean + swing for swing in n.swings]
    assert sum(n.swings) == 0
    claimed = round_up(n.mean + 2 * math.sqrt(n.mean))
    squares = sum(swing**2 for swing in n.swings)
    square_terms = " + ".join(str(swing**2) for swing in n.swings)
    deviation = math.sqrt(squares / 7)
    needed = round_up(n.mean + 2 * deviation)
    overflows = [count - claimed for count in counts if count > claimed]
    excesses = " + ".join(f"({claimed + excess} - {claimed})" for excess in overflows)
    assert len(overflows) >= 2 and max(counts) < needed
    stem = paragraphs(
        "A port is planning a lorry park. It wants spaces for the mean number of lorries at "
        "18:00, plus 2 standard deviations. An infinite-server model with NHPP arrivals, fitted "
        f"to May, gives a mean of {n.mean}. These are the counts at 18:00 on 8 like days in June.",
        table(["Day", *range(1, 9)], ["Lorries", *counts]),
        analysis(
            "A model should be tested on days that it has not seen, so I used June. The counts "
            f"have a mean of {n.mean}, just as predicted. That confirms the model, in which the "
            "count is Poisson. Its standard deviation is "
            rf"$\sqrt{{{n.mean}}} = {math.sqrt(n.mean):.2f}$. Adding 2 of these to the mean and "
            f"rounding up gives {claimed} spaces."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (
                1,
                "The wrong step is to say that June confirms the model. It has confirmed only the "
                "mean. The analyst then uses the model's Poisson spread, which was never tested.",
            ),
            (
                2,
                "A model can have the right mean and the wrong spread (1 mark), because only the "
                "spread needs Poisson arrivals and independent stays. Here the counts run from "
                f"{min(counts)} to {max(counts)}, which is too wide for a standard deviation of "
                f"{math.sqrt(n.mean):.2f}. A cause shared by many lorries, such as a late ferry, "
                "would do this. Either the evidence or such a cause earns the other mark.",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis. How many spaces does the port's rule call for?",
        [
            (
                1,
                "We measure the spread from June's counts. They differ from their mean of "
                f"{n.mean} by {listed(n.swings)}. The squares of these add up to ${square_terms} "
                f"= {squares}$.",
            ),
            (
                2,
                f"The sample variance divides by $8 - 1$, so it is ${squares}/7 = "
                f"{deviation**2:.1f}$ (1 mark, which is lost by dividing by 8). The standard "
                rf"deviation is $\sqrt{{{deviation**2:.1f}}} = {deviation:.2f}$ (1 mark). That is "
                f"{deviation / math.sqrt(n.mean):.1f} times the Poisson figure.",
            ),
            (
                1,
                rf"The port's rule gives ${n.mean} + 2 \times {deviation:.2f} = "
                f"{n.mean + 2 * deviation:.1f}$, which we round up to {needed} spaces. Follow "
                "through.",
            ),
        ],
        {
            "claimed": claimed,
            "squares": squares,
            "variance": deviation**2,
            "deviation": deviation,
            "ratio": deviation / math.sqrt(n.mean),
            "needed": needed,
        },
    )
    price = Part(
        "How far is the analyst's number of spaces from yours? On how many of the 8 days would "
        "the analyst's park have been too small at 18:00? How many lorries in all would have had "
        "no space?",
        [
            (
                1,
                f"The analyst's park is ${needed} - {claimed} = {needed - claimed}$ spaces too "
                "small. Follow through.",
            ),
            (
                1,
                f"It is too small whenever the count is above {claimed}, which happens on "
                f"{len(overflows)} of the 8 days.",
            ),
            (
                1,
                f"On those days, ${excesses} = {sum(overflows)}$ lorries in all would have had no "
                "space.",
            ),
        ],
        {"short": needed - claimed, "days": len(overflows), "lorries": sum(overflows)},
    )
    return Posed(stem, [find, mend, price])


def check_lorry_park(n: Numbers) -> dict[str, float]:
    counts = n.mean + np.array(n.swings)
    # A sample variance is half the mean squared difference between two distinct days.
    variance = np.sum(np.subtract.outer(counts, counts) ** 2) / (2 * 8 * 7)
    claimed = poisson_cover(n.mean, 2)
    needed = normal_cover(counts.mean(), np.sqrt(variance), 2)
    unparked = counts - np.minimum(counts, claimed)
    return {
        "claimed": claimed,
        "squares": 8 * counts.var(),
        "variance": variance,
        "deviation": stats.tstd(counts),
        "ratio": stats.tstd(counts) / stats.poisson.std(n.mean),
        "needed": needed,
        "short": needed - claimed,
        "days": np.count_nonzero(unparked),
        "lorries": unparked.sum(),
    }


WAITS = (10, 15, 25, 30, 40, 50, 55, 70, 80, 95)
HOLD = 60


def insurance_callers(n: Numbers) -> Posed:
    hang_ups = [wait for wait, end in zip(WAITS, n.endings, strict=True) if end == "H"]
    early = [wait for wait in hang_ups if wait <= HOLD]
    at_risk = [sum(other >= wait for other in WAITS) for wait in early]
    tail = math.prod(1 - 1 / count for count in at_risk)
    naive = 1 - len(early) / len(hang_ups)
    assert naive < tail - 0.2
    lost, naive_lost = n.calls * (1 - tail), n.calls * (1 - naive)
    factors = r" \times ".join(rf"\frac{{{count - 1}}}{{{count}}}" for count in at_risk)
    stem = paragraphs(
        "An insurer logs how long 10 callers waited, and how each wait ended. H means that the "
        "caller hung up, and A that they were answered.",
        table(["Wait (seconds)", *WAITS], ["Ending", *n.endings]),
    )
    estimate = Part(
        "What does the log say about the patience of a caller who was answered? Find the "
        f"Kaplan-Meier estimate of the chance that patience exceeds {HOLD} seconds.",
        [
            (1, "Only that it is longer than their wait. It is censored."),
            (
                1,
                f"The hang-ups up to {HOLD} seconds are at {listed(early)}. The numbers at risk "
                f"then, who waited at least that long, are {listed(at_risk)}.",
            ),
            (2, f"Multiply the shares who hold on (1 mark): ${factors} = {tail:.3f}$ (1 mark)."),
        ],
        {**numbered("at risk", at_risk), "tail": tail},
    )
    tempting = Part(
        "Estimate the same chance from only the callers who hung up. Does this method tend to be "
        "too high or too low? Say why in a sentence.",
        [
            (
                1,
                f"Of the {len(hang_ups)} who hung up, {len(hang_ups) - len(early)} waited over "
                f"{HOLD} seconds, which gives ${len(hang_ups) - len(early)}/{len(hang_ups)} = "
                f"{naive:.3g}$.",
            ),
            (
                1,
                "It is too low. Patient callers are mostly answered before their patience runs "
                "out, and so are left out.",
            ),
        ],
        {"naive": naive},
    )
    change = Part(
        f"A new rule will hold every caller for {HOLD} seconds of security checks, and then "
        f"answer at once. Patience stays the same. Use (a) to predict how many of {n.calls} "
        "callers a day will hang up. How far from this is the prediction from (b)?",
        [
            (
                1,
                f"A caller hangs up unless their patience exceeds {HOLD} seconds. Kaplan-Meier "
                f"predicts ${n.calls}(1 - {tail:.3f})$, or about {lost:.0f} callers.",
            ),
            (
                1,
                f"The other method predicts ${n.calls}(1 - {naive:.3g}) = {naive_lost:.0f}$, "
                f"which is about {naive_lost - lost:.0f} more. Follow through.",
            ),
        ],
        {"lost": lost, "naive lost": naive_lost, "out": naive_lost - lost},
    )
    assumption = Part(
        "You now learn how the log was made. A program picked out callers who were about to hang "
        "up, and moved them to the front of the queue. Which assumption fails? Is your "
        "Kaplan-Meier estimate likely to be too high or too low, and why?",
        [
            (1, "Independent censoring: the time of an answer now says something about patience."),
            (
                1,
                "Too high. The method takes the answered callers to be as patient as those still "
                "waiting, but they were less patient. The mark needs the reason.",
            ),
        ],
    )
    return Posed(stem, [estimate, tempting, change, assumption])


def check_insurance_callers(n: Numbers) -> dict[str, float]:
    waits, answered = np.array(WAITS), np.array(list(n.endings)) == "A"
    tail = lk.fit_durations(waits, censored=answered).sf(HOLD)
    naive = lk.fit_durations(waits[~answered]).sf(HOLD)
    return {
        **numbered("at risk", waits.size - np.flatnonzero(~answered & (waits <= HOLD))),
        "tail": tail,
        "naive": naive,
        "lost": stats.binom.mean(n.calls, 1 - tail),
        "naive lost": stats.binom.mean(n.calls, 1 - naive),
        "out": n.calls * (tail - naive),
    }


QUESTIONS = [
    Question(
        "The day-surgery ward",
        {14: [1, 2]},
        {"session": [20, 30], "extra": [3, 4, 6]},
        day_surgery,
        check_day_surgery,
    ),
    Question(
        "The lorry park",
        {14: [1]},
        {
            "mean": [45, 60],
            "swings": [
                (-14, 9, -20, 22, -3, 19, -18, 5),
                (25, -12, -19, 4, 21, -17, -8, 6),
                (-21, 28, -9, -15, 7, -16, 24, 2),
            ],
        },
        lorry_park,
        check_lorry_park,
        misconception="A model that gets the mean gets the spread",
    ),
    Question(
        "The insurer's callers",
        {14: [3]},
        {"endings": ["HAAHAHAAHA", "AHHAAAHHAA", "AHAHHAAAHA"], "calls": [400, 600, 1000]},
        insurance_callers,
        check_insurance_callers,
    ),
]
