"""What the user says that a table means: its form, days, rows, service and hours."""

import io

import numpy as np
import pandas as pd
import pytest

import lecturekit as lk
from lecturekit.own_data.reading.questions import Question
from lecturekit.own_data.workbench.analysis import pattern_of
from lecturekit.own_data.workbench.durations import durations_of
from lecturekit.own_data.workbench.settings import WorkbenchSettings
from lecturekit.own_data.workbench.stages import Stages
from tests.own_data.workbench_samples import MONDAY, assumed, counted, run, stamps, watched

LOG = stamps((30,) * 3, (9, 11))
CLOCKS = LOG.strftime("%H:%M:%S")
SECONDS = np.random.default_rng(1).integers(10, 200, len(LOG))
SPANS = [(9, 10), (11, 12), (14, 15)]


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def read(content, **choices):
    return Stages("log", content).records(WorkbenchSettings(**choices))


def pattern(content, **choices):
    return pattern_of(read(content, **choices), WorkbenchSettings(**choices))


def service_seconds(content, **choices):
    found = durations_of(read(content, **choices), WorkbenchSettings(**choices))
    return found.service.mean() * 3600


def answers(work, content, **choices):
    with pytest.raises(Question) as asked:
        work(content, **choices)
    return list(asked.value.answers.values())


@pytest.mark.parametrize(
    ("table", "choices"),
    [
        (pd.DataFrame({"calls": 2}, LOG), {}),
        (pd.DataFrame({"gap": LOG, "queue": "Total"}), {}),
        (pd.DataFrame({"T": LOG + pd.Timedelta("1h"), "t": LOG}), {"time": "t"}),
        (pd.DataFrame({"n": 1, "t": LOG.astype(str)}).set_index("n"), {"time": 0}),
        (pd.DataFrame({"d": LOG.date, "t": LOG.time}), {"time": ("d", "t")}),
        (pd.Series(LOG.tz_localize("Asia/Tokyo")), {}),
    ],
)
def test_a_table_of_arrivals_is_taken_as_it_is(table, choices):
    found = read(table, **choices)
    assert found.data.tolist() == LOG.tolist()
    assert not found.source.guesses


def test_what_the_readers_return_gives_the_plan_of_the_file():
    for reader, data in ((lk.read_arrivals, LOG.to_frame()), (lk.read_counts, counted(LOG))):
        content = data.to_csv(index=reader is lk.read_counts).encode()
        from_table = lk.workbench(reader(io.BytesIO(content))).table
        pd.testing.assert_frame_equal(from_table, lk.workbench(io.BytesIO(content)).table)


def test_an_index_of_stamps_is_a_table():
    assert lk.workbench(LOG).analysis.totals.sum() == len(LOG)


def test_a_table_is_not_second_guessed():
    rising = pd.Series(range(1, 13), pd.date_range(MONDAY, periods=12, freq="h"), name="cumulative")
    assert read(rising).total == 78
    assert read(rising.rename("calls").to_frame()).total == 12
    clocks = pd.Series([f"{hour}:{minute}0:00" for hour in (11, 12, 1) for minute in range(6)])
    assert read(clocks).data[0].hour == 1
    assert answers(read, pd.DataFrame({"a": LOG, "b": LOG})) == [{"time": "a"}, {"time": "b"}]
    with pytest.raises(ValueError, match="no rows"):
        read(pd.DataFrame())
    with pytest.raises(ValueError, match="day table"):
        read(lk.day_table(counted(LOG)))


def test_lengths_of_time_in_a_table():
    lengths = pd.to_timedelta([4, None, 8], "min")
    table = pd.DataFrame({"minutes": lengths}, LOG[:3])
    assert service_seconds(table, service_column="minutes") == pytest.approx(360)


@pytest.mark.parametrize(
    "labels", [("Lunes", "Martes", "Jueves"), (7, 300, 2), ("Fri", "x", "Mon")]
)
def test_each_label_is_a_day(labels):
    visit = np.array(labels)[LOG.day - 1]
    gaps = pd.Series((LOG - LOG.normalize()).seconds).groupby(visit).diff().fillna(60)
    totals = np.bincount(LOG.day)[1:].tolist()
    for column in ({"time": CLOCKS}, {"time": LOG}, {"gap (s)": gaps}):
        result = pattern(csv(visit=visit, **column), day="visit", time=1)
        assert np.bincount(result.records.data.day)[1:].tolist() == totals
        assert result.watch.exposure.sum() == pytest.approx(6, abs=0.5)
        assert result.records.day_labels == list(map(str, labels))
    with pytest.raises(ValueError, match="no weekdays"):
        pattern(csv(visit=visit, time=CLOCKS), day="visit", weekdays=["Mon"])


@pytest.mark.parametrize(("day", "labels"), [("visit", ["A", "B"]), ("watch", [1, 2])])
def test_the_labels_of_days_are_not_taken_for_tickets_or_counts(day, labels):
    columns = {day: labels * 3, "came": np.repeat(["09:00", "09:10", "09:20"], 2)}
    found = read(csv(**columns), day=day)
    assert found.total == 6
    assert not found.notes
    assert read(csv(**columns, calls=5), day=day).total == 30


def test_a_clock_that_starts_again_offers_the_labels():
    content = csv(Día=np.array(["Lunes", "Martes", "Jueves"])[LOG.day - 1], Llegada=CLOCKS)
    (guess,) = read(content).source.guesses
    for choices in (*guess.answers.values(), {"time": (0, 1)}):
        assert pattern(content, **choices).watch.exposure.sum() == 6


@pytest.mark.parametrize("times", [LOG, CLOCKS], ids=["dated", "undated"])
def test_a_sheet_for_each_day(times):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for day, rows in pd.DataFrame({"Arrival": times}).groupby(LOG.day):
            rows.to_excel(writer, sheet_name=f"visit {day}", index=False)
    every = answers(read, book.getvalue())[0]
    totals = pattern(book.getvalue(), **every).totals
    assert totals.tolist() == np.bincount(LOG.day)[1:].tolist()
    assert (totals.index[0] == MONDAY) == (times is LOG)


@pytest.mark.parametrize("coded", [False, True])
def test_several_events_for_each_person_draw_a_question(coded):
    events = pd.concat(
        pd.DataFrame({"time": LOG + pd.to_timedelta(k * SECONDS, "s"), "what": what}).reset_index()
        for k, what in enumerate(["joins", "served", "leaves"])
    ).sort_values("time")
    if coded:
        events["what"] = events["what"].str[0] + events.pop("index").astype(str)
    content = csv(**events)
    joins, every = (read(content, **answer) for answer in answers(read, content))
    assert (joins.data.tolist(), every.total) == (LOG.tolist(), 3 * len(LOG))


def test_two_arrivals_in_one_cell_are_not_counted_as_one():
    with pytest.raises(ValueError, match="'a2 a3' holds several events"):
        read(csv(time=LOG[:3], codes=["a1 s1", "a2 a3", "d1"]), keep=("codes", "a*"))


def test_numbers_that_start_again_each_day_are_not_people():
    number = pd.Series(LOG).groupby(LOG.day).cumcount()
    assert read(csv(time=LOG, day=LOG.day_name(), number=number)).total == len(LOG)


@pytest.mark.parametrize("form", ["%H:%M:%S", "%I:%M:%S %p", "%Y-%m-%d %H:%M:%S"])
def test_service_from_its_start_and_end(form):
    start = LOG + pd.Timedelta("20s")
    end = start + pd.to_timedelta(SECONDS, "s")
    content = csv(arrival=LOG, start=start.strftime(form), end=end.strftime(form))
    choices = {"time": "arrival", "service_column": ("start", "end")}
    assert service_seconds(content, **choices) == pytest.approx(SECONDS.mean())
    offered = answers(service_seconds, content, time="arrival", service_column="end")
    assert {"service_column": ("start", "end")} in offered
    with pytest.raises(ValueError, match="give the start first"):
        service_seconds(content, time="arrival", service_column=("end", "start"))


def test_ends_on_a_twelve_hour_clock_are_not_lengths():
    arrival = LOG + pd.Timedelta("3h")
    content = csv(time=arrival, end=(arrival + pd.Timedelta("2min")).strftime("%I:%M"))
    with pytest.raises(Question, match="not how long it lasts"):
        service_seconds(content, time=0, service_column="end", duration_unit="hours")


def test_readings_of_a_stopwatch_are_not_lengths():
    arrival = np.cumsum(SECONDS[::-1])
    content = csv(time=arrival, done=arrival + SECONDS)
    choices = {"time": 0, "unit": "seconds", "duration_unit": "seconds"}
    (pair,) = answers(service_seconds, content, service_column="done", **choices)
    assert service_seconds(content, **pair, **choices) == pytest.approx(SECONDS.mean())


def test_service_past_noon_and_midnight_and_with_slips():
    rows = "in,out|12:59:00,1:01:00|23:59:00,0:03:00|9:00:00,|9:10:00,9:09:00|9:20:00,-|,9:30:00"
    result = run(rows, time="in", service_column=("in", "out"))
    assert result.durations.service.mean() * 60 == pytest.approx(3)
    assert result.records.total == 5
    assert "starts in row 5" in assumed(result) and "empty in row 7" in assumed(result)


@pytest.mark.parametrize("save", [pd.Series, lambda log: counted(log, "10min")])
@pytest.mark.parametrize("opening", [SPANS, "9-10, 11:00 to 12:00, 14:00-15:00"])
def test_only_the_spans_given_are_watched(save, opening):
    log = stamps((90,) * 3, (8, 16))
    result = pattern(save(log), opening=opening)
    assert result.totals.sum() == log.hour.isin([9, 11, 14]).sum()
    assert result.watch.exposure.sum() == 9
    assert result.dispersion.index == pytest.approx(result.totals.var() / result.totals.mean())


def test_hours_that_are_empty_on_every_day_are_pointed_out():
    log = watched([(24 * day + a, 24 * day + b) for day in range(5) for a, b in SPANS], 15)
    assert "only from 09:00 to 10:00, 11:00 to 12:00, 14:00 to 15:00" in assumed(run(log))


def test_five_minutes_of_each_hour():
    spans = [(hour, hour + 5 / 60) for hour in range(9, 17)]
    log = watched(spans, 300)
    result = pattern(pd.Series(log), opening=spans)
    assert result.watch.watched.sum() == 8
    assert np.nanmean(result.estimate.values) == pytest.approx(len(log) * 60 / 40)


def test_days_that_were_watched_in_different_spans():
    log = pd.Series(watched([(9, 10), (35, 36), (38, 39)]))
    assert len(pattern(log, opening=SPANS).watch.silences) == 3
    assert pattern(log, opening=SPANS, watched="own hours").watch.exposure.sum() == 3


@pytest.mark.parametrize("opening", [[(9, 11), (10, 12)], [(11, 12), (9, 10)], "9", [(9, 10, 11)]])
def test_spans_that_make_no_sense(opening):
    with pytest.raises(ValueError, match="opening"):
        lk.workbench(opening=opening)


def test_monthly_counts_are_counts_and_too_coarse():
    content = csv(Period=pd.date_range("2022", periods=24, freq="MS"), Chat=4000, Phone=3000)
    chat = answers(read, content)[0]
    assert read(content, **chat).total == 96_000
    with pytest.raises(ValueError, match="too coarse"):
        pattern(content, **chat)


@pytest.mark.parametrize("times", [LOG, CLOCKS[:40]], ids=["dated", "undated"])
def test_a_log_is_not_added_up_as_counts(times):
    assert answers(lk.read_counts, io.BytesIO(csv(time=times, age=30))) == [{"count": "age"}]


def test_values_that_rise_are_times_whatever_their_name():
    minutes = np.cumsum(SECONDS[:40]) / 100
    content = csv(**{"Lap time (min)": minutes})
    assert (read(content).data[-1] - pd.Timestamp(0)).total_seconds() == pytest.approx(
        60 * minutes[-1]
    )
    assert read(content, gaps=True).row_is == "gap"
