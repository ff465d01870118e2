"""How long proofs take, how far the search of schedules reaches, and how fast the soak runs.

Run `python benchmarks/proof.py [TABLE …]`, where a table is cores, schedules, streams or soak.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import handwritten
from circsense_sim.benches.rtl_bench import RtlSimulator, check_rtl
from circsense_sim.benches.soak import Soak
from circsense_sim.interface.framing import Framing
from circsense_sim.interface.harness import Harness
from circsense_sim.proofs.dut import Dut
from circsense_sim.proofs.streams.model_checking import model_check
from circsense_sim.rtl.sources import Rtl

ECG = "cyclic-devore:p=13,r=2 --columns 512 --scramble --input-bits 11 --unsigned --arch serial"
CORES = {
    "`walsh`, 255 × 4096": "kasami:m=8 --arch walsh",
    "`serial`, 169 × 2028": "cyclic-devore:p=13,r=2 --arch serial",
    "`banked`, 169 × 2028": "cyclic-devore:p=13,r=2 --arch banked",
    "`ring`, 63 × 512": "kasami:m=6 --arch ring",
    "`walsh`, 255 × 4096, 8 lanes": "kasami:m=8 --arch walsh --lanes 8",
    "`serial`, 169 × 512, adaptive packets": f"{ECG} --output-bits 8 --adaptive --packets",
}
EXPLORED = {
    "By hand, 16 × 256": (16, 256),
    "By hand, 32 × 1024": (32, 1024),
    "By hand, 64 × 4096": (64, 4096),
    "`ring`, 63 × 512": "kasami:m=6 --arch ring",
    "`banked`, 25 × 100": "cyclic-devore:p=5,r=2 --arch banked",
    "`banked`, 49 × 294": "cyclic-devore:p=7,r=2 --arch banked",
    "`serial`, 15 × 64": "kasami:m=4 --arch serial",
    "`serial`, 25 × 100": "cyclic-devore:p=5,r=2 --arch serial",
    "`polyphase`, 25 × 100, 4 lanes": "cyclic-devore:p=5,r=2 --arch polyphase --lanes 4",
    "`polyphase`, 9 × 18": "cyclic-devore:p=3,r=2 --arch polyphase",
    "`walsh`, 7 × 8": "gold:m=3 --columns 8 --arch walsh",
    "`walsh`, 7 × 64": "gold:m=3 --arch walsh",
}


def measured(line, folder):
    """Run a command in a new process, and return its wall and CPU seconds, MB and output."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "circsense_cli", *line.split()]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"circsense {line} failed: {output}"
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes, output


def cpu_seconds():
    return sum(os.times()[:4])


def by_hand(folder, rows, columns):
    """Write the hand-written sampler of this size, and return its design and its harness."""
    text, top, design = handwritten.baseline(rows, columns, 1)
    Path(folder, "mine.v").write_text(text)
    return design, Harness.of(Rtl(Path(folder, "mine.v"), top=top), Framing.of(design))


def cores():
    """Time the whole of `check --formal` at full size. The baseline is `check` alone."""
    yield "| Core | Proof, CPU s | MB | Simulation, CPU s |\n| --- | --: | --: | --: |"
    for name, options in CORES.items():
        with tempfile.TemporaryDirectory() as folder:
            measured(f"generate {options} -o core", folder)
            _, proof, megabytes, _ = measured("check core --formal", folder)
            _, simulation, _, _ = measured("check core", folder)
        yield f"| {name} | {proof:.0f} | {megabytes:.0f} | {simulation:.0f} |"


def schedules():
    """Time a whole proof for every schedule: `extract` by hand, and `check` for our cores."""
    yield "| Sampler | States | CPU s | MB |\n| --- | --: | --: | --: |"
    for name, what in EXPLORED.items():
        with tempfile.TemporaryDirectory() as folder:
            line = "check core --all-schedules"
            if isinstance(what, str):
                measured(f"generate {what} -o core", folder)
            else:
                top = by_hand(folder, *what)[1].rtl.top
                line = f"extract --rtl mine.v --top {top} --rows {what[0]} --columns {what[1]}"
                line += " --all-schedules -o phi.npy"
            _, seconds, megabytes, output = measured(line, folder)
        states = int(re.search(rb"(\d+) states explored", output)[1])
        yield f"| {name} | {states:,} | {seconds:.0f} | {megabytes:.0f} |"


def streams():
    """Time the model checker on the hand-written sampler, Yosys included."""
    yield "| Sampler | Stream rules | CPU s |\n| --- | --- | --: |"
    for size in [(16, 256), (64, 4096)]:
        with tempfile.TemporaryDirectory() as folder:
            dut, start = Dut(by_hand(folder, *size)[1]), cpu_seconds()
            found = model_check(dut, longest_wait=20, with_data=True)
        answer = "proved" if found.proved else "no answer"
        yield f"| By hand, {size[0]} × {size[1]} | {answer} | {cpu_seconds() - start:.1f} |"


def soak():
    """Compare the soak with the ordinary bench, which runs Python on each clock."""
    yield "| Bench, 16 × 256 | Clocks | Clocks a CPU second |\n| --- | --: | --: |"
    with tempfile.TemporaryDirectory() as folder:
        design, harness = by_hand(folder, 16, 256)
        with RtlSimulator(harness, "verilator") as simulator:
            assert simulator.name == "verilator"  # this builds it
            start = cpu_seconds()
            clocks = int(re.search(r"(\d+) clocks", check_rtl(design, simulator).detail)[1])
            yield f"| cocotb in Verilator | {clocks:,} | {clocks / (cpu_seconds() - start):,.0f} |"
        with Soak(design, harness, frames=None, patience=1000, seed=0) as bench:
            result = bench.run()
        assert result.fault is None
        yield f"| The soak | {result.clocks:,} | {result.clocks / result.seconds:,.0f} |"


if __name__ == "__main__":
    tables = {table.__name__: table for table in (cores, schedules, streams, soak)}
    for chosen in sys.argv[1:] or tables:
        for row in tables[chosen]():
            print(row, flush=True)
        print()
