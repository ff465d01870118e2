"""For mutation.py: small cores with one planted fault each, and a bench that simulates them."""

import json
import re
from functools import cache, partial
from typing import NamedTuple

from circsense import Design, matrix
from circsense.design.ports import ports, reset_name
from circsense.stimulus import recording
from circsense.stimulus.vectors import OUTPUTS, steps
from circsense_hw import to_verilog
from circsense_hw.toolchain import tools
from circsense_sim.interface.framing import Framing
from circsense_sim.interface.harness import TOP, Harness
from circsense_sim.proofs.dut import Dut
from circsense_sim.proofs.netlist.reader import PASSES
from circsense_sim.proofs.product.proof import Proof
from circsense_sim.proofs.product.timing_rule import timed_replay
from circsense_sim.rtl.sources import Rtl

ROUNDED = {"output_bits": 5, "output_shift": 2}
ADAPTIVE = {"output_bits": 4, "adaptive": True}
DEVORE, TERNARY = "cyclic-devore:p=3,r=2", "ternary-hadamard:q=2,r=1"
# Each core has a group (its row of the table), an architecture, a spec, columns, whether it is
# scrambled, and options. All are small enough for the model checker.
CORES = [
    ("ring", "ring", "gold:m=3", 20, True, ROUNDED),
    ("ring", "ring", DEVORE, None, False, {}),
    ("walsh", "walsh", "gold:m=3", 20, True, ROUNDED),
    ("walsh", "walsh", "gold:m=3", 16, False, {"input_signed": False}),
    ("banked", "banked", DEVORE, None, True, {}),
    ("banked", "banked", TERNARY, None, False, {"reset": "low"}),
    ("serial", "serial", "gold:m=3", 20, False, {}),
    ("serial", "serial", DEVORE, None, True, ROUNDED),
    ("adaptive", "ring", "pn:m=3,rows=4", None, True, ADAPTIVE),
    ("adaptive", "serial", TERNARY, None, True, {**ADAPTIVE, "channels": 2}),
    ("packets", "serial", "pn:m=3,rows=3", None, False, {**ROUNDED, "packets": True}),
    ("packets", "banked", TERNARY, None, False, {**ADAPTIVE, "packets": True, "channels": 3}),
    ("channels", "banked", DEVORE, None, False, {"channels": 3}),
    ("channels", "walsh", "gold:m=3", 16, False, {"channels": 2}),
    ("lanes", "walsh", "gold:m=3", 16, True, {"lanes": 2}),
    ("lanes", "walsh", "gold:m=3", 32, False, {"lanes": 4, "channels": 2}),
    ("FIFO", "banked", DEVORE, None, False, {"sample_period": 2}),
    ("FIFO", "serial", TERNARY, None, True, {"sample_period": 5}),
    ("polyphase", "polyphase", DEVORE, 11, True, {}),
    ("polyphase", "polyphase", DEVORE, None, False, {"lanes": 2}),
]
LOAD = "read_verilog core.v; prep -flatten -top sampler; opt -full -nodffe -nosdff -keepdc"

# It prints "port" at the first clock that `check` would fail, and stops with "word" at a transfer
# that is wrong, missing or extra.
_BENCH = """module bench;
  reg clk = 0, failed = 0;
  reg [{row_bits} - 1:0] rows [0:{rows}];
  reg [8 * 16 - 1:0] file;
  reg [31:0] left;
  reg [{beat_bits} - 1:0] beat;
  reg reset, ready, valid;
  {declarations}
  wire [{beat_bits} - 1:0] seen = {{{beat}}};
  wire {reset} = {polarity}reset;
  sampler dut({connections});
  integer k;
  initial begin
    if ($value$plusargs("file=%s", file)) $readmemh(file, rows);
    for (k = 0; rows[k] !== 'bx; k = k + 1) begin
      {{left, reset, s_axis_tvalid, s_axis_tdata, m_axis_tready, ready, valid, beat}} = rows[k];
      repeat (left) begin
        #1 if (m_axis_tvalid !== valid || (valid ? seen !== beat : ^seen === 1'bx)
               || s_axis_tready !== ready) begin
          if (!failed) $display("port");
          failed = 1;
          if (m_axis_tready && (m_axis_tvalid !== valid || valid && seen !== beat)) begin
            $display("word");
            $finish;
          end
        end
        clk = 1;
        #1 clk = 0;
      end
    end
    $display("end");
  end
endmodule"""


class Mutant(NamedTuple):
    fault: str
    verilog: str
    netlist: dict


@cache
def core(index, clocks=None):
    """Return a core's design, the stimulus of `check`, and the baseline: three random frames."""
    _, arch, spec, columns, scramble, options = CORES[index]
    design = Design(matrix(spec, columns, scramble), arch=arch, input_bits=4, **options)
    return design, recording.build(design, clocks=clocks), recording.record(design, _three_frames)


def _three_frames(driver):
    yield from driver.power_up()
    yield from driver.send(3)
    yield from driver.drain()


def harness_of(design, path):
    return Harness.of(Rtl(path, top="sampler"), Framing.of(design))


def mutants(design, count, seed, *, control_only=False):
    """Return the core as Yosys writes it, and then `count` copies with one fault each.

    With `control_only`, the faults are in cells that no sample can reach.
    """
    with tools.workspace() as folder:
        (folder / "core.v").write_text(to_verilog(design))
        # No synchronous model can hold a fault on a clock, and Yosys none on a read port's reset.
        cells = "c:* w:s_axis_tdata %co* %d" if control_only else ""
        listing = f"mutate -list {2 * count + 8} -seed {seed} -o faults.ys {cells}"
        tools.yosys(f"{LOAD}; {listing}; write_json good.json", folder)
        good = json.loads((folder / "good.json").read_text())["modules"]["sampler"]
        listed = (folder / "faults.ys").read_text().splitlines()
        faults = [
            "",
            *[line for line in listed if not re.search("(CLK|RD_[AS]RST) -portbit", line)][:count],
        ]
        harness = harness_of(design, folder / "core.v")
        (folder / "harness.v").write_text(harness.verilog(harness.rtl.stage(folder)))
        script = [LOAD, "design -save good"]
        for k, fault in enumerate(faults):
            script += ["design -load good", fault, _initial_value(good, fault)]
            script.append(f"write_verilog -noattr {k}.v")
            # The prover reads the same text as the simulator.
            script += ["design -reset", f"read_verilog {k}.v harness.v; hierarchy -top {TOP}"]
            script += [PASSES, f"write_json {k}.json"]
        tools.yosys("\n".join(script), folder)
        return [
            Mutant(
                fault.partition(" -src")[0],
                (folder / f"{k}.v").read_text(),
                json.loads((folder / f"{k}.json").read_text())["modules"][TOP],
            )
            for k, fault in enumerate(faults)
        ]


def _initial_value(netlist, fault):
    """Return a command that restores the initial value of a register whose output is faulty.

    Yosys's `mutate` drops that value, which would be a second fault.
    """
    if not (output := re.search(r"-cell (\S+) -port Q -portbit (\d+)", fault)):
        return ""
    net = netlist["cells"][output[1]]["connections"]["Q"][int(output[2])]
    for wire in netlist["netnames"].values():
        if net in wire["bits"] and "init" in wire["attributes"]:
            value = wire["attributes"]["init"][::-1][wire["bits"].index(net)]
            return f"setattr -set init 1'b{value} t:$dff %co:+[Q] w:$auto$mutate* %i"
    return ""


class Replayer:
    """Simulates mutants in Icarus with a plain Verilog bench, which is far quicker than cocotb."""

    def __init__(self, design, stimuli, folder):
        self._folder, self._count = folder, len(stimuli)
        widths, reset = {port.name: port.width for port in ports(design)}, reset_name(design)
        beat = [name for name in OUTPUTS[2:] if name in widths]
        flags = ["s_axis_tvalid", "s_axis_tdata", "m_axis_tready", *OUTPUTS[:2]]
        fields = {"clocks": 32, "reset": 1} | {name: widths[name] for name in [*flags, *beat]}
        for k, vectors in enumerate(stimuli):
            rows = (_packed(step, fields) for step in steps(vectors.table))
            (folder / f"{k}.hex").write_text("".join(f"{row:x}\n" for row in rows))
        kinds = {"input": "reg", "output": "wire"}
        declared = [port for port in ports(design) if port.name not in ("clk", reset)]
        bench = _BENCH.format(
            row_bits=sum(fields.values()),
            rows=max(len(vectors.table) for vectors in stimuli),
            beat_bits=sum(widths[name] for name in beat),
            beat=", ".join(beat),
            declarations=" ".join(f"{kinds[p.direction]} {p.bits} {p.name};" for p in declared),
            reset=reset,
            polarity="!" if reset == "rst_n" else "",
            connections=", ".join(f".{name}({name})" for name in widths),
        )
        (folder / "bench.v").write_text(bench)

    def verdicts(self, mutant):
        """Return a verdict for each stimulus.

        It is "word" if a transfer is wrong, "port" if a port is wrong at some other time, or None.
        """
        (self._folder / "mutant.v").write_text(mutant.verilog)
        status, log = tools.run(["iverilog", "-g2005", "bench.v", "mutant.v"], self._folder)
        assert status == 0, log
        found = []
        for k in range(self._count):
            said = tools.run(["vvp", "-n", "a.out", f"+file={k}.hex"], self._folder)[1].split()
            assert "word" in said or "end" in said, said
            found.append(next((kind for kind in ("word", "port") if kind in said), None))
        return found

    def is_proved(self, design, vectors, mutant):
        (self._folder / "mutant.v").write_text(mutant.verilog)
        dut = Dut(harness_of(design, self._folder / "mutant.v"), mutant.netlist)
        return Proof(design, dut, partial(timed_replay, vectors), patience=10_000).failure is None


def _packed(step, fields):
    row = 0
    for name, width in fields.items():
        row = row << width | getattr(step, name) % (1 << width)
    return row
