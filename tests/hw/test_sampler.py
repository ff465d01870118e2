# amaranth: UnusedElaboratable=no
"""Whole samplers on Amaranth streams, against definitions that share no code with the model."""

import numpy as np
import pytest
from amaranth import ClockDomain, Module
from amaranth.sim import Simulator

import reference
from circsense import Design, InputError, matrix
from circsense_hw import Sampler

CODE, GRAPH = ("gold:m=3", 30), ("cyclic-devore:p=3,r=2", 18)
ENTRIES = {CODE: reference.code(0xB, 0xD, 30), GRAPH: reference.cyclic_devore(3, 2)}
ARCHS = [("ring", CODE), ("walsh", CODE), ("banked", GRAPH), ("serial", GRAPH)]


def play(design, transfers, count, period=None):
    """The first `count` beats. With `period`, a transfer is offered for one clock and no more."""
    dut, beats = Sampler(design), []

    async def source(ctx):
        await ctx.tick().until(dut.i.ready)
        for transfer in transfers:
            ctx.set(dut.i.payload, transfer)
            ctx.set(dut.i.valid, 1)
            assert not period or ctx.get(dut.i.ready)
            await ctx.tick().until(dut.i.ready)
            ctx.set(dut.i.valid, 0)
            for _ in range((period or 1) - 1):
                await ctx.tick()

    async def sink(ctx):
        ctx.set(dut.o.ready, 1)
        for _ in range(count):
            beats.extend(await ctx.tick().sample(dut.o.payload).until(dut.o.valid))

    simulator = Simulator(dut)
    simulator.add_clock(1e-6)
    simulator.add_testbench(source)
    simulator.add_testbench(sink)
    for step in range(1, 20):
        if len(beats) < count:
            simulator.run_until(step * 500e-6)
    return beats


def signal(size, channels):
    """Frames × instants × channels, each frame of another size."""
    rng = np.random.default_rng(channels)
    return rng.integers(-2048, 2048, (3, size[1], channels)) >> np.array([0, 9, 4])[:, None, None]


@pytest.mark.parametrize(("arch", "size"), ARCHS)
def test_a_sampler_multiplies_by_the_papers_matrix(arch, size):
    x, phi = signal(size, 1)[:, :, 0], ENTRIES[size] * reference.scramble(size[1])[: size[1]]
    beats = play(Design(matrix(*size, True), arch=arch), x.ravel().tolist(), 3 * len(phi))
    assert [beat.data for beat in beats] == (x @ phi.T).ravel().tolist()
    assert [beat.last for beat in beats] == ([0] * (len(phi) - 1) + [1]) * 3


@pytest.mark.parametrize(
    ("arch", "size", "channels", "lanes"),
    [
        ("ring", CODE, 1, 1),
        *((arch, size, 3, 1) for arch, size in ARCHS[1:]),
        ("walsh", CODE, 2, 4),
    ],
)
def test_each_channel_gets_its_own_level_and_shift(arch, size, channels, lanes):
    x, phi = signal(size, channels), ENTRIES[size] * reference.scramble(size[1])[: size[1]]
    options = {"channels": channels, "lanes": lanes, "output_bits": 6, "adaptive": True}
    design = Design(matrix(*size, True), arch=arch, **options)
    transfers = x.ravel() if lanes == 1 else x.reshape(-1, lanes)
    beats = play(design, transfers.tolist(), 3 * channels * len(phi))
    expected = []
    for frame in x:
        for channel, samples in enumerate(frame.T):
            shift, level, *words = reference.adaptive(phi, samples, 6)
            expected += [(word, shift, level, channel) for word in words]
    assert [(b.data, b.shift, b.level, b.channel if channels > 1 else 0) for b in beats] == expected


@pytest.mark.parametrize(("arch", "size", "period"), [("walsh", CODE, 2), ("serial", GRAPH, 5)])
def test_a_source_that_cannot_wait_is_never_refused(arch, size, period):
    x, phi = signal(size, 2), ENTRIES[size]
    design = Design(matrix(*size), arch=arch, channels=2, sample_period=period)
    beats = play(design, x.ravel().tolist(), 6 * len(phi), period)
    assert design.timing.fifo
    assert [beat.data for beat in beats] == (x.transpose(0, 2, 1) @ phi.T).ravel().tolist()


@pytest.mark.parametrize(("arch", "size"), ARCHS)
def test_no_sample_is_acknowledged_during_a_reset(arch, size):
    m = Module()
    m.domains.sync = sync = ClockDomain()
    m.submodules.dut = dut = Sampler(Design(matrix(*size), arch=arch))
    seen = []

    async def bench(ctx):
        await ctx.tick().until(dut.i.ready)
        for reset in (0, 1):
            ctx.set(sync.rst, reset)
            seen.append(ctx.get(dut.i.ready))

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    assert seen == [1, 0]


def test_a_sampler_needs_a_design():
    with pytest.raises(InputError, match=r"must be a circsense\.Design"):
        Sampler("kasami:m=6")
