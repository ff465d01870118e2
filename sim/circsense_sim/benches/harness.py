"""Someone's sampler inside a top level that has our port names, ready for a bench."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from circsense import InputError
from circsense.stimulus.scenes import MAX_CLOCKS
from circsense_hw.toolchain import tools

from ..rtl.interface import Interface
from ..rtl.sources import Rtl
from ..rtl.staging import Staged
from ..simulators.compilers import CompileError, Compiler, compiler
from ..simulators.installed import LONG_RUN, installed
from ..simulators.running import run_bench

_TOP = "circsense_harness"


@dataclass(frozen=True)
class Harness:
    staged: Staged
    compiler: Compiler
    interface: Interface

    def run(self, bench: str, job: Mapping[str, object], waves: Path | None) -> dict[str, Any]:
        wrapped = self.staged.inside(self._wrapper(), _TOP)
        return run_bench(f"{__package__}.{bench}", job, wrapped, self.compiler, waves=waves)

    def period(self, wanted: int | None, transfers: int) -> int:
        """The least clocks between transfers. A sampler that can refuse one needs no pacing."""
        period = 1 if "s_axis_tready" in self.interface.ports else wanted or 1
        if period * transfers > MAX_CLOCKS:
            raise InputError(
                f"{transfers} transfers, one every {period} clocks, are past the check's limit of "
                f"{MAX_CLOCKS} clocks; give the shortest --sample-period that the sampler bears"
            )
        return period

    def _wrapper(self) -> str:
        """Its reset is always `rst`, and it lacks the stream ports that the sampler lacks."""
        interface = self.interface
        signals = {pin: ours for ours, pin in interface.ports.items()}
        declared = [
            f"{pin.direction} wire {f'[{pin.width - 1}:0] ' * (pin.width > 1)}"
            f"{ours.removesuffix('_n')}"
            for pin, ours in signals.items()
        ]
        signals |= interface.followers
        signals |= {pin: f"{{{pin.width}{{1'b0}}}}" for pin in interface.spare}
        connections = ", ".join(
            f".\\{pin.name} ({'!rst' if signal == 'rst_n' else signal})"
            for pin, signal in signals.items()
        )
        instance = self.staged.instance(connections)
        return f"`timescale 1ns/1ps\nmodule {_TOP}({', '.join(declared)});\n{instance}\nendmodule"


@contextmanager
def harness(rtl: Rtl, simulator: str | None, clocks: int) -> Iterator[Harness]:
    """Under `simulator`, or else the best for a run of `clocks` that can read the sources."""
    # Icarus knows only part of SystemVerilog.
    modern = any(source.suffix.lower() == ".sv" for source in rtl.sources)
    names = [simulator] if simulator else installed(LONG_RUN + 1 if modern else clocks)
    compilers = [
        compiler(name, old=old)
        for old in ([False] if modern or rtl.is_vhdl else [False, True])
        for name in names or ["verilator"]
    ]
    with tools.workspace() as folder:
        staged, refusals = rtl.stage(folder), []
        for candidate in compilers:
            try:
                interface = rtl.interface(candidate.pins(staged))
                break
            except CompileError as refusal:
                refusals.append(refusal)
        else:
            raise refusals[0]
        interface.warn_of_spare_inputs()
        if rtl.sample_period is not None and "s_axis_tready" in interface.ports:
            ready = interface.ports["s_axis_tready"].name
            warnings.warn(f"--sample-period is not used, as {rtl.top} has {ready}", stacklevel=3)
        yield Harness(staged, candidate, interface)
