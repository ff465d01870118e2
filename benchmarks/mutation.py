"""Does `check` find a single fault in a core? Mutation testing with Yosys's `mutate`.

It needs Icarus and berkeley-abc.

Each fault ties one bit of one cell to 0 or 1, or inverts it, always or under another bit. One that
survives the stimulus of `check` goes to ABC's model checker, which proves that no input can show it
at the ports, or finds one that does. One that changes a word goes to the prover, under the same
schedule. The exit status is 0 only if every survivor is equivalent and no such fault is proved.

No simulation reaches the high bits of a packet's sequence number, so a surviving core with packets
first gets the stream proof of `check --formal`. The baseline is the usual test: three random frames
after a reset, with no stalls.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from circsense_hw.toolchain import tools
from circsense_sim.proofs.streams import induction
from equivalence import compare
from mutants import CORES, Replayer, core, mutants

VERDICTS = ["killed", "killed by --formal", "equivalent", "missed", "undecided"]
COLUMNS = ["Faults", *VERDICTS, "killed by the baseline", "change a word", "of those, proved"]


def counting_proof(design, mutant, folder):
    (folder / "core.v").write_text(mutant.verilog)
    outcomes = induction.prove_by_induction(design, folder / "core.v")
    return next(outcome for outcome in outcomes if outcome.name == "formal-tlast")


def survivor(design, good, mutant, folder):
    detail = counting_proof(design, mutant, folder).detail if design.packets else ""
    if "count_byte" in detail or "lemma_sequence" in detail:
        return "killed by --formal"
    return compare(design, good.verilog, mutant.verilog)


def tally(index, total, seed):
    """Plant one core's share of the `total` faults, and count the verdicts."""
    design, vectors, usual = core(index)
    good, *faulty = mutants(design, len(range(index, total, len(CORES))), seed)
    counts, visible = Counter(), None
    with tools.workspace() as folder:
        bench = Replayer(design, [vectors, usual], folder)
        # Controls: the unharmed core passes and is proved, and ABC sees a fault that shows.
        assert bench.verdicts(good) == [None, None] and bench.is_proved(design, vectors, good)
        assert not design.packets or counting_proof(design, good, folder).passed
        for mutant in faulty:
            by_check, by_baseline = bench.verdicts(mutant)
            verdict = "killed" if by_check else survivor(design, good, mutant, folder)
            counts.update(["Faults", verdict], **{"killed by the baseline": bool(by_baseline)})
            if by_check == "word":
                counts["change a word"] += 1
                if bench.is_proved(design, vectors, mutant):
                    counts[verdict := "of those, proved"] += 1
            if verdict not in VERDICTS[:3]:
                print(f"{verdict}: {design.command()}: {mutant.fault}", file=sys.stderr)
            visible = visible or (mutant if by_baseline == "word" else None)
    assert visible is None or compare(design, good.verilog, visible.verilog) == "missed"
    print(f"{design.command()}: {dict(counts)}", file=sys.stderr)
    return counts


def main():
    names = list(dict.fromkeys(name for name, *_ in CORES))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="?", type=int, default=1110, help="shared by all cores")
    parser.add_argument("seed", nargs="?", type=int, default=1)
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="rows of the table")
    parser.add_argument("--jobs", type=int, default=2, help="processes (default: 2)")
    args = parser.parse_args()
    chosen = [index for index, (name, *_) in enumerate(CORES) if name in args.only]
    with ProcessPoolExecutor(args.jobs) as pool:
        # The last cores take longest, so they start first.
        work = partial(tally, total=args.faults, seed=args.seed)
        tallies = list(pool.map(work, chosen[::-1]))[::-1]
    groups = {name: Counter() for name in names if name in args.only}
    for index, counts in zip(chosen, tallies, strict=True):
        groups[CORES[index][0]] += counts
    groups["all"] = overall = sum(tallies, Counter())
    print(f"| Cores | {' | '.join(COLUMNS)} |\n| --- |{' --: |' * len(COLUMNS)}")
    for name, counts in groups.items():
        print(f"| {name} | {' | '.join(str(counts[column]) for column in COLUMNS)} |")
    return int(any(overall[column] for column in [*VERDICTS[3:], COLUMNS[-1]]))


if __name__ == "__main__":
    sys.exit(main())
