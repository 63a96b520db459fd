"""Forwards to `lecturekit.own_data.workbench.panel`, for programs that import it by this path."""

from ..own_data.workbench.panel import *  # noqa: F403
