"""Widths, rounding and the choice of architecture."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import reference
from circsense import Design, InputError, matrix
from circsense.design.architectures import suitable
from circsense.design.choice import polyphase_hint
from circsense.stimulus.cycle import CycleModel


def fits(values, bits):
    return all(-(2 ** (bits - 1)) <= v < 2 ** (bits - 1) for v in values)


@pytest.mark.parametrize("spec", ["pn:m=3,rows=4", "devore:q=2,r=1", "ternary-hadamard:q=2,r=1"])
@pytest.mark.parametrize(("bits", "signed"), [(1, True), (1, False), (3, True), (32, False)])
@pytest.mark.parametrize("scramble", [False, True])
def test_the_output_width_is_the_least_that_no_input_overflows(spec, bits, signed, scramble):
    design = Design(matrix(spec, scramble=scramble), input_bits=bits, input_signed=signed)
    ends = (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) if signed else (0, 2**bits - 1)
    corners = np.array(list(itertools.product(ends, repeat=design.matrix.columns)))
    values = (corners @ design.matrix.dense().T).ravel().tolist()
    assert fits(values, design.output_bits)
    assert design.output_bits == 1 or not fits(values, design.output_bits - 1)


@pytest.mark.parametrize(("bits", "shift"), [(8, 0), (8, 1), (8, 6), (1, 3), (20, 2), (64, 0)])
def test_words_are_rounded_half_up_and_then_saturated(bits, shift):
    design = Design(matrix("kasami:m=4"), output_bits=bits, output_shift=shift)
    frames = np.random.default_rng(0).integers(-2048, 2048, (5, 64))
    exact = (frames @ design.matrix.dense().T).ravel().tolist()
    rounded = [math.floor(Fraction(y, 2**shift) + Fraction(1, 2)) for y in exact]
    clipped = [min(max(v, -(2 ** (bits - 1))), 2 ** (bits - 1) - 1) for v in rounded]
    words, saturated = design.sample_flagged(frames)
    assert words.ravel().tolist() == clipped
    assert saturated.ravel().tolist() == [a != b for a, b in zip(rounded, clipped, strict=True)]


@pytest.mark.parametrize("bits", [1, 2, 7, 12, 17])
def test_the_default_shift_is_the_least_that_cannot_saturate(bits):
    phi = matrix("gold:m=3", scramble=True)
    worst = np.vstack([np.where(sign * phi.dense() > 0, 2047, -2048) for sign in (1, -1)])
    design = Design(phi, output_bits=bits)
    assert not design.sample_flagged(worst)[1].any()
    tighter = Design(phi, output_bits=bits, output_shift=design.output_shift - 1)
    assert tighter.can_saturate and tighter.sample_flagged(worst)[1].any()


@pytest.mark.parametrize(
    ("spec", "columns", "arch"),
    [
        ("kasami:m=8", None, "walsh"),
        ("kasami:m=8", 300, "ring"),  # walsh would spend 212 of 512 clocks on padding
        ("gold:m=3", None, "walsh"),
        ("pn:m=9,rows=4", None, "ring"),
        ("cyclic-devore:p=13,r=2", None, "banked"),
        ("cyclic-devore:p=3,r=2", None, "ring"),
        ("devore:q=8,r=2", None, "banked"),
        ("devore:q=128,r=1", None, "serial"),
    ],
)
def test_auto_takes_the_smallest_at_about_full_rate(spec, columns, arch):
    assert Design(matrix(spec, columns)).arch == arch


@pytest.mark.parametrize(
    ("spec", "columns", "arch", "clocks"),
    [
        ("kasami:m=8", None, "walsh", 4096),
        ("kasami:m=8", 512, "walsh", 512),
        ("kasami:m=8", 256, "walsh", 256),
        ("kasami:m=10", None, "walsh", 32768),
        ("kasami:m=6", None, "ring", 512),
        ("kasami:m=6", 67, "ring", 67),
        ("cyclic-devore:p=13,r=2", None, "banked", 2028 + 168 + 13),
        ("cyclic-devore:p=13,r=2", None, "serial", 2028 * 14 + 170),
    ],
)
def test_rates_are_the_documented_ones(spec, columns, arch, clocks):
    assert Design(matrix(spec, columns), arch=arch).cycles_per_frame == clocks


@pytest.mark.parametrize("spec", ["gold:m=3", "cyclic-devore:p=3,r=2", "devore:q=4,r=2"])
@pytest.mark.parametrize("columns", [1, 2, 7, 8, 16, 17])
def test_the_stated_rate_and_latency_are_what_the_cycle_model_does(spec, columns):
    phi = matrix(spec, columns)
    for design in (Design(phi, arch=arch) for arch in suitable(phi)):
        model, ends, starts = CycleModel(design), [], []
        while len(starts) < 64:
            if model.ready and model.column == columns - 1:
                ends.append(model.clock)
            if model.word and model.word.row == 0:
                starts.append(model.clock)
            model.tick(sample=0, output_ready=True)
        assert starts[0] - ends[0] == design.latency
        assert starts[63] - starts[31] == 32 * design.cycles_per_frame


@pytest.mark.parametrize(
    ("frames", "message"),
    [([1, 2], "3 samples"), ([0, 2048, 0], "sample 1 is 2048"), ([0.5, 0, 0], "whole numbers")],
)
def test_bad_frames_are_refused(frames, message):
    with pytest.raises(InputError, match=message):
        Design(matrix("pn:m=2")).sample(frames)


@pytest.mark.parametrize("seed", range(12))
def test_adaptive_rows_are_the_shift_the_level_and_the_floored_words(seed):
    rng = np.random.default_rng(seed)
    input_bits, bits = rng.choice([1, 7, 32]), int(rng.choice([1, 4, 8, 64]))
    phi = matrix(["gold:m=3", "devore:q=3,r=2"][seed % 2], 20, scramble=seed % 3 > 0)
    design = Design(
        phi, input_bits=input_bits, input_signed=seed < 6, output_bits=bits, adaptive=True
    )
    frames = rng.integers(*design.input_range, (8, 20), endpoint=True) >> np.arange(8)[:, None] * 4
    expected = [reference.adaptive(phi.dense(), frame, bits) for frame in frames]
    assert design.sample(frames).tolist() == expected
    assert design.sample(frames[0]).tolist() == expected[0]


@pytest.mark.parametrize("spec", ["pn:m=3,rows=4", "devore:q=2,r=1", "ternary-hadamard:q=2,r=1"])
def test_adaptive_sums_have_the_least_width_that_no_input_overflows(spec):
    phi = matrix(spec, scramble=True)
    design = Design(phi, input_bits=3, output_bits=1, adaptive=True)
    corners = np.array(list(itertools.product((-4, 3), repeat=phi.columns)))
    values = ((corners - corners[:, :1]) @ phi.dense().T).ravel().tolist()
    assert fits(values, design.exact_bits) and not fits(values, design.exact_bits - 1)


@pytest.mark.parametrize(
    ("spec", "options", "arch"),
    [
        ("cyclic-devore:p=13,r=2", {"target": "ice40-up5k"}, "serial"),
        ("cyclic-devore:p=13,r=2", {"target": "ecp5-25k"}, "banked"),
        ("kasami:m=8", {"target": "ice40-up5k", "channels": 3}, "walsh"),
    ],
)
def test_a_target_keeps_auto_to_what_should_fit(spec, options, arch):
    assert Design(matrix(spec, 512, True), **options).arch == arch


@pytest.mark.parametrize(
    ("spec", "options", "verdict"),
    [
        ("cyclic-devore:p=13,r=2", {}, "smaller"),
        ("cyclic-devore:p=13,r=2", {"target": "ice40-hx8k"}, "faster"),  # than serial
        ("cyclic-devore:p=13,r=2", {"arch": "serial"}, None),
        ("cyclic-devore:p=13,r=2", {"sample_period": 1}, None),  # it would not keep up
        ("cyclic-devore:p=13,r=2", {"target": "ice40-hx8k", "channels": 8}, None),  # nor fit
        ("cyclic-devore:p=7,r=3", {}, None),
    ],
)
def test_polyphase_is_mentioned_only_where_it_is_much_better(spec, options, verdict):
    design = Design(matrix(spec), **options)
    hint = polyphase_hint(design.pipeline, design.arch, design.target)
    assert hint is None if verdict is None else hint.startswith(f"--arch polyphase is {verdict}")


@pytest.mark.parametrize(
    ("first", "options", "message"),
    [
        ("kasami:m=6", {}, "must be a matrix.*not str"),
        (np.ones((2, 2)), {}, "must be a matrix.*not ndarray"),
        (None, {"adaptive": "no"}, "adaptive must be True or False"),
        (None, {"channels": 2.0}, "--channels must be a whole number"),
        (None, {"clock_mhz": "fast"}, "--clock-mhz 'fast'"),
        (None, {"target": 5}, "unknown target 5"),
        (None, {"arch": None}, "unknown architecture None"),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(first, options, message):
    with pytest.raises(InputError, match=message):
        Design(matrix("pn:m=3") if first is None else first, **options)
