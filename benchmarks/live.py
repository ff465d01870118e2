"""The baud rate that `circsense recover` keeps up with on one core. docs/live.md has the figures.

python benchmarks/live.py

Packets go through a pseudo-terminal as fast as `recover` takes them, and are written as CSV. The
rate is the bits on the wire (8N1) over the CPU time, less that of a short run, which pays for the
start. The baseline is the same bytes in a plain file. It needs Linux and pyserial.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pywt

import circsense
from circsense.design import design_json
from synthetic import radio_signals

SHORT, LONG = 16, 656  # frames of each channel


def recover(folder: Path, packets: bytes, flags: list[str], lines: int | None) -> tuple[float, int]:
    """Return the CPU seconds of one run and, if it is live, its peak MiB.

    With `lines`, the capture is live, and the port is closed when that many have been written.
    """
    board, port = os.openpty()
    (folder / "y.bin").write_bytes(packets)
    source = [os.ttyname(port), "--baud", "3000000"] if lines else ["y.bin"]
    command = [sys.executable, "-m", "circsense_cli", "recover", ".", *source, "-o", "-"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen([*command, "--jobs", "1", *flags], cwd=folder, **pipes)
    peak = 0
    if lines:
        time.sleep(4)  # opening a serial port discards what came before
        with open(board, "wb", closefd=False) as stream:
            stream.write(packets)
        for _ in range(lines):
            assert process.stdout.readline(), process.stderr.read()
        status_text = Path(f"/proc/{process.pid}/status").read_text()
        peak = int(status_text.split("VmHWM:")[1].split()[0]) // 1024
    os.close(board)
    os.close(port)
    process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, process.stderr.read()
    return usage.ru_utime + usage.ru_stime, peak


def measure(spec: str, columns: int, signal: np.ndarray, flags: list[str]) -> None:
    channels = signal.shape[1]
    phi = circsense.matrix(spec, columns, scramble=True)
    design = circsense.Design(phi, channels=channels, output_bits=8, adaptive=True, packets=True)
    frames = np.resize(signal, (LONG, columns, channels)).transpose(0, 2, 1)
    packets, size = design.pack(design.sample(frames.reshape(-1, columns))), design.frame_bits // 8
    cells = []
    with tempfile.TemporaryDirectory() as name:
        Path(name, "design.json").write_text(design_json.dumps(design, {}))
        lines_a_frame = columns if channels > 1 else 1
        for live in (True, False):
            (short, first_peak), (long, peak) = (
                recover(
                    Path(name),
                    packets[: n * channels * size],
                    flags,
                    n * lines_a_frame if live else None,
                )
                for n in (SHORT, LONG)
            )
            frames_a_second = (LONG - SHORT) / (long - short)
            cells.append(f"{10 * size * channels * frames_a_second:,.0f} baud")
            if live:
                cells += [f"{columns * frames_a_second:,.0f} S/s", f"{first_peak} and {peak} MiB"]
    print(f"| {' '.join(flags)} | {spec}, {columns} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print("| Method | Design | Live | Each channel | Peak, short and long | From a file |")
    measure("cyclic-devore:p=13,r=2", 512, pywt.data.ecg()[:, None], ["--basis", "smooth"])
    carriers = next(iter(radio_signals(1 << 15).values()))
    measure("kasami:m=8", 1024, carriers, ["--basis", "bands", "--iq"])
