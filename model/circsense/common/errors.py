"""The errors that a user can fix, and the checks of arguments that raise them."""

import difflib
import numbers
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
Location = str | PathLike[str]  # a path, as the public functions accept it


class InputError(ValueError):
    """Bad input. The message names the cause and the fix."""


class ToolError(RuntimeError):
    """An outside tool is missing or refused its input. The message names the fix."""


def require_range(name: str, value: object, low: int, high: int) -> int:
    """Return `value` if it is a whole number in low … high. The error names the nearest one."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    number = int(value)
    if not low <= number <= high:
        raise InputError(
            f"{name}={number} is out of range: it must be from {low} to {high}; "
            f"the nearest valid value is {min(max(number, low), high)}"
        )
    return number


def require_choice(kind: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`. The error suggests the most similar choice."""
    names = list(choices)
    if isinstance(value, str) and value in names:
        return value
    close = difflib.get_close_matches(str(value).lower(), names, n=1)
    hint = f"did you mean {close[0]!r}? Choose" if close else "choose"
    raise InputError(f"unknown {kind} {value!r}: {hint} from {', '.join(names)}")


def nearest(value: int, valid: Iterable[int]) -> str:
    """Name the valid values just below and just above `value`, as in '7 or 11'."""
    ordered = sorted(valid)
    around = [v for v in ordered if v < value][-1:] + [v for v in ordered if v > value][:1]
    return " or ".join(map(str, around))


def require_type(what: str, value: object, kind: type[T], example: str) -> T:
    """Return `value` if it is a `kind`. The error quotes `example`, which says how to make one."""
    if not isinstance(value, kind):
        raise InputError(f"{what} must be {example}, not {type(value).__name__} {value!r:.60}")
    return value


def require_flag(name: str, value: object) -> bool:
    """Return `value` as a bool. Text is refused: "no" would count as true."""
    if not (isinstance(value, numbers.Integral) or type(value).__name__ == "bool"):  # NumPy's too
        raise InputError(f"{name} must be True or False, not {value!r:.60}")
    return bool(value)


def require_path(what: str, value: object) -> Path:
    if not isinstance(value, str | PathLike):
        raise InputError(f"{what} must be a path, not {type(value).__name__} {value!r:.60}")
    return Path(value)
