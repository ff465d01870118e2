"""cocotbext-axi drivers around a sampler, and a watch on the stream rules."""

import logging
import random
from typing import Any

import numpy as np
from cocotb.triggers import FallingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from circsense import Design
from circsense.design.ports import reset_name
from circsense.stimulus.frames import Frames

from ..benches.cocotb_support import read, start_clock


class Violation(Exception):
    """The sampler broke a stream rule or hung."""


class _Bus(AxiStreamBus):
    """The contract's signals alone, whatever others the sampler has."""

    _optional_signals = ("tvalid", "tready")


class Link:
    """Sends frames and collects words. Each call to `exchange` sets its own idling and stalling."""

    def __init__(self, dut: Any, design: Design, *, seed: int, patience: int) -> None:
        self.clock = 0
        self._dut, self._design, self._patience = dut, design, patience
        self._random = random.Random(seed)
        self._reset, self._active = getattr(dut, reset_name(design)), design.reset == "high"
        self._reset.value = int(self._active)
        self._word_ports = [dut.m_axis_tdata, dut.m_axis_tlast]
        if design.rounded:
            self._word_ports.append(dut.m_axis_tuser)
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
        timing = (dut.clk, self._reset, self._active)
        source_bus, sink_bus = (_Bus.from_prefix(dut, p) for p in ("s_axis", "m_axis"))
        self._source = AxiStreamSource(source_bus, *timing, byte_lanes=1)
        self._sink = AxiStreamSink(sink_bus, *timing, byte_lanes=1)
        dut.s_axis_tdata.value = 0
        self._stalled: list[int | str] | None = None
        start_clock(dut)

    async def _tick(self) -> None:
        # The drivers act on the rising edge, so by the falling one all has settled for the next.
        await FallingEdge(self._dut.clk)
        self.clock += 1

    async def reset(self, clocks: int = 1) -> None:
        await self._tick()
        self._source.clear()
        self._reset.value = int(self._active)
        for _ in range(clocks):
            await self._tick()
        self._reset.value = int(not self._active)
        self._stalled = None

    async def exchange(
        self,
        frames: Frames,
        *,
        offer: float = 1.0,
        accept: float = 1.0,
        first_stall: int = 0,
        noisy_padding: bool = False,
        stop_after: tuple[int, int] | None = None,
    ) -> Frames:
        """The words for `frames` and their saturation flags, K × M × 2.

        The first word is left waiting until no sample has been taken for `first_stall` clocks. With
        `stop_after` it returns early, once so many samples and words have been transferred.
        """
        design, bus = self._design, len(self._dut.s_axis_tdata)
        rows, kept = design.matrix.rows, design.input_bits if noisy_padding else bus
        noise = self._random.getrandbits
        samples = [x % (1 << kept) | noise(bus - kept) << kept for x in frames.ravel().tolist()]
        self._source.send_nowait(AxiStreamFrame(samples))
        goal = stop_after or (len(samples), len(frames) * rows)
        taken, idle, stall = 0, 0, first_stall
        words: list[tuple[int | str, ...]] = []
        while taken < goal[0] or len(words) < goal[1]:
            self._source.pause = self._random.random() >= offer
            self._sink.pause = stall > 0 or self._random.random() >= accept
            await self._tick()
            took, word, accepted = self._watch(len(words))
            taken += took
            if word is not None:
                if len(words) >= len(frames) * rows:
                    raise self._violation(len(words), "a word came that no frame accounts for")
                stall = first_stall if took and stall > 0 else stall - 1
                if accepted:
                    words.append((word[0], word[2] if design.rounded else 0))
            idle = 0 if took or word is not None else idle + 1
            if idle > self._patience:
                hint = "; m_axis_tvalid must not wait for m_axis_tready" * (stall > 0)
                raise Violation(
                    f"hang at clock {self.clock}: nothing moved for {self._patience} clocks, with "
                    f"{taken} of {len(samples)} samples taken and {len(words)} of "
                    f"{len(frames) * rows} words out{hint} (--patience allows longer)"
                )
        # Without tlast the sink makes a frame of every word; they were read above.
        self._sink.clear()
        whole = len(words) // rows
        return np.array(words[: whole * rows], object).reshape(whole, rows, 2)

    async def expect_silence(self, clocks: int) -> None:
        for _ in range(clocks):
            await self._tick()
            if self._watch(0, framed=False)[1] is not None:
                raise self._violation(0, "a word came that no frame accounts for")

    def _watch(
        self, count: int, *, framed: bool = True
    ) -> tuple[bool, list[int | str] | None, bool]:
        """Whether a sample is taken, the word on offer, and whether that is taken."""
        dut, rows = self._dut, self._design.matrix.rows
        ready, valid = read(dut.s_axis_tready), read(dut.m_axis_tvalid)
        word = [read(port) for port in self._word_ports] if valid == 1 else None
        ports = [dut.s_axis_tready, dut.m_axis_tvalid, *self._word_ports]
        for port, value in zip(ports, [ready, valid, *(word or [])], strict=False):
            if isinstance(value, str):
                raise self._violation(count, f"{port._name} is unknown ({value})")
        if self._stalled is not None and word is None:
            raise self._violation(count, "m_axis_tvalid fell before the word was taken")
        if self._stalled is not None and word is not None:
            for port, before, now in zip(self._word_ports, self._stalled, word, strict=True):
                if before != now:
                    change = f"{port._name} changed from {before} to {now} while stalled"
                    raise self._violation(count, change)
        if framed and word is not None and word[1] != (count % rows == rows - 1):
            rule = f"m_axis_tlast is {word[1]}, but must be 1 on row {rows - 1} alone"
            raise self._violation(count, rule)
        accepted = read(dut.m_axis_tready) == 1
        self._stalled = None if accepted else word
        return ready == 1 and read(dut.s_axis_tvalid) == 1, word, accepted

    def _violation(self, count: int, what: str) -> Violation:
        frame, row = divmod(count, self._design.matrix.rows)
        return Violation(
            f"stream protocol violation at clock {self.clock}, frame {frame}, row {row}: {what}"
        )
