"""What `plan` says of one matrix."""

import math
from dataclasses import dataclass

from ..design import Design
from ..design.architectures import ARCHITECTURES, suitable
from ..design.choice import choose
from ..design.pipeline import Pipeline
from ..design.words import signed_bits
from ..matrices import Matrix
from .search import weigh

DEFAULT_BITS = 12
_MAX_EXACT_WIDTH_WORK = 1 << 21


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One matrix that has hardware and fits.

    Attributes:
        matrix: its spec.
        coherence: exact, or an upper bound where `coherence_exact` is false.
        guaranteed_sparsity: every signal with this many nonzeros is recovered.
        output_bits: the width of an exact word; estimated where `output_bits_exact` is false.
        sample_compression, bit_compression: what goes in over what comes out.
        architectures: the samples per clock of each that suits it; `arch` is the default one.
        prdn: the recovery error on the given signal, in percent.
        command: the command line that generates the core.
    """

    matrix: str
    rows: int
    columns: int
    scramble: bool
    coherence: float
    coherence_exact: bool
    guaranteed_sparsity: int
    input_bits: int
    output_bits: int
    output_bits_exact: bool
    sample_compression: float
    bit_compression: float
    arch: str
    architectures: dict[str, float]
    prdn: float | None = None
    command: str


def describe(phi: Matrix, bits: int, signed: bool) -> Candidate:
    merit = weigh(phi.spec, phi.columns)
    exact = phi.product_work <= _MAX_EXACT_WIDTH_WORK
    if exact:
        output_bits = Design(phi, input_bits=bits, input_signed=signed).output_bits
    else:  # as if the nonzeros were spread evenly over the rows, half of them negative
        weight = math.ceil(phi.columns * phi.column_weight / phi.rows)
        output_bits = signed_bits(0, (weight << bits - 1) - 1)
    options = [
        f"--columns {phi.columns}",
        *["--scramble"] * phi.scramble,
        *[f"--input-bits {bits}"] * (bits != DEFAULT_BITS),
        *["--unsigned"] * (not signed),
    ]
    return Candidate(
        matrix=phi.spec,
        rows=phi.rows,
        columns=phi.columns,
        scramble=phi.scramble,
        coherence=merit.coherence.value,
        coherence_exact=merit.coherence.exact,
        guaranteed_sparsity=merit.sparsity,
        input_bits=bits,
        output_bits=output_bits,
        output_bits_exact=exact,
        sample_compression=phi.columns / phi.rows,
        bit_compression=phi.columns * bits / (phi.rows * output_bits),
        arch=choose(Pipeline(matrix=phi), "auto"),
        architectures={
            name: ARCHITECTURES[name].timing(Pipeline(matrix=phi)).samples_per_clock
            for name in suitable(phi)
        },
        command=f"circsense generate {phi.spec} {' '.join(options)} -o core",
    )
