"""Second solutions and usual mistakes for hw7."""

import math

import numpy as np


def steady_state(servers, arrival_rate, service_rate, abandon_rate, places):
    """By solving the chain's equations all at once, not state by state."""
    states = np.arange(servers + places + 1)
    holding = np.maximum(states - servers, 0)
    down = service_rate * (states - holding) + abandon_rate * holding
    rates = np.diag(down[1:], -1) + arrival_rate * np.eye(states.size, k=1)
    equations = rates.T - np.diag(rates.sum(axis=1))
    equations[0] = 1
    return np.linalg.solve(equations, states == 0), holding


def exact_losses(servers, arrival_rate, service_rate, abandon_rate, places):
    p, holding = steady_state(servers, arrival_rate, service_rate, abandon_rate, places)
    busy = p @ (np.arange(p.size) - holding)
    return [p[-1], 1 - p[-1] - busy * service_rate / arrival_rate]


def plan(hw):
    line = hw.given("line")
    rates = line.rate / 60, 1 / line.talk, 1 / line.patience
    agents = next(s for s in range(1, 60) if sum(exact_losses(s, *rates, 100)) <= 0.04)
    p, holding = steady_state(agents, *rates, 100)
    return [agents, p @ holding, exact_losses(agents, *rates, 0)[0]]


def run_line(arrivals, talks, patiences, servers, places):
    """Event by event, with a real queue of callers."""
    outcomes, holds = [0] * len(arrivals), [0] * len(arrivals)
    call_ends, queue = [], []
    for caller, now in enumerate([*arrivals, math.inf]):
        while call_ends and min(call_ends) < now:
            freed = min(call_ends)
            call_ends.remove(freed)
            queue = [i for i in queue if arrivals[i] + patiences[i] > freed]
            if queue:
                first = queue.pop(0)
                outcomes[first], holds[first] = 0, freed - arrivals[first]
                call_ends.append(freed + talks[first])
        if now == math.inf:
            break
        queue = [i for i in queue if arrivals[i] + patiences[i] > now]
        if len(call_ends) < servers:
            call_ends.append(now + talks[caller])
        elif len(queue) < places:
            queue.append(caller)
            outcomes[caller], holds[caller] = 2, patiences[caller]  # unless answered later
        else:
            outcomes[caller] = 1
    return outcomes, holds


def extra_agents(days, servers, target):
    calls = sum(len(day[0]) for day in days)
    for extra in range(calls):
        lost = sum(run_line(*day, servers + extra, calls)[0].count(2) for day in days)
        if lost / calls <= target:
            break
    return extra, lost / calls


SECOND = {"hw7-q1": plan, "hw7-q3": exact_losses, "hw7-q4": run_line, "hw7-q6": extra_agents}
MISTAKES = {
    "hw7-q1": {
        "the wait for the queue": ("on_hold = line.rate / 60 * ", "on_hold = ", "mean wait"),
        "an hourly rate": ("on_hold = line.rate / 60", "on_hold = line.rate", "same unit"),
        "Erlang C for B": ("erlang_b", "erlang_c", "no queue"),
        "delay for abandonment": ("abandon_probability", "delay_probability", "Fewer agents"),
    },
    "hw7-q3": {
        "a rate for a share": ("p) / arrival_rate", "p)", "share of all calls"),
        "one state too many": ("places + 1", "places + 2", "top state"),
        "talkers hang up": (
            "abandon_rate * holding",
            "abandon_rate * states",
            "Only those on hold",
        ),
        "one hang-up at a time": ("np.sum(holding * p)", "p[holding > 0].sum()", "twice as fast"),
    },
    "hw7-q4": {
        "hang-ups take no place": (
            "append(arrival + hold)",
            "append(arrival + hold * (outcome == 0))",
            "keeps a place",
        ),
        "a place kept after hanging up": (
            "append(arrival + hold)",
            "append(arrival + wait * (outcome != 1))",
            "no longer",
        ),
        "a place kept while talking": (
            "append(arrival + hold)",
            "append(arrival + hold + talk * (outcome == 0 and hold > 0))",
            "as soon as",
        ),
        "places freed only from the front": (
            "[end for end in hold_ends if end > arrival]",
            "hold_ends[np.argmax(np.array([*hold_ends, np.inf]) > arrival) :]",
            "from behind",
        ),
        "engaged with an agent free": ("wait > 0 and ", "", "needs no place"),
        "one place too many": (">= places", "> places", "needs no place"),
        "a hang-up holds the full wait": ("2, patience", "2, wait", "their patience"),
    },
    "hw7-q6": {
        "mean of daily shares": (
            "np.concatenate([run.abandoned for run in runs]).mean()",
            "np.mean([run.abandoned.mean() for run in runs])",
            "pool",
        ),
        "the total staff": ("return extra,", "return servers + extra,", "agents added"),
        "always one more": ("extra = 0", "extra = 1", "may be enough"),
        "strictly under the target": ("<= target", "< target", "equal to the target"),
        "the present 4 places": (
            "np.concatenate([run.abandoned for run in runs]).mean()",
            "np.concatenate([run_line(*day, servers + extra, 4)[0] > 0 for day in days]).mean()",
            "always a place",
        ),
    },
}
RANDOM = []
