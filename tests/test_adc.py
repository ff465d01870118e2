"""The recipes of docs/adc.md, in simulation. The expected words come from a dense product."""

import re
import textwrap
from pathlib import Path

import numpy as np
import pytest
from amaranth import Module, Signal, signed
from amaranth.lib import wiring

import adc_bench
import reference
from adc_bench import paced, simulate
from burst import BurstBuffer
from circsense import Design, matrix
from circsense.files import read_measurements
from circsense_hw import Sampler, generate
from clock_crossing import ClockCrossing
from overrun import OverrunGuard

SEQUENCE = 2 * reference.lfsr(0x13, 15, 15) - 1
PHI = np.array([np.roll(SEQUENCE, j) for j in range(15)]).T[:4]


def make_design(**options):
    return Design(matrix("pn:m=4,rows=4"), packets=True, **options)


def make_signal(frames, channels):
    return np.random.default_rng(0).integers(-2048, 2048, (frames, 15, channels))


def words_of(signal):
    """One row for each frame of each channel."""
    return (signal.transpose(0, 2, 1) @ PHI.T).reshape(-1, 4).tolist()


@pytest.fixture
def decode(tmp_path):
    def decode(data, design):
        (tmp_path / "uart.bin").write_bytes(data)
        return read_measurements(tmp_path / "uart.bin", design).tolist()

    return decode


class Unguarded(wiring.Elaboratable):
    """An ADC wired straight to a sampler, which is what the recipes improve on."""

    def __init__(self, design):
        self.sampler = Sampler(design)
        self.sample, self.strobe, self.overrun = Signal(signed(12)), Signal(), Signal()
        self.o = self.sampler.o

    def elaborate(self, platform):
        m = Module()
        m.submodules.sampler = sampler = self.sampler
        m.d.comb += [sampler.i.payload.eq(self.sample), sampler.i.valid.eq(self.strobe)]
        m.d.sync += self.overrun.eq(self.strobe & ~sampler.i.ready)
        return m


@pytest.mark.parametrize(("adc_period", "adc_clocks"), [(2.37, 1), (0.31, 7)])
def test_samples_cross_from_a_slower_or_a_faster_clock(decode, adc_period, adc_clocks):
    design, signal = make_design(sample_period=2), make_signal(5, 1)
    received = simulate(ClockCrossing(design), paced(signal, adc_clocks), adc_period=adc_period)
    assert decode(received.data, design) == words_of(signal)
    assert not received.overrun


def test_an_adc_that_outruns_the_sampler_raises_the_flag():
    recipe = ClockCrossing(make_design(sample_period=2))
    assert simulate(recipe, paced(make_signal(5, 1), 1), adc_period=0.5).overrun


def test_a_burst_needs_the_buffer_and_then_only_the_mean_rate(decode):
    design, signal = make_design(arch="serial", channels=4, sample_period=7), make_signal(3, 4)
    bursts = paced(signal, 4 * 7, burst=4)
    received = simulate(BurstBuffer(design), bursts)
    assert decode(received.data, design) == words_of(signal)
    assert not received.overrun


def test_without_the_buffer_a_burst_overruns_a_core_that_has_no_fifo():
    design, signal = make_design(arch="serial", channels=4, sample_period=30), make_signal(1, 4)
    assert simulate(Unguarded(design), paced(signal[:, :2], 4 * 30, burst=4)).overrun


@pytest.mark.filterwarnings("error::UserWarning")
def test_without_the_guard_a_dropped_sample_swaps_the_channels_and_nothing_shows_it(decode):
    design = make_design(channels=2, sample_period=8)
    signal = np.zeros((9, 15, 2), int) + np.array([100, -7])
    for end in range(900, 1500, 8):  # the shortest stall that overruns drops just one sample
        received = simulate(Unguarded(design), paced(signal, 8), stalled=range(100, end))
        if received.overrun:
            break
    rows, (first, second) = decode(received.data, design), words_of(signal)[:2]
    assert rows[:2] == [first, second] and rows[-2:] == [second, first]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("arch", "start"), [("walsh", 500), ("serial", 517)])
def test_after_an_overrun_every_packet_is_a_true_frame_of_its_own_channel(decode, arch, start):
    design, signal = make_design(arch=arch, channels=2, sample_period=8), make_signal(10, 2)
    received = simulate(OverrunGuard(design), paced(signal, 8), stalled=range(start, 1800))
    with pytest.warns(UserWarning, match="restarts 1 time"):
        rows = decode(received.data, design)
    expected = words_of(signal)
    places = [(k, expected.index(row)) for k, row in enumerate(rows) if None not in row]
    assert received.overrun and all(k % 2 == place % 2 for k, place in places)
    assert rows[:2] == expected[:2] and rows[-4:] == expected[-4:] and len(rows) < len(expected)


def test_recover_reports_the_overrun_as_the_manual_shows(cli, root):
    adc_bench.main(Path("build/adc"))
    ran = cli("recover build/adc/core build/adc/uart.bin -o x.csv")
    page = (root / "docs/adc.md").read_text()
    shown = re.findall(r"(?m)^circsense: warning: .*", page)
    assert shown and shown == ran.err.splitlines()
    x = np.loadtxt("x.csv", delimiter=",").reshape(-1, 64, 2).round()
    assert x[:, 10, 0].tolist() == (-x[:, 40, 1]).tolist() == [100, 200, 500, 600, 700, 800]


LITEX_BENCH = """
module bench;
    reg clk = 0, rst = 1;
    reg [15:0] samples [0:29];
    integer taken = 0, k;
    reg [7:0] received;
    wire ready, tx;
    top top(.sys_clk(clk), .sys_rst(rst), .data(samples[taken]), .valid(!rst && taken < 30),
            .ready(ready), .tx(tx));
    always #1 clk = !clk;
    always @(posedge clk) if (!rst && ready && taken < 30) taken <= taken + 1;
    always @(negedge tx) if (!rst) begin
        #8 for (k = 0; k < 8; k = k + 1) #16 received[k] = tx;
        #16 $display("%h", received);
    end
    initial begin $readmemh("samples.hex", samples); #20 rst = 0; #8000 $finish; end
endmodule
"""


def test_a_core_in_a_litex_design_sends_its_packets_through_litexs_uart(
    decode, icarus, shell, tmp_path
):
    import migen
    from litex.build.generic_platform import GenericPlatform
    from litex.soc.cores.uart import RS232PHYTX
    from migen.fhdl.verilog import convert

    from litex_core import LiteXSampler

    design, signal, platform = make_design(), make_signal(2, 1), GenericPlatform("", [])
    generate(design, tmp_path / "core")
    top, pads = migen.Module(), migen.Record([("tx", 1)])
    top.submodules.sampler = sampler = LiteXSampler(platform, tmp_path / "core")
    top.submodules.uart = uart = RS232PHYTX(pads, tuning_word=2**32 // 8)
    top.comb += sampler.source.connect(uart.sink)
    sink = sampler.sink
    ports = {"data": sink.data, "valid": sink.valid, "ready": sink.ready, "tx": pads.tx}
    for name, port in ports.items():
        port.name_override = name
    (tmp_path / "top.v").write_text(str(convert(top, set(ports.values()))))
    (tmp_path / "bench.v").write_text(LITEX_BENCH)
    np.savetxt(tmp_path / "samples.hex", signal.ravel() % 4096, "%04x")
    sources = [source[0] for source in platform.sources]
    assert shell("iverilog", "-o", "bench", "bench.v", "top.v", *sources)[0] == 0
    _, printed = shell("vvp", "-n", "bench")
    sent = bytes.fromhex("".join(re.findall(r"(?m)^[0-9a-f]{2}$", printed)))
    assert decode(sent, design) == words_of(signal)


def test_the_manuals_snippets_are_the_recipes_own_lines(root):
    snippets = re.findall(r"(?ms)^```py\n(.*?)^```", (root / "docs/adc.md").read_text())
    sources = "".join(path.read_text() for path in (root / "examples/adc").glob("*.py"))
    assert len(snippets) == 4
    assert [code for code in snippets if textwrap.indent(code, " " * 8) not in sources] == []
