"""Right answers to hw8 by other methods, and the usual mistakes."""

import math
import statistics
from collections import Counter


def patience_tail(left, served):
    """Efron's method: each served customer's weight is shared among those who wait longer."""
    waiting = int(sum(left) + sum(served))
    weight, remaining, tail = 1 / waiting, 1.0, []
    for gone, helped in zip(left, served, strict=True):
        remaining -= gone * weight
        waiting -= gone + helped
        if waiting:
            weight = remaining / waiting
        tail.append(remaining)
    return tail


def draw_patience(tail, u):
    return [next((k for k, p in enumerate(tail) if p <= number), len(tail)) for number in u]


def share_range(left, came, days_ahead):
    days, share = len(came), sum(left) / sum(came)
    squares = sum((gone - share * count) ** 2 for gone, count in zip(left, came, strict=True))
    past_variance = squares * days / (days - 1) / sum(came) ** 2
    reach = 2 * math.sqrt(past_variance + past_variance * days / days_ahead)
    return [share - reach, share + reach]


def suspects(hw):
    # Imported here because course.py runs this file while it is itself being imported.
    from tests.classroom.homework.course import setup

    names = {}
    exec(setup("hw8", ""), names)
    logs = [names["simulate_log"](hw.given("office"), month) for month in ("January", "March")]
    before, after = (list(Counter(log["day"]).values()) for log in logs)
    variance = sum(statistics.variance(days) / len(days) for days in (before, after))

    # One customer at a time, with those who left ahead of those served in the same second.
    endings = sorted(zip(logs[1]["wait"], ~logs[1]["left"], strict=True))
    held_on = math.prod(
        1 - 1 / (len(endings) - place)
        for place, (wait, served) in enumerate(endings)
        if wait <= hw.given("wait").limit and not served
    )
    return [statistics.mean(after) - statistics.mean(before), math.sqrt(variance), held_on]


SECOND = {
    "hw8-q2": patience_tail,
    "hw8-q3": draw_patience,
    "hw8-q4": share_range,
    "hw8-q6": suspects,
}
MISTAKES = {
    "hw8-q2": {
        "the served left out": ("left + served", "left", "still at risk"),
        "the served leave too soon": ("(at_risk, 1)", "(at_risk - served, 1)", "still at risk"),
        "the served walk out": ("1 - left /", "1 - ended /", "no longer at risk"),
        "no product": ("np.cumprod", "np.array", "With nobody served"),
        "0 over 0": ("np.maximum(at_risk, 1)", "at_risk", "nobody is at risk"),
    },
    "hw8-q3": {
        "ties go on": ("tail > number", "tail >= number", "equals u"),
        "the cdf for the tail": ("tail > number", "1 - tail < number", "first k"),
        "0 if never": ("np.sum(tail > number)", "np.argmax(tail <= number)", "never falls"),
        "sorted": ("in u]", "in np.sort(u)]", "first k"),
    },
    "hw8-q4": {
        "the lecture's √2": ("1 / days_ahead", "1 / len(came)", "m = n only"),
        "the past taken as exact": ("1 / len(came) + ", "", "Both shares"),
        "mean of the shares": ("left.sum() / came.sum()", "np.mean(left / came)", "Centre"),
        "spread of the counts": ("left - share * came", "left", "every residual"),
        "n for n - 1": ("ddof=1", "ddof=0", "ddof=1"),
    },
    "hw8-q6": {
        "one day's spread": (" / len(before)", "", "Variances add"),
        "totals": ("after.mean() - before.mean()", "after.sum() - before.sum()", "for one day"),
        "walk-outs only": ("tally(march)", 'tally(march[march["left"]])', "served or not"),
        "the wrong month": ("tally(march)", "tally(january)", "March's customers"),
    },
}
RANDOM = []
