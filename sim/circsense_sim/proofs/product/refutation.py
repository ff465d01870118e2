"""From a failed proof to a counterexample, which a simulator then confirms."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from circsense.common.arrays import Words
from circsense.files.writer import write_rows
from circsense.stimulus.frames import Frames
from circsense.stimulus.scenarios import one_frame, replayed

from ...benches.testbench import BenchSetup, NumericTestbench
from ..dut import Dut
from .testbench import run_on_numbers

_BUDGET = 150_000_000  # cells times clocks, for each of the two searches
_LEAST_TRIALS, _MOST_TRIALS = 10, 300


class Counterexample(NamedTuple):
    """Samples and a schedule under which the compiled netlist goes wrong.

    Attributes:
        setup: repeats the run, clock for clock, in any testbench.
        frame: the one that goes wrong, with a row for each channel.
        alone: it does so when it is the only frame, with no gap, stall or second reset.
    """

    fault: str
    setup: BenchSetup
    frame: Frames
    alone: bool

    def save(self, path: Path) -> None:
        """Write the frame as a signal file, with a column for each channel."""
        path.parent.mkdir(exist_ok=True)
        write_rows(path, [self.frame.T])


def find_counterexample(
    dut: Dut, setup: BenchSetup, frame: int, witnesses: Callable[[], Iterable[Words]]
) -> Counterexample | None:
    """Look for a fault in `frame` of the run of `setup`. Each witness has that run's samples.

    Each witness's frame is tried alone first, since that makes the simplest counterexample.
    """
    size, cells = setup.framing.frame_samples, len(dut.netlist.cells) + 50
    for alone in (True, False):
        spent = 0
        for trial, samples in enumerate(witnesses()):
            if trial >= (_LEAST_TRIALS if spent > _BUDGET else _MOST_TRIALS):
                break
            tried = replace(setup, samples=samples)
            if alone:
                tried = replace(setup, samples=samples[frame * size :][:size], sequence=one_frame)
            testbench = NumericTestbench(tried)
            fault, driver = run_on_numbers(dut, testbench, frame + 1), testbench.driver
            if fault:
                again = replace(tried, sequence=partial(replayed, driver.schedule, driver.scenario))
                wrong = testbench.source.frame(testbench.frame)
                return Counterexample(testbench.describe(fault), again, wrong, alone)
            spent += cells * len(driver.schedule)
    return None
