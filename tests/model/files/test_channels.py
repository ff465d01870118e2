"""Several channels, adaptive rows, and signals as `recover` writes them."""

import numpy as np
import pytest

from circsense import Design, InputError, matrix
from circsense.files import read_frames, read_measurements, read_signal, sample_file, write_rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PHI = matrix("cyclic-devore:p=3,r=2")  # 9 × 18
ONE, THREE = Design(PHI), Design(PHI, arch="serial", channels=3)
LEADS = np.random.default_rng(0).integers(-2000, 2000, (36, 3))
IN_ORDER = [LEADS[start : start + 18, c].tolist() for start in (0, 18) for c in range(3)]


def frames(path, design, **options):
    return np.concatenate(list(read_frames(path, design, **options))).tolist()


@pytest.mark.parametrize("name", ["x.csv", "x.npy", "x.npz", "x.hex"])
def test_each_frame_has_a_row_for_each_channel(tmp_path, name):
    np.savetxt(tmp_path / "x.csv", LEADS, "%d", ",", header="a,b,c", comments="")
    np.save(tmp_path / "x.npy", np.asfortranarray(LEADS))
    np.savez(tmp_path / "x.npz", a=LEADS[:, 0], b=LEADS[:, 1], c=LEADS[:, 2])
    np.savetxt(tmp_path / "x.hex", LEADS % 4096, "%03x")
    assert frames(tmp_path / name, THREE) == IN_ORDER
    assert frames(tmp_path / name, THREE, channel=[2, 2, 0])[:3] == [IN_ORDER[c] for c in (2, 2, 0)]


def test_the_last_frame_of_every_channel_is_padded(tmp_path):
    np.save(tmp_path / "x.npy", LEADS[:20])
    assert frames(tmp_path / "x.npy", THREE)[3:] == [row[:2] + [0] * 16 for row in IN_ORDER[3:]]


@pytest.mark.parametrize(
    ("design", "columns", "channel", "message"),
    [
        (ONE, 3, [0, 1], "given twice.*1 channel; give it once.*--channels 2"),
        (THREE, 3, 0, "given once.*give it 3 times"),
        (THREE, 2, None, "2 columns.*--channels 2"),
        (THREE, 1, None, "1 column,.*--channels 1"),
        (THREE, 4, None, "4 columns.*--channels 4, or give --channel 3 times"),
        (THREE, 3, [0, 1, 2.5], "channel must be"),
    ],
)
def test_a_wrong_number_of_channels_names_the_fix(tmp_path, design, columns, channel, message):
    np.savetxt(tmp_path / "x.txt", np.ones((18, columns)), "%d")
    with pytest.raises(InputError, match=message):
        frames(tmp_path / "x.txt", design, channel=channel)


def test_a_list_of_channels_gives_a_column_for_each(tmp_path):
    np.save(tmp_path / "x.npy", LEADS)
    assert read_signal(tmp_path / "x.npy", channel=1).shape == (36,)
    assert np.array_equal(read_signal(tmp_path / "x.npy", channel=[1]), LEADS[:, [1]])


@pytest.mark.parametrize("name", ["x.csv", "x.npy"])
@pytest.mark.parametrize(
    ("design", "table", "expected"),
    [(ONE, IN_ORDER, IN_ORDER), (ONE, IN_ORDER[:1], IN_ORDER[:1]), (THREE, LEADS, IN_ORDER)],
)
def test_what_recover_wrote_is_a_signal(tmp_path, name, design, table, expected):
    write_rows(tmp_path / name, [np.array(table) + 0.3])
    with pytest.warns(UserWarning, match="fractions rounded"):
        assert frames(tmp_path / name, design) == expected


def test_an_overshoot_of_recover_is_clipped_with_a_notice(tmp_path):
    write_rows(tmp_path / "x.csv", [np.array([[2060.5] + [7.0] * 17] * 2)])
    with pytest.warns(UserWarning, match="2 values clipped"):
        assert frames(tmp_path / "x.csv", ONE) == [[2047] + [7] * 17] * 2


@pytest.mark.parametrize("table", [LEADS / 1000, LEADS * 9.01, LEADS[:20] + 0.3])
def test_fractions_that_recover_did_not_write_need_a_scale(tmp_path, table):
    write_rows(tmp_path / "x.csv", [table])
    with pytest.raises(InputError, match=r"not a whole number; --scale"):
        frames(tmp_path / "x.csv", THREE)


@pytest.mark.parametrize("name", ["x.csv", "x.npy"])
def test_a_lost_frame_is_written_as_nan_and_explained(tmp_path, name):
    rows = np.ma.MaskedArray(IN_ORDER)
    rows[4] = np.ma.masked
    write_rows(tmp_path / name, [rows[:3], rows[3:]])
    with pytest.raises(InputError, match=r"(line 5|\[4, 0\]).*NaN.*lost frame"):
        frames(tmp_path / name, ONE)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [(0, -1, "shift's range"), (0, 30, "shift's range"), (1, 2048, "level's"), (2, 32, "6-bit")],
)
def test_each_value_of_an_adaptive_row_has_its_own_range(tmp_path, column, value, message):
    design = Design(PHI, output_bits=6, adaptive=True)
    rows = design.sample(IN_ORDER)
    write_rows(tmp_path / "y.csv", [rows])
    assert np.array_equal(read_measurements(tmp_path / "y.csv", design), rows)
    rows[3, column] = value
    write_rows(tmp_path / "y.csv", [rows])
    with pytest.raises(InputError, match=f"line 4, value {column + 1}.*{message}"):
        read_measurements(tmp_path / "y.csv", design)


def test_measurements_come_in_whole_sets_of_channels(tmp_path):
    write_rows(tmp_path / "y.npy", [np.zeros((4, 9), int)])
    with pytest.raises(InputError, match="4 rows, but the design gives 3"):
        read_measurements(tmp_path / "y.npy", THREE)


def test_words_that_a_fixed_shift_leaves_zero_are_pointed_out(tmp_path):
    np.save(tmp_path / "x.npy", LEADS[:, 0] // 100)
    with pytest.warns(UserWarning, match="zero in 2 of 2 frames.*--adaptive"):
        sample_file(Design(PHI, output_bits=3), tmp_path / "x.npy", tmp_path / "y.npy")


@pytest.mark.parametrize("arguments", [(7, "x.csv", "y.csv"), (ONE, None, "y.csv"), (ONE, "x", 1)])
def test_wrong_types_are_input_errors(arguments):
    with pytest.raises(InputError, match="must be a path"):
        sample_file(*arguments)


@pytest.mark.parametrize("count", [1, 3])
def test_frames_whose_lines_are_longer_than_a_block_are_read(tmp_path, count):
    table = np.random.default_rng(0).uniform(-2000, 2000, (count, 4096))
    write_rows(tmp_path / "x.csv", [table])
    assert frames(tmp_path / "x.csv", Design(matrix("kasami:m=8"))) == np.rint(table).tolist()


@pytest.mark.parametrize("name", ["z.npy", "z.npz"])
def test_a_complex_vector_is_i_and_q(tmp_path, name):
    (np.save if name == "z.npy" else np.savez)(tmp_path / name, LEADS[:, 0] + 1j * LEADS[:, 1])
    assert np.array_equal(read_signal(tmp_path / name, channels=2), LEADS[:, :2])


def test_a_column_of_times_is_not_silently_a_channel(tmp_path):
    (tmp_path / "x.csv").write_text("Time (ms),adc\n0,5\n1,6\n")
    with pytest.warns(UserWarning, match="reading 'Time .ms.' as a channel"):
        read_signal(tmp_path / "x.csv", channels=2)


@pytest.mark.parametrize("second", [",0", "-,-\n0,0"])
def test_the_row_under_a_header_is_data_unless_it_is_all_dashes(tmp_path, second):
    (tmp_path / "x.csv").write_text(f"time,adc\n{second}\n1,6\n2,7\n")
    assert read_signal(tmp_path / "x.csv", channel="adc").tolist() == [0, 6, 7]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": 2}, "2 channels are wanted; give --channels 3, or give --channel 2 times"),
        ({"channels": 2, "channel": 0}, "but --channels is 2; give it twice"),
        ({"channels": "2"}, "must be a whole number"),
        ({"channel": 0}, "ADC's counts.*--scale 1360 would fit the whole file in 12 bits"),
    ],
)
def test_without_a_design_the_fix_names_none(tmp_path, options, message):
    (tmp_path / "x.csv").write_text("a,b,c\n1.5,0,0\n0.25,0,0\n")
    with pytest.raises(InputError, match=message):
        read_signal(tmp_path / "x.csv", **options)
