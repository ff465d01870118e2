"""The arguments that choose how a signal is recovered."""

import argparse
from pathlib import Path
from typing import Any

from .options import given


def add_decoding_options(parser: argparse._ActionsContainer, default_basis: str) -> None:
    add = parser.add_argument
    add(
        "--basis",
        metavar="B",
        help="what the signal is like: identity (spikes), smooth (ECG), tones, bands (radio "
        f"carriers), dct, or a wavelet such as db4 (default: {default_basis})",
    )
    add("--prior", metavar="FILE", type=Path, help="a prior from `learn`, in place of a basis")
    add("--noise", metavar="SIGMA", type=float, help="the noise of the input, in LSB rms")
    add("--iq", action="store_true", help="with tones or bands: channels 0 and 1 are I and Q")
    add(
        "--pool",
        metavar="F",
        type=int,
        help="with bands: up to F consecutive frames share a spectrum (default: 8; give 1 for a "
        "signal that hops)",
    )


def decoding_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `recover`, of the flags that were given."""
    return given(args, "basis", "prior", "noise", "iq", "pool")
