"""The panel, driven through its widgets."""

import base64
import datetime as dt
import io
import re
from pathlib import Path

import pandas as pd
import pytest

import lecturekit as lk
from lecturekit.display.explorer import WIDGET_VIEW
from lecturekit.own_data.workbench import planning
from lecturekit.own_data.workbench.controls import UNSET

DATA = Path(__file__).parents[3] / "shared" / "data"
real_files = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")

_stamps = pd.Timestamp("2024-01-01") + pd.to_timedelta(lk.simulate_arrivals(9, 168, rng=1), "h")
LOG = pd.DataFrame(
    {
        "date": _stamps.strftime("%d/%m/%Y"),
        "in": _stamps.strftime("%H:%M:%S"),
        "out": (_stamps + pd.Timedelta("5min")).strftime("%H:%M:%S"),
        "outcome": ["PHANTOM" if i % 4 == 0 else "AGENT" for i in range(len(_stamps))],
    }
)
CONTENT = LOG.to_csv(index=False).encode()


@pytest.fixture(autouse=True)
def _short_simulations(monkeypatch):
    monkeypatch.setattr(planning, "SIMULATED_CUSTOMERS", 20_000)
    monkeypatch.setattr(planning, "REPLAYED_CUSTOMERS", 20_000)


@pytest.fixture(autouse=True)
def _no_drawing(monkeypatch):
    """Drawing takes most of the time, and has tests of its own."""
    monkeypatch.setattr("lecturekit.own_data.workbench.panel.as_png", lambda analysis: b"picture")


@pytest.fixture
def panel():
    return lk.workbench(io.BytesIO(CONTENT), time=("DATE", 1), dayfirst=True)


def upload(panel, name, content):
    details = {"type": "", "size": len(content), "last_modified": dt.datetime.now(dt.UTC)}
    panel.upload.value = [{"name": name, "content": memoryview(content), **details}]


def choose(panel, **values):
    for name, value in values.items():
        panel.form.inputs[name].value = value


def test_the_samples_and_the_stored_form():
    panel = lk.workbench()
    assert panel.analysis.totals.sum() == len(lk.load_police_stops())
    assert set(panel._repr_mimebundle_()) == {WIDGET_VIEW, "image/png", "text/plain"}
    for sample in panel.sample.options[1:]:
        panel.sample.value = sample
        assert f"Results for {sample}" in panel.report.value


def test_messages_lead_from_an_upload_to_its_plan(panel):
    choose(panel, service_minutes=12)
    upload(panel, "calls.csv", CONTENT)
    assert "several columns could be the time" in panel.report.value
    assert panel.link.value == ""
    choose(panel, time="date", time_of_day="in")
    assert "dayfirst=" in panel.report.value
    choose(panel, dayfirst=True, leave_out="outcome", values=["PHANTOM"], Sun=False)
    assert panel.analysis.totals.sum() == ((LOG["outcome"] == "AGENT") & (_stamps.day < 7)).sum()
    assert "Results for calls.csv" in panel.report.value
    assert "service takes 12 minutes" in panel.summary.replace("\n ", "")

    link = re.search('base64,(.*?)"', panel.link.value)[1]
    downloaded = pd.read_csv(io.BytesIO(base64.b64decode(link)))
    pd.testing.assert_frame_equal(downloaded.drop(columns="source"), panel.table, check_dtype=False)


def test_controls_reach_the_plan(panel):
    def hours():
        return panel.analysis.plan.schedule.server_time

    assert panel.form.inputs["time_of_day"].value == "in"
    for change in ({"service_minutes": 60}, {"target": 0.05}):
        before = hours()
        choose(panel, **change)
        assert hours() > before
    before = hours()
    choose(panel, patience_minutes=1)
    assert hours() < before
    choose(
        panel, opens=22, closes=2, minutes=120, test_minutes=15, exclude="2024-01-02, 2024-01-03"
    )
    assert panel.table["start"].tolist() == ["22:00", "24:00"]
    assert panel.analysis.tests.minutes == 15
    assert list(panel.analysis.left_out.values()).count("excluded") == 2
    choose(panel, opens=UNSET)
    assert len(panel.table) == 12


@pytest.mark.parametrize(
    ("name", "bad", "message"),
    [
        ("target", 20, "between 0 and 1"),
        ("service_minutes", -1, "must be positive"),
        ("exclude", "May 23", "dates like"),
        ("sheet", "March", "not a workbook"),
        ("encoding", "klingon", "unknown"),
        ("rows", "counts", "no column reads as counts"),
    ],
)
def test_a_bad_choice_shows_its_message_until_it_is_undone(panel, name, bad, message):
    good, table = panel.form.inputs[name].value, panel.table
    choose(panel, **{name: bad})
    assert message in panel.report.value
    with pytest.raises(ValueError, match="no result"):
        panel.save()
    choose(panel, **{name: good})
    pd.testing.assert_frame_equal(panel.table, table)


def test_bad_files_and_paths(panel, tmp_path):
    upload(panel, "<b>.csv", b"time\n2024-01-01 9:00\n<script>\n2024-01-01 9:30\n")
    assert re.search("&lt;b&gt;.csv.*row 3.*&lt;script&gt;", panel.report.value)
    assert "image/png" not in panel._repr_mimebundle_()
    upload(panel, "empty.csv", b"")
    assert "the file is empty" in panel.report.value
    panel.path.value = str(tmp_path / "absent.csv")
    assert "There is no file" in panel.report.value
    pd.Series(_stamps).to_csv(tmp_path / "log.csv", index=False, header=["time"])
    panel.path.value = f'"{tmp_path / "log.csv"}"'
    assert panel.analysis.totals.sum() == len(_stamps)


def test_the_save_button(panel, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    panel.save_button.click()
    panel.save_button.click()
    assert "data_plan_2.csv" in panel.saved.value
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    "choices",
    [{"targt": 0.1}, {"target": 2}, {"weekdays": "Mon"}, {"opening": 9}, {"leave_out": "x"}],
)
def test_bad_arguments_raise(choices):
    with pytest.raises((TypeError, ValueError), match=next(iter(choices))):
        lk.workbench(**choices)


@real_files
@pytest.mark.parametrize(
    ("number", "choices", "total"),
    [
        ("01", {}, 5898),
        ("02", {}, 276),
        ("04", {"time": "Start Date"}, 3829),
        ("06", {}, 8561),
        ("08", {"count": 3}, 350_450),
        ("10", {}, 135_004),
        ("12", {"count": "channel_1"}, 12_729),
        ("14", {"count": "Berri 1"}, 925_365),
    ],
)
def test_messy_files(number, choices, total):
    (path,) = (DATA / "messy").glob(f"{number}_*")
    panel = lk.workbench(path, **choices)
    assert panel.analysis.records.total == total
    assert ("servers" in panel.table) == (number != "14")


@real_files
@pytest.mark.parametrize("month", ["february", "march", "april", "may"])
def test_technion_months(month):
    path, time = DATA / "technion" / f"{month}.txt.gz", ("date", "vru_entry")
    panel = lk.workbench(path, time=time, leave_out=("outcome", "PHANTOM"), opening=(7, 24))
    calls = pd.read_csv(path, sep="\t").query("outcome != 'PHANTOM'")
    in_hours = calls["vru_entry"].str.split(":").str[0].astype(int) >= 7
    counted = calls[in_hours].groupby("date").size()
    left_out = [int(date[2:].replace("-", "")) for date in panel.analysis.left_out]
    assert panel.analysis.totals.tolist() == counted.drop(left_out, errors="ignore").tolist()
    assert len(left_out) <= 3
    assert "over-dispersion" in panel.summary
