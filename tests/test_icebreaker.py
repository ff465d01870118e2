"""The iCEBreaker example, from its ROM to the host's file, and to a bitstream."""

import os
import threading

import numpy as np
import pytest

import bitstream
import host
import reference
import simulate
from signals import ECG


@pytest.fixture(scope="module")
def received():
    return simulate.received_bytes(2)


def test_the_uart_carries_the_product(received):
    phi = reference.cyclic_devore(13, 2)[:, :512] * reference.scramble(512)
    packets = np.frombuffer(received, np.int8).reshape(2, 177)
    assert packets[:, 5:-3].tolist() == [reference.adaptive(phi, x, 8)[2:] for x in ECG]


def test_a_host_that_starts_late_finds_the_next_packet(received):
    with pytest.warns(UserWarning, match="skipped 77 bytes"):
        (frame,) = host.recovered(received[100:])
    assert np.linalg.norm(frame - ECG[1]) < 0.1 * np.linalg.norm(ECG[1] - ECG[1].mean())


def test_the_host_recovers_the_ecg_from_a_serial_port(received, tmp_path):
    board, port = os.openpty()
    done = threading.Event()

    def transmit():  # again and again, as the board does; opening the port discards what waits
        while not done.wait(0.2):
            os.write(board, received)

    sender = threading.Thread(target=transmit, daemon=True)
    sender.start()
    host.main([os.ttyname(port), "-o", str(tmp_path / "x.csv"), "--frames", "2"])
    done.set()
    x = np.loadtxt(tmp_path / "x.csv").reshape(2, 512)
    errors = [
        np.linalg.norm(order - ECG) / np.linalg.norm(ECG - ECG.mean()) for order in (x, x[::-1])
    ]
    assert min(errors) < 0.1


def test_the_bitstream_builds_and_meets_timing(tmp_path):
    assert b"\x7e\xaa\x99\x7e" in bitstream.build(tmp_path).read_bytes()[:64]  # the iCE40 preamble
    assert "PASS at 12.00 MHz" in (tmp_path / "nextpnr.log").read_text()
