"""The starting notebook, on each kind of data that a student may give it."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

import lecturekit as lk
from instructor.project import calls, model

ROOT = Path(__file__).resolve().parents[2]
TECHNION = ROOT.parent / "shared" / "data" / "technion"
CELLS = nbformat.read(ROOT / "notebooks/homework/project_start.ipynb", 4).cells
CODE = [cell.source for cell in CELLS if cell.cell_type == "code"]
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*non-interactive")]


def run(**settings):
    """The notebook's names, with its one cell of settings changed. Step 1 reads no data."""
    names = {}
    for source in CODE:
        if "def simulate_studies" not in source:
            exec(source, names)
        if source.startswith("KIND ="):
            names |= settings
    return names


def clock(minutes):
    return (pd.Timestamp(0) + pd.to_timedelta(np.round(60 * minutes), "s")).strftime("%H:%M:%S")


def sheet(servers, patience=None, days=8, slip=0):
    """Poisson customers from 09:00 to 10:30 at a load of 0.7 a server, as a student writes them."""
    rng, parts = np.random.default_rng(22), []
    for date in pd.bdate_range("2024-03-18", periods=days):
        arrivals = 540 + lk.simulate_arrivals(0.35 * servers, 90, rng=rng)
        limits = patience and rng.exponential(patience, arrivals.size)
        queue = lk.run_queue(arrivals, rng.exponential(2, arrivals.size), servers, patience=limits)
        ends = queue.departures + rng.uniform(0, slip / 60, arrivals.size)
        columns = {
            "date": f"{date:%Y-%m-%d}",
            "arrival": clock(arrivals),
            "start": clock(queue.starts),
            "end": clock(np.where(queue.abandoned, np.nan, ends)),
            "outcome": np.where(queue.abandoned, "left", "served"),
            "gave_up": clock(np.where(queue.abandoned, ends, np.nan)),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def run_sheet(rows, folder, sep=",", **settings):
    rows.to_csv(folder / "desk.csv", index=False, sep=sep)
    usual = {"KIND": "sheet", "FILE": folder / "desk.csv", "HOURS": ("09:00", "10:30")}
    return run(**usual | settings)


def first_row(**cells):
    """Spoils the first customer, who is served at once."""
    return lambda rows: pd.concat([rows[:1].assign(**cells), rows[1:]])


def test_the_simulated_desk_misses_until_its_own_arrivals_are_replayed():
    names = run()
    table, changes = names["table"], names["changes"]
    assert names["staff"].tolist() == [2, 3]
    assert table.loc["Waiting (%)", "Gap"] > table.loc["Waiting (%)", "Margin"]
    assert ((changes["Test days' arrivals"] - table["Observed"]).abs() < table["Margin"]).all()


def test_a_sheet_gives_back_its_servers_and_patience_though_its_ends_are_late(tmp_path):
    rows = sheet(3, patience=4, days=12, slip=2)
    names = run_sheet(rows, tmp_path)
    assert len(names["log"]) == len(rows)
    assert names["serving"] == pytest.approx([3, 3], abs=0.1)
    at_risk = (names["delayed"]["wait"] > 1).sum()
    tail = np.exp(-1 / 4)
    error = np.sqrt(tail * (1 - tail) / at_risk)
    assert names["patience"].sf(1) == pytest.approx(tail, abs=3 * error)


def test_a_sheet_where_nobody_leaves_needs_no_extra_column_and_may_lack_some_times(tmp_path):
    rows = sheet(1).drop(columns="gave_up")
    rows.loc[[5, 50], ["start", "end"]] = None
    names = run_sheet(rows, tmp_path)
    assert names["untimed"].sum() == 2
    assert names["staff"].tolist() == [1, 1]
    assert names["table"].loc["Abandoning (%)"].tolist() == [0, 0, 0, 0, 0, ""]
    assert (names["table"]["Gap"].abs() <= names["table"]["Margin"]).all()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: rows.drop(columns="gave_up"), "needs a time in gave_up"),
        (lambda rows: rows.replace("left", "gone"), "served or left"),
        (lambda rows: rows.rename(columns={"start": "end", "end": "start"}), "out of order"),
        (lambda rows: rows[rows["date"] < "2024-03-21"], "Fewer than 4 days"),
        (lambda rows: rows.drop(columns="end"), "no column named end"),
        (lambda rows: rows.replace("left", "served"), "served cannot have a time in gave_up"),
        (lambda rows: pd.concat([rows, rows[:1]]), "entered twice"),
        (lambda rows: rows.assign(start=rows["start"].mask(rows.index < 99)), "lack a start"),
        (first_row(outcome="left"), "left cannot have an end"),
        (first_row(end="19:05:00"), "(?s)over LONGEST.*: 1, .*2024-03-18.*19:05:00"),
        (first_row(arrival="08:00:00"), "over LONGEST"),
        (first_row(end="9:05"), "Write end like"),
    ],
)
def test_a_faulty_sheet_is_refused_with_its_cause(spoil, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        run_sheet(spoil(sheet(2, patience=4)), tmp_path)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"LEAVE_OUT": ["19/03/2024"]}, "LEAVE_OUT has"),
        ({"KIND": "simulated"}, "both a FILE and a KIND"),
        ({"STAFF": [2]}, "list of 2 numbers"),
    ],
)
def test_a_setting_that_would_be_ignored_is_refused(settings, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        run_sheet(sheet(2), tmp_path, **settings)


def test_a_spreadsheets_habits_do_not_change_the_answer(tmp_path):
    rows = sheet(2, patience=4)
    rows["date"] = pd.to_datetime(rows["date"]) - pd.Timedelta(days=17)  # 1 to 10 March
    saved = rows.assign(date=rows["date"].dt.strftime("%d/%m/%Y")).replace("left", "Left")
    saved = saved.sample(frac=1, random_state=0).rename(columns=str.title)
    table = run_sheet(saved, tmp_path, sep=";", DAYFIRST=True)["table"]
    pd.testing.assert_frame_equal(table, run_sheet(rows, tmp_path)["table"])


def test_a_late_watch_is_marked_and_missed_ends_lose_no_server(tmp_path):
    rows = sheet(3, patience=4)
    rows.loc[::4, "end"] = None
    late = (rows["date"] == "2024-03-19") & (rows["arrival"] < "09:20:00")
    names = run_sheet(rows[~late], tmp_path)
    assert np.flatnonzero(names["check"][""] != "").tolist() == [1]
    assert names["staff"].tolist() == [3, 3]


def test_the_manuals_sheet_is_read_as_it_is_meant(tmp_path):
    page = (ROOT / "docs/collecting-data.md").read_text("utf-8")
    (tmp_path / "desk.csv").write_text(re.search(r"```text\n(.*?)```", page, re.S)[1])
    log = run()["read_sheet"](tmp_path / "desk.csv")
    assert (60 * log["wait"]).tolist() == pytest.approx([0, 56, 92, 0])
    assert (60 * log["service"]).tolist() == pytest.approx([90, 150, np.nan, 120], nan_ok=True)


@pytest.mark.skipif(not TECHNION.is_dir(), reason="the real files in ../shared/data are absent")
@pytest.mark.filterwarnings("ignore:The years have two digits")
def test_a_student_gets_the_instructors_numbers_for_february():
    file = TECHNION / "february.txt.gz"
    names = run(KIND="technion", FILE=file, HOURS=("07:00", "24:00"), LEAVE_OUT=["1999-02-21"])
    rows = calls.read_month(TECHNION, "February")
    earlier, later = calls.halves(rows[calls.reasons_to_drop(rows) == "Kept"])
    assert names["staff"].tolist() == model.fit(earlier).staff.tolist()
    assert names["table"]["Observed"].tolist() == pytest.approx(model.observe(later))
    assert names["table"]["Margin"].tolist() == pytest.approx(model.margin(earlier, later))
