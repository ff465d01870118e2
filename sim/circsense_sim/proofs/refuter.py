"""What a failed proof comes to: "refuted" if a simulator confirms a fault, else "not proved"."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from circsense import ToolError
from circsense.stimulus.driver import Driver, Drives, Interval
from circsense.stimulus.scenarios import replayed

from ..benches.rtl_bench import RtlSimulator, RunResult
from ..benches.testbench import BenchSetup
from ..outcome import Verdict
from .product.proof import Proof
from .schedules.coverage import describe_trace


class Finding(NamedTuple):
    """A verdict other than "proved", and the lines that explain it."""

    verdict: Verdict
    lines: list[str]


@dataclass(frozen=True)
class Refuter:
    """Looks for a counterexample, has the simulator confirm it, and keeps the evidence.

    Attributes:
        evidence: the path, without a suffix, for a counterexample's frame and waveform.
        simulation_failed: a simulation has refuted the sampler already.
    """

    simulator: RtlSimulator
    evidence: Path | None
    simulation_failed: bool

    def explain(
        self,
        proof: Proof,
        hints: Callable[[], list[str]],
        trace: tuple[Interval, ...] = (),
        sequence: Callable[[Driver], Drives] | None = None,
    ) -> Finding:
        """Explain why `proof` failed, adding the `hints` on what to try next.

        `trace` is the schedule that the search found, if it was the search that failed. The
        counterexample is sought under `sequence`, or else under the proof's own.
        """
        found = proof.counterexample(sequence)
        if found is None:
            # Unknown bits are no fault to the compiled netlist, but a simulator may show an X.
            refuted = self._replay(proof, proof.setup, trace, proof.cause()) if trace else None
            no_frame = "no frame was found that shows a fault"
            return refuted or self.unproved(proof.cause(), no_frame, *hints())
        name, run = self._confirm(found.setup)
        if run.fault is None:
            doubt = f"the prover finds a {found.fault}, but {name} does not confirm it"
            return self.unproved(proof.cause(), doubt)
        frame = "one frame"
        if self.evidence:
            found.save(path := self.evidence.with_suffix(".csv"))
            frame = f"the frame in {path}"
        lines = [f"refuted on {proof.dut}: for {frame}, {name} confirms a {run.fault}"]
        if proof.failure and proof.failure.suspects:
            lines.append(proof.cause(certain=True))
        if trace and not found.alone:
            lines.append(describe_trace(trace))
        return Finding(Verdict.REFUTED, [*lines, *hints(), *self._waveform(found.setup, run)])

    def confirm_stream_trace(self, proof: Proof, trace: list[Interval]) -> Finding | None:
        """Replay the model checker's trace, which may be possible only in its abstraction."""
        sequence = partial(replayed, trace, "the model checker's schedule")
        return self._replay(proof, replace(proof.setup, sequence=sequence), tuple(trace))

    def unproved(self, cause: str, *hints: str) -> Finding:
        if self.simulation_failed:
            refuted = f"refuted on {self.simulator.harness.rtl} by the simulation above"
            return Finding(Verdict.REFUTED, [refuted, f"the prover adds: {cause}"])
        return Finding(Verdict.NOT_PROVED, [f"not proved: {cause}", *hints])

    def _replay(
        self, proof: Proof, setup: BenchSetup, trace: tuple[Interval, ...], *causes: str
    ) -> Finding | None:
        """Simulate a schedule with random samples, and return the refutation if it fails."""
        name, run = self._confirm(setup)
        if run.fault is None:
            return None
        lines = [f"refuted on {proof.dut}: {name} confirms a {run.fault}", *causes]
        lines += [describe_trace(trace), *self._waveform(setup, run)]
        return Finding(Verdict.REFUTED, lines)

    def _confirm(self, setup: BenchSetup) -> tuple[str, RunResult]:
        try:
            return self.simulator.name, self.simulator.run(setup)
        except ToolError as error:
            return f"a simulator ({error})", RunResult(None)

    def _waveform(self, setup: BenchSetup, run: RunResult) -> list[str]:
        return self.simulator.keep_waveform(setup, run, self.evidence) if self.evidence else []
