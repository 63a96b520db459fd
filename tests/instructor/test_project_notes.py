"""The instructor's notes on the project give the figures that their script computes."""

from pathlib import Path

import numpy as np
import pytest

import lecturekit as lk
from instructor.project.calls import EDGES
from instructor.project.controls import run_with_head_starts
from instructor.project.tables import all_tables, as_markdown

ROOT = Path(__file__).resolve().parents[2]
TECHNION = ROOT.parent / "shared" / "data" / "technion"


@pytest.mark.slow
@pytest.mark.skipif(not TECHNION.is_dir(), reason="the real files in ../shared/data are absent")
def test_the_notes_hold_every_table_as_computed():
    notes = "".join(page.read_text("utf-8") for page in ROOT.glob("instructor/project/*.md"))
    tables = map(as_markdown, all_tables(TECHNION).values())
    assert [table for table in tables if f"\n{table}\n\n" not in notes] == []


def test_with_no_head_start_the_priority_queue_is_the_packages():
    rng = np.random.default_rng(0)
    arrivals = EDGES[0] + lk.simulate_arrivals(1.5, 1020, rng=rng)
    services, patience = rng.exponential(3, (2, arrivals.size))
    staff = rng.integers(2, 7, EDGES.size - 1)
    waits, left = run_with_head_starts(arrivals, services, patience, 0 * arrivals, staff)
    run = lk.run_queue(arrivals, services, lk.Schedule(EDGES, staff), patience=patience)
    assert waits == pytest.approx(run.waits)
    assert left.tolist() == run.abandoned.tolist()


def test_a_head_start_overtakes_only_those_who_came_within_it():
    arrivals, head_starts = EDGES[0] + np.array([0, 1, 3, 4]), np.array([0, 0, 0, 1.5])
    five, ages = np.full(4, 5.0), np.full(4, 99.0)
    waits, _ = run_with_head_starts(arrivals, five, ages, head_starts, np.array([1]))
    assert waits.tolist() == [0, 4, 12, 6]
