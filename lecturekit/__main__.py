"""``python -m lecturekit`` is the ``lecturekit`` command."""

from .classroom.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
