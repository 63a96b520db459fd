import itertools

import numpy as np
import pytest
from scipy import stats

import lecturekit as lk
from tests.tolerances import assert_share


def test_agrees_with_pearsons_test_of_equal_cells():
    counts = [12, 30, 17, 22, 9]
    result, pearson = lk.dispersion_test(counts), stats.chisquare(counts)
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(pearson))
    assert result.index == pytest.approx(pearson.statistic / 4)
    assert isinstance(result.pvalue, float)
    assert lk.dispersion_test(counts, alternative="less").pvalue == pytest.approx(
        1 - pearson.pvalue
    )
    both = lk.dispersion_test(counts, alternative="two-sided")
    assert both.pvalue == pytest.approx(2 * pearson.pvalue)


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
@pytest.mark.parametrize(("days", "mean"), [(3, 100), (30, 10), (30, 500)])
def test_level_of_large_counts(alternative, days, mean):
    counts = np.random.default_rng(1).poisson(mean, (days, 4000))
    rejected = lk.dispersion_test(counts, alternative=alternative).pvalue < 0.05
    assert_share(rejected.mean(), 0.05, 4000)


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
@pytest.mark.parametrize(("days", "mean"), [(2, 5), (2, 20), (3, 1), (3, 5)])
def test_level_of_small_counts_is_at_most_nominal(alternative, days, mean):
    possible = range(int(stats.poisson.isf(1e-6, mean)))
    counts = np.array(list(itertools.product(possible, repeat=days))[1:]).T
    rejected = lk.dispersion_test(counts, alternative=alternative).pvalue <= 0.05
    assert stats.poisson.pmf(counts, mean).prod(axis=0) @ rejected <= 0.05


@pytest.mark.parametrize("counts", [[5, 5], [2, 7], [3, 4], [0, 1, 6], [2, 2, 2], [0, 0, 1, 0, 3]])
def test_small_counts_agree_with_listing_every_outcome(counts):
    days, total = len(counts), sum(counts)
    picks = np.array(list(itertools.product(range(days), repeat=total)))
    squares = ((picks[..., None] == np.arange(days)).sum(axis=1) ** 2).sum(axis=1)
    seen = np.square(counts).sum()
    assert lk.dispersion_test(counts).pvalue == pytest.approx((squares >= seen).mean())
    less = lk.dispersion_test(counts, alternative="less")
    assert less.pvalue == pytest.approx((squares <= seen).mean())


def test_equal_counts_are_not_impossible():
    assert lk.dispersion_test([5, 5], alternative="less").pvalue == pytest.approx(252 / 1024)
    chance = stats.multinomial.pmf([500] * 3, 1500, [1 / 3] * 3)
    assert lk.dispersion_test([500] * 3, alternative="less").pvalue == pytest.approx(chance)


def test_one_shared_day_is_the_birthday_problem():
    counts = [2] + [1] * 21 + [0] * 343
    assert lk.dispersion_test(counts).pvalue == pytest.approx(0.507297, abs=1e-6)


def test_index_of_a_gamma_mixture():
    rng = np.random.default_rng(2)
    index = lk.dispersion_test(rng.poisson(rng.gamma(100, 4, (50, 400)))).index
    assert index.mean() == pytest.approx(1 + 400 / 100, abs=4 * stats.sem(index))


def test_a_column_of_zeros_has_no_verdict():
    result = lk.dispersion_test([[0, 80], [0, 100], [0, 120]])
    assert result.index == pytest.approx([np.nan, 4], nan_ok=True)
    assert result.pvalue == pytest.approx([np.nan, np.exp(-4)], nan_ok=True)


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ([], "two days"),
        ([3], "two days"),
        (3, "two days"),
        ([0, 0], "all zero"),
        ([1, -1], "negative"),
        ([1, 2.5], "whole"),
        ([1, np.nan], "NaN"),
    ],
)
def test_bad_counts(counts, message):
    with pytest.raises(ValueError, match=message):
        lk.dispersion_test(counts)


def test_bad_alternative():
    with pytest.raises(ValueError, match="alternative"):
        lk.dispersion_test([1, 2], alternative="more")
