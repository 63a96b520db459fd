"""Grading a class of hw1, by the clock on the wall.

python -m tests.benchmarks.grading [SUBMISSIONS]

The same right answers are graded under thirty ids, into a new folder, on two cores. Linux only.
"""

import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MASTER = ROOT / "instructor" / "masters" / "hw1_point_processes.ipynb"
COMMAND = "import sys; from lecturekit.classroom.cli import main; sys.exit(main())"


def hand_in(folder, students):
    """Never run, so that the grader must also draw the figure for the marker of question 7."""
    cells = json.loads(MASTER.read_bytes())["cells"]
    answers = {cell["id"]: cell["source"] for cell in cells if cell["id"].endswith("-answer")}
    notebook = json.loads((ROOT / "notebooks" / "homework" / MASTER.name).read_bytes())
    folder.mkdir()
    for k in range(students):
        sources = answers | {"hw1-student-id": f'STUDENT_ID = "s{k}"'}
        for cell in notebook["cells"]:
            cell["source"] = sources.get(cell["id"], cell["source"])
        (folder / f"s{k}.ipynb").write_text(json.dumps(notebook))


def main(students="30"):
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as scratch:
        folder, output = Path(scratch, "submissions"), Path(scratch, "graded")
        hand_in(folder, int(students))
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", COMMAND, "grade", MASTER, folder, "--output", output],
            cwd=ROOT,
            stdout=subprocess.DEVNULL,
            check=True,
        )
        wall = time.perf_counter() - start
        with (output / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
            assert [row["code"] for row in csv.DictReader(file)] == ["65"] * int(students)
    print(f"| {students} submissions of hw1 | Seconds |\n|---|--:|")
    print(f"| Wall, on two cores | {wall:.1f} |")
    print(f"| CPU | {sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]):.1f} |")


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) < 3 else __doc__)
