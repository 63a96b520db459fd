"""Running a student's code against the master's tests, in a kernel of its own."""

import json
import logging
import os
import subprocess
import tempfile
import threading
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook

from .master import Master, Outcome, Output
from .plan import KERNEL, Step, plan
from .submissions import Submission

# exit() answers first and stops the kernel a moment later.
STILL_ALIVE = "assert not get_ipython().exit_now"
START_SECONDS = 120
LONGEST_REMARK = 500
TOO_SLOW = "The code ran past the time limit and was stopped."
CRASHED = "The code crashed Python or could not be interrupted."
# Every core has a kernel already.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Client(NotebookClient):
    """Only the kernel's reply is read, so nothing that code prints or hides affects a mark."""

    def __init__(self) -> None:
        super().__init__(
            new_notebook(),
            log=logging.Logger(__name__, logging.CRITICAL),
            kernel_name="python3",
            shutdown_kernel="immediate",
            startup_timeout=START_SECONDS,
            allow_errors=True,
            record_timing=False,
            interrupt_on_timeout=True,
            error_on_timeout={"ename": "CellTimeoutError", "evalue": "", "traceback": []},
            raise_on_iopub_timeout=True,
            iopub_timeout=10,
        )
        self.reply: dict[str, Any] = {}
        self.on_cell_executed = lambda execute_reply, **_: self.reply.update(
            execute_reply["content"]
        )
        self.reset_execution_trackers()
        # With no folders to search, "python3" is the Python that is running the grader.
        self.create_kernel_manager().kernel_spec_manager = KernelSpecManager(kernel_dirs=[])

    def output(self, *arguments: Any) -> None:  # type: ignore[override]
        return None

    def problem(self, source: str, timeout: int) -> str:
        """Run a cell, and say what went wrong, if anything."""
        if not source.strip():
            return ""
        self.timeout, self.nb.cells, self.reply = timeout, [new_code_cell(source)], {}
        # Without history, the text of a hidden test does not end up in `In`.
        self.execute_cell(self.nb.cells[0], 0, store_history=False)
        if self.reply.get("status") == "ok":
            return ""
        kind, text = self.reply.get("ename", "an error"), self.reply.get("evalue", "")
        if kind == "CellTimeoutError":
            return TOO_SLOW
        remark = text if kind == "Mistake" and text else f"The code raised {kind}: {text}."
        return str(remark)[:LONGEST_REMARK].encode(errors="replace").decode()


def execute(
    master: Master, submission: Submission, timeout: int, stop: threading.Event | None = None
) -> dict[str, Outcome]:
    """A cell that kills or jams the kernel is dropped, and the rest run again in a new one.

    A written question has an outcome only if its demonstration was run here, for the output.
    """
    run = _Run(plan(master, submission), timeout, stop or threading.Event())
    while (culprit := run.attempt()) is not None:
        run.lost.add(culprit)
        run.problems[culprit] = CRASHED
    outcomes = {
        question: run.outcome(question, master.points[question]) for question in master.coding
    }
    return outcomes | {q: Outcome(None, "", outputs=shown) for q, shown in run.outputs.items()}


class _Run:
    def __init__(self, steps: list[Step], timeout: int, stop: threading.Event) -> None:
        self.steps, self.timeout, self.stop = steps, timeout, stop
        self.problems: dict[int, str] = {}
        self.outputs: dict[str, tuple[Output, ...]] = {}
        self.lost: set[int] = set()

    def attempt(self) -> int | None:
        """Run the steps in a new kernel, and return the one that it did not survive."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            record = Path(scratch) / ".record.json"
            client = _started(scratch, record)
            with client.setup_kernel():
                if problem := client.problem(f"{KERNEL}.prepare()", START_SECONDS):
                    raise OSError(f"the grading kernel cannot start. {problem}")
                for index, step in enumerate(self.steps):
                    if self.stop.is_set():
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
        return None

    def outcome(self, question: str, points: float) -> Outcome:
        if self._result(question, "test") == "":
            return Outcome(points, "Correct.")
        if self._result(question, "retest") == "":
            note = f"The answer to {question} was found outside its answer cell, and counts."
            return Outcome(points, "Correct.", note)
        test = next(
            k for k, s in enumerate(self.steps) if (s.question, s.kind) == (question, "test")
        )
        remarks = []
        for index, step in enumerate(self.steps[: test + 1]):
            if (problem := self.problems.get(index)) and step.question in (question, ""):
                remarks.append(problem if step.question else f"In an earlier cell: {problem}")
        # The work may come after the check, and be wrong.
        if self.problems[test].startswith("Not answered"):
            remarks[-1] = self._result(question, "retest") or remarks[-1]
        return Outcome(0, " ".join(dict.fromkeys(remarks)))

    def _result(self, question: str, kind: str) -> str | None:
        steps = enumerate(self.steps)
        return self.problems.get(
            next(k for k, s in steps if (s.question, s.kind) == (question, kind))
        )

    def _is_due(self, index: int, step: Step) -> bool:
        if index in self.lost or (step.kind != "code" and index in self.problems):
            return False
        if step.kind == "retest":
            return self._result(step.question, "test") not in ("", TOO_SLOW, CRASHED)
        return all(self.outcome(question, 1).mark for question in step.needs)


def _started(folder: str, record: Path, tries: int = 3) -> _Client:
    client = _Client()
    environment = os.environ | ONE_THREAD | _import_path()
    environment |= {"MPLBACKEND": "agg", "TQDM_DISABLE": "1", "LECTUREKIT_RECORD": str(record)}
    try:
        client.start_new_kernel(
            cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        client.start_new_kernel_client()
    except RuntimeError as error:
        # Another program can take a port between its choice and its use.
        if tries > 1:
            return _started(folder, record, tries - 1)
        raise OSError(f"the grading kernel cannot start: {error}") from None
    return client


def _import_path() -> dict[str, str]:
    """The kernel starts in another folder, and must find this very copy of the package."""
    home = Path(__file__).resolve().parents[3]
    if home.name.endswith("-packages"):
        return {}
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(home), os.environ.get("PYTHONPATH")]))}
