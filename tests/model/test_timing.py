"""What a design promises of rates, periods and stalls, held to the cycle model clock by clock."""

import copy
import random
from dataclasses import replace

import pytest

from circsense import Design, InputError, matrix
from circsense.stimulus.cycle import CycleModel

SPECS = ["gold:m=3", "pn:m=4,rows=2", "cyclic-devore:p=3,r=2", "cyclic-devore:p=5,r=2"]


def random_design(seed):
    rng = random.Random(seed)
    while True:
        spec = rng.choice(SPECS)
        phi = matrix(spec, rng.randint(1, min(40, matrix(spec).columns)))
        options = {
            "arch": rng.choice(["ring", "walsh", "banked", "polyphase", "serial"]),
            "channels": rng.choice([1, 1, 2, 3]),
            "lanes": rng.choice([1, 1, 2]),
            "output_bits": rng.choice([3, 8, 13]),
            "adaptive": rng.random() < 0.5,
            "packets": rng.random() < 0.5,
        }
        try:
            least = Design(phi, **options).timing.mean_period
            period = rng.choice([None, least, least, least + rng.randint(1, 9)])
            return Design(phi, sample_period=period, **options)
        except InputError:
            continue


def refuses(design, period, stall=0, jitter=0, seed=0, only=None):
    """Whether a source that never waits is refused, if each frame's output stalls, or `only`'s."""
    model, rng = CycleModel(design), random.Random(seed)
    offer_at, stalled = design.timing.startup, {}
    while model.frames < 2 * design.timing.depth + 4:
        offering, word = model.clock == offer_at, model.word
        if offering and not model.ready:
            return True
        if offering:
            offer_at += period + rng.choice([0, 0, rng.randint(0, jitter)])
        waits = word is not None and stalled.setdefault(word.frame, 0) < stall
        waits = waits and only in (None, word.frame)
        if waits:
            stalled[word.frame] += 1
        model.tick(sample=0 if offering else None, output_ready=not waits)
    return False


@pytest.mark.parametrize("seed", range(40))
def test_the_shortest_period_and_the_stall_allowance_lose_no_sample(seed):
    design = random_design(seed)
    period = design.timing.shortest_period
    assert period <= (design.sample_period or period)
    allowance = design.timing.stall_allowance(period)
    assert allowance >= 0 and not refuses(design, period, allowance)
    assert not refuses(design, period, allowance, jitter=2 * period, seed=seed)
    once = design.timing.single_stall(period)
    assert not refuses(design, period, once, only=1)
    assert design.timing.fifo or refuses(design, period, once + 1, only=1)


@pytest.mark.parametrize(
    ("spec", "arch", "period"),
    [("devore:q=7,r=2", "serial", 11), ("devore:q=9,r=2", "banked", 2), ("pn:m=6", "walsh", 2)],
)
def test_the_fifo_is_no_deeper_than_it_must_be(spec, arch, period):
    design = Design(matrix(spec, 50), arch=arch, sample_period=period)
    smaller = copy.copy(design)
    smaller.timing = replace(design.timing, fifo=design.timing.fifo - 1)
    assert not refuses(design, design.sample_period) and refuses(smaller, design.sample_period)


def test_without_a_fifo_the_shortest_period_is_the_longest_pause_and_a_clock():
    design = Design(matrix("cyclic-devore:p=5,r=2"), arch="serial")
    longest = 5 + 1 + 25
    assert design.timing.shortest_period == longest + 1 and refuses(design, longest)
    fifos = [
        Design(design.matrix, arch="serial", sample_period=k).timing.fifo
        for k in (longest, longest + 1)
    ]
    assert fifos == [3, 0]


@pytest.mark.parametrize("seed", range(40))
def test_the_steady_rate_is_the_stated_one(seed):
    design = random_design(seed)
    model, ends = CycleModel(design), []
    depth = design.timing.depth
    while len(ends) < 5 * depth + 2:
        before = model.frames - model.in_flight
        model.tick(sample=0, output_ready=True)
        ends += [model.clock] * (model.frames - model.in_flight - before)
    assert -(-(ends[-1] - ends[-1 - depth]) // depth) == design.cycles_per_frame


@pytest.mark.parametrize(
    ("spec", "arch"),
    [
        *(("cyclic-devore:p=13,r=2", arch) for arch in ("ring", "banked", "polyphase", "serial")),
        *(("kasami:m=8", arch) for arch in ("ring", "walsh", "serial")),
    ],
)
def test_adaptive_packets_do_not_slow_the_input(spec, arch):
    phi = matrix(spec, 512, scramble=True)
    staged = Design(phi, arch=arch, output_bits=8, adaptive=True, packets=True)
    assert staged.cycles_per_frame == Design(phi, arch=arch).cycles_per_frame


@pytest.mark.parametrize(
    ("spec", "period", "arch"),
    [
        ("kasami:m=8", 33333, "serial"),
        ("kasami:m=8", 257, "serial"),
        ("kasami:m=8", 256, "walsh"),
        ("cyclic-devore:p=13,r=2", 2, "banked"),
        ("cyclic-devore:p=13,r=2", 1, "ring"),
    ],
)
def test_auto_takes_the_smallest_architecture_that_keeps_up(spec, period, arch):
    assert Design(matrix(spec, 512), sample_period=period).arch == arch
