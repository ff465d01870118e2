"""The answers that lead the datasheet, and the stages of its block diagram."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from circsense import Design
from circsense.common.wording import counted, listed
from circsense.design.architectures import serial_steps
from circsense.matrices.table import TableMatrix

from .evidence import Evidence, Size
from .link import PacketLink, packet_link, transfer_period


class Item(NamedTuple):
    """A card at the top of the page, or a block of the diagram. A `bad` card is shown in red."""

    title: str
    answer: str
    detail: str = ""
    bad: bool = False


def is_narrowed(design: Design) -> bool:
    """Whether the words can differ from the exact sums."""
    return bool(design.output_shift or design.can_saturate or design.max_shift)


def answers(design: Design, clock_mhz: float, evidence: Evidence) -> Iterator[Item]:
    """Yield the cards at the top of the page."""
    rows, columns = design.matrix.shape
    sign = "signed" if design.input_signed else "unsigned"
    each = f", on each of {design.channels} channels" if design.channels > 1 else ""
    yield Item(
        "In", f"{columns} × {counted(design.input_bits, 'bit')}", f"{sign} samples a frame{each}"
    )
    yield Item("Out", f"{rows} × {counted(design.output_bits, 'bit')}", _output(design))
    ratio = design.bit_ratio
    answer = f"{ratio:.2f}× fewer" if ratio >= 1 else f"{1 / ratio:.2f}× more"
    detail = f"{design.frame_bits} leave for {columns * design.input_bits} that enter"
    yield Item("Bits", answer, f"{detail}: {design.frame_bits / columns:.3g} a sample")
    if not design.has_core:
        return
    timing = design.timing
    shortest, item = timing.shortest_period, "samples" if design.lanes == 1 else "transfers"
    yield _rate(design, clock_mhz)
    if link := packet_link(design, clock_mhz):
        yield _link(link)
    built = f"; built for {design.sample_period}" if design.sample_period else ""
    detail = f"between the {item} of a source that cannot wait{built}"
    yield Item("Shortest sample period", counted(shortest, "clock"), detail)
    first = "byte" if design.packets else "word"
    detail = f"from a frame's last sample to its first {first}"
    yield Item("Latency", counted(design.latency, "clock"), detail)
    yield _size(evidence.sizes[0], clock_mhz)
    yield _verification(f"{design.name}.v", evidence)


def _output(design: Design) -> str:
    words = "exact words a frame"
    if design.adaptive:
        words = "words a frame, with its own shift and level; none saturates"
    elif is_narrowed(design):
        may = "they may saturate" if design.can_saturate else "none saturates"
        words = f"words a frame, rounded after a shift of {design.output_shift}; {may}"
    packet = design.pipeline.packet
    return f"{words}; sent as a packet of {packet.size} bytes" if packet else words


def with_prefix(value: float, unit: str) -> str:
    """Write a quantity to four digits, with an SI prefix: 1250000 S/s is "1.25 MS/s"."""
    prefixes = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
    scale, prefix = next((pair for pair in prefixes if value >= pair[0]), (1, ""))
    return f"{value / scale:.4g} {prefix}{unit}"


def _rate(design: Design, clock_mhz: float) -> Item:
    """Give the rate of the source that the core was built for, or else the most that it takes."""
    timing, period = design.timing, transfer_period(design)
    at_full_speed = design.lanes * clock_mhz * 1e6
    item = "sample" if design.lanes == 1 else "transfer"
    if design.sample_period:
        details = [f"at {clock_mhz:g} MHz, a {item} every {counted(design.sample_period, 'clock')}"]
    else:
        details = [f"at {clock_mhz:g} MHz, {timing.rate}"]
    if design.channels > 1:
        each = with_prefix(at_full_speed / period / design.channels, "S/s")
        details.append(f"{each} on each channel")
    if timing.shortest_period > period:
        steady = with_prefix(at_full_speed / timing.shortest_period, "S/s")
        details.append(f"the source must be able to wait, or else stay at {steady} in all")
    return Item("Rate", with_prefix(at_full_speed / period, "S/s"), "; ".join(details))


def _link(link: PacketLink) -> Item:
    flow, baud = with_prefix(link.bytes_per_second, "B/s"), f"{math.ceil(link.baud):,} baud"
    if link.usual_baud is None:
        return Item("Link", flow, f"of packets at that rate: {baud}, too fast for a usual UART")
    detail = f"{flow} of packets at that rate; a UART at {link.usual_baud} baud carries them"
    return Item("Link", baud, detail)


def _size(size: Size, clock_mhz: float) -> Item:
    about = "" if size.measured else "about "
    counts = f"{about}{counted(size.luts, 'LUT')} and {counted(size.brams, 'block RAM')}"
    detail = f"{counts}, {'synthesised' if size.measured else 'estimated'}"
    slow = size.fmax_mhz is not None and size.fmax_mhz < clock_mhz
    if size.fmax_mhz is not None:
        detail += f"; Fmax {size.fmax_mhz:g} MHz"
    if slow:
        detail += f", which misses {clock_mhz:g}"
    if size.shortage:
        return Item(f"Share of {size.target}", "does not fit", size.shortage, bad=True)
    if size.share is None:
        return Item("Size", f"{counted(size.luts, 'LUT')} on {size.target}", detail)
    return Item(
        f"Share of {size.target}", f"{about}{size.share:.0%}", detail, bad=slow or size.share > 1
    )


def _verification(file: str, evidence: Evidence) -> Item:
    title = f"Proved of {file}"
    if evidence.failed:
        answer = f"{counted(len(evidence.failed), 'check')} failed"
        return Item(title, answer, listed(evidence.failed, "and"), bad=True)
    simulated = "not simulated"
    if evidence.simulated:
        simulated = f"passed in {listed(evidence.simulated, 'and')}"
    proofs = evidence.proofs
    if not proofs:
        return Item(title, "nothing yet", f"{simulated}; run check --formal")

    details = []
    for every_schedule, scope in [
        (True, "under every schedule of stalls and resets"),
        (False, "only under the schedules that were run"),
    ]:
        if claims := [proof.claim for proof in proofs if proof.every_schedule == every_schedule]:
            details.append(f"{scope}: {listed(claims, 'and')}")
    if assumed := sorted({name for proof in proofs for name in proof.assumptions}):
        details.append(f"assuming {listed(assumed, 'and')}")
    product = next((proof for proof in proofs if proof.claim == "product"), None)
    if product is None:
        answer = counted(len(proofs), "claim")
        details.append("y = Φx is not among them")
    else:
        answer = f"y = Φx for every input{' and schedule' if product.every_schedule else ''}"
    return Item(title, answer, "; ".join([*details, simulated]))


def stages(design: Design) -> Iterator[Item]:
    """The blocks between the two streams, for only the options that this design has."""
    bits, matrix = design.output_bits, design.matrix
    if design.has_core and design.timing.fifo:
        depth = counted(design.timing.fifo, "sample" if design.lanes == 1 else "transfer")
        yield Item("FIFO", depth, "holds what comes while the engine pauses")
    if design.adaptive:
        yield Item("Level", "x − x[0]", "takes out each frame's offset")
    if matrix.scramble:
        yield Item("Scramble", "±x", "negates a fixed half of the samples")
    counts = {"channels": design.channels, "lanes": design.lanes}
    shared = [f"{count} {things}" for things, count in counts.items() if count > 1]
    detail = "; ".join([_engine(design), *shared, f"sums of {counted(design.exact_bits, 'bit')}"])
    yield Item(f"Engine: {design.arch}" if design.has_core else "Product", "y = Φx", detail)
    if design.adaptive:
        yield Item("Narrow", "y >> S", f"the least S that fits the frame in {counted(bits, 'bit')}")
    elif design.rounded:
        yield Item("Narrow", f"y >> {design.output_shift}", f"rounds to {counted(bits, 'bit')}")
    if packet := design.pipeline.packet:
        parts = f"{packet.header_bytes} of header, {packet.word_bytes} of words, and a CRC"
        yield Item("Packets", f"{packet.size} bytes", parts)


def _engine(design: Design) -> str:
    if design.arch == "serial":
        rom = ", from a ROM of the matrix" if isinstance(design.matrix, TableMatrix) else ""
        return f"one adder, {counted(serial_steps(design.matrix), 'step')} a sample{rom}"
    return {
        "ring": "an accumulator for each row",
        "walsh": "a fast Walsh-Hadamard transform of each block",
        "banked": "an adder and a RAM for each group of rows",
        "polyphase": "a two-stage filter: adders behind short delay lines, then the rows' sums",
    }.get(design.arch, "in the model alone")
