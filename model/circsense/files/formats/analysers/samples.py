"""Reading a signal from an export: choosing its probes, and giving their bits a sign."""

from collections.abc import Iterator
from functools import partial
from itertools import islice, repeat

import numpy as np

from ....common.wording import counted
from ..source import BLOCK, Block, Source
from .export import Export
from .probes import Probe, twos_complement

_WIDEST = 63  # a value of more bits does not fit int64


def read_samples(export: Export) -> Iterator[Block]:
    source = export.source
    probes = _chosen(export)
    source.note_names([[probe.leaf] for probe in probes])
    for probe in probes:
        export.note_radix(probe)
    count, lanes = source.count or len(probes), _lanes(source, probes)
    in_turn = len(probes) * lanes < count  # whether one probe carries the channels in turn
    if in_turn:
        source.warn(
            f"reading {probes[0].title!r} as {count} channels in turn; its first transfer "
            "must be channel 0's"
        )
    instants = _instants(export, probes, joinable=not in_turn)
    step = BLOCK // (count * lanes)  # in transfers; a block must hold whole sets of channels
    while batch := list(islice(instants, step * count if in_turn else step)):
        lines, rows, unknown = zip(*batch, strict=True)
        columns = list(zip(*rows, strict=True))
        if lanes > 1:
            samples = [_lane(source, columns[0], lane) for lane in range(lanes)]
        else:
            samples = [_signed(export, *pair) for pair in zip(probes, columns, strict=True)]
        exact = all(abs(value) >> _WIDEST == 0 for column in samples for value in column)
        values = np.array(samples, np.int64 if exact else float).T.ravel()
        if any(unknown):
            values = np.where(np.repeat(unknown, len(samples)), np.nan, values)
        if rest := len(values) % count:
            source.warn(f"left out {counted(rest, 'sample')} after the last whole set of channels")
        yield Block(values[: len(values) - rest], partial(_place, lines, len(samples)))


def _chosen(export: Export) -> list[Probe]:
    """Choose a probe for each channel, or a core's input, which carries all channels in turn."""
    source, buses, stream = export.source, export.signals(), export.input()
    if not source.channels:
        is_axi = stream and "tdata" in stream.leaf.lower()
        if (source.count or 0) > 1 and stream and (is_axi or len(buses) != source.count):
            return [stream]
        if len(buses) == source.count:
            return buses
    taken = source.columns(export.names, usable=1 if stream else len(buses))
    return [export.probes[index] for index in taken]


def _lanes(source: Source, probes: list[Probe]) -> int:
    """Count the samples in a transfer: the design's lanes if the probe is as wide as its input."""
    whole = len(probes) == 1 and probes[0].width == source.lanes * _lane_bits(source)
    return source.lanes if whole else 1


def _lane_bits(source: Source) -> int:
    return -(-(source.bits or 0) // 8) * 8


def _lane(source: Source, transfers: tuple[int, ...], lane: int) -> list[int]:
    """Take one lane's samples out of the transfers. Like the core, ignore the padding bits."""
    bits, start = source.bits or 0, lane * _lane_bits(source)
    patterns = [(transfer >> start) % (1 << bits) for transfer in transfers]
    return [twos_complement(pattern, bits) for pattern in patterns] if source.signed else patterns


def _place(lines: tuple[int, ...], taken: int, at: int) -> str:
    return f"line {lines[at // taken]}"


def _instants(
    export: Export, probes: list[Probe], *, joinable: bool
) -> Iterator[tuple[int, list[int], bool]]:
    """Yield each transfer's line, its values, and whether it had unknown bits.

    An analyser pads the ends of a capture with unknown bits, and those rows are dropped. Between
    good rows they are missing samples. `joinable` says whether several windows may be joined.
    """
    source, started, joined = export.source, False, False
    unknown = first_unknown = 0  # the number of such rows since the last good one, and their line
    export.note_handshake(probes[0])
    for transfer in export.transfers(*probes):
        if transfer is None:
            if not joinable:
                raise source.error("each of its windows may start on another channel; capture one")
            joined = True
            continue
        values = [v for probe in probes if (v := export.value(probe, *transfer)) is not None]
        if len(values) < len(probes):
            first_unknown = first_unknown if unknown else transfer[0]
            unknown += started
            continue
        if unknown and source.missing != "hold":
            raise source.error(
                f"it has unknown bits in {counted(unknown, 'row')}; give --missing hold to repeat "
                "the last good value over them",
                f"line {first_unknown}",
            )
        yield from repeat((first_unknown, [0] * len(probes), True), unknown)
        started, unknown = True, 0
        yield transfer[0], values, False
    if joined:
        source.warn("it has several windows, which were joined; time is not kept between them")


def _signed(export: Export, probe: Probe, values: tuple[int, ...]) -> list[int]:
    """Read a probe's values as a signed input would, which is as two's complement.

    A column that shows unsigned numbers is left as it is, unless it is wired straight to the input:
    it is a tdata, or has the input's width. That gets a notice, as does any unexpected width.
    """
    source, bits = export.source, export.source.bits
    if not source.signed or probe.radix == "SIGNED" or probe.width < 2:
        return list(values)
    is_port = "tdata" in probe.leaf.lower()
    is_decimal = probe.radix in ("UNSIGNED", "DECIMAL")
    if is_decimal and not (is_port or probe.width == bits):
        return list(values)
    if probe.shown_unsigned and not is_port and (bits is None or bits > probe.width):
        return list(values)
    width = probe.width
    if is_port and bits and bits < width and all(0 <= value < 1 << bits for value in values):
        width = bits  # a core ignores the padding of its input
    signed = [twos_complement(value, width) for value in values]
    is_unsigned = is_decimal or probe.shown_unsigned
    if signed != list(values) and (is_unsigned or not width == bits == probe.width):
        notice = f"reading {probe.title!r} as {width}-bit two's complement"
        if is_unsigned:
            notice += "; the file shows it unsigned, and an unsigned ADC needs generate --unsigned"
        source.warn(notice)
    return signed
