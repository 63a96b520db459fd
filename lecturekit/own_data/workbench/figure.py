"""The workbench's picture."""

import io
import warnings

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...display.plots import COLOURS, plot_band, plot_ecdf, plot_schedule
from ...inference.dispersion import dispersion_test
from .analysis import Analysis
from .planning import Plan

BLUE, ORANGE, GREEN = COLOURS[:3]
HOUR = "Hour of the day"


def draw(analysis: Analysis) -> Figure:
    plan = analysis.plan
    figure = Figure(figsize=(10, 8.4 if plan else 3.4), dpi=90, layout="constrained")
    name = "".join(filter(str.isprintable, analysis.records.name))[:70]
    figure.suptitle(name, parse_math=False, usetex=False)
    if plan is None:
        _totals(figure.subplots(), analysis)
        return figure
    axes = figure.subplots(3, 2).ravel()
    _totals(axes[0], analysis)
    _rate(axes[1], analysis)
    _lewis(axes[2], analysis)
    _dispersion(axes[3], analysis)
    plot_schedule(plan.schedule, ax=axes[4], color=GREEN)
    axes[4].set(title="Staffing plan", xlabel=HOUR, ylim=(0, 1.1 * plan.schedule.servers.max()))
    axes[4].yaxis.set_major_locator(MaxNLocator(5, integer=True))
    _delays(axes[5], plan, analysis.choices.target)
    for ax in axes[[1, 3, 4, 5]]:
        ax.set_xlim(*analysis.estimate.edges[[0, -1]])
        ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 3, 6, 10]))
    return figure


def as_png(analysis: Analysis) -> bytes:
    png = io.BytesIO()
    with mpl.rc_context({"font.size": 11, "legend.fontsize": 10}), warnings.catch_warnings():
        # A file's name may be in a script that the font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        draw(analysis).savefig(png, format="png", dpi="figure")
    return png.getvalue()


def _totals(ax: Axes, analysis: Analysis) -> None:
    totals = analysis.totals
    reach = 2 * np.sqrt(totals.mean())
    low, high = max(totals.mean() - reach, 0), totals.mean() + reach
    ax.axhspan(low, high, color=ORANGE, alpha=0.3, lw=0, label="Poisson: mean ± 2 sd")
    ax.plot(totals.index, totals, ".", color=BLUE, markersize=4 if len(totals) > 100 else 8)
    if np.ptp(totals.index.to_numpy()) < np.timedelta64(6, "D"):
        ax.set_xticks(totals.index, totals.index.to_series().dt.strftime("%d %b"))
    else:
        locator = AutoDateLocator(minticks=3, maxticks=7)
        ax.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    ax.set(title="Daily totals", xlabel="Date", ylabel="Arrivals a day")
    ax.set_ylim(0, 1.3 * max(totals.max(), high))
    ax.legend(loc="upper left")


def _rate(ax: Axes, analysis: Analysis) -> None:
    estimate = analysis.estimate
    plot_band(estimate.edges, estimate.values, estimate.low, estimate.high, ax=ax, color=BLUE)
    ax.set(title="Mean rate, with 95% band", xlabel=HOUR, ylabel="Arrivals an hour", ylim=(0, None))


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
        _absent(ax, "Needs two days")
        return
    edges = analysis.estimate.edges
    ax.plot((edges[1:] + edges[:-1]) / 2, dispersion_test(analysis.table).index, "o", color=BLUE)
    ax.axhline(1, color=ORANGE, linestyle="--", label="Poisson")
    ax.set(xlabel=HOUR, ylabel="Variance / mean", ylim=(0, 1.25 * ax.get_ylim()[1]))
    ax.legend(loc="upper left")


def _delays(ax: Axes, plan: Plan, target: float) -> None:
    edges, by_bin = plan.schedule.edges, plan.simulated
    band = by_bin["delay_probability"], by_bin["delay_low"], by_bin["delay_high"]
    plot_band(edges, *band, ax=ax, color=BLUE, label="Simulated")
    ax.plot((edges[1:] + edges[:-1]) / 2, plan.replayed_by_bin, ".", color=ORANGE, label="Recorded")
    ax.axhline(target, color="0.3", linestyle="--", linewidth=1.2, label="Target")
    top = 1.35 * max(target, plan.replayed_by_bin.max(), by_bin["delay_probability"].max())
    ax.set(title="Performance of the plan", xlabel=HOUR, ylabel="Share who wait", ylim=(0, top))
    ax.set_yticks([tick for tick in ax.get_yticks() if tick <= min(top, 1.001)])
    ax.legend(loc="upper center", ncols=3, columnspacing=1, handlelength=1.5)


def _absent(ax: Axes, why: str) -> None:
    ax.text(0.5, 0.5, why, ha="center", color="0.35", transform=ax.transAxes)
    ax.set_axis_off()
