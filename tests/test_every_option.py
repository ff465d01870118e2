"""Seeded combinations of all options, through generate, check, the proofs, sample and recover."""

import random
import shlex
from pathlib import Path

import numpy as np
import pytest

import reference
from circsense import Design, InputError, matrix

SPECS = [
    *("pn:m=2", "pn:m=5,rows=1", "pn:m=6,rows=3", "kasami:m=4", "gold:m=3", "bch:m=4,i=1"),
    *("devore:q=2,r=1", "devore:q=4,r=2", "cyclic-devore:p=3,r=2", "cyclic-devore:p=5,r=2"),
    *("ternary-hadamard:q=2,r=1", "ternary-bch:p=3,r=1,i=1", "signs.npy", "sparse.npy"),
]
# The ends of each option's range. Every combination has one set of them, and may draw more.
ENDS = [
    {"channels": 64, "input_bits": 1, "packets": True},
    {"lanes": 16, "input_bits": 32, "adaptive": True, "output_bits": 8},
    {"output_bits": 1, "adaptive": True, "packets": True, "sample_period": "least"},
    {"output_bits": 64, "output_shift": 0, "adaptive": False, "sample_period": 1 << 40},
    {"columns": 1, "channels": 1, "lanes": 1, "name": "n" * 64, "clock_mhz": 2000},
    {"lanes": 2, "channels": 2, "sample_period": 1, "name": "n", "clock_mhz": 0.001},
    {"output_bits": 1, "output_shift": "most", "adaptive": False},
    {},
    {"arch": "polyphase", "lanes": 1},
    {"arch": "polyphase", "lanes": 2},
]
LONGEST_FRAME = 1000  # clocks


def draw(rng, ends):
    spec = rng.choice(SPECS)
    most = min(matrix(spec, 1).available, 64)
    options = {
        "columns": rng.choice([most, most, rng.randint(1, most), max(1, most // 2 + 1 & -16)]),
        "arch": rng.choice(["auto", "ring", "walsh", "banked", "serial"]),
        "input_bits": rng.choice([2, 12, rng.randint(1, 32)]),
        "input_signed": rng.random() < 0.5,
        "adaptive": rng.random() < 0.5,
        "output_bits": rng.choice([None, 8, rng.randint(1, 24)]),
        "output_shift": rng.choice([None, None, rng.randint(0, 8)]),
        "packets": rng.random() < 0.4,
        "channels": rng.choice([1, 1, 2, 3, 4, 8]),
        "lanes": rng.choice([1, 1, 1, 2, 4, 8]),
        "sample_period": rng.choice([None, None, "least", rng.randint(1, 40)]),
        "target": rng.choice([None, "ice40-up5k", "ice40-hx8k", "ecp5-25k"]),
        "reset": rng.choice(["high", "low"]),
    } | ends
    phi = matrix(spec, options.pop("columns"), scramble=rng.random() < 0.5)
    named = {key: options.pop(key) for key in list(options) if options[key] in ("least", "most")}
    plain = Design(phi, **options)
    limits = {"least": plain.timing.mean_period, "most": plain.exact_bits}
    return Design(phi, **options, **{key: limits[end] for key, end in named.items()})


def random_design(seed):
    """Draws until a combination can be built. The matrix files are written here."""
    rng, entries = random.Random(seed), np.random.default_rng(seed)
    np.save("signs.npy", entries.choice([-1, 1], (5, 24)))
    np.save("sparse.npy", entries.choice([-1, 1, *[0] * 12], (40, 9)))
    while True:
        try:
            design = draw(rng, ENDS[seed % len(ENDS)])
        except InputError:
            continue
        if design.cycles_per_frame <= LONGEST_FRAME:
            return design


def expected_row(design, frame):
    phi, bits = design.matrix.dense(), design.output_bits
    if design.adaptive:
        return reference.adaptive(phi, frame, bits)
    step = 2**design.output_shift
    sums = (phi.astype(object) @ frame.astype(object) + step // 2) // step
    return [min(max(y, -(2 ** (bits - 1))), 2 ** (bits - 1) - 1) for y in sums]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(70))
def test_a_random_combination_goes_through_every_command(cli, monkeypatch, icarus, seed):
    monkeypatch.setattr("circsense.stimulus.recording.DEFAULT_CLOCKS", 1500)
    design = random_design(seed)
    channels, columns, core = design.channels, design.matrix.columns, design.name

    def run(line):
        ran = cli(line)
        assert ran.status == 0, f"{design.command()}\n{line}\n{ran.out}{ran.err}"
        return ran.out

    # A random frame, then one that every design can give back: a level where it sends one.
    frames = np.random.default_rng(seed).integers(*design.input_range, (2, channels, columns))
    frames[1] = frames[1, :, :1] if design.adaptive else 0
    np.savetxt("x.csv", frames.transpose(0, 2, 1).reshape(-1, channels), "%d", ",")
    run(shlex.join(shlex.split(design.command())[1:]))
    checked = run(f"check {core} --sim icarus --input x.csv --formal")
    assert "PASS icarus" in checked and "PASS formal-product: proved" in checked

    run(f"sample {core} x.csv -o y.npy")
    rows = [expected_row(design, frame) for frame in frames.reshape(-1, columns)]
    assert np.load("y.npy").tolist() == rows
    run(f"recover {core} y.npy -o back.npy")
    back = np.load("back.npy")
    assert back.shape == ((2, columns) if channels == 1 else (2 * columns, channels))
    assert np.abs(back.reshape(2, columns, channels)[1].T - frames[1]).max() < 0.5
    if design.packets:
        run(f"sample {core} x.csv -o y.bin")
        Path("y.bin").write_bytes(b"\xc1\x00" + Path("y.bin").read_bytes())
        run(f"recover {core} y.bin -o again.npy")
        assert np.array_equal(np.load("again.npy"), back)
