"""What each helper draws, read back from the path that Matplotlib will stroke."""

import numpy as np
import pytest
from scipy import stats

import lecturekit as lk


def height(ax, x):
    return np.interp(x, *ax.lines[-1].get_path().vertices.T)


def test_rate_follows_the_function_and_jumps_at_the_edge():
    t = np.array([-1.5, 0.3, 2.9])
    ax = lk.plot_rate(lk.SinusoidalRate(5, 2, 1), 3, start=-2)
    assert height(ax, t) == pytest.approx(5 + 2 * np.sin(t), abs=1e-3)
    lk.plot_rate(lk.StepRate([0, 1, 3], [3, 7]), 3, ax=ax)
    assert height(ax, [0.999999, 1.000001]) == pytest.approx([3, 7])


def test_counting_rises_at_each_arrival():
    ax = lk.plot_counting([2.5, 1, 9], 4)
    assert height(ax, [0.9, 1.1, 2.4, 2.6, 4]).tolist() == [0, 1, 1, 2, 2]


def test_ecdf_agrees_with_scipy():
    values, x = [0.9, 0.1, 0.15, 0.3], [0.05, 0.12, 0.2, 0.5, 0.95]
    assert height(lk.plot_ecdf(values), x) == pytest.approx(stats.ecdf(values).cdf.evaluate(x))


def test_schedule_holds_each_level_from_its_own_edge():
    ax = lk.plot_schedule(lk.Schedule([8, 9, 11, 12], [3, 5, 2]))
    assert height(ax, [8.1, 8.9, 9.1, 10.9, 11.1, 11.9]).tolist() == [3, 3, 5, 5, 2, 2]


def test_band_is_shaded_from_low_to_high_around_the_estimate():
    ax = lk.plot_band([0, 1, 2], [3, 6], [2, 4], [5, 7])
    assert height(ax, [0.9, 1.1]).tolist() == [3, 6]
    (band,) = ax.collections[0].get_paths()
    for x, low, high in [(0.9, 2, 5), (1.1, 4, 7)]:
        probes = [(x, y) for y in (low - 0.01, low + 0.01, high - 0.01, high + 0.01)]
        assert band.contains_points(probes).tolist() == [False, True, True, False]


def test_a_gap_in_a_band_leaves_the_bin_before_it_shaded():
    gap = [1, np.nan, 1]
    ax = lk.plot_band([0, 1, 2, 3], np.multiply(gap, 3), np.multiply(gap, 2), np.multiply(gap, 5))
    probes = [(0.5, 4), (1.5, 4), (2.5, 4)]
    shaded = np.any([path.contains_points(probes) for path in ax.collections[0].get_paths()], 0)
    assert shaded.tolist() == [True, False, True]


def test_events_stand_on_the_row_that_bears_their_name():
    streams = {"top": [1, 2], "bottom": [3]}
    ax = lk.plot_events(streams)
    rows = {label.get_text(): label.get_position()[1] for label in ax.get_yticklabels()}
    assert rows["top"] > rows["bottom"]
    for (name, times), ticks in zip(streams.items(), ax.collections, strict=True):
        centres = np.mean(ticks.get_segments(), axis=1)
        np.testing.assert_allclose(centres, [(time, rows[name]) for time in times], atol=1e-12)
