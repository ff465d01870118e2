"""Results of `check` and `synth`, kept in a design's folder for its datasheet."""

import json
import warnings
from collections.abc import Mapping
from typing import Any

from ..common.atomic import replacing
from ..common.errors import InputError
from .design_json import FILE_NAME
from .folder import digest
from .stored import StoredDesign

FOLDER = "results"

Keys = Mapping[str, type | tuple[type, ...]]


def verilog_digest(stored: StoredDesign) -> str:
    if not stored.verilog.is_file():
        raise InputError(f"{stored.verilog} is missing; run `circsense generate` again")
    return digest(stored.verilog.read_bytes())


def verilog_is_untouched(stored: StoredDesign) -> bool:
    return verilog_digest(stored) == stored.files.get(stored.verilog.name)


def fingerprint(stored: StoredDesign) -> str:
    """Return a hash of the Verilog on disk and of the design that it is checked against.

    Each result is stored with it, so that a result for an older file is not shown as current.
    """
    described = json.loads((stored.folder / FILE_NAME).read_bytes())
    del described["files"]  # Editing a constraint file does not change the core.
    return digest((verilog_digest(stored) + json.dumps(described, sort_keys=True)).encode())


def save(stored: StoredDesign, name: str, subject: str, record: dict[str, Any]) -> None:
    """Store `record` under `name`. `subject` is the `fingerprint` from before the work began."""
    try:
        with replacing(stored.folder / FOLDER / f"{name}.json") as stream:
            stream.write(json.dumps({"subject": subject, **record}, indent=2).encode() + b"\n")
    except OSError as error:
        warnings.warn(f"the result was not kept for `report`: {error.strerror}", stacklevel=2)


def current(stored: StoredDesign, prefix: str, keys: Keys) -> list[dict[str, Any]]:
    """Return the stored results named `prefix`-… that apply to the Verilog as it is now.

    A result that is damaged, or that lacks one of `keys` with its type, is left out.
    """
    subject, found = fingerprint(stored), []
    for path in sorted((stored.folder / FOLDER).glob(f"{prefix}-*.json")):
        try:
            record = json.loads(path.read_bytes())
        except (ValueError, RecursionError, OSError):
            continue
        if not isinstance(record, dict) or record.get("subject") != subject:
            continue
        if all(key in record and isinstance(record[key], kind) for key, kind in keys.items()):
            found.append(record)
    return found
