"""Keeping a simulator's waveform."""

import shutil
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from circsense.common.atomic import replacing


def keep_waveform(trace: Path, stem: Path, start_ps: int = 0) -> Path | None:
    """Copy `trace` to `stem`, with its own suffix, and return the new path if that worked.

    A VCD file is text and can be huge, so only its part from `start_ps` on is kept.
    """
    if not trace.exists():
        return None
    target = stem.with_name(stem.name + trace.suffix)
    try:
        with trace.open("rb") as source, replacing(target) as stream:
            if trace.suffix == ".vcd" and start_ps:
                stream.writelines(_from_time(source, start_ps))
            else:
                shutil.copyfileobj(source, stream)
    except OSError as error:
        warnings.warn(f"the waveform was not kept in {target}: {error.strerror}", stacklevel=2)
        return None
    trace.unlink()
    return target


def _from_time(vcd: Iterable[bytes], start: int) -> Iterator[bytes]:
    """Yield a VCD file's header, each signal's value at `start`, and all the changes after that."""
    lines = iter(vcd)
    for line in lines:
        yield line
        if b"$enddefinitions" in line:
            break
    values: dict[bytes, bytes] = {}
    for line in lines:
        if line.startswith(b"#"):
            if int(line[1:]) >= start:
                yield from (line, *values.values())
                break
        elif line.strip():
            # A vector is "b0101 code", and a single bit "1code".
            values[line.split()[1] if line[:1] in b"br" else line[1:].strip()] = line
    yield from lines
