"""A class from download to upload. Three sets of code are run once; every test reuses the runs."""

import codecs
import csv
import io
import json
import shutil
import sys
import zipfile
from urllib.parse import unquote

import nbformat
import pytest
from nbformat.v4 import new_output

from lecturekit.classroom._grading import execution
from lecturekit.classroom._grading.reports import feedback_name, literal
from lecturekit.classroom._grading.returning import comment
from tests.classroom.homework.handing_in import (
    feedback,
    grade,
    graded,
    notebook,
    rows,
    typed_numbers,
    zipped,
)

slow = pytest.mark.slow
JOHN, OTHER_JOHN = "smithjohn_12345", "smithjohn_12399"
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Homework 1 (71),Homework 10 (72),Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,20.00,5.00,(read only)
"Smith, John",12345,001,ab1234,A,,3,60
"Smith, John",12399,002,cd5678,A,4.00,3,60
"Żak, Ola",12400,003,oz1,B,,,
"Ray, Sam",12401,004,sr1,B,EX,,
"""
WORKSHEET = """\
Identifier,Full name,Email address,Status,Grade,Maximum Grade,Last modified (grade),Feedback
"Participant 7","John Smith",ab1234@example.org,"Submitted for grading",,100.00,-,Keep me
Participant 8,John Smith,cd5678@example.org,Submitted for grading - 2 hours 5 mins late,,100.00,-,
Participant 9,Ola Żak,oz1@example.org,No submission - Assignment is overdue by: 1 day,,100.00,-,
"""
MOODLE_GRADEBOOK = """\
"First name","Last name","ID number",Institution,"Email address","Assignment: HW1 (Real)"
John,Smith,cd5678,,two@example.org,-
John,Smith,ab1234,,one@example.org,-
"""
BLACKBOARD = """\
"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Essay [Total Pts: 50 Score] |88"
"Smith"\t"John"\t"js1"\t"ab1234"\t"Needs Grading"
"Smith"\t"John"\t"js2"\t"cd5678"\t""
"""
MOODLE_NAMES = [f"John Smith_{k}_assignsubmission_file_/hw1.ipynb" for k in (7, 8)]
CANVAS_NAMES = ["smithjohn_12345_67890_hw1.ipynb", "smithjohn_LATE_12399_67891_hw1-1.ipynb"]


def right(**sources):
    typed = {f"{q}_answer": typed_numbers(f"hw1-{q}", "ab1234") for q in ("q3", "q5")}
    return notebook("ab1234", **typed, **sources)


def partial(**sources):
    return notebook("cd5678", answered=["q1"], q3_answer="(lambda: 0)(1)", **sources)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    path = tmp_path_factory.mktemp("class") / "submissions.zip"
    grade(zipped(path, dict(zip(CANVAS_NAMES, [right(), partial()], strict=True))))
    return graded(path) / ".hw1-runs"


@pytest.fixture
def hand_in(runs, tmp_path, monkeypatch):
    path = tmp_path / "submissions.zip"
    shutil.copytree(runs, graded(path) / runs.name, ignore=shutil.ignore_patterns("written.json"))
    monkeypatch.delattr(execution, "execute")

    def hand_in(names=CANVAS_NAMES, books=None):
        return zipped(path, dict(zip(names, books or [right(), partial()], strict=False)))

    return hand_in


def with_roster(download, text, *options, encoding="utf-8"):
    download.with_name("roster.csv").write_text(text, encoding)
    marks = grade(download, "--roster", download.with_name("roster.csv"), *options)
    return marks, (graded(download) / "upload.csv").read_text("utf-8-sig").splitlines()


def edit(path, old, new, encoding="utf-8-sig"):
    text = path.read_text("utf-8-sig")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding)


def override(download, *lines):
    text = "\n".join(["student,question,mark,reason", *lines])
    (graded(download) / "overrides.csv").write_text(text, "utf-8")


@slow
def test_canvas(hand_in):
    marks, upload = with_roster(download := hand_in(), CANVAS)
    assert {student: (row["total"], row["late"]) for student, row in marks.items()} == {
        JOHN: ("65", "no"),
        OTHER_JOHN: ("10", "yes"),
        "raysam_12401": ("0", ""),
        "żakola_12400": ("0", ""),
    }
    assert upload == [
        "Student,ID,SIS User ID,SIS Login ID,Section,Homework 1 (71)",
        "Points Possible,,,,,20",
        '"Smith, John",12345,001,ab1234,A,13',
        '"Smith, John",12399,002,cd5678,A,2',
        '"Żak, Ola",12400,003,oz1,B,0',
        '"Ray, Sam",12401,004,sr1,B,EX',
    ]
    assert "`<lambda>()`" in feedback(download, OTHER_JOHN)
    assert (graded(download) / ".gitignore").read_text().endswith("\n*\n")
    sheets = sorted(graded(download).glob("*.csv"))
    assert [path.read_bytes()[:3] for path in sheets] == [codecs.BOM_UTF8] * 4


@slow
def test_moodles_worksheet(hand_in):
    marks, upload = with_roster(hand_in(MOODLE_NAMES), WORKSHEET)
    assert [row["late"] for row in marks.values()] == ["no", "yes", ""]
    assert marks["john smith_8"]["notes"] == "Handed in 2 hours 5 mins late."
    assert upload == [
        "Identifier,Full name,Last modified (grade),Grade",
        "Participant 7,John Smith,-,65",
        "Participant 8,John Smith,-,10",
        "Participant 9,Ola Żak,-,0",
    ]


@slow
def test_moodles_gradebook_tells_namesakes_apart_by_id_or_not_at_all(hand_in):
    download = hand_in(MOODLE_NAMES)
    assert with_roster(download, MOODLE_GRADEBOOK)[1][1:] == [
        "John,Smith,cd5678,two@example.org,10",
        "John,Smith,ab1234,one@example.org,65",
    ]
    marks, upload = with_roster(download, MOODLE_GRADEBOOK.replace("cd5678", "other"))
    assert upload[1] == "John,Smith,other,two@example.org,"
    assert "Matches no one student" in marks["john smith_8"]["notes"]
    assert marks["other"]["total"] == ""


@slow
def test_blackboard(hand_in):
    download = hand_in([f"Essay_js{k}_attempt_2026-10-02-17-30-00_a.ipynb" for k in (1, 2)])
    assert with_roster(download, BLACKBOARD, "--column", "essay", encoding="utf-16")[1] == [
        '"Last Name","First Name","Username","Essay [Total Pts: 50 Score] |88"',
        '"Smith","John","js1","32.5"',
        '"Smith","John","js2","5"',
    ]
    assert with_roster(download, BLACKBOARD)[1][0].endswith('"Username","hw1"')


@slow
def test_a_plain_folder_is_matched_by_any_of_the_rosters_ids(hand_in):
    marks, upload = with_roster(hand_in(["AB1234.ipynb"]), CANVAS)
    assert list(marks) == ["ab1234", "cd5678", "oz1", "sr1"]
    assert [line.rpartition(",")[2] for line in upload[2:]] == ["13", "4", "0", "EX"]


@slow
@pytest.mark.parametrize(
    ("roster", "downloaded", "row", "line"),
    [
        (CANVAS, CANVAS_NAMES[1], "żakola_12400", '"Żak, Ola",12400,003,oz1,B,13'),
        (WORKSHEET, MOODLE_NAMES[1], "ola żak_9", "Participant 9,Ola Żak,-,65"),
    ],
    ids=["Canvas", "Moodle"],
)
def test_an_absent_students_work_can_be_added_under_the_name_of_their_row(
    hand_in, roster, downloaded, row, line
):
    assert with_roster(hand_in([downloaded], [partial()]), roster)[0][row]["total"] == "0"
    marks, upload = with_roster(hand_in([f"{row}.ipynb", downloaded]), roster)
    assert (marks[row]["total"], marks[row]["late"]) == ("65", "")
    assert line in upload


@slow
def test_a_borrowed_id_is_flagged_and_a_part_total_is_not_uploaded(hand_in):
    download = hand_in(books=[right(), right(q2_answer="Mine.")])
    marks, upload = with_roster(download, CANVAS)
    assert "'ab1234' disagrees with the roster, which has cd5678" in marks[OTHER_JOHN]["notes"]
    assert f"also used by {OTHER_JOHN}" in marks[JOHN]["notes"]
    assert OTHER_JOHN not in feedback(download, JOHN)
    assert upload[3].endswith(",A,4")


@slow
@pytest.mark.parametrize(
    ("roster", "options", "message"),
    [
        ("name,mark\na,1\n", [], "is not a gradebook"),
        (WORKSHEET, [], "no submission belongs to anyone"),
        (CANVAS.replace("12399", "12345"), [], "line 5: 12345 is listed twice"),
        (CANVAS.replace("12399", "1.2E+04"), [], "line 5: the student's id"),
        (CANVAS.replace("20.00", ""), [], "how many points"),
        (CANVAS.replace("Homework 10", "HW1 resit"), [], "name one column"),
        (CANVAS, ["--column", "Essay"], r"It has: Homework 1 \(71\); Homework 10 \(72\)$"),
    ],
)
def test_a_wrong_roster_is_refused(hand_in, roster, options, message):
    with pytest.raises(ValueError, match=message):
        with_roster(hand_in(), roster, *options)


def table(lines):
    return list(csv.DictReader(lines))


def returned(download):
    with zipfile.ZipFile(graded(download) / "feedback.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@slow
def test_a_proof_in_a_second_file_waits_for_the_marker(hand_in):
    names = [CANVAS_NAMES[0], f"{JOHN}_67899_q2 by hand.pdf"]
    marks, upload = with_roster(download := hand_in(names, [right(), b"proof"]), CANVAS)
    assert [marks[JOHN][key] for key in ("q2", "q7", "total")] == ["", "", ""]
    assert "q2 by hand.pdf" in marks[JOHN]["notes"] and upload[2].endswith(",A,")
    listing = nbformat.read(graded(download) / "written.ipynb", 4).cells[-1].source
    assert (graded(download) / unquote(listing.rpartition("(")[2][:-1])).read_bytes() == b"proof"
    for mark in (18, 0):
        edit(graded(download) / "written.csv", f"{JOHN},,", f"{JOHN},{mark},")
    assert grade(download)[JOHN]["total"] == "83"
    assert grade(hand_in(names, [right(), b"a better proof"]))[JOHN]["q2"] == ""


@slow
def test_what_cannot_be_graded_leaves_the_exported_mark(hand_in):
    names = [CANVAS_NAMES[0], f"{OTHER_JOHN}_70000_hw1.pdf", "żakola_12400_70001_hw1.ipynb"]
    marks, upload = with_roster(download := hand_in(names, [right(), b"%PDF", b"{"]), CANVAS)
    assert [line.rpartition(",")[2] for line in upload[2:5]] == ["13", "4", ""]
    assert "exported mark of 4.00 is kept" in marks[OTHER_JOHN]["notes"]
    assert "0 out of" not in feedback(download, OTHER_JOHN)
    override(download, f"{OTHER_JOHN},total,50,Read the PDF")
    edit(
        graded(download) / "marks.csv",
        "żakola_12400,0,0,0,0,0,0,0,0,0,",
        "żakola_12400" + ",0" * 10,
    )
    upload = with_roster(download, CANVAS)[1]
    assert [line.rpartition(",")[2] for line in upload[2:5]] == ["13", "10", "0"]


@slow
@pytest.mark.parametrize(
    ("status", "mark"),
    [
        ("No submission - Extension granted until: Friday", ""),
        ("No submission - Assignment is overdue by: 1 day - Extension granted until: Friday", "0"),
        ("Submitted for grading", ""),
    ],
)
def test_a_student_whose_work_is_awaited_gets_no_zero(hand_in, status, mark):
    roster = WORKSHEET.replace("No submission - Assignment is overdue by: 1 day", status)
    marks, upload = with_roster(download := hand_in(MOODLE_NAMES), roster)
    assert upload[3] == f"Participant 9,Ola Żak,-,{mark}"
    assert (status in marks["ola żak_9"]["notes"]) == (not mark)
    assert "## q1" not in feedback(download, "ola żak_9")


@slow
@pytest.mark.parametrize("prefix", [JOHN, "anon_Xk3pQ"])
def test_canvas_gets_feedback_of_the_type_and_under_the_number_of_an_upload(
    hand_in, tmp_path, prefix
):
    own = zipped(tmp_path / "own.zip", {"hw1.ipynb": partial()}).read_bytes()
    names = [f"{prefix}_5_hw1.ipynb", "b_LATE_2_6_work.zip", "c_3_7_hw1.ipynb"]
    grade(download := hand_in(names, [right(), own, right(q2_answer="Not marked yet.")]))
    members = returned(download)
    assert set(members) == {f"{prefix}_5_feedback.ipynb", "b_2_6_feedback.zip"}
    book = nbformat.reads(members[f"{prefix}_5_feedback.ipynb"], 4)
    nbformat.validate(book)
    assert book.cells[0].source == feedback(download, prefix.lower())
    inner = zipfile.ZipFile(io.BytesIO(members["b_2_6_feedback.zip"])).read("feedback.ipynb")
    assert json.loads(inner)["cells"][0]["source"] == feedback(download, "b_2")


@slow
def test_an_anonymous_download_with_a_roster_is_refused_for_that_reason(hand_in):
    with pytest.raises(ValueError, match=r"is anonymous.*Leave out --roster"):
        with_roster(hand_in(["anon_Xk3pQ_7700001_hw1.ipynb"]), CANVAS)


@slow
def test_moodle_gets_comments_and_files_and_keeps_what_the_marker_typed(hand_in):
    roster = WORKSHEET.replace(",Feedback\n", ",Feedback comments\n")
    download = hand_in(MOODLE_NAMES)
    comments = [row["Feedback comments"] for row in table(with_roster(download, roster)[1])]
    assert comments[0].startswith("Keep me<p>") and "<p>Total: 65 out of 100.</p>" in comments[0]
    assert "<code>&lt;lambda&gt;()</code>" in comments[1]
    name = "Participant_8_assignsubmission_file_feedback.html"
    assert returned(download)[name].decode().endswith(comments[1])

    exported_again = roster.replace("Keep me", f'"{comments[0]} And me"')
    again = table(with_roster(download, exported_again)[1])[0]["Feedback comments"]
    assert again == comments[0].replace("Keep me", "Keep me And me")
    download = hand_in(MOODLE_NAMES, [right(q2_answer="Not marked yet."), partial()])
    assert table(with_roster(download, roster)[1])[0]["Feedback comments"] == "Keep me"


@slow
def test_moodles_gradebook_and_blackboard_get_feedback_in_their_own_columns(hand_in):
    roster = MOODLE_GRADEBOOK.replace('(Real)"', '(Real)","Assignment: HW1 (Feedback)"')
    rows = table(with_roster(hand_in(MOODLE_NAMES), roster)[1])
    assert "Total: 10 out" in rows[0]["Assignment: HW1 (Feedback)"]

    header = (
        '"Username","HW1 [Total Pts: 100 Score] |88",'
        '"Grading Notes","Notes Format","Feedback to Learner","Feedback Format"'
    )
    roster = f"{header}\njs1,Needs Grading,Private,HTML,,\njs2,Needs Grading,,,Mine,HTML\n"
    download = hand_in(["HW1_js1_attempt_2026-10-02-17-30-00_a.ipynb"])
    upload = with_roster(download, roster)[1]
    assert (upload[0], upload[2]) == (header, '"js2","","","","Mine","HTML"')
    assert upload[1].startswith('"js1","65","Private","HTML","<p><b>Feedback on hw1: js1</b>')
    assert upload[1].endswith('</p>","SMART_TEXT"')


def test_a_comment_starts_no_formula_and_shows_no_guard():
    assert comment("It's x >= 1, -2\n", "").startswith("<p>It&#x27;s x &gt;<wbr>= 1,<wbr> -2</p>")


@slow
def test_overrides_survive_regrading(hand_in):
    grade(download := hand_in(books=[right(q2_answer="Mine."), partial()]))
    override(
        download,
        f"{JOHN},q2,12,Seen on paper",
        f'{OTHER_JOHN.upper()},Q3,"7,5",A slip of the pen',
        f"{OTHER_JOHN},total,15,Late",
    )
    for _ in range(2):
        marks = grade(download)
        assert (marks[JOHN]["total"], marks[JOHN]["to_mark"]) == ("77", "0")
        assert [marks[OTHER_JOHN][key] for key in ("q3", "code", "total")] == ["7.5", "17.5", "15"]
    assert "q3: 7.5 out of 10\n\nSet by the marker: A slip" in feedback(download, OTHER_JOHN)
    override(download)
    assert grade(download)[OTHER_JOHN]["total"] == "10"
    assert not (graded(download) / "kept").exists()


@slow
@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{JOHN},q3,5,", "give a reason"),
        (f"{JOHN},q3,11,Why not", "from 0 to 10"),
        (f"{JOHN},q9,1,Why not", "must be one of q1"),
        ("smithjohn,q3,1,Why not", "no one student is called 'smithjohn'"),
    ],
)
def test_a_bad_override_is_refused(hand_in, line, message):
    override(download := hand_in(), line)
    with pytest.raises(ValueError, match=f"line 2: .*{message}"):
        grade(download)


@slow
def test_what_is_typed_into_a_generated_file_is_not_lost(hand_in):
    grade(download := hand_in())
    folder = graded(download)
    edit(
        folder / "marks.csv",
        f"{OTHER_JOHN},10,0,0,0,0,0,0,10,0,10",
        f"{OTHER_JOHN},10,0,4,0,0,0,0,14,0,14",
    )
    edit(folder / "marks.csv", "Handed in late.", "Had an extension.")
    edit(folder / "feedback" / f"{JOHN}.md", "Correct.", "Lovely.")
    edit(folder / "written.ipynb", "Model answer", "My scheme")
    for _ in range(2):
        assert grade(download)[OTHER_JOHN]["total"] == "14"
    assert [row["question"] for row in rows(folder / "overrides.csv")] == ["q3"]
    kept = [path.read_text("utf-8") for path in folder.glob("kept/**/*.*")]
    assert len(kept) == 3
    assert all(words in "".join(kept) for words in ("an extension", "Lovely.", "My scheme"))


@slow
@pytest.mark.parametrize(("encoding", "comment"), [("cp1250", "Błąd"), ("cp1251", "Хорошо")])
def test_a_comment_survives_a_late_submission(hand_in, encoding, comment):
    books = [right(q2_answer="Mine."), partial(q2_answer="Late.")]
    grade(download := hand_in(books=books[:1]))
    edit(graded(download) / "written.csv", ",,20,,", f",9,20,{comment},", encoding)
    for _ in range(2):
        assert grade(hand_in(books=books))[JOHN]["total"] == "74"
    assert comment in feedback(download, JOHN)
    assert [row["comment"] for row in rows(graded(download) / "written.csv", encoding)] == [
        comment,
        "",
    ]


@slow
def test_a_mark_typed_into_the_table_joins_overrides_that_are_in_a_code_page(hand_in):
    grade(download := hand_in([CANVAS_NAMES[0], "żakola_12400_7_hw1.ipynb"]))
    reasons = f"student;question;mark;reason\n{JOHN};total;60;Spóźnienie\n"
    (graded(download) / "overrides.csv").write_text(reasons, "cp1250")
    edit(graded(download) / "marks.csv", "żakola_12400,10,0,0", "żakola_12400,10,0,4")
    for _ in range(2):
        assert [row["total"] for row in grade(download).values()] == ["60", "14"]


@slow
def test_written_marks_follow_a_row_that_is_renamed(hand_in):
    books = [right(q2_answer="Mine."), partial(q2_answer="Late.")]
    grade(download := hand_in(books=books[:1]), "--id-pattern", "^([^_]+)")
    edit(graded(download) / "written.csv", "smithjohn,,20", "smithjohn,9,20")
    marks = grade(hand_in(books=books))
    assert (marks[JOHN]["q2"], marks[OTHER_JOHN]["q2"]) == ("9", "")
    assert sorted(path.stem for path in graded(download).glob("feedback/*")) == list(marks)


@slow
def test_the_same_words_from_two_students_get_a_row_each(hand_in):
    book = right(q2_answer="I do not know.")
    grade(hand_in(["ab1234.ipynb"], [book]))
    grade(download := hand_in(["ab1234.ipynb", "ab1234_7_8_hw1.ipynb"], [book, book]))
    assert [row["student"] for row in rows(graded(download) / "written.csv")] == [
        "ab1234",
        "ab1234_7",
    ]


@slow
def test_the_saved_output_stands_beside_the_answer(hand_in):
    book = right(q7_answer="It climbs.")
    cells = {cell.id: cell for cell in book.cells}
    cells["hw1-setup"].outputs[0].data["text/plain"] = "hw1 for student ab1234"
    cells["hw1-q7-demo"].outputs = [
        new_output("stream", text="I = 9.1\n"),
        new_output("display_data", {"image/png": "iVBOR"}),
    ]
    grade(download := hand_in(books=[book]))
    *_, output, answer = nbformat.read(graded(download) / "written.ipynb", 4).cells
    assert "I = 9.1" in output.source and output.attachments["1.png"] == {"image/png": "iVBOR"}
    assert answer.source == "It climbs."


@slow
@pytest.mark.parametrize("typed", ["Łukasz", "x;=1+1;"])
def test_an_odd_id_stops_no_console_and_starts_no_formula(hand_in, monkeypatch, typed):
    book = right(student_id=f'STUDENT_ID = "{typed}"')
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    download = hand_in(["ab1234.ipynb"], [book])
    assert grade(download)["ab1234"]["code"] == "65"
    assert b"gives the id" in sys.stdout.buffer.getvalue()
    lines = (graded(download) / "marks.csv").read_text("utf-8-sig").splitlines()
    assert not any(cell.startswith("=") for row in csv.reader(lines, delimiter=";") for cell in row)


def test_markup_in_a_message_is_shown_as_it_is():
    assert literal("<lambda>() in __init__: no_wait,\n`rng`, a*b") == (
        "`<lambda>()` in `__init__`: no_wait, `rng`, `a*b`"
    )


@pytest.mark.parametrize(
    "code", ["[0, 1, 1, 0]", "[[0, 1], [1, 0]]", "np.array([0.5, 2])", "[f(1), 2]", "[0, 1)"]
)
def test_a_list_in_a_hint_is_one_piece_of_code(code):
    shown = literal(f"Try {code}, not {code}.")
    assert shown == f"Try `{code}`, not `{code}`."
    assert literal(shown) == shown
    assert comment(shown, "").count(f"<code>{code}</code>") == 2


def test_a_bracket_that_never_closes_does_not_swallow_the_sentence():
    assert literal("'[' was never closed in [1, 2]") == "`'['` was never closed in `[1, 2]`"


def test_every_student_gets_a_feedback_file_that_windows_takes():
    names = {feedback_name(student) for student in ("a?b", "a*b", "a_b", "con", "../x")}
    assert len(names) == 5 and "feedback/a_b.md" in names
    assert not any(part in name[9:] for name in names for part in ("?", "*", "/", "con."))
