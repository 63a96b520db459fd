"""The API reference: every public name, under the part of the package that defines it."""

import inspect

import lecturekit as lk

PARTS = {
    "arrivals": ("Arrivals", "Rates, durations, and the simulation of arrival processes."),
    "inference": ("Inference", "Estimates, tests and forecasts from arrival data."),
    "queues": ("Queues", "Offered load, waiting, staffing and shifts."),
    "data": ("Data", "The bundled data sets, and cutting them into days."),
    "display": ("Display", "Plots, and figures with sliders."),
    "own_data": ("Your own data", "Reading a file. The workbench needs a running notebook."),
    "classroom": ("Classroom", "The checks inside an assignment."),
}


def api_reference() -> str:
    names = {part: [] for part in PARTS}
    for name in sorted(lk.__all__, key=str.lower):
        names[getattr(lk, name).__module__.split(".")[1]].append(name)
    blocks = [
        "API reference\n=============",
        "Examples assume ``import lecturekit as lk`` and ``import numpy as np``.",
        ".. currentmodule:: lecturekit",
    ]
    for part, (title, about) in PARTS.items():
        blocks += [f"{title}\n{'-' * len(title)}", about, ".. rst-class:: lk-names"]
        blocks.append(" ".join(f":py:obj:`{name}`" for name in names[part]))
        for name in names[part]:
            kind = "autoclass" if inspect.isclass(getattr(lk, name)) else "autofunction"
            blocks.append(f".. {kind}:: {name}")
    return "\n\n".join(blocks) + "\n"
