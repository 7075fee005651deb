"""Network reliability and planning. The names in `__all__` are the whole public API.

Each is imported on first use, so `import netcon` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from netcon.api.reliability import reliability as reliability
    from netcon.core.reliability.result import ReliabilityResult as ReliabilityResult
    from netcon.errors import InputError as InputError
    from netcon.errors import LimitError as LimitError
    from netcon.errors import NetconError as NetconError
    from netcon.errors import NoSolutionError as NoSolutionError

_HOMES = {
    "reliability": "api.reliability",
    "ReliabilityResult": "core.reliability.result",
    "NetconError": "errors",
    "InputError": "errors",
    "LimitError": "errors",
    "NoSolutionError": "errors",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'netcon' has no attribute {name!r}")
    return getattr(import_module(f"netcon.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
