"""The readers, which must find the format, against pandas told the format."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import lecturekit as lk

from .timing import Row, timed

FORMATS = {
    "ISO": {"arrived": "%Y-%m-%d %H:%M:%S"},
    "day first": {"arrived": "%d/%m/%Y %H:%M:%S"},
    "AM/PM": {"arrived": "%m/%d/%Y %I:%M:%S %p"},
    "separate date and time": {"date": "%Y-%m-%d", "time": "%H:%M:%S"},
}


def write_log(path, rows, formats):
    """A simulated year of calls in order of arrival, with a type and a duration."""
    rng = np.random.default_rng(1)
    seconds = np.sort(rng.integers(365 * 86_400, size=rows))
    stamps = pd.Timestamp("2023-01-01") + pd.to_timedelta(seconds, "s")
    columns = {name: stamps.strftime(form) for name, form in formats.items()}
    columns["type"] = rng.choice(["sales", "billing", "support"], rows)
    columns["seconds"] = rng.integers(1, 900, rows)
    pd.DataFrame(columns).to_csv(path, index=False)


def read_with_pandas(path, formats):
    frame = pd.read_csv(path)
    first, *rest = (frame.pop(name) for name in formats)
    text = first + " " + rest[0] if rest else first
    frame.index = pd.to_datetime(text, format=" ".join(formats.values())).rename("time")
    return frame.sort_index(kind="stable")


def compare():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        for label, formats in FORMATS.items():
            write_log(path, 1_000_000, formats)
            our_seconds, ours = timed(partial(lk.read_arrivals, path))
            pandas_seconds, theirs = timed(partial(read_with_pandas, path, formats))
            pd.testing.assert_frame_equal(ours, theirs)
            yield Row(f"A million rows, {label}", "pandas", our_seconds, pandas_seconds, 0.5)
