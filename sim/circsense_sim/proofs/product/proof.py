"""One attempt to prove y = Φx under one schedule."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from circsense import Design
from circsense.common.wording import counted
from circsense.stimulus.driver import Driver, Drives

from ...benches.rtl_bench import bench_setup
from ...interface.description import Interface
from ..dut import Dut
from .buses import SymbolicSource
from .failure import ProofFailure
from .refutation import Counterexample, find_counterexample
from .scoreboard import DesignScoreboard
from .testbench import SymbolicTestbench
from .witnesses import Witnesses


class Proof:
    """Making one runs `sequence`. If `failure` is then None, the claim holds under its schedule."""

    def __init__(
        self,
        design: Design,
        dut: Dut,
        sequence: Callable[[Driver], Drives],
        *,
        patience: int,
        seed: int = 0,
        interface: Interface | None = None,
        eager: bool = False,
    ) -> None:
        """`interface` stands in for the sampler's own, to try it under other assumptions."""
        interface = interface or dut.harness.interface
        self.dut, self.interface = dut, interface
        self.setup = replace(bench_setup(design, interface, sequence, patience), seed=seed)
        self.driver = Driver(interface.contract, patience=patience, seed=seed)
        self.source = SymbolicSource(interface, design.input_bits, design.input_range)
        self.scoreboard = DesignScoreboard(self.setup.design, interface)
        self._testbench = SymbolicTestbench(
            dut, interface, self.source, self.scoreboard, self.driver, eager=eager
        )
        self.failure = ProofFailure(dut.conflict) if dut.conflict else self._testbench.run(sequence)

    @property
    def extent(self) -> str:
        """What the run consisted of."""
        driver = self.driver
        stalls = "stalls" if driver.contract.can_stall else "gaps in the input"
        return (
            f"{counted(driver.frames_out, 'frame')} in {driver.clock} clocks, under one schedule "
            f"of {stalls} and {counted(driver.resets, 'reset')} (seed {self.setup.seed})"
        )

    def cause(self, *, certain: bool = False) -> str:
        assert self.failure is not None
        return self.failure.cause(self.dut, self._testbench.context.clock, certain=certain)

    def counterexample(
        self, sequence: Callable[[Driver], Drives] | None = None
    ) -> Counterexample | None:
        """Look for samples that show the failure, under the proof's own sequence or `sequence`."""
        if self.failure is None or self.dut.conflict:
            return None
        frame, comparisons = self._testbench.frame, self._testbench.context.comparisons
        frames = max(self.driver.frames_begun, frame + 1) + 1
        witnesses = partial(
            Witnesses,
            self.setup.design,
            self.failure,
            comparisons,
            self.scoreboard.weights,
            frame,
            frames,
        )
        setup = replace(self.setup, sequence=sequence or self.setup.sequence)
        return find_counterexample(self.dut, setup, frame, witnesses)
