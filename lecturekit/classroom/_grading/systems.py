"""What Canvas, Moodle and Blackboard put in the names of the files that they hand over."""

import contextlib
import os
import re
from dataclasses import dataclass

from ..questions.parameters import canonical_id
from .files import File

CANVAS = re.compile(
    r"(?P<name>.*?)_??(?P<late>(?<![^_])(?:LATE|late)_)?(?<![^_])(?P<user>\d+|anon_[A-Za-z0-9]+)_"
    r"(?:(?P<upload>\d+)_.+|(?:text|link)\.html)"
)
MOODLE = re.compile(r"(?P<name>.*?)_(?P<user>\d+)_assignsubmission_.*")
# The word before the time is "attempt" in English. Another counts if it has a receipt.
BLACKBOARD = re.compile(
    r"(?P<head>.+?_.+?)_(?P<word>[^\W\d_]+)_(?P<day>\d{4}-\d\d-\d\d)-(?P<time>\d\d-\d\d-\d\d)"
)


@dataclass(frozen=True)
class Account:
    """A student as the system knows them."""

    system: str
    user: str
    name: str = ""

    @property
    def is_anonymous(self) -> bool:
        return self.user.startswith("anon_") or self.name == "Participant"

    @property
    def student(self) -> str:
        """Names repeat, and Canvas's and Moodle's numbers mean nothing to a marker: use both."""
        labels = [self.user] if self.system == "Blackboard" else [self.name, self.user]
        return canonical_id("_".join(filter(None, labels)))


@dataclass(frozen=True)
class Attempt:
    """Among one account's attempts, a greater ``order`` is later."""

    account: Account
    order: int = 0
    late: str = ""
    submitted: str = ""
    is_receipt: bool = False


def recognise(entries: dict[str, list[File]]) -> dict[str, Attempt]:
    """The attempt behind each name in one folder, for the names that a system made."""
    attempts = _blackboard(entries)
    for entry, files in entries.items():
        if entry in attempts:
            continue
        if match := MOODLE.fullmatch(entry):
            attempts[entry] = Attempt(Account("Moodle", match["user"], match["name"]))
        elif (match := CANVAS.fullmatch(entry)) and _is_file(entry, files):
            account = Account("Canvas", match["user"], match["name"])
            late = "yes" if match["late"] else "no"
            attempts[entry] = Attempt(account, int(match["upload"] or 0), late)
    return attempts


def typed_into(receipt: File) -> list[File]:
    """The part of a Blackboard receipt that the student typed, if any. The rest can change."""
    text = receipt.read_bytes() if receipt.digest else b""
    typed = re.search(
        rb"(?ms)^(Submission Field|Comments):\s+(?!There (is|are) no student)\S.*", text
    )
    return [File(receipt.parts, typed.group)] if typed else []


def _is_file(entry: str, files: list[File]) -> bool:
    return files[0].name == entry and not files[0].is_folder


def _blackboard(entries: dict[str, list[File]]) -> dict[str, Attempt]:
    matches = {
        entry: match
        for entry in entries
        if (match := BLACKBOARD.match(entry))
        and (match["word"] == "attempt" or f"{match[0]}.txt" in entries)
    }
    accounts = {}
    for match in matches.values():
        for receipt in entries.get(f"{match[0]}.txt", [])[:1]:
            name, user = _signature(receipt)
            if user and match["head"].endswith(f"_{user}"):
                accounts[match["head"]] = Account("Blackboard", user, name)
    # A title and a username may both hold underscores. Failing a receipt, all share the title.
    heads = [match["head"] for match in matches.values()]
    title = os.path.commonprefix(heads).rpartition("_")[0] + "_"  # noqa: RUF071
    for head, account in accounts.items():
        title = head.removesuffix(account.user)
    return {
        entry: Attempt(
            accounts.get(match["head"]) or Account("Blackboard", match["head"].removeprefix(title)),
            order=int(f"{match['day']}{match['time']}".replace("-", "")),
            submitted=f"{match['day']} {match['time'].replace('-', ':')}",
            is_receipt=entry == f"{match[0]}.txt",
        )
        for entry, match in matches.items()
    }


def _signature(receipt: File) -> tuple[str, str]:
    """A receipt starts "Name: First Last (username)"."""
    with contextlib.suppress(OSError):
        text = receipt.read_bytes()[:1000].decode(errors="replace")
        if match := re.match(r"[^:\n]*:(.*)\((.+)\)\s*$", text, re.M):
            return match[1].strip(), match[2]
    return "", ""
