"""A scoreboard for a user's own cocotb bench of a design that has a sampler inside."""

from collections import deque
from collections.abc import Mapping
from os import PathLike
from typing import Any

import cocotb
import numpy as np
from cocotb.handle import HierarchyObject, ValueObjectBase
from cocotb.simtime import get_sim_time
from cocotb.triggers import ReadOnly, RisingEdge

from circsense import Design, InputError
from circsense.common.errors import require_choice, require_range, require_type
from circsense.common.wording import counted, listed
from circsense.design.ports import Beat, beats, ports, separated
from circsense.design.words import bus_bits

from ..interface.framing import Framing
from ..interface.options import ROLES
from .expected import BEAT_PORTS, as_number, difference, words_are_signed

_REQUIRED = ("clk", "s_axis_tdata", "s_axis_tvalid", "m_axis_tdata", "m_axis_tvalid")
_SPELLINGS = {
    "clk": ("clk", "aclk", "clock"),
    "rst": ("rst", "reset", "areset"),
    "rst_n": ("rst_n", "aresetn", "resetn", "rstn", "reset_n"),
}


class Scoreboard:
    """Watches a sampler's two streams, and fails the cocotb test on the first wrong word.

    `design` is a `Design` or its folder. `dut` is the handle that has the streams' signals, under
    the prefixes `samples` and `words`. `port` gives any other, by our name for it, as a handle or
    as its name in `dut`. The readies, `tlast` and the reset may be absent. It drives nothing.

    `frames` counts those that came out whole and right.
    """

    def __init__(
        self,
        design: Design | str | PathLike[str],
        dut: Any,
        *,
        samples: str = "s_axis",
        words: str = "m_axis",
        port: Mapping[str, Any] | None = None,
    ) -> None:
        self._design = design = design if isinstance(design, Design) else Design.load(design)
        self._framing = Framing.of(design)
        require_type("dut", dut, HierarchyObject, "a cocotb handle of a module")
        self._signals = signals = _find(dut, {"s_axis": samples, "m_axis": words}, port or {})
        self._watched = [port.name for port in ports(design) if port.name in BEAT_PORTS]
        meaningful = [name for name in self._watched if name != "m_axis_tlast"]
        if missing := [
            name for name in dict.fromkeys([*_REQUIRED, *meaningful]) if name not in signals
        ]:
            raise InputError(
                f"{dut._path} has no signal for {listed(missing)}; give the streams' prefixes as "
                f"samples= and words=, or each signal as port={{{missing[0]!r}: handle}}"
            )
        data = signals["s_axis_tdata"]
        self._pitch = _lane_pitch(design, len(data), data._path)
        self.frames = 0
        self._restart()
        cocotb.start_soon(self._watch())

    async def drained(self, clocks: int = 100_000) -> None:
        """Wait until every whole frame has come out. It fails after `clocks`, or if none has."""
        edge = RisingEdge(self._signals["clk"])
        for _ in range(require_range("clocks", clocks, 1, 1 << 62)):
            await edge
            await ReadOnly()  # by now the watch has seen this edge
            if not self._expected:
                break
        fault = None if self.frames else "no whole frame was checked"
        if self._expected:
            fault = f"{counted(len(self._expected), 'word')} did not come in {clocks} clocks"
        elif self._early and not self._samples:
            fault = "a word came that no frame accounts for"
        if fault:
            raise AssertionError(fault)
        await edge  # the caller may write to signals again

    def _restart(self) -> None:
        self._samples: list[int] = []
        self._expected: deque[Beat] = deque()
        self._early: deque[dict[str, int]] = (
            deque()
        )  # a word may leave before its frame's last sample comes
        self._rows = self._compared = 0

    async def _watch(self) -> None:
        edge = RisingEdge(self._signals["clk"])
        while True:
            await edge
            if self._is("rst", "1") or self._is("rst_n", "0"):
                self._restart()
                continue
            if self._transfers("s_axis"):
                self._take(self._read("s_axis_tdata"))
            if self._transfers("m_axis"):
                names = [name for name in self._watched if name in self._signals]
                self._early.append({name: self._known(name, self._read(name)) for name in names})
            self._compare()

    def _take(self, bus: str) -> None:
        design = self._design
        for lane in range(design.lanes):
            end = len(bus) - lane * self._pitch
            bits = self._known("s_axis_tdata", bus[end - design.input_bits : end])
            self._samples.append(as_number(bits, design.input_bits, design.input_signed))
        if len(self._samples) == design.matrix.columns * design.channels:
            self._expected += beats(design, separated(design, np.array(self._samples)), self._rows)
            self._samples, self._rows = [], self._rows + design.channels

    def _compare(self) -> None:
        frame_beats = self._framing.frame_words
        width = len(self._signals["m_axis_tdata"])
        while self._expected and self._early:
            expected, seen = self._expected.popleft(), self._early.popleft()
            seen["m_axis_tdata"] = as_number(
                seen["m_axis_tdata"], width, words_are_signed(self._design)
            )
            if fault := difference(expected, seen):
                raise self._failure(f"wrong word in {self._framing.place(self._compared)}: {fault}")
            self._compared += 1
            self.frames += self._compared % frame_beats == 0
        if len(self._early) > (frame_beats if self._samples else 0):
            raise self._failure("a word came that no frame accounts for")

    def _read(self, name: str) -> str:
        return str(self._signals[name].value)

    def _is(self, name: str, level: str) -> bool:
        return name in self._signals and self._read(name) == level

    def _transfers(self, stream: str) -> bool:
        ready = f"{stream}_tready" not in self._signals or self._is(f"{stream}_tready", "1")
        return ready and self._is(f"{stream}_tvalid", "1")

    def _known(self, name: str, bits: str) -> int:
        if bits.strip("01"):
            raise self._failure(f"{name} is unknown ({bits}) in a transfer")
        return int(bits, 2)

    def _failure(self, what: str) -> AssertionError:
        return AssertionError(f"{what}, at {get_sim_time('ns'):.15g} ns")


def _lane_pitch(design: Design, width: int, port: str) -> int:
    """Return the bits from one lane to the next: whole bytes, if the port has room for that."""
    bits, lanes = design.input_bits, design.lanes
    least = bus_bits(bits) * (lanes - 1) + bits
    if width >= least:
        return bus_bits(bits)
    if width == bits * lanes:
        return bits
    flags = "--input-bits and --lanes" if lanes > 1 else "--input-bits"
    raise InputError(
        f"there are {width} bits in {port}, not the {least} it needs; generate the design with "
        f"the sampler's {flags}"
    )


def _find(dut: Any, prefixes: Mapping[str, str], port: Mapping[str, Any]) -> dict[str, Any]:
    """Return the signals that `dut` has, by our names for them."""
    require_type("port", port, Mapping, "a dict from our port names to signals")  # type: ignore[type-abstract]
    signals = {}
    for ours, given in port.items():
        require_choice("port", ours, ROLES)
        signals[ours] = getattr(dut, given, None) if isinstance(given, str) else given
        if not isinstance(signals[ours], ValueObjectBase):
            raise InputError(f"port {ours}: {given!r:.60} is not a signal of {dut._path}")
    has_reset = bool({"rst", "rst_n"} & set(signals))
    for ours in ROLES.keys() - signals.keys() - ({"rst", "rst_n"} if has_reset else set()):
        stream, _, ending = ours.rpartition("_")
        names = _SPELLINGS.get(ours) or [f"{prefixes[stream]}_{ending}"]
        spelled = (getattr(dut, case, None) for name in names for case in (name, name.upper()))
        if (found := next((signal for signal in spelled if signal is not None), None)) is not None:
            signals[ours] = found
    return signals
