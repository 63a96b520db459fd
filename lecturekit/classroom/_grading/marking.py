"""One run of ``lecturekit grade``, from the download to the reports."""

import sys
from collections.abc import Iterable
from dataclasses import replace

from . import attached, overrides, reading, reports, returning
from .batch import Download
from .execution import may_be_the_machine
from .files import listed
from .master import Master, Outcome
from .matching import Matching
from .output import OutputFolder
from .reports import Result
from .saved_runs import SavedRuns
from .sheets import Row, Sheets, as_csv, guarded, number
from .submissions import Submission, is_attempted
from .written import WrittenMarks

UPLOAD, RETURNED = "upload.csv", "feedback.zip"


def say(*lines: str) -> None:
    """A name that the console's code page lacks must not stop the batch."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    for line in lines:
        visible = "".join(letter if letter.isprintable() else " " for letter in line)
        print(visible.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def mark(
    master: Master,
    download: Download,
    matching: Matching | None,
    folder: OutputFolder,
    sheets: Sheets,
    runs: SavedRuns,
    jobs: int,
) -> None:
    absent = matching.absent if matching else []
    students = [rivals[0].student for rivals in download.batch] + [one.student for one in absent]
    # A slip in a sheet should stop the run before its long part.
    WrittenMarks(folder.path, master, sheets)
    overrides.read(folder.path, master, sheets, students)
    overrides.typed_into_marks(folder.path, master, sheets, folder.last_marks)

    say(*dict.fromkeys(download.remarks))
    results = []
    for submission, outcomes in runs.grade([*download.batch, *([one] for one in absent)], jobs):
        if matching:
            submission = matching.checked(submission, is_attempted(submission, master))
        results.append(result := _code_result(master, submission, outcomes))
        code = sum(outcome.mark or 0 for outcome in result.outcomes.values())
        remarks = " ".join([*result.notes, *result.submission.flags])
        say(f"{submission.student}: {code:g} for code. {remarks}".rstrip())

    # The sheets are read again, since the marker may have gone on typing meanwhile.
    _keep_typed_marks(master, folder, sheets, students)
    set_by_marker = overrides.read(folder.path, master, sheets, students)
    written = WrittenMarks(folder.path, master, sheets)
    results.sort(key=lambda result: result.submission.student)
    written.add_rows([result.submission for result in results])
    results = [
        replace(
            result,
            outcomes=result.outcomes | written.outcomes(result.submission),
            overrides=set_by_marker[result.submission.student],
        )
        for result in results
    ]
    _report(master, results, written, matching, folder)
    say(*sheets.remarks)


def _code_result(master: Master, submission: Submission, outcomes: dict[str, Outcome]) -> Result:
    for question in master.coding:
        saved = submission.shown.get(f"{master.assignment}-{question}-check", ())
        if not outcomes[question].mark and any(f"{question}: passed." in o.text for o in saved):
            submission = submission.flagging(f"{question} was saved as passed, but fails here.")
    if unsure := [q for q in master.coding if may_be_the_machine(outcomes[q].remark)]:
        submission = submission.flagging(
            f"This machine may be why {', '.join(unsure)} failed, so the next run tries again. "
            f"{outcomes[unsure[0]].remark}"
        )
    outputs = {question: outcome.outputs for question, outcome in outcomes.items()}
    return Result(submission, {q: outcomes[q] for q in master.coding}, outputs)


def _keep_typed_marks(
    master: Master, folder: OutputFolder, sheets: Sheets, students: list[str]
) -> None:
    last = folder.last_marks
    typed = overrides.typed_into_marks(folder.path, master, sheets, last)
    moved = [row for row in typed if row["student"] in students]
    sheets.append(folder.path / "overrides.csv", overrides.COLUMNS, moved)
    for row in typed:
        what = f"Your mark of {row['mark']} for {row['student']}, {row['question']}, in marks.csv"
        if row in moved:
            last[row["student"]][row["question"]] = row["mark"]
            say(f"{what} is now a row of overrides.csv. Put your reason there.")
        else:
            say(f"{what} is for a row that is gone or renamed. Enter it in overrides.csv.")
    folder.remember(last)


def _report(
    master: Master,
    results: list[Result],
    written: WrittenMarks,
    matching: Matching | None,
    folder: OutputFolder,
) -> None:
    with_names = matching is not None or any(result.submission.attempt for result in results)
    rows = [reports.row(master, result, with_names) for result in results]
    changes = list(_changes(master, folder.last_marks, rows))
    feedback = {result.submission.student: reports.feedback(master, result) for result in results}
    copies = {
        attached.copy_name(result.submission, file): file
        for result in results
        for file in result.submission.beside
        if file.digest
    }
    folder.write("marks.csv", as_csv([list(rows[0]), *(guarded(row.values()) for row in rows)]))
    try:
        folder.retire("feedback/*.md", set(map(reports.feedback_name, feedback)))
        for student, text in feedback.items():
            folder.write(reports.feedback_name(student), text.encode())
        folder.retire("attached/*/*", set(copies))
        for name, file in copies.items():
            folder.write(name, file.read_bytes())
        folder.write("written.ipynb", reading.notebook(master, results, written))
        say(*changes, f"Wrote {folder.path / 'marks.csv'} and {folder.path / 'feedback'}.")
        if copies:
            say(f"Files that are not the notebook are in {folder.path / 'attached'}.")
        _write_zip(results, feedback, folder)
        if matching:
            _write_upload(master, results, feedback, matching, folder)
        else:
            folder.retire(UPLOAD, set())
    finally:
        folder.remember({row["student"]: row for row in rows})
    if kept := folder.set_aside:
        say(f"Earlier versions of {listed(kept)} are in {folder.path / 'kept'}.")
    if waiting := sum(int(row["to_mark"]) for row in rows):
        say(
            f"Written answers left to mark: {waiting}. Read them in written.ipynb, "
            "fill in written.csv, and run this command again."
        )


def _changes(master: Master, last: dict[str, Row], rows: list[Row]) -> Iterable[str]:
    for row in rows:
        for question in master.points:
            before = last.get(row["student"], {}).get(question, "")
            if before and number(before) != number(row[question]):
                now = row[question] or "unmarked"
                yield f"Changed: {row['student']}, {question}, from {before} to {now}."


def _write_zip(results: list[Result], feedback: dict[str, str], folder: OutputFolder) -> None:
    members: dict[str, bytes] = {}
    unreached = []
    for result in results:
        submission = result.submission
        if result.total is not None and submission.attempt:
            member = returning.file_for(submission, feedback[submission.student])
            members |= member
            unreached += [] if member else [submission.student]
    if not members:
        folder.retire(RETURNED, set())
        return
    folder.write(RETURNED, returning.zipped(members))
    say(f"Wrote {folder.path / RETURNED}. Students with a final total in it: {len(members)}.")
    if unreached:
        say(f"It cannot reach {', '.join(unreached)}; send their feedback yourself.")


def _write_upload(
    master: Master,
    results: list[Result],
    feedback: dict[str, str],
    matching: Matching,
    folder: OutputFolder,
) -> None:
    roster, out_of = matching.roster, master.out_of
    totals = {result.submission.student: result.total for result in results}
    final = {
        person: (total, feedback[student])
        for person, student in matching.rows.items()
        if (total := totals[student]) is not None
    }
    folder.write(UPLOAD, roster.upload(final, out_of))
    column = "the column" if roster.column is not None else "a new column (see --column)"
    say(
        f"Wrote {folder.path / UPLOAD} for {roster.layout.system}, with {column} "
        f'"{roster.heading}", out of {roster.out_of or out_of:g}.'
    )
    if roster.feedback_column is None and roster.layout.for_comments:
        say(f"It holds no feedback. For that, {roster.layout.for_comments}.")
    if waiting := [student for person, student in matching.rows.items() if person not in final]:
        say(f"No final total in it yet for {listed(sorted(waiting))}.")
    if left_out := sorted(set(totals) - set(matching.rows.values())):
        say(f"Not in it: {', '.join(left_out)}. See their notes.")
