"""An analysis in plain words. Plain text only: escaping is the page's job."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..reading.words import listed, quoted
from .analysis import FEWEST_TO_TEST, Analysis, StampTests
from .planning import Plan

LEVEL = 0.05
SMALL_DISTANCE = 0.03


@dataclass(frozen=True)
class Finding:
    topic: str
    headline: str
    details: list[str]


def findings(analysis: Analysis) -> list[Finding]:
    found = [_data(analysis), _rate(analysis), _poisson(analysis), _dispersion(analysis)]
    if analysis.plan is None:
        why = "A plan needs time stamps, or counts for parts of the day. The CSV has the totals."
        return [*found, Finding("Staffing", "Daily totals cannot give a plan.", [why])]
    return [*found, _staffing(analysis, analysis.plan), _performance(analysis, analysis.plan)]


def clock(hours: float) -> str:
    minutes = round(hours * 60)
    return f"{minutes // 60 - 24 * (minutes > 1440):02}:{minutes % 60:02}"


def _span(analysis: Analysis, position: int) -> str:
    start, end = analysis.estimate.edges[position : position + 2]
    return f"{clock(start)} to {clock(end)}"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.95 else f"{value:.3g}"


def _some(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _p(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def _duration(hours: float) -> str:
    seconds = round(hours * 3600, 6)
    value, unit = (seconds / 60, "minute") if seconds >= 60 else (seconds, "second")
    return f"{_figure(value)} {unit}{'' if value == 1 else 's'}"


def _data(analysis: Analysis) -> Finding:
    records, totals, edges = analysis.records, analysis.totals, analysis.estimate.edges
    form = "counts by interval" if isinstance(records.data, pd.Series) else "one arrival a row"
    source = f", from {', '.join(map(quoted, records.columns))}" if records.columns else ""
    details = [f"Read as {form}{source}.", *records.notes]
    if unused := records.total - totals.sum():
        details.append(f"Not used: {_some(unused, 'arrival')} outside these hours and days.")
    reasons = Counter(analysis.left_out.values())
    for reason, number in reasons.items():
        dates = [date for date, why in analysis.left_out.items() if why == reason]
        details.append(f"Left out {_some(number, 'day')} ({reason}): {listed(dates, 3)}.")
    if reasons["no arrivals"] and totals.mean() < 8:
        details.append(
            "Arrivals are so rare that those empty days may have been open. If so, this rate is "
            "too high: choose to keep empty days (keep_empty=True)."
        )
    if len(totals) == 1:
        details.append("Check that the log covers all of these hours; a gap counts as a lull.")
    first, last = (f"{date:%Y-%m-%d}" for date in totals.index[[0, -1]])
    headline = (
        f"{_some(totals.sum(), 'arrival')} on {_some(len(totals), 'day')} from {first} to {last}, "
        f"{clock(edges[0])} to {clock(edges[-1])}."
    )
    return Finding("Data", headline, details)


def _rate(analysis: Analysis) -> Finding:
    estimate, mean = analysis.estimate, _figure(analysis.totals.mean())
    if analysis.plan is None:
        return Finding("Rate", f"{mean} arrivals a day on average.", ["There is no time of day."])
    peak, lull = int(estimate.values.argmax()), int(estimate.values.argmin())
    return Finding(
        "Rate",
        f"It peaks at {_figure(estimate.values[peak])} an hour, {_span(analysis, peak)}.",
        [
            f"The 95% interval there is {_figure(estimate.low[peak])} to "
            f"{_figure(estimate.high[peak])}. The lowest rate is {_figure(estimate.values[lull])}, "
            f"{_span(analysis, lull)}. The average day has {mean} arrivals."
        ],
    )


_UNTESTED = {
    "counts": "The Lewis and conditional-uniform tests need a time stamp for each arrival, and "
    "this file has only counts. The dispersion test below needs only counts.",
    "few": f"There are fewer than {FEWEST_TO_TEST} arrivals, too few for a test to say anything.",
    "coarse": "The stamps are rounded to more than a quarter of a test interval. Choose longer "
    "test intervals, or rely on the dispersion test below.",
}


def _poisson(analysis: Analysis) -> Finding:
    topic, tests = "Poisson within a day?", analysis.tests
    if tests is None:
        return Finding(topic, "Not tested.", [_UNTESTED[str(analysis.untested)]])
    lewis, uniform = tests.lewis, tests.uniform
    details = [
        f"On {tests.minutes:g}-minute intervals, the Lewis test gives D = {lewis.statistic:.3f} "
        f"({_p(lewis.pvalue)}) and the conditional-uniform test D = {uniform.statistic:.3f} "
        f"({_p(uniform.pvalue)})."
    ]
    if lewis.pvalue >= LEVEL:
        headline = "Consistent with Poisson."
        details.append(
            "That is no proof: with this many arrivals, a distance below "
            f"{1.36 / np.sqrt(lewis.uniforms.size):.3f} passes."
        )
    else:
        # Bunching makes short gaps, which the Lewis transform turns into small values.
        manner = "more bunched" if lewis.uniforms.mean() < 0.5 else "more evenly spaced"
        if lewis.statistic < SMALL_DISTANCE:
            headline = f"Not exactly Poisson, but close: arrivals are slightly {manner}."
            details.append("This much data detects departures that may matter little to a queue.")
        else:
            headline = f"Not Poisson: arrivals are {manner}."
    if uniform.pvalue < LEVEL:
        details.append(
            "Arrivals favour some part of the intervals, as with a timetable, batches or a "
            "rate that changes inside them. Try shorter test intervals."
        )
        if lewis.pvalue >= LEVEL:
            headline = "The gaps look Poisson, but arrivals are uneven inside the intervals."
        elif uniform.statistic > max(lewis.statistic, SMALL_DISTANCE):
            headline = "Not Poisson at a steady rate inside the intervals."
    return Finding(topic, headline, details + _clock_remarks(tests))


def _clock_remarks(tests: StampTests) -> list[str]:
    remarks = []
    if tests.resolution:
        remarks.append(f"The clock's tick of {_duration(tests.resolution)} was un-rounded first.")
    if tests.per_tick > 1:
        remarks.append("A tick holds several arrivals, so the tests cannot see short gaps.")
    if tests.tied > 2 * tests.tied_by_chance + 0.02:
        remarks.append(
            f"{tests.tied:.0%} of the rows repeat the stamp before them, against "
            f"{tests.tied_by_chance:.1%} by chance. If such rows are one customer, merge them "
            "(merge_batches=True)."
        )
    return remarks


def _dispersion(analysis: Analysis) -> Finding:
    topic, result, totals = "Poisson from day to day?", analysis.dispersion, analysis.totals
    if result is None:
        return Finding(topic, "Not tested.", ["The dispersion test needs at least two days."])
    details = [
        f"Daily totals have a standard deviation of {_figure(totals.std())}, where Poisson gives "
        f"{_figure(np.sqrt(totals.mean()))}: an index of dispersion of {_figure(result.index)} "
        f"({_p(result.pvalue)})."
    ]
    if result.pvalue >= LEVEL:
        headline = "Days differ no more than chance would explain."
    elif result.index < 1:
        headline = "Days are more alike than Poisson allows, as with bookings or a cap."
        if not analysis.choices.keep_empty and "no arrivals" in analysis.left_out.values():
            headline = "Days are more alike than Poisson allows, with the empty ones left out."
    else:
        headline = "Days differ more than Poisson allows (over-dispersion)."
        if analysis.within_weekdays is not None:
            details.append(
                f"Among days of the same weekday the index is {_figure(analysis.within_weekdays)}."
            )
        details.append("One rate does not fit every day: plan like days together, or forecast.")
    return Finding(topic, headline, details)


def _staffing(analysis: Analysis, plan: Plan) -> Finding:
    choices, servers = analysis.choices, plan.schedule.servers
    patience = (
        f"customers give up after {_duration(choices.patience_minutes / 60)} on average"
        if choices.patience_minutes
        else "nobody gives up"
    )
    least = f"{servers.min()} to " if servers.min() < servers.max() else ""
    return Finding(
        "Staffing",
        f"{least}{_some(servers.max(), 'server')}, "
        f"{_figure(plan.schedule.server_time)} server-hours a day.",
        [
            f"The modified-offered-load rule, for the average day, so that at most "
            f"{100 * choices.target:g}% of arrivals wait. It assumes that service takes "
            f"{_duration(choices.service_minutes / 60)} on average (scv {choices.service_scv:g}) "
            f"and that {patience}. These are your choices, not read from the file."
        ],
    )


def _performance(analysis: Analysis, plan: Plan) -> Finding:
    target, simulated = analysis.choices.target, plan.simulated
    delay, replayed = plan.overall("delay_probability"), plan.replayed_delay
    worst = int(np.argmax(simulated["delay_low"].fillna(0).to_numpy()))
    row = simulated.iloc[worst]
    wait = plan.overall("mean_wait")
    details = [
        f"Over {plan.replications:,} simulated Poisson days, "
        + (f"the mean wait is {_duration(wait)}" if np.isfinite(wait) else "some are never served")
        + (
            f" and {plan.overall('abandon_probability'):.1%} give up."
            if analysis.choices.patience_minutes
            else "."
        ),
        f"In the worst interval, {_span(analysis, worst)}, {row['delay_probability']:.1%} wait "
        f"(95% interval {row['delay_low']:.1%} to {row['delay_high']:.1%})"
        + (", above the target." if row["delay_low"] > target else "."),
        f"The replay runs {_some(plan.replayed_days, 'recorded day')} through the plan, with "
        "simulated service times"
        + (" and each count spread at random." if analysis.untested == "counts" else "."),
    ]
    if replayed > target:
        details.append(
            "The recorded days miss the target: aim lower to leave a margin, or plan for days "
            "that are more alike."
        )
    headline = f"{delay:.1%} wait on simulated days, and {replayed:.1%} on the recorded days."
    return Finding("Performance", headline, details)
