"""`check --formal` for the product: the steps of the proof, in order."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

from circsense import Design, InputError, ToolError
from circsense.stimulus import recording
from circsense.stimulus.driver import Driver, Drives, Interval
from circsense.stimulus.scenarios import replayed
from circsense.stimulus.vectors import Vectors

from ..benches.rtl_bench import MOST_REPEATS, RtlSimulator, default_patience
from ..interface.options import InterfaceOptions
from ..interface.triggers import find_trigger
from ..outcome import Outcome, Schedules, Verdict
from ..rtl.yosys import Unreadable
from .claims import product_claims
from .dut import Dut
from .limits import require_pace, require_size
from .product.proof import Proof
from .product.solver import require_solver
from .product.timing_rule import schedule_of, timed_replay
from .refuter import Finding, Refuter
from .schedules.budget import SearchBudget
from .schedules.coverage import Coverage, cover_schedules
from .streams.model_checking import model_check, stream_claims

SCHEDULE_CLOCKS = 8000  # short frames are repeated until the stimulus is about this long
# About how many states a generated core has for each pair of an input and an output transfer, as
# measured. It only decides whether the default budget is worth trying.
_STATES_PER_PAIR = {"ring": 2, "banked": 5, "polyphase": 8, "serial": 15, "walsh": 1500}
_ONLY_SIMULATED = "the fault is in what only a simulator reads: see its `ifdef and translate_off"
_NOT_IN_THE_NETLIST = (
    "its own, shorter run of the synthesised netlist shows no fault; if the simulation failed "
    "early, look for an incomplete sensitivity list or a race of blocking assignments"
)
_ONLY_SYNTHESISED = "that is as Yosys reads it for synthesis; its code for simulation is left out"


class _Attempt(NamedTuple):
    proof: Proof
    coverage: Coverage
    failure: Finding | None


@dataclass(kw_only=True)
class Prover:
    """Proves the sampler that `simulator` holds. The simulator confirms any counterexample.

    Attributes:
        generated: it is a generated core, so it must also keep to the design's timing rule.
        all_schedules: the search of schedules has no time limit, and has to succeed.
        results: the folder for a counterexample's frame and waveform.
        simulation_failed: a simulation has shown a fault already, so nothing may be called proved.
    """

    design: Design
    simulator: RtlSimulator
    generated: bool = False
    seed: int = 0
    patience: int | None = None
    all_schedules: bool = False
    results: Path | None = None
    simulation_failed: bool = False

    def __post_init__(self) -> None:
        self._harness = self.simulator.harness
        self._interface = self._harness.interface
        self._patience = self.patience or default_patience(self.design, 1 << 62)
        name = "counterexample" if self.generated else "rtl-counterexample"
        evidence = self.results / name if self.results else None
        self._refuter = Refuter(self.simulator, evidence, self.simulation_failed)

    def prove(self) -> list[Outcome]:
        """Return the results for the product, any narrowing and packets, and the stream rules.

        A refutation is the only result. The stream rules of a generated core are left to induction.
        """
        require_size(self.design, generated=self.generated)
        require_pace(self._interface.contract)
        if self.design.rounded or self.design.adaptive:
            require_solver()
        try:
            dut = Dut(self._harness)
        except Unreadable as error:
            if self.generated:
                raise
            return [self._failed("product", self._refuter.unproved(str(error)))]
        proof, coverage, failure = self._attempt(dut)
        notes: list[str] = []
        if dut.differs_in_simulation and not failure:
            failure, notes = self._attempt_as_simulated(coverage)
        if failure and failure.verdict is Verdict.REFUTED:
            return [self._failed("product", failure)]
        streams, left_open = self._stream_rules(proof, coverage)
        if streams and not streams[0].passed:
            return streams
        if self.all_schedules and not failure and coverage.why_not:
            what = f"not proved for every schedule, as {coverage.why_not}"
            failure = Finding(Verdict.NOT_PROVED, [what, f"it holds over {proof.extent}"])
        if failure:
            return [self._failed("product", failure), *streams]
        return [*self._claims(proof, coverage, [*notes, *left_open]), *streams]

    @cached_property
    def _vectors(self) -> Vectors:
        return recording.build(self.design, seed=self.seed, clocks=SCHEDULE_CLOCKS)

    @cached_property
    def _stimulus(self) -> Callable[[Driver], Drives]:
        if self.generated:
            return partial(timed_replay, self._vectors)
        stimulus = recording.stimulus_for(self.design, SCHEDULE_CLOCKS)
        return replace(stimulus, most_repeats=MOST_REPEATS).run

    def _proof(
        self,
        dut: Dut,
        sequence: Callable[[Driver], Drives],
        options: InterfaceOptions | None = None,
        *,
        eager: bool = False,
    ) -> Proof:
        interface = replace(self._interface, options=options or self._interface.options)
        settings = {"patience": self._patience, "seed": self.seed}
        return Proof(self.design, dut, sequence, interface=interface, eager=eager, **settings)

    def _cover(self, proof: Proof, budget: SearchBudget) -> Coverage:
        return cover_schedules(
            proof.dut,
            proof.interface,
            proof.source,
            proof.scoreboard,
            patience=self._patience,
            budget=budget,
            states_per_pair=_STATES_PER_PAIR.get(self.design.arch, 1) if self.generated else 1,
        )

    def _attempt(self, dut: Dut) -> _Attempt:
        """Prove the product under the stimulus, and then under every schedule."""
        proof, untried = self._proof(dut, self._stimulus), Coverage("the proof failed")
        if proof.failure:
            return _Attempt(proof, untried, self._explain(proof))
        if self.simulation_failed:
            return _Attempt(proof, untried, self._refuter.unproved(_NOT_IN_THE_NETLIST))
        coverage = self._cover(proof, SearchBudget(unlimited=self.all_schedules))
        if coverage.trace:
            # The search forgets values, so its fault counts only if an ordinary proof meets it too.
            replay = self._proof(dut, coverage.sequence, eager=True)
            if replay.failure:
                return _Attempt(proof, coverage, self._explain(replay, coverage.trace))
        return _Attempt(proof, coverage, None)

    def _attempt_as_simulated(self, coverage: Coverage) -> tuple[Finding | None, list[str]]:
        """Repeat the proof on the text that a simulator reads. Only a refutation is a failure."""
        try:
            _, again, failure = self._attempt(Dut(self._harness, as_simulated=True))
        except (InputError, ToolError):  # such text is often beyond synthesis
            return None, [_ONLY_SYNTHESISED]
        if failure and failure.verdict is Verdict.REFUTED:
            return Finding(failure.verdict, [*failure.lines, _ONLY_SIMULATED]), []
        weaker = failure or (again.why_not and not coverage.why_not)
        return None, [_ONLY_SYNTHESISED] if weaker else []

    def _explain(self, proof: Proof, trace: tuple[Interval, ...] = ()) -> Finding:
        untimed = None
        if self.generated and not trace:
            untimed = partial(replayed, schedule_of(self._vectors), "the stimulus")
        return self._refuter.explain(proof, partial(self._trigger, proof, trace), trace, untimed)

    def _trigger(self, failed: Proof, trace: tuple[Interval, ...]) -> list[str]:
        """Name the flags under which the proof goes through, unless the simulation has done so."""
        if self.generated or self.simulation_failed or failed.dut.conflict:
            return []
        budget = SearchBudget()

        def passes(options: InterfaceOptions) -> bool:
            proof = self._proof(failed.dut, self._stimulus, options)
            return not proof.failure and not (trace and self._cover(proof, budget).why_not)

        several = failed.driver.frames_begun > 1
        trigger = find_trigger(
            self._interface, passes, several_frames=several, can_truncate=self.design.rounded
        )
        return [trigger] if trigger else []

    def _stream_rules(self, proof: Proof, coverage: Coverage) -> tuple[list[Outcome], list[str]]:
        """Return the results for the stream rules, and a note on any that are left open."""
        if self.generated or proof.dut.conflict:
            return [], []
        claims, method = stream_claims(self._interface), "exploring its states"
        proved = list(claims)
        if coverage.why_not:  # else the search has checked these rules too
            wait, proved = 2 * proof.driver.longest_wait + 16, []
            claims, method = stream_claims(self._interface, wait), "model checking"
            for with_data in (True, False) if "hold" in claims else (False,):
                found = model_check(proof.dut, longest_wait=wait, with_data=with_data)
                if found.proved:
                    proved = [rule for rule in claims if with_data or rule != "hold"]
                    break
                refuted = found.trace and self._refuter.confirm_stream_trace(proof, found.trace)
                if refuted:
                    return [self._failed("frames", refuted)], []
        said = f"proved by {method} on {proof.dut}, under every schedule"
        outcomes = [
            self._outcome(rule, Verdict.PROVED, [f"{said}: {claims[rule]}"], Schedules.ALL)
            for rule in proved
        ]
        left = ", ".join(rule for rule in claims if rule not in proved)
        note = f"stream rules left to simulation, as the model checker gave no answer: {left}"
        note += "; to have them proved, add --all-schedules or check it at a smaller size"
        return outcomes, [note] if left else []

    def _claims(self, proof: Proof, coverage: Coverage, notes: list[str]) -> list[Outcome]:
        claims = product_claims(proof, coverage, notes)
        if self.design.packets:
            highest = proof.scoreboard.highest_number // self.design.channels
            rest = "see formal-tlast" if self.generated else "left to simulation and the soak"
            claims["packets"].append(f"sequence numbers above {highest}: {rest}")
        return [
            self._outcome(name, Verdict.PROVED, lines, coverage.schedules)
            for name, lines in claims.items()
        ]

    def _failed(self, name: str, failure: Finding) -> Outcome:
        return self._outcome(name, failure.verdict, failure.lines, Schedules.SAMPLED)

    def _outcome(
        self, name: str, verdict: Verdict, lines: list[str], schedules: Schedules
    ) -> Outcome:
        return Outcome.of(
            f"formal-{name}", verdict, lines, about_the_verilog=self.generated, schedules=schedules
        )
