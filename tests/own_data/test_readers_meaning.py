"""What a row and a number mean: read from the evidence, or asked, with advice that works."""

import ast
import datetime as dt
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lecturekit as lk
from lecturekit.own_data.reading import stamps
from tests.own_data.reading_samples import workbook

pytestmark = pytest.mark.filterwarnings("ignore::lecturekit.own_data.readers.ReadingWarning")

OVER_NOON = "10:00|11:00|11:45|12:30|1:15|2:00|3:00"
GAPS = [3.5, 0.4, 1.1, 9.6, 0.2, 2.0, 0.7, 5.5, 1.3, 0.7]


def file(content):
    """Rows are written with | between them."""
    return io.BytesIO(content.replace("|", "\n").encode() if isinstance(content, str) else content)


def times(content, **options):
    return [str(stamp) for stamp in lk.read_arrivals(file(content), **options).index]


def advice(message):
    """The arguments that a message spells out, as a reader would copy them."""
    found = re.findall(r"(\w+)=('[^']*'|\([^)]*\)|True|False|\d+)", str(message))
    return [{name: ast.literal_eval(value)} for name, value in found]


@pytest.mark.parametrize(
    ("content", "lasts"),
    [
        ("date,time|240611,10:05|240611,10:20", ["2011-06-24", "2024-06-11"]),
        ("time|05/06/2024 9:00", ["2024-06-05", "2024-05-06"]),
        ("date,time|2024-06-11,9.30|2024-06-11,10.45", ["10:27:00", "10:45:00"]),
        ("date,time|2024-06-11,32400|2024-06-11,36030", ["2024-06-11 10:00:30"]),
        ("date,time|2024-06-11,090042|2024-06-11,141505", ["14:15:05"]),
        ("date,time|2024-06-11,081542|2024-06-11,082000", ["08:20:00", "22:46:40"]),
        ("date,time|2024-06-11,570|2024-06-11,975", ["16:15:00", "00:16:15"]),
        ("time|05:10|21:40|47:30", ["00:47:30"]),
        ("x|" + "|".join(map(str, GAPS)), ["25.0", "9.6"]),
        ("gap|1:30|0:45", ["00:02:15", "02:15:00"]),
        ("closed,opened|2024-06-11 9:40,2024-06-11 9:10", ["09:10", "09:40"]),
    ],
)
def test_each_piece_of_advice_leads_to_its_reading(content, lasts):
    with pytest.raises(ValueError, match="choose with") as error:
        times(content)
    for arguments, last in zip(advice(error.value), lasts, strict=True):
        assert last in times(content, **arguments)[-1]


@pytest.mark.parametrize(
    ("numbers", "first"),
    [
        ("45454.375|45455.5", "2024-06-11 09:00:00"),
        ("1718096400|1718096460", "2024-06-11 09:00:00"),
        ("1718096400123000|1718096460000000", "2024-06-11 09:00:00.123000"),
        ("1718096400123000000|1718096460000000000", "2024-06-11 09:00:00.123000"),
        ("1718096400123|1718096460000", "2024-06-11 09:00:00.123000"),
    ],
)
def test_disguised_dates_stay_numbers_with_advice_that_reads_them(numbers, first):
    log = lk.read_arrivals(file(f"stamp|{numbers}"))
    assert log.index.tolist() == list(map(float, numbers.split("|")))
    assert times(f"stamp|{numbers}", **advice(log.attrs["notes"][0])[0])[0] == first


@pytest.mark.parametrize("name", ["interarrival", "Gap (min)", "time since last", "TimeBetween"])
def test_gaps_are_added_up(name):
    content = f"n,{name}|" + "|".join(f"{i},{gap}" for i, gap in enumerate(GAPS, 1))
    for options in ({}, {"time": name}):
        assert lk.read_arrivals(file(content), **options).index.tolist() == pytest.approx(
            np.cumsum(GAPS)
        )
    assert times(content, unit="minutes")[-1] == "1970-01-01 00:25:00"
    assert times(content, time=name, gaps=False)[-1] == "9.6"


def test_gaps_give_way_to_times_and_start_again_each_day():
    assert times("gap,arrival time|4,4|1,5") == ["4.0", "5.0"]
    assert times("date,gap (min)|2024-06-11,4|2024-06-11,1|2024-06-12,2")[1:] == [
        "2024-06-11 00:05:00",
        "2024-06-12 00:02:00",
    ]
    assert times("n,gap|1,|2,3|3,1") == ["0.0", "3.0", "4.0"]
    with pytest.raises(ValueError, match=r"row 3.*negative"):
        times("gap|1|-2")


def test_a_given_unit_wins_over_a_name():
    assert times("date|45454.375")[0] == "2024-06-11 09:00:00"
    assert times("date|45454", unit="seconds")[0] == "1970-01-01 12:37:34"
    assert times("time (mm:ss)|02:30", unit="hours")[0] == "1970-01-01 02:30:00"


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (
            "# site: gate|# date: Tue Jun 11, 2024 at 09:00:00|32410.5 a|32500 b",
            {"unit": "seconds"},
            ["2024-06-11 09:00:10.500000", "2024-06-11 09:01:40"],
        ),
        ("# time size|1.5 7|2.5 8", {}, ["1.5", "2.5"]),
        (
            "Exported,2024-06-30||time,who|9:30,Al|9:45,Bo|10:00,Cy|10:15,Di",
            {},
            ["9.5", "9.75", "10.0", "10.25"],
        ),
        (
            '10.0.0.1 - al [11/Jun/2024:09:00:01 +0100] "GET /a, b" 200 5 "say \\"hi"'
            '|10.0.0.2 - - [11/Jun/2024:09:02:00 +0100] "-" 400 -',
            {},
            ["2024-06-11 09:00:01", "2024-06-11 09:02:00"],
        ),
        ("[2024-06-11 09:00:01] up|[2024-06-11 09:02:00] a b c", {}, ["09:00:01", "09:02:00"]),
        ("at,desk|13.06.2024 9.05,A|13.06.2024 14.30.15,B", {}, ["09:05:00", "14:30:15"]),
        ("at|2024-06-13 9.05 am|2024-06-13 2.30 pm", {}, ["09:05:00", "14:30:00"]),
        (
            "date,time|2024-06-11,9:00|,9:30|2024-06-12,8:00|,8:10",
            {},
            ["11 09:00:00", "11 09:30:00", "12 08:00:00", "12 08:10:00"],
        ),
        ("Day,time|1,9:30|1,9:40|2,9:10", {}, ["01 09:30:00", "01 09:40:00", "02 09:10:00"]),
        (f"time|{OVER_NOON}", {}, ["10.0", "11.0", "11.75", "12.5", "13.25", "14.0", "15.0"]),
        ("date,time|2024-06-11,12:30|2024-06-11,1:15", {}, ["01:15:00", "12:30:00"]),
        ("date,time|2024-06-11,12:30|2024-06-12,1:15", {}, ["12:30:00", "01:15:00"]),
        (
            "date,hour|2024-06-11,11|2024-06-11,12|2024-06-11,1",
            {"pm_before": 2},
            ["11:00:00", "12:00:00", "13:00:00"],
        ),
        ("time|1:15|3:40", {"pm_before": 7}, ["13.25", "15.666666666666666"]),
        ("time|6:30 AM|9:00 AM", {"pm_before": 7}, ["6.5", "9.0"]),
        ("date,hour,half|2024-06-11,9,AM|2024-06-11,2,PM", {}, ["09:00:00", "14:00:00"]),
        ("date,time,shift|2024-06-11,11:30,PM|2024-06-11,14:00,PM", {}, ["11:30:00", "14:00:00"]),
        ("time,a,b,c,d|11:30,AM,to,12:00,PM|1:00,PM,to,1:30,PM", {}, ["11.5", "13.0"]),
        ("date,time,hour band|2024-06-11,9:30,9-10", {}, ["2024-06-11 09:30:00"]),
        ("time|842|1405", {"unit": "hhmm"}, ["08:42:00", "14:05:00"]),
        ("date,time|110624,9:30", {"dayfirst": True}, ["2024-06-11 09:30:00"]),
        ("date,time|180624,9:30", {}, ["2024-06-18 09:30:00"]),
    ],
)
def test_ordinary_forms(content, options, expected):
    for read, end in zip(times(content, **options), expected, strict=True):
        assert read.endswith(end)


@pytest.mark.parametrize(
    "content",
    [
        "time (mm:ss)|00:45|19:30",
        "time|00:45.0|19:30.0",
        workbook([["time, mm:ss"], [dt.time(0, 45)], [dt.time(19, 30)]]),
        workbook([["time, mm:ss"], [dt.time(0, 0, 45)], [dt.time(0, 19, 30)]]),
    ],
    ids=["named", "with tenths", "typed into a sheet", "formatted in a sheet"],
)
def test_a_stopwatch(content):
    assert 3600 * lk.read_arrivals(file(content)).index.to_numpy() == pytest.approx([45, 1170])


def test_weekdays_are_days_and_come_round_again():
    rows = [f"{day},9:{minute}" for day in ("Thu", "Friday", "THU") for minute in (10, 20, 30)]
    index = lk.read_arrivals(file("|".join(["day,time", *rows]))).index
    assert index.day_name().tolist()[::3] == ["Thursday", "Friday", "Thursday"]
    assert (index[6] - index[0]).days == 7


def test_a_blank_among_repeated_dates_is_not_carried_down():
    with pytest.raises(ValueError, match="row 4"):
        times("date,time|2024-06-11,9:00|2024-06-11,9:10|,9:20|2024-06-12,9:00")


@pytest.mark.parametrize("spaces", [" ", "      "])
@pytest.mark.parametrize("row", [5, 250])
def test_a_tab_lost_to_spaces(row, spaces):
    lines = [f"{i}\tAB\t19990611\t9:{i // 6:02}:{i % 6}0\tX" for i in range(300)]
    whole = lk.read_arrivals(file("|".join(["n\ttype\tdate\ttime\twho", *lines])))
    lines[row] = lines[row].replace("\t", spaces, 1)
    log = lk.read_arrivals(file("|".join(["n\ttype\tdate\ttime\twho", *lines])))
    pd.testing.assert_frame_equal(log, whole)
    assert len(log) == 300


def test_intervals_spread_over_cells_under_a_date():
    counts = lk.read_counts(
        file(
            "Date:,6/13/2024|Skill:,Sales|Time,,,Speed,Calls|Totals,,,:20,18"
            "|11:30,-,12:00PM,:05,5|12:30,-,1:00PM,:31,6|1:00,-,1:30PM,:09,7"
        )
    )
    starts = pd.to_datetime([f"2024-06-13 {clock}" for clock in ("11:30", "12:30", "13:00")])
    assert counts.to_dict() == dict(zip(starts, (5, 6, 7), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "Day,Hour,Guests|Mon,8,1|Mon,9,3|Mon,10,8|Tue,8,2|Tue,9,5|Tue,10,0",
        "day,8:00,9:00,10:00|Mon,1,3,8|Tue,2,5,0",
    ],
)
def test_counts_by_weekday_and_hour(content):
    assert lk.day_table(lk.read_counts(file(content))).to_numpy().tolist() == [[1, 3, 8], [2, 5, 0]]


def test_parts_of_the_date_are_not_counts():
    content = "date,Year,Week,Guests|2024-06-11,2024,24,7|2024-06-12,2024,24,9"
    assert lk.read_counts(file(content)).tolist() == [7, 9]
    with pytest.raises(ValueError, match="count='visitors' or count='rain'"):
        lk.read_counts(file("date,rain,visitors|2024-06-11,3,7"))


def test_a_log_that_looks_like_counts_draws_a_note():
    content = "interval,calls|2024-06-11 9:00,30|2024-06-11 9:30,41"
    with pytest.warns(lk.ReadingWarning, match="'calls'.*read_counts"):
        lk.read_arrivals(file(content))


def test_one_row_for_each_value_is_the_earliest():
    content = "ticket,event,time|A,shut,9:50|A,open,9:00|B,open,9:10|B,shut,9:20|C,open,9:30"
    with pytest.warns(lk.ReadingWarning, match="one_per='ticket'"):
        lk.read_arrivals(file(content))
    log = lk.read_arrivals(file(content), one_per="Ticket")
    assert log["ticket"].tolist() == ["A", "B", "C"]
    assert set(log["event"]) == {"open"}


def test_blank_text_stays_missing():
    log = lk.read_arrivals(file("time,who|9:00,Al|9:10,"))
    assert log["who"].isna().tolist() == [False, True]


def test_times_filled_down_a_sheet_make_a_day_table():
    starts = pd.date_range("2024-01-01", periods=96, freq="30min")
    drifted = starts + pd.to_timedelta(np.arange(96) // -40, "ms")
    counts = lk.read_counts(file(workbook([["start", "calls"], *([t, 2] for t in drifted)])))
    assert counts.index.tolist() == starts.tolist()
    assert lk.day_table(counts).shape == (2, 48)


def test_times_of_day_survive_a_default_integer_of_32_bits(monkeypatch):
    class Narrow:
        def __getattr__(self, name):
            return getattr(np, name)

        def full(self, shape, value, dtype=np.int32):
            return np.full(shape, value, dtype)

    monkeypatch.setattr(stamps, "np", Narrow())
    assert times("2024-06-11 17:45") == ["2024-06-11 17:45:00"]


def sheet_with(change):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [["start", "calls"], *([dt.datetime(2024, 6, 11, h), h] for h in range(9, 14))]:
        book.active.append(row)
    change(book)
    book.save(content)
    return file(content.getvalue())


def test_hidden_sheets_are_read_only_by_name():
    def hide_a_copy(book):
        copy = book.copy_worksheet(book.active)
        copy.title, copy.sheet_state, copy["B2"] = "lookup", "hidden", 0

    assert lk.read_counts(sheet_with(hide_a_copy)).sum() == 55
    assert lk.read_counts(sheet_with(hide_a_copy), sheet="lookup").sum() == 46


def test_an_error_in_a_cell_is_not_a_blank():
    with pytest.raises(ValueError, match=r"row 3.*#DIV/0!"):
        lk.read_counts(sheet_with(lambda book: book.active.cell(3, 2, "#DIV/0!")))


@pytest.mark.parametrize(("value", "form"), [(-1e20, "yyyy-mm-dd"), (1e15, "[h]:mm:ss")])
def test_an_impossible_date_or_duration_is_named(value, form):
    def spoil(book):
        book.active["A4"], book.active["A4"].number_format = value, form

    with pytest.raises(ValueError, match=r"A4|row 4"):
        lk.read_counts(sheet_with(spoil))


def test_a_far_cell_is_named_unless_it_is_only_formatted():
    def far_format(book):
        book.active["BA1000000"].number_format = "0.00"

    assert lk.read_counts(sheet_with(far_format)).sum() == 55
    with pytest.raises(ValueError, match="cell AK1000000"):
        lk.read_counts(sheet_with(lambda book: book.active.cell(1_000_000, 37, "x")))


def test_a_workbook_with_a_part_missing():
    damaged = io.BytesIO()
    with zipfile.ZipFile(sheet_with(repr)) as whole, zipfile.ZipFile(damaged, "w") as copy:
        for part in (name for name in whole.namelist() if "worksheets" not in name):
            copy.writestr(part, whole.read(part))
    with pytest.raises(ValueError, match="damaged"):
        lk.read_counts(file(damaged.getvalue()))


@pytest.mark.parametrize("name", ["ts", "epoch", "unixtime"])
def test_unix_time_is_found_under_its_usual_names(name):
    content = f"bytes,{name}|512,1718096400|64,1718096460"
    assert times(content, unit="seconds") == ["2024-06-11 09:00:00", "2024-06-11 09:01:00"]


@pytest.mark.parametrize("newest_first", [False, True])
def test_a_running_total_is_not_taken_for_counts_in_silence(newest_first):
    def notes(counts):
        rows = [f"2024-06-{11 + k // 9} {9 + k % 9}:00,{count}" for k, count in enumerate(counts)]
        content = "time,visitors|" + "|".join(rows[::-1] if newest_first else rows)
        return " ".join(lk.read_counts(file(content)).attrs["notes"])

    counts = [12, 30, 0, 25, 41, 18, 22, 9, 14]
    assert "running total" in notes(np.cumsum(counts))
    assert "running total" in notes(np.tile(np.cumsum(counts), 4))  # reset now and then
    assert not notes(counts)
    assert not notes([20] * 9)


@pytest.mark.parametrize(
    ("content", "assumed", "otherwise"),
    [
        (f"time|{OVER_NOON}", "15.0", "12.5"),
        ("time|11:45|12:30|1:15", "12.5", "13.25"),
        ("time|1:15:00|12:30:00|2:00:00|11:00:00", "12.5", "14.0"),
        ("time|03:30|05:00|07:15|09:00", "9.0", "00:09:00"),
        ("time|1:15:00|2:30:00|4:00:00", "4.0", "16.0"),
        ("t|5|1|6|3|8|4|9|7", "9.0", "43.0"),
        ("case,time|A,9:00|B,9:10|A,9:01|C,9:30|C,9:31", "9.516", "9.5"),
    ],
)
def test_the_note_on_a_guess_leads_to_the_other_reading(content, assumed, otherwise):
    note, *_ = (n for n in lk.read_arrivals(file(content)).attrs["notes"] if "Assumed:" in n)
    assert assumed in times(content)[-1]
    (given,) = advice(note)
    assert times(content, **given)[-1].endswith(otherwise)
    assert note not in lk.read_arrivals(file(content), **given).attrs["notes"]


def test_a_mistyped_number_among_clock_times_is_named():
    with pytest.raises(ValueError, match="row 3, column 'time': '975' is not a time of day"):
        times("date,time|2024-06-11,930|2024-06-11,975|2024-06-11,1010")


def test_hours_that_end_at_24_are_not_said_to_need_moving_again():
    rows = "|".join(f"2024-06-11,{hour},{hour % 3}" for hour in range(1, 25))
    counts = lk.read_counts(file(f"date,hour ending,calls|{rows}"))
    assert counts.index.hour.tolist() == list(range(24))
    assert "earlier" not in " ".join(counts.attrs["notes"])


@pytest.mark.parametrize(
    ("totals", "counts"),
    [
        ([5, 9, 9, 20, 3, 7, 8, 15], [5, 4, 0, 11, 3, 4, 1, 7]),  # starts again each day
        ([905, 909, 909, 920, 923, 927, 928, 935], [4, 0, 11, 3, 4, 1, 7]),  # from who knows what
    ],
)
def test_a_running_total_is_asked_about_and_becomes_counts(totals, counts):
    rows = [f"2024-06-{11 + k // 4} {9 + k % 4}:00,{total}" for k, total in enumerate(totals)]
    content = "time,cumulative visitors|" + "|".join(reversed(rows))
    with pytest.raises(ValueError, match="keep rising") as error:
        lk.read_counts(file(content))
    found = [lk.read_counts(file(content), **given).tolist() for given in advice(error.value)]
    assert found == [totals, counts]
    with pytest.raises(ValueError, match="one row for each time"):
        lk.read_counts(file(f"{content}|{rows[0]}"), running_total=True)


HOURS = ["9-10", "10-11", "11-12", "12-1", "1-2", "2-3", "3-4"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Hour,Mon,Tue|" + "|".join(f"{h},{k},{k + 7}" for k, h in enumerate(HOURS)), {}),
        (f"Day,{','.join(HOURS)}|Mon,0,1,2,3,4,5,6|Tue,7,8,9,10,11,12,13", {"pm_before": 7}),
    ],
    ids=["weekdays across", "hours across"],
)
def test_a_tally_sheet_on_a_twelve_hour_clock(content, options):
    table = lk.day_table(lk.read_counts(file(content), **options))
    assert table.index.day_name().tolist() == ["Monday", "Tuesday"]
    assert table.columns.tolist() == list(range(9, 16))
    assert table.to_numpy().ravel().tolist() == list(range(14))


def test_hour_ranges_with_no_day():
    counts = lk.read_counts(file("Time,Customers|" + "|".join(f"{hours},4" for hours in HOURS)))
    assert counts.index.tolist() == list(range(9, 16))


def test_hour_bands_are_not_taken_over_numbers_that_may_be_the_times():
    content = "time,hour band|9.5,9-10|10.25,10-11"
    with pytest.raises(ValueError, match="name it with time="):
        times(content)
    assert times(content, time="time") == ["9.5", "10.25"]


def test_a_lost_pm_is_restored_in_any_form_of_clock():
    assert times(f"time|{OVER_NOON}", unit="hours")[-1].endswith("15:00:00")
    assert times("time|1:15|3:40", unit="hours", pm_before=7)[-1].endswith("15:40:00")
    assert times("time|1130|105", unit="hhmm", pm_before=7)[-1].endswith("13:05:00")
    assert times(f"time|{OVER_NOON.replace(':', '.')}", unit="hh.mm")[-1].endswith("15:00:00")


def test_any_small_numbers_serve_as_days_when_they_are_given_as_such():
    read = times("Session,Arrival|1,9:30|1,9:40|2,9:10", time=("Session", "Arrival"))
    assert read[1:] == ["1970-01-01 09:40:00", "1970-01-02 09:10:00"]


def test_the_header_that_pandas_gives_unnamed_columns_is_not_data():
    assert times(pd.Series([4.0, 1.0, 2.5]).to_csv(), time=1, gaps=True) == ["4.0", "5.0", "7.5"]


def test_a_table_of_frequencies_is_not_read_as_times():
    with pytest.raises(ValueError, match="no column reads as times"):
        lk.read_counts(file("Arrivals per minute,Frequency|0,5|1,15|2,22"))


@pytest.mark.parametrize(
    ("hours", "noted"),
    [
        ((21, 22, 23, 23, 0, 1, 2), True),
        ((22, 23, 0), True),
        ((23, 0, 1), True),
        ((0, 9, 17, 23, 1, 8, 22), False),
        ((23, 9, 8), False),
        ((23, 9), False),
    ],
)
def test_a_night_under_one_date_draws_a_note_but_rows_in_groups_do_not(hours, noted):
    log = lk.read_arrivals(file("time|" + "|".join(f"2024-06-11 {h}:30" for h in hours)))
    assert ("passes midnight" in " ".join(log.attrs["notes"])) == noted
