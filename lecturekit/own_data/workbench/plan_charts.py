"""The lower part of the workbench's picture: the plans, and how they do."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import StepPatch
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from ..._validate import Flags, Floats
from ...display.plots import COLOURS
from .phrases import clock
from .plan_wording import LIMITS, measures_shown
from .planning import DaysPlan, Plan
from .settings import WorkbenchSettings

BLUE, ORANGE, GREEN = COLOURS[:3]
WIDTH, DPI = 10, 90
_SHARES = {
    "delay_probability": "Share who wait",
    "service_level": "Share served in time",
    "abandon_probability": "Share who give up",
}
# The looks of the plan for the average day, and of that for the recorded days.
_SERVERS: list[dict[str, Any]] = [
    {"label": "For the average day", "color": ORANGE},
    {"label": "For these days", "color": GREEN, "linestyle": "--"},
]
_REPLAYS: list[dict[str, Any]] = [
    {"label": "Average plan, replayed", "color": ORANGE, "marker": "o"},
    {"label": "Days' plan, replayed", "color": GREEN, "marker": "x"},
]


class Contents(NamedTuple):
    """What the labels and legends depend on."""

    measure: str
    plans: int
    has_goal: bool


def contents_of(plan: Plan, settings: WorkbenchSettings) -> Contents:
    return Contents(measures_shown(settings)[0], 2 if plan.for_days else 1, bool(settings.goals))


def time_of_day(ax: Axes, edges: Floats) -> None:
    start, end = edges[[0, -1]]
    minutes = next(m for m in (1, 5, 10, 30, 60, 120, 180, 240) if (end - start) * 60 / m <= 6.01)
    ax.xaxis.set_major_locator(MultipleLocator(minutes / 60))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: clock(hours)))
    ax.set(xlim=(start, end), xlabel="Time of day")


class PlanCharts:
    """Text is slow to draw, so the frame is drawn once and each plan is drawn over a copy of it."""

    def __init__(self, edges: Floats, watched: Flags, contents: Contents) -> None:
        self.contents, self._watched = contents, watched
        # Fixed margins, because a layout engine would move the frame.
        figure = Figure(figsize=(WIDTH, 3.5), dpi=DPI)
        figure.set_layout_engine("none")
        margins = {"left": 0.075, "right": 0.975, "bottom": 0.29, "top": 0.89, "wspace": 0.2}
        left, right = self._axes = figure.subplots(1, 2, gridspec_kw=margins)
        zeros, middles = np.zeros(len(watched)), (edges[1:] + edges[:-1]) / 2

        def steps(ax: Axes, **look: Any) -> StepPatch:
            return ax.stairs(zeros, edges, baseline=None, linewidth=2, **look)

        self._servers = [steps(left, **look) for look in _SERVERS[: contents.plans]]
        self._band = right.stairs(zeros, edges, fill=True, color=BLUE, alpha=0.25, linewidth=0)
        self._simulated = steps(right, color=BLUE, label="Average plan, simulated")
        self._replays: list[Line2D] = [
            right.plot(middles, zeros, linestyle="", markersize=5, **look)[0]
            for look in _REPLAYS[: contents.plans]
        ]
        label = "Target" * contents.has_goal
        self._goal = right.axhline(0, color="0.3", linestyle="--", linewidth=1.2, label=label)
        left.set_ylabel("Servers")
        left.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        right.set_ylabel(_SHARES[contents.measure])
        self._changing = []
        for ax, title in ((left, "Staffing"), (right, "Performance")):
            ax.set_title(title)
            time_of_day(ax, edges)
            below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.23)}
            ax.legend(**below, ncols=2, frameon=False, columnspacing=1)
            self._changing += [ax.yaxis, *ax.patches, *ax.lines, *ax.spines.values()]
        for artist in self._changing:
            artist.set_animated(True)
        self._canvas = FigureCanvasAgg(figure)
        self._canvas.draw()
        self._frame = self._canvas.copy_from_bbox(figure.bbox)

    def pixels(self, plan: Plan, settings: WorkbenchSettings) -> np.ndarray:
        (left, right), measure = self._axes, self.contents.measure
        plans: list[Plan | DaysPlan] = [plan, plan.for_days] if plan.for_days else [plan]
        for one, steps, marks in zip(plans, self._servers, self._replays, strict=True):
            steps.set_data(np.where(self._watched, one.schedule.servers, np.nan))
            marks.set_ydata(one.replay.by_bin(measure).to_numpy())
        left.set_ylim(0, 1.15 * max(one.schedule.servers.max() for one in plans))

        share, least, most = plan.simulated[[measure, *LIMITS[measure]]].to_numpy().T
        self._simulated.set_data(share)
        self._band.set_data(most, baseline=least)
        goal = settings.goals.get(measure, np.nan)
        self._goal.set_ydata([goal, goal])
        shown = np.hstack([least, most, goal, *(marks.get_ydata() for marks in self._replays)])
        if measure == "service_level":
            right.set_ylim(max(1 - 1.1 * (1 - np.nanmin(shown)), 0), 1.01)
        else:
            right.set_ylim(0, min(1.1 * np.nanmax(shown), 1.02))

        self._canvas.restore_region(self._frame)
        for artist in self._changing:
            artist.draw(self._canvas.get_renderer())
        return np.array(self._canvas.buffer_rgba())
