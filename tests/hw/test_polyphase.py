"""The polyphase engine against DeVore's definition, and the rules for choosing it."""

import numpy as np
import pytest
from amaranth import ClockDomain, Module
from amaranth.sim import Simulator

import reference
from circsense import Design, InputError, matrix
from circsense_hw import Sampler

SLOW = pytest.mark.slow


def polyphase(p, columns=None, **options):
    return Design(matrix(f"cyclic-devore:p={p},r=2", columns), arch="polyphase", **options)


def simulate(design, script):
    """Run `script(drive)`, where `drive` streams samples in, and returns the words that leave."""
    m = Module()
    m.domains.sync = sync = ClockDomain()
    m.submodules.dut = dut = Sampler(design)

    async def bench(ctx):
        async def drive(samples, clocks, *, then_reset=False):
            transfers = np.reshape(samples, (-1, design.lanes)).tolist()
            words = []
            ctx.set(dut.o.ready, 1)
            for _ in range(clocks):
                ctx.set(dut.i.valid, bool(transfers))
                if transfers:
                    ctx.set(dut.i.payload, transfers[0] if design.lanes > 1 else transfers[0][0])
                    if ctx.get(dut.i.ready):
                        transfers.pop(0)
                if ctx.get(dut.o.valid):
                    words.append(ctx.get(dut.o.payload.data))
                await ctx.tick()
            if then_reset:
                ctx.set(sync.rst, 1)
                await ctx.tick()
                ctx.set(sync.rst, 0)
            return words

        await script(drive)

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


def clocks_for(design, frames):
    return design.timing.startup + (frames + 1) * design.cycles_per_frame + design.latency


def lane_counts(primes):
    return [(p, lanes) for p in primes for lanes in range(1, p) if (p - 1) % lanes == 0]


@pytest.mark.parametrize(
    ("p", "lanes"),
    [*lane_counts([3, 7]), *(pytest.param(*c, marks=SLOW) for c in lane_counts([11, 13, 17]))],
)
def test_every_lane_count_multiplies_by_the_papers_matrix(p, lanes):
    """The second frame makes every sum as large as it can be."""
    phi, design = reference.cyclic_devore(p, 2), polyphase(p, lanes=lanes)
    frames = np.random.default_rng(p).integers(-2048, 2048, (3, phi.shape[1]))
    frames[1] = -2048

    async def script(drive):
        assert await drive(frames, clocks_for(design, 3)) == (frames @ phi.T).ravel().tolist()

    simulate(design, script)


@pytest.mark.parametrize(
    ("p", "lanes", "lengths"),
    [
        (3, 1, range(1, 19)),
        (7, 2, [138]),
        pytest.param(5, 1, range(1, 101, 3), marks=SLOW),
        pytest.param(5, 2, range(50, 101, 2), marks=SLOW),
        pytest.param(7, 2, range(98, 146, 2), marks=SLOW),
    ],
)
def test_frames_of_any_length_can_follow_each_other_without_a_gap(p, lanes, lengths):
    """With 2 runs modulo p, a frame's last run and the next one's first add to the same rows."""
    whole = reference.cyclic_devore(p, 2)
    for columns in lengths:
        design, phi = polyphase(p, columns, lanes=lanes), whole[:, :columns]
        frames = np.random.default_rng(columns).integers(-2048, 2048, (2, columns))

        async def script(drive, design=design, phi=phi, frames=frames):
            words = await drive(frames, clocks_for(design, 2))
            assert words == (frames @ phi.T).ravel().tolist(), design.command()

        simulate(design, script)


@pytest.mark.parametrize(
    ("p", "columns", "options"),
    [
        (3, 7, {}),
        (3, 18, {"lanes": 2}),
        pytest.param(3, 5, {"channels": 2}, marks=SLOW),
        pytest.param(5, 54, {"lanes": 2}, marks=SLOW),
        pytest.param(7, 100, {"lanes": 2}, marks=SLOW),
    ],
)
def test_a_reset_on_any_clock_leaves_nothing_behind(p, columns, options):
    """The reset falls in the startup, a frame, its flush or its read-out, with the next begun."""
    phi, design = reference.cyclic_devore(p, 2)[:, :columns], polyphase(p, columns, **options)
    shape, rng = (columns, design.channels), np.random.default_rng(0)

    async def script(drive):
        for clock in range(clocks_for(design, 1)):
            await drive(rng.integers(1, 2048, (3, *shape)), clock, then_reset=True)
            frame = rng.integers(-2048, 2048, shape)
            words = await drive(frame, clocks_for(design, 1), then_reset=True)
            assert words == (phi @ frame).T.ravel().tolist(), f"after a reset at clock {clock}"

    simulate(design, script)


@pytest.mark.parametrize(
    ("p", "columns", "options", "cycles", "latency"),
    [
        (13, None, {}, (169 + 12) * 13, 193),
        (13, 512, {}, (43 + 12) * 13, 197),
        (13, 512, {"channels": 3}, (43 + 12) * 13 * 3, 545),
        (13, None, {"lanes": 3}, (169 + 12) * 4, 63),
        (17, None, {"lanes": 8}, (289 + 16) * 2, 41),
        (17, None, {"lanes": 16}, 25 + 289, 25),  # the next frame ends when this one is out
    ],
)
def test_a_frame_costs_its_own_runs_and_the_flush(p, columns, options, cycles, latency):
    """Stored designs hold these numbers, so they must never change."""
    design = polyphase(p, columns, **options)
    assert (design.cycles_per_frame, design.latency) == (cycles, latency)


def test_auto_takes_polyphase_only_for_lanes():
    phi = matrix("cyclic-devore:p=13,r=2")
    assert Design(phi, lanes=3).arch == "polyphase"
    assert Design(phi).arch == Design(phi, sample_period=2).arch == "banked"
    assert Design(phi, target="ice40-hx8k").arch == "serial"


@pytest.mark.parametrize(
    ("spec", "columns", "options", "message"),
    [
        ("p=5,r=3", None, {"arch": "polyphase"}, "r=2 only, and this has r=3; use .*banked"),
        ("p=5,r=3", None, {"lanes": 2}, "r=2 only.* is --lanes 1 with --arch banked$"),
        ("p=67,r=2", 99, {"arch": "polyphase"}, "limit of 4096 rows.*use serial"),
        ("p=13,r=2", None, {"lanes": 8}, "does not divide p − 1 = 12.* is --lanes 6$"),
        ("p=13,r=2", 512, {"lanes": 4}, "could not keep up.* is --lanes 2$"),
        ("p=13,r=2", 2024, {"lanes": 3}, "does not divide a frame's 2024.* is --lanes 4$"),
        ("p=13,r=2", None, {"lanes": 4, "channels": 2}, "--lanes 1, or a core with --lanes 4 for"),
        ("p=13,r=2", None, {"lanes": 4, "arch": "banked"}, "one lane only; use polyphase"),
        ("p=13,r=2", None, {"lanes": 4, "sample_period": 1}, "--sample-period 2 with --arch poly"),
    ],
)
def test_what_cannot_be_built_is_refused_with_the_nearest(spec, columns, options, message):
    with pytest.raises(InputError, match=message):
        Design(matrix(f"cyclic-devore:{spec}", columns), **options)
