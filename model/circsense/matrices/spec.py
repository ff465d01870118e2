"""Parsing a spec such as "kasami:m=8", and checking the values in it."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from ..common.errors import InputError, nearest, require_choice, require_range

_NUMBER = re.compile(r"-?(0[xX][0-9a-fA-F]{1,30}|0[bB][01]{1,64}|[0-9]{1,30})")


@dataclass
class MatrixSpec:
    """A parsed spec with its options. Every family's constructor takes one.

    Attributes:
        text: the spec as written, without spaces.
        values: its `key=value` pairs.
        columns: how many columns to keep, or None for all.
        polynomials: those that the matrix uses, by name. A stored design supplies them, which saves
            importing galois; otherwise the family fills them in.
    """

    text: str
    values: Mapping[str, int]
    columns: int | None = None
    scramble: bool = False
    polynomials: dict[str, int] = field(default_factory=dict)

    def integer(self, key: str, low: int, high: int, default: int | None = None) -> int:
        """Return the value of `key`, which must lie from `low` to `high`."""
        return require_range(key, self.values.get(key, default), low, high)

    def among(self, key: str, valid: Collection[int], kind: str) -> int:
        """Return the value of `key`, which must be in `valid`. `kind` describes those values."""
        value = self.values[key]
        if value not in valid:
            cause = "is past the size limit" if value > max(valid) + 5 else f"is not {kind}"
            raise InputError(
                f"{key}={value} {cause}: {key} must be {kind} from {min(valid)} to {max(valid)}; "
                f"the nearest valid value is {nearest(value, valid)}"
            )
        return value

    def polynomial(self, name: str, compute: Callable[[], int]) -> int:
        """Return the polynomial `name`, computing it unless it is known already."""
        if name not in self.polynomials:
            self.polynomials[name] = compute()
        return self.polynomials[name]


def parse_values(
    text: str, *, required: tuple[str, ...], optional: tuple[str, ...], example: str
) -> dict[str, int]:
    """Read the `key=value,…` part of a spec."""
    values: dict[str, int] = {}
    for item in text.split(",") if text.strip() else []:
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f"{item!r} in the spec is not key=value; write it like {example}")
        require_choice("key", key, required + optional)
        if key in values:
            raise InputError(f"key {key!r} is repeated in the spec; give it once")
        if not _NUMBER.fullmatch(value):
            raise InputError(
                f"{key}={value!r} is not a whole number of at most 30 digits; "
                f"write it like {example} (0x and 0b prefixes work)"
            )
        values[key] = int(value, 10 if value.lstrip("-").isdigit() else 0)
    if missing := [key for key in required if key not in values]:
        raise InputError(f"the spec is missing {' and '.join(missing)}; write it like {example}")
    return values
