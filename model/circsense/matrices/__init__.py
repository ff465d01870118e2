"""The matrix families, one in each file, and the specs that name them.

`base.Matrix` is what all families share. The families with hardware derive from `code.CodeMatrix`
(dense ±1 matrices) or `graph.GraphMatrix` (sparse DeVore matrices).
"""

from collections.abc import Mapping
from typing import Any

from ..common.errors import require_choice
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
from .spec import MatrixSpec, parse_values
from .ternary_bch import TernaryBch
from .ternary_hadamard import TernaryHadamard

# The order matters: where two specs give the same matrix, `plan` shows the earlier family.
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


def family_matrix(
    spec: str,
    columns: int | None = None,
    scramble: bool = False,
    polynomials: Mapping[str, int] | None = None,
) -> Matrix:
    """Build the matrix of a family from a spec such as "kasami:m=8".

    A caller that knows the matrix's `polynomials` already can pass them, which saves the search.
    """
    name, _, rest = spec.partition(":")
    family = FAMILIES[require_choice("family", name.strip(), FAMILIES)]
    values = parse_values(
        rest, required=family.required_keys, optional=family.optional_keys, example=family.example
    )
    known = dict(polynomials or {})
    return family(MatrixSpec("".join(spec.split()), values, columns, scramble, known))
