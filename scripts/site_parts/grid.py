"""Choose the settings of a widget that the site draws in advance."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import ipywidgets as widgets
import numpy as np

from . import SiteError

# For a widget with one control, two, and more.
MOST_FRAMES = (40, 64, 150)


@dataclass(frozen=True)
class Stop:
    """One position of a control: the value for each of its inputs, and the words for it."""

    values: tuple[Any, ...]
    text: str
    detail: str = ""


@dataclass(frozen=True)
class Control:
    kind: Literal["slider", "menu", "tick", "box", "fixed"]
    label: str
    stops: tuple[Stop, ...]
    start: int
    thinned: bool = False


def controls_of(named: dict[str, widgets.Widget]) -> list[Control]:
    """An explorer's controls, with few enough stops that every combination can be drawn."""
    full = [_control(name, widget) for name, widget in named.items()]
    most = MOST_FRAMES[min(len(full), len(MOST_FRAMES)) - 1]
    kept, strides = list(full), [1] * len(full)
    while math.prod(len(control.stops) for control in kept) > most:
        # A menu's options are not in order, so no option can stand in for its neighbours.
        sliders = [i for i, one in enumerate(kept) if one.kind == "slider" and len(one.stops) > 3]
        if not sliders:
            raise SiteError(f"{', '.join(named)} need more than {most} frames; shorten a menu")
        longest = max(sliders, key=lambda i: len(kept[i].stops))
        strides[longest] += 1
        kept[longest] = _thin(full[longest], strides[longest])
    return kept


def settings(controls: list[Control]) -> list[tuple[int, ...]]:
    """Every combination of stops, the last control varying fastest, as explorer.js expects."""
    return list(itertools.product(*(range(len(control.stops)) for control in controls)))


def _thin(control: Control, stride: int) -> Control:
    last = len(control.stops) - 1
    kept = sorted({0, last, *range(control.start % stride, last, stride)})
    stops = tuple(control.stops[i] for i in kept)
    return replace(control, stops=stops, start=kept.index(control.start), thinned=True)


def _control(name: str, widget: widgets.Widget) -> Control:
    label = getattr(widget, "description", "") or name.replace("_", " ").capitalize()
    if hasattr(widget, "children"):
        return Control("box", label, _examples(widget.children), 0)
    if isinstance(widget.value, bool) and not hasattr(widget, "options"):
        return Control("tick", label, (Stop((False,), "no"), Stop((True,), "yes")), +widget.value)
    if isinstance(getattr(widget, "index", None), int):
        options = zip(widget._options_values, widget._options_labels, strict=True)
        kind = "slider" if isinstance(widget, widgets.SelectionSlider) else "menu"
        return Control(kind, label, tuple(Stop((v,), text) for v, text in options), widget.index)
    if _is_slider(widget):
        values = _slider_values(widget)
        stops = tuple(Stop((value,), _readout(widget, value)) for value in values)
        return Control("slider", label, stops, values.index(widget.value))
    return Control("fixed", label, (Stop((widget.value,), str(widget.value)),), 0)


def _is_slider(widget: widgets.Widget) -> bool:
    return hasattr(widget, "max") and isinstance(widget.value, int | float)


def _slider_values(slider: widgets.Widget) -> list[float]:
    count = math.floor((slider.max - slider.min) / slider.step + 1e-9)
    values = [round(slider.min + k * slider.step, 12) for k in range(count + 1)]
    if isinstance(slider, widgets.FloatLogSlider):
        values = [slider.base**exponent for exponent in values]
    # The default need not lie on a step.
    return sorted([slider.value, *(v for v in values if not math.isclose(v, slider.value))])


def _readout(slider: widgets.Widget, value: float) -> str:
    text = format(value + 0, getattr(slider, "readout_format", "g"))
    # The words must name the value that was drawn, not a neighbour that it rounds to.
    if not text.endswith("%") and not math.isclose(float(text.replace(",", "")), value):
        text = f"{value:.4g}"
    return text.replace("-", "−")


def _examples(inputs: tuple[widgets.Widget, ...]) -> tuple[Stop, ...]:
    """A box has too many settings to draw: offer its own, and two with one slider at its top."""

    def stop(text: str, values: list[Any]) -> Stop:
        pairs = zip(inputs, values, strict=True)
        return Stop(tuple(values), text, ", ".join(f"{w.description}:\xa0{v}" for w, v in pairs))

    start = [one.value for one in inputs]
    stops = [stop("As in the lecture", start)]
    movable = [i for i, one in enumerate(inputs) if _is_slider(one) and one.value < one.max]
    thirds = np.array_split(movable, 3)
    for i in [part[len(part) // 2] for part in (thirds[0], thirds[2]) if len(part)]:
        top = _slider_values(inputs[i])[-1]
        name = inputs[i].description or f"Slider {i + 1}"
        stops.append(stop(f"{name} raised to {top:g}", [*start[:i], top, *start[i + 1 :]]))
    return tuple(stops)
