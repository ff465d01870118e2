"""Simulating a sampler whose timing is its own: its words count, and the stream rules."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from circsense import Design, InputError
from circsense.common.wording import counted
from circsense.stimulus.driver import Driver, Drives
from circsense.stimulus.frames import Frames
from circsense.stimulus.recording import COUNTED_FRAMES, MAX_CLOCKS, MAX_SAMPLES, stimulus_for
from circsense_hw.toolchain import tools

from ..interface.description import Interface
from ..interface.harness import Harness
from ..interface.hints import connection_hints, own_port_names
from ..interface.options import InterfaceOptions
from ..interface.triggers import find_trigger
from ..outcome import Outcome, Verdict
from ..simulators.compilers import CompileError, compiler
from ..simulators.installed import LONG_RUN, installed
from ..simulators.running import Simulation, ZeroDelayLoop
from .expected import model_for, word_bits
from .testbench import BenchSetup

STIMULUS_CLOCKS = 150_000  # further corners are added until the run is this long
MOST_REPEATS = 8
_MOST_ENTRIES_AWAITED = 100_000  # a simulator must run through every clock of a hang
_SHORTEST_WAVEFORM = 5000  # clocks


def patience_for(entries: int) -> int:
    """Allow time for a sampler that stores a frame and then does one addition a clock."""
    return 2000 + 2 * entries


def default_patience(design: Design, most_entries: int = _MOST_ENTRIES_AWAITED) -> int:
    entries = design.matrix.rows * design.matrix.columns * design.channels
    delays = design.latency + design.timing.frame_pause if design.has_core else 0
    return patience_for(min(entries, most_entries)) + delays


def require_frames(design: Design, own_rows: int) -> None:
    """Refuse a stimulus that is past the limit with this many of the user's frames."""
    count = COUNTED_FRAMES * design.channels + own_rows
    if count * design.matrix.columns > MAX_SAMPLES:
        fix = "a shorter --input file" if own_rows else "a design with fewer --columns"
        raise InputError(
            f"{count} frames of this design are past the check's limit of {MAX_SAMPLES} samples; "
            f"use {fix}"
        )


def bench_setup(
    design: Design, interface: Interface, sequence: Callable[[Driver], Drives], patience: int
) -> BenchSetup:
    return BenchSetup(
        design=model_for(design, truncate=interface.options.truncate),
        framing=interface.framing,
        contract=interface.contract,
        bus=interface.input_bus(design.input_bits),
        word_fields=interface.word_fields,
        sequence=sequence,
        patience=patience,
    )


@dataclass(frozen=True)
class RunResult:
    """What one run in a simulator found. `fault` is None if it passed."""

    fault: str | None
    wrong_word: bool = False
    clocks: int = 0
    frames_begun: int = 0
    frames_out: int = 0


class RtlSimulator(ExitStack):
    """A sampler in its harness, compiled when it is first needed and then run any number of times.

    Unless `simulator` names one, it uses the best that is installed and can read the sources.
    """

    def __init__(self, harness: Harness, simulator: str | None = None) -> None:
        super().__init__()
        self.harness, self._chosen = harness, simulator

    @property
    def name(self) -> str:
        return self._simulation.compiler.name

    def run(self, setup: BenchSetup, waves: Path | None = None) -> RunResult:
        job = {"setup": setup, "find_wrong_entries": False}
        try:
            return RunResult(**self._simulation.run(f"{__package__}.cocotb_rtl", job, waves=waves))
        except ZeroDelayLoop as loop:
            return RunResult(str(loop))

    def wrong_entries(self, setup: BenchSetup) -> list[str]:
        job = {"setup": setup, "find_wrong_entries": True}
        return list(self._simulation.run(f"{__package__}.cocotb_rtl", job)["lines"])

    def keep_waveform(self, setup: BenchSetup, failed: RunResult, stem: Path) -> list[str]:
        """Repeat a failed run with a waveform of its end, and return a line that names the file."""
        if not failed.clocks:  # a zero-delay loop
            return []
        kept = max(_SHORTEST_WAVEFORM, 4 * failed.clocks // max(failed.frames_begun, 1))
        job = {"setup": setup, "find_wrong_entries": False}
        simulation, start = self._simulation, max(0, failed.clocks - kept)
        simulation.run(f"{__package__}.cocotb_rtl", job, waves=stem, waves_from=start)
        return [f"waveform: {simulation.waveform}"] if simulation.waveform else []

    @cached_property
    def _simulation(self) -> Simulation:
        rtl, interface = self.harness.rtl, self.harness.interface
        # Icarus knows only part of SystemVerilog.
        modern = interface.top.needs_systemverilog
        modern |= any(source.suffix.lower() == ".sv" for source in rtl.sources)
        # The sampler's rate is not known yet, and may be as low as one entry a clock.
        contract = interface.contract
        clocks = 10 * contract.transfers * max(contract.period, interface.framing.words)
        names = [self._chosen] if self._chosen else installed(LONG_RUN + 1 if modern else clocks)
        staged, refusals = self.harness.stage(self.enter_context(tools.workspace())), []
        for verilog_2005 in [False] if modern or rtl.is_vhdl else [False, True]:
            for name in names or ["verilator"]:
                try:
                    return Simulation(staged, compiler(name, verilog_2005=verilog_2005))
                except CompileError as refusal:
                    refusals.append(refusal)
        raise refusals[0]


def check_rtl(
    design: Design,
    simulator: RtlSimulator,
    *,
    seed: int = 0,
    own: Frames | None = None,
    patience: int | None = None,
    results: Path | None = None,
    waves: bool = False,
) -> Outcome:
    """Put the sampler through the stimulus. Any latency and any rate pass.

    A waveform is left in the folder `results` if the check fails, or if `waves` asks for one.
    """
    harness, interface = simulator.harness, simulator.harness.interface
    require_frames(design, 0 if own is None else len(own))
    _require_pace(interface, 0 if own is None else len(own) // design.channels)
    stimulus = replace(stimulus_for(design, STIMULUS_CLOCKS, own), most_repeats=MOST_REPEATS)

    def setup_for(options: InterfaceOptions) -> BenchSetup:
        connected = replace(interface, options=options)
        setup = bench_setup(design, connected, stimulus.run, patience or default_patience(design))
        return replace(setup, seed=seed, own=own)

    setup, name = setup_for(interface.options), f"rtl-{simulator.name}"
    result = simulator.run(setup, results / name if results and waves else None)
    if result.fault is None:
        extent = f"{result.clocks} clocks, {counted(result.frames_out, 'frame')}, seed {seed}"
        lines = [f"every word and stream rule was right ({extent})"]
    else:
        trigger = result.clocks and find_trigger(
            interface,
            lambda options: simulator.run(setup_for(options)).fault is None,
            several_frames=result.frames_begun > 1,
            can_truncate=design.rounded,
        )
        lines = [result.fault]
        if result.wrong_word and not (trigger or design.adaptive or design.packets):
            lines += simulator.wrong_entries(setup)
        lines += own_port_names(interface, result.fault)
        lines += [trigger] if trigger else _narrow_words(design, interface)
        if not trigger or "reset-each-frame" in trigger:
            lines += connection_hints(interface)
        if results and not waves:
            lines += simulator.keep_waveform(setup, result, results / f"{name}-failure")
    lines[0] = f"{harness.rtl.top}: {lines[0]}"
    verdict = Verdict.FAILED if result.fault else Verdict.PASSED
    return Outcome.of(name, verdict, lines, about_the_verilog=False)


def _require_pace(interface: Interface, own_frames: int) -> None:
    contract = interface.contract
    transfers = (COUNTED_FRAMES + own_frames) * contract.transfers
    if contract.period * transfers > MAX_CLOCKS:
        raise InputError(
            f"{transfers} transfers, one every {contract.period} clocks, are past the check's "
            f"limit of {MAX_CLOCKS} clocks; give the sampler's shortest --sample-period"
        )


def _narrow_words(design: Design, interface: Interface) -> list[str]:
    width, needed = min(word.data.width for word in interface.word_fields), word_bits(design)
    if width >= needed:
        return []
    port = interface.name("m_axis_tdata")
    each = "each field of " if len(interface.word_fields) > 1 else ""
    return [f"it has {width} bits in {each}{port}, and the words need {needed}"]
