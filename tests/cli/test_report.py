"""`circsense report`."""

import json
import re
from pathlib import Path

import pytest

from circsense import Design, matrix
from circsense.design.architectures import suitable
from circsense_hw.datasheet.waveform import SIGNALS, one_frame
from faults import no_tlast, plant


@pytest.fixture
def page(cli, monkeypatch):
    monkeypatch.setattr("circsense_hw.datasheet.page._MOST_TRIALS", 5)
    monkeypatch.setattr("circsense.stimulus.scenes.DEFAULT_CLOCKS", 500)
    cli("generate kasami:m=4 -o core")

    def render():
        assert cli("report core").status == 0
        return Path("core/report.html").read_text(encoding="utf-8")

    return render


def test_the_page_is_whole_in_itself(page):
    html = page()
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)"', html))
    assert html.count("<img") == 2 and "<script" not in html
    assert all(text in html for text in ("5/15", "m_axis_tlast", "<svg", "Bernoulli", ">y14<"))


def test_results_are_shown_only_for_the_verilog_they_were_run_on(cli, page):
    assert "PASS" not in page()
    cli("check core --sim amaranth")
    luts = json.loads(cli("synth core --target gowin --json").out)["luts"]
    assert re.search(rf"(?s)PASS.*amaranth.*gowin</td><td>{luts}<", page())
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
        assert cli("check core --sim amaranth").status == 1
    assert cli("check core --sim amaranth").status == 0
    assert re.findall("PASS|FAIL", page()) == ["FAIL", "PASS"]


def test_the_users_own_report_is_not_overwritten(cli, page):
    Path("core/report.html").write_text("mine")
    assert cli("report core").status == 2
    assert Path("core/report.html").read_text() == "mine"


@pytest.mark.parametrize("spec", ["kasami:m=4", "cyclic-devore:p=5,r=2", "pn:m=2,rows=1"])
def test_the_diagram_shows_the_latency(spec):
    phi = matrix(spec)
    for design in (Design(phi, arch=arch) for arch in suitable(phi)):
        clocks = {
            stretch.start + k: dict(zip(SIGNALS, values, strict=True))
            for stretch in one_frame(design)
            for k, values in enumerate(stretch.values)
        }
        last = max(k for k, ports in clocks.items() if ports["s_axis_tvalid"])
        first = min(k for k, ports in clocks.items() if ports["m_axis_tvalid"])
        assert clocks[last]["s_axis_tdata"] == f"x{phi.columns - 1}"
        assert first - last == design.latency and len(clocks) < 20
