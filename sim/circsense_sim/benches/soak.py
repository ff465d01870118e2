"""The soak: many thousands of frames without a reset, in native Verilator.

It finds counters that wrap after 2^8 or 2^16 frames, and running totals that drift.
"""

import math
import re
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from circsense import Design, ToolError
from circsense.common.arrays import Words
from circsense.common.wording import counted
from circsense.design.ports import Beat, beats
from circsense.stimulus.contract import WAKE_CLOCKS
from circsense.stimulus.frames import noise, worst_frame
from circsense_hw.toolchain import tools

from ..interface.description import Interface
from ..interface.harness import Harness
from ..interface.options import Assumption
from ..simulators import PERIOD_NS
from ..simulators.compilers import CompileError, Verilator
from ..simulators.installed import require_simulator
from ..simulators.waveforms import keep_waveform
from ..templating import render
from .expected import BEAT_PORTS, as_number, difference, model_for, words_are_signed

DEFAULT_FRAMES, DEFAULT_SECONDS = 70_000, 10
MAX_FRAMES = 1 << 26
_LONG_PAUSE = 70_000  # clocks; enough to wrap a 16-bit timer
_MOST_VARIANTS, _VARIANT_SAMPLES = 13, 1 << 17  # of each kind of frame, and in all of them
_MAX_PACKET_BYTES = 1 << 24  # that the default soak works out in advance
_RANDOM, _UP, _DOWN = range(3)
_FAULTS = {
    "extra": "a word came that no frame accounts for",
    "withdrawn": "m_axis_tvalid fell before the word was taken",
    "hang": "nothing moved for too long (--patience allows longer)",
}


@dataclass(frozen=True)
class SoakResult:
    """`frames` came out right, in `clocks`. `fault` is None unless the next one did not."""

    frames: int
    clocks: int
    seconds: float
    fault: str | None
    hung: bool = False


class Soak(ExitStack):
    """A sampler compiled with the soak's bench. `frames` is None for the default run."""

    def __init__(
        self, design: Design, harness: Harness, *, frames: int | None, patience: int, seed: int
    ) -> None:
        super().__init__()
        require_simulator("verilator")
        self._harness, self._interface, self._patience = harness, harness.interface, patience
        self._design = model_for(design, truncate=harness.interface.options.truncate)
        self._seconds = DEFAULT_SECONDS if frames is None else math.inf
        if frames is None:
            frames = DEFAULT_FRAMES
            if design.packets:
                frames = max(
                    2, min(frames, _MAX_PACKET_BYTES // self._interface.framing.frame_words)
                )
        self._samples, kinds = _frames_to_send(design, frames, np.random.default_rng(seed))
        self._order = np.stack([kinds, kinds], axis=1).astype("<u4")
        fields = self._interface.word_fields[-1]
        checked = [port for port, field in zip(BEAT_PORTS, fields, strict=True) if field]
        self._ports = {port: _bytes_for(self._interface.width(port)) for port in checked}
        self._compiler = Verilator()

    def run(self) -> SoakResult:
        self._staged = self._harness.stage(self.enter_context(tools.workspace()))
        self._write_frames()
        self._build(traceable=False)
        return self._run(self._seconds)

    def trigger(self, failed: SoakResult) -> str:
        """Say what traffic shows a fault that the ordinary stimulus did not."""
        contract = self._interface.contract
        if failed.frames < 8:
            return f"the soak has a gap and a stall of {_LONG_PAUSE} clocks in its first frames"
        sentence = (
            f"it shows after {failed.frames} frames, most of which push one row's sum one way"
        )
        if contract.reset_each_frame or not contract.has_reset:
            return sentence
        return f"{sentence}; if it is reset for each frame, add --assume reset-each-frame"

    def keep_waveform(self, failed: SoakResult, stem: Path) -> list[str]:
        """Run again, with a waveform of the last frames, and return a line that names it."""
        kept = min(3 * failed.clocks // (failed.frames + 1) + 100, 100_000)
        if failed.hung:
            kept += self._patience
        try:
            self._build(traceable=True)
            self._run(math.inf, trace_from=max(0, failed.clocks - kept))
        except ToolError as error:  # the failure stands without it
            return [f"no waveform, as {error}"]
        path = keep_waveform(self._staged.folder / self._compiler.waveform, stem)
        return [f"waveform of the last frames: {path}"] if path else []

    def _build(self, *, traceable: bool) -> None:
        main = render(
            "soak.cpp",
            contract=self._interface.contract,
            patience=self._patience,
            wake=WAKE_CLOCKS,
            period_ps=PERIOD_NS * 1000,
            long_pause=_LONG_PAUSE,
            input_bytes=_bytes_for(self._interface.width("s_axis_tdata")),
            ports=self._ports,
        )
        try:
            self._compiler.build_native(self._staged, main, traceable=traceable)
        except CompileError as refusal:
            self._compiler = Verilator(verilog_2005=True)
            try:
                self._compiler.build_native(self._staged, main, traceable=traceable)
            except CompileError:
                raise refusal from None

    def _write_frames(self) -> None:
        design, interface, folder = self._design, self._interface, self._staged.folder
        bus = replace(interface.input_bus(design.input_bits), sign_extended=True)
        transfers = self._samples.transpose(0, 2, 1).reshape(-1, len(bus.fields)).tolist()
        (folder / "soak.inputs").write_bytes(_packed(map(bus.pack, transfers), bus.width))
        # A packet has its sequence number in it, so equal frames do not give equal bytes.
        numbered = np.stack([self._order[:, 0], self._numbers()], axis=1)
        different, self._order[:, 1] = np.unique(numbered, axis=0, return_inverse=True)
        with (folder / "soak.outputs").open("wb") as stream:
            for variant, number in different.tolist():
                stream.write(self._output_bytes(self._expected(variant, number)))
        (folder / "soak.order").write_bytes(self._order.tobytes())

    def _numbers(self) -> Words:
        """Return each frame's sequence number, or 0 where it makes no difference."""
        packet, count = self._design.pipeline.packet, len(self._order)
        if packet is None or self._interface.contract.reset_each_frame:
            return np.zeros(count, np.int64)
        return np.arange(count) % (1 << packet.sequence_bits)

    def _expected(self, variant: int, number: int) -> list[Beat]:
        return beats(self._design, self._samples[variant], number * self._design.channels)

    def _output_bytes(self, words: list[Beat]) -> bytes:
        fields, transfers = self._interface.word_fields, []
        for start in range(0, len(words), len(fields)):
            values = dict.fromkeys(self._ports, 0)
            for word, word_fields in zip(words[start : start + len(fields)], fields, strict=True):
                for port, value, field in zip(BEAT_PORTS, word, word_fields, strict=True):
                    if field:
                        values[port] |= value % (1 << field.width) << field.offset
            transfers += [
                values[port].to_bytes(size, "little") for port, size in self._ports.items()
            ]
        return b"".join(transfers)

    def _run(self, seconds: float, trace_from: int = 0) -> SoakResult:
        program, *options = self._compiler.command(waves=False)
        command = [program, str(len(self._order)), str(seconds), str(trace_from), *options]
        _, log = tools.run(
            command, self._staged.folder, seconds=min(60 * seconds, 1e8), name="the soak"
        )
        report = re.search(r"(?m)^circsense-soak (.*)", log)
        if report is None:
            raise ToolError(
                f"the soak ended early: {self._staged.restore(tools.first_errors(log))}"
            )
        said = dict(item.split("=") for item in report[1].split())
        frames, fault = int(said["frames"]), None
        if said["fault"]:
            index = int(said["beat"]) * len(self._interface.word_fields)
            index, what = (
                self._wrong_word(frames, index, said)
                if said["fault"] == "wrong"
                else (index, _FAULTS[said["fault"]])
            )
            place = self._interface.framing.place(
                frames * self._interface.framing.frame_words + index
            )
            fault = f"at clock {said['clocks']}, {place}: {what}"
        return SoakResult(
            frames, int(said["clocks"]), float(said["seconds"]), fault, said["fault"] == "hang"
        )

    def _wrong_word(self, frame: int, first: int, said: dict[str, str]) -> tuple[int, str]:
        """Find the wrong word in the transfer whose ports the bench printed."""
        expected = self._expected(int(self._order[frame, 0]), int(self._numbers()[frame]))
        signed = words_are_signed(self._design)
        for index, word_fields in enumerate(self._interface.word_fields, first):
            seen = {
                port: as_number(
                    field.read(int(said[port], 16)), field.width, signed and port == "m_axis_tdata"
                )
                for port, field in zip(BEAT_PORTS, word_fields, strict=True)
                if field
            }
            if what := difference(expected[index], seen):
                return index, what
        return first, "a word is wrong"


def _frames_to_send(design: Design, count: int, rng: np.random.Generator) -> tuple[Words, Words]:
    """Return some different frames, and which of them to send each time.

    Random samples never show a drift, because they cancel. So seven frames in eight push one row's
    sum nearly as far as it goes: first up, then down, and then up for most of the run.
    """
    size = design.matrix.columns * design.channels
    variants = max(1, min(_MOST_VARIANTS, _VARIANT_SAMPLES // size))
    shape = variants, design.channels, design.matrix.columns
    row = int((design.row_maxima - design.row_minima).argmax())
    samples = np.array(list(islice(noise(design, rng), 3 * variants * design.channels)))
    samples = samples.reshape(3, *shape)
    for kind, sign in [(_UP, 1), (_DOWN, -1)]:
        worst = worst_frame(design, row, sign)
        samples[kind] = worst + (samples[kind] - worst) // 32 + (samples[kind] < worst)
    number = np.arange(count)
    kinds = np.where((count // 16 <= number) & (number < count // 4), _DOWN, _UP)
    kinds[number % 8 == 2] = _RANDOM
    return samples.reshape(-1, *shape[1:]), kinds * variants + number % variants


def _bytes_for(bits: int) -> int:
    """Verilator keeps a port in 1, 2, 4 or 8 bytes, or in 32-bit words. This is room for any."""
    return -(-bits // 64) * 8


def _packed(values: Iterable[int], bits: int) -> bytes:
    return b"".join(value.to_bytes(_bytes_for(bits), "little") for value in values)


def describe_pass(result: SoakResult, interface: Interface) -> str:
    resets = Assumption.RESET_EACH_FRAME in interface.options.assume
    run = "each after a reset" if resets else "without a reset"
    frames = counted(result.frames, "frame")
    return f"soak in Verilator: {frames} {run} were right ({result.clocks} clocks)"
