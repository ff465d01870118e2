"""A signal out of an export."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from ....common.wording import counted
from ..source import BLOCK, Block, Source
from .export import Export
from .probes import Probe, twos_complement

_WIDEST = 63


def read_samples(export: Export) -> Iterator[Block]:
    source = export.source
    probes = _chosen(export)
    for probe in probes:
        export.note_radix(probe)
    count, lanes = source.count or len(probes), _lanes(source, probes)
    in_turn = len(probes) * lanes < count
    if in_turn:
        source.warn(
            f"reading {probes[0].title!r} as {count} channels in turn; its first transfer "
            "must be channel 0's"
        )
    instants = _instants(export, probes, joinable=not in_turn)
    while batch := list(islice(instants, BLOCK // (count * lanes) * (count if in_turn else 1))):
        lines, rows = zip(*batch, strict=True)
        columns = list(zip(*rows, strict=True))
        if lanes > 1:
            samples = [_lane(source, columns[0], lane) for lane in range(lanes)]
        else:
            samples = [_signed(export, *pair) for pair in zip(probes, columns, strict=True)]
        exact = all(abs(value) >> _WIDEST == 0 for column in samples for value in column)
        values = np.array(samples, np.int64 if exact else float).T.ravel()
        if rest := len(values) % count:
            source.warn(f"left out {counted(rest, 'sample')} after the last whole set of channels")
        yield Block(values[: len(values) - rest], partial(_place, lines, len(samples)))


def _chosen(export: Export) -> list[Probe]:
    """A probe for each channel, or the input of a core, which carries them all."""
    source, buses, stream = export.source, export.signals(), export.input()
    if not source.channels:
        if (source.count or 0) > 1 and stream:
            return [stream]
        if len(buses) == source.count:
            return buses
    taken = source.columns(export.names, usable=1 if stream else len(buses))
    return [export.probes[index] for index in taken]


def _lanes(source: Source, probes: list[Probe]) -> int:
    """The design's lanes, if the probe is as wide as its input; else 1."""
    whole = len(probes) == 1 and probes[0].width == source.lanes * _lane_bits(source)
    return source.lanes if whole else 1


def _lane_bits(source: Source) -> int:
    return -(-(source.bits or 0) // 8) * 8


def _lane(source: Source, transfers: tuple[int, ...], lane: int) -> list[int]:
    """As the core takes it: without its padding."""
    bits, start = source.bits or 0, lane * _lane_bits(source)
    patterns = [(transfer >> start) % (1 << bits) for transfer in transfers]
    return [twos_complement(pattern, bits) for pattern in patterns] if source.signed else patterns


def _place(lines: tuple[int, ...], taken: int, at: int) -> str:
    return f"line {lines[at // taken]}"


def _instants(
    export: Export, probes: list[Probe], *, joinable: bool
) -> Iterator[tuple[int, list[int]]]:
    """Each transfer's line and values. An analyser pads the ends of a capture with unknowns."""
    source, started, unknown, joined = export.source, False, 0, False
    if valid := export.beside(probes[0], "tvalid"):
        source.warn(f"keeping only the transfers, by {valid.title!r} and any tready")
    for transfer in export.transfers(probes[0]):
        if transfer is None:
            if not joinable:
                raise source.error("each of its windows may start on another channel; capture one")
            joined = True
            continue
        values = [v for probe in probes if (v := export.value(probe, *transfer)) is not None]
        if len(values) < len(probes):
            unknown = unknown or (transfer[0] if started else 0)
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
