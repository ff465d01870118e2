"""Opening standard input, a FIFO or a serial port, so that every byte passes unchanged."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...common.errors import InputError
from ...common.paths import is_standard_stream
from ...common.wording import extra_hint


def standard_input() -> int:
    """Return the file descriptor of standard input."""
    try:
        return sys.stdin.fileno()
    except (AttributeError, OSError, ValueError):
        raise InputError("there is no standard input to read; name a file in place of -") from None


@contextmanager
def open_stream(path: Path, baud: int | None) -> Iterator[int]:
    """Open a stream, and give its file descriptor. A serial port is put into raw mode."""
    if os.name != "posix":
        raise InputError(f"{path}: live inputs need Linux or macOS; save the capture as a file")
    with ExitStack() as stack:
        if is_standard_stream(path) or path == Path("/dev/stdin"):
            descriptor = standard_input()
        else:
            descriptor = _open(path)
            stack.callback(os.close, descriptor)
        if _is_serial_port(descriptor):
            stack.enter_context(_raw_mode(descriptor))
            if baud:
                stack.enter_context(_at_baud_rate(os.ttyname(descriptor), baud))
        elif baud:
            raise InputError(f"{path} is not a serial port; leave out --baud")
        yield descriptor


def _open(path: Path) -> int:
    try:
        # Without O_NONBLOCK, this would wait for a FIFO's writer or for a modem's carrier.
        return os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY)
    except OSError as error:
        if error.errno == errno.EBUSY:
            raise InputError(f"{path} is busy; close the program that has it open") from None
        if error.errno == errno.EACCES and path.is_char_device():
            raise InputError(
                f"{path}: permission denied; join the group that owns it, such as dialout"
            ) from None
        raise


def _is_serial_port(descriptor: int) -> bool:
    """Tell a serial port from the user's own terminal, where raw mode would disable Ctrl-C."""
    try:
        os.tcgetpgrp(descriptor)  # only the process's controlling terminal answers this
    except OSError:
        return os.isatty(descriptor)
    return False


@contextmanager
def _raw_mode(descriptor: int) -> Iterator[None]:
    """Turn off line editing, echo and flow control, which would eat bytes such as 0x04 and 0x13."""
    import termios

    before = termios.tcgetattr(descriptor)
    _, _, control, _, *speeds, characters = termios.tcgetattr(descriptor)
    control = control & ~termios.CSIZE | termios.CS8 | termios.CREAD | termios.CLOCAL
    characters[termios.VMIN], characters[termios.VTIME] = 1, 0
    termios.tcsetattr(descriptor, termios.TCSANOW, [0, 0, control, 0, *speeds, characters])
    try:
        yield
    finally:
        with suppress(termios.error):  # the device may be gone
            termios.tcsetattr(descriptor, termios.TCSANOW, before)


@contextmanager
def _at_baud_rate(name: str, baud: int) -> Iterator[None]:
    """Set a port to 8 data bits, no parity and one stop bit. pyserial knows non-standard rates."""
    try:
        import serial
    except ImportError:
        raise InputError(f"--baud needs pyserial; {extra_hint('serial')}") from None

    class Port(serial.Serial):
        def _reset_input_buffer(self) -> None:
            """Keep the bytes that have already arrived, which pyserial would discard."""

    try:
        port = Port(name, baud)
    except (OSError, ValueError, NotImplementedError) as error:
        raise InputError(
            f"{name} cannot be set to {baud} baud ({error}); choose a rate that it supports"
        ) from None
    with port:
        yield
