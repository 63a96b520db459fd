"""A system's export of its gradebook, and the file of marks that the system imports."""

import re
from dataclasses import dataclass
from pathlib import Path

from ..._spreadsheet import without_formulas
from ..questions.parameters import canonical_id
from .returning import comment
from .sheets import Sheet, Sheets, as_csv, label, number
from .systems import Account

NAMES = ("student", "full name", "first name", "last name", "surname", "lastname", "firstname")
# The ids that a student may have been told to type, likeliest first.
IDS = (
    "sis login id",
    "username",
    "sis user id",
    "id number",
    "student id",
    "integration id",
    "email address",
    "id",
)
# Blackboard gives these after a column that is downloaded with its comments.
COMMENTS = ("grading notes", "notes format", "feedback to learner", "feedback format")


@dataclass(frozen=True)
class Layout:
    """``key`` is the column that holds the number or name by which a download knows a student.

    The export has the ``headings``; the upload has the ``carried`` ones, and then the marks.
    ``for_comments`` says how to get an export with a column for feedback, if there is a way.
    """

    system: str
    headings: set[str]
    key: str
    carried: tuple[str, ...]
    for_comments: str = ""


WORKSHEET = Layout(
    "Moodle",
    {"identifier", "grade", "last modified (grade)"},
    "identifier",
    ("identifier", "full name", "last modified (grade)"),
    'enable "Feedback comments" in the assignment, and download the worksheet again',
)
# Canvas finds these by their position.
CANVAS = Layout(
    "Canvas",
    {"id", "section"},
    "id",
    (
        *("student", "lastname", "firstname", "id", "sis user id", "sis login id"),
        *("integration id", "root account", "section"),
    ),
)
MOODLE_GRADEBOOK = Layout(
    "Moodle", {"first name", "email address"}, "", (*NAMES, *IDS), "include feedback in the export"
)
BLACKBOARD = Layout(
    "Blackboard",
    {"username"},
    "username",
    ("last name", "first name", "username"),
    "download this one column, with its comments",
)
LAYOUTS = (WORKSHEET, CANVAS, MOODLE_GRADEBOOK, BLACKBOARD)


@dataclass(frozen=True, eq=False)
class Person:
    account: Account
    ids: tuple[str, ...]
    cells: list[str]


class Roster:
    """The class, and the column of the gradebook that an assignment's marks go into."""

    def __init__(self, path: Path, sheets: Sheets, assignment: str, column: str | None) -> None:
        sheet = sheets.read(path, lambda labels: _layout(labels) is not None)
        if sheet is None or (layout := _layout(sheet.labels)) is None:
            raise ValueError(
                f"{path} is not a gradebook exported, with English headings, from Canvas (Student, "
                "ID, Section), Moodle (Identifier, Grade, Last modified (grade); or First name, "
                "Email address) or Blackboard (Username)"
            )
        self.path, self.layout, self.header = path, layout, sheet.header
        self.labels = sheet.labels
        self.people: list[Person] = []
        self._points_row: list[str] = []
        self._read_rows(sheet)
        self.column = self._column(assignment, column)
        self.heading = self.header[self.column] if self.column is not None else column or assignment
        self.out_of = self._out_of()
        self.feedback_column = self._feedback_column()

    def upload(self, final: dict[Person, tuple[float, str]], out_of: float) -> bytes:
        """Only this assignment's columns, so that importing changes no other mark.

        ``final`` gives a total and its feedback. Anyone else keeps what was exported.
        """
        carried = self._places(self.layout.carried)
        after = []
        if self.feedback_column is not None:
            after = self._places(COMMENTS) or [self.feedback_column]
        rows = [
            [*(self.header[k] for k in carried), self.heading, *(self.header[k] for k in after)]
        ]
        if self.layout is CANVAS:
            # Canvas takes this for the assignment's new maximum.
            most = out_of if self.out_of is None else self.out_of
            rows.append(["Points Possible", *[""] * (len(carried) - 1), f"{most:g}"])
        for person in self.people:
            cells = [cell.strip() for cell in person.cells]
            for k in self._places(NAMES):
                cells[k] = without_formulas(cells[k])
            before = self.exported(person)
            excused = label(before) == "ex"
            mark = before if excused else _decimal(number(before))
            if person in final and not excused:
                total, feedback = final[person]
                mark = _decimal(total * (self.out_of or out_of) / out_of)
                if self.feedback_column is not None:
                    cells[self.feedback_column] = comment(feedback, cells[self.feedback_column])
                for k in self._places(("feedback format",)):
                    cells[k] = "SMART_TEXT"
            rows.append([*(cells[k] for k in carried), mark, *(cells[k] for k in after)])
        return as_csv(rows, quote_all=self.layout is BLACKBOARD)

    def exported(self, person: Person) -> str:
        return "" if self.column is None else person.cells[self.column].strip()

    def cell(self, cells: list[str], name: str) -> str:
        return " ".join(cells[self.labels.index(name)].split()) if name in self.labels else ""

    def _places(self, names: tuple[str, ...]) -> list[int]:
        return [self.labels.index(name) for name in names if name in self.labels]

    def _feedback_column(self) -> int | None:
        if self.column is None:
            return None
        in_gradebook = re.sub(r"\(real\)$", "(feedback)", self.labels[self.column])
        found = self._places(("feedback comments", "feedback to learner", in_gradebook))
        return next((k for k in found if k != self.column), None)

    def _read_rows(self, sheet: Sheet) -> None:
        advice = "there are more cells than headings; export it again"
        for line, cells in sheet.padded(self.path, advice):
            where = f"{self.path}, line {line}"
            if self.layout is CANVAS and "points possible" in map(label, cells):
                self._points_row = cells
                continue
            ids = [canonical_id(self.cell(cells, name)) for name in IDS]
            ids += [one.partition("@")[0] for one in ids]
            ids = [one for one in dict.fromkeys(ids) if one]
            name = " ".join(filter(None, (self.cell(cells, name) for name in NAMES)))
            user = self.cell(cells, self.layout.key) if self.layout.key else "".join(ids[:1])
            if self.layout is CANVAS and not user and not name:
                continue  # The row that says which marks are posted by hand.
            if self.layout is WORKSHEET:
                user = re.sub(r"\D", "", user)
            if not user or (self.layout is CANVAS and not user.isdigit()):
                raise ValueError(
                    f"{where}: the student's {self.layout.key or 'id'} is missing or has been "
                    "changed; use the export as it came"
                )
            if any(person.account.user == user for person in self.people):
                raise ValueError(f"{where}: {user} is listed twice")
            self.people.append(Person(Account(self.layout.system, user, name), tuple(ids), cells))
        if not self.people:
            raise ValueError(f"{self.path} lists no students")

    def _column(self, assignment: str, wanted: str | None) -> int | None:
        if self.layout is WORKSHEET:
            return self.labels.index("grade")
        marks = [
            k
            for k, name in enumerate(self.labels)
            if name not in (*self.layout.carried, *NAMES, *IDS, *COMMENTS)
            and not re.search(r"\((feedback|letter|percentage)\)$", name)
            and not (self._points_row and "read only" in self._points_row[k])
        ]
        if wanted is None:
            found = [k for k in marks if _is_about(assignment, _title(self.labels[k]))]
        else:
            exact = [k for k in marks if label(wanted) in (self.labels[k], _title(self.labels[k]))]
            found = exact or [k for k in marks if label(wanted) in self.labels[k]]
        if len(found) > 1 or (wanted is not None and not found):
            choices = "; ".join(self.header[k] for k in found or marks) or "none"
            raise ValueError(f"name one column of {self.path} with --column. It has: {choices}")
        return found[0] if found else None

    def _out_of(self) -> float | None:
        """None if the export never says: a new column, or Moodle's gradebook."""
        if self.column is None or self.layout is MOODLE_GRADEBOOK:
            return None
        if self.layout is WORKSHEET:
            points = self.cell(self.people[0].cells, "maximum grade")
        elif self.layout is CANVAS:
            points = self._points_row[self.column] if self._points_row else ""
        elif "[" in self.labels[self.column]:
            score = re.search(r"\[total pts: (\S+)( score| text)?\]", self.labels[self.column])
            points = score[1] if score else ""
        else:
            return None
        if (most := number(points)) is None:
            raise ValueError(
                f"{self.path} does not say how many points {self.heading} is out of; set the "
                "assignment to show points, not a scale or a percentage, and export it again"
            )
        return most


def _layout(labels: list[str]) -> Layout | None:
    return next((layout for layout in LAYOUTS if layout.headings <= set(labels)), None)


def _is_about(assignment: str, title: str) -> bool:
    """Homework 01 and HW #1 are about hw1, and Lab 2 is about lab2."""
    words = re.findall(r"[^\W\d_]+|\d+", assignment.lower())
    pattern = "[ _#-]*0?".join("(hw|homework)" if word == "hw" else word for word in words)
    return bool(re.search(rf"\b{pattern}(?![\d.])", title))


def _title(heading: str) -> str:
    """A column's heading, less what the system adds to the assignment's title."""
    return re.sub(r"^assignment: | \((\d+|real)\)$| \[total pts.*", "", heading)


def _decimal(mark: float | None) -> str:
    return "" if mark is None else f"{round(mark, 2):g}"
