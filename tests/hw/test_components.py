"""The Amaranth components on their own, against definitions that share no code with the model."""

import random

import numpy as np
import pytest
from amaranth import signed, unsigned
from amaranth.sim import Simulator
from scipy.linalg import hadamard

import reference
from circsense import Design, matrix
from circsense_hw import HadamardTransform, Sampler
from circsense_hw.gateware.parts.counter import Counter
from circsense_hw.gateware.parts.lfsr import Rotation


def simulate(component, *benches):
    simulator = Simulator(component)
    simulator.add_clock(1e-6)
    for bench in benches:
        simulator.add_testbench(bench)
    simulator.run()


@pytest.mark.parametrize("length", [*range(1, 10), 16, 22])
def test_a_counter_counts_its_steps_and_flags_its_last_state(length):
    dut, rng = Counter(length), random.Random(length)

    async def bench(ctx):
        count = 0
        for _ in range(100):
            assert (ctx.get(dut.value), ctx.get(dut.last)) == (count, count == length - 1)
            step = rng.random() < 0.7
            ctx.set(dut.step, step)
            await ctx.tick()
            count = (count + step) % length

    simulate(dut, bench)


@pytest.mark.parametrize("poly", [0x7, 0x13, 0x19, 0x25])
def test_a_rotations_address_is_the_start_of_the_rotated_sequence(poly):
    m = poly.bit_length() - 1
    u = reference.lfsr(poly, 2**m - 1, 2**m - 1)
    expected = [int(np.roll(u, s)[:m] @ 2 ** np.arange(m)) for s in range(len(u))]
    dut = Rotation(poly)

    async def bench(ctx):
        ctx.set(dut.step, 1)
        for address in [*expected, 0] * 2:
            assert ctx.get(dut.address) == address
            await ctx.tick()

    simulate(dut, bench)


@pytest.mark.parametrize(
    ("shape", "order"), [(signed(1), 1), (signed(8), 3), (unsigned(5), 4), (signed(12), 6)]
)
def test_the_transform_is_scipys_hadamard_matrix_whatever_the_gaps(shape, order):
    size, dut = 2**order, HadamardTransform(shape, order=order)
    low = -(2 ** (shape.width - 1)) if shape.signed else 0
    blocks = np.random.default_rng(order).integers(low, low + 2**shape.width, (6, size))
    blocks[0], blocks[1] = low, np.where(hadamard(size)[-1] > 0, low + 2**shape.width - 1, low)
    words = []
    for block, gap in zip(blocks.tolist(), [0, 0, 1, 3, size + 5, 3 * size + 9], strict=True):
        words += block + [None] * gap
    seen = {}

    async def bench(ctx):
        for clock, word in enumerate(words):
            ctx.set(dut.i.valid, word is not None)
            ctx.set(dut.i.payload, word or 0)
            if ctx.get(dut.o.valid):
                seen[clock] = ctx.get(dut.o.payload)
            await ctx.tick()

    simulate(dut, bench)
    assert list(seen.values()) == (blocks @ hadamard(size)).ravel().tolist()
    assert list(seen) == [k + dut.latency for k, word in enumerate(words) if word is not None]


@pytest.mark.parametrize("arch", ["ring", "walsh", "banked", "serial"])
def test_a_sampler_multiplies_by_the_papers_matrix_on_amaranth_streams(arch):
    spec, phi = ("gold:m=3", reference.code(0xB, 0xD, 18))
    if arch == "banked":
        spec, phi = ("cyclic-devore:p=3,r=2", reference.cyclic_devore(3, 2))
    dut = Sampler(Design(matrix(spec, 18, scramble=True), arch=arch))
    frames = np.random.default_rng(0).integers(-2048, 2048, (3, 18))
    words = []

    async def source(ctx):
        ctx.set(dut.i.valid, 1)
        for sample in frames.ravel().tolist():
            ctx.set(dut.i.payload, sample)
            await ctx.tick().until(dut.i.ready)
        ctx.set(dut.i.valid, 0)

    async def sink(ctx):
        ctx.set(dut.o.ready, 1)
        async for *_, valid, word in ctx.tick().sample(dut.o.valid, dut.o.payload):
            words.extend([(word.data, word.last)] * valid)
            if next(clocks) == 800:
                return

    clocks = iter(range(801))
    simulate(dut, source, sink)
    expected = frames * reference.scramble(18) @ phi.T
    assert words == [(y, t == len(phi) - 1) for row in expected.tolist() for t, y in enumerate(row)]
