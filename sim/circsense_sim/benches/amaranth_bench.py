"""Replays vectors on the Amaranth source, in Amaranth's simulator."""

from contextlib import nullcontext
from pathlib import Path

from amaranth import ClockDomain, Const, Module
from amaranth.sim import Simulator, SimulatorContext

from circsense import Design
from circsense.common.progress import counting
from circsense.design.ports import reset_name
from circsense.stimulus.vectors import INPUTS, OUTPUTS, Mismatch, Replay, Seen, Vectors, steps
from circsense_hw.gateware.top import Top


def replay(design: Design, vectors: Vectors, waves: Path | None = None) -> Replay:
    m = Module()
    m.domains.bench = bench = ClockDomain(reset_less=True)
    m.submodules[design.name] = top = Top(design)
    m.d.comb += top.clk.eq(bench.clk)
    inputs = [getattr(top, name) for name in (reset_name(design), *INPUTS)]
    outputs = [getattr(top, name, Const(0)) for name in OUTPUTS]
    outputs[2] = outputs[2].as_signed()
    mismatches, words = [], []

    async def run(ctx: SimulatorContext) -> None:
        edge = ctx.tick("bench").sample(*outputs)
        clock, driven = 0, [-1] * len(inputs)
        for index, step in enumerate(steps(vectors.table)):
            values = [step.reset ^ (design.reset == "low"), *step[2:5]]
            for port, value, before in zip(inputs, values, driven, strict=True):
                if value != before:
                    ctx.set(port, value)
            driven = values
            for _ in range(step.clocks):
                seen: Seen = list(await edge)[2:]
                if step.wrong_port(seen) is not None:
                    mismatches.append(Mismatch(index, clock, seen))
                    return
                clock += 1
            if step.takes_word:
                words.append(int(seen[2]))
            advance(step.clocks)

    simulator = Simulator(m)
    simulator.add_clock(10e-9, domain="bench")
    simulator.add_testbench(run)
    with (
        simulator.write_vcd(str(waves)) if waves else nullcontext(),
        counting(vectors.clocks, "clocks") as advance,
    ):
        simulator.run()
    return Replay(mismatches[0] if mismatches else None, words)
