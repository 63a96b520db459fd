"""Whose notebook is whose. The downloads are imitations, and no code is run."""

import re
import zipfile

import pytest
from nbformat.v4 import new_output

from lecturekit.classroom._grading import attached, files
from lecturekit.classroom._grading.batch import Download
from tests.classroom.homework.handing_in import MASTER, notebook, zipped

RECEIPT = "Name: {} ({})\r\nAssignment: Homework_1\r\n"
DOWNLOADS = {
    "Canvas": {
        "smithjohn_12345_67890_hw1.ipynb": "ab1",
        "smithjohn_LATE_12399_67891_hw1_2_3_final-1.ipynb": "cd2",
    },
    "anonymous Canvas": {"anon_a1B2c_67890_hw1.ipynb": "ab1", "LATE_anon_x9Y8z_7_hw1.ipynb": "cd2"},
    "Moodle": {
        "John Smith_123456_assignsubmission_file_/hw1.ipynb": "ab1",
        "John Smith_123457_assignsubmission_file/my work/hw1.ipynb": "cd2",
    },
    "flat Moodle": {
        "John Smith_123456_assignsubmission_file_hw1.ipynb": "ab1",
        "John Smith_123457_assignsubmission_file_hw1.ipynb": "cd2",
    },
    "Blackboard": {
        "Homework_1_john_smith_attempt_2026-10-02-17-30-00_hw1.ipynb": "ab1",
        "Homework_1_mary_smith_attempt_2026-10-02-17-31-00_hw1.ipynb": "cd2",
    },
}
STUDENTS = {
    "Canvas": {"smithjohn_12345": "no", "smithjohn_12399": "yes"},
    "anonymous Canvas": {"anon_a1b2c": "no", "anon_x9y8z": "yes"},
    "Moodle": {"john smith_123456": "", "john smith_123457": ""},
    "flat Moodle": {"john smith_123456": "", "john smith_123457": ""},
    "Blackboard": {"john_smith": "", "mary_smith": ""},
}


@pytest.fixture
def collect(tmp_path):
    def collect(contents, pattern=None, unpacked=False):
        books = {
            name: notebook(one) if isinstance(one, str) and ".ipynb" in name else one
            for name, one in contents.items()
        }
        path = zipped(tmp_path / "download.zip", books)
        if unpacked:
            with zipfile.ZipFile(path) as archive:
                archive.extractall(path := tmp_path / "download")
        download = Download(path, MASTER, pattern and re.compile(pattern))
        return {rivals[0].student: rivals[0] for rivals in download.batch}

    return collect


@pytest.mark.parametrize("system", DOWNLOADS)
@pytest.mark.parametrize(
    ("above", "pattern", "unpacked"),
    [("", None, False), ("", None, True), ("a/b/", None, False), ("", "^([^_]+)", True)],
)
def test_namesakes_get_a_row_each_and_their_typed_numbers(
    collect, system, above, pattern, unpacked
):
    contents = {above + name: typed for name, typed in DOWNLOADS[system].items()}
    clutter = {"Grades.csv": "a,b", "desktop.ini": "", "__MACOSX/._x.ipynb": b"", "index.html": ""}
    batch = collect(contents | clutter, pattern, unpacked)
    assert [one.numbers for one in batch.values()] == ["ab1", "cd2"]
    assert [one.late for one in batch.values()] == list(STUDENTS[system].values())
    assert pattern or list(batch) == list(STUDENTS[system])


def test_the_latest_attempt_counts_even_if_it_is_shorter(collect):
    long, stem = notebook("a", q2_answer="Long. " * 50), "HW 1_a_b_attempt_2026-10-0{}-09-00-00"
    canvas = {"x_1_999_hw1.ipynb": long, "x_LATE_1_1000_hw1-1.ipynb": "a", "x_1_1001_a.pdf": b""}
    [chosen] = collect(canvas).values()
    assert (chosen.file, chosen.late) == ("x_LATE_1_1000_hw1-1.ipynb", "yes")
    assert "later attempt" not in str(chosen.notes)

    blackboard = {
        f"{stem.format(1)}_z.ipynb": long,
        f"{stem.format(2)}_a.ipynb": "a",
        f"{stem.format(2)}.txt": RECEIPT.format("Zoë Li", "a_b"),
        f"{stem.format(3)}_blank.ipynb": notebook("a", answered=[]),
    }
    chosen = collect(blackboard)["a_b"]
    assert (chosen.name, chosen.attempt.submitted) == ("Zoë Li", "2026-10-02 09:00:00")
    assert "A later attempt holds no work that could be graded." in chosen.notes


def test_a_file_named_after_the_row_replaces_the_downloaded_one(collect):
    [chosen] = collect({"x_LATE_1_5_hw1.ipynb": "old", "x_1.ipynb": "new"}).values()
    assert (chosen.numbers, chosen.attempt.account.user, chosen.late) == ("new", "1", "")


def test_a_student_with_no_notebook_still_has_a_row(collect):
    batch = collect({"a_1_5_hw1.ipynb": "a", "b_2_text.html": "", "c_LATE_3_6_hw1.pdf": b""})
    assert list(batch) == ["a_1", "b_2", "c_3"]
    assert batch["c_3"].notes[:2] == ("Not graded: no notebook was handed in.", "Handed in late.")


BLACKBOARD = "HW_a_attempt_2026-10-02-09-00-00"


@pytest.mark.parametrize("unpacked", [False, True])
@pytest.mark.parametrize("in_own_zip", [False, True])
@pytest.mark.parametrize(
    ("book", "other"),
    [
        ("a_1_5_{}", "a_1_6_{}"),
        ("A_7_assignsubmission_file/{}", "A_7_assignsubmission_file/figs/{}"),
        ("A_7_assignsubmission_file_{}", "A_7_assignsubmission_file_{}"),
        (BLACKBOARD + "_{}", BLACKBOARD + "_{}"),
        ("a/{}", "a/figs/{}"),
        ("a.{}", "A_{}"),
    ],
)
def test_other_files_are_found_on_every_system(
    collect, tmp_path, book, other, in_own_zip, unpacked
):
    text = '![](figs/My%20Q2.png "Mine") <img src="My Q2.png"> ![](lost.png) ![](https://a.b/c.png)'
    work = notebook("a", q2_answer=text)
    if in_own_zip:
        own = {"hw1.ipynb": work, "figs/My Q2.png": b"picture", "proof.pdf": b"proof"}
        contents = {
            book.format("zip" if book == "a.{}" else "all.zip"): zipped(
                tmp_path / "own", own
            ).read_bytes()
        }
    else:
        contents = {book.format("ipynb" if book == "a.{}" else "hw1.ipynb"): work}
        contents |= {other.format("My Q2.png"): b"picture", other.format("proof.pdf"): b"proof"}
    [one] = collect(contents, unpacked=unpacked).values()
    picture, proof = sorted(one.beside, key=lambda file: file.read_bytes())
    assert (picture.read_bytes(), proof.read_bytes()) == (b"picture", b"proof")
    assert proof.name in one.notes[-2] and one.notes[-1].endswith("not handed in: lost.png.")
    link = attached.link(one, picture)
    assert attached.relinked(one, text).startswith(
        f'![]({link} "Mine") <img src="{link}"> ![](lost'
    )


@pytest.mark.parametrize(
    ("typed", "count"), [("There is no student submission text data.", 0), ("My proof.", 1)]
)
def test_a_receipt_is_passed_on_only_if_the_student_typed_in_it(collect, typed, count):
    fields = f"Submission Field:\r\n{typed}\r\n\r\nComments:\r\nThere are no student comments."
    receipt = RECEIPT.format("A", "a") + fields
    [one] = collect({f"{BLACKBOARD}_hw1.ipynb": "a", f"{BLACKBOARD}.txt": receipt}).values()
    assert [file.read_bytes().decode() for file in one.beside] == [fields] * count


def test_a_notebook_is_found_in_a_students_zip_and_under_a_browsers_name(collect, tmp_path):
    own = zipped(tmp_path / "own.zip", {"work/hw1.ipynb": notebook("ab1")}).read_bytes()
    batch = collect({"ab1.zip": own, "cd2.ipynb.json": "cd2", "ef3.txt": notebook("ef3")})
    assert [(student, bool(one.work)) for student, one in batch.items()] == [
        ("ab1", True),
        ("cd2", True),
        ("ef3", True),
    ]


def test_a_shared_or_missing_id_is_flagged_and_no_classmate_is_named_to_a_student(collect):
    batch = collect({"a_1_5_x.ipynb": "ab1", "b_2_6_x.ipynb": " AB1", "c_3_7_x.ipynb": ""})
    assert batch["a_1"].flags == ("The id 'ab1' is also used by b_2.",)
    assert batch["b_2"].flags == ("The id 'ab1' is also used by a_1.",)
    assert batch["a_1"].notes == ()
    assert batch["c_3"].numbers == ""
    assert "practice numbers" in batch["c_3"].notes[0]


@pytest.mark.parametrize(
    "sources",
    [
        {"student_id": "# STUDENT_ID = 'x'\nSTUDENT_ID: str = ''\nSTUDENT_ID='AB1'  # mine"},
        {"student_id": "%matplotlib inline\nimport math; STUDENT_ID = 'ab1'"},
        {"student_id": "STUDENT_ID = “ab1”"},
        {"student_id": "STUDENT_ID = ab1"},
        {"setup": MASTER.source("setup").replace("STUDENT_ID", '"ab1"')},
        {"student_id": None, "setup": 'STUDENT_ID = "ab1"\n' + MASTER.source("setup")},
    ],
)
def test_the_typed_id_is_found(collect, sources):
    assert collect({"a_1_5_x.ipynb": notebook("", **sources)})["a_1"].numbers == "ab1"


def test_an_id_that_is_computed_is_taken_from_the_saved_output(collect):
    book = notebook("", student_id="STUDENT_ID = input()")
    book.cells[3].outputs = [new_output("execute_result", {"text/plain": "hw1 for student ab1"})]
    assert collect({"a_1_5_x.ipynb": book})["a_1"].numbers == "ab1"


@pytest.mark.parametrize(
    ("contents", "students"),
    [
        ({"all/ab1.ipynb": "ab1", "all/cd2.ipynb": ""}, ["ab1", "cd2"]),
        ({"all/ab1/x.ipynb": "", "all/cd2/x.ipynb": ""}, ["ab1", "cd2"]),
        ({f"{s}/{s}{k}.ipynb": f"{s}{k}" for s in "ab" for k in "12"}, ["a1", "a2", "b1", "b2"]),
        ({"ab1/one.ipynb": "ab1", "ab1/two.ipynb": "ab1"}, ["ab1"]),
        ({"ab1/hw_1_2_x.ipynb": "ab1", "cd2/ab1.ipynb": "ab1"}, ["ab1", "cd2"]),
    ],
)
def test_plain_folders_give_the_numbers_by_name_at_any_depth(collect, contents, students):
    assert {s: one.numbers for s, one in collect(contents).items()} == {s: s for s in students}


@pytest.mark.parametrize(
    ("contents", "pattern", "students"),
    [
        ({f"{s}.ipynb": s for s in ("c_24_1_a", "c_24_2_a")}, None, ["c_24_1_a", "c_24_2_a"]),
        ({"hw1_26_10_a.ipynb": "a", "hw1_26_11_b.ipynb": "b"}, "_([a-z])$", ["a", "b"]),
        ({"h_26_10_a.ipynb": "x", "h_26_10_b.ipynb": "y"}, None, ["h_26_10_a", "h_26_10_b"]),
        ({f"h_1_{k}_a.ipynb": k for k in "123"}, None, ["h_1_1_a", "h_1_2_a", "h_1_3_a"]),
    ],
)
def test_plain_names_that_look_like_canvass_are_not_merged(collect, contents, pattern, students):
    batch = collect(contents, pattern)
    assert {s: one.numbers for s, one in batch.items()} == {s: s for s in students}


def test_an_id_that_changes_between_attempts_is_flagged(collect):
    [chosen] = collect({"x_1_5_hw1.ipynb": "ab", "x_1_6_hw1-1.ipynb": "ab1"}).values()
    assert chosen.numbers == "ab1"
    assert "These give different ids: ab, ab1." in chosen.flags


def test_a_pattern_that_finds_the_students_ids_still_gives_their_numbers(collect):
    stem = "HW_{}_attempt_2026-10-02-09-00-00_x.ipynb"
    batch = collect({stem.format("ab1"): "ab1", stem.format("cd2"): "ab1"}, "_([^_]+)_attempt")
    assert {s: one.numbers for s, one in batch.items()} == {"ab1": "ab1", "cd2": "cd2"}


def test_two_students_under_one_name_stop_the_run(collect):
    with pytest.raises(ValueError, match=r"would all be graded as 'smith'.*ab1, cd2"):
        collect({"smith_a.ipynb": "ab1", "smith_b.ipynb": "cd2"}, "^([^_]+)")


@pytest.mark.parametrize("name", ["../a.ipynb", "/a.ipynb", "b\\..\\..\\a.ipynb", "C:/a.ipynb"])
def test_a_name_that_leaves_the_zip_is_refused(collect, name):
    with pytest.raises(ValueError, match="points outside the zip"):
        collect({name: "a"})


def test_the_size_limits(collect, monkeypatch):
    contents = {"a.ipynb": "a", "b.ipynb": b" " * 3_000_000}
    monkeypatch.setattr(files, "LARGEST_MEMBER", 1_000_000)
    assert "larger than 1 MB" in collect(contents)["b"].notes[0]
    monkeypatch.setattr(files, "LARGEST_ZIP", 2_000_000)
    with pytest.raises(ValueError, match="unpacks to more than 2 MB"):
        collect(contents)


def test_a_damaged_zip(tmp_path):
    path = zipped(tmp_path / "in.zip", {"a.ipynb": notebook("a"), "b.ipynb": notebook("b")})
    whole = path.read_bytes()
    path.write_bytes(whole[:100] + bytes(50) + whole[150:])
    [damaged], [sound] = Download(path, MASTER, None).batch
    assert "damaged" in damaged.notes[0] and sound.work
    path.write_bytes(whole[:-30])
    with pytest.raises(ValueError, match="nor a complete zip"):
        Download(path, MASTER, None)
