"""The form: a widget for each of the choices."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import pandas as pd

from ..._clock import DAY_NAMES, SECONDS_IN
from ..reading import columns
from ..reading.table import Table
from .choices import Choices
from .wording import clock

UNSET = ""  # A menu whose value is None shows no entry at all.
_MOST_VALUES = 200
_LOOK: dict[str, Any] = {"style": {"description_width": "145px"}, "layout": {"width": "295px"}}
_DETECT = [("detect", UNSET)]
_LENGTHS = [("automatic", UNSET), *((f"{n} minutes", n) for n in (5, 6, 10, 15, 30, 60, 120))]
_MENUS: dict[str, tuple[str, list[tuple[str, Any]]]] = {
    "rows": ("A row is", [*_DETECT, ("one arrival", "arrivals"), ("a count", "counts")]),
    "time": ("Time or date (time=)", _DETECT),
    "time_of_day": ("with time of day in", [("the same column", UNSET)]),
    "count": ("Count (count=)", _DETECT),
    "dayfirst": ("Dates (dayfirst=)", [*_DETECT, ("day first", True), ("month first", False)]),
    "decimal": ("Decimals (decimal=)", [*_DETECT, ("point: 1.5", "."), ("comma: 1,5", ",")]),
    "unit": ("Plain times (unit=)", [("not given", UNSET), *((u, u) for u in SECONDS_IN)]),
    "leave_out": ("Leave out rows by", [("nothing", UNSET)]),
    "opens": ("Opens (opening=)", [*_DETECT, *((clock(h / 2), h / 2) for h in range(48))]),
    "closes": ("Closes", [*_DETECT, *((clock(h / 2), h / 2) for h in range(1, 49))]),
    "minutes": ("Plan by (minutes=)", _LENGTHS),
    "test_minutes": ("Test intervals", _LENGTHS),
}
_NUMBERS = {
    "service_minutes": ("Mean service (min)", 1),
    "service_scv": ("Service scv", 0.25),
    "patience_minutes": ("Patience (min; 0: ∞)", 1),
    "target": ("Target share waiting", 0.05),
}
_TEXTS = {
    "encoding": ("Text (encoding=)", "detect"),
    "sheet": ("Sheet (sheet=)", "detect"),
    "exclude": ("Skip dates", "1999-05-23, ..."),
}
_TICKS = {
    "merge_batches": "Merge rows with the same time",
    "keep_empty": "Keep empty days as zeros",
}
_SECTIONS = {
    "Columns": "rows time time_of_day count dayfirst decimal sheet encoding unit",
    "Rows and days": "opens closes exclude weekdays leave_out values merge_batches keep_empty",
    "Service and plan": "service_minutes service_scv patience_minutes target minutes test_minutes",
}


def row(*children: widgets.Widget) -> widgets.Box:
    return widgets.Box(children, layout={"flex_flow": "row wrap", "align_items": "flex-start"})


class Form:
    """Calls ``changed`` with the field of `Choices` that the user changed, and its new value."""

    def __init__(self, changed: Callable[[str, Any], None]) -> None:
        self._changed, self._showing = changed, False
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
        self.inputs["values"] = widgets.SelectMultiple(description="when it is", rows=3, **_LOOK)
        for day in DAY_NAMES:
            self.inputs[day] = widgets.Checkbox(
                description=day, indent=False, layout={"width": "70px"}
            )
        for name, control in self.inputs.items():
            control.observe(lambda _, name=name: self._edited(name), names="value")
        weekdays = row(
            widgets.Label("Weekdays", layout={"width": "150px", "justify_content": "flex-end"}),
            *(self.inputs[day] for day in DAY_NAMES),
        )
        weekdays.layout.width = "100%"
        parts = self.inputs | {"weekdays": weekdays}
        self.widget = widgets.VBox(
            [
                part
                for title, names in _SECTIONS.items()
                for part in (widgets.HTML(f"<b>{title}</b>"), row(*map(parts.get, names.split())))
            ]
        )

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
            start, end = now["opens"] or 0, now["closes"] or 24
            opening = (start, end if end > start else end + 24)
            name, value = "opening", None if value is None else opening
        elif name == "leave_out":
            value = (value, ()) if value else None
        elif name == "values":
            name, value = "leave_out", (now["leave_out"], value)
        elif name == "exclude":
            value = (value or "").replace(",", " ").split()
        elif name == "patience_minutes":
            value = value or None
        self._changed(name, value)

    def show(self, choices: Choices, table: Table | None) -> None:
        time = choices.time if isinstance(choices.time, tuple | list) else (choices.time, None)
        opens, closes = choices.opening or (None, None)
        named = {
            "time": time[0] if time else None,
            "time_of_day": time[-1] if time else None,
            "count": choices.count,
            "leave_out": choices.leave_out[0] if choices.leave_out else None,
        }
        values: dict[str, Any] = vars(choices) | {day: day in choices.weekdays for day in DAY_NAMES}
        values |= {name: _name_in(table, column) for name, column in named.items()}
        values |= {
            "opens": opens,
            "closes": closes - 24 if closes and closes > 24 else closes,
            "exclude": ", ".join(map(str, choices.exclude)),
            "patience_minutes": choices.patience_minutes or 0,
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
            found = _common_values(table, values["leave_out"])
            found += [(v, v) for v in choices.values_left_out if v not in [v for _, v in found]]
            _set_options(self.inputs["values"], found)
            self.inputs["values"].layout.display = None if found else "none"
            values["values"] = choices.values_left_out
            for name, control in self.inputs.items():
                control.value = values[name]
        finally:
            self._showing = False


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
