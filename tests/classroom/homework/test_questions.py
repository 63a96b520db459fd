from fractions import Fraction

import numpy as np
import pytest

from lecturekit.classroom.questions.trial import Mistake
from tests.classroom.homework.course import (
    CODING,
    MASTERS,
    MISTAKES,
    NUMERIC,
    SECOND,
    answer_names,
    assignment_of,
    four_figures,
    homework,
    run_tests,
    solved,
)

ME = "ab1234"


def test_every_coding_question_has_a_second_solution_and_mistakes():
    assert list(SECOND) == list(MISTAKES) == CODING
    assert min(map(len, MISTAKES.values())) >= 2


@pytest.mark.slow
@pytest.mark.parametrize("hw", MASTERS)
def test_a_master_runs_from_top_to_bottom_and_passes(hw, capsys, monkeypatch):
    monkeypatch.setattr("matplotlib.pyplot.show", lambda: None)
    names = {}
    for cell in MASTERS[hw].cells.values():
        if cell.cell_type == "code":
            exec(cell.source, names)
    printed = capsys.readouterr().out
    assert "Every check has passed." in printed
    assert "once you have passed" not in printed


@pytest.mark.parametrize("question", CODING)
def test_a_second_right_solution_passes(question):
    hw = assignment_of(question)
    functions = [SECOND[q] for q in CODING if assignment_of(q) == hw and q not in NUMERIC]
    names = solved(question, ME) | {function.__name__: function for function in functions}
    if question in NUMERIC:
        names |= zip(answer_names(question), SECOND[question](homework(hw, ME)), strict=True)
    else:
        assert SECOND[question].__name__ in MASTERS[hw].tests(question.split("-")[1])[0]
    run_tests(question, ME, names)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("question", "mistake"),
    [(question, name) for question in MISTAKES for name in MISTAKES[question]],
)
def test_the_visible_check_rejects_a_usual_mistake_with_its_hint(question, mistake):
    old, new, hint = MISTAKES[question][mistake]
    with pytest.raises(Mistake) as caught:
        run_tests(question, ME, solved(question, ME, (old, new)), hidden=False)
    assert hint in str(caught.value)


@pytest.mark.parametrize("question", CODING)
def test_the_hidden_tests_reject_a_mistake_on_their_own(question):
    old, new, _ = next(iter(MISTAKES[question].values()))
    with pytest.raises(Mistake, match="further tests") as caught:
        run_tests(question, ME, solved(question, ME, (old, new)), visible=False)
    assert not str(caught.value).endswith(("the result is wrong.", "another form."))
    assert question in NUMERIC or "further tests with " in str(caught.value)


@pytest.mark.slow
@pytest.mark.parametrize("question", NUMERIC)
def test_a_number_that_only_just_passes_the_check_passes_the_hidden_test(question):
    exact, rng, passed = solved(question, ME), np.random.default_rng(1), 0
    for size in (2e-4, 6e-4, 9e-4, 1.5e-3, 8e-3):
        names = dict(exact)
        for name in answer_names(question):
            if not isinstance(names[name], int):
                names[name] = names[name] * (1 + size * rng.choice([-1, 1], np.shape(names[name])))
        try:
            run_tests(question, ME, names, hidden=False)
        except Mistake:
            continue
        run_tests(question, ME, names, visible=False)
        passed += 1
    assert 0 < passed < 5


@pytest.mark.parametrize(
    ("question", "name", "convert"),
    [
        ("hw1-q3", "no_wait", Fraction),
        ("hw1-q6", "dispersion_index", lambda f: lambda *given: Fraction(f(*given))),
        ("hw1-q1", "count_and_wait", lambda f: lambda *given: map(list, f(*given))),
    ],
)
def test_the_hidden_tests_take_every_form_that_the_check_takes(question, name, convert):
    names = solved(question, ME)
    run_tests(question, ME, names | {name: convert(names[name])})


@pytest.mark.slow
@pytest.mark.parametrize("question", NUMERIC)
def test_four_figures_are_enough_and_cannot_be_passed_on(question):
    for k in range(5):
        names = solved(question, f"s{k}")
        names |= {name: four_figures(names[name]) for name in answer_names(question)}
        run_tests(question, f"s{k}", names)
        with pytest.raises(Mistake):
            run_tests(question, f"s{k + 1}", names)


@pytest.mark.slow
@pytest.mark.parametrize("question", CODING)
def test_nonsense_gets_a_hint_and_never_an_error(question, capsys):
    hw, q = question.split("-")
    count, own = MASTERS[hw].tests(q)[0].count(","), homework(hw, ME)
    values = ["text", np.nan, -1, 0, 1e300, [], [1, 2], [[1], [1, 2]], {}]
    functions = [lambda *_, value=value: value for value in values]
    for answer in [*values, *functions, lambda: 1, lambda *_: 1 / 0]:
        with np.errstate(all="ignore"):
            own.check(q, *[answer] * count)
        assert capsys.readouterr().out.startswith(f"{q}: not right yet. ")
