"""From a file to its analysis, redoing only the stages that a change of settings touches."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from ..reading.opening import open_table
from ..reading.table import Table
from .analysis import Pattern, pattern_of
from .durations import Durations, durations_of
from .loading import Records, records_of
from .planning import Plan, make_plan, replayer_for
from .settings import STAGES, WorkbenchSettings

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Analysis(Pattern):
    """Everything that the panel shows. Daily totals give no ``plan``."""

    choices: WorkbenchSettings
    durations: Durations
    plan: Plan | None


class Stages:
    """The work on one file. ``begin`` is told the name of each stage that has to be run."""

    def __init__(
        self, name: str, content: bytes | Path, begin: Callable[[str], None] = lambda stage: None
    ) -> None:
        self.name, self._content, self._begin = name, content, begin
        self._done: dict[str, tuple[str, Any]] = {}

    def _stage(self, stage: str, settings: WorkbenchSettings, work: Callable[[], Result]) -> Result:
        key = repr([getattr(settings, name) for name in STAGES[stage]])
        if stage not in self._done or self._done[stage][0] != key:
            self._done.pop(stage, None)
            self._begin(stage)
            self._done[stage] = key, work()
        result: Result = self._done[stage][1]
        return result

    def table(self, settings: WorkbenchSettings) -> Table:
        def opened() -> Table:
            source = (
                io.BytesIO(self._content) if isinstance(self._content, bytes) else self._content
            )
            return open_table(
                source, sheet=settings.sheet, decimal=settings.decimal, encoding=settings.encoding
            )

        return self._stage("table", settings, opened)

    def records(self, settings: WorkbenchSettings) -> Records:
        table = self.table(settings)
        return self._stage("records", settings, lambda: records_of(self.name, table, settings))

    def analysis(self, settings: WorkbenchSettings) -> Analysis:
        settings.validate()
        records, plan = self.records(settings), None
        durations = self._stage("durations", settings, lambda: durations_of(records, settings))
        pattern = self._stage("pattern", settings, lambda: pattern_of(records, settings))
        if not pattern.daily_only:
            replayer = self._stage("customers", settings, lambda: replayer_for(pattern, durations))
            plan = self._stage(
                "plan", settings, lambda: make_plan(pattern, durations, replayer, settings)
            )
        return Analysis(**vars(pattern), choices=settings, durations=durations, plan=plan)
