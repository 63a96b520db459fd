"""Forwards to `lecturekit.display.plots`, for programs that import it by this path."""

from ..display.plots import *  # noqa: F403
