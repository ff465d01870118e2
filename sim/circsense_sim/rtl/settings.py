"""Flags of the form NAME=VALUE, as the command line or a Python caller gives them."""

import numbers
import re
from collections.abc import Iterable, Mapping
from os import PathLike

from circsense import InputError

# A mapping, or NAME=VALUE as on the command line, alone or in a list.
Settings = Mapping[str, object] | str | Iterable[str]

IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_$]*")


def as_list(given: object) -> list[object]:
    """Return the items of an argument that may be None, one item or several."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def parse_settings(
    flag: str, given: object, form: str, *, default: str = "", names: re.Pattern[str] = IDENTIFIER
) -> dict[str, str]:
    """Return each name's value as text. A name without a value gets `default`, if there is one."""
    settings: dict[str, str] = {}
    for name, value in _pairs(flag, given, form):
        if isinstance(value, numbers.Integral):
            value = int(value)
        if not isinstance(value, str | numbers.Real | PathLike | None):
            raise InputError(f"{flag} {name} must be a number or text, not {value!r:.60}")
        text = default if value is None else str(value)
        well_formed = isinstance(name, str) and names.fullmatch(name) and text.isprintable()
        if not well_formed or not (text or default):
            shown = name if value is None else f"{name}={value}"
            raise InputError(f"{flag} {shown!r:.80} is not of the form {form}")
        if settings.setdefault(str(name), text) != text:
            raise InputError(f"{flag} gives {name} two values; keep one")
    return settings


def _pairs(flag: str, given: object, form: str) -> list[tuple[object, object]]:
    if isinstance(given, Mapping):
        return list(given.items())
    items = as_list(given)
    if not all(isinstance(item, str) for item in items):
        raise InputError(f"{flag} must be a dict or a list of {form}, not {given!r:.60}")
    parts = (str(item).partition("=") for item in items)
    return [(name, value if equals else None) for name, equals, value in parts]
