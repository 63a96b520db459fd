import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lecturekit as lk
from tests.tolerances import STANDARD_ERRORS, assert_share

CALL, HOURS = lk.fit_moments(0.1, 1), np.arange(9.0, 14)


def days(size, seed=1):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rng.gamma(30, 1 / 30, (size, 1)) * [30, 90, 60, 20])
    return pd.DataFrame(counts, pd.date_range("2024-01-01", periods=size), HOURS[:-1])


def one_by_one(counts, plan, service, patience, within, rng):
    """The totals of one day, without the lockstep."""
    arrivals = np.repeat(HOURS[:-1], counts) + rng.random(counts.sum())
    durations, limits = (d.rvs(arrivals.size, random_state=rng) for d in (service, patience))
    run = lk.run_queue(arrivals, durations, plan, patience=limits)
    work = np.nansum(np.minimum(run.departures, 13) - np.minimum(run.starts, 13))
    in_time = run.starts - arrivals <= within
    return (run.waits > 0).sum(), run.abandoned.sum(), run.waits.sum(), in_time.sum(), work


@pytest.mark.parametrize("replications", [1, 200])
def test_replay_agrees_with_running_each_day_through_run_queue(replications):
    table, rng = days(3), np.random.default_rng(2)
    plan = lk.Schedule([9, 10.5, 11, 13], [4, 9, 5])
    model = CALL, lk.fit_durations([0.05, 0.2, 0.9]), 0.05
    slow = np.array(
        [[one_by_one(d, plan, *model, rng) for d in table.to_numpy()] for _ in range(200)]
    )
    options = {"patience": model[1], "within": 0.05, "replications": replications, "rng": 3}
    result = lk.replay_days(table, CALL, plan, **options)
    names = ["delay_probability", "abandon_probability", "mean_wait", "service_level"]
    found = result.by_day[names].mul(table.sum(axis=1), axis=0).to_numpy()
    reach = STANDARD_ERRORS * np.sqrt(1 / 200 + 1 / replications)
    counted, work = slow[..., :4], slow[..., 4].mean(axis=1)
    assert (abs(found - counted.mean(axis=0)) < reach * counted.std(axis=0)).all()
    assert abs(result.occupancy * 20.5 - work.mean()) < reach * work.std()
    assert result.server_time == 20.5 and result.by_day.index.equals(table.index)
    np.testing.assert_allclose(result.by_bin.arrivals, table.mean())


def test_a_backlog_carries_into_the_next_bin():
    # Ten hours of work arrive in the first hour, so everyone in the second waits.
    result = lk.replay_days([[10, 3]], lk.fit_moments(1, 0), 1, edges=[0, 1, 2], rng=1)
    assert result.by_bin.delay_probability.tolist() == [0.9, 1]
    assert result.by_bin.occupancy[1] == pytest.approx(1)
    assert np.isnan(result.overall["delay_high"])


def test_a_service_that_never_closes_starts_the_day_with_the_evenings_work():
    options = {"edges": [0, 1, 23, 24], "rng": 1}
    table, stay, plan = [[1, 0, 1]], lk.fit_moments(2, 0), lk.Schedule([0, 12, 24], [1, 2])
    assert lk.replay_days(table, stay, plan, **options).delay_probability == 0.5
    assert lk.replay_days(table, stay, plan, periodic=False, **options).delay_probability == 0
    found = lk.staff_for_days(table, stay, delay_probability=0.1, **options)
    assert found.periodic and found.servers[0] == 2


@pytest.mark.parametrize(
    "targets",
    [
        {"delay_probability": 0.2},
        {"service_level": 0.8, "within": 0.02},
        {"abandon_probability": 0.1, "patience": lk.fit_durations([0, 0.1, 0.1, 0.3, 0.5])},
        {
            "service_level": 0.7,
            "within": 0.1,
            "max_occupancy": 0.6,
            "patience": stats.Uniform(a=0, b=1),
        },
    ],
)
@pytest.mark.parametrize("service", [CALL, lk.fit_moments(0.7, 3)], ids=repr)
def test_the_plan_meets_its_targets_in_a_new_replay_and_one_fewer_throughout_does_not(
    service, targets
):
    table = days(20)
    plan = lk.staff_for_days(table, service, **targets, replications=30, rng=1)
    model = {"within": targets.get("within", 0), "patience": targets.get("patience")}

    def met(plan):
        found = lk.replay_days(table, service, plan, **model, replications=30, rng=2)
        return (
            found.delay_probability <= targets.get("delay_probability", 1)
            and found.service_level >= targets.get("service_level", 0)
            and found.abandon_probability <= targets.get("abandon_probability", 1)
            and found.by_bin.occupancy.max() <= targets.get("max_occupancy", 9) + 0.01
        )

    assert met(plan) and not met(lk.Schedule(HOURS, plan.servers - 1))


def test_an_occupancy_cap_alone_and_closed_hours():
    table, call = [[0, 1000, 0, 0], [0, 2000, 0, 0]], lk.fit_moments(0.01, 0)
    plan = lk.staff_for_days(table, call, max_occupancy=0.8, edges=HOURS, rng=1)
    assert plan.servers.tolist() == [0, 19, 19, 0]


def test_nobody_is_left_waiting_for_ever():
    table, options = [[100, 0, 0, 0]] * 4 + [[2000, 0, 0, 0]], {"edges": HOURS, "replications": 3}
    plan = lk.staff_for_days(table, CALL, delay_probability=0.9, **options, rng=1)
    assert lk.replay_days(table, CALL, plan, **options, rng=2).mean_wait < np.inf


def bank():
    return lk.day_table(lk.load_bank_calls(), opening=(7, 21), minutes=30)


def queen_street():
    counts = lk.load_pedestrians().loc["2024-01-08":"2024-06", "210 Queen Street"]
    return lk.day_table(counts, opening=(8, 20), weekdays=range(5))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("load", "minutes", "hours", "waiting", "scaled"),
    [(bank, 4, 2450, 0.29, 2606), (queen_street, 2, 568, 0.37, 611)],
)
def test_real_days_need_fewer_hours_than_the_scaled_plan(load, minutes, hours, waiting, scaled):
    table, service = load(), lk.fit_moments(minutes / 60, 1)
    fitted, others = table.iloc[::2], table.iloc[1::2]
    estimate = lk.estimate_rate(fitted)
    average = lk.staff(estimate.rate, service, estimate.edges, delay_probability=0.2)
    assert average.server_time == pytest.approx(hours, abs=0.5)
    unseen = lk.replay_days(others, service, average, rng=1)
    assert unseen.delay_probability == pytest.approx(waiting, abs=0.015)
    plan = lk.staff_for_days(fitted, service, delay_probability=0.2, rng=1)
    assert plan.server_time < scaled
    assert (
        0.18 < lk.replay_days(fitted, service, plan, replications=3, rng=2).delay_probability < 0.2
    )


@pytest.mark.slow
def test_limits_across_days_cover_the_long_run():
    plan = lk.Schedule(HOURS, [5, 12, 9, 4])
    truth = lk.replay_days(days(20_000, 0), CALL, plan, within=0.02, rng=0).overall
    runs = [
        lk.replay_days(days(30, k), CALL, plan, within=0.02, replications=1, rng=k)
        for k in range(1, 201)
    ]
    table = pd.DataFrame([run.overall for run in runs])
    for name, short in [
        ("delay_probability", "delay"),
        ("service_level",) * 2,
    ]:
        covered = (table[f"{short}_low"] <= truth[name]) & (truth[name] <= table[f"{short}_high"])
        assert_share(covered.mean(), 0.95, 200)


@pytest.mark.slow
def test_confidence_keeps_the_promise_on_new_days():
    def kept(seed, confidence):
        options = {"delay_probability": 0.2, "confidence": confidence, "replications": 10}
        plan = lk.staff_for_days(days(20, seed), CALL, **options, rng=seed)
        new = lk.replay_days(days(20, 1000 + seed), CALL, plan, replications=1, rng=seed)
        return new.delay_probability <= 0.2

    assert np.mean([kept(seed, 0.95) for seed in range(60)]) >= 0.88
    assert np.mean([kept(seed, None) for seed in range(60)]) < 0.88


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"delay_probability": 0}, "cannot be met"),
        ({"delay_probability": 1e-9}, "cannot be checked"),
        ({"delay_probability": None}, "give a target"),
        ({"delay_probability": 1e-3, "confidence": 0.999}, "cannot be met on these days"),
        ({"table": days(3), "confidence": 0.9}, "at least 5 days"),
        ({"confidence": 0.1}, "at least 0.5"),
        ({"table": 0 * days(3)}, "no arrivals"),
        ({"table": -days(3)}, "negative"),
        ({"table": days(3).to_numpy()}, "pass edges"),
        ({"replications": 1}, "at least 2"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(change, message):
    options = {"table": days(6), "service": CALL, "delay_probability": 0.2, "replications": 20}
    with pytest.raises(ValueError, match=message):
        lk.staff_for_days(**options | change, rng=1)


def test_a_plan_on_another_clock_is_refused():
    with pytest.raises(ValueError, match="table's clock"):
        lk.replay_days(days(3), CALL, lk.Schedule(HOURS - 9, [5, 9, 9, 5]))


@pytest.mark.parametrize("periodic", [False, True])
def test_closed_hours_outside_a_plan_cost_nothing(periodic):
    table = np.zeros((3, 24))
    table[:, 8:20] = 50
    plan = lk.Schedule([7.5, 12, 20], [7, 8])
    result = lk.replay_days(
        table, CALL, plan, edges=range(25), periodic=periodic, replications=20, rng=1
    )
    assert result.server_time == plan.server_time == 95.5
    work = 600 * CALL.mean()
    error = work / np.sqrt(600 * 3 * 20)
    assert result.occupancy * 95.5 == pytest.approx(work, abs=STANDARD_ERRORS * error)
    assert result.by_bin["occupancy"].notna().tolist() == [7 <= hour < 20 for hour in range(24)]
