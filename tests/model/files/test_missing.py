"""Samples that a file marks as missing: an error by default, and held on request."""

import numpy as np
import pytest

from circsense import InputError
from circsense.files import read_signal


def slow_hold(table):
    held = table.copy()
    for column in held.T:
        last = next(value for value in column if not np.isnan(value))
        for k, value in enumerate(column):
            column[k] = last = last if np.isnan(value) else value
    return held


@pytest.mark.parametrize("seed", range(4))
def test_each_channel_holds_its_own_last_value_across_blocks(tmp_path, monkeypatch, seed):
    monkeypatch.setattr("circsense.files.formats.arrays.tables.BLOCK", 12)
    random = np.random.default_rng(seed)
    table = random.integers(-99, 99, (60, 3)).astype(float)
    table[random.random(table.shape) < 0.5] = table[:9, 1] = np.nan
    np.save(tmp_path / "x.npy", table)
    gaps = (np.diff(np.isnan(table), axis=0, prepend=0) == 1).sum()
    notice = f"over {np.isnan(table).sum()} missing samples in {gaps} gaps.*first good value"
    with pytest.warns(UserWarning, match=notice):
        held = read_signal(tmp_path / "x.npy", channels=3, missing="hold")
    assert np.array_equal(held, slow_hold(table))


def test_the_error_gives_the_gaps_place_its_length_and_the_flag(tmp_path, monkeypatch):
    monkeypatch.setattr("circsense.files.formats.arrays.tables.BLOCK", 8)
    table = np.ones((40, 2))
    table[5:22, 1] = table[30] = np.nan
    np.save(tmp_path / "x.npy", table)
    with pytest.raises(InputError, match=r"\[5, 1\].*gap is 17 samples long; give --missing hold"):
        read_signal(tmp_path / "x.npy", channels=2)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "text",
    [
        *(
            f"t,v\n0,5\n1,{mark}\n2,{mark}\n3,7\n"
            for mark in ("", "NaN", "NA", "#N/A", "null", "-")
        ),
        "Sample in Buffer,v[3:0]\nRadix - UNSIGNED,HEX\n0,X\n1,5\n2,X\n3,X\n4,7\n5,X\n",
    ],
)
def test_text_marks_a_missing_sample_in_many_ways(tmp_path, text):
    (path := tmp_path / "x.csv").write_text(text)
    assert read_signal(path, channel="v", missing="hold").tolist() == [5, 5, 5, 7]
    with pytest.raises(InputError, match=r"line [35]: .*--missing hold"):
        read_signal(path, channel="v")


@pytest.mark.parametrize(
    ("text", "missing", "message"),
    [
        ("1\ninf\n", "hold", "inf is not a finite number"),
        ("1\n2x\n3\n", "hold", "'2x' is not a plain number"),
        ("1\n", "zero", "unknown --missing 'zero'"),
    ],
)
def test_hold_covers_nothing_else(tmp_path, text, missing, message):
    (tmp_path / "x.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_signal(tmp_path / "x.csv", missing=missing)


def test_a_channel_without_a_good_value_has_nothing_to_hold(tmp_path):
    np.save(tmp_path / "x.npy", [[1, np.nan]] * 5)
    with pytest.raises(InputError, match="channel 1 has no good value to hold"):
        read_signal(tmp_path / "x.npy", channels=2, missing="hold")
