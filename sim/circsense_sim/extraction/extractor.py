"""Running a sampler with variables as its samples, and summing up what its words are."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from circsense import InputError
from circsense.common.arrays import Array
from circsense.common.wording import counted
from circsense.design.words import value_range
from circsense.stimulus.driver import Driver
from circsense.stimulus.scenarios import Stimulus

from ..benches.rtl_bench import MOST_REPEATS
from ..interface.description import Interface
from ..interface.hints import connection_hints
from ..interface.options import InterfaceOptions
from ..interface.triggers import find_trigger
from ..proofs import prover
from ..proofs.claims import VHDL_READING
from ..proofs.dut import Dut
from ..proofs.product.buses import SymbolicSource
from ..proofs.product.failure import ProofFailure
from ..proofs.product.testbench import SymbolicTestbench
from ..proofs.schedules.budget import SearchBudget
from ..proofs.schedules.coverage import Coverage, cover_schedules, describe_trace
from .result import Extraction
from .rows import Row, RowReader

_USUAL_BITS = 16  # few samples are wider

_VERILOG_READING = "that is as synthesis reads it; `check --rtl` also simulates the source"


class _Run(NamedTuple):
    """One run under one schedule. Unless there is a `failure`, `reader` has all the rows."""

    interface: Interface
    source: SymbolicSource
    reader: RowReader
    driver: Driver
    failure: ProofFailure | None


@dataclass
class Extractor:
    dut: Dut
    input_bits: int
    patience: int
    all_schedules: bool = False

    def __post_init__(self) -> None:
        interface = self.dut.harness.interface
        framing = replace(interface.framing, sample_bits=self.input_bits)
        self._interface = replace(interface, framing=framing)

    def extract(self, signed: bool) -> Extraction:
        """Find the matrix for every input, or failing that for samples as wide as possible."""
        nothing = Extraction(
            file=str(self.dut),
            input_bits=self.input_bits,
            input_signed=signed,
            linear_bits=0,
            assumptions=self._interface.assumptions,
            conditions=self._interface.conditions,
        )
        if self.dut.conflict:
            return replace(nothing, doubt=self.dut.conflict)
        run = self._run(self.input_bits, signed)
        found = (
            None
            if run.failure
            else self._summary(replace(nothing, linear_bits=self.input_bits), run)
        )
        if run.failure and (trigger := self._trigger(run, signed)):
            return replace(nothing, doubt=f"{self._cause(run)}\n  {trigger}")
        if found is None or found.overflow:
            self._refuse_wrong_sign(nothing)
        if found is not None:
            return self._under_every_schedule(found, nothing, run)
        return self._for_narrower_samples(nothing, run)

    def _run(self, bits: int, signed: bool, options: InterfaceOptions | None = None) -> _Run:
        """Run the stimulus with samples of `bits` bits."""
        interface = replace(self._interface, options=options or self._interface.options)
        source = SymbolicSource(interface, self.input_bits, value_range(bits, signed))
        reader, driver = (
            RowReader(interface.framing.columns),
            Driver(interface.contract, patience=self.patience),
        )
        stimulus = Stimulus(clocks=prover.SCHEDULE_CLOCKS, most_repeats=MOST_REPEATS)
        failure = SymbolicTestbench(self.dut, interface, source, reader, driver).run(stimulus.run)
        return _Run(interface, source, reader, driver, failure)

    def _cause(self, run: _Run) -> str:
        assert run.failure is not None
        return f"{run.failure.cause(self.dut, run.driver.clock)} ({run.driver.scenario})"

    def _trigger(self, failed: _Run, signed: bool, *, explore: bool = False) -> str | None:
        budget = SearchBudget()

        def passes(options: InterfaceOptions) -> bool:
            run = self._run(self.input_bits, signed, options)
            return not run.failure and not (explore and self._cover(run, budget).why_not)

        several = failed.driver.frames_begun > 1
        # Whatever the order of the fields, the words are some matrix times the samples.
        trigger = find_trigger(self._interface, passes, several_frames=several, can_reorder=False)
        if trigger and "reset-each-frame" in trigger:
            return "\n  ".join([trigger, *connection_hints(self._interface)])
        return trigger

    def _cover(self, run: _Run, budget: SearchBudget) -> Coverage:
        return cover_schedules(
            self.dut, run.interface, run.source, run.reader, patience=self.patience, budget=budget
        )

    def _refuse_wrong_sign(self, nothing: Extraction) -> None:
        """Samples that are taken with the wrong sign look like an overflow at their own width."""
        signed = not nothing.input_signed
        run = self._run(self.input_bits, signed)
        other = replace(nothing, input_signed=signed, linear_bits=self.input_bits)
        if not run.failure and not self._summary(other, run).overflow:
            kind, fix = ("signed", "leave out") if signed else ("unsigned", "add")
            raise InputError(
                f"{self._interface.top.name} is linear in {kind} samples of "
                f"{counted(self.input_bits, 'bit')}; {fix} --unsigned"
            )

    def _under_every_schedule(
        self, found: Extraction, nothing: Extraction, run: _Run
    ) -> Extraction:
        coverage = Coverage("a sum can overflow")
        if not found.overflow:
            coverage = self._cover(run, SearchBudget(unlimited=self.all_schedules))
        if coverage.trace:
            # The search forgets values, so its fault counts only if an ordinary run meets it too.
            driver = Driver(run.interface.contract, patience=self.patience)
            replay = SymbolicTestbench(
                self.dut, run.interface, run.source, run.reader, driver, eager=True
            )
            if failure := replay.run(coverage.sequence):
                failed = run._replace(driver=driver, failure=failure)
                trigger = self._trigger(failed, found.input_signed, explore=True)
                lines = [self._cause(failed), describe_trace(coverage.trace), trigger]
                return replace(nothing, doubt="\n  ".join(filter(None, lines)))
        extent = f"{counted(run.driver.frames_out, 'frame')} under one schedule"
        reading = VHDL_READING if self.dut.harness.rtl.is_vhdl else _VERILOG_READING
        said = f"{coverage.sentence(extent)}\n{reading}"
        return replace(found, schedules=coverage.schedules, coverage=said)

    def _for_narrower_samples(self, nothing: Extraction, failed: _Run) -> Extraction:
        assert failed.failure is not None
        doubt, hints = self._cause(failed), connection_hints(self._interface)
        if self.dut.harness.interface.framing.sample_bits is None and self.input_bits > _USUAL_BITS:
            hints.append(
                f"a sample was taken to have all the {self.input_bits} bits that it reads; if they "
                "are several samples, give --samples-per-transfer"
            )
        if not failed.failure.suspects:  # the fault does not depend on the samples
            if failed.driver.frames_begun > 2:  # so the frames have the size that was given
                return replace(nothing, doubt="\n  ".join([doubt, *hints]))
            framing = self._interface.framing
            what = (
                f"{self._interface.top.name} is not one matrix of {framing.words} × "
                f"{framing.columns} on every frame: {doubt}"
            )
            raise InputError(
                "\n  ".join([what, *hints, "see that --rows and --columns are its own"])
            )
        for bits in range(self.input_bits - 1, 0, -1):
            run = self._run(bits, nothing.input_signed)
            if not run.failure:
                return self._summary(replace(nothing, linear_bits=bits, doubt=doubt), run)
        return replace(nothing, doubt="\n  ".join([doubt, *hints]))

    def _summary(self, found: Extraction, run: _Run) -> Extraction:
        rows: list[Row] = [run.reader.rows[row] for row in range(self._interface.framing.words)]
        matrix = np.array([row.weights for row in rows])
        low, high = value_range(self.input_bits, found.input_signed)
        plus, minus = (np.maximum(sign * matrix, 0).sum(axis=1).astype(object) for sign in (1, -1))
        least, most = plus * low - minus * high, plus * high - minus * low
        fields, shift = self._interface.word_fields, rows[0].shift
        widths = (
            np.resize(np.array([word.data.width for word in fields], object), len(rows)) + shift
        )

        def with_offsets(offsets: Array) -> tuple[Extraction, bool]:
            lows, highs = least + offsets, most + offsets
            reach = 1 << widths - 1
            fits = ((lows >= -reach) & (highs < reach)) if lows.min() < 0 else highs < 2 * reach
            summed = replace(found, matrix=matrix, offsets=tuple(offsets), shift=shift)
            return replace(summed, sum_range=(lows.min(), highs.max())), bool(fits.all())

        # A word whose top bit is set for zero input is negative, or else it is offset binary.
        signed = np.array([row.offset for row in rows], object)
        readings = [with_offsets(signed), with_offsets(signed % (1 << widths))]
        found, fits = next((reading for reading in readings if reading[1]), readings[0])
        for number, row in enumerate(rows):
            if row.wrap:
                return replace(found, overflow=f"in word {number}, {self.dut.describe(row.wrap)}")
        if not fits:
            port, bits = self._interface.name("m_axis_tdata"), counted(min(widths) - shift, "bit")
            return replace(found, overflow=f"{port} has only {bits} for a word")
        return found
