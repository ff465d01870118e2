"""Checks a core from pytest: `pytest examples/testing/test_core.py`."""

from circsense import Design, matrix
from circsense_hw import generate
from circsense_sim import check


def test_the_core_matches_its_model(tmp_path):
    generate(Design(matrix("kasami:m=4", scramble=True), input_bits=10), tmp_path)
    result = check(tmp_path)
    assert result.passed, result
