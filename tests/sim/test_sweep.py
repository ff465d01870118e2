"""Every family in every architecture that suits it, over seeded sizes, widths and options."""

import random
import re

import pytest

from circsense import Design, matrix
from circsense.design.architectures import suitable
from circsense.stimulus import recording
from circsense_hw import to_verilog
from circsense_sim.benches import replay
from circsense_sim.simulators.installed import best_simulator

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
# These cores of the sweep are in the default run.
QUICK = ["pn:m=2,rows=1", "gold:m=3", "cyclic-devore:p=3,r=2", "ternary-hadamard:q=2,r=1"]
SLICE = [("cyclic-devore:p=5,r=4", "banked")]
LARGER = [
    *("pn:m=7,rows=32", "pn:m=9,rows=5,poly=0x211", "pn:m=6", "bch:m=4,i=1", "bch:m=6,i=2"),
    *("bch:m=7,i=1", "kasami:m=6,poly=0x61", "gold:m=4", "gold:m=5,poly2=0x29", "gold:m=6"),
    *("devore:q=3,r=2", "devore:q=7,r=3", "devore:q=8,r=2", "devore:q=25,r=1", "devore:q=27,r=2"),
    *("cyclic-devore:p=5,r=2", "cyclic-devore:p=5,r=3", "cyclic-devore:p=7,r=2"),
    *("cyclic-devore:p=7,r=5", "cyclic-devore:p=11,r=2", "ternary-hadamard:q=4,r=2"),
    *("ternary-hadamard:q=8,r=1", "ternary-bch:p=7,r=2,i=1", "ternary-bch:p=3,r=2,i=2"),
]
RAM_ATTRIBUTE = 'no_rw_check = 1, ramstyle = "no_rw_check", syn_ramstyle = "no_rw_check"'


def architectures(spec):
    if spec.startswith(("pn", "bch", "kasami", "gold")):
        return ["ring", "walsh", "serial"]
    if spec.startswith("cyclic-devore"):
        return ["ring", "banked", "serial", *(["polyphase"] if spec.endswith("r=2") else [])]
    return ["banked", "serial"]


def cases(specs):
    return [(spec, arch) for spec in specs for arch in architectures(spec)]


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


def attributes(verilog):
    """The text of each kind of attribute, wherever in a line it stands."""
    return set(re.findall(r"\(\* *(.*?) *\*\)", verilog))


def assert_passes(design, simulator, folder, clocks):
    vectors = recording.build(design, clocks=clocks)
    if simulator == "amaranth":
        outcome = replay.check_source(design, vectors)
    else:
        verilog = to_verilog(design)
        assert attributes(verilog) <= {RAM_ATTRIBUTE}, design.command()
        (folder / "core.v").write_text(verilog)
        outcome = replay.check_verilog(design, vectors, folder / "core.v", simulator)
    assert outcome.passed, f"{design.command()}: {outcome}"


@pytest.mark.parametrize(
    ("spec", "arch"),
    [
        pytest.param(*case, marks=[] if case[0] in QUICK else pytest.mark.slow)
        for case in cases(SMALLEST)
    ],
)
def test_the_smallest_of_each_family(spec, arch, tmp_path):
    assert_passes(random_design(spec, arch, 0, longest=0, whole=True), "amaranth", tmp_path, 1000)


def test_no_attribute_is_left_inside_an_expression():
    """This core has a multiplexer on which Yosys puts `full_case`."""
    assert attributes(to_verilog(Design(matrix("pn:m=4"), arch="serial"))) == {RAM_ATTRIBUTE}


@pytest.mark.parametrize(("spec", "arch"), SLICE)
def test_a_slice_of_the_sweep(spec, arch, tmp_path):
    simulator = "icarus" if best_simulator(0) == "icarus" else "amaranth"
    assert_passes(random_design(spec, arch, 0, longest=800), simulator, tmp_path, 1000)


def random_polyphase(p, lanes, seed):
    """A design with these lanes, and a seeded frame length and choice of the other options."""
    rng = random.Random(f"{p} {lanes} {seed}")
    most = (p - 1) * p * p // lanes
    transfers = rng.choice([most, rng.randint(1 if lanes == 1 else p * p, most)])
    phi = matrix(f"cyclic-devore:p={p},r=2", lanes * transfers, scramble=rng.random() < 0.5)
    narrowing = rng.choice([{}, {"output_bits": 7}, {"output_bits": 5, "adaptive": True}])
    options = narrowing | {
        "arch": "polyphase",
        "lanes": lanes,
        "channels": rng.choice([1, 2, 3]) if lanes == 1 else 1,
        "input_bits": rng.choice([1, 2, 32, rng.randint(3, 31)]),
        "input_signed": rng.random() < 0.5,
        "packets": rng.random() < 0.3,
    }
    least = Design(phi, **options).timing.mean_period
    return Design(phi, sample_period=rng.choice([None, None, least]), **options)


@pytest.mark.parametrize(("p", "lanes"), [(3, 1), (5, 2)])
def test_a_slice_of_the_polyphase_sweep(p, lanes, tmp_path):
    assert_passes(random_polyphase(p, lanes, 0), "amaranth", tmp_path, 1000)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize(
    ("p", "lanes"), [(p, n) for p in (3, 5, 7, 11, 13) for n in range(1, p) if (p - 1) % n == 0]
)
def test_the_sweep_of_polyphase_lanes_and_options(p, lanes, seed, tmp_path, icarus):
    simulator = "amaranth" if seed == 4 else "icarus"
    assert_passes(random_polyphase(p, lanes, seed), simulator, tmp_path, 2000)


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


@pytest.mark.slow
@pytest.mark.parametrize(("p", "lanes"), [(13, 1), (13, 3), (17, 16)])
def test_full_size_polyphase_cores_are_simulated_and_proved(cli, p, lanes):
    cli(f"generate cyclic-devore:p={p},r=2 --arch polyphase --lanes {lanes} -o core")
    ran = cli("check core --sim verilator --formal")
    assert ran.status == 0, ran.out + ran.err
    assert "PASS verilator" in ran.out and "PASS formal-product: proved" in ran.out
