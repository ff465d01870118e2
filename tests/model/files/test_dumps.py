"""Captures of packets as text, in the layouts of hex dumps and protocol analysers."""

import numpy as np
import pytest

from circsense import Design, InputError, matrix
from circsense.files import read_measurements

DESIGN = Design(matrix("kasami:m=6"), packets=True)
FRAMES = np.random.default_rng(0).integers(-2048, 2048, (4, 512))
FRAMES[[0, 2]] = 0  # silence gives the runs of equal lines that a dump replaces with *
ROWS = FRAMES @ DESIGN.matrix.dense().T
DATA = DESIGN.pack(ROWS)


def shown(line):
    return "".join(chr(byte) if 0x20 <= byte < 0x7F else "." for byte in line)


def dump(spell, width=16, squeeze=False, end="", data=DATA):
    """`spell` makes a line from its offset and bytes, and `end` the last from the length."""
    lines, previous = [], None
    for offset in range(0, len(data), width):
        line = data[offset : offset + width]
        if not (squeeze and line == previous):
            lines.append(spell(offset, line))
        elif lines[-1] != "*":
            lines.append("*")
        previous = line
    return "\n".join([*lines, end.format(len(data))])


def xxd(group, width=16, case=str.lower, **options):
    def spell(offset, line):
        digits = case(line.hex(" ", -group)).ljust(2 * width + width // group - 1)
        return f"{offset:08x}: {digits}  {shown(line)}"

    return dump(spell, width, **options)


def canonical(offset, line):
    return f"{offset:08x}  {line[:8].hex(' '):23}  {line[8:].hex(' '):23}  |{shown(line)}|"


def little_endian(offset, line):
    return f"{offset:07x} " + " ".join(f"{word:04x}" for word in np.frombuffer(line, "<u2"))


def table(heading, row):
    return heading + "".join(row.format(b, k=k, t=k * 87e-6) + "\n" for k, b in enumerate(DATA))


SALEAE = "Time [s],Value,Parity Error,Framing Error\n"
LAYOUTS = {
    "xxd": xxd(2),
    "xxd -g1 -u -c24": xxd(1, 24, str.upper),
    "xxd -g4 -a": xxd(4, squeeze=True),
    "xxd -p": dump(lambda _, line: line.hex(), 30),
    "xxd -i": "unsigned char y[] = {\n" + ", ".join(f"0x{b:02x}" for b in DATA) + "\n};\n",
    "hexdump -C": dump(canonical, squeeze=True, end="{:08x}"),
    "hexdump": dump(little_endian, squeeze=True, end="{:07x}"),
    "od -t x1": dump(lambda at, line: f"{at:07o} {line.hex(' ')}", squeeze=True, end="{:07o}"),
    "saleae": table(SALEAE, "{t:.9f},0x{0:02X},,"),
    "saleae in decimal": table(SALEAE, "{t:.9f},{0},,"),
    "logic 2": table(
        'name,type,start_time,duration,"data"\n', '"Serial","data",{t},8e-5,0x{0:02X}'
    ),
    "numbered": table("index;byte\n", "{k};{0}"),
    "sigrok": table("", "uart-1: {0:02X}"),
    "sigrok with sample numbers": table("", "{k}00-{k}80 uart-1: {0:02X}"),
    "sigrok with every annotation": table("", "uart-1: Start bit\nuart-1: 1\nuart-1: {0:02X}"),
    "a terminal with time stamps": dump(lambda at, line: f"12:00:{at % 60} -> {line.hex(' ')}"),
    "unpadded hex": " ".join(f"{byte:X}" for byte in DATA),
}


@pytest.fixture
def read(tmp_path):
    def read(text, design=DESIGN, encoding="utf-8", **options):
        (tmp_path / "capture.txt").write_text(text, encoding)
        return read_measurements(tmp_path / "capture.txt", design, **options).tolist()

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_every_packet_and_no_stray_byte(read, layout):
    assert read(LAYOUTS[layout]) == ROWS.tolist()


def test_a_column_may_be_chosen_and_windows_may_have_saved_the_file(read):
    text = LAYOUTS["saleae"].replace("\n", "\r\n")
    assert read(text, encoding="utf-16", channel="value") == ROWS.tolist()


def test_the_text_beside_a_short_last_line_is_not_bytes_though_it_looks_like_hex(read):
    padding = bytes(-len(DATA) % 16)
    with pytest.warns(UserWarning, match=f"skipped {len(padding) + 4} bytes"):
        assert read(xxd(2, data=DATA + padding + b"beef")) == ROWS.tolist()


def test_a_line_that_is_missing_from_a_dump_costs_one_packet(read):
    lines = LAYOUTS["xxd"].splitlines()
    with pytest.warns(UserWarning) as notices:
        rows = read("\n".join(lines[:14] + lines[15:]))
    assert rows == [ROWS[0].tolist(), [None] * 63, *ROWS[2:].tolist()]
    assert "lost 1 frame" in str(notices[0].message)


@pytest.mark.parametrize("layout", ["xxd", "hexdump -C", "saleae", "sigrok", "xxd -p"])
def test_another_designs_packets_are_named_and_never_read_as_words(read, layout):
    with pytest.raises(InputError, match="another design's packets"):
        read(LAYOUTS[layout], Design(matrix("kasami:m=4"), packets=True))
