"""From a frame length and a budget, or from a signal and a bit ratio, to the designs that fit."""

from dataclasses import replace

from numpy.typing import ArrayLike

from ..common.errors import Location, require_range
from ..common.workers import require_jobs
from ..files.request import Channels, chosen
from ..matrices import Matrix
from ..recovery import Prior
from .candidate import Candidate
from .front_end import DEFAULT_BITS, FrontEnd
from .ratio_search import best_for_ratio
from .request import MAX_PLANNED_COLUMNS, PlanRequest, given_matrix, require_columns, require_ratio
from .samples import is_iq_file, load_signal, needed_bits
from .shortlist import shortlist
from .trial import decoding_choices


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
    missing: str | None = None,
    baud: int | None = None,
    basis: str | None = None,
    prior: Prior | Location | None = None,
    noise: float = 0.0,
    iq: bool = False,
    pool: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> list[Candidate]:
    """List the designs that fit a frame length, or that suit a signal at a bit ratio.

    With `columns`, they are the different matrices of that length, lowest coherence first. If there
    is a `signal`, a few of its frames are sampled and recovered with each.

    With a `signal` and a `ratio`, they are the designs with the least error, the best first, whose
    packets have at least that many times fewer bits. `columns` and `basis` are chosen too, unless
    they are given. Each candidate has the errors of three simpler `baselines` at that ratio.

    With a `matrix`, they are those that do better than it at its size, and then that matrix.

    Args:
        max_rows: the most words in a frame. By default there are fewer words than samples.
        sparsity: keep the matrices that are guaranteed to recover this many nonzeros.
        input_bits: the default is 12, or what the signal needs if that is more.
        channels, lanes, sample_period, target: as for `Design`. A candidate must have a core that
            keeps up and should fit.
        signal: whole numbers, or a file.
        channel, scale, dtype, missing, baud: how to read that file, as for `read_signal`.
        basis, prior, noise, iq, pool: as for `recover`. The matrices are scrambled unless `basis`
            is "identity".

    >>> plan(512, max_rows=63)[0].matrix
    'kasami:m=6'
    """
    if ratio is not None and basis is prior is channel is None and channels in (None, 2):
        iq = iq or is_iq_file(signal)
    choices = decoding_choices(
        basis, prior, noise=noise, iq=iq, pool=pool, otherwise=None if ratio or iq else "identity"
    )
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
    samples = load_signal(
        signal, channels, channel=channel, scale=scale, dtype=dtype, missing=missing, baud=baud
    )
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
        choices=choices,
        iq=bool(iq),
        jobs=require_jobs(jobs),
        progress=progress,
    )
    if ratio is not None:
        found = best_for_ratio(request, columns, ratio)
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
