"""Feedback in the forms that the systems take in bulk."""

import html
import io
import re
import zipfile
from collections.abc import Mapping

from ..._spreadsheet import without_formulas
from .reading import as_notebook, page
from .submissions import Submission

END = "End of feedback."
# A system may drop the tags when it exports a comment.
OURS = re.compile(rf"(<p><b>)?Feedback on \S+: .*{END}(</p>)?", re.S)


def comment(feedback: str, exported: str) -> str:
    """One line of HTML for a gradebook. What the marker typed there stays, and comes first."""
    text = html.escape(f"{feedback}\n{END}")
    text = re.sub(r"(?m)^#+ (.*)", r"<b>\1</b>", text)
    text = re.sub(r"(`+) ?(.+?) ?\1", r"<code>\2</code>", text)
    text = "".join(f"<p>{'<br>'.join(part.splitlines())}</p>" for part in text.split("\n\n"))
    # An empty tag guards against formulas as an apostrophe does, but is not seen.
    return OURS.sub("", exported) + without_formulas(text).replace("'", "<wbr>")


def file_for(submission: Submission, feedback: str) -> dict[str, bytes]:
    """A member of the zip that Canvas or Moodle takes, if the student can be reached that way."""
    if (attempt := submission.attempt) is None:
        return {}
    account = attempt.account
    if account.system == "Moodle":
        name = f"Participant_{account.user}_assignsubmission_file_feedback.html"
        return {name: f'<!DOCTYPE html><meta charset="utf-8">{comment(feedback, "")}'.encode()}
    if account.system != "Canvas" or not (attempt.order and submission.work):
        return {}
    # Canvas renames the file after the upload with that number, so it must be of the same type.
    stem = f"{account.name}_{account.user}_{attempt.order}_feedback".lstrip("_")
    notebook = as_notebook([page(feedback)])
    if re.search(rf"(?i)_{attempt.order}_[^/]*\.zip/", submission.file):
        return {f"{stem}.zip": zipped({"feedback.ipynb": notebook})}
    return {f"{stem}.ipynb": notebook}


def zipped(files: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()
