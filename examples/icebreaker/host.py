"""Read measurements from the board and recover the ECG: `python host.py PORT -o ecg.csv`."""

import argparse
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import serial

import circsense
from link import BAUD, BYTES_PER_WORD, DESIGN


def frames(stream: Iterable[int]) -> Iterator[np.ndarray]:
    """The words of each whole frame in a stream of bytes. A cut or damaged frame is passed over."""
    sign = 1 << 7 * BYTES_PER_WORD - 1
    pending: list[int] = []
    for byte in stream:
        pending.append(byte & 0x7F)
        if byte & 0x80:
            if len(pending) == DESIGN.matrix.rows * BYTES_PER_WORD:
                words = np.reshape(pending, (-1, BYTES_PER_WORD)) @ 128 ** np.arange(BYTES_PER_WORD)
                yield (words ^ sign) - sign
            pending = []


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
            received = (byte[0] for byte in iter(port.read, b""))
            words = list(islice(frames(received), args.frames))
    except serial.SerialException as error:
        parser.error(f"{error}; check the port's name and its permissions")
    if not words:
        parser.error(f"no whole frame came from {args.port}; is the board programmed?")
    signal = circsense.recover(DESIGN, words, basis="db4").x
    np.savetxt(args.output, signal.ravel(), fmt="%.2f")
    print(f"{args.output}: {signal.size} samples from {len(words)} frames")


if __name__ == "__main__":
    main()
