"""The workbench's picture: the arrivals above, and the plans below."""

import io
import warnings
from weakref import WeakKeyDictionary

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from ..._validate import Floats
from ...display.plots import COLOURS, plot_ecdf
from ...inference.dispersion import dispersion_test
from .phrases import clock
from .plan_wording import LIMITS, measures_shown
from .planning import Plan
from .stages import Analysis
from .watching import Watch

BLUE, ORANGE, GREEN = COLOURS[:3]
_WIDTH, _DPI = 10, 90
_SHARES = {
    "delay_probability": "Share who wait",
    "service_level": "Share served in time",
    "abandon_probability": "Share who give up",
}
# The upper picture is drawn once, however often the plan changes.
_drawn: WeakKeyDictionary[Watch, np.ndarray] = WeakKeyDictionary()


def draw_arrivals(analysis: Analysis) -> Figure:
    height = 3.4 if analysis.daily_only else 5.7
    figure = Figure(figsize=(_WIDTH, height), dpi=_DPI, layout="constrained")
    name = "".join(filter(str.isprintable, analysis.records.name))[:70]
    figure.suptitle(name, parse_math=False, usetex=False)
    if analysis.daily_only:
        _totals(figure.subplots(), analysis)
        return figure
    axes = figure.subplots(2, 2).ravel()
    for ax, draw in zip(axes, (_totals, _rate, _lewis, _dispersion), strict=True):
        draw(ax, analysis)
    return figure


def draw_plans(analysis: Analysis, plan: Plan) -> Figure:
    # Fixed margins, because a layout engine would draw everything twice.
    figure = Figure(figsize=(_WIDTH, 3.5), dpi=_DPI)
    figure.set_layout_engine("none")
    margins = {"left": 0.075, "right": 0.975, "bottom": 0.29, "top": 0.89, "wspace": 0.2}
    left, right = figure.subplots(1, 2, gridspec_kw=margins)
    _servers(left, analysis, plan)
    _performance(right, analysis, plan)
    for ax in (left, right):
        _time_of_day(ax, analysis)
        ax.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.23), ncols=2, frameon=False, columnspacing=1
        )
    return figure


def as_png(analysis: Analysis) -> bytes:
    with mpl.rc_context({"font.size": 11, "legend.fontsize": 10}), warnings.catch_warnings():
        # A file's name may be in a script that the font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        if analysis.watch not in _drawn:
            _drawn[analysis.watch] = _pixels(draw_arrivals(analysis))
        parts = [_drawn[analysis.watch]]
        if analysis.plan:
            parts.append(_pixels(draw_plans(analysis, analysis.plan)))
    png = io.BytesIO()
    imsave(png, np.vstack(parts), format="png", pil_kwargs={"compress_level": 3})
    return png.getvalue()


def _pixels(figure: Figure) -> np.ndarray:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())


def _time_of_day(ax: Axes, analysis: Analysis) -> None:
    start, end = analysis.watch.edges[[0, -1]]
    minutes = next(m for m in (1, 5, 10, 30, 60, 120, 180, 240) if (end - start) * 60 / m <= 6.01)
    ax.xaxis.set_major_locator(MultipleLocator(minutes / 60))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: clock(hours)))
    ax.set(xlim=(start, end), xlabel="Time of day")


def _totals(ax: Axes, analysis: Analysis) -> None:
    totals = analysis.totals
    reach = 2 * np.sqrt(totals.mean())
    low, high = max(totals.mean() - reach, 0), totals.mean() + reach
    if analysis.watch.sessions is None:
        ax.axhspan(low, high, color=ORANGE, alpha=0.3, lw=0, label="Poisson: mean ± 2 sd")
        ax.legend(loc="upper left")
    ax.plot(totals.index, totals, ".", color=BLUE, markersize=4 if len(totals) > 100 else 8)
    if np.ptp(totals.index.to_numpy()) < np.timedelta64(6, "D"):
        ax.set_xticks(totals.index, totals.index.to_series().dt.strftime("%d %b"))
    else:
        locator = AutoDateLocator(minticks=3, maxticks=7)
        ax.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    ax.set(title="Daily totals", xlabel="Date", ylabel="Arrivals a day")
    ax.set_ylim(0, 1.3 * max(totals.max(), high))


def _rate(ax: Axes, analysis: Analysis) -> None:
    estimate = analysis.estimate
    _band(ax, estimate.edges, estimate.values, estimate.low, estimate.high, "Rate")
    top = 1.08 * np.nanmax(estimate.high)
    ax.set(title="Mean rate, with 95% band", ylabel="Arrivals an hour", ylim=(0, top))
    _time_of_day(ax, analysis)


def _lewis(ax: Axes, analysis: Analysis) -> None:
    ax.set_title("Lewis test (Poisson is the diagonal)")
    if analysis.tests is None:
        _absent(ax, "Needs time stamps" if analysis.untested == "counts" else "Not tested")
        return
    uniforms = analysis.tests.lewis.uniforms
    plot_ecdf(uniforms[:: len(uniforms) // 5000 + 1], ax=ax, color=BLUE)
    ax.set_xlabel("Transformed gap x")


def _dispersion(ax: Axes, analysis: Analysis) -> None:
    ax.set_title("Dispersion of each interval over the days")
    if analysis.dispersion is None:
        _absent(ax, "Needs two days with the same hours")
        return
    edges = analysis.estimate.edges
    ax.plot((edges[1:] + edges[:-1]) / 2, dispersion_test(analysis.table).index, "o", color=BLUE)
    ax.axhline(1, color=ORANGE, linestyle="--", label="Poisson")
    ax.set(ylabel="Variance / mean", ylim=(0, 1.25 * ax.get_ylim()[1]))
    _time_of_day(ax, analysis)
    ax.legend(loc="upper left")


def _servers(ax: Axes, analysis: Analysis, plan: Plan) -> None:
    plans = [(plan.schedule, "For the average day", ORANGE, "-")]
    if plan.for_days:
        plans.append((plan.for_days.schedule, "For these days", GREEN, "--"))
    for schedule, label, colour, dashes in plans:
        servers = np.where(analysis.watch.watched, schedule.servers, np.nan)
        ax.stairs(
            servers, schedule.edges, baseline=None, color=colour, label=label, lw=2, ls=dashes
        )
    most = max(schedule.servers.max() for schedule, *_ in plans)
    ax.set(title="Staffing", ylabel="Servers", ylim=(0, 1.15 * most))
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def _performance(ax: Axes, analysis: Analysis, plan: Plan) -> None:
    edges, measure = plan.schedule.edges, measures_shown(analysis.choices)[0]
    share, least, most = plan.simulated[[measure, *LIMITS[measure]]].to_numpy().T
    _band(ax, edges, share, least, most, "Average plan, simulated")
    replays = [(plan.replay, "Average plan, replayed", ORANGE, "o")]
    if plan.for_days:
        replays.append((plan.for_days.replay, "Days' plan, replayed", GREEN, "x"))
    for replay, label, colour, mark in replays:
        shares = replay.by_bin(measure)
        ax.plot((edges[1:] + edges[:-1]) / 2, shares, mark, color=colour, label=label, markersize=5)
    if goal := analysis.choices.goals.get(measure):
        ax.axhline(goal, color="0.3", linestyle="--", linewidth=1.2, label="Target")
    low, high = ax.get_ylim()
    limits = (max(low, 0), 1.01) if measure == "service_level" else (0, min(1.05 * high, 1.02))
    ax.set(title="Performance", ylabel=_SHARES[measure], ylim=limits)


def _band(ax: Axes, edges: Floats, values: Floats, low: Floats, high: Floats, label: str) -> None:
    """Steps with their limits, broken where nothing is known."""
    ax.stairs(high, edges, baseline=low, fill=True, color=BLUE, alpha=0.2, linewidth=0)
    ax.stairs(values, edges, baseline=None, color=BLUE, linewidth=2, label=label)


def _absent(ax: Axes, why: str) -> None:
    ax.text(0.5, 0.5, why, ha="center", color="0.35", transform=ax.transAxes)
    ax.set_axis_off()
