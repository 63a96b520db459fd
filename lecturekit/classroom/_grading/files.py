"""The files in a folder or a zip. A zip is read in memory, so none of its paths is ever written."""

import contextlib
import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from pathlib import Path

MEGABYTE = 10**6
LARGEST_ZIP = 1000 * MEGABYTE
LARGEST_MEMBER = 50 * MEGABYTE
MOST_MEMBERS = 50_000
# zipfile can bound the memory for these methods only, and the systems use no other.
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError)
CLUTTER = ("__macosx", "desktop.ini", "thumbs.db", "__pycache__")
UNFIT_NAME = re.compile(r'[<>:"/\\|?*\0-\x1f]|^\.|^(?:con|prn|aux|nul|com\d|lpt\d)(?=\.|$)')


@dataclass(frozen=True)
class File:
    """``read_bytes`` raises OSError with a reason that is fit for the student."""

    parts: tuple[str, ...]
    read_bytes: Callable[[], bytes]
    is_folder: bool = False
    size: int = 0

    @property
    def path(self) -> str:
        return "/".join(self.parts)

    @property
    def name(self) -> str:
        return self.parts[-1]

    @cached_property
    def digest(self) -> str:
        """Empty if the file cannot be read."""
        try:
            return digest(self.read_bytes())
        except OSError:
            return ""


def listing(download: Path) -> list[File]:
    """Every file and folder, those inside a student's own zip included, less hidden ones."""
    if download.is_dir():
        files = [
            File(_clean(path.relative_to(download).parts), path.read_bytes, path.is_dir())
            for entry in download.iterdir()
            # rglob alone would not look into a student's folder that is a link.
            for path in (entry, *entry.rglob("*"))
        ]
    elif zipfile.is_zipfile(download):
        try:
            files = _members(zipfile.ZipFile(download), LARGEST_ZIP)
        except (*DAMAGED, OSError) as error:
            raise ValueError(f"{download} cannot be used: {error}") from None
    else:
        raise ValueError(f"{download} is not a folder of submissions, nor a complete zip")
    files += _inside_zips(files)
    return sorted((file for file in files if not _is_clutter(file)), key=lambda f: f.parts)


def safe_name(student: str) -> str:
    """A name that every file system takes, and that no other student gets."""
    name = UNFIT_NAME.sub("_", student).encode()[:200].decode(errors="ignore")
    return name if name == student else f"{name}-{digest(student.encode())[:6]}"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def listed(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def _is_clutter(file: File) -> bool:
    return any(part.startswith(".") or part.lower() in CLUTTER for part in file.parts)


def _clean(parts: tuple[str, ...]) -> tuple[str, ...]:
    """A name in no known encoding could not be written to a report."""
    return tuple(part.encode(errors="backslashreplace").decode() for part in parts)


def _members(archive: zipfile.ZipFile, limit: int) -> list[File]:
    members = archive.infolist()
    if len(members) > MOST_MEMBERS or sum(member.file_size for member in members) > limit:
        raise OSError(
            f"it unpacks to more than {limit // MEGABYTE:,} MB or {MOST_MEMBERS:,} files. "
            "If you trust it, unpack it yourself and grade the folder"
        )
    files = []
    for member in members:
        name = _name(member).replace("\\", "/")
        parts = tuple(part for part in name.split("/") if part not in ("", "."))
        if ".." in parts or re.match("/|[A-Za-z]:/", name):
            raise OSError(f"the name {name!r} points outside the zip")
        if parts:
            read = partial(_read, archive, member)
            files.append(File(parts, read, name.endswith("/"), member.file_size))
    return files


def _name(member: zipfile.ZipInfo) -> str:
    """Some programs write UTF-8 without setting the flag that says so."""
    with contextlib.suppress(UnicodeError):
        if not member.flag_bits & 0x800:
            return member.filename.encode("cp437").decode()
    return member.filename


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.file_size > LARGEST_MEMBER:
        raise OSError(f"it is larger than {LARGEST_MEMBER // MEGABYTE} MB")
    if member.flag_bits & 1 or member.compress_type not in METHODS:
        raise OSError("it has a password or an unusual compression")
    try:
        with archive.open(member) as stream:
            # Asking for a length bounds the memory even if the zip understates the size.
            return stream.read(member.file_size + 1)
    except (*DAMAGED, ValueError):
        raise OSError("it is damaged") from None


def _inside_zips(files: list[File]) -> list[File]:
    """One level only. A zip that cannot be opened stays a file that is not a notebook."""
    inside, size = [], 0
    for file in files:
        if not file.path.lower().endswith(".zip") or _is_clutter(file):
            continue
        with contextlib.suppress(*DAMAGED, OSError, ValueError):
            for position, member in enumerate(_own_zip(file)):
                if not member.is_folder:
                    size += member.size
                    parts = file.parts + member.parts
                    inside.append(File(parts, partial(_read_inside, file, position)))
        if size > LARGEST_ZIP or len(inside) > MOST_MEMBERS:
            raise ValueError(
                f"the students' own zips, up to {file.path}, unpack to too much; "
                "if you trust them, put the folders that they unpack to in their place"
            )
    return inside


@lru_cache(maxsize=1)
def _own_zip(file: File) -> list[File]:
    return _members(zipfile.ZipFile(io.BytesIO(file.read_bytes())), LARGEST_MEMBER)


def _read_inside(file: File, position: int) -> bytes:
    return _own_zip(file)[position].read_bytes()
