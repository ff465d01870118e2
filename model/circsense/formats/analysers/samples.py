"""A signal out of an export."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from ..source import BLOCK, Block
from .export import Export
from .probes import Probe, twos_complement

_WIDEST = 63


def read_samples(export: Export) -> Iterator[Block]:
    source = export.source
    probes = export.signals()
    if source.channels or len(probes) != source.count:
        probes = [export.probes[index] for index in source.columns(export.names)]
    for probe in probes:
        export.note_radix(probe)
    instants = _instants(export, probes)
    while batch := list(islice(instants, BLOCK // len(probes))):
        lines, rows = zip(*batch, strict=True)
        columns = [
            _signed(export, *pair) for pair in zip(probes, zip(*rows, strict=True), strict=True)
        ]
        exact = all(abs(value) >> _WIDEST == 0 for column in columns for value in column)
        values = np.array(columns, np.int64 if exact else float).T.ravel()
        yield Block(values, partial(_place, lines, len(probes)))


def _place(lines: tuple[int, ...], taken: int, at: int) -> str:
    return f"line {lines[at // taken]}"


def _instants(export: Export, probes: list[Probe]) -> Iterator[tuple[int, list[int]]]:
    """Each transfer's line and values. An analyser pads the ends of a capture with unknowns."""
    source, started, unknown, joined = export.source, False, 0, False
    if valid := export.beside(probes[0], "tvalid"):
        source.warn(f"keeping only the transfers, by {valid.title!r} and any tready")
    for transfer in export.transfers(probes[0]):
        if transfer is None:
            joined = True
            continue
        values = [v for probe in probes if (v := export.value(probe, *transfer)) is not None]
        if len(values) < len(probes):
            unknown = unknown or started * transfer[0]
        elif unknown:
            raise source.error("it has unknown bits; cut the capture there", f"line {unknown}")
        else:
            started = True
            yield transfer[0], values
    if joined:
        source.warn("it has several windows, which were joined; time is not kept between them")


def _signed(export: Export, probe: Probe, values: tuple[int, ...]) -> list[int]:
    """Hex, octal and binary show bits, which a signed input reads as two's complement."""
    source, bits = export.source, export.source.bits
    if not source.signed or probe.radix == "SIGNED" or probe.width < 2:
        return list(values)
    is_port = "tdata" in probe.leaf.lower()
    if probe.radix in ("UNSIGNED", "DECIMAL") and not (is_port or probe.width == bits):
        return list(values)
    width = probe.width
    if is_port and bits and bits < width and all(0 <= value < 1 << bits for value in values):
        width = bits  # a core ignores the padding of its input
    signed = [twos_complement(value, width) for value in values]
    expected = width == bits == probe.width and probe.radix not in ("UNSIGNED", "DECIMAL")
    if not expected and signed != list(values):
        source.warn(f"reading {probe.title!r} as {width}-bit two's complement")
    return signed
