"""Each table of README.md and checks.md."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from .calls import EDGES, MONTHS, halves, read_month, reasons_to_drop
from .controls import run_with_head_starts, simulated_log
from .model import (
    MEASURES,
    Model,
    draw_callers,
    fit,
    fit_patience,
    in_order_of_arrival,
    margin,
    observe,
    predict,
    with_number_talking,
)

Logs = dict[str, pd.DataFrame]
MANY_DAYS, SOME_DAYS = range(300), range(40)  # the seeds of the simulated days
REPLAYS = 4  # of each recorded day
EXTRA = "Extra serving for 10% more calls"
HEAD_START = 1.5  # minutes, for a caller of priority 2
INPUTS = {"arrivals": "recorded", "service": "service", "patience": "patience", "staff": "staff"}
HINDSIGHT = {
    "None": [],
    "Arrivals alone": ["arrivals"],
    "Staff alone": ["staff"],
    "All four": list(INPUTS),
    **{f"All but {one}": [other for other in INPUTS if other != one] for one in INPUTS},
}


def all_tables(folder: Path) -> dict[str, pd.DataFrame]:
    files = {month: read_month(folder, month) for month in MONTHS}
    reasons = {month: reasons_to_drop(rows) for month, rows in files.items()}
    logs = {month: rows[reasons[month] == "Kept"] for month, rows in files.items()}
    february = fit(halves(logs["February"])[0])
    return {
        "comparison": comparison(logs),
        "rows": rows_used(files, reasons),
        "inputs": inputs(logs),
        "changes": one_change_at_a_time(logs),
        "hindsight": hindsight(logs),
        "slopes": _table({EXTRA: [*map(_extra_serving, logs.values())]}, MONTHS),
        "splits": other_splits(logs),
        "tail": tail_of_the_wait(logs),
        "centres": simulated_centres(february),
        "fixed rota": hindsight_on_a_fixed_rota(february),
    }


def as_markdown(table: pd.DataFrame) -> str:
    rows = [["", *table.columns], *table.itertuples()]
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def _table(rows: dict[str, list], columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


def _whole(values: np.ndarray, sign: str = "") -> list[str]:
    return [f"{round(value):{sign},}".replace("-", "−") for value in values]


def comparison(logs: Logs) -> pd.DataFrame:
    rows = {}
    for measure in MEASURES:
        rows |= {f"{measure}, {month}": [] for month in logs}
    for month, log in logs.items():
        earlier, later = halves(log)
        predicted, actual = predict(fit(earlier), MANY_DAYS), observe(later)
        margins = margin(earlier, later)
        columns = zip(MEASURES, predicted, actual, margins, observe(earlier), strict=True)
        for measure, ours, theirs, chance, baseline in columns:
            gap = f"{_whole([theirs - ours], '+')[0]} ± {chance:.0f}"
            gap = f"**{gap}**" if abs(theirs - ours) > chance else gap
            rows[f"{measure}, {month}"] = [*_whole([ours, theirs]), gap, *_whole([baseline])]
    return _table(rows, ["Predicted", "Actual", "Gap", "Baseline"])


def rows_used(files: Logs, reasons: dict[str, pd.Series]) -> pd.DataFrame:
    columns = {}
    for month, rows in files.items():
        why = reasons[month]
        order = ["Phantom", "Ended in the voice unit", "Weekend or night"]
        order += ["On a day with an empty hour", "Kept"]
        dropped = rows.loc[why == order[3], "day"].dt.day.unique()
        fitted, tested = (half["day"].nunique() for half in halves(rows[why == "Kept"]))
        columns[month] = {
            "Rows": f"{len(rows):,}",
            **{reason: f"{(why == reason).sum():,}" for reason in order},
            "Dates with an empty hour": ", ".join(map(str, dropped)),
            "Days fitted, and tested": f"{fitted}, {tested}",
        }
    return pd.DataFrame(columns)


def inputs(logs: Logs) -> pd.DataFrame:
    def describe(log: pd.DataFrame) -> dict[str, str]:
        served = with_number_talking(log)
        hourly = served[served["wait"] > 0].groupby("hour")["talking"].mean()
        return {
            "Calls a day": f"{len(log) / log['day'].nunique():,.0f}",
            "Mean service (s)": f"{60 * served['service'].mean():.0f}",
            "Would hold for 2 minutes (%)": f"{100 * fit_patience(log).sf(2):.0f}",
            "Number serving, mean of the hours": f"{hourly.mean():.1f}",
        }

    columns = {}
    for month, log in logs.items():
        before, after = map(describe, halves(log))
        columns[month] = {name: f"{before[name]} → {after[name]}" for name in before}
    return pd.DataFrame(columns)


def _predict_with_priorities(model: Model, log: pd.DataFrame) -> np.ndarray:
    delayed = log[log["wait"] > 0]  # priority is recorded only for those who queued
    favoured = delayed["priority"] == 2
    their_patience, others_patience = map(fit_patience, (delayed[favoured], delayed[~favoured]))

    def one_day(model: Model, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        arrivals, services, _ = draw_callers(model, rng)
        for_class, luck = rng.random((2, arrivals.size))
        first = for_class < favoured.mean()
        patience = np.where(first, their_patience.ppf(luck), others_patience.ppf(luck))
        return run_with_head_starts(arrivals, services, patience, HEAD_START * first, model.staff)

    return predict(model, SOME_DAYS, one_day)


def one_change_at_a_time(logs: Logs) -> pd.DataFrame:
    months = []
    for log in logs.values():
        earlier, later = halves(log)
        model = fit(earlier)
        mean_patience = earlier["wait"].sum() / earlier["left"].sum()
        peaks = with_number_talking(earlier).groupby(["hour", "day"])["talking"].max()
        usual_peak = peaks.groupby("hour").mean().round().astype(int).to_numpy()
        changes = {
            "The model": {},
            "Exponential service": {"service": stats.expon(scale=model.service.mean())},
            "Exponential patience": {"patience": stats.expon(scale=mean_patience)},
            "One agent more": {"staff": model.staff + 1},
            "One agent fewer": {"staff": np.maximum(model.staff - 1, 1)},
            "Staff from each hour's most calls at once": {"staff": usual_peak},
            "All 8 positions staffed": {"staff": np.full(EDGES.size - 1, 8)},
            "Nobody hangs up": {"patience": None},
        }
        found = {"Actual": observe(later)}
        for name, change in changes.items():
            found[name] = predict(replace(model, **change), SOME_DAYS)
            if name == "Exponential patience":
                found["Priorities"] = _predict_with_priorities(model, earlier)
        months.append(found)
    means = {name: np.mean([month[name] for month in months], axis=0) for name in months[0]}
    return _table({name: _whole(values) for name, values in means.items()}, MEASURES)


def _daily_gaps(log: pd.DataFrame, choices: dict[str, list[str]]) -> dict[str, np.ndarray]:
    """Actual less predicted on each later day, with the chosen inputs taken from that very day."""
    earlier, later = halves(log)
    model = fit(earlier)
    gaps = {name: [] for name in choices}
    for k, (_, day) in enumerate(later.groupby("day")):
        own = replace(fit(day, model.staff), recorded=day["arrival"].to_numpy())
        for name, known in choices.items():
            told = replace(model, **{INPUTS[one]: getattr(own, INPUTS[one]) for one in known})
            gaps[name].append(observe(day) - predict(told, range(REPLAYS * k, REPLAYS * (k + 1))))
    return {name: np.array(rows) for name, rows in gaps.items()}


def _extra_serving(log: pd.DataFrame) -> str:
    """The slope of a day's number serving, each hour against its usual, on the day's calls."""
    served = with_number_talking(log)
    hourly = served[served["wait"] > 0].groupby(["day", "hour"])["talking"].mean().unstack()
    calls = log.groupby("day").size()
    line = stats.linregress(10 * calls / calls.mean(), (hourly - hourly.mean()).mean(axis=1))
    return f"{line.slope:.2f} ± {2 * line.stderr:.2f}".replace("-", "−")


def hindsight(logs: Logs) -> pd.DataFrame:
    months = [_daily_gaps(log, HINDSIGHT) for log in logs.values()]
    rows = {}
    for name in HINDSIGHT:
        gaps = np.concatenate([month[name] for month in months])
        by_month = [np.abs(month[name][:, 1]).mean() for month in months]
        shortfall = f"{_whole([gaps[:, 0].mean()], '+')[0]} ± {2 * stats.sem(gaps[:, 0]):.0f}"
        rows[name] = [*_whole([*by_month, np.abs(gaps[:, 1]).mean()]), shortfall]
    return _table(rows, [*logs, "All months", "Gap in waiting (points)"])


def other_splits(logs: Logs) -> pd.DataFrame:
    def alternate(log: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        even = pd.factorize(log["day"])[0] % 2 == 0
        return log[even], log[~even]

    months = list(logs.values())
    splits = {
        "Earlier days predict later": [halves(log) for log in months],
        "Later days predict earlier": [halves(log)[::-1] for log in months],
        "Alternate days": [alternate(log) for log in months],
        "Each month predicts the next": list(pairwise(months)),
        "Without types IN and TT": [halves(log[~log["type"].isin(["IN", "TT"])]) for log in months],
    }
    rows = {}
    for name, pairs in splits.items():
        gaps = np.array([observe(test) - predict(fit(seen), SOME_DAYS) for seen, test in pairs])
        plain = np.array([observe(test) - observe(seen) for seen, test in pairs])
        errors = zip(_whole(np.abs(gaps).mean(0)), _whole(np.abs(plain).mean(0)), strict=True)
        rows[name] = [", ".join(_whole(gaps[:, 0], "+")), *map(" / ".join, errors)]
    return _table(rows, ["Gaps in waiting (points)", *MEASURES])


def _centres(model: Model) -> dict[str, tuple[Model, float, float]]:
    """The truth, the minutes of work after a call, and the other jobs for each call."""
    larger = replace(model, staff=model.staff + 1)
    return {
        "As modelled": (model, 0, 0),
        "After-call work": (larger, 2 / 3, 0),
        "Other work when free": (larger, 0, 2),
    }


def simulated_centres(model: Model) -> pd.DataFrame:
    rows = {}
    for name, (truth, *hidden_work) in _centres(model).items():
        earlier, later = halves(simulated_log(truth, np.ones(100), *hidden_work))
        fitted = fit(earlier)
        pairs = zip(_whole(predict(fitted, range(100))), _whole(observe(later)), strict=True)
        staff = f"{fitted.staff.mean():.1f} / {truth.staff.mean():.1f}"
        rows[name] = [staff, *map(" / ".join, pairs)]
    return _table(rows, ["Staff", *MEASURES])


def hindsight_on_a_fixed_rota(model: Model) -> pd.DataFrame:
    busyness = np.tile(np.linspace(0.75, 1.25, 20), 2)
    names = ["None", "Arrivals alone", "All but staff", "All four"]
    rows = {}
    for name, (truth, *hidden_work) in _centres(model).items():
        log = simulated_log(truth, busyness, *hidden_work)
        gaps = _daily_gaps(log, {one: HINDSIGHT[one] for one in names})
        errors = [np.abs(gaps[one][:, 1]).mean() for one in names]
        rows[name] = [*_whole(errors), _extra_serving(log)]
    return _table(rows, [*names, EXTRA])


def tail_of_the_wait(logs: Logs) -> pd.DataFrame:
    limits = np.array([0, 10, 30, 60, 120, 300])
    shares = {"Predicted (%)": [], "Actual (%)": []}
    for log in logs.values():
        earlier, later = halves(log)
        model = fit(earlier)
        days = [in_order_of_arrival(model, np.random.default_rng(seed))[0] for seed in SOME_DAYS]
        for found, waits in zip(shares.values(), [days, [later["wait"]]], strict=True):
            seconds = np.round(60 * np.concatenate(waits))
            found.append(100 * np.mean(seconds[:, None] > limits, axis=0))
    rows = {name: _whole(np.mean(found, axis=0)) for name, found in shares.items()}
    return _table(rows, [f"Over {limit} s" for limit in limits])
