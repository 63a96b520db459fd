"""The students' folder: what was last written there, and so what the lecturer has changed."""

import hashlib
import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .source import RECORD, unix_lines


@dataclass
class Record:
    """The last run's options, and a digest of each file as it was written."""

    repository: str | None = None
    ref: str = "main"
    hub: str | None = None
    files: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Record":
        try:
            return cls(**json.loads((folder / RECORD).read_bytes()))
        except FileNotFoundError:
            return cls()
        except (ValueError, TypeError):
            raise ValueError(
                f"{folder / RECORD} is damaged; there, run: git checkout HEAD -- {RECORD}"
            ) from None

    def write(self, folder: Path) -> None:
        text = json.dumps(asdict(self), indent=1, sort_keys=True)
        (folder / RECORD).write_bytes(f"{text}\n".encode())

    def edited(self, folder: Path, wanted: dict[str, bytes]) -> set[str]:
        """The files, deleted ones too, that are neither as we left them nor as we want them."""
        return {
            name
            for name in {*wanted, *self.files}
            if _digest_at(folder / name) not in (self.files.get(name), digest(wanted.get(name)))
        }

    def bring_up_to(self, folder: Path, wanted: dict[str, bytes], names: Collection[str]) -> None:
        for name in names:
            path = folder / name
            if name not in wanted:
                path.unlink(missing_ok=True)
                del self.files[name]
                continue
            self.files[name] = str(digest(wanted[name]))
            if _digest_at(path) != self.files[name]:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(wanted[name])
                if wanted[name].startswith(b"#!"):
                    path.chmod(0o755)
        self.write(folder)


def digest(content: bytes | None) -> str | None:
    return None if content is None else hashlib.sha256(unix_lines(content)).hexdigest()[:20]


def _digest_at(path: Path) -> str | None:
    return digest(path.read_bytes() if path.exists() else None)
