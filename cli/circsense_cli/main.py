"""Parse the command line, run a command, and turn errors into messages and exit statuses."""

import argparse
import importlib
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from circsense import InputError, ToolError

from .terminal import notice

COMMANDS = [
    "plan",
    "analyze",
    "matrix",
    "generate",
    "check",
    "synth",
    "sample",
    "recover",
]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="circsense",
        description="Turn a deterministic compressed-sensing matrix into a verified Verilog core.",
        epilog="Exit status: 0 success; 1 a check failed or a design does not fit; "
        "2 bad input or a missing tool.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"circsense {version('circsense')}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"{__package__}.commands.{name}")
        text = module.__doc__ or ""
        command = commands.add_parser(
            name, help=text.partition("\n")[0], description=text, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    # Being terminated then unwinds as Ctrl-C does, and removes what is half-written.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: notice(f"warning: {message}")
            args = build_parser().parse_args(argv)
            return int(args.run(args))
    except (InputError, ToolError) as error:
        notice(f"error: {error}")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        notice(f"error: {place}{error.strerror or error}; check the path and its permissions")
    except MemoryError:
        notice("error: out of memory; use fewer --columns or a smaller matrix")
    except KeyboardInterrupt:
        notice("interrupted")
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 2
