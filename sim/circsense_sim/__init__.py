"""Simulation and proof of samplers, ours and anyone's.

The names in `__all__` are the public API. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .benches.scoreboard import Scoreboard
    from .checking.api import check
    from .extraction.api import extract
    from .extraction.result import Extraction
    from .outcome import CheckResult, Outcome

__all__ = ["CheckResult", "Extraction", "Outcome", "Scoreboard", "check", "extract"]

# Imported on first use: a bench needs no Amaranth, and a check may have no cocotb.
_MODULES = {
    "CheckResult": "outcome",
    "Extraction": "extraction.result",
    "Outcome": "outcome",
    "Scoreboard": "benches.scoreboard",
    "check": "checking.api",
    "extract": "extraction.api",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
