"""Peak memory and speed of the readers, for a file and one ten times as long.

Run `python benchmarks/streaming.py [SAMPLES]` on Linux. It prints the table in docs/files.md.
"""

import subprocess
import sys
import tempfile
import wave
from pathlib import Path

import edfio
import numpy as np

from circsense import Design, matrix
from circsense.design import design_json

# The child reports its own peak: the one in `getrusage` would include this process's.
CHILD = """
import sys, time
from circsense import Design
from circsense.files import stream_measurements
from circsense_cli.main import main
name, *options = sys.argv[1:]
if name.startswith("y."):
    assert sum(map(len, stream_measurements(name, Design.load("."))))
else:
    assert main(["sample", ".", name, "-o", "y.npy", *options]) == 0
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], time.process_time())
"""
DESIGN = Design(matrix("kasami:m=6"), packets=True)


def write_wav(path, signal):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 48000, 0, "NONE", ""))
        file.writeframes(signal.astype("<i2").tobytes())


def write_wfdb(path, signal):
    signal.astype("<i2").tofile(path.with_suffix(".dat"))
    path.write_text(f"x 1 360 {len(signal)}\nx.dat 16\n")


def write_edf(path, signal):
    lead = edfio.EdfSignal.from_digital(signal.astype(np.int16), 500, physical_range=(-1, 1))
    edfio.Edf([lead]).write(path)


def write_packets(path, signal):
    path.write_bytes(
        DESIGN.pack(DESIGN.sample(signal[: len(signal) // 512 * 512].reshape(-1, 512)))
    )


def write_marks(path, signal):
    """The worst capture to search: as many bytes as `write_packets`, nearly all of them marks."""
    write_packets(path, signal)
    packets = path.read_bytes()
    path.write_bytes(packets[:999].ljust(len(packets), packets[:1]))


def write_dump(path, signal):
    """The packets as `xxd` prints them, without its column of text."""
    write_packets(path, signal)
    data = path.read_bytes()
    lines = (f"{at:08x}: {data[at : at + 16].hex(' ', -2)}\n" for at in range(0, len(data), 16))
    path.write_text("".join(lines))


def text(line):
    return lambda path, signal: path.write_text("".join(map(line.format, signal.tolist())))


FORMATS = {
    "Text, one column": ("x.csv", text("{}\n"), []),
    "Text, one of three columns": ("x.csv", text("0.125,{},N\n"), ["--channel", "1"]),
    "Text, one row": ("x.csv", text("{},"), []),
    "Hex": ("x.hex", text("{:03x}\n"), []),
    "NumPy": ("x.npy", np.save, []),
    "WAV": ("x.wav", write_wav, []),
    "Bare samples": ("x.raw", lambda path, x: x.astype("<i2").tofile(path), ["--dtype", "int16"]),
    "WFDB": ("x.hea", write_wfdb, []),
    "EDF": ("x.edf", write_edf, []),
    "Bare samples from a pipe": ("-", lambda path, x: x.astype("<i2").tofile(path), ["--dtype=i2"]),
    "Packets, read only": ("y.bin", write_packets, []),
    "The same, as a hex dump": ("y.txt", write_dump, []),
    "The same, all marks": ("y.bin", write_marks, []),
}


def measure(folder, name, options):
    """Return the peak resident memory in MiB, and the CPU seconds."""
    command = [sys.executable, "-c", CHILD, name, *options]
    piped = (folder / name).read_bytes() if name == "-" else None
    child = subprocess.run(command, cwd=folder, input=piped, check=True, capture_output=True)
    *_, peak, seconds = child.stdout.split()
    return int(peak) / 1024, float(seconds)


def main(count=512_000):
    signal = np.random.default_rng(0).integers(0, 2048, 10 * count)
    print(f"| File | Peak, {count:,} samples | Peak, {10 * count:,} | CPU time, {10 * count:,} |")
    print("| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "design.json").write_text(design_json.dumps(DESIGN, {}))
        for label, (name, write, options) in FORMATS.items():
            results = []
            for length in (count, 10 * count):
                write(folder / name, signal[:length])
                results.append(measure(folder, name, options))
            (short, _), (long, seconds) = results
            print(f"| {label} | {short:.0f} MiB | {long:.0f} MiB | {seconds:.1f} s |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
