"""`circsense report`."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from circsense import Design, matrix
from circsense.design import results
from circsense.design.architectures import suitable
from circsense.design.stored import StoredDesign
from circsense_hw import generate, report
from circsense_hw.datasheet.waveform import one_frame, wrapped
from faults import no_tlast, plant


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    return generate(Design(matrix("kasami:m=4")), tmp_path_factory.mktemp("report") / "core").folder


@pytest.fixture
def page(cli, monkeypatch, generated):
    """Gives the datasheet of `core`, which starts as a copy of one generated core."""
    monkeypatch.setattr("circsense_hw.datasheet.theory._MOST_TRIALS", 5)
    monkeypatch.setattr("circsense.stimulus.recording.DEFAULT_CLOCKS", 500)
    shutil.copytree(generated, "core")

    def render(flags=""):
        assert cli(f"report core {flags}").status == 0
        return Path("core/report.html").read_text(encoding="utf-8")

    return render


def test_the_page_is_whole_in_itself(page):
    html = page()
    assert all(
        link.startswith("data:") for link in re.findall(r'(?:src|srcset|href)="([^"]*)"', html)
    )
    assert html.count("<img") == 2 and "<script" not in html
    assert all(text in html for text in ("5/15", "m_axis_tlast", "<svg", "Bernoulli", ">y14<"))


@pytest.mark.slow
def test_results_are_shown_only_for_the_verilog_they_were_run_on(cli, page):
    assert "PASS" not in page()
    cli("check core --sim amaranth")
    luts = json.loads(cli("synth core --target gowin --json").out)["luts"]
    assert re.search(rf"(?s)gowin</td><td>{luts}<.*PASS.*amaranth", page())
    cli("generate kasami:m=4 -o core --input-bits 11")
    assert not re.search("PASS|gowin", page())
    cli("check core --sim amaranth")
    with Path("core/sampler.v").open("a") as verilog:
        verilog.write("// edited\n")
    html = page()
    assert "PASS" not in html and "has changed" in html


def test_stored_text_stays_text_and_a_damaged_result_is_passed_over(cli, page):
    cli("check core --sim amaranth")
    path = Path("core/results/check-amaranth.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"detail": "<script>"}))
    Path("core/results/synth-x.json").write_text("{")
    assert "&lt;script&gt;" in page()


def test_a_later_pass_does_not_erase_a_failure(cli, page, monkeypatch):
    with monkeypatch.context() as patch:
        plant(patch, no_tlast)
        assert "m_axis_tlast" in cli("check core --sim amaranth").out
    assert cli("check core --sim amaranth").status == 0
    assert re.findall("PASS|FAIL", page()) == ["FAIL", "PASS"]


def test_the_users_own_report_is_not_overwritten(cli, page):
    Path("core/report.html").write_text("mine")
    ran = cli("report core")
    assert ran.status == 2 and "was not written by circsense" in ran.err
    assert Path("core/report.html").read_text() == "mine"


def test_answers_come_first_and_theory_last_where_it_applies(page):
    html = page()
    order = ["Bits", "Shortest sample period", "Block diagram", "Ports", "<h2>Theory", "coherence"]
    assert sorted(order, key=html.index) == order
    assert f"{64 * 12 / (15 * 18):.2f}× fewer" in html
    assert "does not apply" not in html and "vacuous" not in html
    assert "sparsity always recovered" in html


@pytest.mark.parametrize("narrowing", ["--output-bits 8", "--output-bits 8 --adaptive"])
@pytest.mark.slow
def test_no_exact_recovery_is_promised_of_narrowed_words(cli, page, narrowing):
    cli(f"generate kasami:m=4 -o core {narrowing}")
    html = page()
    assert "always recovered" not in html and "Bernoulli" not in html and "narrows" in html


@pytest.mark.slow
def test_the_block_diagram_has_the_stages_of_this_core(cli, page):
    def stages():
        return re.findall(r'class="stage[^>]*><b>([^<:]*)', page())

    assert stages() == ["Engine"]
    options = "--scramble --output-bits 8 --adaptive --packets --channels 2 --sample-period 9"
    cli(f"generate cyclic-devore:p=5,r=2 -o core --arch serial {options}")
    assert stages() == ["FIFO", "Level", "Scramble", "Engine", "Narrow", "Packets"]


def test_a_polyphase_core_with_lanes_has_its_own_engine_and_rate(cli, page):
    cli("generate cyclic-devore:p=5,r=2 -o core --lanes 4 --sample-period 10 --output-bits 8")
    html = page()
    assert re.search(r"Engine: polyphase.*two-stage filter.*4 lanes", html)
    assert re.search(r">20 MS/s<.*a transfer every 10 clocks", html)


def test_only_a_proof_that_names_its_file_counts_as_one(page):
    stored = StoredDesign.load("core")
    checks = {"formal-a": {"file": "core/sampler.v"}, "formal-b": {}, "icarus": {"file": "v"}}
    for name, file in checks.items():
        result = {"name": name, "passed": True, "detail": "", **file}
        results.save(stored, f"check-{name}", results.fingerprint(stored), result)
    assert report("core").proved == ("formal-a",)


def store_proofs(**records):
    stored = StoredDesign.load("core")
    for claim, keys in records.items():
        result = {"name": f"formal-{claim}", "passed": True, "detail": "", "file": "v", **keys}
        results.save(stored, f"check-formal-{claim}", results.fingerprint(stored), result)


def test_only_claims_proved_for_every_schedule_are_said_to_be(page):
    store_proofs(product={}, hold={})  # as the first release stored them
    html = page()
    assert (
        "every schedule of stalls and resets: hold; only under the schedules that were run: product"
        in html
    )
    assert "for every input<" in html
    store_proofs(
        product={"schedules": "all", "assumptions": ["<no-gaps>"]},
        narrowing={"schedules": "sampled", "assumptions": []},
    )
    html = page()
    assert "resets: hold and product; only under the schedules that were run: narrowing" in html
    assert "for every input and schedule<" in html and html.count("assuming &lt;no-gaps&gt;") == 2


def test_the_rate_and_the_baud_rate_are_those_of_this_clock_and_sample_period(cli, page):
    options = "--output-bits 7 --adaptive --packets --channels 2 --sample-period 1000"
    cli(f"generate kasami:m=4 -o core --clock-mhz 12 {options}")
    html = page()
    assert re.search(r"Rate</dt><dd><b[^>]*>12 kS/s<.* 6 kS/s on each channel", html)
    # A frame of 64 samples is 5 + 14 + 3 bytes, and a byte is 10 bits on the wire.
    needed = 12000 / 64 * 22 * 10
    baud = int(re.search(r">([\d,]+) baud<", html)[1].replace(",", ""))
    assert needed <= baud < 1.01 * needed and "a UART at 57600 baud" in html
    fields = re.findall(r"<tr><td>(\w+)</td><td>(byte[^<]*)</td><td>(\d+)<", html)
    assert fields == [
        ("Mark", "byte 0", "8"),
        ("Channel", "byte 1", "1"),
        ("Sequence", "byte 1, bit 1", "13"),
        ("Shift", "byte 2, bit 6", "6"),
        ("Level", "byte 3, bit 4", "12"),
        ("Words", "byte 5", "105"),
        ("Padding", "byte 18, bit 1", "7"),
        ("CRC", "byte 19", "24"),
    ]
    assert "sampler sampler_0 (" in html and ".m_axis_tlast(m_axis_tlast)" in html


def test_a_signal_that_a_simpler_method_suits_better_is_said_to(cli, page):
    noise = np.random.default_rng(0).integers(-2000, 2000, 256)
    np.savetxt("noise.csv", noise, "%d")
    html = page("--input noise.csv --basis smooth")
    assert "A simpler method wins on this signal" in html
    assert re.findall(r"<tr><td>(requantise|decimate|rice)<", html) == [
        "requantise",
        "decimate",
        "rice",
    ]


def test_the_channels_have_the_names_that_the_file_gives_them(cli, page):
    cli("generate kasami:m=4 -o core --channels 2 --scramble")
    waves = np.round(500 * np.sin(np.outer(range(128), [0.3, 1.1])))
    np.savetxt("leads.csv", waves, "%d", ",", header="MLII,$V<5>_$", comments="")
    assert "(MLII, $V&lt;5&gt;_$)" in page("--input leads.csv --basis tones")


def test_a_signal_is_shown_before_and_after_with_its_true_error(page):
    spikes = np.zeros((3, 64), int)
    spikes[:, 9] = 700, -300, 5
    np.save("spikes.npy", spikes.ravel())
    exact = report("core", input="spikes.npy")
    assert (exact.basis, exact.prdn) == ("identity", 0)
    html = exact.path.read_text(encoding="utf-8")
    assert "before and after" in html and "simpler method wins" not in html
    with pytest.warns(UserWarning, match="not scrambled|estimated error"):
        assert report("core", input="spikes.npy", basis="smooth").prdn > 10


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--scale 2", "--input"),
        ("--input no.csv", "not exist"),
        ("--input x.csv -o x.csv", "input"),
    ],
)
def test_bad_input_writes_nothing(cli, page, flags, message):
    Path("x.csv").write_text("1\n2\n")
    ran = cli(f"report core {flags}")
    assert ran.status == 2 and message in ran.err
    assert not Path("core/report.html").exists() and Path("x.csv").read_text() == "1\n2\n"


def test_a_model_without_a_core_has_a_page_in_which_its_path_is_text(cli):
    np.save("<script>.npy", np.arange(12).reshape(2, 6))
    generate(Design(matrix("<script>.npy")), "core")
    html = report("core").path.read_text(encoding="utf-8")
    assert "model alone" in html and "&lt;script&gt;.npy" in html
    assert "<script" not in html and "Latency" not in html


def test_a_released_ring_is_not_said_to_hold_its_input_in_reset(page, root):
    folder = root / "tests/fixtures/format-1-folders/ring"
    html = report(folder, "old.html").path.read_text(encoding="utf-8")
    assert "may be high during a reset" in html and "low during a reset" not in html


@pytest.mark.parametrize("spec", ["kasami:m=4", "cyclic-devore:p=5,r=2", "pn:m=2,rows=1"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"channels": 3},
        {"output_bits": 5, "adaptive": True, "packets": True},
        {"sample_period": 99},
    ],
)
def test_the_diagram_shows_both_ends_of_both_streams_and_the_latency(spec, options):
    phi = matrix(spec)
    for arch in set(suitable(phi)) - ({"ring"} if "channels" in options else set()):
        design = Design(phi, arch=arch, **options)
        lines = wrapped(one_frame(design), 6)
        assert all(sum(len(span.values) for span in line) <= 6 for line in lines)
        clocks = {
            span.start + k: ports
            for line in lines
            for span in line
            for k, ports in enumerate(span.values)
        }
        last = max(k for k, ports in clocks.items() if ports["s_axis_tvalid"])
        offered = [k for k, ports in clocks.items() if ports["m_axis_tvalid"]]
        assert clocks[last]["s_axis_tdata"] == f"x{phi.columns - 1}"
        assert offered[0] - last == design.latency and len(clocks) < 30
        assert clocks[offered[-1]]["m_axis_tlast"]
        assert clocks[offered[-1]]["m_axis_tid"] == str(design.channels - 1)
