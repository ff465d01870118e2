"""The arguments that describe someone's own sampler, for `check` and `extract`."""

import argparse
from pathlib import Path
from typing import Any

_KEYWORDS = ("rtl", "top", "port", "parameter", "define", "include", "sample_period")


def add_rtl_options(parser: argparse.ArgumentParser, *, required: bool) -> None:
    """Where they are not `required` there is a design, which gives the defaults."""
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
        help="its top module or entity" + " (default: the design's name)" * (not required),
    )
    add(
        "--port",
        action="append",
        metavar="OURS=THEIRS",
        help="a port without a usual AXI name, as in s_axis_tdata=x_in or rst_n=nres; repeatable",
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
    designs = "the design's, or " * (not required)
    add(
        "--sample-period",
        type=int,
        metavar="K",
        help=f"the clocks between samples, if it has no s_axis_tready (default: {designs}1)",
    )


def rtl_options(args: argparse.Namespace) -> dict[str, Any]:
    """As keywords. `rtl` is the sources, and the others are keywords of `Rtl`."""
    return {keyword: getattr(args, keyword) for keyword in _KEYWORDS}
