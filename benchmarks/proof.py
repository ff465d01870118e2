"""How long `check --formal` takes at full size, and in how much memory.

Run `python benchmarks/proof.py`. Each figure is that of the whole command, in a new process: Yosys,
the stream rules and the product. The baseline is `check` without --formal, which simulates about
eight frames of the same core.
"""

import os
import subprocess
import sys
import tempfile
import time

ECG = "cyclic-devore:p=13,r=2 --columns 512 --scramble --input-bits 11 --unsigned --arch serial"
CORES = {
    "`walsh`, 255 × 4096": "kasami:m=8 --arch walsh",
    "`serial`, 169 × 2028": "cyclic-devore:p=13,r=2 --arch serial",
    "`banked`, 169 × 2028": "cyclic-devore:p=13,r=2 --arch banked",
    "`ring`, 63 × 512": "kasami:m=6 --arch ring",
    "`walsh`, 255 × 4096, 8 lanes": "kasami:m=8 --arch walsh --lanes 8",
    "`serial`, 169 × 512, adaptive packets": f"{ECG} --output-bits 8 --adaptive --packets",
}


def measured(line, folder):
    """Seconds by the wall and of CPU time, and the peak memory of any of its processes in MB."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "circsense_cli", *line.split()]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"circsense {line} failed"
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes


def main(count=None):
    print("| Core | Proof, s | CPU, s | MB | Simulation, s |\n| --- | --: | --: | --: | --: |")
    for name, options in list(CORES.items())[:count]:
        with tempfile.TemporaryDirectory() as folder:
            measured(f"generate {options} -o core", folder)
            wall, cpu, megabytes = measured("check core --formal", folder)
            simulation, _, _ = measured("check core", folder)
        print(
            f"| {name} | {wall:.0f} | {cpu:.0f} | {megabytes:.0f} | {simulation:.0f} |", flush=True
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
