"""A staffing plan for the average day, tried on simulated days and on the recorded ones."""

import io
import math
from collections.abc import Sequence
from contextlib import redirect_stderr
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import _validate as check
from ..._validate import Floats
from ...arrivals.distributions import Distribution
from ...arrivals.durations import fit_moments
from ...arrivals.rates import StepRate
from ...inference.estimation import RateEstimate
from ...queues.fcfs import run_queue
from ...queues.schedule import Schedule
from ...queues.simulation import simulate_queue
from ...queues.staffing import staff
from .choices import Choices

# Budgets that keep the panel's answer to a few seconds.
SIMULATED_CUSTOMERS = 1_500_000
REPLAYED_CUSTOMERS = 400_000
MOST_A_DAY = 500_000


@dataclass(frozen=True, eq=False)
class Plan:
    """``simulated`` is the ``by_bin`` of `simulate_queue`; ``replayed`` has a row for each bin."""

    schedule: Schedule
    simulated: pd.DataFrame
    replications: int
    replayed: pd.DataFrame
    replayed_days: int

    def overall(self, measure: str) -> float:
        """A simulated measure over all the arrivals of a day."""
        weights = self.simulated["arrivals"]
        return float((self.simulated[measure] * weights).sum() / weights.sum())

    @property
    def replayed_delay(self) -> float:
        return float(self.replayed["delayed"].sum() / self.replayed["arrivals"].sum())

    @property
    def replayed_by_bin(self) -> "pd.Series[float]":
        return self.replayed["delayed"] / self.replayed["arrivals"]


def make_plan(
    estimate: RateEstimate,
    table: pd.DataFrame,
    times: Sequence[Floats] | None,
    choices: Choices,
    seed: int,
) -> Plan:
    counts, opening = table.to_numpy(), estimate.edges[0]
    daily = counts.sum() / len(counts)
    check.within_limit("the arrivals in a day", daily, MOST_A_DAY, "check the count column")
    service = fit_moments(choices.service_minutes / 60, choices.service_scv)
    patience = fit_moments(choices.patience_minutes / 60, 1) if choices.patience_minutes else None
    edges = estimate.edges - opening
    bins, width = len(edges) - 1, edges[1]

    # A service that never closes is not empty at midnight, so the evening is run first.
    warm_up = 0
    if always_open := math.isclose(edges[-1], 24):
        memory = 4 * choices.service_minutes / 60 * (1 + choices.service_scv)
        warm_up = math.ceil(min(memory, 96) / width)
    schedule = staff(
        StepRate(edges, estimate.values, periodic=always_open),
        service,
        edges,
        delay_probability=choices.target,
        patience=patience,
        start=-np.inf if always_open else 0.0,
    )
    run_edges = width * np.arange(warm_up + bins + 1)
    run_bins = np.arange(-warm_up, bins) % bins
    run_schedule = Schedule(run_edges, schedule.servers[run_bins])
    replications = int(np.clip(SIMULATED_CUSTOMERS / daily, 20, 2000))
    with redirect_stderr(io.StringIO()):  # A progress bar would pile up below the panel.
        simulated = simulate_queue(
            StepRate(run_edges, estimate.values[run_bins]),
            service,
            run_schedule,
            run_edges[-1],
            patience=patience,
            replications=replications,
            bins=run_edges[warm_up:],
            rng=seed,
        ).by_bin.assign(start=estimate.edges[:-1], end=estimate.edges[1:])

    rng = np.random.default_rng(seed)
    days = _days_to_replay(counts.sum(axis=1))
    tally = np.zeros((bins, 2), np.int64)
    # A short or quiet log is replayed several times, to average out the service times.
    repeats = int(np.clip(20_000 // counts[days].sum(), 1, 1000 // len(days) + 1))
    for day in np.tile(days, repeats):
        spread = np.repeat(edges[:-1], counts[day]) + width * rng.random(counts[day].sum())
        arrivals = np.sort(spread) if times is None else times[day] - opening
        tally += _replay(
            arrivals, counts[day], warm_up * width, run_schedule, service, patience, rng
        )
    replayed = pd.DataFrame(tally, columns=["arrivals", "delayed"])
    return Plan(
        Schedule(estimate.edges, schedule.servers), simulated, replications, replayed, len(days)
    )


def _days_to_replay(totals: np.ndarray) -> np.ndarray:
    """Every day with arrivals, or as many as the budget allows, from the quiet to the busy."""
    ranked = np.argsort(totals, kind="stable")[(totals == 0).sum() :]
    wanted = int(np.clip(REPLAYED_CUSTOMERS / totals[ranked].mean(), 1, min(len(ranked), 1000)))
    return ranked.take((2 * np.arange(wanted) + 1) * len(ranked) // (2 * wanted))


def _replay(
    arrivals: Floats,
    counts: np.ndarray,
    lead: float,
    schedule: Schedule,
    service: Distribution,
    patience: Distribution | None,
    rng: np.random.Generator,
) -> np.ndarray:
    """Arrivals and delays by bin. For ``lead`` hours before it, the day's own evening is run."""
    repeated = np.concatenate([arrivals - 24 * k for k in range(math.ceil(lead / 24), -1, -1)])
    run = repeated[repeated >= -lead] + lead
    durations = service.rvs(size=run.size, random_state=rng)
    limits = patience.rvs(size=run.size, random_state=rng) if patience else None
    queue = run_queue(run, durations, schedule, patience=limits)
    delayed = (queue.abandoned | (queue.starts > run))[-len(arrivals) :]
    bins = np.repeat(np.arange(len(counts)), counts)
    return np.column_stack([counts, np.bincount(bins[delayed], minlength=len(counts))])
