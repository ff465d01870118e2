"""Read packets from the board and recover the ECG: `python host.py PORT -o ecg.csv`."""

import argparse
import tempfile
from itertools import islice
from pathlib import Path

import numpy as np
import serial

import circsense
from circsense.files import read_measurements
from link import BAUD, DESIGN, PACKET_BYTES


def recovered(received: bytes) -> np.ndarray:
    """A row for each frame in these bytes, wherever they begin; NaN for one that was damaged."""
    with tempfile.TemporaryDirectory() as folder:
        capture = Path(folder, "uart.bin")
        capture.write_bytes(received)
        rows = read_measurements(capture, DESIGN)
    return circsense.recover(DESIGN, rows, basis="smooth").x


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", help="the board's UART, such as /dev/ttyUSB1")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a CSV file to write")
    parser.add_argument("--frames", type=int, default=4, help="how many to read (default: 4)")
    args = parser.parse_args(argv)
    if args.frames < 1:
        parser.error("--frames must be at least 1")
    try:
        with serial.Serial(args.port, BAUD, timeout=5) as port:
            # Listening may begin just after the first byte of a packet.
            wanted = (args.frames + 1) * PACKET_BYTES - 1
            frames = recovered(b"".join(islice(iter(port.read, b""), wanted)))
    except serial.SerialException as error:
        parser.error(f"{error}; check the port's name and its permissions")
    except circsense.InputError:
        parser.error(f"no whole packet came from {args.port}; is the board programmed?")
    np.savetxt(args.output, frames.ravel(), fmt="%.2f")
    print(f"{args.output}: {frames.size} samples")


if __name__ == "__main__":
    main()
