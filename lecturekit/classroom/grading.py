"""The command that takes a download of submissions to a CSV of marks and feedback files."""

import argparse
import importlib.util
import os
import re
from pathlib import Path

from .. import _validate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Give a parser the arguments of ``lecturekit grade``.

    Parameters
    ----------
    parser : argparse.ArgumentParser
        The parser of that one command.

    Examples
    --------
    >>> parser = argparse.ArgumentParser()
    >>> add_arguments(parser)
    >>> parser.parse_args(["hw1.ipynb", "submissions.zip"]).timeout
    60
    """
    parser.description = (
        "Grade one assignment. This runs the students' code with your permissions, "
        "so use a container or a spare account."
    )
    parser.add_argument("master", type=Path, help="the assignment's master notebook")
    parser.add_argument(
        "submissions",
        type=Path,
        help="a zip (up to 1,000 MB unpacked) or folder from Canvas, Moodle or Blackboard, "
        "or one holding ID.ipynb or ID/ANY.ipynb for each student",
    )
    parser.add_argument(
        "--output", type=Path, help="where to write (default: SUBMISSIONS-graded, beside it)"
    )
    parser.add_argument(
        "--roster",
        type=Path,
        metavar="FILE",
        help="the system's gradebook export; gives every student a row, and writes upload.csv",
    )
    parser.add_argument(
        "--column",
        metavar="TITLE",
        help="the roster's column for these marks (default: the one named like Homework 1)",
    )
    parser.add_argument(
        "--timeout", type=int, default=60, metavar="SECONDS", help="limit for a cell (default: 60)"
    )
    parser.add_argument(
        "--rerun", action="store_true", help="run every notebook again, whatever was saved"
    )
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="notebooks to run at once (default: one a core)"
    )
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        help="the code page, such as cp1250, of a CSV that is not Unicode (default: a guess)",
    )
    parser.add_argument(
        "--id-pattern",
        metavar="REGEX",
        help="its first group picks the id out of a file or folder name; downloads need none",
    )


def run(arguments: argparse.Namespace) -> int:
    """Grade a download, and write the marks and the feedback.

    Parameters
    ----------
    arguments : argparse.Namespace
        From a parser that was given to `add_arguments`.

    Returns
    -------
    int
        The exit status, 0. Whatever stops the run raises ValueError or OSError.

    Notes
    -----
    docs/grading.md describes the downloads and the files that are written.
    """
    if not all(map(importlib.util.find_spec, ("nbclient", "ipykernel"))):
        raise ValueError(
            'grading needs more packages; in the project folder, run: pip install ".[instructor]"'
        )
    from ._grading import marking
    from ._grading.batch import Download
    from ._grading.master import read_master
    from ._grading.matching import match
    from ._grading.output import OutputFolder
    from ._grading.roster import Roster
    from ._grading.saved_runs import SavedRuns
    from ._grading.sheets import Sheets

    # A program may build the arguments itself, and know only some of them.
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    options = argparse.Namespace(**vars(parser.parse_args(["", ""])) | vars(arguments))
    timeout = _validate.count("--timeout", options.timeout)
    jobs = _cores() if options.jobs is None else _validate.count("--jobs", options.jobs)
    if options.column is not None and options.roster is None:
        raise ValueError("--column names a column of the roster, so it needs --roster")
    sheets = Sheets(options.encoding)
    master = read_master(options.master.expanduser())
    source = options.submissions.expanduser().resolve()
    name = source.stem if source.is_file() else source.name
    output = (options.output or source.with_name(f"{name}-graded")).expanduser().resolve()
    download = Download(source, master, _id_pattern(options.id_pattern))
    if output.is_relative_to(source) or (source.is_dir() and source.is_relative_to(output)):
        raise ValueError("--output and the folder of submissions must not lie inside one another")
    matching = None
    if options.roster is not None:
        roster = Roster(options.roster.expanduser(), sheets, master.assignment, options.column)
        matching = match(roster, [rivals[0] for rivals in download.batch])
    folder = OutputFolder(output, master)
    runs = SavedRuns(folder.runs, master, timeout, options.rerun)
    marking.mark(master, download, matching, folder, sheets, runs, jobs)
    return 0


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _id_pattern(text: str | None) -> re.Pattern[str] | None:
    if text is None:
        return None
    try:
        pattern = re.compile(text)
    except re.error as error:
        raise ValueError(f"--id-pattern is not a regular expression: {error}") from None
    if not pattern.groups:
        raise ValueError('--id-pattern needs brackets around the id, as in "^([^_]+)_"')
    return pattern
