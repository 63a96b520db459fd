"""The bank of exam questions, the papers drawn from it, and the command that prints them."""

import re
import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import nbformat
import pytest

from instructor.exams import bank, wording
from instructor.exams.__main__ import MOST_VERSIONS
from instructor.exams.papers import PAPERS, Paper, numbers_for_versions, versions
from instructor.exams.question import Estimate, Part, Posed, Question, agree
from instructor.exams.student_pages import student_pages
from tests.browser.conftest import browser  # noqa: F401
from tests.browser.pdfs import text_of

ROOT = Path(__file__).resolve().parents[2]
BANK = bank.load()
each_question = pytest.mark.parametrize("question", BANK.values(), ids=BANK)


def goals_of(lecture):
    cells = nbformat.read(lecture, 4).cells
    goals = "".join(cell.source for cell in cells if cell.source.startswith("#### Goals"))
    return re.findall(r"^- ", goals, re.M)


def run(*words):
    command = [sys.executable, "-m", "instructor.exams", *words]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.slow
@each_question
def test_an_independent_method_confirms_every_answer_for_every_choice_of_numbers(question):
    for numbers in question.every_choice():
        assert question.disagreements(numbers) == [], numbers


@each_question
def test_versions_are_worth_the_same_and_differ_in_their_answers(question):
    posed = list(map(question.pose, numbers_for_versions(question, MOST_VERSIONS, "")))
    assert {version.marks for version in posed} == {10}
    for one, other in combinations(posed, 2):
        assert one.answers != other.answers
    # Two parts that used one name would hide an answer from its check.
    assert len(posed[0].answers) == sum(len(part.answers) for part in posed[0].parts)


def test_the_bank_covers_every_goal_of_every_lecture():
    taught = {
        (int(lecture.name[:2]), goal)
        for lecture in ROOT.glob("notebooks/*.ipynb")
        for goal, _ in enumerate(goals_of(lecture), 1)
    }
    tested = {(k, goal) for q in BANK.values() for k, goals in q.goals.items() for goal in goals}
    assert tested == taught
    assert len(BANK) >= 40


def test_audits_plant_errors_from_the_guide():
    guide = (ROOT / "docs/teaching.md").read_text("utf-8")
    planted = {question.misconception for question in BANK.values()} - {None}
    assert len(planted) >= 8
    assert [error for error in planted if f"] | {error} |" not in guide] == []


def test_each_paper_has_an_audit_and_its_own_questions_on_lectures_already_taught():
    names = [name for paper in PAPERS.values() for name in paper.questions]
    assert len(names) == len(set(names))
    for paper in PAPERS.values():
        assert any(BANK[name].misconception for name in paper.questions)
    before_midterm = PAPERS["midterm"].questions + PAPERS["practice"].questions[:3]
    assert max(lecture for name in before_midterm for lecture in BANK[name].goals) <= 8
    examined = PAPERS["midterm"].questions + PAPERS["final"].questions
    assert {lecture for name in examined for lecture in BANK[name].goals} == set(range(1, 15))
    assert PAPERS["midterm"].minutes == 75


def test_a_term_fixes_its_numbers_and_more_versions_leave_the_first_alone():
    def numbers(count, term):
        return [numbers_for_versions(BANK[name], count, term) for name in PAPERS["final"].questions]

    assert numbers(2, "Spring") == [some[:2] for some in numbers(3, "Spring")]
    assert numbers(2, "Spring") != numbers(2, "Autumn")


def test_a_wrong_or_unchecked_answer_stops_the_paper():
    def doubling(n):
        return Posed("", [Part("Double it.", [(10, "")], {"twice": 2 * n.x})])

    right = Question("Doubling", {1: [1]}, {"x": [3]}, doubling, lambda n: {"twice": n.x + n.x})
    paper = Paper("Quiz", ("doubling",))
    assert versions(paper, {"doubling": right}, 1, "")[0].marks == 10
    for checked, message in [
        ({"twice": 6.01}, "twice is 6, but its check gives 6.01"),
        ({"twice": Estimate(6.5, 0.1)}, "twice is 6, but"),
        ({}, "twice lacks an answer or a check"),
    ]:
        wrong = replace(right, check=lambda n, checked=checked: checked)
        with pytest.raises(ValueError, match=message):
            versions(paper, {"doubling": wrong}, 1, "")


@pytest.mark.slow
@each_question
def test_a_slip_of_five_percent_would_be_caught(question):
    numbers = question.every_choice()[0]
    answers, checked = question.pose(numbers).answers, question.check(numbers)
    assert [
        name for name, value in answers.items() if value and agree(1.05 * value, checked[name])
    ] == []


@pytest.mark.slow
def test_the_students_pages_are_fresh_and_hold_no_exam_question():
    pages = student_pages()
    for name, text in pages.items():
        stored = (ROOT / "docs" / name).read_text("utf-8")
        assert stored == text, "run python -m instructor.exams --update-docs"
    private = [BANK[name].title for name in BANK if name not in PAPERS["practice"].questions]
    assert [title for title in private if f"· {title} (" in "".join(pages.values())] == []


@pytest.mark.slow
def test_one_command_prints_the_versions_their_solutions_and_the_sheet(browser, tmp_path):  # noqa: F811
    done = run("midterm", "--term", "Spring", "--folder", tmp_path)
    assert done.returncode == 0, done.stderr
    pages = {path.stem: text_of(path) for path in tmp_path.iterdir()}
    assert len(pages.pop("formula-sheet")) == 2
    papers = {name: " ".join(text) for name, text in pages.items()}
    assert sorted(papers) == [f"midterm-{v}{kind}" for v in "AB" for kind in ("", "-solutions")]
    for name, text in papers.items():
        assert f"Midterm · Spring · Version {name[8]}" in text
        assert ("The planted error" in text) == name.endswith("solutions")
        assert "Question 6" in text
        assert "$" not in text


@pytest.mark.slow
def test_every_question_can_be_typeset(browser, tmp_path):  # noqa: F811
    done = run("practice", "--questions", *BANK, "--paper", "Letter", "--folder", tmp_path)
    assert done.returncode == 0, done.stderr
    solutions = " ".join(text_of(tmp_path / "practice-A-solutions.pdf"))
    assert f"Question {len(BANK)}" in solutions
    assert not re.search(r"\$|\\[a-z]|\| *-|\*\*|\bnan\b", solutions)
    assert len(text_of(tmp_path / "formula-sheet.pdf")) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["no_such"], "the bank has no question no_such"),
        (PAPERS["final"].questions[:1] * 2, "is set twice"),
        (PAPERS["practice"].questions[:1], "students have the solution"),
    ],
)
def test_a_bad_choice_of_questions_prints_nothing(names, message, tmp_path):
    done = run("final", "--questions", *names, "--folder", tmp_path)
    assert done.returncode == 1
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_every_table_of_the_sheet_is_filled_in():
    assert not re.search(r"^\{\{", "\n".join(wording.sheet_pages()), re.M)
