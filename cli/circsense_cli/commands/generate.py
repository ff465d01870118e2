"""Write a sampler's Verilog, with constraints, a testbench and a FuseSoC core."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from circsense import Design
from circsense.common.wording import counted, listed
from circsense.design.architectures import ARCHITECTURES
from circsense.design.choice import polyphase_hint
from circsense.design.estimates import PARTS, estimate

from .. import options
from ..terminal import notice

EXAMPLES = [
    "circsense generate kasami:m=6 --input-bits 14 -o core",
    "circsense generate cyclic-devore:p=13,r=2 --scramble --output-bits 8 --adaptive -o core",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_matrix(parser)
    add = parser.add_argument
    add("-o", "--output", required=True, type=Path, metavar="DIR", help="the folder to write")

    add = parser.add_argument_group("input").add_argument
    add("--input-bits", type=int, default=12, metavar="W", help="1 to 32 (default: 12)")
    add("--unsigned", action="store_true", help="samples are unsigned, as from an offset ADC")
    add("--channels", type=int, default=1, metavar="C", help="interleaved; 1 to 64 (default: 1)")
    lanes = "samples in a transfer: 1, 2, 4, 8 or 16 (walsh), or a divisor of p - 1 (polyphase)"
    add("--lanes", type=int, default=1, metavar="P", help=lanes)
    cannot_wait = "the source cannot wait, and offers a transfer at most every K clocks"
    add("--sample-period", type=int, metavar="K", help=cannot_wait)

    add = parser.add_argument_group("output").add_argument
    add("--output-bits", type=int, metavar="B", help="narrow the words (default: exact words)")
    add("--adaptive", action="store_true", help="give each frame its own level and shift")
    fixed = "without --adaptive, shift every word by S (default: the least that cannot saturate)"
    add("--output-shift", type=int, metavar="S", help=fixed)
    add("--packets", action="store_true", help="send bytes, with a sequence number and a CRC")

    add = parser.add_argument_group("core").add_argument
    auto = "the smallest that runs at about full rate, or that keeps up with --sample-period"
    add("--arch", default="auto", metavar="A", help=f"{', '.join(ARCHITECTURES)}, or auto: {auto}")
    add("--target", metavar="T", help=f"let auto choose only what should fit {listed(PARTS)}")
    add("--name", default="sampler", help="of the top module and the files (default: sampler)")
    add("--reset", default="high", metavar="high|low", help="low names the port rst_n")
    add("--clock-mhz", type=float, default=50, metavar="F", help="for constraints (default: 50)")


def run(args: argparse.Namespace) -> int:
    design = Design(
        options.chosen_matrix(args),
        arch=args.arch,
        name=args.name,
        input_bits=args.input_bits,
        input_signed=not args.unsigned,
        output_bits=args.output_bits,
        output_shift=args.output_shift,
        reset=args.reset,
        adaptive=args.adaptive,
        packets=args.packets,
        channels=args.channels,
        lanes=args.lanes,
        sample_period=args.sample_period,
        target=args.target,
        clock_mhz=args.clock_mhz,
    )
    from circsense_hw import generate

    stored = generate(design, args.output)
    print(summary(design, chosen=args.arch == "auto"))
    print(f"Verilog: {stored.verilog}" if design.has_core else f"Model: {stored.folder}")
    if design.rounded and design.output_shift and args.output_shift is None:
        notice(
            f"the shift of {design.output_shift} is sized for the worst input, so a quiet signal "
            "loses most of its bits; --adaptive fits the shift to each frame"
        )
    if (args.output / "report.html").exists():
        notice("report.html is from before this run; run `circsense report` to renew it")
    return 0


def summary(design: Design, *, chosen: bool) -> str:
    return "\n".join([*_words(design), *_core(design, chosen)])


def _words(design: Design) -> Iterator[str]:
    matrix, kind = design.matrix, "adaptive" if design.adaptive else "exact"
    if design.rounded:
        risk = "may saturate" if design.can_saturate else "cannot saturate"
        kind = f"shifted by {design.output_shift}, {risk}"
    channels = f", {design.channels} channels" if design.channels > 1 else ""
    yield (
        f"{matrix.spec}: {matrix.rows} x {matrix.columns}, {counted(design.input_bits, 'bit')} in, "
        f"{counted(design.output_bits, 'bit')} out ({kind}){channels}"
    )
    ratio = design.bit_ratio
    change = f"{ratio:.2f} times fewer" if ratio >= 1 else f"{1 / ratio:.2f} times MORE"
    packet = f" in a packet of {design.frame_bits // 8} bytes" if design.packets else ""
    yield (
        f"Compression: {change} bits leave than enter ({matrix.columns * design.input_bits} a "
        f"frame in, {design.frame_bits} out{packet})"
    )


def _core(design: Design, chosen: bool) -> Iterator[str]:
    if not design.has_core:
        yield "No core computes this matrix; use the model with check --rtl, sample and recover"
        return
    timing = design.timing
    yield (
        f"Architecture: {design.arch}{' (chosen by auto)' if chosen else ''}, {timing.rate}, "
        f"{counted(design.cycles_per_frame, 'clock')} per frame, latency {design.latency}"
    )
    if design.sample_period is not None:
        fifo = f"a FIFO of {counted(timing.fifo, 'transfer')}" if timing.fifo else "no FIFO"
        stall = counted(timing.stall_allowance(design.sample_period), "clock")
        yield (
            f"Source: a period of at least {counted(timing.shortest_period, 'clock')}, with "
            f"{fifo}; at {design.sample_period} the output may stall for {stall} a frame"
        )
    if design.target is not None:
        yield f"On {design.target}: {estimate(design.pipeline, design.arch, design.target)}"
    if hint := polyphase_hint(design.pipeline, design.arch, design.target):
        yield f"Alternative: {hint}"
