"""A check of random output must fail a right answer less than once in 10,000 runs.

The argument: each comparison gives a valid p-value and fails only at or below RISK, and a trial
makes at most MOST_COMPARISONS. So by the union bound a check and its hidden test together fail a
right answer with probability at most 2 * MOST_COMPARISONS * RISK. What is left to measure is that
the p-values are valid, which shows at levels that a few runs can reach.

For a long measurement: python -m tests.classroom.homework.test_false_alarms RUNS
"""

import contextlib
import sys
from unittest import mock

import numpy as np
import pytest
from scipy import stats

from lecturekit.classroom.questions import trial as trials
from lecturekit.classroom.questions.trial import MOST_COMPARISONS, RISK, Mistake, Trial
from tests.classroom.homework.course import CODING, RANDOM, run_tests, solved


def pvalues(question, runs, hidden=True):
    """A row for each run of the master's solution, and a column for each comparison."""
    names, seen = solved(question, "run0"), []
    with mock.patch.object(Trial, "_judge", lambda self, pvalue, hint: seen.append(pvalue)):
        for k in range(runs):
            run_tests(question, f"run{k}", names, hidden=hidden)
    return np.reshape(seen, (runs, -1))


def test_the_union_bound_is_below_one_in_ten_thousand():
    assert 2 * MOST_COMPARISONS * RISK < 1e-4
    trial = Trial(None, 1)
    for _ in range(MOST_COMPARISONS):
        trial.poisson(5, 5, "")
    with pytest.raises(RuntimeError, match="at most"):
        trial.poisson(5, 5, "")


@pytest.mark.parametrize(
    ("law", "compare"),
    [
        (stats.poisson(0.3), lambda trial, k: trial.poisson(k, 0.3, "")),
        (stats.poisson(200), lambda trial, k: trial.poisson(k, 200, "")),
        (stats.binom(400, 0.36), lambda trial, k: trial.binomial(k, 400, 0.36, "")),
        (
            stats.binom(400, 0.36),
            lambda trial, k: trial.distribution(
                1.0 * (np.arange(400) < k), stats.bernoulli(0.36).cdf, ""
            ),
        ),
    ],
)
def test_the_exact_chance_of_a_false_alarm_is_at_most_the_risk(law, compare):
    rejected = []
    for k in range(401):
        try:
            compare(Trial(None, 1), k)
        except Mistake:
            rejected.append(k)
    assert 0 < law.pmf(rejected).sum() + law.sf(400) <= RISK


def test_the_distribution_bound_holds_for_a_continuous_law(monkeypatch):
    monkeypatch.setattr(trials, "RISK", 0.05)
    rng, passed = np.random.default_rng(1), 0
    for _ in range(4000):
        with contextlib.suppress(Mistake):
            Trial(None, 1).distribution(rng.random(200), lambda x: x, "")
            passed += 1
    assert 100 < 4000 - passed <= stats.binom.isf(1e-4, 4000, 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("question", RANDOM)
def test_right_answers_give_valid_pvalues(question):
    runs = 12
    sample = pvalues(question, runs)
    assert sample.min() > RISK
    # The columns may depend on one another, so each is judged on its own, by Fisher's method.
    assert stats.combine_pvalues(sample.clip(max=1), axis=0).pvalue.min() > 1e-3 / sample.shape[1]


@pytest.mark.slow
def test_no_other_question_makes_random_comparisons():
    assert [question for question in CODING if pvalues(question, 1).size] == RANDOM


if __name__ == "__main__":
    for question in sys.argv[2:] or RANDOM:
        sample = pvalues(question, int(sys.argv[1]), hidden=False)
        print(
            f"{question}: {(sample <= RISK).any(axis=1).sum()} failures in {len(sample)} runs of "
            f"{sample.shape[1]} comparisons; share of p-values at most 0.1, 0.01, 0.001:",
            *(f"{(sample <= level).mean():.4f}" for level in (0.1, 0.01, 0.001)),
            flush=True,
        )
