"""Making submissions of hw1, and grading them through the command line."""

import argparse
import csv
import json
import zipfile

import nbformat

from lecturekit.classroom import grading
from tests.classroom.homework.course import (
    COPY_PATHS,
    MASTER_PATHS,
    MASTERS,
    answer_names,
    four_figures,
    solved,
)

MASTER = MASTERS["hw1"]
FULL = {"q1": 10, "q3": 10, "q4": 20, "q5": 15, "q6": 10}
TIMEOUT = 10


def notebook(student, *, answered=FULL, after=None, **sources):
    """A student copy with the master's answers, some cells rewritten, and some cells added."""
    book = nbformat.v4.reads(COPY_PATHS["hw1"].read_text("utf-8"))
    sources = {f"{q}_answer": MASTER.source(f"{q}-answer") for q in answered} | sources
    sources.setdefault("student_id", f'STUDENT_ID = "{student}"')
    cells = []
    for cell in book.cells:
        name = cell.id[4:].replace("-", "_")
        cell.source = sources.get(name, cell.source)
        cells += [cell] * (cell.source is not None) + (after or {}).get(name, [])
    book.cells = cells
    return book


def save(book, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(book))


def grade(folder, *options, master=MASTER_PATHS["hw1"]):
    parser = argparse.ArgumentParser()
    grading.add_arguments(parser)
    arguments = [master, folder, "--timeout", TIMEOUT, *options]
    assert grading.run(parser.parse_args(list(map(str, arguments)))) == 0
    return {row["student"]: row for row in rows(graded(folder) / "marks.csv")}


def graded(download):
    return download.with_name(f"{download.stem}-graded")


def rows(path, encoding="utf-8-sig", separator=","):
    with path.open(encoding=encoding, newline="") as file:
        return list(csv.DictReader(file, delimiter=separator))


def feedback(download, student):
    return (graded(download) / "feedback" / f"{student}.md").read_text("utf-8")


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, json.dumps(content) if isinstance(content, dict) else content)
    return path


def typed_numbers(question, student):
    """The right answers, to four figures."""
    names = solved(question, student)
    return "\n".join(
        f"{name} = np.array({four_figures(names[name]).tolist()})"
        for name in answer_names(question)
    )
