"""One sample, saved in many ways, always reads as the sample."""

import io

import pandas as pd
import pytest

import lecturekit as lk
from tests.benchmarks.reading import FORMATS, read_with_pandas, write_log
from tests.own_data.reading_samples import (
    COUNTS,
    LOG,
    SAVED_AS,
    STAMPS,
    TIME_FORMATS,
    each_cell,
    rows_of,
    saved,
    text,
)

pytestmark = pytest.mark.filterwarnings("ignore::lecturekit.own_data.readers.ReadingWarning")


def assert_reads_as_log(content):
    log = lk.read_arrivals(io.BytesIO(content)).rename(columns=str.lower)
    pd.testing.assert_frame_equal(log.sort_index(axis=1), LOG)


def assert_reads_as_counts(content):
    counts = lk.read_counts(io.BytesIO(content))
    pd.testing.assert_series_equal(counts.rename("calls"), COUNTS, check_freq=False)


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_way_of_saving(form):
    # Each form meets a different quarter of the time formats, which keeps the suite quick.
    for formats in TIME_FORMATS[list(SAVED_AS).index(form) % 4 :: 4]:
        assert_reads_as_log(SAVED_AS[form](rows_of(LOG, *formats)))
        assert_reads_as_counts(SAVED_AS[form](rows_of(COUNTS, *formats)))


@pytest.mark.parametrize("formats", TIME_FORMATS, ids=str)
@pytest.mark.parametrize("form", ["csv", "aligned"])
def test_every_way_of_writing_times(form, formats):
    assert_reads_as_log(SAVED_AS[form](rows_of(LOG, *formats)))


@pytest.mark.parametrize("formats", [f for f in TIME_FORMATS if len(f) == 1], ids=str)
@pytest.mark.parametrize("header", [[], ["arrival time"], ["Calls", "", "x"]], ids=str)
def test_one_column(formats, header):
    lines = [*header, *STAMPS.strftime(formats[0])]
    log = lk.read_arrivals(io.BytesIO("\n".join(lines).encode()))
    pd.testing.assert_index_equal(log.index, STAMPS)


@pytest.mark.parametrize(
    "formats",
    [
        ("%Y-%m-%dT%H:%M:%S",),
        ("%Y-%m-%d %H:%M:%S",),
        ("%m/%d/%Y %I:%M:%S %p",),
        ("%Y-%m-%d", "%H:%M:%S"),
        ("%Y-%m-%d", "%I:%M:%S %p"),
    ],
    ids=str,
)
@pytest.mark.parametrize("first_row", [0, 1])
def test_single_spaces(formats, first_row):
    rows = each_cell(rows_of(COUNTS, *formats), str)[first_row:]
    assert_reads_as_counts("\n".join(map(" ".join, rows)).encode())


def test_letter_case_of_values_and_of_column_arguments():
    content = text(rows_of(COUNTS, "%d %b %Y", "%I:%M %p"))
    for spelled in (content.upper(), content.lower()):
        counts = lk.read_counts(io.BytesIO(spelled.encode()), time=("Date", "Time"), count="Calls")
        assert counts.to_dict() == COUNTS.to_dict()


HOUR_LABELS = {
    "clock": lambda h: f"{h:02}:00",
    "number": lambda h: h,
    "hour ending": lambda h: h + 1,
    "prefixed": lambda h: f"h{h:02}",
    "span": lambda h: f"{h}-{h + 1}",
    "clock span": lambda h: f"{h:02}:00-{h + 1:02}:00",
    "twelve-hour": lambda h: f"{h % 12 or 12} {'AP'[h // 12]}M",
    "end marked": lambda h: f"{h % 12 or 12}:00-{h % 12 + 1}:00{'APA'[(h + 1) // 12]}M",
}


def wide_rows(label):
    days = COUNTS.to_numpy().reshape(3, 24).tolist()
    return [
        ["date", *map(label, range(24))],
        *([f"2024-03-{12 + i}", *day] for i, day in enumerate(days)),
    ]


@pytest.mark.parametrize("labels", HOUR_LABELS)
def test_wide_tables(labels):
    rows = wide_rows(HOUR_LABELS[labels])
    for form in ("csv", "xlsx", "title", "totals row", "unsorted", "thousands points", "units"):
        assert_reads_as_counts(SAVED_AS[form](rows))
    assert_reads_as_counts(saved([[*rows[0], "Total"], *([*r, sum(r[1:])] for r in rows[1:])]))


@pytest.mark.parametrize("labels", HOUR_LABELS)
def test_hours_in_a_column(labels):
    label = HOUR_LABELS[labels]
    rows = [[f"{start:%Y-%m-%d}", label(start.hour), n] for start, n in COUNTS.items()]
    assert_reads_as_counts(saved([["date", "hour", "calls"], *rows]))


@pytest.mark.parametrize("labels", ["clock", "number", "twelve-hour"])
def test_hours_down_and_days_across(labels):
    header, *rows = zip(*wide_rows(HOUR_LABELS[labels]), strict=True)
    assert_reads_as_counts(saved([["hour", *header[1:]], *rows]))


@pytest.mark.parametrize(
    "content",
    [
        "12.5\n0.25\n1500\n",
        "t\n12.5\n0.25\n1.5e3\n",
        "time\n12,5\n0,25\n1500\n",
        "id;arrival time;service time\n1;12,5;3\n2;0,25;4\n3;1.500;1\n",
        "id,time\n1,12.5\n2,0.25\n3,1500\nTotal,1512.75\n",
    ],
)
def test_plain_numbers(content):
    assert lk.read_arrivals(io.BytesIO(content.encode())).index.tolist() == [0.25, 12.5, 1500]


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Иван Петров звонил утром"), ("cp932", "東京の窓口です")]
)
def test_other_code_pages(encoding, name):
    content = saved(rows_of(LOG.assign(caller=name)), encoding=encoding)
    for options in ({}, {"encoding": encoding}):
        assert set(lk.read_arrivals(io.BytesIO(content), **options)["caller"]) == {name}


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "my calls [1].DAT"
    path.write_bytes(SAVED_AS["gzip"](rows_of(LOG)))
    with path.open("rb") as file:
        for source in (path, str(path), file):
            pd.testing.assert_frame_equal(lk.read_arrivals(source), LOG)
        assert not file.closed


@pytest.mark.parametrize("formats", FORMATS.values(), ids=FORMATS)
def test_agrees_with_pandas_told_the_format(formats, tmp_path):
    path = tmp_path / "log.csv"
    write_log(path, 5000, formats)
    pd.testing.assert_frame_equal(lk.read_arrivals(path), read_with_pandas(path, formats))
