"""The faults that users of other generators meet in real flows, each ruled out."""

import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

from circsense import Design, matrix
from circsense_hw import to_verilog
from circsense_hw.emit.folder import generate
from circsense_hw.toolchain import tools

CORES = {
    "ring_code": ("gold:m=3", None, {"arch": "ring", "output_bits": 5, "output_shift": 3}),
    "ring_cyclic": ("cyclic-devore:p=5,r=3", 60, {"arch": "ring", "reset": "low"}),
    "ring_least": ("pn:m=2,rows=1", 1, {"arch": "ring", "input_bits": 1}),
    "flow": ("kasami:m=6", 150, {"arch": "walsh", "input_signed": False}),
    "walsh_least": ("pn:m=2", 1, {"arch": "walsh", "input_bits": 1, "output_bits": 1}),
    "banked": ("devore:q=9,r=2", 100, {"arch": "banked", "input_bits": 32, "output_bits": 64}),
    "banked_least": ("devore:q=2,r=1", 1, {"arch": "banked", "input_bits": 1}),
    "serial": ("ternary-bch:p=3,r=1,i=1", None, {"arch": "serial"}),
    "serial_cyclic": ("cyclic-devore:p=3,r=2", None, {"arch": "serial"}),
    "polyphase": ("cyclic-devore:p=3,r=2", 11, {"arch": "polyphase", "channels": 2}),
    "polyphase_lanes": ("cyclic-devore:p=5,r=2", 54, {"lanes": 2}),
    "lanes": ("kasami:m=4", None, {"lanes": 4, "channels": 2, "adaptive": True, "output_bits": 6}),
    "fifo": ("devore:q=3,r=2", None, {"sample_period": 2, "channels": 3, "packets": True}),
}
QUICK = ["ring_code", "flow", "banked_least", "serial", "polyphase", "polyphase_lanes", "fifo"]
NAMES = [pytest.param(name, marks=[] if name in QUICK else pytest.mark.slow) for name in CORES]


@pytest.fixture(scope="module")
def folder_of(tmp_path_factory):
    """Gives the folder of one of the cores. Each is generated once, when it is first needed."""
    parent = tmp_path_factory.mktemp("cores")

    @cache
    def generated(name):
        spec, columns, options = CORES[name]
        phi = matrix(spec, columns, scramble="least" not in name)
        return generate(Design(phi, name=name, **options), parent / name).folder

    return generated


@pytest.mark.parametrize("name", NAMES)
def test_nothing_that_vendor_tools_reject_is_emitted(folder_of, name):
    text = (folder_of(name) / f"{name}.v").read_text()
    code = re.sub(r"//.*", "", text)
    assert text.isascii()
    assert not re.search(r"always *@ *\(?\*", code), "X from time zero in SystemVerilog"
    assert not re.search(r"\bcase[zx]?\b", code), "empty or incomplete case statements"
    assert not re.search(r"\[-1:0\]|\{ *\}|\b0'[bhd]", code), "zero-width signals"
    assert not re.search(r"\\\S*\[", code), "a name that can be taken for a bit of a bus"
    assert not re.search(r"\b(assert|assume|src|top)\b", code)
    attributes = set(re.findall(r"\(\* (.*?) \*\)\s*(\S+)", code))
    spellings = 'no_rw_check = 1, ramstyle = "no_rw_check", syn_ramstyle = "no_rw_check"'
    assert attributes == ({(spellings, "reg")} if re.search(r"\] <= ", code) else set())
    for module in re.findall(r"(?ms)^module .*?^endmodule", code):
        assert re.match(rf"module {name}(__\w+)?\(", module)
        assert re.search(r"\b(assign|always)\b", module), "an empty module"
        for memory in re.findall(r"reg \[\d+:\d+\] (\S+) +\[\d+:\d+\];", module):
            reads = re.findall(rf"(?m)^.*= {re.escape(memory)}\[.*$", module)
            assert len(reads) == 1 and re.match(r" *\w+ <= ", reads[0]), "an asynchronous read"
            port = re.search(rf"(?s)always((?!always).)*{re.escape(reads[0])}.*?\n  end", module)
            assert port[0].count("<=") == 1, "a transparent read"


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "language", ["1364-2005", pytest.param("1800-2017", marks=pytest.mark.slow)]
)
def test_lint_passes_with_only_the_explained_waivers(folder_of, shell, name, language):
    path = folder_of(name) / f"{name}.v"
    status, log = shell("verilator", "--lint-only", "-Wall", "--default-language", language, path)
    assert (status, re.findall("%(?:Warning|Error).*", log)) == (0, [])
    text = path.read_text()
    assert all(f"//   {rule}: " in text for rule in re.findall(r"lint_off (\S+)", text))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("language", [pytest.param("-g2005", marks=pytest.mark.slow), "-g2012"])
def test_the_testbench_passes_in_either_language(
    folder_of, shell, icarus, tmp_path, name, language
):
    folder = folder_of(name)
    assert shell("iverilog", language, "-o", "bench", *folder.glob("*.v")) == (0, "")
    status, log = shell("vvp", tmp_path / "bench", cwd=folder)
    assert (status, log[:4]) == (0, "PASS")


@pytest.mark.parametrize("compiler", ["icarus", pytest.param("verilator", marks=pytest.mark.slow)])
def test_the_testbench_fails_on_a_wrong_word_and_without_vectors(
    folder_of, shell, tmp_path, request, compiler
):
    sources = list(folder_of("flow").glob("*.v"))
    if compiler == "icarus":
        request.getfixturevalue("icarus")
        build, bench = ["iverilog", "-o", "bench"], ["vvp", "bench"]
    else:
        build = ["verilator", "--binary", "-CFLAGS", "-std=c++20", "--top-module", "flow_tb"]
        bench = ["obj_dir/Vflow_tb"]
    assert shell(*build, *sources)[0] == 0
    good = folder_of("flow") / "flow_vectors.hex"
    status, log = shell(*bench, f"+vectors={good}")
    assert status == 0 and "PASS" in log
    lines = good.read_text().splitlines()
    k = next(k for k, line in enumerate(lines) if int(line.split("_")[3], 16) & 4)
    lines[k] = f"{lines[k][:-1]}{int(lines[k][-1], 16) ^ 1:x}"
    (tmp_path / "wrong.hex").write_text("\n".join(lines))
    for argument in ("+vectors=wrong.hex", "+vectors=missing.hex"):
        status, log = shell(*bench, argument)
        assert status != 0 and "FAIL" in log and "PASS" not in log


def test_several_cores_compile_into_one_design_from_their_templates(folder_of, shell, tmp_path):
    modules = []
    for name in QUICK:
        template = (folder_of(name) / f"{name}.veo").read_text()
        found = re.findall(r"\((\w+)\),? +// (input|output) +(\[\d+:0\])?", template)
        heading = ", ".join(f"{direction} {bits} {port}" for port, direction, bits in found)
        modules.append(f"module use_{name}({heading});\n{template}\nendmodule")
    (tmp_path / "all.v").write_text("\n".join(modules))
    sources = [folder_of(name) / f"{name}.v" for name in QUICK]
    status, log = shell("verilator", "--lint-only", "-Wno-MULTITOP", "all.v", *sources)
    assert status == 0, log


@pytest.mark.parametrize(
    ("target", "tool"),
    [
        ("sim", "icarus"),
        ("lint", "verilator"),
        pytest.param("sim", "verilator", marks=pytest.mark.slow),
    ],
)
def test_fusesoc_runs_the_core_file(folder_of, shell, request, tmp_path, target, tool):
    if tool == "icarus":
        request.getfixturevalue("icarus")
    (tmp_path / "fusesoc.conf").write_text(f"[main]\ncache_root = {tmp_path}\n")
    fusesoc = [tools.require("fusesoc", "install the dev extra"), "--cores-root", folder_of("flow")]
    status, log = shell(*fusesoc, "run", f"--target={target}", f"--tool={tool}", "::flow")
    assert status == 0, log
    assert ("PASS: flow" in log) == (target == "sim")


def test_the_headers_command_makes_the_same_bytes_in_another_process(folder_of, tmp_path):
    text = (folder_of("ring_code") / "ring_code.v").read_text()
    command = re.search(r"//   circsense (generate .*)", text)[1].split()
    environment = os.environ | {"PYTHONHASHSEED": "7", "AMARANTH_USE_YOSYS": "system"}
    python = [sys.executable, "-m", "circsense_cli"]
    subprocess.run([*python, *command], cwd=tmp_path, env=environment, check=True)
    for path in folder_of("ring_code").iterdir():
        assert (tmp_path / "ring_code" / path.name).read_bytes() == path.read_bytes()
        assert not re.search(rf"{Path.cwd()}|{path.parent.parent}|\.py\b", path.read_text())


@pytest.mark.parametrize(
    ("spec", "arch"),
    [
        ("devore:q=4,r=3", "banked"),
        pytest.param("gold:m=5", "ring", marks=pytest.mark.slow),
        pytest.param("gold:m=5", "walsh", marks=pytest.mark.slow),
        pytest.param("cyclic-devore:p=7,r=2", "polyphase", marks=pytest.mark.slow),
    ],
)
def test_no_core_stores_its_matrix(spec, arch):
    """16 times the columns add next to no text."""
    most = matrix(spec).columns
    short, long = (to_verilog(Design(matrix(spec, n), arch=arch)) for n in (most // 16, most))
    assert len(long) < 1.5 * len(short)
