"""Libraries that only some formats need."""

from importlib import import_module
from typing import Any

from .source import Source


def library(name: str, source: Source) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise source.error(
            f"reading it needs the package {name}; run `pip install 'circsense[captures]'`"
        ) from None
