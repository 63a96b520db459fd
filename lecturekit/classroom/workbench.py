"""Forwards to `lecturekit.own_data.workbench.panel`, for programs that import it by this path."""

from ..own_data.workbench.panel import *  # noqa: F403
from ..own_data.workbench.settings import WorkbenchSettings as Choices  # noqa: F401
