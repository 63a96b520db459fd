"""Forwards to `lecturekit.display.explorer`, for programs that import it by this path."""

from ..display.explorer import *  # noqa: F403
