"""The package gives the same results in a browser's Python as in this one.

There the default integer has 32 bits, np.bincount and np.repeat refuse wider ones, the libraries
are older, and there are no threads and no calamine. Each case stands for one of these.
The package's cases run before the site's wrapper of those two functions is installed.
"""

from textwrap import dedent

import pytest

from tests.benchmarks.pyodide import Cell, cells_of, differences, played, run_natively
from tests.pyodide import ROOT, run_in_pyodide

pytestmark = pytest.mark.slow

MASTER = ROOT / "instructor" / "masters" / "hw2_constructing_nhpp.ipynb"
CASES = {
    "imports": """
        import io, warnings, numpy as np, pandas as pd, lecturekit as lk
        warnings.simplefilter("ignore", lk.ReadingWarning)
        print(len([getattr(lk, name) for name in lk.__all__]))
    """,
    "counts whose squares pass 32 bits": """
        print((lk.day_table(lk.load_bank_calls(), minutes=30).to_numpy() ** 2).sum())
        calls = lk.load_bank_calls()[:5000]
        table = lk.day_table(calls, minutes=60)
        read = lk.read_counts(io.BytesIO(b"day,08:00,09:00\\n2024-03-14,12,30\\n2024-03-15,9,41"))
        log = lk.read_arrivals(io.BytesIO(b"time,party\\n2024-03-15 09:30,2\\n2024-03-15 09:41,5"))
        shifts = lk.cover_with_shifts(lk.Schedule([8, 12, 16], [2, 5]), [(8, 16), (12, 16)])
        staff = shifts.workers, shifts.schedule.servers
        for counts in calls, table.iloc[0], read, log.party, *staff:
            print(counts.dtype, ((10_000 * counts) ** 2).sum())
    """,
    "numbers past 32 bits": """
        print(lk.read_counts(io.BytesIO(b"start,count\\n09:00,3000000000\\n10:00,7")).tolist())
        print(lk.Schedule([0, 1], [5e9]).servers.tolist())
        print(lk.read_arrivals(io.BytesIO(b"time\\n1:15\\n3:45"), pm_before=7).index.tolist())
        since_1970 = io.BytesIO(b"time\\n2310495000\\n2310495060")
        print(lk.read_arrivals(since_1970, unit="seconds").index[1])
    """,
    "a forecast": """
        forecast = lk.rolling_forecast(table, method="smoothing", start="2003-03-24")
        print(forecast.sum(axis=1).round(4).tolist())
    """,
    "a change of the clocks": """
        stamps = pd.date_range("2024-03-30", "2024-04-02", freq="7min", tz="Europe/London")
        print(lk.split_days(stamps, opening=(0, 24)).left_out)
    """,
    "the peak of a formula": """
        print(f"{lk.FunctionRate(lambda t: t * np.exp(-t), (0, 7)).maximum(0, 7):.12f}")
    """,
    "a simulation, with its progress bar": """
        result = lk.simulate_queue(9, lk.fit_moments(1, 2), 10, 20, replications=50, rng=1)
        print(f"{result.delay_probability:.10f}")
    """,
    "the workbench": """
        panel = lk.workbench(calls[:500] // 40, minutes=60, service_minutes=4)
        print(panel.summary, panel.table["servers"].tolist())
    """,
}
STUDENTS_OWN = """
    import runpy, sys
    if sys.platform == "emscripten":
        runpy.run_path("docs/site/lite/wide_integers.py")["install"]()
    drawn = np.random.default_rng(1).poisson([2, 5, 3])
    tallied = pd.Series(list("abacab")).value_counts()
    for counts in drawn, list(drawn), drawn.astype(np.uint32), tallied, table.iloc[0, :3]:
        print(np.repeat([7.0, 7.5, 8.0], counts).sum(), np.bincount(counts).argmax())
    print(np.repeat([[1, 2, 3]], repeats=drawn, axis=1), np.repeat(tallied, drawn[0]).tolist())
    print(np.bincount(drawn, weights=[0.5, 1, 2], minlength=12), np.bincount(drawn[:0]).size)
"""
# Cut down to 32 bits, the first count would pass for 2.
UNFIT_COUNTS = """
    for counts in np.array([2**32 + 2]), np.array([2.5]):
        for function in np.bincount, lambda counts: np.repeat([7.0], counts):
            try:
                function(counts)
            except (OverflowError, TypeError) as error:
                print(error)
"""
WORKBOOK = """
    workbook = b"PK\\x03\\x04"
    print(lk.workbench(io.BytesIO(workbook)).report.value)
    for reader in lk.read_arrivals, lk.read_counts:
        try:
            reader(io.BytesIO(workbook))
        except ValueError as error:
            print(error)
"""


def test_pyodide_agrees_with_native_python_and_refuses_clearly_what_it_cannot_do():
    cells = [Cell(label, dedent(source)) for label, source in CASES.items()]
    cells += cells_of(MASTER, ["ab1234"])
    cells.append(Cell("a student's own counts", dedent(STUDENTS_OWN)))
    refused = [Cell("unfit counts", dedent(UNFIT_COUNTS)), Cell("workbook", dedent(WORKBOOK))]
    _, in_pyodide = played(run_in_pyodide, [[*cells, *refused]])
    _, native = played(run_natively, [cells])
    assert in_pyodide.texts.pop().count("save the sheet as CSV") == 3
    refusals = in_pyodide.texts.pop()
    assert refusals.count("up to 2,147,483,647, got 4,294,967,298") == 2
    assert refusals.count("Cannot cast array data from dtype('float64')") == 2
    assert [text for text in native.texts if "Traceback" in text] == []
    assert "Every check has passed." in "".join(native.texts)
    assert differences(cells, in_pyodide, native) == {}
