"""`circsense recover` on a live capture: a pseudo-terminal, a FIFO or a pipe."""

import json
import os
import select
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from circsense import Design, matrix, recover, recover_file
from circsense.design import design_json
from signals import adaptive, carriers, iq_frames, noisy, spikes

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs pseudo-terminals")

DESIGN = Design(matrix("kasami:m=4"), packets=True)
X = spikes(64, 1, 200, seed=1)
PACKETS = DESIGN.pack(DESIGN.sample(X))
SIZE = len(PACKETS) // len(X)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("core").mkdir()
    store(DESIGN)


def store(design):
    Path("core/design.json").write_text(design_json.dumps(design, {}))


@pytest.fixture
def start():
    """Starts `recover` in a process of its own, and kills it if the test does not end it."""
    started = []

    def run(arguments, **streams):
        command = [sys.executable, "-m", "circsense_cli", "recover", "core", *arguments.split()]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        started.append(subprocess.Popen(command, bufsize=0, **pipes))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it did not happen within a minute"
        time.sleep(0.02)


def read_until(descriptor, done):
    text = bytearray()

    def read():
        if select.select([descriptor], [], [], 0)[0]:
            text.extend(os.read(descriptor, 1 << 16))
        return done(text.decode(errors="replace"))

    wait_for(read)
    return text.decode()


def lines_in(path):
    return Path(path).read_text().count("\n") if Path(path).exists() else 0


def test_a_serial_port_gives_every_byte_and_keeps_its_frames_when_unplugged(start):
    assert len(set(PACKETS)) == 256
    board, port = os.openpty()
    screen, terminal = os.openpty()
    process = start(f"{os.ttyname(port)} --baud 115200 -o x.csv --keep y.bin", stderr=terminal)
    read_until(screen, lambda text: "waiting for the first frame" in text)
    sent = PACKETS[: 2 * SIZE] + PACKETS[3 * SIZE :] + PACKETS[:9]
    os.write(board, sent[:SIZE])
    wait_for(lambda: lines_in("x.csv") == 1)  # before the second packet is sent
    for at in range(SIZE, len(sent), 500):
        os.write(board, sent[at : at + 500])
    read_until(screen, lambda text: "200 frames, 1 lost, mean estimated error 0.0%" in text)
    wait_for(lambda: Path("y.bin").stat().st_size == len(sent))
    os.close(board)
    assert process.wait(60) == 0 and b"was unplugged" in process.stdout.read()
    expected = np.where(np.arange(len(X))[:, None] == 2, np.nan, X)
    assert np.array_equal(np.loadtxt("x.csv", delimiter=","), expected, equal_nan=True)
    assert Path("y.bin").read_bytes() == sent
    for descriptor in (port, screen, terminal):
        os.close(descriptor)


def test_ctrl_c_on_a_fifo_leaves_a_valid_file_and_a_plot(start):
    os.mkfifo("port")
    process = start("port -o x.npy --plot x.svg --json")
    with Path("port").open("wb", buffering=0) as port:
        port.write(PACKETS[: 3 * SIZE + 5])
        read_until(process.stderr.fileno(), lambda text: "3 frames, 0 lost" in text)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    told = json.loads(process.stdout.read())
    assert (told["frames"], told["ending"]) == (3, "on an interrupt")
    assert np.array_equal(np.load("x.npy"), X[:3]) and "<svg" in Path("x.svg").read_text()


def test_a_pool_is_written_when_it_is_full_or_the_input_pauses(start):
    store(design := adaptive("kasami:m=6", 256, channels=2, packets=True))
    rows = design.sample(noisy(iq_frames(carriers(6 * 256, [0.2]), 256), 1))
    process = start("- -o - --basis bands --iq --pool 4", stdin=subprocess.PIPE)
    process.stdin.write(design.pack(rows))
    text = read_until(process.stdout.fileno(), lambda text: text.count("\n") == 6 * 256)
    rest, said = process.communicate(timeout=60)
    assert (process.returncode, rest) == (0, b"") and b"at the end of the input" in said
    found = np.loadtxt(text.splitlines(), delimiter=",") @ [1, 1j]
    from_a_file = recover(design, rows, basis="bands", iq=True, pool=4).x
    assert np.allclose(iq_frames(found, 256), from_a_file, atol=1e-6)


def feed(data, then=lambda: None):
    """Make the FIFO `port`, and write to it from a thread."""

    def write():
        with Path("port").open("wb", buffering=0) as port:
            port.write(data)
            then()

    os.mkfifo("port")
    thread = threading.Thread(target=write, daemon=True)
    thread.start()
    return thread


def test_worker_processes_hold_no_frame_back(monkeypatch):
    monkeypatch.setattr("circsense.common.workers._START_SECONDS", 1e-4)
    seen = []
    writer = feed(PACKETS, lambda: seen.append(wait_for(lambda: lines_in("x.csv") == len(X))))
    recover_file("core", "port", "x.csv", jobs=2)
    writer.join()
    assert seen, "the last frames were written only after the input had ended"
    assert np.array_equal(np.loadtxt("x.csv", delimiter=","), X)


def test_a_capture_without_a_frame_exits_2_and_leaves_an_older_output(cli):
    Path("x.csv").write_text("older")
    feed(PACKETS[: SIZE - 1])
    ran = cli("recover core port -o x.csv")
    assert ran.status == 2 and "no whole packet" in ran.err
    assert Path("x.csv").read_text() == "older"


def test_a_second_interrupt_drops_the_backlog_and_keeps_what_was_decoded(cli, monkeypatch):
    from circsense.recovery.decoder import Decoder

    decode, calls = Decoder.__call__, []

    def interrupted_twice(self, job):
        calls.append(job)
        if len(calls) == 5:
            signal.raise_signal(signal.SIGINT)
            signal.raise_signal(signal.SIGINT)
        return decode(self, job)

    monkeypatch.setattr(Decoder, "__call__", interrupted_twice)
    ended = threading.Event()
    feed(PACKETS, ended.wait)
    ran = cli("recover core port -o x.npy --jobs 1")
    ended.set()
    assert ran.status == 0 and "4 frames" in ran.out and "were not decoded" in ran.err
    assert np.array_equal(np.load("x.npy"), X[:4])


@pytest.mark.slow
def test_memory_does_not_grow_with_the_length_of_a_capture():
    peaks = []
    for repeats in (1, 30, 120):
        feed(DESIGN.pack(DESIGN.sample(np.tile(X, (repeats, 1)))))
        tracemalloc.start()
        assert recover_file("core", "port", "x.npy", jobs=1).frames == repeats * len(X)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        Path("port").unlink()
    # The 18,000 further frames are 9 MB of samples.
    assert peaks[2] - peaks[1] < 2e6


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o - --json", "both need standard output"),
        ("-o x.csv --keep x.csv", "x.csv"),
        ("-o x.csv --keep y.bin", "is an input"),
        ("-o x.csv --sample-rate -5", "--sample-rate"),
    ],
)
def test_outputs_that_clash_are_refused_before_anything_is_written(cli, flags, message):
    Path("y.bin").write_bytes(PACKETS)
    ran = cli(f"recover core y.bin {flags}")
    assert ran.status == 2 and message in ran.err
    assert sorted(path.name for path in Path().iterdir()) == ["core", "y.bin"]
