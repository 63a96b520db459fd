"""Questions on lecture 11: staffing for a changing demand."""

import math

import numpy as np
from scipy import integrate, stats

import lecturekit as lk

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table
from .queue_checks import answered_within, fewest, generator, steady_state


def cinema_kiosk(n: Numbers) -> Posed:
    chances = [*n.chances, 0]
    deaths = [0.5, 1, 1, 1]
    flows = [n.rate * chances[k] - deaths[k] * chances[k + 1] for k in range(4)]
    slopes = [below - above for below, above in zip([0, *flows], [*flows, 0], strict=True)]
    later = [chance + 0.2 * slope for chance, slope in zip(chances, slopes, strict=True)]
    delay_now, delay_later = sum(chances[2:]), sum(later[2:])
    steady = lk.erlang_c(2, 2 * n.rate)
    assert delay_later > 2 * steady
    stem = paragraphs(
        "A cinema's kiosk has 2 clerks and one queue. Service is exponential, with a mean "
        "of 2 minutes, and nobody gives up. A rush ends at noon. From then on, customers come "
        f"as a Poisson process at {n.rate} a minute.",
        "The table gives the distribution of the number present at noon. Higher states have "
        "probability 0.",
        table(["State $n$", *range(4)], ["$p_n$", *n.chances]),
    )
    net_flows = Part(
        "Find the net flows of probability $f_0$, $f_1$, $f_2$ and $f_3$ at noon.",
        [
            (1, "The death rates are $d_1 = 0.5$ and $d_2 = d_3 = 1$ a minute."),
            (
                2,
                r"Use $f_n = \lambda p_n - d_{n+1} p_{n+1}$, with $p_4 = 0$. For example, $f_0 = "
                rf"{n.rate} \times {chances[0]} - 0.5 \times {chances[1]}$. The flows are "
                f"{listed(flows, '.3f')} a minute. Give 1 mark for any two.",
            ),
        ],
        numbered("flow", flows),
    )
    step = Part(
        "Take one step of $h = 0.2$ minutes, using the slopes at noon. Estimate the new "
        "distribution. What is the chance that an arrival waits at noon, and 0.2 minutes later?",
        [
            (
                2,
                "Each $p_n$ gains $h (f_{n-1} - f_n)$ (1 mark). The slopes $f_{n-1} - f_n$ of "
                f"states 0 to 4 are {listed(slopes, '.3f')}. The new probabilities are "
                f"{listed(later, '.3f')} (1 mark, which needs state 4).",
            ),
            (
                1,
                rf"An arrival waits if $N \ge 2$. The chance falls from ${chances[2]} + "
                f"{chances[3]} = {delay_now:g}$ to $1 - {later[0]:.3f} - {later[1]:.3f} = "
                f"{delay_later:.3f}$. Follow through.",
            ),
        ],
        {
            **numbered("slope", slopes),
            **numbered("later", later),
            "delay at noon": delay_now,
            "delay later": delay_later,
        },
    )
    shortcut = Part(
        "With a fixed number $s$ of clerks, show from the forward equations that "
        r"$P(N(t) \ge s)$ changes at the rate $f_{s-1}(t)$.",
        [
            (
                1,
                r"$P(N \ge s) = 1 - (p_0 + \cdots + p_{s-1})$, and $p_n' = f_{n-1} - f_n$ with "
                "$f_{-1} = 0$.",
            ),
            (
                1,
                "In the sum of the slopes, all the flows cancel but $-f_{s-1}$. So the rate is "
                "$f_{s-1}$. Accept the sum from $s$ upwards.",
            ),
        ],
    )
    moral = Part(
        f"At the new arrival rate, Erlang C gives a chance of waiting of {steady:.3f}. Why is "
        "this so far from your answers to (b)? If that arrival rate goes on for a long time, what "
        "values do the net flows approach?",
        [
            (1, "Erlang C is for the steady state, but customers from the rush are still there."),
            (1, "They all approach 0, which gives the balance equations of the steady state."),
        ],
    )
    return Posed(stem, [net_flows, step, shortcut, moral])


def check_cinema_kiosk(n: Numbers) -> dict[str, float]:
    start = np.array([*n.chances, 0])
    slopes = start @ generator(n.rate, np.minimum(np.arange(1, 5), 2) / 2)
    later = start + slopes / 5
    return {
        **numbered("flow", -np.cumsum(slopes)[:4]),
        **numbered("slope", slopes),
        **numbered("later", later),
        "delay at noon": 1 - start[:2].sum(),
        "delay later": 1 - later[:2].sum(),
    }


def video_advice(n: Numbers) -> Posed:
    load = n.rate // 2
    lag_error = n.fall // 4
    offered = load + lag_error
    staff = {a: lk.required_servers(a, 0.2) for a in range(load - 2, load + 13, 2)}
    short = staff[offered] - staff[load]
    root, phone_error = math.sqrt(load), n.fall / 40
    assert lag_error >= root > 4 * phone_error
    stem = paragraphs(
        "A bank gives advice by video. Sessions are exponential, with a mean of 30 minutes. "
        "Customers come as an NHPP, whose rate has been falling in a straight line for many "
        f"hours. The rate is {n.rate + n.fall} an hour at 15:00, and {n.rate} an hour at 16:00.",
        r"At most 20% of customers may wait. The table gives the fewest advisers $s^\ast(a)$ who "
        "meet this target in steady state.",
        table(["Load $a$", *staff], [r"$s^\ast(a)$", *staff.values()]),
    )
    derive = Part(
        "Show that if the rate is a straight line and service is exponential, then "
        r"$m(t) = \lambda(t - E[S]) E[S]$.",
        [
            (
                1,
                r"$m(t) = E[\lambda(t - S_e)] E[S]$. For a straight line, $E[\lambda(t - S_e)] = "
                r"\lambda(t - E[S_e])$. Accept the sheet's formula for a parabola, with $b_2 = 0$.",
            ),
            (
                1,
                "An exponential time has $E[S^2] = 2 E[S]^2$, so $E[S_e] = E[S]$. Accept the lack "
                "of memory as the reason. Direct integration earns both marks.",
            ),
        ],
    )
    plans = Part(
        "How many advisers does PSA give at 16:00? How many does MOL give? Say in a sentence "
        "which customers explain the difference between the two loads.",
        [
            (
                1,
                rf"PSA uses ${n.rate} \times 0.5 = {load}$ erlangs, and gives {staff[load]} "
                "advisers.",
            ),
            (
                2,
                rf"MOL uses the rate at 15:30, so $m = {n.rate + n.fall // 2} \times 0.5 = "
                f"{offered}$ (1 mark). It gives {staff[offered]} advisers, which is {short} more "
                "than PSA (1 mark).",
            ),
            (1, "Customers who came when the rate was higher, and are still in their sessions."),
        ],
        {
            "load": load,
            "offered": offered,
            "PSA": staff[load],
            "MOL": staff[offered],
            "short": short,
        },
    )
    phone = Part(
        "The bank's phone line has 10 times the arrival rate at every moment, and its calls "
        "have a mean of 3 minutes. Use the rule of thumb to decide, for each service, whether "
        "PSA is good enough at 16:00.",
        [
            (
                1,
                rf"The phone load is ${10 * n.rate} \times 3/60 = {load}$, the same as the video "
                rf"load, and $\sqrt{{{load}}} = {root:.2f}$. Both loads fall by ${n.fall} \times "
                f"0.5 = {n.fall / 2:g}$ erlangs an hour.",
            ),
            (
                1,
                rf"In one video session the load changes by ${n.fall / 2:g} \times 30/60 = "
                f"{lag_error}$, or {lag_error / root:.2f} times the root. PSA is not good enough. "
                "Accept the root of the MOL load.",
            ),
            (
                1,
                rf"In one call it changes by ${n.fall / 2:g} \times 3/60 = {phone_error:g}$, or "
                f"{phone_error / root:.2f} times the root. PSA is good enough.",
            ),
        ],
        {
            "root": root,
            "hourly fall": n.fall / 2,
            "video change": lag_error,
            "phone change": phone_error,
            "video ratio": lag_error / root,
            "phone ratio": phone_error / root,
        },
    )
    morning = Part(
        "Early in the day the video rate is rising. Does PSA then give too many advisers or too "
        "few? Why?",
        [(1, "Too many. Those present came when the rate was lower. The mark needs the reason.")],
    )
    return Posed(stem, [derive, plans, phone, morning])


def check_video_advice(n: Numbers) -> dict[str, float]:
    def present(scale: int, mean: float, fall: float) -> float:
        return integrate.quad(
            lambda age: scale * (n.rate + fall * age) * math.exp(-age / mean), 0, 20
        )[0]

    def advisers(load: float) -> int:
        return fewest(lambda s: steady_state(s, load)[s:].sum() <= 0.2, above=load + 1)

    load, offered = present(1, 0.5, 0), present(1, 0.5, n.fall)
    phone_error = present(10, 0.05, n.fall) - present(10, 0.05, 0)
    root = stats.poisson.std(load)
    psa, mol = advisers(load), advisers(offered)
    return {
        "load": load,
        "offered": offered,
        "PSA": psa,
        "MOL": mol,
        "short": mol - psa,
        "root": root,
        "hourly fall": (offered - load) / 0.5,
        "video change": offered - load,
        "phone change": phone_error,
        "video ratio": (offered - load) / root,
        "phone ratio": phone_error / root,
    }


def taxi_line(n: Numbers) -> Posed:
    low, high = n.loads
    middle = (low + high) // 2

    def level(agents: int, load: int) -> float:
        return lk.service_level(agents, load, 1, 20 / 180)

    def overall(agents: int) -> float:
        return (low * level(agents, low) + high * level(agents, high)) / (low + high)

    def working(agents: int) -> str:
        quiet, busy = level(agents, low), level(agents, high)
        return rf"$({low} \times {quiet:.3f} + {high} \times {busy:.3f}) / {low + high}$"

    calculator, worst = (
        lk.required_servers(load, service_level=0.8, within=20 / 180) for load in (middle, high)
    )
    rows = range(calculator - 1, worst + 2)
    average = min(s for s in rows if overall(s) >= 0.8)
    assert calculator < average < worst
    assert overall(average - 1) < 0.795 and overall(average) > 0.805
    assert all(abs(level(s, load) - 0.8) > 0.002 for s in rows for load in (middle, high))
    stem = paragraphs(
        f"A taxi firm's line has a load of {low} erlangs from 22:30 to 22:45, and {high} from "
        "22:45 to 23:00. Calls have the same mean length throughout. The number of agents is "
        "fixed for the half hour.",
        "The target is 80/20. Treat each quarter of an hour as a steady state. The table gives "
        "the share of callers answered within 20 seconds.",
        table(
            ["Agents", *rows],
            *(
                [f"Load {load}", *(f"{level(s, load):.3f}" for s in rows)]
                for load in (low, middle, high)
            ),
        ),
    )
    usual = Part(
        "An Erlang calculator staffs for the half hour's mean load. How many agents does it give? "
        "What share of the half hour's callers do these agents really answer in time?",
        [
            (
                1,
                f"At the mean load of {middle}, the first entry above 0.8 is "
                f"{level(calculator, middle):.3f}, so it gives {calculator} agents.",
            ),
            (1, f"Weight the two quarters by their callers, in the ratio {low} to {high}."),
            (
                1,
                f"The share is {working(calculator)}, or {overall(calculator):.1%}, which misses "
                "the target. Accept a difference of 0.1 point from the table's rounding.",
            ),
        ],
        {"calculator": calculator, "its share": overall(calculator)},
    )
    why = Part(
        "This share is below the table's figure for the same agents at a steady load of "
        f"{middle}. Give two reasons, using the rows for the two quarters.",
        [
            (
                1,
                "The service level bends: the busy quarter loses more than the quiet one can gain.",
            ),
            (
                1,
                "More callers ring in the busy quarter, so it counts for more. The lag earns no "
                "mark, as each quarter is treated as a steady state.",
            ),
        ],
    )
    holds = Part(
        "Find the fewest agents who hold the target on average over the half hour's callers. "
        "Then find the fewest who hold it at the worst moment.",
        [
            (
                2,
                f"On average, {average - 1} agents give {working(average - 1)}, or "
                f"{overall(average - 1):.1%}. With {average} it is {working(average)}, or "
                f"{overall(average):.1%} (1 mark). So {average} are needed (1 mark). Follow "
                "through from equal weights in (a).",
            ),
            (
                1,
                f"The worst moment has a load of {high}. The first entry above 0.8 in that row is "
                f"{level(worst, high):.3f}, for {worst} agents.",
            ),
        ],
        {
            "share below": overall(average - 1),
            "share": overall(average),
            "average": average,
            "worst": worst,
        },
    )
    choose = Part(
        "Under the plan that holds the target on average, what is the chance that a caller at "
        "22:50 is answered in time? Which of the two plans in (c) would suit an ambulance line, "
        "and why?",
        [
            (
                1,
                f"At 22:50 the load is {high}, so with {average} agents the table gives "
                f"{level(average, high):.3f}. Follow through.",
            ),
            (
                1,
                "The plan for the worst moment, because each caller is owed a good chance "
                "whenever they ring. The mark needs the reason.",
            ),
        ],
        {"late caller": level(average, high)},
    )
    return Posed(stem, [usual, why, holds, choose])


def check_taxi_line(n: Numbers) -> dict[str, float]:
    def overall(agents: int, loads: list[float]) -> float:
        return np.average([answered_within(agents, a, 1 / 9) for a in loads], weights=loads)

    def staff(loads: list[float]) -> int:
        return fewest(lambda agents: overall(agents, loads) >= 0.8, above=max(loads))

    busy = [max(n.loads)]
    calculator, average = staff([np.mean(n.loads)]), staff(n.loads)
    return {
        "calculator": calculator,
        "its share": overall(calculator, n.loads),
        "share below": overall(average - 1, n.loads),
        "share": overall(average, n.loads),
        "average": average,
        "worst": staff(busy),
        "late caller": overall(average, busy),
    }


CAPACITY = 2400
VOUCHER = 2


def power_cut(n: Numbers) -> Posed:
    backlog = (n.rush - CAPACITY) // 2
    longest = 60 * backlog / CAPACITY
    spare = CAPACITY - n.usual
    clearing = backlog / spare
    claimed, missed = n.rush // 2, n.usual * clearing
    stem = paragraphs(
        "An energy firm has 160 agents all day, and its calls last 4 minutes on average. Calls "
        f"usually come at {n.usual:,} an hour. In a planned power cut, from 10:00 to 10:30, they "
        f"will come at {n.rush:,} an hour. Nobody hangs up.",
        f"Every caller who has to wait gets a £{VOUCHER} voucher. Treat the calls as a "
        "fluid, with every agent busy and no backlog at 10:00.",
        analysis(
            f"The capacity is {CAPACITY:,} calls an hour, so the cut overloads the centre. The "
            f"backlog grows to {backlog} callers at 10:30, and the longest wait is {longest:g} "
            "minutes. At 10:30 the rate drops below the capacity, so service is normal from "
            f"then on. The {claimed:,} callers who ring during the cut get vouchers. We should "
            f"set aside £{VOUCHER * claimed:,}."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (1, "The analyst says that service is normal as soon as the rush ends."),
            (
                2,
                "The backlog is still there at 10:30 (1 mark). Later callers queue behind it, so "
                "they wait too (1 mark). Accept for the second mark: only the spare capacity "
                "clears it.",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis. How many callers get a voucher?",
        [
            (1, f"The spare capacity is ${CAPACITY} - {n.usual} = {spare}$ calls an hour."),
            (1, f"The backlog clears in ${backlog}/{spare} = {clearing:g}$ hours from 10:30."),
            (
                1,
                rf"In that time ${n.usual} \times {clearing:g} = {missed:.0f}$ more callers ring, "
                "and all of them wait.",
            ),
            (
                1,
                f"So ${claimed} + {missed:.0f} = {claimed + missed:.0f}$ callers get a voucher. "
                "Follow through.",
            ),
        ],
        {
            "backlog": backlog,
            "longest wait": longest,
            "spare": spare,
            "clearing": clearing,
            "missed": missed,
            "vouchers": claimed + missed,
        },
    )
    price = Part(
        "How far is the analyst's budget from the right one? Also find the total time that "
        "callers spend in the backlog, in caller-hours.",
        [
            (
                1,
                f"It leaves out {missed:,.0f} vouchers at £{VOUCHER} each, so it is "
                f"£{VOUCHER * missed:,.0f} too small. Follow through.",
            ),
            (
                2,
                f"The time is the area under the backlog: a triangle of height {backlog} and base "
                f"$0.5 + {clearing:g} = {0.5 + clearing:g}$ hours (1 mark). That is ${backlog} "
                rf"\times {0.5 + clearing:g} / 2 = {backlog * (0.5 + clearing) / 2:.0f}$ "
                "caller-hours (1 mark). Follow through.",
            ),
        ],
        {"shortfall": VOUCHER * missed, "caller-hours": backlog * (0.5 + clearing) / 2},
    )
    return Posed(stem, [find, mend, price])


def check_power_cut(n: Numbers) -> dict[str, float]:
    step = 1e-5
    t = np.arange(step / 2, 6, step)
    rate = np.where(t < 0.5, n.rush, n.usual)
    capacity = 160 * 60 / 4
    backlog = np.maximum(np.cumsum(rate - capacity) * step, 0)
    queueing = backlog > 0
    after = queueing & (t > 0.5)
    missed = rate[after].sum() * step
    return {
        "backlog": backlog.max(),
        "longest wait": 60 * backlog.max() / capacity,
        "spare": -np.diff(backlog).min() / step,
        "clearing": after.sum() * step,
        "missed": missed,
        "vouchers": rate[queueing].sum() * step,
        "shortfall": VOUCHER * missed,
        "caller-hours": backlog.sum() * step,
    }


QUESTIONS = [
    Question(
        "The cinema kiosk",
        {11: [1]},
        {
            "rate": [0.2, 0.3, 0.4],
            "chances": [(0.1, 0.2, 0.4, 0.3), (0.1, 0.3, 0.4, 0.2), (0.1, 0.1, 0.5, 0.3)],
        },
        cinema_kiosk,
        check_cinema_kiosk,
    ),
    Question(
        "Advice by video",
        {11: [2]},
        {"rate": [44, 52, 62], "fall": [24, 32, 40]},
        video_advice,
        check_video_advice,
    ),
    Question(
        "The taxi line",
        {11: [3]},
        {"loads": [(low, low + 6) for low in (28, 30, 32, 34, 40, 44, 48, 52)]},
        taxi_line,
        check_taxi_line,
    ),
    Question(
        "The power cut",
        {11: [4]},
        {"usual": [2200, 2240, 2300], "rush": [2880, 3040, 3200]},
        power_cut,
        check_power_cut,
        misconception="The harm ends when the rush does",
    ),
]
