"""From a frame length and a budget, or from a signal and a bit ratio, to the designs that fit."""

from dataclasses import replace

from numpy.typing import ArrayLike

from ..common.errors import Location, require_range
from ..common.workers import require_jobs
from ..files.request import Channels, chosen
from ..matrices import Matrix
from ..recovery import Prior
from ..recovery.bases import NAMED, make_basis
from ..recovery.options import Options
from .candidate import Candidate
from .front_end import DEFAULT_BITS, FrontEnd
from .ratio_search import best_for_ratio
from .request import MAX_PLANNED_COLUMNS, PlanRequest, given_matrix, require_columns, require_ratio
from .samples import load_signal, needed_bits
from .shortlist import shortlist


def plan(
    columns: int | None = None,
    *,
    matrix: Matrix | Location | None = None,
    ratio: float | None = None,
    max_rows: int | None = None,
    sparsity: int | None = None,
    input_bits: int | None = None,
    input_signed: bool = True,
    channels: int | None = None,
    lanes: int = 1,
    sample_period: int | None = None,
    target: str | None = None,
    signal: ArrayLike | Location | None = None,
    channel: Channels = None,
    scale: float | None = None,
    dtype: str | None = None,
    basis: str | None = None,
    prior: Prior | Location | None = None,
    noise: float = 0.0,
    iq: bool = False,
    jobs: int | None = None,
    progress: bool = False,
) -> list[Candidate]:
    """The different matrices for frames of `columns` samples, lowest coherence first.

    They have at most `max_rows` rows (by default, fewer rows than columns), guarantee `sparsity`,
    and have a core for the `Design` keywords that keeps up and should fit. They are scrambled
    unless `basis` is "identity". A `signal` is whole numbers, or a file that `channel`, `scale` and
    `dtype` describe; a few of its frames are sampled, and recovered as by `recover`. `input_bits`
    defaults to 12, or to what the signal needs if that is more.

    With a `ratio`, they are the designs with the least error on the signal, best first, of those
    whose packets have at least that many times fewer bits. `columns` and `basis` are then found
    too, unless given. With a `matrix`, they are those that do better at its size, and then itself.

    >>> plan(512, max_rows=63)[0].matrix
    'kasami:m=6'
    """
    options = Options.of("tones" if iq and basis is None else basis, prior, noise=noise, iq=iq)
    if options.basis not in NAMED:
        make_basis(options.basis, 2)
    if channels is None:
        channels = len(chosen(channel)) or (2 if iq else 1)
    front = FrontEnd(
        input_bits=DEFAULT_BITS if input_bits is None else input_bits,
        input_signed=input_signed,
        channels=channels,
        lanes=lanes,
        sample_period=sample_period,
        target=target,
    )
    if ratio is not None:
        ratio = require_ratio(ratio, tried=signal is not None)
    given = None if matrix is None else given_matrix(matrix, columns, basis != "identity")
    if given is not None:
        columns, max_rows = given.columns, given.rows if max_rows is None else max_rows
    if columns is not None or ratio is None:
        columns = require_columns(columns, tried=signal is not None)
    if max_rows is not None:
        max_rows = require_range("--max-rows", max_rows, 1, 1 << 62)
    if sparsity is not None:
        sparsity = require_range("--sparsity", sparsity, 1, columns or MAX_PLANNED_COLUMNS)
    samples = load_signal(signal, channels, channel=channel, scale=scale, dtype=dtype)
    if samples is not None:
        needed = needed_bits(samples, input_signed, input_bits)
        front = replace(front, input_bits=input_bits or needed)
    request = PlanRequest(
        front=front,
        max_rows=max_rows,
        sparsity=sparsity or 1,
        scramble=basis != "identity",
        given=given,
        signal=samples,
        options=options,
        jobs=require_jobs(jobs),
        progress=progress,
    )
    if ratio is not None:
        found = best_for_ratio(request, columns, ratio, any_basis=basis is prior is None and not iq)
    else:
        found = shortlist(request, require_columns(columns, tried=False))
    return found if given is None else _ahead_of_given(found)


def _ahead_of_given(found: list[Candidate]) -> list[Candidate]:
    """Keep the candidates that beat the given matrix, best first, and put that matrix last.

    They are compared by their error on the signal or, without a signal, by their coherence.
    """

    def score(candidate: Candidate) -> float:
        return candidate.coherence if candidate.prdn is None else candidate.prdn

    given = next(candidate for candidate in found if candidate.given)
    return [*sorted((c for c in found if score(c) < score(given) * (1 - 1e-9)), key=score), given]
