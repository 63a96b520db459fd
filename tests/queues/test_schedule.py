import math
from fractions import Fraction

import numpy as np
import pytest

import lecturekit as lk

EXP = lk.fit_moments(1, 1)


def test_shrinkage_matches_exact_fractions():
    plan = lk.Schedule(np.arange(301), np.arange(300), periodic=True)
    for percent in range(60):
        left = Fraction(100 - percent, 100) * Fraction(9, 10)
        grossed = plan.with_shrinkage(percent / 100, 0.1)
        assert grossed.servers.tolist() == [math.ceil(s / left) for s in range(300)]
    assert grossed.periodic


def test_shrinkage_may_differ_by_interval():
    plan = lk.Schedule([0, 1, 2, 3], [21, 21, np.inf]).with_shrinkage([0.3, 0.5, 0])
    assert plan.servers.tolist() == [30, 42, np.inf]


@pytest.mark.parametrize("shrinkage", [1, 30, -0.1, np.nan, [0.1, 0.2, 0.3]])
def test_bad_shrinkage_is_refused(shrinkage):
    with pytest.raises(ValueError, match="shrinkage"):
        lk.Schedule([0, 1, 2], [3, 4]).with_shrinkage(shrinkage)


def test_a_periodic_plan_changes_on_its_edges_in_every_period():
    plan = lk.Schedule([0.1, 0.2, 0.3, 0.4], [1, 2, 3], periodic=True)
    tenths = np.arange(-3000, 3000)
    np.testing.assert_array_equal(plan(tenths / 10), (tenths - 1) % 3 + 1)


@pytest.mark.parametrize("levels", [[2, 0, 5], [3, 1, 3], [2, 2, 2]])
@pytest.mark.parametrize("replications", [3, 30])
def test_a_periodic_plan_is_the_plan_written_out(levels, replications):
    def results(plan):
        options = {"bins": 4, "start": -4, "replications": replications, "rng": 1}
        # The queue is overloaded, so the plan must go on repeating after the horizon.
        waits = lk.simulate_queue(6, EXP, plan, 5, **options).by_bin.mean_wait
        exact = lk.solve_queue(6, 1, plan, [-1, 2.2, 5], start=-4, within=9)
        starts = lk.run_queue(np.linspace(-4, 5, 50), 1.1, plan).starts
        return [*waits, *exact.mean_in_queue, *exact.service_level, *starts]

    written = lk.Schedule(np.arange(-8, 113), np.tile(levels, 40))
    periodic = lk.Schedule([1, 2, 3, 4], levels, periodic=True)
    np.testing.assert_allclose(results(periodic), results(written), atol=1e-9)
