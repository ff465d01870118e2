"""What `plan` says of one matrix."""

import math
from dataclasses import dataclass, field, replace

from ..analysis.coherence import Coherence, guaranteed_sparsity
from ..design import Design
from ..design.choice import MODEL_ONLY, choose
from ..design.estimates import estimate
from ..design.pipeline import Pipeline
from ..design.words import signed_bits
from ..matrices import Matrix
from ..matrices.table import TableMatrix
from .front_end import FrontEnd
from .specs import merit_of

_MAX_EXACT_WIDTH_WORK = 1 << 21


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One matrix that has hardware and fits, or the one that was given to compare.

    Attributes:
        matrix: the matrix's spec.
        coherence: exact, or an upper bound where `coherence_exact` is false.
        guaranteed_sparsity: every signal with this many nonzeros is recovered from exact words.
        output_bits: the width of a word; estimated where `output_bits_exact` is false.
        adaptive: whether the words are adaptive and in packets, and not exact.
        sample_compression, bit_compression: what goes in over what comes out, packets included.
        architectures: the samples per clock of each that suits it; `command` builds `arch`.
        luts, rams: the estimated size of that core on `part`, which is the target if one was given.
        given: whether it is the matrix that `plan` was asked to compare.
        prdn: the recovery error on the given signal, in percent.
        baselines: with a ratio, the errors of "requantise", "decimate" and "rice" on the same
            samples, at that ratio.
        decimation_prdn: that of decimating by the ratio, with words of the input's width.
        command: the command line that generates the core.
        recover_command: the one that recovers the signal as it was tried.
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
    adaptive: bool = False
    sample_compression: float
    bit_compression: float
    arch: str
    architectures: dict[str, float]
    luts: int | None = None
    rams: int | None = None
    part: str | None = None
    given: bool = False
    prdn: float | None = None
    baselines: dict[str, float] | None = field(default=None, hash=False)
    decimation_prdn: float | None = None
    command: str
    recover_command: str | None = None


def model_of(phi: Matrix, front: FrontEnd, word_bits: int | None) -> Design:
    """Return a design with a candidate's words, for trials. Its core need not be buildable."""
    return Design(
        phi,
        input_bits=front.input_bits,
        input_signed=front.input_signed,
        output_bits=word_bits,
        adaptive=word_bits is not None,
        packets=word_bits is not None,
        channels=front.channels,
    )


def describe(
    phi: Matrix, front: FrontEnd, word_bits: int | None = None, *, given: bool = False
) -> Candidate | None:
    """Return the candidate for a matrix, or None if no core for it suits the front end.

    With `word_bits` its words are adaptive and in packets. Otherwise they are exact.
    """
    exact = word_bits is not None or given or phi.product_work <= _MAX_EXACT_WIDTH_WORK
    pipeline = _pipeline(phi, front, word_bits) if exact else _estimated_pipeline(phi, front)
    rates = front.rates(pipeline)
    if not rates and not given:
        return None
    if isinstance(phi, TableMatrix):
        coherence = Coherence.of(phi)
    else:
        coherence = merit_of(phi.spec, phi.columns).coherence
    frame_bits = 8 * pipeline.packet.size if pipeline.packet else phi.rows * pipeline.word_bits
    arch = default = choose(pipeline, "auto", front.target) if rates else MODEL_ONLY
    flags = []
    if word_bits is not None:
        arch = front.smaller_arch(pipeline, rates, default) if rates else default
        flags = [f"--output-bits {word_bits} --adaptive --packets"]
        if arch != default:
            flags.append(f"--arch {arch}")
    size = estimate(pipeline, arch, front.part) if rates else None
    return Candidate(
        matrix=phi.spec,
        rows=phi.rows,
        columns=phi.columns,
        scramble=phi.scramble,
        coherence=coherence.value,
        coherence_exact=coherence.exact,
        guaranteed_sparsity=guaranteed_sparsity(phi, coherence),
        input_bits=front.input_bits,
        output_bits=pipeline.word_bits,
        output_bits_exact=exact,
        adaptive=pipeline.adaptive,
        sample_compression=phi.columns / phi.rows,
        bit_compression=phi.columns * front.input_bits / frame_bits,
        arch=arch,
        architectures=rates,
        luts=size.luts if size else None,
        rams=size.brams if size else None,
        part=front.part if size else None,
        given=given,
        command=front.command(phi, *flags),
    )


def _pipeline(phi: Matrix, front: FrontEnd, word_bits: int | None) -> Pipeline:
    design = model_of(phi, front, word_bits)
    return replace(design.pipeline, lanes=front.lanes, sample_period=front.sample_period)


def _estimated_pipeline(phi: Matrix, front: FrontEnd) -> Pipeline:
    """Guess the width of the sums, for a matrix so large that computing it would be slow.

    The guess assumes that the nonzeros are spread evenly over the rows, and that half are negative.
    """
    weight = math.ceil(phi.columns * phi.column_weight / phi.rows)
    bits = signed_bits(0, (weight << front.input_bits - 1) - 1)
    return Pipeline(
        matrix=phi,
        input_bits=front.input_bits,
        sum_bits=bits,
        word_bits=bits,
        channels=front.channels,
        lanes=front.lanes,
        sample_period=front.sample_period,
    )
