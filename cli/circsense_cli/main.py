"""Parse the command line, run a command, and turn errors into messages and exit statuses."""

import argparse
import errno
import importlib
import io
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from types import ModuleType
from typing import NoReturn

from circsense import InputError, ToolError

from .terminal import notice

COMMANDS = {
    "demo": "generate and check two cores on an ECG, and recover it",
    "plan": "list the matrices that fit a frame length and a budget",
    "analyze": "show a matrix's coherence and guarantees",
    "matrix": "write a matrix's entries",
    "generate": "write a sampler's Verilog and its flow files",
    "check": "simulate or prove a core, or check your own",
    "extract": "read off the matrix that your own RTL computes",
    "synth": "measure a core's area and speed",
    "sample": "compute a core's words for a signal",
    "learn": "learn what a signal looks like, for a better recovery",
    "recover": "decode words back into the signal",
    "report": "write a core's HTML datasheet",
}

_ADVICE = {
    errno.ENOSPC: "free some space there, or use another disk",
    errno.EDQUOT: "free some space there, or use another disk",
    errno.EFBIG: "raise the limit on a file's size, or use another disk",
    errno.EROFS: "write to another folder",
    errno.ENOMEM: "close other programs, or use a smaller matrix",
    errno.EMFILE: "raise the limit on open files",
    errno.EIO: "check the disk or the device",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """Build the parser. Only the chosen command's module is imported, to keep start-up short."""
    parser = _Parser(
        prog="circsense",
        description="Turn a deterministic compressed-sensing matrix into a verified Verilog core.",
        epilog="Exit status: 0 success; 1 a check failed or a design does not fit; "
        "2 bad input or a missing tool.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"circsense {version('circsense')}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        if name == chosen:
            module = _command(name)
            command.description = module.__doc__
            command.formatter_class = argparse.RawDescriptionHelpFormatter
            command.epilog = "\n".join(["examples:", *(f"  {line}" for line in module.EXAMPLES)])
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _command(name: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.commands.{name}")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    chosen = next((word for word in words if word in COMMANDS), None)
    try:
        return _parser(chosen).parse_args(words)
    except InputError as error:
        if chosen and hasattr(_command(chosen), "refused"):
            _command(chosen).refused(words, str(error))
        raise


@contextmanager
def _ending_as_interrupts() -> Iterator[None]:
    """Treat SIGTERM and SIGHUP like Ctrl-C, so that they too remove half-written files."""
    numbers = [signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        numbers.append(signal.SIGHUP)
    previous = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        with _ending_as_interrupts(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: notice(f"warning: {message}")
            args = _parse(sys.argv[1:] if argv is None else argv)
            return int(args.run(args))
    except (InputError, ToolError) as error:
        notice(f"error: {error}")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        advice = _ADVICE.get(error.errno or 0, "check the path and its permissions")
        notice(f"error: {place}{error.strerror or error}; {advice}")
    except MemoryError:
        notice("error: out of memory; use fewer --columns or a smaller matrix")
    except KeyboardInterrupt:
        notice("interrupted")
        return 130
    return 2
