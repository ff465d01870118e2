"""A testbench for a sampler with any timing: the driver, a source of numbers and a scoreboard.

It does not know what runs the sampler. That is a simulator, or the prover's compiled netlist.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from circsense import Design
from circsense.common.arrays import Words
from circsense.design.ports import Beat, beats
from circsense.stimulus.contract import Contract, Drive, ProtocolViolation, SamplerFault
from circsense.stimulus.driver import Driver, Drives, Hang
from circsense.stimulus.frames import FrameMaker, Frames
from circsense.stimulus.source import InputBus, NumericSource

from ..interface.framing import Framing, WordFields
from .expected import BEAT_PORTS, as_number, difference, words_are_signed

# A port's value: a number, its bits as text if a simulator shows an X, or None if it is not known.
PortValue = int | str | None


class WrongWord(SamplerFault):
    """A word is not the model's."""


@dataclass(frozen=True, kw_only=True)
class BenchSetup:
    """All that a run needs. It is plain data, so that it can be sent into a simulator's process.

    Attributes:
        sequence: the scenarios to run.
        own: the user's frames, for a sequence that sends them.
        samples: if given, the samples of the whole run, which repeat if they are too few.
    """

    design: Design
    framing: Framing
    contract: Contract
    bus: InputBus
    word_fields: Sequence[WordFields]
    sequence: Callable[[Driver], Drives]
    patience: int
    seed: int = 0
    own: Frames | None = None
    samples: Words | None = None


def frame_marks(contract: Contract, transfer: int) -> tuple[int, int]:
    """Return `s_axis_tfirst` and `s_axis_tlast` for a frame's transfer of this number."""
    return int(transfer == 0), int(transfer == contract.transfers - 1)


class NumericTestbench:
    """For each drive of `drives`, apply `inputs`, run the sampler, and call `observe`.

    `observe` raises a `SamplerFault` at the first fault, and `describe` puts that into words.
    """

    def __init__(self, setup: BenchSetup) -> None:
        self.setup = setup
        self.driver = Driver(setup.contract, patience=setup.patience, seed=setup.seed)
        self.source = NumericSource(self.driver, setup.bus, self._make_frame)
        self.frame = 0  # the number of the frame whose word was due on the last clock
        self.ports = [name for k, name in enumerate(BEAT_PORTS) if setup.word_fields[-1][k]]
        self._new_frame = FrameMaker(setup.design, setup.seed, setup.own)
        self._signed = words_are_signed(setup.design)
        self._expected: tuple[int, list[Beat]] = (-1, [])
        self._stalled: Sequence[PortValue] | None = None
        self._clock = self._word = 0

    def drives(self) -> Drives:
        return self.setup.sequence(self.driver)

    def inputs(self, drive: Drive) -> tuple[int, ...]:
        """Return the values of the harness's `INPUTS`. A sampler must ignore an idle `tlast`."""
        _, transfer = self.driver.next_transfer
        marks = frame_marks(self.setup.contract, transfer) if drive.valid else (0, 1)
        data = self.source.data(drive)
        return int(drive.reset), int(drive.valid), data, *marks, int(drive.ready)

    def observe(
        self,
        drive: Drive,
        clocks: int,
        ready: int | str,
        valid: int | str,
        payload: Sequence[PortValue],
    ) -> None:
        """`payload` has the values of `ports`. It is only looked at while `valid` is 1."""
        driver, fields = self.driver, self.setup.word_fields
        self._clock, self.frame = driver.clock, driver.frame
        first = driver.progress.given * len(fields)
        self._word = (driver.frame - driver.first_frame) * self.setup.framing.frame_words + first
        for name, value in [("s_axis_tready", ready), ("m_axis_tvalid", valid)]:
            if isinstance(value, str) and not drive.reset:
                raise ProtocolViolation(f"{name} is unknown ({value})")
        driver.observe(drive, clocks, ready == 1, valid == 1)
        stalled, self._stalled = self._stalled, None
        if valid != 1 or drive.reset:
            return
        self._require_steady(payload, stalled or payload)
        self._stalled = None if drive.ready else payload
        if stalled is None:
            values = dict(zip(self.ports, payload, strict=True))
            for index, word_fields in enumerate(fields, first):
                self._check(index, self._read(word_fields, values))
                self._word += 1

    def describe(self, fault: SamplerFault) -> str:
        place = f"clock {self._clock}, {self.setup.framing.place(self._word)}"
        what = f"stream protocol violation at {place}"
        if isinstance(fault, WrongWord):
            what = f"wrong result at {place}"
        elif isinstance(fault, Hang):
            what = f"hang at clock {self.driver.clock}, {self.setup.framing.place(self._word)}"
        return f"{what}: {fault} ({self.driver.scenario}; seed {self.setup.seed})"

    def _make_frame(self, number: int) -> Frames:
        samples, framing = self.setup.samples, self.setup.framing
        if samples is None:
            return self._new_frame(self.driver.pattern)
        frames = samples.reshape(-1, framing.channels, framing.columns)
        return frames[number % len(frames)]

    def _require_steady(self, payload: Sequence[PortValue], before: Sequence[PortValue]) -> None:
        for name, value, earlier in zip(self.ports, payload, before, strict=True):
            if isinstance(value, str):
                raise ProtocolViolation(f"{name} is unknown ({value})")
            if value != earlier and value is not None and earlier is not None:
                raise ProtocolViolation(
                    f"{name} changed from {earlier:#x} to {value:#x} while stalled"
                )

    def _read(self, fields: WordFields, values: dict[str, PortValue]) -> dict[str, int]:
        """Return one word's share of each port that is checked."""
        seen = {}
        for name, field in zip(BEAT_PORTS, fields, strict=True):
            if field is not None and isinstance(value := values[name], int):
                signed = self._signed and name == "m_axis_tdata"
                seen[name] = as_number(field.read(value), field.width, signed)
        return seen

    def _check(self, index: int, seen: dict[str, int]) -> None:
        """Compare word `index` of the oldest frame with the model's."""
        design, framing = self.setup.design, self.setup.framing
        if self._expected[0] != self.frame:
            earlier = (self.frame - self.driver.first_frame) * design.channels
            self._expected = self.frame, beats(design, self.source.frame(self.frame), earlier)
        expected = self._expected[1][index]
        if seen.get("m_axis_tlast", expected.last) != expected.last:
            raise ProtocolViolation(
                f"m_axis_tlast is {seen['m_axis_tlast']}, but must be 1 on {framing.unit} "
                f"{framing.words - 1} alone"
            )
        if fault := difference(expected, seen):
            raise WrongWord(fault)
