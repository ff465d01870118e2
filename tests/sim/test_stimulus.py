"""The stimulus holds what the documentation says it does."""

import itertools

import numpy as np
import pytest

from circsense import Design, InputError, matrix
from circsense.stimulus import scenes
from circsense.stimulus.vectors import steps
from circsense_sim.benches import scenes as foreign_scenes


@pytest.fixture(params=[("ring", 20_000), ("walsh", 20_000), ("serial", 1)])
def played(request):
    design = Design(matrix("gold:m=3", 24, scramble=True), arch=request.param[0])
    return design, list(steps(scenes.build(design, clocks=request.param[1]).table))


def test_the_words_reach_both_extremes(played):
    design, script = played
    phi = design.matrix.dense().astype(int)
    words = [step.m_axis_tdata for step in script if step.takes_word]
    assert max(words) == np.maximum(phi * 2047, phi * -2048).sum(axis=1).max()
    assert min(words) == np.minimum(phi * 2047, phi * -2048).sum(axis=1).min()


def test_resets_fall_in_mid_frame_and_in_mid_read_out(played):
    column, moments = 0, []
    for step in played[1]:
        if step.reset:
            moments.append((column, step.row))
        column = 0 if step.reset else (column + step.s_axis_tvalid * step.s_axis_tready) % 24
    assert any(column for column, _ in moments) and any(row for _, row in moments)


def test_back_pressure_lasts_until_the_input_is_refused(played):
    design, script = played
    full = [s.clocks for s in script if s.m_axis_tvalid and not s.m_axis_tready + s.s_axis_tready]
    assert max(full) > design.latency + 300


def test_the_source_obeys_the_stream_rules_and_sometimes_idles(played):
    for step, following in itertools.pairwise(played[1]):
        if step.s_axis_tvalid and not step.s_axis_tready and not step.reset:
            assert following[2:4] == step[2:4]
    assert any(not step.s_axis_tvalid and step.s_axis_tdata for step in played[1])


def test_a_source_that_cannot_wait_comes_at_the_shortest_period_and_then_with_jitter():
    design = Design(matrix("cyclic-devore:p=5,r=2"), arch="serial", sample_period=7)
    vectors, clock, offers = scenes.build(design), 0, {}
    for step in steps(vectors.table):
        if step.s_axis_tvalid and "never waits" in vectors.scenes[step.scene]:
            offers.setdefault(step.scene, []).append((clock, step.s_axis_tready))
        clock += step.clocks
    steady, jittery = (np.array(offered[:300]).T for offered in offers.values())
    assert steady[1].all() and set(np.diff(steady[0])) == {7}
    assert jittery[1].all() and np.diff(jittery[0]).min() == 7 < np.diff(jittery[0]).max()


def test_an_adaptive_core_is_taken_through_every_shift():
    design = Design(matrix("kasami:m=4", scramble=True), output_bits=5, adaptive=True)
    shifts = {s.m_axis_tuser % 256 for s in steps(scenes.build(design).table) if s.takes_word}
    assert shifts == set(range(design.exact_bits - 5 + 1))


def test_a_seed_repeats_the_stimulus():
    design = Design(matrix("pn:m=3"))
    a, b, c = (scenes.build(design, seed=seed, clocks=500).table for seed in (1, 1, 2))
    assert np.array_equal(a, b) and not np.array_equal(a, c)


def test_a_check_past_the_limit_is_refused_at_once():
    with pytest.raises(InputError, match="fewer --columns"):
        scenes.build(Design(matrix("gold:m=10")))


def test_a_foreign_sampler_gets_no_more_frames_for_having_more_channels():
    def frames_sent(channels):
        design = Design(matrix("devore:q=5,r=2"), channels=channels, output_bits=6, adaptive=True)
        script = foreign_scenes.build(design, 16, seed=0, own=None)
        return sum(len(scene.transfers) for scene in script) / (125 * channels)

    assert frames_sent(64) <= frames_sent(8) <= frames_sent(1)
