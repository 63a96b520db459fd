"""Questions on lecture 07: size and power by simulation, and running two tests."""

import math

import numpy as np
from scipy import optimize, stats

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, paragraphs, table


def three_tests(n: Numbers) -> Posed:
    def rejected(*shares: float) -> list[int]:
        return [round(share * n.paths) for share in shares]

    size_margin = 2 * math.sqrt(0.12 * 0.88 / n.paths)
    assert 0.12 - size_margin > 0.07
    margin = 2 * math.sqrt(n.power * (1 - n.power) / n.paths)
    needed = 4 * n.power * (1 - n.power) / 0.01**2
    stem = paragraphs(
        "A student tries 3 tests for Poisson arrivals at a constant rate, each at level 0.05. "
        "One is the Lewis test, one is the conditional-uniform (CU) test, and one is her own. "
        f"She simulates {n.paths:,} paths of each kind below, and counts the rejections.",
        table(
            ["Paths", "Test A", "Test B", "Test C"],
            ["Poisson", *rejected(0.046, 0.12, 0.054)],
            ["Independent bursty gaps", *rejected(n.power, 0.97, 0.93)],
            ["A steadily rising rate", *rejected(0.76, 0.82, 0.11)],
        ),
    )
    size = Part(
        "Test B rejects both alternatives most often. Estimate its size, with a 95% margin. "
        "Should she use it?",
        [
            (
                1,
                "Its size is the share of Poisson paths that it rejects, "
                f"${rejected(0.12)[0]}/{n.paths} = 0.12$.",
            ),
            (
                1,
                rf"The margin is $2\sqrt{{0.12 \times 0.88/{n.paths}}} = {size_margin:.3g}$. "
                "Accept 1.96 in place of 2.",
            ),
            (
                1,
                "No. Its size is clearly above 0.05, so its power comes with too many false "
                "alarms.",
            ),
        ],
        {"size": 0.12, "size margin": size_margin},
    )
    name = Part(
        "Of A and C, which is Lewis and which is CU? Each has low power against one alternative. "
        "Explain why, for each test.",
        [
            (1, "A is CU, and C is Lewis."),
            (
                1,
                "CU looks at positions. Bursts leave those evenly spread on average, so it has no "
                "signal.",
            ),
            (1, "Lewis sorts the gaps, so it cannot see that the long ones come first."),
        ],
    )
    precision = Part(
        "Give a 95% interval for test A's power against bursty gaps. About how many more paths "
        "would bring its margin down to 0.01?",
        [
            (
                1,
                rf"The margin is $2\sqrt{{{n.power:g} \times {1 - n.power:g}/{n.paths}}}$, so the "
                rf"interval is ${n.power:g} \pm {margin:.3f}$.",
            ),
            (
                1,
                rf"Solve $2\sqrt{{{n.power:g} \times {1 - n.power:g}/r}} = 0.01$, which gives "
                f"$r = {needed:.0f}$.",
            ),
            (
                1,
                f"She has {n.paths:,}, so she needs about {round(needed - n.paths, -2):,.0f} "
                "more. Accept within 10%, which allows for 1.96 in place of 2.",
            ),
        ],
        {"power": n.power, "margin": margin, "needed": needed, "more": needed - n.paths},
    )
    longer = Part(
        "Suppose instead that she made each bursty path far longer. Would test A's power approach "
        "1? Say why.",
        [
            (
                1,
                "No. With no signal, its noise and its band shrink together, so the power stalls. "
                "The reason is needed.",
            )
        ],
    )
    return Posed(stem, [size, name, precision, longer])


def check_three_tests(n: Numbers) -> dict[str, float]:
    false_alarms = np.arange(n.paths) < round(0.12 * n.paths)
    caught = np.arange(n.paths) < round(n.power * n.paths)
    needed = optimize.brentq(lambda paths: 2 * caught.std() / paths**0.5 - 0.01, 1, 1e6)
    return {
        "size": false_alarms.mean(),
        "size margin": 2 * stats.sem(false_alarms, ddof=0),
        "power": caught.mean(),
        "margin": 2 * stats.sem(caught, ddof=0),
        "needed": needed,
        "more": needed - n.paths,
    }


def cash_machines(n: Numbers) -> Posed:
    logs = 50 * n.machines
    size = (500 + 500 - n.both) / 10_000
    visits, promised = size * logs, 0.05 * logs
    extra = 80 * (visits - promised)
    stem = paragraphs(
        f"A bank tests the log of each of its {n.machines} cash machines in each of 50 weeks. A "
        "healthy machine has Poisson arrivals. A rejection sends out an engineer, at £80 a "
        "visit. At most 5% of healthy logs should lead to a visit.",
        analysis(
            "Lewis notices bursts and CU notices trends, so I run both at level 0.05, and reject "
            "if either does. I tried them on 10,000 simulated healthy logs. Lewis rejected 500 "
            f"and CU rejected 500, with {n.both} logs on both lists. Each has the right size, so "
            "5% of healthy logs will lead to a visit. If all machines are healthy, expect "
            f"{promised:g} visits a year, costing £{80 * promised:,.0f}."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (1, "The false-alarm rate of one test, 5%, is taken for that of the pair."),
            (
                1,
                "A healthy log has 2 chances of a false alarm, so the pair rejects more than 5% "
                "of them.",
            ),
        ],
    )
    price = Part(
        "Price the error. If all machines are healthy, how much more will the visits cost in a "
        "year than the analyst says?",
        [
            (1, f"The rule rejects $(500 + 500 - {n.both})/10000 = {size:g}$ of healthy logs."),
            (
                1,
                rf"A year has ${n.machines} \times 50 = {logs}$ logs, which makes {visits:g} "
                "visits. Follow through.",
            ),
            (1, rf"The extra cost is $({visits:g} - {promised:g}) \times 80$, or £{extra:,.0f}."),
        ],
        {"size": size, "visits": visits, "extra": extra},
    )
    mend = Part(
        "Mend the method, so that it still notices both bursts and trends. Show that it meets the "
        "bank's limit of 5%. What is the disadvantage of the change?",
        [
            (1, "Run each test at level 0.025. Accept any two levels that add up to 0.05."),
            (
                1,
                r"By the union bound, $P(\text{either rejects}) \le 0.025 + 0.025$, however the "
                "verdicts are related.",
            ),
            (1, "It loses some power, since each test now needs a larger distance to reject."),
        ],
    )
    worth = Part(
        "A quiet machine has only 60 arrivals in its week, and passes. How would you find out "
        "whether this is good evidence that it is healthy?",
        [
            (1, "Simulate many logs of that size and rate, with a fault that would matter."),
            (
                1,
                "Test them in the same way, and find the share rejected. If that power is low, "
                "the pass says little.",
            ),
        ],
    )
    return Posed(stem, [find, price, mend, worth])


def check_cash_machines(n: Numbers) -> dict[str, float]:
    lewis, cu = set(range(500)), set(range(500 - n.both, 1000 - n.both))
    size = len(lewis | cu) / 10_000
    visits = n.machines * stats.binom.mean(50, size)
    only_cu = len(cu - lewis) / 10_000
    return {
        "size": size,
        "visits": visits,
        "extra": 80 * n.machines * stats.binom.mean(50, only_cu),
    }


QUESTIONS = [
    Question(
        "Three tests on trial",
        {7: [1, 2, 3]},
        {"paths": [500, 2000], "power": [0.24, 0.28, 0.32]},
        three_tests,
        check_three_tests,
    ),
    Question(
        "Cash machines",
        {7: [1, 4]},
        {"machines": [40, 60, 100], "both": [30, 40]},
        cash_machines,
        check_cash_machines,
        misconception="One test is best, or running two costs nothing",
    ),
]
