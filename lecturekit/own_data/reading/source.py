"""The bytes of a path or an open file, unpacked and within the size limits."""

import gzip
import io
import os
import zlib
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np

Source: TypeAlias = str | os.PathLike[str] | IO[bytes]

MAX_ROWS = 20_000_000
MAX_BYTES = 2_000_000_000
MAX_CELLS = 400_000_000
_BLOCK = 1 << 20


def refuse_past(limit: int, size: int, unit: str) -> None:
    if size > limit:
        raise ValueError(
            f"the file is past the limit of {limit:,} {unit}; "
            "split it, by month for example, and read the parts one at a time"
        )


def count_byte(block: bytes, byte: bytes) -> int:
    """Several times faster than ``bytes.count``."""
    return (
        int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(byte))) if byte in block else 0
    )


def read_bytes(source: Source) -> bytes:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.is_dir():
            raise ValueError(f"{path} is a folder; give the path of a file")
        with path.open("rb") as file:
            return _unpacked(file)
    if not hasattr(source, "read") or not isinstance(source.read(0), bytes):
        raise TypeError(
            "source must be a path or a file opened in binary mode, such as open(path, 'rb') "
            f"or io.BytesIO(content); got {type(source).__name__}"
        )
    return _unpacked(source)


def _unpacked(file: IO[bytes]) -> bytes:
    if not file.seekable():
        return _unpacked(_buffered(file))
    start = file.tell()
    refuse_past(MAX_BYTES, file.seek(0, os.SEEK_END) - start, "bytes")
    file.seek(start)
    zipped = file.read(2) == b"\x1f\x8b"
    file.seek(start)
    try:
        _measure(gzip.GzipFile(fileobj=file, mode="rb") if zipped else file)
        file.seek(start)
        return gzip.GzipFile(fileobj=file, mode="rb").read() if zipped else file.read()
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise ValueError(f"the gzip file is damaged ({error}); fetch or pack it again") from None


def _buffered(stream: IO[bytes]) -> io.BytesIO:
    copy = io.BytesIO()
    while block := stream.read(_BLOCK):
        copy.write(block)
        refuse_past(MAX_BYTES, copy.tell(), "bytes")
    copy.seek(0)
    return copy


def _measure(file: IO[bytes] | gzip.GzipFile) -> None:
    """Count in blocks, so that an oversized file is refused before it fills the memory."""
    size = lines = 0
    while block := file.read(_BLOCK):
        size += len(block)
        lines += count_byte(block, b"\n") or count_byte(block, b"\r")
        refuse_past(MAX_BYTES, size, "bytes")
        refuse_past(MAX_ROWS, lines, "rows")
