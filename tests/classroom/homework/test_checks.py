import subprocess
import sys

import matplotlib.pyplot as plt
import pytest

import lecturekit as lk
from lecturekit.classroom.questions import parameters
from lecturekit.classroom.questions.trial import Mistake
from tests.classroom.homework.second_solutions import dispersion_index


def test_summary_follows_the_latest_check(capsys):
    hw = lk.Homework("hw1", "ab1234")
    hw.check("q6", dispersion_index)
    assert hw.passed("q6")
    hw.summary()
    assert "left to pass: q1, q3, q4, q5." in capsys.readouterr().out
    hw.check("q6", lambda *_: None)
    assert not hw.passed("q6")
    hw.summary()
    assert "left to pass: q1, q3, q4, q5, q6." in capsys.readouterr().out


def test_a_missing_id_is_pointed_out(capsys):
    hw = lk.Homework("hw1", "  ")
    hw.summary()
    assert "STUDENT_ID" in repr(hw)
    assert "STUDENT_ID" in capsys.readouterr().out


def test_case_spaces_and_full_width_digits_do_not_change_the_numbers():
    same = [lk.Homework("hw1", name).given("road") for name in ("ab12", " AB12\n", "ab１２")]
    assert same[0] == same[1] == same[2] != lk.Homework("hw1", "ab13").given("road")


def test_a_function_that_prints_or_changes_its_input_still_passes(capsys):
    def untidy(times, horizon, width):
        print("debugging")
        times /= width
        return dispersion_index(times, horizon / width, 1)

    lk.Homework("hw1").check("q6", untidy)
    assert capsys.readouterr().out == "q6: passed.\n"


def test_a_failure_raises_under_nbgrader(monkeypatch):
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    with pytest.raises(Mistake):
        lk.Homework("hw1").check("q3", None, None)


@pytest.mark.parametrize(
    ("use", "error", "message"),
    [
        (lambda: lk.Homework("unheard of"), ValueError, "assignment must be one of"),
        (lambda: lk.Homework("own", parameters={}), ValueError, "need checks"),
        (lambda: lk.Homework("own", checks={"q1": 3}), TypeError, "dict of functions"),
        (lambda: lk.Homework("own", parameters={"a": [1]}, checks={}), TypeError, "be a dict"),
        (lambda: lk.Homework("own", parameters={"a": {"b": {1}}}, checks={}), ValueError, "list"),
        (lambda: lk.Homework("hw1", 1234), TypeError, "in quotes"),
        (lambda: lk.Homework("hw1").given("storm"), ValueError, "'road', 'ward'"),
        (lambda: lk.Homework("hw1").check("q2", 1), ValueError, "question must be one of"),
        (lambda: lk.Homework("hw1").passed("q9"), ValueError, "question must be one of"),
    ],
)
def test_bad_arguments(use, error, message):
    with pytest.raises(error, match=message):
        use()


@pytest.mark.parametrize(
    ("function", "verdict"),
    [
        (lambda: [1, 2.001], "passed."),
        (lambda: [1, 2.01], "not right yet. Count again."),
        (lambda: [], "not right yet. Expected shape (2,) for the answer, but got shape (0,)."),
        (lambda: "one", "not right yet. Your function should return numbers; got 'one'."),
        (lambda: None, "not answered yet. Your function returns nothing."),
    ],
)
def test_an_instructors_own_check(function, verdict, capsys):
    def check(trial, answer):
        if not trial.close(trial.call(answer), [1, 2]):
            raise AssertionError("Count again.")

    lk.Homework("own", checks={"q1": check}).check("q1", function)
    assert capsys.readouterr().out == f"q1: {verdict}\n"


def test_the_released_name_of_the_parameter_lists_remains():
    assert parameters.Choices is parameters.ParameterLists


@pytest.mark.parametrize(
    "draw",
    [
        lambda times: (plt.figure(), plt.plot(times), plt.title("Mine"), plt.show()),
        lambda times: [ax.plot(times) for ax in plt.subplots(1, 2)[1]] and plt.show(),
        lambda times: (plt.hist(times)[0].sum(), plt.show()),
        lambda times: (lk.plot_counting(times, 10), plt.show()),
    ],
)
def test_a_function_that_plots_passes_and_leaves_no_figure(draw, capsys, monkeypatch):
    shown = []
    monkeypatch.setattr(plt, "show", lambda: shown.append(1))

    def plotting(times, horizon, width):
        draw(times)
        return dispersion_index(times, horizon, width)

    lk.Homework("hw1").check("q6", plotting)
    assert capsys.readouterr().out == "q6: passed.\n"
    assert (shown, plt.get_fignums()) == ([], [])
    plt.show()
    assert shown == [1]


@pytest.mark.slow
def test_checks_and_the_command_line_load_without_a_grader():
    code = """
import sys
sys.modules["nbgrader"] = sys.modules["nbclient"] = None
import lecturekit as lk
from lecturekit.classroom import grading
lk.Homework("hw4").check("q3", lambda times, horizon: 1)
grading.run(None)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.startswith("q3: not right yet.")
    assert "ValueError: grading needs more packages" in done.stderr
    assert "[instructor]" in done.stderr
