"""VHDL through GHDL, in the styles whose Verilog GHDL 2.0 writes wrongly."""

from pathlib import Path

import numpy as np
import pytest

from circsense import InputError, ToolError
from circsense_hw.toolchain import tools
from circsense_sim.rtl.sources import Rtl

LIBRARIES = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;\n"
# For each sample x, with i = x mod 8, it gives one word: the signal `output`, a clock later.
SHELL = """
entity Unit is
  generic (GAIN: integer := 1);
  port (ACLK, AResetN, In_TVALID: in std_logic; In_TDATA: in std_logic_vector(7 downto 0);
        Out_TVALID: out std_logic; Out_TDATA: out signed(47 downto 0));
end;
architecture rtl of unit is
  signal x: signed(7 downto 0);
  signal i: natural range 0 to 7;
  signal output: signed(47 downto 0) := x"123456789ABC";
  type table is array (0 to 7) of signed(7 downto 0);
  signal reg: table := (others => x"03");
begin
  x <= signed(in_tdata);
  i <= to_integer(unsigned(in_tdata(2 downto 0)));
  process (aclk, aresetn) begin
    if aresetn = '0' then out_tvalid <= '0';
    elsif rising_edge(aclk) then out_tvalid <= in_tvalid; out_tdata <= output; end if;
  end process;
  BODY
end;
"""
SAMPLES = [-128, -77, -9, -8, -1, 0, 1, 2, 3, 10, 77, 127, 2, 7, 1]
BENCH = """module bench;
  reg clk = 0, rst_n = 0, valid = 0; reg [7:0] x = 0; wire signed [47:0] y; wire done;
  task step; begin #1 clk = 1; #1 clk = 0; if (done) $display("%0d", y); end endtask
  {instance}
  initial begin step; rst_n = 1; valid = 1; {steps} end
endmodule"""


def words(body, folder, **options):
    """What Icarus makes of SAMPLES, on the Verilog that a check would be given."""
    (folder / "unit.vhd").write_text(LIBRARIES + SHELL.replace("BODY", body))
    staged = Rtl(folder / "unit.vhd", top="UNIT", **options).stage(folder)
    instance = staged.instance("clk, rst_n, valid, x, done, y")
    steps = " ".join(f"x = {x}; step;" for x in SAMPLES)
    bench = staged.inside(BENCH.format(instance=instance, steps=steps), "bench")
    assert tools.run(["iverilog", "-g2012", *bench.files], folder)[0] == 0
    return [int(line) for line in tools.run(["vvp", "a.out"], folder)[1].split()]


def test_signed_operators_keep_their_meaning(tmp_path, ghdl, icarus):
    fields = 'shift_right(x, 2) & abs x & (x / 5) & (x mod 5) & (x rem 5) & maximum(x, x"FD")'
    expected = []
    for x in SAMPLES:
        parts = [x >> 2, abs(x), int(x / 5), x % 5, x - 5 * int(x / 5), max(x, -3)]
        expected.append(int.from_bytes(bytes(part % 256 for part in parts), signed=True))
    assert words(f"output <= {fields};", tmp_path) == expected


def test_a_case_keeps_its_others_and_wide_constants_and_generics_their_values(
    tmp_path, ghdl, icarus
):
    body = """with i select output <=
        x"00F000000001" when 1, resize(x * GAIN, 48) when 2 | 7, x"001000000000" when others;"""
    expected = [{1: 0xF000000001, 2: -3 * x, 7: -3 * x}.get(x % 8, 1 << 36) for x in SAMPLES]
    assert words(body, tmp_path, parameter={"gain": -3}) == expected


def test_an_array_written_at_a_variable_index_keeps_its_registers(tmp_path, ghdl, icarus):
    body = """output <= resize(reg(0) & reg(2) & reg(i), 48);
        process (aclk) begin
          if rising_edge(aclk) then if in_tvalid = '1' then reg(i) <= x; end if; end if;
        end process;"""
    held, expected = [3] * 8, []
    for x in SAMPLES:
        expected.append(held[0] << 16 | held[2] % 256 << 8 | held[x % 8] % 256)
        held[x % 8] = x
    assert words(body, tmp_path) == expected


def test_a_two_dimensional_table_keeps_its_entries_in_place(tmp_path, ghdl, icarus):
    table = np.arange(15).reshape(3, 5) * 7 - 40
    entries = ", ".join(str(tuple(row)) for row in table.tolist())
    body = f"""process (all)
          type grid is array (0 to 2, 4 downto 0) of integer;
          constant ENTRIES: grid := ({entries});
        begin output <= to_signed(ENTRIES(i mod 3, i mod 5), 48); end process;"""
    assert words(body, tmp_path) == [table[x % 8 % 3, 4 - x % 8 % 5] for x in SAMPLES]


def test_a_large_array_becomes_a_memory(tmp_path, ghdl, icarus):
    body = """large: block
          type words is array (0 to 255) of signed(47 downto 0);
          signal ram: words := (others => (others => '0'));
        begin
          output <= ram(i);
          process (aclk) begin
            if rising_edge(aclk) and in_tvalid = '1' then ram(i) <= output + x; end if;
          end process;
        end block;"""
    expected = [sum(y for y in SAMPLES[:k] if (x - y) % 8 == 0) for k, x in enumerate(SAMPLES)]
    assert words(body, tmp_path) == expected
    staged = Rtl(tmp_path / "unit.vhd", top="unit").stage(tmp_path)
    assert "[255:0] ;" in (tmp_path / staged.files[0]).read_text()


def test_several_files_in_any_order_are_checked_and_proved(cli, ghdl, icarus):
    Path("signs.vhd").write_text(f"""{LIBRARIES}
        package signs is
          type entries is array (0 to 1, 0 to 2) of integer range -1 to 1;
          constant PHI: entries := ((1, -1, 1), (1, 1, -1));
        end;""")
    Path("top.vhdl").write_text(f"""{LIBRARIES} use work.signs.all;
        entity Top is port (clk, rst, s_axis_tvalid, m_axis_tready: in std_logic;
          input: in signed(3 downto 0); s_axis_tready, m_axis_tvalid: out std_logic;
          m_axis_tdata: out signed(5 downto 0)); end;
        architecture rtl of top is
          type phase is (taking, first, second); signal state: phase;
          type pair is array (0 to 1) of signed(5 downto 0); signal sums: pair;
          signal column: natural range 0 to 2;
        begin
          s_axis_tready <= '1' when state = taking else '0';
          m_axis_tvalid <= not s_axis_tready;
          with state select m_axis_tdata <= sums(0) when first, sums(1) when others;
          process (clk) begin if rising_edge(clk) then
            case state is
              when taking => if s_axis_tvalid then
                for t in sums'range loop
                  if PHI(t, column) = 1 then sums(t) <= sums(t) + input;
                  else sums(t) <= sums(t) - input; end if;
                end loop;
                if column = 2 then column <= 0; state <= first; else column <= column + 1; end if;
              end if;
              when first => if m_axis_tready then state <= second; end if;
              when others =>
                if m_axis_tready then state <= taking; sums <= (others => 6x"0"); end if;
            end case;
            if rst then state <= taking; column <= 0; sums <= (others => 6x"0"); end if;
          end if; end process;
        end;""")
    cli("generate pn:m=2,rows=2 --input-bits 4 -o d")
    ran = cli(
        "check d --rtl top.vhdl signs.vhd --top top --port s_axis_tdata=INPUT --formal --soak 0"
    )
    assert ran.status == 0 and "proved on top.vhdl, signs.vhd" in ran.out


@pytest.mark.parametrize(
    ("body", "options", "message"),
    [
        ("output <= byte;", {}, r'unit.vhd:21:\d+: no declaration for "byte"'),
        ("output <= resize(reg(0), 48); reg(i) <= x when rising_edge(aclk);", {}, "loses the"),
        ("", {"parameter": "WIDTH=3"}, 'no generic "width"'),
    ],
)
def test_ghdls_first_error_is_given(tmp_path, ghdl, icarus, body, options, message):
    with pytest.raises(ToolError, match=message):
        words(body, tmp_path, **options)


def test_two_languages_are_refused(tmp_path):
    (tmp_path / "a.vhd").touch()
    with pytest.raises(InputError, match="mixes VHDL and Verilog"):
        Rtl([tmp_path / "a.vhd", __file__], top="a")
