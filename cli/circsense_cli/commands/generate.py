"""Write a sampler's Verilog, with constraints, a testbench and a FuseSoC core."""

import argparse
from pathlib import Path

from circsense import Design
from circsense.design.architectures import ARCHITECTURES

from .. import options
from ..terminal import notice


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_matrix(parser)
    add = parser.add_argument
    add("-o", "--output", required=True, type=Path, metavar="DIR", help="the folder to write")
    add(
        "--arch",
        default="auto",
        metavar="A",
        help=f"{', '.join(ARCHITECTURES)}, or auto (the default): the smallest at about full rate",
    )
    add("--name", default="sampler", help="of the top module and the files (default: sampler)")
    add("--reset", default="high", metavar="high|low", help="low names the port rst_n")
    add("--input-bits", type=int, default=12, metavar="W", help="1 to 32 (default: 12)")
    add("--unsigned", action="store_true", help="samples are unsigned, as from an offset ADC")
    add("--output-bits", type=int, metavar="B", help="round and saturate (default: exact words)")
    add("--output-shift", type=int, metavar="S", help="default: the least that cannot saturate")
    add("--adaptive", action="store_true", help="give each frame its own level and shift")
    add("--packets", action="store_true", help="send bytes, with a sequence number and a CRC")
    add("--channels", type=int, default=1, metavar="C", help="interleaved; 1 to 64 (default: 1)")
    add("--lanes", type=int, default=1, metavar="P", help="samples a transfer: 1, 2, 4, 8 or 16")
    add(
        "--sample-period",
        type=int,
        metavar="K",
        help="the source cannot wait: a transfer every K clocks",
    )
    add("--target", metavar="T", help="keep auto to what should fit this part")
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
    from circsense_hw.emit.folder import generate

    stored = generate(design, args.output)
    print(summary(design, chosen=args.arch == "auto"))
    print(f"Verilog: {stored.verilog}")
    if (args.output / "report.html").exists():
        notice("report.html is from before this run; `circsense report` renews it")
    return 0


def summary(design: Design, *, chosen: bool) -> str:
    matrix = design.matrix
    words = "exact"
    if design.rounded:
        risk = "may saturate" if design.can_saturate else "cannot saturate"
        words = f"shifted by {design.output_shift}, {risk}"
    return (
        f"{matrix.spec}: {matrix.rows} x {matrix.columns}, {design.input_bits} bits in, "
        f"{design.output_bits} bits out ({words})\n"
        f"Architecture: {design.arch}{' (chosen by auto)' if chosen else ''}, "
        f"{design.timing.samples_per_clock:.3g} samples per clock, "
        f"{design.cycles_per_frame} clocks per frame, latency {design.latency}"
    )
