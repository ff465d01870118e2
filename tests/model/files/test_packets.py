"""The packet format, and captures of it with every kind of damage."""

import json

import numpy as np
import pytest
from amaranth.lib.crc import Algorithm

from circsense import Design, InputError, matrix
from circsense.files import read_measurements, sample_file, stream_measurements

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PHI = matrix("cyclic-devore:p=3,r=2")  # 9 × 18
ONE = Design(PHI, output_bits=7, adaptive=True, packets=True)
THREE = Design(PHI, arch="serial", output_bits=7, adaptive=True, packets=True, channels=3)


def some_rows(design, count, seed=0):
    low, high = design.input_range
    shape = count, design.matrix.columns
    return design.sample(np.random.default_rng(seed).integers(low, high + 1, shape))


def packets(design, rows, first=0):
    return [design.pack(row, first + k) for k, row in enumerate(rows)]


@pytest.fixture
def read(tmp_path):
    def read(parts, design=ONE, name="y.bin"):
        (tmp_path / name).write_bytes(b"".join(parts))
        return read_measurements(tmp_path / name, design)

    return read


def masked(rows, lost):
    return [[None] * len(row) if k in lost else row for k, row in enumerate(rows.tolist())]


def slow_packet(design, row, number):
    """Version 1, a bit at a time, with Amaranth's CRC."""
    bits = []

    def put(value, width):
        bits.extend(int(value) >> k & 1 for k in range(width))

    channel_bits = next(n for n in range(7) if 2**n >= design.channels)
    put(0xC1, 8)
    put(number % design.channels, channel_bits)
    put(number // design.channels, 14 - channel_bits)
    if design.adaptive:
        put(row[0], 6)
        put(row[1], design.input_bits)
    put(0, -len(bits) % 8)
    for word in row[-design.matrix.rows :]:
        put(word, design.output_bits)
    put(0, -len(bits) % 8)
    body = bytes(sum(bits[at + k] << k for k in range(8)) for at in range(0, len(bits), 8))
    crc = Algorithm(
        crc_width=24,
        polynomial=0x00065B,
        initial_crc=int(f"{design.crc_seed:024b}"[::-1], 2),
        reflect_input=True,
        reflect_output=True,
        xor_output=0,
    )
    return body + crc(8).compute(body).to_bytes(3, "little")


@pytest.mark.parametrize("seed", range(12))
def test_a_packet_is_as_defined_and_reads_back(read, seed):
    draw = np.random.default_rng(seed).integers
    narrowing = [{}, {"output_bits": int(draw(1, 65))}][seed % 3 > 0]
    design = Design(
        PHI,
        arch="serial",
        packets=True,
        adaptive=seed % 3 == 2,
        channels=int([1, 2, 5, 64][seed % 4]),
        input_bits=int(draw(1, 33)),
        input_signed=bool(draw(2)),
        **narrowing,
    )
    rows, first = some_rows(design, 2 * design.channels), design.channels * int(draw(1 << 20))
    expected = [slow_packet(design, row, first + k) for k, row in enumerate(rows)]
    assert design.pack(rows, first) == b"".join(expected)
    assert read(expected, design).tolist() == rows.tolist()


def test_stored_packets_of_version_1_are_read_and_written_alike(root, tmp_path):
    folder = root / "tests/fixtures/packets-1"
    rows = json.loads((folder / "rows.json").read_text())
    assert read_measurements(folder / "capture.bin", Design.load(folder)).tolist() == rows
    sampled = sample_file(folder, folder / "signal.csv", tmp_path / "y.bin")
    assert (sampled.frames, sampled.packets) == (3, True)
    assert (tmp_path / "y.bin").read_bytes() == (folder / "capture.bin").read_bytes()


def test_a_whole_capture_is_a_plain_array_without_a_notice(read, recwarn):
    rows = some_rows(ONE, 20_000)  # the sequence number wraps
    found = read([ONE.pack(rows)])
    assert type(found) is np.ndarray and np.array_equal(found, rows)
    assert not recwarn.list


@pytest.mark.parametrize("design", [ONE, THREE], ids=["one", "three"])
@pytest.mark.parametrize("seed", range(15))
def test_every_whole_packet_is_used_and_time_is_kept(read, design, seed):
    source = np.random.default_rng(seed)
    rows = some_rows(design, 90, seed)
    sent = packets(design, rows, first=design.channels * (16384 - 10))
    lost = {0, 89, *source.choice(90, 25).tolist()}
    for k in lost:
        at = int(source.integers(1, len(sent[k]) - 1))
        head, byte, tail = sent[k][:at], sent[k][at], sent[k][at + 1 :]
        faults = [b"", head, tail, head + tail, head + bytes([byte ^ 4]) + tail]
        sent[k] = [*faults, head + bytes([byte ^ 1, byte]) + tail][source.integers(6)]
    for k in source.choice(90, 10):
        sent[k] += b"\xc1" * source.integers(3) + source.bytes(source.integers(40))
    good = sorted(set(range(90)) - lost)
    start, stop = (
        good[0] - good[0] % design.channels,
        good[-1] + 1 + -(good[-1] + 1) % design.channels,
    )
    with pytest.warns(UserWarning, match=f"lost {good[-1] + 1 - good[0] - len(good)} frames"):
        assert read(sent, design).tolist() == masked(rows, lost)[start:stop]


def test_a_long_dropout_comes_in_bounded_chunks_of_whole_sets(tmp_path):
    rows = some_rows(THREE, 4)
    (tmp_path / "y.bin").write_bytes(THREE.pack(rows[:2], 1) + THREE.pack(rows[2:], 6100))
    chunks = list(stream_measurements(tmp_path / "y.bin", THREE))
    assert len(chunks) > 1 and all(len(chunk) % 3 == 0 for chunk in chunks)
    kept = ~np.ma.concatenate(chunks).mask.all(axis=1)
    assert np.flatnonzero(kept).tolist() == [1, 2, 6100, 6101]


@pytest.mark.parametrize(
    ("before", "after"), [(0, 0), (100, 0), (100, 50), (12_000, 0), (100, 9000), (16_000, 0)]
)
def test_a_reset_of_the_core_is_a_restart_and_not_a_loss(read, before, after):
    rows = some_rows(ONE, 6)
    with pytest.warns(UserWarning, match="restarts 1 time"):
        found = read([ONE.pack(rows[:3], before), ONE.pack(rows[3:], after)])
    assert found.tolist() == rows.tolist()


def test_a_restart_whose_first_packet_is_damaged_is_still_one(read):
    rows = some_rows(ONE, 6)
    found = read([ONE.pack(rows[:3], 12_000), ONE.pack(rows[3:])[3:]])
    assert found.tolist() == np.delete(rows, 3, axis=0).tolist()


@pytest.mark.parametrize("place", [0, 3, 6])
@pytest.mark.parametrize("number", [5000, 13_000])
def test_a_chance_match_among_junk_is_not_decoded(read, place, number):
    rows = some_rows(ONE, 7)
    sent = packets(ONE, rows[:6], 100)
    sent.insert(place, b"junk" + ONE.pack(rows[6], number) + b"junk")
    with pytest.warns(UserWarning, match="left out 1 packet"):
        assert read(sent).tolist() == rows[:6].tolist()


def test_a_packet_with_a_field_that_the_core_cannot_send_is_not_decoded(read):
    rows = some_rows(ONE, 3)
    rows[1, 0] = ONE.max_shift + 1
    assert read(packets(ONE, rows)).tolist() == masked(rows, {1})


def test_a_packet_that_was_sent_twice_counts_once(read):
    rows = some_rows(ONE, 3)
    first, second, third = packets(ONE, rows, 7)
    assert read([first, second, second, third]).tolist() == rows.tolist()


def test_packets_are_found_among_nothing_but_marks(read):
    rows = some_rows(ONE, 2)
    assert read([b"\xc1" * 200_000, ONE.pack(rows), b"\xc1" * 999]).tolist() == rows.tolist()


@pytest.mark.parametrize("name", ["putty.log", "capture", "uart.txt", "y.dat", "y.csv"])
def test_a_log_may_have_any_name_and_a_banner(read, name):
    rows = some_rows(ONE, 2)
    assert read([b"=~= log =~=\r\n" * 9000, ONE.pack(rows)], name=name).tolist() == rows.tolist()


@pytest.mark.parametrize(
    ("name", "spelling"), [("y.hex", "{:02x}\n"), ("y.txt", "{:02X} "), ("y.csv", "{}\n")]
)
def test_bytes_may_be_spelt_out(read, name, spelling):
    rows = some_rows(ONE, 3)
    text = "".join(map(spelling.format, ONE.pack(rows)[5:]))
    assert read([text.encode()], name=name).tolist() == rows[1:].tolist()


@pytest.mark.parametrize("name", ["y.csv", "y.npy"])
def test_a_design_with_packets_still_writes_and_reads_rows(tmp_path, name):
    signal = np.random.default_rng(0).integers(-2048, 2048, (2, 18))
    np.save(tmp_path / "x.npy", signal.ravel())
    sample_file(ONE, tmp_path / "x.npy", tmp_path / name)
    assert np.array_equal(read_measurements(tmp_path / name, ONE), ONE.sample(signal))


@pytest.mark.parametrize("count", [2, 50])
@pytest.mark.parametrize(
    "other",
    [
        Design(matrix(PHI.spec, scramble=True), output_bits=7, adaptive=True, packets=True),
        Design(PHI, packets=True),
        THREE,
    ],
)
def test_another_designs_packets_are_named(read, other, count):
    with pytest.raises(
        InputError, match=f"another design's packets.*{other.frame_bits // 8} bytes"
    ):
        read([other.pack(some_rows(other, count))])


@pytest.mark.parametrize(
    "content",
    [b"", ONE.pack(some_rows(ONE, 1))[:-1], np.random.default_rng(0).bytes(300_000)],
    ids=["empty", "part", "noise"],
)
def test_a_capture_without_a_whole_packet_is_refused(read, content):
    with pytest.raises(InputError, match="no whole packet"):
        read([content])


def test_a_bin_file_needs_a_design_with_packets(read, tmp_path):
    with pytest.raises(InputError, match="--packets"):
        read([ONE.pack(some_rows(ONE, 2))], Design(PHI))
    with pytest.raises(InputError, match="--packets"):
        sample_file(Design(PHI), tmp_path / "x.csv", tmp_path / "z.bin")
