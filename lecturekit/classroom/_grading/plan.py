"""The code to run for one submission: the master's cells, with the student's work among them."""

import ast
import re
from dataclasses import dataclass
from typing import Literal

from .master import Master, question_of
from .submissions import Cell, Submission, parsed, written_answer

KERNEL = f"__import__('importlib').import_module('{__package__}.kernel')"


@dataclass(frozen=True)
class Step:
    """A "retest" runs only if its test failed, and a "demo" only if what it ``needs`` passed."""

    question: str
    source: str
    kind: Literal["code", "test", "retest", "demo"] = "code"
    needs: tuple[str, ...] = ()


def plan(master: Master, submission: Submission) -> list[Step]:
    identity = f"STUDENT_ID = {submission.numbers!r}"
    setup = f"{identity}\n{master.source('setup')}"

    def in_kernel(function: str, *arguments: str) -> str:
        return f"{KERNEL}.{function}(get_ipython().user_ns, {setup!r}, {', '.join(arguments)})"

    stubs, steps, retests = [], [], []
    for name, cell in master.cells.items():
        question, group = question_of(name), submission.work.get(name, [])
        if name.endswith("-setup"):
            steps.append(Step("", setup))
        elif name.endswith(("-given", "-demo")) and not _needs(cell.source):
            steps.append(Step("", cell.source))
        for own in group:
            # An untouched answer cell goes first, or it would wipe an answer typed above it.
            if own.role == "answer" and _is_stub(own, master.handed_out(name)):
                stubs.append(Step(question, own.source))
            elif _is_code(own, cell.cell_type):
                steps.append(Step(question, own.source))
        if name.endswith("-student-id"):
            steps.append(Step("", identity))
        elif name.endswith("-setup") and group:
            steps.append(Step("", in_kernel("restore_identity")))
        elif name.endswith("-check"):
            tests = [repr(part) for part in master.tests(question)]
            added = sum(own.role == "added" and own.kind == "code" for own in group)
            steps.insert(len(steps) - added, Step(question, in_kernel("run_tests", *tests), "test"))
            retests.append(Step(question, in_kernel("run_tests_again", *tests), "retest"))
    demos = {}
    for question in master.written:
        demo = master.demo(question)
        if demo and written_answer(submission, master, question) and not has_run(submission, demo):
            source = master.cells[demo].source
            call = in_kernel("record", repr(source))
            demos[demo] = Step(question_of(demo), call, "demo", _needs(source))
    return [*stubs, *steps, *retests, *demos.values()]


def has_run(submission: Submission, demo: str) -> bool:
    """Whether the notebook was saved with the student's own output of a demonstration."""
    outputs = submission.shown.get(demo, ())
    waiting = any(output.text.startswith("Run this cell again") for output in outputs)
    return bool(outputs) and not waiting and submission.ran_as in (None, submission.typed_id)


def _needs(demo: str) -> tuple[str, ...]:
    guard = re.match(r"if hw\.passed\((.*)\)", demo)
    return tuple(re.findall(r"q\d+", guard[1])) if guard else ()


def _is_stub(cell: Cell, handed_out: str) -> bool:
    own, original = parsed(cell.source), parsed(handed_out)
    return own is not None and original is not None and ast.dump(own) == ast.dump(original)


def _is_code(cell: Cell, expected_kind: str) -> bool:
    """One stray key turns an answer cell into text."""
    turned = cell.role == "answer" and expected_kind == "code" and parsed(cell.source) is not None
    return cell.kind == "code" or turned
