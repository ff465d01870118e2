"""The arguments that describe someone's own sampler, for `check` and `extract`."""

import argparse
from pathlib import Path
from typing import Any

_KEYWORDS = (
    *("rtl", "top", "parameter", "define", "include"),
    *("port", "tie", "samples_per_transfer", "words_per_transfer", "msb_first", "latency"),
    *("sample_period", "truncate", "assume", "patience"),
)


def add_rtl_options(parser: argparse.ArgumentParser, *, required: bool) -> None:
    """They are `required` where there is no design to give the defaults."""
    add = parser.add_argument_group("your own sampler").add_argument
    add(
        "--rtl",
        type=Path,
        nargs="+",
        action="extend",
        required=required,
        metavar="FILE",
        help="its sources: Verilog, SystemVerilog or VHDL",
    )
    add(
        "--top",
        required=required,
        metavar="NAME",
        help="its top module or entity" + ("" if required else " (default: the design's name)"),
    )
    add(
        "--parameter",
        action="append",
        metavar="NAME=VALUE",
        help="a parameter or generic of the top level; repeatable",
    )
    add("--define", action="append", metavar="D", help="a macro, NAME or NAME=VALUE; repeatable")
    add(
        "--include",
        type=Path,
        action="append",
        metavar="DIR",
        help="a folder of headers or $readmem files; repeatable",
    )
    _add_connection_options(parser, required)


def _add_connection_options(parser: argparse.ArgumentParser, required: bool) -> None:
    add = parser.add_argument_group("how it is connected").add_argument
    add(
        "--port",
        action="append",
        metavar="OURS=THEIRS",
        help="a port without a usual AXI name, as in s_axis_tdata=x_in, s_axis_tdata=x0,x1,x2, "
        "s_axis_tfirst=start, m_axis_tdone=done or rst_n=nres; repeatable",
    )
    add("--tie", action="append", metavar="NAME=VALUE", help="hold an input at a value; repeatable")
    add("--samples-per-transfer", type=int, metavar="P", help="it takes P samples at once")
    add("--words-per-transfer", type=int, metavar="Q", help="it gives Q words at once")
    add("--msb-first", action="store_true", help="the earliest of those is in the highest field")
    add(
        "--latency",
        type=int,
        metavar="L",
        help="it has no output valid: the words start L rising edges after the last input",
    )
    default = "1" if required else "the design's, or 1"
    add(
        "--sample-period",
        type=int,
        metavar="K",
        help=f"the clocks between transfers, if it has no s_axis_tready (default: {default})",
    )
    add("--truncate", action="store_true", help="it drops a word's low bits and does not round")
    add(
        "--assume",
        action="append",
        metavar="NAME",
        help="narrow its contract: no-gaps, no-stalls, held-input, sign-extended or "
        "reset-each-frame; repeatable",
    )
    add("--patience", type=int, metavar="CLOCKS", help="idle clocks that count as a hang")


def rtl_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return these arguments as keywords of `check` and `extract`."""
    return {keyword: getattr(args, keyword) for keyword in _KEYWORDS}
