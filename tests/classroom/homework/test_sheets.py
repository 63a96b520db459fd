"""A marker's sheets, as spreadsheets save them."""

import pytest

from lecturekit.classroom._grading.sheets import Sheets

COLUMNS = ("student", "comment")
TYPED = {
    "cp1250": ["Źle, brakuje założeń", "Błąd w (b)", "Dobře", "Chybí důkaz", "Bővebben", "Łukasz"],
    "cp1251": ["Хорошо", "Неверно, см. (b)", "Да", "Добре, але немає"],
    "cp1252": [
        "Naïve; très bien",
        "¿Por qué, señor?",
        "Größe",
        "Blåbær, søt",
        "José, Søren, Michèle",
        "£20 m³ – “ok”",
        "você não põe",
        "così, più, è",
        "cœur, où",
        "Þór Guðrún",
    ],
    "utf-8": ["好：１２\u00a0分", "two\r\nlines", "=1+1", "  spaces  "],
    "utf-8-sig": ["λ"],
    "utf-16": ["Хорошо, λ"],
}


@pytest.mark.parametrize(
    ("encoding", "comment"), [(e, comment) for e in TYPED for comment in TYPED[e]]
)
@pytest.mark.parametrize("separator", ",;\t")
def test_a_comment_is_read_as_typed_and_adding_a_row_leaves_its_bytes(
    tmp_path, encoding, comment, separator
):
    path = tmp_path / "written.csv"
    saved = f'student{separator}comment\r\nab{separator}"{comment}"'.encode(encoding)
    path.write_bytes(saved)
    Sheets(None).append(path, COLUMNS, [{"student": "late", "comment": ""}])
    assert saved in path.read_bytes()
    rows = [row for _, row in Sheets(None).rows(path, COLUMNS)]
    assert rows == [{"student": "ab", "comment": comment}, {"student": "late", "comment": ""}]


def test_a_guessed_code_page_is_reported_and_can_be_corrected(tmp_path):
    path = tmp_path / "written.csv"
    path.write_bytes("student,comment\nab,Točno\n".encode("cp1250"))
    guessing = Sheets(None)
    guessing.append(path, COLUMNS, [{"student": "łukasz", "comment": ""}])
    [remark] = guessing.remarks
    assert "cp1252" in remark and "Toèno" in remark and "--encoding" in remark
    assert Sheets("cp1250").rows(path, COLUMNS)[0][1]["comment"] == "Točno"


def test_a_short_sheet_follows_the_code_page_of_the_markers_other_one(tmp_path):
    sheets = Sheets(None)
    for name, comment in {"written.csv": "Błąd w (b)", "overrides.csv": "Spóźnienie"}.items():
        (tmp_path / name).write_bytes(f"student,comment\nab,{comment}\n".encode("cp1250"))
        assert sheets.rows(tmp_path / name, COLUMNS)[0][1]["comment"] == comment


def test_columns_may_be_moved_and_added_under_a_title(tmp_path):
    path = tmp_path / "written.csv"
    path.write_text("sep=;\nMy marks\n\nComment ;mine;Student\ngood;x;ab\n;;\n")
    Sheets(None).append(path, COLUMNS, [{"student": "=cd", "comment": "new"}])
    assert path.read_text("utf-8-sig").endswith("good;x;ab\n;;\nnew;;'=cd\n")
    assert [line for line, _ in Sheets(None).rows(path, COLUMNS)] == [5, 7]


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (b"student\nab\n", "must keep the columns"),
        (b"student,comment\nab,one, two\n", "line 2: a comment with a comma needs quotes"),
        (b'student,comment\nab,"open\ncd,next\n', "line 2"),
        (b"PK\x03\x04", "save it as CSV"),
    ],
)
def test_a_damaged_sheet_is_refused(tmp_path, saved, message):
    (tmp_path / "written.csv").write_bytes(saved)
    with pytest.raises(ValueError, match=message):
        Sheets(None).rows(tmp_path / "written.csv", COLUMNS)
