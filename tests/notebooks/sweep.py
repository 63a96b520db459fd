"""Move every control of a lecture's widgets. This runs inside the lecture's own kernel."""

import itertools
import warnings

from lecturekit.display.explorer import Explorer


def settings(control):
    """The two ends of a slider or tick box, or every entry of a menu."""
    if hasattr(control, "options"):
        return [("index", index) for index in range(len(control.options))]
    ends = (control.min, control.max) if hasattr(control, "min") else (False, True)
    return [("value", end) for end in ends]


def explorers(outputs):
    return [value for value in outputs.values() if isinstance(value, Explorer)]


def sweep(explorer, labelled=False):
    """Try each control alone, then the corners (all of them for up to three controls)."""
    inputs, first_picture = explorer.inputs, bytes(explorer.image.value)
    for name, control in explorer.controls.items():
        plain = getattr(control, "description", "") in (name, name.replace("_", " "))
        assert not (labelled and plain), f"{name} needs a label in words"
    defaults = [control.value for control in inputs]

    def move(control, name, value):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            setattr(control, name, value)
        assert explorer.error is None, f"{explorer.values}: {explorer.error!r}"
        return bytes(explorer.image.value)

    for control, default in zip(inputs, defaults, strict=True):
        pictures = {move(control, *setting) for setting in settings(control)}
        assert len(pictures | {first_picture}) > 1, f"{control.description!r} changes nothing"
        move(control, "value", default)
    few = len(inputs) <= 3
    corners = itertools.product([0, -1], repeat=len(inputs)) if few else [[0], [-1], [0, -1]]
    for corner in corners:
        for control, end in zip(inputs, itertools.cycle(corner)):
            move(control, *settings(control)[end])
    for control, default in zip(inputs, defaults, strict=True):
        last_picture = move(control, "value", default)
    assert last_picture == first_picture, "draw is unseeded, or a later cell changed what it reads"
