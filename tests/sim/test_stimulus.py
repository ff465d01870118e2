"""The stimulus holds what the documentation says it does."""

import itertools
import random

import numpy as np
import pytest

from circsense import Design, InputError, matrix
from circsense.stimulus import recording
from circsense.stimulus.contract import Contract
from circsense.stimulus.driver import Driver
from circsense.stimulus.scenarios import Stimulus
from circsense.stimulus.vectors import steps


@pytest.fixture(params=[("ring", 20_000), ("walsh", 20_000), ("serial", 1)])
def played(request):
    design = Design(matrix("gold:m=3", 24, scramble=True), arch=request.param[0])
    return design, list(steps(recording.build(design, clocks=request.param[1]).table))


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
    vectors, clock, offers = recording.build(design), 0, {}
    for step in steps(vectors.table):
        if step.s_axis_tvalid and "never waits" in vectors.scenarios[step.scenario]:
            offers.setdefault(step.scenario, []).append((clock, step.s_axis_tready))
        clock += step.clocks
    steady, jittery = (np.array(offered[:300]).T for offered in offers.values())
    assert steady[1].all() and set(np.diff(steady[0])) == {7}
    assert jittery[1].all() and np.diff(jittery[0]).min() == 7 < np.diff(jittery[0]).max()


def test_an_adaptive_core_is_taken_through_every_shift():
    design = Design(matrix("kasami:m=4", scramble=True), output_bits=5, adaptive=True)
    shifts = {s.m_axis_tuser % 256 for s in steps(recording.build(design).table) if s.takes_word}
    assert shifts == set(range(design.exact_bits - 5 + 1))


def test_a_seed_repeats_the_stimulus():
    design = Design(matrix("pn:m=3"))
    a, b, c = (recording.build(design, seed=seed, clocks=500).table for seed in (1, 1, 2))
    assert np.array_equal(a, b) and not np.array_equal(a, c)


def test_a_check_past_the_limit_is_refused_at_once():
    with pytest.raises(InputError, match="fewer --columns"):
        recording.build(Design(matrix("gold:m=10")))


def run_on_a_queue(contract, latency, seed):
    """Run the stimulus on a sampler that gives each frame's words `latency` clocks after its end.

    It returns each clock's inputs, with the transfers and words so far since the reset.
    """
    driver, log = Driver(contract, patience=1000, seed=seed), []
    taken, given, due = 0, 0, []
    for drive in Stimulus(clocks=3000, most_repeats=2).run(driver):
        assert driver.clock < 50_000
        ready = not contract.can_refuse or len(due) < 2 or (taken + 1) % contract.transfers != 0
        valid = bool(due) and due[0] <= driver.clock and not drive.reset
        log.append((drive, taken, given, valid))
        driver.observe(drive, 1, ready, valid)
        if valid and drive.ready and (given := given + 1) % contract.beats == 0:
            due.pop(0)
        if drive.valid and ready and (taken := taken + 1) % contract.transfers == 0:
            due.append(driver.clock + latency)
        if drive.reset:
            taken, given, due = 0, 0, []
    return log


@pytest.mark.parametrize("seed", range(40))
def test_the_stimulus_ends_and_keeps_to_any_contract(seed):
    rng = random.Random(seed)
    names = ["can_refuse", "can_stall", "has_reset", "no_gaps", "free_running", "reset_each_frame"]
    flags = {name: rng.random() < 0.5 for name in names}
    flags["no_gaps"] |= flags["free_running"]
    flags["reset_each_frame"] &= flags["has_reset"]
    period = 1 if flags["can_refuse"] else rng.choice([1, 3])
    transfers = rng.choice([1, 2, 5])
    contract = Contract(
        transfers=transfers, beats=rng.randint(1, transfers), period=period, **flags
    )
    log, since = run_on_a_queue(contract, rng.choice([0, 1, 9]), seed), period
    for drive, taken, given, _ in log[1:]:
        assert contract.has_reset or not drive.reset
        assert contract.can_stall or drive.ready
        if drive.reset:
            since = period if contract.free_running else since + 1
            continue
        waits_for_reset = contract.reset_each_frame and taken == transfers
        assert not (waits_for_reset and (drive.valid or given == contract.beats))
        assert since >= period or not drive.valid
        if since >= period and not waits_for_reset:
            assert drive.valid or not (
                contract.free_running or (contract.no_gaps and taken % transfers)
            )
        assert drive.ready or contract.can_refuse or (taken % transfers == 0 and not drive.valid)
        since = 1 if drive.valid else since + 1


def test_the_corners_about_a_frames_end_are_all_met():
    log = run_on_a_queue(Contract(transfers=7, beats=4), 2, 0)
    ends = [drive.valid and taken % 7 == 6 and not drive.reset for drive, taken, _, _ in log]
    leaves = [valid and drive.ready and given % 4 == 3 for drive, _, given, valid in log]
    for lead in range(-3, 4):
        assert any(ends[k] and leaves[k - lead] for k in range(3, len(log) - 3))
    for delay, ready in itertools.product(range(1, 5), (False, True)):
        resets = [k for k, (drive, *_) in enumerate(log) if drive.reset and drive.ready == ready]
        assert any(ends[k - delay] for k in resets)
    last_word_stalled = [
        valid and not drive.ready and given % 4 == 3 for drive, _, given, valid in log
    ]
    assert max(len(list(run)) for held, run in itertools.groupby(last_word_stalled) if held) > 300
