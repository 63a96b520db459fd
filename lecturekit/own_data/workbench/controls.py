"""A widget for each of the settings, with the rare ones folded away."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import pandas as pd

from ..._clock import DAY_NAMES
from ..reading import columns
from ..reading.table import Table
from ..reading.units import UNITS
from .phrases import clock
from .settings import DURATION_UNITS, NEW_TARGETS, WorkbenchSettings, values_of

UNSET = ""  # A menu whose value is None shows no entry at all.
_MOST_VALUES = 200
_LOOK: dict[str, Any] = {"style": {"description_width": "205px"}, "layout": {"width": "385px"}}
_DETECT = [("as the file suggests", UNSET)]
_LENGTHS = [("automatic", UNSET), *((f"{n} minutes", n) for n in (5, 6, 10, 15, 20, 30, 60, 120))]
_MINUTES = [(clock(minute / 60), minute / 60) for minute in range(1441)]
_MENUS: dict[str, tuple[str, list[tuple[str, Any]]]] = {
    "rows": ("A row is", [*_DETECT, ("one arrival", "arrivals"), ("a count", "counts")]),
    "time": ("The time or date is in", _DETECT),
    "time_of_day": ("The time of day is in", [("the same column", UNSET)]),
    "count": ("The count is in", _DETECT),
    "running_total": ("The numbers are", [*_DETECT, ("counts", False), ("a running total", True)]),
    "gaps": ("The times are", [*_DETECT, ("moments", False), ("gaps to add up", True)]),
    "unit": ("Plain numbers are", [*_DETECT, *((unit, unit) for unit in UNITS)]),
    "pm_before": (
        "With no AM or PM, times are",
        [*_DETECT, ("as written", 0), *((f"PM before {h}:00", h) for h in range(2, 13))],
    ),
    "dayfirst": ("Dates start with", [*_DETECT, ("the day", True), ("the month or year", False)]),
    "decimal": ("The decimal mark is", [*_DETECT, ("a point: 1.5", "."), ("a comma: 1,5", ",")]),
    "one_per": ("Keep one row for each", [("(keep all rows)", UNSET)]),
    "leave_out": ("Leave out rows by", [("(keep all rows)", UNSET)]),
    "opens": ("Watched from", [*_DETECT, *_MINUTES[:-1]]),
    "closes": ("Watched until", [*_DETECT, *_MINUTES[1:]]),
    "watched": (
        "Each day was watched",
        [*_DETECT, ("throughout", "throughout"), ("in its own hours", "own hours")],
    ),
    "minutes": ("Staff may change every", _LENGTHS),
    "test_minutes": ("Test in intervals of", _LENGTHS),
    "service_column": ("Service times are in", [("(no column)", UNSET)]),
    "wait_column": ("Waits are in", [("(no column)", UNSET)]),
    "gave_up": ("Outcomes are in", [("(no column)", UNSET)]),
    "duration_unit": ("Those times are in", [*_DETECT, *((u, u) for u in DURATION_UNITS)]),
}
_NUMBERS = {
    "service_minutes": ("Mean service, in minutes", 1),
    "service_scv": ("Its variability (scv)", 0.25),
    "patience_minutes": ("Mean patience, in minutes", 1),
    "target": ("Share who wait, at most", 0.05),
    "service_level": ("Share served in time, at least", 0.05),
    "within_seconds": ("Seconds that count as in time", 5),
    "abandon_probability": ("Share who give up, at most", 0.01),
    "max_occupancy": ("Share of time busy, at most", 0.05),
    "confidence": ("Chance to hold on new days", 0.05),
    "shrinkage": ("Share of time lost (shrinkage)", 0.05),
}
_OFF_AT_ZERO = ("patience_minutes", "target", *NEW_TARGETS, "confidence")
_TEXTS = {
    "encoding": ("Text encoding", "as the file suggests"),
    "sheet": ("Sheet of the workbook", "as the file suggests"),
    "exclude": ("Skip these dates", "1999-05-23, ..."),
}
_TICKS = {
    "merge_batches": "Merge rows with the same time",
    "keep_empty": "Keep empty days as zeros",
}
# Each list of values, with the menu of the column that they are from.
_VALUES = {"values": ("leave_out", "when it is"), "outcomes": ("gave_up", "They gave up if it is")}
_COLUMNS = ("count", "one_per", "service_column", "wait_column")
_SHOWN = {
    "Service and target (0 turns a target or patience off)": (
        "service_minutes patience_minutes service_level within_seconds target"
    ),
    "Hours and days": "opens closes weekdays",
}
_FOLDED = {
    "Service times and patience from the file": (
        "service_column duration_unit wait_column gave_up outcomes"
    ),
    "More about the plan": (
        "abandon_probability max_occupancy confidence shrinkage service_scv minutes"
    ),
    "Which rows and days count": (
        "watched exclude one_per test_minutes leave_out values merge_batches keep_empty"
    ),
    "How the file is read": (
        "rows count running_total time time_of_day gaps unit pm_before dayfirst decimal "
        "sheet encoding"
    ),
}


def row(*children: widgets.Widget) -> widgets.Box:
    return widgets.Box(children, layout={"flex_flow": "row wrap", "align_items": "flex-start"})


class SettingsControls:
    """Calls ``changed`` with the setting that the user changed, and its new value."""

    def __init__(self, changed: Callable[[dict[str, Any]], None]) -> None:
        self._changed, self._showing = changed, False
        self._hours: tuple[float, float] = (0, 24)
        self._tallied: dict[str, tuple[Table | None, str, list[tuple[str, Any]]]] = {}
        self.inputs: dict[str, Any] = {}
        for name, (label, options) in _MENUS.items():
            self.inputs[name] = widgets.Dropdown(description=label, options=options, **_LOOK)
        for name, (label, step) in _NUMBERS.items():
            self.inputs[name] = widgets.FloatText(description=label, step=step, **_LOOK)
        for name, (label, hint) in _TEXTS.items():
            self.inputs[name] = widgets.Text(
                description=label, placeholder=hint, continuous_update=False, **_LOOK
            )
        for name, label in _TICKS.items():
            self.inputs[name] = widgets.Checkbox(description=label, indent=False, **_LOOK)
        for name, (_, label) in _VALUES.items():
            self.inputs[name] = widgets.SelectMultiple(description=label, rows=3, **_LOOK)
        for day in DAY_NAMES:
            self.inputs[day] = widgets.Checkbox(
                description=day, indent=False, layout={"width": "70px"}
            )
        for name, control in self.inputs.items():
            control.observe(lambda _, name=name: self._edited(name), names="value")
        self.widget = self._laid_out()

    def _laid_out(self) -> widgets.Widget:
        weekdays = row(
            widgets.Label("Weekdays", layout={"width": "205px", "justify_content": "flex-end"}),
            *(self.inputs[day] for day in DAY_NAMES),
        )
        weekdays.layout.width = "100%"
        parts = self.inputs | {"weekdays": weekdays}
        folds = widgets.Accordion([row(*map(parts.get, n.split())) for n in _FOLDED.values()])
        for place, title in enumerate(_FOLDED):
            folds.set_title(place, title)
        folds.selected_index = None
        shown = [
            part
            for title, names in _SHOWN.items()
            for part in (widgets.HTML(f"<b>{title}</b>"), row(*map(parts.get, names.split())))
        ]
        return widgets.VBox([*shown, folds], layout={"max_width": "900px"})

    def _edited(self, name: str) -> None:
        if self._showing:
            return
        now = {key: None if one.value == UNSET else one.value for key, one in self.inputs.items()}
        value = now[name]
        if name in DAY_NAMES:
            name, value = "weekdays", [day for day in DAY_NAMES if now[day]]
        elif name in ("time", "time_of_day"):
            date, clock_column = now["time"], now["time_of_day"]
            if date is None and name == "time_of_day":
                return  # half a pair
            name, value = "time", (date, clock_column) if date and clock_column else date
        elif name in ("opens", "closes"):
            start = self._hours[0] if now["opens"] is None else now["opens"]
            end = now["closes"] or (self._hours[1] if self._hours[1] > start else 24)
            opening = (start, end if end > start else end + 24)
            name, value = "opening", None if value is None else opening
        elif name in ("leave_out", "gave_up"):
            value = (value, ()) if value else None
        elif name in _VALUES:
            name = _VALUES[name][0]
            value = (now[name], value)
        elif name == "exclude":
            value = (value or "").replace(",", " ").split()
        elif name in _OFF_AT_ZERO:
            value = value or None
        self._changed({name: value})

    def show(
        self, settings: WorkbenchSettings, table: Table | None, hours: tuple[float, float]
    ) -> None:
        """``hours`` are those in use, of which one end stays when only the other is chosen."""
        self._hours = hours
        time = settings.time if isinstance(settings.time, tuple | list) else (settings.time, None)
        opens, closes = settings.opening or (None, None)
        pairs = {menu: getattr(settings, menu) for menu, _ in _VALUES.values()}
        named = {"time": time[0] if time else None, "time_of_day": time[-1] if time else None}
        named |= {name: getattr(settings, name) for name in _COLUMNS}
        named |= {menu: pair[0] if pair else None for menu, pair in pairs.items()}
        values: dict[str, Any] = {day: day in settings.weekdays for day in DAY_NAMES}
        values |= vars(settings)
        values |= {name: _name_in(table, column) for name, column in named.items()}
        values |= {name: getattr(settings, name) or 0 for name in _OFF_AT_ZERO}
        values |= {
            "opens": _on_the_minute(opens),
            "closes": _on_the_minute(closes - 24 if closes and closes > 24 else closes),
            "exclude": ", ".join(map(str, settings.exclude)),
        }
        values = {name: UNSET if value is None else value for name, value in values.items()}
        self._showing = True
        try:
            for name, (_, options) in _MENUS.items():
                if name in named and table:
                    options = [*options, *((column, column) for column in table.names)]
                if values[name] not in [value for _, value in options]:
                    options = [*options, (str(values[name]), values[name])]
                _set_options(self.inputs[name], options)
            for name, (menu, _) in _VALUES.items():
                found = self._values_in(menu, table, values[menu])
                values[name] = values_of(pairs[menu])
                others = [(v, v) for v in values[name] if v not in [v for _, v in found]]
                _set_options(self.inputs[name], found + others)
                self.inputs[name].layout.display = None if found or others else "none"
            for name, control in self.inputs.items():
                control.value = values[name]
        finally:
            self._showing = False
        for name in ("service_minutes", "service_scv"):
            self.inputs[name].disabled = settings.service_column is not None
        self.inputs["patience_minutes"].disabled = settings.wait_column is not None

    def _values_in(self, menu: str, table: Table | None, name: str) -> list[tuple[str, Any]]:
        known = self._tallied.get(menu)
        if known is None or known[0] is not table or known[1] != name:
            known = self._tallied[menu] = table, name, _common_values(table, name)
        return known[2]


def _on_the_minute(hours: float | None) -> float | None:
    """11 + 50 / 60 is not always the same float as 710 / 60."""
    return None if hours is None else round(hours * 3600) / 60 / 60


def _set_options(menu: Any, options: list[tuple[str, Any]]) -> None:
    if list(menu.options) != options:
        menu.options = options


def _name_in(table: Table | None, column: Any) -> Any:
    """As the file spells it; the analysis reports a column that is not there."""
    try:
        return table.names[columns.find(table, "column", column)] if table else column
    except (TypeError, ValueError):
        return column


def _common_values(table: Table | None, name: str | None) -> list[tuple[str, Any]]:
    if table is None or name not in table.names:
        return []
    tally = pd.Series(table.text(table.names.index(str(name)))).value_counts().head(_MOST_VALUES)
    return [(f"{str(value)[:60] or '(empty)'} ({n:,})", value) for value, n in tally.items()]
