"""The Amaranth components on their own, against definitions that share no code with the model."""

import random

import numpy as np
import pytest
from amaranth import Cat, signed, unsigned
from amaranth.sim import Simulator
from scipy.linalg import hadamard

import reference
from circsense_hw import HadamardTransform
from circsense_hw.gateware.parts.counter import Counter
from circsense_hw.gateware.parts.lfsr import Rotation
from circsense_hw.gateware.parts.parallel_hadamard import ParallelHadamard
from circsense_hw.gateware.parts.shuffle import Shuffle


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


def test_a_counter_goes_back_to_its_restart_value():
    dut = Counter(8, restart=5)

    async def bench(ctx):
        ctx.set(dut.step, 1)
        for count in [*range(8), 5, 6, 7, 5]:
            assert (ctx.get(dut.value), ctx.get(dut.last)) == (count, count == 7)
            await ctx.tick()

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


@pytest.mark.parametrize(("order", "lanes"), [(1, 2), (3, 8), (4, 2), (7, 4)])
def test_the_parallel_transform_is_scipys_hadamard_matrix_in_its_own_order(order, lanes):
    size, dut = 2**order, ParallelHadamard(signed(6), order=order, lanes=lanes)
    blocks = np.random.default_rng(order).integers(-32, 32, (4, size))
    blocks[0] = -32
    clocks = []
    for block, gap in zip(blocks, [0, 1, 5, 3 * size], strict=True):
        clocks += block.reshape(-1, lanes).tolist() + [None] * gap
    seen = []

    async def bench(ctx):
        for words in clocks:
            ctx.set(dut.i_valid, words is not None)
            for port, word in zip(dut.i, words or [7] * lanes, strict=True):
                ctx.set(port, word)
            if ctx.get(dut.o_valid):
                seen.extend(map(ctx.get, dut.o))
            await ctx.tick()

    simulate(dut, bench)
    bins = [dut.bin_at(place) for place in range(size)]
    assert sorted(bins) == list(range(size))
    assert seen == (blocks @ hadamard(size))[:, bins].ravel().tolist()


@pytest.mark.parametrize(("steps", "lanes"), [(1, 2), (3, 4), (8, 8), (2, 16)])
def test_a_shuffle_makes_any_permutation_whatever_the_gaps(steps, lanes):
    rng, size = np.random.default_rng(lanes), steps * lanes
    places, blocks = rng.permutation(size), rng.integers(256, size=(6, size), dtype=np.uint8)
    dut, seen = Shuffle(8, lanes, places.tolist()), bytearray()
    clocks = []
    for k, words in enumerate(blocks.reshape(-1, lanes)):
        gap = rng.integers(3) if k > 3 * steps else 0
        clocks += [int.from_bytes(words, "little")] + [None] * gap

    async def bench(ctx):
        for bus in clocks + [None] * (steps + dut.latency):
            ctx.set(dut.i_valid, bus is not None)
            ctx.set(Cat(dut.i), bus or 0)
            if ctx.get(dut.o_valid):
                seen.extend(ctx.get(Cat(dut.o)).to_bytes(lanes, "little"))
            await ctx.tick()

    simulate(dut, bench)
    assert np.array_equal(np.reshape(seen, (6, size))[:, places], blocks)
