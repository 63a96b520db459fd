"""Nothing is dropped or guessed in silence."""

import gzip
import io
import re
import warnings

import openpyxl
import pandas as pd
import pytest

import lecturekit as lk
from lecturekit.own_data.readers import ReadingWarning
from lecturekit.own_data.reading import source
from lecturekit.own_data.reading import workbook as workbooks
from tests.own_data.reading_samples import COUNTS, LOG, SAVED_AS, rows_of, saved, workbook

pytestmark = pytest.mark.filterwarnings("ignore::lecturekit.own_data.readers.ReadingWarning")


def file(content):
    """Rows are written with | between them."""
    return io.BytesIO(content.replace("|", "\n").encode() if isinstance(content, str) else content)


def times(content, **options):
    return [str(stamp) for stamp in lk.read_arrivals(file(content), **options).index]


@pytest.mark.parametrize("bad", ["soon", "", "2024-02-30 10:00", "2024-03-15 25:00", "2024-03-1x"])
@pytest.mark.parametrize("row", [2, 3, 9, 17])
@pytest.mark.parametrize("save", [saved, workbook])
def test_an_unreadable_time_is_reported_wherever_it_is(bad, row, save):
    rows = rows_of(LOG)
    rows[row - 1][0] = bad
    with pytest.raises(ValueError, match=f"row {row + 2}, column 'start': .*{bad or 'empty'}"):
        lk.read_arrivals(file(save([["Calls"], [], *rows])))


@pytest.mark.parametrize("bad", ["many", "-3", "2.5", "inf", "1e30", "12 or so"])
@pytest.mark.parametrize("row", [2, 73, 400])
def test_an_unreadable_count_is_reported_wherever_it_is(bad, row):
    rows = rows_of(pd.concat([COUNTS] * 6))
    rows[row - 1][1] = bad
    with pytest.raises(ValueError, match=f"row {row}, column 'calls': '{bad}'"):
        lk.read_counts(file(saved(rows)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time,name", "needs rows of data"),
        ("01/02/2024 9:00|03/02/2024 9:00", "row 1.*dayfirst=True"),
        ("24/03/11 9:00|24/03/12 9:00|24/03/13 9:00", "year first.*dayfirst="),
        ("13/02/2024 9:00|14/02/2024 9:00|02/15/2024 9:00", "row 3.*02/15/2024.*one order"),
        ("13/02/24 9:00|14/02/24 9:00|31/02/24 9:00", "row 3.*31/02/24"),
        ("2024-01-03 9:00|2024-12-03 9:00|13/03/2024 9:00", "swaps day and month"),
        ("a,b|2024-03-15 9:00,2024-03-15 9:05", "'a', 'b'; choose with time="),
        ("date,in,out|2024-03-15,9:00,9:05", r"time=\('date', 'in'\)"),
        ("12,5|13,25|14,1", "decimal=','"),
        ("name,id|Ann,1|Bo,2", "no column reads as times"),
        ("when,minutes|2024w11,3|2024w12,4", "no column reads as times"),
        ("2024-03-15 9:00 PM|2024-03-15 9:30", "row 2.*AM or PM"),
        ("time|0001-01-01 00:00|2024-03-15 9:00", "row 2.*not a date of the calendar"),
        ("time|2024-03-15 9:00 PM|2024-03-15 9:30 p|2024-03-15 9:40 p", "row 3.*9:30 p"),
        ("time|15.03.2024 09.30|16.03.2024 10.75", "row 3.*not a time of day"),
        ("2024-03-15 13:00 AM", "not a time of day"),
        ("2024-03-1x 9:00|2024-03-15 9:00|2024-03-15 9:30", "row 1"),
        ("soon,4|2024-03-15 9:00,5|2024-03-15 9:30,6", "row 1.*soon"),
        ("time,who|soon,Ann|2024-03-15 9:00,Bo|2024-03-15 9:30,Cy", "row 2.*soon"),
        ("date,time|2024-03-15,9.30|2024-03-15,10.45", "decimal hours or hours and minutes"),
        ("date,time|2024-03-15,morning|2024-03-15,noon", "row 2.*morning"),
        ("time,n|2024-03-15 9:00,1|2024-03-15 9:30,1,5|2024-03-15 9:40,2", "row 3.*more fields"),
        ('time,who|2024-03-15 9:00,Al|2024-03-15 9:10,"Bo|2024-03-15 9:30,Cy', "row 3.*quotation"),
        ('time,who|2024-03-15 9:00,"Al|2024-03-15 9:10,Bo|2024-03-15 9:30,Cy"', "row 2.*quotation"),
        ("date,8,9,10,11|2024-03-15,1,2,3,4", "read_counts"),
        ('{"time": "2024-03-15 9:00"}', "JSON"),
        (bytes(range(256)) * 4, "neither text"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "save it as xlsx"),
        (gzip.compress(saved(rows_of(LOG)), mtime=0)[:-20], "gzip file is damaged"),
        (b"PK\x03\x04 cut short", "workbook is damaged"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_bad_logs(content, message):
    with pytest.raises(ValueError, match=message):
        lk.read_arrivals(file(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,in,out|2024-03-15,1,2", "'in', 'out'; choose with count="),
        ("time,who|2024-03-15 9:00,Al", "read_arrivals"),
        ("date\tn|2024-03-15\t1,234|2024-03-16\t2,500", "decimal="),
        ("date;n|2024-03-15;1.000|2024-03-16;2.000", "decimal="),
        ("date,11:00,12:00,1:00|2024-03-15,1,2,3", "follows 12.*pm_before=7"),
        ("shop,8:00,9:00,10:00|East,1,2,3|West,1,2,3", "column of dates"),
        ("date,8:00,9:00|2024-03-15,1,x|2024-03-16,1,2", "row 2, column '9:00': 'x'"),
    ],
)
def test_bad_counts(content, message):
    with pytest.raises(ValueError, match=message):
        lk.read_counts(file(content))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"time": "when"}, ValueError, "time='when' is not a column.*'start', 'caller'"),
        ({"time": 3}, ValueError, "not a column"),
        ({"time": (0, 1, 2)}, ValueError, "pair"),
        ({"time": 1.5}, TypeError, "name or position"),
        ({"dayfirst": "yes"}, TypeError, "dayfirst"),
        ({"decimal": ";"}, ValueError, "decimal"),
        ({"encoding": "klingon"}, ValueError, "encoding"),
        ({"encoding": "ascii"}, ValueError, "row 2 is not valid ascii"),
        ({"sheet": "data"}, ValueError, "not a workbook"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        lk.read_arrivals(file(saved(rows_of(LOG))), **options)


def test_bad_sources(tmp_path):
    for wrong in (io.StringIO("1\n2"), b"1\n2", None):
        with pytest.raises(TypeError, match="binary mode"):
            lk.read_arrivals(wrong)
    with pytest.raises(ValueError, match="folder"):
        lk.read_arrivals(tmp_path)
    with pytest.raises(FileNotFoundError):
        lk.read_arrivals(tmp_path / "absent.csv")


def test_arguments_settle_what_is_ambiguous():
    assert times("01/02/2024 9:00", dayfirst=True) == ["2024-02-01 09:00:00"]
    assert times("01/02/2024 9:00", dayfirst=False) == ["2024-01-02 09:00:00"]
    assert times("24/03/11 9:00|24/03/12 9:00", dayfirst=False)[1] == "2024-03-12 09:00:00"
    assert times("2024-01-02 9:00", dayfirst=True) == ["2024-01-02 09:00:00"]
    assert times("12,5|13,25", decimal=",") == ["12.5", "13.25"]
    assert lk.read_counts(file("date\tn|2024-03-15\t1,234"), decimal=".").tolist() == [1234]
    with pytest.raises(ValueError, match=r"row 1.*dayfirst=False"):
        times("13/02/2024 9:00", dayfirst=False)


def test_one_late_row_settles_the_order_of_the_whole_column():
    read = times("01/02/2024 9:00|" * 5000 + "13/02/2024 9:00")
    assert set(read) == {"2024-02-01 09:00:00", "2024-02-13 09:00:00"}


def test_several_sheets():
    content = workbook(rows_of(LOG), earlier=rows_of(LOG[:5]))
    with pytest.raises(ValueError, match="sheet='earlier'"):
        lk.read_arrivals(file(content))
    assert len(lk.read_arrivals(file(content), sheet="Earlier")) == 5


def test_the_local_clock_is_kept_across_clock_changes():
    for day in ("2024-03-31", "2024-10-27"):
        starts = pd.date_range(day, periods=6, freq="h", tz="Europe/Berlin")
        content = pd.Series(1, starts, name="n").to_csv().encode()
        local = starts.tz_localize(None)
        assert lk.read_arrivals(file(content)).index.equals(local)
        assert lk.read_counts(file(content)).to_dict() == local.value_counts().to_dict()


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("date,time|2024-03-15,930|2024-03-15,1415", "2024-03-15 09:30:00"),
        ("date,time|2024-03-15,9.5|2024-03-15,14.75", "2024-03-15 09:30:00"),
        ("date,time|45366,0.395833333|45366,0.5", "2024-03-15 09:30:00"),
        ("date|45366.395833333|45366.5", "2024-03-15 09:30:00"),
        ("date,hour,minute|2024-03-15,9,30|2024-03-15,14,0", "2024-03-15 09:30:00"),
        ("date,time,half|2024-03-15,9:30,PM|2024-03-16,12:05,AM", "2024-03-15 21:30:00"),
        ("date time|990201 7:02:47|990202 7:31:45", "1999-02-01 07:02:47"),
        ("date,time,duration|2024-03-15,9:30,0:04:00", "2024-03-15 09:30:00"),
        ("15. März 2024 9:30|1. Okt. 2024 9:30", "2024-03-15 09:30:00"),
        ("2024-03-15 9:30:00.25|2024-03-15 24:00", "2024-03-15 09:30:00.250000"),
        ("9:30|14:15", "9.5"),
    ],
)
def test_rarer_times(content, first):
    assert times(content)[0] == first


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("title", "row 1, above the data: 'Calls by time"),
        ("units", "row 2, above the data"),
        ("empty rows", "rows 3, 4: empty"),
        ("totals row", "row 74: a totals row"),
        ("unlabelled totals", "row 74: a totals row"),
        ("footer", "row 75: below the data"),
        ("two files joined", "row 4: the header again"),
        ("thousands points", "was read as 1"),
        ("xlsx after notes", "skipped 'notes'"),
    ],
)
def test_what_is_skipped_is_made_known(form, note):
    with pytest.warns(ReadingWarning, match=re.escape(note)):
        counts = lk.read_counts(file(SAVED_AS[form](rows_of(COUNTS))))
    assert note in " ".join(counts.attrs["notes"])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("date,lag,n|2024-03-15,0:00:30,4", "time of day from 'lag'"),
        ("date,1,2,3|2024-03-15,4,5,6", "columns 1 to 3 as hours"),
        (
            "time,n|3/15/2024 12:00,4|3/15/2024 1:00,5",
            "no AM or PM. Assumed: the times are as written",
        ),
        ("time,n|2024-03-15T09:00Z,4", "marked as UTC"),
    ],
)
def test_guesses_are_made_known(content, note):
    with pytest.warns(ReadingWarning, match=note):
        lk.read_counts(file(content))


def test_a_missing_first_time_is_not_taken_for_a_header():
    with pytest.warns(ReadingWarning, match="row 1.*n/a"):
        assert times("n/a|1.5|2.5") == ["1.5", "2.5"]


def test_a_clean_file_draws_no_warning():
    with warnings.catch_warnings(action="error"):
        assert lk.read_arrivals(file(saved(rows_of(LOG)) + b"\n\n")).attrs["notes"] == ()


def test_blank_counts_are_not_zeros():
    with pytest.warns(ReadingWarning, match="2 blank count.*rows 3, 4"):
        counts = lk.read_counts(file("date,n|2024-03-15,0|2024-03-16,|2024-03-17,n/a|2024-03-18,4"))
    assert {start.day: n for start, n in counts.items()} == {15: 0, 18: 4}


def test_shared_starts_are_added_but_their_totals_are_not():
    content = "date,way,n|2024-03-15,N,1|2024-03-15,S,2|2024-03-15,Total,3|2024-03-16,N,4"
    with pytest.warns(ReadingWarning, match="(?s)row 4: totals.*3 counts became 2"):
        assert lk.read_counts(file(content)).tolist() == [3, 4]


def test_other_columns_keep_their_meaning():
    content = (
        'time,who,code|2024-03-15 9:00,"two|lines",007|2024-03-15 9:00,NA,1|2024-03-15 9:10,Total,2'
    )
    log = lk.read_arrivals(file(content))
    assert log["who"].tolist() == ["two\nlines", "NA", "Total"]
    assert log["code"].tolist() == ["007", "1", "2"]


def test_too_many_rows_are_refused():
    content = gzip.compress(b"1\n" * 1_000_000) * 21
    with pytest.raises(ValueError, match="limit of 20,000,000 rows; split it"):
        lk.read_arrivals(file(content))


@pytest.mark.parametrize(
    ("module", "limit", "form"),
    [
        (source, "MAX_BYTES", "csv"),
        (source, "MAX_BYTES", "gzip"),
        (source, "MAX_CELLS", "csv"),
        (workbooks, "MAX_UNPACKED_BYTES", "xlsx"),
    ],
)
def test_other_limits(monkeypatch, module, limit, form):
    monkeypatch.setattr(module, limit, 5000)
    with pytest.raises(ValueError, match="limit of 5,000"):
        lk.read_counts(file(SAVED_AS[form](rows_of(pd.concat([COUNTS] * 40)))))


def test_a_stray_far_cell_is_refused_before_the_sheet_is_loaded():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["ZZ100000"] = "time", 1
    book.save(content)
    with pytest.raises(ValueError, match="limit of 50,000,000 cells"):
        lk.read_arrivals(file(content.getvalue()))


@pytest.mark.parametrize("stamps", ["20240113095900\n20240113100000", "202401130959\n202401131000"])
def test_stamps_written_as_one_number_are_times(stamps):
    log = lk.read_arrivals(io.BytesIO(f"time\n{stamps}\n".encode()))
    assert log.index.strftime("%d %b %H:%M").tolist() == ["13 Jan 09:59", "13 Jan 10:00"]


@pytest.mark.parametrize(
    ("name", "noted"), [("Interval Ending", True), ("interval_end", True), ("calendar", False)]
)
def test_a_column_of_interval_ends_draws_a_note(name, noted):
    text = f"{name},calls\n2024-01-01 09:00,5\n2024-01-01 10:00,6\n"
    notes = lk.read_counts(io.BytesIO(text.encode())).attrs["notes"]
    assert any("one interval earlier" in note for note in notes) == noted
