"""From a month of the Technion calls to a log of those who asked for an agent.

A log has a row for each caller, in order: `day`, `arrival` (minutes after midnight), `wait` and
`service` (minutes), and whether they `left` unserved.
"""

from pathlib import Path

import numpy as np
import pandas as pd

MONTHS = ["February", "March", "April", "May"]
EDGES = 60.0 * np.arange(7, 25)  # the hours in which agents work, in minutes
FRIDAY, SATURDAY = 4, 5


def read_month(folder: Path, month: str) -> pd.DataFrame:
    """Every row of the month's file, with the columns of a log added."""
    found = [path for path in folder.glob("*.txt*") if path.name.lower().startswith(month.lower())]
    if len(found) != 1:
        raise FileNotFoundError(f"{folder} must hold one file named like {month.lower()}.txt")
    rows = pd.read_csv(found[0], sep=r"\s+")
    rows["day"] = pd.to_datetime(rows["date"].astype(str), format="%y%m%d")
    # The queue begins where the voice unit ends.
    rows["arrival"] = pd.to_timedelta(rows["vru_exit"]) / pd.Timedelta(minutes=1)
    rows["wait"] = rows["q_time"] / 60
    rows["left"] = rows["outcome"] == "HANG"
    rows["service"] = (rows["ser_time"] / 60).mask(rows["left"])
    return rows.sort_values(["day", "arrival"], kind="stable", ignore_index=True)


def reasons_to_drop(rows: pd.DataFrame) -> pd.Series:
    """For each row, the first reason that applies, or "Kept"."""
    phantom = rows["outcome"] == "PHANTOM"
    never_asked = rows["left"] & (rows["wait"] == 0)
    closed = rows["day"].dt.day_of_week.isin([FRIDAY, SATURDAY]) | (rows["arrival"] < EDGES[0])
    others = rows[~(phantom | never_asked | closed)]
    hours_with_calls = (others["arrival"] // 60).groupby(others["day"]).nunique()
    broken_day = rows["day"].map(hours_with_calls) < EDGES.size - 1
    reasons = {
        "Phantom": phantom,
        "Ended in the voice unit": never_asked,
        "Weekend or night": closed,
        "On a day with an empty hour": broken_day,
    }
    return pd.Series(np.select(list(reasons.values()), list(reasons), "Kept"), rows.index)


def halves(log: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The earlier days, to fit, and the later days, to test."""
    days = log["day"].unique()
    earlier = log["day"].isin(days[: len(days) // 2])
    return log[earlier], log[~earlier]
