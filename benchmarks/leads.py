"""Many leads through one simulated core and back: can the host keep up with the record?

Run `python benchmarks/leads.py RECORD.hea [LEADS]` on a WFDB record, such as s0010_re of the PTB
Diagnostic ECG Database. It takes the first 12 leads by default, and needs Verilator.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import wfdb

import circsense
from circsense.files import read_frames
from circsense_hw import generate
from circsense_sim import check


def main(record, leads="12"):
    channels, header = list(range(int(leads))), wfdb.rdheader(str(Path(record).with_suffix("")))
    design = circsense.Design(
        circsense.matrix("cyclic-devore:p=13,r=2", 512, scramble=True),
        **{"input_bits": 16, "output_bits": 8, "adaptive": True, "packets": True},
        channels=len(channels),
    )
    frames = np.vstack(list(read_frames(record, design, channel=channels)))
    with tempfile.TemporaryDirectory() as name:
        core, capture, signal = (Path(name, part) for part in ("core", "y.bin", "x.npy"))
        generate(design, core)
        result = check(core, sim="verilator", input=record, channel=channels, on_outcome=print)
        assert result.passed
        # The record's packets are the first bytes out of the core.
        sent = result.outcomes[0].words[: len(frames) * design.frame_bits // 8]
        capture.write_bytes(bytes(sent))
        start = time.perf_counter()
        command = ["recover", core, capture, "--basis", "smooth", "-o", signal]
        subprocess.run([sys.executable, "-m", "circsense_cli", *command], check=True)
        seconds = time.perf_counter() - start
        recovered = np.load(signal).reshape(-1, 512, len(channels)).transpose(0, 2, 1)
    print(
        f"{len(channels)} leads, {header.sig_len / header.fs:.1f} s of signal, in {len(sent)} "
        f"bytes ({design.bit_ratio:.1f} times fewer bits): recovered in {seconds:.1f} s, mean PRDN "
        f"{circsense.prdn(frames, recovered.reshape(-1, 512)):.1f}%"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
