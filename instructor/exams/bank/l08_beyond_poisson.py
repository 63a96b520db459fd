"""Questions on lecture 08: gaps in runs, the index of dispersion, and what bursts cost."""

import functools
import itertools
import math

import numpy as np
from scipy import integrate, optimize, sparse, special, stats
from scipy.sparse.linalg import spsolve

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table

ORDER_DRAWS = np.array([0.5, 2, 1.5])


def online_orders(n: Numbers) -> Posed:
    short, long = 1 - n.spread, 1 + n.spread
    gaps = ORDER_DRAWS * [short, short, long]
    scv = 1 + 2 * n.spread**2
    covariance = n.keep * n.spread**2
    lag_one = covariance / scv
    lag_sum = lag_one / (1 - n.keep)
    index = scv * (1 + 2 * lag_sum)
    mean = 100 * 3 + 40 * 3**2 / 2
    deviation = math.sqrt(index * mean)
    stem = (
        "A shop models its online orders with a base process of rate 1. There are two kinds of "
        f"gap, called branches. A gap is exponential, with mean {short:g} on the short branch and "
        f"{long:g} on the long one. After each gap we toss a coin. With probability "
        rf"$\gamma = {n.keep:g}$ it shows heads, and we keep the branch. On tails we choose a "
        "branch again, each with probability 1/2. An exponential with mean $b$ has mean square "
        "$2b^2$."
    )
    simulate = Part(
        "Start on the short branch. The first toss is heads. The second is tails, and the long "
        f"branch is chosen. Exponential draws with mean 1 come out as {listed(ORDER_DRAWS)}. Find "
        "the first 3 gaps.",
        [
            (
                1,
                "The branches are short, short and long. Multiply each draw by its branch's mean, "
                f"to get {listed(gaps)}.",
            )
        ],
        numbered("gap", gaps),
    )
    measure = Part(
        "In the long run half of the gaps are on each branch. Find the scv $c^2$. Then find the "
        r"lag-1 correlation $\rho_1$, by taking heads and tails separately.",
        [
            (
                2,
                "The mean gap is 1, and the mean square is "
                rf"$(2 \times {short:g}^2 + 2 \times {long:g}^2)/2 = {scv + 1:g}$ (1 mark). So "
                f"the variance is ${scv + 1:g} - 1$, and $c^2 = {scv:g}$ (1 mark).",
            ),
            (
                1,
                "After tails, two neighbouring gaps are independent. After heads they share a "
                "branch, and their mean product is "
                f"$({short:g}^2 + {long:g}^2)/2 = {1 + n.spread**2:g}$. So their covariance is "
                rf"${n.keep:g} \times ({1 + n.spread**2:g} - 1) = {covariance:g}$.",
            ),
            (
                1,
                "Dividing by the variance gives "
                rf"$\rho_1 = {covariance:g}/{scv:g} = {lag_one:.3g}$. Follow through.",
            ),
        ],
        {"scv": scv, "covariance": covariance, "lag one": lag_one},
    )
    combine = Part(
        "Find the index of dispersion $I$ for long windows.",
        [
            (
                1,
                "The correlations fall geometrically, and add up to "
                rf"$\rho_1/(1 - \gamma) = {lag_sum:.3g}$.",
            ),
            (
                1,
                rf"So $I = {scv:g}(1 + 2 \times {lag_sum:.3g}) \approx {index:.3g}$. Follow "
                "through from (b).",
            ),
        ],
        {"lag sum": lag_sum, "index": index},
    )
    pattern = Part(
        "At $t$ hours into a sale, orders should come at $100 + 40t$ an hour. Say how to get such "
        "orders from the base, started in equilibrium. Find the mean and the approximate standard "
        "deviation of the count in the first 3 hours.",
        [
            (
                1,
                r"Move each base point $y$ to the time $\Lambda^{-1}(y)$, where "
                r"$\Lambda(t) = 100t + 20t^2$.",
            ),
            (1, rf"The mean is $\Lambda(3) = {mean:g}$ orders."),
            (
                1,
                "The standard deviation is about "
                rf"$\sqrt{{I \Lambda(3)}} = \sqrt{{{index:.3g} \times {mean:g}}} = "
                f"{deviation:.3g}$ orders. Follow through from (c).",
            ),
        ],
        {"mean": mean, "deviation": deviation},
    )
    return Posed(stem, [simulate, measure, combine, pattern])


def check_online_orders(n: Numbers) -> dict[str, float]:
    means = np.array([1 - n.spread, 1 + n.spread])
    moves = n.keep * np.eye(2) + (1 - n.keep) / 2
    variance = np.mean([stats.expon(scale=mean).moment(2) for mean in means]) - 1
    covariances = [
        means @ np.linalg.matrix_power(moves, lag) @ means / 2 - 1 for lag in range(1, 100)
    ]
    index = variance + 2 * sum(covariances)
    mean = integrate.quad(lambda t: 100 + 40 * t, 0, 3)[0]
    return {
        **numbered("gap", stats.expon.isf(np.exp(-ORDER_DRAWS), scale=means[[0, 0, 1]])),
        "scv": variance,
        "covariance": covariances[0],
        "lag one": covariances[0] / variance,
        "lag sum": sum(covariances) / variance,
        "index": index,
        "mean": mean,
        "deviation": stats.nbinom.std(mean / (index - 1), 1 / index),
    }


SCVS = [1, 2, 4, 6]


def h2_branches(load: int, scv: float) -> tuple[np.ndarray, np.ndarray]:
    """The chances and rates of H2 gaps with balanced means, in units of one mean call."""
    tilt = math.sqrt((scv - 1) / (scv + 1))
    chances = np.array([1 + tilt, 1 - tilt]) / 2
    return chances, 2 * load * chances


@functools.cache
def percent_who_wait(load: int, spare: int, scv: float) -> int:
    """Solve for the number of callers present and the branch of the gap under way."""
    chances, rates = h2_branches(load, scv)
    present = np.arange(1000)
    arrivals = sparse.kron(sparse.eye(len(present), k=1), np.outer(rates, chances))
    departures = sparse.kron(
        sparse.diags(np.minimum(present[1:], load + spare) * 1.0, -1), np.eye(2)
    )
    moves = (arrivals + departures).tocsr()
    balance = (moves - sparse.diags(moves @ np.ones(moves.shape[0]))).T.tocsc()
    # Fix the scale by giving weight 1 to a likely state. The empty one is too rare to be accurate.
    anchor = np.zeros(balance.shape[0])
    anchor[2 * load] = 1
    weights = spsolve(balance + sparse.diags(anchor), anchor)
    seen = weights.reshape(-1, 2) @ rates
    return round(100 * seen[load + spare :].sum() / seen.sum())


def spare_agents(load: int, scv: float) -> int:
    """The fewest for which the printed share is below the target, and so is not in doubt."""
    return next(
        spare
        for spare in itertools.count(math.isqrt(load))
        if percent_who_wait(load, spare, scv) < 20
    )


def ticket_line(n: Numbers) -> Posed:
    calls = 10 * n.load
    plans = [spare_agents(n.load, scv) for scv in SCVS]
    lag_sum = n.lag_one / (1 - 0.8)
    index = round(2 * (1 + 2 * lag_sum))
    assert math.isclose(index, 2 * (1 + 2 * lag_sum))
    advised, mended = spare_agents(n.load, 2), spare_agents(n.load, index)
    promised, real = (percent_who_wait(n.load, advised, scv) for scv in (2, index))
    assert all(percent_who_wait(n.load, plan, index) > 21 for plan in plans if plan < mended)
    delayed = calls * (real - promised) / 100
    stem = paragraphs(
        f"A phone line for tickets gets {calls} calls an hour. Calls last 6 minutes on average, "
        f"so {n.load} agents just keep up, and any more are called spare. At most 20% of callers "
        "should wait. The table gives the long-run share who wait, in a model of this queue with "
        "independent gaps.",
        table(
            ["Spare agents", *plans],
            *(
                [f"scv {scv}", *(f"{percent_who_wait(n.load, plan, scv)}%" for plan in plans)]
                for scv in SCVS
            ),
        ),
        analysis(
            "I measured the gaps in a long log. Their scv is 2. Their lag-1 correlation is "
            f"{n.lag_one:g}, and each further lag multiplies it by 0.8. So the calls are burstier "
            "than Poisson calls, and the first row is too hopeful. The row for scv 2 describes "
            f"our line. We need {advised} spare agents, and then {promised}% of callers will wait."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (1, "The row is chosen by the scv alone, and the correlations are ignored."),
            (
                2,
                "The table is for independent gaps, but these come in runs (1 mark). Runs make "
                "the counts vary more than the scv suggests, so more callers wait (1 mark).",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis. By the table, how many spare agents are needed?",
        [
            (1, f"The correlations add up to ${n.lag_one:g}/(1 - 0.8) = {lag_sum:g}$."),
            (1, rf"So $I = 2(1 + 2 \times {lag_sum:g}) = {index}$."),
            (
                1,
                f"Independent gaps have $I = c^2$, so the row for scv {index} is the best guide. "
                "Follow through.",
            ),
            (1, f"The first plan in that row to meet the target has {mended} spare agents."),
        ],
        {"lag sum": lag_sum, "index": index, "mended": mended},
    )
    price = Part(
        "Price the error. Under the analyst's plan, about how many more callers an hour wait than "
        "the analyst says? At £20 an agent-hour, how much more an hour does the right plan cost?",
        [
            (
                1,
                f"With {advised} spare agents, the row for scv {index} says that about {real}% "
                f"wait, in place of {promised}%. Follow through from (b).",
            ),
            (
                1,
                rf"That is about ${calls} \times {(real - promised) / 100:g} = {delayed:g}$ more "
                "callers an hour.",
            ),
            (
                1,
                f"The right plan has ${mended} - {advised} = {mended - advised}$ more agents, who "
                f"cost £{20 * (mended - advised)} an hour.",
            ),
        ],
        {
            "real": real,
            "promised": promised,
            "more agents": mended - advised,
            "cost": 20 * (mended - advised),
            "delayed": delayed,
        },
    )
    return Posed(stem, [find, mend, price])


def percent_by_takacs(load: int, spare: int, scv: float) -> int:
    """Takács's formula for independent gaps and exponential calls. It is 0/0 at scv 1."""
    agents = load + spare
    chances, rates = h2_branches(load, scv)

    def transform(z: float) -> float:
        return chances @ (rates / (rates + z))

    root = optimize.brentq(lambda x: transform(agents * (1 - x)) - x, 0, 1 - 1e-6, xtol=1e-14)
    j = np.arange(1, agents + 1)
    phi = np.array([transform(z) for z in j])
    weights = special.comb(agents, j) / (np.cumprod(phi / (1 - phi)) * (1 - phi))
    ratios = (agents * (1 - phi) - j) / (agents * (1 - root) - j)
    return round(100 / (1 + (1 - root) * (weights @ ratios)))


def check_ticket_line(n: Numbers) -> dict[str, float]:
    lag_sum = sum(n.lag_one * 0.8**lag for lag in range(200))
    # One long row of the gaps' covariances.
    index = sum(2 * n.lag_one * 0.8 ** (abs(lag) - 1) if lag else 2 for lag in range(-200, 200))
    advised, mended = (
        next(spare for spare in range(5, 40) if percent_by_takacs(n.load, spare, scv) < 20)
        for scv in (2, round(index))
    )
    promised, real = (percent_by_takacs(n.load, advised, scv) for scv in (2, round(index)))
    return {
        "lag sum": lag_sum,
        "index": index,
        "mended": mended,
        "real": real,
        "promised": promised,
        "more agents": mended - advised,
        "cost": 20 * mended - 20 * advised,
        "delayed": n.load * (60 / 6) * (real - promised) / 100,
    }


QUESTIONS = [
    Question(
        "Online orders",
        {8: [1, 2, 3]},
        {"spread": [0.5, 0.6, 0.8], "keep": [0.6, 0.8]},
        online_orders,
        check_online_orders,
    ),
    Question(
        "A ticket line",
        {8: [2, 4]},
        {"load": [60, 80, 100], "lag_one": [0.1, 0.2]},
        ticket_line,
        check_ticket_line,
        misconception="The scv alone measures burstiness",
    ),
]
