"""The iCEBreaker example, from its ROM to the host's file, and to a bitstream."""

import os
import threading
import time
import tty
from pathlib import Path

import numpy as np
import pytest

import bitstream
import reference
import simulate
from circsense_hw import generate
from link import DESIGN
from signals import ECG


@pytest.fixture(scope="module")
def received():
    return simulate.received_bytes(2)


def test_the_uart_carries_the_product(received):
    phi = reference.cyclic_devore(13, 2)[:, :512] * reference.scramble(512)
    packets = np.frombuffer(received, np.int8).reshape(2, 177)
    assert packets[:, 5:-3].tolist() == [reference.adaptive(phi, x, 8)[2:] for x in ECG]


@pytest.mark.slow
def test_one_command_recovers_the_ecg_from_a_port_that_it_joined_late(received, cli):
    generate(DESIGN, "build/core")
    board, port = os.openpty()
    tty.setraw(port)
    os.write(board, received[100:])

    def unplug_after_the_first_frame():
        deadline = time.monotonic() + 60
        while not Path("ecg.csv").exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        os.close(board)

    threading.Thread(target=unplug_after_the_first_frame, daemon=True).start()
    ran = cli(bitstream.host_command(Path("build"), os.ttyname(port)).removeprefix("circsense "))
    os.close(port)
    assert ran.status == 0 and "skipped 77 bytes" in ran.err and "unplugged" in ran.out + ran.err
    frame = np.loadtxt("ecg.csv", delimiter=",")
    assert np.linalg.norm(frame - ECG[1]) < 0.1 * np.linalg.norm(ECG[1] - ECG[1].mean())


@pytest.mark.slow
def test_the_bitstream_builds_and_meets_timing(tmp_path):
    assert b"\x7e\xaa\x99\x7e" in bitstream.build(tmp_path).read_bytes()[:64]  # the iCE40 preamble
    assert "PASS at 12.00 MHz" in (tmp_path / "nextpnr.log").read_text()
