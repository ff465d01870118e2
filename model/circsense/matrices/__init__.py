"""The matrix families, and the spec language that names them."""

import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..common.errors import InputError, require_choice, require_flag
from .base import Matrix
from .baselines import Bernoulli, ComplexGaussian, Gaussian, RandomFourier, RandomHadamard
from .bch import Bch
from .cyclic_devore import CyclicDevore
from .devore import Devore
from .fourier_ds import FourierDs
from .fzc import Fzc
from .gold import Gold
from .kasami import Kasami
from .pn import Pn
from .request import Request, parse_values
from .table import TableMatrix
from .table_file import located, names_a_file, read_entries, spelt
from .ternary_bch import TernaryBch
from .ternary_hadamard import TernaryHadamard

# `plan` keeps the first of two specs that give one matrix.
_CLASSES: list[Any] = [
    Devore,
    CyclicDevore,
    Pn,
    Kasami,
    Gold,
    Bch,
    TernaryHadamard,
    TernaryBch,
    Fzc,
    FourierDs,
    Gaussian,
    ComplexGaussian,
    Bernoulli,
    RandomHadamard,
    RandomFourier,
]
FAMILIES = {family.family: family for family in _CLASSES}


def matrix(spec: str | PathLike[str], columns: int | None = None, scramble: bool = False) -> Matrix:
    """The matrix that `spec` names, such as "kasami:m=8", or that a .npy, .csv or .mat file holds.

    `columns` keeps only the first columns. `scramble` negates a fixed pseudo-random half of them,
    which signals that are sparse in a wavelet or cosine basis need.

    >>> matrix("cyclic-devore:p=7,r=2", columns=256).shape
    (49, 256)
    """
    return restore(spec, columns, scramble, {})


def restore(
    spec: str | PathLike[str],
    columns: int | None,
    scramble: bool,
    polynomials: Mapping[str, int],
    copy: Path | None = None,
) -> Matrix:
    """`matrix`, for a caller that has the resolved polynomials, or a copy of the file, already."""
    if not isinstance(spec, str | PathLike):
        raise InputError(f"a spec is text such as 'kasami:m=8', or a file's path, not {spec!r:.60}")
    scramble = require_flag("scramble", scramble)
    if isinstance(spec, PathLike) or names_a_file(spec) or ("." in spec and os.path.lexists(spec)):
        entries = read_entries(copy or located(os.fspath(spec)))
        return TableMatrix(Request(spelt(spec), {}, columns, scramble), entries)
    name, _, rest = spec.partition(":")
    family = FAMILIES[require_choice("family", name.strip(), FAMILIES)]
    values = parse_values(
        rest, required=family.required_keys, optional=family.optional_keys, example=family.example
    )
    return family(Request("".join(spec.split()), values, columns, scramble, dict(polynomials)))
