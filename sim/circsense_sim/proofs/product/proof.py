"""One proof of y = Φx, and its three answers."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from circsense import Design
from circsense.common.wording import counted
from circsense.stimulus.vectors import Vectors

from ...benches.pacing import design_patience
from ...benches.transfers import Framing, lane_stride
from . import refutation, schedules
from .bench import Bench, collector_paused
from .diagnosis import cause_of
from .dut import Dut
from .schedules import Partner
from .scoreboards import ForEveryInput
from .traffic import ProofFailure, Traffic
from .witnesses import Witnesses


@dataclass
class Proof:
    """A generated core runs under its `vectors`; any other sampler sets its own pace."""

    design: Design
    subject: Dut
    vectors: Vectors | None = None
    seed: int = 0
    patience: int | None = None

    def __post_init__(self) -> None:
        design, subject = self.design, self.subject
        port = f"{subject.port('s_axis_tdata')} of {subject.rtl.top}"
        traffic = Traffic(
            beats=Framing.of(design).beats,
            columns=design.matrix.columns,
            input_bits=design.input_bits,
            domain=design.input_range,
            channels=design.channels,
            lanes=design.lanes,
            stride=lane_stride(design, subject.width("s_axis_tdata"), port),
        )
        self.judge = ForEveryInput(design, subject)
        self.bench = Bench(subject, traffic, self.judge)

    def attempt(self) -> ProofFailure | None:
        """None if it is proved."""
        if self.subject.conflict:
            return ProofFailure(self.subject.conflict)
        try:
            with collector_paused():
                self._whole(self.bench, timed=True)
        except ProofFailure as doubt:
            return doubt.with_traceback(None)
        return None

    @property
    def extent(self) -> str:
        bench = self.bench
        frames = counted(bench.whole_runs // self.design.channels, "frame")
        stalls = "stalls" if self.subject.width("m_axis_tready") else "gaps in the input"
        rams = [memory for memory in self.subject.netlist.memories if memory.writes]
        declared = any(set(ram.initial) & set("01") for ram in rams)
        start = "the RAM contents that it declares" if declared else "unknown RAM contents"
        return (
            f"{frames} in {bench.context.clock} clocks, under one schedule of {stalls} and "
            f"{counted(bench.resets, 'reset')} (seed {self.seed}), from {start}"
        )

    def counterexample(self, doubt: ProofFailure) -> refutation.Counterexample | None:
        return refutation.search(
            self.design,
            self.bench,
            partial(Witnesses, self.design, self.bench, doubt, self.judge.weights),
            one_frame=lambda bench: self._partner(bench).one_frame(),
            whole=partial(self._whole, timed=False),
        )

    def failure(self, doubt: ProofFailure, simulator: str | None, keep: Path | None) -> str:
        """Refuted, or not proved. A frame that refutes it is written to `keep`."""
        cause = cause_of(doubt, self.bench)
        found = None if self.subject.conflict else self.counterexample(doubt)
        if found is None:
            return f"not proved: {cause}\n  no frame was found that shows a fault"
        name, difference = refutation.confirm(found, simulator)
        if difference:
            return (
                f"not proved: {cause}\n  for one frame {found.fault}, "
                f"but {name} does not confirm it: {difference}"
            )
        if keep:
            refutation.save(found, keep)
        frame = f"the frame in {keep}" if keep else "one frame"
        if not found.alone:
            frame += f", by clock {found.bench.context.clock} of the schedule of seed {self.seed}"
        cause = cause_of(doubt, self.bench, certain=True)
        return f"refuted on {self.subject}: for {frame}, {found.fault}; {name} agrees\n  {cause}"

    def _partner(self, bench: Bench) -> Partner:
        patience = self.patience or design_patience(self.design)
        period = self.subject.rtl.sample_period or self.design.sample_period or 1
        return Partner(bench, seed=self.seed, period=period, patience=patience)

    def _whole(self, bench: Bench, *, timed: bool) -> None:
        if self.vectors is None:
            self._partner(bench).scenes()
        else:
            schedules.replay(self.vectors, bench, timed=timed)
