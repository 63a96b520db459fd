"""The workbench's numbers and words, without widgets, on simulated logs whose truth is known."""

import csv
import dataclasses
import io

import numpy as np
import pandas as pd
import pytest

import lecturekit as lk
from lecturekit.own_data.reading.opening import open_table
from lecturekit.own_data.workbench import export, figure, page, planning
from lecturekit.own_data.workbench.analysis import analyse
from lecturekit.own_data.workbench.choices import Choices
from lecturekit.own_data.workbench.loading import records_of
from lecturekit.own_data.workbench.wording import findings

MONDAY = pd.Timestamp("2024-01-01")
WITHIN, BETWEEN = "Poisson within a day?", "Poisson from day to day?"


@pytest.fixture(autouse=True)
def _short_simulations(monkeypatch):
    monkeypatch.setattr(planning, "SIMULATED_CUSTOMERS", 200_000)


def stamps(rates=(40,) * 28, opening=(9, 17), scv=1):
    base, rng = lk.Renewal(lk.fit_moments(1, scv)), np.random.default_rng(7)
    hours = [
        24 * day + opening[0] + lk.simulate_arrivals(rate, np.ptp(opening), base=base, rng=rng)
        for day, rate in enumerate(rates)
    ]
    return (MONDAY + pd.to_timedelta(np.concatenate(hours), "h")).floor("s").rename("time")


def run(data, name="log.csv", **choices):
    frame = pd.DataFrame(index=data) if isinstance(data, pd.Index) else data
    table, chosen = open_table(io.BytesIO(frame.to_csv().encode())), Choices(**choices)
    return analyse(records_of(name, table, chosen), chosen)


def said(analysis, topic):
    (finding,) = (one for one in findings(analysis) if one.topic == topic)
    return " ".join([finding.headline, *finding.details])


def hourly(log):
    return pd.Series(1, log, name="calls").groupby(log.floor("h")).sum()


def test_a_poisson_log():
    result = run(stamps())
    assert result.estimate.edges[[0, -1]].tolist() == [9, 17]
    assert result.estimate.values.mean() == pytest.approx(40, abs=4 * np.sqrt(40 / (28 * 8)))
    assert said(result, WITHIN).startswith("Consistent with Poisson")
    assert said(result, BETWEEN).startswith("Days differ no more than chance")
    assert result.tests.tied == pytest.approx(result.tests.tied_by_chance, abs=0.003)
    assert "miss the target" not in said(result, "Performance")


@pytest.mark.parametrize(
    ("scv", "within", "between"),
    [(4, "more bunched", "differ more"), (0.2, "more evenly spaced", "more alike")],
)
def test_the_direction_of_a_departure(scv, within, between):
    result = run(stamps(scv=scv))
    assert said(result, WITHIN).startswith(f"Not Poisson: arrivals are {within}")
    assert between in said(result, BETWEEN)


def test_unlike_days_pass_within_a_day_but_break_the_plan():
    result = run(stamps([200, 60, 60, 60, 60, 60, 60] * 4))
    assert said(result, WITHIN).startswith("Consistent")
    assert "over-dispersion" in said(result, BETWEEN)
    assert result.within_weekdays < 2 < 100 < result.dispersion.index
    assert "miss the target" in said(result, "Performance")


def test_batches_are_noticed_and_can_be_merged():
    log = stamps()
    assert "repeat the stamp before" in said(run(log.repeat(2)), WITHIN)
    assert run(log.repeat(2), merge_batches=True).totals.sum() == log.nunique()


@pytest.mark.parametrize("patience", [None, 30])
def test_a_service_that_never_closes_agrees_with_the_erlang_formulas(patience):
    counts = pd.Series(10, pd.date_range(MONDAY, periods=72, freq="h"), name="calls")
    plan = run(counts, service_minutes=30, patience_minutes=patience).plan

    def delay(servers):
        return (
            lk.erlang_a(servers, 10, 2, 2).delay_probability
            if patience
            else lk.erlang_c(servers, 5)
        )

    servers = next(n for n in range(5, 20) if delay(n) <= 0.2)
    assert set(plan.schedule.servers) == {servers}
    # The first hour would be far lower if the day began empty.
    for hour in (0, 12):
        row = plan.simulated.iloc[hour]
        error = (row["delay_high"] - row["delay_low"]) / 4
        assert row["delay_probability"] == pytest.approx(delay(servers), abs=4 * error)


def test_the_simulation_and_the_replay_agree_with_the_forward_equations():
    result = run(stamps((40,) * 200))
    t = np.linspace(9, 17, 961)[1:-1]
    exact = lk.solve_queue(result.estimate.rate, 12, result.plan.schedule, t).delay_probability
    simulated = result.plan.simulated
    error = (simulated["delay_high"] - simulated["delay_low"]).mean() / 4 / np.sqrt(len(simulated))
    assert result.plan.overall("delay_probability") == pytest.approx(exact.mean(), abs=4 * error)
    error *= np.sqrt(result.plan.replications / 200)
    assert result.plan.replayed_delay == pytest.approx(exact.mean(), abs=4 * error)


def test_counts_give_the_same_plan_and_say_which_tests_need_stamps():
    log = stamps()
    from_counts, from_stamps = run(hourly(log)), run(log, minutes=60)
    assert np.array_equal(from_counts.plan.schedule.servers, from_stamps.plan.schedule.servers)
    assert "Lewis and conditional-uniform tests need a time stamp" in said(from_counts, WITHIN)
    assert said(from_counts, BETWEEN) == said(from_stamps, BETWEEN)


def test_a_busy_log_on_a_coarse_clock_is_not_taken_for_counts():
    log = stamps((600,) * 3).floor("min")
    result = run(pd.DataFrame({"seconds": 30}, log))
    assert result.totals.sum() == len(log)
    assert "cannot see short gaps" in said(result, WITHIN)
    assert "Not tested" in said(run(log.floor("h"), rows="arrivals"), WITHIN)


def test_dates_alone_give_totals_but_no_plan():
    log = stamps()
    result = run(log.normalize())
    assert result.plan is None
    assert export.result_table(result)["arrivals"].sum() == len(log)
    assert figure.as_png(result).startswith(b"\x89PNG")


def test_rows_hours_weekdays_and_dates_are_left_out():
    log = stamps()
    frame = pd.DataFrame({"outcome": np.resize(["AGENT", "HANG", "PHANTOM"], len(log))}, log)
    result = run(
        frame,
        leave_out=("Outcome", "PHANTOM"),
        opening=(10, 12),
        weekdays=["Mon", "Sun"],
        exclude=["2024-01-08"],
    )
    kept = log[frame["outcome"] != "PHANTOM"]
    kept = kept[kept.hour.isin([10, 11]) & kept.day_of_week.isin([0, 6]) & (kept.day != 8)]
    assert result.totals.sum() == len(kept)
    assert "'outcome' is 'PHANTOM'" in said(result, "Data")
    with pytest.raises(ValueError, match="no row has 'phantom'"):
        run(frame, leave_out=("outcome", "phantom"))


def test_a_night_shift():
    table = export.result_table(run(stamps(opening=(22, 26)), opening=(22, 26), minutes=120))
    assert table[["start", "end"]].to_numpy().tolist() == [["22:00", "24:00"], ["24:00", "02:00"]]


def test_rare_arrivals_warn_about_empty_days():
    log = stamps((0.1,) * 300)
    assert "rate is too high" in said(run(log), "Data")
    assert run(log, keep_empty=True).totals.mean() == pytest.approx(0.8, abs=4 * np.sqrt(0.8 / 300))


def test_plain_numbers_need_a_unit():
    minutes = pd.Index(lk.simulate_arrivals(2, 180, rng=1), name="time")
    with pytest.raises(ValueError, match="unit="):
        run(minutes)
    result = run(minutes, unit="minutes")
    assert result.estimate.values.mean() == pytest.approx(len(minutes) / 3)
    assert "at least two days" in said(result, BETWEEN)


@pytest.mark.parametrize("size", [1, 2, 5])
def test_tiny_logs_get_a_plan_and_no_verdict(size):
    result = run(stamps()[:size])
    assert "too few" in said(result, WITHIN)
    assert len(result.plan.schedule.servers) == 1
    assert figure.as_png(result).startswith(b"\x89PNG")


def test_text_from_the_file_stays_text():
    markup = r"<img src=x> $\nosuch{$ 東京"
    result = run(hourly(stamps()).rename(markup), name=markup)
    for html in (page.report(result), page.problem(markup, markup), page.download_link(result)):
        assert "<img" not in html
    assert page.report(result).count("&lt;img src=x&gt;") == 2
    assert figure.draw(result).get_suptitle() == markup
    assert figure.as_png(result).startswith(b"\x89PNG")  # mathtext would fail on \nosuch

    for name in ("=1+1", "+1", "-1", "@A1", " =1", "\t=1", "a;=1", 'a;"=1', "a\n=1"):
        renamed = dataclasses.replace(
            result, records=dataclasses.replace(result.records, name=name)
        )
        content = export.as_csv(renamed).decode("utf-8-sig")
        for delimiter in ",;\t":
            rows = csv.reader(io.StringIO(content, newline=""), delimiter=delimiter)
            assert not any(cell.strip().startswith(tuple("=+-@")) for row in rows for cell in row)


def test_saving_never_overwrites(tmp_path):
    result = run(stamps(), name="my calls.csv.gz")
    (tmp_path / "my_calls_plan.csv").write_text("mine")
    paths = [export.save(result, tmp_path) for _ in range(2)]
    assert [path.name for path in paths] == ["my_calls_plan_2.csv", "my_calls_plan_3.csv"]
    assert (tmp_path / "my_calls_plan.csv").read_text() == "mine"
    assert pd.read_csv(paths[0])["servers"].tolist() == result.plan.schedule.servers.tolist()
