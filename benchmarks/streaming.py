"""Peak memory and speed of `circsense sample`, for a file and one ten times as long.

Run `python benchmarks/streaming.py [SAMPLES]` on Linux. It prints the table in docs/files.md.
"""

import subprocess
import sys
import tempfile
import time
import wave
from pathlib import Path

import numpy as np

from circsense import Design, matrix
from circsense.design import record

# The child reports its own peak: the one in `getrusage` would include this process's.
CHILD = """
import sys
from circsense_cli.main import main
assert main(sys.argv[1:]) == 0
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def write_wav(path, signal):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 48000, 0, "NONE", ""))
        file.writeframes(signal.astype("<i2").tobytes())


def text(line):
    return lambda path, signal: path.write_text("".join(map(line.format, signal.tolist())))


FORMATS = {
    "Text, one column": ("x.csv", text("{}\n"), []),
    "Text, one of three columns": ("x.csv", text("0.125,{},N\n"), ["--channel", "1"]),
    "Text, one row": ("x.csv", text("{},"), []),
    "Hex": ("x.hex", text("{:03x}\n"), []),
    "NumPy": ("x.npy", np.save, []),
    "WAV": ("x.wav", write_wav, []),
}


def measure(folder, name, options):
    """Peak resident memory in MiB, and seconds."""
    command = [sys.executable, "-c", CHILD, "sample", ".", name, "-o", "y.npy", *options]
    start = time.perf_counter()
    child = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    return int(child.stdout.split()[-1]) / 1024, time.perf_counter() - start


def main(count=512_000):
    signal = np.random.default_rng(0).integers(0, 2048, 10 * count)
    print(f"| File | Peak, {count:,} samples | Peak, {10 * count:,} | Time, {10 * count:,} |")
    print("| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "design.json").write_text(record.dumps(Design(matrix("kasami:m=6")), {}))
        for label, (name, write, options) in FORMATS.items():
            results = []
            for length in (count, 10 * count):
                write(folder / name, signal[:length])
                results.append(measure(folder, name, options))
            (short, _), (long, seconds) = results
            print(f"| {label} | {short:.0f} MiB | {long:.0f} MiB | {seconds:.1f} s |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
