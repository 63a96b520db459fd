"""The plans in plain words: the answer, and the findings behind it."""

from collections.abc import Callable

import numpy as np

from ..._runs import doubt_about_margin
from ...queues.schedule import Schedule
from ..reading.words import quoted
from .phrases import Finding, amount, duration, joined, some, span
from .planning import DaysPlan, Plan
from .replaying import Replay
from .sampling import FEWEST_DAYS_FOR_MARGIN
from .settings import WorkbenchSettings
from .stages import Analysis
from .verdicts import Verdicts

_FOR_DAYS = "Plan for these days"
LIMITS = {
    "delay_probability": ("delay_low", "delay_high"),
    "service_level": ("service_level_low", "service_level_high"),
    "abandon_probability": ("abandon_low", "abandon_high"),
}


def answer(analysis: Analysis, verdicts: Verdicts) -> tuple[str, list[str]]:
    """The plan for the average day, unless it fails on the recorded days and there is another."""
    settings, plan = analysis.choices, analysis.plan
    if analysis.daily_only:
        why = "A plan needs time stamps, or counts for parts of the day. The CSV has the totals."
        return "Daily totals cannot give a plan.", [why]
    if plan is None:
        how = "Give its mean in minutes, or choose the column of its length, or its start and end."
        return "How long does service take?", [f"There is no plan until you say. {how}"]
    service = "is assumed to take" if analysis.durations.service_column is None else "takes"
    mean = duration(float(analysis.durations.service.mean()))
    lines = [f"Service {service} {mean} on average, and the aim is that {_aims(settings)}."]
    schedule, shares = plan.schedule, _shares(plan.replay.overall, settings)
    if verdicts.meets_on_recorded_days is False and plan.for_days:
        schedule = plan.for_days.schedule
        lines.append(
            f"With the plan for the average day, {shares}, so this is the plan for these days. "
            + _on_other_days(plan.for_days, verdicts, settings)
        )
    else:
        lines.append(
            f"This is the plan for the average day. On {_recorded(plan.replay)}, {shares}"
            f"{_outcome(verdicts.meets_on_recorded_days, settings)}."
        )
    if not analysis.watch.watched.all():
        lines.append("It covers only the intervals that were watched, with no arrivals between.")
    return f"Staff {_size(schedule, analysis)}.", lines + _roster(schedule, settings)


def _on_other_days(for_days: DaysPlan, verdicts: Verdicts, settings: WorkbenchSettings) -> str:
    held_out = for_days.held_out
    sample = f" ({held_out.days:,} of {held_out.of_days:,})" * (held_out.days < held_out.of_days)
    return (
        f"On days that it was not fitted to{sample}, {_shares(held_out.overall, settings)}"
        f"{_outcome(verdicts.days_plan_meets_on_other_days, settings)}."
    )


def plan_findings(analysis: Analysis, verdicts: Verdicts) -> list[Finding]:
    if (plan := analysis.plan) is None:
        return [Finding("Staffing", *answer(analysis, verdicts))]
    found = [_staffing(analysis, plan), _performance(analysis, plan, verdicts)]
    if plan.for_days:
        return [*found, _for_days(analysis, plan, plan.for_days, verdicts)]
    why = f"{plan.why_not_for_days[0].upper()}{plan.why_not_for_days[1:]}."
    return [*found, Finding(_FOR_DAYS, "Not made.", [why])]


def measures_shown(settings: WorkbenchSettings) -> list[str]:
    return list(settings.goals) or ["delay_probability"]


def doing(measure: str, settings: WorkbenchSettings) -> str:
    if measure == "service_level":
        return f"start within {duration(settings.within_seconds / 3600)}"
    return "wait" if measure == "delay_probability" else "give up"


def _shares(overall: Callable[[str], float], settings: WorkbenchSettings) -> str:
    return joined([f"{overall(m):.1%} {doing(m, settings)}" for m in measures_shown(settings)])


def _outcome(met: bool | None, settings: WorkbenchSettings) -> str:
    if met is None:
        return ""
    if len(settings.goals) > 1:
        return ": the targets are met" if met else ": a target is missed"
    return f": the target is {'met' if met else 'missed'}"


def _recorded(replay: Replay) -> str:
    if replay.days < replay.of_days:
        return f"a sample of {replay.days:,} of the {replay.of_days:,} recorded days"
    return "the recorded day" + "s" * (replay.days > 1)


def _limits(replay: Replay, settings: WorkbenchSettings) -> list[str]:
    return [
        f"From how days differ, the 95% interval for the share who {doing(measure, settings)} is "
        f"{limits[0]:.1%} to {limits[1]:.1%}."
        for measure in measures_shown(settings)
        if (limits := replay.limits(measure))
    ]


def _size(schedule: Schedule, analysis: Analysis) -> str:
    servers = schedule.servers[analysis.watch.watched]
    least = f"{servers.min():,} to " if servers.min() < servers.max() else ""
    hours = amount(schedule.server_time)
    return (
        f"{least}{some(servers.max(), 'server')}, {hours} server-hour{'s' * (hours != '1')} a day"
    )


def _roster(schedule: Schedule, settings: WorkbenchSettings) -> list[str]:
    if not settings.shrinkage:
        return []
    roster = schedule.with_shrinkage(settings.shrinkage)
    return [
        f"With {100 * settings.shrinkage:g}% shrinkage, roster up to {roster.servers.max():,} "
        f"people, for {amount(roster.server_time)} hours."
    ]


def _aims(settings: WorkbenchSettings) -> str:
    aims = [
        f"at {'least' if name == 'service_level' else 'most'} {100 * goal:g}% of arrivals "
        + doing(name, settings)
        for name, goal in settings.goals.items()
    ]
    if settings.max_occupancy is not None:
        aims.append(f"servers are busy at most {100 * settings.max_occupancy:g}% of the time")
    return joined(aims)


def _staffing(analysis: Analysis, plan: Plan) -> Finding:
    rule = "The modified-offered-load rule, for the average day."
    details = [rule, *_durations(analysis), *_roster(plan.schedule, analysis.choices)]
    return Finding("Staffing", f"{_size(plan.schedule, analysis)}.", details)


def _durations(analysis: Analysis) -> list[str]:
    found = analysis.durations
    mean = float(found.service.mean())
    source = "as assumed, not read from the data"
    if found.service_column is not None:
        source = f"from the {found.served:,} times above zero in {quoted(found.service_column)}"
    scv = found.service.var() / mean**2
    lines = [f"Service takes {duration(mean)} on average (scv {scv:.3g}), {source}."]
    if found.patience is None:
        return [*lines, "It assumes that nobody gives up."]
    if found.wait_column is None:
        patience = duration(float(found.patience.mean()))
        return [*lines, f"It assumes that customers give up after {patience} on average."]
    lines.append(
        f"Patience is the Kaplan-Meier estimate from {found.waited:,} waits in "
        f"{quoted(found.wait_column)}, of which {found.gave_up:,} ended in giving up: "
        f"{found.patience.sf(1 / 60):.0%} would wait over a minute."
    )
    if found.left_at_once:
        lines.append(f"Another {found.left_at_once:,} left with no wait, but count as arrivals.")
    return lines


def _performance(analysis: Analysis, plan: Plan, verdicts: Verdicts) -> Finding:
    settings, simulated = analysis.choices, plan.simulated
    measure = measures_shown(settings)[0]
    low, high = (simulated[name] for name in LIMITS[measure])
    worst = int(np.nanargmin(high) if measure == "service_level" else np.nanargmax(low))
    hours = span(*analysis.watch.edges[worst : worst + 2])
    wait = plan.overall("mean_wait")
    details = [
        f"Over {plan.replications:,} simulated Poisson days, "
        + (f"the mean wait is {duration(wait)}" if np.isfinite(wait) else "some are never served")
        + (
            "."
            if analysis.durations.patience is None
            else f" and {plan.overall('abandon_probability'):.1%} give up."
        ),
        f"In the worst interval, {hours}, {simulated[measure][worst]:.1%} "
        f"{doing(measure, settings)} (95% interval {low[worst]:.1%} to {high[worst]:.1%}).",
        "The replay runs the recorded arrivals through the plan, with simulated service times"
        + (" and each count spread at random." if analysis.watch.days is None else "."),
    ]
    details += _limits(plan.replay, settings)
    if verdicts.meets_on_recorded_days is False and not plan.for_days:
        details.append("Set a stricter target to leave a margin.")
    recorded = [f"{plan.replay.overall(name):.1%}" for name in measures_shown(settings)]
    headline = (
        f"{_shares(plan.overall, settings)} on simulated days, and "
        f"{joined(recorded)} on {_recorded(plan.replay)}"
        f"{_outcome(verdicts.meets_on_recorded_days, settings)}."
    )
    return Finding("Performance", headline, details)


def _for_days(analysis: Analysis, plan: Plan, for_days: DaysPlan, verdicts: Verdicts) -> Finding:
    settings = analysis.choices
    extra = for_days.schedule.server_time / plan.schedule.server_time - 1
    headline = (
        f"{_size(for_days.schedule, analysis)}, which is {abs(extra):.1%} "
        f"{'fewer' if extra < 0 else 'more'} than for the average day. "
        + _on_other_days(for_days, verdicts, settings)
    )
    method = (
        "For that test the days were split in two, and each half was replayed through a plan made "
        "in the same way from the other half. The plan shown is fitted to all the days."
    )
    if for_days.held_out is for_days.replay:
        method = (
            f"This plan is fitted to {for_days.fitted_days:,} of the recorded days, from the quiet "
            "to the busy, and replayed on others."
        )
    details = [method, *_limits(for_days.held_out, settings)]
    if settings.confidence is not None:
        details.append(f"It has a margin, to hold on new days with chance {settings.confidence:g}.")
        if doubt := doubt_about_margin(for_days.held_out.recorded.totals):
            details.append(f"But {doubt}.")
    details += _roster(for_days.schedule, settings)
    if verdicts.days_plan_meets_on_other_days is False:
        details.append(
            "A plan that just fits some days often misses on others. Set its chance to hold "
            "on new days (confidence=0.9), or plan for days that are more alike."
            if settings.confidence is None and for_days.fitted_days >= FEWEST_DAYS_FOR_MARGIN
            else "Record more days, plan for days that are more alike, or set a stricter target."
        )
    return Finding(_FOR_DAYS, headline, details)
