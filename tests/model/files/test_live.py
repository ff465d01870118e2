"""Pipes, FIFOs and serial ports. A pseudo-terminal stands in for the port."""

import io
import os
import signal
import termios
import threading
import time
import warnings
import wave
from contextlib import suppress
from itertools import chain

import numpy as np
import pytest
from scipy.io import savemat

from circsense import Design, InputError, matrix
from circsense.files import read_frames, read_measurements, read_signal, stream_measurements
from circsense.files.inputs import Ending, backlog, live, open_input
from circsense.files.measurements import with_pauses
from circsense.files.signals import read_every_channel

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PHI = matrix("pn:m=3,rows=4")
WORDS, PACKETS = Design(PHI), Design(PHI, packets=True)
FRAMES = np.random.default_rng(0).integers(-2048, 2048, (6, 7))
ROWS = FRAMES @ PHI.dense().T
SIGNAL = FRAMES.ravel()


class Wire:
    """A FIFO or a pseudo-terminal, with the end that a board would write to."""

    def __init__(self, kind, folder):
        if kind == "port":
            self.end, self.other = os.openpty()
            self.path = os.ttyname(self.other)
        else:
            os.mkfifo(path := folder / "fifo")
            self.path, self.other = path, os.open(path, os.O_RDONLY | os.O_NONBLOCK)
            self.end = os.open(path, os.O_WRONLY)
        self.watchdog = threading.Timer(20, self.hang_up)  # so that a stuck reader fails its test
        self.watchdog.start()

    def send(self, data):
        os.write(self.end, data.encode() if isinstance(data, str) else data)

    def hang_up(self):
        if self.end is not None:
            os.close(self.end)
            self.end = None


@pytest.fixture
def wire(tmp_path, request):
    made = Wire(getattr(request, "param", "fifo"), tmp_path)
    yield made
    made.watchdog.cancel()
    made.hang_up()
    os.close(made.other)


both_wires = pytest.mark.parametrize("wire", ["fifo", "port"], indirect=True)
on_a_port = pytest.mark.parametrize("wire", ["port"], indirect=True)


def wait_for(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def piped(data):
    """The path of a pipe that is given these bytes, a few at first and then the rest."""
    reader, writer = os.pipe()

    def write():
        with suppress(BrokenPipeError), os.fdopen(writer, "wb") as stream:
            stream.write(data[:5])
            stream.flush()
            time.sleep(0.01)
            stream.write(data[5:])

    threading.Thread(target=write, daemon=True).start()
    return f"/dev/fd/{reader}"


def saved(save):
    save(stream := io.BytesIO())
    return stream.getvalue()


def write_wav(stream):
    with wave.open(stream, "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(SIGNAL.astype("<i2").tobytes())


def lines(spelling, values=SIGNAL):
    return "".join(map(spelling.format, values))


SIGNALS = {
    "column": (lines("{}\n").encode(), {}),
    "row": (lines("{},").encode(), {}),
    "utf-16": (("t;v\r\n" + lines("0;{}\r\n")).encode("utf-16"), {"channel": "v"}),
    "log": (("tdata,tvalid\n" + lines("{},1\n999,0\n")).encode(), {"channel": "tdata"}),
    "ila": (
        ("Sample in Buffer,adc[11:0]\nRadix - UNSIGNED,SIGNED\n" + lines("0,{}\n")).encode(),
        {},
    ),
    "npy": (saved(lambda stream: np.save(stream, SIGNAL)), {}),
    "npz": (saved(lambda stream: np.savez_compressed(stream, x=SIGNAL)), {}),
    "mat": (saved(lambda stream: savemat(stream, {"x": SIGNAL})), {}),
    "wav": (saved(write_wav), {}),
    "bare": (SIGNAL.astype(">i4").tobytes(), {"dtype": "int32be"}),
}


@pytest.mark.parametrize("kind", SIGNALS)
def test_a_pipe_gives_the_signal_that_a_file_would(kind):
    data, options = SIGNALS[kind]
    assert np.array_equal(np.vstack(list(read_frames(piped(data), WORDS, **options))), FRAMES)


def test_a_long_pipe_is_read_whole_even_where_the_channels_must_be_counted_first():
    table = np.random.default_rng(0).integers(-2048, 2048, (30_000, 2))
    data = saved(lambda stream: np.savetxt(stream, table, "%d", ","))
    assert np.array_equal(read_every_channel(piped(data)), table)


@on_a_port
@pytest.mark.parametrize("baud", [None, 115_200, 250_000])
def test_a_port_passes_all_256_byte_values_echoes_none_and_is_restored(wire, baud, tmp_path):
    before, data = termios.tcgetattr(wire.other), bytes(range(256)) * 4
    with open_input(wire.path, baud=baud, keep=tmp_path / "kept.bin") as opened:
        if baud == 115_200:
            assert termios.tcgetattr(wire.other)[4] == termios.B115200
        wire.send(data)
        wait_for(lambda: opened.backlog == len(data))
        assert next(opened.chunks()) == data == (tmp_path / "kept.bin").read_bytes()
    os.set_blocking(wire.end, False)
    with pytest.raises(BlockingIOError):
        os.read(wire.end, 1)
    assert termios.tcgetattr(wire.other)[:4] == before[:4]


def ila_of(k):
    heading = "" if k else "tdata,tvalid,tlast\n"
    return heading + "".join(f"{word},1,{int(t == 3)}\n0,0,0\n" for t, word in enumerate(ROWS[k]))


SENDERS = {
    "packets": (PACKETS, lambda k: PACKETS.pack(ROWS[k], k)),
    "banner": (PACKETS, lambda k: b"booting\r\n" + PACKETS.pack(ROWS[k], k)),
    "hex": (PACKETS, lambda k: PACKETS.pack(ROWS[k], k).hex(" ") + " "),
    "sigrok": (PACKETS, lambda k: lines("uart-1: {:02X}\n", PACKETS.pack(ROWS[k], k))),
    "rows": (WORDS, lambda k: ",".join(map(str, ROWS[k])) + "\r\n"),
    "rows of a design with packets": (PACKETS, lambda k: ",".join(map(str, ROWS[k])) + "\n"),
    "column": (WORDS, lambda k: lines("{}\n", ROWS[k])),
    "log": (WORDS, ila_of),
}


@pytest.mark.parametrize("kind", SENDERS)
def test_each_frame_is_given_before_the_next_is_sent(wire, kind):
    design, message = SENDERS[kind]
    chunks = stream_measurements(wire.path, design)
    for k, row in enumerate(ROWS):
        wire.send(message(k))
        assert next(chunks).tolist() == [row.tolist()]
    wire.hang_up()
    assert list(chunks) == []


def test_a_lost_frame_is_given_with_the_packet_that_shows_it(wire):
    chunks = stream_measurements(wire.path, PACKETS)
    wire.send(PACKETS.pack(ROWS[0]))
    next(chunks)
    wire.send(PACKETS.pack(ROWS[1], 1)[:-2] + PACKETS.pack(ROWS[2], 2))
    assert next(chunks).tolist() == [[None] * 4, ROWS[2].tolist()]


def test_a_quiet_input_gives_empty_chunks_to_those_who_ask(wire, monkeypatch):
    monkeypatch.setattr("circsense.files.measurements._PAUSE_SECONDS", 0.01)
    with open_input(wire.path) as opened:
        chunks = with_pauses(stream_measurements(opened, PACKETS), PACKETS)
        assert next(chunks).shape == (0, 4)
        wire.send(PACKETS.pack(ROWS))
        wire.hang_up()
        assert np.vstack(list(chunks)).tolist() == ROWS.tolist()


@both_wires
@pytest.mark.parametrize("kind", ["packets", "rows", "column", "log"])
@pytest.mark.parametrize("interrupt", [False, True])
def test_however_it_ends_the_whole_frames_are_kept_and_a_part_is_not(wire, kind, interrupt):
    design, message = SENDERS[kind]
    parts = [message(0), message(1), message(2)[:9]]
    with open_input(wire.path) as opened:
        for part in parts:
            wire.send(part)
        wait_for(lambda: opened.backlog == sum(map(len, parts)))
        if interrupt:
            signal.raise_signal(signal.SIGINT)
        else:
            wire.hang_up()
        assert read_measurements(opened, design).tolist() == ROWS[:2].tolist()
    hung_up = Ending.UNPLUGGED if isinstance(wire.path, str) else Ending.END_OF_INPUT
    assert opened.ending == (Ending.INTERRUPTED if interrupt else hung_up)


def test_a_number_that_an_interrupt_cut_short_is_not_a_sample(wire):
    with open_input(wire.path) as opened:
        wire.send("1234\n1235\n12")
        signal.raise_signal(signal.SIGINT)
        with pytest.warns(UserWarning, match="last line, which was cut short"):
            assert read_signal(opened).tolist() == [1234, 1235]


@on_a_port
@pytest.mark.parametrize(
    ("first", "rows", "notice"),
    [("3,4", 1, "left out its first line"), ("1,2,3,4", 2, "first value may be cut short")],
)
def test_a_port_that_was_joined_within_a_line_gets_a_notice(wire, first, rows, notice):
    wire.send(f"{first}\n5,6,7,8\n")
    with pytest.warns(UserWarning, match=notice):
        chunk = next(stream_measurements(wire.path, WORDS))
    assert chunk.tolist() == [[1, 2, 3, 4], [5, 6, 7, 8]][-rows:]


def test_a_second_interrupt_raises_and_the_handler_is_put_back(wire):
    with pytest.raises(KeyboardInterrupt), open_input(wire.path):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_an_interrupt_before_any_frame_is_an_error_and_replaces_no_kept_file(wire, tmp_path):
    (kept := tmp_path / "kept.bin").write_bytes(b"old")
    with (
        pytest.raises(InputError, match="ended before"),
        open_input(wire.path, keep=kept) as opened,
    ):
        signal.raise_signal(signal.SIGINT)
        read_measurements(opened, PACKETS)
    assert kept.read_bytes() == b"old"


@on_a_port
def test_the_port_is_read_while_nothing_is_decoded(wire, monkeypatch):
    monkeypatch.setattr(backlog, "_SEGMENT", 1 << 12)
    data = np.random.default_rng(0).bytes(400_000)  # far more than the system's own buffer
    with open_input(wire.path) as opened:
        for start in range(0, len(data), 1000):
            wire.send(data[start : start + 1000])
        wait_for(lambda: opened.backlog == len(data))
        assert len(opened._queue._front) + len(opened._queue._back) < 2 << 12
        wire.hang_up()
        assert b"".join(opened.chunks()) == data


def test_a_backlog_keeps_its_order_when_its_file_wraps_and_fills(monkeypatch):
    monkeypatch.setattr(backlog, "_SEGMENT", 64)
    monkeypatch.setattr(backlog, "_MAX_SEGMENTS", 5)
    random, queue = np.random.default_rng(0), backlog.Backlog()
    parts = [random.bytes(size) for size in random.integers(1, 150, 300)]

    def write():
        for part in parts:
            queue.put(part)
        queue.close()

    threading.Thread(target=write, daemon=True).start()
    wait_for(lambda: queue.overflowed)
    taken = iter(lambda: queue.take(int(random.integers(1, 90))), b"")
    assert b"".join(taken) == b"".join(parts)
    queue.delete_file()


@pytest.mark.parametrize(("idle", "busy", "notices"), [(0, 0.7, 1), (0.7, 0, 0)])
def test_a_decoder_that_is_behind_is_told_once_and_one_that_waits_is_not(
    wire, monkeypatch, idle, busy, notices
):
    monkeypatch.setattr(live, "_BEHIND_SECONDS", 0.4)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        threading.Timer(idle, wire.send, [PACKETS.pack(ROWS)]).start()
        chunks = stream_measurements(wire.path, PACKETS)
        next(chunks)
        time.sleep(busy)
        chunks.close()
    assert sum("falling behind" in str(notice.message) for notice in caught) == notices


def test_a_live_input_without_packets_says_so_and_goes_on_listening(wire):
    wire.send(np.random.default_rng(0).bytes(3000))
    later = threading.Timer(0.5, wire.send, [PACKETS.pack(ROWS)])
    later.start()
    with pytest.warns(UserWarning, match="baud rate.*still listening"):
        first = next(chain.from_iterable(stream_measurements(wire.path, PACKETS)))
    assert first.tolist() == ROWS[0].tolist()


def test_baud_is_only_for_a_port_and_keep_spares_the_input(wire, tmp_path):
    (file := tmp_path / "y.bin").write_bytes(PACKETS.pack(ROWS))
    for path, options, message in [
        (file, {"baud": 9600}, "is a file, not a serial port"),
        (wire.path, {"baud": 9600}, "not a serial port"),
        (wire.path, {"baud": 0}, "--baud=0 is out of range"),
        (file, {"keep": file}, "would be overwritten"),
    ]:
        with pytest.raises(InputError, match=message), open_input(path, **options):
            pass
