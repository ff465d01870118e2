"""From a doubt to a frame that shows it, which a simulator then confirms."""

import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from circsense import Design, ToolError
from circsense.common.arrays import Words
from circsense.files.writer import write_rows
from circsense.stimulus.vectors import OUTPUTS

from ...benches.harness import harness
from .bench import Bench, Enough
from .dut import INPUTS
from .schedules import Schedule
from .scoreboards import ForTheseSamples
from .traffic import ProofFailure

_BUDGET = 150_000_000  # cells times clocks, for each of the two searches
_LEAST_TRIALS, _MOST_TRIALS = 10, 300


class Counterexample(NamedTuple):
    """`frame` has a row for each channel. Unless it fails `alone`, it needs the run before it."""

    fault: str
    frame: Words
    alone: bool
    bench: Bench


def search(
    design: Design,
    doubted: Bench,
    witnesses: Callable[[], Iterable[Words]],
    *,
    one_frame: Schedule,
    whole: Schedule,
) -> Counterexample | None:
    """Try each witness's frame alone, and then each witness under the proof's own schedule."""
    subject, traffic = doubted.subject, doubted.traffic
    start, cells = doubted.frame * traffic.samples, len(subject.netlist.cells) + 50
    for alone in (True, False):
        spent = 0
        for trial, values in enumerate(witnesses()):
            if trial >= (_LEAST_TRIALS if spent > _BUDGET else _MOST_TRIALS):
                break
            values = values[start : start + traffic.samples] if alone else values
            bench = Bench(subject, traffic, ForTheseSamples(design, subject, values), values)
            bench.last_frame = None if alone else doubted.frame + 1
            try:
                (one_frame if alone else whole)(bench)
            except Enough:
                pass
            except ProofFailure as doubt:
                if not doubt.suspects:
                    first = bench.frame * traffic.samples % len(values)
                    frame = values[first : first + traffic.samples].reshape(traffic.channels, -1)
                    return Counterexample(doubt.what, frame, alone, bench)
            spent += cells * bench.steps
    return None


def confirm(found: Counterexample, simulator: str | None) -> tuple[str, str | None]:
    """The simulator that repeated the run, and where it differs from ours, if it does."""
    bench = found.bench
    job = {"inputs": ["rst", *INPUTS], "outputs": OUTPUTS, "trace": bench.trace}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about its ports, which have been given already
            with harness(bench.subject.rtl, simulator, bench.context.clock) as simulation:
                verdict = simulation.run("cocotb_trace", job, None)
                return simulation.compiler.name, verdict["difference"]
    except ToolError as error:
        return "a simulator", str(error)


def save(found: Counterexample, path: Path) -> None:
    """As a signal file: a row for each instant, and a column for each channel."""
    path.parent.mkdir(exist_ok=True)
    write_rows(path, [found.frame.T])
