"""Check a core against the golden model, or prove its stream rules.

With no option it simulates the Verilog on disk where Icarus or Verilator can, and otherwise the
Amaranth source. --rtl, --netlist and --formal each select another check, and may be combined.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from circsense import InputError, ToolError
from circsense.common.errors import require_range
from circsense.files import read_frames
from circsense.files.atomic import replacing, require_output
from circsense.storage import records
from circsense.storage.stored import StoredDesign

from .. import options
from ..terminal import notice

if TYPE_CHECKING:
    from circsense.stimulus.frames import Frames
    from circsense_sim.results.outcome import Outcome

_SLOW_CLOCKS = 300_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_folder(parser)
    add = parser.add_argument
    add("--sim", choices=["amaranth", "icarus", "verilator"], help="default: the best installed")
    add("--input", type=Path, metavar="FILE", help="a signal of yours to add to the stimulus")
    options.add_signal_options(parser)
    add("--seed", type=int, default=0, metavar="S", help="of the random stimulus (default: 0)")
    add("--waves", action="store_true", help="keep a waveform in DIR/results")
    add(
        "--rtl",
        type=Path,
        action="append",
        metavar="FILE",
        help="check your own sampler against the design's matrix; repeat it for more files",
    )
    add("--top", metavar="NAME", help="the top module of --rtl (default: the design's name)")
    add("--patience", type=int, metavar="CLOCKS", help="idle clocks that count as a hang in --rtl")
    add("--netlist", action="store_true", help="simulate the synthesised iCE40 netlist")
    add("--formal", action="store_true", help="prove the stream rules with SymbiYosys")
    add("--junit", type=Path, metavar="FILE", help="write the results as JUnit XML")


def run(args: argparse.Namespace) -> int:
    from circsense_sim.results.outcome import junit_xml

    _require_sound_options(args)
    stored = StoredDesign.load(args.folder)
    if args.junit:
        require_output(args.junit, [*stored.paths, *(args.rtl or []), *filter(None, [args.input])])
    subject = records.fingerprint(stored)
    outcomes: list[Outcome] = []

    def write_junit(error: str | None = None) -> None:
        if args.junit:
            with replacing(args.junit) as stream:
                stream.write(junit_xml(f"circsense.{stored.design.name}", outcomes, error))

    try:
        for outcome in _checks(args, stored):
            print(outcome)
            outcomes.append(outcome)
            if outcome.about_the_verilog:
                records.save(stored, outcome.record_name, subject, outcome.record())
    except ToolError as error:
        write_junit(str(error))  # or an earlier run's pass would stand
        raise
    write_junit()
    if args.waves:
        print(f"Waveforms are in {stored.folder / records.FOLDER}")
    return 0 if all(outcome.passed for outcome in outcomes) else 1


def _require_sound_options(args: argparse.Namespace) -> None:
    require_range("--seed", args.seed, 0, (1 << 63) - 1)
    if args.sim == "amaranth" and (args.rtl or args.netlist):
        raise InputError("--rtl and --netlist run Verilog; use --sim icarus or --sim verilator")
    if not args.rtl and (args.top or args.patience is not None):
        raise InputError("--top and --patience go with --rtl FILE; add it, or leave them out")
    if not args.input and (args.channel is not None or args.scale is not None):
        raise InputError("--channel and --scale go with --input FILE; add it, or leave them out")


def _own_frames(args: argparse.Namespace, stored: StoredDesign) -> "Frames | None":
    from circsense.stimulus.scenes import require_size

    if args.input is None:
        return None
    chunks = []
    for chunk in read_frames(args.input, stored.design, channel=args.channel, scale=args.scale):
        chunks.append(chunk)
        require_size(stored.design, sum(map(len, chunks)))
    return np.vstack(chunks)


def _checks(args: argparse.Namespace, stored: StoredDesign) -> Iterator["Outcome"]:
    from circsense.stimulus import scenes
    from circsense_sim.benches import replay
    from circsense_sim.benches.simulators import best_simulator
    from circsense_sim.foreign import external
    from circsense_sim.proofs import stream

    design, own = stored.design, _own_frames(args, stored)
    waves = stored.folder / records.FOLDER if args.waves else None
    if args.formal:
        stream.require_tools()
    if args.rtl:
        yield external.check_rtl(
            design,
            args.rtl,
            top=args.top or design.name,
            simulator=args.sim or best_simulator(10 * design.matrix.columns) or "verilator",
            seed=args.seed,
            own=own,
            patience=args.patience,
            waves=waves,
        )
    simulate = not args.rtl and (not args.formal or args.sim or args.input or args.waves)
    if args.netlist:
        vectors = scenes.build(design, seed=args.seed, own=own, clocks=replay.NETLIST_CLOCKS)
        # A netlist costs Icarus about ten times as much a clock.
        simulator = args.sim or best_simulator(10 * vectors.clocks) or "verilator"
        yield replay.check_netlist(design, vectors, stored.verilog, simulator, waves)
    elif simulate:
        vectors = scenes.build(design, seed=args.seed, own=own)
        simulator = args.sim or best_simulator(vectors.clocks) or "amaranth"
        if vectors.clocks > _SLOW_CLOCKS and simulator != "verilator":
            notice(f"{vectors.clocks} clocks take minutes here; --sim verilator is much quicker")
        if simulator != "amaranth":
            yield replay.check_verilog(design, vectors, stored.verilog, simulator, waves)
        else:
            untouched = records.verilog_is_untouched(stored)
            if not untouched:
                warnings.warn(
                    f"{stored.verilog} has changed since it was generated, and this simulates the "
                    "Amaranth source; --sim icarus or --sim verilator checks the file",
                    stacklevel=1,
                )
            yield replace(replay.check_source(design, vectors, waves), about_the_verilog=untouched)
    if args.formal:
        yield from stream.check_formal(design, stored.verilog)
