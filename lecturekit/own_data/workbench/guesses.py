"""Everything that a result assumes and the file does not say, with the settings that settle it."""

from ..reading.questions import Answers, Guess
from .phrases import clock, some
from .stages import Analysis
from .verdicts import Verdicts
from .watching import Assumption

_OWN, _THROUGHOUT = {"watched": "own hours"}, {"watched": "throughout"}
_OWN_HOURS = "each day was watched only in its own hours"
_ZERO = "intervals with no row had no arrivals"
_SILENCES = "long silences were watched"
_ABOUT_HOURS: dict[Assumption, tuple[str, str, Answers]] = {
    Assumption.OWN_HOURS: (
        _OWN_HOURS,
        "the records start, stop or break off at different times",
        {_OWN_HOURS: _OWN, "it was watched throughout, and nobody came": _THROUGHOUT},
    ),
    Assumption.SILENCES_WERE_WATCHED: (
        _SILENCES,
        "some days have a silence that chance would hardly leave",
        {_SILENCES: _THROUGHOUT, "it was closed or unwatched then": _OWN},
    ),
    Assumption.ABSENT_ROWS_ARE_ZERO: (
        _ZERO,
        "the file has small counts but never a zero",
        {_ZERO: _THROUGHOUT, "they were not watched": _OWN},
    ),
    Assumption.USUAL_HOURS_ONLY: (
        "only the hours that most days have",
        "some days have rows outside these hours",
        {_OWN_HOURS: _OWN, _ZERO: _THROUGHOUT},
    ),
}


def guesses_about_time(analysis: Analysis, verdicts: Verdicts) -> list[Guess]:
    """About when someone was watching. The table has those about how it was read."""
    watch = analysis.watch
    found = [Guess(*_ABOUT_HOURS[one]) for one in watch.assumptions if one in _ABOUT_HOURS]
    if Assumption.HOURS_FROM_ARRIVALS in watch.assumptions:
        opening = tuple(watch.edges[[0, -1]].tolist())
        label = f"watched from {' to '.join(map(clock, opening))}"
        problem = "the hours were rounded from the first and last arrivals"
        remedy = "set when watching began and ended (opening=)"
        found.append(Guess(label, problem, {label: {"opening": opening}}, remedy))
    if verdicts.empty_days_may_be_open:
        label = f"{some(analysis.empty_days, 'empty day')} closed"
        problem = "arrivals are so rare that an open day may have none, so the rate may be too high"
        found.append(Guess(label, problem, {"the empty days were open": {"keep_empty": True}}))
    return found


def guesses_of(analysis: Analysis, verdicts: Verdicts) -> list[Guess]:
    return [*analysis.records.source.guesses, *guesses_about_time(analysis, verdicts)]
