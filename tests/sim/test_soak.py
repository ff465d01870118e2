"""The soak finds what takes thousands of frames, and nothing beside its failure reads "proved"."""

import re
from pathlib import Path

import pytest

from circsense_hw import generate
from circsense_hw.toolchain.tools import require
from queue_sampler import design_in, text_with

SLOW = pytest.mark.slow
LINE = "check d --rtl mine.v --top mine"


@pytest.fixture
def plant(cli, monkeypatch):
    monkeypatch.setattr("circsense_sim.benches.rtl_bench.STIMULUS_CLOCKS", 1)
    generate(design_in(Path()), "d")
    return lambda *edit: Path("mine.v").write_text(text_with(*edit))


def test_a_right_sampler_is_soaked_past_frame_65536_by_default(cli, plant):
    plant()
    ran = cli(LINE)
    assert ran.status == 0 and "70000 frames without a reset were right" in ran.out
    assert "soak" not in cli(f"{LINE} --soak 0").out


def test_a_counter_that_wraps_at_16_bits_fails_with_a_waveform_of_the_last_frames(cli, plant):
    plant(("// LAST", "if (loads && &frames) word[1] <= sum[0];"))
    ran = cli(f"{LINE} --formal")
    assert ran.status == 1 and "proved" not in ran.out and "PASS" not in ran.out
    clock = int(
        re.search(r"FAIL soak: mine: a fault at clock (\d+), frame 65534, row 1", ran.out)[1]
    )
    times = re.findall(r"(?m)^#(\d+)", Path("d/results/soak-failure.vcd").read_text())
    assert 20 < len(times) < 1000 and int(times[-1]) // 10_000 == clock


@SLOW
@pytest.mark.parametrize("direction", ["> 1000000", "< -500000"])
def test_a_total_that_drifts_either_way_is_found(cli, plant, direction):
    total = f"total <= rst ? 0 : total + (loads ? sum[0] : 0); if (total {direction}) word[0] <= 0;"
    plant(("// LAST", total))
    Path("mine.v").write_text(Path("mine.v").read_text().replace("integer t;", "integer t, total;"))
    ran = cli(LINE)
    assert ran.status == 1 and "push one row's sum" in ran.out


@SLOW
def test_a_watchdog_of_16_bits_is_found(cli, plant):
    plant(("// LAST", "waited <= reading && !gives ? waited + 1 : 0; if (&waited) reading <= 0;"))
    Path("mine.v").write_text(
        Path("mine.v").read_text().replace("frames;", "frames, waited = 0;", 1)
    )
    ran = cli(LINE)
    assert ran.status == 1 and "fell before" in ran.out and "stall of 70000 clocks" in ran.out


@pytest.mark.parametrize(
    "options",
    [
        pytest.param("--packets --adaptive --output-bits 5 --channels 2 --reset low", marks=SLOW),
        "--arch serial --packets --reset low",
        pytest.param("--lanes 2 --output-bits 5 --output-shift 1 --channels 2", marks=SLOW),
    ],
)
@pytest.mark.slow
def test_a_generated_core_is_soaked_on_request(cli, options, monkeypatch):
    monkeypatch.setattr("circsense.stimulus.recording.DEFAULT_CLOCKS", 1)
    cli(f"generate gold:m=3 --columns 16 --input-bits 6 {options} -o core")
    ran = cli("check core --soak 600")
    assert ran.status == 0 and "600 frames without a reset were right" in ran.out


def test_without_verilator_the_default_soak_is_left_out_and_one_that_is_asked_for_is_an_error(
    cli, plant, icarus, monkeypatch
):
    plant()
    monkeypatch.setattr(
        "circsense_sim.benches.soak.require_simulator", lambda _: require("absent", "install it")
    )
    ran = cli(LINE)
    assert ran.status == 0 and "soak: not run, as absent was not found" in ran.out
    assert cli(f"{LINE} --soak 10").status == 2
