"""Text files as people and programs save them are read rightly, or refused with their line."""

import re

import numpy as np
import pytest

from circsense import InputError
from circsense.files import read_signal

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        path = tmp_path / "signal.csv"
        path.write_bytes(text.encode(encoding))
        return read_signal(path, **options).tolist()

    return read


@pytest.mark.parametrize(
    "text",
    [
        "12\n-3\n40",
        "12\r\n-3\r\n40\r\n",
        "12\r-3\r40\r",
        "\n 12 \n\n\t-3\n+40\n\n\x1a",
        "1.2e+01\n-3.000000000000000000e+00\n4E1\n",
        "12\n−3\n40\n",
        '"V5"\n"12"\n"-3"\n"40"\n',
        "12-lead ECG\n12\n-3\n40\n",
        "Patient 7, at rest\n2024-03-01\nRate,360\n\necg\n12\n-3\n40\n",
        "# made by savetxt\n12\n# 5\n-3\n40\n# end\n",
        "#ECG\n12\n-3\n40\n",
        "12,\n-3,\n,\n40,\n",
        ";ecg\n;12\n;-3\n;40\n",
        "12,0\n-3,00\n40\n",
        "12,-3,40\n",
        "12, -3, 40,",
        "12;-3;40",
        "12\t-3\t40\n",
        "  12  -3 40 \n\n",
        "12,0 -3,0 40,0\n",
        "ECG\n12,-3,40\n",
    ],
)
def test_one_column_or_one_row_needs_no_channel(read, text):
    assert read(text) == [12, -3, 40]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_name_is_found_in_any_encoding(read, encoding):
    assert read("t\tGröße µV\r\n0\t12\r\n1\t-3\r\n", encoding, channel="größe µV") == [12, -3]


@pytest.mark.parametrize("encoding", ["cp1251", "shift_jis", "gbk"])
def test_numbers_are_read_in_any_code_page(read, encoding):
    assert read("Время;Сигнал\n0;12\n1;-3\n", encoding, channel=1) == [12, -3]


@pytest.mark.parametrize("channel", ["v", "1", 1])
@pytest.mark.parametrize(
    "text",
    [
        "t,v\n0,1.5\n1,-0.25\n",
        "t;v\n0,0;1,5\n0,1;-0,25\n",
        "sep=;\nt;v\n0;1,5\n1;-0,25\n",
        't,v\n0,"1,5"\n1,"-0,25"\n',
        "'sample #','v'\n0,1.5\n1,-0.25\n",
        "t|v\n0|1.5\n1|-.25\n",
        "# t v\n0.0e+00 1.5e+00\n1.0e+00 -2.5e-01\n",
        "# t v\n0,1.5\n1,-0.25\n",
        "time (s)   v\n0    1.5\n1  -0.25\n",
        ",v\n0,1.5\n1,-0.25\n",
        't,v,note\n2024-03-01 10:00:00,1.5,"up, then down"\n2024-03-01 10:00:01,-0.25\n',
        't,v,note\n0,1.5,"two\nlines"\n1,-0.25,5" probe\n',
        "2024\nlabel,v\nN,1.5\nA,-0.25\n",
        "Model,MSO\nRecord Length,2\nInterval,1e-6\n\nTIME,v\n0,1.5\n1e-6,-0.25\n",
        "X,v,Start,Increment,\nSequence,Volt,-6e-3,2e-6\n0,1.5,\n1,-0.25,\n",
        "Rate,360\ndate,v\n2024-03-01,1.5\n2024-03-02,-0.25\n",
    ],
)
def test_a_channel_is_picked_by_name_or_number(read, text, channel):
    assert read(text, channel=channel, scale=100) == [150, -25]


@pytest.mark.parametrize("text", ["mV\n1,5\n2,25\n", "1,50\n2,250\n-0,0\n", '"1,5"\n"2,25"\n'])
def test_one_column_with_decimal_commas_is_not_split(read, text):
    assert read(text, scale=100)[:2] == read(text, scale=100, channel=0)[:2] == [150, 225]


@pytest.mark.parametrize(
    ("text", "channel", "message"),
    [
        ("", None, "no numbers"),
        ("ecg\n", None, "no numbers"),
        ("t,v\n0,1\n", None, "2 columns.*counted from 0: 0 't', 1 'v'"),
        ("t,v\n0,1\n", "w", "no column 'w'.*0 't', 1 'v'"),
        ("t,v\n0,1\n", 2, "no column '2'.*counted from 0"),
        ("v,v\n0,1\n", "v", "more than one column 'v'"),
        ("1,2,3\n4,5,6\n", None, "3 columns"),
        ("1,5\n2,25\n", None, "2 columns.*decimal commas"),
        ("1\n2\nnan\n4\n", None, "line 3: NaN"),
        ("NaN\n1\n2\n", None, "line 1: NaN"),
        ("ecg\n-inf\n2\n", None, "line 2: -inf"),
        ("#N/A\n1\n2\n", None, "line 1: '#N/A'"),
        ("1\n#DIV/0!\n2\n", None, "line 2: '#DIV/0!'"),
        ("－１２\n1\n2\n", None, "line 1"),
        ("ecg\n1,024.5\n1,100.0\n", 0, "line 2"),
        ("12x\n1\n2\n", None, "line 1: '12x'"),
        ("ecg\n1.2.3\n1\n2\n", None, "line 2: '1.2.3'"),
        ("1\noops\n2\n3\n", None, "line 2: 'oops'"),
        ("1\n1_0\n2\n", None, "line 2: '1_0'"),
        ('1\n""\n2\n', None, "line 2: the cell is empty"),
        ("t,v\n0,\n1,5\n2,6\n", "v", "line 2: the cell is empty"),
        ("t,v\n0,oops\n1,5\n2,6\n", "v", "line 2"),
        ("t,v\n0,4\n1\n2,6\n", "v", "line 3: it has 1 cell where"),
        ("t,v\n0,4\n1,1,024\n2,6\n", "v", "line 3: it has 3 cells"),
        ("t,v\n0,4\n1,5\n2,6\nTotal,15\n", "v", "line 5"),
        ("Rate,360\n0,4\n1,5\n", 1, "line 1: it mixes words and numbers"),
        ("1,,3\n", None, "line 1, value 2: the cell is empty"),
        ("987\n1,024\n-1,100\n", None, "line 2.*thousands"),
        ("987\n1,024\n-1,100\n", 0, "line 2.*thousands"),
        ("987\n1.024\n", None, "line 2.*thousands"),
        ('ecg\n"1,000"\n"2,000"\n', None, "line 2.*thousands"),
        ("987\n12\n1 024\n", None, "line 3"),
        ("t;v\n0;1,0\n1;1.024\n", "v", "line 3.*decimal mark"),
        ("1\n2\n99999999999999999999999\n", None, "line 3.*range"),
        ("PK\x03\x04", None, "save the sheet as CSV"),
        ("\x01\x00\x00\x00\x02\x07\x03", None, "not text"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, channel, message):
    with pytest.raises(InputError, match=message):
        read(text, channel=channel)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("x12\n1\n2\n", "data starts at line 2"),
        ("ecg\nmV\n1\n2\n", "data starts at line 3"),
        ("1\n\n2\n", "blank lines, first line 2"),
    ],
)
def test_a_skipped_line_that_could_be_a_sample_gets_a_notice(read, text, notice):
    with pytest.warns(UserWarning, match=notice):
        assert read(text) == [1, 2]


@pytest.mark.parametrize("separator", ["\n", ",", ", ", " ", "   ", "\t", ";"])
def test_a_long_file_is_read_whole_and_its_faults_are_placed(read, separator):
    values = np.random.default_rng(0).integers(-2048, 2048, 40_000).tolist()
    cells = list(map(str, values))
    assert read(separator.join(cells) + "\n") == values
    cells[33_332] = "nan"
    with pytest.raises(InputError, match=r"(line|line 1, value) 33333: NaN"):
        read(separator.join(cells))


def test_two_long_rows_are_several_columns(read):
    text = (",".join(["-1234"] * 20_000) + "\n") * 2
    with pytest.raises(InputError, match="20000 columns"):
        read(text)
    assert read(text, channel=19_999) == [-1234, -1234]


def test_a_fraction_far_down_is_refused_with_a_scale_that_fits_what_follows(read):
    text = "1\n" * 50_000 + "0.5\n" + "1\n" * 50_000 + "-4096\n"
    with pytest.raises(InputError, match=r"line 50001: 0\.5 is not a whole") as error:
        read(text)
    assert re.search(r"--scale (\S+)", str(error.value))[1] == "0.5"  # 2^11 / 4096


@pytest.mark.parametrize("unit", ["-", "--", "mV", ""])
def test_a_row_of_units_may_have_a_dash(read, unit):
    assert read(f"time,ch1\ns,{unit}\n0.0,5\n0.1,-3\n", channel="ch1") == [5, -3]


@pytest.mark.parametrize("row", ["{},{}.0,4.5", "{},{},120"])
def test_extra_cells_at_the_end_are_ignored_but_a_split_number_is_not(read, row):
    lines = [row.format(k, -k) + ",0.1,0.9,0.4" * (k % 5 == 0) for k in range(20)]
    with pytest.warns(UserWarning, match="ignored cells past the table's 3"):
        assert read("\n".join(lines), channel=1) == [-k for k in range(20)]
    for at in (5, 7):
        damaged = [*lines[:at], lines[at].replace(f"-{at}", "-1,007"), *lines[at + 1 :]]
        with pytest.raises(InputError, match=f"line {at + 1}.*thousands"):
            read("\n".join(damaged), channel=1)
