"""Questions on lecture 10: the Erlang models."""

import math

from scipy import optimize, stats

import lecturekit as lk

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table
from .queue_checks import answered_within, fewest, mean_queue, poisson_cover, steady_state
from .rounding import round_up

WAGE = 18


def van_chargers(n: Numbers) -> Posed:
    load = n.rate / 2
    theta = 60 // n.patience
    weights = [load**state / math.factorial(state) for state in range(4)]
    blocked = weights[3] / sum(weights)
    busy_weight = weights[3] / (1 - load / 3)
    delayed = busy_weight / (sum(weights[:3]) + busy_weight)
    deaths = [6 + theta, 6 + 2 * theta]
    fourth = weights[3] * n.rate / deaths[0]
    fifth = fourth * n.rate / deaths[1]
    total = sum(weights) + fourth + fifth
    queue = (fourth + 2 * fifth) / total
    turned_away, gave_up = fifth / total, theta * queue / n.rate
    lost = turned_away + gave_up
    stem = paragraphs(
        f"A depot has 3 chargers. Vans come as a Poisson process, at {n.rate} an hour. Charging "
        "times are independent and exponential, with a mean of 30 minutes. The depot is in "
        "steady state."
    )
    no_queue = Part(
        "Suppose that a van which finds every charger busy drives away. Write down the balance "
        "equations, and solve them to find the share of vans lost.",
        [
            (
                1,
                "The state is the number of vans present. Each busy charger finishes at rate "
                r"$\mu = 2$ an hour, so states 1, 2 and 3 step down at rates 2, 4 and 6. Steps up "
                f"balance steps down, so ${n.rate} p_0 = 2 p_1$, ${n.rate} p_1 = 4 p_2$ and "
                f"${n.rate} p_2 = 6 p_3$.",
            ),
            (
                1,
                f"Give state 0 the weight 1, and multiply by ${n.rate}/2$, ${n.rate}/4$ and "
                f"${n.rate}/6$ in turn. States 0 to 3 then have weights {listed(weights, '.4g')}. "
                "Each $p_n$ is its state's share of the total weight.",
            ),
            (
                1,
                "A van is lost if it finds state 3. Poisson arrivals see time averages (PASTA), "
                f"so the share lost is $p_3 = {weights[3]:.4g} / {sum(weights):.4g} = "
                f"{blocked:#.3g}$.",
            ),
        ],
        {**numbered("weight", weights), "blocked": blocked},
    )
    patient = Part(
        "Suppose instead that every van waits as long as it takes. Extend your solution to the "
        "states above 3, and find the share of vans that wait.",
        [
            (
                1,
                "Only 3 vans can charge at once, so every state above 3 also steps down at rate "
                f"6. Each further weight is therefore ${n.rate}/6$ of the one before. The weights "
                f"of states 3 and above form a geometric series, whose sum is ${weights[3]:.4f} / "
                f"(1 - {n.rate}/6) = {busy_weight:.3f}$.",
            ),
            (
                1,
                "A van waits if it finds one of these states. States 0 to 2 weigh "
                f"{sum(weights[:3]):.3f} together, so the share that wait is ${busy_weight:.3f} / "
                f"({sum(weights[:3]):.3f} + {busy_weight:.3f}) = {delayed:.3f}$. Follow through.",
            ),
        ],
        {"busy weight": busy_weight, "delayed": delayed},
    )
    impatient = Part(
        "In fact there is room for 2 vans to wait, and any more drive away. A waiting driver "
        f"gives up after an exponential time with a mean of {n.patience} minutes. What share of "
        "all vans leave without a charge?",
        [
            (
                1,
                rf"Each waiting driver gives up at rate $\theta = 60/{n.patience} = {theta}$ an "
                "hour. State 4 has 1 van waiting and state 5 has 2, so they step down at rates "
                rf"$d_4 = 6 + \theta = {deaths[0]}$ and $d_5 = 6 + 2\theta = {deaths[1]}$.",
            ),
            (
                1,
                rf"State 4 has weight ${weights[3]:.4f} \times {n.rate}/{deaths[0]} = "
                rf"{fourth:.4f}$, and state 5 has ${fourth:.4f} \times {n.rate}/{deaths[1]} = "
                f"{fifth:.4f}$. The 6 weights add up to {total:.3f}. A van finds no room in state "
                f"5, which has probability $p_5 = {fifth:.4f} / {total:.3f} = {turned_away:.4f}$.",
            ),
            (
                1,
                f"The mean number waiting is $E[Q] = p_4 + 2 p_5 = {fourth / total:.4f} + 2 "
                rf"\times {turned_away:.4f} = {queue:.4f}$. So $\theta E[Q]$ drivers give up in "
                rf"an hour, out of the {n.rate} who come. That is a share of ${theta} \times "
                f"{queue:.4f} / {n.rate} = {gave_up:.4f}$.",
            ),
            (
                1,
                f"No van is lost in both ways, so a share ${turned_away:.4f} + {gave_up:.4f} = "
                f"{lost:#.3g}$ leave without a charge. Another way earns full marks too: find the "
                "rate of finished charges, divide it by the arrival rate, and subtract the result "
                "from 1. Follow through.",
            ),
        ],
        {
            "fourth": fourth,
            "fifth": fifth,
            "no room": turned_away,
            "queue": queue,
            "gave up": gave_up,
            "lost": lost,
        },
    )
    fixed = Part(
        "New chargers take exactly 30 minutes. Which one of your three shares is sure to stay "
        "the same, and why?",
        [
            (
                1,
                "The share in (a) stays the same. That model is Erlang B, which is insensitive: "
                "it depends on the service time only through its mean. This is not true once vans "
                "can wait.",
            )
        ],
    )
    return Posed(stem, [no_queue, patient, impatient, fixed])


def check_van_chargers(n: Numbers) -> dict[str, float]:
    load = n.rate / 2
    patient = steady_state(3, load)
    chances = steady_state(3, load, abandon_ratio=30 / n.patience, places=2)
    lost = 1 - chances @ [0, 1, 2, 3, 3, 3] / load
    return {
        **numbered("weight", patient[:4] / patient[0]),
        "blocked": lk.erlang_b(3, load),
        "busy weight": patient[3:].sum() / patient[0],
        "delayed": lk.erlang_c(3, load),
        "fourth": chances[4] / chances[0],
        "fifth": chances[5] / chances[0],
        "no room": chances[5],
        "queue": mean_queue(chances, 3),
        "gave up": lost - chances[5],
        "lost": lost,
    }


def engineers_line(n: Numbers) -> Posed:
    delay = {agents: lk.erlang_c(agents, n.load) for agents in range(n.load + 2, n.load + 8)}
    level = {s: 1 - chance * math.exp(-(s - n.load) / 9) for s, chance in delay.items()}
    queue = {s: chance * n.load / (s - n.load) for s, chance in delay.items()}
    cost = {s: s + n.ratio * queue[s] for s in delay}
    needed = min(s for s in delay if level[s] >= 0.8)
    best = min(cost, key=cost.get)
    assert level[needed - 1] < 0.79 and level[needed] > 0.81
    assert needed < best and min(cost[best - 1], cost[best + 1]) > cost[best] + 0.08
    wait = 180 * delay[needed] / (needed - n.load)
    compared = range(needed, best + 2)
    queues, costs = [queue[s] for s in compared], [WAGE * cost[s] for s in compared]
    saving = WAGE * (cost[needed] - cost[best])
    stem = paragraphs(
        f"A lift company's engineers ring a support line, as a Poisson process of {20 * n.load} "
        "calls an hour. Calls are exponential, with a mean of 3 minutes. Nobody hangs up. The "
        "table gives Erlang C at this load.",
        table(["Agents $s$", *delay], ["$E_C(s, a)$", *(f"{p:.4f}" for p in delay.values())]),
    )
    staff = Part(
        "Find the fewest agents who answer 80% of calls within 20 seconds. Show that one fewer "
        "will not do.",
        [
            (
                1,
                rf"In minutes, $\mu = 1/3$ and the load is $a = {20 * n.load} \times 3/60 = "
                rf"{n.load}$ erlangs. So $s\mu - \lambda = (s - {n.load})/3$, and with $w = 1/3$ "
                f"the service level is $1 - E_C e^{{-(s - {n.load})/9}}$.",
            ),
            (
                1,
                f"With {needed - 1} agents it is $1 - {delay[needed - 1]:.4f} "
                f"e^{{-{needed - 1 - n.load}/9}} = {level[needed - 1]:.3f}$, which fails.",
            ),
            (
                1,
                f"With {needed} it is $1 - {delay[needed]:.4f} e^{{-{needed - n.load}/9}} = "
                f"{level[needed]:.3f}$, so {needed} agents are needed.",
            ),
        ],
        {"level below": level[needed - 1], "level": level[needed], "needed": needed},
    )
    little = Part(
        "With that many agents, find the mean wait of all callers, in seconds. Find also the mean "
        "number of engineers waiting.",
        [
            (
                1,
                rf"$E[W] = E_C / (s\mu - \lambda) = {delay[needed]:.4f} \times 180 / "
                f"{needed - n.load} = {wait:.1f}$ seconds.",
            ),
            (
                1,
                rf"By Little's law, $E[Q] = \lambda E[W] = {20 * n.load} \times {wait:.2f} / 3600 "
                f"= {queue[needed]:.3f}$. Follow through.",
            ),
        ],
        {"wait": wait, "queue": queue[needed]},
    )
    cheapest = Part(
        f"An agent costs £{WAGE} an hour. An engineer kept waiting costs £{WAGE * n.ratio} an "
        "hour. Find the cheapest number of agents. How much an hour does it save over your "
        "answer to (a)?",
        [
            (
                1,
                f"In pounds, an hour costs ${WAGE} s + {WAGE * n.ratio} E[Q]$, where $E[Q] = E_C "
                "a / (s - a)$. Accept the same in agents' wages.",
            ),
            (
                2,
                f"For {needed} to {best + 1} agents, $E[Q]$ is {listed(queues, '.3f')}. The costs "
                f"are {listed(costs, '.1f')} pounds, so {best} is cheapest. Give only 1 mark if "
                "the cost is not shown to rise again.",
            ),
            (
                1,
                f"It saves ${costs[0]:.1f} - {costs[-2]:.1f}$, or about £{saving:.1f}0 an hour. "
                "Accept within 20p, as the table is rounded. Follow through.",
            ),
        ],
        {
            **numbered("queue", queues),
            **numbered("cost", costs),
            "cheapest": best,
            "saving": saving,
        },
    )
    moral = Part(
        "Say in a sentence why 80/20 is the wrong target for this line.",
        [
            (
                1,
                "It takes no account of the price of waiting, and these callers' time costs far "
                "more than an agent's.",
            )
        ],
    )
    return Posed(stem, [staff, little, cheapest, moral])


def check_engineers_line(n: Numbers) -> dict[str, float]:
    needed = lk.required_servers(n.load, service_level=0.8, within=20 / 180)
    queue = {s: mean_queue(steady_state(s, n.load), s) for s in range(n.load + 1, n.load + 10)}
    pounds = {s: WAGE * s + WAGE * n.ratio * waiting for s, waiting in queue.items()}
    best = min(pounds, key=pounds.get)
    return {
        "level below": answered_within(needed - 1, n.load, 20 / 180),
        "level": answered_within(needed, n.load, 20 / 180),
        "needed": needed,
        "wait": queue[needed] * 3600 / (20 * n.load),
        "queue": queue[needed],
        **numbered("queue", [queue[s] for s in range(needed, best + 2)]),
        **numbered("cost", [pounds[s] for s in range(needed, best + 2)]),
        "cheapest": best,
        "saving": pounds[needed] - pounds[best],
    }


YEARLY_COST = 30_000


def council_desks(n: Numbers) -> Posed:
    each = lk.required_servers(n.load, 0.2)
    spare = each / n.load - 1
    load, claimed = n.desks * n.load, n.desks * each
    cover = load + 1.06 * math.sqrt(load)
    needed = round_up(cover)
    exact = lk.required_servers(load, 0.2)
    assert abs(exact - needed) <= 1
    desk_beta = (each - n.load) / math.sqrt(n.load)
    by_desk_beta = math.ceil(load + desk_beta * math.sqrt(load))
    extra = claimed - needed
    stem = paragraphs(
        f"A county has {n.desks} help desks. Each takes a steady Poisson stream of {12 * n.load} "
        "calls an hour. Calls are exponential with a mean of 5 minutes, and nobody hangs up. At "
        "most 20% of callers may wait.",
        "The desks are to become one centre, with one queue and the same target. Any agent can "
        f"take any call, and costs £{YEARLY_COST:,} a year.",
        analysis(
            f"Each desk has a load of {n.load} erlangs. Erlang C gives it {each} agents, of whom "
            f"{each - n.load} are spare, a margin of {spare:.0%}. Independent Poisson streams "
            f"merge into a Poisson stream, so the centre has a load of {load} erlangs. With the "
            f"margin of {spare:.0%} that the target calls for, it needs {claimed} agents."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (1, "The analyst keeps the same percentage of spare agents at a larger load."),
            (
                2,
                r"Spare agents cover chance swings, which grow only as $\sqrt a$ (1 mark). So "
                "the percentage needed falls as the load grows (1 mark). Accept for the first "
                "mark: in one queue, nobody waits while an agent elsewhere is idle.",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis. How many agents does the centre need? An approximation from the "
        "formula sheet will do.",
        [
            (1, r"Use the square-root rule, $a + \beta \sqrt a$."),
            (
                1,
                r"For 20% to wait, the Halfin-Whitt table gives $\beta = 1.06$. Accept one desk's "
                rf"own $\beta = {each - n.load} / \sqrt{{{n.load}}} = {desk_beta:.2f}$. The "
                "normal quantile, 0.842, does not earn this mark.",
            ),
            (
                2,
                rf"${load} + 1.06 \sqrt{{{load}}} = {cover:.1f}$ (1 mark), so {needed} agents (1 "
                f"mark). Accept {exact} from exact Erlang C, or {by_desk_beta} from one desk's "
                r"$\beta$.",
            ),
        ],
        {"each": each, "needed": needed, "exact": exact, "by desk's beta": by_desk_beta},
    )
    price = Part(
        "Find the share of time that an agent works, under the analyst's plan and under yours. "
        "What would the error cost a year?",
        [
            (
                1,
                f"The utilisation $a/s$ is ${load}/{claimed}$, or {load / claimed:.1%}, under the "
                f"analyst's plan. It is ${load}/{needed}$, or {load / needed:.1%}, under the "
                "mended one.",
            ),
            (
                2,
                f"There are ${claimed} - {needed} = {extra}$ agents too many (1 mark). At "
                f"£{YEARLY_COST:,} each, they cost £{extra * YEARLY_COST:,} a year (1 mark). "
                "Follow through.",
            ),
        ],
        {
            "claimed use": load / claimed,
            "use": load / needed,
            "extra": extra,
            "cost": extra * YEARLY_COST,
        },
    )
    return Posed(stem, [find, mend, price])


def check_council_desks(n: Numbers) -> dict[str, float]:
    def erlang_staff(load: int) -> int:
        return fewest(lambda s: steady_state(s, load)[s:].sum() <= 0.2, above=load)

    # The limit of the delay probability is 0.2 when the bell weighs 4 times the tail.
    beta = optimize.brentq(lambda b: b * stats.norm.cdf(b) - 4 * stats.norm.pdf(b), 0, 3)
    load, each = n.desks * n.load, erlang_staff(n.load)
    needed = poisson_cover(load, beta)
    extra = n.desks * each - needed
    return {
        "each": each,
        "needed": needed,
        "exact": erlang_staff(load),
        "by desk's beta": fewest(
            lambda s: (s - load) ** 2 >= n.desks * (each - n.load) ** 2, above=load
        ),
        "claimed use": n.load / each,
        "use": load / needed,
        "extra": extra,
        "cost": extra * YEARLY_COST,
    }


ORDER_PROFIT = 6


def takeaway_orders(n: Numbers) -> Posed:
    calls, now, cut = 20 * n.load, n.load + 3, n.load + 3 - n.fewer
    waits = [60 * lk.erlang_a(s, calls / 60, 1 / 3, 60 / n.patience).mean_wait for s in (now, cut)]
    shares = [wait / n.patience for wait in waits]
    lost = calls * (shares[1] - shares[0])
    wages = (now - cut) * WAGE
    loss = lost * ORDER_PROFIT - wages
    assert waits[1] < 12 and loss > 20
    stem = paragraphs(
        f"A takeaway chain gets {calls} calls an hour, as a Poisson process. Calls are "
        "exponential with a mean of 3 minutes, and patience is exponential with a mean of "
        f"{n.patience} seconds. An order earns £{ORDER_PROFIT} before wages, and an agent costs "
        f"£{WAGE} an hour. Every answered call is an order, and nobody rings twice.",
        f"The manager asks whether {cut} agents would do, in place of {now}.",
        analysis(
            f"The load is {n.load} erlangs. Erlang A fits these callers, and has a steady state "
            "with either staff. It gives a mean time in the queue, over all callers, of "
            f"{waits[0]:.2f} seconds with {now} agents and {waits[1]:.2f} seconds with {cut}. "
            "Nobody minds a few seconds, so the service is as good as before. The cut saves "
            f"£{wages} an hour in wages, and I recommend it."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (1, "The analyst takes a short mean wait to show that the service is good."),
            (
                2,
                "The waits are short because callers hang up (1 mark). Those callers get no "
                "service, and the analysis never counts them (1 mark). Having no spare agents "
                "is not itself an error in Erlang A.",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis. Choose a better measure of the service, and find it for each number "
        "of agents.",
        [
            (
                2,
                r"Callers hang up at rate $\theta E[Q]$, so by Little's law the share lost is "
                rf"$\theta E[W]$ (1 mark), with $\theta = 1/{n.patience}$ a second (1 mark).",
            ),
            (
                2,
                f"With {now} agents that is ${waits[0]:.2f}/{n.patience}$, or {shares[0]:.1%}. "
                f"With {cut} it is ${waits[1]:.2f}/{n.patience}$, or {shares[1]:.1%} (1 mark "
                "each). Accept the same as calls or pounds an hour, or the shares answered.",
            ),
        ],
        {**numbered("wait", waits), **numbered("share", shares)},
    )
    price = Part(
        "How much an hour would the chain gain or lose in all by taking the advice?",
        [
            (
                1,
                rf"The cut loses ${calls} \times ({shares[1]:.4f} - {shares[0]:.4f}) = "
                f"{lost:.1f}$ more orders an hour.",
            ),
            (
                1,
                f"At £{ORDER_PROFIT} each, they would have earned about "
                f"£{lost * ORDER_PROFIT:.0f}.",
            ),
            (
                1,
                f"The cut saves £{wages} in wages, so the chain loses ${lost * ORDER_PROFIT:.0f} "
                f"- {wages}$, or about £{loss:.0f} an hour. Follow through.",
            ),
        ],
        {"orders lost": lost, "earnings lost": lost * ORDER_PROFIT, "loss": loss},
    )
    return Posed(stem, [find, mend, price])


def check_takeaway_orders(n: Numbers) -> dict[str, float]:
    calls = 20 * n.load
    waits, orders = [], []
    for agents in (n.load + 3, n.load + 3 - n.fewer):
        chances = steady_state(agents, n.load, abandon_ratio=180 / n.patience)
        waits.append(3600 * mean_queue(chances, agents) / calls)
        orders.append(20 * sum(p * min(state, agents) for state, p in enumerate(chances)))
    lost = orders[0] - orders[1]
    return {
        **numbered("wait", waits),
        **numbered("share", [1 - taken / calls for taken in orders]),
        "orders lost": lost,
        "earnings lost": ORDER_PROFIT * lost,
        "loss": ORDER_PROFIT * lost - n.fewer * WAGE,
    }


QUESTIONS = [
    Question(
        "Chargers for vans",
        {10: [1]},
        {"rate": [3, 4, 5], "patience": [10, 15, 20]},
        van_chargers,
        check_van_chargers,
    ),
    Question(
        "The engineers' support line",
        {10: [2, 3]},
        {"load": [6, 12, 14], "ratio": [6, 8]},
        engineers_line,
        check_engineers_line,
    ),
    Question(
        "One centre for the county",
        {10: [4]},
        {"load": [5, 10], "desks": [8, 12, 14]},
        council_desks,
        check_council_desks,
        misconception="A larger centre needs the same percentage of spare staff",
    ),
    Question(
        "Takeaway orders",
        {10: [3]},
        {"load": [15, 20], "patience": [45, 60], "fewer": [3, 4]},
        takeaway_orders,
        check_takeaway_orders,
        misconception="Short waits mean good service",
    ),
]
