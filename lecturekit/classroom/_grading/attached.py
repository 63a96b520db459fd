"""Files handed in beside a notebook: the marker's copies, and the pictures that answers show."""

import re
from urllib.parse import quote, unquote

from .files import UNFIT_NAME, File, safe_name
from .submissions import Submission

PICTURE = re.compile(
    r"""(!\[[^\]]*\]\(<?|<img[^>]*src=["']?)(?!attachment:|https?:|data:)"""
    r"""((?:[^()"'<>\n]|\(\d+\))+\.\w+)"""
)


def copy_name(submission: Submission, file: File) -> str:
    """Within the output folder. The digest keeps apart two files of one name."""
    name = UNFIT_NAME.sub("_", file.name)[-60:]
    return f"attached/{safe_name(submission.student)}/{file.digest[:6]}_{name}"


def link(submission: Submission, file: File) -> str:
    return quote(copy_name(submission, file))


def relinked(submission: Submission, text: str) -> str:
    """Markdown whose pictures are the marker's copies."""

    def to_copy(match: re.Match[str]) -> str:
        file = _picture(submission, match[2])
        return match[1] + link(submission, file) if file else match[0]

    return PICTURE.sub(to_copy, text)


def missing_pictures(submission: Submission) -> list[str]:
    cells = [cell for group in submission.work.values() for cell in group if cell.kind != "code"]
    targets = [target for cell in cells for _, target in PICTURE.findall(cell.typed or cell.source)]
    return [target for target in targets if not _picture(submission, target)]


def _picture(submission: Submission, target: str) -> File | None:
    """A system drops the folders, puts its own words first, and numbers a second upload."""
    target = unquote(target).replace("\\", "/")
    stem, _, suffix = target.rpartition("/")[2].rpartition(".")
    pattern = re.compile(rf"(^|_){re.escape(stem)}(-\d+)?\.{suffix}$", re.I)
    alike = [file for file in reversed(submission.beside) if pattern.search(file.name)]
    return max(alike, key=lambda file: file.path.endswith(target), default=None)
