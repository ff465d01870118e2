"""Right samplers are proved in every ordinary style, and wrong or doubtful ones are not."""

import pytest

from circsense_sim.proofs.schedules.budget import SearchBudget
from circsense_sim.proofs.schedules.explorer import explore
from samplers import (
    PLAIN,
    TERM,
    accumulating,
    design,
    harness_of,
    modules_of,
    rtl_of,
    sampled_proof,
    sampler,
)


def in_ram(attribute="", write="ram[1] <= total", address="1"):
    """The sum goes through a RAM, and is read from it on the clock after."""
    return f"""{TERM}
  {attribute} reg signed [15:0] ram [0:3];
  reg signed [15:0] acc, fetched;
  wire signed [15:0] total = (first ? 0 : acc) + term;
  always @(posedge clk) begin
    if (take) begin acc <= total; {write}; end
    fetched <= ram[{address}];
  end
  wire [1:0] one = {{1'b0, take | !take}};
  assign sum = fetched;""".replace("[1]", "[one]")


RIGHT = {
    "add_or_subtract": PLAIN,
    "case": accumulating(
        "next",
        "reg signed [15:0] next; always @* case ({first, plus}) 0: next = acc - x; "
        "1: next = acc + x; 2: next = -x; 3: next = x; default: next = 'x; endcase",
    ),
    "times_a_sign": accumulating("old + x * c", "wire signed [1:0] c = plus ? 1 : -1;"),
    "times_all_ones": accumulating("old + {{10{x[5]}}, x} * (plus ? 16'd1 : 16'hffff)"),
    "small_constants": accumulating("old + (plus ? 3 * x - (x <<< 1) : x * -5 + (x << 2))"),
    "invert_and_add_one": accumulating("old + (plus ? w : ~w + 1)", "wire [15:0] w = 16'(x);"),
    "xor_with_sign": accumulating("old + (w ^ {16{!plus}}) + !plus", "wire [15:0] w = 16'(x);"),
    "carry_below_the_operands": accumulating(
        "both[16:1]",
        "wire [15:0] w = 16'(x); wire [16:0] both = {old, 1'b1} + {w ^ {16{!plus}}, !plus};",
    ),
    "and_mask": accumulating("old + 2 * (w & {16{plus}}) - w", "wire [15:0] w = 16'(x);"),
    "and_or_mux": accumulating(
        "a & {16{plus}} | b & {16{!plus}}", "wire [15:0] a = old + x, b = old - x;"
    ),
    "offset_binary": accumulating(
        "plus ? old + u - 32 : old - u + 32", "wire [5:0] u = {~x[5], x[4:0]};"
    ),
    "offset_by_xor": accumulating(
        "plus ? old + u - 32 : old - u + 32", "wire [7:0] u = (bus & 8'h3f) ^ 8'h20;"
    ),
    "shifted_up_and_down": accumulating(
        "old + (up >>> 9)", f"{TERM} wire signed [15:0] up = term << 9;"
    ),
    "narrowest_sum": accumulating("old + term", TERM, width=9),
    "sum_wider_than_64_bits": accumulating("old + (term <<< 70)", TERM, width=90).replace(
        "sum = acc", "sum = acc >>> 70"
    ),
    "halves_with_a_carry": f"""{TERM}
  reg [3:0] low; reg [4:0] high;
  wire [4:0] lower = (first ? 4'd0 : low) + term[3:0];
  wire [4:0] upper = (first ? 5'd0 : high) + {{{{2{{term[6]}}}}, term[6:4]}} + lower[4];
  always @(posedge clk) if (take) {{high, low}} <= {{upper, lower[3:0]}};
  assign sum = $signed({{high, low}});""",
    "stored_in_pieces": f"""{TERM}
  reg [6:0] low; reg [8:0] high;
  always @(posedge clk) if (take) {{high, low}} <= (first ? 0 : $signed({{high, low}})) + term;
  assign sum = {{high, low}};""",
    "two_unsigned_sums": """
  reg [8:0] up, down; wire [5:0] u = x + 6'd32;
  always @(posedge clk) if (take) begin
    up <= (first ? 0 : up) + (plus ? u : 32);
    down <= (first ? 0 : down) + (plus ? 32 : u);
  end
  assign sum = up - down;""",
    "saturation_never_reached": accumulating(
        "total > 255 ? 255 : total[16] != total[15] || total == 999 ? -1 : total",
        f"{TERM} wire signed [16:0] total = old + term;",
    ),
    "asynchronous_reset": f"""{TERM}
  reg signed [15:0] acc; wire rst_n = !rst;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) acc <= 0; else if (take) acc <= (first ? 0 : acc) + term;
  assign sum = acc;""",
    "ram_with_a_read_register": in_ram(),
    "ram_that_is_not_read_while_written": in_ram("(* no_rw_check *)"),
    "ram_with_two_write_ports": in_ram(write="ram[1] <= 7; ram[1] <= total; ram[!one] <= 5"),
    "ram_written_by_bytes": in_ram(write="ram[1][7:0] <= total[7:0]; ram[1][15:8] <= total[15:8]"),
    "vector_that_feeds_itself": accumulating(
        "g[2] ? old + x : old - x", "wire [2:0] g = {g[1:0], plus} & {3{take}};"
    ),
    "latch_that_is_open_when_it_is_read": accumulating(
        "old + held", f"{TERM} reg signed [6:0] held; always @* if (take) held = term;"
    ),
    "zeros_are_skipped": accumulating("x == 0 ? old : old + term", TERM),
    "one_value_has_its_own_adder": accumulating("x == -3 && plus ? old - 3 : old + term", TERM),
    "harmless_special_case": accumulating(
        "old + same", f"{TERM} wire signed [6:0] same = first && x == 0 ? 0 : term;"
    ),
}

# For each: the row, what the cause must say, and whether some frame shows a wrong word.
WRONG = {
    "narrow_sum": (accumulating("old + term", TERM, width=8), "can overflow its 8 bits", True),
    "narrow_negation": (
        accumulating("old + term", "wire signed [5:0] term = plus ? x : -x;"),
        "term` (all.v:",
        True,
    ),
    "no_carry_in": (accumulating("old + (plus ? x : ~x)"), "always off by", True),
    "carry_that_is_lost": (
        accumulating(
            "both[16:1]",
            "wire [15:0] w = 16'(x); wire [16:0] both = {old, 1'b0} + {w ^ {16{!plus}}, !plus};",
        ),
        "always off by",
        True,
    ),
    "never_cleared": (
        accumulating("plus ? acc + x : acc - x", "initial acc = 0;"),
        "another frame",
        True,
    ),
    "reads_the_padding": (PLAIN.replace(" x", " $signed(bus[6:0])"), "padding bit", True),
    "reads_invalid_data": (
        accumulating("old + term + early", f"{TERM} reg early; always @(posedge clk) early <= x;"),
        "while it is not valid",
        True,
    ),
    "rare_sample": (accumulating("x == 21 ? old : old + term", TERM), "logic on the bits", True),
    "zeros_skip_the_clearing_too": (
        accumulating("x == 0 ? acc : old + term", f"{TERM} initial acc = 0;"),
        "logic on the bits",
        True,
    ),
    "shortcut_for_the_wrong_value": (
        accumulating("x == -3 && plus ? old + 3 : old + term", TERM),
        "logic on the bits",
        True,
    ),
    "shortcut_that_sees_only_the_low_bits": (
        accumulating("x[3:0] == 0 ? old : old + term", TERM),
        "logic on the bits",
        True,
    ),
    "rare_sum": (accumulating("old == -77 ? old : old + term", TERM), "logic on the bits", True),
    "saturates": (
        accumulating("old + term > 170 ? 170 : old + term", TERM),
        "compares a value",
        True,
    ),
    "squares": (accumulating("old + term + x * x", TERM), "multiplies two values", True),
    "lost_in_a_stall": (
        accumulating("old + term", TERM).replace("+ term;", "+ term; else if (!first) acc <= 0;"),
        "wrong entr",
        True,
    ),
    "no_initial_value": (accumulating("acc + term", TERM), "has no initial value", False),
    "undriven_bit": (
        accumulating("old + term + nothing", f"{TERM} wire nothing;"),
        "x or z",
        False,
    ),
    "x_minus_x": (
        accumulating("old + term + (r ^ s)", f"{TERM} reg r, s; always @(posedge clk) r <= s;"),
        "x or z",
        False,
    ),
    "two_drivers": (
        accumulating(
            "old + term + w", f"{TERM} wire w; assign w = take & !take; assign w = first;"
        ),
        "word",
        False,
    ),
    "falling_edge": (PLAIN.replace("posedge", "negedge"), "not clocked by the rising", False),
    "gated_clock": (
        "wire gated = clk & take;" + PLAIN.replace("posedge clk", "posedge gated"),
        "not clocked by the rising",
        False,
    ),
    "clock_as_data": (accumulating("old + term + (clk & first)", TERM), "x or z", False),
    "latch": (
        accumulating(
            "old + held", f"{TERM} reg signed [6:0] held; always @* if (first) held = term;"
        ),
        "a latch that is closed",
        False,
    ),
    "reset_by_logic": (
        f"""{TERM} reg signed [15:0] acc; wire clear = first & take & plus & !plus;
  always @(posedge clk or posedge clear)
    if (clear) acc <= 0; else if (take) acc <= (first ? 0 : acc) + term;
  assign sum = acc;""",
        "may glitch",
        False,
    ),
    "loop": (
        accumulating("old + term + a", f"{TERM} wire a, b = a | rst; assign a = b & !first;"),
        "combinational loop",
        False,
    ),
    "ram_never_written": (in_ram(address="one + 1"), "read before it is written", False),
    "ram_at_an_unknown_address": (
        "reg [1:0] lost; always @(posedge clk) lost <= lost + 1;"
        + in_ram(write="ram[1] <= total; ram[lost] <= 0"),
        "a write whose address or enable is unknown",
        False,
    ),
    "ram_with_an_unknown_enable": (
        "reg lost; always @(posedge clk) lost <= !lost;"
        + in_ram(write="if (lost) ram[1] <= total"),
        "a write whose address or enable is unknown",
        False,
    ),
    "ram_read_while_written": (
        in_ram("(* no_rw_check *)").replace("fetched <=", "if (!take) ram[one] <= acc; fetched <="),
        "no_rw_check",
        False,
    ),
}


@pytest.fixture(scope="module")
def proofs(tmp_path_factory):
    rows = RIGHT | {name: row for name, (row, _, _) in WRONG.items()}
    texts = {f"s_{name}": sampler(row, f"s_{name}") for name, row in rows.items()}
    texts["s_case"] = "(* keep_hierarchy *)" + texts["s_case"]
    folder = tmp_path_factory.mktemp("styles")
    modules = modules_of(folder, "".join(texts.values()))

    def proof(style):
        name = f"s_{style}"
        harness = harness_of(design(), rtl_of(folder, texts[name], name))
        return sampled_proof(design(), harness, modules[name])

    return proof


@pytest.fixture(autouse=True)
def short_stimulus(monkeypatch):
    monkeypatch.setattr("circsense_sim.proofs.prover.SCHEDULE_CLOCKS", 500)


@pytest.mark.parametrize("style", RIGHT)
def test_a_right_sampler_is_proved_under_every_schedule(proofs, style):
    proof = proofs(style)
    assert proof.failure is None, proof.cause()
    assert proof.driver.frames_out > 10 and proof.driver.resets > 2
    parts = proof.dut, proof.interface, proof.source, proof.scoreboard
    found = explore(*parts, patience=1000, budget=SearchBudget())
    assert found.closed, found.fault


@pytest.mark.parametrize("style", WRONG)
def test_a_wrong_or_doubtful_sampler_is_not_proved(proofs, style):
    _, cause, shows = WRONG[style]
    proof = proofs(style)
    assert proof.failure is not None and cause in proof.cause()
    if shows:
        assert "wrong result" in proof.counterexample().fault
