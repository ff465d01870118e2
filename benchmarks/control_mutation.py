"""Does the search of schedules, by itself, ever prove a core whose control is faulty?

Run `python benchmarks/control_mutation.py [FAULTS [SEED]]`. It needs Icarus.

Each fault is planted in a cell that no sample can reach. The search gets no help from the stimulus.
The baseline is the simulation of `check --rtl` in Icarus, which passes any latency, as the search
does. The exit status is 1 if the search closes on a core that fails that simulation.
"""

import sys
from collections import Counter

from circsense import Design, matrix
from circsense.stimulus.driver import Driver
from circsense_hw.toolchain import tools
from circsense_sim.benches.rtl_bench import RtlSimulator, check_rtl
from circsense_sim.proofs.dut import Dut
from circsense_sim.proofs.product.proof import Proof
from circsense_sim.proofs.schedules.budget import SearchBudget
from circsense_sim.proofs.schedules.explorer import explore
from mutants import harness_of, mutants

CORES = {
    "ring": ("pn:m=3", {}),
    "banked": ("cyclic-devore:p=3,r=2", {}),
    "serial": ("pn:m=3,rows=3", {}),
    "polyphase": ("cyclic-devore:p=3,r=2", {"lanes": 2}),
}
COLUMNS = ["Faults", "fail in Icarus", "of those, proved", "pass in Icarus", "of those, proved"]
PATIENCE = 200


def search_closes(design, dut):
    start = Proof(design, dut, Driver.power_up, patience=PATIENCE)
    parts = dut, start.interface, start.source, start.scoreboard
    return explore(*parts, patience=PATIENCE, budget=SearchBudget()).closed


def verdicts(design, mutant):
    """Return whether the mutant passes its simulation, and whether the search proves it."""
    with tools.workspace() as folder:
        (folder / "core.v").write_text(mutant.verilog)
        harness = harness_of(design, folder / "core.v")
        with RtlSimulator(harness, "icarus") as simulator:
            passes = check_rtl(design, simulator, patience=PATIENCE).passed
        return passes, search_closes(design, Dut(harness, mutant.netlist))


def main(faults=100, seed=1):
    print(f"| Cores | {' | '.join(COLUMNS)} |\n| --- |{' --: |' * len(COLUMNS)}")
    unsound = 0
    for arch, (spec, options) in CORES.items():
        design = Design(matrix(spec), arch=arch, input_bits=4, **options)
        good, *faulty = mutants(design, faults // len(CORES), seed, control_only=True)
        assert verdicts(design, good) == (True, True)
        counts = Counter(verdicts(design, mutant) for mutant in faulty)
        row = [len(faulty)]
        for passes in (False, True):
            row += [counts[passes, False] + counts[passes, True], counts[passes, True]]
        print(f"| {arch} | {' | '.join(map(str, row))} |", flush=True)
        unsound += counts[False, True]
    return int(unsound > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
