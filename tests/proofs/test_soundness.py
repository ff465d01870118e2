"""The prover's arithmetic against Icarus: each kind of cell, and random netlists over some clocks.

Whatever the prover says of a bit, as a constant or in terms of the samples, must be what Icarus
gives once values are put in for the samples.
"""

import random

import pytest

from circsense.design.words import value_range
from circsense_sim.proofs.machine.compiler import Program
from circsense_sim.proofs.netlist.reader import read_netlist
from circsense_sim.proofs.product.query import Query, constant
from circsense_sim.proofs.product.solver import Solver
from circsense_sim.proofs.symbolic.bits import Gate, cone
from circsense_sim.proofs.symbolic.context import EvalContext, Unknown
from circsense_sim.proofs.symbolic.forms import sample
from circsense_sim.proofs.symbolic.words import Word, bits_of, unknown_word
from samplers import modules_of

WIDTH, INPUTS, RUNS = 5, "abc", 12
BINARY = ["+", "-", "*", "/", "%", "&", "|", "^", "~^", "<<", ">>", "<<<", ">>>", "&&", "||"]
BINARY += ["<", "<=", ">", ">=", "==", "!=", "===", "!=="]
UNARY = ["-", "~", "!", "&", "|", "^", "~^", "~&", "+"]
LINEAR = ["+", "-", "+", "-", "^", "&", "*", "<<", ">>>", ">>"]


def operand(rng, signals):
    """A signal, some of its bits, several side by side, or a constant."""
    name, width = rng.choice(signals)
    low, high = sorted(rng.randrange(width) for _ in "lh")
    size = rng.choice([1, 2, 3, 7, 66])
    text = rng.choice(
        [
            *[name] * 5,
            f"{name}[{high}:0]",
            f"{name}[{high}:{low}]",
            f"{{{name}, {rng.choice(signals)[0]}}}",
            f"{{{{3{{{name}[{high}]}}}}, {name}[{high}:0], 2'd{rng.randrange(4)}}}",
            f"{{~{name}[{high}], {name}[{low}:0]}}",
            f"{size}'d{rng.getrandbits(size)}",
        ]
    )
    return rng.choice([f"$signed({text})"] * 2 + [f"$unsigned({text})"])


def expression(rng, signals, operator):
    a, b, c = (operand(rng, signals) for _ in range(3))
    name, width = rng.choice(signals)
    small = rng.choice([f"{name}[{min(width - 1, 2)}:0]", f"3'd{rng.randrange(8)}"])
    if operator in ("<<", ">>", "<<<", ">>>"):
        return f"{a} {operator} {small}"
    return {
        "?": f"{name}[0] ? {b} : {c}",
        "[]": f"table_[{rng.choice([small, f'$signed({small})'])} +: {rng.randint(1, 4)}]",
        "**": f"{a} ** {small}",
        "case": f"pick({small}, {a}, {b})",
        "rom": f"rom[{small}]",
    }.get(operator) or (f"{operator[1:]}{a}" if operator[0] == "u" else f"{a} {operator} {b}")


def module(name, rng, operators, *, chained):
    """Each operator makes a signal. If `chained`, later ones read them, through registers too."""
    widths = [rng.choice([1, 3, 5, 6, 8, 9, 12, 16, 70]) for _ in operators]
    signals = [(port, WIDTH) for port in INPUTS]
    signals += [(f"r{k}", width) for k, width in enumerate(widths) if chained and k % 4 == 3]
    lines = []
    for k, (operator, width) in enumerate(zip(operators, widths, strict=True)):
        text = expression(rng, signals, operator)
        if chained and operator in ("*", "&", "^") and rng.random() < 0.8:
            factor = rng.choice([-1, 0, -1, 3, -4])
            text = f"{operand(rng, signals)} {operator} {factor}"
        lines.append(f"assign y{k} = {text};")
        if chained:
            lines.insert(0, f"reg [{width - 1}:0] r{k} = {rng.randrange(2)};")
            lines.append(f"always @(posedge clk) r{k} <= y{k};")
            signals += [(f"y{k}", width)] * (k % 3 == 0)
    outputs = ", ".join(f"output [{width - 1}:0] y{k}" for k, width in enumerate(widths))
    body = "\n".join(lines)
    text = f"""
module {name}(input clk, input [{WIDTH - 1}:0] {", ".join(INPUTS)}, {outputs});
wire [6:0] table_ = {{a[1:0], b}};
reg [5:0] rom [1:6];
initial begin {" ".join(f"rom[{k}] = {rng.randrange(64)};" for k in range(1, 7))} end
function [7:0] pick(input [2:0] s, input [7:0] p, q);
  case (s) 0, 5: pick = p; 1: pick = q; 2: pick = 9; 3: pick = p + q; default: pick = ~q; endcase
endfunction
{body}
endmodule"""
    return text, widths


def icarus_outputs(shell, tmp_path, name, widths, runs):
    """The outputs' digits, lowest first, on each clock of each run. Each run has its own copy."""
    lines, steps = [], [[] for _ in runs[0]]
    for r, run in enumerate(runs):
        wires = [f"y{r}_{k}" for k in range(len(widths))]
        lines += [f"wire [{w - 1}:0] {wire};" for wire, w in zip(wires, widths, strict=True)]
        ports = ", ".join(f"{port}{r}" for port in INPUTS)
        lines.append(f"reg [{WIDTH - 1}:0] {ports}; {name} u{r}(clk, {ports}, {', '.join(wires)});")
        for step, values in zip(steps, run, strict=True):
            step += [f"{port}{r} = {value};" for port, value in zip(INPUTS, values, strict=True)]
            step.append(f'#1 $display("{"%b " * len(wires)}", {", ".join(wires)});')
    script = " #1 clk = 1; #1 clk = 0;\n".join(map(" ".join, steps))
    bench = f"module bench; reg clk = 0; {' '.join(lines)} initial begin #1 {script} end endmodule"
    (tmp_path / "bench.v").write_text(bench)
    assert shell("iverilog", "-g2012", "-s", "bench", "bench.v", "all.v")[0] == 0
    shown = [
        [word[::-1] for word in line.split()] for line in shell("vvp", "a.out")[1].splitlines()
    ]
    return [shown[r :: len(runs)] for r in range(len(runs))]


def values_of(nodes, samples):
    """Each form and gate for these samples, by their definitions. None rests on a free bit."""
    values = {}
    for node in nodes:
        if isinstance(node, Gate):
            bits = [digit(bit, values) for bit in node.inputs]
            if node.kind == "mux":
                values[node] = None if bits[0] is None else bits[1 + bits[0]]
            elif node.kind == "free" or None in bits:
                values[node] = None
            else:
                values[node] = int(all(bits)) if node.kind == "and" else sum(bits) % 2
            continue
        terms = node.expanded()
        if any(values[source] is None for source, _ in terms.atoms):
            values[node] = None
            continue
        value = node.const + sum(w * (values[s] >> k) for (s, k), w in terms.atoms.items())
        value += sum(w * samples[j] for j, w in enumerate(terms.vector.tolist(), terms.start))
        assert node.low <= value <= node.high
        values[node] = value
    return values


def digit(bit, values):
    if type(bit) is not tuple:
        return bit if type(bit) is int else None
    source, k, flip = bit
    return None if values[source] is None else values[source] >> k & 1 ^ flip


def simulated(program, widths, clocks):
    """The bits of all outputs on each clock, in one list."""
    machine = program.start(EvalContext())
    outputs = [machine.step((*inputs, False)) for inputs in clocks]
    return [
        bit for row in outputs for y, w in zip(row, widths, strict=False) for bit in bits_of(y, w)
    ]


def compare(shell, tmp_path, seed, operators, *, chained):
    """Returns the share of Icarus's known bits that the prover knows: on numbers, and on forms."""
    rng, count = random.Random(seed), 4 if chained else 1
    text, widths = module("m", rng, operators, chained=chained)
    netlist = read_netlist(modules_of(tmp_path, text)["m"], "clk")
    program = Program(netlist, INPUTS, [f"y{k}" for k in range(len(widths))])
    low, high = domain = value_range(WIDTH, signed=bool(seed % 2))

    def draw():
        return rng.choice([low, high, 0, rng.randint(low, high), rng.randint(low, high)])

    runs = [[[draw() for _ in INPUTS] for _ in range(count)] for _ in range(RUNS)]
    expected = icarus_outputs(shell, tmp_path, "m", widths, runs)
    forms = [[Word(WIDTH, sample(3 * t + k, domain)) for k in range(3)] for t in range(count)]
    on_forms = simulated(program, widths, forms)
    lost = unknown_word(EvalContext().unknown("is not known"), WIDTH)
    half_lost = Word(WIDTH, None, forms[0][2].bits[:2] + lost.bits[2:])
    on_unknowns = simulated(program, widths, [[*forms[0][:1], lost, half_lost], *forms[1:]])
    nodes = list(cone(bit[0] for bit in on_forms + on_unknowns if type(bit) is tuple))
    known = [0, 0, 0]
    for run, shown in zip(runs, expected, strict=True):
        digits = "".join(word for row in shown for word in row)
        values = values_of(nodes, [value for row in run for value in row])
        on_numbers = simulated(program, widths, [[v % (1 << WIDTH) for v in row] for row in run])
        for kind, bits in enumerate([on_numbers, on_forms, on_unknowns]):
            for k, (bit, right) in enumerate(zip(bits, digits, strict=True)):
                if (value := digit(bit, values)) is not None and right in "01":
                    assert value == int(right), (seed, kind, k, run)
                    known[kind] += 1 / RUNS / (len(digits) - digits.count("x"))
    return known[:2], (on_forms, run, digits)


def test_every_kind_of_cell_agrees_with_a_simulator(icarus, shell, tmp_path):
    kinds = [*BINARY, *(f"u{operator}" for operator in UNARY), "?", "[]", "**", "case", "rom"]
    for seed in (0, 1):
        (numbers, forms), _ = compare(shell, tmp_path, seed, kinds * 6, chained=False)
        assert numbers == pytest.approx(1, abs=0.001) and forms > 0.8


@pytest.mark.parametrize(
    "seed", [0, 1, 2, 3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 40))]
)
def test_a_random_netlist_agrees_with_a_simulator(icarus, shell, tmp_path, seed):
    operators = random.Random(seed).choices([*LINEAR * 3, "u~", "u-", "?", "<", "=="], k=48)
    (numbers, forms), _ = compare(shell, tmp_path, seed, operators, chained=True)
    assert numbers > 0.99 and forms > 0.3


def test_the_solver_is_asked_about_the_same_arithmetic(icarus, shell, tmp_path):
    operators = ["+", "-", ">>>", "?", "<", "==", "|", "u^", "case", "u-", "<<"] * 3
    _, (bits, run, digits) = compare(shell, tmp_path, 5, operators, chained=True)
    pairs = [(b, d) for b, d in zip(bits, digits, strict=True) if type(b) is not Unknown]

    def differs(flipped):
        query = Query(exact=True)
        for k, (bit, right) in enumerate(pairs):
            query.faults.append(f"(distinct {query.word([bit])} #b{int(right) ^ (k == flipped)})")
        for name, width, terms in query.variables:
            query.assume(f"(= {name} {constant(run[terms.start // 3][terms.start % 3], width)})")
        return not Solver().never([query], 10)

    assert not differs(None) and differs(len(pairs) - 1)


def test_a_cell_that_is_not_known_gives_unknown_bits():
    ports = {"clk": ("input", [2]), "a": ("input", [3]), "y": ("output", [4])}
    cell = {"type": "$lut", "parameters": {}, "attributes": {}, "connections": {"A": [3], "Y": [4]}}
    cell["port_directions"] = {"A": "input", "Y": "output"}
    netlist = {"cells": {"cell": cell}, "netnames": {}}
    netlist["ports"] = {name: {"direction": d, "bits": bits} for name, (d, bits) in ports.items()}
    (bit,) = simulated(Program(read_netlist(netlist, "clk"), "a", "y"), [1], [[1]])
    assert type(bit) is Unknown and "$lut" in bit.site.why
