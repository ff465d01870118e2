"""Libraries that only some formats need."""

from importlib import import_module
from typing import Any

from ...common.wording import extra_hint
from .source import Source


def library(name: str, source: Source) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise source.error(f"reading it needs {name}; {extra_hint('captures')}") from None
