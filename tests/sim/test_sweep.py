"""Every family in every architecture that suits it, over seeded sizes, widths and options."""

import random

import pytest

from circsense import Design, matrix
from circsense.design.architectures import suitable
from circsense.stimulus import scenes
from circsense_hw import to_verilog
from circsense_sim.benches import replay
from circsense_sim.benches.simulators import best_simulator

SMALLEST = [
    "pn:m=2",
    "pn:m=2,rows=1",
    "bch:m=2,i=1",
    "kasami:m=4",
    "gold:m=3",
    "devore:q=2,r=1",
    "cyclic-devore:p=3,r=2",
    "ternary-hadamard:q=2,r=1",
    "ternary-bch:p=3,r=1,i=1",
]
MIDDLING = ["bch:m=5,i=1", "devore:q=9,r=2", "devore:q=4,r=3", "cyclic-devore:p=5,r=4"]
LARGER = [
    *("pn:m=7,rows=32", "pn:m=9,rows=5,poly=0x211", "pn:m=6", "bch:m=4,i=1", "bch:m=6,i=2"),
    *("bch:m=7,i=1", "kasami:m=6,poly=0x61", "gold:m=4", "gold:m=5,poly2=0x29", "gold:m=6"),
    *("devore:q=3,r=2", "devore:q=7,r=3", "devore:q=8,r=2", "devore:q=25,r=1", "devore:q=27,r=2"),
    *("cyclic-devore:p=5,r=2", "cyclic-devore:p=5,r=3", "cyclic-devore:p=7,r=2"),
    *("cyclic-devore:p=7,r=5", "cyclic-devore:p=11,r=2", "ternary-hadamard:q=4,r=2"),
    *("ternary-hadamard:q=8,r=1", "ternary-bch:p=7,r=2,i=1", "ternary-bch:p=3,r=2,i=2"),
]
PAIRS = {"ring walsh serial": ("pn", "bch", "kasami", "gold"), "ring banked serial": ("cyclic",)}


def cases(specs):
    return [
        (spec, arch)
        for spec in specs
        for arch in next(
            (archs for archs, starts in PAIRS.items() if spec.startswith(starts)), "banked serial"
        ).split()
    ]


def random_design(spec, arch, seed, *, longest, whole=False):
    rng = random.Random(f"{spec} {arch} {seed}")
    first = matrix(spec, 1)
    assert arch in suitable(first)
    most = min(first.available, max(2, longest // (first.rows if arch == "serial" else 1)))
    columns = rng.choice([1, most, most, rng.randint(1, most), rng.randint(1, most)])
    phi = matrix(spec, None if whole else columns, scramble=rng.random() < 0.5)
    options = {
        "arch": arch,
        "input_bits": rng.choice([1, 2, 32, rng.randint(3, 31)]),
        "input_signed": rng.random() < 0.5,
        "reset": rng.choice(["high", "low"]),
    }
    if rng.random() < 0.5:
        exact = Design(phi, **options).output_bits
        options["output_bits"] = rng.choice([1, 64, rng.randint(1, exact), rng.randint(1, exact)])
        options["output_shift"] = rng.choice([None, 0, rng.randint(0, exact)])
    return Design(phi, **options)


def assert_passes(design, simulator, folder, clocks):
    vectors = scenes.build(design, clocks=clocks)
    if simulator == "amaranth":
        outcome = replay.check_source(design, vectors)
    else:
        (folder / "core.v").write_text(to_verilog(design))
        outcome = replay.check_verilog(design, vectors, folder / "core.v", simulator)
    assert outcome.passed, f"{design.command()}: {outcome}"


@pytest.mark.parametrize(("spec", "arch"), cases(SMALLEST))
def test_the_smallest_of_each_family(spec, arch, tmp_path):
    assert_passes(random_design(spec, arch, 0, longest=0, whole=True), "amaranth", tmp_path, 1000)


@pytest.mark.parametrize(("spec", "arch"), cases(MIDDLING))
def test_a_slice_of_the_sweep(spec, arch, tmp_path):
    simulator = "icarus" if best_simulator(0) == "icarus" else "amaranth"
    assert_passes(random_design(spec, arch, 0, longest=800), simulator, tmp_path, 1000)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 4))
@pytest.mark.parametrize(("spec", "arch"), cases(SMALLEST + MIDDLING + LARGER))
def test_the_sweep(spec, arch, seed, tmp_path, icarus, shell):
    simulator = "amaranth" if seed == 3 else "icarus"
    design = random_design(spec, arch, seed, longest=800 if seed == 3 else 3500)
    assert_passes(design, simulator, tmp_path, 3000)
    if simulator == "icarus":
        status, log = shell("verilator", "--lint-only", "-Wall", "core.v")
        assert status == 0, log


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "arch"),
    [
        *cases(["kasami:m=8", "cyclic-devore:p=13,r=2"]),
        ("kasami:m=10", "walsh"),
        ("cyclic-devore:p=7,r=4", "banked"),
        ("ternary-bch:p=7,r=2,i=1", "serial"),
    ],
)
def test_full_size_cores_under_verilator(spec, arch, tmp_path):
    assert_passes(Design(matrix(spec), arch=arch), "verilator", tmp_path, 3000)
