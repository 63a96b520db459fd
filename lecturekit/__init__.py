"""The helper package behind the lecturekit course. Use it as ``import lecturekit as lk``."""

import importlib

import lazy_loader

from ._version import __version__ as __version__

# The public names are listed in __init__.pyi. Each loads on first use, so that importing the
# package pulls in neither matplotlib nor ipywidgets.
_public_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_PARTS = ("arrivals", "inference", "queues", "data", "display", "own_data", "classroom")


def __getattr__(name: str) -> object:
    return importlib.import_module(f".{name}", __name__) if name in _PARTS else _public_name(name)
