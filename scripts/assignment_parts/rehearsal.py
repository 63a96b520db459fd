"""Running a master as the grader will, to find what would be marked wrongly."""

import ast
import contextlib
import io
import re
import tempfile
import warnings
from collections.abc import Iterator
from typing import Any
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np

import lecturekit as lk
from lecturekit.classroom._grading import kernel
from lecturekit.classroom._grading.master import Master, question_of
from lecturekit.classroom.questions.trial import Mistake, as_floats

from . import Refusal, where

# The first is the practice id. One comes twice, to show that its numbers stay the same.
IDS = ("", "ab1234", "cd5678", "20271234", "ab1234")
Names = dict[str, Any]


def rehearse(master: Master) -> None:
    numbers: dict[str, str] = {}
    with _aside():
        _check_definition(master)
        for student in IDS:
            answers = _run(master, student, thorough=not student)
            for question, values in answers.items():
                if numbers.setdefault(f"{student} {question}", values) != values:
                    raise Refusal(
                        f"{where(question)}: the answer differs between two runs with one id. "
                        "Take random numbers from hw.trial(...).rng, or from a fixed seed."
                    )


def answer_names(master: Master, question: str) -> list[str]:
    visible = master.tests(question)[0].strip()
    if not re.fullmatch(rf"""hw\.check\(\s*["']{question}["'](,\s*[^\W\d]\w*)+,?\s*\)""", visible):
        raise Refusal(
            f'{where(question)}: its check cell must hold only hw.check("{question}", ...) with '
            "the names of the answers, and then the hidden tests between unindented markers."
        )
    return re.findall(r"\w+", visible)[3:]


def set_up(master: Master, student: str) -> Names:
    names: Names = {}
    with _blaming("", "the cells that set up hw fail"):
        exec(_setup(master, student), names)
    return names


def parameter_lists(master: Master) -> dict[str, list[Any]]:
    return {
        f"{topic}.{name}": list(values)
        for topic, choices in set_up(master, "")["hw"].parameters.items()
        for name, values in choices.items()
    }


def _setup(master: Master, student: str) -> str:
    return f"STUDENT_ID = {student!r}\n{master.source('setup')}"


@contextlib.contextmanager
def _aside() -> Iterator[None]:
    """In an empty folder, as a student's one file is graded, and showing nothing."""
    plt.switch_backend("agg")
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
        mock.patch.object(plt, "show", lambda: plt.close("all")),
    ):
        yield


@contextlib.contextmanager
def _blaming(question: str, fault: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        cause = error.__context__ if isinstance(error.__context__, NameError) else error
        advice = (
            " Outside a solution, use only the names that a student's notebook is sure to have."
            " Those set in a solution or under 'if hw.passed' are not among them: to share such"
            " work, define a function in a given cell."
            if isinstance(cause, NameError)
            else ""
        )
        said = cause if isinstance(cause, Mistake) else f"{type(cause).__name__}: {cause}."
        raise Refusal(f"{where(question)}: {fault}. {said}{advice}") from error


def _check_definition(master: Master) -> None:
    names = set_up(master, "")
    for question in master.coding:
        if question not in names["hw"].checks:
            raise Refusal(f'{where(question)}: CHECKS has no entry "{question}"; add one.')
    for key in names["hw"].checks:
        if key not in master.coding:
            raise Refusal(f'CHECKS has an entry "{key}", which is no coding question; remove it.')
    if parameter_lists(master) != parameter_lists(master):
        raise Refusal(
            "PARAMETERS differs from run to run. List the values; the id picks from them."
        )
    if "plt" not in names and any(map(master.demo, master.written)):
        raise Refusal("Add 'import matplotlib.pyplot as plt' to the cell that makes hw.")


def _run(master: Master, student: str, thorough: bool) -> dict[str, str]:
    """The master's numeric answers for one id, once they have passed."""
    names = set_up(master, student)
    opening, private, numbers = dict(names), set(), {}
    for name, cell in master.cells.items():
        question, role = question_of(name), name.rpartition("-")[2]
        if cell.cell_type != "code":
            continue
        # A student's solution has other working than the master's.
        shared = {key: value for key, value in names.items() if key not in private}
        if role == "check":
            numbers[question] = _test(master, question, student, shared, thorough)
        elif role == "demo" and cell.source.startswith("if hw.passed("):
            if thorough:
                with _blaming(question, "a given cell fails"), _all_passed(master):
                    exec(cell.source, shared)
        elif role in ("given", "demo", "answer"):
            with _blaming(question, f"a cell fails for the id {student!r}"):
                exec(cell.source, names)
            handed_out = _bound(master.handed_out(name))
            if role == "answer":
                private |= _bound(cell.source) - set(shared)
                _check_answer_names(master, question, handed_out)
            private -= handed_out
            if clash := [key for key in opening if names.get(key) is not opening[key]]:
                raise Refusal(
                    f"{where(question)}: {clash[0]} is also defined in the opening cells, whose "
                    "version the grader would use. Rename one of them."
                )
    return numbers


def _all_passed(master: Master) -> contextlib.AbstractContextManager[Any]:
    def passed(_: lk.Homework, *questions: str) -> bool:
        if unknown := set(questions) - set(master.coding):
            raise ValueError(f"hw.passed names {min(unknown)}, which is no coding question")
        return True

    return mock.patch.object(lk.Homework, "passed", passed)


def _bound(source: str) -> set[str]:
    """The names that a cell defines. A function may have lost its body with its solution."""
    tree = ast.parse(re.sub(r"(?m)^( +)$", r"\1pass", source))
    names, nodes = set(), list(tree.body)
    while nodes:
        node = nodes.pop()
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name.partition(".")[0])
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        else:
            nodes += ast.iter_child_nodes(node)
    return names


def _check_answer_names(master: Master, question: str, handed_out: set[str]) -> None:
    asked = answer_names(master, question)
    if not handed_out & set(asked):
        raise Refusal(
            f"{where(question)}: students are not shown the name {asked[0]}. Put "
            f"'{asked[0]} = None', or its def line, above '### BEGIN SOLUTION'."
        )


def _test(master: Master, question: str, student: str, names: Names, thorough: bool) -> str:
    def grade(changed: Names) -> None:
        kernel.run_tests(names | changed, _setup(master, student), *master.tests(question))

    with _blaming(question, f"the master's own answer fails for the id {student!r}"):
        grade({})
    answers = {name: names[name] for name in answer_names(master, question)}
    numbers = {name: value for name, value in answers.items() if not callable(value)}
    if len(numbers) < len(answers) and not master.tests(question)[1].strip():
        raise Refusal(
            f"{where(question)}: add hidden tests, or reciting the check earns the marks."
        )
    if numbers:
        with _blaming(question, f"a right answer to four figures fails for the id {student!r}"):
            grade({name: _four_figures(value) for name, value in numbers.items()})
    for name in answers if thorough else ():
        try:
            grade({name: _spoilt(answers[name])})
        except Exception:
            continue
        raise Refusal(f"{where(question)}: a wrong {name} earns the marks. Assert something of it.")
    return repr([np.array(value, object).tolist() for value in numbers.values()])


def _four_figures(value: Any) -> Any:
    """Whole numbers, such as counts, are left exact."""
    if np.ndim(np.array(value, object)):
        return [_four_figures(one) for one in np.array(value, object).tolist()]
    return float(f"{value:.4g}") if value % 1 else value


def _spoilt(answer: Any) -> Any:
    if callable(answer):
        return lambda *given, **options: _spoilt(answer(*given, **options))
    values = as_floats(answer)
    return [_spoilt(one) for one in values] if isinstance(values, list) else 2 * values + 1
