"""Running a student's code against the master's tests, in a kernel of its own."""

import contextlib
import json
import re
import tempfile
from dataclasses import replace
from pathlib import Path

from nbclient.exceptions import CellTimeoutError, DeadKernelError

from .kernels import START_SECONDS, TOO_SLOW, Kernels
from .master import Master, Outcome, Output
from .plan import KERNEL, Step, plan
from .submissions import Submission

# exit() answers first and stops the kernel a moment later.
STILL_ALIVE = "assert not get_ipython().exit_now"
# Imports are most of a run's cost, and collecting garbage during them finds nothing.
IMPORTS = (
    "exec('import gc; gc.disable(); import matplotlib.pyplot, lecturekit.classroom.checks;"
    " gc.freeze(); gc.enable()', {})"
)
CRASHED = "The code crashed Python or could not be interrupted."
# Errors that code raises wherever it runs. Any other may come of a package, the disk or the load.
OWN_ERRORS = re.compile(
    r"(Syntax|Indentation|Tab|Name|UnboundLocal|Type|Value|Index|Key|Attribute|ZeroDivision"
    r"|Assertion|NotImplemented|Recursion|Overflow|Axis|LinAlg|Usage|StdinNotImplemented)Error"
)


def may_be_the_machine(remark: str) -> bool:
    errors = re.findall(r"(?:raised|met with) (\w+)[:.]", remark)
    return TOO_SLOW in remark or CRASHED in remark or not all(map(OWN_ERRORS.fullmatch, errors))


def execute(
    master: Master, submission: Submission, timeout: int, kernels: Kernels | None = None
) -> dict[str, Outcome]:
    """A cell that kills or jams the kernel is dropped, and the rest run again in a new one.

    A written question has an outcome only if its demonstration was run here, for the output.
    """
    run = _Run(plan(master, submission), timeout, kernels or Kernels())
    while (culprit := run.attempt()) is not None:
        run.lost.add(culprit)
        run.problems[culprit] = CRASHED
    outcomes = {
        question: run.outcome(question, master.points[question]) for question in master.coding
    }
    for question in master.coding[:1]:
        note = f"{run.skipped} {outcomes[question].note}".strip()
        outcomes[question] = replace(outcomes[question], note=note)
    for index, step in enumerate(run.steps):
        if step.kind == "demo":
            shown = run.outputs.get(step.question, ())
            earlier = outcomes.get(step.question, Outcome(None, run.problems.get(index, "")))
            outcomes[step.question] = replace(earlier, outputs=shown)
    return outcomes


class _Run:
    def __init__(self, steps: list[Step], timeout: int, kernels: Kernels) -> None:
        self.steps, self.timeout, self.kernels = steps, timeout, kernels
        self.places = {(step.question, step.kind): index for index, step in enumerate(steps)}
        self.problems: dict[int, str] = {}
        self.outputs: dict[str, tuple[Output, ...]] = {}
        self.lost: set[int] = set()
        self.skipped = ""

    def attempt(self) -> int | None:
        """Run the steps in a new kernel, and return the one that it did not survive."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            record = Path(scratch) / ".record.json"
            with self.kernels.running(scratch) as client:
                prepare = f"{IMPORTS}; {KERNEL}.prepare(get_ipython(), {str(record)!r})"
                if problem := client.problem(prepare, START_SECONDS):
                    raise OSError(f"the grading kernel cannot start. {problem}")
                for index, step in enumerate(self.steps):
                    if self.kernels.closed:
                        raise InterruptedError
                    if not self._is_due(index, step):
                        continue
                    try:
                        self.problems[index] = client.problem(step.source, self.timeout)
                        if client.problem(STILL_ALIVE, self.timeout):
                            return index
                    except (CellTimeoutError, DeadKernelError):
                        return index
                    if step.kind == "demo" and not self.problems[index]:
                        text, pictures = json.loads(record.read_text())
                        shown = [Output(text), *(Output(picture=one) for one in pictures)]
                        self.outputs[step.question] = tuple(shown)
                with contextlib.suppress(CellTimeoutError, DeadKernelError):
                    self.skipped = client.problem(f"{KERNEL}.installs.report()", self.timeout)
        return None

    def outcome(self, question: str, points: float) -> Outcome:
        test, retest = self.places[question, "test"], self.places[question, "retest"]
        if self.problems[test] == "":
            return Outcome(points, "Correct.")
        if self.problems.get(retest) == "":
            note = f"The answer to {question} was found outside its answer cell, and counts."
            return Outcome(points, "Correct.", note)
        remarks = []
        for index, step in enumerate(self.steps[: test + 1]):
            if (problem := self.problems.get(index)) and step.question in (question, ""):
                remarks.append(problem if step.question else f"In an earlier cell: {problem}")
        # The work may come after the check, and be wrong.
        if self.problems[test].startswith("Not answered"):
            remarks[-1] = self.problems.get(retest) or remarks[-1]
        # A package that one question's cell fails to import may be what another's needs.
        for index, problem in self.problems.items():
            step = self.steps[index]
            bears = step.kind == "code" or step.question == question
            if bears and may_be_the_machine(problem) and problem not in " ".join(remarks):
                remarks.append(f"In another cell: {problem}")
        return Outcome(0, " ".join(dict.fromkeys(remarks)))

    def _is_due(self, index: int, step: Step) -> bool:
        if index in self.lost or (step.kind != "code" and index in self.problems):
            return False
        if step.kind == "retest":
            return self.problems[self.places[step.question, "test"]] not in ("", TOO_SLOW, CRASHED)
        return all(self.outcome(question, 1).mark for question in step.needs)
