"""Exports of Vivado's ILA and of SignalTap."""

import numpy as np
import pytest

from circsense import Design, InputError, matrix
from circsense.files import read_frames, read_measurements, read_signal

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PHI = matrix("pn:m=3,rows=4")  # 4 × 7
PLAIN = Design(PHI)
RICH = Design(PHI, arch="serial", output_bits=6, adaptive=True, channels=3)
SAMPLES = [16, 225, -32, -2048, 2047, 0, -1]
FRAMES = np.random.default_rng(0).integers(-2048, 2048, (6, 7))
SPELLINGS = {
    "HEX": lambda value, width: f"{value % 2**width:0{-(-width // 4)}x}",
    "OCTAL": lambda value, width: f"{value % 2**width:o}",
    "BINARY": lambda value, width: f"{value % 2**width:0{width}b}",
    "UNSIGNED": lambda value, width: f"{value % 2**width}",
    "SIGNED": lambda value, width: f"{(value + 2**width // 2) % 2**width - 2**width // 2}",
}


def ila(probes, rows, radix="HEX", window=1 << 20):
    """`probes` maps each name to its width."""
    titles = [f"{name}[{width - 1}:0]" if width > 1 else name for name, width in probes.items()]
    lines = [
        ["Sample in Buffer", "Sample in Window", "TRIGGER", *titles],
        ["Radix - UNSIGNED", "UNSIGNED", "UNSIGNED", *[radix] * len(probes)],
    ]
    for k, row in enumerate(rows):
        lines.append([str(k), str(k % window), "0", *map(SPELLINGS[radix], row, probes.values())])
    return "".join(",".join(line) + "\r\n" for line in lines)


def signaltap(probes, rows, groups=True, bits=True):
    titles, lines = ["time unit: ns"], [[str(k + 1)] for k in range(len(rows))]
    for (name, width), values in zip(probes.items(), zip(*rows, strict=True), strict=True):
        name = "top:u|" + name.split("/")[-1]
        if groups or width == 1:
            titles.append(f"{name}[{width - 1}..0]" if width > 1 else name)
            for line, value in zip(lines, values, strict=True):
                line.append(SPELLINGS["HEX"](value, width).upper())
        for bit in range(width if bits and width > 1 else 0):
            titles.append(f"{name}[{bit}]")
            for line, value in zip(lines, values, strict=True):
                line.append(str(value >> bit & 1))
    unknown = ["0", *"X" * (len(titles) - 1)]
    table = "".join(", ".join(line) + ", \n" for line in [titles, unknown, *lines, unknown])
    return f"Groups:\n{titles[1]} = its bits\n\nData:\n{table}"


EXPORTS = {
    **{radix: lambda p, r, radix=radix: ila(p, r, radix) for radix in SPELLINGS},
    "no radix": lambda p, r: "".join(np.delete(ila(p, r).splitlines(True), 1)),
    "signaltap": signaltap,
    "signaltap bits": lambda p, r: signaltap(p, r, groups=False),
    "signaltap groups": lambda p, r: signaltap(p, r, bits=False),
}


@pytest.fixture
def save(tmp_path):
    def save(text):
        (tmp_path / "capture.csv").write_text(text)
        return tmp_path / "capture.csv"

    return save


def output(design, without=()):
    """Both streams of a core, whose output has idle and stalled clocks before every word."""
    width = -(-design.output_bits // 8) * 8
    ports = {"tdata": width, "tvalid": 1, "tready": 1, "tlast": 1, "tuser": 20, "tid": 2}
    clocks = []
    for k, row in enumerate(design.sample(FRAMES).tolist()):
        user = row[0] | row[1] % 4096 << 8 if design.adaptive else 0
        for t, word in enumerate(row[-4:]):
            for valid, ready in (0, 1), (1, 0), (1, 1):
                values = word, valid, ready, int(t == 3), user, k % design.channels
                clocks.append(
                    [77, 1, *(v for v, p in zip(values, ports, strict=True) if p not in without)]
                )
    probes = {f"soc_i/cs/m_axis_{port}": n for port, n in ports.items() if port not in without}
    return {"soc_i/cs/s_axis_tdata": 16, "soc_i/cs/s_axis_tvalid": 1, **probes}, clocks


@pytest.mark.parametrize("export", EXPORTS)
@pytest.mark.parametrize("channel", [None, "adc"])
def test_samples_are_read_in_their_radix(save, export, channel):
    path = save(EXPORTS[export]({"top/adc": 12, "busy": 1}, [[v, 0] for v in SAMPLES]))
    assert next(read_frames(path, PLAIN, channel=channel)).tolist() == [SAMPLES]


def test_hex_that_looks_like_a_power_of_ten_is_hex(save):
    assert read_signal(save(ila({"adc": 12}, [[16], [225], [32]])), channel=3).tolist() == [
        16,
        225,
        32,
    ]


@pytest.mark.parametrize(
    ("radix", "options"),
    [
        ("HEX", {"input_signed": False}),
        ("UNSIGNED", {"input_signed": False}),
        ("UNSIGNED", {"input_bits": 13}),
    ],
)
def test_unsigned_samples_keep_their_top_bit(save, radix, options):
    path = save(ila({"adc": 12}, [[4000]] * 7, radix))
    assert next(read_frames(path, Design(PHI, **options))).tolist() == [[4000] * 7]


@pytest.mark.parametrize("padding", [0xFFF, 0xFFFF])
def test_only_the_transfers_of_an_input_stream_are_samples(save, padding):
    clocks = [[v & padding, *flags] for v in SAMPLES for flags in ((0, 1), (1, 0), (1, 1))]
    path = save(ila({"s_axis_tdata": 16, "s_axis_tvalid": 1, "s_axis_tready": 1}, clocks))
    assert next(read_frames(path, PLAIN)).tolist() == [SAMPLES]


@pytest.mark.parametrize("export", EXPORTS)
def test_part_frames_at_either_end_are_dropped_with_a_notice(save, export):
    probes, clocks = output(PLAIN)
    with pytest.warns(UserWarning, match="dropped 5 words"):
        rows = read_measurements(save(EXPORTS[export](probes, clocks[4:-5])), PLAIN)
    assert rows.tolist() == (FRAMES @ PHI.dense().T)[1:-1].tolist()


@pytest.mark.parametrize("export", ["HEX", "SIGNED", "signaltap"])
def test_tuser_gives_the_scale_and_tid_the_channel(save, export):
    probes, clocks = output(RICH)
    rows = read_measurements(save(EXPORTS[export](probes, clocks[4:-5])), RICH)
    assert rows.tolist() == [[None] * 6, *RICH.sample(FRAMES)[1:-1].tolist(), [None] * 6]


def test_frames_are_not_joined_across_windows(save):
    probes, clocks = output(PLAIN)
    rows = read_measurements(save(ila(probes, clocks[:18] + clocks[42:60], window=18)), PLAIN)
    assert rows.tolist() == PLAIN.sample(FRAMES)[[0, 4]].tolist()


def test_a_testbenchs_log_of_the_ports_is_a_capture(save):
    _, clocks = output(PLAIN, without=("tuser", "tid"))
    text = "tdata,tvalid,tready,tlast\n" + "".join("{},{},{},{}\n".format(*c[2:]) for c in clocks)
    assert np.array_equal(read_measurements(save(text), PLAIN), PLAIN.sample(FRAMES))


def test_the_bytes_of_packets_are_taken_from_an_export(save):
    design = Design(PHI, packets=True)
    rows = design.sample(FRAMES)
    clocks = [[byte, valid] for byte in design.pack(rows)[3:] for valid in (0, 1)]
    path = save(ila({"m_axis_tdata": 8, "m_axis_tvalid": 1}, clocks))
    assert np.array_equal(read_measurements(path, design), rows[1:])


@pytest.mark.parametrize(
    ("design", "without", "keep", "message"),
    [
        (RICH, "tuser", slice(None), "capture m_axis_tuser"),
        (RICH, "tid", slice(None), "capture m_axis_tid"),
        (PLAIN, "tlast", slice(4, None), "capture m_axis_tlast"),
        (PLAIN, "tready", slice(None), "by tlast a frame"),
        (PLAIN, "", slice(4, 20), "no whole frame"),
    ],
)
def test_a_capture_that_cannot_be_framed_is_refused(save, design, without, keep, message):
    probes, clocks = output(design, [without])
    with pytest.raises(InputError, match=message):
        read_measurements(save(ila(probes, clocks[keep])), design)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0e1", "0g1", "line 4.*not a value"),
        ("0e1", "XXX", "line 4.*unknown"),
        ("HEX", "ASCII", "radix"),
    ],
)
def test_a_sample_that_is_no_number_is_refused(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read_signal(save(ila({"adc": 12}, [[v] for v in SAMPLES]).replace(old, new)))


@pytest.mark.parametrize(
    "title", ["# m_axis_tdata of the core", "Time unit: s", "Time unit,ns", "Radix,10", "tdata"]
)
def test_a_title_that_only_sounds_like_an_exports_is_a_title(save, title):
    assert read_measurements(save(f"{title}\n10\n20\n30\n40\n"), PLAIN).tolist() == [
        [10, 20, 30, 40]
    ]


def test_channels_take_turns_in_a_cores_input(save):
    design = Design(PHI, arch="serial", channels=2)
    probes = {"s_axis_tdata": 16, "s_axis_tvalid": 1, "m_axis_tdata": 16}
    rows = [(x, valid, 5) for x in [*FRAMES[:2].T.ravel(), 9] for valid in (0, 1)]
    with pytest.warns(UserWarning, match="2 channels in turn"):
        assert np.array_equal(*read_frames(save(ila(probes, rows)), design), FRAMES[:2])
    with pytest.raises(InputError, match="windows may start on another channel"):
        list(read_frames(save(ila(probes, rows, window=8)), design))


@pytest.mark.parametrize("radix", ["HEX", "SIGNED"])
@pytest.mark.parametrize("channels", [1, 2])
def test_a_transfer_of_several_lanes_is_taken_apart(save, radix, channels):
    design = Design(matrix("gold:m=3", 28), lanes=4, channels=channels)
    stream = np.random.default_rng(1).integers(-2048, 2048, 28 * channels)
    rows = [[int.from_bytes(lanes.astype("<i2"), "little")] for lanes in stream.reshape(-1, 4)]
    (frames,) = read_frames(save(ila({"s_axis_tdata": 64}, rows, radix)), design)
    assert np.array_equal(frames, stream.reshape(28, channels).T)


@pytest.mark.parametrize(
    ("data", "valid", "ready", "others"),
    [
        ("u0/s_axis_tdata", "u0/s_axis_tvalid", None, ["u0/m_axis_tvalid", "u0/m_axis_tready"]),
        ("s_axis_tdata", "s_axis_tvalid", None, ["m_axis_tready"]),
        ("adc/m_axis_tdata", "adc/m_axis_tvalid", None, ["fir/m_axis_tready"]),
        ("s00_axis_tdata", "s00_axis_tvalid", None, ["s01_axis_tready"]),
        ("a_tdata_1", "a_tvalid_1", None, ["a_tdata_2", "a_tvalid_2", "a_tready_2"]),
        ("u0/s_axis_tdata", "u0/s_axis_tvalid", "s_axis_tready", ["m_axis_tready"]),
        ("adc_M_AXIS_TDATA", "adc_M_AXIS_TVALID", "adc_M_AXIS_TREADY", ["fir_M_AXIS_TREADY"]),
        ("tdata", "s_axis_tvalid", "s_axis_tready", ["m_axis_tready"]),
        ("sink_payload_data", "sink_valid", "sink_ready", ["source_valid", "source_ready"]),
        ("i__payload", "i__valid", "i__ready", ["o__payload__data", "o__valid", "o__ready"]),
        ("io_in_bits", "io_in_valid", "io_in_ready", ["io_out_ready"]),
        ("data_i", "valid_i", "ready_o", ["data_o", "valid_o", "ready_i"]),
        ("adc_q", "adc_vld", None, ["dac_rdy"]),
        ("data", "valid", "ready", []),
    ],
)
@pytest.mark.parametrize("is_ila", [False, True])
def test_a_stream_is_gated_by_its_own_ports_and_no_others(save, data, valid, ready, others, is_ila):
    if data == "tdata":
        others = [*others, "m_axis_tdata", "m_axis_tvalid"]
    flags = [(0, 1), (1, 0), (1, 1)] if ready else [(0,), (1,)]
    clocks = [[v if all(f) else 99, *f, *[0] * len(others)] for v in SAMPLES for f in flags]
    names = [data, valid, *filter(None, [ready]), *others]
    log = "".join(",".join(map(str, line)) + "\n" for line in [names, *clocks])
    text = ila(dict.fromkeys(names, 1) | {data: 12}, clocks) if is_ila else log
    with pytest.warns(UserWarning, match=f"by '{valid}'(; .* no tready| and '{ready}')"):
        assert read_signal(save(text), channel=data).tolist() == SAMPLES


@pytest.mark.parametrize(("name", "scale"), [("ecg", 1), ("data", 0.1)])
def test_a_valid_that_is_not_used_is_pointed_out(save, name, scale):
    path = save(f"{name},valid\n{5 * scale:g},1\n{6 * scale:g},0\n")
    with pytest.warns(UserWarning, match=f"every row, whatever 'valid' says.*{name}_valid"):
        assert read_signal(path, channel=name, scale=1 / scale).tolist() == [5, 6]


@pytest.mark.parametrize(
    "rows",
    [
        "-,LSB\n1,5\n0,9\n1,-6\n",
        "# reset ends\nx,x\n1,5\n0,9\n1,−6\n",
        "True,5\nFalse,9\nTrue,-6\n",
        "1.0e+00,5.0e+00\n0.0e+00,9.0e+00\n1.0e+00,-6.0e+00\n",
    ],
)
def test_a_log_is_gated_however_it_was_saved(save, rows):
    assert read_signal(save(f"in_valid,in_data\n{rows}"), channel="in_data").tolist() == [5, -6]


def test_a_damaged_valid_is_an_error_and_does_not_turn_the_gating_off(save):
    with pytest.raises(InputError, match="line 3: 'NaN' is not a value of 'in_valid'"):
        read_signal(save("in_valid,in_data\n1,5\nNaN,9\n0,6\n"), channel="in_data")


def test_channels_from_two_streams_must_be_transferred_together(save):
    text = "a_data,a_valid,b_data,b_valid\n1,1,2,1\n0,0,0,0\n3,1,4,1\n"
    assert read_signal(save(text), channels=2).tolist() == [[1, 2], [3, 4]]
    with pytest.raises(InputError, match=r"line 5: the chosen columns are different streams"):
        read_signal(save(text + "5,1,0,0\n"), channels=2)


def test_a_litex_log_of_the_output_is_a_capture(save):
    _, clocks = output(PLAIN, without=("tuser", "tid"))
    text = "sink_data,sink_valid,source_payload_data,source_valid,source_ready,source_last\n"
    text += "".join(",".join(map(str, clock)) + "\n" for clock in clocks[4:])
    assert np.array_equal(read_measurements(save(text), PLAIN), FRAMES[1:] @ PHI.dense().T)


def test_a_bus_that_signaltap_shows_as_unsigned_is_not_made_negative_in_silence(save):
    text = signaltap({"adc": 12}, [[2148]] * 7).replace(" 864,", " 2148,")
    assert read_signal(save(text)).tolist() == [2148] * 7
    assert next(read_frames(save(text), Design(PHI, input_signed=False))).tolist() == [[2148] * 7]
    with pytest.warns(UserWarning, match="12-bit two's complement.*generate --unsigned"):
        assert next(read_frames(save(text), PLAIN)).tolist() == [[2148 - 4096] * 7]
