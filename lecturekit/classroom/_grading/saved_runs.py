"""Running a whole class on every core, and keeping the results that would come out the same."""

import contextlib
import json
import sys
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import astuple
from pathlib import Path

from . import execution
from .files import digest
from .kernels import Kernels
from .master import Master, Outcome, Output
from .plan import plan
from .submissions import Cell, Submission

PACKAGE = Path(__file__).resolve().parents[2]
Outcomes = dict[str, Outcome]


def fingerprint() -> str:
    """Changes with the checks, and with any code, data or library that they or an answer use."""
    # These folders' names hold the name and version of everything that is installed.
    libraries = sorted({info.name for folder in sys.path for info in Path(folder).glob("*-info")})
    paths = sorted({*PACKAGE.rglob("*.py"), *PACKAGE.glob("data/bundled/*.*")})
    return f"{sys.version} {libraries} {digest(b''.join(map(Path.read_bytes, paths)))}"


class SavedRuns:
    """Results by content, so that entering written marks does not run everything again."""

    def __init__(self, folder: Path, master: Master, timeout: int, rerun: bool) -> None:
        self.folder, self.master, self.timeout, self.rerun = folder, master, timeout, rerun
        self.fingerprint = fingerprint()
        self.kernels = Kernels()

    def grade(
        self, batch: list[list[Submission]], jobs: int
    ) -> Iterator[tuple[Submission, Outcomes]]:
        """For each student in turn, the first of their notebooks with the best mark."""
        solutions = {
            name: [Cell("code", cell.source)]
            for name, cell in self.master.cells.items()
            if name.endswith("-answer") and cell.cell_type == "code"
        }
        model = Submission("model", "model", work=solutions)
        # The threads only wait: the work is in the kernels, which are processes.
        pool = ThreadPoolExecutor(jobs)
        runs: dict[Path, Future[Outcomes]] = {}

        def start(submission: Submission) -> Future[Outcomes]:
            if not submission.work:
                nothing = Outcome(0, "Not answered.")
                return pool.submit(lambda: dict.fromkeys(self.master.coding, nothing))
            if (path := self._path(submission)) not in runs:
                runs[path] = pool.submit(self._outcomes, submission, path)
            return runs[path]

        try:
            own_answers = start(model)
            started = [[(one, start(one)) for one in rivals] for rivals in batch]
            self._require_full_marks(own_answers.result(), self._path(model))
            for rivals in started:
                results = [(one, future.result()) for one, future in rivals]
                yield max(results, key=lambda pair: sum(o.mark or 0 for o in pair[1].values()))
        finally:
            self.kernels.close()
            pool.shutdown(cancel_futures=True)

    def _require_full_marks(self, outcomes: Outcomes, path: Path) -> None:
        """If the master's own solutions fail, the fault is not the students'."""
        for question, outcome in outcomes.items():
            if outcome.mark != self.master.points[question]:
                path.unlink(missing_ok=True)
                raise ValueError(
                    f"the master fails its own {question}, so nothing was graded; mend it or "
                    f"raise --timeout. {outcome.remark}"
                )

    def _outcomes(self, submission: Submission, path: Path) -> Outcomes:
        if self.rerun:
            path.unlink(missing_ok=True)
        with contextlib.suppress(OSError, ValueError):
            return {
                question: Outcome(mark, remark, note, tuple(Output(*one) for one in outputs))
                for question, (mark, remark, note, outputs) in json.loads(path.read_text()).items()
            }
        outcomes = execution.execute(self.master, submission, self.timeout, self.kernels)
        if not any(execution.may_be_the_machine(one.remark) for one in outcomes.values()):
            path.write_text(json.dumps({q: astuple(one) for q, one in outcomes.items()}))
        return outcomes

    def _path(self, submission: Submission) -> Path:
        code = [step.source for step in plan(self.master, submission)]
        key = json.dumps([self.fingerprint, self.timeout, self.master.points, code])
        return self.folder / f"{digest(key.encode())[:20]}.json"
