"""Make the students' copies, in notebooks/homework/, of the masters in instructor/masters/.

Each master is given its ids and metadata, and is run as the grader will run it. Nothing is written
for one that would be marked wrongly or give an answer away. See docs/writing-assignments.md.
"""

import argparse
import re
import sys
from pathlib import Path

import nbformat
from assignment_parts import Refusal, copies, editions, labels, rehearsal

from lecturekit.classroom._grading.master import Master

ROOT = Path(__file__).resolve().parent.parent
MASTERS = ROOT / "instructor" / "masters"
COPIES = ROOT / "notebooks" / "homework"


def assignment_of(path: Path) -> str:
    named = re.fullmatch(r"(hw\d+)_[\w-]+\.ipynb", path.name)
    if not named or path.resolve().parent != MASTERS.resolve() or not path.is_file():
        raise Refusal("A master is a file in instructor/masters/, named like hw9_topic.ipynb.")
    for other in [*MASTERS.glob(f"{named[1]}_*.ipynb"), *COPIES.glob(f"{named[1]}_*.ipynb")]:
        if other.name != path.name:
            raise Refusal(f"{other} is also called {named[1]}. Rename or remove one of the two.")
    return named[1]


def read(path: Path) -> nbformat.NotebookNode:
    try:
        return nbformat.reads(path.read_text("utf-8-sig"), 4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise Refusal(f"{path} is not a readable notebook.") from None


def store(path: Path, draft: bool = False) -> None:
    assignment, notebook, target = assignment_of(path), read(path), COPIES / path.name
    answers = editions.answer_ids(notebook, assignment)
    master = labels.label(notebook, assignment)
    rehearsal.rehearse(master)
    if target.exists() and not draft:
        earlier = Master(assignment, {cell.id: cell for cell in read(target).cells})
        if f"{assignment}-setup" not in earlier.cells:
            raise Refusal(f"{target} is not a students' copy of {assignment}. Move it away.")
        editions.refuse_breaks(master, earlier, [old for old, cell in answers if cell.id != old])
        editions.record_earlier_lines(master, earlier)
    blank = copies.student_copy(notebook)
    copies.refuse_leaks(master, blank)
    copies.run_unanswered(blank)
    if notebook != read(path):
        nbformat.write(notebook, path)
    COPIES.mkdir(parents=True, exist_ok=True)
    nbformat.write(blank, target)
    marks = ", ".join(f"{question} {points:g}" for question, points in master.points.items())
    print(f"Stored notebooks/homework/{path.name}, out of {master.out_of:g}: {marks}")


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("masters", nargs="*", type=Path, help="default: all of them")
    parser.add_argument(
        "--draft", action="store_true", help="no student has these yet, so anything may change"
    )
    arguments, refused = parser.parse_args(words), False
    if arguments.draft and not arguments.masters:
        parser.error("--draft needs the name of a master")
    for path in arguments.masters or sorted(MASTERS.glob("*.ipynb")):
        try:
            store(path, arguments.draft)
        except Refusal as refusal:
            print(f"No copy was made of {path.name}. {refusal}", file=sys.stderr)
            refused = True
    return int(refused)


if __name__ == "__main__":
    sys.exit(main())
