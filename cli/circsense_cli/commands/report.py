"""Write a core's datasheet, one self-contained HTML file.

It shows the results of `check` and `synth` where they were run on the Verilog as it is now.
"""

import argparse
from pathlib import Path

from circsense import InputError
from circsense.files.atomic import replacing, require_output
from circsense.storage.stored import StoredDesign

from .. import options

_MARK = b'<meta name="generator" content="circsense'


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_folder(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="default: DIR/report.html"
    )


def run(args: argparse.Namespace) -> int:
    stored = StoredDesign.load(args.folder)
    path = args.output or stored.folder / "report.html"
    require_output(path, stored.paths)
    if not args.output and path.exists() and _MARK not in path.read_bytes():
        raise InputError(f"{path} was not written by circsense; move it, or name a file with -o")
    from circsense_hw.datasheet.page import datasheet

    text = datasheet(stored)
    with replacing(path) as stream:
        stream.write(text.encode())
    print(f"Datasheet: {path}")
    return 0
