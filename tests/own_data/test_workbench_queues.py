"""The workbench's own way to run many plans at once, against the helper's plain ways."""

import numpy as np
import pandas as pd
import pytest

import lecturekit as lk
from lecturekit.own_data.workbench import crowds
from lecturekit.own_data.workbench.durations import Durations
from lecturekit.own_data.workbench.replaying import Replay
from tests.own_data.workbench_samples import MONDAY, counted, run, stamps

EDGES = np.arange(7) / 2


def one_by_one(arrivals, services, patience, levels, within):
    queue = lk.run_queue(arrivals, services, lk.Schedule(EDGES, levels), patience=patience)
    waits, lost = queue.waits, queue.abandoned
    bins = np.minimum(arrivals // 0.5, 5).astype(int)
    weights = (None, waits > 0, lost | (waits > within), lost, waits)
    return np.array([np.bincount(bins, weight, 6) for weight in weights])


@pytest.mark.parametrize("heap_cost", [0, np.inf], ids=["in turn", "together"])
@pytest.mark.parametrize("patience", [None, lk.fit_moments(0.2, 1)], ids=["patient", "impatient"])
@pytest.mark.parametrize(("rate", "most"), [(3, 2), (40, 12), (200, 12), (500, 150)])
def test_a_crowd_waits_as_run_queue_says(monkeypatch, heap_cost, patience, rate, most):
    """The plans rise, fall and close at random, so some leave a backlog that is never served."""
    monkeypatch.setattr(crowds, "_HEAP", heap_cost)
    service, rng = lk.fit_moments(0.2, 2), np.random.default_rng(1)
    runs = [*lk.simulate_arrivals(rate, 3.2, replications=4, rng=rng), np.empty(0)]
    crowd = crowds.Crowd(runs, EDGES, Durations(service, patience), np.random.default_rng(2))
    same, cuts = np.random.default_rng(2), np.cumsum([0, *map(len, runs)])
    services = service.rvs(size=cuts[-1], random_state=same)
    limits = patience.rvs(size=cuts[-1], random_state=same) if patience else services + np.inf

    chosen = np.resize([3, 0, 4, 1, 1, 2], 30)
    levels = rng.integers(1, most + 1, (30, 6)) * (rng.random((30, 6)) > 0.15)
    expected = [
        one_by_one(runs[k], services[own], limits[own], plan, 0.05)
        for k, plan in zip(chosen, levels, strict=True)
        for own in [slice(cuts[k], cuts[k + 1])]
    ]
    np.testing.assert_allclose(crowd.tally(chosen, levels, 0.05), np.stack(expected, axis=2))


@pytest.mark.slow
def test_simulated_days_agree_with_simulate_queue_for_a_large_team():
    counts = pd.Series([900, 1500, 1100], pd.date_range(MONDAY, periods=3, freq="h"), name="calls")
    result = run(counts, service_scv=3, patience_minutes=6)
    ours, found = result.plan.simulated, result.durations
    theirs = lk.simulate_queue(
        result.estimate.rate, found.service, result.plan.schedule, 3, patience=found.patience, rng=2
    ).by_bin
    for name, short in (("delay_probability", "delay"), ("abandon_probability", "abandon")):
        widths = [table[f"{short}_high"] - table[f"{short}_low"] for table in (ours, theirs)]
        assert (abs(ours[name] - theirs[name]) < np.hypot(*widths)).all()  # 4 standard errors


def test_a_replay_of_counts_agrees_with_replay_days():
    result = run(counted(stamps((60, 90) * 6)), service_level=0.8)
    theirs = lk.replay_days(
        result.table, result.durations.service, result.plan.schedule, within=20 / 3600, rng=2
    )
    # Over 12 seeds, either share of the workbench's replay has a standard deviation of 0.0032.
    for measure in ("delay_probability", "service_level"):
        assert result.plan.replay.overall(measure) == pytest.approx(
            getattr(theirs, measure), abs=0.015
        )


@pytest.mark.parametrize(("measure", "truth"), [("delay_probability", 0.2), ("service_level", 0.8)])
def test_the_limits_of_a_replay_cover_the_long_run(measure, truth):
    rng, trials, covered = np.random.default_rng(1), 1000, 0
    for _ in range(trials):
        totals = np.zeros((5, 1, 30))
        totals[0] = rng.poisson(200, 30)
        totals[1:3] = totals[0] * rng.beta(2, 8, 30)
        low, high = Replay(totals, 30).limits(measure)
        covered += low <= truth <= high
    assert covered / trials == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / trials))
    assert Replay(totals[:, :, :9], 9).limits(measure) is None
