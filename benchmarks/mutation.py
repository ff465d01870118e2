"""Does `check` find a single fault in a core? Mutation testing with Yosys's `mutate`.

Run `python benchmarks/mutation.py [FAULTS_PER_CORE [SEED]]` with Icarus and berkeley-abc installed.
Each fault ties one bit of one cell to 0 or 1, or inverts it, always or under another bit. One that
survives the stimulus of `check` goes to ABC's model checker, which proves that no input can show it
at the ports, or finds one that does. The exit status is 0 only if every survivor is equivalent.

The baseline is the usual test: three random frames after a reset, with no stalls.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np

from circsense import Design, matrix
from circsense.stimulus import frames, scenes
from circsense.stimulus.driver import Driver
from circsense_hw import to_verilog
from circsense_hw.toolchain import tools
from circsense_sim.benches.replay import check_verilog
from equivalence import compare

ROUNDED = {"output_bits": 5, "output_shift": 2}
# Small enough for the model checker to decide every survivor.
CORES = [
    ("ring", "gold:m=3", 20, True, ROUNDED),
    ("ring", "cyclic-devore:p=3,r=2", None, False, {}),
    ("walsh", "gold:m=3", 20, True, ROUNDED),
    ("walsh", "gold:m=3", 16, False, {"input_signed": False}),
    ("banked", "cyclic-devore:p=3,r=2", None, True, {}),
    ("banked", "ternary-hadamard:q=2,r=1", None, False, {"reset": "low"}),
    ("serial", "gold:m=3", 20, False, {}),
    ("serial", "cyclic-devore:p=3,r=2", None, True, ROUNDED),
]
LOAD = "read_verilog core.v; prep -flatten -top sampler; opt -full -nodffe -nosdff -keepdc"
VERDICTS = ["killed", "equivalent", "missed", "undecided"]


@cache
def core(index):
    arch, spec, columns, scramble, options = CORES[index]
    design = Design(matrix(spec, columns, scramble), arch=arch, input_bits=4, **options)
    usual = Driver(design, 0)
    usual.scene("three random frames")
    usual.reset()
    usual.send(frames.noise(design, 3, np.random.default_rng(0)))
    usual.drain()
    return design, scenes.build(design), usual.vectors()


def mutants(index, count, seed):
    """The core as Yosys writes it, and (command, Verilog) for each fault."""
    with tools.workspace() as folder:
        (folder / "core.v").write_text(to_verilog(core(index)[0]))
        # A fault on a clock is no fault of the logic, and no synchronous model can hold it.
        tools.yosys(f"{LOAD}; mutate -list {2 * count} -seed {seed} -o faults.ys", folder)
        listed = (folder / "faults.ys").read_text().splitlines()
        faults = [line for line in listed if "CLK -portbit" not in line][:count]
        script = [LOAD, "design -save good", "write_verilog -noattr good.v"]
        for k, fault in enumerate(faults):
            script += ["design -load good", fault, f"write_verilog -noattr {k}.v"]
        tools.yosys("\n".join(script), folder)
        texts = [(folder / f"{k}.v").read_text() for k in range(len(faults))]
        return (folder / "good.v").read_text(), list(zip(faults, texts, strict=True))


def passes(design, vectors, text):
    with tools.workspace() as folder:
        (folder / "core.v").write_text(text)
        return check_verilog(design, vectors, folder / "core.v", "icarus").passed


def judge(job):
    index, good, fault, text = job
    design, vectors, usual = core(index)
    by_baseline = not passes(design, usual, text)
    verdict = compare(design, good, text) if passes(design, vectors, text) else "killed"
    if verdict != "killed":
        print(f"{verdict}: {design.command()}: {fault.partition(' -src')[0]}", file=sys.stderr)
    return design.arch, verdict, by_baseline


def prepare(index, count, seed):
    design, vectors, usual = core(index)
    good, faults = mutants(index, count, seed)
    # Controls: the unharmed core passes, and the model checker sees a fault that shows.
    assert passes(design, vectors, good)
    visible = next(text for _, text in faults if not passes(design, usual, text))
    assert compare(design, good, visible) == "missed"
    return [(index, good, *fault) for fault in faults]


def main(count=26, seed=1):
    with ProcessPoolExecutor(2) as pool:
        batches = pool.map(partial(prepare, count=count, seed=seed), range(len(CORES)))
        results = list(pool.map(judge, [job for batch in batches for job in batch]))
    print(f"| Architecture | Faults | {' | '.join(VERDICTS)} | killed by the baseline |")
    print("| --- |" + " --: |" * 6)
    for arch in [*dict.fromkeys(arch for arch, *_ in CORES), "all"]:
        own = [result for result in results if arch in (result[0], "all")]
        counts = Counter(verdict for _, verdict, _ in own)
        cells = [arch, len(own), *(counts[v] for v in VERDICTS), sum(kill for *_, kill in own)]
        print(f"| {' | '.join(map(str, cells))} |")
    return int(any(verdict in VERDICTS[2:] for _, verdict, _ in results))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
