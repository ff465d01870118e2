"""`circsense analyze`."""

import json

import pytest

from circsense_cli.main import main


@pytest.mark.parametrize(
    ("spec", "columns", "rows", "coherence"),
    [("kasami:m=6", 512, 63, 9 / 63), ("fzc:p=7", 49, 7, 7**-0.5), ("pn:m=2", 1, 3, 0)],
)
def test_the_json_is_strict_and_has_the_contracts_keys(spec, columns, rows, coherence, capsys):
    assert main(["analyze", spec, "--columns", str(columns), "--json"]) == 0
    record = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (record["matrix"], record["rows"], record["columns"]) == (spec, rows, columns)
    assert record["coherence"] == pytest.approx(coherence)


def test_the_table_labels_each_figure(capsys):
    assert main(["analyze", "cyclic-devore:p=7,r=2"]) == 0
    out = capsys.readouterr().out
    for text in ["49 × 294", "3/7", "exact", "bound", "vacuous", "estimate", "does not apply"]:
        assert text in out


def test_a_sparsity_above_the_rows_is_refused(capsys):
    assert main(["analyze", "kasami:m=6", "--sparsity", "64"]) == 2
    assert "from 1 to 63" in capsys.readouterr().err
