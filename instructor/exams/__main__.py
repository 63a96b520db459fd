"""Print an exam and its solutions, in versions with different numbers."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from scripts.handout_parts import HandoutError
from scripts.handout_parts.printing import offline_page

from . import bank
from .papers import PAPERS, Paper, Version, versions
from .printing import Printer
from .question import Question
from .student_pages import student_pages

HERE = Path(__file__).parent
DOCS = HERE.parents[1] / "docs"
MOST_VERSIONS = 6


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m instructor.exams", description=__doc__)
    job = parser.add_mutually_exclusive_group(required=True)
    job.add_argument("exam", nargs="?", choices=PAPERS)
    job.add_argument("--list", action="store_true", help="list the bank's questions")
    job.add_argument(
        "--update-docs",
        action="store_true",
        help="rewrite the formula sheet and the practice paper in docs/",
    )
    parser.add_argument(
        "--versions",
        type=int,
        choices=range(1, MOST_VERSIONS + 1),
        help="default: 2, or 1 of the practice paper",
    )
    parser.add_argument("--term", default="", help='such as "Spring 2027"; it changes the numbers')
    parser.add_argument("--questions", nargs="+", metavar="NAME", help="set these instead")
    parser.add_argument(
        "--folder", type=Path, default=HERE / "printed", help="default: instructor/exams/printed"
    )
    parser.add_argument("--paper", choices=["A4", "Letter"], default="A4")
    parser.add_argument("--browser", help="the path of Chromium, Chrome or Edge")
    return parser


def list_bank(questions: dict[str, Question]) -> None:
    set_in = {name: exam for exam, paper in PAPERS.items() for name in paper.questions}
    width = max(map(len, questions))
    print(f"{'Name':{width}}  Lectures  Set in    Title")
    for name, question in questions.items():
        lectures = " ".join(f"{lecture:02}" for lecture in question.goals)
        title = question.title + (" (audit)" if question.misconception else "")
        print(f"{name:{width}}  {lectures:8}  {set_in.get(name, ''):8}  {title}")


def chosen_paper(exam: str, names: list[str] | None) -> Paper:
    paper = replace(PAPERS[exam], questions=tuple(names)) if names else PAPERS[exam]
    seen = [name for name in paper.questions if name in PAPERS["practice"].questions]
    if seen and exam != "practice":
        raise ValueError(f"students have the solution to {seen[0]}, in the practice paper")
    return paper


def print_all(made: list[Version], given: argparse.Namespace) -> None:
    given.folder.mkdir(parents=True, exist_ok=True)
    with offline_page(given.browser) as page:
        printer = Printer(page, given.paper)
        for version in made:
            words = [version.paper.title, given.term, f"Version {version.label}"]
            title = " · ".join(filter(None, words))
            stem = f"{given.exam}-{version.label}"
            printer.paper(version, title, False, given.folder / f"{stem}.pdf")
            solutions = given.folder / f"{stem}-solutions.pdf"
            printer.paper(version, f"{title} · Solutions", True, solutions)
        printer.formula_sheet(given.folder / "formula-sheet.pdf")


def main() -> None:
    given = parser().parse_args()
    try:
        if given.list:
            list_bank(bank.load())
        elif given.update_docs:
            for name, text in student_pages().items():
                (DOCS / name).write_text(text, "utf-8")
                print(f"Wrote docs/{name}")
        else:
            paper = chosen_paper(given.exam, given.questions)
            count = given.versions or (1 if given.exam == "practice" else 2)
            print_all(versions(paper, bank.load(), count, given.term), given)
    except (ValueError, OSError, HandoutError) as error:
        sys.exit(f"Stopped: {error}")


if __name__ == "__main__":
    main()
